//! A short block as a dense matrix, for data that gain a phase from block to block: `X[i + P] = exp(iφ)·X[i]`.

use super::peaks::{maximum, sharp_peaks};
use super::pencil::{Pencil, Term};
use super::powers::{Gain, Powers, QUADRUPLINGS, Spectrum, largest, stands_out};
use super::{Effort, NEUTRAL, OVER_BUDGET, phases};
use crate::algebra::spend_complex;
use crate::numeric::linear::{Dense, back_substitute, eigenvalues, triangulate};
use crate::numeric::{RunError, Undetermined};
use crate::scheme::Component;
use num_complex::Complex64 as c64;
use std::f64::consts::PI;
use std::ops::RangeInclusive;

/// Enough for growth by `NEUTRAL` to outweigh a constant.
const SQUARINGS: usize = 27;
/// Enough for growth by 1e-12 to do so.
const FAINT_SQUARINGS: usize = 42;
/// Weights are shaken by up to this share of their size: some fifty times their round-off.
const SHAKE: f64 = 5e-15;
/// Powers are squared while their size lies between these. Beyond the second, the size of a square would overflow.
const DIED_OUT: f64 = 1e-3;
const OVERFLOW: f64 = 1e70;
/// A smaller entry is zero, before the size of its square would be a slow subnormal number.
const NEGLIGIBLE: f64 = 1e-70;
/// A pivot below this share of its column, in rows of size 1, is round-off.
const ZERO_PIVOT: f64 = 1e-15;
/// A radius this near to 1 is that of the constant mode, and no phase nearby is searched for a larger one.
const JUST_ONE: f64 = 1e-12;
/// Growth by this much in a step is beyond what round-off makes of the powers, and needs no eigenvalue to confirm it.
const PLAIN_GROWTH: f64 = 1e-4;

pub(super) struct BlochBlock<'a> {
    pencil: &'a Pencil,
    labels: Vec<i32>,
    equations: Vec<&'a [Vec<Term>]>,
    /// The row and the column in `N` of each component of each cell.
    places: Vec<Vec<usize>>,
}

/// Numbers the unknowns so that `N` is block upper triangular, and pivoting stays within one set of components.
/// Across the stages of an explicit method it would multiply up the large rates of a tiny cell, and lose the last pivot.
fn places(pencil: &Pencil, cells: usize) -> Vec<Vec<usize>> {
    let mut places = vec![vec![0; pencil.components]; cells];
    let on_cells = |set| (0..cells).flat_map(move |cell| std::iter::repeat(cell).zip(set));
    for (place, (cell, component)) in pencil.order.iter().rev().flat_map(on_cells).enumerate() {
        let Component(component) = *component;
        places[cell][component] = place;
    }
    places
}

