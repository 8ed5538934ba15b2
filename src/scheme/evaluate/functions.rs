//! Products, powers, `min`, `max` and their kin: resolved for parameters, limiters for fields.

use super::Lowering;
use super::agreement::TermsSoFar;
use super::true_data::local_product;
use crate::algebra::{Fraction, RootError, Sign};
use crate::language::syntax::{Expression, Reference};
use crate::language::{Mistake, Span, limits};
use crate::scheme::error::{LowerError, Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::NO_VARYING_SPEED;
use crate::scheme::parts::{Frame, depends_on_position};
use crate::scheme::{Limiter, Nonlinearity, Units, Value};

impl<'p> Lowering<'p> {
    pub(super) fn multiply(&mut self, left: Value, right: Value, span: Span) -> Lowered<Value> {
        if right.is_scalar() {
            Ok(left.scaled(&right.constant, right.units))
        } else if left.is_scalar() {
            Ok(right.scaled(&left.constant, left.units))
        } else if left.is_local() || right.is_local() {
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
        self.parameters.note_divisor(&right.constant);
        match Fraction::one().checked_div(&right.constant) {
            Some(inverse) => Ok(left.scaled(&inverse, inverse_units)),
            None => refuse(
                span,
                format!(
                    "division by zero: this is identically zero{}",
                    self.parameters.fixed_values(&self.program.sources)
                ),
            ),
        }
    }

    /// An exponent in the parameters alone.
    pub fn exponent(&mut self, exponent: &'p Expression) -> Lowered<i32> {
        self.exponent_in(exponent, Frame::default())
    }

    pub(in crate::scheme) fn exponent_in(&mut self, exponent: &'p Expression, frame: Frame<'p>) -> Lowered<i32> {
        let limit = limits::EXPONENT;
        let power = self.pure_number(exponent, frame)?.whole_in(-limit..=limit);
        power.map_or_else(
            || refuse(exponent.span, format!("an exponent is a whole number, up to the limit of {limit}")),
            Ok,
        )
    }

    pub(super) fn power(&mut self, base: &'p Expression, exponent: &'p Expression, frame: Frame<'p>) -> Lowered<Value> {
        let value = self.evaluate(base, frame)?;
        let power = self.exponent_in(exponent, frame)?;
        let mut raised = Value::number(Fraction::one());
        if value.is_scalar() {
            raised = Value::scalar(
                value.constant.pow(power.abs()).unwrap_or_default(),
                Units::NONE.times(value.units, power.abs()),
            );
        } else {
            for _ in 0..power.abs() {
                raised = self.multiply(raised, value.clone(), base.span)?;
            }
        }
        if power < 0 { self.divide(Value::number(Fraction::one()), raised, base.span) } else { Ok(raised) }
    }

    /// `min`, `max`, `minmod`, `abs` or `sqrt`.
    pub(super) fn function(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        let function = reference.nonlinearity(span)?;
        let frame = if reference.index.is_empty() {
            frame
        } else {
            Frame { implicit: Some(self.place(reference, span, frame)?), ..frame }
        };
        let mut values: Vec<Value> = Vec::new();
        let mut earlier = TermsSoFar::default();
        for argument in &reference.arguments {
            let value = self.evaluate(argument, frame)?;
            values.iter().take(1).try_for_each(|other| self.seek_units(other, &value, argument.span))?;
            self.agree(&mut earlier, &value, argument.span)?;
            values.push(value);
        }
        let units = earlier.units();
        let Some(function) = function else { return square_root(&values[0], span) };
        if !values.iter().all(Value::is_scalar) {
            return self.limiter(function, &values, units, span);
        }
        Ok(Value::scalar(
            self.resolved(function, values.into_iter().map(|value| value.constant).collect(), span)?,
            units,
        ))
    }

    /// The value of a function of numbers and parameters.
    pub(in crate::scheme) fn resolved(
        &self,
        function: Nonlinearity,
        scalars: Vec<Fraction>,
        span: Span,
    ) -> Lowered<Fraction> {
        let mut scalars = scalars.into_iter();
        let first = scalars.next().unwrap_or_default();
        Ok(match function {
            Nonlinearity::Abs => self.ordered(-&first, first, span)?.1,
            _ => scalars.try_fold(first, |so_far, next| {
                let (lower, upper) = self.ordered(so_far, next, span)?;
                Ok::<_, LowerError>(match function {
                    Nonlinearity::Min => lower,
                    Nonlinearity::Max => upper,
                    // The middle one of the two and zero.
                    _ => self.ordered(lower, self.ordered(upper, Fraction::zero(), span)?.0, span)?.1,
                })
            })?,
        })
    }

    /// The smaller and the larger, if they keep that order on the parameters' whole range.
    fn ordered(&self, first: Fraction, second: Fraction, span: Span) -> Lowered<(Fraction, Fraction)> {
        let difference = &second - &first;
        match self.parameters.sign(&difference) {
            Sign::Zero | Sign::Positive | Sign::NonNegative => Ok((first, second)),
            Sign::Negative | Sign::NonPositive => Ok((second, first)),
            Sign::Unknown => Err(self.open_sign(difference, span)),
        }
    }

    /// The failure to evaluate what depends on the sign of `difference`.
    pub(super) fn open_sign(&self, difference: Fraction, span: Span) -> LowerError {
        if depends_on_position(&difference) {
            return Mistake::new(span, "this depends on the position `x` itself").help(NO_VARYING_SPEED).into();
        }
        let cause = format!("neither fixed values nor assumptions decide `{}`", self.program.sources.quote(span));
        let help = "narrow the parameters' range with `assume`, or fix them with `set` or `with`";
        LowerError::OpenSign(Box::new(Mistake::new(span, cause).help(help)), Box::new(difference))
    }

    fn limiter(&mut self, function: Nonlinearity, values: &[Value], units: Units, span: Span) -> Lowered<Value> {
        if values.iter().any(Value::is_local) {
            return refuse(
                span,
                "claims, `exact` and `average` are linear in `s` and its derivatives, and polynomial in `xi`",
            );
        }
        if let Some((tap, _)) = values.iter().flat_map(Value::taps).find(|(tap, _)| tap.source.is_new()) {
            let help = "limiters take old values; the implicit part of a scheme is linear";
            return refuse_with_help(
                span,
                format!("this is not linear in `{}`", self.components.name_of_unknown(tap.source)),
                help,
            );
        }
        let anchor = values.iter().flat_map(Value::taps).map(|(tap, _)| tap.offset).next().unwrap_or_default();
        let arguments =
            values.iter().map(|value| self.geometry.checked_stencil(value, anchor, span)).collect::<Lowered<_>>()?;
        Ok(Value::tap(self.inputs.limiter(Limiter { function, arguments }, span)?, anchor, units))
    }
}

/// The exact root of a rational number.
pub(in crate::scheme) fn square_root(value: &Value, span: Span) -> Lowered<Value> {
    if !value.is_scalar() || !value.has_units(Units::NONE) {
        return refuse(span, "`sqrt` takes a pure number: not a field, and nothing with units");
    }
    if !value.constant.is_number() {
        let cause = "this is the root of a free parameter, and weights are rational in the parameters";
        return refuse_with_help(span, cause, "fix the parameter with `set`, or make the root itself the parameter");
    }
    let Some(square) = value.constant.constant() else {
        let help = "only a bound in `far stable iff` may hold a root within a root";
        return refuse_with_help(span, "this is the root of an irrational number", help);
    };
    match Fraction::sqrt(&square) {
        Ok(root) => Ok(Value::number(root)),
        Err(error @ RootError::Negative) => refuse(span, error.to_string()),
        Err(error @ RootError::LargeFactors) => {
            refuse_with_help(span, error.to_string(), "a numerator and a denominator of up to 18 digits always work")
        }
    }
}
