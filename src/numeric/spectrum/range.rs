//! Stability as `lambda` varies.

use super::{Effort, Growth, NEUTRAL, SpectrumDoubt, SpectrumVerdict, measure, wall};
use crate::algebra::{Budget, Rational, float};
use crate::numeric::RunError;
use crate::numeric::nearest::value;
use crate::scheme::ramp::EndlessRamp;
use crate::scheme::{NeedsMethod, Scheme};
use crate::support::Arrange;

/// Growth in a step below this is near enough to the threshold to be fading through it.
const WEAK: f64 = 10.0 * NEUTRAL;
/// At twice a true limit on `lambda`, a mode grows by more than this in a step.
const EARNEST: f64 = 1e-5;
/// A stencil that reads further makes a measurement slow.
const WIDE_REACH: i32 = 16;
const OVER_BUDGET: RunError = RunError::OverBudget { what: "the search over `lambda`" };

/// An interval of stable `lambda`. Ends have three decimals, or three digits if they are below 0.1, and are rounded
/// inwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StableWindow {
    /// 0 if the smallest value tried is stable.
    pub from: f64,
    /// `None` if the largest value tried is.
    pub to: Option<f64>,
}

/// What a scan of `lambda` found.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StableRange {
    /// In rising order.
    pub windows: Vec<StableWindow>,
    /// Intervals in which no growth shows, but at an end of which it only fades below what can be measured.
    /// That end is no limit, so they are not among the windows.
    pub fading: Vec<StableWindow>,
    /// The largest value tried.
    pub tried: f64,
    /// The values tried at which the measurement could not tell, in rising order.
    pub unclear: Vec<(f64, SpectrumDoubt)>,
    /// The least value tried at which the step grows or is not defined.
    pub first_unstable: Option<f64>,
}

impl StableRange {
    /// Whether the step grows, or is not defined, at every value tried.
    pub fn is_never_stable(&self) -> bool {
        self.windows.is_empty() && self.fading.is_empty() && self.unclear.is_empty()
    }

    /// The window that starts at 0.
    pub fn first(&self) -> Option<StableWindow> {
        self.windows.first().copied().filter(|window| window.from == 0.0)
    }

    /// Where that window ends, as far as was tried; 0 if there is none.
    pub fn end(&self) -> f64 {
        self.first().map_or(0.0, |window| window.to.unwrap_or(self.tried))
    }
}

/// The scheme at a value of `lambda`, or `None` where it is not defined.
type SchemeAt<'a> = &'a (dyn Fn(Rational) -> Option<Scheme> + Sync);

/// What becomes of a measurement: a proof may settle one that is unclear.
type Settle<'a> = &'a (dyn Fn(Growth, &Scheme) -> Growth + Sync);

/// What is measured there.
type GrowthAt<'a> = &'a (dyn Fn(Rational, Effort) -> Result<Option<Growth>, RunError> + Sync);

/// `lambda` is `count/10^digits`.
fn decimal(count: u64, digits: usize) -> Rational {
    Rational::from(count) / Rational::from(10).pow(digits as _)
}

fn decimal_float(count: u64, digits: usize) -> f64 {
    float(&decimal(count, digits))
}

/// `None` where the scheme is not defined or its implicit system is singular.
fn growth(scheme: Option<&Scheme>, effort: Effort) -> Result<Option<Growth>, RunError> {
    match scheme.map(|scheme| measure(scheme, effort)).transpose() {
        Err(RunError::Singular { .. } | RunError::OutOfRange) => Ok(None),
        growth => growth,
    }
}

struct RangeSearch<'a> {
    growth_at: GrowthAt<'a>,
    /// It pays for the scheme's weights at each value too.
    budget: Budget,
    /// Each value tried, with its verdict.
    trials: Vec<(f64, Option<SpectrumVerdict>)>,
    windows: Vec<StableWindow>,
    fading: Vec<StableWindow>,
}

