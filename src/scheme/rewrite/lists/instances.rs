//! A definition, rewritten for the sizes that its arguments have.
//!
//! Its own size is that of its lines. A definition may read itself before any line has shown that size, as an
//! implicit stage does. Then the likely sizes are tried in turn. A number does not add to a list, so a wrong one fails.

use super::constants::Latitude;
use super::entries::{ListEntries, ListShape};
use super::lines::LineDraft;
use super::scope::InstanceArgument;
use super::{Attempt, ListRewriter, Unfit};
use crate::algebra::Rational;
use crate::language::syntax::{Defines, Expression, Form};
use crate::language::{Mistake, Span};
use crate::support::SortedMap;
use std::rc::Rc;

/// What a reader of an instance needs to know.
#[derive(Clone)]
pub(super) struct InstanceResult {
    name: Rc<str>,
    pub shape: ListShape,
    /// The entries that are the same rational number everywhere.
    numbers: Rc<[Option<Rational>]>,
}

impl InstanceResult {
    pub fn entry_name(&self, k: usize) -> String {
        self.shape.entry_name(&self.name, k)
    }

    pub fn number(&self, k: usize, span: Span) -> Option<Expression> {
        Some(Expression::number(self.numbers.get(k)?.clone()?, span))
    }
}

pub(super) struct ListInstance<'p> {
    name: &'p str,
    is_meaning: bool,
    arguments: Vec<InstanceArgument>,
    /// Its shape is a guess until a line has shown it.
    result: InstanceResult,
    is_shown: bool,
    is_read_early: bool,
}

impl<'p> ListRewriter<'p> {
    pub(super) fn state_shape(&mut self, state: &'p str) -> Attempt<ListShape> {
        Ok(self.instance(state, true, Vec::new())?.shape)
    }

    pub(super) fn instance(
        &mut self,
        name: &'p str,
        is_meaning: bool,
        arguments: Vec<InstanceArgument>,
    ) -> Attempt<InstanceResult> {
        let others = self.instances_by_name.get(name).map_or(&[][..], Vec::as_slice);
        let is_it = |other: &ListInstance| other.is_meaning == is_meaning && other.arguments == arguments;
        if let Some(&known) = others.iter().find(|&&other| is_it(&self.instances[other])) {
            let known = &mut self.instances[known];
            known.is_read_early |= !known.is_shown;
            return Ok(known.result.clone());
        }
        let ordinal = others.len() + 1;
        let attempt = self.new_instance(name, is_meaning, &arguments, ordinal);
        if !matches!(attempt, Err(Unfit::Mistake(_))) {
            return attempt;
        }
        // Lines of different sizes are no mistake if a parameter chooses among them, as in `where degree = 2`.
        let parameters = self.fixed_parameters.clone();
        for position in self.lines_in_effect(name, is_meaning) {
            self.always_applies(position, Latitude::SIZE);
        }
        if self.fixed_parameters.len() == parameters.len() {
            return attempt;
        }
        self.new_instance(name, is_meaning, &arguments, ordinal).inspect_err(|_| self.free_parameters_but(parameters))
    }

    fn free_parameters_but(&mut self, fixed: SortedMap<String, Rational>) {
        if self.fixed_parameters.len() > fixed.len() {
            self.fixed_parameters = fixed;
            self.numbers.clear();
        }
    }

    fn new_instance(
        &mut self,
        name: &'p str,
        is_meaning: bool,
        arguments: &[InstanceArgument],
        ordinal: usize,
    ) -> Attempt<InstanceResult> {
        let places = self.lines_in_effect(name, is_meaning);
        let span = places.first().map(|&first| self.program.definitions[first].name.span).unwrap_or_default();
        self.spend(ordinal + places.len(), span)?;
        let core_name =
            if arguments.is_empty() || ordinal == 1 { name.into() } else { format!("{name}'{ordinal}").into() };
        let of_state = self.state_in(name).filter(|_| !is_meaning);
        let given = of_state.map(|(state, ..)| self.state_shape(state)).transpose()?;
        let (mut guesses, mut first_failure) =
            (given.map_or_else(|| self.likely_shapes(arguments), |shape| vec![shape]), None);
        loop {
            let (number, lines, parameters) = (self.instances.len(), self.lines.len(), self.fixed_parameters.clone());
            let result = InstanceResult { name: Rc::clone(&core_name), shape: guesses.remove(0), numbers: Rc::new([]) };
            let (arguments, is_shown) = (arguments.to_vec(), given.is_some());
            self.instances.push(ListInstance { name, is_meaning, arguments, result, is_shown, is_read_early: false });
            self.instances_by_name.entry(name).or_default().push(number);
            let Err(unfit) = self.nested(6, span, |this| this.write_instance(number, &places)) else {
                return Ok(self.instances[number].result.clone());
            };
            let is_guessed = self.instances[number].is_read_early;
            self.forget(number, lines);
            self.free_parameters_but(parameters);
            if !matches!(unfit, Unfit::Mistake(_)) {
                return Err(unfit);
            }
            let unfit = first_failure.take().unwrap_or(unfit);
            if !is_guessed || guesses.is_empty() {
                return Err(unfit);
            }
            first_failure = Some(unfit);
        }
    }

