//! Where a run keeps its values: a field for each component at each time and for each true datum, with ghost cells
//! round it.

use crate::scheme::{Cell, Source};

#[derive(Clone, Copy)]
pub(super) struct RampLayout {
    pub n: i32,
    /// The layers of ghost cells.
    pub ghosts: i32,
    pub components: usize,
}

impl RampLayout {
    fn stride(&self) -> usize {
        (self.n + 2 * self.ghosts) as usize
    }

    /// The length of a field.
    pub fn length(&self) -> usize {
        self.stride().pow(2)
    }

    /// A cell's place in a field.
    pub fn place(&self, [i, j]: Cell) -> usize {
        (j + self.ghosts) as usize * self.stride() + (i + self.ghosts) as usize
    }

    pub fn cell(&self, place: usize) -> Cell {
        [place % self.stride(), place / self.stride()].map(|index| index as i32 - self.ghosts)
    }

    pub fn distance(&self, [k, l]: Cell) -> isize {
        l as isize * self.stride() as isize + k as isize
    }

    /// The number of the field that holds what a tap reads.
    pub fn field(&self, source: Source) -> usize {
        match source {
            Source::Value(component, time) => 2 * component.0 + time as usize,
            Source::True(datum) => 2 * self.components + datum,
            // A step on the ramp is linear, and reads neither.
            Source::Limited(_) | Source::One => 0,
        }
    }
}
