//! The equations of a least-squares fit, taken apart into the factors of its unknowns.

use super::units::Dimension;
use super::{PlannedTerm, Planner};
use crate::algebra::Fraction;
use crate::language::Span;
use crate::language::syntax::{Definition, Expression, Fit, Form};
use crate::scheme::Units;
use crate::scheme::error::{Lowered, refuse};
use crate::scheme::evaluate::fit::not_linear;
use crate::scheme::parts::{Frame, Place};
use crate::scheme::ramp::plan::{FitEquation, LeastSquares, Node, Operation};

/// An expression's factor of each unknown, and last what is left.
type PlannedFitRow = Vec<PlannedTerm>;

impl<'p> Planner<'_, 'p> {
    /// The unknown that this definition names.
    pub(super) fn fitted(
        &mut self,
        definition: &'p Definition,
        fit: &'p Fit,
        frame: Frame<'p>,
        place: Place,
    ) -> Lowered<PlannedTerm> {
        let own = fit.unknowns.iter().position(|name| name.text == definition.name.text).unwrap_or(0);
        let key = (std::ptr::from_ref(fit) as usize, frame.arguments, place);
        if !self.fits.contains_key(&key) {
            let unknowns = self.fit(fit, &definition.body, frame, place)?;
            self.fits.insert(key, unknowns);
        }
        Ok(self.fits[&key][own])
    }

    fn fit(
        &mut self,
        fit: &'p Fit,
        right: &'p Expression,
        frame: Frame<'p>,
        place: Place,
    ) -> Lowered<Vec<PlannedTerm>> {
        let unknowns: Vec<&str> = fit.unknowns.iter().map(|name| name.text.as_str()).collect();
        let (count, span) = (unknowns.len(), fit.left.span.to(right.span));
        let (mut equations, mut columns, mut holds_data) = (Vec::new(), vec![None; count + 1], false);
        let frames = self.lowering.all_frames(&fit.ranges, frame)?;
        self.lowering.pay_for_fit(frames.len(), count, span)?;
        for frame in frames {
            let test = self.test(fit.ranges.guard.as_ref(), frame)?;
            if test.settled() == Some(false) {
                continue;
            }
            let row = self.row_sum([(false, &fit.left), (true, right)], &unknowns, frame)?;
            if row[..count].iter().any(|factor| self.node(*factor).holds_data) {
                return refuse(
                    span,
                    "the factors of a fit's unknowns are made of geometry and parameters, never of data",
                );
            }
            columns.iter_mut().zip(&row).try_for_each(|(column, entry)| self.agree(column, *entry, span))?;
            holds_data |= self.node(row[count]).holds_data;
            equations.push(FitEquation {
                test,
                factors: row[..count].iter().map(|factor| factor.id).collect(),
                rest: row[count].id,
            });
        }
        let (index, names) = (self.plan.fits.len(), unknowns.iter().map(|name| (*name).to_owned()).collect());
        self.plan.fits.push(LeastSquares { place, names, equations });
        let unknown = |k: usize| {
            let units = columns[count].zip(columns[k]).map(|(rest, own): (Dimension, _)| rest.times(own, -1));
            self.add_node(
                Node { operation: Operation::Fitted(index, k), holds_data, is_everywhere: false, span },
                units,
            )
        };
        Ok((0..count).map(unknown).collect())
    }

    fn row_sum(
        &mut self,
        terms: impl IntoIterator<Item = (bool, &'p Expression)>,
        unknowns: &[&str],
        frame: Frame<'p>,
    ) -> Lowered<PlannedFitRow> {
        let mut columns = vec![Vec::new(); unknowns.len() + 1];
        for (subtract, term) in terms {
            let row = self.row(term, unknowns, frame)?;
            columns.iter_mut().zip(row).for_each(|(column, entry)| column.push((subtract, entry, term.span)));
        }
        let sum = |column: Vec<(bool, PlannedTerm, Span)>| {
            let span = column[0].2.to(column[column.len() - 1].2);
            self.sum(column, span)
        };
        columns.into_iter().map(sum).collect()
    }

    /// Takes apart an expression that is linear in the unknowns.
    fn row(&mut self, expression: &'p Expression, unknowns: &[&str], frame: Frame<'p>) -> Lowered<PlannedFitRow> {
        let span = expression.span;
        let mut row = vec![self.zero(span); unknowns.len() + 1];
        match (&expression.form, unknowns.iter().position(|name| expression.word() == Some(name))) {
            (_, Some(k)) => row[k] = self.constant(Fraction::one(), Units::NONE, span),
            _ if !expression.mentions(unknowns) => row[unknowns.len()] = self.term(expression, frame)?,
            (Form::Sum(terms), _) => {
                row = self.row_sum(terms.iter().map(|(minus, term)| (*minus, term)), unknowns, frame)?
            }
            (Form::Product(factors), _) => {
                let (linear, others): (Vec<_>, Vec<_>) = factors.iter().partition(|(_, own)| own.mentions(unknowns));
                let [(false, linear)] = linear[..] else { return not_linear(span) };
                let others = others.into_iter().map(|(divides, factor)| Ok((*divides, self.term(factor, frame)?)));
                let others: Vec<_> = others.collect::<Lowered<_>>()?;
                row = self.row(linear, unknowns, frame)?;
                for entry in &mut row {
                    if !self.is_zero(*entry) {
                        *entry = self.product(&[&[(false, *entry)], &others[..]].concat(), span)?;
                    }
                }
            }
            _ => return not_linear(span),
        }
        Ok(row)
    }
}
