//! The stable range of `lambda` on the mesh, which is measured.

use super::error::Answer;
use super::frozen::{FrozenGrowth, FrozenRanges, frozen_growth};
use super::proof::{MOST_UNKNOWNS, SearchLimits, stable_scheme};
use super::variant::Variant;
use crate::algebra::{Budget, DEFAULT_WORK, Point, Rational, budgeted, spend};
use crate::numeric::{
    Growth, SpectrumDoubt, SpectrumVerdict, StableRange, WHOLE_BUDGET, growth, is_slow_to_measure, stable_windows,
};
use crate::scheme::{CellSet, LAMBDA, Lowering, Scheme, Symbols};

/// The stable range on the mesh is searched up to this `lambda`, or twice the run value.
pub(crate) const LARGEST_LAMBDA: f64 = 4.0;
/// What it takes to evaluate one, beside its arithmetic.
const WORK_OF_A_SUBEXPRESSION: usize = 20;

/// The budget of a scan in which each measurement is slow.
const SLOW_SCAN: Budget = Budget::new(9 * DEFAULT_WORK);

/// The limits on a proof that is to settle a measurement.
const SETTLING: SearchLimits = SearchLimits { unknowns: MOST_UNKNOWNS, budget: Budget::new(DEFAULT_WORK / 2) };

/// A CFL number this near the end of a stable interval lies at that end.
pub(crate) const AT_END: f64 = 0.01;

/// Whether something was seen to grow, if only faintly.
fn is_growth(doubt: SpectrumDoubt) -> bool {
    matches!(doubt, SpectrumDoubt::Faint | SpectrumDoubt::InteriorGrows)
}

impl StableRange {
    /// The least value tried at which anything was seen to grow.
    pub fn first_growth(&self) -> Option<f64> {
        let faint = self.unclear.iter().find(|(_, doubt)| is_growth(*doubt)).map(|(lambda, _)| *lambda);
        faint.into_iter().chain(self.first_unstable).reduce(f64::min)
    }

    /// Whether growth sets in at this upper end of an interval. It may be that the measurement merely cannot tell.
    pub fn is_limit(&self, end: f64) -> bool {
        let is_next = |lambda: f64| end < lambda && lambda < end + AT_END;
        self.first_growth().is_some_and(is_next)
            || !self.unclear.iter().any(|&(lambda, doubt)| is_next(lambda) && !is_growth(doubt))
    }
}

/// At an end an energy settles nothing, since it does not give Kreiss's condition.
fn is_settled(scheme: &Scheme) -> bool {
    !scheme.is_bounded() && stable_scheme(scheme, SETTLING).is_ok()
}

/// The measurement; or, if it saw no growth but could not tell, what a proof of stability makes of it.
pub(super) fn settled(found: Growth, scheme: &Scheme) -> Growth {
    match found.verdict {
        SpectrumVerdict::Unclear(doubt) if !is_growth(doubt) && is_settled(scheme) => {
            let verdict = SpectrumVerdict::Stable;
            Growth {
                verdict,
                rate: found.rate.map(|_| 0.0),
                radius: 1.0,
                is_bound: true,
                excess: 0.0,
                largest_power: None,
                cell: None,
                ..found
            }
        }
        _ => found,
    }
}

/// The usual budget of a scan, unless the scheme needs a larger one to get a limit at all.
pub(super) fn scan_budget(scheme: &Scheme, usual: Budget) -> Budget {
    if is_slow_to_measure(scheme) { SLOW_SCAN } else { usual }
}

pub(crate) fn stable_range(variant: &Variant) -> Answer<StableRange> {
    stable_range_within(variant, scan_budget(&*variant.at_values()?, WHOLE_BUDGET))
}

/// The measurement on the mesh; for a frozen scheme the worst over the values of runs, and where that was found.
pub(crate) fn growth_at_values(variant: &Variant) -> Answer<FrozenGrowth> {
    let scheme = variant.at_values()?;
    if scheme.equation.varying().is_none() {
        return Ok(FrozenGrowth { growth: growth(&scheme)?, values: Vec::new(), tried: 0 });
    }
    let range = FrozenRanges::new(&scheme, &variant.profile()?).of_runs_or_bounded()?;
    frozen_growth(&scheme, &range, |linear| Ok(settled(growth(linear)?, linear)))
}

/// For a frozen scheme, at the values of runs with the greatest speed.
pub(crate) fn stable_range_within(variant: &Variant, budget: Budget) -> Answer<StableRange> {
    let (scheme, frozen) = (variant.at_values()?, variant.fastest_frozen_values()?);
    if let Some(point) = &frozen {
        budgeted(|| scheme.frozen_at(point))??;
    }
    let in_lambda = match variant.check_sweepable() {
        Ok(()) => None,
        Err(obstacle) => Some(variant.explicit_in_lambda().ok_or(obstacle)?),
    };
    let up_to = LARGEST_LAMBDA.max(2.0 * scheme.lambda.float().unwrap_or(0.0));
    let scheme_at = |lambda| {
        if let Some(scheme) = &in_lambda {
            return crate::exact::scheme_at(scheme, &Point::from([(LAMBDA, lambda)])).ok();
        }
        let lower = |lowering: &mut Lowering| Ok((lowering.scheme(&CellSet::default())?, lowering.effort()));
        let (scheme, subexpressions) = variant.with("lambda", lambda).evaluate(Symbols::Swept, lower).ok()?;
        spend(subexpressions * WORK_OF_A_SUBEXPRESSION);
        match &frozen {
            Some(point) => scheme.frozen_at(point).ok(),
            None => Some(scheme),
        }
    };
    let measured = stable_windows(&scheme_at, &|found, _| found, up_to, budget)?;
    // A second scan pays for proofs too, so it is made only if the first unclear value has one.
    let unclear = measured.unclear.iter().find(|(_, doubt)| !is_growth(*doubt));
    let unclear = unclear.and_then(|(lambda, _)| scheme_at(Rational::simplest_from_f64(*lambda)?));
    if !unclear.is_some_and(|scheme| is_settled(&scheme)) {
        return Ok(measured);
    }
    Ok(stable_windows(&scheme_at, &settled, up_to, WHOLE_BUDGET).unwrap_or(measured))
}
