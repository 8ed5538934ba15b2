//! A linear step as a matrix, on the values that a solver is given.

use super::fields::Fields;
use crate::numeric::{RunError, RunMesh, Stepper};
use crate::scheme::Scheme;
use crate::verify::error::{Answer, Obstacle};

/// The matrix of an implicit step is dense.
const MOST_ROWS: f64 = 2048.0;

/// The columns of `A` in `Snew = A S` on the mesh with `h = 1/n`, with all exact data zero.
/// For a semi-discrete scheme they are those of `R` in `dS/dt = R S`.
pub(crate) fn step_matrix(scheme: &Scheme, n: usize) -> Answer<Vec<Vec<f64>>> {
    if !scheme.is_linear() || scheme.equation.varying().is_some() {
        return Err(Obstacle::other("the matrix of the step needs a linear scheme with constant coefficients"));
    }
    let mesh = RunMesh::untimed(scheme, n)?;
    let fields_on_one_cell = Fields::new(scheme, 1).list.len();
    RunError::limit("rows in the matrix of the step", (mesh.cells() * fields_on_one_cell) as f64, MOST_ROWS)?;
    let fields = Fields::new(scheme, mesh.cells());
    let mut stepper = Stepper::new(&scheme.step_or_increment(), &mesh)?;
    let scale = if scheme.is_semi_discrete() { mesh.dt * mesh.time_unit } else { 1.0 };
    let column = |source: usize| stepper.column(&fields.slots, source).iter().map(|entry| entry / scale).collect();
    Ok((0..fields.slots.len()).map(column).collect())
}
