//! The values of the names that the language defines.

use super::Lowering;
use crate::algebra::Fraction;
use crate::language::Span;
use crate::language::syntax::Reference;
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::undefined::unknown_name;
use crate::scheme::names::vocabulary::{NO_VARYING_SPEED, OF_RAMP, is_built_in, is_built_in_field, local_axis};
use crate::scheme::parts::plan::CellMeasure;
use crate::scheme::parts::{Frame, Index, LAST_LABEL, MemoKey, Position};
use crate::scheme::value::Atom;
use crate::scheme::{Domain, Equation, Expansion, TaylorTerm, Units, Value};
use crate::support::SortedSet;

impl<'p> Lowering<'p> {
    pub(super) fn built_in(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        let name = reference.name.text.as_str();
        let is_no_state = || self.components.time_level(name).is_none();
        match name {
            "sum" if is_no_state() => self.series(reference, span, frame),
            "floor" | "ceil" if is_no_state() => self.whole_part(reference, span, frame),
            "min" | "max" | "minmod" | "abs" | "sqrt" if is_no_state() => self.function(reference, span, frame),
            _ if !self.is_recording => self.given(reference, span, frame),
            _ => match CellMeasure::named(name).filter(|_| is_no_state()) {
                Some(measure) => self.measure(measure, reference, span, frame),
                None => {
                    let value = self.without_recording(|lowering| lowering.given(reference, span, frame))?;
                    self.record_reads(value, reference, span, frame)
                }
            },
        }
    }

    /// A name whose arguments, if it has any, are the same on all cells of the ramp.
    fn given(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        let name = reference.name.text.as_str();
        if let Some((state, steps)) = self.components.time_level(name) {
            return self.state_value(state, steps, reference, span, frame);
        }
        if let Some(value) = self.varying_name(reference, span, frame)? {
            return Ok(value);
        }
        if let Some((unknown, orders)) = self.program.derivative(name).filter(|_| frame.has_solution) {
            reference.expect_plain()?;
            return self.derivative(unknown, orders, span);
        }
        if let Some(axis) =
            local_axis(name, self.geometry.dimension).filter(|_| self.program.derivative(name).is_none())
        {
            reference.expect_plain()?;
            let powers = [u32::from(axis == 0), u32::from(axis == 1)];
            return Ok(Value::atom(Atom::Local { powers, derivative: None }, Units::NONE));
        }
        if !is_built_in(name, self.program) {
            return Err(unknown_name(self.program, reference, &SortedSet::new()).into());
        }
        match name {
            _ if OF_RAMP.contains(&name) || (self.ramp.is_some() && matches!(name, "x" | "y")) => {
                return self.misplaced_geometry(name, span);
            }
            "x" | "y" | "dx" | "dy" => return self.mesh_field(reference, span, frame),
            "last" => return reference.expect_plain().and_then(|()| self.last_label(span)),
            "exact" | "average" => return self.true_data(reference, span, frame),
            "exact_slope" | "exact_value" | "exact_flux" => return self.named_true_data(reference, span, frame),
            "h" | "u" | "v" | "dt" => {}
            _ => return refuse(span, format!("`{name}` has no value here")),
        }
        let varies =
            !reference.index.is_empty() || reference.arguments.iter().any(|part| part.mentions(&["x", "y", "t"]));
        if matches!(name, "u" | "v") && varies {
            return refuse_with_help(
                span,
                format!("`{name}` is a scalar, and takes no index or argument"),
                NO_VARYING_SPEED,
            );
        }
        reference.expect_plain()?;
        match name {
            "h" => Ok(Value::scalar(Fraction::one(), Units::LENGTH)),
            "u" => Ok(self.speed.clone()),
            "v" => self.speed_y(span),
            _ => self.time_step(span),
        }
    }

    /// The ramp's geometry has a value only while a plan is recorded, and so not in true data, indices and ranges.
    fn misplaced_geometry(&self, name: &str, span: Span) -> Lowered<Value> {
        if self.ramp.is_none() {
            return refuse_with_help(
                span,
                format!("`{name}` is not defined"),
                "the ramp has it: add `set domain = ramp`",
            );
        }
        let cause = format!("`{name}` differs from cell to cell, and here the same is needed on all");
        let help = "geometry stays outside `exact` and `average`, exponents, ranges, settings \
            and the conditions of `state` lines";
        refuse_with_help(span, cause, help)
    }

    fn last_label(&self, span: Span) -> Lowered<Value> {
        if self.geometry.domain != Domain::Bounded {
            return refuse_with_help(
                span,
                "`last` is the cell at the outflow, and this mesh has no ends",
                "add `set domain = bounded`",
            );
        }
        Ok(Value::number(Fraction::symbol(LAST_LABEL)))
    }

