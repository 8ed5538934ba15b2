//! The implicit system of a periodic square. All its cells have the same rows, so the discrete Fourier transform splits
//! it into one small system for each wave, whose matrix is the symbol of those rows.

use super::system::{CellRows, Failure, ImplicitSystem, ImplicitWeight};
use crate::numeric::RunError;
use crate::numeric::linear::{Dense, LARGEST_FORWARD_ERROR, kernel, make_room, solved};
use crate::scheme::Cell;
use num_complex::Complex64 as c64;
use rustfft::{Fft, FftPlannerScalar};
use std::f64::consts::TAU;
use std::sync::Arc;

/// The most entries in the matrices of all waves together.
const MOST_ENTRIES: f64 = 3e7;

pub(super) struct PlaneSolver {
    /// The cells along each side.
    n: usize,
    members: usize,
    /// Where each row of cells starts in memory, member after member.
    starts: Vec<usize>,
    /// Forward and backward, along a line.
    transforms: [Arc<dyn Fft<f64>>; 2],
    /// For each wave the inverse of the symbol, column by column. It is divided by `n²`, which the transforms are not.
    inverses: Vec<c64>,
    /// A square for each member.
    values: Vec<c64>,
}

impl PlaneSolver {
    pub fn check_size(system: &ImplicitSystem) -> Result<(), RunError> {
        let count = system.mesh.cells() as f64 * system.members.len().pow(2) as f64;
        RunError::limit("entries in its implicit system", count, MOST_ENTRIES)
    }

    /// For a system that has passed [`Self::check_size`].
    pub fn new(system: &ImplicitSystem) -> Result<PlaneSolver, Failure> {
        let (n, cells, members) = (system.mesh.shape[0], system.mesh.cells(), system.members.len());
        let (mut inverses, mut values) = (Vec::new(), Vec::new());
        if !(make_room(&mut inverses, cells * members * members) && make_room(&mut values, cells * members)) {
            return Err(Failure::TooLarge(RunError::Memory { cells }));
        }
        values.resize(cells * members, c64::ZERO);

        let rows = system.rows(0);
        let sizes = matrix_of(rows, |_, weight| weight.abs().into());
        let roots: Vec<c64> = (0..n).map(|k| c64::cis(TAU * k as f64 / n as f64)).collect();
        // A transformed square is transposed, so the wave number along y runs fastest.
        for [p, q] in (0..n as i64).flat_map(|p| (0..n as i64).map(move |q| [p, q])) {
            let phase = |[i, j]: Cell| (p * i64::from(i) + q * i64::from(j)).rem_euclid(n as i64) as usize;
            let symbol = matrix_of(rows, |offset, weight| weight * roots[phase(offset)]);
            let Some(inverse) = accurate_inverse(&symbol, &sizes) else {
                return Err(Failure::Singular { index: 0, component: system.members[least_determined(&symbol)] });
            };
            inverses.extend(inverse.entries.iter().map(|entry| entry / cells as f64));
        }

        let starts = (0..members * n).map(|row| system.address(row / n, row % n * n)).collect();
        let mut planner = FftPlannerScalar::new();
        let transforms = [planner.plan_fft_forward(n), planner.plan_fft_inverse(n)];
        Ok(PlaneSolver { n, members, starts, transforms, inverses, values })
    }

    /// Replaces the right sides in `new` by the new values.
    pub fn solve(&mut self, new: &mut [f64]) {
        let PlaneSolver { n, members, ref starts, transforms: [ref forward, ref backward], .. } = *self;
        let values = &mut self.values;
        for (row, &start) in values.chunks_exact_mut(n).zip(starts) {
            row.iter_mut().zip(&new[start..]).for_each(|(value, given)| *value = given.into());
        }
        transform_squares(&**forward, values);
        let mut right_side = vec![c64::ZERO; members];
        for (wave, inverse) in self.inverses.chunks_exact(members * members).enumerate() {
            let place = |member: usize| member * n * n + wave;
            right_side.iter_mut().enumerate().for_each(|(member, value)| *value = values[place(member)]);
            for member in 0..members {
                let row = inverse[member..].iter().step_by(members);
                values[place(member)] = row.zip(&right_side).map(|(entry, value)| entry * value).sum();
            }
        }
        transform_squares(&**backward, values);
        for (row, &start) in values.chunks_exact(n).zip(starts) {
            row.iter().zip(&mut new[start..]).for_each(|(value, found)| *found = value.re);
        }
    }
}

/// The matrix whose entries add up what `term` makes of each offset and weight.
fn matrix_of(rows: &CellRows, term: impl Fn(Cell, f64) -> c64) -> Dense<c64> {
    let mut matrix = Dense::zeros(rows.len(), rows.len());
    for (row, weights) in rows.iter().enumerate() {
        for &ImplicitWeight { member, offset, weight } in weights {
            matrix[(row, member)] += term(offset, weight);
        }
    }
    matrix
}

/// The inverse of a symbol, unless the rounding of its terms, which have these sizes, leaves it too few digits.
/// The diagonal of `sizes·|inverse|` measures that, whatever the units of the equations and of the unknowns.
fn accurate_inverse(symbol: &Dense<c64>, sizes: &Dense<c64>) -> Option<Dense<c64>> {
    let [inverse] = solved(symbol, [&Dense::identity(symbol.rows)])?;
    let condition = |k| (0..symbol.rows).map(|l| sizes[(k, l)].re * inverse[(l, k)].l1_norm()).sum::<f64>();
    (0..symbol.rows).all(|k| condition(k) * f64::EPSILON <= LARGEST_FORWARD_ERROR).then_some(inverse)
}

/// Where the null vector of a singular symbol is largest.
fn least_determined(symbol: &Dense<c64>) -> usize {
    let null = kernel(symbol, symbol.rows - 1, 0.0).swap_remove(0);
    (0..null.len()).max_by(|&a, &b| null[a].l1_norm().total_cmp(&null[b].l1_norm())).unwrap_or(0)
}

/// Transforms each square along both axes, and leaves it transposed.
fn transform_squares(transform: &dyn Fft<f64>, squares: &mut [c64]) {
    let n = transform.len();
    transform.process(squares);
    for square in squares.chunks_exact_mut(n * n) {
        (0..n).for_each(|row| (0..row).for_each(|column| square.swap(row * n + column, column * n + row)));
    }
    transform.process(squares);
}
