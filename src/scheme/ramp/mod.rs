//! Lowering on the ramp, where every cell near the wall has a shape of its own.
//!
//! It takes two passes. The [planner] reads the file once, for a cell of any shape: it resolves names, operators, sums
//! and units, and works out all that geometry does not enter. What is left is a [`Plan`]. An [`Evaluator`] then puts a
//! [`Ground`] under the plan and gives each cell's weights: in fractions on the endless ramp, in floats in a run, and
//! in ranges for the cells far from the wall, which shows from which layer on they are all alike.

mod claimed;
mod endless;
mod evaluator;
mod fault;
mod ground;
mod plan;
mod planner;
mod ranged;
mod rates;
mod settings;
#[cfg(test)]
mod tests;
mod uniform;
mod updates;
mod wall;

pub(crate) use claimed::{RampClaimed, RampSite};
pub(crate) use endless::{EndlessRamp, RampScheme, Strip};
pub(crate) use evaluator::{Evaluator, TapSum};
pub(crate) use fault::singular;
pub(crate) use ground::{Ground, NEARLY_FULL, Number, compare_floats};
pub(crate) use plan::{CellMeasure, Datum, Plan};
pub(super) use settings::{RAMP_SETTINGS, RampSettings};
pub(crate) use uniform::{RampStep, Regional};
pub(crate) use updates::{CellKind, CellUpdate, OwnUpdates};
