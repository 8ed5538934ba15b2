//! Rewrites one expression. What holds no list comes back as it is.

use super::arithmetic::ListOperand;
use super::constants::Latitude;
use super::entries::{ListEntries, ListShape};
use super::scope::ListScope;
use super::{Attempt, ListRewriter};
use crate::algebra::Rational;
use crate::language::Mistake;
use crate::language::syntax::{Comparison, Condition, Expression, Form, Guard};

impl ListRewriter<'_> {
    pub(super) fn expand(&mut self, expression: &Expression, scope: &ListScope) -> Attempt<ListEntries> {
        let span = expression.span;
        self.nested(2, span, |this| match &expression.form {
            Form::Number(_) => Ok(expression.clone().into()),
            Form::Reference(reference) => this.reference(reference, span, scope),
            Form::Sum(terms) => this.operands(terms, scope).and_then(|terms| this.add(terms, span, scope)),
            Form::Product(factors) => {
                this.operands(factors, scope).and_then(|factors| this.multiply(factors, span, scope))
            }
            Form::List(items) => this.literal(items, span, scope),
            Form::Power(base, exponent) => {
                let mut entries = this.expand(base, scope)?;
                if entries.shape != ListShape::Number {
                    return this.matrix_power((entries, base.span), exponent, span, scope);
                }
                let form = Form::Power(Box::new(entries.items.remove(0)), Box::new(this.number(exponent, scope)?));
                Ok(Expression { form, span }.into())
            }
            Form::Named(name, value) => {
                let entries = this.expand(value, scope)?;
                Ok(entries.map(|value| Expression { form: Form::Named(name.clone(), Box::new(value)), span }))
            }
            Form::Each(..) => Err(Mistake::new(span, "only `sum` takes an argument with `for`")
                .help("a list by a rule has square brackets: `[k^2 for k in 0..3]`")
                .into()),
        })
    }

    fn operands(&mut self, parts: &[(bool, Expression)], scope: &ListScope) -> Attempt<Vec<ListOperand>> {
        parts.iter().map(|(inverse, part)| Ok((*inverse, self.expand(part, scope)?, part.span))).collect()
    }

    /// An expression that is no list.
    pub(super) fn number(&mut self, expression: &Expression, scope: &ListScope) -> Attempt<Expression> {
        Ok(self.expand(expression, scope)?.into_number(expression.span)?)
    }

    /// The parts of an index.
    pub(super) fn index(&mut self, index: &[Expression], scope: &ListScope) -> Attempt<Vec<Expression>> {
        index.iter().map(|part| self.number(part, &scope.unshared())).collect()
    }

    /// The value of what a size or a degree depends on.
    pub(super) fn size(&mut self, expression: &Expression, scope: &ListScope) -> Attempt<Rational> {
        let number = self.number(expression, &scope.unshared())?;
        self.constant(&number, scope, Latitude::SIZE)
    }

    pub(super) fn comparison(&mut self, comparison: &Comparison, scope: &ListScope) -> Attempt<Comparison> {
        let scope = scope.unshared();
        let (left, right) = (self.number(&comparison.left, &scope)?, self.number(&comparison.right, &scope)?);
        Ok(Comparison { left, right, relation: comparison.relation, span: comparison.span })
    }

    pub(super) fn condition(&mut self, condition: Option<&Condition>, scope: &ListScope) -> Attempt<Option<Condition>> {
        let Some(Condition { comparisons, span }) = condition else { return Ok(None) };
        let comparisons = comparisons.iter().map(|comparison| self.comparison(comparison, scope));
        Ok(Some(Condition { comparisons: comparisons.collect::<Attempt<_>>()?, span: *span }))
    }

    pub(super) fn guard(&mut self, guard: Option<&Guard>, scope: &ListScope) -> Attempt<Option<Guard>> {
        guard.map(|guard| self.guard_part(guard, scope)).transpose()
    }

    fn guard_part(&mut self, guard: &Guard, scope: &ListScope) -> Attempt<Guard> {
        let mut each = |parts: &[Guard]| parts.iter().map(|part| self.guard_part(part, scope)).collect::<Attempt<_>>();
        match guard {
            Guard::All(parts) => each(parts).map(Guard::All),
            Guard::Any(parts) => each(parts).map(Guard::Any),
            Guard::Comparison(comparison) => Ok(Guard::Comparison(Box::new(self.comparison(comparison, scope)?))),
        }
    }

    /// Whether a rewritten condition holds, if that is known before evaluation.
    pub(super) fn is_met(&mut self, guard: Option<&Guard>, scope: &ListScope) -> Option<bool> {
        guard.map_or(Some(true), |guard| self.holds(guard, scope, Latitude::CHOICE).ok())
    }
}
