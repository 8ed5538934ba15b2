//! The values of rewritten expressions that are rational numbers, whatever the cell and the free parameters.

use super::labels::{AxisLabel, LabelSum};
use super::scope::{ListScope, LocalMeaning};
use super::{Attempt, ListRewriter, Unfit};
use crate::algebra::{Rational, whole_in};
use crate::language::syntax::{Comparison, Expression, Form, Guard, Ranges, Reference, Relation};
use crate::language::{Mistake, Span, limits};
use crate::scheme::End;
use dashu_base::BitTest;

/// Larger numbers are left to evaluation, which has a budget for them.
const MOST_BITS: usize = 4096;

/// What a constant may read, beside numbers and the parameters that are fixed already.
#[derive(Clone, Copy)]
pub(super) struct Latitude {
    /// `last`, and `i` on a line for one label.
    labels: bool,
    /// Further parameters, which are then fixed.
    parameters: bool,
}

impl Latitude {
    /// For a number that takes the place of an expression.
    const VALUE: Self = Latitude { labels: false, parameters: false };
    /// For an index or a condition, which can be left to evaluation.
    pub const CHOICE: Self = Latitude { labels: true, parameters: false };
    /// For what cannot be left to it.
    pub const SIZE: Self = Latitude { labels: true, parameters: true };
}

