//! A scalar equation with varying coefficients or nonlinear terms, in floating point.
//!
//! Its *functions* are the unknown and then the coefficients. Time counts in the units of the lowering. A coefficient's
//! formula is read at `x/length`, so one with the period 1 fits every periodic mesh.

use super::jets::RoundedFormula;
use crate::algebra::{Fraction, Symbol, budgeted};
use crate::numeric::RunError;
use crate::numeric::nearest::value;
use crate::scheme::{Equation, FunctionName, Varying};

/// A coefficient is periodic if so many derivatives agree at 0 and at 1, to within this share.
const COMPARED_DERIVATIVES: u32 = 6;
const SAME_VALUE: f64 = 1e-9;

/// A polynomial in the values of the functions: each term's factor, and the power of each value.
pub(super) type ValuePolynomial = Vec<(f64, Vec<u32>)>;

fn rounded(polynomial: &Fraction, symbols: &[Symbol]) -> Result<ValuePolynomial, RunError> {
    let Some((&last, others)) = symbols.split_last() else {
        return Ok(vec![(value(polynomial)?, Vec::new())]);
    };
    let mut terms = Vec::new();
    for (power, part) in (0..).zip(polynomial.coefficients(last).ok_or(RunError::FreeParameter)?) {
        if !part.is_zero() {
            terms.extend(
                rounded(&part, others)?.into_iter().map(|(factor, powers)| (factor, [powers, vec![power]].concat())),
            );
        }
    }
    Ok(terms)
}

fn polynomial_at(polynomial: &ValuePolynomial, values: &[f64]) -> f64 {
    let term = |(factor, powers): &(f64, Vec<u32>)| {
        powers.iter().zip(values).fold(*factor, |product, (&power, value)| product * value.powi(power as i32))
    };
    polynomial.iter().map(term).sum()
}

/// A rational function of the values.
pub(super) struct ValueRatio {
    pub top: ValuePolynomial,
    pub bottom: ValuePolynomial,
}

impl ValueRatio {
    fn of(function: &Fraction, symbols: &[Symbol]) -> Result<ValueRatio, RunError> {
        Ok(ValueRatio {
            top: rounded(&function.numerator(), symbols)?,
            bottom: rounded(&function.denominator(), symbols)?,
        })
    }

    fn at(&self, values: &[f64]) -> f64 {
        polynomial_at(&self.top, values) / polynomial_at(&self.bottom, values)
    }
}

/// A term of `s_t`.
pub(super) struct RightTerm {
    pub factor: ValueRatio,
    /// Each is a function's number, and an order that is not 0.
    pub derivatives: Vec<(usize, u32)>,
}

/// The coefficients at one place.
pub(super) struct CoefficientValues {
    values: Vec<f64>,
    /// For each term, the product of the derivatives of coefficients in it.
    products: Vec<f64>,
}

pub(in crate::numeric) struct VaryingEvolution {
    pub(super) names: Vec<FunctionName>,
    pub(super) terms: Vec<RightTerm>,
    /// Functions that the file assumes to be positive, or not negative.
    bounds: Vec<ValueRatio>,
    formulas: Vec<RoundedFormula>,
    pub(super) is_linear: bool,
    pub(super) time_unit: f64,
    pub(super) length: f64,
}

impl VaryingEvolution {
    /// On a domain of this length.
    pub fn of(equation: &Equation, varying: &Varying, length: f64) -> Result<VaryingEvolution, RunError> {
        let symbols = varying.symbols();
        let convert = || {
            let mut terms = Vec::new();
            for (term, factor) in &varying.right_side.terms {
                let numbered = term.factors().iter().map(|one| (varying.index_of(&one.of).unwrap_or(0), one.order()));
                let factor = ValueRatio::of(&(factor * equation.time_unit()), &symbols)?;
                terms.push(RightTerm { factor, derivatives: numbered.collect() });
            }
            let bounds = varying.bounds.iter().map(|(positive, _)| ValueRatio::of(positive, &symbols));
            let formulas = varying.coefficients.iter().map(|coefficient| RoundedFormula::of(&coefficient.formula));
            Ok(VaryingEvolution {
                names: varying.functions().cloned().collect(),
                terms,
                bounds: bounds.collect::<Result<_, _>>()?,
                formulas: formulas.collect::<Result<_, _>>()?,
                is_linear: varying.is_linear(),
                time_unit: value(equation.time_unit())?,
                length,
            })
        };
        budgeted(convert).map_err(|_| RunError::OverBudget { what: "rounding the equation" })?
    }

    /// A derivative of the function of some number, which is not the unknown.
    pub fn coefficient(&self, function: usize, order: u32, x: f64) -> f64 {
        self.formulas[function - 1].derivative(order, x / self.length) / self.length.powi(order as i32)
    }

    /// The name of a coefficient that does not have the domain's length for a period.
    pub(super) fn not_periodic(&self) -> Option<&FunctionName> {
        let repeats = |formula: &RoundedFormula, order: u32| {
            let [left, right, inside] = [0.0, 1.0, 0.37].map(|x| formula.derivative(order, x));
            (left - right).abs() <= SAME_VALUE * (left.abs() + inside.abs() + formula.derivative(order + 1, 0.0).abs())
        };
        let jumps = |formula| !(0..COMPARED_DERIVATIVES).all(|order| repeats(formula, order));
        self.formulas.iter().position(jumps).map(|k| &self.names[k + 1])
    }

    pub(super) fn place(&self, x: f64) -> CoefficientValues {
        let product = |term: &RightTerm| {
            let of_coefficients = term.derivatives.iter().filter(|(function, _)| *function > 0);
            of_coefficients.map(|&(function, order)| self.coefficient(function, order, x)).product()
        };
        CoefficientValues {
            values: (0..self.names.len()).map(|k| if k == 0 { 0.0 } else { self.coefficient(k, 0, x) }).collect(),
            products: self.terms.iter().map(product).collect(),
        }
    }

    /// Where the solution has the value `s`: the part of `s_t` without a derivative of it, and the factors of `s_x` and
    /// `s_xx`.
    pub(super) fn by_order(&self, place: &CoefficientValues, s: f64) -> [f64; 3] {
        let (values, mut factors) = (place.with(s), [0.0; 3]);
        for (term, product) in self.terms.iter().zip(&place.products) {
            let mut orders = term.derivatives.iter().filter(|(function, _)| *function == 0).map(|(_, order)| *order);
            if let (order @ (None | Some(..=2)), None) = (orders.next(), orders.next()) {
                factors[order.unwrap_or(0) as usize] += product * term.factor.at(&values);
            }
        }
        factors
    }

    /// Whether the file's assumptions allow this value there, up to a tolerance.
    pub(super) fn allows(&self, place: &CoefficientValues, s: f64, tolerance: f64) -> bool {
        let values = place.with(s);
        self.bounds.iter().all(|bound| bound.at(&values) >= -tolerance)
    }

    /// Whether no denominator changes its sign from one of these values to the other.
    pub(super) fn has_no_pole(&self, place: &CoefficientValues, between: [f64; 2]) -> bool {
        let [from, to] = between.map(|s| place.with(s));
        self.terms
            .iter()
            .all(|term| polynomial_at(&term.factor.bottom, &from) * polynomial_at(&term.factor.bottom, &to) > 0.0)
    }
}

impl CoefficientValues {
    /// The values of all functions.
    pub fn with(&self, s: f64) -> Vec<f64> {
        let mut values = self.values.clone();
        values[0] = s;
        values
    }
}
