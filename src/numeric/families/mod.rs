//! The equation in floating point, and its waves. Nothing here knows a mesh.
//!
//! `evolution` is the equation, and finds its families of waves. A wave is either a `harmonic`, or data that
//! `advection` carries along. Boundary conditions are met by `modes` or by `pulses`, and `outline` chooses among them.
//!
//! With diffusion or a source, periodic waves are `damped`, and boundary conditions are met by `eigenmodes`, which are
//! `spectral` series. `schedule` says when such a run ends.
//!
//! An equation with varying coefficients or nonlinear terms is `varying`. `smooth` chooses its solution, within a
//! `data_range`, and `periodic` works it out from `taylor` series in time.

mod advection;
mod chebyshev;
mod coarseness;
mod damped;
mod data_range;
mod eigenmodes;
mod evolution;
mod fourier;
mod harmonic;
mod jets;
mod modes;
mod outline;
mod periodic;
mod pulses;
mod schedule;
mod smooth;
mod spectral;
mod tau;
mod taylor;
mod varying;

pub(super) use advection::AxisReading;
pub(crate) use advection::{Advection, AxisProbe, SolutionTime};
pub(crate) use coarseness::Coarseness;
pub(super) use damped::damped_waves;
pub(super) use evolution::{ALONG_X, Evolution, RoundedFamily, unlike_others};
pub(super) use fourier::fourier_series;
pub(crate) use harmonic::Harmonic;
pub(super) use harmonic::moment;
pub(super) use modes::modes;
pub(crate) use outline::{SolutionKind, SolutionOutline};
pub(super) use pulses::{Pulse, pulses};
pub(super) use schedule::Schedule;
pub(super) use smooth::{ROUGH_PROFILE, plain_values};
pub(crate) use smooth::{SmoothData, value_ranges};
pub(super) use spectral::SpectralSolution;
pub(super) use tau::LinearProblem;
pub(super) use taylor::local_solution;
pub(super) use varying::VaryingEvolution;
