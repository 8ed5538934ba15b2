//! Evaluates a plan on the cells of a mesh.
//!
//! A node that holds data is never built by itself: its terms, times what it is multiplied by, go onto one stack.
//! Only a field's terms are gathered and kept.

mod fits;
mod key;
mod numbers;

use super::fault::{Cause, Evaluated, Fault, fail};
use super::mesh::CutCellMesh;
use crate::algebra::Fraction;
use crate::language::{Span, limits};
use crate::scheme::parts::plan::{NodeId, Operation, Plan, Test};
use crate::scheme::parts::{Number, Place, depends_on_position, owner};
use crate::scheme::{Cell, Tap};
use key::PackedKey;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A weighted sum of taps, each once.
pub(crate) type TapSum<N> = Vec<(Tap, N)>;

/// Kept values are forgotten once they hold so many terms, so that they stay in the cache.
const KEPT_TERMS: usize = 1 << 17;
/// The nodes that may be evaluated for a cell, on average; and for the first, which finds nothing kept.
const WORK_PER_CELL: usize = 200_000;
const FIRST_WORK: usize = 10 * WORK_PER_CELL;

pub(crate) struct Replay<'a, M: CutCellMesh> {
    pub(super) plan: &'a Plan,
    pub(super) mesh: &'a M,
    constants: Vec<M::Number>,
    /// Where in `store` the terms of a field on a cell lie. A number is a multiple of [`PackedKey::ONE`].
    kept: FxHashMap<PackedKey, Range<usize>>,
    store: Vec<(PackedKey, M::Number)>,
    stack: Vec<(PackedKey, M::Number)>,
    /// The cell that the work is for.
    root: Cell,
    depth: usize,
    work_left: usize,
    /// The functions of the parameters that were divided by.
    pub(super) divisors: Vec<Fraction>,
}

fn moved(cell: Cell, place: Place) -> Place {
    [2 * cell[0] + place[0], 2 * cell[1] + place[1]]
}

/// `None` for a term of a sum or a fit that has no value.
fn unless_missing<T>(result: Evaluated<T>) -> Evaluated<Option<T>> {
    result.map(Some).or_else(|fault| if fault.is_missing() { Ok(None) } else { Err(fault) })
}

impl<'a, N: Number, M: CutCellMesh<Number = N>> Replay<'a, M> {
    pub fn new(plan: &'a Plan, mesh: &'a M) -> Self {
        Replay {
            plan,
            mesh,
            constants: plan.constants.iter().map(N::of).collect(),
            kept: FxHashMap::default(),
            store: Vec::new(),
            stack: Vec::new(),
            root: [0, 0],
            depth: 0,
            work_left: FIRST_WORK,
            divisors: Vec::new(),
        }
    }

    /// Begins the work on a cell.
    pub(super) fn start(&mut self, cell: Cell) {
        if self.store.len() > KEPT_TERMS {
            self.kept.clear();
            self.store.clear();
        }
        (self.root, self.work_left) = (cell, self.work_left + WORK_PER_CELL);
    }

    /// A node on that cell, as a stencil of it.
    pub(super) fn terms(&mut self, id: NodeId) -> Evaluated<TapSum<N>> {
        let (root, span) = (self.root, self.plan.nodes[id].span);
        let range = self.gather(|replay| replay.add(id, root, &N::one()))?;
        let term = |(key, weight): (PackedKey, N)| {
            let (source, [i, j]) = key.parts();
            let offset = [i - root[0], j - root[1]];
            match key {
                PackedKey::ONE => fail(Cause::SourceTerm, span),
                _ if offset.iter().any(|cells| cells.abs() > limits::RAMP_REACH) => fail(Cause::TooFar, span),
                _ if weight.exact().is_some_and(depends_on_position) => fail(Cause::Position, span),
                _ => Ok((Tap { source: self.plan.sources[source], offset }, weight)),
            }
        };
        self.store.drain(range).map(term).collect()
    }

