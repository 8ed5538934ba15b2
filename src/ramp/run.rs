//! A whole run on one mesh, and its errors.

use super::mesh::RampMesh;
use super::outline::RunOutline;
use super::solver::Solver;
use super::truth::gaussian;
use super::{Clock, Options, RampError};
use crate::scheme::ramp::{CellKind, RampStep};
use crate::scheme::{Cell, Component};
use std::ops::RangeInclusive;

/// The data lie between 1 and 2. A value that strays from there by twice that range has blown up.
const BOUNDED: RangeInclusive<f64> = -1.0..=4.0;
/// The same for another state, which may stand for a slope.
const BOUNDED_BESIDE: RangeInclusive<f64> = -4.0..=4.0;
/// Steps between two looks for such a value, once the first few have passed.
const WATCH_INTERVAL: usize = 32;

/// A fluid cell at the end of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CellState {
    pub cell: Cell,
    /// In the unit square.
    pub centroid: [f64; 2],
    pub kind: CellKind,
    pub volume_fraction: f64,
    pub value: f64,
    /// The value minus the exact average.
    pub error: f64,
}

/// The errors over some of the square's fluid cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RampNorms {
    pub cells: usize,
    /// The sum of `alpha |error|` over these cells, divided by the sum of `alpha` over all cells.
    pub l1: f64,
    /// The cell with the largest error.
    pub worst: CellState,
}

impl RampNorms {
    pub fn linf(&self) -> f64 {
        self.worst.error.abs()
    }

