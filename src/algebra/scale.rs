//! The constant factor of a function: a rational number, in two machine words if it fits, as nearly all do.

use super::Rational;
use super::number::{product_work, rational_words, rational_work, small_gcd, small_integer};
use dashu_base::Sign;
use dashu_int::{IBig, UBig};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::num::NonZeroI64;
use std::sync::Arc;

/// In lowest terms. A number is `Big` only if it cannot be `Small`, so equal numbers are equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Scale {
    /// A numerator that can be negated, and a positive denominator.
    Small(i64, NonZeroI64),
    Big(Arc<Rational>),
}

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Default for Scale {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<Rational> for Scale {
    fn from(value: Rational) -> Self {
        let parts = small_integer(value.numerator()).zip(small_integer(value.denominator().as_ibig()));
        parts.and_then(|(above, below)| Self::coprime(above, below)).unwrap_or_else(|| Self::Big(Arc::new(value)))
    }
}

impl From<IBig> for Scale {
    fn from(value: IBig) -> Self {
        small_integer(&value).map_or_else(|| Rational::from(value).into(), Self::integer)
    }
}

impl Scale {
    pub const ZERO: Self = Self::Small(0, UNIT);
    pub const ONE: Self = Self::Small(1, UNIT);

    /// For a positive `below`. `None` if `above` cannot be negated.
    #[inline]
    fn coprime(above: i64, below: i64) -> Option<Self> {
        NonZeroI64::new(below).filter(|_| above != i64::MIN).map(|below| Self::Small(above, below))
    }

    #[inline]
    pub fn integer(value: i64) -> Self {
        Self::coprime(value, 1).unwrap_or_else(|| Rational::from(value).into())
    }

    /// For any `below` but zero.
    pub fn ratio(above: i64, below: i64) -> Self {
        let small = || {
            let common = small_gcd(above.checked_abs()?, below.checked_abs()?) * below.signum();
            Self::coprime(above.checked_div(common)?, below / common)
        };
        small().unwrap_or_else(|| Rational::from_parts_signed(above.into(), below.into()).into())
    }

    /// For any `below` but zero.
    pub fn of_integers(above: IBig, below: IBig) -> Self {
        match (small_integer(&above), small_integer(&below)) {
            (Some(above), Some(below)) => Self::ratio(above, below),
            _ => Rational::from_parts_signed(above, below).into(),
        }
    }

    /// The numerator and the denominator, if they are small.
    #[inline]
    pub fn small(&self) -> Option<[i64; 2]> {
        match self {
            Self::Small(above, below) => Some([*above, below.get()]),
            Self::Big(_) => None,
        }
    }

    pub fn rational(&self) -> Cow<'_, Rational> {
        match self {
            Self::Small(above, UNIT) => Cow::Owned((*above).into()),
            Self::Small(above, below) => {
                let sign = if *above < 0 { Sign::Negative } else { Sign::Positive };
                let [above, below] = [*above, below.get()].map(|part| part.unsigned_abs().into());
                Cow::Owned(Rational::from_parts_const(sign, above, below))
            }
            Self::Big(value) => Cow::Borrowed(value),
        }
    }

    pub fn numerator(&self) -> Cow<'_, IBig> {
        match self {
            Self::Small(above, _) => Cow::Owned((*above).into()),
            Self::Big(value) => Cow::Borrowed(value.numerator()),
        }
    }

    pub fn denominator(&self) -> Cow<'_, IBig> {
        match self {
            Self::Small(_, below) => Cow::Owned(below.get().into()),
            Self::Big(value) => Cow::Borrowed(UBig::as_ibig(value.denominator())),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Self::Small(1, UNIT))
    }

    #[inline]
    pub fn signum(&self) -> Ordering {
        match self {
            Self::Small(above, _) => above.cmp(&0),
            Self::Big(value) => value.numerator().cmp(&IBig::ZERO),
        }
    }

    /// The length in machine words of the longer part.
    #[inline]
    pub fn words(&self) -> usize {
        match self {
            Self::Small(..) => 1,
            Self::Big(value) => rational_words(value),
        }
    }

    #[inline]
    fn is_whole(&self) -> bool {
        match self {
            Self::Small(_, below) => *below == UNIT,
            Self::Big(value) => value.denominator().is_one(),
        }
    }

    /// The work of a sum or a product with another number. Long whole numbers are far cheaper than fractions.
    #[inline]
    pub fn work_with(&self, other: &Self) -> usize {
        let (a, b) = (self.words(), other.words());
        if a + b > 2 && self.is_whole() && other.is_whole() { 6 + product_work(a, b) } else { rational_work(a, b) }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Small(above, below) => Self::Small(-above, *below),
            Self::Big(value) => Self::Big(Arc::new(-&**value)),
        }
    }

    /// `None` for zero.
    pub fn reciprocal(&self) -> Option<Self> {
        match self {
            Self::Small(above, below) => Self::coprime(below.get() * above.signum(), above.abs()),
            Self::Big(value) => Some((Rational::ONE / &**value).into()),
        }
    }

    /// `None` if a part of it is big.
    pub fn small_sum(&self, other: &Self) -> Option<Self> {
        let ([a, b], [c, d]) = (self.small()?, other.small()?);
        if [b, d] == [1, 1] {
            return Self::coprime(a.checked_add(c)?, 1);
        }
        // Only a factor that both denominators share can cancel.
        let shared = small_gcd(b, d);
        let above = a.checked_mul(d / shared)?.checked_add(c.checked_mul(b / shared)?)?;
        let common = small_gcd(above.checked_abs()?, shared);
        Self::coprime(above / common, (b / shared).checked_mul(d / common)?)
    }

    /// `None` if a part of it is big.
    pub fn small_product(&self, other: &Self) -> Option<Self> {
        let ([a, b], [c, d]) = (self.small()?, other.small()?);
        let (first, second) = (small_gcd(a, d), small_gcd(c, b));
        if [first, second] == [1, 1] {
            return Self::coprime(a.checked_mul(c)?, b.checked_mul(d)?);
        }
        Self::coprime((a / first).checked_mul(c / second)?, (b / second).checked_mul(d / first)?)
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.small_sum(other).unwrap_or_else(|| self.in_full(other, |x, y| x + y, |x, y| x + y))
    }

    pub fn times(&self, other: &Self) -> Self {
        if self.is_one() || other.is_one() {
            return if self.is_one() { other.clone() } else { self.clone() };
        }
        self.small_product(other).unwrap_or_else(|| self.in_full(other, |x, y| x * y, |x, y| x * y))
    }

    #[inline(never)]
    fn in_full(
        &self,
        other: &Self,
        on_whole: fn(&IBig, &IBig) -> IBig,
        on_any: fn(&Rational, &Rational) -> Rational,
    ) -> Self {
        if self.is_whole() && other.is_whole() {
            return on_whole(&self.numerator(), &other.numerator()).into();
        }
        on_any(&self.rational(), &other.rational()).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_numbers_give_what_big_ones_do() {
        let sizes = [1, 2, 6, 35, (1 << 31) + 1, 3 << 31, 1 << 62, i64::MAX];
        let wholes: Vec<i64> = sizes.into_iter().flat_map(|size| [size, -size]).chain([i64::MIN]).collect();
        // Equal values, and not only equal numbers, so that a form that is not canonical fails.
        let same = |found: Scale, expected: Rational| {
            assert_eq!(found.rational().into_owned(), expected);
            assert_eq!(found, expected.into());
        };
        let mut numbers = Vec::new();
        for (&above, &below) in wholes.iter().chain([&0]).flat_map(|a| wholes.iter().map(move |b| (a, b))) {
            let expected = Rational::from_parts_signed(above.into(), below.into());
            same(Scale::ratio(above, below), expected.clone());
            same(Scale::of_integers(above.into(), below.into()), expected.clone());
            numbers.push((Scale::from(expected.clone()), expected));
        }
        for (scale, x) in &numbers {
            same(scale.negated(), -x);
            assert_eq!(scale.reciprocal(), (!x.is_zero()).then(|| (Rational::ONE / x).into()));
            assert_eq!(scale.signum(), x.cmp(&Rational::ZERO));
            for (other, y) in &numbers {
                same(scale.plus(other), x + y);
                same(scale.times(other), x * y);
            }
        }
    }
}
