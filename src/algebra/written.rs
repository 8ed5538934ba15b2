//! Polynomials and fractions written out, factored as a paper would.

use super::budget::attempt;
use super::monomial::Monomial;
use super::polynomial::Polynomial;
use super::quotient::Quotient;
use super::{Formula, Fraction, Names, Rational};
use crate::support::Arrange;
use dashu_base::Abs;
use dashu_int::{IBig, UBig};
use std::cmp::Ordering;

/// The work allowed for factoring a function with roots. Past it, each root is written with its multiple.
const WORK_WITH_ROOTS: u64 = 40_000_000;

/// A monomial, and a sum of whole multiples of roots.
type SurdTerm = (Monomial, Fraction);

impl Formula {
    pub fn rational(value: &Rational) -> Self {
        Self::number(&value.clone().into())
    }

    /// A fraction in which no symbol occurs.
    pub fn number(value: &Fraction) -> Self {
        value.formula(&Names::default())
    }
}

fn is_negative(number: &Fraction) -> bool {
    number.signum() == Some(Ordering::Less)
}

/// `multiple √radicand` times further factors.
fn surd_formula(radicand: &UBig, multiple: &IBig, factors: Vec<Formula>) -> Formula {
    let root = (!radicand.is_one()).then(|| Formula::root(radicand));
    Formula::product(multiple.clone().abs(), root.into_iter().chain(factors).collect())
        .negated_if(*multiple < IBig::ZERO)
}

/// The summands of a number, with a positive one first if there is one.
fn summands(number: &Fraction) -> Vec<Formula> {
    let mut parts: Vec<_> = number.components().collect();
    if let Some(first) = parts.iter().position(|(_, part)| part.scale.signum().is_gt()) {
        parts[..=first].rotate_right(1);
    }
    parts.into_iter().map(|(radicand, part)| surd_formula(radicand, &part.scale.numerator(), Vec::new())).collect()
}

/// A sum of whole multiples of roots, times further factors.
fn product_formula(number: &Fraction, factors: Vec<Formula>) -> Formula {
    if let [(radicand, part)] = number.components().collect::<Vec<_>>()[..] {
        return surd_formula(radicand, &part.scale.numerator(), factors);
    }
    if factors.is_empty() {
        return Formula::sum(summands(number));
    }
    let (content, rest) = if is_negative(number) { (-number).split_content() } else { number.split_content() };
    let factors = std::iter::once(Formula::sum(summands(&rest))).chain(factors);
    Formula::product(content.numerator().clone(), factors.collect()).negated_if(is_negative(number))
}

fn term_formula((monomial, coefficient): &SurdTerm, names: &Names) -> Formula {
    let powers = monomial.powers().map(|(s, power)| Formula::name(names.name(s)).raised(power));
    product_formula(coefficient, powers.collect())
}

/// From the lowest degree up, but with a positive term first if there is one.
fn ascending_formula(mut terms: Vec<SurdTerm>, names: &Names) -> Formula {
    terms.arrange_by_key(|term| term.0.degree());
    if let Some(first) = terms.iter().position(|term| !is_negative(&term.1)) {
        terms[..=first].rotate_right(1);
    }
    Formula::sum(terms.iter().map(|term| term_formula(term, names)))
}

impl Polynomial {
    /// Expanded, from the leading term down.
    pub fn descending_formula(&self, names: &Names) -> Formula {
        let terms = self.terms.iter().map(|(m, c)| term_formula(&(*m, Rational::from(c.clone()).into()), names));
        Formula::sum(terms)
    }
}

impl std::fmt::Debug for Fraction {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names = Names::new((0..super::MAX_SYMBOLS).map(|k| format!("x{k}")).collect());
        out.write_str(&self.formula(&names).source)
    }
}

impl Fraction {
    /// Factored, with `1 − λ` rather than `λ − 1`.
    pub fn formula(&self, names: &Names) -> Formula {
        if self.surds.is_none() || self.is_number() {
            return self.factored_formula(names);
        }
        attempt(WORK_WITH_ROOTS, || self.factored_formula(names)).unwrap_or_else(|| {
            let summand = |(radicand, part): (&UBig, &Quotient)| {
                let (multiple, root) = (Self::from(part.clone()).formula(names), Formula::root(radicand));
                if radicand.is_one() { multiple } else { multiple.times(&root.plain, &root.latex, &root.source) }
            };
            Formula::sum(self.components().map(summand))
        })
    }

