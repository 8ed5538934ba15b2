//! The sides of a claim, where the equation is nonlinear or varying.

use super::claimed::TermLimits;
use crate::algebra::Fraction;
use crate::language::Span;
use crate::scheme::error::{Lowered, refuse};
use crate::scheme::parts::depends_on_position;
use crate::scheme::{Derivative, Expansion, Limiter, Lowering, Source, TaylorTerm, Units, Value, Varying};

impl Lowering<'_> {
    /// The series of a term on the right, without what the remainder hides.
    pub(super) fn claimed_products(&self, value: Value, limits: TermLimits, span: Span) -> Lowered<Expansion> {
        let value = Value { units: Units { solution: limits.units.solution, ..value.units }, ..value };
        let value = if self.has_width_in_weights() { value.with_length(limits.units.length) } else { value };
        let polynomial = self.as_polynomial(&value).filter(|sum| sum.terms.keys().all(|term| term.power == 0));
        let Some(polynomial) = polynomial.filter(|_| !value.holds(depends_on_position)) else {
            return refuse(
                span,
                "each term on the right of a claim is made of the solution, the coefficients and their derivatives",
            );
        };
        let series =
            limits.series(&value, polynomial.terms.iter().map(|(term, weight)| (term.clone(), weight)), span)?;
        Ok(match self.varying.as_ref().filter(|varying| varying.is_constant()) {
            Some(varying) => varying.with_plain_solution(series),
            None => series,
        })
    }

    /// What the indices of [`Source::Limited`] stand for so far. Earlier levels and stages have no final numbers yet,
    /// so a term that reads one has no arguments here.
    pub fn nonlinear_terms(&self) -> Vec<Limiter> {
        let is_known =
            |source| !matches!(source, Source::Value(component, _) if component.0 >= self.components.states.len());
        let known = |limiter: &Limiter| {
            let mut taps = limiter.arguments.iter().flat_map(|argument| &argument.terms);
            let arguments =
                if taps.all(|(tap, _)| is_known(tap.source)) { limiter.arguments.clone() } else { Vec::new() };
            Limiter { function: limiter.function, arguments }
        };
        self.inputs.limiters.iter().filter(|_| self.varying.is_some()).map(known).collect()
    }
}

impl Varying {
    /// With a multiple of the value `s` written as a term with the factor `s`, which is how a linear series has it.
    fn with_plain_solution(&self, series: Expansion) -> Expansion {
        let rewritten = |(term, coefficient): (TaylorTerm, Fraction)| {
            let slope = coefficient.checked_div(&Fraction::symbol(self.solution())).unwrap_or_default();
            if !term.factors().is_empty() || self.holds_values(&slope) {
                return (term, coefficient);
            }
            (TaylorTerm::new(term.power, vec![Derivative { of: self.unknown.clone(), orders: [0, 0] }]), slope)
        };
        series.terms.into_iter().map(rewritten).collect()
    }

    /// The reverse: each factor without a derivative goes into the coefficient.
    pub fn with_values_as_symbols(&self, series: Expansion) -> Expansion {
        let rewritten = |(term, coefficient): (TaylorTerm, Fraction)| match term.linear() {
            Some(factor) if factor.order() == 0 => {
                (TaylorTerm::new(term.power, Vec::new()), coefficient * Fraction::symbol(self.solution()))
            }
            _ => (term, coefficient),
        };
        series.terms.into_iter().map(rewritten).collect()
    }
}
