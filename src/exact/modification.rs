//! The modified equation where there is diffusion, a source, a varying coefficient or a nonlinear flux (Warming and Hyett, 1974).
//!
//! It is the equation on whose solutions the interior scheme has no one-step error. Take the leading error on the
//! solutions of the true equation, add the term to that equation which cancels it, and repeat. For the heat equation,
//! forward Euler has `L = λ(1 − 6λ)/12 · h⁴ s_xxxx`, and so solves `s_t = ν s_xx + ν(1 − 6λ)/12 · h² s_xxxx + …`.
//!
//! A system is treated as a whole, since these terms couple its families of waves. A scalar equation may have
//! further states, such as the slopes of a discontinuous Galerkin method. Their errors are cancelled by terms that join
//! their meanings, which so become the values that the physical mode gives them.

use super::mass::{quantity, state_alone};
use super::mesh::only_values;
use super::taylor::DEPTH;
use super::{ExactError, Expander, Leading};
use crate::algebra::matrices::{image, inverse};
use crate::algebra::{Fraction, Matrix, exhausted};
use crate::scheme::{
    Component, Derivative, Expansion, Probe, Role, Scheme, Source, Stencil, Tap, TaylorTerm, width_to,
};
use crate::support::SortedSet;

/// After the first term, so many more powers of `h` are searched for the next.
const GAP: u32 = 2;
/// With further states, the first term may come so many powers after the first error.
const SUPERCONVERGENCE: u32 = 8;

/// What the interior scheme adds to the right side of the equation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Modification {
    /// By unknown: the terms that join `dt/lambda` times its derivative in time.
    pub terms: Vec<Expansion>,
    /// They are complete in the powers of `h` under this.
    pub below: u32,
}

impl Modification {
    /// The powers of `h` that it has.
    pub fn powers(&self) -> SortedSet<u32> {
        self.terms.iter().flat_map(|sum| sum.terms.keys()).map(|term| term.power).collect()
    }
}

/// The states of the interior cells. One for each unknown comes first.
fn states(scheme: &Scheme) -> Result<Vec<Component>, ExactError> {
    let mut states = Vec::from_iter(scheme.states().filter(|state| scheme.components[state.0].only_end().is_none()));
    let unknowns = scheme.equation.unknowns().len();
    if states.len() == unknowns {
        return Ok(states);
    }
    let has_levels = scheme.components_where(|role| matches!(role, Role::Level { .. })).next().is_some();
    if unknowns > 1 || has_levels || scheme.equation.varying().is_some() || scheme.lowest_width_power() < 0 {
        return Err(ExactError::StatesAreNotUnknowns);
    }
    let holds_value =
        |state: &Component| quantity(scheme, &state_alone(*state)).is_some_and(|sum| !sum.terms.is_empty());
    let first = states.iter().position(holds_value).ok_or(ExactError::StatesAreNotUnknowns)?;
    states.swap(0, first);
    Ok(states)
}

/// The one-step errors of the states, when terms are added to each line of the equation, and then to the meaning of each
/// further state.
fn errors(
    scheme: &Scheme,
    states: &[Component],
    added: &[Expansion],
    below: u32,
) -> Result<Vec<Expansion>, ExactError> {
    let (unknowns, mut scheme) = (scheme.equation.unknowns().len(), scheme.clone());
    let interior = scheme.far.as_mut().ok_or(ExactError::NoInteriorScheme)?;
    for (state, sum) in states.iter().zip(added).skip(unknowns) {
        for (term, coefficient) in &sum.terms {
            let order = term.order_along(0);
            let scale = width_to(term.power as i32 - order as i32);
            let tap = Tap { source: Source::True(scheme.probes.len()), offset: [0, 0] };
            scheme.probes.push(Probe { derivative: [order, 0], ..Probe::point(Fraction::zero()) });
            interior.meanings[state.0].terms.push((tap, scale * coefficient));
        }
    }
    let mut expander = Expander::with_terms_added(&scheme, &added[..unknowns]);
    states.iter().map(|&state| expander.one_step_error(None, state, below)).collect()
}

