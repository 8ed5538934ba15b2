//! Exact von Neumann stability of the far scheme.
//!
//! A step multiplies the wave `S[k] = exp(ikθ)` by `g = A(θ)/D(θ)`, where `A` is the symbol of the
//! weights on `S`, and `D` is 1 minus that of the weights on `Snew`. The step is stable if it is
//! defined, that is, no weight has a pole and `D` has no zero, and `|g| ≤ 1` for all real θ.

mod line;
mod plane;
mod set;
mod symbol;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use {
    line::{Instability, Stability, stable_at, stable_set},
    plane::{Phase, Torus, Witness2d},
    set::{End, Interval, StableSet},
    symbol::{Weights, with_values},
};

use crate::algebra::{DEFAULT_WORK, OverBudget, budgeted_with};

/// Why a stencil has no von Neumann analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum VonNeumannError {
    #[error("von Neumann analysis needs a linear scheme, and this one has a limiter")]
    Nonlinear,
    #[error("von Neumann analysis needs a scheme that reads only `S` and `Snew`, not exact data")]
    ExactData,
    #[error("the far scheme has a parameter with no value; give it one")]
    FreeParameter,
    #[error("this analysis is for 1d schemes")]
    TwoDimensional,
    #[error(transparent)]
    OverBudget(#[from] OverBudget),
}

/// Discriminants of wide stencils with many stages need more than the usual work.
fn within_budget<T>(job: impl FnOnce() -> Result<T, VonNeumannError>) -> Result<T, VonNeumannError> {
    budgeted_with(5 * DEFAULT_WORK, job)?
}
