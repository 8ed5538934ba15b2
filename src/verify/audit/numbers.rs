//! The stable region in the CFL number and the diffusion number, for an equation with both advection and diffusion.

use crate::algebra::{Budget, DEFAULT_WORK, Fraction, budgeted};
use crate::exact::von_neumann::NumberPlane;
use crate::scheme::{EquationKind, Lowering, Scheme, Symbols};
use crate::verify::variant::Variant;

const BUDGET: Budget = Budget::new(DEFAULT_WORK / 4);

pub(crate) struct NumberRegion {
    pub plane: NumberPlane,
    /// If they were found: polynomials that are all positive where no wave grows.
    pub inequalities: Option<Vec<Fraction>>,
}

/// `None` unless the interior scheme is a linear step for such an equation.
pub(super) fn number_region(variant: &Variant, fixed: &Scheme) -> Option<NumberRegion> {
    let is_constant = matches!(fixed.equation.kind(), EquationKind::Constant(_));
    if !(is_constant && fixed.equation.has_diffusion() && fixed.is_linear() && fixed.has_far_cells()) {
        return None;
    }
    let far = variant.evaluate(Symbols::Lambda, Lowering::interior_scheme).ok()?;
    let plane = budgeted(|| NumberPlane::new(&far)).ok()??;
    Some(NumberRegion { inequalities: { BUDGET }.run(|| plane.inequalities()).ok().flatten(), plane })
}
