//! Polynomials in one variable modulo a prime below 2³¹.

use super::budget::spend;
use dashu_int::IBig;

/// Coefficients from the constant up; the last is not zero.
pub(super) type Residues = Vec<u64>;

/// The integers modulo `P`.
pub(super) struct PrimeField<const P: u64>;

#[inline]
pub(super) fn trimmed(mut a: Residues) -> Residues {
    while a.last() == Some(&0) {
        a.pop();
    }
    a
}

impl<const P: u64> PrimeField<P> {
    pub fn reduce(n: &IBig) -> u64 {
        (n % P as i64).rem_euclid(P as i64) as u64
    }

    pub fn power(mut base: u64, mut exponent: u64) -> u64 {
        let mut result = 1;
        while exponent > 0 {
            if exponent % 2 == 1 {
                result = result * base % P;
            }
            base = base * base % P;
            exponent /= 2;
        }
        result
    }

    pub fn inverse(a: u64) -> u64 {
        Self::power(a, P - 2)
    }

    pub fn monic(a: Residues) -> Residues {
        let inverse = Self::inverse(a.last().copied().unwrap_or(1));
        a.into_iter().map(|x| x * inverse % P).collect()
    }

    pub fn subtract(mut a: Residues, b: &[u64]) -> Residues {
        a.resize(a.len().max(b.len()), 0);
        a.iter_mut().zip(b).for_each(|(x, y)| *x = (*x + P - y) % P);
        trimmed(a)
    }

    pub fn multiply(a: &[u64], b: &[u64]) -> Residues {
        spend(4 + a.len() * b.len() / 5);
        let mut product = vec![0; a.len() + b.len()];
        for (shift, x) in a.iter().enumerate() {
            product[shift..].iter_mut().zip(b).for_each(|(sum, y)| *sum = (*sum + x * y) % P);
        }
        trimmed(product)
    }

    /// Quotient and remainder, for a divisor that is not zero.
    pub fn divide(mut a: Residues, divisor: &[u64]) -> (Residues, Residues) {
        let leading = divisor.last().copied().unwrap_or(1);
        let inverse = if leading == 1 { 1 } else { Self::inverse(leading) };
        let mut quotient = vec![0; (a.len() + 1).saturating_sub(divisor.len().max(1))];
        spend(4 + quotient.len() * divisor.len() / 5);
        for (shift, digit) in quotient.iter_mut().enumerate().rev() {
            *digit = a.pop().unwrap_or(0) * inverse % P;
            a[shift..].iter_mut().zip(divisor).for_each(|(x, y)| *x = (*x + (P - *digit) * y) % P);
        }
        (quotient, trimmed(a))
    }

    pub fn multiply_modulo(a: &[u64], b: &[u64], modulus: &[u64]) -> Residues {
        Self::divide(Self::multiply(a, b), modulus).1
    }

    pub fn power_modulo(base: &[u64], exponent: u64, modulus: &[u64]) -> Residues {
        (0..=exponent.ilog2()).rev().fold(vec![1], |power, bit| {
            let square = Self::multiply_modulo(&power, &power, modulus);
            if exponent >> bit & 1 == 1 { Self::multiply_modulo(&square, base, modulus) } else { square }
        })
    }

    /// The inverse of `a` modulo a polynomial that is coprime to it.
    pub fn inverse_modulo(a: Residues, modulus: &[u64]) -> Residues {
        let (mut older, mut newer) = ((modulus.to_vec(), Vec::new()), (a, vec![1]));
        while !newer.0.is_empty() {
            let (quotient, remainder) = Self::divide(older.0, &newer.0);
            let cofactor = Self::subtract(older.1, &Self::multiply(&quotient, &newer.1));
            older = std::mem::replace(&mut newer, (remainder, cofactor));
        }
        Self::divide(older.1, &older.0).0
    }

    /// A gcd, up to a constant factor.
    pub fn gcd(mut a: Residues, mut b: Residues) -> Residues {
        spend(4 + a.len() * b.len() / 2);
        while let Some(&leading) = b.last() {
            while a.len() >= b.len() {
                let (shift, top) = (a.len() - b.len(), P - a[a.len() - 1]);
                a[..shift].iter_mut().for_each(|x| *x = *x * leading % P);
                a[shift..].iter_mut().zip(&b).for_each(|(x, y)| *x = (*x * leading + top * y) % P);
                a = trimmed(a);
            }
            std::mem::swap(&mut a, &mut b);
        }
        a
    }
}
