//! Series in `h`.

use crate::algebra::Fraction;
use crate::scheme::{Cell, Component};
use crate::support::SortedMap;

/// A series in `h`, at the old time and a cell's centre.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Expansion {
    /// The coefficient of `h^(a+b) ∂x^a ∂y^b s` by `[a, b]`. Zeros are left out.
    pub terms: SortedMap<[u32; 2], Fraction>,
}

impl Expansion {
    /// The single term `coefficient * h^order ∂x^order s`.
    pub fn term(order: u32, coefficient: Fraction) -> Self {
        let term = (!coefficient.is_zero()).then_some(([order, 0], coefficient));
        Self { terms: term.into_iter().collect() }
    }

    /// The series of the same thing about a point from which its own lies at `distance` along an axis. Its orders are
    /// under `below`.
    pub fn moved(self, axis: usize, distance: &Fraction, below: u32) -> Expansion {
        if distance.is_zero() {
            return self;
        }
        let mut sum = Expansion::default();
        for (mut orders, mut coefficient) in self.terms {
            for k in 1..i64::from(below.saturating_sub(orders[0] + orders[1])) {
                let next = &coefficient * (distance * Fraction::ratio(1, k));
                sum.add(orders, std::mem::replace(&mut coefficient, next));
                orders[axis] += 1;
            }
            sum.add(orders, coefficient);
        }
        sum
    }

    pub fn add(&mut self, derivative: [u32; 2], coefficient: Fraction) {
        crate::exact::mesh::accumulate(&mut self.terms, derivative, coefficient);
    }
}

/// The first term of a one-step error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Leading {
    /// `expansion` holds the terms of this order alone.
    Term { order: u32, expansion: Expansion },
    /// The error is zero for all data.
    Exact,
    /// The error has no term up to this order, and the next is not known.
    Beyond(u32),
}

/// A grid function: for a component on a labelled cell a series in `h`, whose derivatives are taken where
/// the component lies and at the time it is read. It is zero elsewhere, and repeats with the period.
pub(crate) type GridFunction = SortedMap<(Component, Cell), Expansion>;

/// The derivatives of one order, as `[a, b]`.
pub(in crate::exact) fn derivatives(dimension: usize, order: u32) -> impl Iterator<Item = [u32; 2]> {
    (0..=if dimension == 2 { order } else { 0 }).map(move |b| [order - b, b])
}
