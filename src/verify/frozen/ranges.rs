//! The ranges over which values are frozen: what `assume` admits, or else what runs meet.

use crate::algebra::{Bound, Fraction, Point, Rational, Sign, Symbol, budgeted};
use crate::exact::{Order, OrderAnalysis, frozen_order};
use crate::numeric::{Profile, value_ranges};
use crate::scheme::{Frozen, FrozenRange, NotFrozen, RangeSource, Regime, Scheme};
use crate::support::Arrange;
use crate::verify::error::{Answer, Obstacle};
use dashu_base::Abs;

/// An end that a range leaves out is sampled this share of its length inside.
const INSIDE: u32 = 1000;
/// The largest denominator of a simple fraction.
const SIMPLE: u32 = 100;

/// Which frozen values may be kept to those of runs, where `assume` does not speak of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Narrowing {
    Coefficients,
    AlsoSolution,
}

/// The ranges for a scheme at its parameters' values.
pub(crate) struct FrozenRanges<'a> {
    fixed: &'a Scheme,
    /// For the solution and each coefficient, rounded outwards.
    of_runs: Answer<Vec<(Symbol, [Rational; 2])>>,
}

/// An end that is within round-off of a simple fraction is that fraction. Any other is rounded to so many digits.
fn rounded_outwards([low, high]: [f64; 2], digits: i32) -> Option<[Rational; 2]> {
    let size = low.abs().max(high.abs()).max(1e-100);
    let places = digits - 1 - libm::log10(size).floor() as i32;
    let (scale, unit) = (10_f64.powi(places), Rational::from(10).pow(-places as isize));
    let rounded = |end: f64, outwards: f64| {
        let is_whole = |multiple: f64| (multiple - multiple.round()).abs() < 1e-9 * size && size < 1e3;
        match (1..=SIMPLE).find(|&below| is_whole(end * f64::from(below))) {
            Some(below) => Some(Rational::from((end * f64::from(below)).round() as i64) / Rational::from(below)),
            None => outwards.is_finite().then(|| Rational::from(outwards as i64) * &unit),
        }
    };
    Some([rounded(low, (low * scale + 1e-6).floor())?, rounded(high, (high * scale - 1e-6).ceil())?])
}

/// The factor of `lambda` in the number that decides stability: the speed, or with `dt ~ h²` the diffusivity.
pub(super) fn leading_factor(scheme: &Scheme) -> Fraction {
    let Some(varying) = scheme.equation.varying() else { return Fraction::one() };
    let factor = match scheme.equation.regime() {
        Regime::Hyperbolic | Regime::Sources => varying.speed(),
        Regime::Parabolic | Regime::Stiff => varying.diffusivity(),
    };
    factor * scheme.equation.time_unit()
}

/// The frozen values at a point, by name.
pub(crate) fn frozen_values(range: &FrozenRange, point: &Point) -> Vec<(String, Fraction)> {
    let named = |symbol: &Symbol| Some((range.names.name(*symbol).to_owned(), point.get(symbol)?.clone().into()));
    range.frozen.iter().filter_map(named).collect()
}

/// A grid on a bounded range, with its ends. The largest speed comes first.
pub(super) fn samples(fixed: &Scheme, range: &FrozenRange) -> Vec<Point> {
    let region = range.admitted();
    let parts: u32 = match range.frozen.len() {
        1 => 4,
        2 => 2,
        _ => 1,
    };
    let mut points = vec![range.typical.clone()];
    for &symbol in range.frozen.iter().take(4) {
        let bounds = region.bounds(symbol);
        let Some((low, high)) = bounds.lower.zip(bounds.upper) else { continue };
        let length = &high.value - &low.value;
        let margin = |end: &Bound| if end.strict { &length / Rational::from(INSIDE) } else { Rational::ZERO };
        let inner = (1..parts).map(|k| &low.value + &length * Rational::from(k) / Rational::from(parts));
        let mut values =
            Vec::from_iter([&high.value - margin(&high), &low.value + margin(&low)].into_iter().chain(inner));
        values.dedup();
        let with =
            |point: &Point, value: &Rational| point.clone().into_iter().chain([(symbol, value.clone())]).collect();
        points = points.iter().flat_map(|point| values.iter().map(move |value| with(point, value))).collect();
    }
    points.retain(|point| region.contains(point));
    let factor = leading_factor(fixed);
    points.arrange_by_key(|point| -factor.at(point).and_then(|value| value.approximate()).unwrap_or_default().abs());
    points
}

