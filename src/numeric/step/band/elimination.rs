//! Gaussian elimination of the folded band, one pair of cells at a time.
//!
//! With `m` members, unknown `(2k + half)·m + member` belongs to pair `k`. Rows and columns are counted
//! from the pair whose turn it is, so that the window of one pair can be held against that of another.

use super::cost::Cost;
use super::tape::{Operand, RowOperation, Tape};
use crate::numeric::RunError;
use crate::numeric::step::system::{ImplicitSystem, ImplicitWeight};
use crate::support::Arrange;

/// The diagonal stays the pivot while it is this share of the largest entry below it. The lenient rule settles
/// where the interior rows need no exchange, and the strict one where they do: under the other, the exchanges cycle.
const THRESHOLDS: [f64; 2] = [0.25, 1.0];
/// So the rule changes if rows are still exchanged after this many pairs, and then after each eight times as many.
const PATIENCE: usize = 256;
/// Fill below this, in rows of size 1, is left out.
const NEGLIGIBLE: f64 = 1e-24;
/// Stands in for a pivot that is zero, so that a trial solve shows the null vector.
const NEARLY_ZERO: f64 = 1e-100;
/// Rows that differ by no more than this share of their size are the same.
const SAME: f64 = 4.0 * f64::EPSILON;

/// Columns in rising order, with their entries.
type SparseRow = Vec<(usize, f64)>;

/// The rows that have entered, and have not yet been pivots.
#[derive(Clone)]
pub(super) struct ActiveRows<'a> {
    system: &'a ImplicitSystem<'a>,
    reach: usize,
    rows: Vec<SparseRow>,
    /// Which of the thresholds holds.
    rule: usize,
    /// The pairs that were eliminated: in all, up to the last exchange, and when the rule is next reviewed.
    eliminated: usize,
    last_exchange: usize,
    review: usize,
    /// Rows that are done with, and a list of operations, for their memory.
    spare_rows: Vec<SparseRow>,
    operations: Vec<RowOperation>,
}

