//! What lies outside a bounded domain.
//!
//! A ghost is a definition, and is put in its place. What must be solved for out there, or on the inflow
//! edge, belongs to no cell of its own: it becomes a component that only the cell at that end has.

use super::Lowering;
use super::lookup::BoundDefinition;
use crate::language::syntax::Definition;
use crate::language::{Mistake, Span};
use crate::scheme::error::{LowerError, Lowered, refuse};
use crate::scheme::parts::{INFLOW_EDGE, Position};
use crate::scheme::{End, Probe, Units, Value};

impl<'p> Lowering<'p> {
    /// A state outside the domain, by a name such as `S` or `Mnew`.
    pub(super) fn ghost(&mut self, name: &'p str, place: Position, span: Span) -> Lowered<Value> {
        let Some((definition, frame)) = self.labelled_rule(name, place)? else {
            return Err(self.missing_ghost(name, name, place, span));
        };
        if definition.is_implicit() {
            return self.stage_value(definition, 0, place, span);
        }
        let value = self.field_value((definition, frame), place, span)?;
        let value = self.in_units(value, Units::SOLUTION);
        if !value.has_units(Units::SOLUTION) {
            let cause = format!("units disagree: a ghost has those of `S`, but this is {}", value.units);
            return refuse(definition.body.span, cause);
        }
        self.geometry.checked_stencil(&value, place.owner(), definition.body.span)?;
        Ok(Value { units: Units::SOLUTION, ..value })
    }

    /// An implicit stage outside the domain. `line` covers the place, and `general` made the field a stage.
    pub(super) fn stage_outside(
        &mut self,
        line @ (definition, frame): BoundDefinition<'p>,
        general: &'p Definition,
        place: Position,
        span: Span,
    ) -> Lowered<Value> {
        let has_labels = frame.has_ends[0];
        if definition.is_implicit() && (has_labels || place == INFLOW_EDGE.into()) {
            return self.stage_value(general, frame.arguments, place, span);
        }
        if !definition.is_implicit() {
            return self.field_value(line, place, span);
        }
        // The usual formula serves if it does not lead back to the stage.
        match definition.left().is_none().then(|| self.field_value(line, place, span)) {
            Some(Err(LowerError::Mistake(_))) | None => {
                let (name, formals) = (&definition.name, &definition.formals);
                let head = formals.last().map_or(name.text.clone(), |last| {
                    format!("{})", self.program.sources.quote(name.span.to(last.span)))
                });
                Err(self.missing_ghost(&name.text, &head, place, span))
            }
            Some(value) => value,
        }
    }

    /// Names the place, and offers true data at an inflow or extrapolation at an outflow.
    fn missing_ghost(&self, name: &str, head: &str, place: Position, span: Span) -> LowerError {
        let index = |cells: i32| self.geometry.index_of(place + [2 * cells, 0]);
        let (ghost, end) = (index(0), place.from);
        let level = self.components.time_level(name);
        let unknown = level.and_then(|(state, _)| self.components.states[state.0].usual_unknown);
        let unknown = unknown.and_then(|unknown| self.program.solution_names().nth(unknown));
        let has_equation = self.program.has_equation();
        if has_equation && place == INFLOW_EDGE.into() && level.is_some_and(|(_, steps)| steps == 0) {
            let cause = format!("`{head}[{ghost}]` lies on the left end, and no line gives or updates it there");
            let help = format!(
                "a line for all edges starts at `1/2`; add `{head}new[{ghost}] = ...` or `d{head}/dt[{ghost}] = ...`, \
                 or prescribe the value by `{head}[{ghost}] = ...`"
            );
            return Mistake::new(span, cause).help(help).into();
        }
        let advice = match (end, level.zip(unknown)) {
            (End::Right, _) if !has_equation => {
                format!("add a line such as `{head}[{ghost}] = 2*{head}[{}] - {head}[{}]`", index(-1), index(-2))
            }
            (_, Some(((_, steps), unknown))) => {
                let time = match steps {
                    0 => String::new(),
                    1 => ", t = dt".into(),
                    -1 => ", t = -dt".into(),
                    _ => format!(", t = {steps}*dt"),
                };
                let data = if self.default_meaning == Probe::average(1) { "average" } else { "exact" };
                format!("add a line such as `{head}[{ghost}] = {data}({unknown}{time})[{ghost}]`")
            }
            _ => format!(
                "add a line `{head}[{ghost}] = ...`, with the exact values that it stands for, by `exact` or `average`"
            ),
        };
        let (side, advice) = match end {
            _ if !has_equation => (end.name(), advice),
            _ if self.equation.as_ref().is_some_and(|equation| equation.has_diffusion()) => {
                let inside = self.geometry.index_of(Position::centre(end.cell(0)));
                let beyond = self.geometry.index_of(Position::centre(end.cell(-1)));
                let mirror = format!(
                    "; at a wall, mirror the cells: `{head}[{beyond}] = -{head}[{inside}]` for the value 0, \
                     and with a plus sign for the flux 0"
                );
                (end.side(), advice + &mirror)
            }
            End::Left => ("left end", advice + "; at a wall, mirror the cells, as in `V[-1] = -V[0]`"),
            End::Right => ("right end", advice + "; at a wall, mirror the cells, as in `V[last+1] = -V[last]`"),
        };
        let cause = format!("`{head}[{ghost}]` is read beyond the {side}, and no line defines that ghost");
        Mistake::new(span, cause).help(advice).into()
    }
}
