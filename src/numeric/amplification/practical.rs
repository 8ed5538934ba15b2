//! The CFL limit that is met in practice, where a method also lets some waves grow far too slowly to be seen.
//!
//! Fifth-order Runge-Kutta methods on discontinuous Galerkin are the usual case (Cockburn and Shu, 2001, Table 2.2).

use crate::algebra::{Fraction, Rational};
use crate::exact::runge_kutta::ExplicitStep;
use crate::exact::von_neumann::PracticalLimit;
use crate::numeric::linear::{Dense, eigenvalues};
use crate::scheme::{Source, Update};
use num_complex::Complex64 as c64;
use std::f64::consts::PI;

/// The spectrum is sampled at so many steps from θ = 0 to π.
const ANGLES: u32 = 512;
/// CFL numbers are counted in these parts of 1, up to so many. The scan goes on by a hundredth of the value.
const PARTS: u32 = 10_000;
const MOST_PARTS: u32 = 100 * PARTS;
/// Growth in a step up to this is slow.
const SLOW: f64 = 1e-5;
/// A hundredth above a limit, growth in a step is at least this. Otherwise it only rises gradually.
const FAST: f64 = 1e-3;

/// The eigenvalues of Z on all the sampled waves, where `euler` is `I + Z`.
fn spectrum(euler: &Update) -> Option<Vec<c64>> {
    let size = euler.equations.len();
    let mut entries = Vec::new();
    for (row, equation) in euler.equations.iter().enumerate() {
        for (tap, weight) in &equation.terms {
            let Source::Value(component, _) = tap.source else { return None };
            entries.push(((row, component.0), f64::from(tap.offset[0]), weight.float()?));
        }
    }
    let mut spectrum = Vec::new();
    for theta in (0..=ANGLES).map(|k| PI * f64::from(k) / f64::from(ANGLES)) {
        let mut symbol = Dense::<c64>::zeros(size, size);
        for &(place, offset, weight) in &entries {
            symbol[place] += c64::new(libm::cos(offset * theta), libm::sin(offset * theta)) * weight;
        }
        spectrum.extend(eigenvalues(&symbol)?.into_iter().map(|value| value - 1.0));
    }
    Some(spectrum)
}

/// The last CFL number with slow growth at most, if fast growth sets in there.
pub(crate) fn practical_limit(step: &ExplicitStep) -> Option<PracticalLimit> {
    let spectrum = spectrum(&step.euler)?;
    let coefficients: Vec<f64> = step.function.numerator.iter().map(Fraction::float).collect::<Option<_>>()?;
    let growth = |parts: u32| {
        let lambda = f64::from(parts) / f64::from(PARTS);
        let factor = |value: &c64| coefficients.iter().rev().fold(c64::ZERO, |sum, next| sum * value * lambda + next);
        spectrum.iter().map(|value| factor(value).norm_sqr()).fold(1.0, f64::max).sqrt() - 1.0
    };
    let next = |parts: u32| parts + 1 + parts / 100;
    let (mut limit, mut largest) = (0, 0.0_f64);
    // The second pass goes through the last stride of the first.
    for stride in [next, |parts| parts + 1] {
        while let found @ ..=SLOW = growth(stride(limit)) {
            (limit, largest) = (stride(limit), largest.max(found));
            if limit > MOST_PARTS {
                return None;
            }
        }
    }
    if limit == 0 || growth(next(limit + 1)) < FAST {
        return None;
    }
    Some(PracticalLimit { lambda: Rational::from(limit) / Rational::from(PARTS), growth: largest.try_into().ok()? })
}
