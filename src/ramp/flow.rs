//! Runs of a semi-discrete scheme, by the methods in time of the other domains.

use super::RampError;
use super::zones::Zones;
use crate::numeric::{NODES, Substeps};
use crate::scheme::ramp::CellUpdate;
use crate::scheme::{Cell, Component, Declaration, NeedsMethod, RateSizes, Role, Source, Tap, Time};
use crate::support::SortedMap;
use std::collections::VecDeque;

/// A stiff cell must damp itself at this share of its rate at least.
const LEAST_DAMPING: f64 = 0.125;

pub(super) struct RampFlow {
    pub substeps: Substeps,
    pub data_weights: Vec<[f64; NODES]>,
    /// All that the true solution supplies, at each node round the present substep.
    pub history: VecDeque<Vec<f64>>,
}

impl RampFlow {
    /// Replaces the zones' updates by the equations of one increment.
    pub fn new(zones: &mut Zones, components: &[Declaration], lambda: f64) -> Result<RampFlow, RampError> {
        let size = |update: &CellUpdate<f64>| update.rate_size(lambda, components);
        let sizes = RateSizes {
            interior: size(&zones.shared[0].update),
            largest: zones.updates().map(size).fold(1.0, f64::max),
        };
        let has_stages = components.iter().any(|component| component.role == Role::Stage);
        let substeps = Substeps::for_linear(sizes, has_stages, lambda).ok();
        let substeps = substeps.ok_or(RampError::NeedsMethod(NeedsMethod::Stiff))?;
        if substeps.skips_modes() {
            let near = zones.near.iter().map(|(&cell, update)| (cell, size(update)));
            let stiff: SortedMap<Cell, f64> = near.filter(|&(_, size)| sizes.is_stiff(size)).collect();
            let damps = |(&cell, &size): (&Cell, &f64)| {
                let rates = zones.near[&cell].increment(lambda.recip(), 0.0, components);
                damps_itself(cell, &rates, size, &stiff)
            };
            if has_stages || !stiff.iter().all(damps) {
                return Err(RampError::NeedsMethod(NeedsMethod::Stiff));
            }
        }
        let shared = zones.shared.iter_mut().map(|zone| &mut zone.update);
        for update in zones.near.values_mut().chain(shared) {
            *update = update.increment(f64::from(substeps.count).recip(), substeps.integrator.gamma(), components);
        }
        Ok(RampFlow { data_weights: substeps.integrator.data_weights(), substeps, history: VecDeque::new() })
    }

    /// What a stage reads in the place of the value of this index among those supplied.
    pub fn supplied(&self, stage: usize, index: usize) -> f64 {
        self.history.iter().zip(&self.data_weights[stage]).map(|(values, weight)| weight * values[index]).sum()
    }
}

/// The implicit method would damp a fast mode even if it grows. Such modes lie on the stiff cells. By Gershgorin's
/// theorem none grows if each rate there has a negative diagonal, which outweighs what it reads of stiff cells.
fn damps_itself([i, j]: Cell, rates: &CellUpdate<f64>, size: f64, stiff: &SortedMap<Cell, f64>) -> bool {
    rates.equations.iter().enumerate().all(|(k, terms)| {
        let itself = Tap { source: Source::Value(Component(k), Time::Old), offset: [0, 0] };
        let (mut damping, mut others) = (0.0, 0.0);
        for (tap, weight) in terms.iter().flatten() {
            if *tap == itself {
                damping = -weight;
            } else if matches!(tap.source, Source::Value(..))
                && stiff.contains_key(&[i + tap.offset[0], j + tap.offset[1]])
            {
                others += weight.abs();
            }
        }
        terms.is_none() || damping >= (LEAST_DAMPING * size).max(others * (1.0 - 1e-9))
    })
}
