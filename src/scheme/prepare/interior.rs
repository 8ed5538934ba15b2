//! Whether a region of parameters has an interior.

use crate::algebra::{Fraction, Point, Rational, Region, Sign, Symbol};
use crate::support::SortedSet;

/// The most inequalities that an elimination may grow to.
const ROWS: usize = 2000;
/// How many of the region's sample points are tried as a way in.
const ENTRANCES: usize = 8;

/// A function that is positive, if strict, or else non-negative.
type SignCondition = (Fraction, bool);

pub(super) enum RegionShape {
    Thick,
    /// On the whole region this symbol has this value, in the others.
    Pinned(Symbol, Fraction),
    MayBeThin,
    NoPointFound,
}

fn region(conditions: &[SignCondition], all_strict: bool) -> Region {
    let mut region = Region::default();
    conditions.iter().for_each(|(function, strict)| region.assume(function.clone(), *strict || all_strict));
    region
}

/// Points of the region: `start` if it is one, and then samples.
fn points(conditions: &[SignCondition], start: &Point, all_strict: bool) -> impl Iterator<Item = Point> {
    let symbols: SortedSet<Symbol> = conditions.iter().flat_map(|(function, _)| function.symbols()).collect();
    let (symbols, region) = (Vec::from_iter(symbols), region(conditions, all_strict));
    let is_inside = symbols.iter().all(|symbol| start.contains_key(symbol)) && region.contains(start);
    let samples = std::iter::once_with(move || region.samples(&symbols)).flatten();
    is_inside.then(|| start.clone()).into_iter().chain(samples)
}

/// Whether some point meets every condition strictly. `start` is a likely one, or one on the border.
pub(super) fn has_interior(conditions: &[SignCondition], start: &Point) -> bool {
    points(conditions, start, true).next().is_some()
        || points(conditions, start, false).take(ENTRANCES).any(|point| leads_inside(conditions, &point))
}

/// Whether some direction d from a point of the region has `∇g·d > 0` for each condition g that is zero there.
/// Fourier-Motzkin elimination decides that: the system has a solution if no row `0 > 0` is left.
fn leads_inside(conditions: &[SignCondition], point: &Point) -> bool {
    let active = conditions.iter().filter(|(function, _)| function.at(point).is_none_or(|value| value.is_zero()));
    let gradient =
        |(function, _): &SignCondition| point.keys().map(|&symbol| function.derivative(symbol).at(point)).collect();
    let Some(mut rows) = active.map(gradient).collect::<Option<Vec<Vec<Fraction>>>>() else {
        return false;
    };
    for k in 0..point.len() {
        let (kept, others): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row[k].is_zero());
        let (rising, falling): (Vec<_>, Vec<_>) = others.into_iter().partition(|row| row[k] > Fraction::zero());
        if kept.len() + rising.len() * falling.len() > ROWS {
            return false;
        }
        rows = kept;
        for (up, down) in rising.iter().flat_map(|up| falling.iter().map(move |down| (up, down))) {
            rows.push(up.iter().zip(down).map(|(a, b)| b * &up[k] - a * &down[k]).collect());
        }
    }
    rows.is_empty()
}

/// The last symbol that `function = 0` can be solved for on the whole region, with its value.
fn solved(function: &Fraction, region: &Region) -> Option<(Symbol, Fraction)> {
    let numerator = function.numerator();
    numerator.symbols().into_iter().rev().find_map(|symbol| {
        let coefficients = numerator.coefficients(symbol)?;
        let (degree, [.., next, leading]) = (coefficients.len() - 1, &coefficients[..]) else { return None };
        // The only root of `a*(x - r)^n` is `r`, which is `-next/(n*leading)`.
        let root = (-next).checked_div(&(leading * Fraction::from(Rational::from(degree))))?;
        let power = (Fraction::symbol(symbol) - &root).pow(degree as i32)?;
        (leading * power == numerator && region.sign(leading).is_strict()).then_some((symbol, root))
    })
}

pub(super) fn shape(conditions: &[SignCondition], start: &Point) -> RegionShape {
    if has_interior(conditions, start) {
        return RegionShape::Thick;
    }
    let region = region(conditions, false);
    let weak = conditions.iter().filter(|(_, strict)| !strict).map(|(function, _)| function);
    let mut vanishing = weak.filter(|function| matches!(region.sign(function), Sign::Zero | Sign::NonPositive));
    match vanishing.find_map(|function| solved(function, &region)) {
        Some((symbol, value)) => RegionShape::Pinned(symbol, value),
        None if points(conditions, start, false).next().is_some() => RegionShape::MayBeThin,
        None => RegionShape::NoPointFound,
    }
}
