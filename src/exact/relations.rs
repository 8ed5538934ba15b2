//! Data on which some derivatives are tied: by `with s_y = 0` everywhere, or by a `boundary` line at an end.
//!
//! What holds everywhere holds for its derivatives in space too, and what holds at all times for those in time. So two
//! expansions agree on such data if their difference is a sum of those, and each has one normal form modulo them.
//!
//! For example, `v = 0` at a wall and the equations of acoustics give `p_x = 0`, `v_xx = 0`, and so on.
//!
//! With diffusion or a source a derivative can come with any power of `h`, so a relation is written down for each power.
//! It then ties derivatives of unlike orders, and the highest is removed: `s = 0` and `s_t + s_x = s_xx` give `s_xx = s_x`.

use crate::algebra::{Fraction, exhausted};
use crate::scheme::{End, Equation, Expansion, Regime, TaylorTerm};
use std::cmp::Reverse;

/// The relations and their derivatives, in echelon form.
#[derive(Default)]
pub(crate) struct Relations {
    /// A term, and the other terms of a sum that is zero and has 1 there. No row holds the term of an earlier one.
    rows: Vec<(TaylorTerm, Expansion)>,
    /// What was divided by. Where one vanishes the relations may say less.
    pub pivots: Vec<Fraction>,
}

impl Relations {
    /// The conditions at an end, for series about that end in the orders under `below`.
    pub fn at_end(equation: &Equation, end: End, below: u32) -> Self {
        Self::at_end_up_to(equation, end, below, below.saturating_sub(1))
    }

    /// The same for series with at most so many derivatives, where their number is not that of the powers of `h`.
    pub fn at_end_up_to(equation: &Equation, end: End, below: u32, derivatives: u32) -> Self {
        if equation.regime() != Regime::Hyperbolic {
            return Self::without_powers(equation, end, derivatives).at_each_power(below);
        }
        let mut relations = Self::default();
        for mut zero in equation.boundary_series(end) {
            for _ in (0..below).take_while(|_| !exhausted()) {
                // A pivot that is a number vanishes at no value of the parameters.
                relations.insert(zero.clone(), |weight| !weight.is_number());
                zero = zero.time_derivative(equation);
            }
        }
        relations
    }

    /// The conditions and their time derivatives, with the power 0, until they tie only terms with more `derivatives`.
    fn without_powers(equation: &Equation, end: End, derivatives: u32) -> Self {
        let (mut relations, mut zeros) = (Self::default(), equation.boundary_series(end));
        // In a system, the highest derivatives of several rounds may cancel.
        let mut spare_rounds = equation.unknowns().len();
        while spare_rounds > 0 && !exhausted() {
            let known = relations.rows.len();
            for zero in &mut zeros {
                *zero = zero.with_powers(|_| 0);
                relations.insert(zero.clone(), |weight| !weight.is_number());
                *zero = zero.time_derivative(equation);
            }
            if relations.rows[known..].iter().all(|(first, _)| first.order_along(0) >= derivatives) {
                spare_rounds -= 1;
            }
        }
        relations
    }

    /// Relations with the power 0, times each power of `h` under `below`.
    fn at_each_power(self, below: u32) -> Self {
        let copy =
            |power| self.rows.iter().map(move |(first, rest)| (first.with_power(power), rest.with_powers(|_| power)));
        Self { rows: (0..below).flat_map(copy).collect(), pivots: self.pivots }
    }

    /// As [`Self::with_zeros`] on a line, where a term may have up to so many derivatives with any power of `h`.
    pub fn with_zeros_at_each_power(mut self, zeros: &[Expansion], below: u32, derivatives: u32) -> Self {
        let mut zeros = zeros.to_vec();
        for _ in 0..=derivatives {
            for zero in &mut zeros {
                let lowest = zero.terms.keys().map(|term| term.power).min().unwrap_or(0);
                for power in (0..below).take_while(|_| !exhausted()) {
                    let mut multiple = zero.with_powers(|old| old - lowest + power);
                    multiple.terms.retain(|term, _| term.power < below);
                    self.insert(multiple, |_| false);
                }
                *zero = zero.differentiated(0, u32::MAX);
            }
        }
        self
    }

    /// With sums that are zero everywhere, for the orders under `below`. Their order does not matter.
    pub fn with_zeros(mut self, zeros: &[Expansion], dimension: usize, below: u32) -> Self {
        let kept = |zero: &Expansion| zero.terms.clone().into_iter().filter(|(term, _)| term.power < below).collect();
        let differentiated =
            |sums: &[Expansion], axis| Vec::from_iter(sums.iter().map(|sum| sum.differentiated(axis, below)));
        let mut along_x: Vec<Expansion> = zeros.iter().map(kept).collect();
        for x in 0..below {
            let mut sums = along_x.clone();
            for _ in 0..if dimension == 2 { below - x } else { 1 } {
                sums.iter().take_while(|_| !exhausted()).for_each(|zero| self.insert(zero.clone(), |_| false));
                sums = differentiated(&sums, 1);
            }
            along_x = differentiated(&along_x, 0);
        }
        self
    }

    /// The term that is removed has the lowest power of `h`; then the most derivatives; then a weight that is not
    /// `avoided`; then the most derivatives in y.
    fn insert(&mut self, zero: Expansion, avoided: fn(&Fraction) -> bool) {
        let mut row = self.reduced(zero);
        let order = |term: &TaylorTerm| Reverse(term.order_along(0) + term.order_along(1));
        let ranks = row.terms.iter().map(|(term, weight)| (term.power, order(term), avoided(weight), term.clone()));
        let Some((.., first)) = ranks.min() else { return };
        let pivot = row.terms.remove(&first).unwrap_or_default();
        row.terms.values_mut().for_each(|weight| *weight = weight.checked_div(&pivot).unwrap_or_default());
        if !pivot.is_number() {
            self.pivots.push(pivot);
        }
        self.rows.push((first, row));
    }

    /// Independent sums that are zero.
    pub fn zeros(self) -> Vec<Expansion> {
        let whole =
            |(first, rest): (TaylorTerm, Expansion)| rest.terms.into_iter().chain([(first, Fraction::one())]).collect();
        self.rows.into_iter().map(whole).collect()
    }

    pub fn reduced(&self, mut expansion: Expansion) -> Expansion {
        for (first, rest) in &self.rows {
            if let Some(factor) = expansion.terms.remove(first) {
                rest.terms.iter().for_each(|(term, weight)| expansion.add(term.clone(), -(weight * &factor)));
            }
        }
        expansion
    }
}
