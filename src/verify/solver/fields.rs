//! The values that a solver is given and that it returns, as one list.

use crate::scheme::{Component, Declaration, Role, Scheme};

/// Where a value belongs: its component, and the index of its cell.
pub(super) type ValueSlot = (Component, usize);

/// A state or an earlier level, on the whole mesh.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SolverField {
    pub name: String,
    /// The cells; or one more, for what lies on the edges and is an unknown on the inflow edge too.
    pub count: usize,
    pub is_state: bool,
}

/// The states one after another, and then the earlier levels. A solver returns the states alone.
pub(crate) struct Fields {
    pub list: Vec<SolverField>,
    pub(super) slots: Vec<ValueSlot>,
    /// For each value of an earlier level, the place in the list from which a step copies it.
    copied: Vec<usize>,
}

impl Fields {
    pub(super) fn new(scheme: &Scheme, cells: usize) -> Fields {
        let declared = |component: &Component| -> &Declaration { &scheme.components[component.0] };
        let kept: Vec<Component> = scheme.components_where(|role| role != Role::Stage).collect();
        let (mut list, mut slots) = (Vec::<SolverField>::new(), Vec::new());
        for first in kept.iter().map(declared) {
            let name = first.field_name();
            if list.iter().all(|field| field.name != name) {
                let of_field = kept.iter().filter(|component| declared(component).field_name() == name);
                let (at_inflow, everywhere): (Vec<_>, Vec<_>) =
                    of_field.partition(|component| declared(component).only_end().is_some());
                let start = slots.len();
                slots.extend(at_inflow.into_iter().map(|component| (component, 0)));
                slots.extend(
                    everywhere.into_iter().flat_map(|component| (0..cells).map(move |index| (component, index))),
                );
                list.push(SolverField {
                    name: name.to_owned(),
                    count: slots.len() - start,
                    is_state: first.role == Role::State,
                });
            }
        }
        let later = |&(component, index): &ValueSlot| {
            let Role::Level { of, back } = declared(&component).role else { return None };
            let later = scheme.components_where(|role| role == Role::Level { of, back: back - 1 }).next().unwrap_or(of);
            Some(slots.iter().position(|slot| slot.0 == later)? + index)
        };
        Fields { list, copied: slots.iter().filter_map(later).collect(), slots }
    }

    /// The places of the values that a solver returns.
    pub(super) fn returned(&self) -> &[ValueSlot] {
        &self.slots[..self.slots.len() - self.copied.len()]
    }

    /// The values for the next step, from those of this one and from its new states.
    pub(super) fn advanced(&self, old: &[f64], mut new: Vec<f64>) -> Vec<f64> {
        new.extend(self.copied.iter().map(|&place| old[place]));
        new
    }
}
