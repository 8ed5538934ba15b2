//! The implicit system `x = C x + b`. Its matrix is the same at every step.

use super::RampError;
use super::rows::CsrMatrix;
use crate::numeric::linear::{SparseError, SparseLu, least_determined, patternless};

const MOST_FACTORED_UNKNOWNS: usize = 100_000;
/// Unknowns for each column of the square up to which they count as a band along the wall.
const BAND: usize = 24;

/// Sweeps are used if they solve a trial system in so many. On full cells, one of the trapezoidal rule
/// shrinks the error by `(lambda + mu)/(8 - lambda - mu)`.
const TRIAL_SWEEPS: usize = 80;
/// A system that is too large for factors gets more: first a part of it, and then the whole. The whole gets so many
/// that the quick trial of the part all but decides.
const PART_SWEEPS: usize = 100;
const LAST_RESORT_SWEEPS: usize = 200;
const MOST_SWEEPS: usize = 400;
/// The change in a sweep, relative to the largest value, at which only round-off is left.
const SETTLED: f64 = 1e-14;

pub(super) enum RampSystem {
    /// For a band along the wall, whose factors grow like `n`.
    Factored(Box<SparseLu>),
    /// For unknowns all over the square, where factors would fill in.
    Relaxed(Relaxation),
}

/// Why a system cannot be solved.
pub(super) enum Unsolvable {
    /// It does not determine this unknown.
    Singular(usize),
    Other(RampError),
}

fn check_factored(unknowns: usize) -> Result<(), RampError> {
    RampError::limit("unknowns in a sparse LU, which a smaller CFL number may avoid", unknowns, MOST_FACTORED_UNKNOWNS)
}

impl RampSystem {
    pub fn new(coupling: &CsrMatrix, unknowns: usize, n: usize) -> Result<Self, Unsolvable> {
        if unknowns > BAND * n {
            let sweeps = if unknowns > MOST_FACTORED_UNKNOWNS { LAST_RESORT_SWEEPS } else { TRIAL_SWEEPS };
            if let Some(relaxation) = Relaxation::tried(coupling, sweeps) {
                return Ok(Self::Relaxed(relaxation));
            }
        }
        check_factored(unknowns).map_err(Unsolvable::Other)?;
        let mut entries = Vec::with_capacity(unknowns + coupling.entries());
        for (row, terms) in coupling.rows().enumerate() {
            entries.push((row, row, 1.0));
            entries.extend(terms.map(|(column, weight)| (row, column, -weight)));
        }
        match SparseLu::new(unknowns, &entries) {
            Ok(lu) => Ok(Self::Factored(Box::new(lu))),
            Err(SparseError::Singular) => Err(Unsolvable::Singular(least_determined(unknowns, entries))),
            Err(error) => Err(Unsolvable::Other(error.into())),
        }
    }

    /// Refuses a system of so many unknowns before it is built, if they are too many for factors and sweeps do not
    /// settle on this part of it.
    pub fn check_part(unknowns: usize, part: impl FnOnce() -> CsrMatrix) -> Result<(), RampError> {
        check_factored(unknowns).or_else(|refusal| Relaxation::tried(&part(), PART_SWEEPS).map(drop).ok_or(refusal))
    }

    /// Replaces `b` by `x`.
    pub fn solve(&mut self, values: &mut [f64]) -> Result<(), RampError> {
        match self {
            Self::Factored(lu) => lu.solve(values),
            Self::Relaxed(relaxation) => {
                if !relaxation.solve(values, MOST_SWEEPS) {
                    return Err(RampError::Unsettled);
                }
            }
        }
        Ok(())
    }
}

/// Gauss-Seidel sweeps along the flow, to round-off.
pub(super) struct Relaxation {
    /// `C` without its diagonal, each row times its scale.
    neighbours: CsrMatrix,
    /// `1/(1 - C[k,k])`.
    scales: Vec<f64>,
    /// The last solution and the one before. The sweeps start on the line through them.
    history: [Vec<f64>; 2],
}

impl Relaxation {
    fn new(coupling: &CsrMatrix) -> Self {
        let (mut neighbours, mut scales) = (CsrMatrix::default(), Vec::new());
        for (row, terms) in coupling.rows().enumerate() {
            let diagonal: f64 = terms.clone().filter(|&(column, _)| column == row).map(|(_, weight)| weight).sum();
            let scale = 1.0 / (1.0 - diagonal);
            // The values that a sweep has just written come last, so the sum need not wait for them.
            let ahead = terms.clone().filter(|&(column, _)| column > row);
            for (column, weight) in ahead.chain(terms.filter(|&(column, _)| column < row)) {
                neighbours.push(column, scale * weight);
            }
            neighbours.end_row();
            scales.push(scale);
        }
        Self { neighbours, scales, history: Default::default() }
    }

    /// `None` unless so many sweeps settle on a right side with no pattern.
    fn tried(coupling: &CsrMatrix, sweeps: usize) -> Option<Self> {
        let mut relaxation = Self::new(coupling);
        let mut trial: Vec<f64> = (0..relaxation.scales.len()).map(patternless).collect();
        relaxation.solve(&mut trial, sweeps).then(|| Self { history: Default::default(), ..relaxation })
    }

    /// Whether the sweeps settled.
    fn solve(&mut self, values: &mut [f64], sweeps: usize) -> bool {
        let [last, mut iterate] = std::mem::take(&mut self.history);
        if iterate.is_empty() {
            iterate = if last.is_empty() { values.to_vec() } else { last.clone() };
        }
        iterate.iter_mut().zip(&last).for_each(|(before, last)| *before = 2.0 * last - *before);
        let mut largest = f64::MIN_POSITIVE;
        for ((sum, scale), start) in values.iter_mut().zip(&self.scales).zip(&iterate) {
            *sum *= scale;
            largest = largest.max(sum.abs()).max(start.abs());
        }
        let has_settled = (0..sweeps).any(|_| self.sweep(values, &mut iterate, SETTLED * largest));
        values.copy_from_slice(&iterate);
        self.history = [iterate, last];
        has_settled && largest.is_finite()
    }

    /// Whether no value changed by more than the tolerance.
    fn sweep(&self, sums: &[f64], iterate: &mut [f64], tolerance: f64) -> bool {
        let mut has_settled = true;
        for (row, (terms, &sum)) in self.neighbours.rows().zip(sums).enumerate() {
            let value = terms.fold(sum, |sum, (column, weight)| sum + weight * iterate[column]);
            has_settled &= (value - iterate[row]).abs() <= tolerance;
            iterate[row] = value;
        }
        has_settled
    }
}
