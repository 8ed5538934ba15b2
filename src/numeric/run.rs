//! A run: exact data, some steps, and the error at the time reached.

use super::solution::{Shift, Solution};
use super::stepper::Stepper;
use super::weights::reads_exact_data;
use super::{Mesh, Profile, RunError};
use crate::scheme::Scheme;
use std::sync::Arc;

/// The most cells times steps in one run: some ten minutes of an explicit scheme.
const MOST_UPDATES: f64 = 2e12;
const MOST_STEPS: f64 = 1e9;
/// Values this many times larger than the data have blown up.
const BLOW_UP: f64 = 1e10;
/// Steps between looks at the values. Early looks come at each power of two, so that fast growth is seen before it overflows.
const LOOK_EVERY: u64 = 64;

/// Start from, and compare with, the exact data plus `gamma(label) h^order s^(order)`. 1d only.
#[derive(Clone)]
pub(crate) struct Correction {
    pub order: u32,
    pub gamma: Arc<dyn Fn(i32) -> f64 + Send + Sync>,
}

#[derive(Clone, Default)]
pub(crate) struct RunOptions {
    pub n: usize,
    /// `None` is one lap.
    pub steps: Option<u64>,
    pub profile: Profile,
    pub correction: Option<Correction>,
    pub keep_errors: bool,
}

/// A cell of a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    pub index: usize,
    pub label: i32,
    pub x: f64,
}

/// Where a run was stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BlowUp {
    /// The values were out of bounds after this many steps.
    pub step: u64,
    /// The cell with the largest value.
    pub cell: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    pub n: usize,
    pub h: f64,
    pub cells: usize,
    pub steps: u64,
    pub time: f64,
    /// Both norms are infinite if the run blew up.
    pub l1: f64,
    pub linf: f64,
    /// An error below this may be round-off alone.
    pub round_off: f64,
    pub worst: Place,
    pub blew_up: Option<BlowUp>,
    /// Each cell's centre and its computed minus its true value, if they were asked for.
    pub errors: Vec<(f64, f64)>,
}

/// The L1 and maximum norms of one number on each cell. A NaN counts as infinite.
pub(crate) struct Norms {
    pub l1: f64,
    pub linf: f64,
    pub worst: Place,
}

impl Norms {
    pub fn of(mesh: &Mesh, mut value: impl FnMut(usize) -> f64) -> Norms {
        let (mut l1, mut linf, mut worst) = (0.0, 0.0, 0);
        for index in 0..mesh.cells() {
            let size = value(index).abs();
            let size = if size.is_nan() { f64::INFINITY } else { size };
            l1 += size * mesh.share(index);
            if size > linf {
                (linf, worst) = (size, index);
            }
        }
        Norms { l1, linf, worst: Place { index: worst, label: mesh.label(worst), x: mesh.span(worst).0 } }
    }
}

/// The steps that a run takes, if that much work is within the limits.
pub(crate) fn planned_steps(mesh: &Mesh, steps: Option<u64>) -> Result<u64, RunError> {
    let steps = steps.map_or_else(|| mesh.lap(), |steps| steps as f64);
    RunError::limit("steps", steps, MOST_STEPS)?;
    RunError::limit("cell updates", steps * mesh.cells() as f64, MOST_UPDATES)?;
    Ok(steps as u64)
}

/// Sets each cell to its datum, and returns the largest in size. Data that could give no order are refused.
pub(super) fn load(stepper: &mut Stepper, mesh: &Mesh, datum: impl Fn(usize) -> f64) -> Result<f64, RunError> {
    let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
    for index in 0..mesh.cells() {
        let value = datum(index);
        if !value.is_finite() {
            return Err(RunError::DataNotFinite { x: mesh.span(index).0 });
        }
        (least, greatest) = (least.min(value), greatest.max(value));
        stepper.set(index, value);
    }
    let size = greatest.max(-least);
    if greatest - least <= 8.0 * f64::EPSILON * size { Err(RunError::ConstantData) } else { Ok(size) }
}

/// Runs the scheme. `progress` is told of each batch of cell updates, which add up to cells times steps.
pub(crate) fn run(scheme: &Scheme, options: &RunOptions, progress: &(dyn Fn(u64) + Sync)) -> Result<Run, RunError> {
    let mesh = Mesh::new(scheme, options.n)?;
    let steps = planned_steps(&mesh, options.steps)?;
    let solution = Solution::new(scheme, &mesh, &options.profile)?;
    if let Some(correction) = &options.correction {
        if scheme.dimension == 2 {
            return Err(RunError::Needs1d { what: "the error against a correction" });
        }
        options.profile.derivative(correction.order, 0.0, 1.0).ok_or(RunError::NoDerivatives)?;
    }
    let target = |index: usize, shift: Shift| {
        let correction = options.correction.as_ref().map_or(0.0, |Correction { order, gamma }| {
            gamma(mesh.label(index)) * solution.scaled_derivative(*order, index, shift)
        });
        solution.cell(index, shift) + correction
    };

    let mut stepper = Stepper::new(scheme, &mesh)?;
    let size = load(&mut stepper, &mesh, |index| target(index, [0.0; 2]))?;
    let forced = reads_exact_data(scheme);
    let (mut blew_up, mut reported) = (None, 0);
    for step in 1..=steps {
        let shift = if forced { solution.shift(step - 1) } else { [0.0; 2] };
        stepper.step(&|source, index| solution.source(source, index, shift));
        if step.is_power_of_two() || step.is_multiple_of(LOOK_EVERY) || step == steps {
            progress((step - reported) * mesh.cells() as u64);
            reported = step;
            if !stepper.tidy(1e-60 * size, BLOW_UP * size) {
                blew_up = Some(BlowUp { step, cell: Norms::of(&mesh, |index| stepper.get(index)).worst });
                progress((steps - step) * mesh.cells() as u64);
                break;
            }
        }
    }

    let mut errors = Vec::new();
    let shift = solution.shift(steps);
    let norms = match blew_up {
        Some(BlowUp { cell, .. }) => Norms { l1: f64::INFINITY, linf: f64::INFINITY, worst: cell },
        None => Norms::of(&mesh, |index| {
            let error = stepper.get(index) - target(index, shift);
            if options.keep_errors {
                errors.push((mesh.span(index).0, error));
            }
            error
        }),
    };
    Ok(Run {
        n: mesh.n,
        h: mesh.h,
        cells: mesh.cells(),
        steps,
        time: steps as f64 * mesh.dt,
        l1: norms.l1,
        linf: norms.linf,
        // The data's own error, magnified once, and then a bias of half a unit at every step.
        round_off: f64::EPSILON * size * (16.0 * stepper.magnitude + steps as f64 / 2.0),
        worst: norms.worst,
        blew_up,
        errors,
    })
}
