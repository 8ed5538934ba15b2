//! The stable `lambda` of an explicit Runge-Kutta step with many states, such as discontinuous Galerkin.
//!
//! The step is `r(lambda·Z)`, so its eigenvalues are `r(lambda·μ)`, for the eigenvalues μ of the narrow operator `Z(θ)`.
//! Its Schur-Cohn minors have a degree of hundreds in `lambda`, but are cheap at one value. Single values are enough
//! if stability is *monotone*: no growth at one `lambda` implies stability at all smaller ones. That holds if the
//! method's stability region is star-shaped, or if the operator's spectrum bounds a star-shaped set.

use super::PLACES;
use super::bracket::{onset, undecided};
use super::complex::Complex;
use super::line::{LambdaPiece, LineAnalysis, summary};
use super::pencil::{polynomial_determinant, with_values};
use super::set::{Endpoint, LambdaInterval};
use super::symbols::{T, W, Z};
use super::verdict::{Instability, LambdaOutcome, Stability};
use super::waves::{power, terms};
use crate::algebra::{Family, Fraction, Point, Rational, determinant, exhausted, sylvester};
use crate::exact::mesh::accumulate;
use crate::exact::runge_kutta::ExplicitStep;
use crate::scheme::{LAMBDA, Source, Stencil, Step, Tap, Update};
use crate::support::SortedMap;

/// The last minor has the degree `2n²s` in `lambda`, for n coupled states and r of degree s. With few states and a low
/// degree the general analysis is quick, and may find the whole set exactly.
const FEW_STATES: usize = 3;
const LOW_DEGREE: usize = 95;
/// Each digit of `lambda` adds so many to the minor. Above this degree a bracket has no more places than usual.
const HIGH_DEGREE: usize = 400;

/// `det(μ − Z)`, in the symbols `Z` for μ and `w = exp(iθ)`.
fn characteristic_polynomial(euler: &Update) -> Fraction {
    let row = |(k, equation): (usize, &Stencil)| {
        let mut row = vec![Fraction::zero(); euler.equations.len()];
        row[k] = Fraction::symbol(Z) + Fraction::one();
        for (tap, weight) in &equation.terms {
            if let Source::Value(component, _) = tap.source {
                row[component.0] -= weight * power(W[0], tap.offset[0]);
            }
        }
        row
    };
    let determinant = polynomial_determinant(&euler.equations.iter().enumerate().map(row).collect::<Vec<_>>());
    power(W[0], -determinant.valuation(W[0])) * determinant
}

fn outcome(update: &Update) -> Option<LambdaOutcome> {
    Some(LineAnalysis::new(update, None).ok()?.only_outcome())
}

fn outcome_at(update: &Update, lambda: &Rational) -> Option<LambdaOutcome> {
    outcome(&with_values(update, &Point::from([(LAMBDA, lambda.clone())]))?)
}

/// What the update does to the wave with `w = ±1`, as an update that reads its own cell alone.
fn on_real_wave(update: &Update, w: i64) -> Update {
    let equation = |stencil: &Stencil| {
        let mut terms = SortedMap::new();
        for (tap, weight) in &stencil.terms {
            let factor = Fraction::integer(w.pow(tap.offset[0].unsigned_abs()));
            accumulate(&mut terms, Tap { offset: [0, 0], ..*tap }, weight * factor);
        }
        Stencil { terms: terms.into_iter().collect() }
    };
    Update { equations: update.equations.iter().map(equation).collect(), meanings: Vec::new() }
}

/// `|top|² − |bottom|²` at `μ = ρ·direction`, for polynomials in μ. The symbol `Z` now stands for `ρ > 0`.
fn along([top, bottom]: [&Fraction; 2], direction: Complex) -> Family {
    let (point, one) = (direction.scaled(&Fraction::symbol(Z)), Complex::integer(1, 0));
    let size = |polynomial: &Fraction| Complex::from(polynomial.clone()).compose(Z, &point, &one).squared_modulus();
    Family::new(&(size(top) - size(bottom)), Z, T)
}

