//! `min`, `max` and their kin: resolved for parameters, limiters for fields.

use super::Lowering;
use super::agreement::TermsSoFar;
use crate::algebra::{Fraction, RootError};
use crate::language::syntax::Reference;
use crate::language::{Mistake, Span};
use crate::scheme::error::{LowerError, Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::NO_VARYING_SPEED;
use crate::scheme::parts::plan::Operation;
use crate::scheme::parts::{Frame, depends_on_position, extreme, not_linear_in_data};
use crate::scheme::{Limiter, Nonlinearity, Units, Value};

impl<'p> Lowering<'p> {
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
            if value.is_deferred() && value.holds_data() {
                return not_linear_in_data(span);
            }
            values.iter().take(1).try_for_each(|other| self.seek_units(other, &value, argument.span))?;
            values.push(value);
        }
        self.align(&mut values);
        for (value, argument) in values.iter().zip(&reference.arguments) {
            self.agree(&mut earlier, value, argument.span)?;
        }
        if values.iter().all(Value::is_scalar) {
            values.iter().try_for_each(|value| self.check_no_width(&value.constant, span))?;
        }
        let units = earlier.units();
        let Some(function) = function else { return self.square_root(&values, span) };
        if values.iter().all(Value::is_scalar) {
            match self.resolved(function, &values, span) {
                // An open sign counts only on a cell that needs it.
                Err(_) if self.is_recording => {}
                resolved => return Ok(Value::scalar(resolved?, units)),
            }
        }
        if self.is_recording {
            self.recorder.apply(|arguments| Operation::Extreme(function, arguments), &values, units, span)
        } else {
            self.limiter(function, &values, units, span)
        }
    }

    fn square_root(&mut self, arguments: &[Value], span: Span) -> Lowered<Value> {
        match &arguments[0] {
            square if self.varying.is_some() && !square.is_scalar() => {
                let help = "the equation and the scheme are rational in the solution; \
                            for the root of a coefficient, make that root the coefficient";
                refuse_with_help(span, "`sqrt` takes a number, and not the solution or a coefficient", help)
            }
            square if !square.is_deferred() => exact_root(square, span),
            square if !square.has_units(Units::NONE) => {
                refuse(span, "`sqrt` takes a pure number: divide by a power of `h`")
            }
            _ => self.recorder.apply(|square| Operation::Root(square[0]), arguments, Units::NONE, span),
        }
    }

    /// The value of a function of numbers and parameters.
    fn resolved(&self, function: Nonlinearity, arguments: &[Value], span: Span) -> Lowered<Fraction> {
        let compare = |lower: &Fraction, upper: &Fraction| self.parameters.sign(&(upper - lower));
        let mut scalars = arguments.iter().map(|argument| argument.constant.clone());
        let first = scalars.next().unwrap_or_default();
        let value = match function {
            Nonlinearity::Abs => extreme(function, -&first, first, compare),
            _ => scalars.try_fold(first, |so_far, next| extreme(function, so_far, next, compare)),
        };
        value.map_err(|difference| self.open_sign(difference, span))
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

    pub(super) fn limiter(
        &mut self,
        function: Nonlinearity,
        values: &[Value],
        units: Units,
        span: Span,
    ) -> Lowered<Value> {
        let is_varying = self.varying.is_some() && !self.inputs.is_energy;
        let units = if is_varying { Units { solution: 1, ..units } } else { units };
        if values.iter().any(Value::is_local) {
            if is_varying {
                return self.function_of_polynomials(function, values, units, span);
            }
            return refuse(
                span,
                "claims, `exact` and `average` are linear in `s` and its derivatives, and polynomial in `xi`",
            );
        }
        if let Some((tap, _)) = values.iter().flat_map(Value::taps).find(|(tap, _)| tap.source.is_new())
            && !self.inputs.is_energy
        {
            if is_varying {
                let name = self.components.name_of_unknown(tap.source);
                let cause = format!(
                    "a nonlinear or varying implicit stage is not supported: this is not linear in `{name}` with constant weights"
                );
                let help = "treat this term explicitly, as `set method = ssprk3` does; \
                            `set method = imex_euler` leaves implicit only the terms inside `stiff(...)`";
                return refuse_with_help(span, cause, help);
            }
            let help = if self.program.tableaux.is_empty() {
                "limiters take old values; the implicit part of a scheme is linear"
            } else {
                "the implicit part of a step is linear, so a limiter needs a method such as `set method = ssprk3`"
            };
            return refuse_with_help(
                span,
                format!("this is not linear in `{}`", self.components.name_of_unknown(tap.source)),
                help,
            );
        }
        let anchor = values.iter().flat_map(Value::reads).map(|(_, cell, _)| cell).next().unwrap_or_default();
        let arguments =
            values.iter().map(|value| self.geometry.checked_stencil(value, anchor, span)).collect::<Lowered<_>>()?;
        Ok(Value::tap(self.inputs.limiter(Limiter { function, arguments }, span)?, anchor, units))
    }
}

/// The exact root of a rational number.
fn exact_root(value: &Value, span: Span) -> Lowered<Value> {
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
