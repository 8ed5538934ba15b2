//! A scheme on the ramp: its runs in the square, and what holds on the endless ramp.

mod claims;
mod endless;
mod runner;

pub(crate) use claims::{RampAssertion, RampClaim, RampFinding, RampRuns};
pub(crate) use endless::{RAMP_WORK, WallStability};
pub(crate) use runner::{RampFailure, Runner};
