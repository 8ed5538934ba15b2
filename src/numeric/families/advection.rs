//! How one wave at any time follows from its initial data.
//!
//! Under advection the solution is constant along the characteristics `x = x₀ + u·t`. So to read it on an interval is
//! to read the initial data on the interval from which those characteristics start.

use crate::algebra::Fraction;
use crate::numeric::RunError;
use crate::numeric::nearest::value;
use crate::numeric::quadrature::gauss_rule;
use crate::scheme::{Moment, Probe, Sampling, Scheme};

/// The highest derivative, and the highest power of `xi`, in true data.
const HIGHEST_ORDER: f64 = 64.0;
/// One Gauss rule serves an interval of this length.
const LONGEST_PIECE: f64 = 0.02;

/// A probe along one axis: the mean of `xi^power` times a derivative, over a cell or a step, or its value at a point.
#[derive(Clone, Copy)]
pub(crate) struct AxisProbe {
    pub derivative: u32,
    pub power: u32,
    /// The middle of what it reads, from the cell's centre, and its extent. Both count in the cell's widths.
    pub middle: f64,
    pub extent: f64,
    /// The same in time, in steps.
    pub steps: f64,
    pub duration: f64,
}

impl AxisProbe {
    /// One for each axis. A number that has no float is NaN.
    pub fn rounded(probe: &Probe) -> [AxisProbe; 2] {
        let rounded = |exact: &Fraction| exact.float().unwrap_or(f64::NAN);
        let (steps, duration) = match &probe.moment {
            Moment::At(steps) => (rounded(steps), 0.0),
            Moment::OverStep => (0.5, 1.0),
        };
        [0, 1].map(|axis| {
            let (middle, power, extent) = match &probe.sampling[axis] {
                Sampling::At(xi) => (rounded(xi) / 2.0, 0, 0.0),
                Sampling::Mean { power } => (0.0, *power, 1.0),
            };
            AxisProbe { derivative: probe.derivative[axis], power, middle, extent, steps, duration }
        })
    }

    /// The same, if a run can read it.
    pub fn of(probe: &Probe) -> Result<[AxisProbe; 2], RunError> {
        for exact in probe.clone().fractions_mut() {
            value(exact)?;
        }
        let axes = AxisProbe::rounded(probe);
        for along in axes {
            RunError::limit("derivatives or powers of xi", along.derivative.max(along.power).into(), HIGHEST_ORDER)?;
        }
        Ok(axes)
    }

    /// What it reads of a smooth function of `x`, on a cell with this centre and width. It takes no derivative.
    pub fn mean(&self, (centre, width): (f64, f64), function: impl Fn(f64) -> f64) -> f64 {
        if self.extent == 0.0 {
            return function(centre + self.middle * width);
        }
        let pieces = (width / LONGEST_PIECE).ceil().clamp(1.0, 256.0) as u32 * (1 + self.power / 2);
        let nodes = (0..pieces).flat_map(|k| gauss_rule().map(move |(share, weight)| (f64::from(k) + share, weight)));
        let term = |(place, weight): (f64, f64)| {
            let xi = 2.0 * place / f64::from(pieces) - 1.0;
            weight * xi.powi(self.power as i32) * function(centre + xi * width / 2.0)
        };
        nodes.map(term).sum::<f64>() / f64::from(pieces)
    }

    /// The same for a smooth function of the time, which counts in steps.
    pub fn mean_in_time(&self, function: impl Fn(f64) -> f64) -> f64 {
        if self.duration == 0.0 {
            return function(self.steps);
        }
        gauss_rule().map(|(share, weight)| weight * function(self.steps + (share - 0.5) * self.duration)).sum()
    }

    /// The same derivative at the same time, at the centre.
    pub fn at_centre(self) -> AxisProbe {
        AxisProbe { power: 0, middle: 0.0, extent: 0.0, ..self }
    }
}

/// What is read of the initial data along one axis: the mean of `xi^power` times a derivative, over an interval that
/// may be a point.
#[derive(Clone, Copy, Default)]
pub(crate) struct AxisReading {
    pub derivative: u32,
    pub power: u32,
    pub middle: f64,
    pub length: f64,
}

/// A time in a run. It is kept as the place to which the origin of the initial data has moved, which on a periodic
/// mesh stays small and keeps its digits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SolutionTime(pub(in crate::numeric) [f64; 2]);

impl SolutionTime {
    /// The time at which the origin of the initial data is at this place.
    pub fn with_origin_at(place: [f64; 2]) -> SolutionTime {
        SolutionTime(place)
    }

    /// The time itself on a line, where `u = 1`. On a periodic mesh, whole laps are left out.
    pub fn on_line(self) -> f64 {
        self.0[0]
    }
}

/// A flow that carries data so far along x and y in a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Advection {
    pub travel: [f64; 2],
}

impl Advection {
    /// For a scheme whose parameters have values. Lengths count in `h`. A system has no one flow, and gets none.
    pub fn of(scheme: &Scheme) -> Result<Advection, RunError> {
        let velocity = scheme.equation.translation().unwrap_or_default();
        let along = |axis: usize| velocity.get(axis).map_or(Ok(0.0), |speed| value(&(speed * &scheme.lambda)));
        Ok(Advection { travel: [along(0)?, along(1)?] })
    }

    /// The same in the lengths of a run, where `u = 1` and the step is `dt`.
    pub fn with_step(self, dt: f64) -> Advection {
        let [x, y] = self.travel;
        Advection { travel: [dt, y / x * dt] }
    }

    /// The time so many steps later.
    pub fn after(&self, SolutionTime(origin): SolutionTime, steps: f64) -> SolutionTime {
        SolutionTime([0, 1].map(|axis| origin[axis] + self.travel[axis] * steps))
    }

    /// The CFL number, if lengths count in `h`.
    pub fn lambda(&self) -> f64 {
        self.travel[0]
    }

    /// `dt·∂t`, as weights on the first derivatives along x and y.
    pub fn time_derivative(&self) -> [f64; 2] {
        self.travel.map(|distance| -distance)
    }

    /// What a probe reads of the initial data along an axis, on a cell with this centre and width, in the step that
    /// begins at `time`.
    #[inline]
    pub fn trace(
        &self,
        axis: usize,
        probe: &AxisProbe,
        (centre, width): (f64, f64),
        time: SolutionTime,
    ) -> AxisReading {
        AxisReading {
            derivative: probe.derivative,
            power: probe.power,
            middle: centre - time.0[axis] + probe.middle * width - probe.steps * self.travel[axis],
            length: probe.extent * width + probe.duration * self.travel[axis].abs(),
        }
    }
}
