//! Evaluates expressions at places on the mesh.

pub(super) mod agreement;
mod arguments;
mod built_in;
pub(super) mod fit;
pub(super) mod functions;
mod ghosts;
mod guards;
mod indices;
mod lookup;
mod parameters;
mod stages;
mod states;
mod true_data;
mod whole_part;

use crate::algebra::{Fraction, exhausted};
use crate::language::syntax::{Expression, Form, Reference};
use crate::language::{SchemeProgram, Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::parts::{
    Components, Frame, Geometry, IndexBinding, Inputs, MemoKey, Memory, ParameterSpace, Rulebook, centre, is_far,
    origin,
};
use crate::scheme::ramp::RampSettings;
use crate::scheme::{Pattern, Probe, Units, Value};
use agreement::TermsSoFar;

/// A program under one choice of settings, ready to evaluate.
pub(crate) struct Lowering<'p> {
    pub(super) program: &'p SchemeProgram,
    /// What `S` stands for, by the setting `values`.
    pub(super) default_meaning: Probe,
    pub(super) speed: Value,
    pub(super) parameters: ParameterSpace<'p>,
    pub(super) rules: Rulebook<'p>,
    pub(super) geometry: Geometry,
    /// `Some` on the ramp, whose cells [`super::ramp`] lowers.
    pub(super) ramp: Option<RampSettings<'p>>,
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
            Form::Sum(terms) => self.sum(terms, frame),
            Form::Product(factors) => self.product(factors, frame),
            Form::Power(base, exponent) => self.power(base, exponent, frame),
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
        let value = self.evaluate(expression, frame)?;
        if !value.is_scalar() || !value.has_units(Units::NONE) {
            return refuse(
                expression.span,
                format!("units disagree: this is {}, and should be a pure number", value.units),
            );
        }
        Ok(value.constant)
    }

    fn sum(&mut self, terms: &'p [(bool, Expression)], frame: Frame<'p>) -> Lowered<Value> {
        let (mut sum, mut earlier) = (Value::default(), TermsSoFar::default());
        for (subtract, term) in terms {
            let value = self.evaluate(term, frame)?;
            self.seek_units(&sum, &value, term.span)?;
            self.agree(&mut earlier, &value, term.span)?;
            sum = sum.plus(*subtract, value);
        }
        Ok(Value { units: earlier.units(), ..sum })
    }

    /// Gathers the scalar factors first, so that each weight of a field is scaled once.
    fn product(&mut self, factors: &'p [(bool, Expression)], frame: Frame<'p>) -> Lowered<Value> {
        let mut parts = [Value::number(Fraction::one()), Value::number(Fraction::one())];
        for (divides, factor) in factors {
            let value = self.evaluate(factor, frame)?;
            let part = &mut parts[usize::from(value.is_scalar())];
            let so_far = std::mem::take(part);
            *part = if *divides {
                self.divide(so_far, value, factor.span)?
            } else {
                self.multiply(so_far, value, factor.span)?
            };
        }
        let [fields, scalars] = parts;
        Ok(fields.scaled(&scalars.constant, scalars.units))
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
            self.memory.has_read_labels |= frame.cell != IndexBinding::Symbols;
            return match frame.cell {
                IndexBinding::Cell(cell) if !is_far(centre(cell)) => {
                    self.memory.footprint.mark(axis, Pattern::WeightsVary);
                    Ok(Value::number(
                        Fraction::integer((cell[axis] - frame.base).into()) + self.geometry.lacking_last(cell[axis]),
                    ))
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
            let key = MemoKey::Scalar { name, arguments, base: frame.base };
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
