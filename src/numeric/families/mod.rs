//! The equation in floating point, and its waves. Nothing here knows a mesh.
//!
//! `evolution` is the equation, and finds its families of waves. A wave is either a `harmonic`, or data that `advection`
//! carries along. Boundary conditions are met by `modes` or by `pulses`, and `outline` chooses among them.
//!
//! With diffusion or a source, periodic waves are `damped`, and boundary conditions are met by `eigenmodes`, which are
//! `spectral` series. `schedule` says when such a run ends.

mod advection;
mod chebyshev;
mod damped;
mod eigenmodes;
mod evolution;
mod fourier;
mod harmonic;
mod modes;
mod outline;
mod pulses;
mod schedule;
mod spectral;

pub(super) use advection::AxisReading;
pub(crate) use advection::{Advection, AxisProbe, SolutionTime};
pub(super) use damped::damped_waves;
pub(super) use eigenmodes::LinearProblem;
pub(super) use evolution::{ALONG_X, Evolution, RoundedFamily, unlike_others};
pub(super) use fourier::fourier_series;
pub(crate) use harmonic::Harmonic;
pub(super) use harmonic::moment;
pub(super) use modes::modes;
pub(crate) use outline::{SolutionKind, SolutionOutline};
pub(super) use pulses::{Pulse, pulses};
pub(super) use schedule::Schedule;
pub(super) use spectral::SpectralSolution;
