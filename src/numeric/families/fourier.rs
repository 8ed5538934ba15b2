//! Fourier series of real periodic functions, as `Re Σ c_k exp(2πikx)` over `k ≥ 0`.

use super::harmonic::exponential;
use num_complex::Complex64 as c64;
use rustfft::{Fft, FftPlannerScalar};
use std::f64::consts::TAU;
use std::sync::Arc;

/// A term below this share of the largest is round-off.
pub(super) const NEGLIGIBLE_TERM: f64 = 1e-15;
/// A function is sampled at so many points at first, and at most.
const SAMPLES: [usize; 2] = [64, 2048];

/// Equally spaced points on `0 ≤ x < 1`.
pub(super) struct FourierGrid {
    backward: Arc<dyn Fft<f64>>,
}

impl FourierGrid {
    pub fn new(points: usize) -> FourierGrid {
        FourierGrid { backward: FftPlannerScalar::new().plan_fft_inverse(points) }
    }

    pub fn points(&self) -> usize {
        self.backward.len()
    }

    pub fn sampled(&self, function: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..self.points()).map(|j| function(j as f64 / self.points() as f64)).collect()
    }

    /// The first terms of the series with these values.
    pub fn series(&self, values: &[f64], terms: usize) -> Vec<c64> {
        let sums = self.transform(values.iter().map(|&value| c64::from(value)));
        let scale = |k: usize| if k == 0 { 1.0 } else { 2.0 } / self.points() as f64;
        (0..terms).map(|k| sums[k].conj() * scale(k)).collect()
    }

    pub fn values(&self, series: impl Iterator<Item = c64>) -> Vec<f64> {
        self.transform(series).iter().map(|sum| sum.re).collect()
    }

    /// `Σ_k terms[k] exp(2πijk/points)` for each `j`.
    fn transform(&self, terms: impl Iterator<Item = c64>) -> Vec<c64> {
        let mut sums: Vec<c64> = terms.collect();
        sums.resize(self.points(), c64::ZERO);
        self.backward.process(&mut sums);
        sums
    }
}

pub(super) fn largest_term(series: &[c64]) -> f64 {
    series.iter().map(|term| term.l1_norm()).fold(0.0, f64::max)
}

/// The terms above round-off. `None` if they do not come to an end, as when the function has a jump or a kink.
pub(in crate::numeric) fn fourier_series(function: impl Fn(f64) -> f64) -> Option<Vec<c64>> {
    let sizes = std::iter::successors(Some(SAMPLES[0]), |points| Some(2 * points));
    for points in sizes.take_while(|&points| points <= SAMPLES[1]) {
        let grid = FourierGrid::new(points);
        let values = grid.sampled(&function);
        if values.iter().any(|value| !value.is_finite()) {
            return None;
        }
        let size = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
        let mut series = grid.series(&values, points / 2);
        // A formula of a high frequency magnifies the round-off of its argument.
        let floor = 4.0 * NEGLIGIBLE_TERM * size;
        series.iter_mut().filter(|term| term.l1_norm() <= floor).for_each(|term| *term = c64::ZERO);
        series.truncate(series.iter().rposition(|term| *term != c64::ZERO).map_or(1, |last| last + 1));
        // A wave that is too short for the grid passes for a longer one, except between its points.
        let is_right = |x: f64| (sum_at(&series, x) - function(x)).abs() <= 1e-11 * size;
        if 3 * series.len() <= points && [0.123_456, 0.765_431].into_iter().all(is_right) {
            return Some(series);
        }
    }
    None
}

pub(super) fn sum_at(series: &[c64], x: f64) -> f64 {
    let turn = exponential(c64::I * TAU * x);
    series.iter().rfold(c64::ZERO, |sum, term| sum * turn + term).re
}
