//! Implicit stages: which one a reference means, and its units.
//!
//! No line states a stage's units. To find them its equation is evaluated on trial, with the stage as a pure
//! number, until a term that holds it first meets one that does not. Where terms of unlike powers of `h` may meet,
//! that shows nothing. There it has the units of `S` on trial, and the weights of its whole equation give its own.

use super::Lowering;
use super::lookup::BoundDefinition;
use crate::language::syntax::Definition;
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse};
use crate::scheme::parts::{FAR, Position, Recorder, Stage, parity};
use crate::scheme::value::Deferred;
use crate::scheme::{CellSet, Units, Value};

impl<'p> Lowering<'p> {
    /// The unknown that an `implicit` line makes, on these arguments.
    pub(super) fn stage_value(
        &mut self,
        line: &'p Definition,
        arguments: usize,
        place: Position,
        span: Span,
    ) -> Lowered<Value> {
        let cell = self.geometry.beyond(place).map_or(place.owner(), |end| end.cell(0));
        let (name, shift) = (line.name.text.as_str(), [0, 1].map(|axis| place.place[axis] - 2 * cell.cell()[axis]));
        let spelling = self.memory.spell_call(name, arguments)?;
        self.memory.evaluations += spelling.len() / 4;
        let stages = &mut self.components.stages;
        let known = stages.iter().position(|stage| stage.shift == shift && stage.spelling == spelling);
        let index = known.unwrap_or(stages.len());
        if index >= limits::STAGES {
            return refuse(span, format!("this is past the limit of {} implicit stages", limits::STAGES));
        }
        if known.is_none() {
            stages.push(Stage {
                name,
                arguments,
                spelling,
                shift,
                span: line.span,
                units: None,
                is_homogeneous: false,
            });
        }
        let units = self.stage_units(index, place)?;
        let (Some(units), source) = (units, self.components.stage_source(index)) else { return Ok(Value::default()) };
        if self.is_recording {
            let read = self.recorder.read(source, place.place, span);
            return Ok(Deferred { vanishes: self.components.stages[index].is_homogeneous, ..read }.with_units(units));
        }
        Ok(Value::tap(source, cell, units))
    }

    /// The line that gives a stage's equation at a place, with its frame; `None` where it is no unknown.
    pub(in crate::scheme) fn stage_line(
        &mut self,
        index: usize,
        place: Position,
    ) -> Lowered<Option<BoundDefinition<'p>>> {
        let Stage { name, arguments, .. } = self.components.stages[index];
        let line = self.covering_rule(name, arguments, place)?;
        Ok(line.filter(|(definition, _)| self.rules.implicit_line(definition, place.place).is_some()))
    }

    /// `None` in the trial of another stage that must come first: there this one counts as zero.
    fn stage_units(&mut self, index: usize, place: Position) -> Lowered<Option<Units>> {
        let Stage { name, shift, units, .. } = self.components.stages[index];
        let on_trial = &self.components.without_units;
        if units.is_some() || on_trial.contains(&index) {
            return Ok(units.or((on_trial.last() == Some(&index)).then_some(self.trial_units())));
        }
        // A line such as `Y[0] = 0` shows nothing, so the others are tried too.
        let others = self.rules.of(name).iter().filter(|rule| parity(rule.shift) == shift).filter_map(|rule| {
            let cell = rule.labels.as_ref().map_or(Some(FAR), CellSet::first)?;
            Some(Position::centre(cell) + rule.shift)
        });
        let inside = others.filter(|&other| self.geometry.beyond(other).is_none());
        let places: Vec<Position> = [place].into_iter().chain(inside).collect();
        let (values, open) = (std::mem::take(&mut self.memory.values), std::mem::take(&mut self.memory.open));
        let had_units = Vec::from_iter(self.components.stages.iter().map(|stage| stage.units.is_some()));
        self.components.without_units.push(index);
        let try_all = |lowering: &mut Self| {
            lowering.traced(|lowering| places.iter().try_for_each(|&place| lowering.try_equation(index, place))).0
        };
        let trial = if self.is_recording {
            self.recording(Recorder::new(Some(self.components.stage_source(index))), try_all).0
        } else {
            try_all(self)
        };
        self.components.without_units.pop();
        (self.memory.values, self.memory.open) = (values, open);
        // Stages that were tried meanwhile took this one for zero, and so may have missed their largest term.
        if self.has_width_in_weights() && self.components.without_units.is_empty() {
            for (other, stage) in self.components.stages.iter_mut().enumerate() {
                if other != index && had_units.get(other) != Some(&true) {
                    stage.units = None;
                }
            }
        }
        let stage = &mut self.components.stages[index];
        if stage.units.is_none() {
            trial?;
            if self.components.without_units.is_empty() {
                (stage.units, stage.is_homogeneous) = (Some(Units::SOLUTION), true);
            }
        }
        Ok(stage.units)
    }

    fn try_equation(&mut self, index: usize, place: Position) -> Lowered<()> {
        let Stage { name, arguments, .. } = self.components.stages[index];
        for (_, (definition, frame)) in self.candidate_rules(name, arguments, place)? {
            if self.rules.implicit_line(definition, place.place).is_none() {
                continue;
            }
            let left = match definition.left() {
                Some(left) => self.evaluate(left, frame)?,
                None => Value::tap(self.components.stage_source(index), place.owner(), self.trial_units()),
            };
            let right = self.line_value(definition, frame)?;
            self.seek_units(&left, &right, definition.span)?;
            if self.has_width_in_weights() {
                let mut sides = [left, right];
                self.align(&mut sides);
                let [left, right] = sides;
                if let Some(units) = self.balanced_units(&left.plus(true, right), self.components.stage_source(index)) {
                    self.components.stages[index].units = Some(units);
                    return refuse(definition.span, "the units are found");
                }
            }
        }
        Ok(())
    }

    fn trial_units(&self) -> Units {
        if self.has_width_in_weights() { Units::SOLUTION } else { Units::NONE }
    }

    /// Ends a stage's trial, by an error that nobody sees, if these two values of like units show the stage's.
    pub(super) fn seek_units(&mut self, first: &Value, second: &Value, span: Span) -> Lowered<()> {
        let Some(&index) = self.components.without_units.last().filter(|_| !self.has_width_in_weights()) else {
            return Ok(());
        };
        let source = self.components.stage_source(index);
        let (with, without) = if first.reads_on_trial(source) { (first, second) } else { (second, first) };
        if !with.reads_on_trial(source) || without.reads_on_trial(source) || !without.holds_data() || without.vanishes()
        {
            return Ok(());
        }
        self.components.stages[index].units = Some(without.units.times(with.units, -1));
        refuse(span, "the units are found")
    }
}
