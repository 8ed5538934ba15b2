//! Proofs of the sign of a rational function on a whole region.

use super::algebraic::merge;
use super::bernstein::sign_on_box;
use super::budget::attempt;
use super::region::{holds, is_above_zero};
use super::{Bounds, Fraction, RealAlgebraic, Region, Sign, Symbol, between};
use std::cmp::Ordering;

/// How many constraints one proof may use, and the work allowed for it.
const SUBSTITUTIONS: usize = 3;
const SUBSTITUTION_WORK: u64 = 10_000_000;

impl Region {
    /// The sign at every point of the region. Anything but `Unknown` also proves that the
    /// function has no pole there.
    pub fn sign(&self, function: &Fraction) -> Sign {
        self.sign_within(function, SUBSTITUTIONS)
    }

    /// The same for a normal polynomial that has been split as far as it can be.
    pub(super) fn sign_of_factor(&self, factor: &Fraction) -> Sign {
        self.polynomial_sign(factor, SUBSTITUTIONS)
    }

    fn sign_within(&self, function: &Fraction, substitutions: usize) -> Sign {
        let (number, [top, bottom]) = function.parts();
        let mut sign = number.signum().map_or(Sign::Unknown, Sign::from);
        for (part, may_vanish) in [(bottom, false), (top, true)] {
            if part.is_one() || self.is_plainly_positive(&part) {
                continue;
            }
            for (factor, power) in part.polynomial_factors() {
                let factor_sign = self.polynomial_sign(&factor, substitutions);
                sign = sign.times(match factor_sign {
                    _ if !may_vanish && !factor_sign.is_strict() => return Sign::Unknown,
                    Sign::Unknown if power % 2 == 0 => Sign::NonNegative,
                    _ if power % 2 == 0 => factor_sign.times(factor_sign),
                    _ => factor_sign,
                });
                if sign == Sign::Unknown {
                    return sign;
                }
            }
        }
        sign
    }

    /// Positive coefficients on positive symbols: most denominators, at no cost.
    pub(super) fn is_plainly_positive(&self, polynomial: &Fraction) -> bool {
        let is_positive = |symbol| {
            let lower = self.ranges.get(&symbol).and_then(|range| range.lower.as_ref());
            lower.is_some_and(|end| is_above_zero(&end.value, !end.strict))
        };
        !polynomial.is_zero()
            && polynomial.term_signs().iter().all(|term| term.1.is_gt())
            && polynomial.symbols().into_iter().all(is_positive)
    }

    /// For a normal polynomial.
    fn polynomial_sign(&self, function: &Fraction, substitutions: usize) -> Sign {
        let ranges: Vec<_> = function.symbols().into_iter().map(|s| (s, self.bounds(s))).collect();
        let fixed = ranges.iter().find_map(|(symbol, range)| match (&range.lower, &range.upper) {
            (Some(a), Some(b)) if a.value == b.value => function.substitute(*symbol, &a.value.clone().into()),
            _ => None,
        });
        if let Some(narrower) = fixed {
            return self.sign_within(&narrower, substitutions);
        }
        let mut sign = match &ranges[..] {
            [(symbol, _)] => self.sign_on_line(function, *symbol),
            _ => sign_on_box(function, &ranges),
        };
        for (constraint, strict) in &self.constraints {
            if let Some(direction) = constraint.multiple_of(function) {
                let assumed = if *strict { Sign::Positive } else { Sign::NonNegative };
                sign = sign.and(assumed.times(direction.into()));
            }
        }
        if sign.is_strict() || substitutions == 0 || self.constraints.is_empty() {
            return sign;
        }
        let proof = || self.sign_by_substitution(function, sign, substitutions - 1);
        attempt(SUBSTITUTION_WORK, proof).unwrap_or(sign)
    }

