//! A cell's update as a weighted sum of what it reads.

use crate::algebra::Fraction;

/// A cell's label, or the distance between two cells. The second index is 0 in 1d.
pub(crate) type Cell = [i32; 2];

/// The two time levels of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Time {
    Old,
    New,
}

/// What a stencil reads on a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Source {
    /// `S` or `Snew`.
    Value(Time),
    /// `h` times the true `s_x` at the centre. 1d only.
    ExactSlope(Time),
    /// The true `s` on the cell's right edge. 1d only.
    ExactEdge(Time),
    /// The mean over the step of the true `s` on the cell's right edge. 1d only.
    ExactFlux,
    /// The scheme's limiter of this index, with its offsets counted from the cell.
    Limited(usize),
    /// The number 1. Only a limiter's arguments hold it.
    One,
}

/// A source, read at an offset from the cell that is updated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tap {
    pub source: Source,
    pub offset: Cell,
}

/// A weighted sum of taps: sorted, each tap once, no weight zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Stencil {
    pub terms: Vec<(Tap, Fraction)>,
}

impl Stencil {
    /// How many cells away it reads, along either axis.
    pub fn reach(&self) -> i32 {
        self.terms.iter().flat_map(|(tap, _)| tap.offset).map(i32::abs).max().unwrap_or(0)
    }
}

/// A nonlinear function of old values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Nonlinearity {
    /// The argument nearest to zero if all have one sign, else zero.
    Minmod,
    Min,
    Max,
    Abs,
    Product,
    /// The first argument over the second, and zero where the second is zero.
    Quotient,
}

/// A nonlinear function of stencils, which read no `Snew` and only earlier limiters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Limiter {
    pub function: Nonlinearity,
    pub arguments: Vec<Stencil>,
}
