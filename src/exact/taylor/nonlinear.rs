//! Explicit schemes of products and quotients, on the exact solution of a nonlinear or varying equation.
//!
//! Each entry of the table of nonlinear terms is a function of series. A quotient has a series if its divisor starts
//! with a term that the bounds keep from zero. So has `abs`, `min` or `max`, if the first terms of its arguments settle
//! its branch: for smooth data within the bounds, it then takes that branch on all fine meshes.

use super::Leading;
use super::geometry::{SeriesOrigin, TaylorMesh, WeightedTaps};
use super::lazy::{Composition, FunctionReading, SeriesGraph, SeriesId};
use super::window::Window;
use crate::algebra::{Fraction, Region, exhausted};
use crate::exact::ExactError;
use crate::exact::mesh::shifted;
use crate::scheme::{
    Cell, Component, Expansion, Limiter, Moment, Nonlinearity, Probe, Role, Scheme, Source, Tap, Time, Varying, branch,
};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The last order at which a leading term is sought. The terms of an order are as many as its partitions.
const DEPTH: u32 = 10;

/// So many powers of `h` are searched for the first term of a divisor, or of a limiter's argument.
const SEARCHED: i32 = 5;

pub(super) struct NonlinearExpander<'a> {
    scheme: &'a Scheme,
    /// The nonlinear terms, and the true data that they read.
    limiters: &'a [Limiter],
    probes: &'a [Probe],
    /// Of the parameters and the values.
    region: Region,
    graph: SeriesGraph,
    readings: FxHashMap<FunctionReading, SeriesId>,
    /// By the cell that the series is about.
    taps: FxHashMap<(Option<Cell>, Tap), SeriesId>,
}

impl<'a> NonlinearExpander<'a> {
    pub fn new(scheme: &'a Scheme, equation: &Varying) -> Self {
        let graph =
            SeriesGraph::new(equation.clone(), scheme.equation.time_unit().clone(), scheme.equation.step_power());
        let (readings, taps) = Default::default();
        let region = equation.region(&scheme.parameters.region);
        Self { scheme, limiters: &scheme.limiters, probes: &scheme.probes, region, graph, readings, taps }
    }

    /// For stencils that are not the scheme's.
    pub fn with_tables(self, probes: &'a [Probe], limiters: &'a [Limiter]) -> Self {
        Self { probes, limiters, ..self }
    }

    /// The right side of `Xnew = ...` minus `Xnew`.
    pub fn residual(&mut self, at: Option<Cell>, state: Component) -> Result<SeriesId, ExactError> {
        let mut terms = self.scheme.right_side(at, state)?.unwrap_or_default().to_vec();
        terms.push((Tap { source: Source::Value(state, Time::New), offset: [0, 0] }, Fraction::integer(-1)));
        self.stencil(at, [0, 0], &terms, &self.scheme.probes)
    }

    /// A stencil of the cell at an offset. Its own true data count among `probes`.
    pub fn stencil(
        &mut self,
        at: Option<Cell>,
        offset: Cell,
        terms: &WeightedTaps,
        probes: &[Probe],
    ) -> Result<SeriesId, ExactError> {
        let mut sum = Vec::with_capacity(terms.len());
        for (tap, weight) in terms {
            let offset = shifted(offset, tap.offset);
            let series = match tap.source {
                Source::True(index) => self.reading(at, offset, &probes[index], Time::Old),
                source => self.tap(at, Tap { source, offset })?,
            };
            sum.push((weight.clone(), series));
        }
        Ok(self.graph.add(Composition::Sum(sum)))
    }

    fn tap(&mut self, at: Option<Cell>, tap: Tap) -> Result<SeriesId, ExactError> {
        if let Some(known) = self.taps.get(&(at, tap)) {
            return Ok(*known);
        }
        let scheme = self.scheme;
        let series = match tap.source {
            Source::Value(component, _) if scheme.components[component.0].role == Role::Stage => {
                return Err(ExactError::StagesNotExpanded);
            }
            Source::Value(component, time) => {
                let (meaning, _) = scheme.meaning(at.map(|cell| scheme.target(cell, tap.offset)), component)?;
                let mut sum = Vec::new();
                for (inner, share) in meaning {
                    let Source::True(index) = inner.source else { return Err(ExactError::Nonlinear) };
                    let offset = shifted(tap.offset, inner.offset);
                    sum.push((share.clone(), self.reading(at, offset, &scheme.probes[index], time)));
                }
                self.graph.add(Composition::Sum(sum))
            }
            Source::True(index) => self.reading(at, tap.offset, &self.probes[index], Time::Old),
            Source::Limited(index) => {
                let limiter = self.limiters.get(index).ok_or(ExactError::Nonlinear)?;
                self.nonlinear_term(at, tap.offset, limiter)?
            }
            Source::One => self.graph.add(Composition::One),
        };
        self.taps.insert((at, tap), series);
        Ok(series)
    }

