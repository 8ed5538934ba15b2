//! Exact analysis on the endless ramp. All of it repeats along the wall, so one block of columns stands for all.

mod conservation;
mod geometry;
mod inverse;

pub(crate) use conservation::{conservation, mass_defects};
pub(crate) use geometry::height_above;
pub(crate) use inverse::inverse_of_stages;

use crate::scheme::Cell;

/// Where a component or a datum of a cell lies, in half cells.
fn place(cell: Cell, shift: [i32; 2]) -> [i32; 2] {
    [0, 1].map(|axis| 2 * cell[axis] + shift[axis])
}
