//! Floating-point runs of a scheme.

pub(crate) mod convergence;
pub(crate) mod sparse;
