//! The order of convergence, by the correction of Wendroff and White.
//!
//! Let q be the lowest order of the one-step error on any cell. If adding a bounded `γ_i h^q ∂x^q s`
//! to the exact data removes that term everywhere, a stable scheme has order q; if not, q − 1.
//! `docs/corrections.md` gives the method.
//!
//! Source: Wendroff and White, *A supraconvergent scheme for nonlinear hyperbolic systems* (1989).

mod analysis;
mod certificate;
mod convergence;
mod endless;
mod ends;
mod lowest;
mod orders;
mod outgoing;
mod periodic;
mod profile;
mod search;
mod state;
mod system;
mod tails;

pub(crate) use analysis::{CorrectionFinding, Existence, Obstruction, Order, OrderAnalysis, ProvedOrder};
pub(crate) use certificate::Certificate;
pub(crate) use convergence::{ConvergenceGap, ErrorBound, error_bound};
pub(crate) use profile::{ClosedForm, Gamma, GammaUnknown};
pub(crate) use state::of_states;
pub(crate) use tails::{Decay, decay};

use super::mesh::{half_lines, samples, telling_defect};

use super::special::SpecialValues;
use super::work::within;
use super::{ExactError, inverse};
use crate::algebra::DEFAULT_WORK;
use crate::scheme::{Component, Scheme};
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

/// The order in L1 where an end does not keep constant data, as an outflow with a ghost of zero does not.
fn layer_in_l1(scheme: &Scheme, lowest: &LowestTerms) -> Option<ProvedOrder> {
    let system = scheme.is_bounded().then(|| CorrectionSystem::new(scheme, 0).ok())??;
    let search =
        search::search(&system).ok().filter(|search| matches!(search.finding, CorrectionFinding::Correction(_)))?;
    Some(orders::in_l1(scheme, lowest, &search, &orders::in_maximum(scheme, lowest, &search)))
}

/// The correction in the free parameters, and at the run values.
fn profiles(
    system: Option<&CorrectionSystem>,
    search: CorrectionSearch,
) -> Result<[Result<CorrectionProfile, GammaUnknown>; 2], ExactError> {
    let Some(system) = system else {
        return Ok([Err(GammaUnknown::NotFound), Err(GammaUnknown::NotFound)]);
    };
    let is_fixed = system.symbols().is_empty();
    let profile = match search.finding {
        CorrectionFinding::NoCorrection(_) => {
            return Ok([Ok(CorrectionProfile::zero(system.scheme)), Ok(CorrectionProfile::zero(system.scheme))]);
        }
        CorrectionFinding::Correction(_) if is_fixed => search.profile.ok_or(GammaUnknown::TooLarge),
        CorrectionFinding::Correction(_) => search.profile.ok_or(GammaUnknown::FreeParameters),
        _ => Err(GammaUnknown::NotFound),
    };
    let at_run_values = || {
        let found = system.at(&system.scheme.parameters.run_values, search::values);
        Some(found.unwrap_or(Ok(Err(GammaUnknown::NotFound))))
    };
    let at_run_values = match is_fixed {
        true => profile.clone(),
        false => within(DEFAULT_WORK, at_run_values).unwrap_or(Ok(Err(GammaUnknown::TooLarge)))?,
    };
    Ok([profile, at_run_values])
}

/// The orders of a linear scheme, given stability, with the correction or the reason that it has none.
pub(crate) fn convergence_order(scheme: &Scheme) -> Result<OrderAnalysis, ExactError> {
    if !scheme.is_known_everywhere() {
        return Err(ExactError::NoPattern);
    }
    if let Some([left, right]) = half_lines(scheme) {
        return Ok(ends::joined([convergence_order(&left)?, convergence_order(&right)?]));
    }
    let states: Vec<Component> = scheme.states().collect();
    let lowest = lowest_terms(scheme, &states)?;
    let both = |order| [0; 2].map(|_| ProvedOrder::new(order, SpecialValues::new(scheme, &[], &[])));
    let system = lowest.as_ref().filter(|lowest| scheme.dimension == 1 && lowest.order > 0);
    let system = system.map(|lowest| CorrectionSystem::new(scheme, lowest.order)).transpose()?;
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
            let search = system.as_ref().map_or_else(|| Ok(search_2d(scheme, lowest)), search::search)?;
            let max = orders::in_maximum(scheme, lowest, &search);
            let l1 = orders::in_l1(scheme, lowest, &search, &max);
            (search, orders::one_step(scheme, lowest), [max, l1])
        }
    };
    let inverse = inverse::of_step(scheme);
    for proved in step.iter_mut().chain(&mut lap) {
        proved.special.exclude(inverse.exceptions().iter().cloned());
        // A residual of size 1 needs no inverse to show in the step.
        if !inverse.is_shown() && proved.order != Order::Inconsistent {
            proved.order = Order::Unknown;
        }
    }
    let (finding, certificate, is_layer) = (search.finding.clone(), search.certificate.clone(), search.is_layer());
    let [profile, run_profile] = match lowest {
        None => [Ok(CorrectionProfile::zero(scheme)), Ok(CorrectionProfile::zero(scheme))],
        Some(_) => profiles(system.as_ref(), search)?,
    };
    let interior_error = lowest.as_ref().and_then(|lowest| lowest.interior.as_ref());
    let interior = interior_error.map_or(Order::NoError, |error| Order::Exactly(error.convergence()));
    let interior_order = interior_error.map(|error| error.order);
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
        profile,
        run_profile,
    })
}

/// Whether it is shown that a scheme with one end at most has one correction only, at all but special values.
pub(crate) fn has_one_correction(scheme: &Scheme, order: u32) -> bool {
    CorrectionSystem::new(scheme, order).is_ok_and(|system| {
        samples(scheme).iter().any(|point| within(DEFAULT_WORK, || system.at(point, search::is_unique)) == Some(true))
    })
}

#[cfg(test)]
mod tests;
