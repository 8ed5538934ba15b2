//! The kinds of number that weights are worked out in, and the operations that are written once for all of them.

use crate::algebra::{Fraction, Sign};
use crate::scheme::Nonlinearity;

/// The arithmetic of weights.
pub(crate) trait Number: Clone {
    fn of(fraction: &Fraction) -> Self;
    fn zero() -> Self;
    fn one() -> Self;
    fn is_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn times(&self, other: &Self) -> Self;
    /// `None` for a division by zero.
    fn over(&self, divisor: &Self) -> Option<Self>;
    fn root(&self) -> Option<Self>;

    /// Whether this square is zero, or only round-off beside the square `size`.
    fn is_negligible(&self, _size: &Self) -> bool {
        self.is_zero()
    }

    /// Its value, if that is exact.
    fn exact(&self) -> Option<&Fraction>;

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }
}

/// `min`, `max` or `minmod` of two numbers. `abs` is the `max` of a number and its negative.
/// `compare` gives the sign of its second argument minus its first. The error is a difference whose sign is open.
pub(in crate::scheme) fn extreme<N: Number>(
    function: Nonlinearity,
    first: N,
    second: N,
    compare: impl Fn(&N, &N) -> Sign,
) -> Result<N, N> {
    let ordered = |first: N, second: N| match compare(&first, &second) {
        Sign::Zero | Sign::Positive | Sign::NonNegative => Ok((first, second)),
        Sign::Negative | Sign::NonPositive => Ok((second, first)),
        Sign::Unknown => Err(second.minus(&first)),
    };
    let (lower, upper) = ordered(first, second)?;
    Ok(match function {
        Nonlinearity::Min => lower,
        // The middle one of the two and zero.
        Nonlinearity::Minmod => ordered(lower, ordered(upper, N::zero())?.0)?.1,
        _ => upper,
    })
}

/// The `c` by which `left = right` is solved for an unknown `X`, as `X = X + (right - left)/c`.
///
/// It is the sum of the weights on `X` in `left - right`. So `X + a*(X[i] - X[i-1]) = S` has the one-step error of
/// `X = S - a*(X[i] - X[i-1])`. If that sum is zero, it is the weight on the equation's cell, or else the first.
/// Each weight comes with whether it is on that cell.
pub(in crate::scheme) fn equation_scale<N: Number>(weights: &[(bool, &N)]) -> Option<N> {
    let (_, single) = weights.iter().find(|(is_diagonal, _)| *is_diagonal).or(weights.first())?;
    let sum = weights.iter().fold(N::zero(), |sum, (_, weight)| sum.plus(weight));
    let is_zero = sum.exact().map_or_else(|| sum.times(&sum).is_negligible(&single.times(single)), Fraction::is_zero);
    Some(if is_zero { (*single).clone() } else { sum })
}

impl Number for Fraction {
    fn of(fraction: &Fraction) -> Self {
        fraction.clone()
    }

    fn zero() -> Self {
        Fraction::zero()
    }

    fn one() -> Self {
        Fraction::one()
    }

    fn is_zero(&self) -> bool {
        Fraction::is_zero(self)
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn negated(&self) -> Self {
        -self
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn over(&self, divisor: &Self) -> Option<Self> {
        self.checked_div(divisor)
    }

    fn root(&self) -> Option<Self> {
        Fraction::sqrt(&self.constant()?).ok()
    }

    fn exact(&self) -> Option<&Fraction> {
        Some(self)
    }
}

impl Number for f64 {
    fn of(fraction: &Fraction) -> Self {
        fraction.float().unwrap_or(f64::NAN)
    }

    fn zero() -> Self {
        0.0
    }

    fn one() -> Self {
        1.0
    }

    fn is_zero(&self) -> bool {
        *self == 0.0
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn negated(&self) -> Self {
        -self
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn over(&self, divisor: &Self) -> Option<Self> {
        (*divisor != 0.0).then(|| self / divisor)
    }

    fn root(&self) -> Option<Self> {
        (*self >= 0.0).then(|| self.sqrt())
    }

    fn is_negligible(&self, size: &Self) -> bool {
        *self <= 1e-20 * size
    }

    fn exact(&self) -> Option<&Fraction> {
        None
    }
}
