//! The equation of one state or stage on one cell.

use crate::algebra::Fraction;
use crate::language::{Span, rate_name};
use crate::scheme::Lowering;
use crate::scheme::error::{LowerError, Lowered, refuse, refuse_with_help};
use crate::scheme::evaluate::agreement::TermsSoFar;
use crate::scheme::evaluate::lookup::BoundDefinition;
use crate::scheme::parts::plan::CellMeasure;
use crate::scheme::parts::{Factor, Place, Position, Stage, centre, depends_on_position, equation_scale};
use crate::scheme::{Component, End, Label, Source, Stencil, Time, Units, Value};

impl<'p> Lowering<'p> {
    /// The right side of `Xnew` on a cell.
    pub(super) fn state_equation(&mut self, state: Component, cell: Label) -> Lowered<Stencil> {
        let (unknown, place) = (Source::Value(state, Time::New), self.components.place_of(state, cell));
        let name = self.components.name_of_unknown(unknown);
        match self.covering_rule(&name, 0, place)? {
            Some(line) => self.right_side(line, unknown, Units::SOLUTION, cell),
            None if self.program.stepping.is_some() => {
                let span = self.rules.of(&name).first().map(|rule| rule.definition.name.span).unwrap_or_default();
                self.rules.uncovered(&rate_name(self.components.states[state.0].name), place, &self.geometry, span)
            }
            None if (name == "Snew" && place.parity() == [0, 0])
                || (state == Component::S && !self.program.has_equation()) =>
            {
                let (fluxes, span) = self.fluxes(cell)?;
                Ok(self.flux_form(state, cell, fluxes, span)?.stencil(cell))
            }
            None => self.rules.uncovered(&name, place, &self.geometry, self.components.states[state.0].span),
        }
    }

    /// The right side of a stage on a cell: zero where no line makes it an unknown.
    pub(super) fn stage_equation(&mut self, index: usize, cell: Label) -> Lowered<Stencil> {
        let Stage { shift, units, .. } = self.components.stages[index];
        let Some(line) = self.stage_line(index, Position::centre(cell) + shift)? else {
            return Ok(Stencil::default());
        };
        self.right_side(line, self.components.stage_source(index), units.unwrap_or(Units::SOLUTION), cell)
    }

    /// The right side of `X = right`, where `X` has these units; or `left - right`, if the line has a left side.
    pub(in crate::scheme) fn equation_side(
        &mut self,
        (definition, frame): BoundDefinition<'p>,
        units: Units,
    ) -> Lowered<(Value, Span)> {
        let (name, span) = (&definition.name.text, definition.body.span);
        let Some(left) = definition.left() else {
            let value = self.line_value(definition, frame)?;
            let value = self.in_units(value, units);
            if !value.has_units(units) {
                let wanted = if units == Units::SOLUTION { "has those of `S`".into() } else { format!("is {units}") };
                let cause = format!("units disagree: `{name}` {wanted}, but this is {}", value.units);
                return refuse_with_help(
                    span,
                    cause,
                    self.units_advice(value.units, units, value.holds(depends_on_position)),
                );
            }
            self.check_no_source(&value, span)?;
            return Ok((value, span));
        };
        let whole = left.span.to(span);
        let mut sides = [self.side_value(left, frame)?, self.line_value(definition, frame)?];
        self.align(&mut sides);
        let [left, right] = sides;
        self.agree(&mut TermsSoFar::of(&left), &right, span)?;
        let residual = left.plus(true, right);
        self.check_no_source(&residual, whole)?;
        Ok((residual, whole))
    }

    /// A line as `X = …`, for this unknown. `left = right` is solved for it by [`equation_scale`].
    fn right_side(
        &mut self,
        line: BoundDefinition<'p>,
        unknown: Source,
        units: Units,
        cell: Label,
    ) -> Lowered<Stencil> {
        let (name, (residual, whole)) = (&line.0.name.text, self.equation_side(line, units)?);
        if line.0.left().is_none() {
            return self.geometry.checked_stencil(&residual, cell, whole);
        }
        let weights = residual.taps().filter(|(tap, _)| tap.source == unknown);
        let weights: Vec<_> = weights.map(|(tap, weight)| (tap.offset == cell.cell(), weight)).collect();
        let scale = equation_scale(&weights).unwrap_or_default();
        let Some(inverse) = Fraction::one().checked_div(&scale) else {
            return refuse(whole, format!("this equation does not hold `{name}`, so it cannot be solved for it"));
        };
        self.parameters.note_scale(&self.leading_coefficient(&scale));
        let solved = Value::tap(unknown, cell, units).plus(true, residual.scaled(&inverse, Units::NONE));
        self.geometry.checked_stencil(&solved, cell, whole)
    }

    /// On the ramp, the fluid share of a cell or an edge, as a factor or a divisor. Elsewhere it is 1.
    fn fluid_share(&mut self, divides: bool, place: Place, span: Span) -> Option<Factor> {
        self.is_recording.then(|| (divides, self.recorder.measure(CellMeasure::Share, place, span), span))
    }

