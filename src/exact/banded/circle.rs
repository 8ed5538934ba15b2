//! Where in the parameters' range a polynomial has a root on the unit circle.
//!
//! Its squared modulus there is a polynomial in `cos θ`, whose sign may settle it. Otherwise: a root of `f`
//! on the circle is one of the reverse of `f` too, so their resultant vanishes. A factor of that in one symbol
//! cuts the range at its roots. The zeros of a square-free factor that keeps its sign cut nothing.

use super::polynomial::{SHIFT, divide, factors, from_coefficients, laurent, monic};
use crate::algebra::{
    Bounds, DEFAULT_WORK, Fraction, Point, Rational, RealAlgebraic, Region, Sign, Symbol, ZeroSet, exhausted,
};
use crate::exact::mesh::symbols_in;
use crate::exact::work::within;
use crate::support::{Arrange, SortedMap};

/// Each piece costs an enclosure.
const MAX_PIECES: usize = 24;

/// A factor with fewer terms was not too much work to split, and so is square-free.
const SHORT: usize = 16;

/// `a_0 + 2 Σ a_k cos kθ` as a polynomial in [`SHIFT`], which here stands for `cos θ`.
pub(in crate::exact) fn in_cosine(half: &[Fraction]) -> Fraction {
    let doubled = Fraction::symbol(SHIFT) * Fraction::integer(2);
    let (mut before, mut current) = (Fraction::integer(2), doubled.clone());
    let mut sum = half.first().cloned().unwrap_or_default();
    for coefficient in half.iter().skip(1) {
        sum += coefficient * &current;
        (current, before) = (&doubled * &current - before, current);
    }
    sum
}

/// Whether a polynomial in `cos θ` is shown to have no zero; θ = 0 and θ = π count if `with_ends`.
pub(in crate::exact) fn keeps_sign(polynomial: &Fraction, region: &Region, with_ends: bool) -> bool {
    let mut region = region.clone();
    for sign in [1, -1] {
        region.assume(Fraction::one() + Fraction::symbol(SHIFT) * Fraction::integer(sign), !with_ends);
    }
    within(DEFAULT_WORK / 4, || Some(region.sign(polynomial))).is_some_and(Sign::is_strict)
}

/// Whether `f` is shown to have no root on the circle, anywhere in the region.
fn avoids_circle(f: &[Fraction], region: &Region) -> bool {
    let correlation: Vec<Fraction> = (0..f.len()).map(|k| Fraction::dot(f.iter().zip(&f[k..]))).collect();
    keeps_sign(&in_cosine(&correlation), region, true)
}

/// The values off which a Laurent polynomial has no root on the circle. `None` if they are not known, or are many.
pub(in crate::exact) fn exceptions(function: &Fraction, region: &Region) -> Option<Vec<ZeroSet>> {
    let mut zeros = (!function.is_zero()).then(Vec::new)?;
    for (factor, _) in factors(function) {
        match &factor[..] {
            [alone] => zeros.extend(region.zeros(alone)),
            _ if avoids_circle(&factor, region) => {}
            _ if symbols_in(&factor).is_empty() => return None,
            _ => zeros.extend(region.zeros(&reverse_resultant(&factor)?.ok()?)),
        }
    }
    Some(zeros)
}

/// Whether a Laurent polynomial with numbers for coefficients shares no root with its reverse, and so has none
/// on the circle.
pub(in crate::exact) fn has_no_reciprocal_roots(function: &Fraction) -> bool {
    laurent(function).is_some_and(|(_, f)| matches!(reverse_resultant(&f), Some(Ok(_))))
}

/// Euclid's algorithm on `f` and its reverse: their resultant up to sign, or else their common factor.
fn reverse_resultant(f: &[Fraction]) -> Option<Result<Fraction, Vec<Fraction>>> {
    let (mut a, mut b) = (f.to_vec(), f.iter().rev().cloned().collect::<Vec<_>>());
    let mut resultant = Fraction::one();
    while b.len() > 1 && !exhausted() {
        let (_, rest) = divide(&a, &b)?;
        if rest.is_empty() {
            return monic(&b).map(Err);
        }
        resultant = resultant * b.last()?.pow((a.len() - rest.len()) as i32)?;
        (a, b) = (b, rest);
    }
    Some(Ok(resultant * b.first()?.pow(a.len() as i32 - 1)?))
}

