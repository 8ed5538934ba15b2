//! What an audit found, and the answers that follow from it.

use super::Agreement;
use super::cells::CellErrors;
use super::frozen::FrozenAudit;
use super::measurement::Measurement;
use super::methods::MethodRow;
use super::numbers::NumberRegion;
use super::proofs::{Proofs, ProvedConvergence};
use super::rounding::Rounding;
use super::system::SystemAnalysis;
use crate::algebra::Fraction;
use crate::exact::{Conservation, Decay, MissingConditions, Modification, Monotonicity, OrderAnalysis, Stability};
use crate::numeric::{Growth, Limit2d, Mode, SolutionOutline, SpectrumVerdict, StableRange, Variation};
use crate::scheme::Scheme;
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::InteriorStability;
use crate::verify::qualifiers::{AllowedGrowth, OrderQualifiers};
use crate::verify::variant::ParameterValues;
use std::sync::Arc;

/// The period at which a scheme without one is tried as well: that of May and Laakmann's Test 2.
pub(crate) const TRIAL_PERIOD: i32 = 41;

/// The exact results.
pub(crate) struct Analysis {
    /// With symbols for the free parameters, unless `fixed_because`.
    pub scheme: Arc<Scheme>,
    pub fixed_because: Option<Obstacle>,
    /// Of the first state.
    pub conservation: Answer<Conservation>,
    /// Although the other results are at fixed values, the mass is kept at all values.
    pub conserves_in_every_case: bool,
    pub errors: Answer<CellErrors>,
    pub order: Answer<Arc<OrderAnalysis>>,
    pub decay: Option<Decay>,
    pub modified_equation: Answer<Vec<(u32, Fraction)>>,
    /// In its place, for an equation with diffusion or a source.
    pub modification: Option<Answer<Modification>>,
    /// Where stiff stages have no series: the scheme with `method = exact`, and its errors.
    pub errors_of_rates: Option<(Arc<Scheme>, CellErrors)>,
    /// The interior cells keep the first state's sum, but the true solution's changes through an end with conditions.
    pub crosses_an_end: bool,
    /// `None` for a scalar equation.
    pub system: Option<SystemAnalysis>,
}

/// The same labelled cells, once in every [`TRIAL_PERIOD`].
/// Errors and growth that pass one cut cell unharmed can add up there.
pub(crate) struct Repeated {
    /// At the parameters' values.
    pub order: Answer<Arc<OrderAnalysis>>,
    pub growth: Answer<Growth>,
    pub range: Answer<StableRange>,
}

pub(crate) struct SchemeAudit {
    pub title: String,
    pub values: ParameterValues,
    /// The scheme at those values.
    pub fixed: Arc<Scheme>,
    /// It has no labelled cell at any `lambda`, so the far scheme's stable set is its own.
    pub is_uniform: bool,
    /// The file gives an energy of its own.
    pub has_energy: bool,
    pub exact: Analysis,
    /// The order at those values, which may be special ones.
    pub order_at_values: Answer<Arc<OrderAnalysis>>,
    /// At the parameters' values; and at a moderate `alpha`, since a small one hides an error that is weighted by it.
    pub measurement: Answer<Measurement>,
    pub at_moderate_alpha: Option<Answer<Measurement>>,
    /// This and all else about the far scheme is `NoInteriorScheme` if no cell uses it.
    pub far: Answer<InteriorStability>,
    pub far_set: Answer<Stability>,
    /// With both advection and diffusion.
    pub number_region: Option<NumberRegion>,
    /// The parameters of the far scheme, other than `lambda`.
    pub far_values: ParameterValues,
    /// In 2d: the largest stable `max(lambda, mu)` of the far scheme, by the flow's angle in degrees.
    pub limits_by_angle: Answer<Vec<(u32, Answer<Limit2d>)>>,
    /// In 2d, in its place for a file with `equation` lines: the largest stable `lambda`.
    pub limit_on_plane: Option<Answer<Limit2d>>,
    pub range: Answer<StableRange>,
    /// For a linear file with rates: what the common Runge-Kutta methods make of them.
    pub methods: Vec<MethodRow>,
    pub proofs: Proofs,
    pub repeated: Option<Answer<Repeated>>,
    pub qualifiers: OrderQualifiers,
    pub missing_conditions: Vec<MissingConditions>,
    /// The true solution of the runs, for a file with `equation` lines.
    pub solution: Option<SolutionOutline>,
    /// If it is stable.
    pub allowed_growth: Option<AllowedGrowth>,
    pub roundings: Vec<Rounding>,
    /// For a varying coefficient or a nonlinear equation. The findings on stability are then those of the frozen scheme.
    pub frozen: Option<FrozenAudit>,
    pub monotone: Answer<Monotonicity>,
    pub variation: Answer<Variation>,
}