    /// `S[i] - dt/dx[i]*(F[i+1/2] - F[i-1/2])`, and in 2d the same with `G`. Nothing crosses the wall of the ramp.
    pub(in crate::scheme) fn flux_form(
        &mut self,
        state: Component,
        cell: Label,
        fluxes: Vec<Value>,
        span: Span,
    ) -> Lowered<Value> {
        let signed = fluxes.into_iter().zip([false, true, false, true]);
        let outflow = signed.fold(Value::default(), |sum, (flux, is_inflow)| sum.plus(is_inflow, flux));
        let (time_step, width) = (self.time_step(span)?, self.width(Position::centre(cell), span)?);
        let old = if self.is_recording {
            self.recorder.read(Source::OLD, centre(cell.cell()), span).with_units(Units::SOLUTION)
        } else {
            Value::tap(Source::Value(state, Time::Old), cell, Units::SOLUTION)
        };
        let factors = [(false, time_step, span), (true, width, span), (false, outflow, span)];
        let volume = self.fluid_share(true, centre(cell.cell()), span);
        self.memory.far_reach = self.memory.far_reach.max(1);
        Ok(old.plus(true, self.product_of(factors.into_iter().chain(volume), span)?))
    }

    /// What crosses a cell's right, left, top and bottom edge, and the place of a flux in the text.
    pub(in crate::scheme) fn fluxes(&mut self, cell: Label) -> Lowered<(Vec<Value>, Span)> {
        let (mut fluxes, mut span) = (Vec::new(), Span::default());
        let flux_units = self.speed.units.times(Units::SOLUTION, 1);
        for (axis, name) in ["F", "G"].into_iter().enumerate().take(self.geometry.dimension) {
            let Some(rule) = self.rules.of(name).first() else {
                let example = ["F[i+1/2] = u*S[i]", "F[i+1/2,j] = u*S[i,j]", "G[i,j+1/2] = v*S[i,j]"]
                    [axis + self.geometry.dimension - 1];
                let last = self.program.definitions.last().map(|definition| definition.name.span);
                let help =
                    format!("add a line such as `{example}`, or define `Snew` or the rate `dS/dt` on every cell");
                return refuse_with_help(
                    last.unwrap_or_default(),
                    format!("the scheme defines no flux `{name}`"),
                    help,
                );
            };
            let first = rule.definition.name.span;
            for side in [1, -1] {
                let mut place = Position::centre(cell);
                place.place[axis] += side;
                let Some(flux) = self.apply_rule(name, 0, place, first)? else {
                    return self.rules.uncovered(name, place, &self.geometry, first);
                };
                let lines = self.candidate_rules(name, 0, place)?;
                span = lines.first().map_or(first, |(_, (definition, _))| definition.body.span);
                let flux = self.in_units(flux, flux_units);
                if !flux.has_units(flux_units) {
                    let cause = format!("units disagree: a flux is {flux_units}, but this is {}", flux.units);
                    let holds_position = flux.holds(depends_on_position);
                    if flux.units != Units::SOLUTION || holds_position {
                        return refuse_with_help(
                            span,
                            cause,
                            self.units_advice(flux.units, flux_units, holds_position),
                        );
                    }
                    let (speed, body) = (["u", "v"][axis], self.program.sources.quote(span));
                    let body: String = if body.len() > 60 { "...".into() } else { body };
                    return refuse_with_help(span, cause, format!("write `{speed}*({body})`, or say `set u = 1`"));
                }
                self.check_no_source(&flux, span)?;
                self.geometry.checked_stencil(&flux, cell, span)?;
                fluxes.push(match self.fluid_share(false, place.place, span) {
                    Some(aperture) => self.product_of([aperture, (false, flux, span)], span)?,
                    None => flux,
                });
            }
        }
        Ok((fluxes, span))
    }

    fn is_operator(&self, name: &str) -> bool {
        self.rules.of(name).first().is_some_and(|rule| !rule.definition.formals.is_empty())
    }

    /// Whether `F` on a cell's left edge (`side` −1) or right edge (1) reads an unknown of the step's system.
    /// `None` if it has no value there.
    pub fn flux_is_implicit(&mut self, cell: Label, side: i32) -> Option<bool> {
        if self.is_operator("F") {
            return None;
        }
        let flux = self.apply_rule("F", 0, Position::centre(cell) + [side, 0], Span::default()).ok()??;
        Some(flux.taps().any(|(tap, _)| tap.source.is_new()))
    }

    /// `dt*F/h` on the edges at both ends, each seen from the cell there; `None` if `F` has no value on one.
    pub(super) fn end_fluxes(&mut self) -> Lowered<Option<[Stencil; 2]>> {
        if self.is_operator("F") {
            return Ok(None);
        }
        let mut fluxes = [Stencil::default(), Stencil::default()];
        for ((end, side), stencil) in End::BOTH.into_iter().zip([-1, 1]).zip(&mut fluxes) {
            let (cell, span) = (end.cell(0), Span::default());
            let units = self.speed.units.times(Units::SOLUTION, 1);
            let flux = self.apply_rule("F", 0, Position::centre(cell) + [side, 0], span);
            let flux = match flux.map(|flux| flux.map(|flux| self.in_units(flux, units))) {
                Ok(Some(flux)) if flux.has_units(units) => flux,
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
