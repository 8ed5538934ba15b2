//! The weights of a scheme as series in `h`.
//!
//! With diffusion or a source a weight is a rational function of `h`, such as `1/(1 + k·dt)`. With diffusion and `dt`
//! like `h` it has a pole at 0, so that a term of a reading counts for a lower power than its own.

use crate::algebra::Fraction;
use crate::scheme::{Scheme, coefficient_of_width, powers_of_width};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Powers of `h`, rising, with their coefficients.
type WidthPowers = Rc<[(i32, Fraction)]>;

/// Each weight's Laurent series, and the power under which it is complete.
#[derive(Default)]
pub(super) struct WeightSeries(FxHashMap<Fraction, (i32, WidthPowers)>);

impl WeightSeries {
    /// All terms up to this power, and perhaps some more.
    pub fn up_to(&mut self, weight: &Fraction, power: i32) -> WidthPowers {
        if let Some((_, known)) = self.0.get(weight).filter(|(below, _)| power < *below) {
            return known.clone();
        }
        let below = power + 3;
        let powers: WidthPowers = powers_of_width(weight, below).into();
        self.0.insert(weight.clone(), (below, powers.clone()));
        powers
    }
}

/// The order of the highest pole at `h = 0` among some weights.
pub(super) fn pole_order<'a>(scheme: &Scheme, weights: impl IntoIterator<Item = &'a Fraction>) -> u32 {
    weights.into_iter().map(|weight| scheme.width_power_of(weight).min(0).unsigned_abs()).max().unwrap_or(0)
}

/// A weight's coefficient of `h⁰`.
pub(super) fn constant_part(scheme: &Scheme, weight: &Fraction) -> Fraction {
    if scheme.has_width_in(weight) { coefficient_of_width(weight, 0) } else { weight.clone() }
}
