//! The values of rewritten expressions that are rational numbers, whatever the cell and the free parameters.

use super::scope::{ListScope, LocalMeaning};
use super::{Attempt, ListRewriter, Unfit};
use crate::algebra::{Rational, whole_in};
use crate::language::syntax::{Expression, Form, Guard, Ranges, Reference, Relation};
use crate::language::{Mistake, Span, limits};
use dashu_base::BitTest;

/// Larger numbers are left to evaluation, which has a budget for them.
const MOST_BITS: usize = 4096;
/// Where an entry is chosen, `last` counts as this label, which lies far beyond all that count from the left.
pub(super) const LAST: i32 = 1 << 20;

/// What a constant may read, beside numbers and the parameters that are fixed already.
#[derive(Clone, Copy)]
pub(super) struct Latitude {
    /// `last` as a large label, and `i` on a line for one label.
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
        let span = part.span;
        if let Form::Number(number) = &part.form {
            return Ok(number.clone());
        }
        self.nested(1, span, |this| match &part.form {
            Form::Sum(terms) => terms.iter().try_fold(Rational::ZERO, |sum, (subtract, term)| {
                let term = this.constant(term, scope, latitude)?;
                this.afford(if *subtract { sum - term } else { sum + term }, span)
            }),
            Form::Product(factors) => factors.iter().try_fold(Rational::ONE, |product, (divides, factor)| {
                let factor = this.constant(factor, scope, latitude)?;
                if *divides && factor.is_zero() {
                    return Err(Unfit::NotFixed(span));
                }
                this.afford(if *divides { product / factor } else { product * factor }, span)
            }),
            Form::Power(base, exponent) => {
                let (base, exponent) =
                    (this.constant(base, scope, latitude)?, this.constant(exponent, scope, latitude)?);
                let lowest = if base.is_zero() { 0 } else { -limits::EXPONENT };
                let exponent = whole_in(&exponent, lowest..=limits::EXPONENT).ok_or(Unfit::NotFixed(span))?;
                let factor = if exponent < 0 { Rational::ONE / base } else { base };
                (0..exponent.abs()).try_fold(Rational::ONE, |power, _| this.afford(power * &factor, span))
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
    ) -> Attempt<Rational> {
        let name = call.name.text.as_str();
        match scope.local(name) {
            None => {}
            Some(_) if !call.arguments.is_empty() => return Err(Unfit::NotFixed(span)),
            Some(LocalMeaning::Fixed(value)) => return Ok(value.clone()),
            Some(LocalMeaning::Index(Some(label))) if latitude.labels => return Ok((*label).into()),
            Some(LocalMeaning::Index(Some(_)) | LocalMeaning::Unresolved) => return Err(Unfit::NotFixed(span)),
            Some(_) => return Err(Unfit::NeedsValue(call.name.clone())),
        }
        if self.scalars.contains_key(name) {
            return self.defined_constant(call, span, scope, latitude);
        }
        if self.program.has_parameter(name) && call.arguments.is_empty() {
            return self.fixed_parameter(name, span, latitude);
        }
        if self.is_defined(name) {
            return Err(Unfit::NotFixed(span));
        }
        // How `last` rounds depends on the mesh.
        let unlabelled = Latitude { labels: false, ..latitude };
        match (name, &call.arguments[..]) {
            ("last", []) if latitude.labels => Ok(LAST.into()),
            ("floor", [argument]) => Ok(self.constant(argument, scope, unlabelled)?.floor().into()),
            ("ceil", [argument]) => Ok(self.constant(argument, scope, unlabelled)?.ceil().into()),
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
        }
    }

    fn defined_constant(
        &mut self,
        call: &Reference,
        span: Span,
        scope: &ListScope,
        mut latitude: Latitude,
    ) -> Attempt<Rational> {
        let (name, is_scalar) = (&call.name.text, call.arguments.is_empty());
        if let Some(number) = self.numbers.get(name).filter(|_| is_scalar) {
            return Ok(number.clone());
        }
        latitude.labels &= !is_scalar;
        let values = call.arguments.iter().map(|argument| self.constant(argument, scope, latitude));
        let values = values.collect::<Attempt<Vec<_>>>()?;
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
                let value = self.constant(&body, &inner, latitude)?;
                self.numbers.extend(is_scalar.then(|| (name.clone(), value.clone())));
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

    /// Whether a condition holds. A part that is left open does not matter if another part settles the whole.
    pub(super) fn holds(&mut self, guard: &Guard, scope: &ListScope, latitude: Latitude) -> Attempt<bool> {
        let (parts, settles) = match guard {
            Guard::All(parts) => (parts, false),
            Guard::Any(parts) => (parts, true),
            Guard::Comparison(comparison) => {
                let left = self.constant(&comparison.left, scope, latitude)?;
                let right = self.constant(&comparison.right, scope, latitude)?;
                return Ok(match comparison.relation {
                    Relation::Less => left < right,
                    Relation::AtMost => left <= right,
                    Relation::Equal => left == right,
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