impl<'a> FrozenRanges<'a> {
    pub fn new(fixed: &'a Scheme, profile: &Profile) -> Self {
        let of_runs = || {
            let symbols = fixed.equation.varying().ok_or(NotFrozen::NothingToFreeze)?.symbols();
            // The solution comes first. Its range is only an estimate.
            let ranges = value_ranges(fixed, profile)?.into_iter().enumerate();
            let rounded = ranges.map(|(k, (_, ends))| rounded_outwards(ends, if k == 0 { 3 } else { 5 }));
            let rounded = rounded.collect::<Option<Vec<_>>>().ok_or(NotFrozen::EmptyRange)?;
            Ok(symbols.into_iter().zip(rounded).collect())
        };
        FrozenRanges { fixed, of_runs: of_runs() }
    }

    /// All that the file admits. `scheme` may have symbols for parameters.
    pub fn assumed(&self, scheme: &Scheme) -> Answer<FrozenRange> {
        let mut range = FrozenRange::assumed(scheme).ok_or(NotFrozen::NothingToFreeze)?;
        for (symbol, [low, high]) in self.of_runs.iter().flatten() {
            let third = (high - low) / Rational::from(3);
            range.typical.insert(*symbol, Rational::simplest_in(low + &third, high - &third));
        }
        Ok(range)
    }

    /// With the range of runs for the frozen values that `wanted` picks.
    fn narrowed(&self, mut range: FrozenRange, wanted: impl Fn(Symbol) -> bool) -> Answer<FrozenRange> {
        for symbol in range.frozen.clone().into_iter().filter(|&symbol| wanted(symbol)) {
            let of_runs = self.of_runs.as_ref().map_err(|obstacle| {
                let name = range.names.name(symbol);
                Obstacle::other(format!(
                    "no range is known for the frozen value, since {obstacle}; give one, as in `assume 1/2 < {name} < 2`"
                ))
            })?;
            of_runs.iter().filter(|(of, _)| *of == symbol).for_each(|(_, ends)| range.keep_to_runs(symbol, ends));
        }
        Ok(range)
    }

    /// The range of runs; or, if that is not known, the one that `assume` bounds.
    pub fn of_runs_or_bounded(&self) -> Answer<FrozenRange> {
        self.narrowed(self.assumed(self.fixed)?, |_| true).or_else(|_| self.bounded())
    }

    /// For a question at the parameters' values: what `assume` bounds on both sides, and else the range of runs.
    pub fn bounded(&self) -> Answer<FrozenRange> {
        let range = self.assumed(self.fixed)?;
        let region = range.admitted();
        self.narrowed(range, |symbol| region.bounds(symbol).lower.is_none() || region.bounds(symbol).upper.is_none())
    }

    /// From the widest to the narrowest. A value that `assume` speaks of keeps the range that it gives.
    pub fn narrowing(&self, scheme: &Scheme, narrowing: Narrowing) -> Answer<Vec<FrozenRange>> {
        let (assumed, varying) = (self.assumed(scheme)?, scheme.equation.varying().ok_or(NotFrozen::NothingToFreeze)?);
        let is_free = |symbol: Symbol| assumed.conditions.iter().all(|(function, _)| !function.contains(symbol));
        let solution = varying.solution();
        let mut ranges = vec![assumed.clone()];
        ranges.extend(self.towards_runs(&assumed, varying.speed(), |symbol| is_free(symbol) && symbol != solution)?);
        if narrowing == Narrowing::AlsoSolution && assumed.frozen.contains(&solution) && is_free(solution) {
            let narrower = self.towards_runs(&assumed, varying.speed(), is_free)?.into_iter();
            ranges.extend(narrower.map(|range| FrozenRange { narrows_solution: true, ..range }));
        }
        Ok(ranges)
    }

