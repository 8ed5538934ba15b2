//! The reciprocal of a polynomial on the unit circle, by root squaring.
//!
//! `f(w) f(−w)` is a polynomial in `w²` whose roots are the squares of those of `f`. If none lies on
//! the unit circle, a few such steps leave nearly a single power `w^p`, and p is the number of roots
//! inside (Rouché). Undoing the steps gives the Laurent series of `1/f`, with a bound on its error.
//!
//! Root squaring is the method of Dandelin, Lobachevsky and Graeffe (1837).

use super::interval::Interval;
use crate::algebra::{Fraction, Rational};
use dashu_base::Abs;
use std::ops::RangeInclusive;

/// Separates roots that lie about `2^-40` from the circle.
const MAX_STEPS: usize = 48;

/// `f_k(w) c_k(w) = f_{k+1}(w²)` for each step, with `f_0 = scale * f`.
#[derive(Clone, Debug)]
pub(in crate::exact) struct Squaring {
    scale: Interval,
    cofactors: Vec<Vec<Interval>>,
    /// The number of roots inside the unit circle.
    pub inside: usize,
    /// The sum of the absolute coefficients of the last `f_k − w^inside`; under 1/2.
    remainder: Interval,
}

impl Squaring {
    /// Squares the roots until the remainder is under `2^-bits`. `None` if that is not reached.
    pub fn new(polynomial: &[Fraction], bits: usize) -> Option<Self> {
        let sizes: Option<Vec<Rational>> = polynomial.iter().map(|number| Some(number.approximate()?.abs())).collect();
        let scale = Rational::ONE / sizes?.into_iter().max().filter(|size| !size.is_zero())?;
        let factor = Fraction::from(scale.clone());
        let mut current: Vec<Interval> =
            polynomial.iter().map(|number| Interval::of(&(number * &factor))).collect::<Option<_>>()?;
        let mut cofactors = Vec::new();
        while cofactors.len() < MAX_STEPS {
            let mirrored: Vec<Interval> =
                current.iter().enumerate().map(|(k, a)| if k % 2 == 0 { a.clone() } else { -a }).collect();
            let pairs = |n: usize| {
                current
                    .iter()
                    .enumerate()
                    .filter_map(|(k, a)| Some((a, mirrored.get((2 * n).checked_sub(k)?)?)))
                    .collect::<Vec<_>>()
            };
            let squared: Vec<Interval> = (0..current.len()).map(|n| Interval::dot(pairs(n))).collect();
            let (inside, pivot) = squared.iter().enumerate().max_by_key(|(_, a)| a.size())?;
            let factor = pivot.rough_reciprocal()?;
            cofactors.push(mirrored.iter().map(|a| a * &factor).collect());
            current = squared.iter().map(|a| a * &factor).collect();
            let mut rest = current.clone();
            rest[inside] = &rest[inside] + &-&Interval::one();
            // The interval has lost all its digits.
            if rest[inside].size() > Interval::one().size() {
                return None;
            }
            let remainder = Interval::norm(&rest);
            if remainder.size() < Interval::half_power(bits.max(1)).size() {
                return Some(Self { scale: Interval::from(&scale), cofactors, inside, remainder });
            }
        }
        None
    }

    /// These coefficients of `1/((1 − w^stride) f)`, for a stride of 1 or 2; of `1/f` for a stride of 0.
    /// The first factor is expanded in rising powers, and `1/f` on the unit circle.
    pub fn summed_reciprocal(&self, stride: usize, powers: RangeInclusive<i64>) -> Vec<Interval> {
        self.level(0, stride, powers).iter().map(|value| value * &self.scale).collect()
    }

    /// The same for `f_step`, by `1/((1 − w) f_k) = (1 + w) c_k/((1 − w²) f_{k+1}(w²))`.
    fn level(&self, step: usize, stride: usize, powers: RangeInclusive<i64>) -> Vec<Interval> {
        let Some(cofactor) = self.cofactors.get(step) else {
            let value = |n: i64| {
                let first = -(self.inside as i64);
                if n == first || (n > first && stride > 0) { Interval::one() } else { Interval::default() }
            };
            return powers.map(|n| value(n).within_twice(&self.remainder)).collect();
        };
        let mut numerator = cofactor.clone();
        if stride == 1 {
            numerator.push(Interval::default());
            for (k, a) in cofactor.iter().enumerate() {
                numerator[k + 1] = &numerator[k + 1] + a;
            }
        }
        let first = (powers.start() - numerator.len() as i64).div_euclid(2);
        let coarse = self.level(step + 1, stride.min(1), first..=powers.end().div_euclid(2));
        let value = |n: i64| {
            let terms = (0i64..).zip(&numerator).filter(|(k, _)| (n - k) % 2 == 0);
            Interval::dot(terms.map(|(k, a)| (a, &coarse[((n - k) / 2 - first) as usize])))
        };
        powers.map(value).collect()
    }
}
