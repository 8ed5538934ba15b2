//! A cell's whole update, and the updates of all cells that have their own.

use super::fault::{Cause, Evaluated, Fault, fail};
use super::mesh::CutCellMesh;
use super::replay::{Replay, TapSum};
use crate::scheme::error::Lowered;
use crate::scheme::parts::plan::{CellMeasure, EquationSide, NodeId};
use crate::scheme::parts::{Number, centre, equation_scale};
use crate::scheme::{Cell, Component, Role, Source, Tap, Time};
use crate::support::SortedMap;

/// How a fluid cell is updated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CellKind {
    Cut,
    /// A full cell whose edges are all implicit. With a `Snew` line of its own: one that reads an unknown.
    Implicit,
    /// A full cell with both explicit and implicit edges.
    Transition,
    Explicit,
}

impl CellKind {
    pub const ALL: [Self; 4] = [Self::Cut, Self::Implicit, Self::Transition, Self::Explicit];
}

/// A fluid cell's part of the step.
#[derive(Clone, Debug)]
pub(crate) struct CellUpdate<N> {
    /// By component: the right side of `Xnew = ...`. `None` on a closed edge, and where a stage is no unknown.
    pub equations: Vec<Option<TapSum<N>>>,
    pub kind: CellKind,
}

impl<N> CellUpdate<N> {
    pub fn taps(&self) -> impl Iterator<Item = &Tap> {
        self.equations.iter().flatten().flatten().map(|(tap, _)| tap)
    }

    /// The same in another kind of number.
    pub fn map<M>(&self, convert: impl Fn(&N) -> M) -> CellUpdate<M> {
        let terms = |terms: &TapSum<N>| terms.iter().map(|(tap, weight)| (*tap, convert(weight))).collect();
        CellUpdate {
            equations: self.equations.iter().map(|equation| equation.as_ref().map(terms)).collect(),
            kind: self.kind,
        }
    }
}

fn reads_unknown<N>(terms: &TapSum<N>) -> bool {
    terms.iter().any(|(tap, _)| tap.source.is_new())
}

impl<N: Number, M: CutCellMesh<Number = N>> Replay<'_, M> {
    /// A stage whose equation has a fault is left out, and the fault goes to `faulty`: it counts only if the stage is
    /// read.
    pub(super) fn update(&mut self, cell: Cell, faulty: &mut impl FnMut(Component, Fault)) -> Evaluated<CellUpdate<N>> {
        self.start(cell);
        let mut equations = Vec::with_capacity(self.plan.components.len());
        for (k, declared) in self.plan.components.iter().enumerate() {
            equations.push(match self.equation(Component(k), cell) {
                Err(fault) if declared.role == Role::Stage => {
                    faulty(Component(k), fault);
                    None
                }
                equation => equation?,
            });
        }
        let is_implicit = equations[0].as_ref().is_some_and(reads_unknown);
        Ok(CellUpdate { kind: self.kind(cell, is_implicit)?, equations })
    }

    fn kind(&mut self, cell: Cell, is_implicit: bool) -> Evaluated<CellKind> {
        let volume = self.mesh.measure(CellMeasure::Share, centre(cell));
        if !volume.minus(&N::one()).is_zero() {
            return Ok(CellKind::Cut);
        } else if !is_implicit {
            return Ok(CellKind::Explicit);
        }
        let side = self.choose(&self.plan.equations[0], cell, self.plan.components[0].span)?;
        let Some((_, fluxes)) = self
            .plan
            .flux_form
            .as_ref()
            .filter(|(step, _)| matches!(side, EquationSide::Right(right) if right == step))
        else {
            return Ok(CellKind::Implicit);
        };
        for &flux in fluxes {
            let terms = self.terms(flux)?;
            if !terms.is_empty() && !reads_unknown(&terms) {
                return Ok(CellKind::Transition);
            }
        }
        Ok(CellKind::Implicit)
    }

    fn is_there(&self, component: Component, cell: Cell) -> bool {
        let shift = self.plan.components[component.0].shift;
        self.mesh.is_open([0, 1].map(|axis| centre(cell)[axis] + shift[axis]))
    }

    fn equation(&mut self, component: Component, cell: Cell) -> Evaluated<Option<TapSum<N>>> {
        let (components, declared) = (&self.plan.components, &self.plan.components[component.0]);
        if !self.is_there(component, cell) {
            return Ok(None);
        }
        if let Role::Level { of, back } = declared.role {
            let later = components.iter().position(|other| other.role == Role::Level { of, back: back - 1 });
            let source = Source::Value(later.map_or(of, Component), Time::Old);
            return Ok(Some(vec![(Tap { source, offset: [0, 0] }, N::one())]));
        }
        match *self.choose(&self.plan.equations[component.0], cell, declared.span)? {
            EquationSide::Right(right) => self.terms(right).map(Some),
            EquationSide::Residual(residual) => self.solved(residual, component).map(Some),
            EquationSide::Idle => Ok(None),
        }
    }

    /// `residual = 0` as `X = X - residual/c`, with the `c` of [`equation_scale`].
    fn solved(&mut self, residual: NodeId, component: Component) -> Evaluated<TapSum<N>> {
        let (mut terms, span) = (self.terms(residual)?, self.plan.nodes[residual].span);
        let unknown = Tap { source: Source::Value(component, Time::New), offset: [0, 0] };
        let weights = terms.iter().filter(|(tap, _)| tap.source == unknown.source);
        let weights: Vec<_> = weights.map(|(tap, weight)| (*tap == unknown, weight)).collect();
        let Some(scale) = equation_scale(&weights) else { return fail(Cause::NotSolvable, span) };
        let factor = self.quotient(&N::one().negated(), &scale, span)?;
        terms.iter_mut().for_each(|(_, weight)| *weight = weight.times(&factor));
        match terms.iter_mut().find(|(tap, _)| *tap == unknown) {
            Some((_, weight)) => *weight = weight.plus(&N::one()),
            None => terms.push((unknown, N::one())),
        }
        terms.retain(|(_, weight)| !weight.is_zero());
        Ok(terms)
    }

    /// What each state stands for on a fluid cell: nothing on a closed edge.
    pub(super) fn checked_meanings(&mut self, cell: Cell) -> Evaluated<Vec<TapSum<N>>> {
        self.start(cell);
        let plan = self.plan;
        let meaning = |(state, &id): (usize, &NodeId)| {
            let terms = if self.is_there(Component(state), cell) { self.terms(id)? } else { Vec::new() };
            let is_true = terms.iter().all(|(tap, _)| matches!(tap.source, Source::True(_)));
            if is_true { Ok(terms) } else { fail(Cause::Meaning, self.plan.nodes[id].span) }
        };
        plan.meanings.iter().enumerate().map(meaning).collect()
    }

    /// How many weights a cell's update has, if it has one.
    pub fn weights_on(&mut self, cell: Cell) -> Option<usize> {
        Some(self.update(cell, &mut |_, _| ()).ok()?.taps().count())
    }

    pub fn meanings(&mut self, cell: Cell) -> Lowered<Vec<TapSum<N>>> {
        self.checked_meanings(cell).map_err(|fault| fault.on(Some(cell)))
    }
}

