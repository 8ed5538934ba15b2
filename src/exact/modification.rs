//! The modified equation where there is diffusion or a source (Warming and Hyett, 1974).
//!
//! It is the equation on whose solutions the interior scheme has no one-step error. Take the leading error on the
//! solutions of the true equation, add the term to that equation which cancels it, and repeat. For the heat equation,
//! forward Euler has `L = λ(1 − 6λ)/12 · h⁴ s_xxxx`, and so solves `s_t = ν s_xx + ν(1 − 6λ)/12 · h² s_xxxx + …`.
//!
//! A system is treated as a whole, since these terms couple its families of waves.

use super::mesh::only_values;
use super::{ExactError, Expander, Leading};
use crate::algebra::matrices::{image, inverse};
use crate::algebra::{Fraction, Matrix, exhausted};
use crate::scheme::{Component, Expansion, Scheme};
use crate::support::SortedSet;

/// After the first term, so many more powers of `h` are searched for the next.
const GAP: u32 = 2;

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

/// The one-step errors of the states, on the solutions of the equation with these terms added.
fn errors(
    scheme: &Scheme,
    states: &[Component],
    added: &[Expansion],
    below: u32,
) -> Result<Vec<Expansion>, ExactError> {
    let mut expander = Expander::with_terms_added(scheme, added);
    states.iter().map(|&state| expander.one_step_error(None, state, below)).collect()
}

/// The matrix that turns the states' errors into the terms that cancel them. It is found by adding a source to each
/// line in turn, which must change the errors by a source of the same order, and by nothing larger.
fn response(scheme: &Scheme, states: &[Component]) -> Result<Matrix, ExactError> {
    let power = 1 + scheme.lowest_width_power().unsigned_abs();
    let (source, nothing) =
        (scheme.equation.term(0, [0, 0]).with_power(power), vec![Expansion::default(); states.len()]);
    let (plain, mut matrix) = (errors(scheme, states, &nothing, power + 1)?, vec![Vec::new(); states.len()]);
    for unknown in 0..states.len() {
        let mut added = nothing.clone();
        added[unknown].add(source.clone(), Fraction::one());
        for ((changed, plain), row) in
            errors(scheme, states, &added, power + 1)?.into_iter().zip(&plain).zip(&mut matrix)
        {
            let negated = changed.terms.into_iter().map(|(term, value)| (term, -value));
            let mut gain: Expansion = plain.terms.clone().into_iter().chain(negated).collect();
            row.push(gain.terms.remove(&source).unwrap_or_default());
            if !gain.terms.is_empty() {
                return Err(ExactError::OtherKindOfEquation);
            }
        }
    }
    inverse(&matrix).ok_or(ExactError::OtherKindOfEquation)
}

/// The terms with the `count` lowest powers of `h`, as far as they follow each other closely.
pub(crate) fn modification(scheme: &Scheme, count: usize) -> Result<Modification, ExactError> {
    only_values(&scheme.far.as_ref().ok_or(ExactError::NoInteriorScheme)?.equations)?;
    let states = Vec::from_iter(scheme.states().filter(|state| scheme.components[state.0].only_end().is_none()));
    if states.len() != scheme.equation.unknowns().len() {
        return Err(ExactError::StatesAreNotUnknowns);
    }
    let mut orders = Vec::new();
    for &state in &states {
        match Expander::new(scheme).leading_error(None, state)? {
            Leading::Term { order: 0, .. } => return Err(ExactError::ConstantsNotKept),
            Leading::Term { order, .. } => orders.push(order),
            Leading::Exact | Leading::Beyond(_) => {}
        }
    }
    let first = orders.into_iter().min().ok_or(ExactError::TooDeep(super::taylor::DEPTH))?;
    let (response, mut found) = (response(scheme, &states)?, Modification { terms: Vec::new(), below: first });
    found.terms.resize(states.len(), Expansion::default());
    while found.powers().len() < count && found.below <= found.powers().last().unwrap_or(&first) + GAP && !exhausted() {
        let left = errors(scheme, &states, &found.terms, found.below + 1)?;
        for term in left.iter().flat_map(|error| error.terms.keys()).collect::<SortedSet<_>>() {
            if term.power < found.below {
                return Err(ExactError::OtherKindOfEquation);
            }
            let shares = image(&response, &Vec::from_iter(left.iter().map(|error| error.coefficient(term))));
            found.terms.iter_mut().zip(shares).for_each(|(sum, share)| sum.add(term.clone(), share));
        }
        found.below += 1;
    }
    Ok(found)
}
