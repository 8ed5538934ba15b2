//! Balancing: a diagonal similarity `D⁻¹·A·D` that makes each row about as large as its column.
//!
//! The QR iteration moves every entry by round-off of the size of the largest one. A cell of width `1e-12`, or a state
//! in other units, makes that entry far larger than the eigenvalues. Balancing undoes such a scaling, and since `D`
//! holds powers of two, it adds no round-off of its own.
//!
//! Source: Parlett and Reinsch, *Balancing a matrix for calculation of eigenvalues and eigenvectors* (1969).

use super::dense::Dense;
use num_complex::Complex64 as c64;

/// A row and its column are scaled only if that leaves less than this share of their sizes.
const WORTHWHILE: f64 = 0.95;
/// A few sweeps are usual. Fewer than needed still leave a similar matrix.
const MOST_SWEEPS: usize = 200;

/// A finite matrix, split into two parts that between them have its eigenvalues.
pub(super) struct Balanced {
    /// Diagonal entries that are alone in their row or their column. No scaling could balance those.
    pub isolated: Vec<c64>,
    pub rest: Dense<c64>,
}

impl Balanced {
    pub fn new(matrix: &Dense<c64>) -> Balanced {
        let (mut kept, mut isolated) = (Vec::from_iter(0..matrix.rows), Vec::new());
        while let Some(place) = kept.iter().position(|&k| is_isolated(matrix, k, &kept)) {
            let k = kept.remove(place);
            isolated.push(matrix[(k, k)]);
        }
        let mut rest = Dense::from_fn(kept.len(), kept.len(), |row, column| matrix[(kept[row], kept[column])]);
        for _ in 0..MOST_SWEEPS {
            if !sweep(&mut rest) {
                break;
            }
        }
        Balanced { isolated, rest }
    }
}

/// Whether row `k` or column `k` is zero off the diagonal, among the rows and columns that are kept.
fn is_isolated(matrix: &Dense<c64>, k: usize, kept: &[usize]) -> bool {
    let others = || kept.iter().filter(|&&other| other != k);
    others().all(|&other| matrix[(k, other)] == c64::ZERO) || others().all(|&other| matrix[(other, k)] == c64::ZERO)
}

/// Balances each row against its column in turn, and tells whether any was scaled.
fn sweep(matrix: &mut Dense<c64>) -> bool {
    let (size, mut has_changed) = (matrix.rows, false);
    for k in 0..size {
        let others = || (0..size).filter(move |&other| other != k);
        let column: f64 = others().map(|other| matrix[(other, k)].l1_norm()).sum();
        let row: f64 = others().map(|other| matrix[(k, other)].l1_norm()).sum();
        if !(column.is_normal() && row.is_normal()) {
            continue;
        }
        // `column·f + row/f` is least at `f = √(row/column)`.
        let factor = libm::scalbn(1.0, (libm::ilogb(row) - libm::ilogb(column)) / 2);
        if column * factor + row / factor < WORTHWHILE * (column + row) {
            for other in others() {
                matrix[(other, k)] *= factor;
                matrix[(k, other)] /= factor;
            }
            has_changed = true;
        }
    }
    has_changed
}
