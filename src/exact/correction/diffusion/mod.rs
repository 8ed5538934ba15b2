//! The order of convergence for a linear equation with diffusion, in 1d. `docs/diffusion_theory.md` has the proofs.
//!
//! A stable scheme has an error of the size of `X = −(M + σ·dt·N)⁻¹ L`, for any fixed σ. So the order is found from this
//! steady problem, whatever the time step and the method are. Its equations are first brought to a form that has a limit
//! (`rows`). Then `X` has a smooth part (`interior`), and a Wendroff-White correction at a cut cell or an end (`closure`).
//!
//! That a closure may lose two orders with a given value, and one with a given flux, is a result and not a rule.

mod bounds;
mod closure;
mod correction;
mod interior;
mod line;
mod rows;
mod steady;

use super::analysis::{CorrectionFinding, Order, OrderAnalysis, ProvedOrder};
use super::diffusive_finding::{ClosureFinding, CorrectionGrowth, DiffusiveFinding};
use super::lowest::lowest_terms;
use super::orders::one_step;
use crate::algebra::DEFAULT_WORK;
use crate::exact::mesh::interior_in_use;
use crate::exact::special::SpecialValues;
use crate::exact::work::within;
use crate::exact::{ExactError, Premise, inverse};
use crate::scheme::{Component, Scheme};
use bounds::OrderBounds;
use closure::ClosureEffect;
use interior::SmoothError;
use rows::{Residuals, resolvent};

/// Those of these states' one-step errors. They are those of a solved step only if the implicit system has a limit, with
/// a bounded inverse.
pub(super) fn one_step_orders(scheme: &Scheme, states: &[Component]) -> [ProvedOrder; 2] {
    let orders = || {
        let inverse = Some(inverse::of_step(&scheme.principal_part().ok()?)).filter(Premise::is_shown)?;
        let mut orders = one_step(scheme, &lowest_terms(scheme, states).ok()??);
        orders.iter_mut().for_each(|proved| proved.special.exclude(inverse.exceptions().iter().cloned()));
        Some(orders)
    };
    within(DEFAULT_WORK / 4, orders)
        .unwrap_or([0; 2].map(|_| ProvedOrder::new(Order::Unknown, SpecialValues::default())))
}

/// For a scheme with one end at most.
pub(super) fn convergence_order(scheme: &Scheme) -> Result<OrderAnalysis, ExactError> {
    let (resolvent, mut residuals) = (resolvent(scheme), Residuals::new(scheme));
    let period = scheme.period().filter(|_| !resolvent.layout.is_uniform());
    let smooth = SmoothError::new(scheme, &resolvent, &mut residuals, period)?;
    let interior = match period {
        None => smooth.bounds(scheme).order(),
        Some(_) if interior_in_use(scheme).is_none() => Order::NoError,
        Some(_) => SmoothError::new(scheme, &resolvent, &mut residuals, None)?.bounds(scheme).order(),
    };
    let has_closure = period.is_none() && !resolvent.layout.is_uniform();
    let effect = has_closure.then(|| ClosureEffect::new(scheme, &resolvent, &mut residuals, &smooth)).transpose()?;
    let lap = match &effect {
        Some(effect) => effect.bounds.clone().map(|near| smooth.bounds(scheme).and(near).proved(scheme)),
        None => {
            let max = smooth.bounds(scheme).proved(scheme);
            [max.clone(), max]
        }
    };
    let (closure, parts) = effect.map(|effect| (effect.finding, effect.parts)).unzip();
    let near_error = closure.as_ref().and_then(|closure| closure.error);
    Ok(OrderAnalysis {
        error_order: Some(near_error.map_or(smooth.order + 2, |(order, _)| order).max(0) as u32),
        step: one_step_orders(scheme, &Vec::from_iter(scheme.states())),
        lap,
        // Stability includes it.
        inverse: Premise::EVERYWHERE,
        finding: CorrectionFinding::Diffusive(DiffusiveFinding {
            closure,
            evolves_every_wave: smooth.evolves_every_wave,
            smooth_errors: smooth.by_component,
        }),
        certificate: None,
        interior,
        interior_order: None,
        is_layer: near_error.is_some_and(|(_, growth)| growth == CorrectionGrowth::Decays),
        ends: None,
        limiting_speeds: Vec::new(),
        parts: parts.unwrap_or_default(),
        blocked_term: None,
        frozen: None,
    })
}

impl DiffusiveFinding {
    /// The orders at a fixed time of the worst of some states. They are the scheme's if an error that sets those shows in
    /// one of these states: the smooth error, or in the maximum norm that of a closure.
    pub(super) fn of_states(
        &self,
        scheme: &Scheme,
        analysis: &OrderAnalysis,
        states: &[Component],
    ) -> [ProvedOrder; 2] {
        let in_norm = |proved: &ProvedOrder, closures: Vec<&ClosureFinding>| {
            let mut witnesses = Vec::new();
            if scheme.period().is_some() || proved.order == analysis.interior {
                witnesses.extend(states.iter().flat_map(|state| self.smooth_errors[state.0].clone()));
            }
            for closure in closures {
                if closure.error.is_some_and(|(q, _)| q > 0 && proved.order == Order::Exactly(q as u32)) {
                    let of_states = closure.state_errors.iter().filter(|(state, _)| states.contains(state));
                    witnesses.extend(of_states.flat_map(|(_, numbers)| numbers.clone()));
                }
            }
            if witnesses.is_empty() {
                return ProvedOrder { order: proved.order.or_higher(), ..proved.clone() };
            }
            proved.limited_by(proved.order, OrderBounds { witnesses, ..OrderBounds::default() }.proved(scheme).special)
        };
        [in_norm(&analysis.lap[0], analysis.closures()), in_norm(&analysis.lap[1], Vec::new())]
    }
}
