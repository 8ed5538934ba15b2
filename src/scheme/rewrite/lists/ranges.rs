//! Lists by a rule, and sums.

use super::constants::Latitude;
use super::entries::{ListEntries, ListShape, too_long};
use super::scope::{ListScope, LocalMeaning};
use super::{Attempt, ListRewriter, Unfit};
use crate::algebra::{Rational, whole_in};
use crate::language::syntax::{Counter, Expression, Form, Guard, Ranges};
use crate::language::{Mistake, Span, limits};

fn sum_over(term: Expression, ranges: Ranges, index: &[Expression], span: Span) -> Expression {
    let each = Expression { form: Form::Each(Box::new(term), Box::new(ranges)), span };
    Expression::call("sum", vec![each], index, span)
}

impl ListRewriter<'_> {
    /// A scope for each value of the counters. `value` works out the end of a range.
    pub(super) fn each_value(
        &mut self,
        counters: &[Counter],
        scope: &ListScope,
        value: impl Fn(&mut Self, &Expression, &ListScope) -> Attempt<Rational>,
    ) -> Attempt<Vec<ListScope>> {
        let mut scopes = vec![scope.clone()];
        for Counter { name, first, last } in counters {
            if let Some(LocalMeaning::Index(_) | LocalMeaning::Counter) = scope.local(&name.text) {
                let cause = format!("`{}` is an index or a counter here already", name.text);
                return Err(Mistake::new(name.span, cause).help("count with another name").into());
            }
            let mut next = Vec::new();
            for outer in &scopes {
                let mut end = |end: &Expression| {
                    let limit = limits::LABEL;
                    let cause = || format!("a range ends at a fixed whole number, up to the limit of {limit}");
                    let whole = whole_in(&value(self, end, outer)?, -limit..=limit);
                    whole.ok_or_else(|| Unfit::from(Mistake::new(end.span, cause())))
                };
                let values = end(first)?..=end(last)?;
                self.spend(values.clone().count(), name.span)?;
                if next.len() + values.clone().count() > limits::TERMS {
                    let cause = format!("this is past the limit of {} terms", limits::TERMS);
                    return Err(Mistake::new(name.span.to(last.span), cause).into());
                }
                next.extend(values.map(|value| outer.with(&name.text, LocalMeaning::Fixed(value.into()))));
            }
            scopes = next;
        }
        Ok(scopes)
    }

    /// `[a, b, c]`, where an item with `for` stands for several.
    pub(super) fn literal(&mut self, items: &[Expression], span: Span, scope: &ListScope) -> Attempt<ListEntries> {
        let mut parts = Vec::new();
        for item in items {
            let Form::Each(term, ranges) = &item.form else {
                parts.push((self.expand(item, scope)?, item.span));
                continue;
            };
            for inner in self.each_value(&ranges.counters, scope, Self::size)? {
                let guard = self.guard(ranges.guard.as_ref(), &inner)?;
                if guard.map_or(Ok(true), |guard| self.holds(&guard, &inner, Latitude::SIZE))? {
                    parts.push((self.expand(term, &inner)?, term.span));
                }
                if parts.len() > limits::LIST_LENGTH {
                    return Err(too_long(span).into());
                }
            }
        }
        Ok(ListEntries::of_parts(parts, span)?)
    }

    /// `sum(term for ranges)[index]`. It stays a sum, unless an entry needs the value of a counter.
    pub(super) fn series(
        &mut self,
        (term, ranges): (&Expression, &Ranges),
        index: &[Expression],
        span: Span,
        scope: &ListScope,
    ) -> Attempt<ListEntries> {
        let counts = |name: &str| ranges.counters.iter().any(|counter| counter.name.text == name);
        let mut meaning = LocalMeaning::Counter;
        loop {
            let kept = self.kept_ranges(ranges, scope, &meaning);
            match kept.and_then(|(ranges, inner)| Ok((self.expand(term, &inner)?, ranges))) {
                Err(Unfit::NeedsValue(name)) if counts(&name.text) => {}
                Err(unfit) => return Err(unfit),
                Ok((entries, ranges)) => {
                    let is_list = entries.shape != ListShape::Number;
                    let summed = |entry| sum_over(entry, ranges.clone(), index, span);
                    let mut size = 0;
                    ranges.walk(&mut |_| size += 1);
                    self.spend(size * entries.items.len(), span)?;
                    return Ok(entries.map(|entry| if is_list && entry.is_zero() { entry } else { summed(entry) }));
                }
            }
            match self.each_value(&ranges.counters, scope, Self::size) {
                Err(Unfit::NotFixed(_)) if matches!(meaning, LocalMeaning::Counter) => {
                    meaning = LocalMeaning::Unresolved
                }
                Err(unfit) => return Err(unfit),
                Ok(scopes) => {
                    let sum = self.term_by_term(term, ranges.guard.as_ref(), &scopes, span, scope)?;
                    return Ok(self.placed(sum, index, span));
                }
            }
        }
    }

    /// Ranges that are left to evaluation, and the scope inside them.
    pub(super) fn kept_ranges(
        &mut self,
        ranges: &Ranges,
        scope: &ListScope,
        meaning: &LocalMeaning,
    ) -> Attempt<(Ranges, ListScope)> {
        let (mut counters, mut inner) = (Vec::new(), scope.clone());
        for Counter { name, first, last } in &ranges.counters {
            let (first, last) = (self.number(first, &inner.unshared())?, self.number(last, &inner.unshared())?);
            counters.push(Counter { name: name.clone(), first, last });
            inner = inner.with(&name.text, meaning.clone());
        }
        Ok((Ranges { counters, guard: self.guard(ranges.guard.as_ref(), &inner)? }, inner))
    }

    fn term_by_term(
        &mut self,
        term: &Expression,
        guard: Option<&Guard>,
        scopes: &[ListScope],
        span: Span,
        outer: &ListScope,
    ) -> Attempt<ListEntries> {
        let mut terms = Vec::new();
        for scope in scopes {
            let guard = self.guard(guard, scope)?;
            let entries = match self.is_met(guard.as_ref(), scope) {
                Some(false) => continue,
                Some(true) => self.expand(term, scope)?,
                None => self.expand(term, scope)?.map(|entry| self.single_term(entry, guard.clone(), &[], span)),
            };
            terms.push((false, entries, term.span));
        }
        self.add(terms, span, outer)
    }

    /// A sum of one term, which is how the core language gives an expression a condition or an index.
    fn single_term(&mut self, term: Expression, guard: Option<Guard>, index: &[Expression], span: Span) -> Expression {
        let zero = Expression::number(0, span);
        let counter = Counter { name: self.made_up_name("once", span), first: zero.clone(), last: zero };
        sum_over(term, Ranges { counters: vec![counter], guard }, index, span)
    }

    /// With the fields that lack an index read at this one, if there is one.
    pub(super) fn placed(&mut self, entries: ListEntries, index: &[Expression], span: Span) -> ListEntries {
        if index.is_empty() {
            return entries;
        }
        entries.map(|entry| if entry.is_zero() { entry } else { self.single_term(entry, None, index, span) })
    }
}
