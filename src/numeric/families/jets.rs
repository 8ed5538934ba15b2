//! Truncated Taylor series in `x`, and with them the derivatives of a coefficient's formula.

use crate::numeric::RunError;
use crate::numeric::nearest::value;
use crate::scheme::{Elementary, Transcendental};
use std::f64::consts::{FRAC_PI_2, PI};

/// Adds `a·b` to a series. All three are equally long.
pub(super) fn add_product(sum: &mut [f64], a: &[f64], b: &[f64]) {
    for (k, a) in a.iter().enumerate().filter(|(_, a)| **a != 0.0) {
        sum[k..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
    }
}

fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; a.len()];
    add_product(&mut sum, a, b);
    sum
}

pub(super) fn quotient(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut terms: Vec<f64> = Vec::new();
    for (n, a) in a.iter().enumerate() {
        terms.push((a - (0..n).map(|k| terms[k] * b[n - k]).sum::<f64>()) / b[0]);
    }
    terms
}

/// So many terms, of which these are the first.
pub(super) fn padded(first: &[f64], terms: usize) -> Vec<f64> {
    (0..terms).map(|k| first.get(k).copied().unwrap_or(0.0)).collect()
}

/// The series of a derivative.
pub(super) fn differentiated(series: &[f64], order: u32) -> Vec<f64> {
    let order = order as usize;
    let term =
        |k: usize| series.get(k + order).map_or(0.0, |term| (k + 1..=k + order).fold(*term, |c, j| c * j as f64));
    (0..series.len()).map(term).collect()
}

/// The Taylor series of a function about a point.
fn series_of(function: Transcendental, at: f64, terms: usize) -> Vec<f64> {
    let mut series: Vec<f64> = Vec::new();
    for n in 0..terms {
        let (k, factorial) = (n as f64, (1..=n).map(|k| k as f64).product::<f64>());
        let turned = at + (n % 4) as f64 * FRAC_PI_2;
        series.push(match (function, n) {
            (Transcendental::Sin, _) => libm::sin(turned) / factorial,
            (Transcendental::Cos, _) => libm::cos(turned) / factorial,
            (Transcendental::Exp, _) => libm::exp(at) / factorial,
            (Transcendental::Log, 0) => libm::log(at),
            (Transcendental::Log, _) => -(-at).powi(-(n as i32)) / k,
            (Transcendental::Sqrt, 0) => at.sqrt(),
            (Transcendental::Sqrt, _) => series[n - 1] * (1.5 - k) / (k * at),
            (Transcendental::Tanh, 0) => libm::tanh(at),
            // The slope is 1 − tanh².
            (Transcendental::Tanh, _) => (f64::from(n == 1) - product(&series, &series)[n - 1]) / k,
            (Transcendental::Atan, 0) => libm::atan(at),
            (Transcendental::Atan, _) => {
                quotient(&padded(&[1.0], n), &padded(&[1.0 + at * at, 2.0 * at, 1.0], n))[n - 1] / k
            }
        });
    }
    series
}

/// An [`Elementary`] function whose parameters have values.
pub(super) enum RoundedFormula {
    Number(f64),
    X,
    Sum(Vec<RoundedFormula>),
    Product(Vec<RoundedFormula>),
    Power(Box<RoundedFormula>, i32),
    Call(Transcendental, Box<RoundedFormula>),
}

impl RoundedFormula {
    pub fn of(formula: &Elementary) -> Result<RoundedFormula, RunError> {
        let all = |parts: &[Elementary]| parts.iter().map(RoundedFormula::of).collect::<Result<_, _>>();
        Ok(match formula {
            Elementary::Number(number) => RoundedFormula::Number(value(number)?),
            Elementary::Pi => RoundedFormula::Number(PI),
            Elementary::X => RoundedFormula::X,
            Elementary::Sum(terms) => RoundedFormula::Sum(all(terms)?),
            Elementary::Product(factors) => RoundedFormula::Product(all(factors)?),
            Elementary::Power(base, power) => RoundedFormula::Power(Box::new(RoundedFormula::of(base)?), *power),
            Elementary::Call(function, inner) => RoundedFormula::Call(*function, Box::new(RoundedFormula::of(inner)?)),
        })
    }

    /// So many terms of its series about `x`.
    fn series(&self, x: f64, terms: usize) -> Vec<f64> {
        match self {
            RoundedFormula::Number(number) => padded(&[*number], terms),
            RoundedFormula::X => padded(&[x, 1.0], terms),
            RoundedFormula::Sum(parts) => parts.iter().fold(vec![0.0; terms], |sum, part| {
                sum.iter().zip(part.series(x, terms)).map(|(sum, term)| sum + term).collect()
            }),
            RoundedFormula::Product(parts) => {
                parts.iter().fold(padded(&[1.0], terms), |so_far, part| product(&so_far, &part.series(x, terms)))
            }
            RoundedFormula::Power(base, power) => {
                let (base, one) = (base.series(x, terms), padded(&[1.0], terms));
                let raised =
                    (0..u32::BITS - power.unsigned_abs().leading_zeros()).rev().fold(one.clone(), |so_far, bit| {
                        let square = product(&so_far, &so_far);
                        if (power.unsigned_abs() >> bit) & 1 == 1 { product(&square, &base) } else { square }
                    });
                if *power < 0 { quotient(&one, &raised) } else { raised }
            }
            RoundedFormula::Call(function, inner) => {
                let mut change = inner.series(x, terms);
                let outer = series_of(*function, std::mem::take(&mut change[0]), terms);
                outer.iter().rfold(vec![0.0; terms], |sum, term| {
                    let mut sum = product(&sum, &change);
                    sum[0] += term;
                    sum
                })
            }
        }
    }

    pub fn derivative(&self, order: u32, x: f64) -> f64 {
        differentiated(&self.series(x, order as usize + 1), order)[0]
    }
}
