//! Checks of the engine by means that share none of its code.
//!
//! The exact analysis and the solver are made from one lowering, so a fault there would fool both alike.
//! `formulas` writes the paper's schemes out a second time; `exact` and `dense` hold the engine against them.
//! `components` does so for two states and for a stage, and the modules named after it use that.
//! `exponential` solves semi-discrete schemes by a dense matrix exponential.
//! `walls` expands a closure of acoustics on the solutions that the method of images gives.
//! `diffusion` applies schemes for diffusion and sources to power series.
//! `nonlinear` does so for varying coefficients and nonlinear fluxes.
//! `drawn` holds the two branches against each other, on schemes that nobody chose.

mod component_errors;
mod component_runs;
mod components;
mod dense;
mod diffusion;
mod drawn;
mod exact;
mod exponential;
mod formulas;
mod nonlinear;
mod walls;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

/// The same `count` values of a strategy on every run.
fn draws<S: Strategy>(strategy: S, count: usize) -> Vec<S::Value> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}