    pub(in crate::scheme) fn time_step(&mut self, span: Span) -> Lowered<Value> {
        if self.program.has_equation() {
            let key = MemoKey::Scalar { name: "dt", arguments: 0, base: 0, is_recorded: false };
            return self.remember(key, "dt", span, |lowering| lowering.scalar_value("dt", span, Frame::default()));
        }
        let distance = Value::scalar(self.parameter("lambda", span)?, Units::LENGTH);
        self.divide(distance, self.speed.clone(), span)
    }

    fn speed_y(&mut self, span: Span) -> Lowered<Value> {
        let (mu, lambda) = (self.parameter("mu", span)?, self.parameter("lambda", span)?);
        self.divide(self.speed.clone().scaled(&mu, Units::NONE), Value::number(lambda), span)
    }

    /// Whether a name, as this file uses it, takes an index.
    pub(super) fn is_field(&self, name: &str) -> bool {
        let is_scalar = self.rules.scalars.contains_key(name)
            || self.parameters.list.iter().any(|parameter| parameter.name == name);
        let is_built_in = is_built_in_field(name)
            || self.components.time_level(name).is_some()
            || self.program.coefficient(name).is_some();
        !self.rules.of(name).is_empty() || (is_built_in && !is_scalar)
    }

    /// A coordinate or a width.
    fn mesh_field(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        let name = reference.name.text.as_str();
        reference.expect_arguments(0)?;
        let axis = usize::from(matches!(name, "y" | "dy"));
        let place = match &reference.index[..] {
            [part] if self.geometry.dimension == 2 => {
                let index = self.index(part, axis, frame)?;
                let mut indices = [Index::Relative(0); 2];
                indices[axis] = index;
                self.locate(&indices, frame, span)?
            }
            _ => self.place(reference, span, frame)?,
        };
        if matches!(name, "x" | "y") { self.geometry.coordinate(axis, place, span) } else { self.width(place, span) }
    }

    pub(in crate::scheme) fn governing_equation(&mut self, span: Span) -> Lowered<Equation> {
        if self.program.has_equation() {
            let early =
                || refuse(span, "the equation, `dt`, the widths and the assumptions cannot read the exact solution");
            return self.equation.clone().map_or_else(early, Ok);
        }
        if self.geometry.dimension == 1 {
            return Ok(Equation::advection(None));
        }
        match self.parameter("mu", span)?.checked_div(&self.parameter("lambda", span)?) {
            None => refuse(span, "`lambda` must be positive"),
            slope => Ok(Equation::advection(slope)),
        }
    }

    /// `h^(a+b) ∂x^a ∂y^b` of an unknown.
    pub fn term(&self, unknown: usize, orders: [u32; 2]) -> TaylorTerm {
        self.equation.as_ref().map_or_else(|| TaylorTerm::of_s(orders), |equation| equation.term(unknown, orders))
    }

    /// A derivative of an unknown by its orders in x, y and t. The equation turns those in t into the others.
    fn derivative(&mut self, unknown: usize, [x, y, t]: [u32; 3], span: Span) -> Lowered<Value> {
        if y > 0 && self.geometry.dimension == 1 {
            return refuse(span, "a 1d scheme has no derivative in y");
        }
        let equation = self.governing_equation(span)?;
        let mut series = Expansion::single(equation.term(unknown, [x, y]), Fraction::one());
        // The power of `h` in each term follows from its derivatives.
        let (mut speeds, speed_units) = (Value::number(Fraction::one()), Units { length: 0, ..self.speed.units });
        for _ in 0..t {
            series = series.time_derivative(&equation);
            speeds = speeds.scaled(&self.speed.constant, speed_units);
        }
        let mut terms = Vec::new();
        for (term, coefficient) in &series.terms {
            let derivative = term.linear().and_then(|read| Some((equation.index_of(&read.of)?, read.orders)));
            let atom = Atom::Local { powers: [0, 0], derivative };
            let units = Units::SOLUTION.times(Units::LENGTH, -((term.order_along(0) + term.order_along(1)) as i32));
            terms.push(Value::atom(atom, units).scaled(coefficient, Units::NONE));
        }
        self.align(&mut terms);
        let value = terms.into_iter().fold(Value::default(), |sum, term| sum.plus(false, term));
        Ok(value.scaled(&speeds.constant, speeds.units))
    }

    pub(in crate::scheme) fn width(&mut self, place: Position, span: Span) -> Lowered<Value> {
        match self.apply_rule("dx", 0, place, span)? {
            Some(width) => Ok(width),
            None if place.parity() != [0, 0] => refuse(span, "`dx` is a cell field, but this is an edge"),
            None => Ok(Value::scalar(Fraction::one(), Units::LENGTH)),
        }
    }
}
