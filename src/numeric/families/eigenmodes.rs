//! The lowest modes of a linear equation `q_t = L q` between two ends, as [Chebyshev series](super::tau).
//!
//! A mode is found by inverse iteration, `(σ − L) ψ_k = ψ_(k−1)`, with `σ` near its eigenvalue. Every iterate meets the
//! conditions, and
//!
//! ```text
//! q = exp(σt) Σ_(n<N) (−t)ⁿ/n! ψ_(N−n)
//! ```
//!
//! solves the equation but for the term `t^(N−1)/(N−1)! ψ_0`, which is round-off beside `ψ_N`. That holds although the
//! eigenvalue is only known roughly, and also if it is multiple or lacks eigenvectors.

use super::chebyshev::sum_at;
use super::evolution::unlike_others;
use super::fourier::largest_term;
use super::spectral::{SpectralForm, SpectralSolution, TimePolynomial};
use super::tau::{LinearProblem, TauSystem};
use crate::numeric::RunError;
use crate::numeric::linear::{Dense, eigenvalues, solved};
use num_complex::Complex64 as c64;
use std::f64::consts::PI;

/// The terms of a series that are tried, as long as all unknowns together have no more than the second number.
const SIZES: [usize; 4] = [32, 48, 80, 128];
const MOST_TERMS: usize = 400;
/// A series is resolved if its last four terms are below this share of the largest.
const RESOLVED: f64 = 1e-15;
/// `σ` lies this far from the eigenvalue, over the longest time.
const OFFSET: f64 = 0.1;
/// The iterates that find a mode, and those that are then taken but not used.
const FIRST_ITERATES: usize = 10;
const UNUSED: usize = 2;
/// The numbers of iterates to use that are tried. The first serves unless `σ` is far from its eigenvalue.
const USED: [usize; 3] = [12, 24, 40];
/// Modes are sought near the waves of these wave numbers, and have these sizes. The second is so small that it does not
/// cancel the first in a low derivative at an end.
const SOUGHT: [(f64, f64); 2] = [(PI, 1.0), (2.0 * PI, 0.15)];

/// Where eigenvectors are lacking, the iterates grow like a polynomial, and its top term would swamp the other
/// unknowns.
/// So they are extrapolated back from these, by Newton's formula, as far as all the `iterations` go forward.
fn set_back(mut differences: Vec<Dense<c64>>, iterations: usize) -> Dense<c64> {
    let (mut sum, mut binomial) = (differences[0].clone(), 1.0);
    for order in 1..differences.len() {
        differences = differences.windows(2).map(|pair| pair[1].plus(-1.0, &pair[0])).collect();
        binomial *= -((iterations + order - 1) as f64) / order as f64;
        sum = sum.plus(binomial, &differences[0]);
    }
    sum
}

impl LinearProblem {
    /// For each family and each wave number that is sought, the eigenvalue nearest to that wave's, with its mode's
    /// size.
    fn rates_with(&self, size: usize) -> Option<Vec<(c64, f64)>> {
        let mut sought = Vec::new();
        for (wave_number, share) in SOUGHT {
            let k = c64::I * wave_number;
            let [r, a, d] = [0, 1, 2].map(|order| self.matrix(order));
            let symbol = Dense::from_fn(r.rows, r.rows, |i, j| r[(i, j)] + k * a[(i, j)] + k * k * d[(i, j)]);
            sought.extend(eigenvalues(&symbol)?.into_iter().map(|rate| (rate, share)));
        }
        let shift = c64::from(1.37 * sought.iter().map(|(rate, _)| rate.norm()).fold(0.0, f64::max));
        let inverted = eigenvalues(&self.tau_system(size)?.resolvent(shift)?)?;
        let mut left: Vec<c64> = inverted.iter().map(|z| shift - z.finv()).filter(|rate| rate.is_finite()).collect();
        let mut rates: Vec<(c64, f64)> = Vec::new();
        for (wave, share) in sought {
            let nearest = (0..left.len()).min_by(|&a, &b| (left[a] - wave).norm().total_cmp(&(left[b] - wave).norm()));
            let rate = left.swap_remove(nearest?);
            // The real part of a mode holds its conjugate.
            let rate = c64::new(rate.re, rate.im.abs());
            if rates.iter().all(|(other, _)| (other - rate).norm() > 1e-5 * shift.re) {
                rates.push((rate, share));
            }
        }
        Some(rates)
    }

    /// The eigenvalues of the modes, roughly.
    pub fn rates(&self) -> Result<Vec<c64>, RunError> {
        // Advection against little diffusion makes a boundary layer, which takes more terms.
        let [advection, diffusion] = [1, 2].map(|order| self.matrix(order).largest_magnitude());
        let layer = if diffusion > 0.0 { (advection / diffusion / 4.0).min(32.0) as usize } else { 0 };
        let rates = self.rates_with(14 + layer).ok_or(RunError::NoModes)?;
        Ok(rates.into_iter().map(|(rate, _)| rate).collect())
    }

