//! The equation of one state or stage on one cell.

use crate::algebra::Fraction;
use crate::language::Span;
use crate::language::syntax::Definition;
use crate::scheme::Lowering;
use crate::scheme::error::{LowerError, Lowered, refuse, refuse_with_help};
use crate::scheme::evaluate::agreement::{TermsSoFar, advice};
use crate::scheme::parts::{Divisors, Frame, Stage, centre, depends_on_position};
use crate::scheme::{Cell, Component, End, Source, Stencil, Time, Units, Value};

impl<'p> Lowering<'p> {
    /// The right side of `Xnew` on a cell.
    pub(super) fn state_equation(&mut self, state: Component, cell: Cell) -> Lowered<Stencil> {
        let (own, place) = (Source::Value(state, Time::New), self.components.place_of(state, cell));
        let name = self.components.name_of_unknown(own);
        match self.covering_rule(&name, 0, place)? {
            Some((definition, frame)) => self.right_side(definition, frame, own, Units::SOLUTION, cell),
            None if state == Component::S => self.flux_form(cell),
            None => self.rules.uncovered(&name, place, &self.geometry, self.components.states[state.0].span),
        }
    }

    /// The right side of a stage on a cell: zero where no line makes it an unknown.
    pub(super) fn stage_equation(&mut self, index: usize, cell: Cell) -> Lowered<Stencil> {
        let Stage { shift, units, .. } = self.components.stages[index];
        let Some((definition, frame)) = self.stage_line(index, [0, 1].map(|axis| centre(cell)[axis] + shift[axis]))?
        else {
            return Ok(Stencil::default());
        };
        self.right_side(definition, frame, self.components.stage_source(index), units.unwrap_or(Units::SOLUTION), cell)
    }

    /// A line as `X = …`, for the unknown `own`.
    ///
    /// `left = right` becomes `X = X + (right - left)/c`, where c is the sum of the weights on `X` in
    /// `left - right`. So `X + a*(X[i] - X[i-1]) = S` has the one-step error of `X = S - a*(X[i] - X[i-1])`.
    fn right_side(
        &mut self,
        definition: &'p Definition,
        frame: Frame<'p>,
        own: Source,
        units: Units,
        cell: Cell,
    ) -> Lowered<Stencil> {
        let (name, span) = (&definition.name.text, definition.body.span);
        let Some(left) = definition.left() else {
            let value = self.line_value(definition, frame)?;
            if !value.has_units(units) {
                let wanted = if units == Units::SOLUTION { "has those of `S`".into() } else { format!("is {units}") };
                let cause = format!("units disagree: `{name}` {wanted}, but this is {}", value.units);
                return refuse_with_help(span, cause, advice(value.units, units, value.holds(depends_on_position)));
            }
            self.check_no_source(&value, span)?;
            return self.geometry.checked_stencil(&value, cell, span);
        };
        let whole = left.span.to(span);
        let (left, right) = (self.side_value(left, frame)?, self.line_value(definition, frame)?);
        self.agree(&mut TermsSoFar::of(&left), &right, span)?;
        let residual = left.plus(true, right);
        self.check_no_source(&residual, whole)?;
        let weights = || residual.taps().filter(|(tap, _)| tap.source == own);
        let sum = weights().fold(Fraction::zero(), |sum, (_, weight)| sum + weight);
        let single = weights().find(|(tap, _)| tap.offset == cell).or(weights().next()).map(|(_, weight)| weight);
        let Some(inverse) = [Some(&sum), single].into_iter().find_map(|scale| Fraction::one().checked_div(scale?))
        else {
            return refuse(whole, format!("this equation does not hold `{name}`, so it cannot be solved for it"));
        };
        Divisors::note(&mut self.parameters.divisors.scales, single.filter(|_| sum.is_zero()).unwrap_or(&sum));
        let solved = Value::tap(own, cell, units).plus(true, residual.scaled(&inverse, Units::NONE));
        self.geometry.checked_stencil(&solved, cell, whole)
    }

