//! Writes what geometry leaves open into a [`Plan`].
//!
//! Each method adds a node, and returns a value that stands for it. The evaluator has checked the units already.

use super::geometry::{Place, parity};
use super::memory::IndexBinding;
use super::plan::{CellMeasure, Datum, FitEquation, LeastSquares, Node, NodeId, Operation, Plan, Test};
use crate::algebra::Fraction;
use crate::language::Span;
use crate::language::syntax::Reference;
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::names::vocabulary::ONLY_IN_EXACT;
use crate::scheme::value::{Atom, Deferred};
use crate::scheme::{Probe, Sampling, Source, Units, Value};
use rustc_hash::FxHashMap;

/// A value, with the condition under which it counts, and its place in the text.
pub(in crate::scheme) type Guarded = (Test, Value, Span);

/// A value, with whether it divides, and its place in the text.
pub(in crate::scheme) type Factor = (bool, Value, Span);

#[derive(Default)]
pub(in crate::scheme) struct Recorder<'p> {
    pub plan: Plan,
    /// By name, list of arguments and place: the field's number, and a value that shows what it is like.
    pub fields: FxHashMap<(&'p str, usize, Place), (usize, Option<Value>)>,
    /// By the address of the fit, its arguments and its cell: a value for each unknown.
    pub fits: FxHashMap<(usize, usize, IndexBinding), Vec<Value>>,
    /// While a claim is recorded: its left side, and the place that this stands for.
    pub subject: Option<(&'p Reference, Place)>,
    /// The stage whose units are being sought.
    on_trial: Option<Source>,
}

pub(in crate::scheme) fn not_linear_in_data<T>(span: Span) -> Lowered<T> {
    let help = "limiters run in 1d and on the plane; here `min`, `max` and products take geometry and parameters";
    refuse_with_help(span, "on the ramp a scheme is linear in its data, and this is not", help)
}

/// The place of an item in a list, to which it is added if it is new.
fn position<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

impl Recorder<'_> {
    pub fn new(on_trial: Option<Source>) -> Self {
        Recorder { plan: Plan { sources: vec![Source::One], ..Plan::default() }, on_trial, ..Recorder::default() }
    }

    /// Adds a node that is like `like` in all but its number.
    fn push(&mut self, operation: Operation, like: Deferred, span: Span) -> Deferred {
        let Deferred { holds_data, is_everywhere, .. } = like;
        self.plan.nodes.push(Node { operation, holds_data, is_everywhere, span });
        Deferred { id: self.plan.nodes.len() - 1, ..like }
    }

    fn constant(&mut self, number: Fraction, span: Span) -> Deferred {
        let like = Deferred { vanishes: number.is_zero(), ..Deferred::made_of(&[]) };
        self.plan.constants.push(number);
        self.push(Operation::Constant(self.plan.constants.len() - 1), like, span)
    }

    /// The node that has this value.
    pub fn node(&mut self, value: &Value, span: Span) -> Lowered<Deferred> {
        let mut terms = Vec::new();
        if value.is_scalar() || !value.constant.is_zero() {
            terms.push((false, self.constant(value.constant.clone(), span)));
        }
        for (atom, weight) in &value.terms {
            let Atom::Deferred(node) = *atom else { return refuse(span, ONLY_IN_EXACT) };
            let subtract = (-weight).is_one();
            let term = if subtract { node } else { self.product_node(weight, &[(false, node)], span)? };
            terms.push((subtract, term));
        }
        if let [(false, only)] = terms[..] {
            return Ok(only);
        }
        let parts: Vec<Deferred> = terms.iter().map(|(_, term)| *term).collect();
        let sum = Operation::Sum(terms.iter().map(|(subtract, term)| (*subtract, term.id)).collect());
        Ok(self.push(sum, Deferred::made_of(&parts), span))
    }

    /// A sum as one node, so that a run adds in the order of the file's brackets.
    pub fn bracketed(&mut self, sum: &Value, span: Span) -> Lowered<Value> {
        Ok(self.node(sum, span)?.with_units(sum.units))
    }

    /// An operation on the nodes of these values.
    pub fn apply(
        &mut self,
        operation: impl FnOnce(Vec<NodeId>) -> Operation,
        values: &[Value],
        units: Units,
        span: Span,
    ) -> Lowered<Value> {
        let parts: Vec<Deferred> = values.iter().map(|value| self.node(value, span)).collect::<Lowered<_>>()?;
        let operation = operation(parts.iter().map(|part| part.id).collect());
        Ok(self.push(operation, Deferred::made_of(&parts), span).with_units(units))
    }

    /// The same on values that each have a condition.
    pub fn apply_guarded(
        &mut self,
        operation: fn(Vec<(Test, NodeId)>) -> Operation,
        values: Vec<Guarded>,
        units: Units,
        span: Span,
    ) -> Lowered<Value> {
        let (mut parts, mut guarded) = (Vec::new(), Vec::new());
        for (test, value, span) in values {
            let part = self.node(&value, span)?;
            parts.push(part);
            guarded.push((test, part.id));
        }
        Ok(self.push(operation(guarded), Deferred::made_of(&parts), span).with_units(units))
    }

    /// A scalar times these factors.
    pub fn product(&mut self, scalar: &Value, factors: &[Factor], span: Span) -> Lowered<Value> {
        let (mut units, mut nodes) = (scalar.units, Vec::new());
        for (divides, factor, span) in factors {
            units = units.times(factor.units, if *divides { -1 } else { 1 });
            nodes.push((*divides, self.node(factor, *span)?));
        }
        let product = self.product_node(&scalar.constant, &nodes, span)?;
        let is_pole = factors.iter().any(|(_, factor, _)| factor.is_zero());
        Ok(if scalar.is_zero() && !is_pole { Value::default() } else { product.with_units(units) })
    }

    fn product_node(&mut self, scalar: &Fraction, factors: &[(bool, Deferred)], span: Span) -> Lowered<Deferred> {
        if let ([(false, only)], true) = (factors, scalar.is_one()) {
            return Ok(*only);
        }
        let (mut numbers, mut data) = (Vec::new(), None);
        if !scalar.is_one() {
            numbers.push((false, self.constant(scalar.clone(), span).id));
        }
        for &(divides, factor) in factors {
            if !factor.holds_data {
                numbers.push((divides, factor.id));
            } else if divides || data.replace(factor.id).is_some() {
                return not_linear_in_data(span);
            }
        }
        let parts: Vec<Deferred> = factors.iter().map(|(_, factor)| *factor).collect();
        let vanishes = scalar.is_zero() || factors.iter().any(|(divides, factor)| !divides && factor.vanishes);
        Ok(self.push(Operation::Product(numbers, data), Deferred { vanishes, ..Deferred::made_of(&parts) }, span))
    }

    /// Even a plain read is left open, since its place may be solid.
    pub fn read(&mut self, source: Source, place: Place, span: Span) -> Deferred {
        let operation = Operation::Read(position(&mut self.plan.sources, source), place);
        let like = Deferred { holds_data: true, is_on_trial: self.on_trial == Some(source), ..Deferred::default() };
        self.push(operation, like, span)
    }

    /// The source that reads the exact solution on places like this one.
    pub fn datum(&mut self, probe: Probe, place: Place, span: Span) -> Lowered<Source> {
        let means = probe.sampling.iter().filter(|sampling| matches!(sampling, Sampling::Mean { .. })).count();
        if means == 1 && parity(place) == [0, 0] {
            let cause = "on the ramp a mean is over a cell's fluid part or an edge's open part, not along a line";
            return refuse(span, cause);
        }
        Ok(Source::True(position(&mut self.plan.data, Datum { probe, edge: parity(place) })))
    }

    pub fn measure(&mut self, measure: CellMeasure, place: Place, span: Span) -> Value {
        let like = Deferred { is_everywhere: measure.is_everywhere(), ..Deferred::default() };
        self.push(Operation::Measure(measure, place), like, span).with_units(measure.units())
    }

    /// A value for each unknown of a fit. A row holds the factor of each, and last what is left.
    pub fn fit(
        &mut self,
        (place, names): (Place, &[&str]),
        (rows, weights): (Vec<(Test, Vec<Value>)>, &[Value]),
        units: &[Option<Units>],
        span: Span,
    ) -> Lowered<Vec<Value>> {
        let (mut equations, mut rests) = (Vec::new(), Vec::new());
        for (k, (test, row)) in rows.into_iter().enumerate() {
            let weight = weights.get(k).map(|weight| self.node(weight, span)).transpose()?.map(|node| node.id);
            let mut nodes: Vec<Deferred> = row.iter().map(|entry| self.node(entry, span)).collect::<Lowered<_>>()?;
            let rest = nodes.pop().unwrap_or_default();
            rests.push(rest);
            equations.push(FitEquation {
                test,
                factors: nodes.iter().map(|node| node.id).collect(),
                rest: rest.id,
                weight,
            });
        }
        let (index, names) = (self.plan.fits.len(), names.iter().map(|name| (*name).to_owned()).collect());
        self.plan.fits.push(LeastSquares { place, names, equations });
        let unknown = |(k, units): (usize, &Option<Units>)| {
            let like = Deferred { is_everywhere: false, vanishes: units.is_none(), ..Deferred::made_of(&rests) };
            self.push(Operation::Fitted(index, k), like, span).with_units(units.unwrap_or_default())
        };
        Ok(units.iter().enumerate().map(unknown).collect())
    }
}
