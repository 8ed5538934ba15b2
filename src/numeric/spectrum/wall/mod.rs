//! Measured stability on the endless ramp.
//!
//! Along the wall the mesh repeats, so a mode is `exp(iθi)` times a function of the cell's height. For each phase `θ`
//! that leaves a [half-line](half_line), whose modes are the zeros of a determinant. They are [counted](contour)
//! outside a circle. The strip has no top: above the near cells a mode is continued by the interior scheme's own solutions
//! that decay.

mod closure;
mod contour;
mod half_line;
mod interior;
mod resonance;
#[cfg(test)]
mod tests;

use super::effort::PAST_INTERIOR_WAVES;
use super::peaks::{maximum, sharp_peaks};
use super::symbol::MOST_COMPONENTS;
use super::{Effort, Growth, Mode, NEUTRAL, OVER_BUDGET, SpectrumDoubt, SpectrumVerdict, abscissa};
use crate::algebra::{Budget, DEFAULT_WORK, float};
use crate::numeric::RunError;
use crate::scheme::ramp::{EndlessRamp, Strip};
use crate::scheme::{Cell, Component, Source, Step, Time};
use contour::Outside;
use half_line::{HalfLine, WallMode};
use num_complex::Complex64 as c64;
use resonance::Resonance;
use std::f64::consts::PI;

/// The budget of a measurement, and that of a search over `lambda`.
pub(super) const WALL_BUDGET: Budget = Budget::new(7 * DEFAULT_WORK);
/// The most values on the near cells of a block, and on the heights that the interior scheme spans.
const MOST_VALUES: usize = 160;
/// The same in a search over `lambda`.
const MOST_SEARCHED_VALUES: usize = 64;
/// The same where the implicit system alone is tested.
const MOST_SOLVED_VALUES: usize = 800;
/// Phases are tried so many parts of π apart, per column; and at least so many are tried.
const PHASE_PARTS: usize = 64;
const LEAST_PHASES: usize = 8;
/// The smallest of these phases is then halved so many times, for long waves.
const HALVINGS: i32 = 4;
/// A wave so long that its damping no longer shows.
const LONGEST: f64 = 1e-3;

/// So many phases are refined at which a mode comes near the circle.
const MOST_PEAKS: usize = 2;

/// A solution this much larger than the right side, on rows of size 1, shows a singular system.
const SINGULAR: f64 = 1e10;
/// Where round-off has hidden weak growth, only growth by this much is still sought.
const PLAIN: f64 = 1e-3;
/// A pole between two phases lifts the response at one of them to so many times the least.
const LIFTED: f64 = 1.2;
/// A factor must be larger by this share to move the mode, so that round-off does not choose its phase.
const TIE: f64 = 1e-11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WallGrowth {
    pub growth: Growth,
    pub mode: Option<WallMode>,
}

/// The size of the dense systems at the wall.
fn values(strip: &Strip<f64>) -> f64 {
    f64::from((strip.top - strip.wall.floor()).max(strip.reach())) * half_line::variables(strip) as f64
}

fn check_size(strip: &Strip<f64>, effort: Effort) -> Result<(), RunError> {
    RunError::limit("components for a spectrum", strip.far.equations.len() as f64, MOST_COMPONENTS)?;
    let what = "values near the wall for a spectrum (a rise with a smaller denominator has fewer)";
    RunError::limit(what, values(strip), if effort == Effort::Full { MOST_VALUES } else { MOST_SEARCHED_VALUES } as f64)
}

/// An unknown that the step's equations leave free at some phase.
pub(crate) fn undetermined_on_wall(strip: &Strip<f64>) -> Result<Option<(Component, Cell)>, RunError> {
    let first =
        strip.near.values().chain([&strip.far]).flat_map(|update| update.taps()).find_map(|tap| match tap.source {
            Source::Value(read, Time::New) => Some(read),
            _ => None,
        });
    let Some(first) = first else { return Ok(None) };
    let what = "values near the wall to test its implicit system (a rise with a smaller denominator has fewer)";
    RunError::limit(what, values(strip), MOST_SOLVED_VALUES as f64)?;
    Ok(least_determined(strip, first))
}

