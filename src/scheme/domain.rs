//! How far a mesh goes, and how its labels repeat.

use super::{CellIndex, End, Label};
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Domain {
    /// A line or a plane without end, on which each label occurs once.
    #[default]
    Endless,
    /// A line on which the labels repeat after so many cells.
    Periodic(i32),
    /// The cells from 0 to `last`. Lowering puts the ghosts' definitions in their place, so only the exact solution
    /// is read outside.
    Bounded,
    /// One end of a bounded domain, from which the interior cells go on for ever.
    HalfLine(End),
}

impl Domain {
    pub fn period(self) -> Option<i32> {
        if let Domain::Periodic(period) = self { Some(period) } else { None }
    }

    pub fn has_an_end(self) -> bool {
        matches!(self, Domain::Bounded | Domain::HalfLine(_))
    }

    /// The end that plain indices count from. On a right half-line 0 is the cell `last`, and the others are negative.
    pub fn origin(self) -> End {
        if let Domain::HalfLine(end) = self { end } else { End::Left }
    }

    /// The index that cell `i` has in its own block.
    pub fn label(self, i: i32) -> i32 {
        label(i, self.period())
    }

    /// The label of a cell: with a period, the one that it has in its own block.
    pub fn locate(self, cell: impl CellIndex) -> Label {
        let label = cell.to_label(self.origin());
        Label { i: self.label(label.i), ..label }
    }

    /// Whether a cell is one of the domain's, and no ghost.
    pub fn holds(self, cell: impl CellIndex) -> bool {
        !self.has_an_end() || self.locate(cell).depth() >= 0
    }

    /// Cell `i` as a file writes it: `3`, `last` or `last-1`.
    pub fn spell(self, i: i32) -> String {
        i.to_label(self.origin()).to_string()
    }
}

/// The labels of a block of `period` cells.
pub(crate) fn block(period: i32) -> RangeInclusive<i32> {
    -(period / 2)..=period - period / 2 - 1
}

/// The label that cell `i` has in its own block.
pub(crate) fn label(i: i32, period: Option<i32>) -> i32 {
    period.map_or(i, |period| (i + period / 2).rem_euclid(period) - period / 2)
}
