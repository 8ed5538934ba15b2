//! Eigenvalues of a real symmetric matrix: reflections make it tridiagonal, and QR steps with Wilkinson's shift
//! diagonal.
//!
//! Source: Golub and Van Loan, *Matrix Computations*, chapter 8.

use super::dense::Dense;
use super::product::{add_multiple, dot};
use crate::support::Arrange;

/// Two or three steps for each eigenvalue are usual.
const STEPS_FOR_EACH: usize = 30;
/// An entry below this, in a matrix of size 1, is zero. Its square is still a normal number.
const NEGLIGIBLE: f64 = 1e-100;

/// `Qᵀ·A·Q`, with `Q` if it is wanted.
struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Between each row and the next.
    beside: Vec<f64>,
    basis: Option<Dense<f64>>,
}

impl Tridiagonal {
    fn new(mut matrix: Dense<f64>, mut basis: Option<Dense<f64>>) -> Tridiagonal {
        let size = matrix.rows;
        let mut beside = vec![0.0; size];
        let (mut normal, mut image) = (Vec::new(), Vec::new());
        for first in 1..size {
            matrix.column(first - 1)[first..].clone_into(&mut normal);
            beside[first - 1] = normal[0];
            if normal[1..].iter().all(|entry| entry.abs() < NEGLIGIBLE) {
                continue;
            }
            // `I − β·v·vᵀ` takes the column to a multiple of its first unit vector.
            let length = dot(&normal, &normal).sqrt().copysign(normal[0]);
            beside[first - 1] = -length;
            normal[0] += length;
            let beta = (length * normal[0]).recip();
            // It takes `A` to `A − v·wᵀ − w·vᵀ`, where `w = p − (β·pᵀv/2)·v` and `p = β·A·v`.
            image.clear();
            image.extend((first..size).map(|column| beta * dot(&matrix.column(column)[first..], &normal)));
            let along = beta * dot(&image, &normal) / 2.0;
            add_multiple(&mut image, -along, &normal);
            for (k, column) in (first..size).enumerate() {
                let entries = matrix.column_mut(column)[first..].iter_mut().zip(&normal).zip(&image);
                entries.for_each(|((entry, v), w)| *entry -= v * image[k] + w * normal[k]);
            }
            if let Some(basis) = &mut basis {
                let mut moved = vec![0.0; size];
                (first..size).zip(&normal).for_each(|(column, &v)| add_multiple(&mut moved, v, basis.column(column)));
                for (column, v) in (first..size).zip(&normal) {
                    add_multiple(basis.column_mut(column), -beta * v, &moved);
                }
            }
        }
        Tridiagonal { diagonal: (0..size).map(|k| matrix[(k, k)]).collect(), beside, basis }
    }

    fn splits_after(&self, row: usize) -> bool {
        let size = self.diagonal[row].abs() + self.diagonal[row + 1].abs();
        self.beside[row].abs() <= f64::EPSILON * size + NEGLIGIBLE
    }

    /// One step on the rows from `first` to `last`. Each rotation moves the entry outside the band a row down.
    fn step(&mut self, first: usize, last: usize) {
        let Tridiagonal { diagonal, beside, basis } = self;
        let (half_gap, square) = ((diagonal[last - 1] - diagonal[last]) / 2.0, beside[last - 1].powi(2));
        let shift = diagonal[last] - square / (half_gap + (half_gap * half_gap + square).sqrt().copysign(half_gap));
        let (mut kept, mut removed) = (diagonal[first] - shift, beside[first]);
        for k in first..last {
            let length = (kept * kept + removed * removed).sqrt();
            let (cos, sin) = if length > NEGLIGIBLE { (kept / length, removed / length) } else { (1.0, 0.0) };
            if k > first {
                beside[k - 1] = length;
            }
            let mixed = sin * (diagonal[k + 1] - diagonal[k]) + 2.0 * cos * beside[k];
            diagonal[k] += sin * mixed;
            diagonal[k + 1] -= sin * mixed;
            beside[k] = cos * mixed - beside[k];
            if k + 1 < last {
                (kept, removed) = (beside[k], sin * beside[k + 1]);
                beside[k + 1] *= cos;
            }
            if let Some(basis) = basis {
                for row in 0..basis.rows {
                    let (a, b) = (basis[(row, k)], basis[(row, k + 1)]);
                    (basis[(row, k)], basis[(row, k + 1)]) = (cos * a + sin * b, cos * b - sin * a);
                }
            }
        }
    }

    /// `None` if the steps do not converge.
    fn diagonalised(mut self) -> Option<Tridiagonal> {
        let mut steps = 0..STEPS_FOR_EACH * self.diagonal.len();
        for last in (1..self.diagonal.len()).rev() {
            while !self.splits_after(last - 1) {
                steps.next()?;
                self.step((1..last).rfind(|&row| self.splits_after(row - 1)).unwrap_or(0), last);
            }
        }
        Some(self)
    }
}

/// The matrix with its lower triangle mirrored, made diagonal.
fn decomposed(matrix: &Dense<f64>, basis: Option<Dense<f64>>) -> Option<Tridiagonal> {
    let mirrored = Dense::from_fn(matrix.rows, matrix.rows, |row, column| matrix[(row.max(column), row.min(column))]);
    let (normalised, scale) = mirrored.normalised()?;
    let mut found = Tridiagonal::new(normalised, basis).diagonalised()?;
    found.diagonal.iter_mut().for_each(|value| *value *= scale);
    Some(found)
}

/// `None` for a matrix that is empty or not finite.
pub(crate) fn least_eigenvalue(matrix: &Dense<f64>) -> Option<f64> {
    decomposed(matrix, None)?.diagonal.into_iter().reduce(f64::min)
}

/// The eigenvalues in ascending order, and orthonormal eigenvectors as columns.
pub(crate) fn symmetric_eigenpairs(matrix: &Dense<f64>) -> Option<(Vec<f64>, Dense<f64>)> {
    let Tridiagonal { diagonal, basis, .. } = decomposed(matrix, Some(Dense::identity(matrix.rows)))?;
    let (basis, mut order) = (basis?, Vec::from_iter(0..matrix.rows));
    order.arrange_by(|&a, &b| diagonal[a].total_cmp(&diagonal[b]));
    let vectors = Dense::from_fn(matrix.rows, matrix.rows, |row, k| basis[(row, order[k])]);
    Some((order.iter().map(|&k| diagonal[k]).collect(), vectors))
}
