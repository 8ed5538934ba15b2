//! Evaluates the two sides of a claim, under the scheme's definitions.

use crate::algebra::Fraction;
use crate::language::syntax::{Condition, Expression, Guard, Reference};
use crate::language::{Mistake, Span};
use crate::scheme::cells::square;
use crate::scheme::error::{LowerError, Lowered, refuse, refuse_with_help};
use crate::scheme::names::check_index_count;
use crate::scheme::names::vocabulary::ONLY_DERIVATIVES;
use crate::scheme::parts::{FAR, Frame, IndexBinding, Place, Position, depends_on_position, parity};
use crate::scheme::{
    Cell, CellSet, Component, Domain, End, Expansion, Label, Lowering, Pattern, Role, Scheme, Source, Stencil,
    TaylorTerm, Time, Units, Value, WIDTH, powers_of_width, width_to,
};

/// The places that a claim speaks of.
#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Far,
    /// The `(i, j)` of the claim, and how many half cells from them its index lies.
    Cells {
        labels: CellSet,
        shift: [i32; 2],
    },
}

impl Subject {
    pub fn shift(&self) -> [i32; 2] {
        if let Subject::Cells { shift, .. } = self { *shift } else { [0, 0] }
    }

    /// Refuses places that do not suit the left side of a claim. `home` is where the state that `L` speaks of lies.
    pub fn check_left_side(&self, left: &Reference, home: Place, dimension: usize) -> Lowered<()> {
        let cause = match (left.name.text.as_str(), self) {
            ("L", _) if left.arguments.len() > 1 || left.arguments.iter().any(|only| only.word() != Some("gamma")) => {
                "`L` takes `gamma`, or no argument"
            }
            ("L", Subject::Cells { shift, .. }) if parity(*shift) != home => match home {
                [0, 0] => "`L` is a cell field, but this is an edge",
                _ => "this state lies on edges, so its `L` takes an index such as `[i+1/2]`",
            },
            ("L", _) | (_, Subject::Cells { .. }) => return Ok(()),
            _ if dimension == 1 => "`far` goes with `L`; give a field an index such as `[i]` or `[5]`",
            _ => "`far` goes with `L`; give a field an index such as `[i,j]`",
        };
        refuse(left.name.span, cause)
    }
}

/// What a claim's left side asks of each term on its right.
#[derive(Clone, Copy)]
pub(crate) struct TermLimits {
    pub units: Units,
    /// The power of `h` in the remainder, if there is one.
    pub below: Option<u32>,
}

impl TermLimits {
    /// The series of a `value` whose weights may hold `h`, from its terms, without what the remainder hides.
    pub(super) fn series<'a>(
        self,
        value: &Value,
        terms: impl IntoIterator<Item = (TaylorTerm, &'a Fraction)>,
        span: Span,
    ) -> Lowered<Expansion> {
        self.check_units(value, span)?;
        let depth = self.below.map(|below| (below as i32).saturating_sub(self.units.length));
        let mut series = Expansion::default();
        for (term, weight) in terms {
            let order = term.order_along(0) as i32;
            let whole = || (weight * width_to(order)).coefficients(WIDTH).map(|all| all.len() as i32);
            let Some(depth) = depth.or_else(whole).filter(|_| weight.valuation(WIDTH) + order >= 0) else {
                let help = "write it as a sum of terms such as `h^2*s_x`";
                return refuse_with_help(span, "the left side is a series in `h` that has no such term", help);
            };
            for (power, coefficient) in powers_of_width(weight, depth - order) {
                series.add(term.clone().with_power((order + power) as u32), coefficient);
            }
        }
        if series.terms.is_empty() && !value.is_zero() {
            return hidden_by_remainder(span);
        }
        Ok(series)
    }

    pub fn check_units(self, term: &Value, span: Span) -> Lowered<()> {
        if term.has_units(self.units) {
            return Ok(());
        }
        let cause = format!("units disagree: the left side is {}, but this term is {}", self.units, term.units);
        refuse_with_help(span, cause, "each derivative comes with its power of `h`, as in `h^2*s_xx`")
    }

    /// Refuses a derivative of these orders if the remainder hides it.
    pub fn check_order(self, [x, y]: [u32; 2], span: Span) -> Lowered<()> {
        if self.below.is_some_and(|below| i64::from(x + y) + i64::from(self.units.length) >= i64::from(below)) {
            return hidden_by_remainder(span);
        }
        Ok(())
    }
}

fn hidden_by_remainder<T>(span: Span) -> Lowered<T> {
    let cause = "this term is no larger than the remainder, so the claim would say nothing about it";
    refuse_with_help(span, cause, "raise the power in `O(h^p)`, or leave the term out")
}

