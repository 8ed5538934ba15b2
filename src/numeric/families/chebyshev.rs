//! Chebyshev series `Σ c_k T_k(y)` on `−1 ≤ y ≤ 1`.

use crate::numeric::linear::Element;

/// The series of the derivative, which is as long.
pub(super) fn differentiated<T: Element>(series: &[T]) -> Vec<T> {
    let mut slope = vec![T::from(0.0); series.len() + 1];
    for k in (1..series.len()).rev() {
        slope[k - 1] = slope[k + 1] + series[k] * (2.0 * k as f64);
    }
    slope[0] = slope[0] * 0.5;
    slope.truncate(series.len());
    slope
}

/// By Clenshaw's recurrence.
pub(super) fn sum_at<T: Element>(series: &[T], y: f64) -> T {
    let (mut last, mut before) = (T::from(0.0), T::from(0.0));
    for &term in series.iter().rev() {
        (last, before) = (term + last * (2.0 * y) - before, last);
    }
    last - before * y
}

/// As many terms of the product as `series` has, from `2 T_j T_k = T_(j+k) + T_|j−k|`.
pub(super) fn product(factor: &[f64], series: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; factor.len() + series.len()];
    for (j, a) in factor.iter().enumerate() {
        for (k, b) in series.iter().enumerate() {
            product[j + k] += a * b / 2.0;
            product[j.abs_diff(k)] += a * b / 2.0;
        }
    }
    product.truncate(series.len());
    product
}
