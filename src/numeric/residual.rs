//! The one-step error `L` in floating point: each right side on exact data at both times, minus the exact new value.

use super::run::{Norms, Place, load};
use super::solution::Solution;
use super::stepper::Stepper;
use super::weights::{NEW, Weights};
use super::{Mesh, Profile, RunError};
use crate::scheme::Scheme;

/// The error of a sample of the profile, in units of its size. Most of it is the rounding of the position.
const DATA_ERROR: f64 = 8.0 * f64::EPSILON;

/// The one-step error on one mesh.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Residuals {
    pub n: usize,
    pub h: f64,
    pub l1: f64,
    pub linf: f64,
    /// Norms below these may be round-off alone. A weight of `1/alpha` raises the second.
    pub l1_round_off: f64,
    pub linf_round_off: f64,
    pub worst: Place,
    /// `L` on the cells that were asked for, in the first block.
    pub at_labels: Vec<f64>,
}

/// The one-step error of the default sine.
pub(crate) fn residuals(scheme: &Scheme, n: usize, labels: &[i32]) -> Result<Residuals, RunError> {
    let mesh = Mesh::new(scheme, n)?;
    let solution = Solution::new(scheme, &mesh, &Profile::Sine)?;
    let weights = Weights::as_written(scheme)?;
    let mut stepper = Stepper::with_weights(scheme, &mesh, &weights)?;
    load(&mut stepper, &mesh, |index| solution.cell(index, [0.0; 2]))?;
    let exact = |source, index| solution.source(source, index, [0.0; 2]);
    stepper.step(&exact);

    let residual = |index| stepper.get(index) - exact(NEW, index);
    let norms = Norms::of(&mesh, residual);
    let round_off = Norms::of(&mesh, |index| {
        DATA_ERROR * (1.0 + weights.row(mesh.label(index)).magnitude())
    });
    Ok(Residuals {
        n,
        h: mesh.h,
        l1: norms.l1,
        linf: norms.linf,
        l1_round_off: round_off.l1,
        linf_round_off: round_off.linf,
        worst: norms.worst,
        at_labels: labels
            .iter()
            .map(|&label| residual(mesh.index(label)))
            .collect(),
    })
}
