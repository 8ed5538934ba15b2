//! The sign of a polynomial on the half-line `t > 0`, for each value of a parameter.
//!
//! The positive roots in `t` keep their number and order until one leaves through 0 or infinity,
//! or two meet. So between the roots of the last coefficient, the first one and the discriminant,
//! one value of the parameter stands for all (the cylindrical decomposition of Collins, 1975).

use super::algebraic::merge;
use super::budget::exhausted;
use super::resultant::discriminant;
use super::{Fraction, Point, Rational, RealAlgebraic, Sign, Symbol};
use std::cmp::Ordering;

/// A simple rational strictly between two numbers, the lower one first. A missing end is infinite.
pub(crate) fn between(lower: Option<&RealAlgebraic>, upper: Option<&RealAlgebraic>) -> Rational {
    let (mut a, mut b) = match (lower, upper) {
        (Some(a), Some(b)) => (a.clone(), b.clone()),
        (Some(a), None) => return (a.upper.floor() + 1u8).into(),
        (None, Some(b)) => return (b.lower.ceil() - 1u8).into(),
        (None, None) => return Rational::ZERO,
    };
    while a.upper >= b.lower && !exhausted() {
        (a, b) = (a.refined(8), b.refined(8));
    }
    // `simplest_in` counts zero as positive, so it must not be the upper end.
    if b.lower.is_zero() {
        return -Rational::simplest_in(b.lower, -a.upper);
    }
    Rational::simplest_in(a.upper, b.lower)
}

/// A rational in each of the open intervals into which positive `cuts` divide the half-line.
fn samples(cuts: &[RealAlgebraic]) -> Vec<Rational> {
    let zero = Rational::ZERO.into();
    let lower_ends = std::iter::once(&zero).chain(cuts).enumerate();
    lower_ends.map(|(k, lower)| between(Some(lower), cuts.get(k))).collect()
}

/// A polynomial in a variable `t > 0` and a parameter.
#[derive(Clone, Debug)]
pub(crate) struct Family {
    polynomial: Fraction,
    variable: Symbol,
    parameter: Symbol,
}

impl Family {
    /// From a polynomial that holds no third symbol.
    pub fn new(polynomial: &Fraction, variable: Symbol, parameter: Symbol) -> Self {
        Self { polynomial: polynomial.numerator().split_content().1, variable, parameter }
    }

    /// The positive values of the parameter at which the pattern of signs may change, ascending.
    pub fn critical_values(&self) -> Vec<RealAlgebraic> {
        let mut coefficients = self.polynomial.powers_of(self.variable);
        coefficients.retain(|coefficient| !coefficient.is_zero());
        let mut values = Vec::new();
        for end in [coefficients.first(), coefficients.last()].into_iter().flatten() {
            let roots = RealAlgebraic::roots(end, self.parameter);
            merge(&mut values, roots.into_iter().filter(|root| *root > Rational::ZERO));
        }
        let discriminant = discriminant(&self.polynomial, self.variable, self.parameter);
        merge(&mut values, RealAlgebraic::positive_zeros(&discriminant, self.parameter));
        values
    }

    /// The distinct positive `cuts`, ascending, and a rational in each interval that they leave:
    /// one before each cut, and one after the last.
    pub fn cells(cuts: impl IntoIterator<Item = RealAlgebraic>) -> (Vec<RealAlgebraic>, Vec<Rational>) {
        let mut values = Vec::new();
        merge(&mut values, cuts.into_iter().filter(|cut| *cut > Rational::ZERO));
        let samples = samples(&values);
        (values, samples)
    }

    fn member(&self, value: &Rational) -> Fraction {
        self.polynomial.substitute(self.parameter, &value.clone().into()).unwrap_or_default()
    }

    /// The positive roots in `t` at a value of the parameter.
    pub fn roots(&self, value: &Rational) -> Vec<RealAlgebraic> {
        RealAlgebraic::positive_zeros(&self.member(value), self.variable)
    }

    /// A `t` in each interval on which the polynomial is negative, at a value of the parameter.
    pub fn negative_points(&self, value: &Rational) -> Vec<Rational> {
        let member = self.member(value);
        let mut points = samples(&RealAlgebraic::positive_zeros(&member, self.variable));
        points.retain(|t| member.sign_at(&Point::from([(self.variable, t.clone())])) == Some(Ordering::Less));
        points
    }

