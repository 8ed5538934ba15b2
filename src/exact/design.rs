//! Finds the unknown coefficients that make given conditions vanish.
//!
//! A condition is a rational function of the unknowns and the parameters. Those whose numerators are linear in the
//! unknowns are solved together and put into the others, which may then have become linear too.

use crate::algebra::{Fraction, LinearSolution, Symbol, exhausted, solve_linear};
use crate::support::{SortedMap, SortedSet};

/// The answer to a design problem. Indices count the conditions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum DesignSolution {
    /// The `values` of all but the `free` unknowns, in terms of those and the parameters.
    /// The solution is unique if none is free.
    Solved { values: SortedMap<Symbol, Fraction>, free: Vec<Symbol> },
    /// Together these conditions ask that `residual` be zero, and it is not.
    Conflict { conditions: Vec<usize>, residual: Fraction },
    /// This condition is not linear in the unknowns, even with the linear ones solved.
    NotLinear(usize),
    /// The values that the conditions force make this one divide by zero.
    Pole(usize),
}

type LinearEquation = (Vec<(usize, Fraction)>, Fraction);

/// The condition's numerator as a linear equation in the unknowns, if it is one.
fn linear(condition: &Fraction, unknowns: &[Symbol]) -> Option<LinearEquation> {
    let involved = |fraction: &Fraction| unknowns.iter().any(|&unknown| fraction.contains(unknown));
    let mut rest = if involved(&condition.denominator()) { condition.numerator() } else { condition.clone() };
    let mut left = Vec::new();
    for (index, &unknown) in unknowns.iter().enumerate() {
        if rest.contains(unknown) {
            let [constant, slope] = <[Fraction; 2]>::try_from(rest.coefficients(unknown)?).ok()?;
            if involved(&slope) {
                return None;
            }
            left.push((index, slope));
            rest = constant;
        }
    }
    Some((left, -rest))
}

/// No value holds an unknown that has a value, so the order does not matter.
fn substitute(fraction: &Fraction, values: &SortedMap<Symbol, Fraction>) -> Option<Fraction> {
    values.iter().try_fold(fraction.clone(), |fraction, (&unknown, value)| fraction.substitute(unknown, value))
}

/// Solves `condition = 0` for the unknowns, as identities in the other symbols. The linear
/// conditions are solved and put into the others, until every condition has become zero.
pub(crate) fn solve_unknowns(conditions: &[Fraction], unknowns: &[Symbol]) -> DesignSolution {
    let mut values: SortedMap<Symbol, Fraction> = SortedMap::new();
    let mut free = unknowns.to_vec();
    let mut used = SortedSet::new();
    loop {
        // Each round starts from the conditions as given, so the last round verifies the answer.
        let mut open = Vec::new();
        for (index, condition) in conditions.iter().enumerate() {
            match substitute(condition, &values) {
                None => return DesignSolution::Pole(index),
                Some(rest) if rest.is_zero() => {}
                Some(rest) => open.push((index, linear(&rest, &free))),
            }
        }
        let Some(&(first, _)) = open.first() else {
            return DesignSolution::Solved { values, free };
        };
        let (indices, equations): (Vec<usize>, Vec<LinearEquation>) =
            open.into_iter().filter_map(|(index, equation)| Some((index, equation?))).unzip();
        if equations.is_empty() || exhausted() {
            return DesignSolution::NotLinear(first);
        }
        let (particular, null_space, kept) = match solve_linear(equations, free.len()) {
            LinearSolution::Solved { particular, null_space, free, .. } => (particular, null_space, free),
            LinearSolution::Inconsistent { combination, residual } => {
                used.extend(combination.iter().map(|(row, _)| indices[*row]));
                return DesignSolution::Conflict { conditions: used.into_iter().collect(), residual: -residual };
            }
        };
        used.extend(&indices);
        let mut found = SortedMap::new();
        for (column, value) in particular.into_iter().enumerate().filter(|(column, _)| !kept.contains(column)) {
            let family = kept.iter().zip(&null_space);
            found.insert(
                free[column],
                family.fold(value, |sum, (&k, vector)| sum + Fraction::symbol(free[k]) * &vector[column]),
            );
        }
        for value in values.values_mut() {
            // Values are polynomials in the free unknowns, so this cannot divide by zero.
            *value = substitute(value, &found).unwrap_or_else(|| value.clone());
        }
        values.extend(found);
        free.retain(|unknown| !values.contains_key(unknown));
    }
}
