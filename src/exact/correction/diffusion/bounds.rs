//! Bounds on an order, with the values of the parameters that they leave out.

use crate::algebra::Fraction;
use crate::exact::banded::{SHIFT, TIME_SHIFT};
use crate::exact::correction::analysis::{Order, ProvedOrder};
use crate::exact::special::{SpecialValues, zeros_of};
use crate::scheme::Scheme;

/// The coefficients of a function's numerator in ξ and σ, but for those that are zero.
pub(super) fn numbers_in(function: &Fraction) -> Vec<Fraction> {
    let split = |part: Fraction, symbol| match part.contains(symbol) {
        true => part.coefficients(symbol).or_else(|| part.numerator().coefficients(symbol)).unwrap_or_default(),
        false => vec![part],
    };
    let parts = split(function.clone(), SHIFT).into_iter().flat_map(|part| split(part, TIME_SHIFT));
    parts.filter(|part| !part.is_zero()).collect()
}

/// What one source of error allows. A negative order counts as 0.
#[derive(Clone, Debug, Default)]
pub(super) struct OrderBounds {
    pub low: i32,
    pub high: Option<i32>,
    /// The upper bound holds unless all of these vanish. If there are none, its exceptions are not known.
    pub witnesses: Vec<Fraction>,
    /// Both bounds may fail where one of these is zero or infinite.
    pub divisors: Vec<Fraction>,
    /// The values of the correction.
    pub correction: Vec<Fraction>,
}

impl OrderBounds {
    /// For the sum of this error and one that arises elsewhere. If they tie, this one gives the witnesses.
    pub fn and(self, other: OrderBounds) -> OrderBounds {
        let is_lower = other.high.is_some_and(|high| self.high.is_none_or(|own| high < own));
        let (mut lower, higher) = if is_lower { (other, self) } else { (self, other) };
        lower.low = lower.low.min(higher.low);
        lower.divisors.extend(higher.divisors);
        lower.correction.extend(higher.correction);
        lower
    }

    pub fn order(&self) -> Order {
        Order::between(self.low.max(0) as u32, self.high.map(|high| high.max(0) as u32))
    }

    pub fn proved(&self, scheme: &Scheme) -> ProvedOrder {
        let mut special =
            SpecialValues::new(scheme, &Vec::from_iter(&self.correction), &Vec::from_iter(&self.witnesses));
        special.may_vanish_elsewhere |=
            self.high.is_some() && self.witnesses.is_empty() && !crate::exact::symbols_of(scheme).is_empty();
        // A function of ξ and σ vanishes only where its simplest coefficient does.
        let simplest =
            |part: Fraction| numbers_in(&part).into_iter().min_by_key(|part| (!part.is_number(), part.size()));
        let divisors = self.divisors.iter().filter(|divisor| !divisor.is_number());
        let parts = divisors.flat_map(|divisor| [divisor.numerator(), divisor.denominator()]).filter_map(simplest);
        special.exclude(zeros_of(&scheme.parameters.usual_region, parts));
        special.vanishes.retain(|zero| !special.poles.contains(zero));
        ProvedOrder::new(self.order(), special)
    }
}
