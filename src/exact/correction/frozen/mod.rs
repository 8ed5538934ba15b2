//! Orders for a varying coefficient or a nonlinear equation, by corrections with frozen coefficients.
//!
//! The lowest terms of the true one-step error are `h^q Σ ℓ_m m`. Each `m` is a product of derivatives, such as `s_x²`,
//! and `ℓ_m` is a function of the frozen values on each cell. Add `h^q Σ γ_m m` to the exact solution. If the update is
//! twice differentiable near constant data, that changes the error by `h^q Σ (Mγ_m) m + O(h^(q+1)) + O(h^2q)`, where `M`
//! is the steady operator of the frozen scheme. For `q ≥ 1` the square does no harm, so each `m` has the linear problem
//! `Mγ_m = −ℓ_m`. That is the problem of a linear scheme with the error `ℓ_m`, which `forced` makes.
//!
//! A solution passes through a whole range of frozen values, so no value in that range may be special (`validity`).
//!
//! Sources: Strang, *Accurate partial difference methods II: non-linear problems* (1964); Wendroff and White (1989).

mod forced;
mod regular;
mod validity;

use super::analysis::{CorrectionFinding, FrozenOrder, Obstruction, Order, OrderAnalysis, ProvedOrder};
use super::{convergence_order, ends};
use crate::algebra::Fraction;
use crate::exact::mesh::{half_lines, interior_in_use};
use crate::exact::special::{SpecialValues, extend};
use crate::exact::{ExactError, Expansion};
use crate::scheme::{Frozen, Scheme, TaylorTerm};
use forced::{LeadingErrors, forced};
use regular::RegularOnRange;

/// The analysis of one product of derivatives.
struct TermAnalysis {
    term: TaylorTerm,
    analysis: OrderAnalysis,
}

/// That of the linearised scheme. The rates of a semi-discrete one are the same whatever `dt` they are stored with.
fn principal_part(frozen: &Frozen) -> Option<Scheme> {
    frozen.linear().with_parabolic_step().as_ref().unwrap_or(frozen.linear()).principal_part().ok()
}

/// The orders for smooth solutions in the frozen range, given the stability of the nonlinear scheme.
/// `rates` are those behind it, if it is a Runge-Kutta method that suits [`RegularOnRange::of`].
pub(crate) fn frozen_order(frozen: &Frozen, rates: Option<&Frozen>) -> Result<OrderAnalysis, ExactError> {
    let restated = frozen.original().with_parabolic_step();
    let scheme = restated.as_ref().unwrap_or(frozen.original());
    let linear = principal_part(frozen).ok_or(ExactError::FrozenStiff)?;
    let mut scope = FrozenOrder { range: frozen.range().clone(), singular: Vec::new(), needs_strict_stability: false };
    let rates = rates.and_then(principal_part);
    let regular = RegularOnRange::of(&linear, rates.as_ref(), frozen.range());
    let mut analysis = match half_lines(scheme).zip(half_lines(&linear)) {
        Some(([left, right], [linear_left, linear_right])) => ends::joined([
            on_line(&left, &linear_left, regular, &mut scope)?,
            on_line(&right, &linear_right, regular, &mut scope)?,
        ]),
        None => on_line(scheme, &linear, regular, &mut scope)?,
    };
    if scheme.is_uniform() && matches!(analysis.finding, CorrectionFinding::NoCorrection(_)) {
        scope.range.cfl_below = None;
    }
    analysis.frozen = Some(scope.into());
    Ok(analysis)
}

/// For a mesh with one end at most.
fn on_line(
    scheme: &Scheme,
    linear: &Scheme,
    regular: Option<RegularOnRange>,
    scope: &mut FrozenOrder,
) -> Result<OrderAnalysis, ExactError> {
    let interior = interior_in_use(scheme).map(|_| LeadingErrors::of_interior(scheme)).transpose()?.flatten();
    let Some(lowest) = LeadingErrors::of_all_cells(scheme, interior.as_ref())? else {
        return convergence_order(linear);
    };
    let mut terms = by_terms(linear, &lowest, regular, scope)?;
    let mut sum = worst(&terms)?;
    let (of_lowest, mut of_interior) = (numbers(&sum, &terms, &lowest), Vec::new());
    sum.parts = terms.iter_mut().flat_map(|found| std::mem::take(&mut found.analysis.parts)).collect();
    if let Some(interior) = &interior {
        if interior.order > lowest.order {
            terms = by_terms(&linear.interior_alone(), interior, regular, scope)?;
        }
        let alone = worst(&terms)?;
        if interior.order > lowest.order {
            add(&mut sum, &alone);
            of_interior = numbers(&alone, &terms, interior);
        }
        let orders = terms.iter().map(|found| found.analysis.interior);
        sum.interior = orders.min_by_key(|order| order.bounds()).unwrap_or(alone.interior);
        if linear.equation.has_diffusion() && linear.components.len() > 1 {
            sum.interior = Order::AtLeast(interior.order.saturating_sub(2));
        }
        sum.interior_order = Some(interior.order);
    }

    // An order is higher only where its leading term vanishes for all frozen values.
    let is_interior = |proved: &ProvedOrder| proved.order == sum.interior && !of_interior.is_empty();
    let [in_maximum, in_l1] =
        sum.lap.each_ref().map(|proved| if is_interior(proved) { &of_interior } else { &of_lowest });
    let is_interior_step = |interior: &&LeadingErrors| sum.step[1].order == Order::Exactly(interior.order);
    let in_step = interior.as_ref().filter(is_interior_step).unwrap_or(&lowest).coefficients();
    let all = [&lowest.coefficients(), &in_step, in_maximum, in_l1];
    for (proved, numbers) in sum.step.iter_mut().chain(&mut sum.lap).zip(all) {
        set_vanishing(proved, scheme, linear, numbers);
    }
    Ok(sum)
}

