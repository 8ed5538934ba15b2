//! Conditions after `where`, and sums over ranges.

use super::Lowering;
use super::agreement::TermsSoFar;
use crate::algebra::Sign;
use crate::language::syntax::{Comparison, Counter, Expression, Form, Guard, Ranges, Reference, Relation};
use crate::language::{Span, limits};
use crate::scheme::error::{LowerError, Lowered, refuse, refuse_with_help};
use crate::scheme::parts::Frame;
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

    /// Whether a condition holds, if there is one.
    pub(in crate::scheme) fn admits(&mut self, guard: Option<&'p Guard>, frame: Frame<'p>) -> Lowered<bool> {
        guard.map_or(Ok(true), |guard| self.choosing(frame, |lowering| lowering.holds(guard, frame)))
    }

    /// A part that is left open does not matter if another part settles the whole.
    fn holds(&mut self, guard: &'p Guard, frame: Frame<'p>) -> Lowered<bool> {
        let (parts, settles) = match guard {
            Guard::Comparison(comparison) => return self.compare(comparison, frame),
            Guard::All(parts) => (parts, false),
            Guard::Any(parts) => (parts, true),
        };
        let mut open = None;
        for part in parts {
            // Brackets nest without an expression between them, and each level takes room on the stack.
            self.memory.depth += 1;
            let found = self.holds(part, frame);
            self.memory.depth -= 1;
            match found {
                Ok(found) if found == settles => return Ok(settles),
                Ok(_) => {}
                Err(error @ LowerError::OpenSign(..)) => drop(open.get_or_insert(error)),
                Err(error) => return Err(error),
            }
        }
        open.map_or(Ok(!settles), Err)
    }

    fn compare(
        &mut self,
        Comparison { left, relation, right, span }: &'p Comparison,
        frame: Frame<'p>,
    ) -> Lowered<bool> {
        let (lower, upper) = (self.evaluate(left, frame)?, self.evaluate(right, frame)?);
        if !lower.is_scalar() || !upper.is_scalar() {
            let help = "`min`, `max` and `minmod` choose by data";
            return refuse_with_help(*span, "a condition compares geometry and parameters, never data", help);
        }
        self.agree(&mut TermsSoFar::of(&lower), &upper, right.span)?;
        let difference = upper.constant - lower.constant;
        relation.holds_for(self.parameters.sign(&difference)).ok_or_else(|| self.open_sign(difference, *span))
    }

    /// A frame for each value of the counters that meets the condition. A later range may use an earlier counter.
    pub(super) fn frames(&mut self, ranges: &'p Ranges, frame: Frame<'p>) -> Lowered<Vec<Frame<'p>>> {
        let frames = self.all_frames(ranges, frame)?;
        let admitted =
            |frame| self.admits(ranges.guard.as_ref(), frame).map(|holds| holds.then_some(frame)).transpose();
        frames.into_iter().filter_map(admitted).collect()
    }

    /// The same without the condition.
    pub(in crate::scheme) fn all_frames(&mut self, ranges: &'p Ranges, frame: Frame<'p>) -> Lowered<Vec<Frame<'p>>> {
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
    pub(in crate::scheme) fn series(
        &mut self,
        reference: &'p Reference,
        span: Span,
        mut frame: Frame<'p>,
    ) -> Lowered<Value> {
        let [Expression { form: Form::Each(term, ranges), .. }] = &reference.arguments[..] else {
            let help = "write it as in `sum(S[i+k] for k in -1..1)`";
            return refuse_with_help(span, "`sum` takes one term, and the ranges of its counters", help);
        };
        if !reference.index.is_empty() {
            frame.implicit = Some(self.place(reference, span, frame)?);
        }
        let (mut sum, mut earlier) = (Value::default(), TermsSoFar::default());
        for frame in self.frames(ranges, frame)? {
            let value = self.evaluate(term, frame)?;
            self.seek_units(&sum, &value, term.span)?;
            self.agree(&mut earlier, &value, term.span)?;
            sum = sum.plus(false, value);
        }
        Ok(Value { units: earlier.units(), ..sum })
    }
}
