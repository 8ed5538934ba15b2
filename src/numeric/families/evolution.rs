//! The equation `q_t + A q_x + B q_y = D q_xx + R q` in floating point, and its families of waves.

use crate::algebra::{Fraction, Matrix};
use crate::numeric::RunError;
use crate::numeric::linear::{Dense, eigenvalues, kernel};
use crate::numeric::nearest::value;
use crate::scheme::{End, Equation};
use crate::support::Arrange;
use num_complex::Complex64 as c64;

pub(in crate::numeric) const ALONG_X: [f64; 2] = [1.0, 0.0];
/// Speeds are equal, or zero, if they differ by less than this share of the largest.
const EQUAL_SPEEDS: f64 = 1e-11;
/// A sum below this share of its terms is zero.
const CANCELLED: f64 = 1e-12;

/// Any function of `x − speed·t`, times this eigenvector, solves the equation.
#[derive(Clone, Debug)]
pub(in crate::numeric) struct RoundedFamily {
    pub speed: f64,
    /// By unknown. Its largest entry is 1.
    pub shape: Vec<f64>,
}

impl RoundedFamily {
    /// What a condition reads of it.
    pub(super) fn read_by(&self, condition: &[f64]) -> f64 {
        let terms = || condition.iter().zip(&self.shape).map(|(weight, entry)| weight * entry);
        let sum: f64 = terms().sum();
        if sum.abs() > CANCELLED * terms().map(f64::abs).sum::<f64>() { sum } else { 0.0 }
    }
}

/// An [`Equation`] whose parameters have values. Time counts in its units, so that a step takes `lambda·h^p`.
#[derive(Clone, Debug)]
pub(in crate::numeric) struct Evolution {
    /// `A`, and on a plane `B`.
    matrices: Vec<Dense<f64>>,
    /// `D` and `R`.
    diffusion: Dense<f64>,
    source: Dense<f64>,
    /// At the left end and at the right end: the weights on the unknowns, and on their slopes.
    conditions: [Vec<Vec<f64>>; 2],
    slope_conditions: [Vec<Vec<f64>>; 2],
    /// The file's own time, over ours.
    pub time_unit: f64,
}

fn rounded(matrix: &Matrix) -> Result<Vec<Vec<f64>>, RunError> {
    matrix.iter().map(|row: &Vec<Fraction>| row.iter().map(value).collect()).collect()
}

fn square(matrix: &Matrix) -> Result<Dense<f64>, RunError> {
    let rows = rounded(matrix)?;
    Ok(Dense::from_fn(rows.len(), rows.len(), |row, column| rows[row][column]))
}

/// The sizes of a matrix's eigenvalues, which do not depend on the units of the unknowns.
fn sizes(matrix: &Dense<f64>) -> Vec<f64> {
    let complex = Dense::from_fn(matrix.rows, matrix.columns, |row, column| c64::from(matrix[(row, column)]));
    eigenvalues(&complex).unwrap_or_default().iter().map(|value| value.norm()).collect()
}

impl Evolution {
    pub fn of(equation: &Equation) -> Result<Evolution, RunError> {
        let [left, right] = End::BOTH;
        Ok(Evolution {
            matrices: (0..equation.dimension()).map(|axis| square(equation.matrix(axis))).collect::<Result<_, _>>()?,
            diffusion: square(equation.diffusion())?,
            source: square(equation.source())?,
            conditions: [rounded(equation.boundary(left))?, rounded(equation.boundary(right))?],
            slope_conditions: [rounded(equation.boundary_slopes(left))?, rounded(equation.boundary_slopes(right))?],
            time_unit: value(equation.time_unit())?,
        })
    }

    /// The matrices of `q`, `q_x` and `q_xx` in `q_t`, on a line.
    pub fn by_order(&self) -> [Dense<f64>; 3] {
        [self.source.clone(), self.matrices[0].scaled(-1.0), self.diffusion.clone()]
    }

    /// `−aA − bB + a²D + R`, which is `∂t` on the wave `exp(ax + by)`.
    pub fn generator(&self, numbers @ [a, _]: [c64; 2]) -> Dense<c64> {
        let symbol = self.symbol(numbers);
        let entry = |i, j| a * a * self.diffusion[(i, j)] + self.source[(i, j)] - symbol[(i, j)];
        Dense::from_fn(self.unknowns(), self.unknowns(), entry)
    }

    /// The same equation with `h` for the unit of length, and `h^power` for that of time.
    pub fn in_mesh_units(&self, h: f64, power: i32) -> Evolution {
        Evolution {
            matrices: self.matrices.iter().map(|matrix| matrix.scaled(h.powi(power - 1))).collect(),
            diffusion: self.diffusion.scaled(h.powi(power - 2)),
            source: self.source.scaled(h.powi(power)),
            ..self.clone()
        }
    }

    /// The largest eigenvalues of `R`, `A` and `D`, in size.
    pub fn largest_rates(&self) -> [f64; 3] {
        self.by_order().map(|matrix| sizes(&matrix).into_iter().fold(0.0, f64::max))
    }

    /// The least eigenvalue of `D` that is not zero.
    pub fn least_diffusivity(&self) -> Option<f64> {
        let sizes = sizes(&self.diffusion);
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        sizes.into_iter().filter(|&size| size > EQUAL_SPEEDS * largest).reduce(f64::min)
    }

