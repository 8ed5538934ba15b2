//! Factors of polynomials in several symbols.

use super::budget::{attempt, exhausted};
use super::polynomial::Polynomial;
use super::{Fraction, Rational};
use std::collections::BTreeMap;

/// The work allowed for each attempt to split a polynomial.
const WORK: u64 = 3_000_000;

impl Polynomial {
    /// The primitive factors with their multiplicities, simplest first.
    /// They are irreducible, unless splitting one took too much work.
    pub fn factors(&self) -> Vec<(Self, usize)> {
        let monomial = self.common_monomial();
        let powers = monomial.powers().map(|(symbol, power)| (Self::symbol(symbol), power));
        let mut factors: BTreeMap<_, _> = powers.collect();
        let mut open = vec![self.over_monomial(&monomial).primitive()];
        while let Some(next) = open.pop().filter(|_| !exhausted()) {
            if let Some(parts) = attempt(WORK, || split(&next)).flatten() {
                open.extend(parts);
            } else if !next.is_constant() {
                *factors.entry(next).or_default() += 1;
            }
        }
        let mut factors: Vec<_> = factors.into_iter().rev().collect();
        factors.sort_by_key(|(factor, _)| (factor.terms.len() > 1, factor.degrees().degree()));
        factors
    }
}

/// Two proper factors, from a content or a repeated factor.
fn split(polynomial: &Polynomial) -> Option<Vec<Polynomial>> {
    let symbols = polynomial.symbols();
    let contents = symbols.iter().map(|symbol| polynomial.content_in(*symbol));
    let repeated = symbols.iter().take(1).map(|s| polynomial.gcd(&polynomial.derivative(*s)));
    let factor = contents.chain(repeated).find(|factor| !factor.is_constant())?;
    Some(vec![polynomial.over(&factor), factor])
}

impl Fraction {
    /// A constant and the polynomials, with their powers, whose product this is.
    pub fn factors(&self) -> (Rational, Vec<(Self, i32)>) {
        let mut factors = Vec::new();
        for (part, sign) in [(self.top(), 1), (self.bottom(), -1)] {
            let signed = |(factor, power)| (Self::polynomial(factor), sign * power as i32);
            factors.extend(part.factors().into_iter().map(signed));
        }
        (self.scale.clone(), factors)
    }
}
