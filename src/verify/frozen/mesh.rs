//! The frozen scheme on the whole mesh, at several frozen values: its growth, and the signs of its weights.

use super::ranges::{frozen_values, samples};
use crate::algebra::{Fraction, budgeted};
use crate::exact::{Monotonicity, monotone, monotone_on_range};
use crate::numeric::{Growth, SpectrumVerdict};
use crate::scheme::{FrozenRange, NotFrozen, Scheme};
use crate::verify::error::Answer;

/// The worst measurement over some frozen values.
#[derive(Clone, Debug)]
pub(crate) struct FrozenGrowth {
    pub growth: Growth,
    /// Where that was found.
    pub values: Vec<(String, Fraction)>,
    /// How many frozen values were tried.
    pub tried: usize,
}

/// `measure` is given plain linear schemes. The search ends at the first that grows.
pub(crate) fn frozen_growth(
    fixed: &Scheme,
    range: &FrozenRange,
    measure: impl Fn(&Scheme) -> Answer<Growth>,
) -> Answer<FrozenGrowth> {
    let (points, mut worst) = (samples(fixed, range), None::<FrozenGrowth>);
    for point in &points {
        let growth = measure(&budgeted(|| fixed.frozen_at(point))??)?;
        let found = FrozenGrowth { growth, values: frozen_values(range, point), tried: points.len() };
        match found.growth.verdict {
            SpectrumVerdict::Grows { .. } => return Ok(found),
            SpectrumVerdict::Unclear(_) => worst = Some(found),
            SpectrumVerdict::Stable => worst = worst.or(Some(found)),
        }
    }
    Ok(worst.ok_or(NotFrozen::EmptyRange)?)
}

/// For data in a range.
#[derive(Clone, Debug)]
pub(crate) struct FrozenMonotonicity {
    pub found: Monotonicity,
    /// The constant data near which a weight is negative.
    pub values: Vec<(String, Fraction)>,
}

/// A negative frozen weight refutes monotonicity. To prove it takes the derivatives on all data, and not only on constants.
pub(crate) fn frozen_monotonicity(fixed: &Scheme, range: &FrozenRange) -> Answer<FrozenMonotonicity> {
    for point in samples(fixed, range) {
        // A kink at this value leaves no weights to look at.
        let Ok(linear) = budgeted(|| fixed.frozen_at(&point))? else { continue };
        if let found @ (Monotonicity::Negative(_) | Monotonicity::ReversesShortWaves(_)) =
            budgeted(|| monotone(&linear))??
        {
            return Ok(FrozenMonotonicity { found, values: frozen_values(range, &point) });
        }
    }
    let found = budgeted(|| monotone_on_range(fixed, range)).unwrap_or(Monotonicity::Undecided);
    Ok(FrozenMonotonicity { found, values: Vec::new() })
}
