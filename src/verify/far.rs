//! The far scheme's stability at fixed values, in one dimension or two.

use super::error::Answer;
use crate::algebra::budgeted;
use crate::exact::von_neumann::{FineFault, FineStep, decoupled};
use crate::exact::{ExactError, Instability, Stability, Torus, Witness2d, stable_at, stable_set};
use crate::numeric::{fault_2d, witness_2d};
use crate::scheme::{EquationKind, OpenInterior, Regime, Scheme};

/// The far scheme at the parameters' values: stable, or with a witness that it is not.
#[derive(Clone, Debug)]
pub(crate) enum InteriorStability {
    Line(Option<Instability>),
    /// In 1d, with diffusion or a source: up to a fixed time, in the limit as `h` tends to 0.
    FineMeshes(Option<Instability>),
    /// Here `None` only says that a search found no witness.
    Plane(Option<Box<Witness2d>>),
    /// No wave on the plane grows, by exact arithmetic.
    ProvedOnPlane,
}

impl InteriorStability {
    pub fn is_stable(&self) -> bool {
        matches!(
            self,
            InteriorStability::Line(None)
                | InteriorStability::FineMeshes(None)
                | InteriorStability::Plane(None)
                | InteriorStability::ProvedOnPlane
        )
    }

    /// `Some` if it is unstable, and that makes the whole scheme so. A wave that gains little in a step may reach
    /// other cells, or leave the domain, before it has grown.
    pub fn refutes(&self, scheme: &Scheme) -> Option<OpenInterior> {
        let is_slight = matches!(
            self,
            InteriorStability::FineMeshes(Some(Instability::FineMeshes { fault, .. })) if *fault != FineFault::FastGrowth
        );
        let unforced = scheme.unforced();
        unforced.open_interior().filter(|_| !self.is_stable() && (!is_slight || unforced.is_uniform()))
    }

    /// Whether it rests on exact arithmetic alone. A witness is always checked exactly.
    pub fn is_exact(&self) -> bool {
        !matches!(self, InteriorStability::Plane(None))
    }

    /// Where a search on the plane has found no witness, tries to prove that there is none.
    pub fn with_proof(self, scheme: &Scheme) -> InteriorStability {
        let torus = || Torus::new(&decoupled(scheme.far_step()?, &scheme.equation)).ok();
        if !self.is_exact() && torus().is_some_and(|torus| torus.is_proved_stable()) {
            return InteriorStability::ProvedOnPlane;
        }
        self
    }
}

/// The interior step of a scheme with diffusion or a source; `None` for a first-order system.
pub(crate) fn fine_step(scheme: &Scheme) -> Answer<Option<FineStep>> {
    match scheme.equation.kind() {
        EquationKind::Constant(Regime::Hyperbolic) => Ok(None),
        EquationKind::Constant(_) => Ok(Some(budgeted(|| FineStep::new(scheme))??)),
        EquationKind::VaryingCoefficients | EquationKind::NonlinearFlux => Err(ExactError::NotConstant.into()),
    }
}

/// The stable `lambda` of a 1d interior scheme that has no other symbol.
pub(crate) fn stable_set_of(interior: &Scheme, places: usize) -> Answer<Stability> {
    Ok(match fine_step(interior)? {
        Some(step) => step.stable_set(places)?,
        None => stable_set(&interior.far_step().ok_or(ExactError::NoInteriorScheme)?, places)?,
    })
}

pub(crate) fn far_stability(scheme: &Scheme) -> Answer<InteriorStability> {
    if let Some(step) = fine_step(scheme)? {
        return Ok(InteriorStability::FineMeshes(step.stable_at()?));
    }
    let far = &decoupled(scheme.far_step().ok_or(ExactError::NoInteriorScheme)?, &scheme.equation);
    Ok(if scheme.dimension == 1 {
        InteriorStability::Line(stable_at(far)?)
    } else {
        let torus = Torus::new(far)?;
        let found = witness_2d(&torus).map_or_else(|| fault_2d(&torus), |found| Ok(Some(found)))?;
        InteriorStability::Plane(found.map(Box::new))
    })
}
