//! The solutions that a repeating step all but keeps: constants, linear data and so on, with or without a sawtooth.
//!
//! Let data gain the factor `ζ(1 + s)` from block to block, with `ζ = ±1`. If the step has the eigenvalue `±1` at
//! `s = 0`, then its eigenvectors `W(s)` and their factor `M(s)` are power series, with `X = (ζ(1 + s))^m W` on block m
//! and `X' = X M`. The coefficient of `s^k` solves the step too.
//! It is a polynomial of degree k in m, with the corrections that a cut cell needs.

use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::exact::energy::{EnergyStep, Variable};
use crate::scheme::Time;

/// The series, as far as they are known.
pub(super) struct NeutralWaves<'a> {
    step: &'a EnergyStep,
    /// The first cell of block 0, and its length.
    start: i32,
    period: i32,
    zeta: i64,
    /// By order and by wave: `W` on the cells of a block, and the weights of the waves in its new value.
    vectors: Vec<Vec<Vec<Fraction>>>,
    factors: Vec<Vec<Vec<Fraction>>>,
}

type ConstraintRow = Vec<(usize, Fraction)>;

impl<'a> NeutralWaves<'a> {
    /// The terms of order 0; `None` if `factor` is no eigenvalue.
    pub fn new(step: &'a EnergyStep, start: i32, period: i32, [zeta, factor]: [i64; 2]) -> Option<Self> {
        let mut waves = NeutralWaves { step, start, period, zeta, vectors: Vec::new(), factors: Vec::new() };
        let factor = Fraction::integer(factor);
        let rows = waves.rows(&factor).into_iter().map(|row| (row, Fraction::zero())).collect();
        let LinearSolution::Solved { null_space, .. } = solve_linear(rows, waves.size()) else { return None };
        let count = Some(null_space.len()).filter(|&count| count > 0)?;
        let diagonal = |k| (0..count).map(|l| if k == l { factor.clone() } else { Fraction::zero() }).collect();
        waves.factors.push((0..count).map(diagonal).collect());
        waves.vectors.push(null_space);
        Some(waves)
    }

    pub fn count(&self) -> usize {
        self.vectors[0].len()
    }

    fn size(&self) -> usize {
        self.period as usize * self.step.solved.len()
    }

    /// A variable's block, `ζ` to that power, and its place in the block.
    fn locate(&self, variable: Variable) -> (i64, Fraction, usize) {
        let (block, cell) = (
            (variable.cell - self.start).div_euclid(self.period),
            (variable.cell - self.start).rem_euclid(self.period),
        );
        let component = self.step.solved.iter().position(|solved| *solved == variable.component).unwrap_or(0);
        let sign = Fraction::integer(if block % 2 == 0 { 1 } else { self.zeta });
        (block.into(), sign, cell as usize * self.step.solved.len() + component)
    }

    fn is_carried(&self, variable: Variable) -> bool {
        variable.time == Time::New && self.step.held.contains(&variable.component)
    }

    /// The equations of a block at `s = 0`, where a step multiplies by `factor`.
    fn rows(&self, factor: &Fraction) -> Vec<ConstraintRow> {
        let entry = |(variable, weight): (Variable, Fraction)| {
            let (_, sign, place) = self.locate(variable);
            (place, if self.is_carried(variable) { sign * weight * factor } else { sign * weight })
        };
        let equations = self.step.equations(self.start..=self.start + self.period - 1);
        equations.map(|(_, row)| row.into_iter().map(entry).collect()).collect()
    }

    /// The coefficient of `s^order` in an old value or a stage.
    fn old_value(&self, wave: usize, order: usize, variable: Variable) -> Fraction {
        let (block, mut binomial, place) = self.locate(variable);
        let mut sum = Fraction::zero();
        for (power, vectors) in (0..).zip(self.vectors[..=order].iter().rev()) {
            sum += &binomial * &vectors[wave][place];
            binomial = binomial * Fraction::ratio(block - power, power + 1);
        }
        sum
    }

    /// A variable's value in the solution of the highest order so far.
    pub fn value(&self, wave: usize, variable: Variable) -> Fraction {
        let order = self.vectors.len() - 1;
        if !self.is_carried(variable) {
            return self.old_value(wave, order, variable);
        }
        let shares = self.factors.iter().enumerate().flat_map(|(power, factors)| {
            factors[wave].iter().enumerate().map(move |(other, share)| (power, other, share))
        });
        let shares = shares.filter(|(.., share)| !share.is_zero());
        shares.map(|(power, other, share)| share * self.old_value(other, order - power, variable)).sum()
    }

    /// Finds the next terms; `None` at a Jordan block.
    pub fn extend(&mut self) -> Option<()> {
        let (size, count) = (self.size(), self.count());
        self.vectors.push(vec![vec![Fraction::zero(); size]; count]);
        self.factors.push(vec![vec![Fraction::zero(); count]; count]);
        let cells = self.start..=self.start + self.period - 1;
        let equations: Vec<_> = self.step.equations(cells).map(|(_, row)| row).collect();
        // The new terms of M are unknowns too, after those of W.
        let mut rows = self.rows(&self.factors[0][0][0]);
        for (row, equation) in rows.iter_mut().zip(&equations) {
            for (&variable, weight) in equation.iter().filter(|(variable, _)| self.is_carried(**variable)) {
                row.extend((0..count).map(|wave| (size + wave, weight * self.old_value(wave, 0, variable))));
            }
        }
        let solve = |wave: usize| {
            let residuals =
                equations.iter().map(|row| row.iter().map(|(read, weight)| -weight * self.value(wave, *read)).sum());
            match solve_linear(rows.iter().cloned().zip(residuals).collect(), size + count) {
                LinearSolution::Solved { mut particular, .. } => Some((particular.split_off(size), particular)),
                LinearSolution::Inconsistent { .. } => None,
            }
        };
        let (factors, vectors) = (0..count).map(solve).collect::<Option<(Vec<_>, Vec<_>)>>()?;
        (*self.factors.last_mut()?, *self.vectors.last_mut()?) = (factors, vectors);
        Some(())
    }
}
