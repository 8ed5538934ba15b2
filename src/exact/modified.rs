//! The modified equation of the interior scheme (Warming and Hyett, 1974).
//!
//! It is `s_t + u s_x = u Σ c_m h^(m−1) ∂x^m s`, so a positive `c_2` damps. On `exp(ξx/h)` a step of that equation
//! multiplies by `z` with `log z = −lambda ξ + lambda Σ c_m ξ^m`. The scheme's `z` is the root of its
//! characteristic polynomial that is 1 at `ξ = 0`. The `c_m` are what the series of `log z/lambda` has beyond the
//! true rate `s_t`. The weights of a semi-discrete scheme are those of `I + dt·R`, so there `z − 1` takes the place
//! of `log z`.

use super::ExactError;
use super::mesh::{accumulate, only_values};
use super::taylor::DEPTH;
use super::von_neumann::{PhysicalPolynomial, physical_polynomial};
use crate::algebra::{Fraction, exhausted};
use crate::scheme::{Expansion, Scheme, TaylorTerm};
use crate::support::SortedMap;

/// The power series in `ξ` of the root `z(ξ)` of `Σ aⱼ(ξ) zʲ` with `z(0) = 1`, and of its logarithm.
/// Each `aⱼ` is a sum of `weight * exp(offset*ξ)`.
struct PhysicalRoot {
    /// Each offset, and its weight times `offset^n/n!` for the last order n.
    terms: PhysicalPolynomial,
    /// The series of each `aⱼ`.
    coefficients: Vec<Vec<Fraction>>,
    /// The series of each `zʲ`.
    powers: Vec<Vec<Fraction>>,
    /// `−1/Σ j aⱼ(0)`.
    factor: Fraction,
    /// The coefficients of `ξ (log z)'` from order 1 up.
    derivative: Vec<Fraction>,
}

fn total(terms: &[(i32, Fraction)]) -> Fraction {
    terms.iter().map(|(_, weight)| weight).sum()
}

/// The last coefficient of the product of two series of one length.
fn last_of_product(a: &[Fraction], b: &[Fraction]) -> Fraction {
    Fraction::dot(a.iter().zip(b.iter().rev()))
}

impl PhysicalRoot {
    fn new(terms: PhysicalPolynomial) -> Result<Self, ExactError> {
        let totals: Vec<Fraction> = terms.iter().map(|terms| total(terms)).collect();
        if !totals.iter().sum::<Fraction>().is_zero() {
            return Err(ExactError::ConstantsNotKept);
        }
        let slope: Fraction = totals.iter().zip(0..).map(|(total, j)| total * Fraction::integer(-j)).sum();
        let flaw = if totals.iter().all(Fraction::is_zero) { ExactError::Pole } else { ExactError::NoPhysicalMode };
        Ok(Self {
            factor: slope.pow(-1).ok_or(flaw)?,
            powers: vec![vec![Fraction::one()]; terms.len()],
            coefficients: totals.into_iter().map(|total| vec![total]).collect(),
            derivative: Vec::new(),
            terms,
        })
    }

    /// The next coefficient of `log z`, from `z' = z (log z)'`.
    fn advance(&mut self) -> Fraction {
        let order = self.derivative.len() as i64 + 1;
        for (terms, series) in self.terms.iter_mut().zip(&mut self.coefficients) {
            terms.iter_mut().for_each(|(offset, term)| *term = &*term * Fraction::ratio((*offset).into(), order));
            series.push(total(terms));
        }
        // First with the new coefficient of `z` taken as zero. It adds `j` times itself to that of `zʲ`.
        for j in 0..self.powers.len() {
            let next = if j < 2 { Fraction::zero() } else { last_of_product(&self.powers[1], &self.powers[j - 1]) };
            self.powers[j].push(next);
        }
        let residual: Fraction = self.coefficients.iter().zip(&self.powers).map(|(a, b)| last_of_product(a, b)).sum();
        let new = residual * &self.factor;
        for (last, j) in self.powers.iter_mut().filter_map(|series| series.last_mut()).zip(0..) {
            *last += &new * Fraction::integer(j);
        }
        let earlier = self.powers.get(1).into_iter().flatten().rev().skip(1);
        let next = new * Fraction::integer(order) - Fraction::dot(self.derivative.iter().zip(earlier));
        self.derivative.push(next.clone());
        next * Fraction::ratio(1, order)
    }
}

/// Whether `z = exp(−travel·ξ)` is a root, which moves a wave so far in a step.
fn is_exact(polynomial: &PhysicalPolynomial, travel: &Fraction) -> bool {
    let (mut rates, mut sums) = (Vec::new(), SortedMap::new());
    for (terms, j) in polynomial.iter().zip(0..) {
        for (offset, weight) in terms {
            let rate = Fraction::integer((*offset).into()) - travel * Fraction::integer(j);
            let place = rates.iter().position(|other| *other == rate).unwrap_or(rates.len());
            rates.extend((place == rates.len()).then_some(rate));
            accumulate(&mut sums, place, weight.clone());
        }
    }
    sums.is_empty()
}

/// The first `terms` non-zero `(m, c_m)`. A scheme that is exact has none.
pub(crate) fn modified_equation(scheme: &Scheme, terms: usize) -> Result<Vec<(u32, Fraction)>, ExactError> {
    if scheme.dimension != 1 {
        return Err(ExactError::TwoDimensional);
    }
    let far = scheme.far.as_ref().ok_or(ExactError::NoInteriorScheme)?;
    only_values(&far.equations)?;
    let polynomial = physical_polynomial(far).map_err(|_| ExactError::TooWide)?;
    let travel = scheme.equation.translation().map(|velocity| &velocity[0] * &scheme.lambda);
    let is_exact = !scheme.is_semi_discrete() && travel.is_some_and(|travel| is_exact(&polynomial, &travel));
    let true_rate = Expansion::term(0, Fraction::one()).time_derivative(&scheme.equation);
    let mut root = PhysicalRoot::new(polynomial)?;
    let mut found = Vec::new();
    for order in 1..=DEPTH {
        if is_exact || found.len() == terms || exhausted() {
            return Ok(found);
        }
        let of_logarithm = root.advance();
        let exponent = if scheme.is_semi_discrete() { &root.powers[1][order as usize] } else { &of_logarithm };
        let growth = exponent.checked_div(&scheme.lambda).ok_or(ExactError::Pole)?;
        let coefficient = growth - true_rate.coefficient(&TaylorTerm::along_x(order));
        if !coefficient.is_zero() {
            found.push((order, coefficient));
        }
    }
    if found.is_empty() { Err(ExactError::TooDeep(DEPTH)) } else { Ok(found) }
}
