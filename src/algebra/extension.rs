//! Fractions that are polynomials, over the rationals extended by square roots: terms, gcds, lowest terms.
//!
//! Such a polynomial is *normal* if its leading coefficient is a positive whole number, and the
//! multiples of all roots in all its coefficients are coprime whole numbers. Of a polynomial's
//! multiples by numbers, just one is normal.

use super::budget::{exhausted, spend};
use super::monomial::Monomial;
use super::number::{integer_gcd, product_work, words};
use super::polynomial::Polynomial;
use super::quotient::Quotient;
use super::scale::Scale;
use super::{Fraction, Point, Rational, Symbol};
use crate::support::{Arrange, SortedMap};
use dashu_int::{IBig, UBig};
use std::cmp::Ordering;

/// All but `parts` and `multiple_of` are for polynomials.
impl Fraction {
    pub(super) fn degree(&self, symbol: Symbol) -> usize {
        self.components().map(|(_, part)| part.top().degree(symbol)).max().unwrap_or(0)
    }

    /// The coefficients of the powers of `symbol`, from the zeroth up.
    pub(super) fn powers_of(&self, symbol: Symbol) -> Vec<Self> {
        self.coefficients(symbol).unwrap_or_default()
    }

    /// The monomials, the largest first, with the numbers that are their coefficients.
    pub(super) fn terms(&self) -> Vec<(Monomial, Self)> {
        if let Some(quotient) = self.quotient().filter(|quotient| !quotient.is_zero()) {
            let term =
                |(monomial, whole): &(Monomial, IBig)| (*monomial, quotient.scale.times(&whole.clone().into()).into());
            return quotient.top.terms.iter().map(term).collect();
        }
        let mut terms: SortedMap<Monomial, Vec<(UBig, Quotient)>> = SortedMap::new();
        for (radicand, part) in self.components() {
            for (monomial, coefficient) in &part.top().terms {
                terms
                    .entry(*monomial)
                    .or_default()
                    .push((radicand.clone(), part.scale.times(&coefficient.clone().into()).into()));
            }
        }
        terms.into_iter().rev().map(|(monomial, parts)| (monomial, Self::from_components(parts))).collect()
    }

    pub(super) fn term_signs(&self) -> Vec<(Monomial, Ordering)> {
        let Some(quotient) = self.quotient() else {
            let signed = |(monomial, number): (Monomial, Self)| Some((monomial, number.signum()?));
            return self.terms().into_iter().filter_map(signed).collect();
        };
        let is_positive = quotient.scale.signum().is_gt();
        let sign = |c: &IBig| if (*c > IBig::ZERO) == is_positive { Ordering::Greater } else { Ordering::Less };
        let terms = quotient.top().terms.iter().filter(|_| !quotient.is_zero());
        terms.map(|(monomial, coefficient)| (*monomial, sign(coefficient))).collect()
    }

    /// The value where every symbol is 1.
    pub(super) fn coefficient_sum(&self) -> Self {
        self.map(|part| part.scale.times(&part.top().terms.iter().map(|term| &term.1).sum::<IBig>().into()).into())
    }

    /// The coefficient of the largest monomial.
    pub(super) fn leading(&self) -> Self {
        let first = |part: &Quotient| part.top().terms.first().map(|term| term.0);
        let largest = self.components().filter_map(|(_, part)| first(part)).max();
        self.map(|part| {
            if first(part) == largest { part.scale.times(&part.top().leading().into()).into() } else { Quotient::ZERO }
        })
    }

    /// The value at `symbol = top / bottom`, times `bottom` to the degree in `symbol`.
    pub(super) fn compose(&self, symbol: Symbol, top: &Polynomial, bottom: &Polynomial) -> Self {
        let degree = self.degree(symbol);
        self.map(|part| {
            let composed = match (part.top().compose(symbol, top, bottom), degree - part.top().degree(symbol)) {
                (composed, 0) => composed,
                (composed, lacking) => composed.times(&bottom.pow(lacking)),
            };
            Quotient::multiple(part.scale.clone(), composed)
        })
    }

