//! A scheme as the analysis sees it: a mesh, and a stencil for each cell.

use super::{Cell, Limiter, Source, Stencil};
use crate::algebra::{Fraction, Names, Point, Region};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// What `S[i]` stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Values {
    #[default]
    Averages,
    Points,
}

/// The parameters that are left as symbols.
#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    pub names: Names,
    /// Each symbol's value in runs.
    pub run_values: Point,
    /// Where they may lie: `0 < alpha <= 1`, `lambda > 0`, `mu > 0` and the file's assumptions.
    pub region: Region,
    /// `region`, cut to `lambda <= 1` and `mu <= 1` unless the run values lie beyond.
    /// Certificates and special values speak of this range.
    pub usual_region: Region,
}

/// One time step. Lengths are in units of `h`, and each stencil is the right side of `Snew[i] = ...`.
#[derive(Clone, Debug)]
pub(crate) struct Scheme {
    /// 1 or 2. A 2d scheme has square cells and no period.
    pub dimension: usize,
    pub parameters: Parameters,
    pub values: Values,
    /// `u*dt/h`: a symbol, or what a setting made of it.
    pub lambda: Fraction,
    /// `v*dt/h`; zero in 1d.
    pub mu: Fraction,
    pub period: Option<i32>,
    /// The widths of the cells with a `dx` line; all others are 1 wide.
    pub widths: BTreeMap<i32, Fraction>,
    /// The cells that a labelled line reaches, through a definition or a width.
    /// With a period, labels are those of the block.
    pub near: BTreeMap<Cell, Stencil>,
    /// Every other cell. It reads plain cells only.
    /// `None` if labelled lines alone define the scheme; `near` is then the whole block.
    pub far: Option<Stencil>,
    pub limiters: Vec<Limiter>,
    /// The parameters that lowering read, by name, with what they stood for.
    pub values_read: Vec<(String, Fraction)>,
    /// 2d only: a labelled line covers endlessly many cells, as `for j <= i` does. `near` then holds
    /// those within this radius of cell (0,0), among which every distinct stencil occurs.
    pub window: Option<i32>,
}

/// The labels of a block of `period` cells.
pub(crate) fn block(period: i32) -> RangeInclusive<i32> {
    -(period / 2)..=period - period / 2 - 1
}

/// The label that cell `i` has in its own block.
pub(crate) fn label(i: i32, period: Option<i32>) -> i32 {
    period.map_or(i, |period| (i + period / 2).rem_euclid(period) - period / 2)
}

impl Scheme {
    /// The stencil of any cell, in any block.
    pub fn stencil(&self, [i, j]: Cell) -> &Stencil {
        static NONE: Stencil = Stencil { terms: Vec::new() };
        let near = self.near.get(&[label(i, self.period), j]);
        near.or(self.far.as_ref()).unwrap_or(&NONE)
    }

    /// Whether a cell, in any block, has a stencil of its own.
    pub fn is_near(&self, [i, j]: Cell) -> bool {
        self.near.contains_key(&[label(i, self.period), j])
    }

    /// The width of any cell, in any block.
    pub fn width(&self, i: i32) -> Fraction {
        let width = self.widths.get(&label(i, self.period));
        width.cloned().unwrap_or_else(Fraction::one)
    }

    /// All the stencils, the far one last.
    pub fn stencils(&self) -> impl Iterator<Item = &Stencil> {
        self.near.values().chain(&self.far)
    }

    /// Whether some cell of the mesh has the far stencil.
    pub fn has_far_cells(&self) -> bool {
        self.period.is_none_or(|period| self.near.len() < period as usize)
    }

    pub fn has_endless_labels(&self) -> bool {
        self.window.is_some()
    }

    pub fn is_linear(&self) -> bool {
        let mut taps = self.stencils().flat_map(|stencil| &stencil.terms);
        !taps.any(|(tap, _)| matches!(tap.source, Source::Limited(_)))
    }
}
