//! A run: exact data, some steps, and the error at the time reached.

mod outcome;
mod round_off;
mod target;

pub(crate) use outcome::{Run, StateErrors};
pub(crate) use target::Correction;

use super::boundary_data::BoundaryData;
use super::solution::TrueSolution;
use super::spectrum::{Mode, SpectrumVerdict, rough_growth};
use super::step::{Marching, Substeps};
use super::weights::reads_exact_data;
use super::{Profile, RunError, RunMesh};
use crate::scheme::{Component, Declaration, Scheme};
use outcome::{BlowUp, MeshCell, Norms};
use round_off::Arithmetic;
use target::Target;

/// The most cells times steps in one run: some ten minutes of an explicit scheme.
const MOST_UPDATES: f64 = 2e12;
const MOST_STEPS: f64 = 1e9;
/// Values this many times larger than the data have blown up.
const BLOW_UP: f64 = 1e10;
/// Values below this share of the data become zero, long before they would be slow subnormals.
const FLUSHED: f64 = 1e-60;
/// Steps between looks at the values. Early looks come at each power of two, so that fast growth is seen
/// before it overflows.
const LOOK_EVERY: u64 = 64;

#[derive(Clone, Default)]
pub(crate) struct RunOptions {
    pub n: usize,
    /// `None` is a lap: the steps up to the usual final time.
    pub steps: Option<u64>,
    pub profile: Profile,
    /// The run starts from the true solution after this share of a lap. 1d only.
    pub start: f64,
    pub correction: Option<Correction>,
    /// The states whose errors count, or none for all. The worst in each norm is taken.
    pub of: Vec<Component>,
    pub keep_errors: bool,
}

/// The steps that a run takes, if that much work is within the limits.
pub(crate) fn planned_steps(mesh: &RunMesh, steps: Option<u64>) -> Result<u64, RunError> {
    let steps = steps.map_or_else(|| mesh.lap(), |steps| steps as f64);
    RunError::limit("steps", steps, MOST_STEPS)?;
    RunError::limit("cell updates", steps * mesh.cells() as f64, MOST_UPDATES)?;
    Ok(steps as u64)
}

/// Takes the steps, unless a value leaves the bounds that data of this size allow.
fn advance(
    marching: &mut Marching,
    target: &Target,
    steps: u64,
    size: f64,
    progress: &dyn Fn(u64),
) -> Result<Option<BlowUp>, RunError> {
    let Target { scheme, mesh, solution, .. } = target;
    let forced = reads_exact_data(scheme);
    let mut data = BoundaryData::new(scheme, mesh, solution);
    let mut done = 0_u64;
    while done < steps {
        let step = (done + 1).next_power_of_two().min((done + 1).next_multiple_of(LOOK_EVERY)).min(steps);
        if forced {
            for before in done..step {
                data.begin(before);
                marching.step(before, &|probe, cell, later| data.probe(probe, cell, later));
            }
        } else {
            marching.steps(step - done);
        }
        progress((step - done) * mesh.cells() as u64);
        done = step;
        data.check()?;
        let stepper = &mut marching.stepper;
        if !stepper.tidy(FLUSHED * size, BLOW_UP * size) {
            progress((steps - step) * mesh.cells() as u64);
            let sizes = scheme.states().map(|state| Norms::of(mesh, |index| stepper.get(state, index)));
            return Ok(sizes.max_by(|a, b| a.linf.total_cmp(&b.linf)).map(|norms| BlowUp { step, cell: norms.worst }));
        }
    }
    Ok(None)
}

/// Where a semi-discrete scheme blows up through a mode that is too fast for the substeps. They would damp it.
fn skipped_blow_up(scheme: &Scheme, mesh: &RunMesh, steps: u64) -> Result<Option<BlowUp>, RunError> {
    let growth = rough_growth(scheme)?;
    let has_diffusion = scheme.equation.has_diffusion();
    match growth.verdict {
        SpectrumVerdict::Grows { mode: Mode::Local | Mode::Blocks, .. } => {}
        SpectrumVerdict::Grows { mode: Mode::Interior, .. } if has_diffusion => {}
        _ => return Ok(None),
    }
    let step_length = if has_diffusion { mesh.dt / mesh.h.powi(2) } else { mesh.lambda() };
    let step = (BLOW_UP.ln() / (growth.rate.unwrap_or(0.0) * step_length)).ceil();
    let cell = MeshCell::new(mesh, mesh.index(growth.cell.unwrap_or_default()));
    Ok((step <= steps as f64).then_some(BlowUp { step: step as u64, cell }))
}