    /// The least positive rational that makes all multiples of roots in these polynomials whole; 1 if all are zero.
    pub(super) fn making_whole<'a>(polynomials: impl IntoIterator<Item = &'a Self>) -> Self {
        let (mut above, mut below) = (IBig::ZERO, IBig::ONE);
        for (_, Quotient { scale, .. }) in polynomials.into_iter().flat_map(Self::components) {
            if !above.is_one() {
                above = integer_gcd(&above, &scale.numerator());
            }
            let denominator = scale.denominator();
            if !denominator.is_one() && spend(product_work(words(&below), words(&denominator))) {
                let remainder = &below % &*denominator;
                if !remainder.is_zero() {
                    below *= &*denominator / integer_gcd(&remainder, &denominator);
                }
            }
        }
        if above.is_zero() { Self::one() } else { Scale::of_integers(below, above).into() }
    }

    /// A positive rational, and the rest, in which the multiples of the roots are coprime whole numbers.
    pub(super) fn split_content(&self) -> (Rational, Self) {
        let factor = Self::making_whole([self]);
        (Rational::ONE / &*factor.rational.scale.rational(), self * factor)
    }

    /// A number and a normal polynomial, whose product this is.
    fn split_number(&self) -> (Self, Self) {
        let leading = self.leading();
        let (content, normal) = self.over(&leading).split_content();
        (leading * Self::from(content), normal)
    }

    /// The quotient by a known factor.
    pub(super) fn over(&self, factor: &Self) -> Self {
        self.checked_div(factor).unwrap_or_default()
    }

    /// The normal gcd.
    pub(super) fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return (self + other).split_number().1;
        }
        if let (Some(a), Some(b)) = (self.quotient(), other.quotient()) {
            return Self::polynomial(a.top().gcd(b.top()));
        }
        let symbols = [self.symbols(), other.symbols()].concat();
        let main = symbols.iter().min_by_key(|symbol| self.degree(**symbol).min(other.degree(**symbol)));
        let Some(&main) = main.filter(|_| !self.is_number() && !other.is_number() && spend(self.size())) else {
            return Self::one();
        };
        let (a, b) = (self.powers_of(main), other.powers_of(main));
        let content = gcd_of_all(a.iter().chain(&b).collect());
        if a.len() == 1 || b.len() == 1 || have_coprime_images(&a, &b, &symbols) {
            return content;
        }
        // The monic gcd over the functions of the other symbols, cleared of its denominator.
        let monic = euclid(a, b).into_iter().rev().fold(Self::zero(), |sum, next| sum * Self::symbol(main) + next);
        (monic.numerator() * content).split_number().1
    }

    /// Any function in lowest terms: a number, and a normal numerator and denominator. Zero is `0 · 1/1`.
    pub(super) fn parts(&self) -> (Self, [Self; 2]) {
        if let Some(quotient) = self.quotient() {
            let parts = [quotient.top.clone().into(), quotient.bottom.clone().into()];
            return (quotient.scale.clone().into(), parts);
        }
        let ((mut top, common), mut bottom) = (self.cleared(), Self::one());
        for (factor, power) in common.factors() {
            // No rational factor cancels whole, and one that is linear in a symbol has no part that could.
            let is_linear = |symbol| factor.degree(symbol) == 1 && factor.content_in(symbol).is_constant();
            let is_whole = factor.symbols().into_iter().any(is_linear);
            let factor = Self::polynomial(factor);
            let mut shared = if is_whole { Self::one() } else { factor.clone() };
            for _ in 0..power {
                shared = top.gcd(&shared);
                top = top.over(&shared);
                bottom = bottom * factor.over(&shared);
            }
        }
        let ((above, top), (below, bottom)) = (top.split_number(), bottom.split_number());
        (above.over(&below), [top, bottom])
    }

    /// The sign of the number by which any function is a multiple of a normal polynomial, if it is one.
    pub(super) fn multiple_of(&self, normal: &Self) -> Option<Ordering> {
        let is_multiple = match (self.quotient(), normal.quotient()) {
            (Some(given), Some(normal)) => given.top == normal.top && given.bottom == normal.bottom,
            _ => self.components().all(|(_, part)| part.bottom().is_one()) && self.split_number().1 == *normal,
        };
        if is_multiple { self.leading().signum() } else { None }
    }
}

fn gcd_of_all(mut polynomials: Vec<&Fraction>) -> Fraction {
    polynomials.arrange_by_key(|polynomial| (!polynomial.is_number(), polynomial.surds.is_some(), polynomial.size()));
    let step = |gcd: Fraction, next| if gcd.is_one() { gcd } else { gcd.gcd(next) };
    polynomials.into_iter().fold(Fraction::zero(), step)
}

/// Whether fixed values for the symbols in the coefficients keep both degrees, and leave no common factor.
fn have_coprime_images(a: &[Fraction], b: &[Fraction], symbols: &[Symbol]) -> bool {
    if a.iter().chain(b).all(Fraction::is_number) {
        return false;
    }
    let point: Point = symbols.iter().map(|symbol| (*symbol, (7 * symbol.0 * symbol.0 + 13).into())).collect();
    let image = |polynomial: &[Fraction]| {
        let image: Vec<_> = polynomial.iter().map(|c| c.at(&point)).collect::<Option<_>>()?;
        image.last().is_some_and(|leading| !leading.is_zero()).then_some(image)
    };
    image(a).zip(image(b)).is_some_and(|(a, b)| euclid(a, b).len() == 1)
}

/// For coefficients from the constant up, the last of which is not zero. Zero has none.
pub(super) fn remainder(mut dividend: Vec<Fraction>, divisor: &[Fraction]) -> Vec<Fraction> {
    let Some((leading, lower)) = divisor.split_last() else {
        return dividend;
    };
    let inverse = Fraction::one().over(leading);
    while dividend.len() > lower.len() {
        let digit = dividend.pop().unwrap_or_default() * &inverse;
        let shift = dividend.len() - lower.len();
        dividend[shift..].iter_mut().zip(lower).for_each(|(x, y)| *x -= &digit * y);
    }
    while dividend.last().is_some_and(Fraction::is_zero) {
        dividend.pop();
    }
    dividend
}

/// The monic gcd.
fn euclid(mut a: Vec<Fraction>, mut b: Vec<Fraction>) -> Vec<Fraction> {
    if a.len() < b.len() {
        std::mem::swap(&mut a, &mut b);
    }
    while let Some(leading) = b.last().filter(|_| !exhausted()) {
        let inverse = Fraction::one().over(leading);
        let monic: Vec<_> = b.iter().map(|c| c * &inverse).collect();
        b = remainder(a, &monic);
        a = monic;
    }
    a
}
