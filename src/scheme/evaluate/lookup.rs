//! Finds the place that a reference means, and the rule that gives its value there.

use super::Lowering;
use crate::language::syntax::{Definition, Expression, Reference};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::check_index_count;
use crate::scheme::parts::{FAR, Frame, Index, IndexBinding, MemoKey, Place, Rule, Rulebook, centre, is_far};
use crate::scheme::{Pattern, Value};

/// A definition, with what its names stand for at one place.
pub(in crate::scheme) type BoundDefinition<'p> = (&'p Definition, Frame<'p>);

impl<'p> Lowering<'p> {
    /// The value by the last rule that covers the place.
    pub(in crate::scheme) fn apply_rule(
        &mut self,
        name: &'p str,
        arguments: usize,
        place: Place,
        span: Span,
    ) -> Lowered<Option<Value>> {
        let Some((definition, frame)) = self.covering_rule(name, arguments, place)? else {
            return Ok(None);
        };
        match self.rules.implicit_line(definition, place) {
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
        place: Place,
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
    pub(in crate::scheme) fn recursion_help(&self) -> String {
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
        place: Place,
    ) -> Lowered<Option<BoundDefinition<'p>>> {
        self.last_covering(|rules| rules.of(name), |_| true, arguments, place)
    }

    /// The same among the lines with labels.
    pub(super) fn labelled_rule(&mut self, name: &str, place: Place) -> Lowered<Option<BoundDefinition<'p>>> {
        self.last_covering(|rules| rules.of(name), |rule| rule.labels.is_some(), 0, place)
    }

    pub(super) fn covering_meaning(&mut self, state: &str, place: Place) -> Lowered<Option<BoundDefinition<'p>>> {
        self.last_covering(|rules| rules.meanings_of(state), |_| true, 0, place)
    }

    fn last_covering(
        &mut self,
        rules: impl for<'a> Fn(&'a Rulebook<'p>) -> &'a [Rule<'p>],
        counts: impl Fn(&Rule) -> bool,
        arguments: usize,
        place: Place,
    ) -> Lowered<Option<BoundDefinition<'p>>> {
        let mut left = rules(&self.rules).len();
        loop {
            let found = rules(&self.rules)[..left].iter().enumerate().rev().find_map(|(k, rule)| {
                let (cell, base) = rule.covers(place, self.geometry.domain).filter(|_| counts(rule))?;
                let Rule { definition, variables, has_ends, .. } = *rule;
                let (cell, formals) = (IndexBinding::Cell(cell), &definition.formals[..]);
                Some((k, definition, Frame { variables, cell, base, has_ends, formals, arguments, ..Frame::default() }))
            });
            let Some((k, definition, frame)) = found else { return Ok(None) };
            self.memory.evaluations += (left - k) / 16;
            if self.admits(definition.guard.as_ref(), frame)? {
                return Ok(Some((definition, frame)));
            }
            left = k;
        }
    }

    /// The value of a scalar or a function, by the last of its lines whose condition holds.
    pub(super) fn scalar_value(&mut self, name: &str, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        for k in (0..self.rules.scalars[name].len()).rev() {
            let definition = self.rules.scalars[name][k];
            let frame = Frame { formals: &definition.formals, ..frame };
            if self.admits(definition.guard.as_ref(), frame)? {
                return self.evaluate(&definition.body, frame);
            }
        }
        let cause = format!("`{name}` is needed here, but the condition of none of its lines holds");
        refuse_with_help(span, cause, "add a line without `where`, before the others")
    }

    /// Where a reference reads its field.
    pub(in crate::scheme) fn place(
        &mut self,
        reference: &'p Reference,
        span: Span,
        frame: Frame<'p>,
    ) -> Lowered<Place> {
        if reference.index.is_empty() {
            let (name, index) = (&reference.name.text, if self.geometry.dimension == 1 { "[i]" } else { "[i,j]" });
            let help = format!("write `{}{index}`", self.program.sources.quote(span));
            return frame
                .implicit
                .map_or_else(|| refuse_with_help(span, format!("`{name}` is a field, and needs an index"), help), Ok);
        }
        check_index_count(&reference.index, self.geometry.dimension)?;
        let mut indices = [Index::Label(0); 2];
        for (axis, part) in reference.index.iter().enumerate() {
            indices[axis] = self.index(part, axis, frame)?;
        }
        self.locate(&indices, frame, span)
    }

    pub(super) fn locate(&mut self, indices: &[Index; 2], frame: Frame<'p>, span: Span) -> Lowered<Place> {
        let mut place = [2 * frame.base, 0];
        self.memory.has_read_labels |= indices.iter().any(|index| matches!(index, Index::Label(_)));
        for (axis, index) in indices.iter().enumerate().take(self.geometry.dimension) {
            match (index, frame.cell) {
                (Index::Label(half_cells), _) => {
                    self.memory.footprint.mark(axis, Pattern::ReadsVary);
                    place[axis] += half_cells;
                }
                (Index::Relative(half_cells), IndexBinding::Cell(cell)) => place[axis] = 2 * cell[axis] + half_cells,
                _ => return refuse(span, "an index cannot depend on a field"),
            }
        }
        self.memory.footprint.add_place(place);
        if is_far(place) {
            self.memory.far_reach = self.memory.far_reach.max((place[0] - centre(FAR)[0]).abs()).max(place[1].abs());
            if self.memory.far_reach > 2 * limits::REACH {
                let cause = format!("this reads past the limit of {} cells on stencil reach", limits::REACH);
                return refuse_with_help(span, cause, self.recursion_help());
            }
        }
        Ok(place)
    }
}
