//! Sparse polynomials in several symbols, over the integers.

use super::budget::{give_up, spend};
use super::monomial::Monomial;
use super::number::{content, integer_dot, integer_power, integer_product, integer_quotient, product_work, words};
use super::{Point, Rational, Symbol};
use crate::support::SortedMap;
use dashu_int::IBig;
use std::cmp::Ordering;

/// More terms than this exhaust any budget, which bounds memory.
pub(super) const MAX_TERMS: usize = 200_000;

pub(super) type IntegerTerm = (Monomial, IBig);

/// Terms with distinct monomials, the largest first, none zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Polynomial {
    pub terms: Vec<IntegerTerm>,
}

impl Polynomial {
    pub fn term(monomial: Monomial, coefficient: IBig) -> Self {
        let terms = if coefficient.is_zero() { Vec::new() } else { vec![(monomial, coefficient)] };
        Self { terms }
    }

    pub fn constant(value: IBig) -> Self {
        Self::term(Monomial::ONE, value)
    }

    pub fn one() -> Self {
        Self::constant(IBig::ONE)
    }

    pub fn symbol(symbol: Symbol) -> Self {
        Self::term(Monomial::power(symbol, 1), IBig::ONE)
    }

    /// The sum of terms in any order.
    pub fn collect(mut terms: Vec<IntegerTerm>) -> Self {
        if !spend(4 + terms.len() * (2 + terms.len().max(1).ilog2() as usize)) {
            return Self::default();
        }
        terms.sort_by_key(|term| std::cmp::Reverse(term.0));
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        if terms.len() > MAX_TERMS {
            give_up();
        }
        Self { terms }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    #[inline]
    pub fn is_constant(&self) -> bool {
        self.terms.first().is_none_or(|term| term.0 == Monomial::ONE)
    }

    pub fn is_one(&self) -> bool {
        matches!(&self.terms[..], [(Monomial::ONE, coefficient)] if coefficient.is_one())
    }

    /// The coefficient of the largest monomial.
    pub fn leading(&self) -> IBig {
        self.terms.first().map_or(IBig::ZERO, |term| term.1.clone())
    }

    /// The length of the longest coefficient.
    pub fn words(&self) -> usize {
        self.terms.iter().map(|term| words(&term.1)).max().unwrap_or(1)
    }

    /// Each symbol to its highest power.
    pub fn degrees(&self) -> Monomial {
        self.terms.iter().fold(Monomial::ONE, |all, term| all.lcm(&term.0))
    }

    /// The largest monomial that divides every term.
    pub fn common_monomial(&self) -> Monomial {
        let monomials = self.terms.iter().map(|term| term.0);
        monomials.reduce(|a, b| a.gcd(&b)).unwrap_or_default()
    }

    pub fn degree(&self, symbol: Symbol) -> usize {
        self.terms.iter().map(|term| term.0.exponent(symbol)).max().unwrap_or(0)
    }

    pub fn symbols(&self) -> Vec<Symbol> {
        self.degrees().powers().map(|(symbol, _)| symbol).collect()
    }

    /// The content, and the rest: its coefficients are coprime and the leading one is positive.
    pub fn split_content(mut self) -> (IBig, Self) {
        let content = content(self.terms.iter().map(|term| &term.1));
        if !content.is_one() && spend(self.terms.len() * product_work(self.words(), words(&content))) {
            self.terms.iter_mut().for_each(|term| term.1 = integer_quotient(&term.1, &content));
        }
        (content, self)
    }

    pub fn primitive(self) -> Self {
        self.split_content().1
    }

    pub fn times_term(&self, monomial: &Monomial, factor: &IBig) -> Self {
        let work = 4 + self.terms.len() * product_work(self.words(), words(factor));
        if factor.is_zero() || !spend(work) {
            return Self::default();
        }
        if *monomial == Monomial::ONE && factor.is_one() {
            return self.clone();
        }
        let terms = self.terms.iter().map(|(m, c)| (m.times(monomial), integer_product(c, factor)));
        Self { terms: terms.collect() }
    }

    pub fn scaled(&self, factor: &IBig) -> Self {
        self.times_term(&Monomial::ONE, factor)
    }

    /// The quotient by a monomial that divides every term.
    pub fn over_monomial(&self, monomial: &Monomial) -> Self {
        let terms = self.terms.iter().filter_map(|(m, c)| Some((m.over(monomial)?, c.clone())));
        Self { terms: terms.collect() }
    }

    /// `a * self + b * other`.
    pub fn combine(&self, a: &IBig, other: &Self, b: &IBig) -> Self {
        self.merge(a, other, b, |monomial| *monomial, |monomial| *monomial)
    }

    /// The same, with the monomials of each side mapped in a way that keeps their order.
    pub fn merge(
        &self,
        a: &IBig,
        other: &Self,
        b: &IBig,
        own_monomial: impl Fn(&Monomial) -> Monomial,
        other_monomial: impl Fn(&Monomial) -> Monomial,
    ) -> Self {
        let count = self.terms.len() + other.terms.len();
        if count > MAX_TERMS {
            give_up();
        }
        let each = product_work(self.words().max(other.words()), words(a).max(words(b)));
        if !spend(4 + count * (1 + each)) {
            return Self::default();
        }
        let mut terms = Vec::with_capacity(count);
        let mut push = |monomial, coefficient: IBig| {
            if !coefficient.is_zero() {
                terms.push((monomial, coefficient));
            }
        };
        let (mut first, mut rest) = (&self.terms[..], &other.terms[..]);
        while let ([(m, x), later_first @ ..], [(n, y), later_rest @ ..]) = (first, rest) {
            let (m, n) = (own_monomial(m), other_monomial(n));
            let order = m.cmp(&n);
            match order {
                Ordering::Greater => push(m, integer_product(x, a)),
                Ordering::Less => push(n, integer_product(y, b)),
                Ordering::Equal => push(m, integer_dot([x, a], [y, b])),
            }
            (first, rest) =
                (if order.is_ge() { later_first } else { first }, if order.is_le() { later_rest } else { rest });
        }
        first.iter().for_each(|(m, x)| push(own_monomial(m), integer_product(x, a)));
        rest.iter().for_each(|(n, y)| push(other_monomial(n), integer_product(y, b)));
        Self { terms }
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.combine(&IBig::ONE, other, &IBig::ONE)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.combine(&IBig::ONE, other, &IBig::NEG_ONE)
    }

    pub fn derivative(&self, symbol: Symbol) -> Self {
        let unit = Monomial::power(symbol, 1);
        let derive = |(m, c): &IntegerTerm| Some((m.over(&unit)?, c * m.exponent(symbol)));
        Self { terms: self.terms.iter().filter_map(derive).collect() }
    }

    /// The coefficients of the powers of `symbol`, from the zeroth up; at least one.
    pub fn coefficients(&self, symbol: Symbol) -> Vec<Self> {
        let mut coefficients = vec![Self::default(); self.degree(symbol) + 1];
        spend(4 * coefficients.len() + 2 * self.terms.len());
        for (m, c) in &self.terms {
            coefficients[m.exponent(symbol)].terms.push((m.without(symbol), c.clone()));
        }
        coefficients
    }

    /// The coefficient of the highest power of `symbol`.
    pub fn leading_in(&self, symbol: Symbol) -> Self {
        self.coefficients(symbol).pop().unwrap_or_default()
    }

    /// The coefficients of the distinct monomials in `symbols`.
    pub fn coefficients_in_all(&self, symbols: &[Symbol]) -> Vec<Self> {
        spend(8 * self.terms.len());
        let mut groups: SortedMap<_, Self> = SortedMap::new();
        for (m, c) in &self.terms {
            let rest = symbols.iter().fold(*m, |rest, symbol| rest.without(*symbol));
            groups.entry(m.over(&rest)).or_default().terms.push((rest, c.clone()));
        }
        groups.into_values().collect()
    }

    /// The value at `symbol = top / bottom`, times `bottom` to the degree in `symbol`.
    pub fn compose(&self, symbol: Symbol, top: &Self, bottom: &Self) -> Self {
        let mut coefficients = self.coefficients(symbol);
        let mut sum = coefficients.pop().unwrap_or_default();
        let mut power = Self::one();
        for coefficient in coefficients.iter().rev() {
            power = power.times(bottom);
            sum = sum.times(top).plus(&coefficient.times(&power));
        }
        sum
    }

    /// The value at an integer value of `symbol`.
    pub fn at_integer(&self, symbol: Symbol, value: &IBig) -> Self {
        let horner = |sum: Self, next: Self| sum.combine(value, &next, &IBig::ONE);
        self.coefficients(symbol).into_iter().rev().reduce(horner).unwrap_or_default()
    }

    /// `None` if a symbol has no value.
    pub fn evaluate(&self, point: &Point) -> Option<Rational> {
        let mut values: Vec<IBig> = self.terms.iter().map(|term| term.1.clone()).collect();
        let mut denominator = IBig::ONE;
        for (symbol, degree) in self.degrees().powers() {
            let value = point.get(&symbol)?;
            let bottom = IBig::from(value.denominator().clone());
            let power = |k| integer_power(value.numerator(), k) * integer_power(&bottom, degree - k);
            let mut powers = vec![None; degree + 1];
            for (value, (monomial, _)) in values.iter_mut().zip(&self.terms) {
                let k = monomial.exponent(symbol);
                let power = powers[k].get_or_insert_with(|| power(k));
                if spend(product_work(words(value), words(power))) {
                    *value *= &*power;
                }
            }
            denominator *= integer_power(&bottom, degree);
        }
        Some(Rational::from_parts_signed(values.into_iter().sum(), denominator))
    }
}
