//! What a reader must be told beside a verdict, so as not to take it for more than it says.
//!
//! An audit and a claim both get their qualifiers here, and every summary words the same value.

mod small_cell;
mod stage_data;
mod unrounded;

pub(crate) use small_cell::{SMALLEST, SmallCell, SmallCellLimit, small_cell};
pub(crate) use stage_data::{is_higher, with_consistent_data};
pub(crate) use unrounded::{Unrounded, unrounded};

use super::error::Answer;
use super::variant::{ParameterValues, Variant};
use crate::algebra::{RealAlgebraic, budgeted};
use crate::exact::{
    ErrorBound, Expansion, MissingConditions, Order, UngivenData, error_bound, missing_conditions, other_speeds,
    partial_states, ungiven_data,
};
use crate::numeric::gain_per_crossing;
use crate::scheme::{Equation, Regime, Scheme, Symbols};
use std::sync::Arc;

/// What qualifies an order at the final time.
#[derive(Clone, Debug)]
pub(crate) struct OrderQualifiers {
    pub equation: Equation,
    /// The speeds, over `u`, of the waves that the scheme carries and the equation lacks.
    pub other_speeds: Vec<RealAlgebraic>,
    /// What the states hold of a constant solution, if that is not all of it.
    pub partial_states: Option<Vec<Expansion>>,
    pub ungiven_data: UngivenData,
    /// From stability in the 2-norm the order follows only up to a factor log(1/h).
    pub has_logarithm: bool,
    pub small_cell: Option<SmallCell>,
    pub unrounded: Option<Unrounded>,
    /// The order with `stage_data = consistent`, if that is higher.
    pub consistent_order: Option<Order>,
}

impl Variant<'_> {
    /// The `boundary` lines that the closures at open ends seem to be written for, at the parameters' values.
    pub fn missing_conditions(&self) -> Vec<MissingConditions> {
        let scheme = self.file.program.has_equation().then(|| self.at_values().ok()).flatten();
        scheme.and_then(|scheme| budgeted(|| missing_conditions(&scheme)).ok()).unwrap_or_default()
    }

    /// At the parameters' values.
    pub fn order_qualifiers(&self) -> Answer<OrderQualifiers> {
        let (scheme, analysis) = (self.at_values()?, self.order(Symbols::None).ok());
        let speeds = (scheme.is_linear() && scheme.equation.is_hyperbolic())
            .then(|| budgeted(|| other_speeds(&scheme)).ok()?)
            .flatten();
        let bound = analysis.and_then(|analysis| budgeted(|| error_bound(&scheme, &analysis)).ok()?.ok());
        let with_equation = Some(&*scheme).filter(|scheme| !scheme.equation.is_implied());
        Ok(OrderQualifiers {
            equation: scheme.equation.clone(),
            other_speeds: speeds.unwrap_or_default(),
            partial_states: with_equation.and_then(|scheme| budgeted(|| partial_states(scheme)).ok()?),
            ungiven_data: with_equation.map(ungiven_data).unwrap_or_default(),
            has_logarithm: bound == Some(ErrorBound::WithLogarithm),
            small_cell: small_cell(self),
            unrounded: unrounded(self),
            consistent_order: stage_data::consistent_order(self),
        })
    }
}

/// On a finite mesh without a period, stability allows growth by a factor 1 + O(h) in a step. With diffusion or a
/// source it allows 1 + O(dt) on any mesh.
#[derive(Clone, Debug)]
pub(crate) struct AllowedGrowth {
    pub regime: Regime,
    /// Otherwise the finite mesh is a ring, and on the endless line nothing grows.
    pub has_ends: bool,
    /// The factor that data were measured to gain in each crossing of the domain, if they do gain.
    pub gain: Option<f64>,
    /// The values at which that was measured.
    pub values: ParameterValues,
}

impl AllowedGrowth {
    /// For a scheme that is stable at the variant's values. `None` where stability allows no growth at all.
    pub fn of(variant: &Variant) -> Option<AllowedGrowth> {
        let allows = |scheme: &Arc<Scheme>| {
            let is_blended = || scheme.period().is_none() && !scheme.unforced().is_uniform();
            scheme.dimension == 1 && scheme.is_linear() && (!scheme.equation.is_hyperbolic() || is_blended())
        };
        let scheme = variant.at_values().ok().filter(allows)?;
        Some(AllowedGrowth {
            has_ends: scheme.is_bounded(),
            regime: scheme.equation.regime(),
            gain: if scheme.equation.is_hyperbolic() { gain_per_crossing(&scheme) } else { None },
            values: variant.values().ok()?,
        })
    }

    /// The same for a range, with the variant at one value in it. A source that vanishes there still counts.
    pub fn over<'s>(variant: &Variant, mut schemes: impl Iterator<Item = &'s Scheme>) -> Option<AllowedGrowth> {
        let Some(scheme) = schemes.find(|scheme| !scheme.equation.is_hyperbolic()) else { return Self::of(variant) };
        let (regime, has_ends) = (scheme.equation.regime(), scheme.is_bounded());
        Some(AllowedGrowth { regime, has_ends, gain: None, values: variant.values().unwrap_or_default() })
    }
}
