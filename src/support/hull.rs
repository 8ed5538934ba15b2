//! The range of some numbers.

/// The least and the greatest. NaN is passed over, and no values give `[∞, −∞]`.
pub(crate) fn hull(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}
