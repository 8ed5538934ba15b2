//! The exact check of growth with a period.
//!
//! On data that gain a factor `ζ = exp(iφ)` from block to block, the modes `X' = zX` of the step `N X' = O X` are the
//! roots of `p(z) = det(zN − O)`. Its degree is at most n, the number of values that a block carries. Suppose that no
//! root r had `|r| > R`, and that `|z| ≥ R + n·d`. Then `|z + d − r| ≤ (1 + 1/n)|z − r|` for each, so
//! `|p(z + d)| ≤ 3|p(z)|`. Near a root outside that circle this fails, and two determinants show it.
//!
//! In continuous time the roots are the eigenvalues of `I + dt·R`, and the line `Re z = R` takes the circle's place.

use super::step::{EnergyStep, Extent};
use crate::algebra::{Fraction, Matrix, Rational, determinant};
use crate::scheme::Time;

/// Real and imaginary part.
type ComplexRational = [Rational; 2];

/// An eigenvalue, roughly, on one wave.
#[derive(Clone, Debug)]
pub(crate) struct BlochMode {
    /// `cos φ` and `sin φ`.
    pub turn: ComplexRational,
    pub near: ComplexRational,
    /// R and d.
    pub radius: Rational,
    pub distance: Rational,
}

fn times([a, b]: &ComplexRational, [c, d]: &ComplexRational) -> ComplexRational {
    [a * c - b * d, a * d + b * c]
}

fn norm([a, b]: &ComplexRational) -> Rational {
    a * a + b * b
}

impl BlochMode {
    /// Whether a mode gains more than `radius > 1` in each step.
    /// Roots move continuously with φ, so every long ring has one too.
    pub fn proves_growth(&self, step: &EnergyStep) -> bool {
        let Extent::Block(period) = step.extent else { return false };
        let reach = &self.radius + Rational::from(period as usize * step.held.len()) * &self.distance;
        let beside = [&self.near[0] + &self.distance, self.near[1].clone()];
        let is_beyond = if step.is_rate { reach <= self.near[0] } else { &reach * &reach <= norm(&self.near) };
        let size = |z: &ComplexRational| determinant(&self.matrix(step, period, z));
        !step.is_stages
            && norm(&self.turn).is_one()
            && self.radius > Rational::ONE
            && self.distance > Rational::ZERO
            && is_beyond
            && (size(&beside) - Fraction::integer(9) * size(&self.near)).signum().is_some_and(|sign| sign.is_gt())
    }

    /// `zN − O` with each complex entry as a real 2 × 2 block, so that its determinant is `|p(z)|²`.
    fn matrix(&self, step: &EnergyStep, period: i32, z: &ComplexRational) -> Matrix {
        let components = step.solved.len();
        let size = 2 * period as usize * components;
        let mut matrix = vec![vec![Fraction::zero(); size]; size];
        for ((_, equation), rows) in step.equations(0..=period - 1).zip(matrix.chunks_mut(2)) {
            for (read, weight) in equation {
                let blocks = read.cell.div_euclid(period);
                let turn = [self.turn[0].clone(), &self.turn[1] * Rational::from(blocks.signum())];
                let is_carried = read.time == Time::New && step.held.contains(&read.component);
                let start = if is_carried { z.clone() } else { [Rational::ONE, Rational::ZERO] };
                let factor = (0..blocks.abs()).fold(start, |factor, _| times(&factor, &turn));
                let [real, imaginary] = factor.map(|part| Fraction::from(part) * &weight);
                let column = 2 * (read.cell.rem_euclid(period) as usize * components + read.component.0);
                rows[0][column] += &real;
                rows[0][column + 1] -= &imaginary;
                rows[1][column] += imaginary;
                rows[1][column + 1] += real;
            }
        }
        matrix
    }
}