/// Whether a ray that starts inside `|top| < |bottom|` leaves it once and for all. `None` if it never meets the
/// closure of that set. Far out, `top` must be the larger.
fn leaves_once(ray: &Family, slope: &Rational) -> Option<bool> {
    match ray.roots(slope).len() {
        0 => None,
        count => Some(count == 1 && !ray.negative_points(slope).is_empty()),
    }
}

/// Whether `|top| ≤ |bottom|` at a point of the open half-plane on this side implies `|top| < |bottom|` between that
/// point and 0. The two are real polynomials without a common root, and `top` has the higher degree.
///
/// Between the critical slopes one ray stands for all. The critical rays follow, since `top/bottom` is an open map.
fn is_star_shaped(pair: [&Fraction; 2], side: i64) -> bool {
    let rays = along(pair, Complex(Fraction::integer(side), Fraction::symbol(T)));
    Family::cells(rays.critical_values()).1.iter().all(|slope| leaves_once(&rays, slope) != Some(false))
}

fn leaves_along_imaginary_axis(pair: [&Fraction; 2]) -> Option<bool> {
    leaves_once(&along(pair, Complex::integer(0, 1)), &Rational::ONE)
}

/// With one upwind wave the polynomial is `A(μ) + w·B(μ)`, so the spectrum is the curve `|A| = |B|`. If that bounds a
/// star-shaped set, a smaller `lambda` puts each eigenvalue but 0 inside, where `|r| < 1` by the maximum principle.
/// The powers are then bounded if the eigenvalue 0 is simple.
fn has_star_shaped_spectrum(polynomial: &Fraction) -> Option<bool> {
    let [(0, a), (1, b)] = &terms(polynomial, W[0])[..] else { return None };
    let degree = |polynomial: &Fraction| polynomial.coefficients(Z).map(|powers| powers.len());
    let pair @ [top, bottom] = if degree(a) > degree(b) { [a, b] } else { [b, a] };
    let is_coprime = !determinant(&sylvester(&a.coefficients(Z)?, &b.coefficients(Z)?)).is_zero();
    let wronskian = top * bottom.derivative(Z) - top.derivative(Z) * bottom;
    let has_simple_zero = !wronskian.substitute(Z, &Fraction::zero())?.is_zero();
    Some(
        is_coprime
            && has_simple_zero
            && leaves_along_imaginary_axis(pair) != Some(false)
            && [-1, 1].into_iter().all(|side| is_star_shaped(pair, side)),
    )
}

/// If the semi-discrete scheme is stable, and the left half of the stability region is star-shaped, a smaller `lambda`
/// puts each eigenvalue but 0 inside. The region holds a small left half-disc, so the modes near `μ = 0` are bounded
/// too, however many they are (Kreiss and Wu, 1993).
fn has_star_shaped_region(step: &ExplicitStep, function: &Fraction) -> bool {
    let pair = [function, &Fraction::one()];
    leaves_along_imaginary_axis(pair) == Some(true)
        && is_star_shaped(pair, -1)
        && outcome(&Step::midpoint_rule_of(&step.euler)) == Some(LambdaOutcome::Stable)
}

