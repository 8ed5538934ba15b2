//! From a syntax tree and settings to a mesh and a stencil for each cell.

mod model;
mod stencil;

pub(crate) use model::{Parameters, Scheme, Values, block, label};
pub(crate) use stencil::{Axis, Cell, Limiter, Nonlinearity, Source, Stencil, Tap, Time};