    fn is_resolved(&self, terms: &[c64], size: f64) -> bool {
        let last = |series: &[c64]| largest_term(&series[series.len() - 4..]);
        terms.chunks(terms.len() / self.unknowns).all(|series| last(series) <= RESOLVED * size)
    }

    /// It has this size, and is good up to the time `until`. `None` if it is not resolved.
    fn mode(&self, system: &TauSystem, (rate, size): (c64, f64), until: f64) -> Option<TimePolynomial> {
        let (offset, terms) = (OFFSET / until, system.mass.rows / self.unknowns);
        let solve = system.solver(rate + offset)?;
        let smooth = |row: usize, _| c64::from(unlike_others(row).0 * 0.5_f64.powi((row % terms) as i32));
        let from = |start| std::iter::successors(Some(start), |iterate| Some(solve(iterate).scaled(offset)));
        let first = from(Dense::from_fn(system.mass.rows, 1, smooth)).skip(FIRST_ITERATES).take(self.unknowns.min(4));
        let first: Vec<Dense<c64>> = first.collect();
        USED.into_iter().find_map(|used| {
            let count = used + UNUSED;
            let iterates: Vec<Dense<c64>> =
                from(set_back(first.clone(), FIRST_ITERATES + count)).take(count + 1).collect();
            let last = &iterates[count];
            let at_points = |series| (0..=32).map(move |j| sum_at::<c64>(series, f64::from(j) / 16.0 - 1.0).norm());
            let largest = last.entries.chunks(terms).flat_map(at_points).fold(0.0, f64::max);
            let (mut mode, mut factor) = (TimePolynomial { start: 0.0, rate: rate + offset, terms: Vec::new() }, 1.0);
            for n in 0..used {
                mode.terms.push(iterates[count - n].scaled(factor * size / largest).entries);
                factor *= -offset / (n + 1) as f64;
            }
            let rest = factor.abs() * until.powi(used as i32) * iterates[UNUSED].largest_magnitude();
            (largest.is_normal() && rest <= RESOLVED * largest && self.is_resolved(&last.entries, largest))
                .then_some(mode)
        })
    }

    /// What `build` makes of the fewest terms that resolve it.
    fn resolving<T>(&self, build: impl Fn(&TauSystem, usize) -> Option<T>) -> Result<T, RunError> {
        let mut sizes = SIZES.into_iter().filter(|&size| size == SIZES[0] || size * self.unknowns <= MOST_TERMS);
        sizes.find_map(|size| build(&self.tau_system(size)?, size)).ok_or(RunError::NoModes)
    }

    /// The first of each family has this size.
    fn modes(&self, size: f64, until: f64) -> Result<Vec<TimePolynomial>, RunError> {
        self.resolving(|system, terms| {
            let rates = self.rates_with(2 * terms / 3)?.into_iter().enumerate();
            rates
                .map(|(k, (rate, share))| self.mode(system, (rate, size * share * unlike_others(k).0), until))
                .collect()
        })
    }

    /// Of the solutions of `L s + source = 0`, the one nearest to a constant. There is one unknown.
    fn steady(&self, system: &TauSystem, source: &[f64], level: f64) -> Option<Vec<c64>> {
        let size = system.mass.rows;
        let source = system.mass.times(&Dense::from_fn(size, 1, |k, _| c64::from(-source.get(k).unwrap_or(&0.0))));
        let free = Dense::from_fn(size, system.made_up, |row, k| c64::from(f64::from(row + k + 1 == size)));
        let [mut steady, free] = solved(&system.operator, [&source, &free])?;
        let gap = Dense::from_fn(size, 1, |k, _| level * f64::from(k == 0) - steady[(k, 0)]);
        let [weights] = solved(&free.transposed().times(&free), [&free.transposed().times(&gap)])?;
        steady = steady.plus(1.0, &free.times(&weights));
        self.is_resolved(&steady.entries, steady.largest_magnitude()).then_some(steady.entries)
    }

    /// A solution of `s_t = L s + source` that stays in about this range up to the first time. It is good up to the
    /// second.
    pub(super) fn about_steady(
        &self,
        source: &[f64],
        [low, high]: [f64; 2],
        [time, until]: [f64; 2],
    ) -> Result<SpectralSolution, RunError> {
        let steady = self.resolving(|system, terms| {
            self.steady(system, source, low.midpoint(high)).filter(|_| source.len() < terms)
        })?;
        let growth = self.rates()?.iter().map(|rate| rate.re * time).fold(0.0, f64::max);
        let mut parts = self.modes((high - low) / 2.0 * libm::exp(-growth), until)?;
        parts.push(TimePolynomial { start: 0.0, rate: c64::ZERO, terms: vec![steady] });
        Ok(SpectralSolution::new(SpectralForm::Modes(parts, 1), self.length))
    }

    pub fn solution(&self, until: f64) -> Result<SpectralSolution, RunError> {
        Ok(SpectralSolution::new(SpectralForm::Modes(self.modes(1.0, until)?, self.unknowns), self.length))
    }
}