    /// The positive terms of a polynomial, and the negatives of the others, with whole coefficients.
    pub(super) fn sides(&self, names: &Names) -> (Formula, Formula) {
        let (content, rest) = self.split_content();
        let whole = rest * Self::from(Rational::from(content.numerator().clone()));
        let (right, left): (Vec<_>, Vec<_>) = whole.terms().into_iter().partition(|term| is_negative(&term.1));
        let right = right.into_iter().map(|(monomial, coefficient)| (monomial, -coefficient));
        (ascending_formula(left, names), ascending_formula(right.collect(), names))
    }

    /// The coefficient of the term of a polynomial that is written first.
    fn lowest(&self) -> Self {
        self.terms().into_iter().min_by_key(|term| term.0.degree()).map(|term| term.1).unwrap_or_default()
    }

    fn factored_formula(&self, names: &Names) -> Formula {
        let (mut number, mut factors) = if self.is_number() { (self.clone(), Vec::new()) } else { self.factors() };
        let expanded = |polynomial: &Self| ascending_formula(polynomial.terms(), names);
        let length = |polynomial: &Self| expanded(&polynomial.split_content().1).source.len();
        // Divides a factor by a number, and keeps its coefficients whole.
        let rescale = |number: &mut Self, (factor, power): &mut (Self, i32), divisor: &Self| {
            let (content, rest) = factor.over(divisor).split_content();
            *number = &*number * (divisor * Self::from(content)).pow(*power).unwrap_or_default();
            *factor = rest;
        };
        for factor in &mut factors {
            let lowest = factor.0.lowest();
            if lowest.surds.is_some() && length(&factor.0.over(&lowest)) <= length(&factor.0) {
                rescale(&mut number, factor, &lowest);
            } else if is_negative(&lowest) {
                rescale(&mut number, factor, &-Self::one());
            }
        }
        // A factor with roots takes up those of the number, if that is shorter.
        if let Some(factor) = factors.iter_mut().find(|(factor, power)| *power == 1 && factor.surds.is_some()) {
            let size = if is_negative(&number) { -&number } else { number.clone() };
            if size.surds.is_some() && length(&(&factor.0 * &size)) <= length(&factor.0) + length(&size) {
                rescale(&mut number, factor, &Self::one().over(&size));
            }
        }
        // A difference takes up the sign if it stands alone, or has no constant to put first.
        let alone = factors.len() == 1 && number.constant().is_some_and(|number| *number.numerator() == IBig::NEG_ONE);
        let takes_sign = |(factor, power): &&mut (Self, i32)| {
            let terms = factor.term_signs();
            *power == 1
                && terms.iter().any(|term| term.1.is_lt())
                && (alone || terms.iter().all(|term| term.0 != Monomial::ONE))
        };
        if let Some(factor) = factors.iter_mut().find(takes_sign).filter(|_| is_negative(&number)) {
            rescale(&mut number, factor, &-Self::one());
        }
        let written = |sign: i32| -> Vec<Formula> {
            let on_side = factors.iter().filter(|(_, power)| power.signum() == sign);
            on_side.map(|(factor, power)| expanded(factor).raised(power.unsigned_abs() as usize)).collect()
        };
        let (top, bottom) = (written(1), written(-1));
        let below = number.split_content().0.denominator().clone();
        let whole = number * Self::from(Rational::from(below.clone()));
        // The sign goes before the whole quotient, unless a difference that stands alone above takes it up.
        let is_difference = top.is_empty() && whole.components().any(|(_, part)| part.scale.signum().is_gt());
        let negative = is_negative(&whole) && !is_difference;
        let compound = bottom.len() + usize::from(!below.is_one()) > 1;
        let above = product_formula(&if negative { -whole } else { whole }, top);
        let quotient = above.over(&Formula::product(below.into(), bottom), compound);
        quotient.negated_if(negative)
    }
}
