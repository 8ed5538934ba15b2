//! Sums, products and powers.

use super::Lowering;
use super::agreement::TermsSoFar;
use super::true_data::local_product;
use crate::algebra::Fraction;
use crate::language::syntax::Expression;
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse};
use crate::scheme::parts::plan::Operation;
use crate::scheme::parts::{Factor, Frame, not_linear_in_data};
use crate::scheme::{Nonlinearity, Units, Value};

#[derive(Clone, Default)]
pub(super) struct RunningSum {
    sum: Value,
    pub terms: TermsSoFar,
}

/// The scalar factors are kept apart, so that each weight of a field is scaled once. `None` is 1.
#[derive(Default)]
struct RunningProduct {
    fields: Option<Value>,
    scalars: Option<Value>,
    deferred: Vec<Factor>,
}

fn one() -> Value {
    Value::number(Fraction::one())
}

impl<'p> Lowering<'p> {
    pub(super) fn sum(&mut self, terms: &'p [(bool, Expression)], span: Span, frame: Frame<'p>) -> Lowered<Value> {
        let mut sum = RunningSum::default();
        for (subtract, term) in terms {
            let value = self.evaluate(term, frame)?;
            self.add_term(&mut sum, *subtract, value, term.span)?;
        }
        self.finish_sum(sum, span)
    }

    pub(super) fn add_term(
        &mut self,
        so_far: &mut RunningSum,
        subtract: bool,
        mut term: Value,
        span: Span,
    ) -> Lowered<()> {
        if self.has_width_in_weights()
            && let Some(units) = so_far.terms.known_units().filter(|_| !term.vanishes())
        {
            let length = units.length.min(term.units.length);
            so_far.sum = Value { units, ..std::mem::take(&mut so_far.sum) }.with_length(length);
            so_far.terms.set_length(length);
            term = term.with_length(length);
        }
        self.seek_units(&so_far.sum, &term, span)?;
        self.agree(&mut so_far.terms, &term, span)?;
        so_far.sum =
            if !subtract && so_far.sum.is_zero() { term } else { std::mem::take(&mut so_far.sum).plus(subtract, term) };
        if so_far.sum.is_deferred() {
            so_far.sum.units = so_far.terms.units();
        }
        Ok(())
    }

    pub(super) fn finish_sum(&mut self, RunningSum { sum, terms }: RunningSum, span: Span) -> Lowered<Value> {
        if sum.is_deferred() { self.recorder.bracketed(&sum, span) } else { Ok(Value { units: terms.units(), ..sum }) }
    }

    pub(super) fn product(
        &mut self,
        factors: &'p [(bool, Expression)],
        span: Span,
        frame: Frame<'p>,
    ) -> Lowered<Value> {
        let mut product = RunningProduct::default();
        for (divides, factor) in factors {
            let value = self.evaluate(factor, frame)?;
            self.add_factor(&mut product, (*divides, value, factor.span))?;
        }
        self.finish_product(product, span)
    }

    /// The same for factors that are evaluated already.
    pub(in crate::scheme) fn product_of(
        &mut self,
        factors: impl IntoIterator<Item = Factor>,
        span: Span,
    ) -> Lowered<Value> {
        let mut product = RunningProduct::default();
        factors.into_iter().try_for_each(|factor| self.add_factor(&mut product, factor))?;
        self.finish_product(product, span)
    }

    fn add_factor(&mut self, product: &mut RunningProduct, (divides, factor, span): Factor) -> Lowered<()> {
        if self.is_recording {
            // A division by zero counts only on a cell that needs it.
            if factor.is_deferred() || (divides && factor.is_zero()) {
                product.deferred.push((divides, factor, span));
                return Ok(());
            } else if divides {
                self.parameters.note_any_divisor(&factor.constant);
            }
        }
        let part = if factor.is_scalar() { &mut product.scalars } else { &mut product.fields };
        *part = Some(match part.take() {
            so_far if divides => self.divide(so_far.unwrap_or_else(one), factor, span)?,
            Some(so_far) => self.multiply(so_far, factor, span)?,
            None => factor,
        });
        Ok(())
    }

    fn finish_product(&mut self, product: RunningProduct, span: Span) -> Lowered<Value> {
        let RunningProduct { fields, scalars, deferred } = product;
        if !deferred.is_empty() {
            return self.recorder.product(&scalars.unwrap_or_else(one), &deferred, span);
        }
        Ok(match (fields, scalars) {
            (_, Some(scalars)) if scalars.is_zero() => Value::default(),
            (Some(fields), Some(scalars)) => fields.scaled(&scalars.constant, scalars.units),
            (fields, scalars) => fields.or(scalars).unwrap_or_else(one),
        })
    }

    fn multiply(&mut self, left: Value, right: Value, span: Span) -> Lowered<Value> {
        if right.is_scalar() {
            Ok(left.scaled(&right.constant, right.units))
        } else if left.is_scalar() {
            Ok(right.scaled(&left.constant, left.units))
        } else if (left.is_local() || right.is_local()) && self.varying.is_none() {
            local_product(&left, &right, span)
        } else {
            let units = left.units.times(right.units, 1);
            self.limiter(Nonlinearity::Product, &[left, right], units, span)
        }
    }

    /// `span` is that of the divisor.
    pub(in crate::scheme) fn divide(&mut self, left: Value, right: Value, span: Span) -> Lowered<Value> {
        let inverse_units = Units::NONE.times(right.units, -1);
        if !right.is_scalar() {
            let units = left.units.times(inverse_units, 1);
            return self.limiter(Nonlinearity::Quotient, &[left, right], units, span);
        }
        self.parameters.note_divisor(&self.leading_coefficient(&right.constant));
        let Some(inverse) = Fraction::one().checked_div(&right.constant) else {
            let values = self.parameters.fixed_values(&self.program.sources);
            return refuse(span, format!("division by zero: this is identically zero{values}"));
        };
        Ok(left.scaled(&inverse, inverse_units))
    }

    /// An exponent in the parameters alone.
    pub fn exponent(&mut self, exponent: &'p Expression) -> Lowered<i32> {
        self.exponent_in(exponent, Frame::default())
    }

    fn exponent_in(&mut self, exponent: &'p Expression, frame: Frame<'p>) -> Lowered<i32> {
        let limit = limits::EXPONENT;
        let power = self.pure_number(exponent, frame)?.whole_in(-limit..=limit);
        power.map_or_else(
            || refuse(exponent.span, format!("an exponent is a whole number, up to the limit of {limit}")),
            Ok,
        )
    }

    pub(super) fn power(
        &mut self,
        [base, exponent]: [&'p Expression; 2],
        span: Span,
        frame: Frame<'p>,
    ) -> Lowered<Value> {
        let (value, power) = (self.evaluate(base, frame)?, self.exponent_in(exponent, frame)?);
        let units = Units::NONE.times(value.units, power.abs());
        let raised = if value.is_scalar() {
            Value::scalar(value.constant.pow(power.abs()).unwrap_or_default(), units)
        } else if power.abs() == 1 {
            value
        } else if !value.is_deferred() {
            self.product_of(std::iter::repeat_n((false, value, base.span), power.unsigned_abs() as usize), span)?
        } else if value.holds_data() {
            return not_linear_in_data(span);
        } else {
            self.recorder.apply(|base| Operation::Power(base[0], power.unsigned_abs()), &[value], units, span)?
        };
        if power < 0 { self.product_of([(true, raised, base.span)], span) } else { Ok(raised) }
    }
}
