//! Initial data, and the solution that starts from them.

use crate::numeric::Profile;
use crate::numeric::families::{Advection, AxisProbe, AxisReading, SolutionTime};
use crate::numeric::quadrature::gauss_rule;
use std::ops::Range;

/// A function of one coordinate. Its derivatives are undivided: each comes with the width `h` of a cell.
#[derive(Clone, Debug)]
pub(crate) enum AxisFactor {
    /// The profile of a domain of this length, at `scale·x`.
    Profile { profile: Profile, length: f64, scale: f64, h: f64 },
    /// `exp(-(scale x)^2)`, with `h = 1`.
    Bump { scale: f64 },
    /// `x^power/power!`, with `h = 1`.
    Power(u32),
    /// `exp(-(x/width)^2)`.
    Pulse { width: f64, h: f64 },
    /// 1 where `|x| < half_width`, and 0 elsewhere.
    Square { half_width: f64 },
}

/// `exp(-square)`. The floor keeps subnormal numbers, which are slow, out of long runs.
fn bump(square: f64) -> f64 {
    libm::exp(-square.min(100.0))
}

impl AxisFactor {
    /// NaN if it has no such derivative.
    fn read(&self, reading: AxisReading) -> f64 {
        let AxisReading { derivative, power, middle, length: width } = reading;
        match *self {
            AxisFactor::Profile { ref profile, length, scale, h } => {
                let mean = profile.moment(derivative, power, scale * middle, scale * width, length);
                if derivative == 0 { mean } else { mean * (scale * h).powi(derivative as i32) }
            }
            AxisFactor::Pulse { width: scale, h } => {
                AxisFactor::Bump { scale: scale.recip() }.read(reading) * h.powi(derivative as i32)
            }
            AxisFactor::Square { .. } if derivative > 0 => f64::NAN,
            AxisFactor::Square { half_width } if width == 0.0 => f64::from(middle.abs() < half_width),
            AxisFactor::Square { half_width } => {
                let below = |edge: f64| (2.0 * (edge - middle) / width).clamp(-1.0, 1.0).powi(power as i32 + 1);
                (below(half_width) - below(-half_width)) / f64::from(2 * power + 2)
            }
            _ if width != 0.0 => {
                let at = |x: f64| self.read(AxisReading { derivative, power: 0, middle: x, length: 0.0 });
                let term = |(share, weight): (f64, f64)| {
                    weight * (2.0 * share - 1.0).powi(power as i32) * at(middle + (share - 0.5) * width)
                };
                gauss_rule().map(term).sum()
            }
            AxisFactor::Power(degree) if derivative > degree => 0.0,
            AxisFactor::Power(degree) => (1..=degree - derivative).map(|k| middle / f64::from(k)).product(),
            AxisFactor::Bump { scale } => {
                // Hermite's recurrence.
                let next = |(before, last): (f64, f64), k: u32| {
                    (last, -2.0 * scale * scale * (middle * last + f64::from(k) * before))
                };
                (0..derivative).fold((0.0, bump((scale * middle).powi(2))), next).1
            }
        }
    }
}

/// The solution whose initial data are `constant` plus the product of a factor in x and one in y.
/// What a probe reads on a box is then a product too.
#[derive(Clone, Debug)]
pub(crate) struct ExactSolution {
    pub constant: f64,
    pub factors: [AxisFactor; 2],
    pub evolution: Advection,
    /// The time at which a run starts.
    pub start: SolutionTime,
}

impl ExactSolution {
    /// The time after some steps.
    pub fn time(&self, steps: f64) -> SolutionTime {
        self.evolution.after(self.start, steps)
    }

    /// What a probe reads of the constant on a box.
    pub fn level(&self, probe: &[AxisProbe; 2]) -> f64 {
        let of_one = |along: &AxisProbe| {
            if along.derivative > 0 || along.power % 2 == 1 { 0.0 } else { 1.0 / f64::from(along.power + 1) }
        };
        self.constant * of_one(&probe[0]) * of_one(&probe[1])
    }

    /// What it reads of one factor, on a cell with this centre and width.
    pub fn along(&self, axis: usize, probe: &AxisProbe, span: (f64, f64), time: SolutionTime) -> f64 {
        self.factors[axis].read(self.evolution.trace(axis, probe, span, time))
    }

    /// The same on a row of cells of width 1, of which cell `k` has the centre `k + centre`.
    pub fn along_row(
        &self,
        axis: usize,
        probe: &AxisProbe,
        cells: Range<i32>,
        centre: f64,
        time: SolutionTime,
    ) -> Vec<f64> {
        match self.factors[axis] {
            // One `erf` for each grid line.
            AxisFactor::Bump { scale } if probe.extent == 1.0 && probe.derivative + probe.power == 0 => {
                let line = |k: i32| self.evolution.trace(axis, probe, (f64::from(k) + centre - 0.5, 0.0), time).middle;
                let integrals: Vec<f64> = (cells.start..=cells.end).map(|k| libm::erf(scale * line(k))).collect();
                let scale = std::f64::consts::PI.sqrt() / (2.0 * scale);
                integrals.windows(2).map(|pair| scale * (pair[1] - pair[0])).collect()
            }
            _ => cells.map(|k| self.along(axis, probe, (f64::from(k) + centre, 1.0), time)).collect(),
        }
    }

    /// The derivative that a probe reads, at its time and at this point.
    #[inline]
    pub fn at(&self, probe: &[AxisProbe; 2], point: [f64; 2], time: SolutionTime) -> f64 {
        let [x, y] = [0, 1].map(|axis| self.evolution.trace(axis, &probe[axis].at_centre(), (point[axis], 0.0), time));
        match (&self.factors, x.derivative + y.derivative) {
            // One exponential for both, since the rule on a cut cell has a hundred points.
            ([AxisFactor::Bump { scale: across }, AxisFactor::Bump { scale: up }], 0) => {
                self.constant + bump((across * x.middle).powi(2) + (up * y.middle).powi(2))
            }
            ([across, up], 0) => self.constant + across.read(x) * up.read(y),
            ([across, up], _) => across.read(x) * up.read(y),
        }
    }
}
