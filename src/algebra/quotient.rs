//! Quotients of integer polynomials, in a canonical form.

use super::budget::{exhausted, give_up, spend};
use super::monomial::Monomial;
use super::number::{integer_power, rational_work};
use super::polynomial::Polynomial;
use super::primitive::Primitive;
use super::scale::Scale;
use super::{Point, Rational, Symbol};

/// A constant factor longer than this (about 40,000 digits) exhausts any budget.
pub(super) const MAX_WORDS: usize = 2048;

/// A rational function over the rationals: `scale * top / bottom`. Equal functions are equal values.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Quotient {
    pub scale: Scale,
    /// These two have no common factor. Both are 1 for a constant, zero too.
    pub top: Primitive,
    pub bottom: Primitive,
}

impl From<Scale> for Quotient {
    fn from(scale: Scale) -> Self {
        Self { scale, top: Primitive::ONE, bottom: Primitive::ONE }
    }
}

impl From<Rational> for Quotient {
    fn from(scale: Rational) -> Self {
        Scale::from(scale).into()
    }
}

impl From<Primitive> for Quotient {
    fn from(top: Primitive) -> Self {
        Self { scale: Scale::ONE, top, bottom: Primitive::ONE }
    }
}

impl Quotient {
    pub const ZERO: Self = Self { scale: Scale::ZERO, top: Primitive::ONE, bottom: Primitive::ONE };

    /// For parts with no common factor.
    #[inline]
    pub fn new(scale: Scale, top: Primitive, bottom: Primitive) -> Self {
        if scale.is_zero() || exhausted() { Self::ZERO } else { Self { scale, top, bottom } }
    }

    pub fn polynomial(polynomial: Polynomial) -> Self {
        Self::multiple(Scale::ONE, polynomial)
    }

    /// `scale * polynomial`.
    pub fn multiple(scale: Scale, polynomial: Polynomial) -> Self {
        let (content, top) = polynomial.split_content();
        Self::new(scale, Primitive::new(top), Primitive::ONE).scaled(&content.into())
    }

    /// `scale * top / bottom`, for any `bottom` but zero.
    pub fn reduced(scale: Scale, top: Polynomial, bottom: Polynomial) -> Self {
        let ((above, top), (below, bottom)) = (top.split_content(), bottom.split_content());
        if exhausted() || above.is_zero() {
            return Self::ZERO;
        }
        let (top, bottom) = (Primitive::new(top), Primitive::new(bottom));
        let common = top.gcd(&bottom);
        Self::new(scale, top.over(&common), bottom.over(&common)).scaled(&Scale::of_integers(above, below))
    }

    pub fn scaled(&self, factor: &Scale) -> Self {
        if factor.is_one() && self.scale.words() <= MAX_WORDS && spend(1) {
            return self.clone();
        }
        if factor.is_zero() || self.is_zero() || !spend(self.scale.work_with(factor)) {
            return Self::ZERO;
        }
        let scale = self.scale.times(factor);
        if scale.words() > MAX_WORDS {
            give_up();
        }
        Self { scale, top: self.top.clone(), bottom: self.bottom.clone() }
    }

    #[inline]
    pub fn top(&self) -> &Polynomial {
        &self.top
    }

    #[inline]
    pub fn bottom(&self) -> &Polynomial {
        &self.bottom
    }

    /// Numerator and denominator with integer coefficients.
    pub fn integer_parts(&self) -> (Polynomial, Polynomial) {
        (self.top.scaled(&self.scale.numerator()), self.bottom.scaled(&self.scale.denominator()))
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.scale.is_zero()
    }

    #[inline]
    pub fn is_constant(&self) -> bool {
        self.top.is_one() && self.bottom.is_one()
    }

    /// Those of the numerator and the denominator that are not 1.
    fn proper_parts(&self) -> impl Iterator<Item = &Polynomial> {
        self.top.proper().into_iter().chain(self.bottom.proper())
    }

    /// Each symbol to its highest power, above or below.
    pub fn degrees(&self) -> Monomial {
        self.proper_parts().map(Polynomial::degrees).reduce(|a, b| a.lcm(&b)).unwrap_or_default()
    }

