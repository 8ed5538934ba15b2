//! Exact analysis of a scheme. No float decides anything here.

mod conservation;
mod correction;
mod design;
mod error;
mod mesh;
mod modified;
mod monotone;
mod special;
mod taylor;

#[allow(unused_imports)]
pub(crate) use {
    conservation::{Conservation, conservation},
    correction::{
        Certificate, ClosedForm, Decay, Existence, Finding, Gamma, Obstruction, Order, OrderAnalysis, Orders, Side, convergence_order, decay,
    },
    design::{Design, solve_unknowns},
    error::ExactError,
    modified::modified_equation,
    monotone::{Monotonicity, NegativeWeight, monotone},
    special::{SpecialValues, special_values},
    taylor::{Expansion, GridFunction, Leading, corrected_error, correction_error, expand, leading_error, one_step_error},
};

#[cfg(test)]
mod tests;
pub(crate) mod von_neumann;
