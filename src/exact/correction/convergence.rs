//! Whether stability in the 2-norm carries a proved order over to the maximum norm.
//!
//! These are the conditions of the theorem in `docs/convergence.md`. No parameter of the interior scheme may be free.

use super::analysis::{Order, OrderAnalysis};
use super::diffusive_finding::{ClosureFinding, ClosureKind, CorrectionGrowth};
use super::gaps::ConvergenceGap;
use super::system::constants_on;
use crate::algebra::matrices::{echelon_form, image};
use crate::algebra::{Fraction, Matrix, Sign};
use crate::exact::banded::{Enclosure, InteriorSymbol, NoDirection, Operator, Squaring, TIME_SHIFT};
use crate::exact::mesh::{end_with_conditions, half_line, only_end, only_values, symbols_of};
use crate::exact::taylor::Expander;
use crate::scheme::{End, Label, Regime, Scheme, Source, Stencil, Step, Update, WaveFamily};

/// What the theorem gives for the largest error, from the strongest bound to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ErrorBound {
    /// `C h^p`.
    Power,
    /// `C h^p log(1/h)`: a wave of that order leaves the labelled cells, and has a front.
    WithLogarithm,
    /// `C h^p`, but for the root of the mean square alone.
    InTwoNorm,
}

pub(super) fn reads_data<'a>(updates: impl IntoIterator<Item = &'a Update>) -> bool {
    only_values(updates.into_iter().flat_map(|update| &update.equations)).is_err()
}

/// Whether the interior cells' term of order `p + 1` can meet data on a line or a half-line.
///
/// That term adds a smooth solution `v` of the equation, with a source. It meets the conditions of a wall, and at an open
/// end it is zero in the families that enter. So it does no harm if the data that are read vanish on all such states.
fn smooth_term_meets_data(line: &Scheme) -> bool {
    let equation = &line.equation;
    let enters = |family: &WaveFamily, end: End| {
        line.parameters.usual_region.sign(&family.speed)
            == if end == End::Left { Sign::Positive } else { Sign::Negative }
    };
    // At a wall a series is already taken modulo the conditions.
    let open_end = only_end(line).filter(|&end| !line.has_conditions(end));
    let not_entering: Option<Matrix> = open_end.zip(equation.waves(0)).map(|(end, all)| {
        all.into_iter().filter(|family| !enters(family, end)).flat_map(|family| family.right).collect()
    });
    let mut expander = Expander::new(line);
    let mut meets = |label: &Label, equation_of_cell: &Stencil| {
        let terms = equation_of_cell.terms.iter().filter(|(tap, _)| matches!(tap.source, Source::True(_)));
        let data = expander.expand(Some(label.cell()), &Stencil { terms: terms.cloned().collect() }, &line.probes, 1);
        let Ok(data) = data else { return true };
        let weights: Vec<Fraction> = equation.terms(0).iter().map(|term| data.coefficient(term)).collect();
        let values = not_entering.as_ref().map_or(weights.clone(), |states| image(states, &weights));
        values.iter().any(|value| !value.is_zero())
    };
    line.near.iter().any(|(label, update)| update.equations.iter().any(|stencil| meets(label, stencil)))
}

/// Whether the corrections for an interior error of this order are a source of order `p` on the near cells of a line or a
/// half-line. They are wherever those cells do not keep them as constants.
pub(super) fn interior_error_sends_wave(line: &Scheme, interior_order: Option<u32>, p: u32) -> bool {
    match interior_order {
        Some(order) if order <= p => end_with_conditions(line).is_some() || reads_data(line.near.values()),
        Some(order) if order == p + 1 => smooth_term_meets_data(line),
        _ => false,
    }
}

/// Whether on constant data all modes but those of the `m` unknowns lie inside the unit circle: the roots of
/// `det(M + (z − 1)N)/(z − 1)^m`.
fn damps_other_modes(scheme: &Step) -> Option<bool> {
    let (steady, implicit) = (Operator::steady(scheme), &Operator::implicit(scheme));
    let step = Fraction::symbol(TIME_SHIFT) - Fraction::one();
    let of_constants = step.pow(scheme.equation.unknowns().len() as i32)?;
    let others = steady
        .characteristic(implicit, &Fraction::one(), &step)
        .checked_div(&of_constants)?
        .coefficients(TIME_SHIFT)?;
    Some(Squaring::new(&others, 1)?.inside + 1 == others.len())
}

