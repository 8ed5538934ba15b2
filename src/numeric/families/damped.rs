//! Periodic solutions of `q_t + A q_x = D q_xx + R q`.
//!
//! The wave `r·exp(κx + st)` solves it if `s` is an eigenvalue of `M = −κA + κ²D + R`, and `r` its eigenvector.
//!
//! Where `M` lacks eigenvectors, as for a chain of species that decay at one rate, the solution has terms like
//! `t·exp(st)`. It is then `exp(Mt) r = 1/(2πi) ∮ exp(zt) (z − M)⁻¹ r dz`, round a small circle. The trapezoidal rule
//! gives that to round-off, and makes it a sum of harmonics again.

use super::evolution::{Evolution, unlike_others};
use super::fourier::largest_term;
use super::harmonic::{Harmonic, exponential};
use crate::numeric::RunError;
use crate::numeric::linear::{Dense, eigenvalues, kernel, solved};
use crate::support::Arrange;
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

/// The circle's radius, and the distance within which eigenvalues count as one. Both are times the longest time.
const RADIUS: f64 = 0.5;
const CLOSE: f64 = 0.02;
const NODES: u32 = 16;
/// An eigenvector leaves over less than this share of the matrix.
const ROUND_OFF: f64 = 1e-14;

/// A solution of `r' = M r`, as rates with their vectors.
type ExponentialSum = Vec<(c64, Vec<c64>)>;

/// `z − M`.
fn shifted(matrix: &Dense<c64>, z: c64) -> Dense<c64> {
    Dense::from_fn(matrix.rows, matrix.rows, |row, column| z * f64::from(row == column) - matrix[(row, column)])
}

/// So many eigenvectors, if there are as many.
fn eigenvectors(matrix: &Dense<c64>, rate: c64, count: usize) -> Option<Vec<ExponentialSum>> {
    let singular = shifted(matrix, rate);
    let is_exact = |vector: &Vec<c64>| {
        let rest = singular.times(&Dense::from_fn(vector.len(), 1, |row, _| vector[row]));
        rest.largest_magnitude() <= ROUND_OFF * matrix.largest_magnitude() * largest_term(vector)
    };
    let vectors: Vec<Vec<c64>> = kernel(&singular, matrix.rows - count, 0.0).into_iter().take(count).collect();
    vectors.iter().all(is_exact).then(|| vectors.into_iter().map(|vector| vec![(rate, vector)]).collect())
}

/// What the eigenvalues within a circle make of a vector that has no special direction.
fn round_circle(matrix: &Dense<c64>, centre: c64, radius: f64) -> Option<ExponentialSum> {
    let start = Dense::from_fn(matrix.rows, 1, |row, _| c64::from(unlike_others(row).0));
    let node = |k: u32| {
        let offset = radius * exponential(c64::I * TAU * (f64::from(k) + 0.5) / f64::from(NODES));
        let [vector] = solved(&shifted(matrix, centre + offset), [&start])?;
        Some((centre + offset, vector.entries.iter().map(|entry| entry * offset).collect()))
    };
    (0..NODES).map(node).collect()
}

/// It starts with the size 1, and with a phase that round-off does not choose.
fn normalised(mut sum: ExponentialSum) -> ExponentialSum {
    let start: Vec<c64> = (0..sum[0].1.len()).map(|row| sum.iter().map(|(_, vector)| vector[row]).sum()).collect();
    let mixed: c64 = start.iter().enumerate().map(|(row, entry)| entry * unlike_others(row).0).sum();
    let turn = if mixed == c64::ZERO { c64::ONE } else { mixed.conj() / mixed.norm() };
    let size = start.iter().map(|entry| entry.norm()).fold(f64::MIN_POSITIVE, f64::max);
    sum.iter_mut().flat_map(|(_, vector)| vector).for_each(|entry| *entry *= turn / size);
    sum
}

/// Solutions that together hold every family, and are good up to the time `until`.
fn families(matrix: &Dense<c64>, until: f64) -> Option<Vec<ExponentialSum>> {
    let mut rates = eigenvalues(matrix)?;
    rates.arrange_by(|a, b| (b.re + 0.37 * b.im).total_cmp(&(a.re + 0.37 * a.im)));
    let mut found = Vec::new();
    while let Some(&first) = rates.first() {
        let close: Vec<c64> = rates.extract_if(.., |rate| (*rate - first).norm() * until <= CLOSE).collect();
        let mean = close.iter().sum::<c64>() / close.len() as f64;
        match eigenvectors(matrix, mean, close.len()) {
            Some(vectors) => found.extend(vectors),
            None => found.push(round_circle(matrix, mean, RADIUS / until)?),
        }
    }
    Some(found.into_iter().map(normalised).collect())
}

/// Each family starts as the Fourier series of a profile, with an amplitude and a shift of its own.
pub(in crate::numeric) fn damped_waves(
    evolution: &Evolution,
    profile: &[c64],
    length: f64,
    until: f64,
) -> Result<Vec<Harmonic>, RunError> {
    let mut waves = Vec::new();
    for (k, term) in profile.iter().enumerate().filter(|(_, term)| **term != c64::ZERO) {
        let turns = c64::I * TAU * k as f64;
        let families =
            families(&evolution.generator([turns / length, c64::ZERO]), until).ok_or(RunError::NoTrueSolution)?;
        for (number, family) in families.into_iter().enumerate() {
            let (amplitude, shift) = unlike_others(number);
            let factor = term * amplitude * exponential(-turns * shift);
            waves.extend(family.into_iter().map(|(rate, vector)| Harmonic {
                amplitudes: vector.iter().map(|entry| entry * factor).collect(),
                wave_numbers: [turns / length, c64::ZERO],
                rate,
            }));
        }
    }
    Ok(waves)
}
