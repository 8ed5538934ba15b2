//! The step at one phase along the wall: a band of equations by height.
//!
//! A mode that gains `z` in a step solves `(I − B − A/z) v = 0`, where `B` holds the weights on new values and stages,
//! and `A` those on old ones. The matrix here is that of the near cells, with all heights above them put in by
//! the [`Closure`].

use super::closure::{Closure, Coupling};
use crate::algebra::spend_complex;
use crate::numeric::linear::{back_substitute, triangulate};
use crate::numeric::spectrum::powers::largest;
use crate::scheme::ramp::{CellUpdate, Strip};
use crate::scheme::{Cell, Component, Source, Tap, Time};
use num_complex::Complex64 as c64;

/// Added to the diagonal, so that a singular matrix answers with its null vector and not with an overflow.
const SHIFT: f64 = 1e-13;

/// A mode that lives along the wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WallMode {
    /// Its phase from one column to the next, up to multiples of `2π/q`.
    pub phase: f64,
    /// The fluid cell of the first block on which it is largest.
    pub cell: Cell,
}

/// The components that a mode is made of. One that only copies an earlier one's old value, as a time level does, is
/// that one over `z`, and is left out.
struct Variables {
    kept: Vec<Component>,
    /// For each component: its place among these, and how many steps it lags behind that.
    origins: Vec<(usize, u32)>,
}

impl Variables {
    fn new(strip: &Strip<f64>) -> Self {
        let (mut kept, mut origins) = (Vec::new(), Vec::<(usize, u32)>::new());
        for (k, interior) in strip.far.equations.iter().enumerate() {
            let copies = |from: usize| {
                strip.near.values().all(|update| {
                    update.equations[k] == *interior
                        || update.equations[k].is_none() && update.equations[from].is_none()
                })
            };
            origins.push(match interior.as_deref() {
                Some(&[(Tap { source: Source::Value(Component(from), Time::Old), offset: [0, 0] }, 1.0)])
                    if from < k && copies(from) =>
                {
                    (origins[from].0, origins[from].1 + 1)
                }
                _ => {
                    kept.push(Component(k));
                    (kept.len() - 1, 0)
                }
            });
        }
        Variables { kept, origins }
    }

    /// True data count as zero.
    fn couplings(&self, strip: &Strip<f64>, update: &CellUpdate<f64>, phase: f64) -> Vec<Coupling> {
        let rows = self.kept.iter().map(|kept| update.equations[kept.0].iter().flatten()).enumerate();
        let coupling = |(row, (tap, weight)): (usize, &(Tap, f64))| {
            let Source::Value(Component(read), time) = tap.source else { return None };
            let ((column, lag), weight) =
                (self.origins[read], c64::from_polar(*weight, phase * f64::from(tap.offset[0])));
            Some(Coupling {
                row,
                column,
                climb: strip.wall.height(tap.offset),
                delay: lag + u32::from(time == Time::Old),
                weight,
            })
        };
        rows.flat_map(|(row, terms)| terms.map(move |term| (row, term))).filter_map(coupling).collect()
    }
}

/// How many values a mode has at each height.
pub(super) fn variables(strip: &Strip<f64>) -> usize {
    Variables::new(strip).kept.len()
}

pub(super) struct HalfLine<'a> {
    strip: &'a Strip<f64>,
    components: usize,
    kept: Vec<Component>,
    /// By height, from the lowest fluid cell's on.
    near: Vec<Vec<Coupling>>,
    /// One over the largest weight of each equation. A small cell's are `1/volume` times its neighbours'.
    scales: Vec<f64>,
    closure: Closure,
}

/// What is known at one `z`.
pub(super) struct HalfLineSample {
    /// The logarithm of the determinant.
    pub log: c64,
    /// The closure's weights, which show where it has a branch point.
    pub closure: Vec<c64>,
    /// The interior scheme's roots, from which the next sample starts.
    pub roots: Vec<c64>,
}

impl<'a> HalfLine<'a> {
    pub fn new(strip: &'a Strip<f64>, phase: f64) -> Self {
        Self::up_to(strip, phase, strip.top)
    }

