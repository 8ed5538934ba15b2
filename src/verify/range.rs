//! The stable range of `lambda` on the mesh, which is measured.

use super::error::Answer;
use super::variant::Variant;
use crate::numeric::{SpectrumDoubt, StableRange, stable_windows};
use crate::scheme::{CellSet, Symbols};

/// The stable range on the mesh is searched up to this `lambda`, or twice the run value.
pub(crate) const LARGEST_LAMBDA: f64 = 4.0;

impl StableRange {
    /// The least value tried at which anything was seen to grow, however faintly.
    /// One at which the measurement could not tell for another reason is no limit.
    pub fn first_growth(&self) -> Option<f64> {
        let is_growth = |doubt| matches!(doubt, SpectrumDoubt::Faint | SpectrumDoubt::FarGrows);
        let faint = self.unclear.iter().find(|(_, doubt)| is_growth(*doubt)).map(|(lambda, _)| *lambda);
        faint.into_iter().chain(self.first_unstable).reduce(f64::min)
    }
}

pub(crate) fn stable_range(variant: &Variant) -> Answer<StableRange> {
    let scheme = variant.at_values()?;
    variant.check_sweepable()?;
    let up_to = LARGEST_LAMBDA.max(2.0 * scheme.lambda.float().unwrap_or(0.0));
    let scheme_at = |lambda| variant.with("lambda", lambda).lower(Symbols::Swept, &CellSet::default()).ok();
    Ok(stable_windows(&scheme_at, up_to)?)
}