    /// What goes with the first test that holds on a cell.
    pub(super) fn choose<'l, T>(&mut self, lines: &'l [(Test, T)], cell: Cell, span: Span) -> Evaluated<&'l T> {
        for (test, line) in lines {
            if self.holds(test, cell)? {
                return Ok(line);
            }
        }
        fail(Cause::NoLine, span)
    }

    pub(super) fn quotient(&mut self, number: &N, divisor: &N, span: Span) -> Evaluated<N> {
        if let Some(function) = divisor.exact().filter(|exact| !exact.is_number() && !self.divisors.contains(exact)) {
            self.divisors.push(function.clone());
        }
        number.over(divisor).map_or_else(|| fail(Cause::DivisionByZero, span), Ok)
    }

    /// Runs `add`, and moves the terms that it left on the stack into the store, each key once.
    fn gather(&mut self, add: impl FnOnce(&mut Self) -> Evaluated<()>) -> Evaluated<Range<usize>> {
        let bottom = self.stack.len();
        add(self).inspect_err(|_| self.stack.truncate(bottom))?;
        self.stack[bottom..].sort_unstable_by_key(|(key, _)| *key);
        let start = self.store.len();
        for like in self.stack[bottom..].chunk_by(|a, b| a.0 == b.0) {
            let sum = like[1..].iter().fold(like[0].1.clone(), |sum, (_, weight)| sum.plus(weight));
            self.store.extend((!sum.is_zero()).then_some((like[0].0, sum)));
        }
        self.stack.truncate(bottom);
        Ok(start..self.store.len())
    }

    fn add_kept(&mut self, range: Range<usize>, factor: &N) {
        self.work_left = self.work_left.saturating_sub(range.len() / 4);
        self.stack.extend(self.store[range].iter().map(|(key, weight)| (*key, weight.times(factor))));
    }

    /// A place as seen from a cell, if it is within reach.
    fn reach(&self, cell: Cell, place: Place, span: Span) -> Evaluated<Place> {
        let place = moved(cell, place);
        let is_near = |axis: usize| (place[axis] - 2 * self.root[axis]).abs() <= 2 * limits::RAMP_REACH;
        if is_near(0) && is_near(1) { Ok(place) } else { fail(Cause::TooFar, span) }
    }

    fn open(&self, cell: Cell, place: Place, span: Span) -> Evaluated<Place> {
        let place = self.reach(cell, place, span)?;
        if self.mesh.is_open(place) { Ok(place) } else { fail(Cause::Missing(place), span) }
    }

    /// Does the work of one node, within the limits.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Evaluated<T>) -> Evaluated<T> {
        if self.work_left == 0 || self.depth >= limits::DEPTH {
            return fail(if self.work_left == 0 { Cause::TooLong } else { Cause::TooDeep }, span);
        }
        (self.depth, self.work_left) = (self.depth + 1, self.work_left - 1);
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Puts a node's terms on the stack, times a factor.
    fn add(&mut self, id: NodeId, cell: Cell, factor: &N) -> Evaluated<()> {
        let node = &self.plan.nodes[id];
        if !node.holds_data {
            let number = self.number(id, cell)?;
            self.stack.extend((!number.is_zero()).then(|| (PackedKey::ONE, number.times(factor))));
            return Ok(());
        }
        self.nested(node.span, |replay| replay.add_terms(id, cell, factor))
    }

    fn add_terms(&mut self, id: NodeId, cell: Cell, factor: &N) -> Evaluated<()> {
        let (operation, span) = (&self.plan.nodes[id].operation, self.plan.nodes[id].span);
        match operation {
            Operation::Read(source, place) => {
                let key = PackedKey::new(*source, owner(self.open(cell, *place, span)?));
                self.stack.push((key, factor.clone()));
            }
            Operation::Sum(terms) => {
                for (subtract, term) in terms {
                    self.add(*term, cell, &if *subtract { factor.negated() } else { factor.clone() })?;
                }
            }
            Operation::Series(terms) => {
                for (test, term) in terms {
                    let bottom = self.stack.len();
                    let is_picked = unless_missing(self.holds(test, cell))? == Some(true);
                    if is_picked && unless_missing(self.add(*term, cell, factor))?.is_none() {
                        self.stack.truncate(bottom);
                    }
                }
            }
            Operation::Product(numbers, Some(data)) => match self.product(numbers, cell) {
                Ok(product) if product.is_zero() => {}
                Ok(product) => self.add(*data, cell, &product.times(factor))?,
                // Data without a value make the whole so, whatever they are divided by.
                Err(fault) => {
                    return Err(self.add(*data, cell, factor).err().filter(Fault::is_missing).unwrap_or(fault));
                }
            },
            Operation::Choice(lines) => {
                let line = *self.choose(lines, cell, span)?;
                self.add(line, cell, factor)?;
            }
            Operation::Field(field, [k, l]) => {
                let range = self.field(*field, [cell[0] + k, cell[1] + l], span)?;
                self.add_kept(range, factor);
            }
            Operation::Fitted(fit, unknown) => {
                let range = self.fitted(*fit, *unknown, cell, span)?;
                self.add_kept(range, factor);
            }
            _ => {}
        }
        Ok(())
    }

    fn field(&mut self, index: usize, cell: Cell, span: Span) -> Evaluated<Range<usize>> {
        let key = PackedKey::new(index, cell);
        if let Some(range) = self.kept.get(&key) {
            return Ok(range.clone());
        }
        let field = &self.plan.fields[index];
        let place = self.reach(cell, field.place, span)?;
        let is_open = self.mesh.is_open(place);
        let range = self.choose(&field.lines, cell, span).and_then(|&line| match self.plan.nodes[line].is_everywhere {
            false if !is_open => fail(Cause::Missing(place), span),
            _ => self.gather(|replay| replay.add(line, cell, &N::one())),
        });
        let range = range.map_err(|fault| match fault.cause {
            Cause::Missing(read) if is_open => Fault { cause: Cause::UsesMissing(read), ..fault },
            Cause::NoLine | Cause::DivisionByZero if !is_open => Fault { cause: Cause::Missing(place), span },
            _ => fault,
        })?;
        self.kept.insert(key, range.clone());
        Ok(range)
    }
}
