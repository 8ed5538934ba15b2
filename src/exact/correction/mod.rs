//! The order of convergence, by the correction of Wendroff and White.
//!
//! Let q be the lowest order of the one-step error on any cell. If adding a bounded `γ_i h^q ∂x^q s`
//! to the exact data removes that term everywhere, a stable scheme has order q; if not, q − 1.
//! A system has one such term for each unknown. `docs/corrections.md` gives the method.
//! A source in the equation adds terms with fewer derivatives, and changes nothing else. Diffusion does (`diffusion`).
//!
//! Source: Wendroff and White, *A supraconvergent scheme for nonlinear hyperbolic systems* (1989).

mod analysis;
mod certificate;
mod convergence;
mod diffusion;
mod diffusive_finding;
mod endless;
mod ends;
mod frozen;
mod gaps;
mod lowest;
mod masses;
mod orders;
mod outgoing;
mod periodic;
mod profile;
mod range;
mod search;
mod standing;
mod state;
mod system;
mod tails;

pub(crate) use analysis::{
    CorrectionFinding, CorrectionPart, Existence, FrozenOrder, Obstruction, Order, OrderAnalysis, ProvedOrder,
};
pub(crate) use certificate::Certificate;
pub(crate) use convergence::{ErrorBound, error_bound};
pub(crate) use diffusive_finding::{ClosureFinding, ClosureKind, CorrectionGrowth, DiffusiveFinding};
pub(crate) use frozen::frozen_order;
pub(crate) use gaps::ConvergenceGap;
pub(crate) use profile::{ClosedForm, Gamma, GammaUnknown};
pub(crate) use range::{Approach, ErrorConstant, RangeBound, UnboundedCorrection, is_bounded_as_written};
pub(crate) use state::of_states;
pub(crate) use tails::{Decay, decay};

use super::mesh::{half_lines, samples, scheme_at, telling_defect};

use super::special::{SpecialValues, zeros_of};
use super::work::within;
use super::{ExactError, inverse};
use crate::algebra::DEFAULT_WORK;
use crate::scheme::{Component, EquationKind, Regime, Scheme};
use analysis::CorrectionDoubt;
use lowest::{LowestTerms, lowest_terms};
use profile::CorrectionProfile;
use search::CorrectionSearch;
use system::CorrectionSystem;

/// In 2d only the interior cells are known: their error stays, or a constant correction removes it.
fn search_2d(scheme: &Scheme, lowest: &LowestTerms) -> CorrectionSearch {
    match lowest.interior.as_ref().filter(|interior| interior.order == lowest.order && !scheme.has_endless_labels()) {
        Some(interior) if !interior.left.terms.is_empty() => CorrectionSearch::resting_on(
            CorrectionFinding::NoCorrection(Obstruction::InteriorError(interior.left.clone())),
            interior.proof.clone(),
        ),
        Some(interior) if scheme.is_uniform() => {
            CorrectionSearch::resting_on(CorrectionFinding::Correction(Existence::Constant), interior.proof.clone())
        }
        _ => CorrectionFinding::Undecided { doubt: CorrectionDoubt::TwoDimensional, checked: Vec::new() }.into(),
    }
}

/// The search on a line, with the whole of an interior error that blocks it.
fn search_1d(systems: &[CorrectionSystem], lowest: &LowestTerms) -> Result<CorrectionSearch, ExactError> {
    let mut search = search::search(systems)?;
    if let (CorrectionFinding::NoCorrection(Obstruction::InteriorError(error)), Some(interior)) =
        (&mut search.finding, &lowest.interior)
    {
        *error = interior.left.clone();
    }
    Ok(search)
}

/// The order in L1 where an end does not keep constant data, as an outflow with a ghost of zero does not.
fn layer_in_l1(scheme: &Scheme, lowest: &LowestTerms) -> Option<ProvedOrder> {
    let systems = scheme.is_bounded().then(|| CorrectionSystem::all(scheme, 0).ok())??;
    let search =
        search::search(&systems).ok().filter(|search| matches!(search.finding, CorrectionFinding::Correction(_)))?;
    Some(orders::in_l1(scheme, lowest, &search, &orders::in_maximum(scheme, lowest, &search)))
}

/// The same profile for each unknown.
fn alike(scheme: &Scheme, order: u32, profile: Result<CorrectionProfile, GammaUnknown>) -> Vec<CorrectionPart> {
    let part = |unknown| {
        let term = scheme.equation.term(unknown, [order, 0]);
        CorrectionPart { term, profile: profile.clone(), run_profile: profile.clone() }
    };
    (0..scheme.equation.unknowns().len()).map(part).collect()
}

/// The correction in the free parameters, and at the run values.
fn parts(
    scheme: &Scheme,
    order: u32,
    systems: &[CorrectionSystem],
    search: CorrectionSearch,
) -> Result<Vec<CorrectionPart>, ExactError> {
    let is_fixed = systems.iter().all(|system| system.symbols().is_empty());
    let missing = match search.finding {
        _ if systems.is_empty() => return Ok(alike(scheme, order, Err(GammaUnknown::NotFound))),
        CorrectionFinding::NoCorrection(_) => return Ok(alike(scheme, order, Ok(CorrectionProfile::zero(scheme)))),
        CorrectionFinding::Correction(_) if is_fixed => GammaUnknown::TooLarge,
        CorrectionFinding::Correction(_) => GammaUnknown::FreeParameters,
        _ => GammaUnknown::NotFound,
    };
    // The parts are verified together, so none counts without the others.
    let profiles = search.profiles.into_iter().collect::<Option<Vec<_>>>().ok_or(missing);
    let at_run_values = || {
        let fixed = scheme_at(scheme, &scheme.parameters.run_values).ok();
        let systems = fixed.as_ref().and_then(|fixed| CorrectionSystem::all(fixed, order).ok());
        Some(systems.map_or(Ok(Err(GammaUnknown::NotFound)), |systems| search::values(&systems)))
    };
    let at_run_values = match is_fixed {
        true => profiles.clone(),
        false => within(DEFAULT_WORK, at_run_values).unwrap_or(Ok(Err(GammaUnknown::TooLarge)))?,
    };
    let part = |system: &CorrectionSystem| {
        let [profile, run_profile] = [&profiles, &at_run_values]
            .map(|all| all.as_ref().map(|all| all[system.number].clone()).map_err(|&reason| reason));
        CorrectionPart { term: system.term(), profile, run_profile }
    };
    Ok(systems.iter().map(part).collect())
}