fn by_terms(
    linear: &Scheme,
    errors: &LeadingErrors,
    regular: Option<RegularOnRange>,
    scope: &mut FrozenOrder,
) -> Result<Vec<TermAnalysis>, ExactError> {
    let mut found = Vec::new();
    for term in errors.terms() {
        let forced = forced(linear, errors, &term)?;
        let mut analysis = convergence_order(&forced)?;
        if analysis.error_order != Some(errors.order) && !linear.equation.has_diffusion() {
            return Err(ExactError::FrozenMismatch);
        }
        regular::settle(&mut analysis, errors.order, &forced, &scope.range);
        validity::keep_to_whole_range(&mut analysis, errors.order, linear, regular, scope);
        analysis.parts.iter_mut().for_each(|part| part.term = term.clone());
        analysis.blocked_term = analysis.blocked_term.map(|_| term.clone());
        analysis.certificate = None;
        found.push(TermAnalysis { term, analysis });
    }
    Ok(found)
}

/// Adds the orders of another error. Different products of derivatives are independent, so they cannot cancel.
fn add(sum: &mut OrderAnalysis, other: &OrderAnalysis) {
    for (proved, other) in sum.step.iter_mut().zip(&other.step).chain(sum.lap.iter_mut().zip(&other.lap)) {
        *proved = ends::lower(proved, other);
    }
}

/// The finding of the term with the lowest order, and the orders of all terms together.
fn worst(terms: &[TermAnalysis]) -> Result<OrderAnalysis, ExactError> {
    let key = |found: &&TermAnalysis| {
        let (low, high) = found.analysis.lap[0].order.bounds();
        (high, low, !validity::is_generic(&found.analysis.finding))
    };
    let mut sum = terms.iter().min_by_key(key).ok_or(ExactError::FrozenMismatch)?.analysis.clone();
    let mut lasting = Expansion::default();
    for TermAnalysis { term, analysis } in terms {
        add(&mut sum, analysis);
        sum.is_layer &= analysis.is_layer;
        if let CorrectionFinding::NoCorrection(Obstruction::InteriorError(error)) = &analysis.finding {
            error.terms.values().for_each(|coefficient| lasting.add(term.clone(), coefficient.clone()));
        }
    }
    if !lasting.terms.is_empty() {
        (sum.finding, sum.blocked_term) = (CorrectionFinding::NoCorrection(Obstruction::InteriorError(lasting)), None);
    }
    Ok(sum)
}

/// The functions that must all vanish for the order in the maximum norm to be higher.
fn numbers(sum: &OrderAnalysis, terms: &[TermAnalysis], errors: &LeadingErrors) -> Vec<Fraction> {
    let blocking = |found: &TermAnalysis| match &found.analysis.finding {
        CorrectionFinding::NoCorrection(Obstruction::InteriorError(error)) => error.terms.values().cloned().collect(),
        CorrectionFinding::NoCorrection(Obstruction::Mean(value) | Obstruction::NullMode { value, at: None, .. }) => {
            vec![value.clone()]
        }
        _ => Vec::new(),
    };
    let blocking: Vec<Fraction> = terms.iter().flat_map(blocking).collect();
    let is_blocked = matches!(sum.finding, CorrectionFinding::NoCorrection(_)) && !blocking.is_empty();
    if is_blocked { blocking } else { errors.coefficients() }
}

fn set_vanishing(proved: &mut ProvedOrder, scheme: &Scheme, linear: &Scheme, numbers: &[Fraction]) {
    let Some(varying) = scheme.equation.varying() else { return };
    let mut identities = Vec::new();
    extend(&mut identities, numbers.iter().flat_map(|number| varying.identities(number)));
    let SpecialValues { vanishes, vanishes_jointly, may_vanish_elsewhere, .. } =
        SpecialValues::new(linear, &[], &Vec::from_iter(&identities));
    let special = std::mem::take(&mut proved.special);
    proved.special = SpecialValues { vanishes, vanishes_jointly, may_vanish_elsewhere, ..special };
}
