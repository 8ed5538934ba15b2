//! Reads the heads of lines with their `for` clauses, and so which places each definition covers.

use crate::algebra::Fraction;
use crate::language::syntax::{Condition, Expression, Relation};
use crate::language::{Span, limits};
use crate::scheme::Lowering;
use crate::scheme::cells::HalfPlane;
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::{Frame, Index, Place, Rule};
use crate::scheme::{CellSet, Domain, End, LAST, block};
use crate::support::SortedMap;

impl<'p> Lowering<'p> {
    /// What the head of a definition or claim covers: its shift, and its labels.
    pub(in crate::scheme) fn head(
        &mut self,
        index: &'p [Expression],
        condition: Option<&'p Condition>,
        variables: [&'p str; 2],
    ) -> Lowered<(Place, Option<CellSet>)> {
        let frame = Frame { variables, ..Frame::default() };
        let (mut shift, mut labels) = ([0, 0], CellSet::default());
        let mut free = [false, false];
        for (axis, part) in index.iter().enumerate().take(2) {
            match self.index(part, axis, frame)? {
                Index::Relative(half_cells) => (shift[axis], free[axis]) = (half_cells, true),
                Index::Label(half_cells) => {
                    shift[axis] = half_cells.rem_euclid(2);
                    labels.restrict(axis, half_cells.div_euclid(2)..=half_cells.div_euclid(2));
                }
            }
        }
        if let Some(condition) = condition {
            if free == [false, false] {
                let help = "write the index with `i`, or leave out `for`";
                return refuse_with_help(condition.span, "the index is a number, so `for` names nothing", help);
            }
            self.add_condition(&mut labels, condition, frame)?;
        }
        if labels.is_everything() {
            return Ok((shift, None));
        }
        let span = condition.map(|condition| condition.span).or(index.first().map(|part| part.span));
        self.bounded(labels, shift, span.unwrap_or_default()).map(|labels| (shift, Some(labels)))
    }

    fn add_condition(&mut self, labels: &mut CellSet, condition: &'p Condition, frame: Frame<'p>) -> Lowered<()> {
        if condition.comparisons.len() > limits::COMPARISONS {
            return refuse(condition.span, format!("this is past the limit of {} comparisons", limits::COMPARISONS));
        }
        for comparison in &condition.comparisons {
            let (left, right) = (self.affine(&comparison.left, frame)?, self.affine(&comparison.right, frame)?);
            let [a, b, c, k] = [0, 1, 2, 3].map(|term| &right[term] - &left[term]);
            if a.is_zero() && b.is_zero() {
                return refuse(comparison.span, format!("this range does not hold `{}`", frame.variables[0]));
            }
            let scale = a.constant_denominator() * b.constant_denominator() * c.constant_denominator();
            let whole = |number: &Fraction, limit: i32| (number * &scale).whole_in(-limit..=limit).map(i64::from);
            // The border lies at a label: `a*(i - last) + c` or `a*i + c` is zero there.
            let end = if k.is_zero() { Some(End::Left) } else { (&a + &k).is_zero().then_some(End::Right) };
            let constant = end
                .and_then(|end| Some(whole(&c, limits::LABEL)? - whole(&a, limits::REACH)? * i64::from(end.cell(0))));
            let (Some(a), Some(b), Some(c)) = (whole(&a, limits::REACH), whole(&b, limits::REACH), constant) else {
                let (label, factor) = (limits::LABEL, limits::REACH);
                let cause = format!(
                    "this range is past the limit of {label} on labels, or of {factor} on the factors of its indices"
                );
                return refuse_with_help(
                    comparison.span,
                    cause,
                    "write a slope in small whole numbers, as in `7*j <= 4*i`",
                );
            };
            let strict = i64::from(comparison.relation == Relation::Less);
            labels.inequalities.push(HalfPlane { slopes: [a, b], constant: c - strict });
            if comparison.relation == Relation::Equal {
                labels.inequalities.push(HalfPlane { slopes: [-a, -b], constant: -c });
            }
        }
        Ok(())
    }

    /// Closes a 1d range, and refuses a set without cells.
    fn bounded(&self, mut labels: CellSet, shift: Place, span: Span) -> Lowered<CellSet> {
        if self.geometry.dimension == 1 {
            labels.restrict(1, 0..=0);
            match self.geometry.domain.period() {
                _ if labels.range(0).is_some() => {}
                Some(period) => labels.restrict(0, block(period)),
                // An open range runs to the end of the domain, unless it names ghosts alone.
                None if self.geometry.domain == Domain::Bounded => {
                    let mut inside = labels.clone();
                    inside.restrict(0, -(shift[0] + 1).div_euclid(2)..=LAST + (1 - shift[0]).div_euclid(2));
                    labels.restrict(0, -limits::REACH..=LAST + limits::REACH);
                    if inside.range(0).is_some_and(|range| !range.is_empty()) {
                        labels = inside;
                    }
                }
                None => {
                    return refuse_with_help(span, "a range in 1d needs both its ends", "write `for i in a..b`");
                }
            }
        }
        let radius = crate::scheme::cells::window_radius(&[&labels], 0).min(limits::LABEL.into()) as i32;
        let [columns, rows] = [0, 1].map(|axis| labels.range(axis).unwrap_or(-radius..=radius));
        if self.geometry.dimension == 2 && columns.clone().count() * rows.clone().count() > limits::CELLS_2D {
            return refuse(
                span,
                format!("this range is past the limit of {} cells with formulas of their own in 2d", limits::CELLS_2D),
            );
        }
        if !crate::scheme::cells::rectangle(columns, rows).any(|cell| labels.contains(cell)) {
            return refuse_with_help(span, "this range is empty", "a range runs from its lower end to its upper end");
        }
        Ok(labels)
    }

    pub(super) fn collect_rules(&mut self) -> Lowered<()> {
        let mut rules = SortedMap::<&str, Vec<Rule>>::new();
        for definition in self.program.definitions.iter().filter(|definition| !definition.index.is_empty()) {
            let (name, variables) = (definition.name.text.as_str(), definition.index_variables());
            let (shift, labels) = self.head(&definition.index, definition.condition.as_ref(), variables)?;
            let (parity, example) = match name {
                "S" | "Snew" | "dx" => (Some([0, 0]), "a cell, such as `[0]`"),
                "F" => (Some([1, 0]), "an edge, such as `[i+1/2]`"),
                "G" if self.geometry.dimension == 2 => (Some([0, 1]), "an edge, such as `[i,j+1/2]`"),
                _ => (None, ""),
            };
            if parity.is_some_and(|parity| parity != shift.map(|half_cells| half_cells.rem_euclid(2))) {
                let written = self.program.sources.quote(definition.name.span);
                return refuse(definition.index[0].span, format!("the index of `{written}` is {example}"));
            }
            if name == "dx" && labels.is_none() && definition.body.word() != Some("h") {
                let help = "name the cells that differ, as in `dx[0] = alpha*h`, and repeat them with `set period`";
                return refuse_with_help(
                    definition.span,
                    "`h` is the width of a regular cell, so `dx` needs a label",
                    help,
                );
            }
            if name == "dx" && labels.as_ref().is_some_and(|labels| labels.contains([LAST / 2, 0])) {
                return refuse(
                    definition.span,
                    "`h` is the width of a regular cell, so `dx` is for a few cells at an end",
                );
            }
            let has_ends = labels.as_ref().map_or([false; 2], CellSet::has_ends);
            let lines = if definition.is_meaning() { &mut self.rules.meanings } else { &mut rules };
            lines.entry(name).or_default().push(Rule { definition, variables, shift, labels, has_ends });
        }
        self.rules.fields = Some(rules);
        Ok(())
    }
}
