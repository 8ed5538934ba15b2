//! Real algebraic numbers: exact roots, their order, and the signs of polynomials at them.

use super::budget::{exhausted, spend};
use super::number::{integer_power, rational_words, rational_work};
use super::polynomial::Polynomial;
use super::univariate::{Univariate, X};
use super::{Rational, Symbol};
use crate::support::Arrange;
use dashu_base::Abs;
use dashu_int::IBig;
use std::cmp::Ordering;
use std::sync::Arc;

/// A real root of an integer polynomial.
#[derive(Clone, Debug)]
pub(crate) struct RealAlgebraic {
    /// Square-free, with no other root from `lower` to `upper`.
    pub(super) polynomial: Arc<Univariate>,
    /// The number lies strictly between the ends, or equals both.
    pub(super) lower: Rational,
    pub(super) upper: Rational,
}

impl From<Rational> for RealAlgebraic {
    fn from(value: Rational) -> Self {
        Self { polynomial: Arc::new(Univariate::with_root(&value)), lower: value.clone(), upper: value }
    }
}

/// Adds numbers to an ascending list of distinct ones, keeping the simpler form of equal ones.
pub(super) fn merge(list: &mut Vec<RealAlgebraic>, numbers: impl IntoIterator<Item = RealAlgebraic>) {
    for number in numbers {
        match list.binary_search(&number) {
            Ok(k) if number.polynomial.degree() < list[k].polynomial.degree() => list[k] = number,
            Ok(_) => {}
            Err(k) => list.insert(k, number),
        }
    }
}

impl RealAlgebraic {
    /// The distinct real roots, ascending, of a polynomial in `symbol` alone.
    pub(super) fn real_roots(polynomial: &Polynomial, symbol: Symbol) -> Vec<Self> {
        let mut roots = Vec::new();
        for (factor, _) in polynomial.factors() {
            let factor = Univariate::new(&factor, symbol);
            let negative = Self::positive_roots(&factor.reflected());
            merge(&mut roots, negative.iter().map(Self::neg));
            merge(&mut roots, factor.sign_at(&Rational::ZERO).is_eq().then(|| Rational::ZERO.into()));
            merge(&mut roots, Self::positive_roots(&factor));
        }
        roots
    }

    /// The distinct positive roots, ascending. The polynomial is not factored.
    pub(super) fn positive_roots(polynomial: &Univariate) -> Vec<Self> {
        let whole = polynomial.polynomial(X);
        let mut simple = whole.over_monomial(&whole.common_monomial()).square_free(X);
        let dense = Univariate::new(&simple, X);
        if let [constant, slope] = &dense.0[..] {
            let root = Rational::from_parts_signed(-constant, slope.clone());
            return Vec::from_iter((root > Rational::ZERO).then(|| root.into()));
        }
        let mut intervals = dense.isolate_positive_roots();
        intervals.arrange();
        // A root that bisection hit is the end of other intervals, so it must go from their polynomial.
        for (root, _) in intervals.iter().filter(|(lower, upper)| lower == upper) {
            simple = simple.over(&Univariate::with_root(root).polynomial(X));
        }
        let polynomial = Arc::new(Univariate::new(&simple, X));
        let root = |(lower, upper): (Rational, Rational)| {
            if lower == upper {
                return lower.into();
            }
            Self { polynomial: polynomial.clone(), lower, upper }.refined(12)
        };
        intervals.into_iter().map(root).collect()
    }

    /// The value, if it is known to be rational.
    pub fn rational(&self) -> Option<Rational> {
        (self.lower == self.upper).then(|| self.lower.clone())
    }

    pub(super) fn middle(&self) -> Rational {
        (&self.lower + &self.upper) / Rational::from(2)
    }

    /// The same number, with its interval halved so many times.
    pub(super) fn refined(&self, steps: usize) -> Self {
        let mut number = self.clone();
        let below = self.polynomial.sign_at(&self.lower);
        for _ in 0..steps {
            if number.lower == number.upper
                || !spend(4 * rational_work(rational_words(&number.lower), rational_words(&number.upper)))
            {
                break;
            }
            let middle = number.middle();
            match self.polynomial.sign_at(&middle) {
                Ordering::Equal => return middle.into(),
                sign if sign == below => number.lower = middle,
                _ => number.upper = middle,
            }
        }
        number
    }

