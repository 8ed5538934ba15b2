//! The formula of a coefficient, and the interval arithmetic (Moore, 1966) that shows it to be smooth.

use crate::algebra::{Fraction, Point};
use crate::support::hull;
use std::f64::consts::{FRAC_PI_2, PI};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transcendental {
    Sin,
    Cos,
    Exp,
    Log,
    Sqrt,
    Tanh,
    Atan,
}

/// A function of `x`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Elementary {
    /// It may hold parameters.
    Number(Fraction),
    Pi,
    X,
    Sum(Vec<Elementary>),
    Product(Vec<Elementary>),
    Power(Box<Elementary>, i32),
    Call(Transcendental, Box<Elementary>),
}

/// The range of the cosine: its values at the ends, and at the multiples of π between them.
fn cosine([low, high]: [f64; 2]) -> [f64; 2] {
    let first = (low / PI).ceil();
    let turns = [first, first + 1.0].into_iter().filter(|k| k * PI <= high);
    hull([libm::cos(low), libm::cos(high)].into_iter().chain(turns.map(|k| if k % 2.0 == 0.0 { 1.0 } else { -1.0 })))
}

impl Transcendental {
    fn range(self, within @ [low, high]: [f64; 2]) -> Option<[f64; 2]> {
        Some(match self {
            Transcendental::Sin => cosine([low - FRAC_PI_2, high - FRAC_PI_2]),
            Transcendental::Cos => cosine(within),
            Transcendental::Log | Transcendental::Sqrt if low <= 0.0 => return None,
            Transcendental::Log => within.map(libm::log),
            Transcendental::Sqrt => within.map(f64::sqrt),
            Transcendental::Exp => within.map(libm::exp),
            Transcendental::Tanh => within.map(libm::tanh),
            Transcendental::Atan => within.map(libm::atan),
        })
    }
}

impl Elementary {
    /// How many numbers, operations and functions it holds.
    pub(in crate::scheme) fn size(&self) -> usize {
        1 + match self {
            Elementary::Number(_) | Elementary::Pi | Elementary::X => 0,
            Elementary::Sum(parts) | Elementary::Product(parts) => parts.iter().map(Elementary::size).sum(),
            Elementary::Power(inner, _) | Elementary::Call(_, inner) => inner.size(),
        }
    }

    /// Bounds on its values for `x` in an interval, widened for round-off. `None` if it may not be smooth there, or if
    /// a parameter has no value.
    pub fn range(&self, x: [f64; 2], parameters: &Point) -> Option<[f64; 2]> {
        let [low, high] = match self {
            Elementary::Number(number) => [number.at(parameters)?.float()?; 2],
            Elementary::Pi => [PI; 2],
            Elementary::X => x,
            Elementary::Sum(terms) => terms.iter().try_fold([0.0; 2], |[a, b], term| {
                let [c, d] = term.range(x, parameters)?;
                Some([a + c, b + d])
            })?,
            Elementary::Product(factors) => factors.iter().try_fold([1.0; 2], |[a, b], factor| {
                let [c, d] = factor.range(x, parameters)?;
                Some(hull([a * c, a * d, b * c, b * d]))
            })?,
            Elementary::Power(base, exponent) => {
                let [low, high] = base.range(x, parameters)?;
                let zero = (low <= 0.0 && 0.0 <= high).then_some(0.0);
                hull([low, high].into_iter().chain(zero).map(|value| libm::pow(value, f64::from(*exponent))))
            }
            Elementary::Call(function, argument) => function.range(argument.range(x, parameters)?)?,
        };
        let margin = |end: f64| 4.0 * f64::EPSILON * end.abs();
        (low.is_finite() && high.is_finite()).then(|| [low - margin(low), high + margin(high)])
    }

    /// A place in `0 <= x <= 1` near which it is not shown to be smooth, by bisection.
    pub(in crate::scheme) fn singularity(&self, parameters: &Point) -> Option<f64> {
        let (mut open, mut tries) = (vec![[0.0, 1.0]], 0);
        while let Some([low, high]) = open.pop() {
            if self.range([low, high], parameters).is_some() {
                continue;
            }
            let middle = f64::midpoint(low, high);
            tries += 1;
            if high - low < 1e-9 || tries > 10_000 {
                return Some(middle);
            }
            open.extend([[middle, high], [low, middle]]);
        }
        None
    }

    pub(super) fn numbers_mut<'a>(&'a mut self, all: &mut Vec<&'a mut Fraction>) {
        match self {
            Elementary::Number(number) => all.push(number),
            Elementary::Pi | Elementary::X => {}
            Elementary::Sum(parts) | Elementary::Product(parts) => {
                parts.iter_mut().for_each(|part| part.numbers_mut(all))
            }
            Elementary::Power(inner, _) | Elementary::Call(_, inner) => inner.numbers_mut(all),
        }
    }
}
