//! Constants that may count from `last`, whose value is not known.

use super::{Attempt, Unfit};
use crate::algebra::{Rational, whole_in};
use crate::language::syntax::{Expression, Form};
use crate::language::{Mistake, Span, limits};
use crate::scheme::End;

/// `number + lasts*last`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct LabelSum {
    pub number: Rational,
    pub lasts: Rational,
}

impl From<Rational> for LabelSum {
    fn from(number: Rational) -> Self {
        LabelSum { number, lasts: Rational::ZERO }
    }
}

impl LabelSum {
    pub fn plus(self, subtract: bool, other: &LabelSum) -> Self {
        if subtract {
            LabelSum { number: self.number - &other.number, lasts: self.lasts - &other.lasts }
        } else {
            LabelSum { number: self.number + &other.number, lasts: self.lasts + &other.lasts }
        }
    }

    /// Its value, if `last` has dropped out.
    pub fn into_number(self, span: Span) -> Attempt<Rational> {
        if self.lasts.is_zero() {
            return Ok(self.number);
        }
        let cause = "this depends on the number of cells, so it can neither choose an entry nor give a size";
        Err(Unfit::from(Mistake::new(span, cause).help("count from the right end, as in `last - i`")))
    }

    /// The end that it counts from, if it is a place on the mesh.
    pub fn end(&self) -> Option<End> {
        if self.lasts.is_zero() { Some(End::Left) } else { self.lasts.is_one().then_some(End::Right) }
    }
}

/// A label along one axis: `offset`, or `last + offset`.
#[derive(Clone, Copy, Debug)]
pub(super) struct AxisLabel {
    pub from: End,
    pub offset: i32,
}

impl AxisLabel {
    /// `None` unless the offset is whole, and within the limit on labels.
    pub fn new(from: End, offset: &Rational) -> Option<Self> {
        Some(AxisLabel { from, offset: whole_in(offset, -limits::LABEL..=limits::LABEL)? })
    }

    pub fn value(self) -> LabelSum {
        LabelSum { number: self.offset.into(), lasts: u8::from(self.from == End::Right).into() }
    }

    /// `3`, or `last - 3`.
    pub fn spelled(self, span: Span) -> Expression {
        let last = Expression::named("last", &[], span);
        match (self.from, self.offset) {
            (End::Left, offset) => Expression::number(offset, span),
            (End::Right, 0) => last,
            (End::Right, offset) => {
                let distance = Expression::number(offset.abs(), span);
                Expression { form: Form::Sum(vec![(false, last), (offset < 0, distance)]), span }
            }
        }
    }
}
