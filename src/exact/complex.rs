//! Complex functions of real symbols.

use crate::algebra::{Fraction, Symbol, exhausted};

/// A real and an imaginary part.
#[derive(Clone, Debug, Default)]
pub(super) struct Complex(pub Fraction, pub Fraction);

impl From<Fraction> for Complex {
    fn from(real: Fraction) -> Self {
        Self(real, Fraction::zero())
    }
}

impl Complex {
    pub fn integer(real: i64, imaginary: i64) -> Self {
        Self(Fraction::integer(real), Fraction::integer(imaginary))
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self(&self.0 + &other.0, &self.1 + &other.1)
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self(&self.0 - &other.0, &self.1 - &other.1)
    }

    pub fn times(&self, other: &Self) -> Self {
        Self(&self.0 * &other.0 - &self.1 * &other.1, &self.0 * &other.1 + &self.1 * &other.0)
    }

    pub fn scaled(&self, factor: &Fraction) -> Self {
        Self(&self.0 * factor, &self.1 * factor)
    }

    pub fn conjugate(&self) -> Self {
        Self(self.0.clone(), -&self.1)
    }

    pub fn squared_modulus(&self) -> Fraction {
        &self.0 * &self.0 + &self.1 * &self.1
    }

    /// Zero for zero.
    pub fn reciprocal(&self) -> Self {
        self.conjugate().scaled(&self.squared_modulus().pow(-1).unwrap_or_default())
    }

    /// The powers from the zeroth to the `highest`.
    pub fn powers(&self, highest: usize) -> Vec<Self> {
        std::iter::successors(Some(Self::integer(1, 0)), |power| Some(power.times(self))).take(highest + 1).collect()
    }

    /// The coefficients of a polynomial in `symbol`, from the zeroth power up.
    pub fn coefficients(&self, symbol: Symbol) -> Vec<Self> {
        let [real, imaginary] = [&self.0, &self.1].map(|part| part.coefficients(symbol).unwrap_or_default());
        let part = |parts: &[Fraction], k: usize| parts.get(k).cloned().unwrap_or_default();
        (0..real.len().max(imaginary.len())).map(|k| Self(part(&real, k), part(&imaginary, k))).collect()
    }

    /// The value of a polynomial at `symbol = top / bottom`, times `bottom` to its degree.
    pub fn compose(&self, symbol: Symbol, top: &Self, bottom: &Self) -> Self {
        let mut coefficients = self.coefficients(symbol);
        let (mut sum, mut power) = (coefficients.pop().unwrap_or_default(), Self::integer(1, 0));
        for coefficient in coefficients.iter().rev().take_while(|_| !exhausted()) {
            power = power.times(bottom);
            sum = sum.times(top).plus(&coefficient.times(&power));
        }
        sum
    }
}
