//! What the file's names stand for, and which definition covers which place.

use super::geometry::{Geometry, Place, Position, parity};
use crate::language::syntax::Definition;
use crate::language::{SchemeProgram, Span};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::{CellSet, Domain, Label};
use crate::support::SortedMap;
use rustc_hash::FxHashMap;

/// A definition of a field, with the places it covers.
#[derive(Clone, Debug)]
pub(crate) struct Rule<'p> {
    pub definition: &'p Definition,
    pub variables: [&'p str; 2],
    /// The place that is defined, seen from cell `(i, j)`.
    pub shift: Place,
    /// The `(i, j)` of a labelled line.
    pub labels: Option<CellSet>,
    /// Along which axes these have both ends.
    pub has_ends: [bool; 2],
}

impl Rule<'_> {
    /// The `(i, j)` at which this rule defines a position, and the first index of that block's cell 0.
    pub fn covers(&self, at: Position, domain: Domain) -> Option<(Label, i32)> {
        let centre = at + self.shift.map(|half_cells| -half_cells);
        if centre.parity() != [0, 0] {
            return None;
        }
        let cell @ Label { i, .. } = centre.owner();
        let Some(labels) = &self.labels else {
            return Some((cell, if at.is_far() { 0 } else { i - domain.label(i) }));
        };
        // A range from one end to the other covers the interior cell.
        if at.is_far() {
            return (domain == Domain::Bounded && labels.contains_interior()).then_some((cell, 0));
        }
        let in_range = match domain.period().and_then(|period| Some((period, labels.range(0)?))) {
            Some((period, range)) => range.end() - (range.end() - i).rem_euclid(period),
            None => i,
        };
        labels.contains(Label { i: in_range, ..cell }).then_some((cell, i - in_range))
    }

    /// Whether all that it covers lies outside the domain.
    pub fn is_ghost(&self, geometry: &Geometry) -> bool {
        let ends = self.labels.as_ref().and_then(CellSet::first_and_last);
        let beyond = ends.map(|ends| ends.map(|cell| geometry.beyond(Position::centre(cell) + self.shift)));
        matches!(beyond, Some([Some(first), Some(last)]) if first == last)
    }
}

pub(crate) struct Rulebook<'p> {
    /// The lines of each scalar and function.
    pub scalars: FxHashMap<&'p str, Vec<&'p Definition>>,
    /// Fields and operators. `None` until the heads of all definitions are read.
    pub fields: Option<SortedMap<&'p str, Vec<Rule<'p>>>>,
    /// The `state` lines.
    pub meanings: SortedMap<&'p str, Vec<Rule<'p>>>,
}

impl<'p> Rulebook<'p> {
    pub fn new(program: &'p SchemeProgram) -> Self {
        let mut scalars = FxHashMap::<_, Vec<_>>::default();
        for definition in program.definitions.iter().filter(|definition| definition.index.is_empty()) {
            scalars.entry(definition.name.text.as_str()).or_default().push(definition);
        }
        Rulebook { scalars, fields: None, meanings: SortedMap::new() }
    }

    /// The rules of a field, in the file's order.
    pub fn of(&self, name: &str) -> &[Rule<'p>] {
        self.fields.as_ref().and_then(|fields| fields.get(name)).map_or(&[], Vec::as_slice)
    }

    pub fn meanings_of(&self, state: &str) -> &[Rule<'p>] {
        self.meanings.get(state).map_or(&[], Vec::as_slice)
    }

    /// The `implicit` line that makes a field an unknown where this definition covers it: the definition
    /// itself, or else the line for all such places, of which it is a special case.
    pub fn implicit_line(&self, definition: &'p Definition, place: Place) -> Option<&'p Definition> {
        let is_general = |rule: &&Rule| {
            rule.labels.is_none() && rule.definition.guard.is_none() && parity(rule.shift) == parity(place)
        };
        let general = self.of(&definition.name.text).iter().rfind(is_general).map(|rule| rule.definition);
        general.into_iter().chain([definition]).find(|line| line.is_implicit())
    }

    pub fn labelled(&self) -> impl Iterator<Item = (&Rule<'p>, &CellSet)> {
        let rules = self.fields.iter().flat_map(|fields| fields.values()).chain(self.meanings.values()).flatten();
        rules.filter_map(|rule| Some((rule, rule.labels.as_ref()?)))
    }

    /// The mistake of reading a field where no line defines it.
    pub fn uncovered<T>(&self, name: &str, at: Position, geometry: &Geometry, span: Span) -> Lowered<T> {
        let place = at.place;
        let kind = |place: Place| match parity(place) {
            [0, 0] => "cell",
            [1, 1] => "corner",
            _ if geometry.dimension == 1 => "edge",
            [1, _] => "right edge",
            _ => "top edge",
        };
        let article = |kind: &str| format!("{} {kind}", if kind == "edge" { "an" } else { "a" });
        let rules = self.of(name).iter().chain(self.meanings_of(name));
        match rules.clone().find(|rule| parity(rule.shift) == parity(place)).or(rules.clone().next()) {
            Some(rule) if parity(rule.shift) != parity(place) => refuse(
                span,
                format!("`{name}` is {} field, but this is {}", article(kind(rule.shift)), article(kind(place))),
            ),
            _ if at.is_far() => refuse_with_help(
                span,
                format!("`{name}` is defined at numbered places only, but is needed on every {}", kind(place)),
                "add a line for every `i`, before those for numbered places",
            ),
            _ => refuse(span, format!("`{name}[{}]` is needed here, but no line defines it", geometry.index_of(at))),
        }
    }

    /// Whether the lines of a name such as `Sold` are ghosts, and so leave it its meaning.
    pub fn has_ghosts_only(&self, name: &str, geometry: &Geometry) -> bool {
        geometry.domain == Domain::Bounded && self.of(name).iter().all(|rule| rule.is_ghost(geometry))
    }
}
