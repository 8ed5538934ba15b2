//! Finds the place that a reference means, and the rule that gives its value there.

use super::Lowering;
use crate::language::syntax::{Definition, Expression, Reference};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::check_index_count;
use crate::scheme::names::vocabulary::BY_GEOMETRY;
use crate::scheme::parts::plan::Test;
use crate::scheme::parts::{FAR, Frame, Index, IndexBinding, MemoKey, Position, Rule, Rulebook, centre};
use crate::scheme::{End, Pattern, Value};

/// A definition, with what its names stand for at one place.
pub(in crate::scheme) type BoundDefinition<'p> = (&'p Definition, Frame<'p>);

/// The lines that can give a value, the last one first, each with what is left of its condition.
type Candidates<'p> = Vec<(Test, BoundDefinition<'p>)>;

impl<'p> Lowering<'p> {
    /// The value by the last rule that covers the place.
    pub(in crate::scheme) fn apply_rule(
        &mut self,
        name: &'p str,
        arguments: usize,
        place: Position,
        span: Span,
    ) -> Lowered<Option<Value>> {
        if self.is_recording && !self.rules.of(name).is_empty() {
            return self.planned_field(name, arguments, place.place, span).map(Some);
        }
        let Some((definition, frame)) = self.covering_rule(name, arguments, place)? else {
            return Ok(None);
        };
        match self.rules.implicit_line(definition, place.place) {
            Some(line) if self.geometry.beyond(place).is_some() => {
                self.stage_outside((definition, frame), line, place, span).map(Some)
            }
            Some(line) => self.stage_value(line, arguments, place, span).map(Some),
            None => self.field_value((definition, frame), place, span).map(Some),
        }
    }

    /// The value that a line gives its field at a place, worked out once.
    pub(super) fn field_value(
        &mut self,
        (definition, frame): BoundDefinition<'p>,
        place: Position,
        span: Span,
    ) -> Lowered<Value> {
        let (name, arguments) = (definition.name.text.as_str(), frame.arguments);
        let compute = |lowering: &mut Self| lowering.line_value(definition, frame);
        self.memory.open.push(definition);
        let value = self.remember(MemoKey::Field { name, arguments, place }, name, span, compute);
        self.memory.open.pop();
        value
    }

    /// The value that a line gives.
    pub(in crate::scheme) fn line_value(&mut self, definition: &'p Definition, frame: Frame<'p>) -> Lowered<Value> {
        let Some(fit) = definition.fit() else {
            return self.side_value(&definition.body, frame);
        };
        let (value, footprint) = self.traced(|lowering| lowering.fitted(definition, fit, frame));
        self.memory.footprint.add(footprint.within(frame.has_ends));
        value
    }

    /// The value of one side of a line.
    pub(in crate::scheme) fn side_value(&mut self, side: &'p Expression, frame: Frame<'p>) -> Lowered<Value> {
        let (value, footprint) = self.traced(|lowering| lowering.evaluate(side, frame));
        self.memory.footprint.add(footprint.within(frame.has_ends));
        value
    }

    /// What to do about definitions that never end.
    pub(super) fn recursion_help(&self) -> String {
        let Some(Definition { name, body, .. }) = self.memory.recursive_field() else {
            return "is a definition circular, as `P[i] = P[i-1]` is?".into();
        };
        let head = self.program.sources.quote(Span { end: body.span.start, ..name.span });
        format!(
            "`{}` is circular: to have it solved for, write `implicit {head} ...`; \
             to build on an earlier line, give that one a name of its own",
            name.text
        )
    }

