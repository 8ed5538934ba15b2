//! A limit on exact work that is the same on every machine.
//!
//! Arithmetic counts its work in the innermost scope of its thread. Once the scope is exhausted,
//! every operation returns at once with a meaningless value, and the scope discards its result.
//! So operators need not return errors. Outside any scope there is no limit.

use std::cell::Cell;

/// About a second of work. A unit is about one product of small integers.
pub(crate) const DEFAULT_WORK: u64 = 100_000_000;

/// The exact calculation was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the exact expressions grow too large")]
pub(crate) struct OverBudget;

const UNLIMITED: u64 = u64::MAX;

thread_local! {
    /// The work that is left; zero when exhausted.
    static LEFT: Cell<u64> = const { Cell::new(UNLIMITED) };
}

/// Puts the outer scope back, on unwinding too.
struct Outer(u64);

impl Drop for Outer {
    fn drop(&mut self) {
        LEFT.set(self.0);
    }
}

/// The result of `job` and the work that it left.
fn scope<T>(work: u64, job: impl FnOnce() -> T) -> (T, u64) {
    let _outer = Outer(LEFT.replace(work.min(UNLIMITED - 1)));
    let result = job();
    (result, LEFT.get())
}

/// Runs `job` within [`DEFAULT_WORK`].
pub(crate) fn budgeted<T>(job: impl FnOnce() -> T) -> Result<T, OverBudget> {
    budgeted_with(DEFAULT_WORK, job)
}

/// Runs `job` within `work` units, which an enclosing scope does not pay for.
/// The scope covers this thread only: a job sent to another thread needs its own.
pub(crate) fn budgeted_with<T>(work: u64, job: impl FnOnce() -> T) -> Result<T, OverBudget> {
    let (result, left) = scope(work, job);
    if left == 0 { Err(OverBudget) } else { Ok(result) }
}

/// Runs an optional step within `work` units, which the enclosing scope pays for.
pub(crate) fn attempt<T>(work: u64, job: impl FnOnce() -> T) -> Option<T> {
    if exhausted() {
        return None;
    }
    let work = work.min(LEFT.get());
    let (result, left) = scope(work, job);
    (spend((work - left) as usize) && left > 0).then_some(result)
}

/// Whether the current scope's result will be discarded, so that a long loop may as well stop.
#[inline]
pub(crate) fn exhausted() -> bool {
    LEFT.get() == 0
}

/// Pays for work before it is done. False if it must not be done.
#[inline]
pub(crate) fn spend(work: usize) -> bool {
    let left = LEFT.get();
    if left != UNLIMITED {
        LEFT.set(left.saturating_sub(work as u64));
    }
    !exhausted()
}

/// Exhausts the current scope, if there is one, because something has grown too large.
pub(super) fn give_up() {
    spend(usize::MAX);
}

/// Gives up on a value that has no representation. Without a scope to discard it, going on would
/// be unsound; but the limits within scopes keep what leaves them far from that.
pub(super) fn overflow() {
    give_up();
    assert!(exhausted(), "exact arithmetic on unchecked input needs a budget");
}