/// The box around a region, which is connected even where the region is not.
fn hull(region: &Region, symbols: &[Symbol]) -> Region {
    let mut hull = Region::default();
    for &symbol in symbols {
        let bounds = region.bounds(symbol);
        for (end, sign) in [(bounds.lower, 1), (bounds.upper, -1)] {
            if let Some(end) = end {
                let distance = Fraction::symbol(symbol) - Fraction::from(end.value);
                hull.assume(distance * Fraction::integer(sign), end.strict);
            }
        }
    }
    hull
}

/// A short rational in each of the intervals that the cuts leave of a range.
fn between(mut cuts: Vec<RealAlgebraic>, bounds: Bounds) -> Option<Vec<Rational>> {
    cuts.arrange();
    let lower = bounds.lower.map(|end| end.value).or_else(|| Some(cuts.first()?.approximate() - Rational::ONE))?;
    let upper = bounds
        .upper
        .map(|end| end.value)
        .or_else(|| Some(cuts.last()?.approximate().max(lower.clone()) + Rational::ONE))?;
    cuts.retain(|cut| *cut > lower && *cut < upper);
    cuts.dedup();
    let ends: Vec<RealAlgebraic> = [lower.into()].into_iter().chain(cuts).chain([upper.into()]).collect();
    let inside = |(low, high): (&RealAlgebraic, &RealAlgebraic)| {
        let (from, to) = (low.approximate(), high.approximate());
        let margin = (&to - &from) / Rational::from(3);
        Some(Rational::simplest_in(from + &margin, to - margin)).filter(|value| low < value && high > value)
    };
    ends.iter().zip(&ends[1..]).map(inside).collect()
}

/// The pieces of the range within which no root crosses the circle: for each, values of the symbols that
/// are cut. Any values of the others lie in it. `None` if the pieces are not known.
pub(in crate::exact) fn pieces(core: &[Fraction], region: &Region) -> Option<Vec<Point>> {
    let hull = hull(region, &symbols_in(core));
    let mut critical: Vec<Fraction> = core.iter().map(Fraction::denominator).collect();
    for (factor, _) in factors(&from_coefficients(core)) {
        match &factor[..] {
            [alone] => critical.push(alone.clone()),
            // Roots that do not move cross nothing.
            _ if symbols_in(&factor).is_empty() || avoids_circle(&factor, &hull) => {}
            _ => critical.push(reverse_resultant(&factor)?.ok()?),
        }
    }
    let mut cuts: SortedMap<Symbol, Vec<RealAlgebraic>> = SortedMap::new();
    for (factor, _) in critical.iter().flat_map(|fraction| fraction.factors().1) {
        match (hull.sign(&factor), &factor.symbols()[..]) {
            (Sign::Positive | Sign::Negative, _) => {}
            (Sign::NonNegative | Sign::NonPositive, _) if factor.size() < SHORT => {}
            (_, &[symbol]) => cuts.entry(symbol).or_default().extend(RealAlgebraic::roots(&factor, symbol)),
            _ => return None,
        }
    }
    let mut points = vec![Point::new()];
    for (symbol, cuts) in cuts {
        let values = between(cuts, hull.bounds(symbol))?;
        let extended =
            |point: &Point, value: &Rational| point.clone().into_iter().chain([(symbol, value.clone())]).collect();
        points = points.iter().flat_map(|point| values.iter().map(move |value| extended(point, value))).collect();
        if points.len() > MAX_PIECES {
            return None;
        }
    }
    Some(points)
}

/// A point in each piece at which `is_regular`. While no root crosses the circle, the determinant of an enclosure's
/// finite system is analytic in the parameters; so these points show that it vanishes at special values only.
pub(in crate::exact) fn regular_points(
    core: &[Fraction],
    region: &Region,
    samples: &[Point],
    is_regular: impl Fn(&Point) -> bool,
) -> Option<Vec<Point>> {
    let regular = |piece: &Point| {
        let moved =
            |sample: &Point| sample.iter().chain(piece).map(|(&symbol, value)| (symbol, value.clone())).collect();
        samples.iter().map(moved).find(&is_regular)
    };
    within(DEFAULT_WORK / 2, || pieces(core, region))?.iter().map(regular).collect()
}
