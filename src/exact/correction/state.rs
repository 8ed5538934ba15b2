//! The orders of one state among several. They are at least those of the worst;
//! a few cases show that they are no higher.

use super::analysis::{CorrectionFinding, Obstruction, Order, OrderAnalysis, ProvedOrder};
use super::diffusion::one_step_orders;
use super::lowest::lowest_terms;
use super::orders::{one_step, poles};
use super::system::{errors_on, interior_correction};
use crate::algebra::matrices::{image, product, transpose};
use crate::algebra::{Fraction, Matrix};
use crate::exact::banded::{Amplitudes, Operator};
use crate::exact::mesh::all_components;
use crate::exact::special::SpecialValues;
use crate::exact::taylor::Expander;
use crate::exact::{ExactError, GridFunction};
use crate::scheme::{Component, Domain, Scheme};

/// Numbers, one of which is not zero if the state has an error of the worst state's order on every interior cell.
struct ErrorWitness {
    numbers: Vec<Fraction>,
    /// What they are made of.
    proof: Vec<Fraction>,
}

/// An error that adds up is a source `β` for the amplitudes of the constants, which obey `a_t + T a_x = β`. It shows in a
/// state just if that state sees one of `β`, `Tβ`, `T²β`, …, as in Kalman's test of observability. A source in the
/// equation could cancel all but the first.
fn adds_up(scheme: &Scheme, amplitudes: &Amplitudes, errors: &Matrix, state: Component) -> ErrorWitness {
    let mut seen: Matrix = vec![amplitudes.modes.iter().map(|mode| mode[state.0].clone()).collect()];
    for k in (1..amplitudes.modes.len()).filter(|_| !scheme.equation.has_source()) {
        seen.push(image(&transpose(&amplitudes.velocities), &seen[k - 1]));
    }
    let numbers = errors.iter().flat_map(|error| image(&seen, &image(&amplitudes.weights, error))).collect();
    ErrorWitness { numbers, proof: [seen, amplitudes.weights.clone()].concat().concat() }
}

fn interior_witness(
    scheme: &Scheme,
    analysis: &OrderAnalysis,
    state: Component,
) -> Result<Option<ErrorWitness>, ExactError> {
    let is_interior = scheme.dimension == 1 && scheme.open_interior().is_some();
    let Some(q) = analysis.error_order.filter(|&q| q > 0 && is_interior) else {
        return Ok(None);
    };
    let interior = Scheme { domain: Domain::Periodic(1), ..scheme.interior_alone() };
    let (steady, implicit) = (Operator::steady(&interior), Operator::implicit(&interior));
    let Some(amplitudes) = Amplitudes::new(&steady, &implicit, &Fraction::one()) else {
        return Ok(None);
    };
    let mut expander = Expander::new(&interior);
    expander.solve_stages(None, q)?;
    let errors = errors_on(&interior, &mut expander, None, q)?;
    let constants: Option<Matrix> =
        errors.iter().map(|error| interior_correction(&steady, error, scheme.equation.unknowns().len()).ok()).collect();
    let constants = match (&analysis.finding, constants) {
        (CorrectionFinding::NoCorrection(Obstruction::InteriorError(_)), None) => {
            return Ok(Some(adds_up(scheme, &amplitudes, &errors, state)));
        }
        (CorrectionFinding::Correction(_), Some(constants)) => constants,
        _ => return Ok(None),
    };
    if amplitudes.modes.iter().all(|mode| mode[state.0].is_zero()) {
        let numbers = constants.iter().map(|constant| constant[state.0].clone()).collect();
        return Ok(Some(ErrorWitness { numbers, proof: amplitudes.modes.concat() }));
    }
    // The initial data lack the correction. So it is taken without a part in the amplitudes, which would travel on.
    let amplitudes_of = product(&amplitudes.weights, &implicit.interior_matrix(&Fraction::one()));
    let projection = product(&transpose(&amplitudes.modes), &amplitudes_of);
    let (components, mut gamma) = (all_components(scheme), GridFunction::new());
    for (term, constant) in scheme.equation.terms(q).into_iter().zip(&constants) {
        for ((&component, value), part) in components.iter().zip(constant).zip(image(&projection, constant)) {
            gamma.entry((component, [0, 0])).or_default().add(term.clone(), value - part);
        }
    }
    expander.solve_stages(None, q + 1)?;
    let (terms, mut next) = (scheme.equation.terms(q + 1), Vec::new());
    for component in components {
        let samples = expander.corrected_residual(&gamma, [0, 0], component)?;
        next.push(terms.iter().map(|term| expander.coefficient(&samples, term)).collect());
    }
    Ok(Some(adds_up(scheme, &amplitudes, &transpose(&next), state)))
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
    if analysis.frozen.is_some() {
        (of_state.step, of_state.lap) = (analysis.step.each_ref().map(at_least), analysis.lap.each_ref().map(at_least));
        return Ok(of_state);
    }

    let parts: Vec<Component> =
        states.iter().flat_map(|&state| [Some(state), scheme.on_inflow_edge(state)]).flatten().collect();
    if let CorrectionFinding::Diffusive(found) = &analysis.finding {
        let step =
            if scheme.is_explicit() { one_step_orders(scheme, &parts) } else { analysis.step.each_ref().map(at_least) };
        return Ok(OrderAnalysis { step, lap: found.of_states(scheme, analysis, states), ..of_state });
    }
    of_state.step =
        match scheme.step().is_some_and(|step| step.is_explicit()).then(|| lowest_terms(scheme, &parts)).transpose()? {
            Some(Some(lowest)) => one_step(scheme, &lowest),
            Some(None) => [0; 2].map(|_| ProvedOrder::new(Order::NoError, SpecialValues::default())),
            None => analysis.step.each_ref().map(at_least),
        };
    let [max, _] = &analysis.lap;
    let mut witnesses = states.iter().filter_map(|&state| interior_witness(scheme, analysis, state).transpose());
    let is_blank =
        |found: &Result<ErrorWitness, _>| matches!(found, Ok(found) if found.numbers.iter().all(Fraction::is_zero));
    of_state.lap = match witnesses.find(|found| !is_blank(found)).transpose()? {
        Some(ErrorWitness { numbers, proof }) => {
            let mut limit = SpecialValues::new(scheme, &[], &Vec::from_iter(&numbers));
            limit.exclude(poles(scheme, &proof));
            limit.vanishes.retain(|zero| !limit.poles.contains(zero) && !max.special.poles.contains(zero));
            [0; 2].map(|_| max.limited_by(max.order, limit.clone()))
        }
        None => analysis.lap.each_ref().map(at_least),
    };
    Ok(of_state)
}
