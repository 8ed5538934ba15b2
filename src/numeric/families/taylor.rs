//! The Taylor series in time of a solution of `s_t = F(x, s, s_x, s_xx)`, from its values at one time.
//!
//! With `s = Σ s_n tⁿ`, the term `F_n` of the right side depends on `s_0` to `s_n` alone, and `s_(n+1) = F_n/(n + 1)`.
//! So the right side is written down once as sums, products and quotients, and each of those keeps its own series
//! (automatic differentiation; Moore, 1966).

use super::jets;
use super::varying::{ValuePolynomial, VaryingEvolution};
use crate::support::SortedMap;

/// How a function of `x` is given.
#[derive(Clone, Copy)]
pub(super) enum Representation {
    /// By its values at some points.
    Values,
    /// By the first terms of its Taylor series.
    Series,
}

impl Representation {
    fn add_product(self, sum: &mut [f64], a: &[f64], b: &[f64]) {
        match self {
            Representation::Values => sum.iter_mut().zip(a).zip(b).for_each(|((sum, a), b)| *sum += a * b),
            Representation::Series => jets::add_product(sum, a, b),
        }
    }

    fn quotient(self, a: &[f64], b: &[f64]) -> Vec<f64> {
        match self {
            Representation::Values => a.iter().zip(b).map(|(a, b)| a / b).collect(),
            Representation::Series => jets::quotient(a, b),
        }
    }
}

/// A part of the right side. It reads earlier parts, by their numbers.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum RightPart {
    One,
    /// A function, and the order of a derivative.
    Derivative(usize, u32),
    Product(usize, usize),
    Quotient(usize, usize),
    /// With the bits of each weight.
    Sum(Vec<(u64, usize)>),
}

pub(super) struct TimeSeries {
    representation: Representation,
    /// How many numbers give a function.
    size: usize,
    /// Each with whether it changes in time. The last is the whole right side.
    parts: Vec<(RightPart, bool)>,
    numbers: SortedMap<RightPart, usize>,
    /// For each part, the terms of its series so far.
    terms: Vec<Vec<Vec<f64>>>,
}

impl TimeSeries {
    pub fn new(evolution: &VaryingEvolution, representation: Representation, size: usize) -> TimeSeries {
        let mut series =
            TimeSeries { representation, size, parts: Vec::new(), numbers: SortedMap::new(), terms: Vec::new() };
        let mut sum = Vec::new();
        for term in &evolution.terms {
            let [top, bottom] = [&term.factor.top, &term.factor.bottom].map(|polynomial| series.polynomial(polynomial));
            let factor = series.part(RightPart::Quotient(top, bottom));
            sum.push((1.0_f64.to_bits(), series.times(factor, term.derivatives.iter().copied())));
        }
        series.parts.push((RightPart::Sum(sum), true));
        series.terms = vec![Vec::new(); series.parts.len()];
        series
    }

    fn part(&mut self, part: RightPart) -> usize {
        let changes = match &part {
            RightPart::One => false,
            RightPart::Derivative(function, _) => *function == 0,
            RightPart::Product(a, b) | RightPart::Quotient(a, b) => self.parts[*a].1 || self.parts[*b].1,
            RightPart::Sum(terms) => terms.iter().any(|(_, k)| self.parts[*k].1),
        };
        *self.numbers.entry(part.clone()).or_insert_with(|| {
            self.parts.push((part, changes));
            self.parts.len() - 1
        })
    }

    fn times(&mut self, first: usize, derivatives: impl Iterator<Item = (usize, u32)>) -> usize {
        derivatives.fold(first, |product, (function, order)| {
            let factor = self.part(RightPart::Derivative(function, order));
            self.part(RightPart::Product(product, factor))
        })
    }

    fn polynomial(&mut self, polynomial: &ValuePolynomial) -> usize {
        let (one, mut sum) = (self.part(RightPart::One), Vec::new());
        for (weight, powers) in polynomial {
            // The coefficients come first, since their product is worked out only once.
            let factors = powers.iter().enumerate().rev().flat_map(|(k, &power)| (0..power).map(move |_| (k, 0)));
            sum.push((weight.to_bits(), self.times(one, factors)));
        }
        self.part(RightPart::Sum(sum))
    }

    /// Begins the series of another solution, with the same coefficients.
    pub fn restart(&mut self) {
        self.terms.iter_mut().zip(&self.parts).filter(|(_, part)| part.1).for_each(|(terms, _)| terms.clear());
    }

    /// `s_(n+1)`, in the call that follows `n` others. `derivative` gives a derivative of `s_n`, or of a coefficient.
    pub fn next_term(&mut self, derivative: impl Fn(usize, u32) -> Vec<f64>) -> Vec<f64> {
        let (representation, last) = (self.representation, self.parts.len() - 1);
        let n = self.terms[last].len();
        for (k, (part, changes)) in self.parts.iter().enumerate() {
            if !changes && !self.terms[k].is_empty() {
                continue;
            }
            // The term `n` of a product. What does not change has one term only.
            let product = |a: &[Vec<f64>], b: &[Vec<f64>]| {
                let mut sum = vec![0.0; self.size];
                for j in (n + 1).saturating_sub(b.len())..a.len().min(n + 1) {
                    representation.add_product(&mut sum, &a[j], &b[n - j]);
                }
                sum
            };
            let term = match *part {
                RightPart::One => match representation {
                    Representation::Values => vec![1.0; self.size],
                    Representation::Series => jets::padded(&[1.0], self.size),
                },
                RightPart::Derivative(function, order) => derivative(function, order),
                RightPart::Product(a, b) => product(&self.terms[a], &self.terms[b]),
                RightPart::Quotient(a, b) => {
                    let mut rest = product(&self.terms[k], &self.terms[b]);
                    let above = |j: usize| self.terms[a].get(n).map_or(0.0, |term| term[j]);
                    rest.iter_mut().enumerate().for_each(|(j, rest)| *rest = above(j) - *rest);
                    representation.quotient(&rest, &self.terms[b][0])
                }
                RightPart::Sum(ref parts) => {
                    let mut sum = vec![0.0; self.size];
                    for (weight, term) in
                        parts.iter().filter_map(|&(bits, j)| Some((f64::from_bits(bits), self.terms[j].get(n)?)))
                    {
                        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += weight * term);
                    }
                    sum
                }
            };
            self.terms[k].push(term);
        }
        self.terms[last][n].iter().map(|term| term / (n + 1) as f64).collect()
    }
}

/// The solution near a point. `functions` has the Taylor series in `x` of each function, all equally long. The result has
/// that of each of so many terms in time. Each of those loses two terms in `x` at its end.
pub(in crate::numeric) fn local_solution(
    evolution: &VaryingEvolution,
    functions: &[Vec<f64>],
    terms: usize,
) -> Vec<Vec<f64>> {
    let mut series = TimeSeries::new(evolution, Representation::Series, functions[0].len());
    let mut solution = vec![functions[0].clone()];
    for n in 0..terms - 1 {
        let derivative =
            |k: usize, order| jets::differentiated(if k == 0 { &solution[n] } else { &functions[k] }, order);
        let next = series.next_term(derivative);
        solution.push(next);
    }
    solution
}
