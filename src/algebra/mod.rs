//! Exact numbers, polynomials, rational functions, linear systems and real roots.

mod budget;
mod factor;
mod formula;
mod fraction;
mod gcd;
mod linear;
mod modular;
mod monomial;
mod number;
mod operators;
mod polynomial;
mod product;
mod region;
mod symbol;

#[allow(unused_imports)]
pub(crate) use {
    budget::{DEFAULT_WORK, OverBudget, budgeted, budgeted_with, exhausted},
    formula::Formula,
    fraction::Fraction,
    linear::{LinearSolution, solve_linear},
    number::Rational,
    region::{Bound, Bounds, Region, Sign},
    symbol::{MAX_SYMBOLS, Names, Point, Symbol},
};
