//! The thread pool and signals; and maps, sorting and parallel loops that compile to little code.
//!
//! The standard library makes a whole sort for each call of `sort_by`, and for each `collect` into a `BTreeMap`.
//! Rayon does the like for each parallel loop. What is here has one copy of each; a test keeps the rest of the crate to
//! it.

mod arrange;
mod hull;
mod parallel;
mod signals;
mod sorted;
mod threads;

pub(crate) use arrange::Arrange;
pub(crate) use hull::hull;
pub(crate) use parallel::in_parallel;
pub(crate) use signals::HeldSignals;
pub(crate) use sorted::{SortedMap, SortedSet};
pub(crate) use threads::on_threads;
