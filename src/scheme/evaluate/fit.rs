//! Least-squares fits.
//!
//! The equations are `A g = b`, with numbers in A and data in b. With the weights on the diagonal of W, the fit
//! solves `AᵀWA g = AᵀWb`. So unknown m is `(W A y)·b`, where `AᵀWA y` is the m-th unit vector.
//!
//! On the ramp A differs from cell to cell, so the equations go into the plan. A replay solves them by Gram-Schmidt,
//! which floats need for accuracy. In symbols the normal equations are faster.

use super::Lowering;
use super::agreement::TermsSoFar;
use super::arithmetic::RunningSum;
use crate::algebra::{Fraction, LinearSolution, Sign, solve_linear};
use crate::language::syntax::{Definition, Expression, Fit, Form};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::NO_NEGATIVE_WEIGHT;
use crate::scheme::parts::plan::Test;
use crate::scheme::parts::{Frame, IndexBinding, Place, Position, centre};
use crate::scheme::{Units, Value};

/// An expression's factor of each unknown, and last what is left.
type FitRow = Vec<Value>;

struct FitSystem {
    /// Each equation, with what is left of its condition.
    rows: Vec<(Test, FitRow)>,
    /// Of each equation; none if the fit has no `weight`.
    weights: Vec<Value>,
    /// Of each unknown; `None` if any would do.
    units: Vec<Option<Units>>,
}

impl<'p> Lowering<'p> {
    /// The unknown that this definition names.
    pub(super) fn fitted(&mut self, definition: &'p Definition, fit: &'p Fit, frame: Frame<'p>) -> Lowered<Value> {
        let unknowns: Vec<&str> = fit.unknowns.iter().map(|name| name.text.as_str()).collect();
        let wanted = unknowns.iter().position(|name| *name == definition.name.text).unwrap_or(0);
        let span = fit.left.span.to(definition.body.span);
        if !self.is_recording {
            let system = self.fit_equations(fit, &definition.body, &unknowns, frame)?;
            return self.solve_fit(system, wanted).map_or_else(|| self.too_few_equations(definition, frame, span), Ok);
        }
        let key = (std::ptr::from_ref(fit) as usize, frame.arguments, frame.cell);
        if !self.recorder.fits.contains_key(&key) {
            let system = self.fit_equations(fit, &definition.body, &unknowns, frame)?;
            let place = self.defined_place(definition, frame);
            let values = self.recorder.fit((place, &unknowns), (system.rows, &system.weights), &system.units, span)?;
            self.recorder.fits.insert(key, values);
        }
        Ok(self.recorder.fits[&key][wanted].clone())
    }

    /// The place that a line defines in this frame.
    fn defined_place(&self, definition: &Definition, frame: Frame<'p>) -> Place {
        let rule = self.rules.of(&definition.name.text).iter().find(|rule| std::ptr::eq(rule.definition, definition));
        match (rule, frame.cell) {
            (Some(rule), IndexBinding::Cell(cell)) => [0, 1].map(|axis| centre(cell.cell())[axis] + rule.shift[axis]),
            _ => [0, 0],
        }
    }

    fn fit_equations(
        &mut self,
        Fit { left, ranges, weight, .. }: &'p Fit,
        right: &'p Expression,
        unknowns: &[&str],
        frame: Frame<'p>,
    ) -> Lowered<FitSystem> {
        let (count, span) = (unknowns.len(), left.span.to(right.span));
        let (mut rows, mut columns) = (Vec::new(), vec![TermsSoFar::default(); count + 1]);
        let (frames, mut weights, mut earlier_weights) =
            (self.frames(ranges, frame)?, Vec::new(), TermsSoFar::default());
        self.pay_for_fit(frames.len(), count, span)?;
        for (test, frame) in frames {
            let row = self.row_sum([(false, left), (true, right)], span, unknowns, frame)?;
            if row[..count].iter().any(Value::holds_data) {
                let cause = "the factors of a fit's unknowns are made of geometry and parameters, never of data";
                return refuse(span, cause);
            }
            columns.iter_mut().zip(&row).try_for_each(|(column, entry)| self.agree(column, entry, span))?;
            rows.push((test, row));
            if let Some(weight) = weight {
                let value = self.fit_weight(weight, unknowns, frame)?;
                self.agree(&mut earlier_weights, &value, weight.span)?;
                weights.push(value);
            }
        }
        let units = |column: &TermsSoFar| Some(columns[count].known_units()?.times(column.known_units()?, -1));
        Ok(FitSystem { rows, weights, units: columns[..count].iter().map(units).collect() })
    }