/// The phases at which the solution is largest are refined. `first` is named if there is none at any.
fn least_determined(strip: &Strip<f64>, first: Component) -> Option<(Component, Cell)> {
    const PARTS: usize = 12;
    let phase = |k: usize| PI * k as f64 / PARTS as f64 / f64::from(strip.wall.period[0]);
    let response = |phase: f64| HalfLine::new(strip, phase).implicit_response();
    let size = |phase: f64| response(phase).map_or(0.0, |(size, ..)| size);
    let sizes: Vec<f64> = (0..=PARTS).map(|k| size(phase(k))).collect();
    if sizes.iter().all(|size| *size == 0.0) {
        return Some((first, strip.wall.cell(strip.top)));
    }
    let round = |k: usize| [k.saturating_sub(1), (k + 1).min(PARTS)];
    let least = sizes.iter().copied().fold(f64::INFINITY, f64::min);
    let is_peak =
        |&k: &usize| round(k).iter().all(|&side| sizes[side] <= sizes[k]) && sizes[k] > SINGULAR.min(LIFTED * least);
    (0..=PARTS).filter(is_peak).find_map(|k| {
        let at =
            if sizes[k] > SINGULAR { phase(k) } else { maximum(size, phase(round(k)[0]), phase(round(k)[1]), 64).1 };
        response(at).filter(|(size, ..)| *size > SINGULAR).map(|(_, component, cell)| (component, cell))
    })
}

/// Whether a mode grows.
pub(crate) fn wall_growth(ramp: &EndlessRamp) -> Result<WallGrowth, RunError> {
    let rates = match ramp.dynamics() {
        Ok(strip) => return of_step(&strip),
        Err(rates) => rates,
    };
    let of_midpoint = |length: &_, shift: &_, _| {
        of_step(&rates.midpoint(float(length), float(shift))).map(|found| (found.growth, found.mode))
    };
    let (growth, mode) = abscissa::of_rates(rates.sizes(), rates.lambda(), Effort::Full, &of_midpoint)?;
    Ok(WallGrowth { growth, mode })
}

fn of_step(strip: &Step<Strip<f64>>) -> Result<WallGrowth, RunError> {
    let mut budget = WALL_BUDGET;
    budget.run(|| measure(strip, Effort::Full)).map_err(|_| OVER_BUDGET)?
}

/// The phases of a block from 0 to π, per column. Their negatives give the conjugate modes.
fn phases(columns: i32, effort: Effort) -> Vec<f64> {
    let parts = (PHASE_PARTS / columns as usize).max(LEAST_PHASES) / if effort == Effort::Full { 1 } else { 2 };
    let step = PI / f64::from(columns) / parts as f64;
    let long = (1..=HALVINGS).rev().map(|k| step / 2.0_f64.powi(k));
    let longest = (16.0 * LONGEST < step).then_some(LONGEST);
    [0.0].into_iter().chain(longest).chain(long).chain((1..=parts).map(|k| k as f64 * step)).collect()
}

