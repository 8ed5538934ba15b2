//! Big integers and rationals, and what they cost.

use super::budget::spend;
use dashu_base::Gcd;
use dashu_int::IBig;
use std::ops::RangeInclusive;

/// An exact rational number in lowest terms.
pub(crate) type Rational = dashu_ratio::RBig;

/// The number, if it is whole and in this range.
pub(crate) fn whole_in<T: PartialOrd + for<'a> TryFrom<&'a IBig>>(
    number: &Rational,
    range: RangeInclusive<T>,
) -> Option<T> {
    T::try_from(number.numerator()).ok().filter(|whole| number.denominator().is_one() && range.contains(whole))
}

/// The nearest float.
pub(crate) fn float(number: &Rational) -> f64 {
    number.to_f64().value()
}

/// The number, if it and its negative fit a word.
#[inline]
pub(super) fn small_integer(n: &IBig) -> Option<i64> {
    match n.as_sign_words() {
        (_, []) => Some(0),
        (sign, &[word]) => i64::try_from(word).ok().map(|size| sign * size),
        _ => None,
    }
}

/// For numbers that can be negated.
#[inline]
pub(super) fn small_gcd(a: i64, b: i64) -> i64 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b > 1 {
        (a, b) = (b, a % b);
    }
    if b == 1 { 1 } else { a as i64 }
}

/// The length in machine words, at least 1.
#[inline]
pub(super) fn words(n: &IBig) -> usize {
    n.as_sign_words().1.len().max(1)
}

/// That of the longer part.
pub(super) fn rational_words(r: &Rational) -> usize {
    words(r.numerator()).max(r.denominator().as_words().len())
}

/// The work of one product or quotient of integers of these lengths.
#[inline]
pub(super) fn product_work(a: usize, b: usize) -> usize {
    if a + b <= 2 { 2 } else { 6 + a.saturating_mul(b) / 8 + (a + b) / 4 }
}

/// The work of one operation on rationals of these lengths, which takes a gcd.
#[inline]
pub(super) fn rational_work(a: usize, b: usize) -> usize {
    4 * (a + b) + 24 * (a.min(b) - 1) + a * b / 2
}

#[inline]
pub(super) fn gcd_work(a: &IBig, b: &IBig) -> usize {
    let (m, n) = (words(a), words(b));
    4 + 16 * (m.min(n) - 1) + m * n / 4
}

pub(super) fn integer_product(a: &IBig, b: &IBig) -> IBig {
    let small = || small_integer(a)?.checked_mul(small_integer(b)?);
    small().map_or_else(|| a * b, IBig::from)
}

/// For any `b` but zero.
pub(super) fn integer_quotient(a: &IBig, b: &IBig) -> IBig {
    let small = || small_integer(a)?.checked_div(small_integer(b)?);
    small().map_or_else(|| a / b, IBig::from)
}

/// `a * b + c * d`.
pub(super) fn integer_dot([a, b]: [&IBig; 2], [c, d]: [&IBig; 2]) -> IBig {
    let product = |x, y| small_integer(x)?.checked_mul(small_integer(y)?);
    let small = || product(a, b)?.checked_add(product(c, d)?);
    small().map_or_else(|| a * b + c * d, IBig::from)
}

/// The non-negative gcd, with `gcd(0, 0) = 0`.
pub(super) fn integer_gcd(a: &IBig, b: &IBig) -> IBig {
    if a.is_zero() && b.is_zero() {
        return IBig::ZERO;
    }
    if !spend(gcd_work(a, b)) {
        return IBig::ONE;
    }
    match (small_integer(a), small_integer(b)) {
        (Some(a), Some(b)) => small_gcd(a, b).into(),
        _ => a.gcd(b).into(),
    }
}

/// The gcd of all, with the sign of the first.
pub(super) fn content<'a>(numbers: impl Iterator<Item = &'a IBig>) -> IBig {
    let mut numbers = numbers.peekable();
    let negative = numbers.peek().is_some_and(|first| **first < IBig::ZERO);
    // Small numbers, as nearly all are, need no big ones.
    let mut small = 0;
    while small != 1
        && let Some(number) = numbers.peek().and_then(|number| small_integer(number))
    {
        small = if spend(4) { small_gcd(number, small) } else { 1 };
        numbers.next();
    }
    if small == 1 || numbers.peek().is_none() {
        return if negative { -small } else { small }.into();
    }
    let mut gcd = IBig::from(small);
    for number in numbers {
        gcd = integer_gcd(&gcd, number);
        if gcd.is_one() {
            break;
        }
    }
    if negative { -gcd } else { gcd }
}

/// The remainder nearest to zero, for a positive modulus.
pub(super) fn balanced(n: &IBig, modulus: &IBig) -> IBig {
    let remainder = n % modulus;
    let twice = &remainder << 1;
    if twice > *modulus {
        remainder - modulus
    } else if -twice >= *modulus {
        remainder + modulus
    } else {
        remainder
    }
}

/// `base^exponent`, unless it would be too long for the budget.
pub(super) fn integer_power(base: &IBig, exponent: usize) -> IBig {
    let bits = dashu_base::BitTest::bit_len(base);
    let length = bits.saturating_sub(1).saturating_mul(exponent) / 64 + 1;
    if spend(product_work(length, length)) { base.pow(exponent) } else { IBig::ONE }
}