/// The orders of a linear scheme, given stability, with the correction or the reason that it has none.
pub(crate) fn convergence_order(scheme: &Scheme) -> Result<OrderAnalysis, ExactError> {
    if !scheme.is_known_everywhere() {
        return Err(ExactError::NoPattern);
    }
    if let Some([left, right]) = half_lines(scheme) {
        return Ok(ends::joined([convergence_order(&left)?, convergence_order(&right)?]));
    }
    let principal = match scheme.equation.kind() {
        EquationKind::Constant(Regime::Hyperbolic) => None,
        EquationKind::Constant(Regime::Sources) => {
            Some(scheme.principal_part().map_err(|_| ExactError::UnboundedWeights)?)
        }
        EquationKind::Constant(Regime::Parabolic | Regime::Stiff) => return diffusion::convergence_order(scheme),
        EquationKind::VaryingCoefficients | EquationKind::NonlinearFlux => return Err(ExactError::NotFrozen),
    };
    let states: Vec<Component> = scheme.states().collect();
    let lowest = lowest_terms(scheme, &states)?;
    let both = |order| [0; 2].map(|_| ProvedOrder::new(order, SpecialValues::new(scheme, &[], &[])));
    let systems = match &lowest {
        Some(lowest) if scheme.dimension == 1 && lowest.order > 0 => CorrectionSystem::all(scheme, lowest.order)?,
        _ => Vec::new(),
    };
    let (search, mut step, mut lap) = match &lowest {
        None => (CorrectionFinding::ExactScheme.into(), both(Order::NoError), both(Order::NoError)),
        Some(lowest) if lowest.order == 0 => {
            let step = orders::one_step(scheme, lowest);
            let mut lap = step.clone().map(|proved| ProvedOrder { order: Order::Inconsistent, ..proved });
            // An error on a few cells may still vanish in L1.
            if step[1].order != Order::Exactly(0) {
                lap[1] =
                    layer_in_l1(scheme, lowest).unwrap_or(ProvedOrder { order: Order::AtLeast(0), ..lap[1].clone() });
            }
            let defects =
                lowest.terms.iter().flat_map(|(at, error)| error.terms.values().map(|value| (*at, value.clone(), ())));
            let cell = telling_defect(scheme, defects.collect()).and_then(|(at, ..)| at);
            (CorrectionFinding::ConstantsNotKept(cell).into(), step, lap)
        }
        Some(lowest) => {
            let search = if scheme.dimension == 1 { search_1d(&systems, lowest)? } else { search_2d(scheme, lowest) };
            let max = orders::in_maximum(scheme, lowest, &search);
            let l1 = orders::in_l1(scheme, lowest, &search, &max);
            (search, orders::one_step(scheme, lowest), [max, l1])
        }
    };
    let inverse = inverse::of_step(principal.as_ref().unwrap_or(scheme));
    let pivots = zeros_of(&scheme.parameters.usual_region, lowest.iter().flat_map(|lowest| lowest.pivots.clone()));
    for proved in step.iter_mut().chain(&mut lap) {
        proved.special.exclude(inverse.exceptions().iter().chain(&pivots).cloned());
        // A residual of size 1 needs no inverse to show in the step.
        if !inverse.is_shown() && proved.order != Order::Inconsistent {
            proved.order = Order::Unknown;
        }
    }
    let (finding, certificate, is_layer) = (search.finding.clone(), search.certificate.clone(), search.is_layer);
    let blocked_term = search.blocked_term.clone();
    let parts = match &lowest {
        None => alike(scheme, 0, Ok(CorrectionProfile::zero(scheme))),
        Some(lowest) => parts(scheme, lowest.order, &systems, search)?,
    };
    let interior_error = lowest.as_ref().and_then(|lowest| lowest.interior.as_ref());
    let interior = interior_error.map_or(Order::NoError, |error| Order::Exactly(error.convergence()));
    let interior_order = interior_error.map(|error| error.order);
    let limiting_speeds = interior_error.map(|error| error.limiting_speeds.clone()).unwrap_or_default();
    let error_order = lowest.map(|lowest| lowest.order);
    Ok(OrderAnalysis {
        error_order,
        step,
        lap,
        inverse,
        finding,
        certificate,
        interior,
        interior_order,
        is_layer,
        ends: None,
        limiting_speeds,
        parts,
        blocked_term,
        frozen: None,
    })
}

/// Whether it is shown that a scheme with one end at most has one correction only, at all but special values.
pub(crate) fn has_one_correction(scheme: &Scheme, order: u32) -> bool {
    if scheme.equation.has_diffusion() {
        return false;
    }
    // The unknowns share their steady operator, so the first speaks for all.
    let is_unique =
        |point| Some(search::is_unique(CorrectionSystem::all(&scheme_at(scheme, point).ok()?, order).ok()?.first()?));
    samples(scheme).iter().any(|point| within(DEFAULT_WORK, || is_unique(point)) == Some(true))
}

#[cfg(test)]
mod tests;
