//! Holds a user's own solver against a scheme file: a function in Rust, or a program in any language.

mod comparison;
mod external;
mod fields;
mod matrix;
mod mesh;
mod outcome;
mod processes;
mod program;
pub(crate) mod protocol;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use external::{ProgramError, check_program};
pub(crate) use fields::Fields;
pub(crate) use matrix::step_matrix;
pub use mesh::Mesh;
pub use outcome::{Difference, SolverCheck};

use crate::numeric::{RunError, check_one_state};
use crate::scheme::Scheme;

/// For a function that steps all the states.
pub(crate) fn compare_fields(scheme: &Scheme, step: comparison::SolverStep) -> Result<SolverCheck, RunError> {
    trial::Trial::new(scheme)?.run(step)
}

/// For a function that steps the one state `S`.
pub(crate) fn compare_solver(
    scheme: &Scheme,
    mut step: impl FnMut(&Mesh, &[f64]) -> Vec<f64>,
) -> Result<SolverCheck, RunError> {
    let trial = trial::Trial::new(scheme)?;
    check_one_state(scheme, trial::WHAT)?;
    trial.run(&mut |mesh, _, old| step(mesh, old))
}
