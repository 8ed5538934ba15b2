//! Claims about the stability and monotonicity of a scheme with a varying coefficient or for a nonlinear equation.

mod claimed_set;

use super::far::ends_near as set_ends_near;
use super::stability::{ends_near, is_factor};
use super::{Evidence, Finding, FrozenEvidence, FrozenFinding};
use crate::algebra::budgeted;
use crate::exact::{Monotonicity, StableSet};
use crate::language::syntax::{Claim, Comparison, Figure, Statement};
use crate::numeric::{SpectrumVerdict, WHOLE_BUDGET, growth_within};
use crate::scheme::{FrozenRange, NeedsMethod, NotFrozen, Scheme};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::frozen::{
    FrozenGrowth, FrozenRanges, FrozenWaves, NO_THEOREM, Narrowing, frozen_growth, frozen_monotonicity, frozen_values,
    interior_instability,
};
use crate::verify::range::{settled, stable_range};
use crate::verify::variant::{ParameterValues, Variant};

fn finding(holds: Option<bool>, range: FrozenRange, values: ParameterValues, found: FrozenFinding) -> Finding {
    Finding { holds, evidence: Evidence::Frozen(Box::new(FrozenEvidence { range, values, found })) }
}

/// `None` for a claim that needs nothing of this module.
pub(super) fn decide(variant: &Variant, claim: &Claim) -> Option<Answer<Finding>> {
    if !variant.is_varying() {
        return None;
    }
    let refused = |reason: &str| Some(Err(Obstacle::other(reason)));
    match &claim.statement {
        Statement::ProvedStable | Statement::ProvedUnstable | Statement::Converges { .. } => refused(NO_THEOREM),
        Statement::GammaBounded | Statement::GammaDecay(_) => refused(
            "the correction depends on the frozen values; `audit --details` shows it, and `gamma[0] = ...` claims it",
        ),
        Statement::Monotone if !claim.ranges.is_empty() => {
            refused("for this equation, monotonicity is decided at the parameters' values only")
        }
        Statement::Monotone
        | Statement::FarStable
        | Statement::FarStableIff(_)
        | Statement::FarStableUpTo(_)
        | Statement::Stable
        | Statement::StableUpTo(_)
        | Statement::Growth(_) => Some(at_values(variant, &claim.statement)),
        _ => None,
    }
}

fn at_values(variant: &Variant, statement: &Statement) -> Answer<Finding> {
    let (fixed, values) = (variant.at_values()?, variant.values()?);
    let ranges = FrozenRanges::new(&fixed, &variant.profile()?);
    if let Statement::FarStableIff(alternatives) = statement {
        return stable_iff(variant, &ranges, alternatives);
    }
    let range = ranges.bounded()?;
    let interior = || interior_instability(&fixed, &range, variant.frozen_waves(&range).ok().as_ref());
    let (holds, found) = match statement {
        Statement::FarStableUpTo(figure) => return stable_up_to(variant, range, figure),
        Statement::Monotone => {
            let found = frozen_monotonicity(&fixed, &range)?;
            let holds = (found.found != Monotonicity::Undecided).then_some(found.found == Monotonicity::Monotone);
            (holds, FrozenFinding::Monotone(found, fixed.clone()))
        }
        Statement::StableUpTo(figure) => {
            let range = ranges.of_runs_or_bounded()?;
            let (at, found) = (frozen_values(&range, &ranges.fastest(&range)?), stable_range(variant)?);
            let values = values.into_iter().filter(|(name, _)| name != "lambda").collect();
            return Ok(finding(ends_near(&found, figure), range, values, FrozenFinding::StableRange(at, found)));
        }
        Statement::Growth(figure) => {
            let point = ranges.fastest(&range)?;
            let growth = growth_within(&budgeted(|| fixed.frozen_at(&point))??, WHOLE_BUDGET)?;
            let holds = is_factor(&growth, figure)?;
            (holds, FrozenFinding::Factor(FrozenGrowth { growth, values: frozen_values(&range, &point), tried: 1 }))
        }
        // On an endless line an interior wave that grows, however weakly, settles it.
        Statement::Stable => match interior().ok().flatten().filter(|wave| wave.found.refutes(&fixed).is_some()) {
            Some(found) => (Some(false), FrozenFinding::Interior(Some(found))),
            None => {
                let measure = |linear: &Scheme| Ok(settled(growth_within(linear, WHOLE_BUDGET)?, linear));
                let found = frozen_growth(&fixed, &range, measure)?;
                let verdict =
                    Some(found.growth.verdict).filter(|verdict| !matches!(verdict, SpectrumVerdict::Unclear(_)));
                (verdict.map(|verdict| verdict == SpectrumVerdict::Stable), FrozenFinding::Growth(found))
            }
        },
        _ => {
            let found = interior()?;
            (Some(found.is_none()), FrozenFinding::Interior(found))
        }
    };
    Ok(finding(holds, range, values, found))
}

/// The `lambda` that are stable at every frozen value of a bounded range.
fn for_whole_range(variant: &Variant, range: &FrozenRange) -> Answer<(FrozenWaves, StableSet)> {
    let (waves, fixed) = (variant.frozen_waves(range)?, variant.at_values()?);
    let set = budgeted(|| waves.for_whole_range(&fixed))?.ok_or_else(|| {
        Obstacle::other(
            "the CFL numbers that suit all frozen values at once were not found; \
             name the frozen value in the claim, as in `far stable iff lambda*abs(s) <= 1`",
        )
    })?;
    Ok((waves, set))
}

fn stable_up_to(variant: &Variant, range: FrozenRange, figure: &Figure) -> Answer<Finding> {
    variant.at_values()?.step().ok_or(NeedsMethod::CflLimit)?;
    let (waves, set) = for_whole_range(variant, &range)?;
    let holds = budgeted(|| set_ends_near(&set, &set, figure))?;
    Ok(finding(holds, range, variant.far_values(), FrozenFinding::Waves(waves, Some(set))))
}

/// A claim that names no frozen value is about all of a bounded range at once. One that does is about each value by
/// itself, for all solutions that the file admits. A coefficient may be kept to the values of its formula.
fn stable_iff(variant: &Variant, ranges: &FrozenRanges, alternatives: &[Vec<Comparison>]) -> Answer<Finding> {
    let (values, fixed) = (variant.far_values(), variant.at_values()?);
    if !claimed_set::names_frozen_value(&ranges.assumed(&fixed)?, alternatives) {
        let range = ranges.bounded()?;
        let claimed = super::far::claimed_set(variant, alternatives)?;
        let (waves, set) = for_whole_range(variant, &range)?;
        return Ok(finding(Some(budgeted(|| claimed == set)?), range, values, FrozenFinding::Waves(waves, Some(set))));
    }
    let (mut outcome, mut widest) = (Err(NotFrozen::EmptyRange.into()), None);
    for range in ranges.narrowing(&fixed, Narrowing::Coefficients)? {
        outcome = claimed_set::compare(variant, &range, alternatives).map(|(holds, mut found)| {
            // The reader is shown what holds outside the range of the verdict too.
            if let FrozenFinding::Waves(waves, _) = &mut found {
                *waves = widest.get_or_insert_with(|| waves.clone()).clone();
            }
            finding(holds, range, values.clone(), found)
        });
        if matches!(outcome, Ok(Finding { holds: Some(true), .. }) | Err(Obstacle::Input(_))) {
            break;
        }
    }
    outcome
}
