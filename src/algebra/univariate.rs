//! Dense integer polynomials in one variable, and the isolation of their real roots.

use super::budget::{exhausted, spend};
use super::monomial::Monomial;
use super::number::{product_work, rational_words, words};
use super::polynomial::Polynomial;
use super::{Rational, Symbol};
use dashu_base::BitTest;
use dashu_int::IBig;
use std::cmp::Ordering;

/// The symbol that a [`Univariate`] takes when it is lent to the sparse algorithms.
pub(super) const X: Symbol = Symbol(0);

/// Coefficients from the constant up; the last is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Univariate(pub Vec<IBig>);

impl Univariate {
    /// From a polynomial that holds no other symbol.
    pub fn new(polynomial: &Polynomial, symbol: Symbol) -> Self {
        Self::trimmed(polynomial.coefficients(symbol).iter().map(Polynomial::leading).collect())
    }

    pub fn trimmed(mut coefficients: Vec<IBig>) -> Self {
        while coefficients.last().is_some_and(IBig::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    /// The primitive linear polynomial with this root.
    pub fn with_root(root: &Rational) -> Self {
        Self(vec![-root.numerator(), root.denominator().clone().into()])
    }

    pub fn polynomial(&self, symbol: Symbol) -> Polynomial {
        let terms = self.0.iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
        Polynomial { terms: terms.map(|(k, c)| (Monomial::power(symbol, k), c.clone())).collect() }
    }

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn leading(&self) -> IBig {
        self.0.last().cloned().unwrap_or(IBig::ONE)
    }

    pub fn words(&self) -> usize {
        self.0.iter().map(words).max().unwrap_or(1)
    }

    pub fn gcd(&self, other: &Self) -> Self {
        Self::new(&self.polynomial(X).gcd(&other.polynomial(X)), X)
    }

    /// `p(-x)`.
    pub fn reflected(&self) -> Self {
        let reflect = |(k, c): (usize, &IBig)| if k % 2 == 1 { -c } else { c.clone() };
        Self(self.0.iter().enumerate().map(reflect).collect())
    }

    /// `x^degree p(1/x)`.
    pub fn reversed(&self) -> Self {
        Self::trimmed(self.0.iter().rev().cloned().collect())
    }

    /// The value at `x`, times its denominator to the degree.
    pub fn scaled_value(&self, x: &Rational) -> IBig {
        let length = self.words() + self.degree() * rational_words(x) / 2;
        if !spend(self.0.len() * 2 * product_work(length, rational_words(x))) {
            return IBig::ZERO;
        }
        let (mut sum, mut power) = (IBig::ZERO, IBig::ONE);
        for coefficient in self.0.iter().rev() {
            sum = sum * x.numerator() + coefficient * &power;
            power *= x.denominator();
        }
        sum
    }

    pub fn sign_at(&self, x: &Rational) -> Ordering {
        self.scaled_value(x).cmp(&IBig::ZERO)
    }

    /// `p(x + 1)`.
    fn shifted(mut self) -> Self {
        let count = self.0.len();
        if spend(count * count * (8 + self.words()) / 12) {
            for start in 1..count {
                for k in (start..count).rev() {
                    let (low, high) = self.0.split_at_mut(k);
                    low[k - 1] += &high[0];
                }
            }
        }
        self
    }

    /// By Descartes' rule, at least the number of positive roots, and equal to it if 0 or 1.
    fn sign_changes(&self) -> usize {
        let signs: Vec<_> = self.0.iter().filter(|c| !c.is_zero()).map(IBig::sign).collect();
        signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
    }

    /// All roots are smaller in modulus than 2 to this power (Fujiwara, 1916).
    fn root_bits(&self) -> usize {
        let top = self.leading().bit_len();
        let bits = |(k, c): (usize, &IBig)| (c.bit_len() + 2).saturating_sub(top).div_ceil(k);
        1 + self.0.iter().rev().enumerate().skip(1).map(bits).max().unwrap_or(0)
    }

    /// For a square-free polynomial, an open interval round each positive root that holds no other
    /// root, or else the root itself as both ends. By the bisection of Collins and Akritas (1976).
    pub fn isolate_positive_roots(&self) -> Vec<(Rational, Rational)> {
        let bits = self.root_bits();
        let whole = Self(self.0.iter().enumerate().map(|(k, c)| c << (k * bits)).collect());
        // Each open polynomial has on (0, 1) the roots that `self` has on its interval.
        let mut open = vec![(whole, Rational::ZERO, Rational::from(IBig::ONE << bits))];
        let mut found = Vec::new();
        while let Some((polynomial, lower, upper)) = open.pop().filter(|_| !exhausted()) {
            match polynomial.reversed().shifted().sign_changes() {
                0 => {}
                1 => found.push((lower, upper)),
                _ => {
                    let middle = (&lower + &upper) / Rational::from(2);
                    let halve = |(k, c): (usize, &IBig)| c << (polynomial.degree() - k);
                    let left = Self(polynomial.0.iter().enumerate().map(halve).collect());
                    let right = left.clone().shifted();
                    if right.0[0].is_zero() {
                        found.push((middle.clone(), middle.clone()));
                    }
                    open.extend([(right, middle.clone(), upper), (left, lower, middle)]);
                }
            }
        }
        found
    }
}