pub(super) fn measure(strip: &Step<Strip<f64>>, effort: Effort) -> Result<WallGrowth, RunError> {
    check_size(strip, effort)?;
    let found = |verdict, radius: f64, mode| {
        let excess = if radius > 1.0 + NEUTRAL { radius - 1.0 } else { 0.0 };
        let growth = Growth {
            verdict,
            radius,
            is_bound: false,
            excess,
            cell: None,
            has_ends: false,
            time_unit: None,
            fine_meshes: None,
            end: None,
            largest_power: None,
            rate: None,
        };
        Ok(WallGrowth { growth, mode })
    };
    let interior = interior::interior_radius(strip);
    let interior_grows = SpectrumVerdict::Grows { factor: interior, mode: Mode::Interior };
    if interior.is_nan() {
        return found(SpectrumVerdict::Unclear(SpectrumDoubt::RoundOff), 1.0, None);
    } else if interior.is_infinite() || (interior > 1.0 + NEUTRAL && effort != Effort::Full) {
        return found(interior_grows, interior, None);
    }
    // Only a mode that outgrows the interior waves is news; and after one is found, only a faster one.
    let mut floor = NEUTRAL.max(PAST_INTERIOR_WAVES * (interior - 1.0));
    let phases = phases(strip.wall.period[0], effort);
    let (mut best, mut resonance, mut is_blurred) = (None::<(usize, f64, c64)>, Resonance::default(), false);
    let mut nearnesses = vec![0.0; phases.len()];
    for (k, &phase) in phases.iter().enumerate() {
        let line = HalfLine::new(strip, phase);
        match contour::largest_zero(&line, best.map_or(floor, |(.., zero)| contour::just_past(zero))) {
            Outside::Zero(zero) => best = Some((k, phase, zero)),
            Outside::Nothing { near_circle, nearness } if best.is_none() => {
                nearnesses[k] = nearness;
                resonance.add(strip, phase, &near_circle);
            }
            Outside::Nothing { .. } => {}
            Outside::Blurred => (is_blurred, floor) = (true, floor.max(PLAIN)),
        }
        if best.is_some() && effort == Effort::Decide {
            break;
        }
    }
    // A mode that comes near the circle at one phase may touch it, or cross it, between that and the next.
    for k in
        sharp_peaks(&nearnesses).into_iter().take(if effort == Effort::Full && best.is_none() { MOST_PEAKS } else { 0 })
    {
        let look = |phase: f64| contour::largest_zero(&HalfLine::new(strip, phase), floor);
        let nearness = |phase| match look(phase) {
            Outside::Nothing { nearness, .. } => nearness,
            Outside::Zero(_) => f64::INFINITY,
            Outside::Blurred => 0.0,
        };
        let (_, phase) = maximum(nearness, phases[k - 1], phases[k + 1], 14);
        match look(phase) {
            Outside::Nothing { near_circle, .. } => resonance.add(strip, phase, &near_circle),
            Outside::Zero(zero) => best = best.or(Some((k, phase, zero))),
            Outside::Blurred => {}
        }
    }
    let Some((k, mut phase, mut zero)) = best else {
        return match resonance.growing() {
            _ if interior > 1.0 + NEUTRAL => found(interior_grows, interior, None),
            mode @ Some(_) => found(SpectrumVerdict::Grows { factor: 1.0, mode: Mode::Polynomial }, 1.0, mode),
            None if is_blurred => found(SpectrumVerdict::Unclear(SpectrumDoubt::RoundOff), 1.0, None),
            // Interior waves that all decay leave room for a slower mode at the wall.
            None => found(SpectrumVerdict::Stable, 1.0, None).map(|found| found.bounded(interior < 1.0 - NEUTRAL)),
        };
    };
    let start = phase;
    if effort == Effort::Full {
        let least = floor.max((zero.norm() - 1.0) / 8.0);
        let size = |trial: f64| match contour::largest_zero(&HalfLine::new(strip, trial), least) {
            Outside::Zero(other) => {
                (zero, phase) = if other.norm() > zero.norm() * (1.0 + TIE) { (other, trial) } else { (zero, phase) };
                other.norm()
            }
            // Back towards the phase that grows.
            _ => -(trial - start).abs(),
        };
        maximum(size, phases[k.saturating_sub(1)], phases[(k + 1).min(phases.len() - 1)], 14);
    }
    let mode = HalfLine::new(strip, phase).peak(zero).map(|cell| WallMode { phase, cell });
    found(SpectrumVerdict::Grows { factor: zero.norm(), mode: Mode::Local }, zero.norm(), mode)
}

impl WallGrowth {
    fn bounded(self, is_bound: bool) -> Self {
        WallGrowth { growth: Growth { is_bound, ..self.growth }, ..self }
    }
}
