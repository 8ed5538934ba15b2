//! Products of real matrices and vectors.
//!
//! Four columns of a product gain four terms at once, in a loop over the rows that the compiler turns into vector code.

use multiversion::multiversion;
use std::ops::Range;

/// So many rows are finished at once, which keeps their sums in the first cache.
const ROWS: usize = 256;
/// They gain so many terms at once, which keeps that part of the left factor in the second cache. It is a multiple of
/// four, so that it changes no digit.
const TERMS: usize = 128;

/// A matrix in a slice, with the entry of row r and column c at `r·steps[0] + c·steps[1]`.
#[derive(Clone, Copy)]
pub(crate) struct Strided<'a> {
    pub(super) entries: &'a [f64],
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) steps: [usize; 2],
}

impl<'a> Strided<'a> {
    pub fn by_columns(entries: &'a [f64], rows: usize, columns: usize) -> Self {
        Strided { entries, rows, columns, steps: [1, rows] }
    }

    pub fn transposed(self) -> Self {
        Strided { rows: self.columns, columns: self.rows, steps: [self.steps[1], self.steps[0]], ..self }
    }

    /// Some rows of a column, or of the last if there is no such column.
    #[inline(always)]
    fn part(&self, column: usize, rows: &Range<usize>) -> &'a [f64] {
        &self.entries[column.min(self.columns - 1) * self.steps[1]..][rows.clone()]
    }

    /// A multiple of the entries from a row and a column on, column by column. Past the matrix they are zero.
    #[inline(always)]
    fn four_by_four(&self, row: usize, column: usize, factor: f64) -> [[f64; 4]; 4] {
        let mut block = [[0.0; 4]; 4];
        for (packed, column) in block.iter_mut().zip(column..self.columns) {
            let entries = &self.entries[row * self.steps[0] + column * self.steps[1]..];
            match entries.first_chunk() {
                Some(&[a, b, c, d]) if self.steps[0] == 1 && row + 4 <= self.rows => {
                    *packed = [factor * a, factor * b, factor * c, factor * d];
                }
                _ => (0..4.min(self.rows - row)).for_each(|k| packed[k] = factor * entries[k * self.steps[0]]),
            }
        }
        block
    }
}

/// Adds `a·b` to a matrix. That and `a` are stored by columns.
pub(crate) fn add_product(sum: &mut [f64], a: Strided, b: Strided) {
    add_scaled_product(sum, a.rows, 1.0, [a, b], false);
}

/// Adds `a·aᵀ` on and below the diagonal. What is left above it means nothing.
pub(crate) fn add_lower_gram(sum: &mut [f64], a: Strided) {
    add_scaled_product(sum, a.rows, 1.0, [a, a.transposed()], true);
}

/// Adds `factor·a·b` to a matrix whose columns start `step` apart.
pub(super) fn add_scaled_product(sum: &mut [f64], step: usize, factor: f64, [a, b]: [Strided; 2], is_lower: bool) {
    debug_assert_eq!(a.steps[0], 1, "the left factor is stored by columns");
    if a.rows == 0 || b.columns == 0 {
        return;
    }
    for first in (0..a.columns).step_by(TERMS) {
        let count = TERMS.min(a.columns - first);
        let a = Strided { entries: &a.entries[first * a.steps[1]..], columns: count, ..a };
        let b = Strided { entries: &b.entries[first * b.steps[0]..], rows: count, ..b };
        add_few_terms(sum, step, factor, [a, b], is_lower);
    }
}

fn add_few_terms(sum: &mut [f64], step: usize, factor: f64, [a, b]: [Strided; 2], is_lower: bool) {
    // The last group of columns is filled up with these.
    let mut spare = vec![0.0; 3 * ROWS.min(a.rows)];
    for (top, first) in
        (0..a.rows).step_by(ROWS).flat_map(|top| (0..b.columns).step_by(4).map(move |first| (top, first)))
    {
        let rows = top.max(if is_lower { first } else { 0 })..a.rows.min(top + ROWS);
        if !rows.is_empty() {
            let of_sum = sum[first * step + rows.start..].chunks_mut(step).take(b.columns - first);
            let mut columns = of_sum.chain(spare.chunks_mut(ROWS.min(a.rows)));
            let [p, q, r, s] = [(); 4].map(|()| columns.next().unwrap_or_default());
            add_to_columns(p, q, r, s, (factor, [a, b]), rows, first);
        }
    }
}

/// Adds these rows of the product's columns from `first` on. As arguments of their own, the sums are known not to
/// overlap.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn add_to_columns(
    p: &mut [f64],
    q: &mut [f64],
    r: &mut [f64],
    s: &mut [f64],
    product: (f64, [Strided; 2]),
    rows: Range<usize>,
    first: usize,
) {
    let ((factor, [a, b]), count) = (product, rows.len());
    let (p, q, r, s) = (&mut p[..count], &mut q[..count], &mut r[..count], &mut s[..count]);
    for term in (0..a.columns).step_by(4) {
        let weights = b.four_by_four(term, first, factor);
        if weights == [[0.0; 4]; 4] {
            continue;
        }
        let [w, x, y, z] =
            [a.part(term, &rows), a.part(term + 1, &rows), a.part(term + 2, &rows), a.part(term + 3, &rows)];
        let (w, x, y, z) = (&w[..count], &x[..count], &y[..count], &z[..count]);
        for i in 0..count {
            let entries = [w[i], x[i], y[i], z[i]];
            p[i] += four_terms(entries, weights[0]);
            q[i] += four_terms(entries, weights[1]);
            r[i] += four_terms(entries, weights[2]);
            s[i] += four_terms(entries, weights[3]);
        }
    }
}

#[inline(always)]
fn four_terms(a: [f64; 4], b: [f64; 4]) -> f64 {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
}

/// Summed in eight lanes, which a compiler may not choose by itself.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, rest_of_a), (b, rest_of_b)) = (a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>());
    let add = |sums: [f64; 8], (a, b): (&[f64; 8], &[f64; 8])| std::array::from_fn(|k| sums[k] + a[k] * b[k]);
    let lanes = a.iter().zip(b).fold([0.0; 8], add);
    lanes.iter().sum::<f64>() + rest_of_a.iter().zip(rest_of_b).map(|(a, b)| a * b).sum::<f64>()
}

pub(crate) fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}
