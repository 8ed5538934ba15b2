//! Finds the semi-discrete scheme behind a step, whose stencil is narrower and whose energy is often the textbook's.

use super::layout::{Ansatz, EnergyLayout, FEW_UNKNOWNS, Neutral};
use crate::algebra::{Rational, budgeted};
use crate::exact::energy::EnergyStep;
use crate::exact::runge_kutta::RungeKuttaStep;
use crate::exact::{ExactError, MultistepMethod};
use crate::scheme::{Case, CellSet, LAMBDA, ParameterRange, Scheme};
use crate::verify::error::Answer;
use crate::verify::variant::Variant;
use std::sync::Arc;

/// An implicit step whose smallest energy has no more coefficients than this is narrow itself.
const NARROW_IMPLICIT: usize = 40;

/// What an energy is an energy of.
#[derive(Clone, Debug)]
pub(crate) enum EnergyOf {
    Step,
    /// The scheme is semi-discrete.
    Rate,
    /// The semi-discrete scheme behind the step.
    Method(Arc<RungeKuttaStep>),
    /// The diffusion in a stiff step.
    Multistep(Arc<MultistepMethod>),
}

impl EnergyOf {
    /// The scheme whose equations the energy was checked on, in a proof for `scheme`.
    pub fn scheme<'a>(&'a self, scheme: &'a Scheme) -> &'a Scheme {
        match self {
            EnergyOf::Step | EnergyOf::Rate => scheme,
            EnergyOf::Method(method) => method.rate(),
            EnergyOf::Multistep(method) => method.rate(),
        }
    }

    pub(super) fn scheme_itself(scheme: &Scheme) -> EnergyOf {
        if scheme.is_semi_discrete() { EnergyOf::Rate } else { EnergyOf::Step }
    }
}

/// What a scheme was lowered from. Without ranges, it is at the parameters' values.
#[derive(Clone, Copy)]
pub(super) struct RatesBehind<'a> {
    pub variant: &'a Variant<'a>,
    pub ranges: &'a [ParameterRange],
    pub case: &'a Case,
}

impl RatesBehind<'_> {
    /// For a file with rates and a method that is no IMEX method.
    fn tableau(&self, scheme: &Scheme) -> Option<RungeKuttaStep> {
        let [tableau] = &self.variant.over(self.ranges, self.case).ok()?.tableaux().ok()?[..] else { return None };
        let semi_discrete = self.variant.with_word("method", "exact");
        let rate = semi_discrete.over(self.ranges, self.case).ok()?.scheme(&CellSet::default()).ok()?;
        RungeKuttaStep::of_tableau(scheme, Scheme { parameters: scheme.parameters.clone(), ..rate }, tableau)
    }

    fn explicit_stages(&self, scheme: &Scheme) -> Option<RungeKuttaStep> {
        if scheme.lambda.contains(LAMBDA) {
            return RungeKuttaStep::of_explicit_stages(scheme, scheme);
        }
        let lambda = ParameterRange::closed("lambda", Rational::ZERO, scheme.lambda.enclose(8)?.1);
        let mut lowering = self.variant.over(&[self.ranges, &[lambda]].concat(), self.case).ok()?;
        RungeKuttaStep::of_explicit_stages(scheme, &lowering.scheme(&CellSet::default()).ok()?)
    }
}

/// `None` unless the step is a Runge-Kutta method that an energy can be carried over to.
pub(super) fn method_behind(scheme: &Scheme, origin: Option<RatesBehind>) -> Option<Arc<RungeKuttaStep>> {
    if scheme.is_semi_discrete() {
        return None;
    }
    let written_out = || match origin {
        Some(origin) if scheme.is_explicit() => origin.explicit_stages(scheme),
        _ => RungeKuttaStep::of_theta_method(scheme),
    };
    let find = || origin.and_then(|origin| origin.tableau(scheme)).or_else(written_out);
    budgeted(find).ok()?.map(Arc::new)
}

/// The systems whose energies prove the step itself stable; `None` if it is stiff, and only its rates can serve.
pub(super) fn parts_of_step(scheme: &Scheme) -> Answer<Option<Vec<EnergyStep>>> {
    match budgeted(|| EnergyStep::parts(scheme))? {
        Err(ExactError::Stiff) => Ok(None),
        parts => Ok(Some(parts?)),
    }
}

/// For a stiff step: the rates whose energies prove it stable, and their systems.
pub(super) fn parts_behind_stiff(scheme: &Scheme, origin: Option<RatesBehind>) -> Answer<(EnergyOf, Vec<EnergyStep>)> {
    if let Some(method) = method_behind(scheme, origin) {
        let parts = budgeted(|| method.parts())??;
        return Ok((EnergyOf::Method(method), parts));
    }
    let method = budgeted(|| MultistepMethod::of(scheme))?.ok_or(ExactError::Stiff)?;
    let parts = budgeted(|| method.parts())??;
    Ok((EnergyOf::Multistep(Arc::new(method)), parts))
}

/// Whether the semi-discrete scheme should be tried before the step itself. An explicit step's own energy says more,
/// and reaches nearer to the CFL limit.
pub(super) fn is_wide(scheme: &Scheme, parts: &[EnergyStep]) -> bool {
    let most = if scheme.is_explicit() { FEW_UNKNOWNS } else { NARROW_IMPLICIT };
    parts.iter().any(|step| EnergyLayout::new(step, Ansatz::new(0, 0, Neutral::Series)).unknowns > most)
}
