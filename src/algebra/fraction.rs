//! Rational functions of several symbols, whose coefficients may hold square roots.
//!
//! A function is kept as `Σ √d f_d`, over distinct square-free `d`, with quotients `f_d` of integer
//! polynomials: its components. Such roots are linearly independent over the rationals, so this
//! form is canonical. The components' denominators are rational, and so vanish at the poles of the
//! conjugates too: `1/(x + √2)` is `x/(x² - 2) - √2/(x² - 2)`. No method here shows such a false pole.

use super::budget::{exhausted, give_up, spend};
use super::monomial::Monomial;
use super::polynomial::Polynomial;
use super::primitive::Primitive;
use super::quotient::Quotient;
use super::scale::Scale;
use super::{Point, Rational, Symbol};
use crate::support::Arrange;
use dashu_int::UBig;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// More distinct roots than this in one function exhaust any budget. They are all the products of six.
const MAX_ROOTS: usize = 63;

static ONE: UBig = UBig::ONE;

/// A rational function, with sums of square roots as coefficients. Equal functions are equal values.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Fraction {
    /// The component of `√1`.
    pub(super) rational: Quotient,
    /// The other components with their radicands, ascending; none is zero. `None` if there is none.
    pub(super) surds: Option<Arc<Vec<(UBig, Quotient)>>>,
}

impl From<Quotient> for Fraction {
    fn from(rational: Quotient) -> Self {
        Self { rational, surds: None }
    }
}

impl From<Scale> for Fraction {
    fn from(value: Scale) -> Self {
        Quotient::from(value).into()
    }
}

impl From<Primitive> for Fraction {
    fn from(polynomial: Primitive) -> Self {
        Quotient::from(polynomial).into()
    }
}

impl From<Rational> for Fraction {
    fn from(value: Rational) -> Self {
        Quotient::from(value).into()
    }
}

impl Fraction {
    #[inline]
    pub fn zero() -> Self {
        Quotient::ZERO.into()
    }

    #[inline]
    pub fn one() -> Self {
        Scale::ONE.into()
    }

    #[inline]
    pub fn integer(value: i64) -> Self {
        Scale::integer(value).into()
    }