/// Whether the constant modes of the interior scheme are just the constant solutions, each of which shows in the states.
pub(super) fn has_only_constant_solutions(scheme: &Scheme) -> bool {
    let unknowns = scheme.equation.unknowns().len();
    let constants = constants_on(scheme, &mut Expander::new(&scheme.interior_alone()), None);
    constants.is_ok_and(|constants| echelon_form(constants).len() == unknowns)
        && Operator::steady(scheme).interior_modes(&Fraction::one()).len() == unknowns
}

/// Checks that each source on a line or a half-line has one steady response that is bounded and goes outwards.
pub(super) fn check_regular(line: &Scheme) -> Result<(), ConvergenceGap> {
    let (steady, implicit) = (Operator::steady(line), Operator::implicit(line));
    let Some(interior) = InteriorSymbol::steady(&steady, &implicit, &line.parameters.usual_region) else {
        return Err(ConvergenceGap::WaveWithoutDirection(NoDirection::Standing));
    };
    if let Some(reason) = interior.no_direction() {
        return Err(ConvergenceGap::WaveWithoutDirection(reason));
    }
    Enclosure::new(&steady, &interior, |_, _| Fraction::zero()).map(drop).map_err(|_| ConvergenceGap::SingularWave)
}

/// The theorem of `docs/diffusion_theory.md`, for the order `p ≥ 1`.
fn with_diffusion(scheme: &Scheme, analysis: &OrderAnalysis, p: u32) -> ErrorBound {
    // The initial data lack the correction. If that fills the domain, they have a jump.
    let has_unknown_jump = |closure: &&ClosureFinding| {
        let is_known = scheme.equation.unknowns().len() == 1 && closure.kind != Ok(ClosureKind::Mixed);
        !is_known && closure.error.is_some_and(|(q, growth)| q == p as i32 && growth != CorrectionGrowth::Decays)
    };
    let closures = analysis.closures();
    if !closures.iter().all(|closure| closure.bounds_maximum) {
        ErrorBound::InTwoNorm
    } else if closures.iter().any(has_unknown_jump) {
        ErrorBound::WithLogarithm
    } else {
        ErrorBound::Power
    }
}

/// The bound on the error of a scheme that is stable in the 2-norm, at each value that the analysis covers.
pub(crate) fn error_bound(scheme: &Scheme, analysis: &OrderAnalysis) -> Result<ErrorBound, ConvergenceGap> {
    let p = match analysis.lap[0].order {
        _ if analysis.frozen.is_some() => return Err(ConvergenceGap::NoOrder),
        Order::NoError => return Ok(ErrorBound::Power),
        Order::Exactly(order @ 1..) => order,
        _ => return Err(ConvergenceGap::NoOrder),
    };
    if scheme.equation.has_diffusion() {
        // Von Neumann's test does not bound the response of a stiff step to a source.
        if scheme.equation.regime() == Regime::Stiff && reads_data(&scheme.far) {
            return Err(ConvergenceGap::InteriorReadsData);
        }
        return Ok(with_diffusion(scheme, analysis, p));
    }
    if scheme.period().is_some() || scheme.is_uniform() {
        return Ok(ErrorBound::Power);
    }
    if scheme.dimension == 2 {
        return Err(ConvergenceGap::TwoDimensional);
    }
    let [has_constant_term, has_smooth_term] =
        [p, p + 1].map(|order| analysis.interior_order.is_some_and(|interior| interior <= order));
    let lines: Vec<(Scheme, &OrderAnalysis)> = match End::BOTH.map(|end| analysis.at_end(end)) {
        [Some(left), Some(right)] => vec![(half_line(scheme, End::Left), left), (half_line(scheme, End::Right), right)],
        _ => vec![(scheme.clone(), analysis)],
    };
    let sends_wave = |(line, half): &(Scheme, &OrderAnalysis)| {
        interior_error_sends_wave(line, analysis.interior_order, p) || (half.error_order == Some(p) && !half.is_layer)
    };
    let has_wave = lines.iter().any(sends_wave);
    if has_smooth_term && reads_data(&scheme.far) {
        return Err(ConvergenceGap::InteriorReadsData);
    }
    if ((has_smooth_term || has_wave) && !has_only_constant_solutions(scheme))
        || (has_constant_term && damps_other_modes(&scheme.exact_step_with_same_modes()) != Some(true))
    {
        return Err(ConvergenceGap::SecondMode);
    }
    if !has_wave {
        return Ok(ErrorBound::Power);
    }
    if !symbols_of(scheme).is_empty() {
        return Err(ConvergenceGap::WaveInRange);
    }
    lines.iter().try_for_each(|(line, _)| check_regular(line))?;
    Ok(ErrorBound::WithLogarithm)
}
