//! Signs and sizes of functions of `h`, as `h` tends to 0.
//!
//! A rational function has the sign of its leading coefficient on all fine meshes. That orders these functions, so an
//! argument that makes finitely many comparisons of numbers holds for them too.

use crate::algebra::{Fraction, Sign};
use crate::scheme::{Scheme, WIDTH, leading_in_width};
use std::cmp::Ordering;

/// The coefficient of the lowest power of `h`, in a function of a scheme's weights.
pub(super) fn leading_coefficient(scheme: &Scheme, function: &Fraction) -> Fraction {
    if scheme.has_width_in(function) { leading_in_width(function) } else { function.clone() }
}

/// Functions without `h` that all vanish exactly where this one does on every mesh.
pub(crate) fn coefficients_in_width(scheme: &Scheme, function: &Fraction) -> Vec<Fraction> {
    if !scheme.has_width_in(function) {
        return vec![function.clone()];
    }
    function.numerator().coefficients(WIDTH).unwrap_or_default()
}

/// Whether one function of `h` alone is less than another.
pub(super) fn is_less(left: &Fraction, right: &Fraction) -> bool {
    if left.is_number() && right.is_number() {
        return left < right;
    }
    leading_in_width(&(left - right)).signum() == Some(Ordering::Less)
}

pub(super) fn is_negative(function: &Fraction) -> bool {
    is_less(function, &Fraction::zero())
}

/// The sign that a function has at each point of the scheme's region, on the meshes that are fine enough for that point.
pub(super) fn sign_on(scheme: &Scheme, function: &Fraction) -> Sign {
    let region = &scheme.parameters.region;
    if !scheme.has_width_in(function) {
        return region.sign(function);
    }
    let below = leading_in_width(&function.denominator());
    if !region.sign(&below).is_strict() {
        return Sign::Unknown;
    }
    // Where a coefficient vanishes, the next one decides.
    let mut so_far = Sign::Zero;
    for coefficient in coefficients_in_width(scheme, function) {
        so_far = match (so_far, region.sign(&(coefficient * &below))) {
            (Sign::Zero | Sign::NonNegative, Sign::Positive) => return Sign::Positive,
            (Sign::Zero | Sign::NonPositive, Sign::Negative) => return Sign::Negative,
            (Sign::Zero | Sign::NonNegative, Sign::NonNegative) => Sign::NonNegative,
            (Sign::Zero | Sign::NonPositive, Sign::NonPositive) => Sign::NonPositive,
            (so_far, Sign::Zero) => so_far,
            _ => return Sign::Unknown,
        };
    }
    so_far
}