    /// Whether the polynomial is negative for some `t > 0`.
    pub fn is_somewhere_negative(&self, value: &RealAlgebraic) -> bool {
        // A negative point of a nearby member mostly serves, and costs far less than Sturm chains.
        for steps in [0, 32] {
            let near = value.refined(steps);
            let points = self.negative_points(&near.middle());
            if near.rational().is_some() {
                return !points.is_empty();
            }
            let sign = |t| value.sign_of(&self.polynomial.substitute(self.variable, &t)?, self.parameter);
            if points.into_iter().any(|t| sign(Fraction::from(t)) == Some(Ordering::Less)) {
                return true;
            }
        }
        matches!(self.sign(value), Sign::Negative | Sign::NonPositive | Sign::Unknown)
    }

    /// The exact sign on `t > 0` at a value of the parameter: `Unknown` means both signs.
    pub fn sign(&self, value: &RealAlgebraic) -> Sign {
        let field = Sturm { value, parameter: self.parameter };
        let mut polynomial = field.normalize(self.polynomial.powers_of(self.variable));
        let Some(leading) = polynomial.last().map(|leading| field.sign(leading)) else {
            return Sign::Zero;
        };
        // A root of multiplicity m is a root of the first m repeated gcds with the derivative.
        let (mut counts, mut odd_roots) = (Vec::new(), 0);
        while polynomial.len() > 1 && !exhausted() {
            let (count, gcd) = field.count_roots(polynomial);
            odd_roots += if counts.len() % 2 == 0 { count } else { -count };
            counts.push(count);
            polynomial = if count == 0 { Vec::new() } else { gcd };
        }
        match (odd_roots, counts.first()) {
            (0, None | Some(0)) => leading.into(),
            (0, _) => Sign::from(leading).or(Sign::Zero),
            _ => Sign::Unknown,
        }
    }
}

/// Sturm chains for coefficients that are functions of the parameter, taken at one value of it.
/// Nothing is ever divided by a function that vanishes there.
struct Sturm<'a> {
    value: &'a RealAlgebraic,
    parameter: Symbol,
}

impl Sturm<'_> {
    fn sign(&self, function: &Fraction) -> Ordering {
        self.value.sign_of(function, self.parameter).unwrap_or(Ordering::Equal)
    }

    /// Drops leading terms that vanish, and divides by a positive number to make the first ±1.
    fn normalize(&self, mut polynomial: Vec<Fraction>) -> Vec<Fraction> {
        if let Some(value) = self.value.rational() {
            let point = Point::from([(self.parameter, value)]);
            polynomial.iter_mut().for_each(|c| *c = c.at(&point).unwrap_or_default());
        }
        while let Some(leading) = polynomial.last() {
            let size = leading * Fraction::integer(self.sign(leading) as i64);
            if let Some(inverse) = Fraction::one().checked_div(&size) {
                return polynomial.iter().map(|c| c * &inverse).collect();
            }
            polynomial.pop();
        }
        polynomial
    }

    /// The number of distinct positive roots, and the gcd with the derivative.
    fn count_roots(&self, polynomial: Vec<Fraction>) -> (i32, Vec<Fraction>) {
        let derivative = polynomial.iter().zip(0..).skip(1).map(|(c, k)| c * Fraction::integer(k));
        let mut next = self.normalize(derivative.collect());
        let (mut last, mut count) = (polynomial, 0);
        while let Some(leading) = next.last().filter(|_| !exhausted()) {
            let ([a, b], [c, d]) = (self.end_signs(&last), self.end_signs(&next));
            count += i32::from(a != c) - i32::from(b != d);
            while last.len() >= next.len() {
                let digit = last.pop().unwrap_or_default() * leading;
                let shift = last.len() + 1 - next.len();
                last[shift..].iter_mut().zip(&next).for_each(|(x, y)| *x -= &digit * y);
            }
            let remainder = self.normalize(last.into_iter().map(|c| -c).collect());
            last = std::mem::replace(&mut next, remainder);
        }
        (count, last)
    }

    /// The signs just above zero and towards infinity.
    fn end_signs(&self, polynomial: &[Fraction]) -> [Option<Ordering>; 2] {
        let lowest = polynomial.iter().map(|c| self.sign(c)).find(|sign| sign.is_ne());
        [lowest, polynomial.last().map(|c| self.sign(c))]
    }
}