    fn reading(&mut self, at: Option<Cell>, offset: Cell, probe: &Probe, level: Time) -> SeriesId {
        let (scheme, origin) = (self.scheme, SeriesOrigin { cell: at, shift: [0, 0] });
        let [space, _] = scheme.locate(origin, offset, [0, 0], &probe.sampling).windows;
        let (later, step) = match level {
            Time::Old => (Fraction::zero(), Fraction::zero()),
            Time::New if scheme.is_semi_discrete() => (Fraction::zero(), scheme.lambda.clone()),
            Time::New => (scheme.lambda.clone(), Fraction::zero()),
        };
        let time = match &probe.moment {
            Moment::At(steps) => Window::point(&scheme.lambda * steps + later),
            Moment::OverStep => {
                let centre = &scheme.lambda * Fraction::ratio(1, 2) + later;
                Window { centre, width: scheme.lambda.clone(), power: 0 }
            }
        };
        let reading = FunctionReading { function: probe.unknown, order: probe.derivative[0], space, time, step };
        *self
            .readings
            .entry(reading)
            .or_insert_with_key(|reading| self.graph.add(Composition::Reading(reading.clone())))
    }

    fn nonlinear_term(&mut self, at: Option<Cell>, offset: Cell, limiter: &Limiter) -> Result<SeriesId, ExactError> {
        let arguments = limiter.arguments.iter().map(|part| self.stencil(at, offset, &part.terms, self.probes));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        let composition = match (limiter.function, &arguments[..]) {
            (Nonlinearity::Product, &[left, right]) => Composition::Product([left, right]),
            (Nonlinearity::Quotient, &[above, below]) => {
                let first = self.first_values(&[below]).and_then(|mut values| values.pop());
                let reciprocal =
                    first.filter(|first| self.region.sign(first).is_strict()).and_then(|first| first.pow(-1));
                Composition::Quotient([above, below], reciprocal.ok_or(ExactError::DivisorMayVanish)?)
            }
            (function, _) => {
                let settled = self.first_values(&arguments).and_then(|values| branch(function, &values, &self.region));
                let (taken, factor) = settled.ok_or(ExactError::UnsettledLimiter)?;
                Composition::Sum(vec![(Fraction::integer(factor), arguments[taken])])
            }
        };
        Ok(self.graph.add(composition))
    }

    /// The coefficients of the lowest power of `h` that some of these series have, unless one holds a derivative.
    fn first_values(&mut self, all: &[SeriesId]) -> Option<Vec<Fraction>> {
        let lowest = all.iter().map(|series| self.graph.lowest(*series)).min()?;
        let is_first = |power: &i32| all.iter().any(|series| self.graph.first_term(*series, power + 1).is_some());
        let power = (lowest..lowest.saturating_add(SEARCHED)).find(is_first)?;
        all.iter().map(|series| self.graph.coefficient(*series, power).as_values()).collect()
    }

    /// The terms of these orders.
    pub fn terms(&mut self, series: SeriesId, orders: Range<u32>) -> Result<Expansion, ExactError> {
        if self.graph.first_term(series, 0).is_some() {
            return Err(ExactError::UnboundedError);
        }
        let mut sum = Expansion::default();
        for order in orders.take_while(|_| !exhausted()) {
            for (term, coefficient) in &self.graph.coefficient(series, order as i32).terms {
                sum.add(term.clone().with_power(order), coefficient.clone());
            }
        }
        Ok(sum)
    }

    pub fn leading(&mut self, series: SeriesId, depth: u32) -> Result<Leading, ExactError> {
        for order in 0..=depth.min(DEPTH) {
            let expansion = self.terms(series, order..order + 1)?;
            if !expansion.terms.is_empty() {
                return Ok(Leading::Term { order, expansion });
            }
        }
        Ok(Leading::Beyond(depth.min(DEPTH)))
    }
}
