//! Where cell values lie in memory. Each component has a field: its cells row by row, inside ghost cells that
//! hold periodic copies, so that a stencil never has to wrap. A place counts from the start of a field.
//! On a mesh with ends only the interior stencil reads those copies, on cells that are then written over.

use crate::numeric::RunError;
use crate::scheme::{Cell, Component};
use std::ops::Range;

/// The fields of all components at the old time, and those that are already found at the new time.
pub(super) type Values<'a> = [&'a [f64]; 2];

/// The values in a line of the cache. A vector that lies across two lines is slow to load and to store.
pub(super) const CACHE_LINE: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Layout {
    shape: [usize; 2],
    ghosts: [usize; 2],
    /// Each component's position among the fields.
    slots: Vec<usize>,
    /// Whole lines of the cache, so that all fields lie alike on them.
    field_size: usize,
}

impl Layout {
    /// For stencils that read at most `reach` cells away, with the components' fields in this order.
    pub fn new(shape: [usize; 2], reach: usize, order: &[Component]) -> Layout {
        let mut slots = vec![0; order.len()];
        order.iter().enumerate().for_each(|(slot, component)| slots[component.0] = slot);
        let ghosts = [reach, if shape[1] > 1 { reach } else { 0 }];
        let field_size = ((shape[0] + 2 * ghosts[0]) * (shape[1] + 2 * ghosts[1])).next_multiple_of(CACHE_LINE);
        Layout { shape, ghosts, slots, field_size }
    }

    pub fn is_line(&self) -> bool {
        self.shape[1] == 1
    }

    /// No stencil reads further than so many cells.
    pub fn reach(&self) -> usize {
        self.ghosts[0]
    }

    pub fn field(&self, component: Component) -> Range<usize> {
        let start = self.slots[component.0] * self.field_size;
        start..start + self.field_size
    }

    pub fn fields(&self) -> usize {
        self.slots.len()
    }

    fn stride(&self) -> usize {
        self.shape[0] + 2 * self.ghosts[0]
    }

    /// The distance in memory between cells that lie `offset` apart.
    pub fn distance(&self, [i, j]: Cell) -> isize {
        i as isize + j as isize * self.stride() as isize
    }

    /// Where the cell of this index lies.
    pub fn place(&self, index: usize) -> usize {
        if self.is_line() {
            return index + self.ghosts[0];
        }
        (index / self.shape[0] + self.ghosts[1]) * self.stride() + index % self.shape[0] + self.ghosts[0]
    }

    /// The index of the cell that lies at, or is copied to, a place.
    pub fn index(&self, place: usize) -> usize {
        let inside = |at: usize, axis: usize| wrapped(at as isize - self.ghosts[axis] as isize, self.shape[axis]);
        inside(place / self.stride(), 1) * self.shape[0] + inside(place % self.stride(), 0)
    }

    /// On a line: how many cells a place lies to the right of the first.
    pub fn column(&self, place: usize) -> isize {
        place as isize - self.ghosts[0] as isize
    }

    /// The places from the first cell to the last. In 2d they take in the ghost cells between the rows.
    pub fn interior(&self) -> Range<usize> {
        self.place(0)..self.place(self.shape[0] * self.shape[1] - 1) + 1
    }

    /// The length of all fields together.
    pub fn size(&self) -> usize {
        self.fields() * self.field_size
    }

    /// An empty list with room for them. Its memory is not yet touched.
    pub fn reserve(&self) -> Result<Vec<f64>, RunError> {
        let mut values = Vec::new();
        values.try_reserve_exact(self.size()).map_err(|_| RunError::Memory { cells: self.shape[0] * self.shape[1] })?;
        Ok(values)
    }

    /// Fills a field's ghost cells from the inside out, so that their layer may be wider than the mesh.
    pub fn fill_ghosts(&self, values: &mut [f64]) {
        let ([columns, rows], stride) = (self.shape, self.stride());
        for row in values.chunks_exact_mut(stride).skip(self.ghosts[1]).take(rows) {
            for layer in 0..self.ghosts[0] {
                let (left, right) = (self.ghosts[0] - 1 - layer, self.ghosts[0] + columns + layer);
                row[left] = row[left + columns];
                row[right] = row[right - columns];
            }
        }
        for layer in 0..self.ghosts[1] {
            let (below, above) = (self.ghosts[1] - 1 - layer, self.ghosts[1] + rows + layer);
            for (from, to) in [(below + rows, below), (above - rows, above)] {
                values.copy_within(from * stride..(from + 1) * stride, to * stride);
            }
        }
    }
}

fn wrapped(at: isize, size: usize) -> usize {
    at.rem_euclid(size as isize) as usize
}
