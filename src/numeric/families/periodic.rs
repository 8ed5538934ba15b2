//! A periodic solution of a scalar equation with varying coefficients or nonlinear terms, to round-off.
//!
//! It is a Fourier series in space, and on each of a sequence of intervals a [Taylor polynomial](super::taylor) in
//! time.
//! An interval is so short that the last terms in time are round-off. The series gets more terms in space whenever its
//! last ones are not.

use super::fourier::{FourierGrid, NEGLIGIBLE_TERM, largest_term};
use super::spectral::{SpectralForm, SpectralSolution, TimePolynomial};
use super::taylor::{Representation, TimeSeries};
use super::varying::{CoefficientValues, VaryingEvolution};
use crate::numeric::RunError;
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

/// The degree in time, and the share of the solution that the last terms may have.
const DEGREE: usize = 20;
const LAST_TERMS: f64 = 1e-17;
/// The terms in space, at first and at most; and those of all intervals together.
const WAVES: [usize; 2] = [16, 800];
const MOST_STORED: usize = 400_000;
/// The solution may pass a bound by this much, in case the bound is met exactly.
const SLACK: f64 = 1e-12;

/// All that depends on the number of terms in space.
struct Resolution<'a> {
    evolution: &'a VaryingEvolution,
    waves: usize,
    grid: FourierGrid,
    places: Vec<CoefficientValues>,
    series: TimeSeries,
}

impl<'a> Resolution<'a> {
    fn new(evolution: &'a VaryingEvolution, waves: usize) -> Resolution<'a> {
        let grid = FourierGrid::new((5 * waves / 2).next_power_of_two());
        let places = grid.sampled(|x| x * evolution.length).into_iter().map(|x| evolution.place(x)).collect();
        let series = TimeSeries::new(evolution, Representation::Values, grid.points());
        Resolution { evolution, waves, grid, places, series }
    }

    /// The solution from these values on, and the time for which that is good.
    fn interval(&mut self, start: f64, values: &[c64]) -> (TimePolynomial, f64) {
        let Resolution { evolution, waves, grid, series, .. } = self;
        let mut terms = vec![Vec::from_iter((0..*waves).map(|k| values.get(k).copied().unwrap_or_default()))];
        series.restart();
        for n in 0..DEGREE {
            let slope = |k: usize| c64::I * (TAU * k as f64 / evolution.length);
            let next = series.next_term(|function, order| match function {
                0 => grid.values(terms[n].iter().enumerate().map(|(k, term)| term * slope(k).powu(order))),
                _ => grid.sampled(|x| evolution.coefficient(function, order, x * evolution.length)),
            });
            terms.push(grid.series(&next, *waves));
        }
        let length = |n: usize| libm::pow(LAST_TERMS * largest_term(values) / largest_term(&terms[n]), 1.0 / n as f64);
        let length = length(DEGREE).min(length(DEGREE - 1));
        (TimePolynomial { start, rate: c64::ZERO, terms }, length)
    }

    fn meets_assumptions(&self, values: &[c64]) -> bool {
        let values = self.grid.values(values.iter().copied());
        self.places.iter().zip(values).all(|(place, s)| self.evolution.allows(place, s, SLACK))
    }
}

/// From this Fourier series on, for the times from `−earlier` to `until`. The coefficients' own series have at most
/// `widest` terms.
pub(super) fn periodic_solution(
    evolution: &VaryingEvolution,
    mut values: Vec<c64>,
    widest: usize,
    [earlier, until]: [f64; 2],
) -> Result<SpectralSolution, RunError> {
    let mut resolution = Resolution::new(evolution, WAVES[0].max(3 * (values.len() + widest) / 2));
    let (mut intervals, mut stored, mut time, until) = (Vec::new(), 0, 0.0_f64, until.max(earlier));
    while intervals.is_empty() || time < until {
        let reached = time.max(0.0) * evolution.time_unit;
        let (mut interval, length) = resolution.interval(time, &values);
        if intervals.is_empty() {
            // Diffusion cannot be followed far backwards. Where that would be needed, the data are those of an earlier
            // time.
            time = (length - earlier).min(0.0);
            interval.start = time;
        }
        let end = (time + length).min(until);
        let (next, waves) = (interval.at(end), resolution.waves);
        stored += waves;
        if waves > WAVES[1] || stored > MOST_STORED || end <= time || next.iter().any(|term| !term.is_finite()) {
            return Err(RunError::SolutionEnds { time: reached });
        }
        if largest_term(&next[waves - waves / 4..]) > 4.0 * NEGLIGIBLE_TERM * largest_term(&next) {
            resolution = Resolution::new(evolution, waves + waves / 4);
            continue;
        }
        if !resolution.meets_assumptions(&next) {
            return Err(RunError::LeavesAssumptions { time: reached });
        }
        intervals.push(interval);
        (time, values) = (end, next);
    }
    Ok(SpectralSolution::new(SpectralForm::Periodic(intervals), evolution.length))
}
