//! What lets a result on the interior scheme speak for the whole mesh.
//!
//! Von Neumann analysis knows the interior scheme alone. Its verdict carries over only under one of the premises
//! here, and only this file can construct them. A proof, a measurement or a run that needs one takes it as a value.

use super::{CellIndex, Label, Pattern, Scheme, Source, Update};
use crate::support::SortedMap;
use std::collections::btree_map;

/// Every cell uses the interior scheme.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Uniform(());

/// The interior scheme is used on regions of every size. A packet of its waves can then run for as long as one likes
/// without meeting another formula, so if the interior scheme is unstable, the whole scheme is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenInterior(());

impl Scheme {
    pub fn uniform(&self) -> Option<Uniform> {
        (self.near.0.is_empty() && self.pattern == Pattern::Repeats).then_some(Uniform(()))
    }

    pub fn is_uniform(&self) -> bool {
        self.uniform().is_some()
    }

    /// The step with the exact solution set to zero, which is all that stability depends on. A cell that differs from
    /// the interior only in its width, or in the exact data that it reads, is an interior cell of it.
    pub fn unforced(&self) -> Scheme {
        let mut step = self.clone();
        for equation in step.near.values_mut().chain(&mut step.far).flat_map(|update| &mut update.equations) {
            equation.terms.retain(|(tap, _)| !matches!(tap.source, Source::True(_)));
        }
        if let Some(far) = step.far.as_ref().filter(|_| !self.is_bounded()) {
            step.near.retain(|_, update| update.equations != far.equations);
        }
        step
    }

    pub fn open_interior(&self) -> Option<OpenInterior> {
        let is_open = self.is_uniform() || (self.period().is_none() && !self.is_fenced);
        is_open.then_some(OpenInterior(()))
    }
}

/// The cells that are known to have an update of their own.
///
/// It has no `is_empty`, since a 2d line may change the scheme beyond all cells that were examined.
/// Ask [`Scheme::uniform`].
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NearCells(SortedMap<Label, Update>);

impl NearCells {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, label: &Label) -> Option<&Update> {
        self.0.get(label)
    }

    pub fn iter(&self) -> btree_map::Iter<'_, Label, Update> {
        self.0.iter()
    }

    pub fn keys(&self) -> btree_map::Keys<'_, Label, Update> {
        self.0.keys()
    }

    /// Their plain indices, on a mesh with one end at most.
    pub fn cells<Index: CellIndex>(&self) -> impl DoubleEndedIterator<Item = Index> {
        debug_assert_eq!(self.keys().next().map(|label| label.from), self.keys().next_back().map(|label| label.from));
        self.keys().copied().map(Index::from_label)
    }

    pub fn values(&self) -> btree_map::Values<'_, Label, Update> {
        self.0.values()
    }

    pub fn values_mut(&mut self) -> btree_map::ValuesMut<'_, Label, Update> {
        self.0.values_mut()
    }

    pub fn retain(&mut self, keep: impl FnMut(&Label, &mut Update) -> bool) {
        self.0.retain(keep);
    }
}

impl FromIterator<(Label, Update)> for NearCells {
    fn from_iter<I: IntoIterator<Item = (Label, Update)>>(cells: I) -> Self {
        NearCells(cells.into_iter().collect())
    }
}
