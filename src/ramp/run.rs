//! A whole run on one mesh, and its errors.

use super::mesh::Cell;
use super::profile::Gaussian;
use super::solver::Solver;
use super::{Options, RampError, Role};
use std::ops::RangeInclusive;

/// The data lie between 1 and 2. A value that strays from there by twice that range has blown up.
const BOUNDED: RangeInclusive<f64> = -1.0..=4.0;
/// Steps between two looks for such a value, once the first few have passed.
const WATCH_INTERVAL: usize = 32;

/// A fluid cell at the end of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CellState {
    pub cell: Cell,
    /// In the unit square.
    pub centroid: [f64; 2],
    pub role: Role,
    pub volume_fraction: f64,
    pub value: f64,
    /// The value minus the exact average.
    pub error: f64,
}

/// The errors over some of the square's fluid cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Norms {
    pub cells: usize,
    /// The sum of `alpha |error|` over these cells, divided by the sum of `alpha` over all cells.
    pub l1: f64,
    /// The cell with the largest error.
    pub worst: CellState,
}

impl Norms {
    pub fn linf(&self) -> f64 {
        self.worst.error.abs()
    }

    fn join(self, other: Self) -> Self {
        // The NaN of a run that blew up is ordered above every number.
        let worse = other.linf().total_cmp(&self.linf()).is_gt();
        Self {
            cells: self.cells + other.cells,
            l1: self.l1 + other.l1,
            worst: if worse { other.worst } else { self.worst },
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Errors {
    pub all: Norms,
    /// One for each role that some cell has, in the order of [`Role::ALL`].
    pub by_role: Vec<Norms>,
}

/// Where a run was seen to leave all bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BlowUp {
    /// It happened in this step or in the few before.
    pub step: usize,
    pub worst: CellState,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    pub n: usize,
    /// The steps that were planned, and the time that they reach.
    pub steps: usize,
    pub time: f64,
    pub lambda: f64,
    pub mu: f64,
    pub unknowns: usize,
    pub smallest_volume_fraction: f64,
    pub outcome: Result<Errors, BlowUp>,
}

/// Runs the paper's test on `n` by `n` cells, on the calling thread.
/// `progress` gets the parts of [`Options::work`] as they are done.
pub(crate) fn run(options: &Options, n: usize, progress: &dyn Fn(u64)) -> Result<Run, RampError> {
    let mut solver = Solver::new(options, n, Gaussian::new(options))?;
    let bounded = advance(&mut solver, progress)?;
    let errors = measure(&solver).ok_or_else(|| RampError::value("n", "large enough for a fluid cell", n))?;
    let blow_up = BlowUp { step: solver.steps_taken, worst: errors.all.worst };
    let clock = solver.clock;
    Ok(Run {
        n,
        steps: clock.steps,
        time: clock.steps as f64 * clock.dt,
        lambda: clock.lambda,
        mu: clock.mu,
        unknowns: solver.unknowns(),
        smallest_volume_fraction: solver.mesh.cells().map(|(_, shape)| shape.volume).fold(1.0, f64::min),
        outcome: if bounded { Ok(errors) } else { Err(blow_up) },
    })
}

/// Every fluid cell at the end of a run, with its polygon in units of cells. For pictures.
pub(crate) struct Snapshot {
    pub n: usize,
    pub cells: Vec<(CellState, Vec<[f64; 2]>)>,
}

/// `None` if the run is refused or blows up.
pub(crate) fn snapshot(options: &Options, n: usize) -> Option<Snapshot> {
    let mut solver = Solver::new(options, n, Gaussian::new(options)).ok()?;
    advance(&mut solver, &|_| ()).ok()?.then(|| {
        let polygons = solver.mesh.cells().map(|([i, j], shape)| {
            shape.corners.iter().map(|[x, y]| [f64::from(i) + x, f64::from(j + 1) + y]).collect()
        });
        Snapshot { n, cells: states(&solver).zip(polygons).collect() }
    })
}

/// Takes all steps, unless the values leave their bounds. Returns whether they kept them.
fn advance(solver: &mut Solver<Gaussian>, progress: &dyn Fn(u64)) -> Result<bool, RampError> {
    let (n, last) = (solver.mesh.n, solver.clock.steps);
    for step in 1..=last {
        solver.step()?;
        progress(n as u64 * n as u64);
        if step.is_power_of_two() || step % WATCH_INTERVAL == 0 || step == last {
            // Solid cells hold zero.
            let row = |j| &solver.values[solver.mesh.index([0, j])..solver.mesh.index([n, j])];
            let bounded = |j| row(j).iter().fold(true, |so_far, value| so_far & BOUNDED.contains(value));
            if !(0..n).all(bounded) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn states(solver: &Solver<Gaussian>) -> impl Iterator<Item = CellState> {
    let (mesh, exact) = (&solver.mesh, solver.exact());
    mesh.cells().map(move |(cell, shape)| {
        let value = solver.values[mesh.index(cell)];
        CellState {
            cell,
            centroid: mesh.position(cell, shape.centroid),
            role: mesh.role(cell),
            volume_fraction: shape.volume,
            value,
            error: value - exact(cell),
        }
    })
}

fn measure(solver: &Solver<Gaussian>) -> Option<Errors> {
    let mut by_role = [None::<Norms>; Role::ALL.len()];
    let mut volume = 0.0;
    states(solver).for_each(|state| {
        let one = Norms { cells: 1, l1: state.volume_fraction * state.error.abs(), worst: state };
        let norms = &mut by_role[state.role as usize];
        *norms = Some(norms.map_or(one, |norms| norms.join(one)));
        volume += state.volume_fraction;
    });
    let by_role: Vec<Norms> =
        by_role.into_iter().flatten().map(|norms| Norms { l1: norms.l1 / volume, ..norms }).collect();
    Some(Errors { all: by_role.iter().copied().reduce(Norms::join)?, by_role })
}
