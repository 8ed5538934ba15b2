//! What an audit adds for a system: the conservation of each quantity, and the dispersion of each family of waves.

use super::{MODIFIED_TERMS, of_far, within_budget};
use crate::algebra::budgeted;
use crate::exact::{Conservation, ExactError, FamilyDispersion, conservation, crosses_an_end, dispersion, quantities};
use crate::scheme::{Component, Scheme, Symbols};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::variant::{ParameterValues, Variant};
use std::sync::Arc;

/// Whether the sum of one state is kept.
pub(crate) struct Quantity {
    pub state: Component,
    pub found: Answer<Conservation>,
    /// It is not kept, but the interior cells keep it, and the true solution's changes through an end too.
    pub crosses_an_end: bool,
}

pub(crate) struct Dispersion {
    /// It names the symbols, and has the unit of time.
    pub scheme: Arc<Scheme>,
    /// The parameters that had to be fixed, since there is no formula in them.
    pub values: ParameterValues,
    pub families: Vec<FamilyDispersion>,
}

pub(crate) struct SystemAnalysis {
    pub quantities: Vec<Quantity>,
    pub dispersion: Answer<Dispersion>,
}

fn quantity(scheme: &Scheme, state: Component) -> Quantity {
    let found = within_budget(|| conservation(scheme, state));
    let crosses = || crosses_an_end(scheme, state);
    let crosses_an_end =
        !found.as_ref().is_ok_and(|found| found.holds() == Some(true)) && budgeted(crosses) == Ok(true);
    Quantity { state, found, crosses_an_end }
}

/// `None` for a scalar equation.
pub(super) fn system_analysis(variant: &Variant, scheme: &Arc<Scheme>) -> Option<SystemAnalysis> {
    if scheme.equation.unknowns().len() == 1 {
        return None;
    }
    let of = |scheme: Arc<Scheme>, values| {
        let families = within_budget(|| dispersion(&scheme, MODIFIED_TERMS))?;
        Ok(Dispersion { scheme, values, families })
    };
    let at_values = || {
        let in_lambda = variant.scheme(Symbols::Lambda)?;
        let numbers = in_lambda.values_read.iter().filter(|(_, value)| value.is_number()).cloned().collect();
        of(in_lambda, numbers)
    };
    let dispersion = of_far(scheme, || match of(scheme.clone(), Vec::new()) {
        Err(Obstacle::OverBudget | Obstacle::Exact(ExactError::IrrationalSpeeds)) => at_values(),
        Ok(found) if found.families.iter().any(|family| family.terms.is_err()) => at_values().or(Ok(found)),
        found => found,
    });
    let states = budgeted(|| quantities(scheme)).unwrap_or_default();
    Some(SystemAnalysis { quantities: states.into_iter().map(|state| quantity(scheme, state)).collect(), dispersion })
}
