//! Fields, operators and implicit stages.

use super::expressions::BY_GEOMETRY;
use super::units::Dimension;
use super::{PlannedTerm, Planner};
use crate::language::syntax::Definition;
use crate::language::{Span, limits};
use crate::scheme::Units;
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::circular;
use crate::scheme::parts::{Frame, IndexBinding, Place, Rule, Stage, owner, parity};
use crate::scheme::ramp::plan::{Operation, PlannedField, Test};
use crate::support::SortedSet;

/// A line that covers a place wherever its test holds.
pub(super) type Covering<'p> = (Test, &'p Definition, Frame<'p>);

impl<'p> Planner<'_, 'p> {
    /// The lines among these that can give the value at a place, the last one first.
    pub(super) fn covering(
        &mut self,
        rules: Vec<Rule<'p>>,
        arguments: usize,
        place: Place,
    ) -> Lowered<Vec<Covering<'p>>> {
        let mut lines = Vec::new();
        for rule in rules.iter().rev() {
            let Rule { definition, variables, .. } = *rule;
            if rule.labels.is_some() {
                let span = definition.condition.as_ref().map_or(definition.index[0].span, |labels| labels.span);
                return refuse_with_help(
                    span,
                    "on the ramp a line has no labels, since the wall is endless",
                    BY_GEOMETRY,
                );
            }
            let Some((cell, _)) = rule.covers(place, self.lowering.geometry.domain) else { continue };
            let frame = Frame {
                variables,
                cell: IndexBinding::Cell(cell),
                formals: &definition.formals,
                arguments,
                ..Frame::default()
            };
            let test = self.test(definition.guard.as_ref(), frame)?;
            let settled = test.settled();
            lines.extend((settled != Some(false)).then_some((test, definition, frame)));
            if settled == Some(true) {
                break;
            }
        }
        Ok(lines)
    }

    /// Whether some argument of a list reads a place that the caller's cell fixes, and not the place where the
    /// operator is read.
    fn follows_caller(&self, list: usize) -> bool {
        let memory = &self.lowering.memory;
        let mut open: Vec<usize> = list.checked_sub(1).map(|list| memory.lists[list].clone()).unwrap_or_default();
        let (mut seen, mut follows) = (SortedSet::new(), false);
        while let Some(argument) = open.pop() {
            let (expression, frame) = memory.arguments[argument];
            expression.references(&mut |reference| {
                follows |= !reference.index.is_empty();
                open.extend(memory.formal(&reference.name.text, frame).filter(|passed_on| seen.insert(*passed_on)));
            });
        }
        follows
    }

    /// One plan serves a field on all cells, unless its arguments follow the caller.
    pub(super) fn field(&mut self, name: &'p str, arguments: usize, place: Place, span: Span) -> Lowered<PlannedTerm> {
        let (own, offset) =
            if self.follows_caller(arguments) { (place, [0, 0]) } else { (parity(place), owner(place)) };
        let key = (name, arguments, own);
        if !self.fields.contains_key(&key) {
            self.define(key, span)?;
        }
        let (index, Some(like)) = self.fields[&key] else {
            return Err(circular(name, span).help(self.lowering.recursion_help()).into());
        };
        let is_done = !self.plan.fields[index].lines.is_empty();
        if is_done && self.value(like).is_some() {
            return Ok(like);
        }
        Ok(self.add(Operation::Field(index, offset), &[like], like.units, span))
    }

    /// A later line may read the field on another cell, once an earlier one has shown its units.
    fn define(&mut self, key @ (name, arguments, place): (&'p str, usize, Place), span: Span) -> Lowered<()> {
        let (index, rules) = (self.plan.fields.len(), self.lowering.rules.of(name).to_vec());
        self.plan.fields.push(PlannedField { place, lines: Vec::new() });
        self.fields.insert(key, (index, None));
        if rules.iter().all(|rule| parity(rule.shift) != parity(place)) {
            return self.lowering.rules.uncovered(name, place, &self.lowering.geometry, span);
        }
        let mut lines = Vec::new();
        for (test, definition, frame) in self.covering(rules, arguments, place)?.into_iter().rev() {
            self.lowering.memory.open.push(definition);
            let term = match self.lowering.rules.implicit_line(definition, place) {
                Some(line) => self.stage(line, arguments, place, span),
                None => self.line(definition, frame, place),
            };
            self.lowering.memory.open.pop();
            lines.insert(0, (test, term?));
            if !self.is_zero(lines[0].1) {
                self.fields.insert(key, (index, Some(lines[0].1)));
            }
        }
        self.plan.fields[index].lines = lines.iter().map(|(test, term)| (test.clone(), term.id)).collect();
        let like = self.choice(lines, span)?;
        self.fields.insert(key, (index, Some(like)));
        Ok(())
    }

    /// The right side of a line, or what a fit makes of its own unknown.
    pub(super) fn line(&mut self, definition: &'p Definition, frame: Frame<'p>, place: Place) -> Lowered<PlannedTerm> {
        match definition.fit() {
            Some(fit) => self.fitted(definition, fit, frame, place),
            None => self.term(&definition.body, frame),
        }
    }

    /// The unknown that an `implicit` line makes, on these arguments. Its equation is planned later.
    fn stage(&mut self, line: &'p Definition, arguments: usize, place: Place, span: Span) -> Lowered<PlannedTerm> {
        let (name, shift) = (line.name.text.as_str(), parity(place));
        let spelling = self.lowering.memory.spell_call(name, arguments)?;
        let stages = &mut self.lowering.components.stages;
        let known = stages.iter().position(|stage| stage.shift == shift && stage.spelling == spelling);
        let index = known.unwrap_or(stages.len());
        if index >= limits::STAGES {
            return refuse(span, format!("this is past the limit of {} implicit stages", limits::STAGES));
        }
        stages.extend(known.is_none().then_some(Stage {
            name,
            arguments,
            spelling,
            shift,
            span: line.span,
            units: None,
        }));
        let source = self.lowering.components.stage_source(index);
        Ok(self.read(source, place, Dimension { units: Units::NONE, stage: Some(index) }, span))
    }
}
