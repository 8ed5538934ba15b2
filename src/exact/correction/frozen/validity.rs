//! What of a linear analysis holds on a whole range of frozen values.
//!
//! A result in free parameters may leave out special values, since a parameter keeps its value during a run. A frozen
//! value does not. If a correction has a pole at a sonic point, then a solution that passes through one may lose its
//! order. So such a correction proves nothing.

use super::regular::RegularOnRange;
use crate::algebra::{Fraction, ZeroSet};
use crate::exact::NoDirection;
use crate::exact::correction::analysis::{
    CorrectionDoubt, CorrectionFinding, Existence, FrozenOrder, Order, OrderAnalysis,
};
use crate::exact::correction::diffusive_finding::ClosureKind;
use crate::exact::special::{extend, zeros_of};
use crate::scheme::{FrozenRange, Scheme};

fn is_frozen(zero: &ZeroSet, range: &FrozenRange) -> bool {
    match zero {
        ZeroSet::At(symbol, _) => range.varies(&Fraction::symbol(*symbol)),
        ZeroSet::Where(function) => function.is_zero() || range.varies(function),
    }
}

/// Whether a correction was shown to exist at all but special values, which are not listed.
pub(super) fn is_generic(finding: &CorrectionFinding) -> bool {
    matches!(finding, CorrectionFinding::Correction(Existence::Regular(_)))
}

/// Where the correction, or its derivative by a frozen value, may be unbounded. Poles are among the special values.
fn other_failures(analysis: &OrderAnalysis, linear: &Scheme) -> Vec<ZeroSet> {
    let forms = linear.components_where(|_| true).filter_map(|component| analysis.closed_forms(component)).flatten();
    // The derivative of `factor^k` grows with `k` where the tail ceases to decay.
    let tails = forms.flat_map(|form| &form.tails).filter(|tail| tail.decays());
    let mut functions = Vec::from_iter(tails.map(|tail| Fraction::one() - &tail.factor * &tail.factor));
    match &analysis.finding {
        CorrectionFinding::Diffusive(_) => functions.push(linear.equation.diffusion()[0][0].clone()),
        finding if is_generic(finding) => functions.push(linear.equation.matrix(0)[0][0].clone()),
        _ => {}
    }
    zeros_of(&linear.parameters.usual_region, functions)
}

/// Widens each order to the bounds that hold at every frozen value, and notes why.
pub(super) fn keep_to_whole_range(
    analysis: &mut OrderAnalysis,
    q: u32,
    linear: &Scheme,
    regular: Option<RegularOnRange>,
    scope: &mut FrozenOrder,
) {
    let needs_strict_stability = regular == Some(RegularOnRange::InsideStabilityRegion);
    let frozen_among =
        |zeros: &[ZeroSet]| Vec::from_iter(zeros.iter().filter(|zero| is_frozen(zero, &scope.range)).cloned());
    let in_maximum = frozen_among(&[analysis.lap[0].special.poles.clone(), other_failures(analysis, linear)].concat());
    let in_l1 = frozen_among(&analysis.lap[1].special.poles);
    let has_inverse = frozen_among(analysis.inverse.exceptions()).is_empty();
    let widened = |order: Order, least: u32| match order.bounds() {
        (low, high) if low > least => Order::between(least, Some(high).filter(|&high| high < u32::MAX)),
        _ => order,
    };
    match &analysis.finding {
        _ if !has_inverse => analysis.lap.iter_mut().for_each(|proved| proved.order = Order::Unknown),
        // An error of size 1 is no small perturbation, so the frozen scheme does not tell where it goes.
        CorrectionFinding::ConstantsNotKept(_) => analysis.lap[1].order = widened(analysis.lap[1].order, 0),
        CorrectionFinding::Correction(_) if !in_maximum.is_empty() => {
            analysis.lap.iter_mut().for_each(|proved| proved.order = widened(proved.order, q - 1));
            analysis.finding =
                CorrectionFinding::Undecided { doubt: CorrectionDoubt::FrozenValue, checked: Vec::new() };
            extend(&mut scope.singular, in_maximum);
        }
        finding if is_generic(finding) && regular.is_none() => {
            analysis.lap.iter_mut().for_each(|proved| proved.order = widened(proved.order, q - 1));
            analysis.finding =
                CorrectionFinding::Undecided { doubt: CorrectionDoubt::UnlistedFrozenValues, checked: Vec::new() };
        }
        CorrectionFinding::Correction(_) => {
            scope.needs_strict_stability |= needs_strict_stability && is_generic(&analysis.finding);
            if !in_l1.is_empty() {
                analysis.lap[1].order = widened(analysis.lap[1].order, q);
            }
        }
        CorrectionFinding::Undecided { doubt: CorrectionDoubt::NoDirection(NoDirection::SignUnknown), .. } => {
            analysis.finding = CorrectionFinding::Undecided { doubt: CorrectionDoubt::SonicPoint, checked: Vec::new() };
        }
        // With diffusion the errors of the next order count too, and those of the forced scheme are not the true ones.
        CorrectionFinding::Diffusive(found) => {
            let (added_up, kind) = (q.saturating_sub(2), found.closure.as_ref().map(|closure| closure.kind));
            let is_sampled = found.closure.as_ref().is_some_and(|closure| !closure.examined_at.is_empty());
            let is_regular = in_maximum.is_empty() && (!is_sampled || regular.is_some());
            let [max, l1] = &mut analysis.lap;
            match kind {
                None if linear.is_uniform() && linear.components.len() == 1 => {}
                // Its steady system is regular, so an error of the next order causes one of order q at worst.
                Some(Ok(kind)) if linear.components.len() == 1 && is_regular => {
                    scope.needs_strict_stability |= needs_strict_stability && is_sampled;
                    let least = if q == 0 { 0 } else { q + u32::from(kind == ClosureKind::Value && in_l1.is_empty()) };
                    l1.order = widened(l1.order, least);
                }
                _ => {
                    (max.order, l1.order) = (Order::AtLeast(added_up), Order::AtLeast(added_up));
                    let doubt = if in_maximum.is_empty() {
                        CorrectionDoubt::FrozenDiffusion
                    } else {
                        CorrectionDoubt::FrozenValue
                    };
                    analysis.finding = CorrectionFinding::Undecided { doubt, checked: Vec::new() };
                    analysis.error_order = Some(q);
                    extend(&mut scope.singular, in_maximum);
                }
            }
            analysis.parts.clear();
        }
        _ => {}
    }
    for proved in analysis.step.iter_mut().chain(&mut analysis.lap) {
        proved.special.poles.retain(|zero| !is_frozen(zero, &scope.range));
    }
}
