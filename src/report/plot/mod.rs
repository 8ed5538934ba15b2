//! Small SVG pictures that are the same on every machine.
//!
//! No font is loaded, and coordinates are rounded to a tenth of a pixel, so noise in a last digit rarely changes a
//! file. The ground is white, so a picture can be read on a dark page too.

mod axis;
mod columns;
mod drawing;
mod guides;
mod ink;
mod lines;

pub(crate) use axis::Axis;
pub(crate) use columns::{IntervalColumns, shapes_between};
pub(crate) use drawing::{Anchor, Drawing, PlotPoint};
pub(crate) use guides::Guide;
pub(crate) use ink::{Colour, Ink, Mark};
pub(crate) use lines::{Plot, Series};

#[cfg(test)]
mod tests;