    /// The `r` for which `R = r·I`, if there is no diffusion. Every solution is then `exp(rt)` times one without a
    /// source.
    pub fn uniform_source(&self) -> Option<f64> {
        let rate = self.source[(0, 0)];
        let is_uniform = self.source == Dense::identity(self.unknowns()).scaled(rate);
        (is_uniform && self.diffusion.largest_magnitude() == 0.0).then_some(rate)
    }

    pub fn unknowns(&self) -> usize {
        self.matrices[0].rows
    }

    pub fn is_on_plane(&self) -> bool {
        self.matrices.len() == 2
    }

    /// Rows `r`, for which `r·q = 0` at that end.
    pub fn conditions(&self, end: End) -> &[Vec<f64>] {
        &self.conditions[usize::from(end == End::Right)]
    }

    /// With diffusion a condition is `r·q + r'·q_x = 0`. These are the rows `r'`.
    pub fn slope_conditions(&self, end: End) -> &[Vec<f64>] {
        &self.slope_conditions[usize::from(end == End::Right)]
    }

    pub fn has_conditions(&self) -> bool {
        self.conditions.iter().any(|rows| !rows.is_empty())
    }

    /// `aA + bB`.
    pub fn symbol(&self, numbers: [c64; 2]) -> Dense<c64> {
        let entry = |row, column| self.matrices.iter().zip(numbers).map(|(matrix, k)| k * matrix[(row, column)]).sum();
        Dense::from_fn(self.unknowns(), self.unknowns(), entry)
    }

    /// The eigenvalues of `aA + bB`, in rising order. Those that differ by round-off are made equal.
    pub fn speeds(&self, direction: [f64; 2]) -> Result<Vec<f64>, RunError> {
        let values = eigenvalues(&self.symbol(direction.map(c64::from))).ok_or(RunError::NoTrueSolution)?;
        let tolerance = EQUAL_SPEEDS * values.iter().map(|value| value.norm()).fold(0.0, f64::max);
        if values.iter().any(|value| value.im.abs() > tolerance) {
            return Err(RunError::NoTrueSolution);
        }
        let mut speeds: Vec<f64> = values.iter().map(|value| value.re).collect();
        speeds.arrange_by(f64::total_cmp);
        for equal in speeds.chunk_by_mut(|a, b| b - a <= tolerance) {
            let mean = equal.iter().sum::<f64>() / equal.len() as f64;
            equal.fill(if mean.abs() > tolerance { mean } else { 0.0 });
        }
        Ok(speeds)
    }

    /// The largest speed along an axis; or 1, if nothing moves.
    pub fn fastest(&self) -> Result<f64, RunError> {
        let mut fastest = 0.0_f64;
        for direction in [[1.0, 0.0], [0.0, 1.0]].into_iter().take(self.matrices.len()) {
            fastest = self.speeds(direction)?.into_iter().map(f64::abs).fold(fastest, f64::max);
        }
        Ok(if fastest > 0.0 { fastest } else { 1.0 })
    }

    /// One for each unknown, by rising speed. The waves are functions of `ax + by − speed·t`.
    pub fn families(&self, direction: [f64; 2]) -> Result<Vec<RoundedFamily>, RunError> {
        let mut families = Vec::new();
        for equal in self.speeds(direction)?.chunk_by(|a, b| a == b) {
            let mut shifted = self.symbol(direction.map(c64::from));
            (0..self.unknowns()).for_each(|k| shifted[(k, k)] -= equal[0]);
            for vector in kernel(&shifted, self.unknowns() - equal.len(), 0.0).into_iter().take(equal.len()) {
                let largest = vector.iter().map(|entry| entry.re.abs()).fold(0.0, f64::max);
                // The first entry that counts is positive, so that round-off does not choose the sign.
                let first = vector.iter().find(|entry| entry.re.abs() > CANCELLED * largest);
                let scale = largest.copysign(first.map_or(1.0, |entry| entry.re));
                families.push(RoundedFamily {
                    speed: equal[0],
                    shape: vector.iter().map(|entry| entry.re / scale).collect(),
                });
            }
        }
        Ok(families)
    }

    /// A basis of the values that the derivatives of this order can have at an end.
    /// Since `∂tⁿ q = (−A)ⁿ ∂xⁿ q`, a condition `r·q = 0` gives `r·Aⁿ ∂xⁿ q = 0`.
    pub fn allowed_derivatives(&self, end: End, order: u32) -> Vec<Vec<f64>> {
        let conditions = self.conditions(end);
        let given = Dense::from_fn(conditions.len(), self.unknowns(), |row, column| conditions[row][column]);
        let rows = (0..order).fold(given, |rows, _| rows.times(&self.matrices[0]));
        let rows = Dense::from_fn(rows.rows, rows.columns, |row, column| c64::from(rows[(row, column)]));
        let basis = kernel(&rows, rows.rows, CANCELLED * rows.largest_magnitude());
        basis.iter().map(|vector| vector.iter().map(|entry| entry.re).collect()).collect()
    }
}

/// An amplitude and a phase for the wave of some number. No two waves have the same, and none is special.
pub(in crate::numeric) fn unlike_others(number: usize) -> (f64, f64) {
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    (1.0 - 0.6 * (number as f64 * GOLDEN).fract(), (number as f64 * 0.29).fract())
}
