//! A small determinant that vanishes at the step's eigenvalues, at a cost that does not depend on the period.
//!
//! A mode `Xnew = z·X` solves the interior equations on every cell but the near ones. So it is the interior response `G` to some
//! sources `σ` on those, and their own equations say `M(z)·σ = 0`, where `M_ij = Σ_k (z·N_ik - O_ik) G(i + k - j)` for
//! near cells `i` and `j`. Without a period, `det M` is the ratio of `det(zN - O)` to the same for interior cells alone.

use super::distances::Distances;
use super::green::Green;
use super::pencil::Pencil;
use super::roots::inverse;
use super::symbol::InteriorInverse;
use super::winding::{Determinant, Turn};
use crate::algebra::spend_complex;
use crate::numeric::linear::{back_substitute, triangulate};
use crate::support::SortedSet;
use num_complex::Complex64 as c64;

/// The largest change in a logarithm that is trusted not to hide a turn.
const SMALL_CHANGE: f64 = 0.8;
/// A phase with a smaller sine is 0 or π, as rounded.
const REAL_PHASE: f64 = 1e-12;
/// A wave that falls by `exp` of more than this across a block, or 3e-7, cannot turn the determinant.
const DIES_IN_BLOCK: f64 = 15.0;
/// The responses may change on half an arc by this share of their size, both squared.
const SMALL_RESPONSE_CHANGE: f64 = 0.5;
/// The logarithms and the memory of a sample take as long as so many products.
const SAMPLE_WORK: usize = 400;

pub(super) struct Matching<'a> {
    pub pencil: &'a Pencil,
    interior: &'a InteriorInverse,
    /// From block to block, with a period.
    pub phase: f64,
    /// The distances at which `M` needs `G`.
    distances: Distances,
    /// The place among them of each term of each near equation, for each near cell.
    places: Vec<usize>,
    /// A right side with no pattern, whose entries have size 1.
    right_side: Vec<c64>,
}

/// The determinant at one `z`. With a period `P`, the block's characteristic polynomial over its highest power of `z`
/// is a constant times `exp(log)·smooth^P`.
pub(super) struct MatchingSample {
    pub log: c64,
    pub smooth: c64,
    pub roots: Vec<c64>,
    pub responses: Vec<c64>,
    /// `M⁻¹` times a fixed vector of size 1. Near an eigenvalue it is large, and holds the mode's sources.
    pub sources: Vec<c64>,
}

impl MatchingSample {
    /// A rough size of `M⁻¹`.
    pub fn resonance(&self) -> f64 {
        self.sources.iter().map(c64::norm_sqr).sum::<f64>().sqrt()
    }
}

impl<'a> Matching<'a> {
    pub fn new(pencil: &'a Pencil, interior: &'a InteriorInverse, phase: f64) -> Matching<'a> {
        let read = pencil
            .layout
            .near
            .iter()
            .flat_map(|(label, rows)| rows.iter().flatten().map(move |term| label.i + term.offset));
        let needed =
            read.flat_map(|cell| pencil.layout.near_cells::<i32>().map(move |j| i64::from(cell) - i64::from(j)));
        let distances = sorted(needed.clone());
        let places: Vec<usize> = needed.map(|distance| place(&distances, distance)).collect();
        spend_complex(16 * places.len());
        let right_side =
            (0..pencil.components * pencil.layout.near.len()).map(|k| c64::cis(0.7 * (k * k) as f64)).collect();
        let distances = Distances::new(interior, pencil.period(), phase, &distances);
        Matching { pencil, interior, phase, distances, places, right_side }
    }

    /// What [`Green::responses`] needs of other distances, which are in rising order.
    pub fn distances(&self, distances: &[i64]) -> Distances {
        Distances::new(self.interior, self.pencil.period(), self.phase, distances)
    }

    /// `guess` holds the roots at a `z` nearby. Every sample starts here, and there is none once the budget is spent.
    pub fn green(&self, z: c64, guess: &[c64]) -> Option<Green<'a>> {
        if !spend_complex(SAMPLE_WORK) {
            return None;
        }
        Green::new(self.interior, z, self.pencil.period(), self.phase, guess)
    }

    /// `M`, and the responses that it is made of.
    pub fn matrix(&self, z: c64, green: &mut Green) -> (Vec<Vec<c64>>, Vec<c64>) {
        let (components, responses) = (self.pencil.components, green.responses(&self.distances));
        let (size, mut places) =
            (self.right_side.len(), self.places.chunks_exact(self.pencil.layout.near.len().max(1)));
        spend_complex(self.places.len() * components + size * size);
        let mut matrix = Vec::with_capacity(size);
        for terms in self.pencil.layout.near.values().flatten() {
            let mut row = Vec::with_capacity(size + 1);
            row.resize(size, c64::ZERO);
            for (term, places) in terms.iter().zip(&mut places) {
                let (weight, responses) = (term.at(z), &responses[term.component * components..]);
                // Components are few, so the loop over the cells is the inner one.
                for component in 0..components {
                    for (cell, place) in places.iter().enumerate() {
                        row[cell * components + component] +=
                            weight * responses[place * components * components + component];
                    }
                }
            }
            matrix.push(row);
        }
        (matrix, responses)
    }

    pub fn at(&self, z: c64, guess: &[c64]) -> Option<MatchingSample> {
        let mut green = self.green(z, guess)?;
        let (mut matrix, responses) = self.matrix(z, &mut green);
        matrix.iter_mut().zip(&self.right_side).for_each(|(row, &side)| row.push(side));
        let log = green.log + triangulate(&mut matrix);
        back_substitute(&mut matrix);
        let sources = matrix.iter().map(|row| row[matrix.len()]).collect();
        let smooth = green.smooth * inverse(z).powu(self.pencil.components as u32);
        log.is_finite().then_some(MatchingSample { log, smooth, roots: green.roots, responses, sources })
    }

    /// The size on each of these cells of the mode whose eigenvalue is next to `z`.
    pub fn mode(&self, z: c64, cells: &[i64]) -> Option<Vec<f64>> {
        let (Pencil { components, carried, layout, .. }, sources) = (self.pencil, self.at(z, &[])?.sources);
        let distances =
            sorted(cells.iter().flat_map(|cell| layout.near_cells::<i32>().map(move |j| cell - i64::from(j))));
        let responses = self.green(z, &[])?.responses(&self.distances(&distances));
        let value = |cell: i64, component: usize| -> c64 {
            let share = |(j, sources): (i32, &[c64])| -> c64 {
                let start = (place(&distances, cell - i64::from(j)) * components + component) * components;
                sources.iter().zip(&responses[start..]).map(|(source, response)| source * response).sum()
            };
            layout.near_cells::<i32>().zip(sources.chunks(*components)).map(share).sum()
        };
        Some(cells.iter().map(|&cell| (0..*carried).map(|k| value(cell, k).norm()).fold(0.0, f64::max)).collect())
    }
}

