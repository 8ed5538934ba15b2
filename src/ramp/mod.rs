//! Runs along a ramp in the unit square: Tests 3 and 4 of May and Laakmann, for any linear scheme.
//!
//! Lengths are in cells and derivatives are undivided, unless a comment says otherwise.
//! `lambda = u dt/h` and `mu = v dt/h`.
//!
//! The step comes from [`crate::scheme::ramp`], which is given this mesh in floats. Cells far from the
//! wall share their weights and go through `kernel`; the others keep theirs in `rows`.

mod coefficient;
mod error;
mod flow;
mod implicit;
mod kernel;
mod layout;
mod mesh;
mod options;
mod outline;
mod pass;
mod rows;
mod run;
mod shape;
mod solver;
mod study;
#[cfg(test)]
mod tests;
mod truth;
mod zones;

pub(crate) use coefficient::FloatErrors;
pub(crate) use error::RampError;
pub(crate) use options::{Choice, Clock, MeshKind, Method, Options, Paper, Slopes, keyword};
pub(crate) use run::{CellState, RampBlowUp, RampNorms, RampRun, Snapshot, check_size, run, snapshot};
pub(crate) use study::RampStudy;
