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
use crate::algebra::{Fraction, Region, Sign, determinant, sylvester};
use crate::scheme::{Scheme, Source, Step, Tap, Time};

/// For an interior scheme of this order; `None` is an exact one.
pub(super) fn dissipation(scheme: &Scheme, order: Option<u32>) -> Premise {
    // A source changes each step by O(h), and so a bound by a factor only.
    let interior = scheme.interior_alone();
    Premise::establish(&interior.principal_part().unwrap_or(interior), |scheme| match is_positive(scheme) {
        true => Some(Premise::EVERYWHERE),
        false if scheme.dimension == 1 => by_families(&scheme.exact_step_with_same_modes(), order),
        false => None,
    })
}

/// For a system, `P` is split first. Its factors hold one family of waves each, or a few.
fn by_families(scheme: &Step, order: Option<u32>) -> Option<Premise> {
    let (region, unknowns) = (&scheme.parameters.usual_region, scheme.equation.unknowns().len() as u32);
    let (shift, step) = (Fraction::symbol(SHIFT), Fraction::symbol(TIME_SHIFT) - Fraction::one());
    let polynomial = Operator::steady(scheme).characteristic(&Operator::implicit(scheme), &shift, &step);
    if unknowns == 1 {
        return by_resultant(&polynomial, region, order? + 2);
    }
    // The roots that are 1 on constant data.
    let long_waves = |factor: &Fraction| {
        let on_constants = factor.substitute(SHIFT, &Fraction::one()).filter(|found| !found.is_zero())?;
        let about_one = on_constants.substitute(TIME_SHIFT, &(Fraction::symbol(TIME_SHIFT) + Fraction::one()))?;
        u32::try_from(about_one.valuation(TIME_SHIFT)).ok()
    };
    if long_waves(&polynomial)? != unknowns {
        return None;
    }
    let mut premise = Premise::EVERYWHERE;
    for (factor, _) in polynomial.numerator().factors().1 {
        if factor.contains(TIME_SHIFT) && !is_positive_family(&factor, region) {
            // Each family gives at least this even power of θ, and each ordered pair of them at least 1.
            let (waves, each) = (long_waves(&factor)?, (order? + 2) / 2 * 2);
            premise = premise.and(by_resultant(&factor, region, waves * each + waves * waves.saturating_sub(1))?);
        }
    }
    Some(premise)
}

/// Whether a factor of `P` has one root, which is a stencil with no negative weight.
fn is_positive_family(factor: &Fraction, region: &Region) -> bool {
    let weights = || {
        let [low, high] = <[Fraction; 2]>::try_from(factor.coefficients(TIME_SHIFT)?).ok()?;
        let root = (-low).checked_div(&high)?;
        if root.is_zero() {
            return Some(Vec::new());
        }
        (&root * Fraction::symbol(SHIFT).pow(-root.valuation(SHIFT))?).coefficients(SHIFT)
    };
    let is_share = |weight: &Fraction| matches!(region.sign(weight), Sign::Positive | Sign::NonNegative | Sign::Zero);
    weights().is_some_and(|weights| weights.iter().all(is_share))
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
fn margin(polynomial: &Fraction) -> Option<Fraction> {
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

/// The resultant may vanish at θ = 0 like the power `highest` of θ, and nowhere else.
fn by_resultant(polynomial: &Fraction, region: &Region, highest: u32) -> Option<Premise> {
    let (mut critical, mut doubtful) = (Vec::new(), Fraction::one());
    let (margin, long_waves) = (margin(polynomial)?, Fraction::one() - Fraction::symbol(SHIFT));
    let mut rest = margin;
    let mut dissipation = 0;
    while rest.substitute(SHIFT, &Fraction::one())?.is_zero() {
        (rest, dissipation) = (rest.checked_div(&long_waves)?, dissipation + 2);
        if dissipation > highest {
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