    /// The last line of a field that covers a place, with its frame.
    pub(in crate::scheme) fn covering_rule(
        &mut self,
        name: &str,
        arguments: usize,
        place: Position,
    ) -> Lowered<Option<BoundDefinition<'p>>> {
        self.last_covering(|rules| rules.of(name), |_| true, arguments, place)
    }

    /// The same among the lines with labels.
    pub(super) fn labelled_rule(&mut self, name: &str, place: Position) -> Lowered<Option<BoundDefinition<'p>>> {
        self.last_covering(|rules| rules.of(name), |rule| rule.labels.is_some(), 0, place)
    }

    pub(super) fn covering_meaning(&mut self, state: &str, place: Position) -> Lowered<Option<BoundDefinition<'p>>> {
        self.last_covering(|rules| rules.meanings_of(state), |_| true, 0, place)
    }

    /// As [`Self::covering_rule`], where geometry may decide among several lines.
    pub(in crate::scheme) fn candidate_rules(
        &mut self,
        name: &str,
        arguments: usize,
        place: Position,
    ) -> Lowered<Candidates<'p>> {
        let mut lines = Vec::new();
        self.each_candidate(|rules| rules.of(name), |_| true, arguments, place, |test, line| lines.push((test, line)))?;
        Ok(lines)
    }

    pub(in crate::scheme) fn candidate_meanings(&mut self, state: &str, place: Position) -> Lowered<Candidates<'p>> {
        let mut lines = Vec::new();
        self.each_candidate(
            |rules| rules.meanings_of(state),
            |_| true,
            0,
            place,
            |test, line| lines.push((test, line)),
        )?;
        Ok(lines)
    }

    fn last_covering(
        &mut self,
        rules: impl for<'a> Fn(&'a Rulebook<'p>) -> &'a [Rule<'p>],
        counts: impl Fn(&Rule) -> bool,
        arguments: usize,
        place: Position,
    ) -> Lowered<Option<BoundDefinition<'p>>> {
        let mut found = None;
        self.without_recording(|lowering| {
            lowering.each_candidate(rules, counts, arguments, place, |_, line| found = Some(line))
        })?;
        Ok(found)
    }

    /// Goes back through the lines that cover a place, until one's condition is known to hold.
    fn each_candidate(
        &mut self,
        rules: impl for<'a> Fn(&'a Rulebook<'p>) -> &'a [Rule<'p>],
        counts: impl Fn(&Rule) -> bool,
        arguments: usize,
        place: Position,
        mut visit: impl FnMut(Test, BoundDefinition<'p>),
    ) -> Lowered<()> {
        let mut left = usize::MAX;
        loop {
            let lines = rules(&self.rules);
            left = left.min(lines.len());
            let found = lines[..left].iter().enumerate().rev().find_map(|(k, rule)| {
                let (cell, base) = rule.covers(place, self.geometry.domain).filter(|_| counts(rule))?;
                let Rule { definition, variables, has_ends, .. } = *rule;
                let (cell, formals) = (IndexBinding::Cell(cell), &definition.formals[..]);
                Some((k, definition, Frame { variables, cell, base, has_ends, formals, arguments, ..Frame::default() }))
            });
            if self.is_recording {
                refuse_labels(&lines[found.map_or(0, |(k, ..)| k)..left])?;
            }
            let Some((k, definition, frame)) = found else { return Ok(()) };
            self.memory.evaluations += (left - k) / 16;
            let test = self.test(definition.guard.as_ref(), frame)?;
            let settled = test.settled();
            if settled != Some(false) {
                visit(test, (definition, frame));
            }
            if settled == Some(true) {
                return Ok(());
            }
            left = k;
        }
    }

    /// The value of a scalar or a function, by the last of its lines whose condition holds.
    pub(super) fn scalar_value(&mut self, name: &str, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        let mut lines = Vec::new();
        for k in (0..self.rules.scalars[name].len()).rev() {
            let definition = self.rules.scalars[name][k];
            let frame = Frame { formals: &definition.formals, ..frame };
            let test = self.test(definition.guard.as_ref(), frame)?;
            let settled = test.settled();
            if settled == Some(true) && lines.is_empty() {
                return self.evaluate(&definition.body, frame);
            }
            if settled != Some(false) {
                lines.push((test, self.evaluate(&definition.body, frame)?, definition.body.span));
            }
            if settled == Some(true) {
                break;
            }
        }
        if self.is_recording {
            return self.choice(lines, span);
        }
        // Rewriting names the function that chooses an entry of a list by the range of its index.
        if name.contains("..") {
            return refuse_with_help(span, format!("this entry lies outside `{name}`"), "entries are counted from 0");
        }
        let cause = format!("`{name}` is needed here, but the condition of none of its lines holds");
        refuse_with_help(span, cause, "add a line without `where`, before the others")
    }

    /// Where a reference reads its field.
    pub(super) fn place(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Position> {
        if reference.index.is_empty() {
            if let Some(place) = frame.implicit {
                return Ok(place);
            }
            let (name, index) = (&reference.name.text, if self.geometry.dimension == 1 { "[i]" } else { "[i,j]" });
            let help = format!("write `{}{index}`", self.program.sources.quote(span));
            return refuse_with_help(span, format!("`{name}` is a field, and needs an index"), help);
        }
        check_index_count(&reference.index, self.geometry.dimension)?;
        let mut indices = [Index::Label(End::Left, 0); 2];
        for (axis, part) in reference.index.iter().enumerate() {
            indices[axis] = self.index(part, axis, frame)?;
        }
        let place = self.locate(&indices, frame, span)?;
        if self.is_recording { self.planned_place(reference, &indices, place, span) } else { Ok(place) }
    }

    pub(super) fn locate(&mut self, indices: &[Index; 2], frame: Frame<'p>, span: Span) -> Lowered<Position> {
        let (mut from, mut place) = (End::Left, [2 * frame.base, 0]);
        self.memory.has_read_labels |= indices.iter().any(|index| matches!(index, Index::Label(..)));
        for (axis, index) in indices.iter().enumerate().take(self.geometry.dimension) {
            match (index, frame.cell) {
                (Index::Label(end, half_cells), _) => {
                    self.memory.footprint.mark(axis, Pattern::ReadsVary);
                    (from, place[axis]) = (*end, place[axis] + half_cells);
                }
                (Index::Relative(half_cells), IndexBinding::Cell(cell)) => {
                    (from, place[axis]) = (cell.from, 2 * cell.cell()[axis] + half_cells)
                }
                _ => return refuse(span, "an index cannot depend on a field"),
            }
        }
        self.memory.footprint.add_place(place);
        let position = Position { from, place };
        if position.is_far() {
            self.memory.far_reach =
                self.memory.far_reach.max((place[0] - centre(FAR.cell())[0]).abs()).max(place[1].abs());
            if self.memory.far_reach > 2 * limits::REACH {
                let cause = format!("this reads past the limit of {} cells on stencil reach", limits::REACH);
                return refuse_with_help(span, cause, self.recursion_help());
            }
        }
        Ok(position)
    }
}

fn refuse_labels(rules: &[Rule]) -> Lowered<()> {
    let Some(Rule { definition, .. }) = rules.iter().rfind(|rule| rule.labels.is_some()) else { return Ok(()) };
    let span = definition.condition.as_ref().map_or(definition.index[0].span, |labels| labels.span);
    refuse_with_help(span, "on the ramp a line has no labels, since the wall is endless", BY_GEOMETRY)
}
