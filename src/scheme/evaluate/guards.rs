//! Conditions after `where`, and sums over ranges.

use super::Lowering;
use super::agreement::TermsSoFar;
use super::arithmetic::RunningSum;
use crate::algebra::Sign;
use crate::language::syntax::{Comparison, Counter, Expression, Form, Guard, Ranges, Reference, Relation};
use crate::language::{Span, limits};
use crate::scheme::error::{LowerError, Lowered, refuse, refuse_with_help};
use crate::scheme::parts::plan::{Operation, Test};
use crate::scheme::parts::{Frame, Guarded};
use crate::scheme::{Pattern, Value};

impl Relation {
    /// Whether `lower` stands in this relation to `upper`, if the sign of `upper - lower` tells.
    pub(in crate::scheme) fn holds_for(self, sign: Sign) -> Option<bool> {
        match (sign, self) {
            (Sign::Positive, _) => Some(self != Relation::Equal),
            (Sign::Zero, _) => Some(self != Relation::Less),
            (Sign::Negative, _) | (Sign::NonPositive, Relation::Less) => Some(false),
            (Sign::NonNegative, Relation::AtMost) => Some(true),
            _ => None,
        }
    }
}

impl<'p> Lowering<'p> {
    /// Evaluates something that chooses what else is read. If it tells cells apart, they may read differently.
    fn choosing<T>(&mut self, frame: Frame<'p>, choose: impl FnOnce(&mut Self) -> T) -> T {
        let (choice, mut footprint) = self.traced(choose);
        for pattern in footprint.along.iter_mut().filter(|pattern| **pattern != Pattern::Repeats) {
            *pattern = Pattern::ReadsVary;
        }
        self.memory.footprint.add(footprint.within(frame.has_ends));
        choice
    }

    /// Whether a condition holds, if there is one. The answer is settled, unless a plan is being recorded.
    pub(in crate::scheme) fn test(&mut self, guard: Option<&'p Guard>, frame: Frame<'p>) -> Lowered<Test> {
        guard.map_or(Ok(Test::ALWAYS), |guard| self.choosing(frame, |lowering| lowering.holds(guard, frame)))
    }

    /// A part that is left open does not matter if another part settles the whole.
    fn holds(&mut self, guard: &'p Guard, frame: Frame<'p>) -> Lowered<Test> {
        let (parts, settles) = match guard {
            Guard::Comparison(comparison) => return self.compare(comparison, frame),
            Guard::All(parts) => (parts, false),
            Guard::Any(parts) => (parts, true),
        };
        let (mut deferred, mut open_sign) = (Vec::new(), None);
        for part in parts {
            // Brackets nest without an expression between them, and each level takes room on the stack.
            self.memory.depth += 1;
            let found = self.holds(part, frame);
            self.memory.depth -= 1;
            match found {
                Ok(test) if test.settled() == Some(settles) => return Ok(test),
                Ok(test) if test.settled().is_none() => deferred.push(test),
                Ok(_) => {}
                Err(error @ LowerError::OpenSign(..)) => drop(open_sign.get_or_insert(error)),
                Err(error) => return Err(error),
            }
        }
        open_sign.map_or(Ok(if settles { Test::Any(deferred) } else { Test::All(deferred) }), Err)
    }

    fn compare(&mut self, comparison: &'p Comparison, frame: Frame<'p>) -> Lowered<Test> {
        let Comparison { left, relation, right, span } = comparison;
        let mut sides = [self.evaluate(left, frame)?, self.evaluate(right, frame)?];
        self.align(&mut sides);
        let [lower, upper] = sides;
        if lower.holds_data() || upper.holds_data() {
            let help = if self.is_recording {
                "on the ramp a scheme is linear in its data"
            } else {
                "`min`, `max` and `minmod` choose by data"
            };
            return refuse_with_help(*span, "a condition compares geometry and parameters, never data", help);
        }
        self.agree(&mut TermsSoFar::of(&lower), &upper, right.span)?;
        if lower.is_scalar() && upper.is_scalar() {
            let difference = &upper.constant - &lower.constant;
            self.check_no_width(&difference, *span)?;
            match relation.holds_for(self.parameters.sign(&difference)) {
                Some(holds) => return Ok(Test::known(holds)),
                // An open sign counts only on a cell that needs it.
                None if self.is_recording => {}
                None => return Err(self.open_sign(difference, *span)),
            }
        }
        let (lower, upper) = (self.recorder.node(&lower, left.span)?, self.recorder.node(&upper, right.span)?);
        Ok(Test::Compare(lower.id, *relation, upper.id, *span))
    }

