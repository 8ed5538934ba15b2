//! A correction that has no formula, and exists because the steady system is regular.
//!
//! A system that is regular at one frozen value is so at all but isolated ones. That is not enough, since a solution
//! passes through them, so [`RegularOnRange`] must rule them out.
//!
//! The linear search follows the interior modes over one parameter, but not over `lambda` and a frozen value at once.
//! If the steady operator holds both only in the CFL number, one frozen value and every `lambda` give all its forms.

use crate::algebra::{Fraction, Point, Sign, ZeroSet};
use crate::exact::banded::{Operator, OperatorRow};
use crate::exact::correction::analysis::{CorrectionDoubt, CorrectionFinding, Existence, Order, OrderAnalysis};
use crate::exact::correction::convergence_order;
use crate::exact::mesh::half_lines;
use crate::scheme::{FrozenRange, LAMBDA, Scheme, Source};

/// Why a steady system that is regular at one frozen value is so on the whole range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RegularOnRange {
    /// The frozen values only scale its rows.
    Scaled,
    /// They only scale the rows of the rates `Z`, and the step is `r(Z)`. The steady operator is `Z` times
    /// `(r(Z) − 1)/Z`. That factor is singular only if the spectrum of `Z` holds a `z ≠ 0` with `r(z) = 1`. A slightly
    /// longer or a slightly shorter step is then unstable, so this one is not strictly below the limit of stability.
    InsideStabilityRegion,
}

impl RegularOnRange {
    /// `rates` is the frozen semi-discrete scheme, if `linear` is a Runge-Kutta method for it whose rays cross the edge of
    /// the stability region wherever `r(z) = 1`.
    pub fn of(linear: &Scheme, rates: Option<&Scheme>, range: &FrozenRange) -> Option<Self> {
        if has_scaled_rows(linear, range) {
            return Some(Self::Scaled);
        }
        rates.is_some_and(|rates| has_scaled_rows(rates, range)).then_some(Self::InsideStabilityRegion)
    }
}

/// Whether each steady row holds the frozen values only in a common factor, which is not zero on the range.
fn has_scaled_rows(linear: &Scheme, range: &FrozenRange) -> bool {
    let region = &linear.parameters.usual_region;
    let is_scaled = |row: &OperatorRow| {
        let Some(first) = row.values().find(|weight| !weight.is_zero()) else { return true };
        first.factors().1.iter().all(|(factor, _)| !range.varies(factor) || region.sign(factor).is_strict())
            && row.values().all(|weight| weight.checked_div(first).is_some_and(|ratio| !range.varies(&ratio)))
    };
    let on_line = |line: &Scheme| Operator::steady(line).layout.rows().all(is_scaled);
    half_lines(linear).map_or_else(|| on_line(linear), |halves| halves.iter().all(on_line))
}

/// The scheme at the typical frozen values, with a range of `lambda` that gives every CFL number of the frozen range.
fn at_typical_values(forced: &Scheme, range: &FrozenRange) -> Option<Scheme> {
    let (number, bound) = range.cfl_below.as_ref()?;
    let (lambda, sign) = (Fraction::symbol(LAMBDA), forced.parameters.usual_region.sign(number));
    let in_number = (&lambda * &lambda).checked_div(number).filter(|_| forced.lambda == lambda && sign.is_strict())?;
    let steady = forced.stencils().flat_map(|stencil| &stencil.terms);
    for (_, weight) in steady.filter(|(tap, _)| matches!(tap.source, Source::Value(..))) {
        if range.varies(&weight.substitute(LAMBDA, &in_number)?) {
            return None;
        }
    }
    let typical = |function: &Fraction| function.partly_at(&range.typical);
    let mut scheme = forced.with_weights(typical)?;
    for entry in scheme.equation.fractions_mut() {
        *entry = typical(entry)?;
    }
    let size = if sign == Sign::Positive { typical(number)? } else { -typical(number)? };
    let mut region = forced.parameters.usual_region.hull().without(LAMBDA);
    for positive in [lambda, size.clone(), Fraction::integer((*bound).into()) - size] {
        region.assume(positive, true);
    }
    (scheme.parameters.region, scheme.parameters.usual_region) = (region.clone(), region);
    Some(scheme)
}

/// Settles a search that found no argument for all values. The interior cells must have no error of the order `q`.
pub(super) fn settle(analysis: &mut OrderAnalysis, q: u32, forced: &Scheme, range: &FrozenRange) {
    let is_open =
        matches!(analysis.finding, CorrectionFinding::Undecided { doubt: CorrectionDoubt::NotForAllValues, .. });
    // Otherwise a regular system is not enough, and the right side must meet a condition.
    let is_local = forced.period().is_none() && analysis.interior_order.is_none_or(|order| order > q);
    if !is_open || !is_local || !analysis.inverse.is_shown() {
        return;
    }
    let Some(Ok(found)) = at_typical_values(forced, range).map(|scheme| convergence_order(&scheme)) else { return };
    let CorrectionFinding::Correction(Existence::Regular(points)) = found.finding else { return };
    let poles = &found.lap[0].special.poles;
    let holds_lambda = |zero: &ZeroSet| match zero {
        ZeroSet::At(symbol, _) => *symbol == LAMBDA,
        ZeroSet::Where(function) => function.contains(LAMBDA),
    };
    if found.error_order != Some(q) || poles.iter().any(holds_lambda) {
        return;
    }
    let with_frozen = |point: Point| point.into_iter().chain(range.typical.clone()).collect();
    analysis.finding = CorrectionFinding::Correction(Existence::Regular(points.into_iter().map(with_frozen).collect()));
    for (proved, highest) in analysis.lap.iter_mut().zip([q, q + 1]) {
        proved.order = Order::between(q, Some(highest.min(proved.order.bounds().1)));
        proved.special.exclude(poles.iter().cloned());
    }
}
