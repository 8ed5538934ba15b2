//! What the factors cost, and the refusal of those that would cost too much.
//!
//! No size tells beforehand whether the elimination comes to repeat, and once it does the rest is free. So it gets a
//! trial of about a second. From then on its recent cost for an unknown is taken to hold for all that are left.

use super::tape::RowOperation;
use crate::numeric::RunError;
use crate::numeric::linear::has_memory;

/// The most operations that are stored, and the most arithmetic in finding them.
const MOST_ENTRIES: f64 = 1e8;
const MOST_WORK: f64 = 2e10;
/// Storing an entry takes as long as this much arithmetic.
const WORK_OF_AN_ENTRY: usize = 20;
/// The work from one review to the next. The first only ends the start, whose cost is not typical.
const REVIEW_EVERY: usize = 120_000_000;
/// With the room by which the lists grow.
const BYTES_OF_AN_ENTRY: f64 = size_of::<RowOperation>() as f64 * 9.0 / 8.0;

#[derive(Clone, Copy, Default)]
struct Tally {
    /// Those that were passed over count too.
    unknowns: usize,
    entries: usize,
    work: usize,
}

pub(super) struct Cost {
    cells: usize,
    unknowns: usize,
    spent: Tally,
    at_last_review: Option<Tally>,
}

impl Cost {
    pub fn new(cells: usize, members: usize) -> Cost {
        Cost { cells, unknowns: cells * members, spent: Tally::default(), at_last_review: None }
    }

    /// Counts the elimination of the unknown with this number.
    pub fn add(&mut self, unknown: usize, entries: usize, work: usize) -> Result<(), RunError> {
        self.spent =
            Tally { unknowns: unknown + 1, entries: self.spent.entries + entries, work: self.spent.work + work };
        let (now, last) = (self.spent, self.at_last_review.unwrap_or_default());
        let (entries, work) = (now.entries - last.entries, now.work - last.work);
        if WORK_OF_AN_ENTRY * entries + work < REVIEW_EVERY || self.at_last_review.replace(now).is_none() {
            return Ok(());
        }
        let intervals = (self.unknowns - now.unknowns) as f64 / (now.unknowns - last.unknowns) as f64;
        let [entries, work] = [entries, work].map(|recent| (intervals * recent as f64).round());
        let what = "entries in the factors of its implicit system, which were not seen to repeat";
        RunError::limit(what, now.entries as f64 + entries, MOST_ENTRIES)?;
        RunError::limit("operations to factor its implicit system", now.work as f64 + work, MOST_WORK)?;
        self.memory(has_memory((entries * BYTES_OF_AN_ENTRY) as usize))
    }

    /// Refuses the run unless the memory was there.
    pub fn memory(&self, is_there: bool) -> Result<(), RunError> {
        if is_there { Ok(()) } else { Err(RunError::Memory { cells: self.cells }) }
    }
}
