//! True data: `exact` and `average`, and the older spellings `exact_slope`, `exact_value` and `exact_flux`.

use super::Lowering;
use super::varying_data::DataPoint;
use crate::algebra::Fraction;
use crate::language::syntax::{Expression, Form, Reference};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::{DECLARE_SYSTEM, local_axis};
use crate::scheme::parts::{Frame, Position, depends_on_position};
use crate::scheme::value::Atom;
use crate::scheme::{Component, Label, Moment, Probe, Sampling, Source, Stencil, Time, Units, Value};
use crate::support::Arrange;

/// The product of two polynomials in `xi` and `eta`, of which one may hold `s` and its derivatives.
pub(super) fn local_product(left: &Value, right: &Value, span: Span) -> Lowered<Value> {
    const ONE: Atom = Atom::Local { powers: [0, 0], derivative: None };
    let terms = |value: &Value| {
        let constant = (!value.constant.is_zero()).then(|| (ONE, value.constant.clone()));
        value.terms.iter().cloned().chain(constant).collect::<Vec<_>>()
    };
    let (mut product, right_terms) = (Value::default(), terms(right));
    for (first, weight) in terms(left) {
        let mut row = Value::default();
        for (second, other) in &right_terms {
            let (Atom::Local { powers: a, derivative: c }, Atom::Local { powers: b, derivative: d }) = (first, *second)
            else {
                return refuse(
                    span,
                    "`xi` multiplies the exact solution `s` inside `exact` or `average`, and no field",
                );
            };
            if c.is_some() && d.is_some() {
                return refuse(span, "claims, `exact` and `average` are linear in `s` and its derivatives");
            }
            let (powers, limit) = ([a[0] + b[0], a[1] + b[1]], limits::EXPANSION_DEPTH);
            if powers[0] + powers[1] > limit {
                return refuse(span, format!("this polynomial is past the limit of {limit} on expansion depth"));
            }
            let term = match (Atom::Local { powers, derivative: c.or(d) }) {
                ONE => Value::number(Fraction::one()),
                atom => Value::atom(atom, Units::NONE),
            };
            row = row.plus(false, term.scaled(&(&weight * other), Units::NONE));
        }
        product = product.plus(false, row);
    }
    Ok(Value { units: left.units.times(right.units, 1), ..product })
}

/// Where and when true data are read.
struct ReadingPoint {
    /// The value of `xi` and of `eta`; `None` for a mean along that axis.
    at: [Option<Fraction>; 2],
    /// In steps after the old time.
    time: Fraction,
}

impl<'p> Lowering<'p> {
    /// `exact(…)[place]` or `average(…)[place]`.
    pub(super) fn true_data(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        let name = &reference.name.text;
        let Some((argument, options)) = reference.arguments.split_first() else {
            return refuse_with_help(span, format!("`{name}` takes an argument"), format!("write `{name}(s)`"));
        };
        let place = self.place(reference, span, frame)?;
        let frame = Frame { implicit: Some(place), ..frame };
        let ReadingPoint { at, time } = self.reading(name == "average", place, options, span, frame)?;
        let integrand = self.evaluate(argument, Frame { has_solution: true, ..frame })?;
        if self.varying.is_some() {
            let [xi, _] = at;
            return self.varying_data(&integrand, &DataPoint { place, xi, time }, argument.span);
        }
        let wrong = || {
            if let Some(first) = self.program.solution.first() {
                let cause = format!(
                    "`{name}` knows the exact solution only: each term holds an unknown or a derivative of one"
                );
                return refuse_with_help(argument.span, cause, format!("write it as in `{name}({})`", first.text));
            }
            let cause = format!("`{name}` knows the exact solution only: each term holds `s` or a derivative of it");
            refuse_with_help(argument.span, cause, format!("write it as in `{name}(s + dt/2*s_t)`; {DECLARE_SYSTEM}"))
        };
        if !integrand.constant.is_zero() {
            return wrong();
        }
        let mut sum = Value::default();
        for (atom, mut weight) in integrand.terms {
            let Atom::Local { powers, derivative: Some((unknown, derivative)) } = atom else {
                return wrong();
            };
            let sampling = [0, 1].map(|axis| match &at[axis] {
                Some(xi) => {
                    weight = (0..powers[axis]).fold(weight.clone(), |weight, _| weight * xi);
                    Sampling::At(xi.clone())
                }
                None => Sampling::Mean { power: powers[axis] },
            });
            let source = self.inputs.probe(Probe { unknown, derivative, sampling, moment: Moment::At(time.clone()) });
            if self.inputs.probes.len() > limits::TRUE_DATA {
                return refuse(
                    span,
                    format!("this is past the limit of {} distinct values of the exact solution", limits::TRUE_DATA),
                );
            }
            sum = sum.plus(false, Value::tap(source, place.owner(), integrand.units).scaled(&weight, Units::NONE));
        }
        Ok(sum)
    }

