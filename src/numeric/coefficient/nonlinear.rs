//! The one-step error of an explicit scheme that is not linear, on a solution with given derivatives at one point.
//!
//! That solution is a polynomial in `x` and `t`. The scheme's formulas are simply worked out on it, in floating point
//! and at several [widths](super::widths).

use super::samples::{Surroundings, moved};
use super::widths::{Uncertain, taylor_coefficient};
use crate::algebra::Rational;
use crate::numeric::families::{Advection, AxisProbe, VaryingEvolution, local_solution, plain_values};
use crate::numeric::mesh::at_width;
use crate::numeric::nearest::value;
use crate::numeric::weights::{RoundedTerms, rounded_terms};
use crate::numeric::{Random, RunError};
use crate::scheme::{Cell, Component, Derivative, Label, Nonlinearity, Scheme, Source, Time, Varying};
use crate::support::SortedMap;

/// The largest width at which it is measured.
const WIDEST: f64 = 1.0 / 16.0;

/// The formulas round one cell, at one width.
struct LocalScheme<'a> {
    around: Surroundings<'a>,
    /// For each function, the Taylor series in `x` of each term in time.
    functions: &'a [Vec<Vec<f64>>],
    /// The point about which those are taken, from the cell's centre and in units of `h`.
    origin: f64,
    h: f64,
    dt: f64,
    arguments: Vec<Vec<RoundedTerms>>,
    known: SortedMap<(Source, Cell), Uncertain>,
}

/// `∂^order` of a polynomial.
fn derivative_at(terms: impl DoubleEndedIterator<Item = f64> + ExactSizeIterator, order: u32, x: f64) -> f64 {
    let falling = |k: usize| (k + 1 - order as usize..=k).map(|j| j as f64).product::<f64>();
    terms.enumerate().skip(order as usize).rfold(0.0, |sum, (k, term)| sum * x + term * falling(k))
}

fn applied(function: Nonlinearity, (a, of_a): Uncertain, (b, of_b): Uncertain) -> Uncertain {
    match function {
        Nonlinearity::Product => (a * b, of_a * b.abs() + a.abs() * of_b),
        Nonlinearity::Quotient => (a / b, (of_a + (a / b).abs() * of_b) / b.abs()),
        Nonlinearity::Min => (a.min(b), of_a + of_b),
        Nonlinearity::Max => (a.max(b), of_a + of_b),
        Nonlinearity::Minmod => (a.min(b).max(0.0) + a.max(b).min(0.0), of_a + of_b),
        Nonlinearity::Abs => (a, of_a),
    }
}

impl LocalScheme<'_> {
    /// A probe, or `dt` times its rate, so many steps on.
    fn probe(&self, number: usize, cell: Cell, steps: f64, is_rate: bool) -> Result<f64, RunError> {
        let probe = &self.around.scheme.probes[number];
        let ([along, _], series) = (AxisProbe::of(probe)?, &self.functions[probe.unknown]);
        let span = (self.around.centre([0, 0], [0.0; 2], cell)?[0] - self.origin, self.around.width(cell[0])?);
        let at = |x: f64, later: f64| {
            let in_time = series.iter().map(|term| derivative_at(term.iter().copied(), along.derivative, x));
            derivative_at(in_time, is_rate.into(), (steps + later) * self.dt)
        };
        let mean = along.mean_in_time(|later| along.mean((span.0 * self.h, span.1 * self.h), |x| at(x, later)));
        Ok(mean * self.h.powi(along.derivative as i32) * if is_rate { self.dt } else { 1.0 })
    }

    fn state(&self, component: Component, time: Time, cell: Cell) -> Result<Uncertain, RunError> {
        let meaning = self.around.update(cell).and_then(|update| update.meanings.get(component.0));
        let is_tangent = time == Time::New && self.around.scheme.is_semi_discrete();
        let mut sum = (0.0, 0.0);
        for (tap, weight) in meaning.map_or(Ok(Vec::new()), rounded_terms)? {
            let Source::True(number) = tap.source else { continue };
            let read = |steps, is_rate| self.probe(number, moved(cell, tap.offset), steps, is_rate);
            let value = if is_tangent {
                read(0.0, false)? + read(0.0, true)?
            } else {
                read(f64::from(time == Time::New), false)?
            };
            sum = (sum.0 + weight * value, sum.1 + 4.0 * f64::EPSILON * (weight * value).abs());
        }
        Ok(sum)
    }

    fn source(&mut self, source: Source, cell: Cell) -> Result<Uncertain, RunError> {
        if let Some(&known) = self.known.get(&(source, cell)) {
            return Ok(known);
        }
        let found = match source {
            Source::One => (1.0, 0.0),
            Source::True(number) => {
                self.probe(number, cell, 0.0, false).map(|value| (value, 4.0 * f64::EPSILON * value.abs()))?
            }
            Source::Value(..) if self.around.stage_number(source).is_some() => {
                return Err(RunError::NotConstant { what: "an error coefficient of implicit stages" });
            }
            Source::Value(component, time) => self.state(component, time, cell)?,
            Source::Limited(number) => {
                let function = self.around.scheme.limiters[number].function;
                let arguments = self.arguments[number].clone().into_iter().map(|terms| self.sum(&terms, cell));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                let (value, error) = arguments.into_iter().reduce(|a, b| applied(function, a, b)).unwrap_or_default();
                (if function == Nonlinearity::Abs { value.abs() } else { value }, error)
            }
        };
        self.known.insert((source, cell), found);
        Ok(found)
    }

    fn sum(&mut self, terms: &RoundedTerms, cell: Cell) -> Result<Uncertain, RunError> {
        let mut sum = (0.0, 0.0);
        for &(tap, weight) in terms {
            let (value, error) = self.source(tap.source, moved(cell, tap.offset))?;
            sum = (sum.0 + weight * value, sum.1 + weight.abs() * (error + f64::EPSILON * value.abs()));
        }
        Ok(sum)
    }
}

