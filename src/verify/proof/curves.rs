//! A branch that is bounded by curves, such as `alpha < lambda`, as boxes in another variable.
//!
//! If each point of the branch has `low ≤ x ≤ high`, where both are functions of the other parameters, then
//! `x = low + (high − low)·t` for some t in `[0, 1]`. The symbol of x then stands for t. A condition that gives no such
//! bound is left aside. The boxes then hold more than the branch, which can lose a proof but cannot make one.

use crate::algebra::{Fraction, Point, Rational, RealAlgebraic, Region, Sign, Symbol};
use crate::exact::energy::EnergyStep;
use crate::scheme::Case;
use crate::support::SortedSet;
use std::cmp::Ordering;

/// How often the other parameters' ranges are cut where two bounds cross.
const MOST_CUTS: usize = 6;

/// A step on a box, with the change of variable that led there.
#[derive(Clone)]
pub(crate) struct Chart {
    pub step: EnergyStep,
    /// A parameter, in terms of the box's symbols.
    pub change: Option<(Symbol, Fraction)>,
    /// The parameters that have one value only.
    pub pinned: Point,
}

impl Chart {
    /// The parameters' values at a point of the box; `None` if they are not rational.
    pub fn parameters_at(&self, point: &Point) -> Option<Point> {
        let mut point: Point = point.clone().into_iter().chain(self.pinned.clone()).collect();
        let Some((symbol, function)) = &self.change else { return Some(point) };
        for other in function.symbols() {
            let range = self.step.region.bounds(other);
            point.entry(other).or_insert((range.lower?.value + range.upper?.value) / Rational::from(2));
        }
        let value = function.at(&point)?.constant()?;
        point.insert(*symbol, value);
        Some(point)
    }
}

/// A bound on x, which is a function of the other parameters.
#[derive(Clone)]
struct BoundingCurve {
    function: Fraction,
    strict: bool,
}

/// The lower and the upper bounds on x that the case gives. An equation gives one of each.
fn curves(case: &Case, x: Symbol, region: &Region) -> [Vec<BoundingCurve>; 2] {
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for (function, sign) in case {
        let powers = function.numerator().coefficients(x).unwrap_or_default();
        let [offset, slope] = &powers[..] else { continue };
        let side = match (region.sign(slope), region.sign(&function.denominator())) {
            (Sign::Positive, Sign::Positive) | (Sign::Negative, Sign::Negative) => *sign,
            (Sign::Positive, Sign::Negative) | (Sign::Negative, Sign::Positive) => sign.reverse(),
            _ => continue,
        };
        let Some(function) = (-offset).checked_div(slope) else { continue };
        let curve = BoundingCurve { function, strict: side != Ordering::Equal };
        lower.extend(side.is_ge().then(|| curve.clone()));
        upper.extend(side.is_le().then_some(curve));
    }
    [lower, upper]
}

/// The region, cut so that no two of the functions cross within a part. `None` if rational cuts do not achieve that.
fn without_crossings(region: Region, functions: &[&Fraction], cuts: usize) -> Option<Vec<Region>> {
    let mut gaps = functions.iter().enumerate().flat_map(|(k, a)| functions[..k].iter().map(move |b| *a - *b));
    let Some(gap) = gaps.find(|gap| region.sign(gap) == Sign::Unknown) else { return Some(vec![region]) };
    let ([symbol], 1..) = (&gap.symbols()[..], cuts) else { return None };
    let range = region.bounds(*symbol);
    let (low, high) = (range.lower?.value, range.upper?.value);
    let roots = RealAlgebraic::roots(&gap.numerator(), *symbol);
    let root = roots.iter().filter_map(|root| root.simplified().rational()).find(|root| low < *root && *root < high)?;
    let above = Fraction::symbol(*symbol) - Fraction::from(root);
    let mut parts = Vec::new();
    for side in [-&above, above] {
        let mut part = region.clone();
        part.assume(side, false);
        parts.extend(without_crossings(part, functions, cuts - 1)?);
    }
    Some(parts)
}

/// The bound that lies furthest in a direction, and of equal ones a strict one. Any choice would be sound.
fn tightest<'a>(curves: &'a [BoundingCurve], region: &Region, direction: &Fraction) -> Option<&'a BoundingCurve> {
    curves.iter().reduce(|best, curve| match region.sign(&((&curve.function - &best.function) * direction)) {
        Sign::Positive | Sign::NonNegative => curve,
        Sign::Zero if curve.strict => curve,
        _ => best,
    })
}

/// The chart for the points with x between two curves, and the other parameters in the region. The inner `None` says that
/// there is no such point.
fn between(
    step: &EnergyStep,
    x: Symbol,
    mut region: Region,
    [low, high]: [&BoundingCurve; 2],
) -> Option<Option<Chart>> {
    let (width, strict) = (&high.function - &low.function, low.strict || high.strict);
    match region.sign(&width) {
        Sign::Negative => return Some(None),
        Sign::Zero | Sign::NonPositive if strict => return Some(None),
        _ => region.assume(width.clone(), strict),
    }
    let pinned = region.pinned();
    let (start, width) = (low.function.partly_at(&pinned)?, width.partly_at(&pinned)?);
    let t = Fraction::symbol(x);
    region.assume(t.clone(), low.strict);
    region.assume(Fraction::one() - &t, high.strict);
    let function = start + width * t;
    let step = step.with_weights(|weight| weight.partly_at(&pinned)?.substitute(x, &function))?;
    Some(Some(Chart { step: EnergyStep { region, ..step }, change: Some((x, function)), pinned }))
}

fn charts_along(step: &EnergyStep, x: Symbol, [mut lower, mut upper]: [Vec<BoundingCurve>; 2]) -> Option<Vec<Chart>> {
    let range = step.region.bounds(x);
    for (curves, end) in [(&mut lower, range.lower?), (&mut upper, range.upper?)] {
        curves.push(BoundingCurve { function: end.value.into(), strict: end.strict });
    }
    let functions: Vec<&Fraction> = lower.iter().chain(&upper).map(|curve| &curve.function).collect();
    let mut charts = Vec::new();
    for part in without_crossings(step.region.hull().without(x), &functions, MOST_CUTS)? {
        let ends = [tightest(&lower, &part, &Fraction::one())?, tightest(&upper, &part, &-Fraction::one())?];
        charts.extend(between(step, x, part, ends)?);
    }
    Some(charts)
}

/// Boxes that between them hold every point of the step's region at which the case occurs.
pub(crate) fn charts(step: &EnergyStep, case: &Case) -> Vec<Chart> {
    let (hull, symbols) = (step.region.hull(), case.iter().flat_map(|(function, _)| function.symbols()));
    let choices = symbols.collect::<SortedSet<_>>().into_iter().map(|x| (x, curves(case, x, &hull)));
    let count = |[lower, upper]: &[Vec<BoundingCurve>; 2]| lower.len() + upper.len();
    // Of equal choices this takes the last, and so leaves `lambda` as it is.
    let best = choices.filter(|(_, curves)| count(curves) > 0).max_by_key(|(_, curves)| count(curves));
    best.and_then(|(x, curves)| charts_along(step, x, curves))
        .unwrap_or_else(|| vec![Chart { step: step.clone(), change: None, pinned: Point::new() }])
}
