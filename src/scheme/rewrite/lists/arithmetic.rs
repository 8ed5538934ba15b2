//! Sums and products of lists and matrices.

use super::entries::{ListEntries, ListShape};
use super::scope::ListScope;
use super::{Attempt, ListRewriter};
use crate::algebra::Rational;
use crate::language::syntax::{Expression, Form};
use crate::language::{Mistake, Span};

/// A term with whether it is subtracted, or a factor with whether it divides, and its place in the text.
pub(super) type ListOperand = (bool, ListEntries, Span);

/// The operands as they are, if none is a list.
fn all_numbers(operands: &mut Vec<ListOperand>) -> Option<Vec<(bool, Expression)>> {
    if operands.iter().any(|(_, operand, _)| operand.shape != ListShape::Number) {
        return None;
    }
    Some(operands.drain(..).map(|(inverse, mut operand, _)| (inverse, operand.items.remove(0))).collect())
}

/// Takes the minus sign off a term that starts with a negative number.
fn take_sign(term: &mut Expression) -> bool {
    match &mut term.form {
        Form::Number(number) if *number < Rational::ZERO => *number = -&*number,
        Form::Product(factors) => {
            if factors[0].0 || !take_sign(&mut factors[0].1) {
                return false;
            }
            if matches!(&factors[..], [(_, Expression { form: Form::Number(one), .. }), (false, _), ..] if one.is_one())
            {
                factors.remove(0);
            }
            if let [(false, _)] = factors[..] {
                *term = factors.remove(0).1;
            }
        }
        _ => return false,
    }
    true
}

