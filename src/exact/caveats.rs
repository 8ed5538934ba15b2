//! Ways in which a scheme can have an order, and yet not be a method of that order for its file's problem.
//!
//! An order compares each state with its meaning, in a scheme that is taken to be stable. It does not ask whether the
//! states make up a solution, nor where their formulas get their data.

use super::banded::{Operator, TIME_SHIFT};
use super::mesh::interior_in_use;
use super::{Expander, Relations};
use crate::algebra::Fraction;
use crate::scheme::{End, Expansion, Scheme, Stencil, Update};

/// Independent sums of the unknowns: all that the states hold of a constant solution. `None` unless they miss a part.
pub(crate) fn partial_states(scheme: &Scheme) -> Option<Vec<Expansion>> {
    let (meanings, mut expander) = (&scheme.far.as_ref()?.meanings, Expander::new(scheme));
    let mut sums = Vec::new();
    for state in scheme.states().filter(|state| scheme.components[state.0].only_end().is_none()) {
        sums.push(expander.expand(None, meanings.get(state.0)?, &scheme.probes, 1).ok()?);
    }
    let held = Relations::default().with_zeros(&sums, scheme.dimension, 1).zeros();
    (held.len() < scheme.equation.unknowns().len()).then_some(held)
}

/// Where a scheme reads the exact solution, although the problem gives no data there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct UngivenData {
    pub in_interior: bool,
    /// Among the ends that have conditions.
    pub ends: Vec<End>,
}

pub(crate) fn ungiven_data(scheme: &Scheme) -> UngivenData {
    let reads_data = |update: &Update| update.equations.iter().any(Stencil::reads_exact_data);
    let reads_at = |end: &End| {
        scheme.has_conditions(*end) && scheme.near.iter().any(|(cell, update)| cell.from == *end && reads_data(update))
    };
    UngivenData {
        in_interior: interior_in_use(scheme).is_some_and(reads_data),
        ends: End::BOTH.into_iter().filter(reads_at).collect(),
    }
}

/// Whether the interior step has a Jordan block at 1 on constant data, at all but special values.
///
/// Such a scheme is not stable, but may converge at a lower order than its one-step error suggests. Second differences in
/// time are the usual case (Dahlquist, 1956): their errors are summed twice.
pub(crate) fn sums_errors_twice(scheme: &Scheme) -> bool {
    if interior_in_use(scheme).is_none() {
        return false;
    }
    let step = scheme.exact_step_with_same_modes();
    let (steady, one) = (Operator::steady(&step), Fraction::one());
    let characteristic = steady.characteristic(&Operator::implicit(&step), &one, &Fraction::symbol(TIME_SHIFT));
    !characteristic.is_zero() && characteristic.valuation(TIME_SHIFT) > steady.interior_modes(&one).len() as i32
}
