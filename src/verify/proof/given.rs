//! The search with the author's energy. It is the usual one, with equations that leave it only the fluxes to find.

use super::layout::{Ansatz, EnergyLayout, Neutral};
use super::loss::LinearForm;
use super::method::RatesBehind;
use crate::algebra::{Fraction, budgeted};
use crate::exact::energy::{EnergyStep, Extent, LinkEnergy};
use crate::scheme::{CellSet, GivenEnergy};
use std::sync::Arc;

impl RatesBehind<'_> {
    /// `None` if the file gives none, or one that has no single formula on these ranges.
    pub(super) fn given_energy(&self) -> Option<Arc<GivenEnergy>> {
        let lower = || {
            let mut lowering = self.variant.over(self.ranges, self.case).ok()?;
            lowering.scheme(&CellSet::default()).ok()?;
            lowering.given_energy().ok()?
        };
        if self.variant.file.program.has_energy { budgeted(lower).ok()?.map(Arc::new) } else { None }
    }
}

/// The parts, bound to this energy if there is one. That of the stages is always sought.
pub(super) fn with_given(mut parts: Vec<EnergyStep>, given: Option<Arc<GivenEnergy>>) -> Vec<EnergyStep> {
    parts.iter_mut().filter(|part| !part.is_stages).for_each(|part| part.given = given.clone());
    parts
}

/// The shapes that can hold the given energy, the smallest first. A wider one allows more fluxes.
pub(super) fn given_ansatzes(step: &EnergyStep) -> Vec<Ansatz> {
    let Some(given) = &step.given else { return Vec::new() };
    let is_block = matches!(step.extent, Extent::Block(_));
    let shares = given.interior.iter().chain(given.near.values().filter(|_| is_block));
    let width = shares.flat_map(|share| share.keys()).map(|[(a, _), (b, _)]| b - a).max().unwrap_or(0);
    let near = || step.layout.near_cells::<i32>();
    let beyond = match (step.given_cells(), near().next(), near().next_back()) {
        (Some([first, last]), Some(first_near), Some(last_near)) => (first_near - first).max(last - last_near).max(0),
        _ => 0,
    };
    let more: &[(i32, i32)] = if is_block { &[(0, 0), (1, 0), (2, 0)] } else { &[(0, 0), (0, 1), (1, 1), (2, 3)] };
    more.iter().map(|(band, margin)| Ansatz::new(width + band, beyond + margin, Neutral::Kernel)).collect()
}

/// The equations that make the links' energies add up to the unknown `scale` times the given energy.
pub(super) fn given_equations(
    step: &EnergyStep,
    given: &GivenEnergy,
    layout: &EnergyLayout,
    scale: usize,
) -> Vec<LinearForm> {
    let links: Vec<LinkEnergy<usize>> =
        layout.links.iter().map(|link| (link.cells.clone(), link.energy.products().collect())).collect();
    let mut rows = Vec::new();
    for total in step.totals(given, &links) {
        let mut row = LinearForm::from([(scale, -total.given)]);
        total.of_links.into_iter().for_each(|unknown| *row.entry(unknown).or_default() += Fraction::one());
        row.retain(|_, weight| !weight.is_zero());
        if !rows.contains(&row) {
            rows.push(row);
        }
    }
    rows
}
