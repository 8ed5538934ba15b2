//! `transpose`, `diag`, `identity`, `inverse`, `legendre`, and powers of a matrix.

use super::entries::{ListEntries, ListShape, too_long};
use super::scope::ListScope;
use super::{Attempt, ListRewriter, Unfit};
use crate::algebra::{Rational, whole_in};
use crate::language::syntax::{Expression, Form, Reference};
use crate::language::{Mistake, Span, limits};

fn matrix(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> Expression) -> ListEntries {
    let items = (0..rows * columns).map(|k| entry(k / columns, k % columns)).collect();
    ListEntries { shape: ListShape::Matrix(rows, columns), items }
}

fn diagonal(entries: &[Expression], span: Span) -> ListEntries {
    matrix(entries.len(), entries.len(), |k, l| if k == l { entries[k].clone() } else { Expression::number(0, span) })
}

fn identity(size: usize, span: Span) -> ListEntries {
    diagonal(&vec![Expression::number(1, span); size], span)
}

fn square_size(matrix: &ListEntries, span: Span, what: &str) -> Result<usize, Mistake> {
    let help = match matrix.shape {
        ListShape::Matrix(rows, columns) if rows == columns => return Ok(rows),
        ListShape::Matrix(..) => "give it as many rows as columns",
        ListShape::List(_) => "`diag(w)` is the matrix with the list `w` on its diagonal",
        ListShape::Number => "write `1/a` for a number",
    };
    Err(Mistake::new(span, format!("this is {}, and only a square matrix has {what}", matrix.shape)).help(help))
}

/// The coefficients of a Legendre polynomial, by Bonnet's recursion (n + 1) Pₙ₊₁ = (2n + 1) x Pₙ − n Pₙ₋₁.
fn legendre_coefficients(degree: usize) -> Vec<Rational> {
    let (mut before, mut current) = (Vec::new(), vec![Rational::ONE]);
    for n in 0..degree {
        let mut next = vec![Rational::ZERO];
        next.extend(current.iter().map(|coefficient| coefficient * Rational::from(2 * n + 1)));
        next.iter_mut().zip(&before).for_each(|(sum, coefficient)| *sum -= coefficient * Rational::from(n));
        next.iter_mut().for_each(|sum| *sum /= Rational::from(n + 1));
        before = std::mem::replace(&mut current, next);
    }
    current
}

