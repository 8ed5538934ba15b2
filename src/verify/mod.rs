//! Claims and audits, as data.

pub(crate) mod orders;
pub(crate) mod ramp;
pub(crate) mod solver;
