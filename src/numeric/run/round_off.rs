//! How large an error of a run may be round-off alone.

use super::outcome::Norms;
use crate::exact::unknowns_of;
use crate::numeric::RunMesh;
use crate::numeric::step::Stepper;
use crate::scheme::{Component, Scheme, Source, Stencil};

/// A component below this share of the largest is taken to have units of its own.
const OTHER_UNITS: f64 = 1e-2;

/// What round-off adds up over.
pub(super) struct Arithmetic {
    /// The weighted sums on one cell in one step.
    pub sums: usize,
    pub steps: u64,
    /// The size of the data, and of the terms that their true values are sums of.
    pub size: f64,
    pub summed: f64,
    /// The size of the weights that add up to 1, before an implicit row is scaled.
    pub stiffness: f64,
}

impl Arithmetic {
    /// `magnitude` is the largest factor by which an update magnifies round-off.
    fn round_off(&self, magnitude: f64) -> f64 {
        // The data's own error is magnified once.
        let of_data = 16.0 * self.summed * magnitude;
        // Each state and stage rounds a weighted sum in each step. These errors add up like a random walk.
        let of_sums = self.size * magnitude * (self.sums as f64 * self.steps as f64).sqrt();
        // The rounding of the weights themselves is the same in every step.
        let of_weights = self.size * self.stiffness * self.steps as f64 / 2.0;
        f64::EPSILON * (of_data + of_sums + of_weights)
    }

    /// For each component, after the run.
    ///
    /// In SI units a pressure may be a million times a velocity, and a weight that converts one into the other magnifies
    /// nothing. So a system is also estimated in units in which its components are alike, and the lower estimate counts.
    pub fn by_component(&self, scheme: &Scheme, mesh: &RunMesh, stepper: &Stepper) -> Vec<f64> {
        let (count, plain) = (scheme.components.len(), self.round_off(stepper.magnitude));
        if scheme.equation.unknowns().len() == 1 {
            return vec![plain; count];
        }
        let size = |k| Norms::of(mesh, |index| stepper.get(Component(k), index)).linf;
        let sizes: Vec<f64> = (0..count).map(size).collect();
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let scale = |size: &f64| Some(size / largest).filter(|share| share.is_normal() && *share < OTHER_UNITS);
        if sizes.iter().all(|size| scale(size).is_none()) {
            return vec![plain; count];
        }
        let scales: Vec<f64> = sizes.iter().map(|size| scale(size).unwrap_or(1.0)).collect();
        let scaled = self.round_off(scaled_magnitude(scheme, &scales));
        scales.iter().map(|scale| plain.min(scale * scaled)).collect()
    }
}

/// The largest sum of the sizes of an update's weights, if each component counts in units of its scale.
fn scaled_magnitude(scheme: &Scheme, scales: &[f64]) -> f64 {
    let of_unknown = |unknown: usize| {
        let states = scheme.states().filter(|&state| unknowns_of(scheme, state).contains(&unknown));
        states.map(|state| scales[state.0]).reduce(f64::max).unwrap_or(1.0)
    };
    let of_unknowns: Vec<f64> = (0..scheme.equation.unknowns().len()).map(of_unknown).collect();
    let magnitude = |(equation, updated): (&Stencil, &f64)| {
        let scale = |source| match source {
            Source::Value(component, _) => scales[component.0],
            Source::True(probe) => of_unknowns[scheme.probes[probe].unknown],
            Source::Limited(_) | Source::One => 1.0,
        };
        let terms = equation.terms.iter();
        terms.map(|(tap, weight)| weight.float().map_or(f64::INFINITY, f64::abs) * scale(tap.source)).sum::<f64>()
            / updated
    };
    scheme.updates().flat_map(|update| update.equations.iter().zip(scales)).map(magnitude).fold(1.0, f64::max)
}