    fn add(&mut self, other: &Self) {
        self.cells += other.cells;
        self.l1 += other.l1;
        // The NaN of a run that blew up is ordered above every number.
        if other.linf().total_cmp(&self.linf()).is_gt() {
            self.worst = other.worst;
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ErrorsByKind {
    pub all: RampNorms,
    /// One for each kind that some cell has, in the order of [`CellKind::ALL`].
    pub by_kind: Vec<RampNorms>,
}

/// Where a run was seen to leave all bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RampBlowUp {
    /// It happened in this step or in the few before.
    pub step: usize,
    pub worst: CellState,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RampRun {
    pub n: usize,
    /// The steps that were planned, and the time that they reach.
    pub steps: usize,
    pub time: f64,
    pub lambda: f64,
    pub mu: f64,
    /// The state whose errors these are: the worst.
    pub state: String,
    pub unknowns: usize,
    /// The weights of all equations, times the steps.
    pub cost: f64,
    pub smallest_volume_fraction: f64,
    pub outcome: Result<ErrorsByKind, RampBlowUp>,
}

/// Refuses a run that is seen to be too large, in a small part of the time that its set-up would take.
pub(crate) fn check_size(step: &RampStep, options: &Options, n: usize) -> Result<(), RampError> {
    RunOutline::foresee(step, &RampMesh::new(options, n)).map(drop)
}

/// Runs the paper's test on the calling thread. `step` is lowered at the clock's `lambda` and the ramp's incline.
/// `progress` gets the parts of [`Clock::work`] as they are done.
pub(crate) fn run(
    step: &RampStep,
    options: &Options,
    clock: Clock,
    progress: &dyn Fn(u64),
) -> Result<RampRun, RampError> {
    let Clock { n, steps, dt, lambda, mu } = clock;
    let mesh = RampMesh::new(options, n);
    let mut solver = Solver::new(step, &mesh, gaussian(options, clock))?;
    let bounded = advance(&mut solver, steps, progress)?;
    let (state, errors) =
        worst_state(&solver).ok_or_else(|| RampError::value("n", "large enough for a fluid cell", n))?;
    let blow_up = RampBlowUp { step: solver.steps_taken, worst: errors.all.worst };
    let cut = solver.zones.near.keys().filter(|&&cell| mesh.is_inside(cell)).filter_map(|&cell| mesh.shape(cell));
    Ok(RampRun {
        n,
        steps,
        time: steps as f64 * dt,
        lambda,
        mu,
        state: step.plan.components[state.0].name.clone(),
        unknowns: solver.unknowns(),
        cost: solver.weights() as f64 * steps as f64,
        smallest_volume_fraction: cut.map(|shape| shape.volume).fold(1.0, f64::min),
        outcome: if bounded { Ok(errors) } else { Err(blow_up) },
    })
}

/// Every fluid cell at the end of a run, with its polygon in units of cells. For pictures.
pub(crate) struct Snapshot {
    pub n: usize,
    pub cells: Vec<(CellState, Vec<[f64; 2]>)>,
}

/// `None` if the run is refused or blows up.
pub(crate) fn snapshot(step: &RampStep, options: &Options, clock: Clock) -> Option<Snapshot> {
    let Clock { n, steps, .. } = clock;
    let mesh = RampMesh::new(options, n);
    let mut solver = Solver::new(step, &mesh, gaussian(options, clock)).ok()?;
    advance(&mut solver, steps, &|_| ()).ok()?.then(|| {
        let polygons = mesh
            .cells()
            .map(|(cell, shape)| shape.corners.iter().map(|&corner| RampMesh::position(cell, corner)).collect());
        Snapshot { n, cells: states(&solver, Component::S).zip(polygons).collect() }
    })
}

/// Takes all steps, unless the values leave their bounds. Returns whether they kept them.
fn advance(solver: &mut Solver, last: usize, progress: &dyn Fn(u64)) -> Result<bool, RampError> {
    let (n, layout) = (solver.mesh.n, solver.layout);
    for step in 1..=last {
        let outcome = solver.step();
        progress(n as u64 * n as u64);
        if step.is_power_of_two() || step % WATCH_INTERVAL == 0 || step == last || outcome.is_err() {
            // Solid cells hold zero.
            let bounded = |state: Component, j| {
                let bounds = if state == Component::S { BOUNDED } else { BOUNDED_BESIDE };
                let row = &solver.values(state)[layout.place([0, j])..layout.place([n, j])];
                row.iter().fold(true, |so_far, value| so_far & bounds.contains(value))
            };
            if !solver.states().all(|state| (0..n).all(|j| bounded(state, j))) {
                return Ok(false);
            }
        }
        outcome?;
    }
    Ok(true)
}

/// A state on each fluid cell that has it.
fn states(solver: &Solver, state: Component) -> impl Iterator<Item = CellState> {
    let (mesh, exact, values) = (solver.mesh, solver.exact(state), solver.values(state));
    let h = 1.0 / f64::from(mesh.n);
    mesh.cells().filter_map(move |(cell, shape)| {
        let update = solver.zones.update(cell).filter(|update| update.equations[state.0].is_some())?;
        let value = values[solver.layout.place(cell)];
        Some(CellState {
            cell,
            centroid: RampMesh::position(cell, shape.centroid).map(|length| length * h),
            kind: update.kind,
            volume_fraction: shape.volume,
            value,
            error: value - exact(cell),
        })
    })
}

/// The state with the largest error, and its errors; but the largest L1 error of any state.
fn worst_state(solver: &Solver) -> Option<(Component, ErrorsByKind)> {
    let all: Vec<_> = solver.states().filter_map(|state| Some((state, measure(solver, state)?))).collect();
    let l1 = all.iter().map(|(_, errors)| errors.all.l1).max_by(f64::total_cmp)?;
    let (state, errors) = all.into_iter().rev().max_by(|a, b| a.1.all.linf().total_cmp(&b.1.all.linf()))?;
    Some((state, ErrorsByKind { all: RampNorms { l1, ..errors.all }, ..errors }))
}

fn measure(solver: &Solver, state: Component) -> Option<ErrorsByKind> {
    let mut by_kind = [None::<RampNorms>; CellKind::ALL.len()];
    let mut volume = 0.0;
    states(solver, state).for_each(|state| {
        let one = RampNorms { cells: 1, l1: state.volume_fraction * state.error.abs(), worst: state };
        match &mut by_kind[state.kind as usize] {
            Some(norms) => norms.add(&one),
            none => *none = Some(one),
        }
        volume += state.volume_fraction;
    });
    let by_kind: Vec<RampNorms> =
        by_kind.into_iter().flatten().map(|norms| RampNorms { l1: norms.l1 / volume, ..norms }).collect();
    let mut all = *by_kind.first()?;
    by_kind[1..].iter().for_each(|norms| all.add(norms));
    Some(ErrorsByKind { all, by_kind })
}
