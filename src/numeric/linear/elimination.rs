//! Gaussian elimination on complex rows. It skips zeros, so a band costs little.
//!
//! It pays for its work as it goes, and always finishes. The loops that call it look at the budget.

use super::dense::Dense;
use crate::algebra::spend_complex;
use num_complex::Complex64 as c64;

/// A pivot's logarithm and divisions take as long as so many products.
const PIVOT_WORK: usize = 16;

/// Makes a matrix upper triangular by row operations with partial pivoting, and returns the logarithm of its
/// determinant. Rows may go on to the right of the square, as right sides.
pub(crate) fn triangulate(rows: &mut [Vec<c64>]) -> c64 {
    let (mut log_size, mut direction) = (0.0, c64::ONE);
    for column in 0..rows.len() {
        let size = |row: &usize| rows[*row][column].l1_norm();
        let best = (column..rows.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(column);
        rows.swap(column, best);
        let (above, below) = rows.split_at_mut(column + 1);
        let pivot = above[column][column];
        if pivot == c64::ZERO {
            return c64::new(f64::NEG_INFINITY, 0.0);
        }
        log_size += pivot.l1_norm().ln();
        direction *= pivot / pivot.l1_norm() * if best == column { 1.0 } else { -1.0 };
        let mut products = PIVOT_WORK + 2 * below.len();
        for row in below.iter_mut().filter(|row| row[column] != c64::ZERO) {
            let factor = row[column] / pivot;
            subtract(&mut row[column..], factor, &above[column][column..]);
            products += row.len() - column;
        }
        spend_complex(products);
    }
    direction.ln() + log_size
}

/// After [`triangulate`], turns the right sides into the solutions.
pub(crate) fn back_substitute(rows: &mut [Vec<c64>]) {
    let size = rows.len();
    for i in (0..size).rev() {
        let (above, below) = rows.split_at_mut(i);
        let scale = below[0][i].finv();
        below[0][size..].iter_mut().for_each(|entry| *entry *= scale);
        let mut products = PIVOT_WORK + above.len();
        for row in above.iter_mut().filter(|row| row[i] != c64::ZERO) {
            let factor = row[i];
            subtract(&mut row[size..], factor, &below[0][size..]);
            products += row.len() - size;
        }
        spend_complex(products);
    }
}

fn subtract(row: &mut [c64], factor: c64, other: &[c64]) {
    row.iter_mut().zip(other).for_each(|(entry, other)| *entry -= factor * other);
}

/// The inverse of a matrix times each of some others; `None` if its determinant is zero or not finite.
pub(crate) fn solved<const N: usize>(matrix: &Dense<c64>, sides: [&Dense<c64>; N]) -> Option<[Dense<c64>; N]> {
    let size = matrix.rows;
    let row =
        |k| [matrix].into_iter().chain(sides).flat_map(|part| (0..part.columns).map(move |l| part[(k, l)])).collect();
    let mut rows: Vec<Vec<c64>> = (0..size).map(row).collect();
    triangulate(&mut rows).is_finite().then(|| {
        back_substitute(&mut rows);
        let mut end = size;
        sides.map(|side| {
            end += side.columns;
            Dense::from_fn(size, side.columns, |k, l| rows[k][end - side.columns + l])
        })
    })
}