impl RangeSearch<'_> {
    fn growth(&mut self, count: u64, digits: usize, effort: Effort) -> Result<Option<Growth>, RunError> {
        self.budget.run(|| (self.growth_at)(decimal(count, digits), effort)).map_err(|_| OVER_BUDGET)?
    }

    fn are_stable(&mut self, counts: &[u64], digits: usize) -> Result<Vec<bool>, RunError> {
        let decide = |&count: &u64| -> Result<_, RunError> {
            Ok((self.growth_at)(decimal(count, digits), Effort::Decide)?.map(|growth| growth.verdict))
        };
        let verdicts = self.budget.run_each(counts, decide).map_err(|_| OVER_BUDGET)?;
        let verdicts = verdicts.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.trials.extend(counts.iter().map(|&count| decimal_float(count, digits)).zip(verdicts.iter().copied()));
        Ok(verdicts.into_iter().map(|verdict| verdict == Some(SpectrumVerdict::Stable)).collect())
    }

    fn is_stable(&mut self, count: u64, digits: usize) -> Result<bool, RunError> {
        Ok(self.are_stable(&[count], digits)? == [true])
    }

    /// The stable count that is next to an unstable one, between the two given. Limits tend to be round numbers,
    /// so the neighbour of the stable one is tried first.
    fn bisect(&mut self, mut stable: u64, mut unstable: u64, digits: usize) -> Result<u64, RunError> {
        let mut next = if stable < unstable { stable + 1 } else { stable - 1 };
        while stable.abs_diff(unstable) > 1 {
            *if self.is_stable(next, digits)? { &mut stable } else { &mut unstable } = next;
            next = stable.midpoint(unstable);
        }
        Ok(stable)
    }

    /// Whether growth only fades at a window's end, which is left in this direction. Growth that sets in there is
    /// at least four times as large four counts out as one count out, unless it is strong at once.
    fn fades(&mut self, end: u64, direction: i64, digits: usize) -> Result<bool, RunError> {
        let mut out = |counts: i64, effort| self.growth(end.saturating_add_signed(counts * direction), digits, effort);
        let is_weak = |found: &Growth| found.excess > 0.0 && found.excess < WEAK;
        let Some(next) = out(1, Effort::Rough)?.filter(is_weak) else {
            return Ok(false);
        };
        let is_alike = |further: Growth| further.excess > 0.0 && further.excess < 3.0 * next.excess;
        let is_gradual = out(4, Effort::Rough)?
            .is_some_and(|further| further.verdict == SpectrumVerdict::Stable || is_alike(further));
        // It can also set in on the phases of the scan, and yet go on well inside on others.
        Ok(is_gradual || out(-10, Effort::Full)?.as_ref().is_some_and(is_weak))
    }

    /// Adds a window that ends below 0.1. It can be as small as the smallest cell.
    fn add_small_window(&mut self, smallest: f64) -> Result<(), RunError> {
        for digits in (4..40).take_while(|&digits| decimal_float(100, digits) >= smallest / 1000.0) {
            if self.is_stable(100, digits)? {
                let count = self.bisect(100, 1000, digits)?;
                let window = StableWindow { from: 0.0, to: Some(decimal_float(count, digits)) };
                if self.fades(count, 1, digits)? {
                    self.fading.push(window);
                    break;
                }
                // Powers that grow with `lambda` times the steps fade too. Past a true limit a mode grows in earnest.
                let beyond = self.growth(2 * count, digits, Effort::Rough)?.map(|growth| growth.verdict);
                let sharp = beyond.is_none_or(
                    |verdict| matches!(verdict, SpectrumVerdict::Grows { factor, .. } if factor > 1.0 + EARNEST),
                );
                self.windows.extend(sharp.then_some(window));
                break;
            }
        }
        Ok(())
    }
}

/// Whether the irregular cells read so far that a scan can afford only a few values.
pub(crate) fn is_slow_to_measure(scheme: &Scheme) -> bool {
    scheme.near.values().any(|update| update.reach() > WIDE_REACH)
}

