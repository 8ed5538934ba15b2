//! All eigenvalues of the step on one mesh of moderate size, and the mode that grows fastest: the data of two pictures.
//!
//! The mesh is a [Bloch block](super::bloch). A periodic mesh of `K` blocks has the eigenvalues of one block at the
//! phases `2πk/K`. The pencil of a bounded domain has its ends back to back, so that one block, closed to a ring, is a
//! mesh between two ends.
//!
//! No verdict rests on these numbers.

use super::bloch::{BlochBlock, unit};
use super::check_scope;
use super::pencil::Pencil;
use crate::algebra::{Rational, float};
use crate::numeric::RunError;
use crate::numeric::linear::{Dense, eigenvalues, solved};
use crate::numeric::mesh::at_width;
use crate::scheme::{Scheme, block};
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// The cells of a mesh with no period, as in May and Laakmann's Test 2; and fewer, for where round-off spoils that.
const CELLS: [i32; 5] = [41, 32, 24, 16, 12];
/// A block with several values on a cell gets fewer cells, so as to have about so many values.
const USUAL_VALUES: usize = 84;
const MOST_VALUES: usize = 200;
/// The cells of a uniform mesh, and about those of a mesh with a period.
const UNIFORM_CELLS: usize = 40;
const PERIODIC_CELLS: usize = 80;
/// The search for a growing mode doubles the number of blocks while the mesh has at most so many values.
const MOST_SEARCHED: usize = 1000;
/// An eigenvalue is reliable if a second calculation finds it to within this share of its size, or of 1.
const RELIABLE: f64 = 1e-3;
/// A smaller excess of a modulus over 1 is not told from round-off, which moves a double eigenvalue by 1e-8.
const LEAST_GROWTH: f64 = 1e-6;
/// The amplification factor is drawn through so many angles.
const ANGLES: u32 = 160;
/// Inverse iteration shifts by an eigenvalue that is off by this share, so that the system is not singular.
const NUDGE: f64 = 1e-10;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Eigenvalue {
    pub z: c64,
    /// It lies outside the unit circle, by more than round-off explains.
    pub grows: bool,
    /// What its mode gains from block to block.
    phase: f64,
}

/// An eigenvector, scaled so that its largest entry is 1.
pub(crate) struct GrowingMode {
    pub z: c64,
    /// The number of the first cell. Cells are numbered as the file does, and between two ends from 0.
    pub first: i32,
    /// By cell, and then by state.
    pub values: Vec<Vec<c64>>,
    pub widths: Vec<f64>,
}

/// The eigenvalues of a semi-discrete scheme are those of its rate, in units of `u/h`.
pub(crate) struct FiniteSpectrum {
    pub cells: usize,
    /// `1/h`, if the weights hold `h`.
    pub inverse_width: Option<usize>,
    pub eigenvalues: Vec<Eigenvalue>,
    /// So many others are left out, since round-off moves them visibly.
    pub unreliable: usize,
    /// Each amplification factor of the interior scheme, from θ = 0 to 2π. It is NaN where the step is singular.
    pub interior: Vec<Vec<c64>>,
    /// That of the largest eigenvalue, if it grows.
    pub mode: Option<GrowingMode>,
}

fn modulus(z: c64) -> f64 {
    libm::hypot(z.re, z.im)
}

/// The eigenvalues on one mesh.
struct OneMesh {
    labels: RangeInclusive<i32>,
    blocks: usize,
    eigenvalues: Vec<Eigenvalue>,
    unreliable: usize,
}

