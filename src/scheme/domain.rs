//! Which cells differ from the far ones, and what lies past an end.

use crate::algebra::Fraction;
use std::ops::RangeInclusive;

/// The label of the cell `last`. No label or stencil of one end comes near those of the other.
pub(crate) const LAST: i32 = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Domain {
    /// A line or a plane without end, on which each label occurs once.
    #[default]
    Endless,
    /// A line on which the labels repeat after so many cells.
    Periodic(i32),
    /// The cells from 0 to [`LAST`], between an inflow and an outflow. Lowering puts the ghosts' definitions
    /// in their place, so only true data are read outside.
    Bounded,
}

/// An end of a bounded domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum End {
    Left,
    Right,
}

impl End {
    pub const BOTH: [End; 2] = [End::Left, End::Right];

    /// The end that an index `k*last + c` counts from, if it is a label.
    pub(super) fn by_multiple_of_last(k: &Fraction) -> Option<End> {
        if k.is_zero() { Some(End::Left) } else { k.is_one().then_some(End::Right) }
    }

    /// The end that a label counts from.
    pub fn nearest(i: i32) -> End {
        if i < LAST / 2 { End::Left } else { End::Right }
    }

    /// The label of the cell that lies `depth` cells inside; the end's own is at depth 0.
    pub fn cell(self, depth: i32) -> i32 {
        match self {
            End::Left => depth,
            End::Right => LAST - depth,
        }
    }

    /// The inverse of [`Self::cell`]. A ghost has a negative depth.
    pub fn depth(self, i: i32) -> i32 {
        self.cell(i)
    }

    /// What users are told. Their flow goes from left to right.
    pub fn name(self) -> &'static str {
        match self {
            End::Left => "inflow",
            End::Right => "outflow",
        }
    }
}

impl Domain {
    pub fn period(self) -> Option<i32> {
        if let Domain::Periodic(period) = self { Some(period) } else { None }
    }

    /// The label of cell `i`: with a period, the one that it has in its own block.
    pub fn label(self, i: i32) -> i32 {
        label(i, self.period())
    }

    /// Whether cell `i` is one of the domain's, and no ghost.
    pub fn holds(self, i: i32) -> bool {
        self != Domain::Bounded || (0..=LAST).contains(&i)
    }

    /// The label of the `k`-th cell of a bounded mesh, whose first `inflow` cells count from that end.
    pub fn label_on_mesh(k: usize, cells: usize, inflow: usize) -> i32 {
        if k < inflow { k as i32 } else { LAST - (cells as i32 - 1 - k as i32) }
    }
}

/// A label as a file writes it: `3`, `last` or `last-1`.
pub(crate) fn spell(i: i32) -> String {
    spell_half_cells(2 * i64::from(i))
}

/// The same for a cell or an edge, in half cells.
pub(crate) fn spell_half_cells(place: i64) -> String {
    let from_last = place - 2 * i64::from(LAST);
    let is_last = from_last.abs() < i64::from(LAST);
    let own = if is_last { from_last } else { place };
    let number = if own % 2 == 0 { (own / 2).to_string() } else { format!("{own}/2") };
    match own {
        _ if !is_last => number,
        0 => "last".into(),
        1.. => format!("last+{number}"),
        _ => format!("last{number}"),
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
