//! Exact truncation errors, proved orders and stability of finite volume schemes, on cut cell meshes too.
//!
//! A scheme is written once, as in a paper, with the claims that its author makes:
//!
//! ```
//! # fn main() -> Result<(), stencilproof::Error> {
//! let scheme = stencilproof::SchemeFile::parse(
//!     "
//!     dx[0] = alpha*h
//!     F[i+1/2] = u*S[i]
//!     F[i+1/2] = u*Snew[i]   for i in -1..0
//!
//!     claim conservative
//!     claim order 1
//!     ",
//! )?;
//! for claim in scheme.check()? {
//!     assert_eq!(claim.verdict, stencilproof::Verdict::Proved);
//! }
//! # Ok(())
//! # }
//! ```
//!
//! - [`assert_holds`] checks a file or a folder from a test.
//! - [`SchemeFile::audit`] needs no claims, and returns what it finds as data.
//! - [`SchemeFile::check_solver`] compares a solver of your own with a scheme.
//!
//! The manual, with the scheme language, is in the package's `docs` folder.

mod algebra;
mod cli;
mod exact;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod input;
mod language;
mod library;
mod numeric;
mod ramp;
mod report;
mod scheme;
mod support;
mod verify;

#[doc(hidden)]
pub use cli::main as command_line;
pub use library::{Audit, ClaimResult, RunErrors, SchemeFile, assert_holds, check};
pub use verify::claims::Verdict;
pub use verify::error::{Error, ErrorKind};
pub use verify::solver::{Difference, Mesh, SolverCheck};

/// The manual's pages on the library, so that their examples are run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/solver.md")]
struct Manual;
