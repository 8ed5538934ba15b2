//! Whether a polynomial's roots lie in the unit disc, by the recursion of Schur and Cohn.
//!
//! For `p = a₀ + … + aₙ zⁿ` let `p* = conj(aₙ) + … + conj(a₀) zⁿ`, whose roots are those of `p` mirrored in
//! the circle, and `p₁ = (conj(aₙ) p − a₀ p*)/z`. The roots of `p` lie in the closed disc if and only if
//!
//! - `|aₙ|² − |a₀|²`, which leads `p₁`, is positive, and those of `p₁` do; or
//! - `p₁` is zero, and those of `p′` do.
//!
//! With the first case alone this tests for the open disc. Divided by the leading coefficient of two
//! steps before, the leading coefficients are the leading minors `Δₖ` of a Hermitian matrix. It is
//! positive semidefinite if the roots lie in the closed disc, and `Δₙ = |aₙ|²ⁿ Π (1 − zᵢ conj(zⱼ))`.
//!
//! Sources: Schur (1917) and Cohn (1922). The two cases for the closed disc are those of Miller, *On the location of
//! zeros of certain classes of polynomials with applications to numerical analysis* (1971).

use super::complex::Complex;
use super::pencil::common_denominator;
use super::verdict::WaveGain;
use super::waves::{conjugate, squared_modulus};
use crate::algebra::{Fraction, Rational, exhausted};
use std::cmp::Ordering;

/// A real symbol that is negative only on a wave with a root outside the circle.
/// On a wave where all margins of a polynomial are positive, it has no such root.
pub(super) struct Margin {
    pub symbol: Fraction,
    /// A root can leave the disc only where one of the decisive margins is zero.
    pub is_decisive: bool,
}

/// The minors that are not zero for all waves, and the last two polynomials of the recursion.
/// The very last has no leading term, or is a constant.
fn minors(polynomial: &[Fraction]) -> (Vec<Fraction>, [Vec<Fraction>; 2]) {
    let (mut minors, mut before, mut last) = (Vec::<Fraction>::new(), Vec::new(), polynomial.to_vec());
    while last.len() > 1 && !exhausted() {
        let mirrored: Vec<_> = last.iter().rev().map(conjugate).collect();
        let divisor = minors.iter().nth_back(1);
        let reduce = |k: usize| {
            let term = &mirrored[0] * &last[k] - &last[0] * &mirrored[k];
            divisor.and_then(|divisor| term.checked_div(divisor)).unwrap_or(term)
        };
        let next: Vec<_> = (1..last.len()).map(reduce).collect();
        before = std::mem::replace(&mut last, next);
        match last.last().filter(|leading| !leading.is_zero()) {
            Some(leading) => minors.push(leading.clone()),
            None => break,
        }
    }
    (minors, [before, last])
}

pub(super) fn derivative(polynomial: &[Fraction]) -> Vec<Fraction> {
    polynomial.iter().zip(0..).skip(1).map(|(coefficient, k)| coefficient * Fraction::integer(k)).collect()
}

/// The margins of a polynomial whose coefficients are symbols of stencils. None of them is zero.
pub(super) fn margins(polynomial: &[Fraction]) -> Vec<Margin> {
    let (mut margins, mut polynomial) = (Vec::new(), polynomial.to_vec());
    while polynomial.len() > 1 && !exhausted() {
        let (mut found, [before, last]) = minors(&polynomial);
        let is_complete = found.len() + 1 == polynomial.len();
        polynomial = match last.iter().find(|coefficient| !coefficient.is_zero()) {
            _ if is_complete => Vec::new(),
            // In a semidefinite matrix, a zero on the diagonal has only zeros beside it.
            Some(beside) => {
                found.push(-squared_modulus(beside));
                Vec::new()
            }
            // `before` is the factor that `p` shares with `p*`: its roots must all lie on the circle.
            None => derivative(&primitive(&before)),
        };
        let count = found.len();
        margins.extend(found.into_iter().zip(1..).map(|(symbol, k)| Margin { symbol, is_decisive: k == count }));
    }
    margins
}

/// Without a factor common to the coefficients.
fn primitive(polynomial: &[Fraction]) -> Vec<Fraction> {
    let leading = polynomial.last().cloned().unwrap_or_default();
    let monic: Vec<_> = polynomial.iter().map(|c| c.checked_div(&leading).unwrap_or_default()).collect();
    let common = common_denominator(&monic);
    monic.iter().map(|coefficient| coefficient * &common).collect()
}

/// For roots in the closed disc: a real symbol that is zero where one lies on the circle, and else positive.
pub(super) fn distance_from_circle(polynomial: &[Fraction]) -> Fraction {
    minors(polynomial).0.into_iter().nth(polynomial.len().saturating_sub(2)).unwrap_or_default()
}

/// Whether a polynomial with numbers for coefficients has a root of modulus `radius` or more.
fn has_root_beyond(polynomial: &[Complex], radius: &Rational) -> bool {
    let scales = std::iter::successors(Some(Fraction::one()), |scale| Some(scale * Fraction::from(radius.clone())));
    let mut p: Vec<_> = polynomial.iter().zip(scales).map(|(coefficient, scale)| coefficient.scaled(&scale)).collect();
    while let [first, .., last] = &p[..] {
        let ratio = first.times(&last.conjugate().reciprocal());
        match (last.squared_modulus() - first.squared_modulus()).signum() {
            Some(Ordering::Greater) => {}
            sign => return sign.is_some(),
        }
        p = p.iter().zip(p.iter().rev()).skip(1).map(|(a, b)| a.minus(&ratio.times(&b.conjugate()))).collect();
    }
    false
}

/// The growth on one wave, from the characteristic polynomial of a matrix of this `order` there.
/// For a matrix, growth below `10^-places` is not looked for. `None` too if the step is singular.
pub(super) fn gain(polynomial: &[Complex], order: usize, places: usize) -> Option<WaveGain> {
    let leading = polynomial.get(order)?.squared_modulus();
    let squared = polynomial[0].squared_modulus().checked_div(&leading)?;
    if order == 1 {
        return ((&squared - Fraction::one()).signum()? == Ordering::Greater).then_some(WaveGain::Squared(squared));
    }
    let radius =
        |digit: u8, place: usize| Rational::ONE + Rational::from(digit) / Rational::from(10).pow(place as isize);
    let is_reached = |radius: &Rational| has_root_beyond(polynomial, radius);
    let mut depths = std::iter::successors(Some(4), |depth| Some(depth * 4)).take_while(|depth| *depth <= places);
    let depth = depths.find(|depth| is_reached(&radius(1, *depth)))?;
    let place = (0..depth).collect::<Vec<_>>().partition_point(|place| !is_reached(&radius(1, *place)));
    (1..=9).rev().map(|digit| radius(digit, place)).find(is_reached).map(WaveGain::AtLeast)
}
