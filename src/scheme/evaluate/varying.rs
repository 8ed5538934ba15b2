//! The solution and the coefficients in a file whose equation is nonlinear or has varying coefficients.
//!
//! In the equation, in claims and inside `exact` or `average`, a value is a polynomial in `xi` and in derivatives. Its
//! weights hold the undifferentiated values as symbols, so it may be divided by any function of those.
//! All data have the units of the solution to the first power, since `s + s^2/2` must make sense.

use super::Lowering;
use super::varying_data::{DataPoint, data_units};
use crate::algebra::Fraction;
use crate::language::syntax::{Expression, Reference};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::ONLY_IN_EXACT;
use crate::scheme::parts::{Frame, depends_on_position};
use crate::scheme::value::Atom;
use crate::scheme::{Derivative, Expansion, Nonlinearity, TaylorTerm, Units, Value, Varying, branch, width_to};

impl<'p> Lowering<'p> {
    pub(super) fn varying_part(&self, span: Span) -> Lowered<&Varying> {
        let early = || refuse(span, "a width, a setting or a parameter cannot depend on a coefficient");
        self.varying.as_ref().map_or_else(early, Ok)
    }

    /// The value of a coefficient, of the unknown or of a derivative; `None` for any other name.
    pub(super) fn varying_name(
        &mut self,
        reference: &'p Reference,
        span: Span,
        frame: Frame<'p>,
    ) -> Lowered<Option<Value>> {
        let name = reference.name.text.as_str();
        if let Some((index, [x, y, t])) = self.program.coefficient(name) {
            self.varying_part(span)?;
            if y + t > 0 {
                return refuse(span, "a coefficient is a function of `x` alone");
            }
            if !reference.arguments.is_empty() {
                let help = format!("write `{name}` in the equation, and `{name}[i]` or `{name}[i+1/2]` in the scheme");
                return refuse_with_help(span, "a coefficient takes no arguments", help);
            }
            if reference.index.is_empty() && (frame.has_solution || self.equation.is_none()) {
                return self.function_value(1 + index, [x, 0], span).map(Some);
            }
            let place = self.place(reference, span, frame)?;
            let at = DataPoint { place, xi: Some(Fraction::integer(place.parity()[0].into())), time: Fraction::zero() };
            return Ok(Some(Value { units: data_units(-(x as i32)), ..self.datum(1 + index, x, 0, &at, span)? }));
        }
        if self.varying.is_none() || !frame.has_solution {
            return Ok(None);
        }
        let value = match (reference.differentiated(), self.program.derivative(name)) {
            (Some((_, [_, (1..), _])), _) | (_, Some((_, [_, (1..), _]))) => {
                return refuse(span, "a 1d scheme has no derivative in y");
            }
            (Some((operand, [x, _, t])), _) => self.bracket_derivative(operand, [x, t], span, frame)?,
            (_, Some((_, [x, _, t]))) => {
                reference.expect_plain()?;
                self.function_value(0, [x, t], span)?
            }
            _ => return Ok(None),
        };
        Ok(Some(value))
    }

    /// A derivative by its orders in x and t. While the equation is being read, time is the second axis, and nothing
    /// has a length. Later the equation turns derivatives in time into the others.
    fn function_value(&mut self, function: usize, [x, t]: [u32; 2], span: Span) -> Lowered<Value> {
        let varying = self.varying_part(span)?;
        let mut series = varying.derivative(function, x);
        if self.equation.is_none() {
            if t > 0 {
                series = Expansion::of_derivative(Derivative { of: varying.unknown.clone(), orders: [x, t] });
            }
            return Ok(self.polynomial_value(series, 0));
        }
        for _ in 0..t {
            series = varying.time_derivative(&series);
        }
        // Each derivative stands for `h` times itself, so the terms with fewer of them get powers of `h`.
        let most = series.terms.keys().map(|term| term.order_along(0)).max().unwrap_or(0) as i32;
        for (term, weight) in &mut series.terms {
            *weight = &*weight * width_to(most - term.order_along(0) as i32);
        }
        Ok(self.polynomial_value(series, -most))
    }

    /// `(…)_x` or `(…)_t` in the equation.
    fn bracket_derivative(
        &mut self,
        operand: &'p Expression,
        [x, t]: [u32; 2],
        span: Span,
        frame: Frame<'p>,
    ) -> Lowered<Value> {
        let mut series = self.differential_polynomial(operand, frame)?;
        let varying = self.varying_part(span)?;
        for _ in 0..x {
            series = varying.differentiated(&series);
        }
        for _ in 0..t {
            series = varying.derive(&series, |Derivative { of, orders: [x, t] }| match *of == varying.unknown {
                true => Expansion::of_derivative(Derivative { of: of.clone(), orders: [*x, t + 1] }),
                false => Expansion::default(),
            });
        }
        Ok(self.polynomial_value(series, 0))
    }

