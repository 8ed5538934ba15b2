//! Sums and products of quotients, with gcds of the smallest possible polynomials.
//!
//! Source: Henrici, *A subroutine for computations with rational numbers* (1956).

use super::budget::{give_up, spend};
use super::number::{gcd_work, integer_gcd, product_work, rational_work, small_gcd, words};
use super::polynomial::Polynomial;
use super::primitive::Primitive;
use super::quotient::{MAX_WORDS, Quotient};
use super::scale::Scale;
use dashu_int::IBig;
use std::borrow::Cow;

/// `x * p + y * q`, as a rational times an integer polynomial.
fn combine(x: &Scale, p: &Polynomial, y: &Scale, q: &Polynomial) -> (Scale, Polynomial) {
    spend(rational_work(x.words(), y.words()));
    let small = || {
        let ([a, b], [c, d]) = (x.small()?, y.small()?);
        let common = small_gcd(b, d);
        let (lacking_x, lacking_y) = (d / common, b / common);
        Some((lacking_y.checked_mul(d)?, a.checked_mul(lacking_x)?, c.checked_mul(lacking_y)?))
    };
    if let Some((below, a, b)) = small() {
        return (Scale::ratio(1, below), p.combine(&a.into(), q, &b.into()));
    }
    let (below_x, below_y) = (x.denominator(), y.denominator());
    let common = integer_gcd(&below_x, &below_y);
    let (lacking_x, lacking_y) = (&*below_y / &common, &*below_x / &common);
    let sum = p.combine(&(&*x.numerator() * lacking_x), q, &(&*y.numerator() * &lacking_y));
    (Scale::of_integers(IBig::ONE, &*below_y * lacking_y), sum)
}

fn times<'a>(polynomial: &'a Polynomial, factor: &'a Primitive) -> Cow<'a, Polynomial> {
    match factor.proper() {
        None => Cow::Borrowed(polynomial),
        Some(factor) if polynomial.is_one() => Cow::Borrowed(factor),
        Some(factor) => Cow::Owned(polynomial.times(factor)),
    }
}

/// `scale * top / (bottom * rest)`, where only factors of `shared`, which divides `bottom`, can cancel.
fn cancelled(scale: Scale, top: Polynomial, [shared, bottom, rest]: [&Primitive; 3]) -> Quotient {
    let (content, top) = top.split_content();
    let top = Primitive::new(top);
    let common = top.gcd(shared);
    Quotient::new(scale, top.over(&common), bottom.over(&common).times(rest)).scaled(&content.into())
}

pub(super) fn sum(a: &Quotient, b: &Quotient) -> Quotient {
    if a.is_zero() || b.is_zero() {
        return if a.is_zero() { b.clone() } else { a.clone() };
    }
    if a.bottom != b.bottom {
        // Only a factor that both denominators share can cancel (Henrici).
        let shared = a.bottom.gcd(&b.bottom);
        let (only_a, only_b) = (a.bottom.over(&shared), b.bottom.over(&shared));
        let (scale, top) = combine(&a.scale, &times(&a.top, &only_b), &b.scale, &times(&b.top, &only_a));
        return cancelled(scale, top, [&shared, &b.bottom, &only_a]);
    }
    if a.top != b.top {
        let (scale, top) = combine(&a.scale, &a.top, &b.scale, &b.top);
        return cancelled(scale, top, [&a.bottom, &a.bottom, &Primitive::ONE]);
    }
    if !spend(a.scale.work_with(&b.scale)) {
        return Quotient::ZERO;
    }
    Quotient::new(a.scale.plus(&b.scale), a.top.clone(), a.bottom.clone())
}

pub(super) fn product(a: &Quotient, b: &Quotient) -> Quotient {
    if b.is_constant() {
        return a.scaled(&b.scale);
    }
    if a.is_constant() {
        return b.scaled(&a.scale);
    }
    let (first, second) = (a.top.gcd(&b.bottom), b.top.gcd(&a.bottom));
    let top = a.top.over(&first).times(&b.top.over(&second));
    let bottom = a.bottom.over(&second).times(&b.bottom.over(&first));
    Quotient::new(a.scale.clone(), top, bottom).scaled(&b.scale)
}

/// A number plus the products of pairs, over a common denominator. That takes one gcd for each pair instead of four.
fn dot_of_big_numbers(start: &Scale, pairs: &[(&Scale, &Scale)]) -> Scale {
    let (mut above, mut below) = (start.numerator().into_owned(), start.denominator().into_owned());
    for (x, y) in pairs {
        if !spend(product_work(x.words(), y.words()) * 2 + product_work(x.words() + y.words(), words(&below)) * 4) {
            return Scale::ZERO;
        }
        let (top, bottom) = (&*x.numerator() * &*y.numerator(), &*x.denominator() * &*y.denominator());
        if bottom == below {
            above += top;
            continue;
        }
        let common = integer_gcd(&below, &bottom);
        let lacking = bottom / &common;
        above = above * &lacking + top * (&below / common);
        below *= lacking;
    }
    if above.is_zero() || !spend(gcd_work(&above, &below)) {
        return Scale::ZERO;
    }
    let total = Scale::of_integers(above, below);
    if total.words() > MAX_WORDS {
        give_up();
    }
    total
}

/// A sum of products that is under way.
#[derive(Default)]
pub(super) struct DotProduct<'a> {
    /// The sum of those products of numbers that leave it small.
    small: Scale,
    big: Vec<(&'a Scale, &'a Scale)>,
    /// A scale and a numerator for each distinct denominator.
    groups: Vec<(Scale, Polynomial, Primitive)>,
}

impl<'a> DotProduct<'a> {
    pub fn add(&mut self, a: &'a Quotient, b: &'a Quotient) {
        if a.is_zero() || b.is_zero() {
            return;
        }
        if a.is_constant() && b.is_constant() {
            match a.scale.small_product(&b.scale).and_then(|product| self.small.small_sum(&product)) {
                Some(sum) if spend(rational_work(1, 1)) => self.small = sum,
                Some(_) => {}
                None => self.big.push((&a.scale, &b.scale)),
            }
        } else if spend(rational_work(a.scale.words(), b.scale.words()) + self.groups.len()) {
            let (scale, top, bottom) = (a.scale.times(&b.scale), times(&a.top, &b.top), a.bottom.times(&b.bottom));
            match self.groups.iter_mut().find(|group| group.2 == bottom) {
                Some(group) => (group.0, group.1) = combine(&group.0, &group.1, &scale, &top),
                None => self.groups.push((scale, top.into_owned(), bottom)),
            }
        }
    }

    /// Common factors are cancelled once, here.
    pub fn total(self) -> Quotient {
        let DotProduct { small, big, groups } = self;
        let constant = if big.is_empty() { small } else { dot_of_big_numbers(&small, &big) };
        let groups = groups.into_iter().filter(|group| !group.1.is_zero());
        let total = groups.reduce(|(x, p, below_p), (y, q, below_q)| {
            let shared = below_p.gcd(&below_q);
            let (only_p, only_q) = (below_p.over(&shared), below_q.over(&shared));
            let (scale, top) = combine(&x, &times(&p, &only_q), &y, &times(&q, &only_p));
            (scale, top, below_p.times(&only_q))
        });
        match total {
            Some((scale, top, bottom)) => {
                sum(&cancelled(scale, top, [&bottom, &bottom, &Primitive::ONE]), &constant.into())
            }
            None => constant.into(),
        }
    }
}
