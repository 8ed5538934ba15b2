//! Least-squares fits, solved exactly.
//!
//! The equations are `A g = b`, with numbers in A and data in b. The fit solves `AᵀA g = Aᵀb`. So unknown m is
//! `(A y)·b`, where `AᵀA y` is the m-th unit vector.

use super::Lowering;
use super::agreement::TermsSoFar;
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::language::syntax::{Definition, Expression, Fit, Form};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::{Frame, IndexBinding, centre, is_far};
use crate::scheme::{Units, Value};

/// An expression's factor of each unknown, and last what is left.
type FitRow = Vec<Value>;

impl<'p> Lowering<'p> {
    /// The unknown that this definition names.
    pub(super) fn fitted(&mut self, definition: &'p Definition, fit: &'p Fit, frame: Frame<'p>) -> Lowered<Value> {
        let unknowns: Vec<&str> = fit.unknowns.iter().map(|name| name.text.as_str()).collect();
        let (count, span) = (unknowns.len(), fit.left.span.to(definition.body.span));
        let own = unknowns.iter().position(|name| *name == definition.name.text).unwrap_or(0);
        let (mut rows, mut columns) = (Vec::new(), vec![TermsSoFar::default(); count + 1]);
        let frames = self.frames(&fit.ranges, frame)?;
        self.pay_for_fit(frames.len(), count, span)?;
        for frame in frames {
            let row = self.row_sum([(false, &fit.left), (true, &definition.body)], &unknowns, frame)?;
            if !row[..count].iter().all(Value::is_scalar) {
                let cause = "the factors of a fit's unknowns are made of geometry and parameters, never of data";
                return refuse(span, cause);
            }
            columns.iter_mut().zip(&row).try_for_each(|(column, entry)| self.agree(column, entry, span))?;
            rows.push(row);
        }
        let column = |k: usize| rows.iter().map(move |row| &row[k].constant);
        let normal = (0..count).map(|k| {
            let entries = (0..count).map(|l| (l, Fraction::dot(column(k).zip(column(l)))));
            (entries.filter(|(_, entry)| !entry.is_zero()).collect(), Fraction::integer((k == own).into()))
        });
        let y = match solve_linear(normal.collect(), count) {
            LinearSolution::Solved { particular, free, pivots, .. } if free.is_empty() => {
                let determinant = pivots.into_iter().fold(Fraction::one(), |product, pivot| product * pivot);
                self.parameters.note_divisor(&determinant);
                particular
            }
            _ => return self.too_few_equations(definition, frame, span),
        };
        let mut sum = Value::default();
        for mut row in rows {
            let rest = row.pop().unwrap_or_default();
            sum = sum
                .plus(true, rest.scaled(&Fraction::dot(row.iter().map(|entry| &entry.constant).zip(&y)), Units::NONE));
        }
        Ok(Value { units: columns[count].units().times(columns[own].units(), -1), ..sum })
    }

    /// Counts the work on a fit before it is done.
    pub(in crate::scheme) fn pay_for_fit(&mut self, equations: usize, unknowns: usize, span: Span) -> Lowered<()> {
        self.memory.evaluations += equations * unknowns * unknowns / 4;
        if self.memory.evaluations > limits::EVALUATIONS {
            let help = "take fewer equations, or fit fewer unknowns";
            return refuse_with_help(span, "with this fit the scheme is past the limit on expression growth", help);
        }
        Ok(())
    }

    fn too_few_equations<T>(&self, definition: &Definition, frame: Frame<'p>, span: Span) -> Lowered<T> {
        let cell = match frame.cell {
            IndexBinding::Cell(cell) if !is_far(centre(cell)) => {
                format!("cell {}", self.geometry.index_of(centre(cell)))
            }
            _ => "a regular cell".into(),
        };
        let cause =
            format!("on {cell} this fit has too few independent equations to determine `{}`", definition.name.text);
        refuse_with_help(span, cause, "widen its ranges, fit fewer unknowns, or give that cell a line of its own")
    }

    fn row_sum(
        &mut self,
        terms: impl IntoIterator<Item = (bool, &'p Expression)>,
        unknowns: &[&str],
        frame: Frame<'p>,
    ) -> Lowered<FitRow> {
        let mut sum = vec![(Value::default(), TermsSoFar::default()); unknowns.len() + 1];
        for (subtract, term) in terms {
            for ((sum, earlier), value) in sum.iter_mut().zip(self.row(term, unknowns, frame)?) {
                self.seek_units(sum, &value, term.span)?;
                self.agree(earlier, &value, term.span)?;
                *sum = std::mem::take(sum).plus(subtract, value);
            }
        }
        Ok(sum.into_iter().map(|(sum, earlier)| Value { units: earlier.units(), ..sum }).collect())
    }

    /// Takes apart an expression that is linear in the unknowns.
    fn row(&mut self, expression: &'p Expression, unknowns: &[&str], frame: Frame<'p>) -> Lowered<FitRow> {
        let mut row = vec![Value::default(); unknowns.len()];
        if !expression.mentions(unknowns) {
            row.push(self.evaluate(expression, frame)?);
            return Ok(row);
        }
        if let Some(k) = unknowns.iter().position(|name| expression.word() == Some(name)) {
            row[k] = Value::number(Fraction::one());
            row.push(Value::default());
            return Ok(row);
        }
        self.memory.depth += 1;
        let row = match &expression.form {
            Form::Sum(terms) => self.row_sum(terms.iter().map(|(subtract, term)| (*subtract, term)), unknowns, frame),
            Form::Product(factors) => self.row_product(factors, expression.span, unknowns, frame),
            _ => not_linear(expression.span),
        };
        self.memory.depth -= 1;
        row
    }

    fn row_product(
        &mut self,
        factors: &'p [(bool, Expression)],
        span: Span,
        unknowns: &[&str],
        frame: Frame<'p>,
    ) -> Lowered<FitRow> {
        let (linear, others): (Vec<_>, Vec<_>) = factors.iter().partition(|(_, factor)| factor.mentions(unknowns));
        let [(false, linear)] = linear[..] else { return not_linear(span) };
        let mut row = self.row(linear, unknowns, frame)?;
        for (divides, factor) in others {
            let value = self.evaluate(factor, frame)?;
            for entry in row.iter_mut().filter(|entry| !entry.is_zero()) {
                let (so_far, value) = (std::mem::take(entry), value.clone());
                *entry = if *divides {
                    self.divide(so_far, value, factor.span)
                } else {
                    self.multiply(so_far, value, factor.span)
                }?;
            }
        }
        Ok(row)
    }
}

pub(in crate::scheme) fn not_linear<T>(span: Span) -> Lowered<T> {
    let help = "write each by its bare name, times a factor, as in `g*(x[i+k] - x[i])`";
    refuse_with_help(span, "the equations of a fit are linear in its unknowns", help)
}
