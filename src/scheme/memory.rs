//! Values that are evaluated once, and the arguments of operators, which are evaluated where they are read.

use super::error::{Lowered, refuse, refuse_with_help};
use super::evaluate::{Bound, Frame, Lowering};
use super::geometry::Place;
use super::names::circular;
use super::{Value, built_in};
use crate::language::Span;
use crate::language::syntax::{Expression, Reference};
use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key<'p> {
    Field { name: &'p str, arguments: usize, place: Place },
    Scalar { name: &'p str, arguments: usize, base: i32 },
    Argument { argument: usize, place: Option<Place> },
    Parameter(&'p str),
}

/// What makes two arguments the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ArgumentKey<'p> {
    Name { name: &'p str, base: i32 },
    Expression { address: usize, cell: Bound, base: i32, arguments: usize },
}

#[derive(Default)]
pub(super) struct Memory<'p> {
    /// `None` marks what is under evaluation.
    values: HashMap<Key<'p>, Option<Value>>,
    arguments: Vec<(&'p Expression, Frame<'p>)>,
    argument_indices: HashMap<ArgumentKey<'p>, usize>,
    /// List `k` is entry `k - 1`; list 0 is empty.
    lists: Vec<Vec<usize>>,
    list_indices: HashMap<Vec<usize>, usize>,
    pub depth: usize,
    pub evaluations: usize,
}

impl<'p> Lowering<'p> {
    pub(super) fn remember(
        &mut self,
        key: Key<'p>,
        name: &str,
        span: Span,
        compute: impl FnOnce(&mut Self) -> Lowered<Value>,
    ) -> Lowered<Value> {
        if let Some(known) = self.memory.values.get(&key) {
            return known.clone().ok_or_else(|| circular(name, span).into());
        }
        self.memory.values.insert(key, None);
        let value = compute(self);
        match &value {
            Ok(value) => {
                self.memory.evaluations += value.terms.len();
                self.memory.values.insert(key, Some(value.clone()))
            }
            Err(_) => self.memory.values.remove(&key),
        };
        value
    }

    /// The argument that a name stands for, if it is a formal.
    pub(super) fn formal(&self, name: &str, frame: Frame<'p>) -> Option<usize> {
        let position = frame.formals.iter().position(|formal| formal.text == name)?;
        self.memory.lists.get(frame.arguments.checked_sub(1)?)?.get(position).copied()
    }

    /// Numbers the arguments of a call, the same for the same ones, so that its values are shared.
    pub(super) fn argument_list(
        &mut self,
        reference: &'p Reference,
        formals: usize,
        frame: Frame<'p>,
    ) -> Lowered<usize> {
        self.expect_arguments(reference, formals)?;
        if formals == 0 {
            return Ok(0);
        }
        let list: Vec<usize> =
            reference.arguments.iter().map(|argument| self.argument_index(argument, frame)).collect();
        let Memory { lists, list_indices, .. } = &mut self.memory;
        Ok(*list_indices.entry(list).or_insert_with_key(|list| {
            lists.push(list.clone());
            lists.len()
        }))
    }

    fn argument_index(&mut self, expression: &'p Expression, frame: Frame<'p>) -> usize {
        let Frame { cell, base, arguments, .. } = frame;
        let key = match expression
            .word()
            .filter(|word| !frame.variables.contains(word) || self.formal(word, frame).is_some())
        {
            Some(name) => match self.formal(name, frame) {
                Some(passed_on) => return passed_on,
                None => ArgumentKey::Name { name, base },
            },
            None => ArgumentKey::Expression { address: std::ptr::from_ref(expression) as usize, cell, base, arguments },
        };
        let Memory { arguments, argument_indices, .. } = &mut self.memory;
        *argument_indices.entry(key).or_insert_with(|| {
            arguments.push((expression, frame));
            arguments.len() - 1
        })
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
        if !reference.index.is_empty() && self.is_pinned(expression, outer) {
            let help = "pass the field without an index, as in `slope(S)[i]`";
            return refuse_with_help(expression.span, "this is one value, but the operator reads it as a field", help);
        }
        let compute = |lowering: &mut Self| lowering.evaluate(expression, Frame { implicit: place, ..outer });
        self.remember(Key::Argument { argument, place }, &reference.name.text, span, compute)
    }

    /// Whether an argument gives an index to every field in it, and has one.
    fn is_pinned(&self, expression: &Expression, frame: Frame<'p>) -> bool {
        let (mut indexed, mut bare, mut skip_to) = (false, false, 0);
        expression.references(&mut |Reference { name, index, .. }| {
            if name.span.start < skip_to {
                return;
            }
            let name = name.text.as_str();
            let is_rule = self.rules.as_ref().is_some_and(|rules| rules.contains_key(name));
            match index.last() {
                Some(last) => (indexed, skip_to) = (true, last.span.end),
                None => bare |= is_rule || built_in::is_field(name) || self.formal(name, frame).is_some(),
            }
        });
        indexed && !bare
    }

    pub(super) fn expect_arguments(&self, reference: &Reference, count: usize) -> Lowered<()> {
        let (name, span) = (&reference.name.text, reference.name.span);
        match (count, reference.arguments.len()) {
            (expected, given) if expected == given => Ok(()),
            (0, _) => {
                let help = format!("a product needs its sign, as in `{name}*(...)`; an index goes in square brackets");
                refuse_with_help(span, format!("`{name}` takes no arguments"), help)
            }
            (1, 0) => refuse_with_help(span, format!("`{name}` takes an argument"), format!("write `{name}(S)`")),
            (1, given) => refuse(span, format!("`{name}` takes one argument, not {given}")),
            (expected, given) => refuse(span, format!("`{name}` takes {expected} arguments, not {given}")),
        }
    }

    pub(super) fn expect_no_index(&self, reference: &Reference) -> Lowered<()> {
        match reference.index.first() {
            Some(index) => refuse(index.span, format!("`{}` is a scalar, and takes no index", reference.name.text)),
            None => Ok(()),
        }
    }

    /// Refuses arguments and an index.
    pub(super) fn plain(&self, reference: &Reference) -> Lowered<()> {
        self.expect_arguments(reference, 0)?;
        self.expect_no_index(reference)
    }
}
