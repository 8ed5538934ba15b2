//! A cell's equations in exact numbers, combined so that huge weights do not cancel in floating point.
//!
//! On a cell of width `alpha` the implicit midpoint rule reads `Y = S + dt/2·R(Y)` and `Snew = S + dt·R(Y)`,
//! where `R` has weights of size `1/alpha`. The second would magnify the round-off of `Y` by that much.
//! Less twice the first it is `Snew = 2Y − S`, which does not.

use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::scheme::{Component, Source, Stencil, Tap, Time};
use crate::support::SortedMap;

/// Weights below this lose too few digits to matter.
const LARGE: f64 = 256.0;
/// A combination replaces an equation if its weights are this many times smaller.
const GAIN: f64 = 16.0;

/// A weighted sum of taps that is zero.
pub(super) type TapEquation = SortedMap<Tap, Fraction>;

/// A component's new value, so many cells to the right.
pub(super) fn new_value(component: Component, i: i32) -> Tap {
    Tap { source: Source::Value(component, Time::New), offset: [i, 0] }
}

pub(super) fn shifted(tap: Tap, shift: i32) -> Tap {
    Tap { offset: [tap.offset[0] + shift, tap.offset[1]], ..tap }
}

/// The right side on cell `i`, minus the component's new value there. Offsets count from cell 0.
pub(super) fn of_stencil(stencil: &Stencil, component: Component, i: i32) -> TapEquation {
    let mut terms: TapEquation = stencil.terms.iter().map(|(tap, weight)| (shifted(*tap, i), weight.clone())).collect();
    *terms.entry(new_value(component, i)).or_default() -= Fraction::one();
    terms.retain(|_, weight| !weight.is_zero());
    terms
}

/// The equations by component. One with large weights loses its part along those that are solved before it.
pub(super) fn of_cell(stencils: &[&Stencil], order: &[Vec<Component>]) -> Vec<TapEquation> {
    let mut equations: Vec<_> = (0..).zip(stencils).map(|(k, stencil)| of_stencil(stencil, Component(k), 0)).collect();
    let mut large: Vec<TapEquation> = Vec::new();
    for updated in order.iter().flatten() {
        let Some(equation) = equations.get_mut(updated.0).filter(|equation| size(equation) > LARGE) else {
            continue;
        };
        if let Some(rest) = remainder(equation, &large).filter(|rest| GAIN * size(rest) < size(equation)) {
            *equation = rest;
        }
        if size(equation) > LARGE {
            large.push(equation.clone());
        }
    }
    equations
}

fn size(equation: &TapEquation) -> f64 {
    equation.values().filter_map(Fraction::float).map(f64::abs).fold(0.0, f64::max)
}

/// `e − Σ c_k b_k` with the least sum of squared weights: `Σ_k (b_j·b_k) c_k = b_j·e`.
fn remainder(equation: &TapEquation, basis: &[TapEquation]) -> Option<TapEquation> {
    let dot = |a: &TapEquation, b: &TapEquation| Fraction::dot(a.iter().filter_map(|(tap, x)| Some((x, b.get(tap)?))));
    let normal = |b: &TapEquation| (basis.iter().map(|other| dot(b, other)).enumerate().collect(), dot(b, equation));
    let LinearSolution::Solved { particular, .. } = solve_linear(basis.iter().map(normal).collect(), basis.len())
    else {
        return None;
    };
    let mut rest = equation.clone();
    for (factor, other) in particular.iter().zip(basis) {
        other.iter().for_each(|(tap, weight)| *rest.entry(*tap).or_default() -= factor * weight);
    }
    rest.retain(|_, weight| !weight.is_zero());
    Some(rest)
}
