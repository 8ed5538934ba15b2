//! Claims about the stability of the far scheme.

mod bounds;
mod divisors;

use super::{Evidence, Finding};
use crate::algebra::{Rational, budgeted, float};
use crate::exact::runge_kutta::ExplicitStep;
use crate::exact::von_neumann::{PLACES, PracticalLimit, decoupled};
use crate::exact::{ExactError, LambdaInterval, Stability, StableSet, stable_at, stable_set};
use crate::language::syntax::{Comparison, Figure};
use crate::numeric::{limit_in_lambda, practical_limit};
use crate::scheme::{NeedsMethod, Scheme, Step, Symbols, Update};
use crate::verify::error::Answer;
use crate::verify::far::{far_stability, stable_set_of};
use crate::verify::variant::{ParameterValues, Variant};
use std::cmp::Ordering;

/// The most decimal places to which an end of the stable set is bracketed.
const MOST_PLACES: usize = 12;

/// The scheme, to find its mistakes: at its values, unless those break an assumption.
fn any_scheme(variant: &Variant) -> Answer<std::sync::Arc<Scheme>> {
    let scheme = variant.at_values().or_else(|obstacle| variant.exact().map_err(|_| obstacle))?;
    if scheme.far.is_none() { Err(ExactError::NoInteriorScheme.into()) } else { Ok(scheme) }
}

/// The stable `lambda` of a 1d far scheme, with the other parameters at their values.
pub(crate) fn far_set(variant: &Variant) -> Answer<Stability> {
    set_to_places(variant, PLACES)
}

fn set_to_places(variant: &Variant, places: usize) -> Answer<Stability> {
    let scheme = any_scheme(variant)?;
    if scheme.dimension == 2 {
        return Err(ExactError::TwoDimensional.into());
    }
    if !scheme.equation.is_hyperbolic() {
        return set_on_fine_meshes(variant, places);
    }
    let (far, divisors) =
        variant.evaluate(Symbols::Lambda, |lowering| Ok((lowering.far_step()?, lowering.divisors())))?;
    let mut found = stable_set(&decoupled(far.clone(), &scheme.equation), places)?;
    divisors::account_for(variant, &divisors, &mut found)?;
    found.practical = budgeted(|| limit_in_practice(&far, &found)).ok().flatten();
    Ok(found)
}

/// With diffusion or a source.
fn set_on_fine_meshes(variant: &Variant, places: usize) -> Answer<Stability> {
    let (far, divisors) =
        variant.evaluate(Symbols::Lambda, |lowering| Ok((lowering.interior_scheme()?, lowering.divisors())))?;
    let mut found = stable_set_of(&far, places)?;
    divisors::account_for(variant, &divisors, &mut found)?;
    Ok(found)
}

/// The measured limit of an explicit Runge-Kutta step, if the step is proved unstable well below it although
/// the semi-discrete scheme is stable.
fn limit_in_practice(far: &Update, found: &Stability) -> Option<PracticalLimit> {
    let step = ExplicitStep::of(far)?;
    let limit = practical_limit(&step)?;
    let below = &limit.lambda * Rational::from(99) / Rational::from(100);
    let is_strict_limit = |range: &LambdaInterval| range.upper.as_ref().is_none_or(|end| end.value > below);
    if found.at_most().first_range().is_some_and(is_strict_limit) {
        return None;
    }
    // The measurement sees eigenvalues alone, and so no Jordan block of the operator.
    matches!(stable_at(&Step::midpoint_rule_of(&step.euler)), Ok(None)).then_some(limit)
}

pub(super) fn far_stable(variant: &Variant) -> Answer<Finding> {
    far_stable_of(&*variant.at_values()?, variant.values()?)
}

pub(super) fn far_stable_of(scheme: &Scheme, values: ParameterValues) -> Answer<Finding> {
    let found = far_stability(scheme)?.with_proof(scheme);
    Ok(Finding::decided(found.is_stable(), Evidence::Far(found, values)))
}

pub(super) fn claimed_set(variant: &Variant, alternatives: &[Vec<Comparison>]) -> Answer<StableSet> {
    variant.evaluate(Symbols::Lambda, |lowering| {
        alternatives
            .iter()
            .map(|comparisons| bounds::interval(lowering, comparisons))
            .collect::<Result<Vec<_>, _>>()
            .map(StableSet::new)
    })
}

/// Whether the claimed set is the stable one, if enough of that is decided.
pub(super) fn agrees(claimed: &StableSet, found: &Stability) -> Option<bool> {
    let at_most = found.at_most();
    let agrees = claimed.union(&found.set) == *claimed && at_most.union(claimed) == at_most;
    (!agrees || found.undecided.is_none()).then_some(agrees)
}

pub(super) fn far_stable_iff(variant: &Variant, alternatives: &[Vec<Comparison>]) -> Answer<Finding> {
    let (claimed, found) = (claimed_set(variant, alternatives)?, far_set(variant)?);
    let holds = budgeted(|| agrees(&claimed, &found))?;
    let evidence = Evidence::StableSet { claimed: Some(claimed), found, values: variant.far_values() };
    Ok(Finding { holds, evidence })
}

/// For a 2d update in `lambda` alone: the settings have tied `mu` to it, or fixed it.
pub(super) fn limit_is_near(far: &Step<Update>, figure: &Figure) -> Answer<Finding> {
    let limit = limit_in_lambda(far)?;
    let holds = match limit.unstable {
        Some(_) => Some(figure.is_near(float(&limit.stable_up_to))),
        None => (&figure.value + &figure.within < limit.stable_up_to).then_some(false),
    };
    Ok(Finding { holds, evidence: Evidence::Limit2d(Box::new(limit)) })
}

pub(super) fn far_stable_up_to(variant: &Variant, figure: &Figure) -> Answer<Finding> {
    let scheme = any_scheme(variant)?;
    scheme.step().ok_or(NeedsMethod::CflLimit)?;
    if scheme.dimension == 2 {
        variant.check_sweepable()?;
        return limit_is_near(&decoupled(variant.far_in_lambda()?, &scheme.equation), figure);
    }
    let is_fine = |places: &usize| Rational::from(10).pow(*places as isize - 2) * &figure.within >= Rational::ONE;
    let found = set_to_places(variant, (PLACES..MOST_PLACES).find(is_fine).unwrap_or(MOST_PLACES))?;
    let holds = budgeted(|| ends_near(&found.set, &found.at_most(), figure))?;
    let evidence = Evidence::StableSet { claimed: None, found, values: variant.far_values() };
    Ok(Finding { holds, evidence })
}

/// Whether the stable range that starts at 0 ends near the figure, whatever holds where it is undecided.
pub(super) fn ends_near(stable: &StableSet, at_most: &StableSet, figure: &Figure) -> Option<bool> {
    let (low, high) = (&figure.value - &figure.within, &figure.value + &figure.within);
    // Where such a range ends against the figure: `None` if there is none.
    let place = |set: &StableSet| {
        Some(match &set.first_range()?.upper {
            Some(end) if end.value < low => Ordering::Less,
            Some(end) if end.value <= high => Ordering::Equal,
            _ => Ordering::Greater,
        })
    };
    match (place(stable), place(at_most)) {
        (Some(Ordering::Equal), Some(Ordering::Equal)) => Some(true),
        (Some(Ordering::Greater), _) | (_, None | Some(Ordering::Less)) => Some(false),
        _ => None,
    }
}
