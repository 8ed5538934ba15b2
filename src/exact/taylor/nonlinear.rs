//! Explicit schemes of products and quotients, on the exact solution of a nonlinear or varying equation.
//!
//! Each entry of the table of nonlinear terms is a function of series. A quotient has a series if its divisor starts
//! with a term that the bounds keep from zero. So has `abs`, `min` or `max`, if the first terms of its arguments settle
//! its branch: for smooth data within the bounds, it then takes that branch on all fine meshes.
//!
//! Rusanov's speed `max(S[i], S[i+1])` does switch, but it is `s + h(s_x + |s_x|)/2 + O(h²)` whichever branch it takes.
//! The modulus and the remainder are bounded, and enter the series as unknown factors. An order in which they cancel is
//! exact, and any other is refused.

use super::Leading;
use super::geometry::{SeriesOrigin, TaylorMesh, WeightedTaps};
use super::lazy::{Composition, FunctionReading, SeriesGraph, SeriesId};
use super::window::Window;
use crate::algebra::{Fraction, Region, Sign, exhausted};
use crate::exact::ExactError;
use crate::exact::mesh::shifted;
use crate::scheme::{
    Cell, Component, Derivative, Expansion, Limiter, Moment, Nonlinearity, Probe, Role, Scheme, Source, Tap,
    TaylorTerm, Time, Varying, branch,
};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The last order at which a leading term is sought. The terms of an order are as many as its partitions.
const DEPTH: u32 = 10;

/// So many powers of `h` are searched for the first term of a divisor, or of a limiter's argument.
const SEARCHED: i32 = 5;

/// A bounded quantity that is no polynomial in the derivatives. Every other factor has a derivative.
fn unknown_factor(name: String) -> Expansion {
    Expansion::of_derivative(Derivative { of: name.into(), orders: [0, 0] })
}

fn is_known(term: &TaylorTerm) -> bool {
    term.factors().iter().all(|factor| factor.order() > 0)
}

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
    /// The polynomials whose moduli are unknown factors.
    moduli: Vec<Expansion>,
    /// How many remainders are such factors.
    remainders: usize,
}

impl<'a> NonlinearExpander<'a> {
    pub fn new(scheme: &'a Scheme, equation: &Varying) -> Self {
        let graph =
            SeriesGraph::new(equation.clone(), scheme.equation.time_unit().clone(), scheme.equation.step_power());
        let (readings, taps, moduli, remainders) = Default::default();
        let region = equation.region(&scheme.parameters.region);
        Self {
            scheme,
            limiters: &scheme.limiters,
            probes: &scheme.probes,
            region,
            graph,
            readings,
            taps,
            moduli,
            remainders,
        }
    }

    /// For stencils that are not the scheme's.
    pub fn with_tables(self, probes: &'a [Probe], limiters: &'a [Limiter]) -> Self {
        Self { probes, limiters, ..self }
    }

    pub fn modify_equation(&mut self, added: &Expansion) {
        self.graph.modify_equation(added);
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
            Source::One => self.graph.add(Composition::Term(0, Expansion::of_values(Fraction::one()))),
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
            .or_insert_with_key(|reading| self.graph.add(Composition::Reading(Box::new(reading.clone()))))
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
                let values = self.first_values(&arguments).ok_or(ExactError::UnsettledLimiter)?;
                let is_tie = matches!(function, Nonlinearity::Max | Nonlinearity::Min)
                    && values.iter().all(|value| *value == values[0]);
                if is_tie {
                    let sign = if function == Nonlinearity::Max { 1 } else { -1 };
                    return Ok(arguments[1..].iter().fold(arguments[0], |so_far, next| self.tie(sign, so_far, *next)));
                }
                let (taken, factor) = branch(function, &values, &self.region).ok_or(ExactError::UnsettledLimiter)?;
                Composition::Sum(vec![(Fraction::integer(factor), arguments[taken])])
            }
        };
        Ok(self.graph.add(composition))
    }

    /// `(a + b ± |a − b|)/2`, which is the larger or the smaller of two series that start alike.
    fn tie(&mut self, sign: i64, first: SeriesId, second: SeriesId) -> SeriesId {
        let difference = self.graph.add(Composition::Sum(vec![(Fraction::one(), first), (-Fraction::one(), second)]));
        let mut known = self.graph.lowest(difference).saturating_add(SEARCHED);
        let mut sum = vec![(Fraction::ratio(1, 2), first), (Fraction::ratio(1, 2), second)];
        if let Some(power) = self.graph.first_term(difference, known) {
            let leading = self.graph.coefficient(difference, power);
            let (size, modulus) = self.modulus(&leading);
            sum.push((size * Fraction::ratio(sign, 2), self.graph.add(Composition::Term(power, modulus))));
            known = power + 1;
        }
        self.remainders += 1;
        let remainder = unknown_factor(format!("remainder {}", self.remainders));
        sum.push((Fraction::one(), self.graph.add(Composition::Term(known, remainder))));
        self.graph.add(Composition::Sum(sum))
    }

    /// The modulus of a polynomial, as a multiple of an unknown factor that it shares with its multiples.
    fn modulus(&mut self, polynomial: &Expansion) -> (Fraction, Expansion) {
        let first = polynomial.terms.values().next().cloned().unwrap_or_default();
        let (scale, size) = match self.region.sign(&first) {
            Sign::Positive => (first.clone(), first),
            Sign::Negative => (first.clone(), -first),
            _ => (Fraction::one(), Fraction::one()),
        };
        let normal = Expansion::dot([(polynomial, &Expansion::of_values(scale.pow(-1).unwrap_or_default()))]);
        let number = self.moduli.iter().position(|known| *known == normal).unwrap_or(self.moduli.len());
        if number == self.moduli.len() {
            self.moduli.push(normal);
        }
        (size, unknown_factor(format!("modulus {number}")))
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
        if let Some(power) = self.graph.first_term(series, 0) {
            let is_known = self.graph.coefficient(series, power).terms.keys().all(is_known);
            return Err(if is_known { ExactError::UnboundedError } else { ExactError::UnsettledLimiter });
        }
        let mut sum = Expansion::default();
        for order in orders.take_while(|_| !exhausted()) {
            for (term, coefficient) in &self.graph.coefficient(series, order as i32).terms {
                if !is_known(term) {
                    return Err(ExactError::UnsettledLimiter);
                }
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
