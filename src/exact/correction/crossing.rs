//! The pieces of the parameters' range within which no far root crosses the unit circle.
//!
//! A root of `f` on the circle is one of the reverse of `f` too, so their resultant vanishes there.
//! A factor of it in one symbol cuts the range at its roots. The zeros of a square-free factor
//! that keeps its sign cut nothing.

use super::far::{divide, monic};
use crate::algebra::{Bounds, Fraction, Point, Rational, RealAlgebraic, Region, Sign, Symbol, exhausted};
use crate::exact::mesh::symbols_in;
use std::collections::BTreeMap;

/// Each piece costs an enclosure.
const MAX_PIECES: usize = 24;

/// A factor with fewer terms was not too much work to split, and so is square-free.
const SHORT: usize = 16;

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
    cuts.sort();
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

/// For each piece, values of the symbols that are cut; any values of the others lie in it.
/// `None` if the pieces are not known.
pub(super) fn pieces(core: &[Fraction], region: &Region) -> Option<Vec<Point>> {
    let resultant = match reverse_resultant(core)? {
        Ok(resultant) => resultant,
        // Roots that do not move cross nothing.
        Err(common) if symbols_in(&common).is_empty() => reverse_resultant(&divide(core, &common)?.0)?.ok()?,
        Err(_) => return None,
    };
    let hull = hull(region, &symbols_in(core));
    let critical = core.iter().map(Fraction::denominator).chain([resultant]);
    let mut cuts: BTreeMap<Symbol, Vec<RealAlgebraic>> = BTreeMap::new();
    for (factor, _) in critical.flat_map(|fraction| fraction.factors().1) {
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
