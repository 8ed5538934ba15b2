//! Data on which some derivatives are tied, as by `with s_y = 0`.
//!
//! What holds for `s` holds for its derivatives too. So two expansions agree on such data if their
//! difference is a sum of derivatives of the relations, and each has one normal form modulo those.

use crate::algebra::{Fraction, exhausted};
use crate::exact::Expansion;
use crate::support::SortedMap;

/// Terms are removed in this order: the lowest order first, and in it the most derivatives in y.
type Rank = (u32, u32);

/// The relations and their derivatives, in echelon form.
#[derive(Default)]
pub(super) struct Relations {
    /// By its first term, the other terms of a sum that is zero and has 1 there.
    rows: SortedMap<Rank, Expansion>,
    /// What was divided by. Where one vanishes the relations may say less.
    pub pivots: Vec<Fraction>,
}

fn derivative((order, x): Rank) -> [u32; 2] {
    [x, order - x]
}

impl Relations {
    /// From sums that are zero, for the orders under `below`. Their order does not matter.
    pub fn new(zeros: &[Expansion], dimension: usize, below: u32) -> Self {
        let mut relations = Self::default();
        let shifts = (0..below).flat_map(|x| (0..if dimension == 2 { below - x } else { 1 }).map(move |y| [x, y]));
        for ([x, y], zero) in
            shifts.flat_map(|shift| zeros.iter().map(move |zero| (shift, zero))).take_while(|_| !exhausted())
        {
            let terms = zero.terms.iter().map(|(&[a, b], weight)| ([a + x, b + y], weight.clone()));
            let mut row = relations.reduced(Expansion { terms: terms.filter(|([a, b], _)| a + b < below).collect() });
            let Some(first) = row.terms.keys().map(|&[a, b]| (a + b, a)).min() else { continue };
            let pivot = row.terms.remove(&derivative(first)).unwrap_or_default();
            row.terms.values_mut().for_each(|weight| *weight = weight.checked_div(&pivot).unwrap_or_default());
            relations.pivots.extend(Some(pivot).filter(|pivot| !pivot.is_number()));
            relations.rows.insert(first, row);
        }
        relations
    }

    pub fn reduced(&self, mut expansion: Expansion) -> Expansion {
        for (&first, rest) in &self.rows {
            if let Some(factor) = expansion.terms.remove(&derivative(first)) {
                rest.terms.iter().for_each(|(&orders, weight)| expansion.add(orders, -(weight * &factor)));
            }
        }
        expansion
    }
}
