//! A scheme's weights in floating point. All that can cancel is done exactly first, as far as a budget allows.

mod elimination;
mod equation;
mod order;
mod rounding;

pub(super) use rounding::{RoundedRow, RoundedTerms, rounded_terms};

pub(crate) use order::of_solution as solving_order;

use super::{RunError, RunMesh, Undetermined};
use crate::algebra::{DEFAULT_WORK, budgeted_with};
use crate::scheme::{Component, Label, LineLayout, Nonlinearity, Role, Scheme, Source, Stencil, Step, Update};
use elimination::Solutions;

/// The exact work for one cell's rows. Beyond it their weights are rounded first, and then scaled.
const WORK_FOR_A_CELL: u64 = DEFAULT_WORK / 100;

/// The equations of one step: on each cell, one row for each component.
#[derive(Clone, Debug)]
pub(super) struct Weights {
    /// It has no interior rows if the mesh has no interior cell.
    pub layout: LineLayout<RoundedRow>,
    /// The components in the order of solution. Those of one set read each other's new values;
    /// none reads a new value of a later set.
    pub order: Vec<Vec<Component>>,
    pub limiters: Vec<(Nonlinearity, Vec<RoundedTerms>)>,
}

impl Weights {
    /// The step that is run. It has the scheme's solution, stages included, though not always its equations.
    pub fn solved(scheme: &Step) -> Result<Weights, RunError> {
        Weights::with(scheme, elimination::solve_small_groups(scheme)?)
    }

    /// The same on a mesh. If its ends are so close that a group could take a cell of the other end for an interior one,
    /// none is solved ahead.
    pub fn on_mesh(scheme: &Step, mesh: &RunMesh) -> Result<Weights, RunError> {
        let chain = scheme.components.len() * super::mesh::reach(scheme);
        let is_short = scheme.is_bounded() && mesh.cells() < scheme.least_cells() as usize + chain;
        if is_short { Weights::with(scheme, Solutions::new()) } else { Weights::solved(scheme) }
    }

    fn with(scheme: &Scheme, solutions: Solutions) -> Result<Weights, RunError> {
        let interior = scheme.far.as_ref().filter(|_| scheme.has_far_cells());
        let near = scheme.near.iter().map(|(&label, update)| (Some(label), update));
        let updates = near.chain(interior.map(|update| (None, update)));
        let stencils = updates.flat_map(|(label, update)| stencils(label, update, &solutions));
        let reads =
            stencils.flat_map(|(updated, stencil)| stencil.terms.iter().map(move |(tap, _)| (updated, tap.source)));
        let order = solving_order(scheme.components.len(), reads);
        let mut layout = LineLayout::uniform(scheme.domain, Vec::new());
        for (&label, update) in scheme.near.iter() {
            layout.set(label, rows(scheme, Some(label), update, &solutions, &order)?);
        }
        if let Some(update) = interior {
            layout.interior = rows(scheme, None, update, &solutions, &order)?;
        }
        let limiters = scheme.limiters.iter().map(|limiter| {
            let arguments: Result<_, _> = limiter.arguments.iter().map(rounded_terms).collect();
            Ok((limiter.function, arguments?))
        });
        Ok(Weights { layout, limiters: limiters.collect::<Result<_, RunError>>()?, order })
    }
}

/// The right sides of a cell's equations, with the exact solutions in place of those that have one.
fn stencils<'a>(
    label: Option<Label>,
    update: &'a Update,
    solutions: &'a Solutions,
) -> impl Iterator<Item = (Component, &'a Stencil)> {
    (0..).map(Component).zip(&update.equations).map(move |(component, stencil)| {
        (component, label.and_then(|label| solutions.get(&(label, component))).unwrap_or(stencil))
    })
}

/// The rows of the cell with this label, or of the interior one.
fn rows(
    scheme: &Scheme,
    label: Option<Label>,
    update: &Update,
    solutions: &Solutions,
    order: &[Vec<Component>],
) -> Result<Vec<RoundedRow>, RunError> {
    let stencils: Vec<_> = stencils(label, update, solutions).map(|(_, stencil)| stencil).collect();
    let set = |updated: Component| order.iter().find(|set| set.contains(&updated)).map_or(&[][..], Vec::as_slice);
    let exactly = || {
        let equations = (0..).map(Component).zip(equation::of_cell(&stencils, order));
        equations
            .map(|(updated, equation)| RoundedRow::exactly_scaled(&equation, updated, set(updated)))
            .collect::<Vec<_>>()
    };
    let rows = budgeted_with(WORK_FOR_A_CELL, exactly).unwrap_or_else(|_| {
        (0..)
            .map(Component)
            .zip(&stencils)
            .map(|(updated, stencil)| RoundedRow::scaled(stencil, updated, set(updated)))
            .collect()
    });
    let singular = |updated| RunError::Singular(Undetermined::new(scheme, updated, label.unwrap_or_default()));
    (0..).map(Component).zip(rows).map(|(updated, row)| row?.ok_or_else(|| singular(updated))).collect()
}

/// Every source that a scheme or one of its limiters reads.
pub(super) fn sources(scheme: &Scheme) -> impl Iterator<Item = Source> {
    let arguments = scheme.limiters.iter().flat_map(|limiter| &limiter.arguments);
    scheme.stencils().chain(arguments).flat_map(|stencil| &stencil.terms).map(|(tap, _)| tap.source)
}

/// Refuses a scheme in which the values of `S` alone do not give the next step.
pub(crate) fn check_one_state(scheme: &Scheme, what: &'static str) -> Result<(), RunError> {
    match scheme.components.iter().skip(1).find(|other| other.role != Role::Stage) {
        Some(other) => Err(RunError::SeveralStates { what, other: other.name.clone() }),
        None => Ok(()),
    }
}

fn is_solution(scheme: &Scheme, source: Source) -> bool {
    matches!(source, Source::True(probe) if !scheme.probes[probe].is_coefficient(&scheme.equation))
}

/// Whether a cell's equations read the true solution, be it through a limiter.
pub(super) fn update_reads_exact_data(scheme: &Scheme, update: &Update) -> bool {
    let reads = |stencil: &Stencil, limiters: &[bool]| {
        stencil.terms.iter().any(|(tap, _)| match tap.source {
            Source::Limited(index) => limiters[index],
            source => is_solution(scheme, source),
        })
    };
    let mut limiters = Vec::new();
    for limiter in &scheme.limiters {
        limiters.push(limiter.arguments.iter().any(|argument| reads(argument, &limiters)));
    }
    update.equations.iter().any(|stencil| reads(stencil, &limiters))
}

/// Whether a step reads true data, other than on the near cells of a bounded domain.
pub(crate) fn reads_beyond_boundary_data(scheme: &Scheme) -> bool {
    let interior_reads = || scheme.far.as_ref().is_some_and(|interior| update_reads_exact_data(scheme, interior));
    if scheme.is_bounded() { interior_reads() } else { reads_solution(scheme) }
}

/// Whether a step depends on the true solution.
pub(crate) fn reads_solution(scheme: &Scheme) -> bool {
    sources(scheme).any(|source| is_solution(scheme, source))
}

/// Whether it depends on that or on a coefficient, and not on cell values alone.
pub(super) fn reads_exact_data(scheme: &Scheme) -> bool {
    sources(scheme).any(|source| matches!(source, Source::True(_)))
}
