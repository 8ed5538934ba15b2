//! The factor `L` of a positive definite matrix `L·Lᵀ`.

use super::dense::Dense;
use super::product::{Strided, add_multiple, add_scaled_product, dot};

/// So many columns take the share of all earlier ones as one matrix product.
const GROUP: usize = 24;

pub(crate) struct Cholesky {
    pub lower: Dense<f64>,
}

impl Cholesky {
    /// Reads the lower triangle. `None` unless the matrix is positive definite.
    pub fn new(matrix: &Dense<f64>) -> Option<Cholesky> {
        let (mut lower, size) = (matrix.clone(), matrix.rows);
        for column in 0..size {
            let first = column - column % GROUP;
            let (done, rest) = lower.entries.split_at_mut(column * size);
            if column == first && first > 0 {
                let below = Strided { entries: &done[first..], rows: size - first, columns: first, steps: [1, size] };
                let beside = Strided { rows: GROUP.min(size - first), ..below };
                add_scaled_product(&mut rest[first..], size, -1.0, [below, beside.transposed()], true);
            }
            let (above, below) = rest[..size].split_at_mut(column);
            above.fill(0.0);
            for earlier in done.chunks(size).skip(first) {
                add_multiple(below, -earlier[column], &earlier[column..]);
            }
            let root = Some(below[0].sqrt()).filter(|root| root.is_normal())?;
            below.iter_mut().for_each(|entry| *entry /= root);
        }
        Some(Cholesky { lower })
    }

    /// Replaces `b` by `L⁻¹·b`.
    fn substitute_forward(&self, values: &mut [f64]) {
        for k in 0..values.len() {
            values[k] /= self.lower[(k, k)];
            let (known, rest) = values.split_at_mut(k + 1);
            if known[k] != 0.0 {
                add_multiple(rest, -known[k], &self.lower.column(k)[k + 1..]);
            }
        }
    }

    /// Replaces `b` by `(L·Lᵀ)⁻¹·b`.
    pub fn solve(&self, values: &mut [f64]) {
        self.substitute_forward(values);
        for k in (0..values.len()).rev() {
            values[k] = (values[k] - dot(&self.lower.column(k)[k + 1..], &values[k + 1..])) / self.lower[(k, k)];
        }
    }

    /// `L⁻¹`.
    pub fn inverse_of_lower(&self) -> Dense<f64> {
        let mut inverse = Dense::identity(self.lower.rows);
        (0..inverse.columns).for_each(|column| self.substitute_forward(inverse.column_mut(column)));
        inverse
    }
}