    /// Improves on a `known` sign by building constraints into the function.
    fn sign_by_substitution(&self, function: &Fraction, known: Sign, further: usize) -> Sign {
        let symbols = function.symbols();
        let values = self.samples(&symbols).into_iter().filter_map(|point| function.sign_at(&point));
        let best = values.map(Sign::from).reduce(Sign::or);
        let mut sign = known;
        for (k, (constraint, _)) in self.constraints.iter().enumerate() {
            for symbol in symbols.iter().copied().filter(|symbol| constraint.contains(*symbol)) {
                if sign.is_strict() || Some(sign) == best {
                    return sign;
                }
                let proof = self.absorb(k, symbol).and_then(|(region, value)| {
                    Some(region.sign_within(&function.substitute(symbol, &value)?, further))
                });
                sign = sign.and(proof.unwrap_or(Sign::Unknown));
            }
        }
        sign
    }

    /// The constraints on `symbol` alone.
    fn own_constraints(&self, symbol: Symbol) -> impl Iterator<Item = &(Fraction, bool)> {
        self.constraints.iter().filter(move |(function, _)| function.symbols() == [symbol])
    }

    /// Whether a value meets the assumptions on `symbol` alone.
    pub(super) fn admits(&self, symbol: Symbol, value: &RealAlgebraic) -> bool {
        let Bounds { lower, upper } = self.bounds(symbol);
        lower.is_none_or(|end| holds(value.partial_cmp(&end.value), end.strict))
            && upper.is_none_or(|end| holds(value.partial_cmp(&end.value).map(Ordering::reverse), end.strict))
            && self.own_constraints(symbol).all(|(function, strict)| holds(value.sign_of(function, symbol), *strict))
    }

    /// Exact: nothing changes between the roots of the polynomial and of the conditions.
    fn sign_on_line(&self, polynomial: &Fraction, symbol: Symbol) -> Sign {
        let mut cuts = RealAlgebraic::roots(polynomial, symbol);
        let Bounds { lower, upper } = self.bounds(symbol);
        for end in lower.into_iter().chain(upper) {
            merge(&mut cuts, vec![end.value.into()]);
        }
        for (condition, _) in self.own_constraints(symbol) {
            for part in [condition.denominator(), condition.clone()] {
                merge(&mut cuts, RealAlgebraic::roots(&part, symbol));
            }
        }
        let inner = |k: usize| between(k.checked_sub(1).map(|k| &cuts[k]), cuts.get(k)).into();
        let points = (0..=cuts.len()).map(inner).chain(cuts.iter().cloned());
        let sign = |point: RealAlgebraic| point.sign_of(polynomial, symbol).map_or(Sign::Unknown, Sign::from);
        points.filter(|point| self.admits(symbol, point)).map(sign).reduce(Sign::or).unwrap_or(Sign::Unknown)
    }

    /// Makes constraint `k`, if it is linear in `symbol`, one end of that symbol's range.
    /// Returns a region and a value for `symbol` that, over that region, covers this one.
    fn absorb(&self, k: usize, symbol: Symbol) -> Option<(Self, Fraction)> {
        let (constraint, strict) = &self.constraints[k];
        let [offset, slope] = <[Fraction; 2]>::try_from(constraint.coefficients(symbol)?).ok()?;
        let mut region = Self { ranges: self.ranges.clone(), constraints: Vec::new() };
        let Bounds { lower, upper } = region.ranges.remove(&symbol).unwrap_or_default();
        let (direction, behind, ahead) = match region.sign(&slope) {
            Sign::Positive => (Fraction::one(), lower, upper),
            Sign::Negative => (-Fraction::one(), upper, lower),
            _ => return None,
        };
        let (start, share) = (-offset.checked_div(&slope)?, Fraction::symbol(symbol));
        region.assume(share.clone(), *strict);
        let mut stride = direction.clone();
        if let Some(end) = ahead {
            stride = Fraction::from(end.value) - &start;
            region.assume(Fraction::one() - &share, end.strict);
            region.assume(&stride * &direction, *strict || end.strict);
        }
        let value = start + stride * share;
        let others = self.constraints.iter().enumerate().filter(|(other, _)| *other != k);
        for (_, (function, strict)) in others {
            region.assume(function.substitute(symbol, &value)?, *strict);
        }
        if let Some(end) = behind {
            let kept = (&value - Fraction::from(end.value)) * direction;
            let plain = Self { ranges: region.ranges.clone(), constraints: Vec::new() };
            if plain.sign(&kept) != Sign::Positive {
                region.assume(kept, end.strict);
            }
        }
        Some((region, value))
    }
}