    fn fit_weight(&mut self, weight: &'p Expression, unknowns: &[&str], frame: Frame<'p>) -> Lowered<Value> {
        let not_data = || refuse(weight.span, "a fit's weight is made of geometry and parameters, never of data");
        if weight.mentions(unknowns) {
            return not_data();
        }
        let value = self.evaluate(weight, frame)?;
        if value.holds_data() {
            return not_data();
        }
        // On the ramp a condition may still leave this equation out, so the sign is left to each cell.
        if self.is_recording {
            return Ok(value);
        }
        match self.parameters.sign(&value.constant) {
            Sign::Negative => refuse_with_help(weight.span, "this weight is negative", NO_NEGATIVE_WEIGHT),
            // A claim over ranges speaks of every value.
            Sign::NonPositive | Sign::Unknown if !self.parameters.ranges.is_empty() => {
                Err(self.open_sign(value.constant, weight.span))
            }
            _ => Ok(value),
        }
    }

    /// One unknown of a fit whose factors are all known; `None` if the equations do not determine all.
    fn solve_fit(&mut self, FitSystem { rows, weights, units }: FitSystem, wanted: usize) -> Option<Value> {
        let count = units.len();
        let weighted = |row: usize, entry: Fraction| match weights.get(row) {
            Some(weight) => entry * &weight.constant,
            None => entry,
        };
        let normal = (0..count).map(|k| {
            let column: Vec<Fraction> =
                rows.iter().enumerate().map(|(number, (_, row))| weighted(number, row[k].constant.clone())).collect();
            let overlap = |l: usize| Fraction::dot(column.iter().zip(rows.iter().map(|(_, row)| &row[l].constant)));
            let entries = (0..count).map(|l| (l, overlap(l)));
            (entries.filter(|(_, entry)| !entry.is_zero()).collect(), Fraction::integer((k == wanted).into()))
        });
        let y = match solve_linear(normal.collect(), count) {
            LinearSolution::Solved { particular, free, pivots, .. } if free.is_empty() => {
                let determinant = pivots.into_iter().fold(Fraction::one(), |product, pivot| product * pivot);
                self.parameters.note_divisor(&self.leading_coefficient(&determinant));
                particular
            }
            _ => return None,
        };
        let mut sum = Value::default();
        for (k, (_, mut row)) in rows.into_iter().enumerate() {
            let rest = row.pop().unwrap_or_default();
            let share = weighted(k, Fraction::dot(row.iter().map(|entry| &entry.constant).zip(&y)));
            sum = sum.plus(true, rest.scaled(&share, Units::NONE));
        }
        Some(Value { units: units[wanted].unwrap_or_default(), ..sum })
    }

    /// Counts the work on a fit before it is done.
    fn pay_for_fit(&mut self, equations: usize, unknowns: usize, span: Span) -> Lowered<()> {
        self.memory.evaluations += equations * unknowns * unknowns / 4;
        if self.memory.evaluations > limits::EVALUATIONS {
            let help = "take fewer equations, or fit fewer unknowns";
            return refuse_with_help(span, "with this fit the scheme is past the limit on expression growth", help);
        }
        Ok(())
    }

    fn too_few_equations<T>(&self, definition: &Definition, frame: Frame<'p>, span: Span) -> Lowered<T> {
        let cell = match frame.cell {
            IndexBinding::Cell(cell) if !Position::centre(cell).is_far() => {
                format!("cell {}", self.geometry.index_of(Position::centre(cell)))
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
        span: Span,
        unknowns: &[&str],
        frame: Frame<'p>,
    ) -> Lowered<FitRow> {
        let mut sums = vec![RunningSum::default(); unknowns.len() + 1];
        for (subtract, term) in terms {
            for (sum, entry) in sums.iter_mut().zip(self.row(term, unknowns, frame)?) {
                self.add_term(sum, subtract, entry, term.span)?;
            }
        }
        sums.into_iter().map(|sum| self.finish_sum(sum, span)).collect()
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
            Form::Sum(terms) => {
                self.row_sum(terms.iter().map(|(subtract, term)| (*subtract, term)), expression.span, unknowns, frame)
            }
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
        let others =
            others.into_iter().map(|(divides, factor)| Ok((*divides, self.evaluate(factor, frame)?, factor.span)));
        let others: Vec<_> = others.collect::<Lowered<_>>()?;
        for entry in row.iter_mut().filter(|entry| !entry.is_zero()) {
            let first = (false, std::mem::take(entry), linear.span);
            *entry = self.product_of([first].into_iter().chain(others.iter().cloned()), span)?;
        }
        Ok(row)
    }
}

fn not_linear<T>(span: Span) -> Lowered<T> {
    let help = "write each by its bare name, times a factor, as in `g*(x[i+k] - x[i])`";
    refuse_with_help(span, "the equations of a fit are linear in its unknowns", help)
}
