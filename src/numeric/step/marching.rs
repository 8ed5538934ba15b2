//! Cell values that advance by one time step: by the scheme's own step, or along the solution of its rates.

use super::Stepper;
use super::integrator::{EARLIER_NODES, Integrator, NODES};
use crate::algebra::Fraction;
use crate::numeric::nearest::value;
use crate::numeric::{RunError, RunMesh};
use crate::scheme::{Dynamics, NeedsMethod, RateSizes, Rates, Scheme, Source};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// Nonlinear rates have no implicit method. They are followed up to so many times those of the interior scheme.
const TOO_STIFF: f64 = 200.0;
/// The size of rates that read implicit stages is only estimated, so it is taken so many times larger.
const WITH_STAGES: f64 = 4.0;
/// Diffusion is followed implicitly in substeps of this share of a run, times `h`; unless a time step takes so few
/// explicit ones.
const SMOOTH_SUBSTEP: f64 = 3.0;
const FEW_SUBSTEPS: u32 = 4;
/// Nonlinear diffusion is followed explicitly, in substeps that resolve this share of its largest rate.
const DAMPED_SHARE: f64 = 0.35;

/// A probe of some number on a cell or a ghost cell, so many time steps after the start of the present one.
pub(in crate::numeric) type DataInTime<'a> = &'a dyn Fn(usize, isize, f64) -> f64;

/// How a semi-discrete scheme is followed through one time step.
pub(crate) struct Substeps {
    pub integrator: Integrator,
    pub count: u32,
    skips_modes: bool,
}

impl Substeps {
    /// `None` for a scheme that takes steps of its own.
    pub fn of(scheme: &Scheme) -> Result<Option<Substeps>, RunError> {
        match scheme.dynamics() {
            Dynamics::Steps(_) => Ok(None),
            Dynamics::Rates(rates) => Substeps::new(scheme, rates).map(Some),
        }
    }

    /// The rates of diffusion grow like `1/h²`, but only those of the smooth solution need to be resolved.
    fn on_mesh(scheme: &Scheme, rates: Rates, mesh: &RunMesh) -> Result<Substeps, RunError> {
        if let Some(stiffness) = mesh.stiffness().filter(|_| !scheme.is_linear()) {
            return Substeps::for_varying(scheme, stiffness);
        }
        let resolved = Substeps::new(scheme, rates);
        let is_cheap = |substeps: &Substeps| substeps.count <= FEW_SUBSTEPS;
        if !scheme.equation.has_diffusion() || resolved.as_ref().is_ok_and(is_cheap) {
            return resolved;
        }
        let (integrator, count) =
            (Integrator::restricted_pade(), mesh.dt / (SMOOTH_SUBSTEP * mesh.h * mesh.final_time()));
        let size = count * integrator.radius;
        let skips_modes = scheme.equation.varying().is_none();
        Substeps::resolving(integrator, size, skips_modes)
    }

    /// Nonlinear rates depend on the size of the data and the coefficients, so the equation's own `stiffness` counts too.
    fn for_varying(scheme: &Scheme, stiffness: f64) -> Result<Substeps, RunError> {
        let mut plain = scheme.clone();
        let taps = plain.limiters.iter_mut().flat_map(|limiter| &mut limiter.arguments).flat_map(|sum| &mut sum.terms);
        for (tap, _) in taps.filter(|(tap, _)| matches!(tap.source, Source::True(_))) {
            tap.source = Source::One;
        }
        let sizes = match plain.dynamics() {
            Dynamics::Rates(rates) => rates.sizes(),
            Dynamics::Steps(_) => RateSizes { interior: 1.0, largest: 1.0 },
        };
        if sizes.largest > TOO_STIFF * sizes.interior {
            return Err(RunError::NeedsMethod(NeedsMethod::Stiff));
        }
        let interior = stiffness.max(value(&scheme.lambda)? * sizes.interior);
        // The shortest waves of diffusion need only be stable.
        let share = if scheme.equation.has_diffusion() { DAMPED_SHARE } else { 1.0 };
        Substeps::resolving(Integrator::classical(), share * interior * sizes.largest / sizes.interior, false)
    }

    fn new(scheme: &Scheme, rates: Rates) -> Result<Substeps, RunError> {
        let sizes = rates.sizes();
        let lambda = value(&scheme.lambda)?;
        if scheme.is_linear() {
            return Substeps::for_linear(sizes, scheme.has_stages(), lambda);
        }
        if sizes.largest > TOO_STIFF * sizes.interior {
            return Err(RunError::NeedsMethod(NeedsMethod::Stiff));
        }
        Substeps::resolving(Integrator::classical(), lambda * sizes.largest, false)
    }

    pub fn for_linear(sizes: RateSizes, has_stages: bool, lambda: f64) -> Result<Substeps, RunError> {
        let is_stiff = sizes.is_stiff(sizes.largest);
        if !has_stages && !is_stiff {
            return Substeps::resolving(Integrator::taylor(), lambda * sizes.largest, false);
        }
        let size = if has_stages { WITH_STAGES * sizes.interior } else { sizes.interior };
        Substeps::resolving(Integrator::restricted_pade(), lambda * size, is_stiff)
    }

