//! Von Neumann analysis at all frozen values at once.
//!
//! The frozen weights of most schemes hold `lambda` and the frozen values only in the CFL number `ν = λ|c|`, where `c` is
//! the frozen speed. One stable set in `ν`, for each sign of `c`, then settles all values. With `dt ~ h²` the diffusion
//! number takes the place of `ν`, and the speed enters through the cell Péclet number alone.

use super::ranges::{leading_factor, samples};
use crate::algebra::{Fraction, Point, Rational, RealAlgebraic, Sign, budgeted};
use crate::exact::von_neumann::PLACES;
use crate::exact::{Endpoint, ExactError, LambdaInterval, Stability, StableSet};
use crate::scheme::{Frozen, FrozenRange, LAMBDA, Regime, Scheme, WIDTH, powers_of_width};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::{far_stability, stable_set_of};

const NOT_ONE_NUMBER: &str = "the frozen weights depend on `lambda` and on the frozen values apart, and not on one CFL \
                              number that they make together";

/// The frozen values at which the speed has one sign.
#[derive(Clone, Debug)]
pub(crate) struct SignOfSpeed {
    /// The speed or its negative, whichever is positive here. `None` if the speed has one sign on the whole range.
    pub positive: Option<Fraction>,
    pub range: FrozenRange,
    /// `ν/λ`, which is positive here.
    pub factor: Fraction,
    /// With `ν` in the place of `lambda`.
    pub stability: Stability,
}

/// Only [`FrozenWaves::new`] can construct one.
#[derive(Clone, Debug)]
pub(crate) struct FrozenWaves {
    range: FrozenRange,
    factor: Fraction,
    sides: Vec<SignOfSpeed>,
    has_zero: bool,
}

/// The frozen scheme in terms of `ν`, with no frozen value left in it.
fn in_one_number(frozen: &Frozen, factor: &Fraction, speed: Option<&Fraction>) -> Option<Scheme> {
    let (linear, range) = (frozen.linear(), frozen.range());
    let lambda = Fraction::symbol(LAMBDA).checked_div(factor)?;
    let reduced = |weight: &Fraction| {
        // What is `O(dt)` in a step has no say in stability.
        let weight = match (linear.equation.regime(), speed) {
            (Regime::Hyperbolic | Regime::Stiff, _) => weight.clone(),
            (regime, speed) => {
                let peclet = speed.map_or(Some(Fraction::one()), |speed| factor.checked_div(speed))?;
                let width = Fraction::symbol(WIDTH) * peclet;
                let kept = powers_of_width(weight, regime.step_power() as i32).into_iter();
                kept.map(|(power, coefficient)| Some(coefficient * width.pow(power)?)).sum::<Option<Fraction>>()?
            }
        };
        weight.substitute(LAMBDA, &lambda).filter(|weight| !range.varies(weight))
    };
    let mut scheme = linear.with_weights(reduced)?;
    scheme.equation = frozen.original().frozen_at(&range.typical).ok()?.equation;
    scheme.parameters = frozen.original().parameters.clone();
    Some(scheme)
}

/// A rational that is at most this number, and equal to it if that is possible.
fn just_below(end: &RealAlgebraic) -> Option<Rational> {
    let below = end.rational().unwrap_or_else(|| end.approximate() * (Rational::ONE - Rational::from(10).pow(-15)));
    (*end >= below).then_some(below)
}

impl FrozenWaves {
    /// For an interior scheme with `lambda` as its only free parameter.
    pub fn new(interior: &Scheme, range: &FrozenRange) -> Answer<FrozenWaves> {
        interior.far.as_ref().ok_or(ExactError::NoInteriorScheme)?;
        let varying = interior.equation.varying().ok_or(crate::scheme::NotFrozen::NothingToFreeze)?;
        let region = range.region(&interior.parameters.region);
        let has_pole = |divisor| RealAlgebraic::roots(divisor, LAMBDA).iter().any(|root| *root > Rational::ZERO);
        if budgeted(|| interior.parameters.divisors.iter().any(has_pole))? {
            return Err(Obstacle::other("the scheme divides by zero at some `lambda`"));
        }
        let factor = Some(leading_factor(interior)).filter(|factor| range.varies(factor)).unwrap_or_else(Fraction::one);
        let speed = varying.speed();
        let (sign, has_zero) = budgeted(|| (region.sign(&speed), !region.sign(&factor).is_strict()))?;
        let directions = match sign {
            Sign::Zero => vec![None],
            Sign::Positive | Sign::NonNegative => vec![Some(speed)],
            Sign::Negative | Sign::NonPositive => vec![Some(-speed)],
            Sign::Unknown => vec![Some(speed.clone()), Some(-speed)],
        };
        let mut sides = Vec::new();
        for direction in directions {
            let positive = direction.clone().filter(|_| !sign.is_strict());
            let mut part = positive.clone().map_or_else(|| range.clone(), |positive| range.where_positive(positive));
            let part_sign = budgeted(|| part.region(&interior.parameters.region).sign(&factor))?;
            let factor = if part_sign == Sign::Negative { -&factor } else { factor.clone() };
            if !part_sign.is_strict() {
                // Only a diffusivity is left here, which is not negative.
                part = part.where_positive(factor.clone());
            }
            let reduced = budgeted(|| {
                let frozen = Frozen::new(interior, part.clone())?;
                in_one_number(&frozen, &factor, direction.as_ref()).ok_or_else(|| Obstacle::other(NOT_ONE_NUMBER))
            })??;
            if has_zero && !is_stable_at_rest(&reduced) {
                return Err(Obstacle::other(
                    "the frozen scheme was not shown to be stable where its CFL number is zero",
                ));
            }
            sides.push(SignOfSpeed { positive, range: part, factor, stability: stable_set_of(&reduced, PLACES)? });
        }
        Ok(FrozenWaves { range: range.clone(), factor, sides, has_zero })
    }

