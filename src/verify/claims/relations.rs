//! Data on which some derivatives are tied, as by `with s_y = 0`.
//!
//! What holds for `s` holds for its derivatives too. So two expansions agree on such data if their
//! difference is a sum of derivatives of the relations, and each has one normal form modulo those.

use crate::algebra::{Fraction, exhausted};
use crate::exact::Expansion;
use crate::scheme::TaylorTerm;
use crate::support::SortedMap;

/// Terms are removed in this order: the lowest power of `h` first, and in it the most derivatives in y.
type Rank = (u32, TaylorTerm);

/// The relations and their derivatives, in echelon form.
#[derive(Default)]
pub(super) struct Relations {
    /// By its first term, the other terms of a sum that is zero and has 1 there.
    rows: SortedMap<Rank, Expansion>,
    /// What was divided by. Where one vanishes the relations may say less.
    pub pivots: Vec<Fraction>,
}

impl Relations {
    /// From sums that are zero, for the orders under `below`. Their order does not matter.
    pub fn new(zeros: &[Expansion], dimension: usize, below: u32) -> Self {
        let mut relations = Self::default();
        let kept = |zero: &Expansion| zero.terms.clone().into_iter().filter(|(term, _)| term.power < below).collect();
        let differentiated =
            |sums: &[Expansion], axis| Vec::from_iter(sums.iter().map(|sum| sum.differentiated(axis, below)));
        let mut along_x: Vec<Expansion> = zeros.iter().map(kept).collect();
        for x in 0..below {
            let mut sums = along_x.clone();
            for _ in 0..if dimension == 2 { below - x } else { 1 } {
                sums.iter().take_while(|_| !exhausted()).for_each(|zero| relations.insert(zero.clone()));
                sums = differentiated(&sums, 1);
            }
            along_x = differentiated(&along_x, 0);
        }
        relations
    }

    fn insert(&mut self, zero: Expansion) {
        let mut row = self.reduced(zero);
        let Some(first) = row.terms.keys().map(|term| (term.power, term.clone())).min() else { return };
        let pivot = row.terms.remove(&first.1).unwrap_or_default();
        row.terms.values_mut().for_each(|weight| *weight = weight.checked_div(&pivot).unwrap_or_default());
        if !pivot.is_number() {
            self.pivots.push(pivot);
        }
        self.rows.insert(first, row);
    }

    pub fn reduced(&self, mut expansion: Expansion) -> Expansion {
        for ((_, first), rest) in &self.rows {
            if let Some(factor) = expansion.terms.remove(first) {
                rest.terms.iter().for_each(|(term, weight)| expansion.add(term.clone(), -(weight * &factor)));
            }
        }
        expansion
    }
}
