//! The orders of one state among several. They are at least those of the worst;
//! a few cases show that they are no higher.

use super::analysis::{CorrectionFinding, Obstruction, Order, OrderAnalysis, ProvedOrder};
use super::lowest::lowest_terms;
use super::orders::{one_step, poles};
use super::system::{Blocked, CorrectionSystem, interior_correction};
use crate::algebra::Fraction;
use crate::exact::mesh::all_components;
use crate::exact::special::SpecialValues;
use crate::exact::taylor::Expander;
use crate::exact::{ExactError, Expansion, GridFunction};
use crate::scheme::{Component, Domain, Scheme, TaylorTerm};

/// A number that is not zero if the state has an error of the worst state's order on every interior cell,
/// and those that it is made of.
fn interior_witness(
    scheme: &Scheme,
    analysis: &OrderAnalysis,
    state: Component,
) -> Result<Option<(Fraction, Vec<Fraction>)>, ExactError> {
    let is_interior = scheme.dimension == 1 && scheme.open_interior().is_some();
    let Some(q) = analysis.error_order.filter(|&q| q > 0 && is_interior) else {
        return Ok(None);
    };
    let interior = Scheme { domain: Domain::Periodic(1), ..scheme.interior_alone() };
    let system = CorrectionSystem::new(&interior, q)?;
    // An error that adds up is a smooth wave, and shows in each state as the solution itself does.
    let [wave] = &system.steady.interior_modes(&Fraction::one())[..] else {
        return Ok(None);
    };
    let share = &wave[state.0];
    let adds_up = |Blocked { weights, left }| (left * share, [weights, wave.clone()].concat());
    let everywhere = match (&analysis.finding, system.interior_correction()) {
        (CorrectionFinding::NoCorrection(Obstruction::InteriorError(_)), Err(blocked)) => {
            return Ok(Some(adds_up(blocked)));
        }
        (CorrectionFinding::Correction(_), Ok(everywhere)) if share.is_zero() => {
            return Ok(Some((everywhere[state.0].clone(), wave.clone())));
        }
        (CorrectionFinding::Correction(_), Ok(everywhere)) => everywhere,
        _ => return Ok(None),
    };
    let components = all_components(scheme);
    let terms =
        components.iter().zip(everywhere).map(|(&component, value)| ((component, [0, 0]), Expansion::term(q, value)));
    let (gamma, mut expander): (GridFunction, _) = (terms.collect(), Expander::new(&interior));
    expander.solve_stages(None, q + 1)?;
    let mut next = Vec::new();
    for component in components {
        let samples = expander.corrected_residual(&gamma, [0, 0], component)?;
        next.push(expander.coefficient(&samples, &TaylorTerm::along_x(q + 1)));
    }
    Ok(interior_correction(&system.steady, &next).err().map(adds_up))
}

/// The analysis with the orders of the worst of these states in the place of the worst of all.
pub(crate) fn of_states(
    scheme: &Scheme,
    analysis: &OrderAnalysis,
    states: &[Component],
) -> Result<OrderAnalysis, ExactError> {
    let mut of_state = analysis.clone();
    if scheme.states().count() == states.len() || analysis.error_order.is_none() {
        return Ok(of_state);
    }
    let at_least = |proved: &ProvedOrder| ProvedOrder { order: proved.order.or_higher(), ..proved.clone() };

    let parts: Vec<Component> =
        states.iter().flat_map(|&state| [Some(state), scheme.on_inflow_edge(state)]).flatten().collect();
    of_state.step =
        match scheme.step().is_some_and(|step| step.is_explicit()).then(|| lowest_terms(scheme, &parts)).transpose()? {
            Some(Some(lowest)) => one_step(scheme, &lowest),
            Some(None) => [0; 2].map(|_| ProvedOrder::new(Order::NoError, SpecialValues::default())),
            None => analysis.step.each_ref().map(at_least),
        };
    let [max, _] = &analysis.lap;
    let mut witnesses = states.iter().filter_map(|&state| interior_witness(scheme, analysis, state).transpose());
    of_state.lap = match witnesses.find(|found| !matches!(found, Ok((witness, _)) if witness.is_zero())).transpose()? {
        Some((witness, proof)) => {
            let mut limit = SpecialValues::new(scheme, &[], &[&witness]);
            limit.exclude(poles(scheme, &proof));
            [0; 2].map(|_| max.limited_by(max.order, limit.clone()))
        }
        None => analysis.lap.each_ref().map(at_least),
    };
    Ok(of_state)
}
