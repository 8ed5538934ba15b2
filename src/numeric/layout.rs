//! Where cell values lie in memory: row by row, inside a rim of periodic copies, so that a stencil never has to wrap.

use super::RunError;
use crate::scheme::Cell;

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    shape: [usize; 2],
    rim: [usize; 2],
}

impl Layout {
    /// For stencils that read at most `reach` cells away.
    pub fn new(shape: [usize; 2], reach: usize) -> Layout {
        Layout { shape, rim: [reach, if shape[1] > 1 { reach } else { 0 }] }
    }

    fn stride(&self) -> usize {
        self.shape[0] + 2 * self.rim[0]
    }

    /// The distance in memory between cells that lie `offset` apart.
    pub fn distance(&self, [i, j]: Cell) -> isize {
        i as isize + j as isize * self.stride() as isize
    }

    /// Where the cell of this index lies.
    pub fn place(&self, index: usize) -> usize {
        (index / self.shape[0] + self.rim[1]) * self.stride() + index % self.shape[0] + self.rim[0]
    }

    /// The index of the cell that lies at, or is copied to, a place.
    pub fn index(&self, place: usize) -> usize {
        let inside = |at: usize, axis: usize| wrapped(at as isize - self.rim[axis] as isize, self.shape[axis]);
        inside(place / self.stride(), 1) * self.shape[0] + inside(place % self.stride(), 0)
    }

    /// The index of the cell at an offset from another, round the mesh.
    pub fn neighbour(&self, index: usize, offset: Cell) -> usize {
        let moved = |at: usize, axis: usize| wrapped(at as isize + offset[axis] as isize, self.shape[axis]);
        moved(index / self.shape[0], 1) * self.shape[0] + moved(index % self.shape[0], 0)
    }

    /// The places from the first cell to the last. In 2d they take in the rim between the rows.
    pub fn interior(&self) -> std::ops::Range<usize> {
        self.place(0)..self.place(self.shape[0] * self.shape[1] - 1) + 1
    }

    pub fn zeros(&self) -> Result<Vec<f64>, RunError> {
        let size = self.stride() * (self.shape[1] + 2 * self.rim[1]);
        let mut values = Vec::new();
        values.try_reserve_exact(size).map_err(|_| RunError::Memory { cells: self.shape[0] * self.shape[1] })?;
        values.resize(size, 0.0);
        Ok(values)
    }

    /// Copies the cells to the rim, from the inside out, so that the rim may be wider than the mesh.
    pub fn fill_rim(&self, values: &mut [f64]) {
        let ([columns, rows], stride) = (self.shape, self.stride());
        for row in values.chunks_exact_mut(stride).skip(self.rim[1]).take(rows) {
            for layer in 0..self.rim[0] {
                let (left, right) = (self.rim[0] - 1 - layer, self.rim[0] + columns + layer);
                row[left] = row[left + columns];
                row[right] = row[right - columns];
            }
        }
        for layer in 0..self.rim[1] {
            let (below, above) = (self.rim[1] - 1 - layer, self.rim[1] + rows + layer);
            for (from, to) in [(below + rows, below), (above - rows, above)] {
                values.copy_within(from * stride..(from + 1) * stride, to * stride);
            }
        }
    }
}

fn wrapped(at: isize, size: usize) -> usize {
    at.rem_euclid(size as isize) as usize
}
