//! `exact` and `average` in a file whose equation is nonlinear or has varying coefficients.

use super::Lowering;
use crate::algebra::{Fraction, Symbol};
use crate::language::{Mistake, Span, limits};
use crate::scheme::error::{LowerError, Lowered, refuse, refuse_with_help};
use crate::scheme::parts::Position;
use crate::scheme::{Moment, Probe, Sampling, TaylorTerm, Units, Value, Varying};

/// Where and when true data are read: the value of `xi`, or `None` for the mean, and the time in steps.
pub(super) struct DataPoint {
    pub place: Position,
    pub xi: Option<Fraction>,
    pub time: Fraction,
}

/// Those of any data, times a power of `h`.
pub(super) fn data_units(length: i32) -> Units {
    Units { length, ..Units::SOLUTION }
}

impl Lowering<'_> {
    /// `xi^power h^order ∂x^order` of a function.
    pub(super) fn datum(
        &mut self,
        function: usize,
        order: u32,
        power: u32,
        at: &DataPoint,
        span: Span,
    ) -> Lowered<Value> {
        let mut probe = Probe::point(at.xi.clone().unwrap_or_default()).of(function);
        probe.derivative = [order, 0];
        if function == 0 {
            probe.moment = Moment::At(at.time.clone());
        }
        if at.xi.is_none() {
            probe.sampling[0] = Sampling::Mean { power };
        }
        let source = self.inputs.probe(probe);
        if self.inputs.probes.len() > limits::TRUE_DATA {
            let cause =
                format!("this is past the limit of {} distinct values of the exact solution", limits::TRUE_DATA);
            return refuse(span, cause);
        }
        Ok(Value::tap(source, at.place.owner(), Units::SOLUTION))
    }

    /// `exact` or `average` of an integrand. At a point, a product of data is the product of their values.
    pub(super) fn varying_data(&mut self, integrand: &Value, at: &DataPoint, span: Span) -> Lowered<Value> {
        let varying = self.varying_part(span)?.clone();
        let Some(series) = self.as_polynomial(integrand).filter(|_| !integrand.is_scalar() || integrand.is_zero())
        else {
            let help = format!("write it as in `exact({})[i]`", varying.unknown);
            return refuse_with_help(span, "`exact` and `average` know the solution and the coefficients only", help);
        };
        let mut sum = Value::default();
        for (term, weight) in series.terms {
            let part = match &at.xi {
                Some(xi) => {
                    let scaled = (0..term.power).fold(weight, |weight, _| weight * xi);
                    let above = self.polynomial_data(&scaled.numerator(), &varying.symbols(), at, span)?;
                    let below = self.polynomial_data(&scaled.denominator(), &varying.symbols(), at, span)?;
                    let mut factors = vec![(false, self.divide(above, below, span)?, span)];
                    for factor in term.factors() {
                        let function = varying.index_of(&factor.of).unwrap_or(0);
                        factors.push((false, self.datum(function, factor.order(), 0, at, span)?, span));
                    }
                    self.product_of(factors, span)?
                }
                None => self.mean(&varying, &term, weight, at, span)?,
            };
            sum = sum.plus(false, part);
        }
        Ok(Value { units: data_units(integrand.units.length), ..sum })
    }

    /// A polynomial in the first few symbols of the values, at a point, by Horner's rule.
    fn polynomial_data(
        &mut self,
        function: &Fraction,
        symbols: &[Symbol],
        at: &DataPoint,
        span: Span,
    ) -> Lowered<Value> {
        let Some((&symbol, others)) = symbols.split_last() else { return Ok(Value::number(function.clone())) };
        let mut sum = Value::default();
        for coefficient in function.coefficients(symbol).unwrap_or_default().iter().rev() {
            if !sum.is_zero() {
                let datum = self.datum(others.len(), 0, 0, at, span)?;
                sum = self.product_of([(false, sum, span), (false, datum, span)], span)?;
            }
            sum = sum.plus(false, self.polynomial_data(coefficient, others, at, span)?);
        }
        Ok(sum)
    }

    /// The mean of a term that is linear in the solution and the coefficients together.
    fn mean(
        &mut self,
        varying: &Varying,
        term: &TaylorTerm,
        mut weight: Fraction,
        at: &DataPoint,
        span: Span,
    ) -> Lowered<Value> {
        if let Some(factor) = term.linear().filter(|_| !varying.holds_values(&weight)) {
            let function = varying.index_of(&factor.of).unwrap_or(0);
            return Ok(self.datum(function, factor.order(), term.power, at, span)?.scaled(&weight, Units::NONE));
        }
        if !term.factors().is_empty() {
            return Err(no_mean_of_products(span));
        }
        let mut sum = Value::default();
        for (function, symbol) in varying.symbols().into_iter().enumerate() {
            let slope = weight.derivative(symbol);
            if varying.holds_values(&slope) {
                return Err(no_mean_of_products(span));
            }
            if !slope.is_zero() {
                sum = sum.plus(false, self.datum(function, 0, term.power, at, span)?.scaled(&slope, Units::NONE));
                weight -= slope * Fraction::symbol(symbol);
            }
        }
        let moment = Fraction::ratio(term.power.is_multiple_of(2).into(), i64::from(term.power) + 1);
        Ok(sum.plus(false, Value::number(weight * moment)))
    }
}

fn no_mean_of_products(span: Span) -> LowerError {
    let help = "use point values, as in `exact(a*s)[i]`, or a quadrature rule of such values; \
                `stage_data = consistent` needs them too, since `s_t` is a product";
    Mistake::new(span, "`average` takes no product of the solution or the coefficients").help(help).into()
}
