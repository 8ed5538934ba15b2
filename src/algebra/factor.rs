//! Factors of polynomials in several symbols.

use super::budget::{attempt, exhausted};
use super::polynomial::Polynomial;
use super::primitive::Primitive;
use super::univariate::Univariate;
use super::{Fraction, Symbol};
use crate::support::{Arrange, SortedMap};
use std::cmp::Reverse;

/// The work allowed for each attempt to split a polynomial.
const WORK: u64 = 3_000_000;
const WORK_WITH_ROOTS: u64 = 10_000_000;

impl Polynomial {
    /// The primitive factors with their multiplicities, simplest first.
    /// They are irreducible, unless splitting one took too much work.
    pub fn factors(&self) -> Vec<(Self, usize)> {
        if self.is_constant() {
            return Vec::new();
        }
        let monomial = self.common_monomial();
        let powers = monomial.powers().map(|(symbol, power)| (Self::symbol(symbol), power));
        let mut factors: SortedMap<_, _> = powers.collect();
        let mut open = vec![self.over_monomial(&monomial).primitive()];
        while let Some(next) = open.pop().filter(|_| !exhausted()) {
            if let Some(parts) = attempt(WORK, || split(&next)).flatten() {
                open.extend(parts);
            } else if !next.is_constant() {
                *factors.entry(next).or_default() += 1;
            }
        }
        let mut factors: Vec<_> = factors.into_iter().collect();
        factors.arrange_by_key(|(factor, _)| {
            let degrees = factor.degrees();
            (factor.terms.len() > 1, degrees.degree(), Reverse(degrees), factor.height())
        });
        factors
    }
}

/// Proper factors of a primitive polynomial that no symbol divides.
fn split(polynomial: &Polynomial) -> Option<Vec<Polynomial>> {
    let symbols = polynomial.symbols();
    let main = *symbols.iter().min_by_key(|symbol| polynomial.degree(**symbol))?;
    let with_cofactor = |factor| Some(vec![polynomial.over(&factor), factor]);
    let mut contents = symbols.iter().map(|symbol| polynomial.content_in(*symbol));
    if let Some(content) = contents.find(|content| !content.is_constant()) {
        return with_cofactor(content);
    }
    if polynomial.degree(main) == 1 {
        return None;
    }
    let repeated = polynomial.gcd(&polynomial.derivative(main));
    if !repeated.is_constant() {
        return with_cofactor(repeated);
    }
    if symbols.len() > 1 {
        return with_cofactor(factor_from_values(polynomial, main)?);
    }
    let factors = Univariate::new(polynomial, main).irreducible_factors()?;
    (factors.len() > 1).then(|| factors.iter().map(|factor| factor.polynomial(main)).collect())
}

/// Gives all symbols but `main` large integer values, factors, and reads a factor's digits as its
/// coefficients. Scaling it to the whole's leading coefficient restores a content that was lost.
fn factor_from_values(polynomial: &Polynomial, main: Symbol) -> Option<Polynomial> {
    let mut values = polynomial.clone();
    let mut bases = Vec::new();
    for symbol in polynomial.symbols().into_iter().filter(|symbol| *symbol != main) {
        let base = (values.height() << (8 + polynomial.degree(symbol))) + 37;
        values = values.at_integer(symbol, &base);
        bases.push((symbol, base));
    }
    let factors = Univariate::new(&values.clone().primitive(), main).irreducible_factors()?;
    factors.iter().filter(|_| factors.len() > 1).find_map(|factor| {
        let scaled = factor.polynomial(main).scaled(&(values.leading() / factor.leading()));
        let whole = bases.iter().rev().fold(scaled, |p, (symbol, base)| p.digits(*symbol, base));
        let candidate = whole.over(&whole.content_in(main)).primitive();
        polynomial.divide(&candidate).map(|_| candidate)
    })
}

impl Fraction {
    /// A number and the polynomials, with their powers, whose product this is.
    /// A factor with rational coefficients is not split by bringing in roots.
    pub fn factors(&self) -> (Self, Vec<(Self, i32)>) {
        let (number, parts) = self.parts();
        let mut factors = Vec::new();
        for (part, sign) in parts.iter().zip([1, -1]) {
            factors.extend(part.polynomial_factors().into_iter().map(|(factor, power)| (factor, sign * power as i32)));
        }
        if self.quotient().is_some() {
            return (number, factors);
        }
        // With roots, a product of normal polynomials may have a content: the leading terms tell.
        let leading = |(factor, power): &(Self, i32)| factor.leading().pow(-power).unwrap_or_default();
        let whole = (number * parts[0].leading()).over(&parts[1].leading());
        (factors.iter().map(leading).fold(whole, |number, inverse| number * inverse), factors)
    }

    /// The normal factors of a normal polynomial, with their multiplicities.
    pub(super) fn polynomial_factors(&self) -> Vec<(Self, usize)> {
        let rational = |polynomial: &Polynomial| -> Vec<(Self, usize)> {
            polynomial.factors().into_iter().map(|(factor, power)| (Primitive::new(factor).into(), power)).collect()
        };
        if let Some(quotient) = self.quotient() {
            return rational(quotient.top());
        }
        let content = self.components().fold(Polynomial::default(), |gcd, (_, part)| gcd.gcd(part.top()));
        let mut factors = rational(&content);
        let rest = self.over(&Self::polynomial(content));
        factors.extend(attempt(WORK_WITH_ROOTS, || split_by_norm(&rest)).unwrap_or_else(|| vec![(rest, 1)]));
        factors
    }
}

/// Each factor of a polynomial with roots divides a rational factor of its norm (Trager).
fn split_by_norm(polynomial: &Fraction) -> Vec<(Fraction, usize)> {
    let of_norm = polynomial.norm().factors();
    if let [(_, 1)] = of_norm[..] {
        return vec![(polynomial.clone(), 1)];
    }
    let (mut rest, mut factors) = (polynomial.clone(), Vec::<(Fraction, usize)>::new());
    for (multiple, _) in of_norm {
        let mut factor = rest.gcd(&Fraction::polynomial(multiple));
        while !factor.is_number() && !exhausted() {
            rest = rest.over(&factor);
            match factors.last_mut() {
                Some((last, power)) if *last == factor => *power += 1,
                _ => factors.push((factor.clone(), 1)),
            }
            factor = rest.gcd(&factor);
        }
    }
    factors
}