impl ListRewriter<'_> {
    /// With numbers in the place of the rational entries.
    pub(super) fn folded(&mut self, entries: ListEntries, scope: &ListScope) -> ListEntries {
        entries.map(|entry| {
            self.rational(&entry, scope).map(|value| Expression::number(value, entry.span)).unwrap_or(entry)
        })
    }

    /// One entry of a sum, without its zeros.
    pub(super) fn entry_sum(&mut self, terms: Vec<(bool, Expression)>, span: Span, scope: &ListScope) -> Expression {
        let mut kept = Vec::with_capacity(terms.len());
        for (subtract, mut term) in terms.into_iter().filter(|(_, term)| !term.is_zero()) {
            kept.push((subtract != take_sign(&mut term), term));
        }
        if let [(false, _)] = kept[..] {
            return kept.remove(0).1;
        }
        let sum = Expression { form: Form::Sum(kept), span };
        self.rational(&sum, scope).map_or(sum, |value| Expression::number(value, span))
    }

    /// One entry of a product, with its numbers gathered in front. The factors are folded already.
    pub(super) fn entry_product(&mut self, factors: &[(bool, &Expression)], span: Span) -> Attempt<Expression> {
        self.spend(1, span)?;
        let (mut number, mut others) = (Rational::ONE, Vec::new());
        for &(divides, factor) in factors {
            let next = match &factor.form {
                Form::Number(value) if !divides => self.afford(&number * value, span).ok(),
                Form::Number(value) if !value.is_zero() => self.afford(&number / value, span).ok(),
                _ => None,
            };
            match next {
                Some(next) => number = next,
                None => others.push((divides, factor)),
            }
        }
        if others.is_empty() || (number.is_zero() && !others.iter().any(|(_, factor)| factor.is_zero())) {
            return Ok(Expression::number(number, span));
        }
        let mut kept = Vec::with_capacity(others.len() + 1);
        if !number.is_one() || others[0].0 {
            kept.push((false, Expression::number(number, span)));
        }
        for (divides, factor) in others {
            kept.push((divides, self.copy(factor)?));
        }
        Ok(if kept.len() == 1 { kept.remove(0).1 } else { Expression { form: Form::Product(kept), span } })
    }

    pub(super) fn add(&mut self, mut terms: Vec<ListOperand>, span: Span, scope: &ListScope) -> Attempt<ListEntries> {
        if terms.is_empty() {
            return Ok(Expression::number(0, span).into());
        }
        if let Some(terms) = all_numbers(&mut terms) {
            if !scope.has_values() {
                return Ok(Expression { form: Form::Sum(terms), span }.into());
            }
            return Ok(self.entry_sum(terms, span, scope).into());
        }
        terms.retain(|(_, term, _)| !term.is_plain_zero());
        let shape = terms[0].1.shape;
        let mut columns = vec![Vec::new(); shape.count()];
        for (subtract, term, place) in terms {
            if term.shape != shape {
                return Err(cannot_add(shape, term.shape, place).into());
            }
            self.spend(shape.count(), place)?;
            columns.iter_mut().zip(term.items).for_each(|(column, entry)| column.push((subtract, entry)));
        }
        Ok(ListEntries { shape, items: columns.into_iter().map(|terms| self.entry_sum(terms, span, scope)).collect() })
    }

    /// Lists and matrices multiply from left to right, and then the numbers scale the result.
    pub(super) fn multiply(
        &mut self,
        mut factors: Vec<ListOperand>,
        span: Span,
        scope: &ListScope,
    ) -> Attempt<ListEntries> {
        if let Some(factors) = all_numbers(&mut factors) {
            // A zero would hide a division that evaluation refuses.
            let divides = |(divides, factor): &(bool, Expression)| *divides && !matches!(factor.form, Form::Number(_));
            if !scope.has_values() || factors.iter().any(divides) {
                return Ok(Expression { form: Form::Product(factors), span }.into());
            }
            let factors: Vec<_> = factors.iter().map(|(divides, factor)| (*divides, factor)).collect();
            return Ok(self.entry_product(&factors, span)?.into());
        }
        let (mut numbers, mut product, mut lists_before) = (Vec::new(), None::<ListEntries>, 0);
        for (divides, factor, place) in factors {
            let mut factor = self.folded(factor, scope);
            if factor.shape == ListShape::Number {
                numbers.push((divides, factor.items.remove(0)));
                continue;
            }
            if divides {
                let help = match factor.shape {
                    ListShape::Matrix(..) => "multiply by its inverse, as in `inverse(M)*R[i]`",
                    _ => "to divide entry by entry, write `inverse(diag(w))*U[i]`",
                };
                return Err(Mistake::new(place, format!("this is {}, and only a number divides", factor.shape))
                    .help(help)
                    .into());
            }
            product = Some(match product {
                Some(left) if left.shape != ListShape::Number => {
                    self.matrix_product(left, factor, span, place, scope)?
                }
                dot_product => {
                    numbers.extend(dot_product.map(|mut number| (false, number.items.remove(0))));
                    lists_before = numbers.len();
                    factor
                }
            });
        }
        let product = product.unwrap_or_else(|| Expression::number(1, span).into());
        if product.items.len() > 1 {
            numbers = numbers.into_iter().map(|(divides, number)| (divides, self.shared(number, scope))).collect();
        }
        let mut items = Vec::with_capacity(product.items.len());
        for entry in &product.items {
            let mut factors: Vec<_> = numbers.iter().map(|(divides, number)| (*divides, number)).collect();
            factors.insert(lists_before, (false, entry));
            items.push(self.entry_product(&factors, span)?);
        }
        Ok(ListEntries { shape: product.shape, items })
    }

    /// A list is a row on the left, and a column on the right. `place` is that of the right factor.
    pub(super) fn matrix_product(
        &mut self,
        mut left: ListEntries,
        mut right: ListEntries,
        span: Span,
        place: Span,
        scope: &ListScope,
    ) -> Attempt<ListEntries> {
        use ListShape::{List, Matrix, Number};
        let (rows, inner, columns, shape) = match (left.shape, right.shape) {
            (List(n), List(m)) if n == m => (1, n, 1, Number),
            (Matrix(rows, n), List(m)) if n == m => (rows, n, 1, List(rows)),
            (List(n), Matrix(m, columns)) if n == m => (1, n, columns, List(columns)),
            (Matrix(rows, n), Matrix(m, columns)) if n == m => (rows, n, columns, Matrix(rows, columns)),
            (left, right) => return Err(cannot_multiply(left, right, place).into()),
        };
        if columns > 1 {
            left = self.shared_entries(left, scope);
        }
        if rows > 1 {
            right = self.shared_entries(right, scope);
        }
        let mut items = Vec::with_capacity(rows * columns);
        for (row, column) in (0..rows * columns).map(|k| (k / columns, k % columns)) {
            let mut terms = Vec::new();
            for k in 0..inner {
                let factors = [(false, &left.items[row * inner + k]), (false, &right.items[k * columns + column])];
                terms.push((false, self.entry_product(&factors, span)?));
            }
            items.push(self.entry_sum(terms, span, scope));
        }
        Ok(ListEntries { shape, items })
    }
}

pub(super) fn cannot_add(first: ListShape, other: ListShape, span: Span) -> Mistake {
    let help = match (first, other) {
        (ListShape::Number, ListShape::List(1)) | (ListShape::List(1), ListShape::Number) => {
            "square brackets make a list; terms are grouped by `(` and `)`".to_owned()
        }
        (ListShape::Number, ListShape::Matrix(n, m)) | (ListShape::Matrix(n, m), ListShape::Number) if n == m => {
            format!("multiply the number by `identity({n})`")
        }
        (ListShape::Number, _) | (_, ListShape::Number) => {
            "multiply the number by a list, as in `c*[1, 1]`, or take one entry, as in `U(0)[i]`".to_owned()
        }
        _ => "give both the same size; a part of a list is `[w(k) for k in 0..1]`".to_owned(),
    };
    Mistake::new(span, format!("sizes do not fit: this is {other}, and it is added to {first}")).help(help)
}

fn cannot_multiply(left: ListShape, right: ListShape, span: Span) -> Mistake {
    let help = match (left, right) {
        (ListShape::List(_), ListShape::List(_)) => "a dot product takes two lists of the same length",
        (ListShape::Matrix(n, _), ListShape::List(m) | ListShape::Matrix(m, _)) if n == m => {
            "`transpose(...)` of the left factor would fit"
        }
        _ => "a row of the left factor must be as long as a column of the right one",
    };
    Mistake::new(span, format!("sizes do not fit: {left} is multiplied by this, which is {right}")).help(help)
}
