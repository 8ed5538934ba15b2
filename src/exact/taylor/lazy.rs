//! Laurent series in `h` that are added, multiplied and divided, and whose terms are worked out on demand
//! (McIlroy, 1999). Each coefficient is a polynomial in derivatives, as an [`Expansion`] with the power 0.
//!
//! The series form a graph, so the stages of a Runge-Kutta method share their work, and none is multiplied out.

use super::weights::WeightSeries;
use super::window::Window;
use crate::algebra::{Fraction, exhausted, spend};
use crate::scheme::{Expansion, Varying, WIDTH};
use crate::support::SortedMap;
use std::rc::Rc;

/// A series, by its place among the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SeriesId(usize);

/// `h^order ∂x^order` of the solution or of a coefficient, averaged over a place and a time.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct FunctionReading {
    pub function: usize,
    pub order: u32,
    pub space: Window,
    /// In units of `dt/lambda`.
    pub time: Window,
    /// It reads `X + step·∂t X` in the place of `X`, as the new value of a semi-discrete scheme does.
    pub step: Fraction,
}

pub(super) enum Composition {
    /// One power of `h`, with its coefficient.
    Term(i32, Expansion),
    Reading(Box<FunctionReading>),
    /// The weights may hold `h`.
    Sum(Vec<(Fraction, SeriesId)>),
    Product([SeriesId; 2]),
    /// With the reciprocal of the divisor's first coefficient.
    Quotient([SeriesId; 2], Fraction),
}

struct LazySeries {
    composition: Rc<Composition>,
    /// It has no term under this power.
    lowest: i32,
    /// The coefficients from that power on, as far as they are known.
    known: Vec<Rc<Expansion>>,
}

pub(super) struct SeriesGraph {
    /// The equation, and then the terms that a modified equation adds to it with each further power of `h`.
    equations: Vec<Varying>,
    /// `dt/lambda` is `time_unit·h^step_power`.
    time_unit: Fraction,
    step_power: i32,
    /// `∂x^a (time_unit·∂t)^k` of a function, by the function and `[k, a, further power of h]`.
    derivatives: SortedMap<(usize, [u32; 3]), Rc<Expansion>>,
    weights: WeightSeries,
    series: Vec<LazySeries>,
}

impl SeriesGraph {
    pub fn new(equation: Varying, time_unit: Fraction, step_power: u32) -> SeriesGraph {
        let (derivatives, weights, series) = Default::default();
        SeriesGraph {
            equations: vec![equation],
            time_unit,
            step_power: step_power as i32,
            derivatives,
            weights,
            series,
        }
    }

    /// Adds terms to `dt/lambda` times the equation, before any series is made. None may be larger than its own.
    pub fn modify_equation(&mut self, added: &Expansion) {
        let scale = self.time_unit.pow(-1).unwrap_or_default();
        for (term, coefficient) in &added.terms {
            let further = term.power.saturating_sub(self.step_power as u32) as usize;
            let mut empty = self.equations[0].clone();
            empty.right_side = Expansion::default();
            self.equations.resize(self.equations.len().max(further + 1), empty);
            self.equations[further].right_side.add(term.clone().with_power(0), coefficient * &scale);
        }
    }

    pub fn add(&mut self, composition: Composition) -> SeriesId {
        let lowest = match &composition {
            Composition::Term(power, _) => *power,
            Composition::Reading(reading) => reading.order as i32,
            Composition::Sum(terms) => {
                terms.iter().map(|(weight, term)| weight.valuation(WIDTH) + self.lowest(*term)).min().unwrap_or(0)
            }
            Composition::Product([left, right]) => self.lowest(*left).saturating_add(self.lowest(*right)),
            Composition::Quotient([above, below], _) => self.lowest(*above).saturating_sub(self.lowest(*below)),
        };
        self.series.push(LazySeries { composition: Rc::new(composition), lowest, known: Vec::new() });
        let id = SeriesId(self.series.len() - 1);
        // Most poles of the weights cancel on smooth data. Left in, they would double with each product.
        self.first_term(id, 0);
        id
    }

    pub fn lowest(&self, id: SeriesId) -> i32 {
        self.series[id.0].lowest
    }

    /// The lowest power under `below` whose coefficient is not zero.
    pub fn first_term(&mut self, id: SeriesId, below: i32) -> Option<i32> {
        while self.lowest(id) < below && !exhausted() {
            if !self.coefficient(id, self.lowest(id)).terms.is_empty() {
                return Some(self.lowest(id));
            }
            self.series[id.0].known.remove(0);
            self.series[id.0].lowest += 1;
        }
        None
    }

