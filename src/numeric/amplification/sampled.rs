//! The CFL limit on the plane of a step with many states, from the eigenvalues of its amplification matrix in floats.
//!
//! The Schur-Cohn minors of such a step are too large to write down, but exact arithmetic is cheap on a single wave.
//! Floats miss weak growth. So a limit counts only if it is sharp: in exact arithmetic, neither the wave that sets it
//! nor a very long one grows just below it.

use super::{CFL_PARTS, LARGEST_CFL, Limit2d, SLACKS, StepAt, around, cfl, plain_tangent};
use crate::algebra::{Rational, spend_complex};
use crate::exact::von_neumann::{SingleWaves, Tangents};
use crate::numeric::linear::{Dense, eigenvalues, solved};
use crate::scheme::{Source, Time, Update};
use crate::support::Arrange;
use num_complex::Complex64 as c64;
use std::f64::consts::PI;

/// The grid has so many steps from θ = 0 to π. It is even, so that the grid holds the multiples of π/2.
const GRID_STEPS: i32 = 12;
/// So many peaks of the grid are climbed.
const PEAKS: usize = 3;
/// A climb ends at this step in θ, or after so many moves.
const FINEST_STEP: f64 = 1e-3;
const MOST_MOVES: usize = 40;
/// Growth in a step below this may be round-off.
const NOISE: f64 = 1e-11;
/// A very long wave has the reciprocal of this for `tan(θ/2)`.
const LONG_WAVE: i32 = 1_000_000;
/// The powers count as bounded unless so many squarings, after as many before, raise one by this factor.
const SQUARINGS: usize = 10;
const UNBOUNDED: f64 = 100.0;

/// θ on each axis.
type Angles = [f64; 2];

/// A weight of the equation for one component, with its offset and its place in a matrix.
type PlacedWeight = (f64, [i32; 2], (usize, usize));

/// The step `Xnew = implicit·Xnew + explicit·X` in floats.
struct FloatStep {
    size: usize,
    /// The components whose old values are read. `explicit` has a column for each.
    states: Vec<usize>,
    explicit: Vec<PlacedWeight>,
    implicit: Vec<PlacedWeight>,
    reach: i32,
}

impl FloatStep {
    fn new(update: &Update) -> Option<FloatStep> {
        let (mut states, mut explicit, mut implicit, mut reach) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (row, equation) in update.equations.iter().enumerate() {
            reach = equation.terms.iter().flat_map(|(tap, _)| tap.offset).map(i32::abs).fold(reach, i32::max);
            for (tap, weight) in &equation.terms {
                let Source::Value(component, time) = tap.source else { return None };
                if time == Time::New {
                    implicit.push((weight.float()?, tap.offset, (row, component.0)));
                    continue;
                }
                if !states.contains(&component.0) {
                    states.push(component.0);
                }
                let column = states.iter().position(|state| *state == component.0)?;
                explicit.push((weight.float()?, tap.offset, (row, column)));
            }
        }
        Some(FloatStep { size: update.equations.len(), states, explicit, implicit, reach })
    }

    /// `None` if the step is singular on this wave.
    fn amplification(&self, angles: Angles) -> Option<Dense<c64>> {
        spend_complex(2 * (self.explicit.len() + self.implicit.len()));
        let turn = |angle: f64| c64::new(libm::cos(angle), libm::sin(angle));
        let turns = angles.map(|angle| Vec::from_iter((-self.reach..=self.reach).map(|k| turn(f64::from(k) * angle))));
        let wave = |[i, j]: [i32; 2]| turns[0][(i + self.reach) as usize] * turns[1][(j + self.reach) as usize];
        let mut new = Dense::<c64>::zeros(self.size, self.states.len());
        self.explicit.iter().for_each(|&(weight, offset, place)| new[place] += wave(offset) * weight);
        if !self.implicit.is_empty() {
            let mut system = Dense::<c64>::identity(self.size);
            self.implicit.iter().for_each(|&(weight, offset, place)| system[place] -= wave(offset) * weight);
            [new] = solved(&system, [&new])?;
        }
        Some(Dense::from_fn(new.columns, new.columns, |row, column| new[(self.states[row], column)]))
    }

    /// By how much the spectral radius exceeds 1.
    fn growth(&self, angles: Angles) -> Option<f64> {
        let values = eigenvalues(&self.amplification(angles)?)?;
        Some(values.iter().map(c64::norm_sqr).fold(0.0, f64::max).sqrt() - 1.0)
    }

    /// A compass search for the nearest peak of the growth.
    fn climb(&self, mut best: (f64, Angles)) -> Option<(f64, Angles)> {
        let mut step = PI / f64::from(2 * GRID_STEPS);
        for _ in 0..MOST_MOVES {
            let (height, centre) = best;
            for [x, y] in around() {
                let angles = [centre[0] + step * f64::from(x), centre[1] + step * f64::from(y)];
                let growth = self.growth(angles)?;
                if growth > best.0.max(height + NOISE) {
                    best = (growth, angles);
                }
            }
            if best.0 == height {
                step /= 2.0;
            }
            if step < FINEST_STEP {
                break;
            }
        }
        Some(best)
    }