impl Determinant for Matching<'_> {
    type Sample = MatchingSample;
    const ARCS: usize = 32;
    /// A long block needs samples in proportion to its period, so only the budget limits them.
    const MOST_SAMPLES: usize = usize::MAX;

    fn sample(&self, z: c64, nearby: Option<&MatchingSample>) -> Option<MatchingSample> {
        self.at(z, nearby.map_or(&[], |nearby| &nearby.roots))
    }

    fn turn(&self, from: &MatchingSample, to: &MatchingSample, width: f64) -> Option<Turn> {
        let small = |change| Turn::within(SMALL_CHANGE, change);
        let Some(period) = self.pencil.period().map(f64::from) else {
            // A zero can hide beside a branch point, which the responses show.
            let change: f64 = from.responses.iter().zip(&to.responses).map(|(a, b)| (a - b).norm_sqr()).sum();
            let size: f64 = from.responses.iter().map(c64::norm_sqr).sum();
            return small(to.log - from.log).filter(|_| change <= SMALL_RESPONSE_CHANGE * size);
        };
        let mut crossed = false;
        for root in &from.roots {
            let distance = |other: &c64| (other - root).norm_sqr();
            let next = to.roots.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            let moved = (distance(next) / root.norm_sqr()).sqrt();
            // A root near the unit circle is a wave that crosses the block. Its power `period` must not turn unseen.
            if period * moved > 1.0 && period * (root.norm_sqr().ln().abs() / 2.0 - moved) < DIES_IN_BLOCK {
                return None;
            }
            crossed |= (root.norm_sqr() < 1.0) != (next.norm_sqr() < 1.0);
        }
        let smooth = (to.smooth / from.smooth).ln();
        if crossed {
            // Both factors jump where a root crosses the circle, and only their product is continuous.
            return small(to.log - from.log + smooth * period).filter(|_| period * width < 0.25);
        }
        Some(Turn { smooth: period * small(smooth)?.local.im, ..small(to.log - from.log)? })
    }

    fn resonance(sample: &MatchingSample) -> Option<f64> {
        Some(sample.resonance())
    }

    fn is_real(&self) -> bool {
        self.phase.sin().abs() < REAL_PHASE
    }

    fn is_trivial(&self) -> bool {
        self.pencil.layout.is_uniform()
    }
}

/// In rising order, each once.
pub(super) fn sorted(numbers: impl Iterator<Item = i64>) -> Vec<i64> {
    numbers.collect::<SortedSet<_>>().into_iter().collect()
}

/// Where a number is among sorted ones.
pub(super) fn place(sorted: &[i64], number: i64) -> usize {
    sorted.partition_point(|&other| other < number)
}