    /// Whether some monomial, above or below, passes a test.
    pub fn holds(&self, test: impl Fn(&Monomial) -> bool) -> bool {
        self.proper_parts().any(|part| part.terms.iter().any(|term| test(&term.0)))
    }

    pub fn contains(&self, symbol: Symbol) -> bool {
        self.holds(|monomial| monomial.exponent(symbol) > 0)
    }

    /// The number of terms above and below, and of further words in the constant factor.
    pub fn size(&self) -> usize {
        self.top.terms.len() + self.bottom.terms.len() + self.scale.words() - 2
    }

    /// `None` for zero.
    pub fn reciprocal(&self) -> Option<Self> {
        Some(Self { scale: self.scale.reciprocal()?, top: self.bottom.clone(), bottom: self.top.clone() })
    }

    pub fn negated(&self) -> Self {
        Self { scale: self.scale.negated(), ..self.clone() }
    }

    pub fn pow(&self, exponent: usize) -> Self {
        let [above, below] = [self.scale.numerator(), self.scale.denominator()].map(|n| integer_power(&n, exponent));
        let parts = Self::new(Scale::ONE, self.top.pow(exponent), self.bottom.pow(exponent));
        // What was past the budget is not worth a gcd.
        if exhausted() { parts } else { parts.scaled(&Scale::of_integers(above, below)) }
    }

    /// `None` if the denominator becomes zero.
    pub fn substitute(&self, symbol: Symbol, value: &Self) -> Option<Self> {
        if !self.contains(symbol) {
            return Some(self.clone());
        }
        let (above, below) = value.integer_parts();
        let degrees = [self.top().degree(symbol), self.bottom().degree(symbol)];
        let compose =
            |part: &Polynomial, lacking: usize| part.compose(symbol, &above, &below).times(&below.pow(lacking));
        let top = compose(self.top(), degrees[1].saturating_sub(degrees[0]));
        let bottom = compose(self.bottom(), degrees[0].saturating_sub(degrees[1]));
        (!bottom.is_zero()).then(|| Self::reduced(self.scale.clone(), top, bottom))
    }

    /// `None` on a pole, or if a symbol has no value.
    pub fn evaluate(&self, point: &Point) -> Option<Scale> {
        if self.is_constant() {
            return Some(self.scale.clone());
        }
        let value = |part: &Primitive| {
            part.proper().map_or(Some(Scale::ONE), |polynomial| Some(polynomial.evaluate(point)?.into()))
        };
        let (top, bottom) = (value(&self.top)?, value(&self.bottom)?);
        spend(3 * rational_work(top.words(), bottom.words()));
        Some(self.scale.times(&top).times(&bottom.reciprocal()?))
    }

    /// The coefficients of the powers of `symbol`, from the zeroth up; at least one.
    /// `None` if the denominator holds the symbol.
    pub fn coefficients(&self, symbol: Symbol) -> Option<Vec<Self>> {
        let over_bottom = |top| match self.bottom.proper() {
            None => Self::multiple(self.scale.clone(), top),
            Some(bottom) => Self::reduced(self.scale.clone(), top, bottom.clone()),
        };
        (self.bottom().degree(symbol) == 0)
            .then(|| self.top().coefficients(symbol).into_iter().map(over_bottom).collect())
    }

    /// The power of `symbol` that the function behaves like as the symbol tends to 0; 0 for zero.
    pub fn valuation(&self, symbol: Symbol) -> i32 {
        let lowest = |part: &Polynomial| part.common_monomial().exponent(symbol) as i32;
        lowest(self.top()) - lowest(self.bottom())
    }

    pub fn derivative(&self, symbol: Symbol) -> Self {
        let (top, bottom) = (self.top(), self.bottom());
        let above = top.derivative(symbol).times(bottom);
        let above = above.minus(&top.times(&bottom.derivative(symbol)));
        Self::reduced(self.scale.clone(), above, bottom.times(bottom))
    }
}