/// Whether long waves grow at every `lambda`. They do if `|r(iy)|² − 1` starts with a positive multiple of `y^k`, while
/// an eigenvalue that leaves 0 along the imaginary axis has a real part of a higher order than `θ^k`.
fn long_waves_grow(polynomial: &Fraction, function: &Fraction) -> Option<bool> {
    let on_axis = Complex::from(function.clone()).compose(
        Z,
        &Complex(Fraction::zero(), Fraction::symbol(T)),
        &Complex::integer(1, 0),
    );
    let excess = (on_axis.squared_modulus() - Fraction::one()).coefficients(T)?;
    let order = excess.iter().position(|coefficient| !coefficient.is_zero())?;
    if excess[order] < Fraction::zero() {
        return Some(false);
    }

    // The eigenvalue as a real series in `s = i·tan(θ/2)`, where `w = (1 + s)/(1 − s)`. Its even terms are its real part.
    let s = Fraction::symbol(T);
    let w = (Fraction::one() + &s).checked_div(&(Fraction::one() - &s))?;
    let powers = polynomial.substitute(W[0], &w)?.numerator().coefficients(Z)?;
    let at_origin = |power: usize| powers.get(power)?.substitute(T, &Fraction::zero());
    let slope = at_origin(1)?;
    if !at_origin(0)?.is_zero() {
        return None;
    }
    let mut series = Fraction::zero();
    for k in (1..=order).take_while(|_| !exhausted()) {
        let residual = powers.iter().rev().fold(Fraction::zero(), |sum, next| sum * &series + next);
        let term = -residual.coefficients(T)?.get(k).cloned().unwrap_or_default().checked_div(&slope)?;
        if (k == 1 && term.is_zero()) || (k % 2 == 0 && !term.is_zero()) {
            return Some(false);
        }
        series += term * power(T, k as i32);
    }
    Some(true)
}

/// For an update whose weights hold no symbol but `lambda`. `None` if it is no such step, or a small one, or if
/// stability was not shown to be monotone.
pub(super) fn stable_set(update: &Update, places: usize) -> Option<Stability> {
    let step = Some(update).filter(|update| update.equations.len() > 1).and_then(ExplicitStep::of)?;
    let (polynomial, coefficients) = (characteristic_polynomial(&step.euler), &step.function.numerator);
    let degree = |(factor, _): &(Fraction, i32)| factor.coefficients(Z).map_or(0, |powers| powers.len() - 1);
    let coupled = polynomial.factors().1.iter().map(degree).max()?;
    let last_minor = 2 * coupled * coupled * (coefficients.len() - 1);
    if coupled <= FEW_STATES && last_minor <= LOW_DEGREE {
        return None;
    }
    let places = if last_minor > HIGH_DEGREE { places.min(PLACES) } else { places };
    let function = coefficients.iter().rev().fold(Fraction::zero(), |sum, next| sum * Fraction::symbol(Z) + next);
    let at = |lambda: &Rational| outcome_at(update, lambda);
    let end = |value: &Rational, closed| Endpoint { value: value.clone().into(), closed };
    let unstable = |lower: Endpoint, sample: Rational| {
        let outcome = at(&sample).filter(|found| matches!(found, LambdaOutcome::Unstable(_)))?;
        Some(LambdaPiece { interval: LambdaInterval { lower, upper: None }, sample: Some(sample), outcome })
    };

    if long_waves_grow(&polynomial, &function) == Some(true) {
        return Some(summary(vec![unstable(Endpoint::origin(), Rational::ONE / Rational::from(100))?]));
    }
    if !has_star_shaped_region(&step, &function) && has_star_shaped_spectrum(&polynomial) != Some(true) {
        return None;
    }
    let bracket = |waves: &[Update]| {
        let grows = |lambda: &Rational| {
            let is_growth = |found| matches!(found, LambdaOutcome::Unstable(Some(Instability::Growth { .. })));
            waves.iter().any(|update| outcome_at(update, lambda).is_some_and(is_growth))
        };
        let ends = onset(grows, &Rational::from(10).pow(-(places as isize)));
        ends.filter(|[lower, _]| !lower.is_zero() && at(lower) == Some(LambdaOutcome::Stable))
    };
    // Growth mostly sets in on one of two waves, which cost next to nothing.
    let [lower, upper] =
        bracket(&[1, -1].map(|w| on_real_wave(update, w))).or_else(|| bracket(std::slice::from_ref(update)))?;
    let below = LambdaInterval { lower: Endpoint::origin(), upper: Some(end(&lower, true)) };
    Some(summary(vec![
        LambdaPiece { interval: below, sample: Some(lower.clone()), outcome: LambdaOutcome::Stable },
        undecided(end(&lower, false), Some(end(&upper, false))),
        unstable(end(&upper, true), upper)?,
    ]))
}