    fn reading(
        &mut self,
        is_mean: bool,
        place: Position,
        options: &'p [Expression],
        span: Span,
        frame: Frame<'p>,
    ) -> Lowered<ReadingPoint> {
        let (dimension, on_edge) = (self.geometry.dimension, place.parity());
        let at = [0, 1].map(|axis| {
            (!is_mean || axis >= dimension || on_edge[axis] == 1).then(|| Fraction::integer(on_edge[axis].into()))
        });
        let (mut reading, mut given) = (ReadingPoint { at, time: Fraction::zero() }, Vec::new());
        for option in options {
            let known =
                if dimension == 1 { "`t = ...` and `xi = ...`" } else { "`t = ...`, `xi = ...` and `eta = ...`" };
            let (name, value) = match &option.form {
                Form::Named(name, value) if name.text == "t" || local_axis(&name.text, dimension).is_some() => {
                    (name.text.as_str(), value)
                }
                _ => {
                    return refuse(
                        option.span,
                        format!("after their first argument, `exact` and `average` take {known}"),
                    );
                }
            };
            if given.contains(&name) {
                return refuse(option.span, format!("`{name}` is given twice"));
            }
            given.push(name);
            let number = match local_axis(name, dimension) {
                Some(axis) if on_edge[axis] == 1 => {
                    let cause = format!("on this edge `{name}` is settled already");
                    return refuse_with_help(option.span, cause, "give the index of a cell");
                }
                Some(axis) => reading.at[axis].insert(self.pure_number(value, frame)?),
                None => {
                    reading.time = self.steps(value, frame)?;
                    &reading.time
                }
            };
            if depends_on_position(number) {
                return refuse(option.span, "this depends on the position `x` itself");
            }
        }
        if is_mean && reading.at.iter().all(Option::is_some) {
            return refuse_with_help(span, "this is one point, so there is nothing to average over", "write `exact`");
        }
        Ok(reading)
    }

    /// A time, as a number of steps.
    fn steps(&mut self, time: &'p Expression, frame: Frame<'p>) -> Lowered<Fraction> {
        let (value, step) = (self.evaluate(time, frame)?, self.time_step(time.span)?);
        if !value.is_scalar() || !value.has_units(step.units) {
            let cause = format!("units disagree: a time is {}, but this is {}", step.units, value.units);
            return refuse_with_help(time.span, cause, "count it from the old time, as in `t = dt/2`");
        }
        let steps = self.divide(value, step, time.span)?.constant;
        self.check_no_width(&steps, time.span)?;
        Ok(steps)
    }

