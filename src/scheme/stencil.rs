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

/// One of the unknowns that each cell has, by its place among the scheme's components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Component(pub usize);

impl Component {
    /// The first state, which for advection is mostly called `S`.
    pub const S: Component = Component(0);
}

/// What a stencil reads on a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Source {
    /// A state at either time, or an implicit stage, which has the new time only.
    Value(Component, Time),
    /// The scheme's probe of this index: true data.
    True(usize),
    /// The scheme's limiter of this index, with its offsets counted from the cell.
    Limited(usize),
    /// The number 1. Only a limiter's arguments hold it, unless the equation is nonlinear or varying.
    One,
}

impl Source {
    /// `S` and `Snew`.
    pub const OLD: Source = Source::Value(Component::S, Time::Old);
    pub const NEW: Source = Source::Value(Component::S, Time::New);

    /// Whether it is an unknown of the step's linear system.
    pub fn is_new(self) -> bool {
        matches!(self, Source::Value(_, Time::New))
    }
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

    /// Whether it reads the true solution itself, and not just through a limiter.
    pub fn reads_exact_data(&self) -> bool {
        self.terms.iter().any(|(tap, _)| matches!(tap.source, Source::True(_)))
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
