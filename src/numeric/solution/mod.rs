//! The true solution in floating point, for runs on a line, a plane and the ramp, and for measured coefficients.
//!
//! `evolution` is the only place that knows how the equation carries its data along. `data` has the initial data, and
//! the two together are an [`ExactSolution`]. `on_mesh` reads that on the cells of a line or a plane.

mod data;
mod evolution;
mod on_mesh;

pub(crate) use data::{AxisFactor, ExactSolution, gauss_rule};
pub(super) use evolution::AxisReading;
pub(crate) use evolution::{AxisProbe, Evolution, SolutionTime};
pub(crate) use on_mesh::TrueSolution;
