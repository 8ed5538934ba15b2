//! The stable range of `lambda` on the mesh, which is measured.

use super::error::Answer;
use super::variant::Variant;
use crate::algebra::{Budget, spend};
use crate::numeric::{SpectrumDoubt, StableRange, WHOLE_BUDGET, stable_windows};
use crate::scheme::{CellSet, Lowering, Symbols};

/// The stable range on the mesh is searched up to this `lambda`, or twice the run value.
pub(crate) const LARGEST_LAMBDA: f64 = 4.0;
/// What it takes to evaluate one, beside its arithmetic.
const WORK_OF_A_SUBEXPRESSION: usize = 20;

/// A CFL number this near the end of a stable interval lies at that end.
pub(crate) const AT_END: f64 = 0.01;

/// Whether something was seen to grow, if only faintly.
fn is_growth(doubt: SpectrumDoubt) -> bool {
    matches!(doubt, SpectrumDoubt::Faint | SpectrumDoubt::FarGrows)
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

pub(crate) fn stable_range(variant: &Variant) -> Answer<StableRange> {
    stable_range_within(variant, WHOLE_BUDGET)
}

pub(crate) fn stable_range_within(variant: &Variant, budget: Budget) -> Answer<StableRange> {
    let scheme = variant.at_values()?;
    variant.check_sweepable()?;
    let up_to = LARGEST_LAMBDA.max(2.0 * scheme.lambda.float().unwrap_or(0.0));
    let scheme_at = |lambda| {
        let lower = |lowering: &mut Lowering| Ok((lowering.scheme(&CellSet::default())?, lowering.effort()));
        let (scheme, subexpressions) = variant.with("lambda", lambda).evaluate(Symbols::Swept, lower).ok()?;
        spend(subexpressions * WORK_OF_A_SUBEXPRESSION);
        Some(scheme)
    };
    Ok(stable_windows(&scheme_at, up_to, budget)?)
}
