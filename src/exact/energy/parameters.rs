//! A step whose weights hold parameters: at some of their values, and up to the ends that their ranges leave out.

use super::step::{Combination, EnergyStep, ParabolicPremise};
use crate::algebra::{Fraction, Point};
use crate::scheme::LineLayout;
use crate::support::SortedMap;
use std::sync::Arc;

/// A weighted sum, times the least common denominator of its weights.
pub(crate) fn without_denominators<K: Ord + Copy>(sum: &SortedMap<K, Fraction>) -> SortedMap<K, Fraction> {
    let scale = sum.values().fold(Fraction::one(), |scale, weight| (weight * &scale).denominator() * scale);
    sum.iter().map(|(key, weight)| (*key, weight * &scale)).collect()
}

fn with_weights(row: &Combination, change: &impl Fn(&Fraction) -> Option<Fraction>) -> Option<Combination> {
    let mut row: Combination =
        row.iter().map(|(read, weight)| Some((*read, change(weight)?))).collect::<Option<_>>()?;
    row.retain(|_, weight| !weight.is_zero());
    Some(row)
}

fn with_rows(
    layout: &LineLayout<Combination>,
    change: impl Fn(&Combination) -> Option<Combination>,
) -> Option<LineLayout<Combination>> {
    let rows = |rows: &[Combination]| rows.iter().map(&change).collect::<Option<Vec<_>>>();
    let near = layout.near.iter().map(|(&label, near)| Some((label, rows(near)?))).collect::<Option<_>>()?;
    Some(LineLayout { domain: layout.domain, near, interior: rows(&layout.interior)? })
}

impl EnergyStep {
    fn with_equations(&self, change: impl Fn(&Combination) -> Option<Combination>) -> Option<EnergyStep> {
        Some(EnergyStep { layout: with_rows(&self.layout, change)?, ..self.clone() })
    }

    fn with_given_weights(mut self, change: &impl Fn(&Fraction) -> Option<Fraction>) -> Option<EnergyStep> {
        for weight in self.given.iter_mut().flat_map(|given| Arc::make_mut(given).weights_mut()) {
            *weight = change(weight)?;
        }
        Some(self)
    }

    /// With a substitution made in each weight.
    pub fn with_weights(&self, change: impl Fn(&Fraction) -> Option<Fraction>) -> Option<EnergyStep> {
        let mut changed = self.with_equations(|row| with_weights(row, &change))?;
        if let Some(layout) = changed.parabolic.as_mut().and_then(ParabolicPremise::layout_mut) {
            *layout = with_rows(layout, |row| with_weights(row, &change))?;
        }
        changed.with_given_weights(&change)
    }

    /// At a point of the region, or in the limit at its boundary. `None` if an equation says nothing there.
    pub fn at(&self, point: &Point) -> Option<EnergyStep> {
        let value = |weight: &Fraction| weight.partly_at(point);
        self.with_equations(|row| {
            let fixed = with_weights(row, &value).or_else(|| with_weights(&without_denominators(row), &value));
            fixed.filter(|row| !row.is_empty())
        })?
        .with_given_weights(&value)
    }

    /// The same equations in the region, each scaled so that its weights are polynomials.
    pub fn without_denominators(&self) -> EnergyStep {
        let layout = self.layout.map(|rows| rows.iter().map(without_denominators).collect());
        EnergyStep { layout, ..self.clone() }
    }

    /// On the closed box round the region; `None` unless the weights are shown to have no pole there.
    pub fn on_closure(&self) -> Option<EnergyStep> {
        let region = self.region.hull().closure();
        let mut weights = self.layout.rows().flat_map(|row| row.values());
        let is_finite = weights.all(|weight| region.sign(&weight.denominator()).is_strict());
        is_finite.then(|| EnergyStep { region, ..self.clone() })
    }
}
