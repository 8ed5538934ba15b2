//! Expressions and the names in them.

use super::arithmetic::not_linear;
use super::{PlannedTerm, Planner};
use crate::algebra::{Fraction, exhausted};
use crate::language::syntax::{Expression, Form, Reference};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::evaluate::functions::square_root;
use crate::scheme::parts::{Frame, Index, Place, parity};
use crate::scheme::ramp::plan::{CellMeasure, Datum, Node, Operation};
use crate::scheme::value::Atom;
use crate::scheme::{Probe, Sampling, Source, Units, Value};

pub(super) const BY_GEOMETRY: &str = "pick cells by their geometry, as in `where layer[i,j] = 0`";
/// A look at so many subexpressions costs as much as the evaluation of one.
const LOOKS_IN_AN_EVALUATION: usize = 16;

impl<'p> Planner<'_, 'p> {
    pub(super) fn term(&mut self, expression: &'p Expression, frame: Frame<'p>) -> Lowered<PlannedTerm> {
        let (span, memory) = (expression.span, &mut self.lowering.memory);
        memory.evaluations += 1;
        if exhausted() || memory.evaluations > limits::EVALUATIONS {
            return refuse(span, "the scheme is past the limit on expression growth");
        } else if memory.depth >= limits::DEPTH {
            let cause = format!("definitions nest past the limit of {} levels here", limits::DEPTH);
            return refuse_with_help(span, cause, self.lowering.recursion_help());
        }
        memory.depth += 1;
        let term = self.compound(expression, frame);
        self.lowering.memory.depth -= 1;
        term
    }

    fn compound(&mut self, expression: &'p Expression, frame: Frame<'p>) -> Lowered<PlannedTerm> {
        let span = expression.span;
        match &expression.form {
            Form::Reference(reference) => self.reference(reference, span, frame),
            Form::Sum(terms) => {
                let terms = terms.iter().map(|(subtract, term)| Ok((*subtract, self.term(term, frame)?, term.span)));
                let terms = terms.collect::<Lowered<_>>()?;
                self.sum(terms, span)
            }
            Form::Product(factors) => {
                let factors = factors.iter().map(|(divides, factor)| Ok((*divides, self.term(factor, frame)?)));
                let factors: Vec<_> = factors.collect::<Lowered<_>>()?;
                self.product(&factors, span)
            }
            Form::Power(base, exponent) => {
                let (base, exponent) = (self.term(base, frame)?, self.lowering.exponent_in(exponent, frame)?);
                self.power(base, exponent, span)
            }
            Form::Number(_) | Form::Each(..) | Form::Named(..) | Form::List(_) => {
                let value = self.lowering.evaluate(expression, frame)?;
                self.leaf(value, [0, 0], span)
            }
        }
    }

    /// The frame without the counters that a reference does not name. Indices are kept by the frame's counters, so in
    /// nested sums they would else be worked out anew for each term.
    fn narrowed(&mut self, reference: &'p Reference, frame: Frame<'p>) -> Frame<'p> {
        let (memory, mut narrow, mut size) = (&mut self.lowering.memory, Frame { bindings: 0, ..frame }, 0);
        for part in reference.index.iter().chain(&reference.arguments).filter(|_| frame.bindings != 0) {
            part.walk(&mut |part| {
                size += 1;
                if let Some(Reference { name, .. }) = part.reference()
                    && let (Some(value), None) = (memory.counter(&name.text, frame), memory.counter(&name.text, narrow))
                {
                    narrow = memory.bind(&name.text, value, narrow);
                }
            });
        }
        memory.evaluations += size / LOOKS_IN_AN_EVALUATION;
        narrow
    }

    /// The place that a reference reads, which is no label.
    pub(super) fn place(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Place> {
        let frame = self.narrowed(reference, frame);
        let mut place = self.lowering.place(reference, span, frame)?;
        match self.subject.filter(|(subject, _)| std::ptr::eq(*subject, reference)) {
            Some((_, shift)) => place = shift,
            None => {
                for (axis, part) in reference.index.iter().enumerate() {
                    if let Index::Label(_) = self.lowering.index(part, axis, frame)? {
                        return refuse_with_help(part.span, "on the ramp an index holds `i` or `j`", BY_GEOMETRY);
                    }
                }
            }
        }
        if parity(place) == [1, 1] {
            return refuse(span, "on the ramp fields lie on cells and edges, and this is a corner");
        }
        Ok(place)
    }

    /// Names are looked up in the order of [`crate::scheme::Lowering::reference`].
    pub(super) fn reference(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<PlannedTerm> {
        let (name, lowering) = (reference.name.text.as_str(), &mut *self.lowering);
        let is_counter = lowering.memory.counter(name, frame).is_some();
        if let Some(argument) = lowering.memory.formal(name, frame).filter(|_| !is_counter) {
            return self.argument(argument, reference, span, frame);
        } else if !is_counter && frame.variables.contains(&name) && reference.index.is_empty() {
            return refuse_with_help(span, format!("on the ramp `{name}` stands in indices only"), BY_GEOMETRY);
        } else if !is_counter && lowering.rules.scalars.contains_key(name) {
            return self.scalar(reference, span, frame);
        }
        let is_number = is_counter || lowering.parameters.list.iter().any(|parameter| parameter.name == name);
        let level = lowering.components.time_level(name);
        let formals = lowering.rules.of(name).first().map(|rule| rule.definition.formals.len());
        let (mut place, mut frame) = (frame.implicit.unwrap_or_default(), frame);
        match (name, formals.filter(|_| !matches!(level, Some((_, 0 | 1)))), CellMeasure::named(name)) {
            _ if is_number => {}
            (_, Some(formals), _) => {
                let arguments = lowering.argument_list(reference, formals, frame)?;
                let place = self.place(reference, span, frame)?;
                return self.field(name, arguments, place, span);
            }
            (.., Some(measure)) if level.is_none() => return self.measure(measure, reference, span, frame),
            ("sum", ..) => return self.series(reference, span, frame),
            ("min" | "max" | "minmod" | "abs" | "sqrt", ..) => return self.function(reference, span, frame),
            ("floor" | "ceil", ..) if level.is_none() => return self.whole_part(reference, span, frame),
            _ if level.is_some() || matches!(name, "exact" | "average") => {
                frame = self.narrowed(reference, frame);
                place = self.place(reference, span, frame)?;
            }
            _ => {}
        }
        let value = self.lowering.reference(reference, span, frame)?;
        self.leaf(value, place, span)
    }

    /// A number; or states, true data or derivatives of `s`, all on this place.
    fn leaf(&mut self, value: Value, place: Place, span: Span) -> Lowered<PlannedTerm> {
        if value.is_scalar() {
            return Ok(self.constant(value.constant, value.units, span));
        }
        let mut terms = Vec::new();
        for (atom, weight) in value.terms {
            let source = match atom {
                Atom::Tap(tap) => match tap.source {
                    Source::True(index) => self.datum(self.lowering.probes()[index].clone(), place, span)?,
                    source => source,
                },
                Atom::Local { powers: [0, 0], derivative: Some(derivative) } if self.subject.is_some() => {
                    self.datum(Probe { derivative, ..Probe::point(Fraction::zero()) }, [0, 0], span)?
                }
                Atom::Local { .. } => return refuse(span, "`s` and `xi` stand inside `exact` or `average`"),
            };
            let place = self.subject.filter(|_| matches!(atom, Atom::Local { .. })).map_or(place, |(_, shift)| shift);
            let mut term = self.read(source, place, value.units.into(), span);
            if !weight.is_one() {
                let weight = self.constant(weight, Units::NONE, span);
                term = self.product(&[(false, weight), (false, term)], span)?;
            }
            terms.push((false, term, span));
        }
        self.sum(terms, span)
    }

    pub(super) fn datum(&mut self, probe: Probe, place: Place, span: Span) -> Lowered<Source> {
        let means = probe.sampling.iter().filter(|sampling| matches!(sampling, Sampling::Mean { .. })).count();
        if means == 1 && parity(place) == [0, 0] {
            return refuse(
                span,
                "on the ramp a mean is over a cell's fluid part or an edge's open part, not along a line",
            );
        }
        let (datum, data) = (Datum { probe, edge: parity(place) }, &mut self.plan.data);
        Ok(Source::True(data.iter().position(|known| *known == datum).unwrap_or_else(|| {
            data.push(datum);
            data.len() - 1
        })))
    }

    fn argument(
        &mut self,
        argument: usize,
        reference: &'p Reference,
        span: Span,
        frame: Frame<'p>,
    ) -> Lowered<PlannedTerm> {
        reference.expect_arguments(0)?;
        let (expression, outer) = self.lowering.memory.arguments[argument];
        let mut implicit = frame.implicit;
        if !reference.index.is_empty() {
            implicit = Some(self.place(reference, span, frame)?);
            self.lowering.expect_field(expression, outer)?;
        }
        self.term(expression, Frame { implicit, ..outer })
    }

    /// A scalar or a function, by the last of its lines whose condition holds.
    fn scalar(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<PlannedTerm> {
        let definitions = self.lowering.rules.scalars[reference.name.text.as_str()].clone();
        reference.expect_no_index()?;
        let arguments = self.lowering.argument_list(reference, definitions[0].formals.len(), frame)?;
        let key = (reference.name.text.as_str(), arguments);
        if let Some(known) = self.scalars.get(&key) {
            return Ok(*known);
        }
        let (implicit, mut lines) = (frame.implicit.filter(|_| arguments != 0), Vec::new());
        for definition in definitions.into_iter().rev() {
            let frame = Frame { formals: &definition.formals, arguments, implicit, ..Frame::default() };
            let test = self.test(definition.guard.as_ref(), frame)?;
            let settled = test.settled();
            if settled != Some(false) {
                lines.push((test, self.term(&definition.body, frame)?));
            }
            if settled == Some(true) {
                break;
            }
        }
        let term = self.choice(lines, span)?;
        self.scalars.extend(implicit.is_none().then_some((key, term)));
        Ok(term)
    }

    fn measure(
        &mut self,
        measure: CellMeasure,
        reference: &'p Reference,
        span: Span,
        frame: Frame<'p>,
    ) -> Lowered<PlannedTerm> {
        reference.expect_arguments(0)?;
        let (name, place) = (reference.name.text.as_str(), self.place(reference, span, frame)?);
        match (name, parity(place) == [0, 0]) {
            ("x" | "y", _) | ("aperture", false) => {}
            ("aperture", true) => {
                return refuse_with_help(
                    span,
                    "`aperture` is an edge field, but this is a cell",
                    "a cell has its `volume`",
                );
            }
            (_, false) => return refuse(span, format!("`{name}` is a cell field, but this is an edge")),
            (_, true) => {}
        }
        Ok(self.measure_at(measure, place, span))
    }

    pub(super) fn measure_at(&mut self, measure: CellMeasure, place: Place, span: Span) -> PlannedTerm {
        let power = match measure {
            CellMeasure::Centre(_) => 1,
            CellMeasure::Moment(_) => 2,
            CellMeasure::Share | CellMeasure::Layer | CellMeasure::Ghost => 0,
        };
        let operation = Operation::Measure(measure, place);
        let node = Node { operation, holds_data: false, is_everywhere: measure.is_everywhere(), span };
        self.add_node(node, Some(Units::NONE.times(Units::LENGTH, power).into()))
    }

    /// A function with an index reads its bare fields there.
    fn indexed(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<Frame<'p>> {
        let implicit =
            if reference.index.is_empty() { frame.implicit } else { Some(self.place(reference, span, frame)?) };
        Ok(Frame { implicit, ..frame })
    }

    fn series(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<PlannedTerm> {
        let [Expression { form: Form::Each(term, ranges), .. }] = &reference.arguments[..] else {
            return self.lowering.series(reference, span, frame).and_then(|value| self.leaf(value, [0, 0], span));
        };
        let (frame, mut units) = (self.indexed(reference, span, frame)?, None);
        let (mut terms, mut parts) = (Vec::new(), Vec::new());
        for frame in self.lowering.all_frames(ranges, frame)? {
            let test = self.test(ranges.guard.as_ref(), frame)?;
            if test.settled() != Some(false) {
                let part = self.term(term, frame)?;
                self.agree(&mut units, part, term.span)?;
                terms.push((test, part.id));
                parts.push(part);
            }
        }
        if terms.iter().all(|(test, _)| test.settled().is_some())
            && parts.iter().all(|part| self.value(*part).is_some())
        {
            return self.sum(parts.into_iter().map(|part| (false, part, span)).collect(), span);
        }
        Ok(self.add(Operation::Series(terms), &parts, units, span))
    }

    /// `floor` or `ceil`. Geometry is left out, since a run has it in floats, where round-off could decide a jump.
    fn whole_part(&mut self, call: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<PlannedTerm> {
        call.expect_arguments(1)?;
        call.expect_no_index()?;
        let argument = self.term(&call.arguments[0], frame)?;
        let Some(value) = self.value(argument).cloned() else {
            let cause = format!("`{}` takes a fixed value, and this differs from cell to cell", call.name.text);
            return refuse_with_help(span, cause, BY_GEOMETRY);
        };
        let units = argument.units.map(|dimension| dimension.units).unwrap_or_default();
        let whole = self.lowering.rounded(call, &Value::scalar(value, units), span)?;
        Ok(self.constant(whole, Units::NONE, span))
    }

    /// `min`, `max`, `minmod`, `abs` or `sqrt`.
    fn function(&mut self, reference: &'p Reference, span: Span, frame: Frame<'p>) -> Lowered<PlannedTerm> {
        let function = reference.nonlinearity(span)?;
        let (frame, mut units, mut parts) = (self.indexed(reference, span, frame)?, None, Vec::new());
        for argument in &reference.arguments {
            let part = self.term(argument, frame)?;
            if self.node(part).holds_data {
                return not_linear(span);
            }
            self.agree(&mut units, part, argument.span)?;
            parts.push(part);
        }
        let values: Option<Vec<Fraction>> = parts.iter().map(|part| self.value(*part).cloned()).collect();
        let own = units.map(|own| own.units).unwrap_or_default();
        Ok(match (function, values) {
            (None, Some(values)) => {
                let root = square_root(&Value::scalar(values[0].clone(), own), span)?;
                self.constant(root.constant, own, span)
            }
            (None, None) if own != Units::NONE => {
                return refuse(span, "`sqrt` takes a pure number: divide by a power of `h`");
            }
            (None, None) => self.add(Operation::Root(parts[0].id), &parts, units, span),
            (Some(function), values) => match values.map(|values| self.lowering.resolved(function, values, span)) {
                Some(Ok(value)) => self.constant(value, own, span),
                // An open sign counts only on a cell that needs it.
                _ => self.add(
                    Operation::Extreme(function, parts.iter().map(|part| part.id).collect()),
                    &parts,
                    units,
                    span,
                ),
            },
        })
    }
}