    /// For denominators that the code fixes; `checked_div` is for those that may be zero.
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Scale::ratio(numerator, denominator).into()
    }

    pub fn symbol(symbol: Symbol) -> Self {
        Primitive::new(Polynomial::symbol(symbol)).into()
    }

    pub(super) fn polynomial(polynomial: Polynomial) -> Self {
        Quotient::polynomial(polynomial).into()
    }

    /// From components with distinct square-free radicands, in any order.
    pub(super) fn from_components(components: impl IntoIterator<Item = (UBig, Quotient)>) -> Self {
        let mut surds: Vec<_> = components.into_iter().filter(|(_, part)| !part.is_zero()).collect();
        if surds.len() > MAX_ROOTS + 1 {
            give_up();
        }
        if !spend(8 * surds.len()) {
            return Self::zero();
        }
        surds.arrange_by(|a, b| a.0.cmp(&b.0));
        let has_rational = surds.first().is_some_and(|first| first.0.is_one());
        let rational = if has_rational { surds.remove(0).1 } else { Quotient::ZERO };
        Self { rational, surds: (!surds.is_empty()).then(|| Arc::new(surds)) }
    }

    /// The components that are not zero, with their radicands, ascending.
    pub(super) fn components(&self) -> impl Iterator<Item = (&UBig, &Quotient)> {
        let surds = self.surds.iter().flat_map(|surds| surds.iter()).map(|(radicand, part)| (radicand, part));
        (!self.rational.is_zero()).then_some((&ONE, &self.rational)).into_iter().chain(surds)
    }

    /// The function, if it holds no root.
    #[inline]
    pub(super) fn quotient(&self) -> Option<&Quotient> {
        self.surds.is_none().then_some(&self.rational)
    }

    /// Applies to each component an operation that takes zero to zero.
    pub(super) fn map(&self, operation: impl Fn(&Quotient) -> Quotient) -> Self {
        self.try_map(|part| Some(operation(part))).unwrap_or_default()
    }

    fn try_map(&self, operation: impl Fn(&Quotient) -> Option<Quotient>) -> Option<Self> {
        if let Some(quotient) = self.quotient() {
            return operation(quotient).map(Self::from);
        }
        let components = self.components().map(|(radicand, part)| Some((radicand.clone(), operation(part)?)));
        components.collect::<Option<Vec<_>>>().map(Self::from_components)
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.surds.is_none() && self.rational.is_zero()
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        self.surds.is_none() && self.rational.is_constant() && self.rational.scale.is_one()
    }

    /// Whether no symbol occurs. Square roots may.
    #[inline]
    pub fn is_number(&self) -> bool {
        self.rational.is_constant() && (self.surds.is_none() || self.components().all(|(_, part)| part.is_constant()))
    }

    /// The value, if it is a rational number.
    pub fn constant(&self) -> Option<Rational> {
        self.scale().map(|scale| scale.rational().into_owned())
    }

    fn scale(&self) -> Option<&Scale> {
        self.quotient().filter(|quotient| quotient.is_constant()).map(|quotient| &quotient.scale)
    }

    /// For a rational number, its denominator.
    pub fn constant_denominator(&self) -> Self {
        Scale::from(self.rational.scale.denominator().into_owned()).into()
    }

    /// The value, if it is a whole number in this range.
    pub fn whole_in(&self, range: RangeInclusive<i32>) -> Option<i32> {
        let [above, below] = self.scale()?.small()?;
        i32::try_from(above).ok().filter(|whole| below == 1 && range.contains(whole))
    }

    /// The symbols that occur, in order.
    pub fn symbols(&self) -> Vec<Symbol> {
        if self.is_number() {
            return Vec::new();
        }
        let degrees = self.components().fold(Monomial::ONE, |all, (_, part)| all.lcm(&part.degrees()));
        degrees.powers().map(|power| power.0).collect()
    }

    pub fn contains(&self, symbol: Symbol) -> bool {
        self.components().any(|(_, part)| part.contains(symbol))
    }

    /// Whether this symbol occurs, or a later one.
    pub fn contains_from(&self, first: Symbol) -> bool {
        !self.is_number() && self.components().any(|(_, part)| part.holds(|monomial| monomial.holds_from(first)))
    }

    /// The number of terms above and below, and of further words in the constant factors.
    pub fn size(&self) -> usize {
        self.components().map(|(_, part)| part.size()).sum::<usize>().max(1)
    }

    /// A polynomial: the function times [`Self::denominator`].
    pub fn numerator(&self) -> Self {
        let (number, [top, _]) = self.parts();
        top * number
    }

    /// A polynomial with no factor in common with the numerator, and a positive whole leading
    /// coefficient; 1 for any polynomial or number. It may hold roots, and vanishes at true poles only.
    pub fn denominator(&self) -> Self {
        match self.quotient() {
            Some(quotient) => quotient.bottom.clone().into(),
            None => self.parts().1[1].clone(),
        }
    }

    /// `None` if `divisor` is zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        Some(self * divisor.reciprocal()?)
    }

    /// `None` for a negative power of zero.
    pub fn pow(&self, exponent: i32) -> Option<Self> {
        let base = if exponent < 0 { self.reciprocal()? } else { self.clone() };
        let exponent = exponent.unsigned_abs();
        if let Some(quotient) = base.quotient() {
            return Some(quotient.pow(exponent as usize).into());
        }
        Some((0..u32::BITS - exponent.leading_zeros()).rev().fold(Self::one(), |power, bit| {
            let square = &power * &power;
            if exponent >> bit & 1 == 1 { square * &base } else { square }
        }))
    }

    /// `None` if the denominator becomes zero.
    pub fn substitute(&self, symbol: Symbol, value: &Self) -> Option<Self> {
        if !self.contains(symbol) {
            return Some(self.clone());
        }
        // A value without roots is a pole of all conjugates or of none.
        if let Some(value) = value.quotient() {
            return self.try_map(|part| part.substitute(symbol, value));
        }
        let horner = |polynomial: &Self| {
            let powers = polynomial.powers_of(symbol).into_iter().rev().take_while(|_| !exhausted());
            powers.fold(Self::zero(), |sum, next| sum * value + next)
        };
        let (top, bottom) = self.cleared();
        horner(&top).checked_div(&horner(&Self::polynomial(bottom))).or_else(|| {
            let (number, [top, bottom]) = self.parts();
            (horner(&top) * number).checked_div(&horner(&bottom))
        })
    }

    /// The number that the function is at a point. `None` on a pole, or if a symbol has no value.
    pub fn at(&self, point: &Point) -> Option<Self> {
        self.try_map(|part| part.evaluate(point).map(Quotient::from))
    }

    /// With these symbols at their values, and the others still symbols. `None` on a pole.
    pub fn partly_at(&self, point: &Point) -> Option<Self> {
        point.iter().try_fold(self.clone(), |so_far, (&symbol, value)| so_far.substitute(symbol, &value.clone().into()))
    }

    /// As [`Self::at`], but also `None` if the value is irrational.
    #[cfg(test)]
    pub fn evaluate(&self, point: &Point) -> Option<Rational> {
        self.at(point)?.constant()
    }

    /// The coefficients of the powers of `symbol`, from the zeroth up; at least one.
    /// `None` if the denominator holds the symbol.
    pub fn coefficients(&self, symbol: Symbol) -> Option<Vec<Self>> {
        if let Some(quotient) = self.quotient() {
            return Some(quotient.coefficients(symbol)?.into_iter().map(Self::from).collect());
        }
        let mut powers: Vec<Vec<(UBig, Quotient)>> = Vec::new();
        for (radicand, part) in self.components() {
            let by_power = part.coefficients(symbol)?;
            powers.resize(powers.len().max(by_power.len()), Vec::new());
            powers.iter_mut().zip(by_power).for_each(|(power, part)| power.push((radicand.clone(), part)));
        }
        Some(powers.into_iter().map(Self::from_components).collect())
    }

    /// The power of `symbol` that the function behaves like as the symbol tends to 0; 0 for zero.
    pub fn valuation(&self, symbol: Symbol) -> i32 {
        self.components().map(|(_, part)| part.valuation(symbol)).min().unwrap_or(0)
    }

    pub fn derivative(&self, symbol: Symbol) -> Self {
        self.map(|part| part.derivative(symbol))
    }
}
