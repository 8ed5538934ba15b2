//! The stable region in `alpha` and `lambda`: the audit's search over `lambda`, at one `alpha` after another.

use crate::algebra::{Budget, DEFAULT_WORK, Rational, float};
use crate::numeric::StableRange;
use crate::support::in_parallel;
use crate::verify::audit::{SchemeAudit, TRIAL_PERIOD};
use crate::verify::error::Answer;
use crate::verify::range::stable_range_within;
use crate::verify::variant::Variant;

/// For the search at one `alpha`.
const BUDGET: Budget = Budget::new(DEFAULT_WORK);
/// A search takes ten times as long with a period above this.
const SHORT_PERIOD: i32 = 12;

/// By `alpha`, in rising order; `None` where the scheme is not defined, or the search failed.
pub(crate) type RangesByAlpha = Vec<(f64, Option<StableRange>)>;

pub(crate) struct StableRegion {
    pub ranges: RangesByAlpha,
    /// The same with one cut cell in every [`TRIAL_PERIOD`], if the audit found that to lower the CFL limit.
    pub with_period: RangesByAlpha,
}

/// At `alpha = 1e-4`, and in equal steps up to 1.
pub(super) fn ranges(variant: &Variant, steps: u32) -> RangesByAlpha {
    let mut alphas = vec![Rational::ONE / Rational::from(10_000)];
    alphas.extend((1..=steps).map(|k| Rational::from(k) / Rational::from(steps)));
    in_parallel(&alphas, |alpha| {
        (float(alpha), stable_range_within(&variant.with("alpha", alpha.clone()), BUDGET).ok())
    })
}

/// `None` if there is no `alpha` to vary.
pub(super) fn stable_region(variant: &Variant, audit: &SchemeAudit) -> Option<Answer<StableRegion>> {
    audit.values.iter().find(|(name, _)| name == "alpha" && !audit.fixed.is_semi_discrete())?;
    if let Err(obstacle) = &audit.range {
        return Some(Err(obstacle.clone()));
    }
    let steps = match audit.fixed.period() {
        Some(period) if period > SHORT_PERIOD => 5,
        None if !audit.fixed.is_bounded() => 20,
        _ => 10,
    };
    let with_period = audit.worse_with_period().range.map(|_| ranges(&variant.with("period", TRIAL_PERIOD.into()), 5));
    Some(Ok(StableRegion { ranges: ranges(variant, steps), with_period: with_period.unwrap_or_default() }))
}
