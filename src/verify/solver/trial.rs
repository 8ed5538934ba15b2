//! All that is asked of a solver: single steps, and then whole laps for its order.

use super::comparison::{LocatedDifference, SolverStep, StepComparison, checked_step};
use super::fields::Fields;
use super::mesh::{Mesh, view};
use super::outcome::{Difference, SolverCheck};
use crate::numeric::convergence::{Convergence, ObservedOrder};
use crate::numeric::{
    Profile, RunError, RunMesh, RunOptions, Stepper, TrueSolution, mesh_sizes, planned_steps, reach,
    reads_beyond_boundary_data, reads_solution, usual_sizes, value_ranges,
};
use crate::scheme::{Component, NeedsMethod, Scheme};
use crate::verify::refinement::Refinement;

pub(super) const WHAT: &str = "agreement with a solver";
/// The mesh on which steps are compared, and those on which the order is measured, before they are fitted
/// to the scheme.
const COMPARED_SIZE: usize = 40;
const MEASURED_SIZES: [usize; 3] = [160, 320, 640];
/// A lap is given up at values of this size, well before the solver's arithmetic overflows.
const HOPELESS: f64 = 1e50;
/// A run with a larger error has blown up.
const BLOWN_UP: f64 = 1e3;

pub(super) struct Trial<'a> {
    scheme: &'a Scheme,
    mesh: RunMesh,
    pub view: Mesh,
    pub fields: Fields,
    stepper: Stepper,
    /// Finer meshes, each with the steps of a lap.
    laps: Vec<(RunMesh, u64)>,
}

impl<'a> Trial<'a> {
    pub fn new(scheme: &'a Scheme) -> Result<Self, RunError> {
        let step = scheme.step().ok_or(RunError::NeedsMethod(NeedsMethod::Solver))?;
        if scheme.dimension == 2 {
            return Err(RunError::Needs1d { what: WHAT });
        }
        if reads_beyond_boundary_data(scheme) {
            return Err(RunError::ReadsExactData { what: WHAT });
        }
        // Weights can be told apart only on a mesh round which no stencil meets itself.
        let compared = if scheme.is_uniform() { COMPARED_SIZE.max(2 * reach(scheme) + 1) } else { COMPARED_SIZE };
        let mesh = RunMesh::new(scheme, mesh_sizes(scheme, &[compared])[0])?;
        let lap = |n| RunMesh::new(scheme, n).and_then(|mesh| Ok((planned_steps(&mesh, None)?, mesh)));
        let laps = measured_sizes(scheme).into_iter().map(|n| lap(n).map(|(steps, mesh)| (mesh, steps)));
        let solution = TrueSolution::new(scheme, &mesh, &Profile::Sine, 1)?;
        if !scheme.equation.is_implied() && reads_solution(scheme) && solution.harmonics().is_none() {
            return Err(RunError::NeedsSines { what: WHAT });
        }
        let view = view(scheme, &mesh, &solution);
        Ok(Trial {
            scheme,
            view,
            fields: Fields::new(scheme, mesh.cells()),
            stepper: Stepper::new(&step, &mesh)?,
            laps: laps.collect::<Result<_, _>>()?,
            mesh,
        })
    }

    /// Most of the steps are these.
    pub fn lap_steps(&self) -> u64 {
        self.laps.iter().map(|(_, steps)| steps).sum()
    }

    /// Compares weights if the scheme is linear, then steps on seeded data, and measures the solver's order.
    pub fn run(self, step: SolverStep) -> Result<SolverCheck, RunError> {
        let Trial { scheme, mesh, view, fields, stepper, laps } = self;
        let mut comparison = StepComparison { view, fields, stepper, step };
        let (steps, span) =
            if scheme.equation.is_hyperbolic() { (1, mesh.length) } else { (mesh.lap() as u64, mesh.final_time()) };
        let solution = TrueSolution::new(scheme, &mesh, &Profile::Sine, steps)?;
        let is_plain = scheme.is_linear() && scheme.equation.varying().is_none();
        let weights = if is_plain { comparison.weights() } else { Ok(()) };
        let range = value_ranges(scheme, &Profile::Sine)?.first().map(|(_, range)| *range);
        let seeded = weights.and_then(|()| comparison.seeded_data(&solution, range));
        let mut gap = seeded.and_then(|()| comparison.boundary_data(&solution, span)).err();

        let (mut errors, mut floor) = (Vec::new(), 0.0);
        for (mesh, steps) in &laps {
            let solution = TrueSolution::new(scheme, mesh, &Profile::Sine, *steps)?;
            let error = match lap_error(scheme, mesh, &solution, *steps, comparison.step) {
                Ok(error) => error,
                Err((Difference::NotFinite { .. }, _)) => f64::INFINITY,
                Err(length) => {
                    gap.get_or_insert(length);
                    break;
                }
            };
            errors.push((mesh.h, error));
            floor = 16.0 * f64::EPSILON * *steps as f64;
        }
        let blew_up = errors.iter().any(|&(_, error)| error > BLOWN_UP);
        let order = Convergence::new(errors.iter().copied(), floor)
            .map_or(ObservedOrder::TooFewLevels, |levels| levels.order());
        let (difference, components) = gap.unzip();
        Ok(SolverCheck {
            difference,
            errors,
            order: order.measured().filter(|_| !blew_up),
            last: mesh.is_bounded().then(|| mesh.cells() as i32 - 1),
            fields: components.unwrap_or([Component::S; 2]).map(|component| {
                let declared = &scheme.components[component.0];
                (declared.field_name().to_owned(), declared.shift[0])
            }),
        })
    }
}

/// The usual meshes, or the finest on which the scheme's own error is above round-off.
fn measured_sizes(scheme: &Scheme) -> Vec<usize> {
    // Each step is a call of the solver, and with `dt` like `h²` there are many.
    let usual = MEASURED_SIZES.map(|n| n / scheme.equation.step_power() as usize);
    let refinement = Refinement::near(scheme, &usual, &RunOptions::default(), &|_, _| {});
    let sizes: Vec<usize> = refinement.iter().flat_map(Refinement::above_round_off).map(|run| run.n).collect();
    if sizes.len() < 2 {
        return usual_sizes(scheme, &usual);
    }
    sizes[sizes.len().saturating_sub(MEASURED_SIZES.len())..].to_vec()
}

/// The largest error of any state.
fn lap_error(
    scheme: &Scheme,
    mesh: &RunMesh,
    solution: &TrueSolution,
    steps: u64,
    step: SolverStep,
) -> Result<f64, LocatedDifference> {
    let (mut view, fields) = (view(scheme, mesh, solution), Fields::new(scheme, mesh.cells()));
    let mut values: Vec<f64> =
        fields.slots.iter().map(|&(component, index)| solution.cell(component, index, solution.time(0))).collect();
    for done in 0..steps {
        view.begin(solution.time(done));
        values = fields.advanced(&values, checked_step(step, &view, &fields, &values)?);
        if values.iter().any(|value| value.abs() > HOPELESS) {
            return Ok(f64::INFINITY);
        }
    }
    let time = solution.time(steps);
    let errors = fields
        .returned()
        .iter()
        .zip(values)
        .map(|(&(component, index), value)| value - solution.cell(component, index, time));
    Ok(errors.fold(0.0, |largest, error| error.abs().max(largest)))
}
