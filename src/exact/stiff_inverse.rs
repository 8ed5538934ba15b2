//! Whether the interior equations of stiff stages are regular on all fine meshes.
//!
//! On the wave `w = exp(iθ)`, diffusion with `dt` like `h` makes their determinant a polynomial in `X = (w − 1)²/h`:
//!
//! ```text
//! e₀(w) + e₁(w) X + … + eₙ(w) Xⁿ + O(h).
//! ```
//!
//! For long waves that is near `Σ eₖ(1) (−θ²/h)ᵏ`, which has no zero if its terms have one sign. For all other waves the
//! last term outgrows the rest, if `eₙ` has no zero on the circle. So the determinant stays away from zero.

use super::banded::{Operator, SHIFT, circle};
use super::premise::Premise;
use super::special::zeros_of;
use crate::algebra::{Fraction, Sign, determinant};
use crate::scheme::{Scheme, leading_in_width, powers_of_width};

/// `None` if it was not shown.
pub(super) fn of_interior(scheme: &Scheme, operator: &Operator) -> Option<Premise> {
    let (region, one) = (&scheme.parameters.usual_region, Fraction::one());
    let symbol = determinant(&operator.interior_symbol());
    let difference = Fraction::symbol(SHIFT) - &one;
    let mut factors = Vec::new();
    for (power, coefficient) in powers_of_width(&symbol, 1) {
        let factor = coefficient * difference.pow(2 * power)?;
        let on_long_waves = factor.substitute(SHIFT, &one)? * Fraction::integer(if power % 2 == 0 { 1 } else { -1 });
        factors.push((power, factor, on_long_waves));
    }
    let ((_, highest, _), (0, _, on_constants)) = (factors.first()?, factors.last()?) else { return None };
    for (_, _, term) in &factors {
        if !matches!(region.sign(&term.checked_div(on_constants)?), Sign::Positive | Sign::NonNegative | Sign::Zero) {
            return None;
        }
    }
    // The series holds where the lowest term of the denominator is not zero.
    let divisor = leading_in_width(&symbol.denominator());
    let poles = Premise::Except(zeros_of(region, [on_constants.clone(), divisor.substitute(SHIFT, &one)?]));
    Some(Premise::Except(circle::exceptions(highest, region)?).and(poles))
}
