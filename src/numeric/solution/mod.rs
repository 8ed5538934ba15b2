//! The true solution in floating point, for runs on a line, a plane and the ramp.
//!
//! `data` has initial data, which with a flow are an [`ExactSolution`]. `waves` adds up those and harmonics, one or more
//! for each of the equation's [families](super::families). `on_mesh` reads the sum on the cells of a line or a plane.

mod data;
mod on_mesh;
mod waves;

pub(crate) use data::{AxisFactor, ExactSolution};
pub(crate) use on_mesh::TrueSolution;
