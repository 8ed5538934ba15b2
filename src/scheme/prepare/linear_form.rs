//! Reads an `equation` or a `boundary` line as a linear form in the unknowns and their derivatives.

use crate::algebra::Fraction;
use crate::language::Span;
use crate::language::syntax::{Equality, Expression, Form};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::NO_DEPTH;
use crate::scheme::parts::{Frame, depends_on_position};
use crate::scheme::{Lowering, Units, Value};

/// A multiple of a derivative, or a constant.
pub(super) struct FormTerm {
    pub unknown: Option<usize>,
    /// In x, y and t.
    pub orders: [u32; 3],
    pub coefficient: Fraction,
    pub span: Span,
}

fn scale(terms: &mut [FormTerm], factor: &Fraction) {
    terms.iter_mut().for_each(|term| term.coefficient = &term.coefficient * factor);
}

impl<'p> Lowering<'p> {
    /// The terms of `left − right`. Each derivative occurs once, and no coefficient is zero.
    pub(super) fn linear_form(&mut self, Equality { left, right, .. }: &'p Equality) -> Lowered<Vec<FormTerm>> {
        let (mut terms, mut right) = (self.form_terms(left)?, self.form_terms(right)?);
        scale(&mut right, &Fraction::integer(-1));
        terms.extend(right);
        let mut sums: Vec<FormTerm> = Vec::new();
        for term in terms {
            match sums.iter_mut().find(|sum| (sum.unknown, sum.orders) == (term.unknown, term.orders)) {
                Some(sum) => sum.coefficient += term.coefficient,
                None => sums.push(term),
            }
        }
        sums.retain(|sum| !sum.coefficient.is_zero());
        Ok(sums)
    }

    /// The unknown and the orders of a name such as `p_x`, unless the file has given it another meaning.
    pub fn derivative_named(&self, name: &str) -> Option<(usize, [u32; 3])> {
        self.program.derivative(name).filter(|_| !self.program.declares(name))
    }

    fn holds_unknown(&self, expression: &Expression) -> bool {
        let mut found = false;
        expression.references(&mut |read| {
            found |= read.differentiated().is_some() || self.derivative_named(&read.name.text).is_some();
        });
        found
    }

    fn coefficient(&mut self, expression: &'p Expression) -> Lowered<Fraction> {
        let value = self.evaluate(expression, Frame::default())?;
        if !value.is_scalar() {
            let help = "it is about the true solution, whose unknowns have small letters and no index";
            return refuse_with_help(expression.span, "this line cannot read the scheme's values", help);
        }
        if !value.has_units(Units::NONE) || value.holds(depends_on_position) {
            return refuse_with_help(expression.span, "the equation cannot depend on the mesh", NO_DEPTH);
        }
        Ok(value.constant)
    }

    fn form_terms(&mut self, expression: &'p Expression) -> Lowered<Vec<FormTerm>> {
        let span = expression.span;
        if !self.holds_unknown(expression) {
            return Ok(vec![FormTerm {
                unknown: None,
                orders: [0; 3],
                coefficient: self.coefficient(expression)?,
                span,
            }]);
        }
        let nonlinear =
            || refuse_with_help(span, "this condition is not linear", "write it as in `boundary v = 0 at -1/2`");
        match &expression.form {
            Form::Sum(parts) => {
                let mut terms = Vec::new();
                for (subtract, part) in parts {
                    let mut part = self.form_terms(part)?;
                    scale(&mut part, &Fraction::integer(if *subtract { -1 } else { 1 }));
                    terms.extend(part);
                }
                Ok(terms)
            }
            Form::Product(factors) => {
                let (varying, constant): (Vec<_>, Vec<_>) =
                    factors.iter().partition(|(_, part)| self.holds_unknown(part));
                let [(false, operand)] = varying[..] else { return nonlinear() };
                let mut terms = self.form_terms(operand)?;
                for (divides, factor) in constant {
                    let mut number = Value::number(self.coefficient(factor)?);
                    if *divides {
                        number = self.divide(Value::number(Fraction::one()), number, factor.span)?;
                    }
                    scale(&mut terms, &number.constant);
                }
                Ok(terms)
            }
            Form::Reference(reference) => {
                if let Some((unknown, orders)) = self.derivative_named(&reference.name.text) {
                    if !reference.arguments.is_empty() || !reference.index.is_empty() {
                        let cause = "here an unknown takes no index or argument";
                        return refuse_with_help(span, cause, format!("write `{}`", reference.name.text));
                    }
                    return Ok(vec![FormTerm { unknown: Some(unknown), orders, coefficient: Fraction::one(), span }]);
                }
                let Some((operand, orders)) = reference.differentiated() else {
                    return refuse(
                        span,
                        "a function of the unknowns is not supported here; if it is linear, write it out",
                    );
                };
                let mut terms = self.form_terms(operand)?;
                terms.retain(|term| term.unknown.is_some());
                for term in &mut terms {
                    (term.orders, term.span) = ([0, 1, 2].map(|axis| term.orders[axis] + orders[axis]), span);
                }
                Ok(terms)
            }
            _ => nonlinear(),
        }
    }
}