    /// `size` is that of `dt·R`, as far as it is to be resolved.
    fn resolving(integrator: Integrator, size: f64, skips_modes: bool) -> Result<Substeps, RunError> {
        let count = (size / integrator.radius).ceil();
        RunError::limit("substeps in one time step", count, 1e6)?;
        Ok(Substeps { integrator, count: count as u32, skips_modes })
    }

    /// The time of a node of the interpolation round a substep, in steps after the start of the present step.
    pub fn time_of(&self, node: usize, substep: u32) -> f64 {
        (f64::from(substep) + node as f64 - EARLIER_NODES as f64) / f64::from(self.count)
    }

    /// How often the rate is evaluated in one time step.
    pub fn evaluations(&self) -> f64 {
        f64::from(self.count) * self.integrator.increments.len() as f64
    }

    /// Whether each evaluation solves a system.
    pub fn is_implicit(&self) -> bool {
        self.integrator.gamma[0] != 0
    }

    /// Whether some modes are too fast for the substeps, which then damp them even if they grow.
    pub fn skips_modes(&self) -> bool {
        self.skips_modes
    }
}

/// One datum at the nodes round the substep of this number.
struct History {
    substep: u64,
    values: [f64; NODES],
}

struct Flow {
    substeps: Substeps,
    data_weights: Vec<[f64; NODES]>,
    histories: RefCell<FxHashMap<(usize, isize), History>>,
    /// The solution at a substep's start, and the sum that becomes the next one.
    start: Vec<f64>,
    sum: Vec<f64>,
}

impl Flow {
    /// What a stage of the substep of this number reads in the place of a datum.
    fn datum(&self, data: DataInTime, key: (usize, isize), substep: u64, stage: usize) -> f64 {
        let within_step = (substep % u64::from(self.substeps.count)) as u32;
        let at_node = |node: usize| data(key.0, key.1, self.substeps.time_of(node, within_step));
        let afresh = || History { substep, values: std::array::from_fn(at_node) };
        let mut histories = self.histories.borrow_mut();
        let history = histories.entry(key).or_insert_with(afresh);
        if history.substep + 1 == substep {
            history.values.rotate_left(1);
            (history.substep, history.values[NODES - 1]) = (substep, at_node(NODES - 1));
        } else if history.substep != substep {
            *history = afresh();
        }
        history.values.iter().zip(&self.data_weights[stage]).map(|(value, weight)| value * weight).sum()
    }

    /// `stepper` evaluates the rate, and holds the solution before and after.
    fn substep(&mut self, stepper: &mut Stepper, data: DataInTime, substep: u64) {
        self.start.clone_from(&stepper.old);
        self.sum.clone_from(&stepper.old);
        for (stage, increment) in self.substeps.integrator.increments.iter().enumerate() {
            if stage > 0 && increment.start != 0.0 {
                for (value, start) in stepper.old.iter_mut().zip(&self.start) {
                    *value = increment.start * start + increment.previous * *value;
                }
            }
            stepper.step(&|probe, cell| self.datum(data, (probe, cell), substep, stage));
            self.sum.iter_mut().zip(&stepper.old).for_each(|(sum, value)| *sum += increment.weight * value);
        }
        std::mem::swap(&mut stepper.old, &mut self.sum);
    }
}

/// Any scheme on a mesh, with all values zero at first.
pub(crate) struct Marching {
    /// It holds the values.
    pub stepper: Stepper,
    flow: Option<Flow>,
}

impl Marching {
    pub fn new(scheme: &Scheme, mesh: &RunMesh) -> Result<Marching, RunError> {
        let scheme = &*mesh.fitted(scheme)?;
        let rates = match scheme.dynamics() {
            Dynamics::Steps(step) => return Ok(Marching { stepper: Stepper::new(&step, mesh)?, flow: None }),
            Dynamics::Rates(rates) => rates,
        };
        let substeps = Substeps::on_mesh(scheme, rates, mesh)?;
        let [above, below] = substeps.integrator.gamma;
        let stepper = Stepper::new(&rates.evaluation(substeps.count, Fraction::ratio(above, below)), mesh)?;
        let (start, sum) = (stepper.layout.reserve()?, stepper.layout.reserve()?);
        let data_weights = substeps.integrator.data_weights();
        Ok(Marching { stepper, flow: Some(Flow { substeps, data_weights, histories: RefCell::default(), start, sum }) })
    }

    pub fn substeps(&self) -> Option<&Substeps> {
        self.flow.as_ref().map(|flow| &flow.substeps)
    }

    /// Takes the time step that follows so many.
    pub(in crate::numeric) fn step(&mut self, before: u64, data: DataInTime) {
        let Some(flow) = &mut self.flow else {
            return self.stepper.step(&|probe, cell| data(probe, cell, 0.0));
        };
        let count = u64::from(flow.substeps.count);
        for substep in before * count..(before + 1) * count {
            flow.substep(&mut self.stepper, data, substep);
        }
    }

    /// Takes so many time steps with no exact data.
    pub(in crate::numeric) fn steps(&mut self, count: u64) {
        match self.flow {
            None => self.stepper.steps(count as usize),
            Some(_) => (0..count).for_each(|before| self.step(before, &|_, _, _| 0.0)),
        }
    }
}
