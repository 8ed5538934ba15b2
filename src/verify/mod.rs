//! Claims and audits, as data.

pub(crate) mod agreement;
pub(crate) mod audit;
mod cases;
pub(crate) mod check;
pub(crate) mod claims;
mod coefficient;
pub(crate) mod design;
pub(crate) mod error;
pub(crate) mod far;
pub(crate) mod file;
pub(crate) mod frozen;
pub(crate) mod numbers;
pub(crate) mod orders;
mod profile;
pub(crate) mod proof;
pub(crate) mod qualifiers;
pub(crate) mod ramp;
pub(crate) mod range;
pub(crate) mod refinement;
mod run_options;
mod solvable;
pub(crate) mod solver;
pub(crate) mod survey;
pub(crate) mod sweep;
pub(crate) mod theorem;
pub(crate) mod variant;
pub(crate) mod weights;