impl ListRewriter<'_> {
    /// A call of one of [`crate::language::LIST_FUNCTIONS`], without its index.
    pub(super) fn list_function(&mut self, call: &Reference, span: Span, scope: &ListScope) -> Attempt<ListEntries> {
        let name = call.name.text.as_str();
        let argument = match (name, &call.arguments[..]) {
            ("legendre", [degree, point]) => return self.legendre(degree, point, span, scope),
            (_, [argument]) if name != "legendre" => argument,
            _ => {
                let (count, example) = match name {
                    "legendre" => ("two arguments", "2, xi"),
                    "identity" => ("one argument", "3"),
                    "diag" => ("one argument", "[1, 3, 5]"),
                    _ => ("one argument", "A"),
                };
                let mistake = Mistake::new(span, format!("`{name}` takes {count}"));
                return Err(mistake.help(format!("write it as in `{name}({example})`")).into());
            }
        };
        if name == "identity" {
            let size = self.size(argument, scope)?;
            return match whole_in(&size, 1..=usize::MAX) {
                Some(size) if size <= limits::LIST_LENGTH => {
                    self.spend(size * size, span).map(|()| identity(size, span))
                }
                Some(_) => Err(too_long(argument.span).into()),
                None => Err(Mistake::new(argument.span, format!("a size is a whole number from 1, not {size}")).into()),
            };
        }
        let operand = self.expand(argument, scope)?;
        match (name, operand.shape) {
            ("inverse", _) => self.inverse(operand, argument.span, scope),
            ("transpose", ListShape::Matrix(rows, columns)) => {
                Ok(matrix(columns, rows, |k, l| operand.items[l * columns + k].clone()))
            }
            // A list is a row or a column, as its product needs.
            ("transpose", _) => Ok(operand),
            (_, ListShape::List(length)) => self.spend(length * length, span).map(|()| diagonal(&operand.items, span)),
            (_, shape) => Err(Mistake::new(argument.span, format!("`diag` takes a list, and this is {shape}"))
                .help("write it as in `diag([1, 3, 5])`")
                .into()),
        }
    }

    fn legendre(
        &mut self,
        degree: &Expression,
        at: &Expression,
        span: Span,
        scope: &ListScope,
    ) -> Attempt<ListEntries> {
        let (value, limit) = (self.size(degree, scope)?, limits::EXPANSION_DEPTH as usize);
        let Some(degree) = whole_in(&value, 0..=limit) else {
            let cause = format!("a degree is a whole number from 0 to the limit of {limit}, and this is {value}");
            return Err(Mistake::new(degree.span, cause).help("the degree comes first: `legendre(2, xi)`").into());
        };
        self.spend(degree * degree, span)?;
        let (coefficients, points) = (legendre_coefficients(degree), self.expand(at, scope)?);
        let mut values = Vec::new();
        for point in points.items {
            let (point, mut terms) = (self.shared(point, scope), Vec::new());
            for (exponent, coefficient) in coefficients.iter().enumerate().rev().step_by(2) {
                let power = match exponent {
                    0 => Expression::number(1, span),
                    1 => point.clone(),
                    _ => {
                        let exponent = Expression::number(exponent, span);
                        Expression { form: Form::Power(Box::new(point.clone()), Box::new(exponent)), span }
                    }
                };
                let coefficient = Expression::number(coefficient.clone(), span);
                terms.push((false, self.entry_product(&[(false, &coefficient), (false, &power)], span)?));
            }
            values.push(self.entry_sum(terms, span, scope));
        }
        Ok(ListEntries { shape: points.shape, items: values })
    }

    pub(super) fn matrix_power(
        &mut self,
        (base, place): (ListEntries, Span),
        exponent: &Expression,
        span: Span,
        scope: &ListScope,
    ) -> Attempt<ListEntries> {
        let (size, limit) = (square_size(&base, place, "powers")?, limits::EXPONENT);
        let Some(exponent) = whole_in(&self.size(exponent, scope)?, -limit..=limit) else {
            let cause = format!("an exponent is a whole number, up to the limit of {limit}");
            return Err(Mistake::new(exponent.span, cause).into());
        };
        let base = if exponent < 0 { self.inverse(base, place, scope)? } else { self.folded(base, scope) };
        let (base, mut power) = (self.shared_entries(base, scope), identity(size, span));
        for _ in 0..exponent.abs() {
            power = self.matrix_product(power, base.clone(), span, place, scope)?;
        }
        Ok(power)
    }

    fn inverse(&mut self, operand: ListEntries, span: Span, scope: &ListScope) -> Attempt<ListEntries> {
        let size = square_size(&operand, span, "an inverse")?;
        let operand = self.folded(operand, scope);
        let rational =
            |entry: &Expression| if let Form::Number(value) = &entry.form { Some(value.clone()) } else { None };
        if let Some(numbers) = operand.items.iter().map(rational).collect::<Option<Vec<_>>>() {
            return self.eliminate(&numbers, size, span).map_err(|unfit| match unfit {
                Unfit::NotFixed(_) => {
                    Mistake::new(span, "the numbers in this inverse are past the limit on size").into()
                }
                other => other,
            });
        }
        let is_diagonal = operand.items.iter().enumerate().all(|(k, entry)| entry.is_zero() != (k % (size + 1) == 0));
        if is_diagonal {
            let inverses =
                operand.items.iter().step_by(size + 1).map(|entry| self.entry_product(&[(true, entry)], span));
            return Ok(diagonal(&inverses.collect::<Attempt<Vec<_>>>()?, span));
        }
        if size > limits::SYMBOLIC_INVERSE {
            let limit = limits::SYMBOLIC_INVERSE;
            let cause =
                format!("this is past the limit of {limit} rows on an inverse whose entries are not all rational");
            return Err(Mistake::new(span, cause).help("have it solved for: `implicit Y[i]: M*Y[i] = R[i]`").into());
        }
        self.adjugate_over_determinant(operand, size, span, scope)
    }

    /// Gauss-Jordan elimination.
    fn eliminate(&mut self, numbers: &[Rational], size: usize, span: Span) -> Attempt<ListEntries> {
        let with_unit_row = |(k, row): (usize, &[Rational])| {
            row.iter().cloned().chain((0..size).map(|l| Rational::from(u8::from(k == l)))).collect()
        };
        let mut rows: Vec<Vec<Rational>> = numbers.chunks(size).enumerate().map(with_unit_row).collect();
        for column in 0..size {
            let Some(found) = (column..size).find(|&row| !rows[row][column].is_zero()) else {
                let help = match column {
                    0 => "its column 0 is zero".to_owned(),
                    _ => format!("its column {column}, counted from 0, is a combination of those before it"),
                };
                return Err(Mistake::new(span, "this matrix is singular, so it has no inverse").help(help).into());
            };
            rows.swap(column, found);
            let pivot: Vec<Rational> = rows[column].iter().map(|entry| entry / &rows[column][column]).collect();
            for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
                let factor = row[column].clone();
                self.spend(size, span)?;
                for (entry, above) in row.iter_mut().zip(&pivot) {
                    *entry = self.afford(&*entry - &factor * above, span)?;
                }
            }
            rows[column] = pivot;
        }
        Ok(matrix(size, size, |k, l| Expression::number(rows[k][size + l].clone(), span)))
    }

    /// The recursion of Faddeev and LeVerrier: from N₁ = I, take cₖ = tr(A Nₖ)/k and Nₖ₊₁ = A Nₖ − cₖ I.
    /// Then A⁻¹ = Nₙ/cₙ, where cₙ is the determinant up to its sign. It divides by nothing else, so the result has
    /// a value wherever the matrix is regular. Elimination would need pivots that are known not to be zero.
    fn adjugate_over_determinant(
        &mut self,
        operand: ListEntries,
        size: usize,
        span: Span,
        scope: &ListScope,
    ) -> Attempt<ListEntries> {
        let (operand, mut adjugate) = (self.shared_entries(operand, scope), identity(size, span));
        let mut coefficient = Expression::number(1, span);
        for k in 1..=size {
            adjugate = self.shared_entries(adjugate, scope);
            let product = self.matrix_product(operand.clone(), adjugate.clone(), span, span, scope)?;
            let mut product = self.shared_entries(product, scope);
            let terms = product.items.iter().step_by(size + 1).map(|entry| (false, entry.clone())).collect();
            let trace = self.entry_sum(terms, span, scope);
            coefficient = self.entry_product(&[(false, &trace), (true, &Expression::number(k, span))], span)?;
            coefficient = self.shared(coefficient, scope);
            if k < size {
                for entry in product.items.iter_mut().step_by(size + 1) {
                    let terms = vec![(false, entry.clone()), (true, self.copy(&coefficient)?)];
                    *entry = self.entry_sum(terms, span, scope);
                }
                adjugate = product;
            }
        }
        coefficient.span = span;
        let items =
            adjugate.items.iter().map(|entry| self.entry_product(&[(false, entry), (true, &coefficient)], span));
        Ok(ListEntries { shape: adjugate.shape, items: items.collect::<Attempt<_>>()? })
    }
}
