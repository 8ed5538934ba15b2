//! When a run ends, and which meshes resolve it, for an equation that has more time scales than that of a crossing.

use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

/// The final time, in crossings of the fastest wave. After a whole one, a wave that runs the wrong way would be back.
pub(super) const CROSSINGS: f64 = 0.77;
/// No mode gains or loses more than `exp` of this in a run.
const MOST_DECAY: f64 = 2.0;
/// For `dt` like `h` and like `h²`: the latest final time, and the least `n` on which it is a whole number of steps.
const LATEST: [f64; 2] = [4.0, 0.25];
const COARSEST: [usize; 2] = [40, 20];
/// That `n` is doubled, up to the second number, until a run has so many steps.
const FEWEST_STEPS: f64 = 4.0;
const FINEST: usize = 1280;
/// Where it is doubled, a run on it takes at most so many cell updates.
const MOST_UPDATES: f64 = 1e5;

/// Times are those of the lowering, in which a step takes `lambda·h^power`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub final_time: f64,
    /// On this mesh and its multiples, the final time is a whole number of steps. So all their runs end together.
    pub coarsest: usize,
    pub power: u32,
    /// The largest speed and the largest diffusivity.
    pub speed: f64,
    pub diffusivity: f64,
}

/// The time in which modes with these rates change markedly, though none dies out or swamps the others.
pub(super) fn time_of_modes(rates: &[c64]) -> f64 {
    let decays = || rates.iter().map(|rate| rate.re.abs());
    let frequency = rates.iter().map(|rate| rate.im.abs()).fold(0.0, f64::max);
    let (slowest, fastest) = (decays().fold(f64::INFINITY, f64::min), decays().fold(0.0, f64::max));
    (CROSSINGS * TAU / frequency).min(slowest.recip()).min(MOST_DECAY / fastest)
}

impl Schedule {
    /// Runs end at the time `wanted`, or a little earlier.
    pub(super) fn new(wanted: f64, lambda: f64, power: u32, [speed, diffusivity]: [f64; 2]) -> Schedule {
        let is_parabolic = power == 2;
        let (wanted, mut coarsest) =
            (wanted.min(LATEST[usize::from(is_parabolic)]), COARSEST[usize::from(is_parabolic)]);
        let step = |n: usize| lambda / (n as f64).powi(power as i32);
        // With `dt` like `h²`, the CFL number of advection is small on fine meshes only.
        while coarsest < FINEST && (FEWEST_STEPS * step(coarsest) > wanted || (is_parabolic && speed > coarsest as f64))
        {
            coarsest *= 2;
        }
        let mut steps = (wanted / step(coarsest) * (1.0 + 1e-9)).floor();
        if coarsest > COARSEST[usize::from(is_parabolic)] {
            steps = steps.min((MOST_UPDATES / coarsest as f64).floor());
        }
        let final_time = if steps >= 1.0 && steps.is_finite() { steps * step(coarsest) } else { wanted };
        Schedule { final_time, coarsest, power, speed, diffusivity }
    }

    /// The size of `dt` times the equation's terms, on the shortest wave of a mesh.
    pub fn stiffness(&self, h: f64, dt: f64) -> f64 {
        dt * (2.0 * self.speed / h + 4.0 * self.diffusivity / (h * h))
    }

    /// A time beyond `until` that is the same for all the usual runs, so that they have the same solution.
    pub fn horizon(&self, until: f64) -> f64 {
        self.final_time * (until / self.final_time).log2().ceil().max(2.0).exp2()
    }
}
