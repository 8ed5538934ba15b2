//! The lowest modes of a linear equation `q_t = L q` between two ends, to round-off.
//!
//! Each unknown is a Chebyshev series, and the boundary conditions take the place of the highest terms of the equation
//! (the tau method; Lanczos, 1938). Where an end is open, the missing conditions are made up, with no special values.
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

use super::chebyshev::{differentiated, product, sum_at};
use super::evolution::{Evolution, unlike_others};
use super::fourier::largest_term;
use super::spectral::{SpectralForm, SpectralSolution, TimePolynomial};
use crate::numeric::RunError;
use crate::numeric::linear::{Dense, eigenvalues, kernel, solved};
use crate::scheme::End;
use num_complex::Complex64 as c64;
use std::f64::consts::PI;

/// The terms of a series that are tried, as long as all unknowns together have no more than the second number.
const SIZES: [usize; 4] = [32, 48, 80, 128];
const MOST_TERMS: usize = 400;
/// A series is resolved if its last four terms are below this share of the largest.
const RESOLVED: f64 = 1e-15;
/// `σ` lies this far from the eigenvalue, over the longest time.
const OFFSET: f64 = 0.1;
/// The iterates that find a mode, those that are taken after them, and the last of those that are used.
const FIRST_ITERATES: usize = 10;
const ITERATES: usize = 14;
const USED: usize = 12;
/// Modes are sought near the waves of these wave numbers, and have these sizes. The second is so small that it does not
/// cancel the first in a low derivative at an end.
const SOUGHT: [(f64, f64); 2] = [(PI, 1.0), (2.0 * PI, 0.15)];

/// A term of `L`: in the equation of one unknown, a function of `x` times a derivative of another.
pub(super) struct OperatorTerm {
    pub row: usize,
    pub column: usize,
    pub order: u32,
    /// A Chebyshev series.
    pub factor: Vec<f64>,
}

pub(in crate::numeric) struct LinearProblem {
    pub(super) unknowns: usize,
    pub(super) terms: Vec<OperatorTerm>,
    /// At each end, the weights of each condition on the unknowns and on their slopes.
    pub(super) conditions: [Vec<[Vec<f64>; 2]>; 2],
    pub(super) length: f64,
}

/// `mass·q_t = operator·q`, for the terms of the series. The rows of the conditions have no mass.
struct TauSystem {
    mass: Dense<c64>,
    operator: Dense<c64>,
    /// So many of the last rows are conditions that were made up.
    made_up: usize,
}

impl TauSystem {
    /// `(shift − L)⁻¹`.
    fn resolvent(&self, shift: c64) -> Option<Dense<c64>> {
        let size = self.mass.rows;
        let shifted = Dense::from_fn(size, size, |i, j| shift * self.mass[(i, j)] - self.operator[(i, j)]);
        solved(&shifted, [&self.mass]).map(|[inverse]| inverse).filter(Dense::is_finite)
    }
}

/// A basis of what a matrix maps to zero.
fn null_vectors(matrix: &Dense<c64>) -> Vec<Vec<c64>> {
    kernel(matrix, matrix.rows, 1e-12 * matrix.largest_magnitude())
}

/// Where eigenvectors are lacking, the iterates grow like a polynomial, and its top term would swamp the other unknowns.
/// So they are extrapolated back from these, by Newton's formula, as far as all the iterations go forward.
fn set_back(mut differences: Vec<Dense<c64>>) -> Dense<c64> {
    let (mut sum, mut binomial) = (differences[0].clone(), 1.0);
    for order in 1..differences.len() {
        differences = differences.windows(2).map(|pair| pair[1].plus(-1.0, &pair[0])).collect();
        binomial *= -((FIRST_ITERATES + ITERATES + order - 1) as f64) / order as f64;
        sum = sum.plus(binomial, &differences[0]);
    }
    sum
}

fn unit(size: usize, k: usize) -> Vec<f64> {
    (0..size).map(|other| f64::from(other == k)).collect()
}

impl LinearProblem {
    pub fn of(evolution: &Evolution, length: f64) -> LinearProblem {
        let (unknowns, mut terms) = (evolution.unknowns(), Vec::new());
        for (order, matrix) in (0..).zip(evolution.by_order()) {
            let entries = (0..unknowns).flat_map(|row| (0..unknowns).map(move |column| (row, column)));
            for (row, column) in entries.filter(|&entry| matrix[entry] != 0.0) {
                terms.push(OperatorTerm { row, column, order, factor: vec![matrix[(row, column)]] });
            }
        }
        let at = |end| {
            let rows = evolution.conditions(end).iter().zip(evolution.slope_conditions(end));
            rows.map(|(values, slopes)| [values.clone(), slopes.clone()]).collect()
        };
        LinearProblem { unknowns, terms, conditions: End::BOTH.map(at), length }
    }

    /// The factors of the derivatives of one order, in the middle of the domain.
    fn matrix(&self, order: u32) -> Dense<c64> {
        let mut matrix = Dense::zeros(self.unknowns, self.unknowns);
        for term in self.terms.iter().filter(|term| term.order == order) {
            matrix[(term.row, term.column)] += sum_at(&term.factor, 0.0);
        }
        matrix
    }

    fn derivative(&self, series: Vec<f64>, order: u32) -> Vec<f64> {
        (0..order).fold(series, |series, _| differentiated(&series).iter().map(|c| 2.0 * c / self.length).collect())
    }

