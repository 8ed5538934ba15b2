//! What is read along one axis, and its Taylor coefficients.

use crate::algebra::Fraction;

/// The mean with the weight `xi^power` over an interval of space or time; a point value if the width is zero.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::exact) struct Window {
    pub centre: Fraction,
    pub width: Fraction,
    pub power: u32,
}

impl Window {
    pub fn point(centre: Fraction) -> Window {
        Window { centre, width: Fraction::zero(), power: 0 }
    }

    /// Its value on `x^n/n!`, which is the coefficient of the n-th derivative in its value on any function: the sum of
    /// `centre^(n-k)/(n-k)! * (width/2)^k/k! / (k+power+1)` over the k for which `k + power` is even.
    pub fn moment(&self, n: u32) -> Fraction {
        let (mut sum, mut spread) = (Fraction::zero(), Fraction::one());
        for k in 0..=i64::from(n) {
            if k > 0 {
                sum = sum * &self.centre * Fraction::ratio(1, i64::from(n) - k + 1);
                spread = spread * &self.width * Fraction::ratio(1, 2 * k);
            }
            if (k + i64::from(self.power)) % 2 == 0 {
                sum += &spread * Fraction::ratio(1, k + i64::from(self.power) + 1);
            }
        }
        sum
    }

    /// The window applied to a derivative of `exp(ξx)`, as terms `weight * ξ^exponent * exp(ξ*place)`; a mean by parts.
    pub fn exponentials(&self, derivative: u32) -> Vec<((Fraction, i64), Fraction)> {
        let (half, exponent) = (&self.width * Fraction::ratio(1, 2), i64::from(derivative));
        let Some(inverse) = Fraction::one().checked_div(&half) else {
            return vec![((self.centre.clone(), exponent), Fraction::one())];
        };
        let (mut terms, mut weight) = (Vec::new(), &inverse * Fraction::ratio(1, 2));
        for (left, exponent) in (0..=i64::from(self.power)).rev().zip((1..).map(|k| exponent - k)) {
            terms.push(((&self.centre + &half, exponent), weight.clone()));
            terms.push(((&self.centre - &half, exponent), if left % 2 == 0 { -&weight } else { weight.clone() }));
            weight = weight * &inverse * Fraction::integer(-left);
        }
        terms
    }
}
