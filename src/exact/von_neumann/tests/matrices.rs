//! Steps from matrices of symbols, and their powers in floats.

use super::super::symbols::W;
use super::super::waves::{power, terms};
use crate::algebra::{Fraction, Matrix};
use crate::scheme::{Component, LAMBDA, Source, Stencil, Tap, Time, Update};
use crate::support::Arrange;
use nalgebra::{Complex, DMatrix};

pub(super) fn lambda() -> Fraction {
    Fraction::symbol(LAMBDA)
}

/// `Σ weights[k] X[i + first + k] / below`.
pub(super) fn stencil(first: i32, weights: &[i64], below: i64) -> Fraction {
    weights.iter().zip(first..).map(|(weight, k)| Fraction::ratio(*weight, below) * power(W[0], k)).sum()
}

pub(super) fn number(value: i64) -> Fraction {
    Fraction::integer(value)
}

pub(super) fn matrix(size: usize, entry: impl Fn(usize, usize) -> Fraction) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
}

pub(super) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    matrix(a.len(), |i, j| (0..a.len()).map(|k| &a[i][k] * &b[k][j]).sum())
}

/// The Runge-Kutta step with as many stages as its order, for `dt X' = lambda A X`.
pub(super) fn runge_kutta(order: i64, a: &Matrix) -> Matrix {
    let identity = |i, j| number((i == j).into());
    (1..=order).rev().fold(matrix(a.len(), identity), |inner, k| {
        let change = product(a, &inner);
        matrix(a.len(), |i, j| identity(i, j) + lambda() * Fraction::ratio(1, k) * &change[i][j])
    })
}

/// `Xnew = old X + new Xnew`. `new` may be empty.
pub(super) fn implicit(old: &Matrix, new: &Matrix) -> Update {
    let equation = |i: usize| {
        let mut taps = Vec::new();
        for (time, row) in [(Time::Old, old.get(i)), (Time::New, new.get(i))] {
            for (j, entry) in row.into_iter().flatten().enumerate() {
                let tap = |(k, weight)| (Tap { source: Source::Value(Component(j), time), offset: [k, 0] }, weight);
                taps.extend(terms(entry, W[0]).into_iter().map(tap));
            }
        }
        taps.arrange_by_key(|(tap, _)| *tap);
        Stencil { terms: taps }
    };
    Update { equations: (0..old.len()).map(equation).collect(), meanings: Vec::new() }
}

pub(super) fn explicit(old: &Matrix) -> Update {
    implicit(old, &Vec::new())
}

/// `N⁻¹ O` at θ, straight from constant weights. `None` if `N` is singular, or nearly so.
fn amplification(update: &Update, theta: f64) -> Option<DMatrix<Complex<f64>>> {
    let size = update.equations.len();
    let (mut old, mut new) = (DMatrix::zeros(size, size), DMatrix::<Complex<f64>>::identity(size, size));
    for (i, equation) in update.equations.iter().enumerate() {
        for (tap, weight) in &equation.terms {
            let Source::Value(Component(j), time) = tap.source else { panic!("{tap:?}") };
            let term = Complex::from_polar(weight.float().unwrap(), theta * f64::from(tap.offset[0]));
            if time == Time::Old { old[(i, j)] += term } else { new[(i, j)] -= term }
        }
    }
    let factors = new.lu();
    factors.solve(&old).filter(|_| factors.determinant().norm() > 1e-9)
}

/// The largest entry of the powers 1, 2, 4, … `2^squarings` on these waves; infinite if one is singular.
pub(super) fn largest_power(update: &Update, thetas: &[f64], squarings: usize) -> f64 {
    let mut largest = 0.0;
    for theta in thetas {
        let Some(mut power) = amplification(update, *theta) else { return f64::INFINITY };
        for _ in 0..=squarings {
            largest = power.iter().map(|entry| entry.norm()).fold(largest, f64::max);
            if largest > 1e12 {
                return f64::INFINITY;
            }
            power = &power * &power;
        }
    }
    largest
}
