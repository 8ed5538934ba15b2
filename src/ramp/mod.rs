//! The 2d cut cell mesh along a ramp, and its solver: Tests 3 and 4 of May and Laakmann.
//!
//! Lengths are in cells and derivatives are undivided, unless a comment says otherwise.
//! `lambda = u dt/h` and `mu = v dt/h`.
//!
//! The step is written once, in `update`, as weights on a cell's surroundings. Cells far from the
//! wall share their weights and go through `kernel`; the others keep theirs in `rows`.

mod error;
mod fit;
mod implicit;
mod kernel;
mod mesh;
mod options;
mod profile;
mod reconstruction;
mod rows;
mod run;
mod shape;
mod solver;
mod study;
#[cfg(test)]
mod tests;
mod update;
mod weights;

pub(crate) use error::RampError;
pub(crate) use mesh::Role;
pub(crate) use options::{MeshKind, Method, Options, Slopes, keyword};
pub(crate) use run::{BlowUp, CellState, Norms, Run, Snapshot, run, snapshot};
pub(crate) use study::{Norm, Study};