impl OneMesh {
    /// A matrix and its transpose have the same eigenvalues and different round-off, so the two are compared.
    fn new(pencil: &Pencil, labels: RangeInclusive<i32>, blocks: usize) -> Result<OneMesh, RunError> {
        let size = labels.clone().count() * pencil.carried;
        RunError::limit("values in a block for a picture of its eigenvalues", size as f64, MOST_VALUES as f64)?;
        let block = BlochBlock::new(pencil, labels.clone());
        let mut found = Vec::new();
        for k in 0..=blocks / 2 {
            let phase = TAU * k as f64 / blocks as f64;
            let matrix = block.matrix(phase)?;
            let [values, again] = [&matrix, &matrix.transposed()].map(|square| eigenvalues(square).unwrap_or_default());
            for z in values {
                let doubt = again.iter().map(|&other| modulus(other - z)).fold(f64::INFINITY, f64::min);
                if doubt > RELIABLE * modulus(z).max(1.0) {
                    continue;
                }
                let grows = modulus(z) - 1.0 > LEAST_GROWTH.max(10.0 * doubt);
                found.push(Eigenvalue { z, grows, phase });
                // The weights are real, so the opposite phase has the conjugates.
                if k > 0 && 2 * k < blocks {
                    found.push(Eigenvalue { z: z.conj(), grows, phase: -phase });
                }
            }
        }
        Ok(OneMesh { labels, blocks, unreliable: size * blocks - found.len(), eigenvalues: found })
    }

    fn fastest(&self) -> Option<&Eigenvalue> {
        self.eigenvalues
            .iter()
            .filter(|eigenvalue| eigenvalue.grows)
            .max_by(|a, b| modulus(a.z).total_cmp(&modulus(b.z)))
    }

    /// By inverse iteration. Of a mesh of many blocks it gives a few.
    fn mode(&self, pencil: &Pencil, states: usize) -> Option<GrowingMode> {
        let &Eigenvalue { z, phase, .. } = self.fastest()?;
        let mut shifted = BlochBlock::new(pencil, self.labels.clone()).matrix(phase).ok()?;
        for k in 0..shifted.rows {
            shifted[(k, k)] -= z * (1.0 + NUDGE);
        }
        let mut vector = Dense::from_fn(shifted.rows, 1, |row, _| unit((row * row) as f64));
        for _ in 0..3 {
            let [next] = solved(&shifted, [&vector])?;
            vector = next.scaled(next.largest_magnitude().recip());
        }
        let (start, length) = (*self.labels.start(), self.labels.clone().count() as i32);
        let cells = match (pencil.is_bounded, self.blocks) {
            (true, _) => 0..=length - 1,
            (false, 1) => self.labels.clone(),
            (false, _) => block(length.max(UNIFORM_CELLS as i32)),
        };
        let place = |cell: i32| (cell - start).rem_euclid(length);
        let on_cell = |cell: i32| -> Vec<c64> {
            let turn = unit(phase * f64::from((cell - start).div_euclid(length)));
            vector.entries[place(cell) as usize * pencil.carried..][..states].iter().map(|value| value * turn).collect()
        };
        let mut values: Vec<Vec<c64>> = cells.clone().map(on_cell).collect();
        // Of entries that are equally large, as those of a wave are, the first is made real.
        let size = values.iter().flatten().map(|&value| modulus(value)).fold(0.0, f64::max);
        let largest = *values.iter().flatten().find(|&&value| modulus(value) > (1.0 - LEAST_GROWTH) * size)?;
        values.iter_mut().flatten().for_each(|value| *value /= largest);
        let widths = cells.clone().map(|cell| pencil.width((start + place(cell)).into())).collect();
        largest.is_normal().then_some(GrowingMode { z, first: *cells.start(), values, widths })
    }
}

/// A mesh of equal blocks. Growth can be confined to a narrow band of phases, which more blocks resolve.
fn with_period(pencil: &Pencil, period: i32, expects_growth: bool) -> Result<OneMesh, RunError> {
    let cells = if period == 1 { UNIFORM_CELLS } else { PERIODIC_CELLS };
    let usual = OneMesh::new(pencil, block(period), 2 * cells.div_ceil(2 * period as usize))?;
    let mut blocks = 2 * usual.blocks;
    while expects_growth && usual.fastest().is_none() && blocks * period as usize * pencil.carried <= MOST_SEARCHED {
        let longer = OneMesh::new(pencil, block(period), blocks)?;
        if longer.fastest().is_some() {
            return Ok(longer);
        }
        blocks *= 2;
    }
    Ok(usual)
}

