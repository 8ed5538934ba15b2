//! From exact numbers and equations to floating point.

use super::equation::{TapEquation, new_value};
use crate::algebra::{Fraction, Rational};
use crate::numeric::RunError;
use crate::scheme::{Cell, Component, Source, Stencil, Tap, Time};
use std::cmp::Ordering;

/// The most, as a share of itself, by which a weight is moved to make up for rounding.
const UNNOTICED: f64 = 1e-14;
/// Products with a smaller weight could be subnormal, which is slow.
const NEGLIGIBLE: f64 = 1e-200;

/// A weighted sum of taps.
pub(in crate::numeric) type RoundedTerms = Vec<(Tap, f64)>;

/// One component's equation on one cell, `Σ unknown = Σ known`.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::numeric) struct RoundedRow {
    /// New values and stages, of any component. Empty if the left side is just the row's own new value.
    /// Among the components that are solved together with the row's own, the largest weight has size 1.
    pub unknown: RoundedTerms,
    /// Old values, limiters and true data.
    pub known: RoundedTerms,
}

impl RoundedRow {
    /// Divides an equation by its largest weight on a new value of `set`, which removes a factor `1/alpha`.
    /// `None` if it has no such weight.
    pub(super) fn exactly_scaled(
        equation: &TapEquation,
        updated: Component,
        set: &[Component],
    ) -> Result<Option<RoundedRow>, RunError> {
        let is_negative = |number: &Fraction| number.signum() == Some(Ordering::Less);
        let coupled: Vec<_> = equation.iter().filter(|(tap, _)| is_new_in(tap, set)).collect();
        let is_explicit = matches!(coupled[..], [(tap, _)] if *tap == new_value(updated, 0));
        let sizes = coupled
            .iter()
            .map(|&(_, weight)| if is_explicit || is_negative(weight) { -weight } else { weight.clone() });
        let Some(scale) = sizes.reduce(|most, size| if is_negative(&(&most - &size)) { size } else { most }) else {
            return Ok(None);
        };
        let scaled = |weight: &Fraction| weight.checked_div(&scale).unwrap_or_default();
        let exact: Vec<_> = equation.iter().map(|(tap, weight)| (*tap, scaled(weight))).collect();
        let terms = exact.iter().map(|(tap, exact)| Ok((*tap, weight(exact)?)));
        let mut terms = terms.collect::<Result<RoundedTerms, RunError>>()?;
        if is_explicit {
            keep_sums(&mut terms, &exact);
        }
        Ok(Some(RoundedRow::of_sum(terms, updated)))
    }

    /// The same for the equation `updated = stencil`, with no exact arithmetic.
    pub(super) fn scaled(
        stencil: &Stencil,
        updated: Component,
        set: &[Component],
    ) -> Result<Option<RoundedRow>, RunError> {
        let mut terms = rounded_terms(stencil)?;
        match terms.iter_mut().find(|(tap, _)| *tap == new_value(updated, 0)) {
            Some((_, weight)) => *weight -= 1.0,
            None => terms.push((new_value(updated, 0), -1.0)),
        }
        let coupled = terms.iter().filter(|(tap, _)| is_new_in(tap, set));
        let scale = coupled.map(|(_, weight)| weight.abs()).fold(0.0, f64::max);
        Ok((scale > 0.0)
            .then(|| RoundedRow::of_sum(terms.iter().map(|&(tap, weight)| (tap, weight / scale)).collect(), updated)))
    }

    /// The weights on the new values of `set`, which holds the row's `updated` component, by their positions in it.
    pub fn left_side(&self, updated: Component, set: &[Component]) -> Vec<(usize, Cell, f64)> {
        let unit = self.unknown.is_empty().then_some((new_value(updated, 0), 1.0));
        let member = |tap: &Tap| set.iter().position(|&other| tap.source == Source::Value(other, Time::New));
        self.unknown.iter().chain(&unit).filter_map(|(tap, weight)| Some((member(tap)?, tap.offset, *weight))).collect()
    }

    /// What that left side equals: the new values of earlier sets are known by then.
    pub fn right_side(&self, set: &[Component]) -> RoundedTerms {
        let earlier = self.unknown.iter().filter(|(tap, _)| !is_new_in(tap, set));
        self.known.iter().copied().chain(earlier.map(|&(tap, weight)| (tap, -weight))).collect()
    }

    /// The row that says that the sum is zero.
    fn of_sum(terms: RoundedTerms, updated: Component) -> RoundedRow {
        let (mut unknown, known): (RoundedTerms, RoundedTerms) =
            terms.into_iter().partition(|(tap, _)| tap.source.is_new());
        unknown.iter_mut().for_each(|(_, weight)| *weight = -*weight);
        if unknown == [(new_value(updated, 0), 1.0)] {
            unknown.clear();
        }
        RoundedRow { unknown, known }
    }
}

fn is_new_in(tap: &Tap, set: &[Component]) -> bool {
    matches!(tap.source, Source::Value(component, Time::New) if set.contains(&component))
}

/// What rounding took from the sum of a component's weights goes to the smallest weight that can take it,
/// or a constant would drift by that much at every step.
fn keep_sums(terms: &mut [(Tap, f64)], exact: &[(Tap, Fraction)]) {
    let mut exact = exact.iter();
    for terms in terms.chunk_by_mut(|a, b| a.0.source == b.0.source) {
        let pairs = terms.iter().zip(&mut exact);
        let lost = pairs.fold(Fraction::zero(), |lost, ((_, value), (_, exact))| {
            lost + exact - Fraction::from(Rational::try_from(*value).unwrap_or_default())
        });
        let lost = lost.float().unwrap_or(0.0);
        let is_able = |(tap, weight): &&mut (Tap, f64)| {
            matches!(tap.source, Source::Value(..)) && lost.abs() <= UNNOTICED * weight.abs()
        };
        if let Some((_, smallest)) = terms.iter_mut().filter(is_able).min_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
            *smallest += lost;
        }
    }
}

/// A weight may underflow, since a larger one stands beside it.
fn weight(exact: &Fraction) -> Result<f64, RunError> {
    match exact.float().ok_or(RunError::FreeParameter)? {
        value if value.is_infinite() => Err(RunError::OutOfRange),
        value if value.abs() < NEGLIGIBLE => Ok(0.0),
        value => Ok(value),
    }
}

pub(in crate::numeric) fn rounded_terms(stencil: &Stencil) -> Result<RoundedTerms, RunError> {
    stencil.terms.iter().map(|(tap, exact)| Ok((*tap, weight(exact)?))).collect()
}