    /// The first of these values whose condition holds. They stand in the file in the opposite order.
    pub(in crate::scheme) fn choice(&mut self, mut lines: Vec<Guarded>, span: Span) -> Lowered<Value> {
        if let [(test, only, _)] = &mut lines[..]
            && test.settled() == Some(true)
        {
            return Ok(std::mem::take(only));
        }
        // Their units agree as those of a sum's terms do.
        let mut sum = RunningSum::default();
        lines.iter().rev().try_for_each(|(_, value, span)| self.add_term(&mut sum, false, value.clone(), *span))?;
        self.recorder.apply_guarded(Operation::Choice, lines, sum.terms.units(), span)
    }

    /// A frame for each value of the counters that the condition does not rule out, with what is left of it.
    pub(super) fn frames(&mut self, ranges: &'p Ranges, frame: Frame<'p>) -> Lowered<Vec<(Test, Frame<'p>)>> {
        let mut frames = Vec::new();
        for frame in self.all_frames(ranges, frame)? {
            let test = self.test(ranges.guard.as_ref(), frame)?;
            if test.settled() != Some(false) {
                frames.push((test, frame));
            }
        }
        Ok(frames)
    }

    /// A frame for each value of the counters. A later range may use an earlier counter.
    fn all_frames(&mut self, ranges: &'p Ranges, frame: Frame<'p>) -> Lowered<Vec<Frame<'p>>> {
        let mut frames = vec![frame];
        for Counter { name, first, last } in &ranges.counters {
            let mut next = Vec::new();
            for outer in frames {
                let is_index = frame.variables[..self.geometry.dimension].contains(&name.text.as_str());
                if is_index || self.memory.counter(&name.text, outer).is_some() {
                    let cause = format!("`{}` is an index or a counter here already", name.text);
                    return refuse_with_help(
                        name.span,
                        cause,
                        "count with another name, as in `sum(S[i+k] for k in -1..1)`",
                    );
                }
                let values = self.end(first, outer)?..=self.end(last, outer)?;
                self.memory.evaluations += values.clone().count();
                if next.len() + values.clone().count() > limits::TERMS {
                    return refuse(
                        name.span.to(last.span),
                        format!("this is past the limit of {} terms", limits::TERMS),
                    );
                }
                next.extend(values.map(|value| self.memory.bind(&name.text, value, outer)));
            }
            frames = next;
        }
        Ok(frames)
    }

    fn end(&mut self, end: &'p Expression, frame: Frame<'p>) -> Lowered<i32> {
        let (number, limit) = (self.choosing(frame, |lowering| lowering.pure_number(end, frame))?, limits::LABEL);
        number.whole_in(-limit..=limit).map_or_else(
            || refuse(end.span, format!("a range ends at a fixed whole number, up to the limit of {limit}")),
            Ok,
        )
    }

    /// `sum(term for k in a..b where guard)`. With no terms it is zero.
    pub(super) fn series(&mut self, reference: &'p Reference, span: Span, mut frame: Frame<'p>) -> Lowered<Value> {
        let [Expression { form: Form::Each(term, ranges), .. }] = &reference.arguments[..] else {
            let help = "write it as in `sum(S[i+k] for k in -1..1)`";
            return refuse_with_help(span, "`sum` takes one term, and the ranges of its counters", help);
        };
        if !reference.index.is_empty() {
            frame.implicit = Some(self.place(reference, span, frame)?);
        }
        let (mut sum, mut terms) = (RunningSum::default(), Vec::new());
        for (test, frame) in self.frames(ranges, frame)? {
            let value = self.evaluate(term, frame)?;
            if self.is_recording {
                terms.push((test, value.clone(), term.span));
            }
            self.add_term(&mut sum, false, value, term.span)?;
        }
        // On the ramp each cell leaves out the terms that have no value there.
        if terms.iter().any(|(test, value, _)| test.settled().is_none() || value.is_deferred()) {
            return self.recorder.apply_guarded(Operation::Series, terms, sum.terms.units(), span);
        }
        self.finish_sum(sum, span)
    }
}