    /// The greatest growth that the grid and its highest peaks show, and its wave.
    fn fastest_wave(&self) -> Option<(f64, Angles)> {
        let heights: Vec<f64> = grid().map(|point| self.growth(angles(point))).collect::<Option<_>>()?;
        let height = |[i, j]: [i32; 2]| {
            // The opposite wave has the conjugate matrix.
            let [i, j] = if (0..=GRID_STEPS).contains(&j) { [i, j] } else { [-i, -j] };
            heights[(i.rem_euclid(2 * GRID_STEPS) + 2 * GRID_STEPS * j.rem_euclid(2 * GRID_STEPS)) as usize]
        };
        let is_peak =
            |&[i, j]: &[i32; 2]| around().all(|[x, y]| height([i + i32::from(x), j + i32::from(y)]) <= height([i, j]));
        let mut peaks: Vec<_> = grid().filter(is_peak).map(|point| (height(point), angles(point))).collect();
        peaks.arrange_by(|a, b| b.0.total_cmp(&a.0));
        // A level ridge has many peaks of one height, and one of them will do.
        peaks.dedup_by(|a, b| (a.0 - b.0).abs() < NOISE);
        let tops: Vec<_> = peaks.into_iter().take(PEAKS).map(|peak| self.climb(peak)).collect::<Option<_>>()?;
        tops.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Whether the powers level off on each wave of the grid. They do not where there is a Jordan block on the circle.
    fn has_bounded_powers(&self) -> bool {
        let squared = |matrix: &Dense<c64>| (1..SQUARINGS).fold(matrix.times(matrix), |power, _| power.times(&power));
        grid().all(|point| {
            self.amplification(angles(point)).is_some_and(|matrix| {
                let early = squared(&matrix);
                squared(&early).sum_of_magnitudes() < UNBOUNDED * early.sum_of_magnitudes().max(1.0)
            })
        })
    }
}

/// Half of the waves, row by row.
fn grid() -> impl Iterator<Item = [i32; 2]> {
    (0..=GRID_STEPS).flat_map(|j| (0..2 * GRID_STEPS).map(move |i| [i, j]))
}

fn angles(point: [i32; 2]) -> Angles {
    point.map(|k| PI * f64::from(k) / f64::from(GRID_STEPS))
}

/// A wave with rational sines and cosines near these angles.
fn tangents_near(angles: Angles, slack: f64) -> Tangents {
    angles.map(|angle| {
        let tangent = libm::tan(angle / 2.0);
        plain_tangent(libm::log(tangent.abs()), slack).map(|size| if tangent < 0.0 { -size } else { size })
    })
}

/// Along each axis and each diagonal.
fn long_waves() -> [Tangents; 4] {
    [[1, 0], [0, 1], [1, 1], [1, -1]].map(|wave| wave.map(|k| Some(Rational::from(k) / Rational::from(LONG_WAVE))))
}

/// The last value of a scan without growth in floats; and the next, with a wave that grows there, if there is one.
fn scan(step_at: StepAt) -> Option<(u32, Option<(u32, Angles)>)> {
    let (mut stable, mut next) = (0, CFL_PARTS / 10);
    while stable < next {
        let (growth, wave) = FloatStep::new(&*step_at(next)?)?.fastest_wave()?;
        if growth > NOISE {
            return Some((stable, Some((next, wave))));
        }
        (stable, next) = (next, (next * 3 / 2).min(LARGEST_CFL * CFL_PARTS));
    }
    Some((stable, None))
}

/// The last CFL number without growth in floats between two of the scan, and a wave that grows at the next one.
fn onset(step_at: StepAt, stable: u32, (mut unstable, mut wave): (u32, Angles)) -> Option<(u32, Angles)> {
    let in_floats = |parts: u32| FloatStep::new(&*step_at(parts)?);
    // One wave is followed down to where it stops growing. Only there are all waves searched again.
    loop {
        let mut below = stable;
        while unstable - below > 1 {
            let middle = below.midpoint(unstable);
            if in_floats(middle)?.growth(wave)? > NOISE { unstable = middle } else { below = middle }
        }
        if below == stable {
            return Some((stable, wave));
        }
        match in_floats(below)?.fastest_wave()? {
            (growth, faster) if growth > NOISE => (unstable, wave) = (below, faster),
            _ => return Some((below, wave)),
        }
    }
}

/// `None` if the limit is not sharp, or the search meets a pole or a singular step. It needs a budget.
pub(super) fn limit(step_at: StepAt) -> Option<Limit2d> {
    let exact = |parts: u32| SingleWaves::new(&step_at(parts)?).ok();
    let growing_at = |parts: u32, waves: &[Tangents]| {
        let step = exact(parts)?;
        waves.iter().find_map(|wave| step.witness(wave).transpose()).transpose().ok()
    };
    let at_once = |witness| Limit2d { stable_up_to: Rational::ZERO, unstable: Some((cfl(1), witness)) };
    let up_to = |stable: u32, unstable| {
        let inside = FloatStep::new(&*step_at((stable * 5).div_ceil(7))?)?;
        inside.has_bounded_powers().then(|| Limit2d { stable_up_to: cfl(stable), unstable })
    };

    let (stable, growing) = match scan(step_at)? {
        (stable, None) => return up_to(stable, None),
        (stable, Some(growing)) => (stable, growing),
    };
    if let Some(witness) = growing_at(1, &long_waves())? {
        return Some(at_once(witness));
    }
    let (stable, wave) = onset(step_at, stable, growing)?;
    let (step, mut near) = (exact(stable + 1)?, SLACKS.into_iter().map(|slack| tangents_near(wave, slack)));
    let (witness, wave) = near.find_map(|wave| Some((step.witness(&wave).ok()??, wave)))?;
    if stable == 0 {
        return Some(at_once(witness));
    }
    let suspects = Vec::from_iter([wave].into_iter().chain(long_waves()));
    if growing_at(stable, &suspects)?.is_some() {
        // The growth only fades, so it may be there from the start.
        return growing_at(1, &suspects[..1])?.map(at_once);
    }
    up_to(stable, Some((cfl(stable + 1), witness)))
}