    /// With the rows of all cells under this height, interior ones too.
    pub fn up_to(strip: &'a Strip<f64>, phase: f64, top: i32) -> Self {
        let variables = Variables::new(strip);
        let components = variables.kept.len();
        let near: Vec<_> =
            strip.cells_under(top).map(|cell| variables.couplings(strip, strip.update(cell), phase)).collect();
        let mut scales = vec![1.0_f64; near.len() * components];
        let mut above = 0;
        for (height, coupling) in
            near.iter().enumerate().flat_map(|(height, row)| row.iter().map(move |coupling| (height, coupling)))
        {
            let scale = &mut scales[height * components + coupling.row];
            *scale = scale.min(coupling.weight.norm().recip());
            above = above.max(height as i32 + coupling.climb + 1 - near.len() as i32);
        }
        let closure = Closure::new(variables.couplings(strip, &strip.far, phase), components, above as usize);
        HalfLine { strip, components, kept: variables.kept, near, scales, closure }
    }

    /// The rows at `1/z`, each with room for a right side. `None` too once the budget is spent.
    fn matrix(&self, inverse: c64, roots: &mut Vec<c64>) -> Option<(Vec<Vec<c64>>, Vec<c64>)> {
        let couplings: usize = self.near.iter().map(Vec::len).sum();
        if !spend_complex(200 + self.scales.len().pow(2) / 2 + 4 * couplings + self.closure.span().pow(2) * 8) {
            return None;
        }
        let (closure, span, size) = (self.closure.weights(inverse, roots)?, self.closure.span(), self.scales.len());
        let mut rows = vec![vec![c64::ZERO; size + 1]; size];
        for (height, coupling) in
            self.near.iter().enumerate().flat_map(|(height, row)| row.iter().map(move |coupling| (height, coupling)))
        {
            let index = height * self.components + coupling.row;
            let (row, weight) = (&mut rows[index][..size], coupling.at(inverse) * self.scales[index]);
            let column = height.wrapping_add_signed(coupling.climb as isize) * self.components + coupling.column;
            match column.checked_sub(size) {
                None => row[column] -= weight,
                Some(above) => {
                    let shares = closure[above * span..][..span].iter().rev();
                    row.iter_mut().rev().zip(shares).for_each(|(entry, share)| *entry -= weight * share);
                }
            }
        }
        rows.iter_mut().enumerate().for_each(|(k, row)| row[k] += self.scales[k]);
        Some((rows, closure))
    }

    /// `None` if `z` is a factor of the interior scheme, or as good as one.
    pub fn at(&self, z: c64, guess: &[c64]) -> Option<HalfLineSample> {
        let mut roots = guess.to_vec();
        let (mut rows, closure) = self.matrix(z.finv(), &mut roots)?;
        Some(HalfLineSample { log: triangulate(&mut rows), closure, roots }).filter(|sample| !sample.log.re.is_nan())
    }

    /// The size of the solution for a right side with no pattern, and the unknown on which it is largest.
    fn response(&self, inverse: c64, shift: f64) -> Option<(f64, Component, Cell)> {
        let (mut rows, _) = self.matrix(inverse, &mut Vec::new())?;
        let size = rows.len();
        for (k, row) in rows.iter_mut().enumerate() {
            (row[size], row[k]) = (c64::cis((k as f64 + 1.0).powf(1.5)), row[k] + shift);
        }
        triangulate(&mut rows);
        back_substitute(&mut rows);
        let sizes: Vec<f64> = rows.iter().map(|row| row[size].norm()).collect();
        let k = largest(&sizes)?;
        let cell = self.strip.wall.cell(self.strip.wall.floor() + (k / self.components) as i32);
        Some((sizes[k], self.kept[k % self.components], cell))
    }

    /// The same for the implicit system alone. `None` if it has no inverse on the half-line, whatever the
    /// near cells are.
    pub fn implicit_response(&self) -> Option<(f64, Component, Cell)> {
        self.response(c64::ZERO, SHIFT)
    }

    /// The near cell on which a mode is largest.
    pub fn peak(&self, zero: c64) -> Option<Cell> {
        self.response(zero.finv(), SHIFT).map(|(.., cell)| cell)
    }

    /// The response at a distance outside the unit circle, times that distance; and where it is largest.
    pub fn resonance(&self, angle: f64, distance: f64) -> Option<(f64, Cell)> {
        self.response(c64::from_polar(1.0 + distance, angle).finv(), 0.0).map(|(size, _, cell)| (size * distance, cell))
    }
}
