//! Builds and changes syntax trees, for the rewriting into the core language.

use super::Span;
use super::syntax::{Defines, Definition, Expression, Form, Guard, Name, Ranges, Reference};
use crate::algebra::Rational;
use std::sync::Arc;

impl Expression {
    /// `name`, or `name[index]`.
    pub fn named(name: &str, index: &[Expression], span: Span) -> Expression {
        Expression::call(name, Vec::new(), index, span)
    }

    /// `name(arguments)[index]`.
    pub fn call(name: &str, arguments: Vec<Expression>, index: &[Expression], span: Span) -> Expression {
        let name = Name { text: name.to_owned(), span };
        Expression { form: Form::Reference(Reference { name, arguments, index: index.to_vec() }), span }
    }

    pub fn number(value: impl Into<Rational>, span: Span) -> Expression {
        Expression { form: Form::Number(value.into()), span }
    }

    /// Whether it is written as the number 0.
    pub fn is_zero(&self) -> bool {
        matches!(&self.form, Form::Number(number) if number.is_zero())
    }

    pub fn sum(terms: impl IntoIterator<Item = Expression>, span: Span) -> Expression {
        Expression { form: Form::Sum(terms.into_iter().map(|term| (false, term)).collect()), span }
    }

    pub fn product(factors: impl IntoIterator<Item = Expression>, span: Span) -> Expression {
        Expression { form: Form::Product(factors.into_iter().map(|factor| (false, factor)).collect()), span }
    }

    /// Calls `change` on all its parts and on itself, inner ones first. What `change` puts in is not visited.
    pub fn walk_mut(&mut self, change: &mut dyn FnMut(&mut Expression)) {
        match &mut self.form {
            Form::Number(_) => {}
            Form::Reference(reference) => {
                reference.arguments.iter_mut().chain(&mut reference.index).for_each(|part| part.walk_mut(change));
            }
            Form::Sum(parts) | Form::Product(parts) => parts.iter_mut().for_each(|(_, part)| part.walk_mut(change)),
            Form::Power(base, exponent) => [base, exponent].into_iter().for_each(|part| part.walk_mut(change)),
            Form::Named(_, value) => value.walk_mut(change),
            Form::List(items) => items.iter_mut().for_each(|item| item.walk_mut(change)),
            Form::Each(term, ranges) => {
                term.walk_mut(change);
                ranges.walk_mut(change);
            }
        }
        change(self);
    }
}

impl Guard {
    pub fn walk_mut(&mut self, change: &mut dyn FnMut(&mut Expression)) {
        match self {
            Guard::Comparison(comparison) => {
                comparison.left.walk_mut(change);
                comparison.right.walk_mut(change);
            }
            Guard::All(parts) | Guard::Any(parts) => parts.iter_mut().for_each(|part| part.walk_mut(change)),
        }
    }
}

impl Ranges {
    pub fn walk_mut(&mut self, change: &mut dyn FnMut(&mut Expression)) {
        for counter in &mut self.counters {
            counter.first.walk_mut(change);
            counter.last.walk_mut(change);
        }
        self.guard.iter_mut().for_each(|guard| guard.walk_mut(change));
    }
}

impl Definition {
    /// Calls `change` on each expression that its value depends on. An operator of a fit gets a fit of its own.
    pub fn walk_mut(&mut self, change: &mut dyn FnMut(&mut Expression)) {
        match &mut self.defines {
            Defines::Unknown(Some(left)) => left.walk_mut(change),
            Defines::Fitted(fit) => {
                let fit = Arc::make_mut(fit);
                fit.left.walk_mut(change);
                fit.ranges.walk_mut(change);
                fit.weight.iter_mut().for_each(|weight| weight.walk_mut(change));
            }
            _ => {}
        }
        self.body.walk_mut(change);
        self.guard.iter_mut().for_each(|guard| guard.walk_mut(change));
    }
}
