//! Sums and products of fractions, component by component.

use super::budget::spend;
use super::cancellation::DotProduct;
use super::quotient::Quotient;
use super::{Fraction, cancellation, radicand};
use crate::support::SortedMap;
use dashu_int::{IBig, UBig};
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

fn sum(a: &Fraction, b: &Fraction) -> Fraction {
    if let (Some(a), Some(b)) = (a.quotient(), b.quotient()) {
        return cancellation::sum(a, b).into();
    }
    sum_with_roots(a, b)
}

#[inline(never)]
fn sum_with_roots(a: &Fraction, b: &Fraction) -> Fraction {
    let mut sums: SortedMap<UBig, Quotient> = SortedMap::new();
    for (radicand, term) in a.components().chain(b.components()) {
        let total = sums.entry(radicand.clone()).or_default();
        *total = cancellation::sum(total, term);
    }
    Fraction::from_components(sums)
}

fn difference(a: &Fraction, b: &Fraction) -> Fraction {
    if b.is_zero() { a.clone() } else { sum(a, &-b) }
}

fn product(a: &Fraction, b: &Fraction) -> Fraction {
    match (a.quotient(), b.quotient()) {
        (Some(a), Some(b)) => cancellation::product(a, b).into(),
        (Some(a), None) => b.map(|b| cancellation::product(a, b)),
        (None, Some(b)) => a.map(|a| cancellation::product(a, b)),
        (None, None) => dot_with_roots(&[(a, b)]),
    }
}

fn dot_with_roots(pairs: &[(&Fraction, &Fraction)]) -> Fraction {
    let mut groups: SortedMap<UBig, Vec<(Quotient, &Quotient)>> = SortedMap::new();
    for (a, b) in pairs {
        for (m, x) in a.components() {
            for (n, y) in b.components().take_while(|_| spend(16)) {
                let (outside, inside) = radicand::product(m, n);
                groups.entry(inside).or_default().push((x.scaled(&IBig::from(outside).into()), y));
            }
        }
    }
    let total = |pairs: Vec<(Quotient, &Quotient)>| {
        let mut dot = DotProduct::default();
        pairs.iter().for_each(|(x, y)| dot.add(x, y));
        dot.total()
    };
    Fraction::from_components(groups.into_iter().map(|(radicand, pairs)| (radicand, total(pairs))))
}

impl Fraction {
    /// The sum of the products of pairs. Common factors are cancelled once, at the end.
    pub fn dot<'a>(pairs: impl IntoIterator<Item = (&'a Self, &'a Self)>) -> Self {
        let (mut with_roots, mut dot) = (Vec::new(), DotProduct::default());
        for (a, b) in pairs {
            match a.quotient().zip(b.quotient()) {
                Some((a, b)) => dot.add(a, b),
                None => with_roots.push((a, b)),
            }
        }
        let rational = dot.total();
        if with_roots.is_empty() { rational.into() } else { dot_with_roots(&with_roots) + Self::from(rational) }
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $function:ident) => {
        operator!($name, $method, $function, Fraction, Fraction);
        operator!($name, $method, $function, Fraction, &Fraction);
        operator!($name, $method, $function, &Fraction, Fraction);
        operator!($name, $method, $function, &Fraction, &Fraction);
    };
    ($name:ident, $method:ident, $function:ident, $left:ty, $right:ty) => {
        impl $name<$right> for $left {
            type Output = Fraction;

            fn $method(self, other: $right) -> Fraction {
                $function(&self, &other)
            }
        }
    };
}

operator!(Add, add, sum);
operator!(Sub, sub, difference);
operator!(Mul, mul, product);

impl<T: std::borrow::Borrow<Fraction>> AddAssign<T> for Fraction {
    fn add_assign(&mut self, other: T) {
        *self = sum(self, other.borrow());
    }
}

impl<T: std::borrow::Borrow<Fraction>> SubAssign<T> for Fraction {
    fn sub_assign(&mut self, other: T) {
        *self = difference(self, other.borrow());
    }
}

impl<T: std::borrow::Borrow<Fraction>> std::iter::Sum<T> for Fraction {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::zero(), |total, term| sum(&total, term.borrow()))
    }
}

impl Neg for Fraction {
    type Output = Fraction;

    fn neg(self) -> Fraction {
        match self.surds {
            None => Quotient { scale: self.rational.scale.negated(), ..self.rational }.into(),
            Some(_) => self.map(Quotient::negated),
        }
    }
}

impl Neg for &Fraction {
    type Output = Fraction;

    fn neg(self) -> Fraction {
        -self.clone()
    }
}
