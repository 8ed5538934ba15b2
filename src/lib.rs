//! Exact truncation errors, proved orders and stability of finite volume schemes.
#![allow(dead_code)]

mod algebra;
mod cli;
mod exact;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod input;
mod language;
mod numeric;
mod ramp;
mod report;
mod scheme;
mod verify;

#[doc(hidden)]
pub use cli::main as command_line;
