//! Polynomials in one variable modulo a prime below 2³¹.

use super::budget::spend;
use dashu_int::IBig;

/// Coefficients from the constant up; the last is not zero.
pub(super) type Residues = Vec<u64>;

/// The integers modulo `P`.
pub(super) struct Field<const P: u64>;

pub(super) fn trimmed(mut a: Residues) -> Residues {
    while a.last() == Some(&0) {
        a.pop();
    }
    a
}

impl<const P: u64> Field<P> {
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
