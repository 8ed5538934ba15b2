//! Evaluates expressions at places on the mesh. This is the only code that gives the language its meaning.
//!
//! On the line and the plane every value is known at once, as a weighted sum with exact weights. On the ramp each cell
//! near the wall has its own shape. There the same code runs once, as a partial evaluator (Jones, Gomard and Sestoft,
//! 1993). It works out all that geometry does not enter, and records the rest as nodes of a plan.
//!
//! For example, `(1 - lambda)/2*volume[i,j]*S[i,j]` is recorded as one product of three nodes: the fraction
//! `(1 - lambda)/2`, a measure, and a read. Names, operators, ranges and units leave no trace in the plan.

pub(super) mod agreement;
mod arguments;
mod arithmetic;
mod built_in;
mod fit;
mod functions;
mod ghosts;
mod guards;
mod indices;
pub(super) mod lookup;
mod parameters;
mod recording;
mod stages;
mod states;
mod true_data;
mod varying;
mod varying_data;
mod whole_part;
mod width;

use crate::algebra::{Fraction, exhausted};
use crate::language::syntax::{Expression, Form, Reference};
use crate::language::{SchemeProgram, Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::BY_GEOMETRY;
use crate::scheme::parts::{
    Components, Frame, Geometry, IndexBinding, Inputs, MemoKey, Memory, ParameterSpace, Position, RampSettings,
    Recorder, Rulebook, as_number, origin,
};

use crate::scheme::{Equation, Pattern, Probe, Units, Value, Varying};

/// A program under one choice of settings, ready to evaluate.
pub(crate) struct Lowering<'p> {
    pub(super) program: &'p SchemeProgram,
    /// That of the `equation` lines, once they are read.
    pub(super) equation: Option<Equation>,
    /// The names and bounds of the values, if they are symbols; and then the equation in them.
    pub(super) varying: Option<Varying>,
    /// What `S` stands for, by the setting `values`.
    pub(super) default_meaning: Probe,
    /// `lambda*h/dt`. With an `equation` it is a pure number.
    pub(super) speed: Value,
    pub(super) parameters: ParameterSpace<'p>,
    pub(super) rules: Rulebook<'p>,
    pub(super) geometry: Geometry,
    /// `Some` on the ramp, whose cells [`super::ramp`] lowers.
    pub(super) ramp: Option<RampSettings<'p>>,
    /// Whether geometry is left open. What depends on it then goes to the `recorder`.
    pub(super) is_recording: bool,
    pub(super) recorder: Recorder<'p>,
    pub(super) components: Components<'p>,
    pub(super) inputs: Inputs,
    pub(super) memory: Memory<'p>,
}

impl<'p> Lowering<'p> {
    pub(super) fn evaluate(&mut self, expression: &'p Expression, frame: Frame<'p>) -> Lowered<Value> {
        let span = expression.span;
        self.memory.evaluations += 1;
        if exhausted() || self.memory.evaluations > limits::EVALUATIONS {
            return refuse(span, "the scheme is past the limit on expression growth");
        }
        if self.memory.depth >= limits::DEPTH {
            let cause = format!("definitions nest past the limit of {} levels here", limits::DEPTH);
            return refuse_with_help(span, cause, self.recursion_help());
        }
        self.memory.depth += 1;
        let value = match &expression.form {
            Form::Number(number) => Ok(Value::number(number.clone())),
            Form::Reference(reference) => self.reference(reference, span, frame),
            Form::Sum(terms) => self.sum(terms, span, frame),
            Form::Product(factors) => self.product(factors, span, frame),
            Form::Power(base, exponent) => self.power([base, exponent], span, frame),
            Form::Each(..) => refuse(span, "only `sum` takes an argument with `for`"),
            Form::List(_) => {
                refuse_with_help(span, "this is a list, but one number stands here", "terms are grouped by `(` and `)`")
            }
            Form::Named(..) => refuse(span, "only `exact` and `average` take arguments with names"),
        };
        self.memory.depth -= 1;
        value
    }

