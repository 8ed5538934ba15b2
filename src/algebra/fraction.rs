//! Rational functions of several symbols, in a canonical form.

use super::budget::{exhausted, give_up, spend};
use super::number::{integer_power, rational_words, rational_work};
use super::polynomial::Polynomial;
use super::{Point, Rational, Symbol};
use dashu_int::IBig;
use std::sync::{Arc, LazyLock};

/// A constant factor longer than this (about 40,000 digits) exhausts any budget.
const MAX_WORDS: usize = 2048;

static ONE: LazyLock<Polynomial> = LazyLock::new(Polynomial::one);

/// A rational function over the rationals. Equal functions are equal values.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Fraction {
    pub(super) scale: Rational,
    /// Coprime primitive polynomials, numerator first. `None` for a constant.
    pub(super) parts: Option<Arc<[Polynomial; 2]>>,
}

impl From<Rational> for Fraction {
    fn from(scale: Rational) -> Self {
        Self { scale, parts: None }
    }
}

impl Fraction {
    pub fn zero() -> Self {
        Rational::ZERO.into()
    }

    pub fn one() -> Self {
        Rational::ONE.into()
    }

    pub fn integer(value: i64) -> Self {
        Rational::from(value).into()
    }

    /// For denominators that the code fixes; `checked_div` is for those that may be zero.
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Rational::from_parts_signed(numerator.into(), denominator.into()).into()
    }

    pub fn symbol(symbol: Symbol) -> Self {
        Self::polynomial(Polynomial::symbol(symbol))
    }

    pub(super) fn polynomial(polynomial: Polynomial) -> Self {
        Self::coprime(Rational::ONE, polynomial, Polynomial::one())
    }

    /// `scale * top / bottom`, for polynomials with no common factor but integers.
    pub(super) fn coprime(scale: Rational, top: Polynomial, bottom: Polynomial) -> Self {
        let ((above, top), (below, bottom)) = (top.split_content(), bottom.split_content());
        if exhausted() || above.is_zero() || scale.is_zero() {
            return Self::zero();
        }
        let constant = top.is_constant() && bottom.is_constant();
        let fraction = Self { scale, parts: (!constant).then(|| Arc::new([top, bottom])) };
        if above == below {
            return fraction;
        }
        fraction.scaled(&Rational::from_parts_signed(above, below))
    }

    /// `scale * top / bottom`, for any `bottom` but zero.
    pub(super) fn reduced(scale: Rational, top: Polynomial, bottom: Polynomial) -> Self {
        let common = top.gcd(&bottom);
        if common.is_one() {
            return Self::coprime(scale, top, bottom);
        }
        Self::coprime(scale, top.over(&common), bottom.over(&common))
    }

    pub(super) fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() || !spend(rational_work(&self.scale, factor)) {
            return Self::zero();
        }
        let scale = match (self.scale.is_one(), factor.is_one()) {
            (true, _) => factor.clone(),
            (_, true) => self.scale.clone(),
            _ => &self.scale * factor,
        };
        if rational_words(&scale) > MAX_WORDS {
            give_up();
        }
        Self { scale, parts: self.parts.clone() }
    }

    pub(super) fn top(&self) -> &Polynomial {
        self.parts.as_ref().map_or_else(|| &*ONE, |parts| &parts[0])
    }

    pub(super) fn bottom(&self) -> &Polynomial {
        self.parts.as_ref().map_or_else(|| &*ONE, |parts| &parts[1])
    }

    /// Numerator and denominator with integer coefficients.
    pub(super) fn integer_parts(&self) -> (Polynomial, Polynomial) {
        let (above, below) = self.scale.clone().into_parts();
        (self.top().scaled(&above), self.bottom().scaled(&below.into()))
    }

    pub fn is_zero(&self) -> bool {
        self.scale.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.parts.is_none() && self.scale.is_one()
    }

    /// The value, if no symbol occurs.
    pub fn constant(&self) -> Option<Rational> {
        self.parts.is_none().then(|| self.scale.clone())
    }

    /// The symbols that occur, in order.
    pub fn symbols(&self) -> Vec<Symbol> {
        let degrees = self.top().degrees().lcm(&self.bottom().degrees());
        degrees.powers().map(|power| power.0).collect()
    }

    pub fn contains(&self, symbol: Symbol) -> bool {
        self.top().degree(symbol) > 0 || self.bottom().degree(symbol) > 0
    }

    /// The number of terms above and below, and of further words in the constant factor.
    pub fn size(&self) -> usize {
        self.top().terms.len() + self.bottom().terms.len() + rational_words(&self.scale) - 2
    }

    /// A polynomial with rational coefficients: the function times [`Self::denominator`].
    pub fn numerator(&self) -> Self {
        Self::coprime(self.scale.clone(), self.top().clone(), Polynomial::one())
    }

    /// A polynomial with coprime integer coefficients; 1 for any polynomial or constant.
    pub fn denominator(&self) -> Self {
        Self::polynomial(self.bottom().clone())
    }

    fn reciprocal(&self) -> Option<Self> {
        let swap = |parts: &Arc<[Polynomial; 2]>| Arc::new([parts[1].clone(), parts[0].clone()]);
        (!self.is_zero()).then(|| Self { scale: Rational::ONE / &self.scale, parts: self.parts.as_ref().map(swap) })
    }

    /// `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        Some(self * divisor.reciprocal()?)
    }

    /// `None` for a negative power of zero.
    pub fn pow(&self, exponent: i32) -> Option<Self> {
        let base = if exponent < 0 { self.reciprocal()? } else { self.clone() };
        let exponent = exponent.unsigned_abs() as usize;
        let (above, below) = base.scale.clone().into_parts();
        let power = |part: &Polynomial, factor: IBig| part.pow(exponent).scaled(&integer_power(&factor, exponent));
        let (top, bottom) = (power(base.top(), above), power(base.bottom(), below.into()));
        Some(Self::coprime(Rational::ONE, top, bottom))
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
    pub fn evaluate(&self, point: &Point) -> Option<Rational> {
        let Some(parts) = &self.parts else {
            return Some(self.scale.clone());
        };
        let (top, bottom) = (parts[0].evaluate(point)?, parts[1].evaluate(point)?);
        spend(3 * rational_work(&top, &bottom));
        (!bottom.is_zero()).then(|| &self.scale * top / bottom)
    }

    /// The coefficients of the powers of `symbol`, from the zeroth up; at least one.
    /// `None` if the denominator holds the symbol.
    pub fn coefficients(&self, symbol: Symbol) -> Option<Vec<Self>> {
        let over_bottom = |top| Self::reduced(self.scale.clone(), top, self.bottom().clone());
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
