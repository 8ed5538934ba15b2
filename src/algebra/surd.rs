//! Numbers: sums of rational multiples of square roots.

use super::budget::{exhausted, spend};
use super::number::product_work;
use super::quotient::Quotient;
use super::{Fraction, Point, Rational, float, radicand};
use dashu_base::{Abs, BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use std::cmp::Ordering;

/// Why a square root has no exact value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum RootError {
    #[error("this is the root of a negative number")]
    Negative,
    #[error("the number under this root has prime factors that are too large to find")]
    LargeFactors,
}

/// Two functions are ordered if their difference is a number, as that of any two numbers is.
impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self - other).signum()
    }
}

impl Fraction {
    /// The square root that is not negative. It is found if numerator and denominator are at most
    /// 10¹⁸, and for larger ones whose prime factors are small enough.
    pub fn sqrt(square: &Rational) -> Result<Self, RootError> {
        if *square <= Rational::ZERO {
            return if square.is_zero() { Ok(Self::zero()) } else { Err(RootError::Negative) };
        }
        let split = |whole: &UBig| radicand::split(whole).ok_or(RootError::LargeFactors);
        let ((a, m), (b, n)) = (split(&square.numerator().unsigned_abs())?, split(square.denominator())?);
        // (a √m)/(b √n) = a √(m n)/(b n), and m and n are coprime.
        let multiple = Rational::from_parts(a.into(), b * &n);
        Ok(Self::from_components([(m * n, multiple.into())]))
    }

    /// A number as a sum of multiples of roots, each as `(multiple, radicand)`. `None` if a symbol occurs.
    pub fn summands(&self) -> Option<Vec<(Rational, Rational)>> {
        let summands =
            self.components().map(|(radicand, part)| (part.scale.rational().into_owned(), radicand.clone().into()));
        self.is_number().then(|| summands.collect())
    }

    /// The exact sign of a number. `None` if a symbol occurs.
    pub fn signum(&self) -> Option<Ordering> {
        match self.quotient() {
            Some(quotient) => quotient.is_constant().then(|| quotient.scale.signum()),
            None => Some(self.enclose(0)?.0.cmp(&Rational::ZERO)),
        }
    }

    /// The absolute value of a number. `None` if a symbol occurs.
    pub fn abs(&self) -> Option<Self> {
        Some(if self.signum()?.is_lt() { -self } else { self.clone() })
    }

    /// The exact sign at a point. `None` on a pole, or if a symbol has no value.
    pub fn sign_at(&self, point: &Point) -> Option<Ordering> {
        self.at(point)?.signum()
    }

    /// Rationals below and above a number, with its sign: equal if it is rational, and else apart by
    /// at most `2^-bits` of its size. `None` if a symbol occurs.
    pub fn enclose(&self, bits: usize) -> Option<(Rational, Rational)> {
        if self.surds.is_none() || !self.is_number() {
            return self.constant().map(|value| (value.clone(), value));
        }
        // A sum of roots is not zero, so that enough places separate it from zero.
        let mut places = bits + 8;
        loop {
            let (lower, count) = self.floors(places);
            let upper = &lower + count;
            let size = lower.clone().abs().min(upper.clone().abs());
            if size.bit_len() > bits + 1 + count.ilog2() as usize || exhausted() {
                let scaled = |whole| Rational::from_parts(whole, UBig::ONE << places);
                return Some((scaled(lower), scaled(upper)));
            }
            places += places / 2;
        }
    }

    /// The sum of a whole number within 1 below each component times `2^places`, and their count.
    fn floors(&self, places: usize) -> (IBig, usize) {
        let floor = |(radicand, part): (&UBig, &Quotient)| {
            let length = places / 32 + 2 * part.scale.words() + radicand.as_words().len();
            if !spend(32 + 4 * product_work(length, length)) {
                return IBig::ZERO;
            }
            let square = (part.scale.numerator().sqr() * radicand) << (2 * places);
            let size = IBig::from((square / part.scale.denominator().sqr()).sqrt());
            if part.scale.signum().is_gt() { size } else { -size - 1 }
        };
        (self.components().map(floor).sum(), self.components().count())
    }

    /// The number if it is rational, or else a simple rational that agrees with it to 19 digits.
    /// `None` if a symbol occurs.
    pub fn approximate(&self) -> Option<Rational> {
        let (lower, upper) = self.enclose(64)?;
        Some(if lower == upper { lower } else { Rational::simplest_in(lower, upper) })
    }

    /// The float nearest to a number, however much its terms cancel. `None` if a symbol occurs.
    pub fn float(&self) -> Option<f64> {
        if self.surds.is_none() {
            return self.constant().as_ref().map(float);
        }
        let mut bits = 64;
        loop {
            let (lower, upper) = self.enclose(bits)?;
            if float(&lower) == float(&upper) || exhausted() {
                return Some(float(&lower));
            }
            bits *= 2;
        }
    }
}
