//! What a run along the ramp can be asked for, and its time steps.

use super::RampError;
use std::ops::RangeInclusive;

/// The horizontal speed `u`. The flow is parallel to the ramp, so `v = u tan(angle)`.
pub(super) const SPEED: f64 = 2.0;

const SIZES: RangeInclusive<usize> = 4..=4096;
const MOST_MESHES: usize = 32;
const MOST_LAYERS: usize = 16;
const LARGEST_CFL: f64 = 4.0;
const MOST_STEPS: usize = 1_000_000;
const MOST_CELL_UPDATES: usize = 100_000_000_000;

/// The explicit scheme. The implicit one is always the trapezoidal rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Method {
    /// Unsplit MUSCL with corner coupling
    Muscl,
    /// MUSCL with the trapezoidal rule's leading error added
    Musclmod,
    /// A MUSCL predictor and an explicit trapezoidal corrector
    Mprkc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum MeshKind {
    /// The ramp is a wall that cuts cells (Test 4)
    Cut,
    /// All cells are full, and those on or under the ramp are implicit (Test 3)
    Cartesian,
}

/// The gradient near the wall.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Slopes {
    /// Least squares over the edge neighbours
    Ls,
    /// The true gradient
    Exact,
    /// The gradient of a quadratic fit
    Fit,
    /// The whole quadratic fit: second order at the wall
    Quadratic,
}

/// A choice as the user types it.
pub(crate) fn keyword(choice: &impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Everything that defines a run but the mesh size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Options {
    pub method: Method,
    pub mesh: MeshKind,
    /// No edge is implicit.
    pub explicit: bool,
    pub slopes: Slopes,
    /// The layers of full cells that are wholly implicit.
    pub layers: usize,
    /// In degrees.
    pub angle: f64,
    /// Where the ramp meets `y = 0`.
    pub start: f64,
    pub cfl: f64,
    /// Take this many steps at exactly `cfl`, and do not run to the final time.
    pub steps: Option<usize>,
}

/// The equal steps of a run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    pub steps: usize,
    pub dt: f64,
    pub lambda: f64,
    pub mu: f64,
}

impl Options {
    pub const ANGLE: f64 = 30.0;
    pub const START: f64 = 0.146;
    pub const CFL: f64 = 0.8;
    pub const FINAL_TIME: f64 = 0.15;

    /// The paper's Test 4 at 30 degrees.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            mesh: MeshKind::Cut,
            explicit: false,
            slopes: Slopes::Ls,
            layers: if method == Method::Mprkc { 2 } else { 0 },
            angle: Self::ANGLE,
            start: Self::START,
            cfl: Self::CFL,
            steps: None,
        }
    }

    /// Refuses values out of range, and options that contradict each other.
    pub fn check(&self) -> Result<(), RampError> {
        let Self { angle, start, cfl, layers, .. } = *self;
        let degrees = "above 0 and at most 45 degrees";
        RampError::unless(angle > 0.0 && angle <= 45.0, "angle", degrees, format!("{angle:?}"))?;
        RampError::unless((0.0..1.0).contains(&start), "start", "at least 0 and below 1", format!("{start:?}"))?;
        let range = format!("above 0 and at most {LARGEST_CFL}");
        RampError::unless(cfl > 0.0 && cfl <= LARGEST_CFL, "cfl", range, format!("{cfl:?}"))?;
        RampError::unless(layers <= MOST_LAYERS, "layers", format!("at most {MOST_LAYERS}"), layers)?;
        RampError::unless(self.steps != Some(0), "steps", "at least 1", 0)?;
        if self.mesh == MeshKind::Cartesian && self.slopes != Slopes::Ls {
            Err(RampError::SlopesWithoutWall(keyword(&self.slopes)))
        } else if self.explicit && layers != Self::new(self.method).layers {
            Err(RampError::LayersWithoutZone)
        } else if self.method == Method::Mprkc && layers < 2 {
            Err(RampError::TooFewLayers)
        } else {
            Ok(())
        }
    }

    /// Refuses a study that could not be run, before any of it is.
    pub fn check_sizes(&self, sizes: &[usize]) -> Result<(), RampError> {
        let most = format!("at most {MOST_MESHES} mesh sizes");
        RampError::unless(sizes.len() <= MOST_MESHES, "n", most, sizes.len())?;
        for (index, &n) in sizes.iter().enumerate() {
            self.clock(n)?;
            if sizes[..index].contains(&n) {
                return Err(RampError::RepeatedSize(n));
            }
        }
        Ok(())
    }

    /// Cells of the square times steps: the size of a run, for progress.
    pub fn work(&self, n: usize) -> u64 {
        self.clock(n).map_or(0, |clock| (clock.steps * n * n) as u64)
    }

    pub(super) fn reads_curvature(&self) -> bool {
        self.method == Method::Musclmod || self.slopes == Slopes::Quadratic
    }

    /// Whether the cells near the wall need the fit over their 5 by 5 block.
    pub(super) fn fits_quadratics(&self) -> bool {
        self.reads_curvature() || self.slopes == Slopes::Fit
    }

    /// `m = tan(angle)`.
    pub(super) fn incline(&self) -> f64 {
        libm::tan(self.angle.to_radians())
    }

    pub(super) fn clock(&self, n: usize) -> Result<Clock, RampError> {
        self.check()?;
        let range = format!("from {} to {}", SIZES.start(), SIZES.end());
        RampError::unless(SIZES.contains(&n), "n", range, n)?;
        let (h, u, v) = (1.0 / n as f64, SPEED, SPEED * self.incline());
        let longest = self.cfl * h / if self.method == Method::Mprkc { u + v } else { u };
        let to_final_time = (Self::FINAL_TIME / longest - 1e-9).ceil().max(1.0);
        let (steps, dt) = match self.steps {
            Some(steps) => (steps as f64, longest),
            None => (to_final_time, Self::FINAL_TIME / to_final_time),
        };
        let most = MOST_STEPS.min(MOST_CELL_UPDATES / (n * n));
        if steps > most as f64 {
            return Err(RampError::TooManySteps { n, steps, most });
        }
        Ok(Clock { steps: steps as usize, dt, lambda: u * dt / h, mu: v * dt / h })
    }
}
