//! The free coefficients of an energy, as polynomials in the parameters.
//!
//! The neutral equations hold identically in the parameters, and leave some coefficients free. Each of these is a
//! combination of Bernstein polynomials on the box. On a face of the box more solutions can be neutral, as all are for
//! an exact shift at `lambda = 1`. That gives exact equations for the weights of the combination.

use super::echelon::{Echelon, sampled};
use super::loss::LinearForm;
use crate::algebra::{Fraction, Point, Symbol};
use crate::exact::energy::without_denominators;
use crate::numeric::energy::LinearMap;
use std::rc::Rc;

pub(super) struct Polynomials {
    basis: Vec<Fraction>,
    /// How many polynomials there are. The weights of each are numbered one after the other.
    count: usize,
    equations: Echelon<usize>,
}

/// The rows, with numbers as weights, that make a row of polynomials vanish identically.
fn by_monomial(row: LinearForm) -> Vec<LinearForm> {
    let Some(symbol) = row.values().flat_map(Fraction::symbols).next() else { return vec![row] };
    let mut rows: Vec<LinearForm> = Vec::new();
    for (&unknown, weight) in &row {
        let powers = weight.coefficients(symbol).unwrap_or_default();
        rows.resize_with(rows.len().max(powers.len()), LinearForm::new);
        for (row, weight) in rows.iter_mut().zip(powers).filter(|(_, weight)| !weight.is_zero()) {
            row.insert(unknown, weight);
        }
    }
    rows.into_iter().flat_map(by_monomial).collect()
}

/// The Bernstein polynomials of a degree, up to their factors, on the range that the samples span.
fn bernstein_basis(samples: &[Point], symbol: Symbol, degree: i32) -> Option<Vec<Fraction>> {
    let values = samples.iter().filter_map(|point| point.get(&symbol));
    let (low, high) = (values.clone().min()?, values.max()?);
    let share = (Fraction::symbol(symbol) - Fraction::from(low.clone())).checked_div(&(high - low).into())?;
    (0..=degree).map(|k| Some(share.pow(k)? * (Fraction::one() - &share).pow(degree - k)?)).collect()
}

impl Polynomials {
    /// Of this degree in each symbol that the samples vary.
    pub fn new(count: usize, samples: &[Point], degree: i32) -> Polynomials {
        let symbols = samples.iter().take(1).flat_map(|point| point.keys());
        let mut basis = vec![Fraction::one()];
        for factors in symbols.filter_map(|&symbol| bernstein_basis(samples, symbol, degree)) {
            basis = basis.iter().flat_map(|product| factors.iter().map(move |factor| product * factor)).collect();
        }
        Polynomials { basis, count, equations: Echelon(Vec::new()) }
    }

    fn weights(&self) -> usize {
        self.count * self.basis.len()
    }

    /// How many weights are left for the floats to choose.
    pub fn unknowns(&self) -> usize {
        self.weights() - self.equations.0.len()
    }

    /// Makes sums of the polynomials vanish on a face, where some symbols have values. False if they did so already.
    pub fn impose(&mut self, rows: &[LinearForm], face: &Point) -> bool {
        let in_weights = |row: &LinearForm| {
            let mut spread = LinearForm::new();
            for (place, factor) in row {
                let factor = factor.partly_at(face)?;
                for (k, polynomial) in self.basis.iter().enumerate() {
                    spread.insert(place * self.basis.len() + k, &factor * polynomial.partly_at(face)?);
                }
            }
            spread.retain(|_, weight| !weight.is_zero());
            Some(by_monomial(without_denominators(&spread)))
        };
        let rows = rows.iter().filter_map(in_weights).flatten().collect();
        self.equations.extend(rows, &[Point::new()])
    }

    /// For each sample, the polynomials' values in terms of the unknowns; `None` there if they are the unknowns.
    pub fn maps(&self, samples: &[Point]) -> Option<Vec<Option<Rc<LinearMap>>>> {
        if self.basis.len() == 1 && self.equations.0.is_empty() {
            return Some(vec![None; samples.len()]);
        }
        let sparse = |row: Vec<f64>| row.into_iter().enumerate().filter(|(_, share)| *share != 0.0).collect();
        let shares: Vec<Vec<(usize, f64)>> =
            self.equations.dependence(self.weights(), &Point::new())?.into_iter().map(sparse).collect();
        let map = |point: &Point| {
            let values: Vec<f64> = self.basis.iter().map(|basis| sampled(basis, point)).collect::<Option<_>>()?;
            let row = |of_weights: &[Vec<(usize, f64)>]| {
                let terms = of_weights.iter().zip(&values).filter(|(_, value)| **value != 0.0);
                terms.flat_map(|(row, value)| row.iter().map(move |&(j, share)| (j, share * value))).collect()
            };
            Some(Some(Rc::new(LinearMap(shares.chunks(values.len()).map(row).collect()))))
        };
        samples.iter().map(map).collect()
    }

    /// The polynomials with these values of the unknowns.
    pub fn complete(&self, unknowns: Vec<Fraction>) -> Vec<Fraction> {
        let weights = self.equations.complete(self.weights(), unknowns);
        weights.chunks(self.basis.len()).map(|weights| Fraction::dot(weights.iter().zip(&self.basis))).collect()
    }
}