    pub fn coefficient(&mut self, id: SeriesId, power: i32) -> Rc<Expansion> {
        let Ok(place) = usize::try_from(power - self.lowest(id)) else { return Rc::default() };
        while self.series[id.0].known.len() <= place {
            let next = self.lowest(id) + self.series[id.0].known.len() as i32;
            let coefficient = if exhausted() { Expansion::default() } else { self.work_out(id, next) };
            self.series[id.0].known.push(Rc::new(coefficient));
        }
        self.series[id.0].known[place].clone()
    }

    fn work_out(&mut self, id: SeriesId, power: i32) -> Expansion {
        let composition = self.series[id.0].composition.clone();
        match &*composition {
            Composition::Term(only, coefficient) if *only == power => coefficient.clone(),
            Composition::Term(..) => Expansion::default(),
            Composition::Reading(reading) => self.read(reading, power),
            Composition::Sum(terms) => {
                let mut parts = Vec::new();
                for (weight, term) in terms {
                    if !weight.contains(WIDTH) {
                        parts.push((weight.clone(), self.coefficient(*term, power)));
                        continue;
                    }
                    for (shift, part) in self.weights.up_to(weight, power - self.lowest(*term)).iter() {
                        parts.push((part.clone(), self.coefficient(*term, power - shift)));
                    }
                }
                combination(&parts)
            }
            &Composition::Product([left, right]) => self.convolution(left, right, power, self.lowest(right)),
            // From `above = quotient·below`, whose term with the divisor's first coefficient is the one sought.
            Composition::Quotient([above, below], reciprocal) => {
                let first = self.lowest(*below);
                let known = Rc::new(self.convolution(id, *below, power + first, first + 1));
                combination(&[(reciprocal.clone(), self.coefficient(*above, power + first)), (-reciprocal, known)])
            }
        }
    }

    /// A coefficient of a product, with the terms of the right factor from the power `from` on.
    fn convolution(&mut self, left: SeriesId, right: SeriesId, power: i32, from: i32) -> Expansion {
        let pairs = (self.lowest(left)..=power - from)
            .map(|k| (self.coefficient(left, k), self.coefficient(right, power - k)))
            .collect::<Vec<_>>();
        Expansion::dot(pairs.iter().map(|(left, right)| (&**left, &**right)))
    }

    /// By Taylor's formula in space and time.
    fn read(
        &mut self,
        FunctionReading { function, order, space, time, step }: &FunctionReading,
        power: i32,
    ) -> Expansion {
        let mut parts = Vec::new();
        for in_time in 0..=((power - *order as i32) / self.step_power) as u32 {
            let left = power as u32 - order - in_time * self.step_power as u32;
            let tangent = in_time.checked_sub(1).map_or_else(Fraction::zero, |earlier| step * time.moment(earlier));
            let of_time = time.moment(in_time) + tangent;
            for further in 0..=left.min(in_time * (self.equations.len() as u32 - 1)) {
                let share = &of_time * space.moment(left - further);
                if !share.is_zero() {
                    parts.push((share, self.derivative(*function, [in_time, order + left - further, further])));
                }
            }
        }
        combination(&parts)
    }

    /// The Cauchy-Kovalevskaya procedure.
    fn derivative(&mut self, function: usize, orders @ [in_time, in_space, further]: [u32; 3]) -> Rc<Expansion> {
        if let Some(known) = self.derivatives.get(&(function, orders)) {
            return known.clone();
        }
        let derivative = match (in_time, in_space) {
            (0, _) if further > 0 => Expansion::default(),
            (0, _) => self.equations[0].derivative(function, in_space),
            (_, 0) => {
                let mut parts = Vec::new();
                for added in 0..=further.min(self.equations.len() as u32 - 1) {
                    let earlier = self.derivative(function, [in_time - 1, 0, further - added]);
                    parts.push((
                        self.time_unit.clone(),
                        Rc::new(self.equations[added as usize].time_derivative(&earlier)),
                    ));
                }
                combination(&parts)
            }
            _ => {
                let lower = self.derivative(function, [in_time, in_space - 1, further]);
                self.equations[0].differentiated(&lower)
            }
        };
        self.derivatives.entry((function, orders)).or_insert(Rc::new(derivative)).clone()
    }
}

fn combination(parts: &[(Fraction, Rc<Expansion>)]) -> Expansion {
    let mut by_term = SortedMap::<_, Vec<_>>::new();
    for (weight, series) in parts {
        spend(20 * series.terms.len());
        series
            .terms
            .iter()
            .for_each(|(term, coefficient)| by_term.entry(term).or_default().push((weight, coefficient)));
    }
    by_term.into_iter().map(|(term, pairs)| (term.clone(), Fraction::dot(pairs))).collect()
}
