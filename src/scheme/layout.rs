//! What each cell of a mesh has, stored once for all the interior cells.
//!
//! ```text
//! endless     … interior | near cells | interior …
//! periodic    … near cells | interior | near cells …
//! half-line   end | near cells | interior …
//! bounded     left end | near cells | interior | near cells | right end
//! ```
//!
//! The exact operators, the equations of an energy, the rounded weights of a run and the pencil of a spectrum are all
//! of this shape, and differ only in the type of a row. Only [`LineLayout::on`] decides which rows a cell has. So a
//! mesh with one interior scheme to the left of its near cells and another to the right would extend this type alone.

use super::{Cell, CellIndex, Domain, Label, Scheme, Update, block};
use crate::support::SortedMap;
use std::ops::RangeInclusive;

/// A list of rows on each cell, one for each unknown. A plane is laid out in the same way.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LineLayout<Row> {
    /// What lies to the left and to the right of the near cells.
    pub domain: Domain,
    /// The cells with rows of their own; with a period, those of the block.
    pub near: SortedMap<Label, Vec<Row>>,
    /// The rows of every other cell. It may be empty if there is none.
    pub interior: Vec<Row>,
}

impl<Row> LineLayout<Row> {
    /// The same rows on every cell.
    pub fn uniform(domain: Domain, interior: Vec<Row>) -> Self {
        Self { domain, near: SortedMap::new(), interior }
    }

    /// The rows that `rows` makes of the update of each near cell, between these interior ones.
    pub fn new(scheme: &Scheme, interior: Vec<Row>, rows: impl Fn(&Update) -> Vec<Row>) -> Self {
        let near = scheme.near.iter().map(|(&label, update)| (label, rows(update))).collect();
        Self { domain: scheme.domain, near, interior }
    }

    pub fn is_uniform(&self) -> bool {
        self.near.is_empty()
    }

    /// The rows of any cell, in any block. Cells that share their rows get the same reference.
    pub fn on(&self, cell: impl CellIndex) -> &[Row] {
        self.near.get(&self.domain.locate(cell)).unwrap_or(&self.interior)
    }

    /// Gives a cell rows of its own.
    pub fn set(&mut self, cell: impl CellIndex, rows: Vec<Row>) {
        self.near.insert(self.domain.locate(cell), rows);
    }

    /// The rows of each near cell, and then those of an interior one.
    pub fn distinct(&self) -> impl Iterator<Item = &[Row]> {
        self.near.values().chain([&self.interior]).map(Vec::as_slice)
    }

    /// All of those, one by one.
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.distinct().flatten()
    }

    /// What `change` makes of the rows of each cell.
    pub fn map<Other>(&self, change: impl Fn(&[Row]) -> Vec<Other>) -> LineLayout<Other> {
        let near = self.near.iter().map(|(&label, rows)| (label, change(rows))).collect();
        let interior = if self.interior.is_empty() { Vec::new() } else { change(&self.interior) };
        LineLayout { domain: self.domain, near, interior }
    }

    /// The near cells from left to right, on a mesh with one end at most.
    pub fn near_cells<Index: CellIndex>(&self) -> impl DoubleEndedIterator<Item = Index> + Clone {
        debug_assert_ne!(self.domain, Domain::Bounded, "plain indices reach one end only");
        self.near.keys().copied().map(Index::from_label)
    }

    /// The shortest run of cells that holds all near ones, in 1d. With a period it may pass the block's end.
    pub fn hull(&self) -> RangeInclusive<i32> {
        let cells: Vec<i32> = self.near_cells().collect();
        let (Some(&first), Some(&last)) = (cells.first(), cells.last()) else {
            return 0..=0;
        };
        let widest = cells.windows(2).max_by_key(|pair| pair[1] - pair[0]);
        match (self.domain.period(), widest) {
            (Some(period), Some(&[before, after])) if after - before > first + period - last => after..=before + period,
            _ => first..=last,
        }
    }

    /// Every cell of a block, or the hull and `margin` more cells on each side, up to the end of a half-line.
    pub fn cells(&self, margin: i32) -> RangeInclusive<i32> {
        let inside = |i: i32| if self.domain.holds(i) { i } else { 0 };
        let hull = self.hull();
        self.domain.period().map_or(inside(hull.start() - margin)..=inside(hull.end() + margin), block)
    }
}

impl<Row: Clone + PartialEq> LineLayout<Row> {
    /// Forgets the near cells that have the interior rows.
    pub fn prune(&mut self) {
        self.near.retain(|_, rows| *rows != self.interior);
    }

    /// Counts these cells as near ones too.
    pub fn include(&mut self, cells: impl IntoIterator<Item = Cell>) {
        for cell in cells {
            self.near.entry(self.domain.locate(cell)).or_insert_with(|| self.interior.clone());
        }
    }
}