impl<'a> ActiveRows<'a> {
    pub fn new(system: &'a ImplicitSystem<'a>) -> ActiveRows<'a> {
        let mut window = ActiveRows {
            system,
            reach: system.reach(),
            rows: Vec::new(),
            rule: 0,
            eliminated: 0,
            last_exchange: 0,
            review: PATIENCE,
            spare_rows: Vec::new(),
            operations: Vec::new(),
        };
        (0..window.reach).for_each(|pair| window.enter(pair, 0));
        window
    }

    /// Whether it equals an earlier window, up to round-off.
    pub fn repeats(&self, earlier: &ActiveRows) -> bool {
        self.is_within(SAME, earlier)
    }

    /// Ends a swing about the fixed point that round-off keeps up, by moving to its middle. It is as much wider than
    /// round-off as the approach was slow, and `pairs` have been eliminated on the way. False if it is wider still.
    pub fn damp(&mut self, last: &ActiveRows, pairs: usize) -> bool {
        let swings = self.is_within(f64::EPSILON * pairs as f64 / 16.0, last);
        if swings {
            for (row, other) in self.rows.iter_mut().zip(&last.rows) {
                *row = difference(row, 0.5, &difference(row, 1.0, other));
            }
        }
        swings
    }

    fn is_within(&self, share: f64, other: &ActiveRows) -> bool {
        let size = |row: &[(usize, f64)]| row.iter().map(|(_, entry)| entry.abs()).fold(0.0, f64::max);
        let close = |(row, other): (&SparseRow, &SparseRow)| size(&difference(row, 1.0, other)) <= share * size(row);
        self.rows.len() == other.rows.len() && self.rows.iter().zip(&other.rows).all(close)
    }

    /// Eliminates a pair's unknowns, and adds one record to each factor.
    pub fn eliminate(&mut self, pair: usize, [lower, upper]: [&mut Tape; 2], cost: &mut Cost) -> Result<(), RunError> {
        self.eliminated += 1;
        if self.eliminated == self.review {
            self.rule ^= usize::from(2 * self.last_exchange > self.review);
            self.review *= 8;
        }
        self.enter(pair + self.reach, pair);
        let count = self.rows.len().min(2 * self.system.members.len());
        let mut operations = std::mem::take(&mut self.operations);
        for column in 0..count {
            let before = operations.len();
            let work = self.eliminate_column(column, &mut operations);
            let row = &self.rows[column];
            let entries = operations.len() - before + row.len() - usize::from(row[0].1 == 1.0);
            cost.add(2 * pair * self.system.members.len() + column, entries, work)?;
        }
        cost.memory(lower.push_record(&mut operations))?;

        // x = y/pivot − Σ (entry/pivot)·x_later. The nearest term, which is ready last, comes last.
        for (active, row) in self.rows[..count].iter().enumerate().rev() {
            let (target, pivot) = (self.operand(active), row[0].1);
            operations.extend((pivot != 1.0).then(|| RowOperation::Scale(target, pivot.recip())));
            operations.extend(row[1..].iter().rev().map(|&(column, entry)| RowOperation::Subtract {
                target,
                source: self.operand(column),
                factor: entry / pivot,
            }));
        }
        cost.memory(upper.push_record(&mut operations))?;
        self.operations = operations;
        self.spare_rows.extend(self.rows.drain(..count));
        self.rows.iter_mut().flatten().for_each(|(column, _)| *column -= count);
        Ok(())
    }

    /// Returns how many entries it worked on.
    fn eliminate_column(&mut self, column: usize, operations: &mut Vec<RowOperation>) -> usize {
        let lead = |row: &SparseRow| row.first().filter(|(first, _)| *first == column).map(|&(_, entry)| entry);
        let size = |row: usize| lead(&self.rows[row]).map_or(0.0, f64::abs);
        let largest = (column..self.rows.len()).rev().max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(column);
        if size(column) < THRESHOLDS[self.rule] * size(largest) {
            self.rows.swap(column, largest);
            self.last_exchange = self.eliminated;
            operations.push(RowOperation::Swap(self.operand(column), self.operand(largest)));
        }
        if lead(&self.rows[column]).is_none() {
            self.rows[column].insert(0, (column, NEARLY_ZERO));
        }
        let (mut work, mut spare) = (0, self.spare_rows.pop().unwrap_or_default());
        for below in column + 1..self.rows.len() {
            let Some(entry) = lead(&self.rows[below]) else {
                continue;
            };
            let factor = entry / self.rows[column][0].1;
            write_difference(&self.rows[below][1..], factor, &self.rows[column][1..], NEGLIGIBLE, &mut spare);
            work += spare.len();
            std::mem::swap(&mut self.rows[below], &mut spare);
            operations.push(RowOperation::Subtract {
                target: self.operand(below),
                source: self.operand(column),
                factor,
            });
        }
        self.spare_rows.push(spare);
        work
    }

    /// Takes in the rows of a pair, when it is the turn of pair `current`. The middle of an odd ring is half a pair.
    fn enter(&mut self, pair: usize, current: usize) {
        let (system, cells) = (self.system, self.system.mesh.cells());
        let folded = |index: usize| (2 * index).min(2 * (cells - 1 - index) + 1);
        for position in (2 * pair..2 * pair + 2).filter(|&position| position < cells) {
            let index = if position == 2 * pair { pair } else { cells - 1 - pair };
            for couplings in system.rows(index) {
                let entry = |&ImplicitWeight { member, offset, weight }| {
                    let position = folded(system.mesh.neighbour(index, offset)) - 2 * current;
                    (position * system.members.len() + member, weight)
                };
                let mut row = self.spare_rows.pop().unwrap_or_default();
                row.clear();
                row.extend(couplings.iter().map(entry));
                row.arrange_by_key(|&(column, _)| column);
                row.dedup_by(|later, kept| {
                    kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
                    later.0 == kept.0
                });
                row.retain(|&(_, entry)| entry != 0.0);
                self.rows.push(row);
            }
        }
    }

    /// Where the value of a row or a column lies.
    fn operand(&self, unknown: usize) -> Operand {
        let members = self.system.members.len();
        let (position, member) = (unknown / members, unknown % members);
        let field = self.system.address(member, 0) as isize - self.system.address(0, 0) as isize;
        let pairs = (position / 2) as isize;
        Operand::new(position % 2, field + if position % 2 == 0 { pairs } else { -pairs })
    }
}

/// `row − factor·other`, without its zeros.
fn difference(row: &[(usize, f64)], factor: f64, other: &[(usize, f64)]) -> SparseRow {
    let mut result = Vec::new();
    write_difference(row, factor, other, 0.0, &mut result);
    result
}

/// The same, and without fill up to the size `negligible`.
fn write_difference(
    mut row: &[(usize, f64)],
    factor: f64,
    other: &[(usize, f64)],
    negligible: f64,
    result: &mut SparseRow,
) {
    result.clear();
    for &(column, entry) in other {
        while let [first, rest @ ..] = row
            && first.0 < column
        {
            result.push(*first);
            row = rest;
        }
        let (entry, least) = match row {
            [first, rest @ ..] if first.0 == column => {
                row = rest;
                (first.1 - factor * entry, 0.0)
            }
            _ => (-factor * entry, negligible),
        };
        if entry.abs() > least {
            result.push((column, entry));
        }
    }
    result.extend_from_slice(row);
}
