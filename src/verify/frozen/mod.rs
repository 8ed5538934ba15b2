//! What the linearised scheme with frozen coefficients tells of a scheme for a varying coefficient or a nonlinear equation.
//!
//! Every result here carries the range of frozen values that it is for. None is a theorem on the scheme itself, except
//! that a negative weight refutes monotonicity.

mod interior;
mod mesh;
mod ranges;
mod waves;

pub(crate) use interior::{FrozenInstability, interior_instability};
pub(crate) use mesh::{FrozenGrowth, FrozenMonotonicity, frozen_growth, frozen_monotonicity};
pub(crate) use ranges::{FrozenRanges, Narrowing, frozen_values};
pub(crate) use waves::FrozenWaves;

/// Why no proof of stability or convergence is tried.
pub(crate) const NO_THEOREM: &str = "the theorems on stability and convergence are for linear equations with constant \
    coefficients, and stability with frozen coefficients does not imply that of the scheme itself. So orders are \
    proved given stability, and stability is tested on the frozen scheme";