    pub(super) fn pure_number(&mut self, expression: &'p Expression, frame: Frame<'p>) -> Lowered<Fraction> {
        let value = self.without_recording(|lowering| lowering.evaluate(expression, frame))?;
        if !value.is_scalar() || !value.has_units(Units::NONE) {
            return refuse(
                expression.span,
                format!("units disagree: this is {}, and should be a pure number", value.units),
            );
        }
        self.check_no_width(&value.constant, expression.span)?;
        Ok(value.constant)
    }

    pub(super) fn reference(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        let name = reference.name.text.as_str();
        if let Some(value) = self.memory.counter(name, frame) {
            return reference.expect_plain().map(|()| Value::number(Fraction::integer(value.into())));
        }
        if let Some(argument) = self.memory.formal(name, frame) {
            reference.expect_arguments(0)?;
            return self.argument(argument, reference, span, frame);
        }
        let variable = frame.variables[..self.geometry.dimension].iter().position(|variable| *variable == name);
        if let (Some(axis), true) = (variable, reference.index.is_empty() && reference.arguments.is_empty()) {
            if self.is_recording {
                return refuse_with_help(span, format!("on the ramp `{name}` stands in indices only"), BY_GEOMETRY);
            }
            self.memory.has_read_labels |= frame.cell != IndexBinding::Symbols;
            return match frame.cell {
                IndexBinding::Cell(cell) if !Position::centre(cell).is_far() => {
                    self.memory.footprint.mark(axis, Pattern::WeightsVary);
                    Ok(Value::number(as_number(cell.from, cell.cell()[axis] - frame.base)))
                }
                IndexBinding::Symbols => Ok(Value::number(Fraction::symbol(origin(axis, false)))),
                _ => refuse_with_help(
                    span,
                    format!(
                        "`{name}` has a value only on cells that the line names, since all interior cells are alike"
                    ),
                    format!("name the cells with `for`, as in `for {name} in -1..1`"),
                ),
            };
        }
        if let Some(first) = self.rules.scalars.get(name).and_then(|lines| lines.first()) {
            let formals = first.formals.len();
            reference.expect_no_index()?;
            let arguments = self.argument_list(reference, formals, frame)?;
            let inner = Frame { base: frame.base, arguments, ..Frame::default() };
            // A function of fields, such as a limiter, can be an operator's argument.
            if frame.implicit.is_some() && arguments != 0 {
                return self.scalar_value(name, span, Frame { implicit: frame.implicit, ..inner });
            }
            let key = MemoKey::Scalar { name, arguments, base: frame.base, is_recorded: self.is_recording };
            return self.remember(key, name, span, |lowering| lowering.scalar_value(name, span, inner));
        }
        if self.parameters.list.iter().any(|parameter| parameter.name == name) {
            reference.expect_plain()?;
            return self.parameter(name, span).map(Value::number);
        }
        // The lines of `Xnew` and `dx` say what these are, and are not values to put in their place.
        let is_given = name == "dx"
            || self
                .components
                .time_level(name)
                .is_some_and(|(_, steps)| steps >= 0 || self.rules.has_ghosts_only(name, &self.geometry));
        let Some(rule) = self.rules.of(name).first().filter(|_| !is_given) else {
            let is_defined = || self.program.definitions.iter().any(|definition| definition.name.text == name);
            if self.rules.fields.is_none() && (self.is_field(name) || is_defined()) {
                return refuse(span, format!("a range, a label or a setting cannot depend on the field `{name}`"));
            }
            return self.built_in(reference, span, frame);
        };
        let formals = rule.definition.formals.len();
        let arguments = self.argument_list(reference, formals, frame)?;
        let place = self.place(reference, span, frame)?;
        match self.apply_rule(name, arguments, place, span)? {
            Some(value) => Ok(value),
            None => self.rules.uncovered(name, place, &self.geometry, span),
        }
    }
}