impl<'p> Lowering<'p> {
    /// `cell` is what `i` and `j` stand for; `None` is the far cell.
    pub(in crate::scheme) fn claim_frame(&self, cell: Option<Label>) -> Frame<'p> {
        let base = cell.map_or(0, |Label { i, .. }| i - self.geometry.domain.label(i));
        Frame {
            variables: ["i", "j"],
            cell: IndexBinding::Cell(cell.unwrap_or(FAR)),
            base,
            has_solution: true,
            ..Frame::default()
        }
    }

    pub fn subject(&mut self, subject: &'p Reference, condition: Option<&'p Condition>) -> Lowered<Subject> {
        if let ([index], true) = (&subject.index[..], subject.index.iter().all(|index| index.word() == Some("far"))) {
            return match condition {
                Some(_) => refuse(index.span, "`far` is one cell, so `for` names nothing"),
                None => Ok(Subject::Far),
            };
        }
        check_index_count(&subject.index, self.geometry.dimension)?;
        let (shift, labels) = self.head(&subject.index, condition, ["i", "j"])?;
        Ok(Subject::Cells { labels: labels.unwrap_or_default(), shift })
    }

    /// Whether a claim's `where`, if it has one, picks this cell.
    pub fn picks(&mut self, guard: Option<&'p Guard>, cell: Option<Label>) -> Lowered<bool> {
        let test = self.test(guard, Frame { has_solution: false, ..self.claim_frame(cell) })?;
        Ok(test.settled() == Some(true))
    }

    /// A term on the right of a claim: a sum of derivatives of `s`.
    pub fn claimed_term(
        &mut self,
        term: &'p Expression,
        cell: Option<Label>,
        limits: TermLimits,
    ) -> Lowered<Expansion> {
        let value = self.evaluate(term, self.claim_frame(cell))?;
        if self.varying.is_some() {
            return self.claimed_products(value, limits, term.span);
        }
        if !value.is_expansion() {
            return refuse(term.span, ONLY_DERIVATIVES);
        }
        if value.derivatives().any(|(_, weight)| depends_on_position(weight)) {
            return refuse(term.span, "this depends on the position `x` itself");
        }
        if self.has_width_in_weights() {
            let value = value.with_length(limits.units.length);
            let terms = value.derivatives().map(|((unknown, orders), weight)| (self.term(unknown, orders), weight));
            return limits.series(&value, terms, term.span);
        }
        limits.check_units(&value, term.span)?;
        value.derivatives().try_for_each(|((_, orders), _)| limits.check_order(orders, term.span))?;
        Ok(value
            .derivatives()
            .map(|((unknown, orders), weight)| (self.term(unknown, orders), weight.clone()))
            .collect())
    }

    /// The field on the left of a claim, as a stencil of the cell that lies `shift` from `(i, j)`.
    pub fn claimed_field(
        &mut self,
        field: &'p Reference,
        cell: Option<Label>,
        shift: Cell,
        scheme: &Scheme,
    ) -> Lowered<(Stencil, Units)> {
        let (mut frame, span) = (Frame { has_solution: false, ..self.claim_frame(cell) }, field.name.span);
        // A number as the index names the cell itself, in whichever block it lies.
        let mut is_relative = false;
        field.index.iter().take(1).for_each(|index| index.references(&mut |read| is_relative |= read.name.text == "i"));
        if !is_relative {
            frame.base = 0;
        }
        // The power of `h` in a stage's units may depend on where it is first met, and must be the scheme's.
        if self.has_width_in_weights() && scheme.has_stages() && self.components.stages.is_empty() {
            drop(self.drafts(&CellSet::default()));
        }
        let value = self.reference(field, span, frame)?;
        if !value.constant.is_zero() && (self.varying.is_none() || value.is_scalar()) {
            return refuse(span, "the left of a claim is `L`, `L(gamma)`, `gamma` or a field made from the solution");
        }
        let (from, value) = (cell.unwrap_or(FAR) + shift, self.in_terms_of(scheme, value, span)?);
        // A field that cancels, as the velocity on a wall does, has lost its units.
        let units = if value.is_zero() && value.units == Units::NONE { Units::SOLUTION } else { value.units };
        Ok((self.geometry.checked_stencil(&value, from, span)?, units))
    }

    /// A value with the scheme's numbers for its stages, and with true data for earlier levels,
    /// which the scheme itself need not read.
    fn in_terms_of(&mut self, scheme: &Scheme, value: Value, span: Span) -> Lowered<Value> {
        if value.is_local() {
            return Ok(value);
        }
        let mut sum = Value::scalar(value.constant.clone(), value.units);
        for (source, cell, weight) in value.reads() {
            let mut parts = vec![(source, cell, weight.clone())];
            if let Some(index) = self.components.as_stage(source) {
                parts[0].0 = Source::Value(self.stage_of(scheme, index, cell, span)?, Time::New);
            } else if let Source::Value(component, _) = source
                && let Some((state, back @ 1..)) = self.components.as_level(component)
            {
                let meaning = self.meaning(state, cell)?.unwrap_or_default();
                let terms = self.earlier(meaning, back).terms.into_iter();
                parts = terms.map(|(tap, share)| (tap.source, cell + tap.offset, share * weight)).collect();
            }
            for (source, cell, share) in parts {
                sum = sum.plus(false, Value::tap(source, cell, value.units).scaled(&share, Units::NONE));
            }
        }
        Ok(Value { units: value.units, ..sum })
    }

    /// A stage's number in the scheme, if the step solves for it on this cell.
    fn stage_of(&mut self, scheme: &Scheme, index: usize, cell: Label, span: Span) -> Lowered<Component> {
        let is_zero = self.stage_equation(index, cell)?.terms.is_empty();
        let update = if Position::centre(cell).is_far() { scheme.far.as_ref() } else { Some(scheme.update(cell)) };
        let stage = &self.components.stages[index];
        let found = scheme.components_where(|role| role == Role::Stage).find(|&Component(k)| {
            let is_solved = is_zero || update.is_some_and(|update| !update.equations[k].terms.is_empty());
            is_solved && scheme.components[k].name == stage.spelling && scheme.components[k].shift == stage.shift
        });
        found.ok_or_else(|| {
            let cause = format!(
                "only the stages that the step reads are solved for, and it does not read `{}` here",
                stage.spelling
            );
            LowerError::IdleStage(Box::new(Mistake::new(span, cause)))
        })
    }

    /// How many subexpressions have been evaluated.
    pub fn effort(&self) -> usize {
        self.memory.evaluations
    }

    /// An expression in the parameters alone.
    pub fn number(&mut self, expression: &'p Expression) -> Lowered<Fraction> {
        self.pure_number(expression, Frame::default())
    }

    /// What `site` makes of cells that between them stand for all of `labels`, and whether they do stand for all.
    /// `None` is a far cell. `back` leads from the claim's index to its `(i, j)`.
    /// `inflow_edge` says that the claim has a place on that edge too, if there is one.
    pub fn on_distinct_cells<T>(
        &mut self,
        labels: &CellSet,
        back: Cell,
        scheme: &Scheme,
        (is_field, inflow_edge): (bool, bool),
        mut site: impl FnMut(&mut Self, Option<Label>) -> Lowered<T>,
    ) -> Lowered<(Vec<T>, bool)> {
        if self.geometry.domain == Domain::Bounded && labels.contains_interior() {
            drop(site(self, None));
            let reach = (self.memory.far_reach + 1) / 2;
            let mut cells = self.rules.reached(reach, &self.geometry)?;
            cells.extend(scheme.near.keys());
            let moved = cells.into_iter().map(|cell| cell + [back[0], 0]);
            let cells =
                moved.chain(inflow_edge.then_some(End::Left.cell(back[0] - 1))).filter(|&cell| labels.contains(cell));
            let sites = cells.map(Some).chain([None]).map(|cell| site(self, cell));
            return Ok((sites.collect::<Lowered<_>>()?, true));
        }
        if let Some(cells) = labels.cells() {
            return Ok((cells.map(|cell| site(self, Some(cell))).collect::<Lowered<_>>()?, true));
        }
        if scheme.far.is_some() {
            // Only its reach is wanted; a real fault shows again on the cells.
            drop(site(self, None));
        }
        let mut reach = (self.memory.far_reach + 1) / 2;
        if labels.is_everything() && !self.rules.has_endless_labels() {
            let mut cells = self.rules.reached(reach, &self.geometry)?;
            cells.extend(scheme.near.keys().map(|&cell| self.geometry.domain.locate(cell + back)));
            let has_far = scheme.period().is_none_or(|period| cells.len() < period as usize);
            let cells = cells.into_iter().map(Some).chain(has_far.then_some(None));
            return Ok((cells.map(|cell| site(self, cell)).collect::<Lowered<_>>()?, true));
        }
        let known = scheme.window.filter(|_| !is_field);
        if known.is_none() && !is_field {
            reach =
                scheme.near.keys().flat_map(|label| label.cell()).map(|index| index.abs() + 1).fold(reach, i32::max);
        }
        let borders = labels.moved(back.map(|k| -k));
        loop {
            let radius = known.map_or_else(|| self.rules.window(reach, &borders, &self.geometry), Ok)?;
            let (mut sites, mut pattern, mut needed) = (Vec::new(), Pattern::Repeats, reach);
            for cell in square(radius).map(|cell| Label::from(cell) + back).filter(|&cell| labels.contains(cell)) {
                let (found, footprint) = self.traced(|lowering| site(lowering, Some(cell)));
                sites.push(found?);
                pattern = pattern.max(footprint.within(labels.has_ends()).pattern());
                needed = needed.max(footprint.reach(cell.cell()));
            }
            let wanted = self.rules.window(needed, &borders, &self.geometry);
            let is_wide = wanted.as_ref().is_ok_and(|wanted| *wanted <= radius);
            let repeats = pattern == Pattern::Repeats && (is_field || scheme.is_known_everywhere());
            if is_wide || !repeats || known.is_some() || wanted.is_err() {
                return Ok((sites, is_wide && repeats));
            }
            reach = needed;
        }
    }
}