impl<'a> BlochBlock<'a> {
    pub fn new(pencil: &'a Pencil, labels: RangeInclusive<i32>) -> BlochBlock<'a> {
        let equations = labels.clone().map(|label| pencil.equations(label.into())).collect();
        let labels = Vec::from_iter(labels);
        BlochBlock { pencil, places: places(pencil, labels.len()), labels, equations }
    }

    /// One interior cell, whose matrix is the amplification matrix.
    pub fn interior(pencil: &'a Pencil) -> BlochBlock<'a> {
        let equations = pencil.interior().into_iter().map(Vec::as_slice).collect();
        BlochBlock { pencil, labels: vec![0], equations, places: places(pencil, 1) }
    }

    /// The solved step `N⁻¹·O`, without the stages.
    pub fn matrix(&self, phase: f64) -> Result<Dense<c64>, RunError> {
        self.matrix_of(phase, |weight| weight)
    }

    /// The same, with each weight changed.
    fn matrix_of(&self, phase: f64, mut change: impl FnMut(f64) -> f64) -> Result<Dense<c64>, RunError> {
        let Pencil { components, carried, .. } = *self.pencil;
        let length = self.labels.len();
        let size = length * components;
        let terms: usize = self.equations.iter().copied().flatten().map(Vec::len).sum();
        if !spend_complex(2 * size * size + 12 * terms) {
            return Err(OVER_BUDGET);
        }
        let mut rows = vec![vec![c64::ZERO; size + length * carried]; size];
        let mut column_sizes = vec![0.0_f64; size];
        for ((i, equations), places) in (0..).zip(&self.equations).zip(&self.places) {
            for (terms, &place) in equations.iter().zip(places) {
                let row = &mut rows[place];
                for term in terms {
                    let turn = unit(phase * f64::from((i + term.offset).div_euclid(length as i32)));
                    let read = (i + term.offset).rem_euclid(length as i32) as usize;
                    let column = self.places[read][term.component];
                    row[column] += turn * change(term.new);
                    column_sizes[column] += term.new.abs();
                    if term.component < carried {
                        row[size + read * carried + term.component] += turn * change(term.old);
                    }
                }
            }
        }
        triangulate(&mut rows);
        let is_zero = |&i: &usize| rows[i][i].l1_norm() <= ZERO_PIVOT * column_sizes[i].min(1.0);
        if let Some(cell) = self.places.iter().position(|places| places.iter().any(is_zero)) {
            return Err(RunError::Singular(Undetermined::in_step(self.labels[cell].into())));
        }
        back_substitute(&mut rows);
        let entry = |i: usize, j: usize| rows[self.places[i / carried][i % carried]][size + j];
        let matrix = Dense::from_fn(length * carried, length * carried, entry);
        if matrix.is_finite() { Ok(matrix) } else { Err(RunError::OutOfRange) }
    }

    /// The worst over the sampled phases.
    pub fn spectrum(&self, effort: Effort) -> Result<Spectrum, RunError> {
        // They resolve the angle from cell to cell, and π/2 is among them.
        let phases = phases((128 / self.labels.len()).clamp(4, 32) * if effort == Effort::Full { 4 } else { 2 });
        let (mut worst, mut worst_phase) = (Spectrum::default(), 0.0);
        let mut sizes = Vec::new();
        for &phase in &phases {
            let found = self.at(phase, effort)?;
            sizes.push(found.powers.peak.weighted);
            let (powers, faint) = (worst.powers.max(found.powers), worst.faint.max(found.faint));
            if found.radius > worst.radius {
                (worst, worst_phase) = (found, phase);
            }
            (worst.powers, worst.faint) = (powers, faint);
            if effort == Effort::Decide && worst.radius > 1.0 + NEUTRAL {
                break;
            }
        }
        // A Jordan block between two phases shows beside it as a peak of the powers.
        if let Some(&k) =
            sharp_peaks(&sizes).first().filter(|_| effort == Effort::Full && worst.radius <= 1.0 + NEUTRAL)
        {
            let powers = |phase| self.at(phase, Effort::Decide).map(|found| found.powers).unwrap_or_default();
            let (_, phase) = maximum(|phase| powers(phase).peak.weighted, phases[k - 1], phases[k + 1], 32);
            worst.powers = worst.powers.max(powers(phase));
        }
        if effort == Effort::Full && (worst.radius - 1.0).abs() > JUST_ONE {
            let gap = PI / (phases.len() - 1) as f64;
            let radius = |phase| self.at(phase, effort).map_or(0.0, |found| found.radius);
            let (radius, phase) = maximum(radius, (worst_phase - gap).max(0.0), (worst_phase + gap).min(PI), 10);
            if radius > worst.radius {
                let found = self.at(phase, effort)?;
                worst = Spectrum { powers: worst.powers, faint: worst.faint.max(found.faint), ..found };
            }
        }
        Ok(worst)
    }

    /// Round-off misleads eigenvalues and powers in different cases, so a mode grows only if both show it.
    /// The eigenvalues give its factor, and are left out where the powers settle what is asked.
    fn at(&self, phase: f64, effort: Effort) -> Result<Spectrum, RunError> {
        let matrix = self.matrix(phase)?;
        let all_gains = self.gains(matrix.clone());
        let gains = &all_gains[..all_gains.len().min(SQUARINGS + 1)];
        let last = gains.last().copied().unwrap_or_default();
        let by_powers = last_factor(gains);
        let followed = &gains[..gains.len().min(2 * QUADRUPLINGS + 1)];
        let mut powers = Powers::of(followed.rchunks(2).rev().map(|pair| pair[0].max(pair[pair.len() - 1])));
        let (slowly, round_off) = (last_factor(&all_gains) - 1.0, self.pencil.round_off(powers.peak.plain));
        let is_wanted = effort == Effort::Full
            || (by_powers < 1.0 + PLAIN_GROWTH && (by_powers > 1.0 + NEUTRAL || slowly > round_off));
        let by_eigenvalues = if is_wanted { radius(&matrix) } else { None };
        let confirmed = by_eigenvalues.filter(|&radius| radius <= 1.0 + NEUTRAL || by_powers > 1.0 + NEUTRAL);
        let faint = by_eigenvalues.map_or(0.0, |radius| radius - 1.0).min(slowly);
        let is_faint = faint > round_off && by_powers <= 1.0 + 2.0 * NEUTRAL && self.outlasts_shaking(phase, faint);
        let faint = if is_faint { faint } else { 0.0 };
        if last.plain >= OVERFLOW {
            powers.peak = Gain { plain: f64::INFINITY, ..last };
        }
        Ok(Spectrum { radius: confirmed.unwrap_or(by_powers), cell: last.cell, faint, powers, ..Spectrum::default() })
    }

    /// Eigenvalues and powers share the matrix's own error, which narrow cells can make large.
    /// Growth that comes from it changes when the weights are rounded otherwise.
    fn outlasts_shaking(&self, phase: f64, excess: f64) -> bool {
        let mut count = 0.0_f64;
        let mut shake = |weight: f64| {
            count += 1.0;
            weight * (1.0 + SHAKE * (count * count).sin())
        };
        let mut shaken = || radius(&self.matrix_of(phase, &mut shake).ok()?);
        (0..2).all(|_| shaken().is_some_and(|radius| (radius - 1.0 - excess).abs() < excess / 2.0))
    }

    /// The sizes of the powers 1, 2, 4, ..., until they overflow or die out.
    fn gains(&self, mut power: Dense<c64>) -> Vec<Gain> {
        let root = |k: usize| self.pencil.width(self.labels[k / self.pencil.carried].into()).sqrt();
        let roots: Vec<f64> = (0..power.rows).map(root).collect();
        let (mut gains, mut sums) = (Vec::with_capacity(FAINT_SQUARINGS + 1), vec![0.0; 2 * power.rows]);
        let mut square = power.clone();
        loop {
            let gain = self.gain(&mut power, &roots, &mut sums);
            gains.push(gain);
            if gains.len() > FAINT_SQUARINGS || !(DIED_OUT..OVERFLOW).contains(&gain.plain) {
                return gains;
            }
            square.set_to_product(&power, &power);
            std::mem::swap(&mut power, &mut square);
        }
    }

    /// Entries that would soon be slow subnormals become zero. `roots` are those of the widths.
    /// `sums` is room for two numbers a row.
    fn gain(&self, power: &mut Dense<c64>, roots: &[f64], sums: &mut [f64]) -> Gain {
        spend_complex(20 + 2 * power.entries.len());
        sums.fill(0.0);
        let (plain, weighted) = sums.split_at_mut(roots.len());
        for (column, root) in roots.iter().enumerate() {
            let scale = root.recip();
            let entries = power.column_mut(column).iter_mut();
            for ((entry, plain), weighted) in entries.zip(&mut *plain).zip(&mut *weighted) {
                let size = entry.norm_sqr().sqrt();
                *entry = if size < NEGLIGIBLE { c64::ZERO } else { *entry };
                *plain += size;
                *weighted += size * scale;
            }
        }
        let most = |sizes: &[f64]| sizes.iter().copied().fold(0.0, f64::max);
        let gain = Gain {
            plain: most(plain),
            weighted: weighted.iter().zip(roots).map(|(sum, root)| sum * root).fold(0.0, f64::max),
            cell: None,
        };
        if self.labels.len() == 1 {
            return gain;
        }
        let by_cell = &mut weighted[..self.labels.len()];
        by_cell.iter_mut().zip(plain.chunks(self.pencil.carried)).for_each(|(size, sizes)| *size = most(sizes));
        let cell = largest(by_cell).filter(|&k| stands_out(by_cell[k], by_cell));
        Gain { cell: cell.map(|k| self.labels[k]), ..gain }
    }
}

/// `exp(i·angle)`, with the same digits on every machine.
pub(super) fn unit(angle: f64) -> c64 {
    let (sin, cos) = libm::sincos(angle);
    c64::new(cos, sin)
}

fn radius(matrix: &Dense<c64>) -> Option<f64> {
    Some(eigenvalues(matrix)?.iter().map(|value| value.norm()).fold(0.0, f64::max))
}

/// The factor in a step, from the last two of the powers 1, 2, 4, ...
fn last_factor(gains: &[Gain]) -> f64 {
    match gains {
        [.., before, last] => (last.plain / before.plain).powf(0.5_f64.powi(gains.len() as i32 - 2)),
        _ => gains.last().map_or(0.0, |only| only.plain),
    }
}
