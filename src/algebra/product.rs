//! Products and exact quotients of polynomials.
//!
//! Where the monomials fill a fair part of the box that their degrees span, terms are gathered in
//! an array indexed by the exponents (Kronecker's substitution), and need no sorting.

use super::Symbol;
use super::budget::{exhausted, give_up, spend};
use super::monomial::Monomial;
use super::number::{product_work, words};
use super::polynomial::{MAX_TERMS, Polynomial};
use crate::support::SortedMap;
use dashu_base::DivRem;
use dashu_int::IBig;

/// Times a binomial, so many terms cost less as two merged copies than on a grid.
const FEW_TERMS: usize = 6;

/// Numbers the divisors of a monomial, in their order.
struct MonomialGrid {
    strides: Vec<(Symbol, usize)>,
    size: usize,
}

impl MonomialGrid {
    /// `None` if the grid is wasteful for so many products of terms.
    fn new(degrees: Monomial, products: usize) -> Option<Self> {
        let mut strides: Vec<_> = degrees.powers().collect();
        let mut size = 1usize;
        for (_, entry) in strides.iter_mut().rev() {
            let degree = std::mem::replace(entry, size);
            size = size.checked_mul(degree + 1)?;
        }
        (size <= (16 * products).min(4 * MAX_TERMS)).then_some(Self { strides, size })
    }

    fn index(&self, monomial: &Monomial) -> usize {
        self.strides.iter().map(|(symbol, stride)| monomial.exponent(*symbol) * stride).sum()
    }

    fn monomial(&self, mut index: usize) -> Monomial {
        self.strides.iter().fold(Monomial::ONE, |monomial, (symbol, stride)| {
            let exponent = index / stride;
            index %= stride;
            monomial.times(&Monomial::power(*symbol, exponent))
        })
    }

    fn place<'a>(&self, polynomial: &'a Polynomial) -> Vec<(usize, &'a IBig)> {
        polynomial.terms.iter().map(|(m, c)| (self.index(m), c)).collect()
    }

    /// `None` unless the coefficients are so small that no sum of products overflows an `i128`.
    fn place_small(&self, polynomial: &Polynomial) -> Option<Vec<(usize, i64)>> {
        let small = |c| i64::try_from(c).ok().filter(|c| c.unsigned_abs() < 1 << 52);
        polynomial.terms.iter().map(|(m, c)| Some((self.index(m), small(c)?))).collect()
    }

    fn gather<T: Default + PartialEq + Into<IBig>>(&self, sums: Vec<T>) -> Polynomial {
        let count = sums.iter().filter(|sum| **sum != T::default()).count();
        let sums = sums.into_iter().enumerate().rev().filter(|(_, sum)| *sum != T::default());
        let mut terms = Vec::with_capacity(count);
        terms.extend(sums.map(|(index, sum)| (self.monomial(index), sum.into())));
        spend(16 + 3 * terms.len() + self.size / 8);
        Polynomial { terms }
    }

    fn multiply(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        let products = a.terms.len() * b.terms.len();
        if let (Some(a), Some(b)) = (self.place_small(a), self.place_small(b)) {
            if !spend(products / 4) {
                return Polynomial::default();
            }
            let mut sums = vec![0i128; self.size];
            for (i, x) in a {
                b.iter().for_each(|(j, y)| sums[i + j] += i128::from(x) * i128::from(*y));
            }
            return self.gather(sums);
        }
        if !spend(products.saturating_mul(product_work(a.words(), b.words()))) {
            return Polynomial::default();
        }
        let mut sums = vec![IBig::ZERO; self.size];
        let b = self.place(b);
        for (i, x) in self.place(a) {
            b.iter().for_each(|(j, y)| sums[i + j] += x * *y);
        }
        self.gather(sums)
    }
}

impl Polynomial {
    pub fn times(&self, other: &Self) -> Self {
        match (&self.terms[..], &other.terms[..]) {
            ([], _) | (_, []) => return Self::default(),
            ([(m, c)], _) => return other.times_term(m, c),
            (_, [(m, c)]) => return self.times_term(m, c),
            _ => {}
        }
        let products = self.terms.len() * other.terms.len();
        let degrees = self.degrees().times(&other.degrees());
        if exhausted() {
            return Self::default();
        }
        let (short, long) = if self.terms.len() <= other.terms.len() { (self, other) } else { (other, self) };
        if let [(m, a), (n, b)] = &short.terms[..]
            && long.terms.len() <= FEW_TERMS
        {
            return long.merge(a, long, b, |monomial| monomial.times(m), |monomial| monomial.times(n));
        }
        if let Some(grid) = MonomialGrid::new(degrees, products) {
            return grid.multiply(self, other);
        }
        if products > 4 * MAX_TERMS {
            give_up();
        }
        let rows = self.terms.iter().flat_map(|(m, c)| other.times_term(m, c).terms);
        Self::collect(rows.collect())
    }

    pub fn pow(&self, exponent: usize) -> Self {
        if exponent <= 1 {
            return if exponent == 0 { Self::one() } else { self.clone() };
        }
        let half = self.pow(exponent / 2);
        let even = half.times(&half);
        if exponent % 2 == 1 { even.times(self) } else { even }
    }

    /// The quotient, if `divisor` leaves no remainder over the integers.
    pub fn divide(&self, divisor: &Self) -> Option<Self> {
        let ((top, leading), tail) = divisor.terms.split_first()?;
        if self.is_zero() || divisor.is_one() {
            return Some(self.clone());
        }
        let degrees = self.degrees();
        let room = degrees.over(&divisor.degrees())?;
        let length = divisor.words();
        let next_term = |monomial: Monomial, coefficient: IBig| {
            let monomial = monomial.over(top).filter(|m| room.over(m).is_some())?;
            let (quotient, remainder) = coefficient.div_rem(leading);
            let work = 4 + divisor.terms.len() * product_work(words(&quotient), length);
            (remainder.is_zero() && spend(work)).then_some((monomial, quotient))
        };
        let mut terms = Vec::new();
        if tail.is_empty() {
            for (m, c) in &self.terms {
                terms.push(next_term(*m, c.clone())?);
            }
        } else if let Some(grid) = MonomialGrid::new(degrees, self.terms.len()) {
            let mut rest = vec![IBig::ZERO; grid.size];
            grid.place(self).into_iter().for_each(|(i, c)| rest[i] = c.clone());
            let placed = grid.place(divisor);
            while let Some(coefficient) = rest.pop() {
                if !coefficient.is_zero() {
                    let (m, c) = next_term(grid.monomial(rest.len()), coefficient)?;
                    let i = grid.index(&m);
                    placed[1..].iter().for_each(|(j, y)| rest[i + j] -= &c * *y);
                    terms.push((m, c));
                }
            }
        } else {
            let mut rest: SortedMap<_, _> = self.terms.iter().cloned().collect();
            while let Some((monomial, coefficient)) = rest.pop_last() {
                if !coefficient.is_zero() {
                    let (m, c) = next_term(monomial, coefficient)?;
                    spend(12 * tail.len());
                    tail.iter().for_each(|(n, y)| *rest.entry(m.times(n)).or_default() -= &c * y);
                    terms.push((m, c));
                }
            }
        }
        Some(Self { terms })
    }
}
