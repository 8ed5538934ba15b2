//! Conjugates: `(a + b√p)(a - b√p) = a² - p b²` holds one root fewer. This gives norms and reciprocals.

use super::budget::exhausted;
use super::polynomial::Polynomial;
use super::quotient::Quotient;
use super::{Fraction, Rational, radicand};

impl Fraction {
    /// The function as `a + b * root`, where neither `a` nor `b` holds that root or a multiple of its
    /// radicand. `None` if it holds no root.
    pub(super) fn split_root(&self) -> Option<(Self, Self, Self)> {
        let generator = radicand::generator(self.components().map(|(radicand, _)| radicand))?;
        let (with, without): (Vec<_>, Vec<_>) =
            self.components().partition(|(radicand, _)| (*radicand % &generator).is_zero());
        let a = Self::from_components(without.into_iter().map(|(radicand, part)| (radicand.clone(), part.clone())));
        let b = Self::from_components(with.into_iter().map(|(radicand, part)| (radicand / &generator, part.clone())));
        Some((a, b, Self::from_components([(generator, Rational::ONE.into())])))
    }

    /// Multiplies by conjugates until no root is left, and passes each to `used`.
    fn rationalized(&self, mut used: impl FnMut(Self)) -> Quotient {
        let mut product = self.clone();
        while let Some((a, b, root)) = product.split_root().filter(|_| !exhausted()) {
            if a.is_zero() {
                product = b * (&root * &root);
                used(root);
            } else {
                product = &a * &a - &b * &b * (&root * &root);
                used(a - b * root);
            }
        }
        product.rational
    }

    /// For a polynomial, a multiple without roots that vanishes just where it or a conjugate does.
    /// It is primitive; 1 for a number, zero too.
    pub(super) fn norm(&self) -> Polynomial {
        self.rationalized(drop).top().clone()
    }

    /// `None` for zero.
    pub(super) fn reciprocal(&self) -> Option<Self> {
        if let Some(quotient) = self.quotient() {
            return quotient.reciprocal().map(Self::from);
        }
        let (top, bottom) = self.cleared();
        let mut conjugates = Self::one();
        let norm = top.rationalized(|conjugate| conjugates = &conjugates * conjugate);
        Some(conjugates * (Self::polynomial(bottom) * Self::from(norm.reciprocal()?)))
    }

    /// The function as a polynomial over a polynomial without roots, which is the least such.
    pub(super) fn cleared(&self) -> (Self, Polynomial) {
        if self.components().all(|(_, part)| part.bottom().is_one()) {
            return (self.clone(), Polynomial::one());
        }
        if let Some(quotient) = self.quotient() {
            return (Quotient::from(quotient.top.clone()).scaled(&quotient.scale).into(), quotient.bottom().clone());
        }
        let lacking = |all: &Polynomial, part: &Quotient| part.bottom().over(&all.gcd(part.bottom()));
        let common = self.components().fold(Polynomial::one(), |all, (_, part)| all.times(&lacking(&all, part)));
        let top = |part: &Quotient| part.top().times(&common.over(part.bottom()));
        (self.map(|part| Quotient::multiple(part.scale.clone(), top(part))), common)
    }
}
