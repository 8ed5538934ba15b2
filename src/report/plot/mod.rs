//! Small SVG plots that are the same on every machine.
//!
//! No font is loaded, and coordinates are whole pixels, so noise in a last digit rarely changes a file.

mod axis;
mod frame;
mod heat_map;
mod lines;

pub(crate) use heat_map::{HeatMap, Shade};
pub(crate) use lines::{Plot, Series};

#[cfg(test)]
mod tests;
