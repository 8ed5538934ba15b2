//! The names of varying coefficients, and whether a file's equation has any, or is nonlinear.

use super::syntax::{Comparison, Equality, Expression, Form, Setting};
use super::{SchemeProgram, split_derivative};

impl SchemeProgram {
    /// A line replaces an earlier one for the same name, in its place.
    pub(super) fn add_coefficient(&mut self, line: Setting) {
        match self.coefficients.iter_mut().find(|known| known.name.text == line.name.text) {
            Some(known) => *known = line,
            None => self.coefficients.push(line),
        }
    }

    /// The coefficient that a name such as `a` or `a_xx` speaks of, and its orders in x, y and t.
    pub fn coefficient(&self, name: &str) -> Option<(usize, [u32; 3])> {
        let position = |name: &str| self.coefficients.iter().position(|line| line.name.text == name);
        if let Some(index) = position(name) {
            return Some((index, [0; 3]));
        }
        let (stem, orders) = split_derivative(name).filter(|_| !self.coefficients.is_empty())?;
        Some((position(stem)?, orders)).filter(|_| !self.declares(name))
    }

    fn holds_unknown(&self, expression: &Expression) -> bool {
        let mut found = false;
        expression.references(&mut |read| {
            found |= self.derivative(&read.name.text).is_some() && !self.declares(&read.name.text);
        });
        found
    }

    /// Whether an assumption is about the solution or a coefficient, and not about parameters alone.
    pub fn bounds_values(&self, Comparison { left, right, .. }: &Comparison) -> bool {
        let mut found = false;
        for side in [left, right] {
            side.references(&mut |read| found |= self.coefficient(&read.name.text).is_some());
            found |= self.has_equation() && self.holds_unknown(side);
        }
        found
    }

    /// The first part of the equations that is not linear in the unknowns as it is written.
    pub fn nonlinear_term(&self) -> Option<&Expression> {
        let mut first = None;
        for side in self.equations.iter().flat_map(Equality::sides) {
            side.walk(&mut |part| {
                let is_nonlinear = match &part.form {
                    Form::Product(factors) => {
                        let holding = factors.iter().filter(|(_, factor)| self.holds_unknown(factor));
                        !matches!(holding.collect::<Vec<_>>()[..], [] | [(false, _)])
                    }
                    Form::Power(..) => self.holds_unknown(part),
                    Form::Reference(call) if call.differentiated().is_none() => {
                        call.arguments.iter().any(|argument| self.holds_unknown(argument))
                    }
                    _ => false,
                };
                first = first.or(is_nonlinear.then_some(part));
            });
        }
        first
    }

    /// Whether the values of the solution and of the coefficients are symbols in its exact results.
    pub fn is_varying(&self) -> bool {
        !self.coefficients.is_empty()
            || self.nonlinear_term().is_some()
            || self.assumptions.iter().any(|line| self.bounds_values(line))
    }
}