impl SchemeAudit {
    pub fn measurements(&self) -> impl Iterator<Item = &Measurement> {
        self.measurement.iter().chain(self.at_moderate_alpha.iter().flatten())
    }

    /// The scheme whose spectrum and waves are shown: its own at the parameters' values, or the frozen one.
    pub fn linearised(&self) -> Answer<&Scheme> {
        match &self.frozen {
            Some(frozen) => frozen.fastest.as_ref().map(|fastest| &fastest.scheme).map_err(Clone::clone),
            None => Ok(&self.fixed),
        }
    }

    pub fn with_period(&self) -> Option<&Repeated> {
        self.repeated.as_ref()?.as_ref().ok()
    }

    /// Whether all cells have the far scheme, which is proved stable, and yet growth was measured.
    pub fn grows_against_proof(&self) -> bool {
        let growth = self.measurement.as_ref().ok().and_then(|measurement| measurement.growth.as_ref().ok());
        self.fixed.is_uniform()
            && matches!(self.far, Ok(InteriorStability::Line(None)))
            && growth
                .is_some_and(|growth| matches!(growth.verdict, SpectrumVerdict::Grows { mode: Mode::Interior, .. }))
    }

    /// Whether no floating-point result contradicts an exact one.
    pub fn agrees(&self) -> bool {
        let mut comparisons = self.measurements().flat_map(|measurement| &measurement.comparisons);
        self.exact.errors.as_ref().map_or(true, CellErrors::agree)
            && comparisons.all(|comparison| comparison.outcome() != Agreement::Disagrees)
            && !self.grows_against_proof()
            && !self.measurement.iter().any(|measured| self.proofs.is_contradicted_by(measured, true))
            && !self.at_moderate_alpha.iter().flatten().any(|measured| self.proofs.is_contradicted_by(measured, false))
    }

    /// The order that needs no assumption of stability, if one is proved.
    pub fn convergence(&self) -> Option<&ProvedConvergence> {
        self.proofs.convergence.as_ref()?.as_ref().ok()
    }

    pub fn is_conservative(&self) -> Option<bool> {
        self.exact.conservation.as_ref().ok()?.holds()
    }

    pub fn is_monotone(&self) -> Option<bool> {
        let found = self.monotone.as_ref().ok();
        found.filter(|found| **found != Monotonicity::Undecided).map(|found| *found == Monotonicity::Monotone)
    }

    /// At the parameters' values: whether no mode grows and no run blew up;
    /// `None` if that was neither measured nor proved.
    pub fn is_stable(&self) -> Option<bool> {
        let far = self.far.as_ref().ok().map(InteriorStability::is_stable);
        match &self.measurement {
            _ if self.proofs.unstable.is_some() => Some(false),
            _ if self.frozen.is_some() && self.far.iter().any(|far| far.refutes(&self.fixed).is_some()) => far,
            Ok(measurement) if measurement.grows || measurement.blew_up() => Some(false),
            _ if self.proofs.stable.is_ok() => Some(true),
            Ok(Measurement { growth: Ok(growth), .. }) => (growth.verdict == SpectrumVerdict::Stable).then_some(true),
            _ if self.fixed.is_uniform() || self.far.iter().any(|far| far.refutes(&self.fixed).is_some()) => far,
            _ => None,
        }
    }
}