    pub fn range(&self) -> &FrozenRange {
        &self.range
    }

    /// `ν/λ`, up to its sign.
    pub fn factor(&self) -> &Fraction {
        &self.factor
    }

    pub fn sides(&self) -> &[SignOfSpeed] {
        &self.sides
    }

    /// Whether `ν` may be zero in the range. The frozen scheme is stable there.
    pub fn has_zero(&self) -> bool {
        self.has_zero
    }

    /// Whether it is shown that at this `lambda` the frozen scheme is stable on the whole range. It needs a budget.
    pub(super) fn is_stable_at(&self, lambda: &Fraction) -> bool {
        self.sides.iter().all(|side| {
            let Some(first) = side.stability.set.first_range() else { return false };
            let Some(end) = &first.upper else { return true };
            let Some(limit) = just_below(&end.value) else { return false };
            match side.range.admitted().sign(&(Fraction::from(limit) - lambda * &side.factor)) {
                Sign::Positive => true,
                Sign::NonNegative | Sign::Zero => end.closed,
                _ => false,
            }
        })
    }

    /// The `lambda` that are stable on the whole of a bounded range, if the factor is greatest at one of its corners.
    /// It needs a budget.
    pub fn for_whole_range(&self, interior: &Scheme) -> Option<StableSet> {
        let mut least: Option<Endpoint> = None;
        for side in &self.sides {
            let (set, region) = (side.stability.whole()?, side.range.admitted());
            if !self.range.varies(&side.factor) && self.sides.len() == 1 {
                return Some(set.clone());
            }
            let mut closed = side.range.clone();
            closed.conditions.iter_mut().for_each(|(_, strict)| *strict = false);
            let corners = samples(interior, &closed);
            let values = corners.iter().filter_map(|corner| Some((side.factor.at(corner)?.constant()?, corner)));
            let values: Vec<(Rational, &Point)> = values.collect();
            let greatest = values.iter().map(|(value, _)| value).max()?.clone();
            let slack = region.sign(&(Fraction::from(greatest.clone()) - &side.factor));
            let is_met = values.iter().any(|(value, corner)| *value == greatest && region.contains(corner));
            let is_convex = side.range.conditions.iter().all(|(function, _)| is_linear(function));
            let is_supremum = match slack {
                Sign::Positive => is_convex,
                Sign::NonNegative | Sign::Zero => is_met,
                _ => false,
            };
            // Where the values of the factor fill an interval, a lone stable `ν` serves no whole range.
            let fills_interval = is_convex && values.iter().any(|(value, _)| *value != greatest);
            let first = set.first_range();
            let is_idle = |part: &LambdaInterval| Some(part) == first || part.is_point() && fills_interval;
            if !is_supremum || !set.intervals().iter().all(is_idle) {
                return None;
            }
            let Some(first) = first else { return Some(StableSet::new([])) };
            let Some(end) = &first.upper else { continue };
            let value = end.value.mul(&RealAlgebraic::from(greatest).recip()?);
            let end = Endpoint { value, closed: end.closed || !is_met };
            if least.as_ref().is_none_or(|least| (&end.value, end.closed) < (&least.value, least.closed)) {
                least = Some(end);
            }
        }
        Some(StableSet::new([LambdaInterval { lower: Endpoint::origin(), upper: least }]))
    }
}

/// Whether a condition is of the first degree, so that such conditions leave a convex range.
fn is_linear(function: &Fraction) -> bool {
    function.symbols().into_iter().all(|symbol| function.derivative(symbol).is_number())
}

/// At `ν = 0`. The rates of a semi-discrete scheme are zero there.
fn is_stable_at_rest(reduced: &Scheme) -> bool {
    let at_rest = || reduced.with_weights(|weight| weight.substitute(LAMBDA, &Fraction::zero()));
    let Ok(Some(mut scheme)) = budgeted(at_rest) else { return false };
    scheme.lambda = Fraction::one();
    far_stability(&scheme).is_ok_and(|found| found.is_stable())
}
