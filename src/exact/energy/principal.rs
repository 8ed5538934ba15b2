//! Weights that hold `h`: their principal part, and the terms after it.

use crate::algebra::Fraction;
use crate::scheme::{LineLayout, Scheme, Stencil, WIDTH, powers_of_width, width_to};
use crate::support::SortedMap;

type WeightLayout<Key> = LineLayout<SortedMap<Key, Fraction>>;

fn with_weights<Key: Ord + Copy>(
    layout: &WeightLayout<Key>,
    change: impl Fn(&Fraction) -> Fraction,
) -> WeightLayout<Key> {
    let row = |row: &SortedMap<Key, Fraction>| {
        row.iter().map(|(read, weight)| (*read, change(weight))).filter(|(_, weight)| !weight.is_zero()).collect()
    };
    layout.map(|rows| rows.iter().map(row).collect())
}

/// Without the terms from this power of `h` on.
pub(super) fn below_power<Key: Ord + Copy>(layout: &WeightLayout<Key>, below: i32) -> WeightLayout<Key> {
    let term = |(power, coefficient): (i32, Fraction)| coefficient * width_to(power);
    with_weights(layout, |weight| powers_of_width(weight, below).into_iter().map(term).sum())
}

/// For weights that are linear in `h`.
pub(super) fn coefficients_of_width<Key: Ord + Copy>(layout: &WeightLayout<Key>) -> WeightLayout<Key> {
    with_weights(layout, |weight| weight.derivative(WIDTH))
}

/// Whether a weight grows as `h` tends to 0.
pub(super) fn is_unbounded(scheme: &Scheme, stencil: &Stencil) -> bool {
    stencil.terms.iter().any(|(_, weight)| scheme.width_power_of(weight) < 0)
}
