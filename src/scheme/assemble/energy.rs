//! Evaluates the file's `energy` lines, and multiplies their products out.
//!
//! The evaluator keeps a product of two fields as an entry in the table of limiters. So a quadratic form is a weighted
//! sum of such entries, each with two linear arguments.

use crate::algebra::Fraction;
use crate::language::syntax::Definition;
use crate::language::{ENERGY, Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::{FAR, INFLOW_EDGE, Position, Rule};
use crate::scheme::{
    CellEnergy, Component, Domain, End, GivenEnergy, Label, Limiter, Lowering, Nonlinearity, Pattern, Source, Stencil,
    Time, Units, block,
};
use crate::support::SortedMap;

/// A range with one end, such as `i <= -2`, is closed here, past all labels.
const HORIZON: i32 = 4 * limits::LABEL;
/// An interior cell that stands for all on its side of the labels.
const BEYOND_LABELS: i32 = 2 * limits::LABEL;

/// A weighted sum of old values, each by its cell's offset and its component.
type OldValues = Vec<((i32, Component), Fraction)>;

fn not_quadratic<T>(span: Span, reason: &str) -> Lowered<T> {
    refuse_with_help(
        span,
        format!("an energy is a quadratic form in the states, but this {reason}"),
        "make each term a product of two values, as in `energy[i] = S[i]^2`; \
         if this field is not meant as an energy, give it another name",
    )
}

/// What is known while the lines are evaluated.
#[derive(Default)]
struct EnergyLines {
    /// Those of the first line that was evaluated, and is not zero.
    units: Option<Units>,
    /// How many cells away the lines read.
    reach: i32,
}

impl<'p> Lowering<'p> {
    /// The author's energy, in the components of the scheme that was lowered last. `None` if the file gives none.
    pub fn given_energy(&mut self) -> Lowered<Option<GivenEnergy>> {
        if !self.program.has_energy {
            return Ok(None);
        }
        self.inputs.is_energy = true;
        let lines = self.program.definitions.iter().filter(|line| line.name.text == ENERGY);
        let rules: Vec<Rule> = lines.map(|line| self.energy_rule(line)).collect::<Lowered<_>>()?;
        let Some(span) = rules.first().map(|rule| rule.definition.span) else { return Ok(None) };
        let is_one_sided = rules.iter().any(|rule| rule.labels.is_some() && !rule.has_ends[0]);
        self.rules.fields.get_or_insert_default().insert(ENERGY, rules);

        let mut lines = EnergyLines::default();
        let sides = if is_one_sided { [-BEYOND_LABELS, BEYOND_LABELS].map(Label::from) } else { [FAR; 2] };
        let [left, right] = sides.map(|cell| self.interior_energy(cell, &mut lines, span));
        let cells = match self.geometry.domain {
            Domain::Endless => self.cells_between_labels(lines.reach + 1, span)?,
            Domain::Periodic(period) if left.is_err() => block(period).map(Label::from).collect(),
            _ => Vec::from_iter(self.rules.reached(lines.reach + 1, &self.geometry)?),
        };
        // Labelled lines may define a whole block between them.
        let is_whole_block = self.geometry.domain.period() == Some(cells.len() as i32);
        let interior = if is_whole_block { Default::default() } else { [left?, right?] };
        self.geometry.limit_cells(cells.len(), span)?;
        let near = cells.into_iter().map(|cell| Ok((cell, self.cell_energy(cell, &mut lines, span)?)));
        let near: SortedMap<Label, CellEnergy> = near.collect::<Lowered<_>>()?;
        Ok(Some(GivenEnergy { domain: self.geometry.domain, near, interior }.pruned()))
    }

    /// Unlike other lines, this one may cover all the cells on one side, which may have a weight of their own.
    fn energy_rule(&mut self, definition: &'p Definition) -> Lowered<Rule<'p>> {
        let variables = definition.index_variables();
        let (shift, mut labels) = self.head(&definition.index, definition.condition.as_ref(), variables)?;
        let has_ends = labels.as_ref().map_or([false; 2], |labels| labels.has_ends());
        if let Some(labels) = labels.as_mut().filter(|_| !has_ends[0]) {
            labels.restrict(0, [-HORIZON, HORIZON].map(Label::from));
        }
        Ok(Rule { definition, variables, shift, labels, has_ends })
    }

    /// On an infinite line: all cells from the first label to the last, and so many more on each side.
    fn cells_between_labels(&self, margin: i32, span: Span) -> Lowered<Vec<Label>> {
        let borders = self.rules.labelled().flat_map(|(rule, labels)| {
            let ends = labels.first_and_last().into_iter().flatten().filter(|end| end.i.abs() < HORIZON);
            ends.map(|end| end.i + rule.shift[0].div_euclid(2))
        });
        let (first, last) = borders.fold((0, 0), |(first, last), i| (first.min(i), last.max(i)));
        self.geometry.limit_cells((last - first) as usize, span)?;
        Ok((first - margin..=last + margin).map(Label::from).collect())
    }

    fn interior_energy(&mut self, cell: Label, lines: &mut EnergyLines, span: Span) -> Lowered<CellEnergy> {
        let (found, footprint) = self.traced(|lowering| lowering.cell_energy(cell, lines, span));
        lines.reach = lines.reach.max(footprint.reach(cell.cell()).min(limits::REACH));
        if cell != FAR && found.is_ok() && footprint.pattern() != Pattern::Repeats {
            let cause = "the energy must be the same on all interior cells of one side, but here it depends on `i`";
            return refuse_with_help(span, cause, "give that line a range with both its ends, as in `for i in -3..3`");
        }
        found
    }

    /// The lines on a cell and on its right edge; for the cell at the left end, on its left edge too.
    fn cell_energy(&mut self, cell: Label, lines: &mut EnergyLines, first_line: Span) -> Lowered<CellEnergy> {
        let is_first = self.geometry.domain == Domain::Bounded && cell == End::Left.cell(0);
        let (mut energy, mut is_defined) = (CellEnergy::new(), false);
        for shift in [[0, 0], [1, 0]].into_iter().chain(is_first.then_some(INFLOW_EDGE)) {
            let place = Position::centre(cell) + shift;
            let Some((line, frame)) = self.covering_rule(ENERGY, 0, place)? else { continue };
            let (value, span) = (self.line_value(line, frame)?, line.body.span);
            let stencil = self.geometry.checked_stencil(&value, cell, span)?;
            self.add_products(&mut energy, &stencil, cell, span)?;
            energy.values().try_for_each(|weight| self.check_no_width(weight, span))?;
            if !value.is_zero() && *lines.units.get_or_insert(value.units) != value.units {
                let others = lines.units.unwrap_or_default();
                let cause =
                    format!("units disagree: this is {}, but on other cells the energy is {others}", value.units);
                return refuse_with_help(span, cause, "weight all lines by `dx[i]` or `h`, or none of them");
            }
            is_defined = true;
        }
        if !is_defined {
            let cells =
                if cell.i.abs() >= BEYOND_LABELS { "the interior cells".into() } else { format!("cell {cell}") };
            let help = "add a line for every `i`, such as `energy[i] = S[i]^2`, before those for numbered places";
            return refuse_with_help(first_line, format!("no line gives the energy of {cells}"), help);
        }
        energy.retain(|_, weight| !weight.is_zero());
        Ok(energy)
    }

    fn add_products(&mut self, energy: &mut CellEnergy, sum: &Stencil, cell: Label, span: Span) -> Lowered<()> {
        for (tap, weight) in &sum.terms {
            let limiter = match tap.source {
                Source::Limited(index) => self.inputs.limiters[index].clone(),
                Source::Value(..) => return not_quadratic(span, "has a term that is linear in them"),
                Source::True(_) | Source::One => return not_quadratic(span, "has a term without them"),
            };
            let Limiter { function: Nonlinearity::Product, arguments } = limiter else {
                return not_quadratic(span, "has a term that is no product of two values");
            };
            let factor = |argument| self.old_values(argument, cell, tap.offset[0], 0, span);
            let factors: Vec<OldValues> = arguments.iter().map(factor).collect::<Lowered<_>>()?;
            let [left, right] = &factors[..] else { return not_quadratic(span, "has a term of another degree") };
            for (a, left_weight) in left {
                for (b, right_weight) in right {
                    *energy.entry([*a.min(b), *a.max(b)]).or_default() += weight * left_weight * right_weight;
                }
            }
        }
        Ok(())
    }

    /// A factor whose taps count from `offset`. Exact data are zero, and the update takes the place of a new value.
    fn old_values(
        &mut self,
        factor: &Stencil,
        cell: Label,
        offset: i32,
        depth: usize,
        span: Span,
    ) -> Lowered<OldValues> {
        let mut values = OldValues::new();
        for (tap, weight) in &factor.terms {
            let offset = offset + tap.offset[0];
            match tap.source {
                Source::True(_) => {}
                Source::One => return not_quadratic(span, "adds a constant to one of them"),
                Source::Limited(_) => return not_quadratic(span, "has a term of a higher degree, or a limiter"),
                Source::Value(component, Time::Old) => {
                    let Some(&component) = self.components.numbers.get(&component) else {
                        return refuse(span, "this energy reads an earlier time level than the scheme does");
                    };
                    values.push(((offset, component), weight.clone()));
                }
                Source::Value(state, Time::New) => {
                    if self.components.as_stage(tap.source).is_some() || depth >= self.components.states.len() {
                        let name = self.components.name_of_unknown(tap.source);
                        let cause = format!("this energy reads `{name}`, which only an implicit system gives");
                        return refuse_with_help(span, cause, "write the energy in the values before the step");
                    }
                    let update = self.state_equation(state, cell + [offset, 0])?;
                    let read = self.old_values(&update, cell, offset, depth + 1, span)?;
                    values.extend(read.into_iter().map(|(value, share)| (value, share * weight)));
                    self.memory.evaluations += values.len();
                }
            }
        }
        Ok(values)
    }
}
