//! Removes what rounded coefficients leave over in the one-step error.
//!
//! With 0.3333 for 1/3, terms that should cancel leave a remainder. Such a *leftover* is told from a real term by
//! moving the rounded numbers within their last digits: it then changes by as much as its own size. The least change
//! of the weights that cancels all leftovers gives a scheme nearby, whose order is the one "up to the rounding".

use super::mesh::{far_in_use, size};
use super::taylor::{DEPTH, Expander, derivatives};
use crate::algebra::{Fraction, LinearSolution, Rational, solve_linear};
use crate::scheme::{Cell, Component, Role, Scheme, Stencil};

/// A leftover is at most so many times the largest change that moving the numbers caused.
const MARGIN: i64 = 4;

pub(crate) struct WithoutLeftovers {
    pub scheme: Scheme,
    /// The largest coefficient that was removed.
    pub largest: Rational,
}

/// One equation of the step; `None` is a far cell.
type Row = (Option<Cell>, Component);

/// A coefficient of a row's residual, with the stages at their far values.
fn coefficient(expander: &mut Expander, (at, component): Row, derivative: [u32; 2]) -> Option<Fraction> {
    expander.solve_stages(None, derivative[0] + derivative[1]).ok()?;
    let samples = expander.residual(at, component).ok()?;
    Some(expander.coefficient(&samples, derivative))
}

/// The coefficients in the orders below the row's first real term, zeros included.
fn leftovers(typed: &mut Expander, moved: &mut [Expander], row: Row, dimension: usize) -> Vec<([u32; 2], Fraction)> {
    let mut leftover = |derivative: [u32; 2]| {
        let own = coefficient(typed, row, derivative)?;
        let explains = |other: &mut Expander| {
            let change = coefficient(other, row, derivative).map(|moved| size(&(moved - &own)));
            change.is_some_and(|change| size(&own) <= change * Rational::from(MARGIN))
        };
        (own.is_zero() || moved.iter_mut().any(explains)).then_some((derivative, own))
    };
    let orders = (0..=DEPTH).map(|order| derivatives(dimension, order).map(&mut leftover).collect::<Option<Vec<_>>>());
    orders.map_while(|terms| terms).flatten().collect()
}

/// The weights nearest to the stencil's, in the 2-norm, that cancel these coefficients: `w − Aᵀ(AAᵀ)⁻¹r`, where `A`
/// has each tap's own coefficients.
fn cancelling(
    typed: &mut Expander,
    at: Option<Cell>,
    stencil: &Stencil,
    left: &[([u32; 2], Fraction)],
) -> Option<Stencil> {
    let taps: Vec<_> = stencil.terms.iter().map(|(tap, _)| typed.tap(at, *tap).ok()).collect::<Option<_>>()?;
    let of_taps =
        |(derivative, _): &([u32; 2], _)| taps.iter().map(|tap| typed.coefficient(tap, *derivative)).collect();
    let matrix: Vec<Vec<Fraction>> = left.iter().map(of_taps).collect();
    let products = |row: &Vec<Fraction>| matrix.iter().map(|other| Fraction::dot(row.iter().zip(other))).collect();
    let gram = matrix.iter().map(products).map(|row: Vec<Fraction>| row.into_iter().enumerate().collect());
    let equations = gram.zip(left.iter().map(|(_, value)| value.clone())).collect();
    let LinearSolution::Solved { particular, .. } = solve_linear(equations, left.len()) else { return None };
    let changed =
        stencil.terms.iter().enumerate().map(|(k, (tap, weight))| {
            (*tap, weight - Fraction::dot(matrix.iter().map(|row| &row[k]).zip(&particular)))
        });
    Some(Stencil { terms: changed.filter(|(_, weight)| !weight.is_zero()).collect() })
}

/// For a linear scheme at fixed values. Each of `moved` is the same scheme, with its rounded numbers moved within
/// their last digits. `None` if there is no leftover, or the weights cannot cancel one.
pub(crate) fn without_leftovers(scheme: &Scheme, moved: &[Scheme]) -> Option<WithoutLeftovers> {
    let (mut typed, mut moved) = (Expander::new(scheme), Vec::from_iter(moved.iter().map(Expander::new)));
    let mut found = WithoutLeftovers { scheme: scheme.clone(), largest: Rational::ZERO };
    let near = scheme.near.keys().copied().map(Some).zip(found.scheme.near.values_mut());
    let far = found.scheme.far.as_mut().filter(|_| far_in_use(scheme).is_some()).map(|update| (None, update));
    for (at, update) in near.chain(far) {
        // A level is a copy, and on a far cell a stage's series is whatever solves its equation.
        for component in scheme.components_where(|role| role == Role::State || (role == Role::Stage && at.is_some())) {
            let left = leftovers(&mut typed, &mut moved, (at, component), scheme.dimension);
            let Some(largest) = left.iter().map(|(_, value)| size(value)).max().filter(|own| !own.is_zero()) else {
                continue;
            };
            let equation = &mut update.equations[component.0];
            *equation = cancelling(&mut typed, at, equation, &left)?;
            found.largest = largest.max(found.largest);
        }
    }
    (!found.largest.is_zero()).then_some(found)
}
