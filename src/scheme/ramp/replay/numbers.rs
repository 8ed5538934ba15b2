//! The nodes that hold no data, and conditions.

use super::Replay;
use crate::language::Span;
use crate::scheme::parts::plan::{NodeId, Operation, Test};
use crate::scheme::parts::{Number, extreme};
use crate::scheme::ramp::fault::{Cause, Evaluated, Fault, fail};
use crate::scheme::ramp::mesh::CutCellMesh;
use crate::scheme::{Cell, Nonlinearity};

fn open_sign<N: Number>(difference: &N, span: Span) -> Fault {
    Fault { cause: Cause::OpenSign(difference.exact().cloned().map(Box::new)), span }
}

impl<N: Number, M: CutCellMesh<Number = N>> Replay<'_, M> {
    /// A part that is left open does not matter if another part settles the whole.
    pub(in crate::scheme::ramp) fn holds(&mut self, test: &Test, cell: Cell) -> Evaluated<bool> {
        let (parts, settles) = match test {
            Test::All(parts) => (parts, false),
            Test::Any(parts) => (parts, true),
            Test::Compare(lower, relation, upper, span) => {
                let (lower, upper) = (self.number(*lower, cell)?, self.number(*upper, cell)?);
                let answer = relation.holds_for(self.mesh.compare(&lower, &upper));
                return answer.ok_or_else(|| open_sign(&upper.minus(&lower), *span));
            }
        };
        let mut open = None;
        for part in parts {
            match self.holds(part, cell) {
                Ok(found) if found == settles => return Ok(settles),
                Ok(_) => {}
                Err(fault @ Fault { cause: Cause::OpenSign(_) | Cause::Missing(_), .. }) => open = open.or(Some(fault)),
                Err(fault) => return Err(fault),
            }
        }
        open.map_or(Ok(!settles), Err)
    }

    /// The value of a node that holds no data.
    pub(super) fn number(&mut self, id: NodeId, cell: Cell) -> Evaluated<N> {
        let (operation, span) = (&self.plan.nodes[id].operation, self.plan.nodes[id].span);
        match operation {
            Operation::Constant(index) => Ok(self.constants[*index].clone()),
            Operation::Measure(measure, place) => {
                let place = if measure.is_everywhere() {
                    self.reach(cell, *place, span)
                } else {
                    self.open(cell, *place, span)
                };
                Ok(self.mesh.measure(*measure, place?))
            }
            _ => self.nested(span, |replay| replay.compound_number(id, cell)),
        }
    }

    fn compound_number(&mut self, id: NodeId, cell: Cell) -> Evaluated<N> {
        let (operation, span) = (&self.plan.nodes[id].operation, self.plan.nodes[id].span);
        match operation {
            Operation::Sum(terms) => terms.iter().try_fold(N::zero(), |sum, (subtract, term)| {
                let term = self.number(*term, cell)?;
                Ok(if *subtract { sum.minus(&term) } else { sum.plus(&term) })
            }),
            Operation::Product(numbers, None) => self.product(numbers, cell),
            Operation::Power(base, exponent) => {
                let base = self.number(*base, cell)?;
                Ok((0..*exponent).fold(N::one(), |power, _| power.times(&base)))
            }
            Operation::Root(square) => self.number(*square, cell)?.root().map_or_else(|| fail(Cause::Root, span), Ok),
            Operation::Extreme(function, arguments) => self.extreme(*function, arguments, cell, span),
            _ => {
                let range = self.gather(|replay| replay.add_terms(id, cell, &N::one()))?;
                Ok(self.store.drain(range).next().map_or_else(N::zero, |(_, number)| number))
            }
        }
    }

    /// A zero factor makes up for one without a value, and that for a division by zero.
    pub(super) fn product(&mut self, numbers: &[(bool, NodeId)], cell: Cell) -> Evaluated<N> {
        let (mut product, mut missing, mut pole) = (N::one(), None, None);
        for &(divides, id) in numbers {
            match self.number(id, cell) {
                Ok(number) if divides => match self.quotient(&product, &number, self.plan.nodes[id].span) {
                    Ok(quotient) => product = quotient,
                    Err(fault) => pole = Some(fault),
                },
                Ok(number) => product = product.times(&number),
                Err(fault @ Fault { cause: Cause::Missing(_), .. }) => missing = Some(fault),
                Err(fault @ Fault { cause: Cause::UsesMissing(_), .. }) => missing = missing.or(Some(fault)),
                Err(fault) => return Err(fault),
            }
        }
        missing.filter(|_| !product.is_zero() || pole.is_some()).or(pole).map_or(Ok(product), Err)
    }

    fn extreme(&mut self, function: Nonlinearity, arguments: &[NodeId], cell: Cell, span: Span) -> Evaluated<N> {
        let mesh = self.mesh;
        let of_pair = |first, second| {
            extreme(function, first, second, |lower, upper| mesh.compare(lower, upper))
                .map_err(|difference| open_sign(&difference, span))
        };
        let first = self.number(arguments[0], cell)?;
        if function == Nonlinearity::Abs {
            return of_pair(first.negated(), first);
        }
        arguments[1..].iter().try_fold(first, |so_far, &argument| of_pair(so_far, self.number(argument, cell)?))
    }
}
