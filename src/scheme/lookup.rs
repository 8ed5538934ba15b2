//! Finds the place that a reference means, and the rule that gives its value there.

use super::Value;
use super::error::{Lowered, refuse, refuse_with_help};
use super::evaluate::{Bound, Frame, Lowering};
use super::geometry::{FAR, Place, centre, is_far};
use super::memory::Key;
use super::names::check_index_count;
use super::rules::Index;
use crate::language::syntax::{Definition, Reference};
use crate::language::{Span, limits};

impl<'p> Lowering<'p> {
    /// The value by the last rule that covers the place.
    pub(super) fn apply_rule(
        &mut self,
        name: &'p str,
        arguments: usize,
        place: Place,
        span: Span,
    ) -> Lowered<Option<Value>> {
        let Some((definition, frame)) = self.covering_rule(name, place) else {
            return Ok(None);
        };
        let compute = |lowering: &mut Self| lowering.evaluate(&definition.body, Frame { arguments, ..frame });
        self.remember(Key::Field { name, arguments, place }, name, span, compute).map(Some)
    }

    pub(super) fn covering_rule(&mut self, name: &str, place: Place) -> Option<(&'p Definition, Frame<'p>)> {
        let rules = self.rules.as_ref()?.get(name)?;
        let (passed, found) = rules.iter().rev().enumerate().find_map(|(passed, rule)| {
            let (cell, base) = rule.covers(place, self.period)?;
            let formals = &rule.definition.formals;
            let frame = Frame { variables: rule.variables, cell: Bound::Cell(cell), base, formals, ..Frame::default() };
            Some((passed, (rule.definition, frame)))
        })?;
        self.memory.evaluations += passed / 16;
        Some(found)
    }

    pub(super) fn uncovered<T>(&self, name: &str, place: Place, span: Span) -> Lowered<T> {
        let parity = |place: Place| place.map(|half_cells| half_cells.rem_euclid(2));
        let kind = |place: Place| match parity(place) {
            [0, 0] => "cell",
            [1, 1] => "corner",
            _ if self.dimension == 1 => "edge",
            [1, _] => "right edge",
            _ => "top edge",
        };
        let article = |kind: &str| format!("{} {kind}", if kind == "edge" { "an" } else { "a" });
        let rules = self.rules.iter().filter_map(|rules| rules.get(name)).flatten();
        match rules.clone().find(|rule| parity(rule.shift) == parity(place)).or(rules.clone().next()) {
            Some(rule) if parity(rule.shift) != parity(place) => refuse(
                span,
                format!("`{name}` is {} field, but this is {}", article(kind(rule.shift)), article(kind(place))),
            ),
            _ if is_far(place) => refuse_with_help(
                span,
                format!("`{name}` is defined on labelled places only, but is needed on every {}", kind(place)),
                "add a line without a label, before the labelled ones",
            ),
            _ => {
                let half = |half_cells: &i32| {
                    if half_cells % 2 == 0 { (half_cells / 2).to_string() } else { format!("{half_cells}/2") }
                };
                let index: Vec<String> = place[..self.dimension].iter().map(half).collect();
                refuse(span, format!("`{name}[{}]` is needed here, but no line defines it", index.join(",")))
            }
        }
    }

    /// Where a reference reads its field.
    pub(super) fn place(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Place> {
        if reference.index.is_empty() {
            let (name, index) = (&reference.name.text, if self.dimension == 1 { "[i]" } else { "[i,j]" });
            let help = format!("write `{}{index}`", self.program.sources.quote(span));
            return frame
                .implicit
                .map_or_else(|| refuse_with_help(span, format!("`{name}` is a field, and needs an index"), help), Ok);
        }
        check_index_count(&reference.index, self.dimension)?;
        let mut indices = [Index::Label(0); 2];
        for (axis, part) in reference.index.iter().enumerate() {
            indices[axis] = self.index(part, axis, frame)?;
        }
        self.locate(&indices, frame, span)
    }

    pub(super) fn locate(&mut self, indices: &[Index; 2], frame: Frame<'p>, span: Span) -> Lowered<Place> {
        let mut place = [2 * frame.base, 0];
        self.has_read_labels |= indices.iter().any(|index| matches!(index, Index::Label(_)));
        for (axis, index) in indices.iter().enumerate() {
            match (index, frame.cell) {
                (Index::Label(half_cells), _) => place[axis] += half_cells,
                (Index::Relative(half_cells), Bound::Cell(cell)) => place[axis] = 2 * cell[axis] + half_cells,
                _ => return refuse(span, "an index cannot depend on a field"),
            }
        }
        if is_far(place) {
            self.far_reach = self.far_reach.max((place[0] - centre(FAR)[0]).abs()).max(place[1].abs());
            if self.far_reach > 2 * limits::REACH {
                let cause = format!("this reads past the limit of {} cells on stencil reach", limits::REACH);
                return refuse_with_help(span, cause, "is a definition circular, as `P[i] = P[i-1]` is?");
            }
        }
        Ok(place)
    }
}