/// As [`measured_term`](super::measured_term).
pub(super) fn nonlinear_term(
    (scheme, varying): (&Scheme, &Varying),
    component: Component,
    at: Option<Label>,
    power: u32,
    data: &[(Derivative, f64)],
) -> Result<Uncertain, RunError> {
    // Weights with `1/h` bring in further terms.
    let in_time = (power as usize + 2).saturating_add_signed(-scheme.lowest_width_power() as isize);
    let mut starts = vec![vec![0.0; 4 * in_time]; varying.symbols().len()];
    for (Derivative { of, orders: [order, _] }, value) in data {
        if let Some(term) = varying.index_of(of).and_then(|k| starts[k].get_mut(*order as usize)) {
            *term = (1..=*order).fold(*value, |term, k| term / f64::from(k));
        }
    }
    let mut functions: Vec<Vec<Vec<f64>>> = starts.iter().map(|start| vec![start.clone()]).collect();
    functions[0] = local_solution(&VaryingEvolution::of(&scheme.equation, varying, 1.0)?, &starts, in_time);
    functions[0].iter_mut().for_each(|term| term.truncate(2 * in_time));
    let shift = scheme.components.get(component.0).ok_or(RunError::NotAState)?.shift[0];
    let error = |h: f64| {
        let scheme = &*at_width(scheme, &Rational::try_from(h).map_err(|_| RunError::OutOfRange)?)?;
        let around =
            Surroundings { scheme, advection: Advection { travel: [0.0; 2] }, system_travel: None, origin: at };
        let (terms, origin) = (around.equation([0, 0], component)?, f64::from(shift) * around.width(0)? / 2.0);
        let arguments = scheme.limiters.iter().map(|limiter| limiter.arguments.iter().map(rounded_terms).collect());
        let arguments = arguments.collect::<Result<_, _>>()?;
        let dt = value(&scheme.lambda)? * h.powi(scheme.equation.step_power() as i32);
        LocalScheme { around, functions: &functions, origin, h, dt, arguments, known: SortedMap::new() }
            .sum(&terms, [0, 0])
    };
    taylor_coefficient(error, power, WIDEST)
}

/// The values and derivatives, up to some order, of a solution and coefficients that are not special. The values meet
/// the file's assumptions. `varying` names the functions, since the scheme may be linear at its parameters' values.
pub(crate) fn plain_data(scheme: &Scheme, varying: &Varying, highest: u32) -> Result<Vec<(Derivative, f64)>, RunError> {
    let equation = &scheme.equation;
    let values = match equation.varying() {
        Some(fixed) => plain_values(&VaryingEvolution::of(equation, fixed, 1.0)?, equation.step_power())?,
        None => vec![0.75; varying.symbols().len()],
    };
    let (mut data, mut random) = (Vec::new(), Random(1960));
    for (name, value) in varying.functions().zip(values) {
        for order in 0..=highest {
            let draw = random.signed();
            let share = if order == 0 { 1.0 } else { draw + 0.5_f64.copysign(draw) };
            data.push((Derivative { of: name.clone(), orders: [order, 0] }, share * value));
        }
    }
    Ok(data)
}
