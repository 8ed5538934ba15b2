//! Whether the interior scheme damps what a few cells send out, so that it stays small in L1.
//!
//! A pulse that only disperses spreads without losing energy, and its L1 norm grows like the root of the
//! number of steps. That is ruled out if no weight is negative, or if the scheme is dissipative in the sense
//! of Kreiss: every factor `g` has `|g| ≤ 1 − c|θ|^2r`, with `2r` at most 2 above its order.
//!
//! With `P(z, κ)` the characteristic polynomial of a wave, the resultant in `z` of `P(z, κ)` and
//! `P(1/z, 1/κ)` is a multiple of the product of all `1 − g_j conj(g_k)`; `|D|² − |A|²` for one state. Where the
//! scheme is stable it keeps its sign, so it vanishes only at θ = 0, at θ = π, or in a double root.
//!
//! Source: Kreiss, *On difference approximations of the dissipative type for hyperbolic differential equations* (1964).

use super::banded::{Operator, SHIFT, TIME_SHIFT, circle, factors, from_coefficients};
use super::premise::Premise;
use super::special::zeros_of;
use crate::algebra::{Fraction, Sign, determinant, sylvester};
use crate::scheme::{Scheme, Source, Step, Tap, Time};

/// For an interior scheme of this order; `None` is an exact one.
pub(super) fn dissipation(scheme: &Scheme, order: Option<u32>) -> Premise {
    Premise::establish(&scheme.interior_alone(), |scheme| match is_positive(scheme) {
        true => Some(Premise::EVERYWHERE),
        false => by_resultant(&scheme.exact_step_with_same_modes(), order.filter(|_| scheme.dimension == 1)?),
    })
}

/// Whether the interior scheme is explicit in one state and its earlier levels, and no weight is negative.
/// In a rate, that of the cell itself may be.
fn is_positive(scheme: &Scheme) -> bool {
    let is_share = |(tap, weight): &(Tap, Fraction)| {
        let is_positive = matches!(scheme.parameters.usual_region.sign(weight), Sign::Positive | Sign::NonNegative);
        matches!(tap.source, Source::Value(_, Time::Old))
            && (is_positive || (scheme.is_semi_discrete() && tap.offset == [0, 0]))
    };
    scheme.states().count() == 1 && scheme.stencils().flat_map(|stencil| &stencil.terms).all(is_share)
}

fn resultant(first: &[Fraction], second: &[Fraction]) -> Fraction {
    determinant(&sylvester(first, second))
}

/// The resultant above, as a polynomial in `cos θ`.
fn margin(scheme: &Step) -> Option<Fraction> {
    let (shift, step) = (Fraction::symbol(SHIFT), Fraction::symbol(TIME_SHIFT) - Fraction::one());
    let polynomial = Operator::steady(scheme).characteristic(&Operator::implicit(scheme), &shift, &step);
    let mut characteristic = polynomial.coefficients(TIME_SHIFT)?;
    characteristic.drain(..characteristic.iter().position(|coefficient| !coefficient.is_zero())?);
    let back = Fraction::symbol(SHIFT).pow(-1)?;
    let mirrored: Vec<Fraction> =
        characteristic.iter().rev().map(|coefficient| coefficient.substitute(SHIFT, &back)).collect::<Option<_>>()?;
    let product = Some(resultant(&characteristic, &mirrored)).filter(|product| !product.is_zero())?;
    let reach = -product.valuation(SHIFT);
    let coefficients = (product * Fraction::symbol(SHIFT).pow(reach)?).coefficients(SHIFT)?;
    Some(circle::in_cosine(coefficients.get(usize::try_from(reach).ok()?..)?))
}

fn by_resultant(scheme: &Step, order: u32) -> Option<Premise> {
    let region = &scheme.parameters.usual_region;
    let (mut critical, mut doubtful) = (Vec::new(), Fraction::one());
    let (margin, long_waves) = (margin(scheme)?, Fraction::one() - Fraction::symbol(SHIFT));
    let mut rest = margin;
    let mut dissipation = 0;
    while rest.substitute(SHIFT, &Fraction::one())?.is_zero() {
        (rest, dissipation) = (rest.checked_div(&long_waves)?, dissipation + 2);
        if dissipation > order + 2 {
            return None;
        }
    }
    // `factors` leaves out powers of the variable, which here would be a zero at θ = π/2.
    if rest.valuation(SHIFT) > 0 {
        return None;
    }
    for end in [1, -1] {
        critical.push(rest.substitute(SHIFT, &Fraction::integer(end))?);
    }
    for (factor, power) in factors(&rest).into_iter().filter(|(factor, _)| factor.len() > 1) {
        let factor = from_coefficients(&factor);
        if !circle::keeps_sign(&factor, region, false) {
            doubtful = doubtful * factor.pow(power)?;
        }
    }
    if doubtful.contains(SHIFT) {
        critical.push(resultant(&doubtful.coefficients(SHIFT)?, &doubtful.derivative(SHIFT).coefficients(SHIFT)?));
    }
    critical.iter().all(|value| !value.is_zero()).then(|| Premise::Except(zeros_of(region, critical)))
}
