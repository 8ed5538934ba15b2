//! Advection that no loss absorbs, as in a system that is only partly parabolic.
//!
//! For rates, and for an explicit step, the loss is concave in the weights `W₀ + h·W₁`. So an energy that serves both at
//! `h = 0` and at one positive width serves at all widths between them. Each of the two has fluxes of its own.

use super::step::{Combination, EnergyStep, ParabolicPremise, add_multiple};
use crate::algebra::{Fraction, Rational};
use crate::scheme::{LineLayout, Time};

/// The width is chosen so that the terms in h are at most this share of the principal part's.
const SHARE: i64 = 4;

/// The largest modulus of a weight on a neighbour; `None` if a weight holds a symbol.
fn size(layout: &LineLayout<Combination>) -> Option<Rational> {
    let of_neighbours = layout.interior.iter().flatten().filter(|(read, _)| read.cell != 0);
    of_neighbours
        .map(|(_, weight)| weight.abs()?.approximate())
        .try_fold(Rational::ZERO, |most, next| Some(most.max(next?)))
}

impl EnergyStep {
    /// The equations at one width, which need an energy that serves the principal part too. It is for fixed values.
    pub fn at_one_width(&self) -> Option<EnergyStep> {
        let Some(ParabolicPremise::Dissipation(first_order)) = &self.parabolic else { return None };
        let new_values = |row: &Combination| row.keys().filter(|read| read.time == Time::New).count();
        let is_explicit = self.solved == self.held
            && self.layout.rows().all(|row| new_values(row) == 1)
            && first_order.rows().all(|row| new_values(row) == 0);
        let (principal, next) = (size(&self.layout)?, size(first_order)?);
        if !is_explicit || self.radius.is_some() || principal.is_zero() || next.is_zero() {
            return None;
        }
        let largest = principal / next / Rational::from(SHARE);
        let width = Fraction::from(Rational::simplest_in(&largest / Rational::from(2), largest));
        let mut layout = self.layout.clone();
        let rows = layout.near.values_mut().flatten().chain(&mut layout.interior);
        rows.zip(first_order.rows()).for_each(|(row, next)| add_multiple(row, &width, next));
        Some(EnergyStep { layout, parabolic: Some(ParabolicPremise::Convex(self.layout.clone())), ..self.clone() })
    }

    /// The principal part, if it is the subject of a second inequality.
    pub fn at_zero_width(&self) -> Option<EnergyStep> {
        let Some(ParabolicPremise::Convex(layout)) = &self.parabolic else { return None };
        let no_terms = layout.map(|rows| vec![Combination::new(); rows.len()]);
        Some(EnergyStep {
            layout: layout.clone(),
            parabolic: Some(ParabolicPremise::Dissipation(no_terms)),
            ..self.clone()
        })
    }

    /// Whether each link has a second inequality, with fluxes of its own.
    pub fn has_second_inequality(&self) -> bool {
        self.radius.is_some() || matches!(self.parabolic, Some(ParabolicPremise::Convex(_)))
    }
}
