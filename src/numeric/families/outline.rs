//! Which true solution a run has, and when it ends. Neither depends on the mesh.

use super::evolution::{ALONG_X, Evolution};
use super::modes::modes;
use super::schedule::{CROSSINGS, Schedule, time_of_modes};
use super::smooth::SmoothData;
use super::tau::LinearProblem;
use crate::numeric::linear::eigenvalues;
use crate::numeric::nearest::value;
use crate::numeric::{Profile, RunError};
use crate::scheme::Scheme;
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

/// The final time, in crossings of the fastest wave, where the ends absorb the waves. The pulses are then passing
/// through the ends.
const CROSSINGS_IF_ABSORBED: f64 = 0.3;

/// What the true solution of a file with `equation` lines is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SolutionKind {
    /// The profile in each family, on a periodic mesh or between open ends.
    Profiles,
    /// On a plane, sines in two directions in each family.
    PlaneWaves,
    /// Sines in time that meet the boundary conditions.
    Modes,
    /// A pulse in each family, with its reflections.
    Pulses,
    /// With diffusion or a source: the Fourier series of the profile, in each family.
    DampedWaves,
    /// With diffusion or a source: the lowest modes that meet the boundary conditions.
    Eigenmodes,
    /// With varying coefficients or nonlinear terms: what becomes of the profile.
    Spectral,
}

/// What a reader is told of the true solution.
#[derive(Clone, Debug)]
pub(crate) struct SolutionOutline {
    pub kind: SolutionKind,
    pub profile: Profile,
    /// Along x and in the file's units, one for each unknown, in rising order.
    pub speeds: Vec<f64>,
    /// The largest size of a speed along any axis, in the same units; or that of the lowering, if nothing moves.
    pub fastest: f64,
    /// The final time, as a share of that in which the fastest wave crosses the domain.
    pub crossings: f64,
    /// The longest waves or the modes change like `exp(rate·t)`, in the file's time. Empty for a first-order system.
    pub rates: Vec<c64>,
    /// `None` for a first-order system, whose runs go by crossings.
    pub schedule: Option<Schedule>,
    /// The file's own time, over that of the schedule.
    pub time_unit: f64,
    /// With varying coefficients or nonlinear terms.
    pub data: Option<SmoothData>,
}

impl SolutionOutline {
    /// For a scheme whose parameters have values. `None` if its file has no `equation` line: the solution is then the
    /// profile, and a run takes one crossing.
    pub fn of(scheme: &Scheme, profile: &Profile) -> Result<Option<SolutionOutline>, RunError> {
        if scheme.equation.is_implied() {
            return Ok(None);
        }
        if let Some(varying) = scheme.equation.varying() {
            if scheme.equation.has_boundary() {
                return Err(RunError::NotConstant { what: "a run with a `boundary` line" });
            }
            let (data, time_unit) = (SmoothData::of(scheme, varying, profile)?, value(scheme.equation.time_unit())?);
            return Ok(Some(SolutionOutline {
                kind: if data.rates.is_empty() { SolutionKind::Spectral } else { SolutionKind::Eigenmodes },
                profile: profile.clone(),
                speeds: Vec::new(),
                fastest: data.schedule.speed / time_unit,
                crossings: data.schedule.final_time * data.schedule.speed,
                rates: data.rates.iter().map(|rate| rate / time_unit).collect(),
                schedule: Some(data.schedule),
                time_unit,
                data: Some(data),
            }));
        }
        let evolution = Evolution::of(&scheme.equation)?;
        if scheme.equation.is_hyperbolic() {
            return SolutionOutline::of_waves(&evolution, profile).map(Some);
        }
        let [_, speed, diffusivity] = evolution.largest_rates();
        let (outline, wanted) = match evolution.uniform_source() {
            Some(rate) => {
                let waves = SolutionOutline::of_waves(&evolution, profile)?;
                let wanted = (waves.crossings / speed).min(rate.abs().recip());
                (SolutionOutline { rates: vec![c64::from(rate / evolution.time_unit)], ..waves }, wanted)
            }
            None => SolutionOutline::of_modes(&evolution, profile, speed)?,
        };
        let schedule =
            Schedule::new(wanted, value(&scheme.lambda)?, scheme.equation.step_power(), [speed, diffusivity]);
        Ok(Some(SolutionOutline { crossings: schedule.final_time * speed, schedule: Some(schedule), ..outline }))
    }

    /// The time at which a run ends, in the file's units, unless it goes by crossings.
    pub fn final_time(&self) -> Option<f64> {
        self.schedule.map(|schedule| schedule.final_time * self.time_unit)
    }

    /// Where waves change their shape. It has no schedule yet, and comes with the time that a run should take.
    fn of_modes(evolution: &Evolution, profile: &Profile, speed: f64) -> Result<(SolutionOutline, f64), RunError> {
        let (kind, rates) = if !evolution.has_conditions() {
            let rates = eigenvalues(&evolution.generator([c64::I * TAU, c64::ZERO])).ok_or(RunError::NoTrueSolution)?;
            (SolutionKind::DampedWaves, rates)
        } else if matches!(profile, Profile::Sine) {
            (SolutionKind::Eigenmodes, LinearProblem::of(evolution, 1.0).rates()?)
        } else {
            let problem = "this equation with a `boundary` line";
            return Err(RunError::UnfitProfile { problem, fitting: "`sine`, which stands for its lowest modes" });
        };
        let time_unit = evolution.time_unit;
        let outline = SolutionOutline {
            kind,
            profile: profile.clone(),
            speeds: evolution.speeds(ALONG_X).unwrap_or_default().iter().map(|speed| speed / time_unit).collect(),
            fastest: speed / time_unit,
            crossings: 0.0,
            rates: rates.iter().map(|rate| rate / time_unit).collect(),
            schedule: None,
            time_unit,
            data: None,
        };
        Ok((outline, time_of_modes(&rates)))
    }

    /// Where waves keep their shape.
    fn of_waves(evolution: &Evolution, profile: &Profile) -> Result<SolutionOutline, RunError> {
        let families = evolution.families(ALONG_X)?;
        let is_absorbed = evolution.has_conditions() && modes(evolution, &families).is_none();
        let is_sine = matches!(profile, Profile::Sine);
        let kind = if evolution.is_on_plane() && is_sine {
            SolutionKind::PlaneWaves
        } else if evolution.is_on_plane() && families.len() > 1 {
            return Err(RunError::UnfitProfile { problem: "a system on a plane", fitting: "`sine`" });
        } else if !evolution.has_conditions() {
            SolutionKind::Profiles
        } else if matches!(profile, Profile::Custom(_) | Profile::Continued(_)) {
            let fitting = "`sine`, `gaussian` or `step`, which are made to meet the conditions";
            return Err(RunError::UnfitProfile { problem: "a problem with a `boundary` line", fitting });
        } else if is_sine && !is_absorbed {
            SolutionKind::Modes
        } else {
            SolutionKind::Pulses
        };
        Ok(SolutionOutline {
            kind,
            profile: if kind == SolutionKind::Pulses && is_sine { Profile::Gaussian } else { profile.clone() },
            speeds: families.iter().map(|family| family.speed / evolution.time_unit).collect(),
            fastest: evolution.fastest()? / evolution.time_unit,
            crossings: if is_absorbed { CROSSINGS_IF_ABSORBED } else { CROSSINGS },
            rates: Vec::new(),
            schedule: None,
            time_unit: evolution.time_unit,
            data: None,
        })
    }
}
