//! Whether a scheme's equations determine the new values and the stages. Claims about one that does not would be empty.

use crate::algebra::{Fraction, LinearSolution, Point, Symbol, attempt, solve_linear};
use crate::exact::scheme_at;
use crate::numeric::{RunError, RunMesh, Stepper, Undetermined, mesh_sizes};
use crate::scheme::{Cell, Component, Label, Scheme, Source, Update};
use crate::support::{Arrange, SortedMap, SortedSet};

/// The mesh that is tried. It holds the waves of 2, 3, 4 and 6 cells.
const SIZE: usize = 12;
/// With endless labels, a null vector is sought this near cell (0,0).
const RADIUS: i32 = 4;
/// And on at most so many cells.
const MOST_CELLS: usize = 200;
/// So few are solved for exactly before any mesh is built, if that is little work.
const FEW_UNKNOWNS: usize = 16;
const LITTLE_WORK: u64 = 100_000;

/// An unknown that is not determined: at the run values, and with free parameters at other values too.
pub(super) fn undetermined(scheme: &Scheme) -> Option<Undetermined> {
    if scheme.is_explicit() {
        return None;
    }
    let mut implicit = scheme.clone();
    for stencil in implicit.near.values_mut().chain(&mut implicit.far).flat_map(|update| &mut update.equations) {
        stencil.terms.retain(|(tap, _)| tap.source.is_new());
    }
    implicit.limiters.clear();
    let unknown = undetermined_at(&implicit, &scheme.parameters.run_values)?;
    let symbols: Vec<Symbol> = scheme.parameters.run_values.keys().copied().collect();
    let others = scheme.parameters.region.samples(&symbols);
    let mut others = others.iter().step_by(others.len().div_ceil(6).max(1));
    others.all(|point| undetermined_at(&implicit, point).is_some()).then_some(unknown)
}

/// Whether the only implicit equations are those of a few cells, and determine their unknowns.
fn is_locally_determined(implicit: &Scheme) -> bool {
    let is_explicit = |update: &Update| update.equations.iter().all(|equation| equation.terms.is_empty());
    let cells = Vec::from_iter(implicit.near.iter().filter(|(_, update)| !is_explicit(update)).map(|(cell, _)| *cell));
    implicit.period().is_none()
        && implicit.window.is_none()
        && implicit.far.as_ref().is_some_and(is_explicit)
        && cells.len() * implicit.components.len() <= FEW_UNKNOWNS
        && attempt(LITTLE_WORK, || left_free(implicit, &cells, &cells, &|cell| cell).is_none()) == Some(true)
}

/// For a scheme whose equations hold their terms in new values alone.
fn undetermined_at(scheme: &Scheme, point: &Point) -> Option<Undetermined> {
    let mut implicit = scheme_at(scheme, point).ok().filter(|implicit| !is_locally_determined(implicit))?;
    if scheme.dimension == 2 {
        if let Some(unknown) = on_labelled_cells(&implicit) {
            return Some(unknown);
        }
        implicit = implicit.open_interior().map(|_| implicit.interior_alone())?;
    }
    let mesh = RunMesh::untimed(&implicit, *mesh_sizes(&implicit, &[SIZE]).first()?).ok()?;
    match Stepper::new(&implicit.step_or_increment(), &mesh).err()? {
        RunError::Singular(unknown) => Some(unknown),
        RunError::NearlySingular(unknown) if scheme.dimension == 2 => {
            Some(Undetermined::new(scheme, unknown.component, Label::default()))
        }
        // Floating point cannot tell, so the same cells are solved exactly.
        RunError::NearlySingular(_) if mesh.is_bounded() => {
            let cells: Vec<Label> = (0..mesh.cells()).map(|index| mesh.label(index)).collect();
            left_free(&implicit, &cells, &cells, &|label| mesh.label(mesh.index(label)))
        }
        RunError::NearlySingular(_) => {
            let (first, count) = (mesh.label(0).i, mesh.cells() as i32);
            let mut ring: Vec<Label> = (first..first + count).map(Label::from).collect();
            ring.arrange_by_key(|label| -label.i.abs());
            left_free(&implicit, &ring, &ring, &|label| (first + (label.i - first).rem_euclid(count)).into())
        }
        _ => None,
    }
}

/// Labelled cells in 2d have no mesh to run on. A null vector on them alone is one on any mesh.
fn on_labelled_cells(implicit: &Scheme) -> Option<Undetermined> {
    let is_inner = |label: &Label| implicit.window.is_none() || label.cell().iter().all(|index| index.abs() <= RADIUS);
    let columns: Vec<Label> = implicit.near.keys().copied().filter(is_inner).take(MOST_CELLS).collect();
    let taps = implicit.stencils().flat_map(|stencil| &stencil.terms);
    let offsets: SortedSet<Cell> = taps.map(|(tap, _)| tap.offset).chain([[0, 0]]).collect();
    let readers: SortedSet<Label> =
        columns.iter().flat_map(|&column| offsets.iter().map(move |&offset| column - offset)).collect();
    left_free(implicit, &Vec::from_iter(readers), &columns, &|cell| cell)
}

/// An unknown on the `columns` that the equations on the `rows` leave free, when all other new values are zero.
/// Whatever reads a free unknown is free with it, so a component that is singular by itself is named first.
fn left_free(
    implicit: &Scheme,
    rows: &[Label],
    columns: &[Label],
    wrap: &dyn Fn(Label) -> Label,
) -> Option<Undetermined> {
    let among = |components: &[Component]| {
        let unknowns: Vec<_> =
            components.iter().flat_map(|&component| columns.iter().map(move |&cell| (component, cell))).collect();
        let indices: SortedMap<(Component, Label), usize> = unknowns.iter().copied().zip(0..).collect();
        let equation = |component: Component, label: Label| {
            let terms =
                implicit.update(label).equations.get(component.0).into_iter().flat_map(|stencil| &stencil.terms);
            let read = terms.filter_map(|(tap, weight)| match tap.source {
                Source::Value(other, _) => Some(((other, wrap(label + tap.offset)), -weight)),
                _ => None,
            });
            let entries = read.chain([((component, label), Fraction::one())]);
            (
                entries.filter_map(|(unknown, weight)| Some((*indices.get(&unknown)?, weight))).collect(),
                Fraction::zero(),
            )
        };
        let equations =
            components.iter().flat_map(|&component| rows.iter().map(move |&cell| equation(component, cell)));
        match solve_linear(equations.collect(), unknowns.len()) {
            LinearSolution::Solved { free, .. } => unknowns.get(*free.first()?).copied(),
            LinearSolution::Inconsistent { .. } => None,
        }
    };
    let all: Vec<Component> = implicit.components_where(|_| true).collect();
    let free = among(&all)?;
    let (component, cell) = all.chunks(1).find_map(among).unwrap_or(free);
    Some(Undetermined::new(implicit, component, cell))
}