    /// The range on which the speed has the sign that it has in runs, and then that of the runs, for the values picked.
    fn towards_runs(
        &self,
        assumed: &FrozenRange,
        speed: Fraction,
        is_picked: impl Fn(Symbol) -> bool,
    ) -> Answer<Vec<FrozenRange>> {
        let of_runs = self.narrowed(assumed.clone(), &is_picked).ok();
        let Some(of_runs) = of_runs.filter(|range| range.source == RangeSource::Runs) else { return Ok(Vec::new()) };
        let at_values = self.fixed.equation.varying().map(|varying| varying.speed()).unwrap_or_default();
        let sign = budgeted(|| of_runs.region(&self.fixed.parameters.region).sign(&at_values))?;
        if !sign.is_strict() || !assumed.frozen.iter().any(|&symbol| is_picked(symbol) && speed.contains(symbol)) {
            return Ok(vec![of_runs]);
        }
        let positive = if sign == Sign::Positive { speed } else { -speed };
        Ok(vec![FrozenRange { source: RangeSource::SignOfSpeed, ..assumed.where_positive(positive) }, of_runs])
    }

    /// The frozen values at which the speed is greatest.
    pub fn fastest(&self, range: &FrozenRange) -> Answer<Point> {
        Ok(samples(self.fixed, range).into_iter().next().ok_or(NotFrozen::EmptyRange)?)
    }

    /// The least whole number above the CFL numbers of runs. As `lambda ≤ 1` does for a linear scheme, it keeps the search
    /// for a correction from values at which no one would use the scheme.
    fn cfl_bound(&self, scheme: &Scheme) -> Option<(Fraction, u32)> {
        let needs_correction = !scheme.is_uniform() || scheme.components.len() > 1;
        let factor = Some(leading_factor(scheme)).filter(|_| needs_correction && !scheme.is_semi_discrete())?;
        let fastest = self.of_runs_or_bounded().and_then(|range| self.fastest(&range)).ok();
        let largest = fastest.and_then(|point| (leading_factor(self.fixed) * &self.fixed.lambda).at(&point)?.float());
        let is_frozen = scheme.equation.varying()?.holds_values(&factor);
        is_frozen.then(|| (factor * &scheme.lambda, (largest.unwrap_or(0.0).abs().min(1e6) as u32) + 1))
    }

    /// The orders on the widest range on which most of them are decided.
    /// `rates` are those behind the scheme, if it is a Runge-Kutta method.
    pub fn order(&self, scheme: &Scheme, rates: Option<&Scheme>, narrowing: Narrowing) -> Answer<OrderAnalysis> {
        let cfl_below = budgeted(|| self.cfl_bound(scheme))?;
        let decided = |found: &Answer<OrderAnalysis>| {
            let is_decided = |order: Order| order.bounds().0 == order.bounds().1;
            found.as_ref().ok().map(|analysis| analysis.lap.each_ref().map(|proved| is_decided(proved.order)))
        };
        let mut best = Err(NotFrozen::EmptyRange.into());
        for (rung, range) in self.narrowing(scheme, narrowing)?.into_iter().enumerate() {
            let range = FrozenRange { cfl_below: cfl_below.clone(), ..range };
            let analyse = || {
                let (scheme, rates) =
                    (scheme.assuming(&range), rates.and_then(|rates| Frozen::new(rates, range.clone()).ok()));
                Ok(frozen_order(&Frozen::new(&scheme, range)?, rates.as_ref())?)
            };
            let found = budgeted(analyse).unwrap_or(Err(Obstacle::OverBudget));
            if rung == 0 || decided(&found) > decided(&best) {
                best = found;
            }
            if decided(&best) == Some([true; 2]) {
                break;
            }
        }
        best
    }
}