    /// The same number, with an interval below 2⁻⁶⁴ of its size.
    fn precise(&self) -> Self {
        let mut number = self.clone();
        let scale = Rational::from(IBig::ONE << 64);
        while (&number.upper - &number.lower) * &scale > number.lower.clone().abs() && !exhausted() {
            number = number.refined(16);
        }
        number
    }

    /// The number if it is rational, or else a rational that agrees with it to 19 digits.
    pub fn approximate(&self) -> Rational {
        self.precise().middle()
    }

    /// The same number as a root of the smallest polynomial that can be found.
    pub fn simplified(&self) -> Self {
        let number = self.precise();
        let guess = Rational::simplest_in(number.lower.clone(), number.upper.clone());
        if number == guess {
            return guess.into();
        }
        let factors = number.polynomial.polynomial(X).factors();
        let mut factors = factors.iter().map(|(factor, _)| Univariate::new(factor, X));
        match factors.find(|factor| number.is_root_of_factor(factor)) {
            Some(Univariate(linear)) if linear.len() == 2 => {
                Rational::from_parts_signed(-&linear[0], linear[1].clone()).into()
            }
            Some(factor) => Self { polynomial: Arc::new(factor), ..number },
            None => number,
        }
    }

    /// For a factor of the number's own polynomial, and an interval that is not a point.
    fn is_root_of_factor(&self, factor: &Univariate) -> bool {
        factor.sign_at(&self.lower) != factor.sign_at(&self.upper)
    }

    fn compare_rational(&self, value: &Rational) -> Ordering {
        if self.lower == self.upper {
            return self.lower.cmp(value);
        }
        if *value <= self.lower || *value >= self.upper {
            return self.middle().cmp(value);
        }
        match self.polynomial.sign_at(value) {
            Ordering::Equal => Ordering::Equal,
            sign if sign == self.polynomial.sign_at(&self.lower) => Ordering::Greater,
            _ => Ordering::Less,
        }
    }

    /// The sign of `polynomial` at the middle, if by the mean value theorem it has no other nearby.
    fn sign_nearby(&self, polynomial: &Univariate) -> Option<Ordering> {
        let middle = self.middle();
        let value = polynomial.scaled_value(&middle);
        let reach = self.lower.clone().abs().max(self.upper.clone().abs()).ceil();
        let slopes = polynomial.0.iter().enumerate().skip(1).map(|(k, c)| c.clone().abs() * k);
        let slope = Univariate(slopes.collect()).scaled_value(&reach.into());
        let scale = integer_power(&middle.denominator().clone().into(), polynomial.degree());
        let (width, per) = (&self.upper - &self.lower).into_parts();
        let sign = value.cmp(&IBig::ZERO);
        (width.is_zero() || value.abs() * per > slope * scale * width).then_some(sign)
    }

    pub(super) fn sign_of_polynomial(&self, polynomial: &Polynomial, symbol: Symbol) -> Ordering {
        let polynomial = Univariate::new(polynomial, symbol);
        let (mut number, mut steps) = (self.clone(), 16);
        loop {
            if let Some(sign) = number.sign_nearby(&polynomial) {
                return sign;
            }
            let vanishes = || number.is_root_of_factor(&polynomial.gcd(&number.polynomial));
            if exhausted() || steps == 64 && vanishes() {
                return Ordering::Equal;
            }
            number = number.refined(steps);
            steps *= 2;
        }
    }
}

impl Ord for RealAlgebraic {
    fn cmp(&self, other: &Self) -> Ordering {
        if let Some(value) = other.rational() {
            return self.compare_rational(&value);
        }
        if self.compare_rational(&other.lower).is_le() {
            return Ordering::Less;
        }
        if self.compare_rational(&other.upper).is_ge() {
            return Ordering::Greater;
        }
        // Within its interval, the other's polynomial changes sign at the other alone.
        match self.sign_of_polynomial(&other.polynomial.polynomial(X), X) {
            Ordering::Equal => Ordering::Equal,
            sign if sign == other.polynomial.sign_at(&other.lower) => Ordering::Less,
            _ => Ordering::Greater,
        }
    }
}

impl PartialOrd for RealAlgebraic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RealAlgebraic {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for RealAlgebraic {}

impl PartialEq<Rational> for RealAlgebraic {
    fn eq(&self, other: &Rational) -> bool {
        self.compare_rational(other).is_eq()
    }
}

impl PartialOrd<Rational> for RealAlgebraic {
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.compare_rational(other))
    }
}
