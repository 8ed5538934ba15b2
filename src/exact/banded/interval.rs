//! Interval arithmetic in fixed point, rounded outwards.
//!
//! Source: Moore, *Interval Analysis* (1966).

use crate::algebra::{Fraction, Rational};
use dashu_base::Abs;
use dashu_int::{IBig, UBig};
use std::ops::{Add, Mul, Neg};

/// Binary places.
const PLACES: usize = 320;

/// The numbers within `radius` of `centre`, both in units of `2^-PLACES`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::exact) struct Interval {
    centre: IBig,
    radius: IBig,
}

fn rational(units: IBig) -> Rational {
    Rational::from_parts(units, UBig::ONE << PLACES)
}

impl From<&Rational> for Interval {
    fn from(value: &Rational) -> Self {
        let centre = (value.numerator() << PLACES) / IBig::from(value.denominator().clone());
        Self { centre, radius: IBig::from(!value.is_zero()) }
    }
}

impl Interval {
    /// `None` if a parameter occurs.
    pub fn of(number: &Fraction) -> Option<Self> {
        let (low, high) = number.enclose(2 * PLACES)?;
        let (low, width) = (Self::from(&low), Self::from(&(high - &low)));
        Some(Self { radius: &low.radius + width.size(), ..low })
    }

    pub fn excludes_zero(&self) -> bool {
        self.centre.clone().abs() > self.radius
    }

    /// `2^-exponent`, for an exponent up to the number of places.
    pub fn half_power(exponent: usize) -> Self {
        Self { centre: IBig::ONE << (PLACES - exponent), radius: IBig::ZERO }
    }

    pub fn one() -> Self {
        Self::half_power(0)
    }

    pub fn lower(&self) -> Rational {
        rational(&self.centre - &self.radius)
    }

    pub fn upper(&self) -> Rational {
        rational(&self.centre + &self.radius)
    }

    pub fn middle(&self) -> Rational {
        rational(self.centre.clone())
    }

    /// The centre alone, for work that needs no rigour.
    pub fn thin(&self) -> Self {
        Self { centre: self.centre.clone(), radius: IBig::ZERO }
    }

    /// A single number near the reciprocal of the centre.
    pub fn rough_reciprocal(&self) -> Option<Self> {
        (!self.centre.is_zero())
            .then(|| Self { centre: (IBig::ONE << (2 * PLACES)) / &self.centre, radius: IBig::ZERO })
    }

    /// The largest absolute value, in units; for comparisons.
    pub fn size(&self) -> IBig {
        self.centre.clone().abs() + &self.radius
    }

    /// A single number: the sum of the largest absolute values.
    pub fn norm<'a>(entries: impl IntoIterator<Item = &'a Self>) -> Self {
        Self { centre: entries.into_iter().map(Self::size).sum(), radius: IBig::ZERO }
    }

    /// Widened on each side by twice the size of `error`.
    pub fn within_twice(&self, error: &Self) -> Self {
        Self { centre: self.centre.clone(), radius: &self.radius + (error.size() << 1) }
    }

    pub fn dot<'a>(pairs: impl IntoIterator<Item = (&'a Self, &'a Self)>) -> Self {
        pairs.into_iter().fold(Self::default(), |sum, (a, b)| &sum + &(a * b))
    }
}

impl Add for &Interval {
    type Output = Interval;

    fn add(self, other: Self) -> Interval {
        Interval { centre: &self.centre + &other.centre, radius: &self.radius + &other.radius }
    }
}

impl Neg for &Interval {
    type Output = Interval;

    fn neg(self) -> Interval {
        Interval { centre: -&self.centre, radius: self.radius.clone() }
    }
}

impl Mul for &Interval {
    type Output = Interval;

    fn mul(self, other: Self) -> Interval {
        let spread = self.size() * &other.radius + other.centre.clone().abs() * &self.radius;
        // Each of the two shifts drops less than one unit.
        Interval { centre: (&self.centre * &other.centre) >> PLACES, radius: (spread >> PLACES) + IBig::from(2) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_and_sums_hold_the_exact_value() {
        let ratio = |a: i64, b: u64| Rational::from_parts(a.into(), b.into());
        let (mut exact, mut enclosed) = (ratio(1, 3), Interval::from(&ratio(1, 3)));
        for k in 1..60 {
            let (factor, term) = (ratio(-7 * k - 1, 11), ratio(k, 13));
            enclosed = &(&enclosed * &Interval::from(&factor)) + &-&Interval::from(&term);
            exact = exact * factor - term;
            assert!(enclosed.lower() <= exact && exact <= enclosed.upper());
        }
        assert!(enclosed.upper() - enclosed.lower() < ratio(1, 1 << 40));
    }
}