/// The matrix that turns the states' errors into the terms that cancel them. It is found by adding a source to each
/// line in turn, which must change the errors by a source of the same order, and by nothing larger.
fn response(scheme: &Scheme, states: &[Component]) -> Result<Matrix, ExactError> {
    let power = 1 + scheme.lowest_width_power().unsigned_abs();
    let source = match scheme.equation.varying() {
        // Any term serves, if it is smaller than the equation's own.
        Some(varying) => {
            let slope = Derivative { of: varying.unknown.clone(), orders: [1, 0] };
            TaylorTerm::new(power + scheme.equation.step_power(), vec![slope])
        }
        None => scheme.equation.term(0, [0, 0]).with_power(power),
    };
    let (power, nothing) = (source.power, vec![Expansion::default(); states.len()]);
    let (plain, mut matrix) = (errors(scheme, states, &nothing, power + 1)?, vec![Vec::new(); states.len()]);
    for line in 0..states.len() {
        let mut added = nothing.clone();
        added[line].add(source.clone(), Fraction::one());
        let changed = errors(scheme, states, &added, power + 1)?;
        for ((changed, plain), row) in changed.into_iter().zip(&plain).zip(&mut matrix) {
            let negated = changed.terms.into_iter().map(|(term, value)| (term, -value));
            let mut gain: Expansion = plain.terms.clone().into_iter().chain(negated).collect();
            row.push(gain.terms.remove(&source).unwrap_or_default());
            if !gain.terms.is_empty() {
                return Err(ExactError::OtherKindOfEquation);
            }
        }
    }
    let has_further_states = states.len() > scheme.equation.unknowns().len();
    inverse(&matrix).ok_or(if has_further_states {
        ExactError::NoPhysicalMode
    } else {
        ExactError::OtherKindOfEquation
    })
}

/// The lowest power of `h` in the states' errors.
fn first_power(scheme: &Scheme, states: &[Component]) -> Result<u32, ExactError> {
    let (mut expander, mut powers) = (Expander::new(scheme), Vec::new());
    for &state in states {
        let depth = powers.iter().copied().min().unwrap_or(DEPTH);
        match expander.leading_error_up_to(None, state, depth)? {
            Leading::Term { order: 0, .. } => return Err(ExactError::ConstantsNotKept),
            Leading::Term { order, .. } => powers.push(order),
            Leading::Exact | Leading::Beyond(_) => {}
        }
    }
    powers.into_iter().min().ok_or(ExactError::TooDeep(DEPTH))
}

/// Whether a stencil reads the exact solution, itself or through its nonlinear terms.
fn reads_solution(scheme: &Scheme, stencil: &Stencil) -> bool {
    let (mut open, mut seen) = (vec![stencil], SortedSet::new());
    while let Some(stencil) = open.pop() {
        for (tap, _) in &stencil.terms {
            match tap.source {
                Source::True(index) if !scheme.probes[index].is_coefficient(&scheme.equation) => return true,
                Source::Limited(index) if seen.insert(index) => open.extend(&scheme.limiters[index].arguments),
                _ => {}
            }
        }
    }
    false
}

/// The terms with the `count` lowest powers of `h`, as far as they follow each other closely.
pub(crate) fn modification(scheme: &Scheme, count: usize) -> Result<Modification, ExactError> {
    // Rates are the same with any time step, and with a short one their weights have no poles.
    if let Some(shorter) = scheme.with_parabolic_step() {
        let Modification { terms, below } = modification(&shorter, count)?;
        let terms = terms.iter().map(|sum| sum.with_powers(|power| power - 1)).collect();
        return Ok(Modification { terms, below: below - 1 });
    }
    let far = scheme.far.as_ref().ok_or(ExactError::NoInteriorScheme)?;
    if scheme.equation.varying().is_none() {
        only_values(&far.equations)?;
    } else if far.equations.iter().any(|equation| reads_solution(scheme, equation)) {
        return Err(ExactError::ReadsExactData);
    }
    let (states, unknowns) = (states(scheme)?, scheme.equation.unknowns().len());
    let (first, response) = (first_power(scheme, &states)?, response(scheme, &states)?);
    if scheme.equation.varying().is_some() && first < scheme.equation.step_power() {
        return Err(ExactError::OtherKindOfEquation);
    }
    let (mut added, mut found) =
        (vec![Expansion::default(); states.len()], Modification { terms: Vec::new(), below: first });
    let last = |found: &Modification| found.powers().last().map_or(first + SUPERCONVERGENCE, |power| power + GAP);
    while found.powers().len() < count && found.below <= last(&found) && !exhausted() {
        let left = errors(scheme, &states, &added, found.below + 1)?;
        for term in left.iter().flat_map(|error| error.terms.keys()).collect::<SortedSet<_>>() {
            if term.power < found.below {
                return Err(ExactError::OtherKindOfEquation);
            }
            let shares = image(&response, &Vec::from_iter(left.iter().map(|error| error.coefficient(term))));
            added.iter_mut().zip(shares).for_each(|(sum, share)| sum.add(term.clone(), share));
        }
        found = Modification { terms: added[..unknowns].to_vec(), below: found.below + 1 };
    }
    Ok(found)
}