/// The updates of the cells that do not share the far one.
#[derive(Clone, Debug)]
pub(crate) struct NearUpdates<N>(pub SortedMap<Cell, CellUpdate<N>>);

impl<N: Number> NearUpdates<N> {
    /// `home` gives the cell among `cells` that stands for any other. `is_far` says which cells have the update `far`.
    pub fn new<M: CutCellMesh<Number = N>>(
        replay: &mut Replay<M>,
        cells: impl IntoIterator<Item = Cell>,
        home: impl Fn(Cell) -> Cell,
        (far, is_far): (&CellUpdate<N>, impl Fn(Cell) -> bool),
    ) -> Lowered<Self> {
        let (mut updates, mut faulty) = (Vec::new(), Vec::new());
        for cell in cells {
            let update = replay.update(cell, &mut |stage, fault| faulty.push((stage, cell, fault.on(Some(cell)))));
            updates.push((cell, update.map_err(|fault| fault.on(Some(cell)))?));
        }
        let mut updates = SortedMap::from_iter(updates);
        // A stage that reads a faulty one is faulty too. Anything else that does so makes the fault count.
        let mut readers: SortedMap<_, Vec<_>> = SortedMap::new();
        for (&[i, j], update) in updates.iter().filter(|_| !faulty.is_empty()) {
            for (k, terms) in update.equations.iter().enumerate() {
                for (Tap { source, offset }, _) in terms.iter().flatten().filter(|(tap, _)| tap.source.is_new()) {
                    readers.entry((*source, home([i + offset[0], j + offset[1]]))).or_default().push((k, [i, j]));
                }
            }
        }
        while let Some((stage, [i, j], error)) = faulty.pop() {
            let source = Source::Value(stage, Time::New);
            if far.taps().any(|tap| tap.source == source && is_far([i - tap.offset[0], j - tap.offset[1]])) {
                return Err(error);
            }
            for (k, cell) in readers.remove(&(source, [i, j])).unwrap_or_default() {
                if replay.plan.components[k].role != Role::Stage {
                    return Err(error);
                }
                updates.entry(cell).and_modify(|update| update.equations[k] = None);
                faulty.push((Component(k), cell, error.clone()));
            }
        }
        Ok(NearUpdates(updates))
    }
}
