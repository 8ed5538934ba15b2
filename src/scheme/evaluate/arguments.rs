//! Values that are evaluated once, and the arguments of operators, which are evaluated where they are read.

use super::Lowering;
use crate::language::Span;
use crate::language::syntax::{Expression, Reference};
use crate::scheme::Value;
use crate::scheme::error::{Lowered, refuse_with_help};
use crate::scheme::names::circular;
use crate::scheme::parts::{Footprint, Frame, MemoKey, depends_on_position};

impl<'p> Lowering<'p> {
    pub(super) fn remember(
        &mut self,
        key: MemoKey<'p>,
        name: &str,
        span: Span,
        compute: impl FnOnce(&mut Self) -> Lowered<Value>,
    ) -> Lowered<Value> {
        match (self.memory.values.get(&key), key) {
            (Some(Some((value, footprint))), _) => {
                self.memory.footprint.add(*footprint);
                return Ok(value.clone());
            }
            (Some(None), MemoKey::Field { .. }) if self.memory.recursive_field().is_some() => {
                return Err(circular(name, span).help(self.recursion_help()).into());
            }
            (Some(None), _) => return Err(circular(name, span).into()),
            (None, _) => self.memory.values.insert(key, None),
        };
        let (value, mut footprint) = self.traced(compute);
        let Ok(known) = &value else {
            self.memory.values.remove(&key);
            return value;
        };
        // A plain number is the same for every cell, whatever labels it was made from.
        if matches!(key, MemoKey::Scalar { arguments: 0, .. }) && known.is_scalar() && !known.holds(depends_on_position)
        {
            footprint = Footprint::default();
        }
        self.memory.footprint.add(footprint);
        self.memory.evaluations += known.terms.len();
        self.memory.values.insert(key, Some((known.clone(), footprint)));
        value
    }

    /// A result, and what was read for it. That is kept out of the footprint of the evaluation under way.
    pub(in crate::scheme) fn traced<T>(&mut self, compute: impl FnOnce(&mut Self) -> T) -> (T, Footprint) {
        let outer = std::mem::take(&mut self.memory.footprint);
        let result = compute(self);
        (result, std::mem::replace(&mut self.memory.footprint, outer))
    }

    /// Numbers the arguments of a call, the same for the same ones, so that its values are shared.
    pub(super) fn argument_list(
        &mut self,
        reference: &'p Reference,
        formals: usize,
        frame: Frame<'p>,
    ) -> Lowered<usize> {
        reference.expect_arguments(formals)?;
        if formals == 0 {
            return Ok(0);
        }
        let list = reference.arguments.iter().map(|argument| self.memory.argument_index(argument, frame)).collect();
        Ok(self.memory.list_index(list))
    }

    /// The value of the argument that `reference` names.
    pub(super) fn argument(
        &mut self,
        argument: usize,
        reference: &'p Reference,
        span: Span,
        frame: Frame<'p>,
    ) -> Lowered<Value> {
        let (expression, outer) = self.memory.arguments[argument];
        let place = if reference.index.is_empty() { frame.implicit } else { Some(self.place(reference, span, frame)?) };
        if !reference.index.is_empty() && expression.word().is_none() {
            self.expect_field(expression, outer)?;
        }
        let compute = |lowering: &mut Self| lowering.evaluate(expression, Frame { implicit: place, ..outer });
        // In a plan two reads of one place must not cancel, since the place may be solid.
        if self.is_recording {
            return compute(self);
        }
        self.remember(MemoKey::Argument { argument, place }, &reference.name.text, span, compute)
    }

    /// Refuses an argument that gives an index to every field in it, and has one.
    fn expect_field(&self, expression: &Expression, frame: Frame<'p>) -> Lowered<()> {
        let (mut indexed, mut bare, mut skip_to) = (false, false, 0);
        expression.references(&mut |Reference { name, index, .. }| {
            if name.span.start < skip_to {
                return;
            }
            let name = name.text.as_str();
            match index.last() {
                Some(last) => (indexed, skip_to) = (true, last.span.end),
                None => bare |= self.is_field(name) || self.memory.formal(name, frame).is_some(),
            }
        });
        if indexed && !bare {
            let help = "pass the field without an index, as in `slope(S)[i]`";
            return refuse_with_help(expression.span, "this is one value, but the operator reads it as a field", help);
        }
        Ok(())
    }
}