    /// The sums of the equations that are kept at the last term but one, and at the last. An unknown that diffuses
    /// gives up both terms, and one that only moves gives up the last.
    fn kept_equations(&self) -> [Vec<Vec<c64>>; 2] {
        let (diffusion, count) = (self.matrix(2), self.unknowns);
        let undamped = null_vectors(&diffusion);
        let moved = self.matrix(1).times(&Dense::from_fn(count, undamped.len(), |row, k| undamped[k][row]));
        let [diffusion, moved] =
            [diffusion, moved].map(|part| part.scaled(part.largest_magnitude().max(f64::MIN_POSITIVE).recip()));
        let entry = |k: usize, row| if k < count { diffusion[(row, k)] } else { moved[(row, k - count)] };
        [count, count + moved.columns].map(|columns| null_vectors(&Dense::from_fn(columns, count, entry)))
    }

    /// What a condition at an end reads of each term.
    fn condition(&self, size: usize, end: usize, weights: &[Vec<f64>; 2]) -> Vec<f64> {
        let outward = if end == 0 { -1.0_f64 } else { 1.0 };
        let read = |unknown: usize, k: usize| {
            let slope = outward * 2.0 * (k * k) as f64 / self.length;
            outward.powi(k as i32) * (weights[0][unknown] + slope * weights[1][unknown])
        };
        (0..self.unknowns * size).map(|column| read(column / size, column % size)).collect()
    }

    /// One that is made up. It reads the open ends, or both if neither is open.
    fn made_up_condition(&self, size: usize, number: usize) -> Vec<f64> {
        let (count, diffusion) = (self.unknowns, self.matrix(2));
        let mut row = vec![0.0; count * size];
        for end in (0..2).filter(|&end| self.conditions[end].is_empty() || !self.conditions[1 - end].is_empty()) {
            let weight = |k: usize| libm::sin(0.9 * ((k + 1 + 2 * count * (2 * number + end)).pow(2) as f64));
            let diffuses = |k: usize| diffusion.column(k).iter().any(|entry| *entry != c64::ZERO);
            let slopes = (0..count).map(|k| if diffuses(k) { weight(count + k) / 4.0 } else { 0.0 });
            let read = self.condition(size, end, &[(0..count).map(weight).collect(), slopes.collect()]);
            row.iter_mut().zip(read).for_each(|(sum, entry)| *sum += entry);
        }
        row
    }

    /// With so many terms for each unknown. `None` if there are more conditions than a solution can meet.
    fn tau_system(&self, size: usize) -> Option<TauSystem> {
        let total = self.unknowns * size;
        let mut full = Dense::<f64>::zeros(total, total);
        for (term, k) in self.terms.iter().flat_map(|term| (0..size).map(move |k| (term, k))) {
            let image = product(&term.factor, &self.derivative(unit(size, k), term.order));
            let column = &mut full.column_mut(term.column * size + k)[term.row * size..];
            column.iter_mut().zip(image).for_each(|(sum, entry)| *sum += entry);
        }
        let all: Vec<Vec<c64>> =
            (0..self.unknowns).map(|k| unit(self.unknowns, k).into_iter().map(c64::from).collect()).collect();
        let (last, mut row) = (self.kept_equations(), 0);
        let mut system =
            TauSystem { mass: Dense::zeros(total, total), operator: Dense::zeros(total, total), made_up: 0 };
        for k in 0..size {
            for weights in if k + 2 < size { &all } else { &last[k + 2 - size] } {
                for (unknown, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != c64::ZERO) {
                    system.mass[(row, unknown * size + k)] = weight;
                    (0..total).for_each(|j| system.operator[(row, j)] += weight * full[(unknown * size + k, j)]);
                }
                row += 1;
            }
        }
        let given = (0..2).flat_map(|end| self.conditions[end].iter().map(move |one| self.condition(size, end, one)));
        let mut conditions: Vec<Vec<f64>> = given.collect();
        system.made_up = (total - row).checked_sub(conditions.len())?;
        conditions.extend((0..system.made_up).map(|number| self.made_up_condition(size, number)));
        for (row, condition) in (row..).zip(conditions) {
            (0..total).for_each(|j| system.operator[(row, j)] = condition[j].into());
        }
        Some(system)
    }

    /// For each family and each wave number that is sought, the eigenvalue nearest to that wave's, with its mode's size.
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
        let resolvent = system.resolvent(rate + offset)?.scaled(offset);
        let smooth = |row: usize, _| c64::from(unlike_others(row).0 * 0.5_f64.powi((row % terms) as i32));
        let from = |start| std::iter::successors(Some(start), |iterate| Some(resolvent.times(iterate)));
        let first = from(Dense::from_fn(resolvent.rows, 1, smooth)).skip(FIRST_ITERATES).take(self.unknowns.min(4));
        let iterates: Vec<Dense<c64>> = from(set_back(first.collect())).take(ITERATES + 1).collect();
        let last = &iterates[ITERATES];
        let at_points = |series| (0..=32).map(move |j| sum_at::<c64>(series, f64::from(j) / 16.0 - 1.0).norm());
        let largest = last.entries.chunks(terms).flat_map(at_points).fold(0.0, f64::max);
        let (mut mode, mut factor) = (TimePolynomial { start: 0.0, rate: rate + offset, terms: Vec::new() }, 1.0);
        for n in 0..USED {
            mode.terms.push(iterates[ITERATES - n].scaled(factor * size / largest).entries);
            factor *= -offset / (n + 1) as f64;
        }
        let rest = factor.abs() * until.powi(USED as i32) * iterates[ITERATES - USED].largest_magnitude();
        (largest.is_normal() && rest <= RESOLVED * largest && self.is_resolved(&last.entries, largest)).then_some(mode)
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

    /// A solution of `s_t = L s + source` that stays in about this range up to the first time. It is good up to the second.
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
