//! Linear operators on the mesh that are the same on every interior cell, and their exact or enclosed solutions.
//!
//! A correction, the implicit system and the stages are all such systems, with several unknowns on a cell.

pub(super) mod circle;
mod enclosure;
mod graeffe;
mod interval;
mod operator;
mod polynomial;
mod ranks;
mod responses;
mod right_inverse;
mod slow;
mod symbol;
mod undamped;

pub(super) use enclosure::{Enclosure, EnclosureError, is_regular};
pub(super) use graeffe::Squaring;
pub(super) use interval::Interval;
pub(super) use operator::{Grid, Operator, OperatorRow};
pub(super) use polynomial::{SHIFT, TIME_SHIFT, evaluate, factors, from_coefficients, monic};
pub(super) use ranks::SteadyRanks;
pub(crate) use responses::{Proposer, ResponseRequest, UNIT};
pub(super) use right_inverse::RightInverse;
pub(super) use slow::{SlowFunctions, SlowMode, SlowModes};
pub(super) use symbol::InteriorSymbol;
pub(super) use undamped::{Amplitudes, UndampedMode};
pub(crate) use undamped::{NoDirection, Side};
