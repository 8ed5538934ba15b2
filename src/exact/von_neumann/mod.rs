//! Exact von Neumann stability of the interior scheme.
//!
//! On the wave `X[k] = exp(ikθ) X` a step is a small linear system, `N(θ) Xnew = O(θ) X`. With the
//! stages eliminated it multiplies the states by the amplification matrix `G(θ)`; for one state that
//! is the factor `g`. The step is stable if
//!
//! 1. it is defined: no weight has a pole, and `N` is regular for all real θ;
//! 2. no eigenvalue of `G` lies outside the unit circle (`schur`);
//! 3. where eigenvalues meet on the circle, the powers of `G` keep one bound for all θ nearby (`meeting`).
//!
//! `decoupling` parts a system into its families where it can. `pencil` and `characteristic` make the polynomials. `block` judges one value of `lambda`, `line` all of
//! them, and `bracket` as many as it can where that is too much work. `method` brackets the limit of a large
//! Runge-Kutta step from single values. `plane` and `cone` are for 2d.
//! `fine`, `fine_block` and `polygon` are for weights that hold the mesh width, and `numbers` for one fixed mesh.
//!
//! Source: Richtmyer and Morton, *Difference Methods for Initial-Value Problems* (1967), chapter 4.

mod block;
mod bracket;
mod characteristic;
mod cone;
mod curve;
mod decoupling;
mod fine;
mod fine_block;
mod line;
mod meeting;
mod method;
mod numbers;
mod pencil;
mod plane;
mod polygon;
mod schur;
mod set;
mod symbols;
#[cfg(test)]
pub(crate) mod tests;
mod verdict;
pub(super) mod waves;

pub(crate) use {
    decoupling::decoupled,
    fine::FineStep,
    numbers::{CFL_NUMBER, DIFFUSION_NUMBER, NumberPlane},
    pencil::{PhysicalDeterminant, PhysicalPolynomial, most_coupled_states, with_values},
    plane::{Phase, SingleWaves, Tangents, Torus, Witness2d},
    set::{Endpoint, LambdaInterval, StableSet},
    verdict::{
        FineFault, FineWaves, Instability, NeutralFault, PracticalLimit, Stability, VonNeumannDoubt, VonNeumannError,
        WaveGain,
    },
};

use super::complex;
use crate::algebra::{DEFAULT_WORK, OverBudget, budgeted_with};
use crate::scheme::{LAMBDA, Step, Update};
use line::LineAnalysis;

/// The places to which an end of the stable set is bracketed, unless a claim needs more.
pub(crate) const PLACES: usize = 4;

/// Discriminants of wide stencils with many stages need more than the usual work.
fn within_budget<T>(job: impl FnOnce() -> Result<T, VonNeumannError>) -> Result<T, VonNeumannError> {
    budgeted_with(5 * DEFAULT_WORK, job)?
}

/// `None` if a 1d update with constant weights is stable.
pub(crate) fn stable_at(step: &Step<Update>) -> Result<Option<Instability>, VonNeumannError> {
    let found = within_budget(|| LineAnalysis::new(step, None)?.only_outcome().into_result())?;
    Ok(found.map(|found| found.of_scheme(step.midpoint_length())))
}

/// Decides `lambda > 0`, for a 1d update whose weights hold no other symbol. If the whole set is too
/// much work, the first end of it is bracketed to so many decimal `places`.
pub(crate) fn stable_set(step: &Step<Update>, places: usize) -> Result<Stability, VonNeumannError> {
    let mut found = stable_set_of_update(step, places)?;
    for witness in &mut found.witnesses {
        witness.instability = witness.instability.clone().of_scheme(step.midpoint_length());
    }
    Ok(found)
}

fn stable_set_of_update(update: &Update, places: usize) -> Result<Stability, VonNeumannError> {
    if let Ok(Some(found)) = budgeted_with(5 * DEFAULT_WORK, || method::stable_set(update, places)) {
        return Ok(found);
    }
    // Polynomials that take more work than this to write down are seldom small enough to be bracketed.
    let line = || budgeted_with(2 * DEFAULT_WORK, || LineAnalysis::new(update, Some(LAMBDA)))?;
    let mut first = line()?;
    if let Some(work) = first.work_for_whole_set() {
        match budgeted_with(work, || first.whole_set()) {
            Ok(found) => return Ok(found),
            // What it has kept from a budget that ran out is meaningless.
            Err(OverBudget) => first = line()?,
        }
    }
    within_budget(|| bracket::bracket(&first, places).ok_or(OverBudget.into()))
}