/// Runs the scheme. `progress` is told of each batch of cell updates, which add up to cells times steps.
pub(crate) fn run(scheme: &Scheme, options: &RunOptions, progress: &(dyn Fn(u64) + Sync)) -> Result<Run, RunError> {
    let mesh = &RunMesh::for_profile(scheme, options.n, &options.profile)?;
    let (lowered, scheme) = (scheme, &*mesh.fitted(scheme)?);
    let steps = planned_steps(mesh, options.steps)?;
    let solution = TrueSolution::after(scheme, mesh, &options.profile, options.start, steps)?;
    if let Some(correction) = &options.correction {
        if scheme.dimension == 2 {
            return Err(RunError::Needs1d { what: "the error from a corrected solution" });
        }
        options.profile.derivative(correction.order, 0.0, 1.0).ok_or(RunError::NoDerivatives)?;
    }
    let target = Target { scheme, mesh, solution, correction: options.correction.as_ref() };
    let mut marching = match Marching::new(scheme, mesh) {
        // An implicit system that is ill-posed on a half-line has an inverse that grows exponentially with the cells.
        Err(RunError::NearlySingular(unknown)) if mesh.is_bounded() => {
            return Ok(Run::unsolvable(scheme, mesh, steps, mesh.index(unknown.label)));
        }
        marching => marching?,
    };
    let evaluations = marching.substeps().map_or(1.0, Substeps::evaluations);
    RunError::limit("cell updates", evaluations * steps as f64 * mesh.cells() as f64, MOST_UPDATES)?;
    let (size, summed) = target.load(&mut marching.stepper)?;
    let size = size.max(target.inflow(steps)?);
    let end = target.solution.time(steps);
    let size = if scheme.equation.has_source() { size.max(target.size_at(end)) } else { size };
    let is_undefined = |&index: &usize| scheme.states().any(|state| !target.value(state, index, end).is_finite());
    let is_formula = matches!(options.profile, Profile::Custom(_));
    if let Some(index) = (0..if is_formula { mesh.cells() } else { 0 }).find(is_undefined) {
        return Err(RunError::LaterDataNotFinite { x: target.solution.source_of(index as isize, end) });
    }

    let skips_modes = marching.substeps().is_some_and(Substeps::skips_modes);
    let blew_up = match if skips_modes { skipped_blow_up(lowered, mesh, steps)? } else { None } {
        None => advance(&mut marching, &target, steps, size, progress)?,
        skipped => skipped,
    };
    let stepper = &marching.stepper;
    let error = |state, index| stepper.get(state, index) - target.value(state, index, end);
    let norms = |state| match blew_up {
        Some(BlowUp { cell, .. }) => Norms { l1: f64::INFINITY, linf: f64::INFINITY, worst: cell },
        None => Norms::of(mesh, |index| error(state, index)),
    };
    let states: Vec<(Component, Norms)> = scheme.states().map(|state| (state, norms(state))).collect();
    // A state on edges has a component of its own on the inflow edge.
    let name = |state: Component| scheme.components.get(state.0).map(Declaration::field_name);
    let counts = |state: Component| options.of.is_empty() || options.of.iter().any(|&of| name(of) == name(state));
    let chosen = || states.iter().filter(|(state, _)| counts(*state));
    let largest = chosen().rev().max_by(|a, b| a.1.linf.total_cmp(&b.1.linf));
    let &(state, Norms { linf, worst, .. }) = largest.ok_or(RunError::NotAState)?;
    let kept = if options.keep_errors && blew_up.is_none() { mesh.cells() } else { 0 };
    let sums = scheme.components.len() * evaluations as usize;
    let round_off = Arithmetic { sums, steps, size, summed, stiffness: mesh.stiffness().unwrap_or(1.0).max(1.0) }
        .by_component(scheme, mesh, stepper);
    let of_state = |(state, norms): &(Component, Norms)| StateErrors {
        name: scheme.components[state.0].name.clone(),
        l1: norms.l1,
        linf: norms.linf,
        round_off: round_off[state.0],
    };
    Ok(Run {
        n: mesh.n,
        h: mesh.h,
        cells: mesh.cells(),
        steps,
        time: steps as f64 * mesh.dt * mesh.time_unit,
        l1: chosen().map(|(_, norms)| norms.l1).fold(0.0, f64::max),
        linf,
        states: states.iter().map(of_state).collect(),
        round_off: chosen().map(|(state, _)| round_off[state.0]).fold(0.0, f64::max),
        worst,
        blew_up,
        errors: (0..kept).map(|index| (mesh.span(index).0, error(state, index))).collect(),
    })
}
