//! Lowering on the ramp, where every cell near the wall has a shape of its own.
//!
//! It takes two passes. The evaluator reads the file once, for a cell of any shape, and records what geometry leaves
//! open as a [`Plan`]. A [`Replay`] then works the plan out on the cells of a [`CutCellMesh`], and gives their weights:
//! in fractions on the endless ramp, in floats in a run, and in ranges for the cells far from the wall, which shows
//! from which layer on they are all alike.

mod claim_plan;
mod claimed;
mod endless;
mod fault;
mod mesh;
mod ranged;
mod rates;
mod replay;
mod settings;
mod step;
#[cfg(test)]
mod tests;
mod uniform;
mod updates;
mod wall;

pub(crate) use super::parts::Number;
pub(crate) use super::parts::plan::{CellMeasure, Datum, Plan};
pub(crate) use claimed::{RampClaimed, RampSite};
pub(crate) use endless::{EndlessRamp, RampScheme, Strip};
pub(crate) use fault::singular;
pub(crate) use mesh::{CutCellMesh, NEARLY_FULL, compare_floats};
pub(crate) use replay::{Replay, TapSum};
pub(super) use settings::RAMP_SETTINGS;
pub(crate) use uniform::{RampStep, Regional};
pub(crate) use updates::{CellKind, CellUpdate, NearUpdates};
