//! The zeros of a half-line's determinant outside a circle, by the [argument principle](crate::numeric::spectrum::winding).
//!
//! Outside the interior scheme's factors the determinant is analytic, and at infinity it is that of the implicit system.
//! So each zero costs one turn of its argument round the circle.

use super::half_line::{HalfLine, HalfLineSample};
use crate::numeric::spectrum::winding::{Count, Determinant, Turn, zeros_outside};
use num_complex::Complex64 as c64;

/// The largest change in the logarithm on half an arc, and the most by which the two halves may differ.
const SMALL_CHANGE: f64 = 1.0;
const SMALL_BEND: f64 = 0.4;
/// A zero can hide beside a branch point. An arc that holds one bends the closure by more than this share
/// of its change.
const STRAIGHT: f64 = 0.12;
/// An argument that turns faster than this shows a zero or a branch point near the unit circle.
const NEAR_CIRCLE: f64 = 1e3;
/// A squared bend below this share of the closure's squared size is round-off.
const BEND_NOISE: f64 = 1e-12;
/// The secant method ends at a step below this share of the distance from the circle, or at one that round-off makes.
const PRECISION: f64 = 1e-10;
const SHORTEST_STEP: f64 = 1e-12;
/// A zero shows as a dip: a hundredth of its distance further out, the logarithm of the size is this much larger.
const DIP: f64 = 4.0;
/// A circle clears a zero by this share of its excess, and at least by that: well beyond the zero's own error.
const CLEARANCE: f64 = 1e-6;
const LEAST_CLEARANCE: f64 = 1e-9;
/// No zero is sought further out, where the old values no longer show beside the new ones.
const LARGEST_EXCESS: f64 = 1e15;

impl Determinant for HalfLine<'_> {
    type Sample = HalfLineSample;
    const ARCS: usize = 12;
    const MOST_SAMPLES: usize = 12_000;

    fn sample(&self, z: c64, nearby: Option<&HalfLineSample>) -> Option<HalfLineSample> {
        self.at(z, nearby.map_or(&[], |nearby| &nearby.roots))
    }

    fn turn(&self, from: &HalfLineSample, to: &HalfLineSample, _width: f64) -> Option<Turn> {
        Turn::within(SMALL_CHANGE, to.log - from.log)
    }

    fn is_resolved(&self, [left, middle, right]: [&HalfLineSample; 3], [first, second]: [Turn; 2]) -> bool {
        let (mut bend, mut chord, mut size) = (0.0, 0.0, 0.0);
        for ((a, b), c) in left.closure.iter().zip(&middle.closure).zip(&right.closure) {
            bend += (b - (a + c) / 2.0).norm_sqr();
            chord += (c - a).norm_sqr();
            size += b.norm_sqr();
        }
        (first.local - second.local).norm() < SMALL_BEND && bend <= STRAIGHT * STRAIGHT * chord + BEND_NOISE * size
    }
}

/// A zero outside the circle of radius `1 + least`, by the secant method from a swing of its walk.
fn zero_near(line: &HalfLine, least: f64, (angle, rate): (f64, f64)) -> Option<c64> {
    let distance = (-rate.recip()).clamp(1e-3 * least, 1.0 + least);
    let point = |z: c64| Some((z, line.at(z, &[])?.log));
    let start = |share: f64| point(c64::from_polar(1.0 + least + share * distance, angle));
    let (mut before, mut last) = (start(0.5)?, start(1.0)?);
    for _ in 0..40 {
        let step = (last.0 - before.0) / ((before.1 - last.1).exp() - 1.0);
        if last.1.re == f64::NEG_INFINITY || step.norm() < (PRECISION * (last.0.norm() - 1.0)).max(SHORTEST_STEP) {
            // A step can also be small because the point before was far off.
            let beside = point(last.0 * (1.0 + 0.01 * (last.0.norm() - 1.0).min(1.0)))?;
            return (beside.1.re > last.1.re + DIP).then_some(last.0);
        } else if !step.is_finite() || (last.0 + step).norm() <= 1.0 + least {
            return None;
        }
        (before, last) = (last, point(last.0 + step)?);
    }
    None
}

/// What lies outside a circle.
pub(super) enum Outside {
    /// With the swings near the unit circle.
    Nothing {
        near_circle: Vec<(f64, f64)>,
        /// About one over the distance of the nearest zero or branch point.
        nearness: f64,
    },
    /// The largest zero.
    Zero(c64),
    Blurred,
}

/// The excess over 1 of a circle that only just holds this zero.
pub(super) fn just_past(zero: c64) -> f64 {
    (zero.norm() - 1.0) * (1.0 + CLEARANCE) + LEAST_CLEARANCE
}

/// Outside the circle of radius `1 + least`. A zero that the secant method misses is bracketed by counts.
pub(super) fn largest_zero(line: &HalfLine, mut least: f64) -> Outside {
    let mut inner = match zeros_outside(line, 1.0 + least).or_else(|| zeros_outside(line, 1.0 + 1.01 * least)) {
        Some(Count { zeros: 0, mut swings, .. }) => {
            let nearness = swings.iter().map(|(_, rate)| rate.abs()).fold(0.0, f64::max);
            swings.retain(|(_, rate)| rate.abs() > NEAR_CIRCLE);
            return Outside::Nothing { near_circle: swings, nearness };
        }
        Some(inner) => inner,
        None => return Outside::Blurred,
    };
    let mut most = f64::INFINITY;
    while most > just_past(c64::from(1.0 + least)) && least < LARGEST_EXCESS {
        let zero =
            inner.swings.iter().take(2).filter(|swing| swing.1 < 0.0).find_map(|&swing| zero_near(line, least, swing));
        let trial = zero.map_or(if most.is_finite() { (least * most).sqrt() } else { 8.0 * least }, just_past);
        match (zeros_outside(line, 1.0 + trial), zero) {
            (Some(outer), _) if outer.zeros > 0 => (least, inner) = (trial, outer),
            (_, Some(zero)) => return Outside::Zero(zero),
            (_, None) => most = trial,
        }
    }
    Outside::Zero(c64::from_polar(1.0 + least, inner.swings.first().map_or(0.0, |swing| swing.0)))
}