/// One block round the cells with formulas of their own: the longest whose eigenvalues are all reliable.
fn without_period(pencil: &Pencil) -> Result<OneMesh, RunError> {
    let (first, last) = (pencil.layout.near_cells::<i32>().next(), pencil.layout.near_cells::<i32>().next_back());
    let (first, last) = (first.unwrap_or(0), last.unwrap_or(0));
    let on_mesh = |cells: i32| {
        let cells = cells.min((USUAL_VALUES / pencil.carried) as i32);
        let interior = (cells - (last - first + 1)).max(2 * pencil.reach() + 2);
        OneMesh::new(pencil, first - interior / 2..=last + interior - interior / 2, 1)
    };
    let longest = on_mesh(CELLS[0])?;
    if longest.unreliable == 0 {
        return Ok(longest);
    }
    let mut shorter = CELLS[1..].iter().filter_map(|&cells| on_mesh(cells).ok());
    Ok(shorter.find(|mesh| mesh.unreliable == 0).unwrap_or(longest))
}

/// Each curve goes on with the eigenvalue that is nearest to where it is heading.
fn amplification_factors(pencil: &Pencil) -> Vec<Vec<c64>> {
    if pencil.interior().is_none() {
        return Vec::new();
    }
    let (cell, mut curves) = (BlochBlock::interior(pencil), vec![Vec::<c64>::new(); pencil.carried]);
    for k in 0..=ANGLES {
        let matrix = cell.matrix(TAU * f64::from(k) / f64::from(ANGLES));
        let mut values = matrix.ok().and_then(|matrix| eigenvalues(&matrix)).unwrap_or_default();
        for curve in &mut curves {
            let heading = match curve[..] {
                [.., before, last] => last + last - before,
                [last] => last,
                [] => c64::ONE,
            };
            let distance = |index: &usize| modulus(values[*index] - heading);
            let nearest = (0..values.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            curve.push(nearest.map_or(c64::new(f64::NAN, f64::NAN), |index| values.remove(index)));
        }
    }
    curves
}

/// For a linear 1d scheme. If it is known to grow, a mesh is sought on which that shows.
/// Weights that depend on `h` are taken at `h = 1/40`.
pub(crate) fn finite_spectrum(scheme: &Scheme, expects_growth: bool) -> Result<FiniteSpectrum, RunError> {
    check_scope(scheme)?;
    let inverse_width = scheme.holds_width().then_some(UNIFORM_CELLS);
    let scheme = &*at_width(scheme, &Rational::from(UNIFORM_CELLS).pow(-1))?;
    let step = scheme.step_with_same_modes();
    let pencil = Pencil::new(&step)?;
    let mesh = match pencil.period() {
        Some(period) => with_period(&pencil, period, expects_growth)?,
        None if pencil.layout.is_uniform() => with_period(&pencil, 1, expects_growth)?,
        None => without_period(&pencil)?,
    };
    let mut found = FiniteSpectrum {
        cells: mesh.labels.clone().count() * mesh.blocks,
        inverse_width,
        interior: amplification_factors(&pencil),
        mode: mesh.mode(&pencil, scheme.states().count()),
        unreliable: mesh.unreliable,
        eigenvalues: mesh.eigenvalues,
    };
    if let Some(length) = step.midpoint_length().map(float) {
        let eigenvalues = found.eigenvalues.iter_mut().map(|eigenvalue| &mut eigenvalue.z);
        let all =
            eigenvalues.chain(found.interior.iter_mut().flatten()).chain(found.mode.iter_mut().map(|mode| &mut mode.z));
        all.for_each(|z| *z = 2.0 / length * (*z - 1.0) / (*z + 1.0));
    }
    Ok(found)
}

#[cfg(test)]
mod tests;