    fn likely_shapes(&self, arguments: &[InstanceArgument]) -> Vec<ListShape> {
        let of_arguments = arguments.iter().filter_map(|argument| match argument {
            InstanceArgument::Shaped(shape) => Some(*shape),
            InstanceArgument::Fixed(_) => None,
        });
        let of_states = self.instances.iter().filter(|state| state.is_meaning).map(|state| state.result.shape);
        let mut shapes = Vec::new();
        for shape in
            of_arguments.chain(of_states).chain(self.recent_shapes.iter().rev().copied()).chain([ListShape::Number])
        {
            if !shapes.contains(&shape) {
                shapes.push(shape);
            }
        }
        shapes
    }

    /// Goes back to when there were so many instances and lines.
    fn forget(&mut self, instances: usize, lines: usize) {
        for instance in self.instances.drain(instances..) {
            self.instances_by_name.get_mut(instance.name).map(Vec::pop);
        }
        for line in self.lines.drain(lines..) {
            self.scalars.remove(&line.definition.name.text);
            self.numbers.remove(&line.definition.name.text);
        }
        self.work += self.shared.len() / 16;
        self.shared.retain(|_, line| *line < lines);
    }

    fn write_instance(&mut self, number: usize, places: &[usize]) -> Attempt<()> {
        let mut drafts = Vec::new();
        for &position in places {
            let (name, arguments) = (self.instances[number].name, self.instances[number].arguments.clone());
            for draft in self.line_drafts(name, position, &arguments)? {
                self.note_shape(number, &draft)?;
                drafts.push(draft);
            }
        }
        if drafts.is_empty() {
            places.iter().try_for_each(|&position| self.check_can_be_dropped(position))?;
        }
        let instance = &mut self.instances[number];
        if !instance.is_shown && !instance.is_read_early {
            instance.result.shape = ListShape::Number;
        }
        instance.is_shown = true;
        let (name, is_meaning, shape) = (instance.name, instance.is_meaning, instance.result.shape);
        for draft in drafts.iter_mut().filter(|draft| draft.body.shape != shape) {
            draft.body = ListEntries::zeros(shape, draft.line.body.span);
        }
        let of_state = self.state_in(name).filter(|_| !is_meaning);
        let is_inlined = shape != ListShape::Number && of_state.is_none() && !is_meaning;
        let numbers = (0..shape.count()).map(|k| same_number(&drafts, k).filter(|_| is_inlined));
        self.instances[number].result.numbers = numbers.collect();
        let result = self.instances[number].result.clone();
        // A function may have served only to work out numbers.
        let is_helper = self.read_functions.contains(name);
        for draft in drafts {
            for k in 0..shape.count() {
                let entry_name = match of_state {
                    Some((state, before, after)) => format!("{before}{}{after}", shape.entry_name(state, k)),
                    None => result.entry_name(k),
                };
                self.emit(draft.entry(entry_name, k), draft.position, is_helper || result.numbers[k].is_some());
            }
        }
        if shape != ListShape::Number {
            self.recent_shapes.retain(|recent| *recent != shape);
            self.recent_shapes.push(shape);
        }
        Ok(())
    }

    /// All lines of a definition have one shape.
    fn note_shape(&mut self, number: usize, draft: &LineDraft) -> Result<(), Mistake> {
        let (name, shape) = (self.instances[number].name, draft.body.shape);
        let of_state = self.state_in(name).filter(|_| !self.instances[number].is_meaning);
        let instance = &mut self.instances[number];
        if draft.body.is_plain_zero() && draft.line.fit().is_none() {
            return Ok(());
        }
        if !instance.is_shown && !instance.is_read_early {
            instance.result.shape = shape;
        }
        let (wanted, was_shown) = (instance.result.shape, std::mem::replace(&mut instance.is_shown, true));
        if shape == wanted {
            return Ok(());
        }
        let (other, help) = match of_state {
            _ if shape == ListShape::List(1) && wanted == ListShape::Number => {
                return Err(shape.is_no_number(draft.line.body.span));
            }
            Some((state, ..)) => (format!("the state `{state}` is"), "give one value for each entry of the state"),
            None if was_shown => (format!("an earlier line makes `{name}`"), "all lines of a name have the same size"),
            None => (format!("`{name}` is read here as"), "a definition that reads itself keeps its size"),
        };
        let cause = format!("sizes do not fit: this is {shape}, but {other} {wanted}");
        Err(Mistake::new(draft.line.body.span, cause).help(help))
    }
}

/// The number that all lines give an entry, if one of them is for all places.
fn same_number(drafts: &[LineDraft], k: usize) -> Option<Rational> {
    let general = drafts.iter().find(|draft| !draft.line.is_labelled())?;
    let Form::Number(number) = &general.body.items[k].form else { return None };
    let agrees = |draft: &LineDraft| {
        matches!(draft.line.defines, Defines::Value)
            && matches!(&draft.body.items[k].form, Form::Number(other) if other == number)
    };
    drafts.iter().all(agrees).then(|| number.clone())
}
