//! The implicit system `x = C x + b`. Its matrix is the same at every step.

use super::RampError;
use super::rows::{Matrix, Rows};
use crate::numeric::sparse::SparseLu;

const MOST_FACTORED_UNKNOWNS: usize = 100_000;

/// On full cells a sweep along the flow shrinks the error by `(lambda + mu)/(8 - lambda - mu)`.
/// Up to this `lambda + mu`, that is less than a half.
pub(super) const RELAXATION_LIMIT: f64 = 2.5;
const MOST_SWEEPS: usize = 200;
/// The change in a sweep, relative to the largest value, at which only round-off is left.
const SETTLED: f64 = 1e-14;

pub(super) enum System {
    /// For a band along the wall, whose factors grow like `n`.
    Factored(Box<SparseLu>),
    /// For the Cartesian test. All cells under the ramp are unknowns there, and factors would fill in.
    Relaxed(Relaxation),
}

impl System {
    pub fn factored(coupling: &Matrix, unknowns: usize) -> Result<Self, RampError> {
        if unknowns > MOST_FACTORED_UNKNOWNS {
            return Err(RampError::TooManyUnknowns { unknowns, most: MOST_FACTORED_UNKNOWNS });
        }
        let mut entries = Vec::new();
        for (row, terms) in coupling.rows().enumerate() {
            entries.push((row, row, 1.0));
            entries.extend(terms.map(|(column, weight)| (row, column, -weight)));
        }
        Ok(Self::Factored(Box::new(SparseLu::new(unknowns, &entries)?)))
    }

    /// Replaces the rows' sums `b` by `x`. `old` is the field at the old time.
    pub fn solve(&mut self, rows: &mut Rows, old: &[f64]) -> Result<(), RampError> {
        match self {
            Self::Factored(lu) => lu.solve(&mut rows.values),
            Self::Relaxed(relaxation) => relaxation.solve(rows, old)?,
        }
        Ok(())
    }
}

/// Gauss-Seidel sweeps along the flow, to round-off.
pub(super) struct Relaxation {
    /// `C` without its diagonal, each row times its scale.
    neighbours: Matrix,
    /// `1/(1 - C[k,k])`.
    scales: Vec<f64>,
    /// The last step's change of each unknown, from which the sweeps start.
    changes: Vec<f64>,
    iterate: Vec<f64>,
}

impl Relaxation {
    pub fn new(coupling: &Matrix) -> Self {
        let (mut neighbours, mut scales) = (Matrix::default(), Vec::new());
        for (row, terms) in coupling.rows().enumerate() {
            let diagonal = terms.clone().find(|&(column, _)| column == row);
            let scale = 1.0 / (1.0 - diagonal.map_or(0.0, |(_, weight)| weight));
            // The values that a sweep has just written come last, so the sum need not wait for them.
            let ahead = terms.clone().filter(|&(column, _)| column > row);
            for (column, weight) in ahead.chain(terms.filter(|&(column, _)| column < row)) {
                neighbours.push(column, scale * weight);
            }
            neighbours.end_row();
            scales.push(scale);
        }
        Self { neighbours, changes: vec![0.0; scales.len()], scales, iterate: Vec::new() }
    }

    fn solve(&mut self, rows: &mut Rows, old: &[f64]) -> Result<(), RampError> {
        self.iterate.clear();
        self.iterate.extend(rows.gather(old).zip(&self.changes).map(|(value, change)| value + change));
        let mut largest = f64::MIN_POSITIVE;
        for ((sum, scale), start) in rows.values.iter_mut().zip(&self.scales).zip(&self.iterate) {
            *sum *= scale;
            largest = largest.max(sum.abs()).max(start.abs());
        }
        if !(0..MOST_SWEEPS).any(|_| self.sweep(&rows.values, SETTLED * largest)) {
            return Err(RampError::Unsettled);
        }
        for ((change, new), old) in self.changes.iter_mut().zip(&self.iterate).zip(rows.gather(old)) {
            *change = new - old;
        }
        rows.values.copy_from_slice(&self.iterate);
        Ok(())
    }

    /// Whether no value changed by more than the tolerance.
    fn sweep(&mut self, sums: &[f64], tolerance: f64) -> bool {
        let iterate = self.iterate.as_mut_slice();
        let mut moved = false;
        for (row, (terms, &sum)) in self.neighbours.rows().zip(sums).enumerate() {
            let value = terms.fold(sum, |sum, (column, weight)| sum + weight * iterate[column]);
            moved |= (value - iterate[row]).abs() > tolerance;
            iterate[row] = value;
        }
        !moved
    }
}
