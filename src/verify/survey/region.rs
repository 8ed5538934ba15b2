//! The stable region in `alpha` and `lambda`: the audit's search over `lambda`, at one `alpha` after another.

use crate::algebra::{Budget, DEFAULT_WORK, Rational, float};
use crate::numeric::StableRange;
use crate::support::{Arrange, in_parallel};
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

/// At `alpha = k/steps` for each of these `k`, with 1e-4 in the place of 0.
fn ranges_at(variant: &Variant, numerators: &[u32], steps: u32) -> RangesByAlpha {
    in_parallel(numerators, |&k| {
        let alpha = Rational::from(k.max(1)) / Rational::from(if k == 0 { 10_000 } else { steps });
        (float(&alpha), stable_range_within(&variant.with("alpha", alpha), BUDGET).ok())
    })
}

/// At `alpha = 1e-4`, and in equal steps up to 1.
pub(super) fn ranges(variant: &Variant, steps: u32) -> RangesByAlpha {
    ranges_at(variant, &Vec::from_iter(0..=steps), steps)
}

/// The same, and half way between any two neighbours that differ.
pub(super) fn refined_ranges(variant: &Variant, steps: u32) -> RangesByAlpha {
    let mut found = ranges(variant, steps);
    let differing = (0..).zip(found.windows(2)).filter(|(_, pair)| pair[0].1 != pair[1].1);
    let halfway: Vec<u32> = differing.map(|(k, _)| 2 * k + 1).collect();
    found.extend(ranges_at(variant, &halfway, 2 * steps));
    found.arrange_by(|a, b| a.0.total_cmp(&b.0));
    found
}

/// `None` if there is no `alpha` to vary.
pub(super) fn stable_region(variant: &Variant, audit: &SchemeAudit) -> Option<Answer<StableRegion>> {
    audit.values.iter().find(|(name, _)| name == "alpha" && !audit.fixed.is_semi_discrete())?;
    if let Err(obstacle) = &audit.range {
        return Some(Err(obstacle.clone()));
    }
    let plain = match audit.fixed.period() {
        Some(period) if period > SHORT_PERIOD => ranges(variant, 5),
        None if !audit.fixed.is_bounded() => refined_ranges(variant, 10),
        _ => refined_ranges(variant, 5),
    };
    let with_period = audit.worse_with_period().range.map(|_| ranges(&variant.with("period", TRIAL_PERIOD.into()), 5));
    Some(Ok(StableRegion { ranges: plain, with_period: with_period.unwrap_or_default() }))
}