impl ListRewriter<'_> {
    /// The value, if it can take the place of the expression.
    pub(super) fn rational(&mut self, expression: &Expression, scope: &ListScope) -> Option<Rational> {
        self.constant(expression, scope, Latitude::VALUE).ok()
    }

    /// Pays for the arithmetic that made a number.
    pub(super) fn afford(&mut self, number: Rational, span: Span) -> Attempt<Rational> {
        let bits = number.numerator().bit_len() + number.denominator().bit_len();
        self.spend(bits / 64, span)?;
        if bits > MOST_BITS { Err(Unfit::NotFixed(span)) } else { Ok(number) }
    }

    pub(super) fn constant(&mut self, part: &Expression, scope: &ListScope, latitude: Latitude) -> Attempt<Rational> {
        self.label_sum(part, scope, latitude)?.into_number(part.span)
    }

    /// A constant in which `last` may be added and subtracted. Nothing else can be done with it.
    pub(super) fn label_sum(&mut self, part: &Expression, scope: &ListScope, latitude: Latitude) -> Attempt<LabelSum> {
        let span = part.span;
        if let Form::Number(number) = &part.form {
            return Ok(number.clone().into());
        }
        self.nested(1, span, |this| match &part.form {
            Form::Sum(terms) => terms.iter().try_fold(LabelSum::from(Rational::ZERO), |sum, (subtract, term)| {
                let LabelSum { number, lasts } = sum.plus(*subtract, &this.label_sum(term, scope, latitude)?);
                Ok(LabelSum { number: this.afford(number, span)?, lasts })
            }),
            Form::Product(factors) => {
                let mut product = Rational::ONE;
                for (divides, factor) in factors {
                    let factor = this.constant(factor, scope, latitude)?;
                    if *divides && factor.is_zero() {
                        return Err(Unfit::NotFixed(span));
                    }
                    product = this.afford(if *divides { product / factor } else { product * factor }, span)?;
                }
                Ok(product.into())
            }
            Form::Power(base, exponent) => {
                let (base, exponent) =
                    (this.constant(base, scope, latitude)?, this.constant(exponent, scope, latitude)?);
                let lowest = if base.is_zero() { 0 } else { -limits::EXPONENT };
                let exponent = whole_in(&exponent, lowest..=limits::EXPONENT).ok_or(Unfit::NotFixed(span))?;
                let factor = if exponent < 0 { Rational::ONE / base } else { base };
                let power = (0..exponent.abs()).try_fold(Rational::ONE, |power, _| this.afford(power * &factor, span));
                power.map(LabelSum::from)
            }
            Form::Reference(reference) if reference.index.is_empty() => {
                this.named_constant(reference, span, scope, latitude)
            }
            _ => Err(Unfit::NotFixed(span)),
        })
    }

    fn named_constant(
        &mut self,
        call: &Reference,
        span: Span,
        scope: &ListScope,
        latitude: Latitude,
    ) -> Attempt<LabelSum> {
        let name = call.name.text.as_str();
        match scope.local(name) {
            None if scope.has_entry(name) => return Err(Unfit::NotFixed(span)),
            None => {}
            Some(_) if !call.arguments.is_empty() => return Err(Unfit::NotFixed(span)),
            Some(LocalMeaning::Fixed(value)) => return Ok(value.clone().into()),
            Some(LocalMeaning::Index(Some(label))) if latitude.labels => return Ok(label.value()),
            Some(LocalMeaning::Index(Some(_)) | LocalMeaning::Unresolved) => return Err(Unfit::NotFixed(span)),
            Some(_) => return Err(Unfit::NeedsValue(call.name.clone())),
        }
        if self.scalars.contains_key(name) {
            return self.defined_constant(call, span, scope, latitude);
        }
        if self.program.has_parameter(name) && call.arguments.is_empty() {
            return self.fixed_parameter(name, span, latitude).map(LabelSum::from);
        }
        if self.is_defined(name) {
            return Err(Unfit::NotFixed(span));
        }
        let number = match (name, &call.arguments[..]) {
            ("last", []) if latitude.labels => return Ok(AxisLabel { from: End::Right, offset: 0 }.value()),
            ("floor", [argument]) => Ok(self.constant(argument, scope, latitude)?.floor().into()),
            ("ceil", [argument]) => Ok(self.constant(argument, scope, latitude)?.ceil().into()),
            ("abs", [argument]) => self.constant(argument, scope, latitude).map(|value| (-&value).max(value)),
            ("min" | "max", [first, others @ ..]) if !others.is_empty() => {
                let choose = if name == "min" { Ord::min } else { Ord::max };
                let first = self.constant(first, scope, latitude)?;
                others.iter().try_fold(first, |best, other| Ok(choose(best, self.constant(other, scope, latitude)?)))
            }
            ("sum", [Expression { form: Form::Each(term, ranges), .. }]) => {
                self.constant_sum(term, ranges, scope, latitude)
            }
            _ => Err(Unfit::NotFixed(span)),
        };
        number.map(LabelSum::from)
    }

    fn defined_constant(
        &mut self,
        call: &Reference,
        span: Span,
        scope: &ListScope,
        mut latitude: Latitude,
    ) -> Attempt<LabelSum> {
        let (name, is_scalar) = (&call.name.text, call.arguments.is_empty());
        if let Some(number) = self.numbers.get(name).filter(|_| is_scalar) {
            return Ok(number.clone().into());
        }
        latitude.labels &= !is_scalar;
        let mut values = Vec::new();
        for argument in &call.arguments {
            // Evaluation can follow `last` into a function.
            let value = self.label_sum(argument, scope, latitude)?.into_number(span);
            values.push(value.map_err(|_| Unfit::NotFixed(span))?);
        }
        for line in self.scalars.get(name).cloned().unwrap_or_default().into_iter().rev() {
            let definition = &self.lines[line].definition;
            let (body, guard) = (definition.body.clone(), definition.guard.clone());
            if definition.formals.len() != values.len() {
                break;
            }
            let formals = definition.formals.iter().zip(&values);
            let locals = formals.map(|(formal, value)| (formal.text.clone(), LocalMeaning::Fixed(value.clone())));
            let inner = ListScope { locals: locals.collect(), ..ListScope::default() };
            self.spend(body.size() / 16, span)?;
            if guard.map_or(Ok(true), |guard| self.holds(&guard, &inner, latitude))? {
                let value = self.label_sum(&body, &inner, latitude)?;
                // A scalar has not read `last`.
                self.numbers.extend(is_scalar.then(|| (name.clone(), value.number.clone())));
                return Ok(value);
            }
        }
        Err(Unfit::NotFixed(span))
    }

    fn constant_sum(
        &mut self,
        term: &Expression,
        ranges: &Ranges,
        scope: &ListScope,
        latitude: Latitude,
    ) -> Attempt<Rational> {
        let mut sum = Rational::ZERO;
        for inner in self.each_value(&ranges.counters, scope, |this, end, outer| this.constant(end, outer, latitude))? {
            if ranges.guard.as_ref().map_or(Ok(true), |guard| self.holds(guard, &inner, latitude))? {
                sum += self.constant(term, &inner, latitude)?;
                sum = self.afford(sum, term.span)?;
            }
        }
        Ok(sum)
    }

    /// A parameter that a size depends on is no symbol any more: the result has a setting for it.
    fn fixed_parameter(&mut self, name: &str, span: Span, latitude: Latitude) -> Attempt<Rational> {
        if let Some(value) = self.fixed_parameters.get(name) {
            return Ok(value.clone());
        }
        // Analyses vary the built-in parameters without rewriting again.
        if !latitude.parameters || matches!(name, "lambda" | "mu" | "alpha") {
            return Err(Unfit::NotFixed(span));
        }
        let program = self.program;
        let set = program.settings.iter().rfind(|setting| setting.name.text == name);
        let declared = program.parameters.iter().rfind(|parameter| parameter.name.text == name);
        let written = &set.or(declared).ok_or(Unfit::NotFixed(span))?.value;
        let scope = ListScope::default().unshared();
        let value = self.number(written, &scope)?;
        let value = self.constant(&value, &scope, Latitude { labels: false, parameters: true })?;
        if !value.is_int() {
            let place = if written.span == Span::default() { span } else { written.span };
            let cause = format!("a size or a degree depends on `{name}`, so it is a whole number, and not {value}");
            return Err(Mistake::new(place, cause).into());
        }
        self.fixed_parameters.insert(name.to_owned(), value.clone());
        Ok(value)
    }

    /// The right side less the left one.
    pub(super) fn margin(&mut self, sides: &Comparison, scope: &ListScope, latitude: Latitude) -> Attempt<LabelSum> {
        let left = self.label_sum(&sides.left, scope, latitude)?;
        Ok(self.label_sum(&sides.right, scope, latitude)?.plus(true, &left))
    }

    /// Whether a condition holds. A part that is left open does not matter if another part settles the whole.
    pub(super) fn holds(&mut self, guard: &Guard, scope: &ListScope, latitude: Latitude) -> Attempt<bool> {
        let (parts, settles) = match guard {
            Guard::All(parts) => (parts, false),
            Guard::Any(parts) => (parts, true),
            Guard::Comparison(comparison) => {
                let margin = self.margin(comparison, scope, latitude)?.into_number(comparison.span)?;
                return Ok(match comparison.relation {
                    Relation::Less => margin > Rational::ZERO,
                    Relation::AtMost => margin >= Rational::ZERO,
                    Relation::Equal => margin.is_zero(),
                });
            }
        };
        let mut open = None;
        for part in parts {
            match self.holds(part, scope, latitude) {
                Ok(found) if found == settles => return Ok(settles),
                Ok(_) => {}
                Err(unfit) => open = open.or(Some(unfit)),
            }
        }
        open.map_or(Ok(!settles), Err)
    }
}