    /// `S[i] - dt/dx[i]*(F[i+1/2] - F[i-1/2])`, and in 2d the same with `G`.
    fn flux_form(&mut self, cell: Cell) -> Lowered<Stencil> {
        let (mut outflow, mut span) = (Value::default(), Span::default());
        let flux_units = self.speed.units.times(Units::SOLUTION, 1);
        for (axis, name) in ["F", "G"].into_iter().enumerate().take(self.geometry.dimension) {
            let Some(rule) = self.rules.of(name).first() else {
                let example = ["F[i+1/2] = u*S[i]", "F[i+1/2,j] = u*S[i,j]", "G[i,j+1/2] = v*S[i,j]"]
                    [axis + self.geometry.dimension - 1];
                let last = self.program.definitions.last().map(|definition| definition.name.span);
                let help = format!("add a line such as `{example}`, or define `Snew` on every cell");
                return refuse_with_help(
                    last.unwrap_or_default(),
                    format!("the scheme defines no flux `{name}`"),
                    help,
                );
            };
            let first = rule.definition.name.span;
            for side in [1, -1] {
                let mut place = centre(cell);
                place[axis] += side;
                let flux = self.apply_rule(name, 0, place, first)?;
                let (Some(flux), Some((definition, _))) = (flux, self.covering_rule(name, 0, place)?) else {
                    return self.rules.uncovered(name, place, &self.geometry, first);
                };
                span = definition.body.span;
                if !flux.has_units(flux_units) {
                    let cause = format!("units disagree: a flux is {flux_units}, but this is {}", flux.units);
                    let holds_position = flux.holds(depends_on_position);
                    if flux.units != Units::SOLUTION || holds_position {
                        return refuse_with_help(span, cause, advice(flux.units, flux_units, holds_position));
                    }
                    let (speed, body) = (["u", "v"][axis], self.program.sources.quote(span));
                    let body: String = if body.len() > 60 { "...".into() } else { body };
                    return refuse_with_help(span, cause, format!("write `{speed}*({body})`, or say `set u = 1`"));
                }
                self.check_no_source(&flux, span)?;
                self.geometry.checked_stencil(&flux, cell, span)?;
                outflow = outflow.plus(side < 0, flux);
            }
        }
        let (time_step, width) = (self.time_step(span)?, self.width(centre(cell), span)?);
        let ratio = self.divide(time_step, width, span)?;
        let old = Value::tap(Source::OLD, cell, Units::SOLUTION);
        self.memory.far_reach = self.memory.far_reach.max(1);
        Ok(old.plus(true, outflow.scaled(&ratio.constant, ratio.units)).stencil(cell))
    }

    /// Whether `F` on a cell's left edge (`side` −1) or right edge (1) reads an unknown of the step's system.
    /// `None` if it has no value there.
    pub fn flux_is_implicit(&mut self, cell: Cell, side: i32) -> Option<bool> {
        let flux = self.apply_rule("F", 0, [centre(cell)[0] + side, 0], Span::default()).ok()??;
        Some(flux.taps().any(|(tap, _)| tap.source.is_new()))
    }

    /// `dt*F/h` on the edges at both ends, each seen from the cell there; `None` if `F` has no value on one.
    pub(super) fn end_fluxes(&mut self) -> Lowered<Option<[Stencil; 2]>> {
        let mut fluxes = [Stencil::default(), Stencil::default()];
        for ((end, side), stencil) in End::BOTH.into_iter().zip([-1, 1]).zip(&mut fluxes) {
            let (cell, span) = ([end.cell(0), 0], Span::default());
            let flux = match self.apply_rule("F", 0, [centre(cell)[0] + side, 0], span) {
                Ok(Some(flux)) if flux.has_units(self.speed.units.times(Units::SOLUTION, 1)) => flux,
                Ok(_) | Err(LowerError::Mistake(_)) => return Ok(None),
                Err(error) => return Err(error),
            };
            let step = self.time_step(span)?;
            let Ok(scaled) = self.geometry.checked_stencil(&flux.scaled(&step.constant, step.units), cell, span) else {
                return Ok(None);
            };
            *stencil = scaled;
        }
        Ok(Some(fluxes))
    }
}