/// The stable `lambda` up to `up_to`: a scan at 0.01, in steps of 0.1 up to 1 and in wider ones after,
/// and a bisection wherever the verdict changes. Closures often have further windows, so with ends the steps are
/// shorter.
pub(crate) fn stable_windows(
    scheme_at: SchemeAt,
    settle: Settle,
    up_to: f64,
    budget: Budget,
) -> Result<StableRange, RunError> {
    let sample = [1, 7].into_iter().find_map(|tenths| scheme_at(decimal(tenths, 1)));
    let smallest = || {
        let widths = scheme_at(decimal(1, 1)).map(|scheme| scheme.widths).unwrap_or_default();
        widths.values().filter_map(|width| value(width).ok()).fold(1.0, f64::min)
    };
    let steps = match sample {
        Some(scheme) if is_slow_to_measure(&scheme) => (200, 250),
        Some(scheme) if scheme.is_bounded() => (50, 50),
        _ => (100, 250),
    };
    let growth_at = |lambda, effort| {
        let scheme = scheme_at(lambda);
        Ok(growth(scheme.as_ref(), effort)?.zip(scheme).map(|(found, scheme)| settle(found, &scheme)))
    };
    scan(&growth_at, up_to, steps, &smallest, budget)
}

/// The same on the endless ramp, whose smallest cell has this volume.
pub(crate) fn wall_windows(
    ramp_at: &(dyn Fn(Rational) -> Option<EndlessRamp> + Sync),
    up_to: f64,
    smallest: f64,
) -> Result<StableRange, RunError> {
    let growth_at = |lambda, effort| {
        let ramp = ramp_at(lambda).filter(|ramp| !matches!(wall::undetermined_on_wall(&ramp.strip), Ok(Some(_))));
        let strip = ramp
            .as_ref()
            .map(|ramp| ramp.dynamics().map_err(|_| RunError::NeedsMethod(NeedsMethod::CflLimit)))
            .transpose()?;
        strip.map(|strip| Ok(wall::measure(&strip, effort)?.growth)).transpose()
    };
    scan(&growth_at, up_to, (100, 250), &|| smallest, wall::WALL_BUDGET)
}

/// The steps, in thousandths, are `first` up to 1, and `later` up to 2, after which they widen.
fn scan(
    growth_at: GrowthAt,
    up_to: f64,
    (first, later): (u64, u64),
    smallest: &dyn Fn() -> f64,
    budget: Budget,
) -> Result<StableRange, RunError> {
    let mut search = RangeSearch { growth_at, budget, trials: Vec::new(), windows: Vec::new(), fading: Vec::new() };
    let last = (up_to.clamp(0.1, 1e6) * 1000.0).round() as u64;
    let next = |&count: &u64| Some(count + if count < 1000 { first } else { later << (count / 1000).ilog2() });
    let steps = std::iter::successors(Some(100), next).take_while(|&count| count < last);
    let grid: Vec<u64> = [10].into_iter().chain(steps).chain([last]).collect();
    let mut stable = search.are_stable(&grid, 3)?;

    if stable[..2] != [true, true] {
        stable[0] = false;
        search.add_small_window(smallest())?;
    }
    for start in (0..grid.len()).filter(|&k| stable[k] && (k == 0 || !stable[k - 1])) {
        let from = if start == 0 { 0 } else { search.bisect(grid[start], grid[start - 1], 3)? };
        let end = (start..grid.len()).find(|&k| !stable[k]);
        let to = end.map(|end| search.bisect(grid[end - 1], grid[end], 3)).transpose()?;
        let fades = (from > 0 && search.fades(from, -1, 3)?) || to.map_or(Ok(false), |to| search.fades(to, 1, 3))?;
        let windows = if fades { &mut search.fading } else { &mut search.windows };
        windows.push(StableWindow { from: decimal_float(from, 3), to: to.map(|to| decimal_float(to, 3)) });
    }

    search.trials.arrange_by(|a, b| a.0.total_cmp(&b.0));
    search.trials.dedup();
    let unclear = search.trials.iter().filter_map(|&(lambda, verdict)| match verdict {
        Some(SpectrumVerdict::Unclear(doubt)) => Some((lambda, doubt)),
        _ => None,
    });
    let unstable =
        search.trials.iter().find(|(_, verdict)| matches!(verdict, None | Some(SpectrumVerdict::Grows { .. })));
    Ok(StableRange {
        windows: search.windows,
        fading: search.fading,
        tried: decimal_float(last, 3),
        unclear: unclear.collect(),
        first_unstable: unstable.map(|&(lambda, _)| lambda),
    })
}