    /// `exact_slope(S)[i]` is `exact(s_x)[i]`, `exact_value(Snew)[i+1/2]` is `exact(s, t = dt)[i+1/2]`,
    /// and `exact_flux` is `u` times the mean of that over the step.
    pub(super) fn named_true_data(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Value> {
        let name = reference.name.text.as_str();
        reference.expect_arguments(usize::from(name != "exact_flux"))?;
        let place = self.place(reference, span, frame)?;
        let (cell, on_cell) = (place.owner(), place.parity() == [0, 0]);
        let mut probe = Probe::point(Fraction::integer((!on_cell).into()));
        match name {
            _ if self.geometry.dimension == 2 => {
                let help = "read the exact solution as in `exact(s_x)[i,j]` or `average(s, t = dt/2)[i+1/2,j]`";
                return refuse_with_help(span, format!("`{name}` is for 1d schemes"), help);
            }
            _ if self.program.has_equation() && self.program.solution_names().ne(["s"]) => {
                let help = "name the unknown, as in `exact(p_x)[i]` or `exact(p, t = dt)[i+1/2]`";
                return refuse_with_help(span, format!("`{name}` is for an equation whose only unknown is `s`"), help);
            }
            "exact_slope" if on_cell => probe.derivative = [1, 0],
            "exact_slope" => {
                let help = "write `exact(s_x)[i+1/2]`";
                return refuse_with_help(span, "`exact_slope` is a cell field, but this is an edge", help);
            }
            _ if on_cell => return refuse(span, format!("`{name}` is an edge field, but this is a cell")),
            "exact_flux" if self.governing_equation(span)?.has_diffusion() => {
                let help = "read the flux at an instant, as in `exact(u*s - nu*s_x, t = dt/2)[i+1/2]`";
                return refuse_with_help(span, "`exact_flux` is for an equation without diffusion", help);
            }
            "exact_flux" if self.varying.as_ref().is_some_and(|varying| !varying.is_constant()) => {
                let help = "read the flux at an instant, as in `exact(s^2/2, t = dt/2)[i+1/2]`";
                return refuse_with_help(span, "`exact_flux` is for a constant speed", help);
            }
            "exact_flux" => {
                let source = self.inputs.probe(Probe { moment: Moment::OverStep, ..probe });
                let speed = &self.governing_equation(span)?.matrix(0)[0][0] * &self.speed.constant;
                return Ok(Value::tap(source, cell, Units::SOLUTION).scaled(&speed, self.speed.units));
            }
            _ => {}
        }
        let argument = &reference.arguments[0];
        // The argument only says which time is meant, so no ghost is needed.
        let inside = self.geometry.beyond(Position::centre(cell)).map_or(cell, |end| end.cell(0));
        let mut value = self.evaluate(argument, Frame { implicit: Some(Position::centre(inside)), ..frame })?;
        let mut is_data = !value.is_scalar();
        for (atom, _) in &mut value.terms {
            match atom {
                Atom::Tap(tap, from) if Label::new(*from, tap.offset) == inside => match self.steps_of_s(tap.source) {
                    Some(steps) => {
                        let moment = Moment::At(Fraction::integer(steps));
                        (tap.source, tap.offset) = (self.inputs.probe(Probe { moment, ..probe.clone() }), cell.cell());
                    }
                    None => is_data = false,
                },
                _ => is_data = false,
            }
        }
        if !is_data {
            return refuse(argument.span, format!("`{name}` knows the exact solution only, so it takes `S` or `Snew`"));
        }
        value.terms.arrange_by_key(|(atom, _)| *atom);
        Ok(Value { units: value.units.times(Units::LENGTH, -(probe.derivative[0] as i32)), ..value })
    }

    /// After how many steps a source reads `S`, if it does.
    fn steps_of_s(&self, source: Source) -> Option<i64> {
        let Source::Value(component, time) = source else { return None };
        let (_, back) = self.components.as_level(component).filter(|(state, _)| *state == Component::S)?;
        Some(i64::from(time == Time::New) - i64::from(back))
    }

    /// The same true data, so many steps earlier.
    pub(in crate::scheme) fn earlier(&mut self, mut meaning: Stencil, back: u32) -> Stencil {
        for (tap, _) in &mut meaning.terms {
            let Source::True(index) = tap.source else { continue };
            let mut probe = self.inputs.probes[index].clone();
            if let Moment::At(time) = &mut probe.moment {
                *time = &*time - Fraction::integer(back.into());
            }
            tap.source = self.inputs.probe(probe);
        }
        meaning.terms.arrange_by_key(|(tap, _)| *tap);
        meaning
    }

    /// What the indices of [`Source::True`] stand for so far.
    pub fn probes(&self) -> &[Probe] {
        &self.inputs.probes
    }
}
