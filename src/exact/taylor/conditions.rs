//! The derivatives that a solution can have at an end with a `boundary` line.
//!
//! Every labelled cell lies within O(h) of its end. So its series is taken about the end, where the conditions and their
//! time derivatives tie some terms to the others. Those others are *free*, and the series is written in them alone.

use crate::algebra::Fraction;
use crate::exact::Relations;
use crate::scheme::{End, Equation, Expansion, Regime, TaylorTerm};
use crate::support::SortedMap;

/// A term that the conditions leave free.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FreeTerm {
    pub term: TaylorTerm,
    /// The value of each term of its order, if it is 1 and the other free terms are 0.
    pub data: Expansion,
}

/// The free terms at one end, as far as they have been asked for.
pub(super) struct EndConditions<'a> {
    equation: &'a Equation,
    pub end: End,
    /// For terms with fewer derivatives than `below`. With diffusion or a source they are kept for the power 0 alone.
    relations: Relations,
    below: u32,
    by_order: SortedMap<u32, Vec<FreeTerm>>,
}

impl<'a> EndConditions<'a> {
    pub fn new(equation: &'a Equation, end: End) -> Self {
        Self { equation, end, relations: Relations::default(), below: 0, by_order: SortedMap::new() }
    }

    /// Those among the equation's terms of this order.
    pub fn free_terms(&mut self, order: u32) -> &[FreeTerm] {
        if !self.by_order.contains_key(&order) {
            let free = self.free_among(&self.equation.terms(order));
            self.by_order.insert(order, free);
        }
        &self.by_order[&order]
    }

    /// The terms that the conditions leave of these, which have one power of `h`.
    pub fn free_among(&mut self, terms: &[TaylorTerm]) -> Vec<FreeTerm> {
        free_terms(terms, |single| self.reduced(single))
    }

    /// Terms with one power of `h`, written in the free ones.
    pub fn reduced(&mut self, terms: Expansion) -> Expansion {
        let Some(power) = terms.terms.keys().next().map(|term| term.power) else { return terms };
        let (derivatives, is_graded) = (terms.most_derivatives(), self.equation.regime() == Regime::Hyperbolic);
        if derivatives >= self.below {
            self.below = derivatives + 1;
            let powers = if is_graded { self.below } else { 1 };
            self.relations = Relations::at_end_up_to(self.equation, self.end, powers, derivatives);
        }
        if is_graded {
            return self.relations.reduced(terms);
        }
        self.relations.reduced(terms.with_powers(|_| 0)).with_powers(|_| power)
    }

    pub fn pivots(&self) -> &[Fraction] {
        &self.relations.pivots
    }
}

/// The terms that are left of these when each is `reduced`, in the same order.
pub(super) fn free_terms(terms: &[TaylorTerm], reduced: impl FnMut(Expansion) -> Expansion) -> Vec<FreeTerm> {
    let singles = terms.iter().map(|term| Expansion::single(term.clone(), Fraction::one()));
    let forms: Vec<Expansion> = singles.map(reduced).collect();
    let free = |term: &TaylorTerm| {
        let data = terms.iter().zip(&forms).map(|(other, form)| (other.clone(), form.coefficient(term))).collect();
        FreeTerm { term: term.clone(), data }
    };
    terms.iter().map(free).filter(|free| !free.data.terms.is_empty()).collect()
}