    /// A part of the equation, or of a bound.
    pub(in crate::scheme) fn differential_polynomial(
        &mut self,
        expression: &'p Expression,
        frame: Frame<'p>,
    ) -> Lowered<Expansion> {
        let value = self.evaluate(expression, Frame { has_solution: true, ..frame })?;
        let Some(series) = self.as_polynomial(&value) else {
            let help = "it is about the true solution, whose unknowns have small letters and no index";
            return refuse_with_help(expression.span, "this line cannot read the scheme's values", help);
        };
        let has_xi = series.terms.keys().any(|term| term.power > 0);
        if has_xi || (value.units.length != 0 && self.equation.is_none()) || value.holds(depends_on_position) {
            return refuse(expression.span, "this line cannot depend on the mesh");
        }
        Ok(series)
    }

    /// Narrows the values of the solution and the coefficients, so that an `abs` of them in a claim has one branch.
    pub fn keep_values_to(&mut self, bounds: &[(Fraction, bool)]) {
        self.varying.iter_mut().for_each(|varying| varying.bounds.extend_from_slice(bounds));
    }

    /// An expression in the parameters and in the values of the solution and the coefficients, which are symbols.
    pub fn function_of_values(&mut self, expression: &'p Expression) -> Lowered<Fraction> {
        let function = self.differential_polynomial(expression, Frame::default())?.as_values();
        let cause = "this may hold the values of the solution and of the coefficients, but not their derivatives";
        function.map_or_else(|| refuse(expression.span, cause), Ok)
    }

    /// A value as a series whose powers are those of `xi`. `None` if it reads the scheme's data.
    pub(in crate::scheme) fn as_polynomial(&self, value: &Value) -> Option<Expansion> {
        let mut series = Expansion::of_values(value.constant.clone());
        for (atom, weight) in &value.terms {
            let term = match *atom {
                Atom::Local { powers: [power, _], derivative: None } => TaylorTerm::new(power, Vec::new()),
                Atom::Product(index) => self.inputs.products[index].clone(),
                _ => return None,
            };
            series.add(term, weight.clone());
        }
        Some(series)
    }

    fn polynomial_value(&mut self, series: Expansion, length: i32) -> Value {
        let mut sum = Value::default();
        for (term, weight) in series.terms {
            let atom = self.inputs.product(term);
            sum = sum.plus(false, Value::atom(atom, Units::NONE).scaled(&weight, Units::NONE));
        }
        Value { units: data_units(length), ..sum }
    }

    /// A nonlinear function of values of which one holds the solution, a coefficient or `xi`.
    pub(super) fn function_of_polynomials(
        &mut self,
        function: Nonlinearity,
        values: &[Value],
        units: Units,
        span: Span,
    ) -> Lowered<Value> {
        let Some(arguments) = values.iter().map(|value| self.as_polynomial(value)).collect::<Option<Vec<_>>>() else {
            return refuse(span, ONLY_IN_EXACT);
        };
        let series = match (function, &arguments[..]) {
            (Nonlinearity::Product, [left, right]) => Expansion::dot([(left, right)]),
            (Nonlinearity::Quotient, [above, below]) => {
                let Some(inverse) = below.as_values().and_then(|divisor| divisor.pow(-1)) else {
                    return refuse(span, "a divisor may hold the solution and the coefficients, but no derivative");
                };
                // While the equation is read, its divisors are kept from zero even if they cancel.
                if self.equation.is_none() {
                    self.inputs.divisors.extend(below.as_values().map(|divisor| (divisor, span)));
                }
                Expansion::dot([(above, &Expansion::of_values(inverse))])
            }
            _ => self.settled(function, &arguments, span)?,
        };
        let limit = limits::EXPANSION_DEPTH;
        if series.terms.keys().any(|term| term.power + term.order_along(0) + term.order_along(1) > limit) {
            return refuse(span, format!("this polynomial is past the limit of {limit} on expansion depth"));
        }
        Ok(self.polynomial_value(series, units.length))
    }

    /// The branch of `abs`, `min`, `max` or `minmod` that the bounds leave.
    fn settled(&self, function: Nonlinearity, arguments: &[Expansion], span: Span) -> Lowered<Expansion> {
        let region = self.varying_part(span)?.region(&self.parameters.region);
        let values: Option<Vec<Fraction>> = arguments.iter().map(Expansion::as_values).collect();
        let Some((taken, factor)) = values.and_then(|values| branch(function, &values, &region)) else {
            let help = "bound the solution so that one branch is left, as in `assume s > 0`";
            return refuse_with_help(span, "this is not a smooth function of the exact solution", help);
        };
        Ok(Expansion::dot([(&arguments[taken], &Expansion::of_values(Fraction::integer(factor)))]))
    }
}
