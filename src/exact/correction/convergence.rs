//! Whether stability in the 2-norm carries a proved order over to the maximum norm.
//!
//! These are the conditions of the theorem in `docs/convergence.md`. No parameter of the interior scheme may be free.

use super::analysis::{Order, OrderAnalysis};
use crate::algebra::Fraction;
use crate::exact::banded::{Enclosure, InteriorSymbol, Operator, Squaring, TIME_SHIFT};
use crate::exact::mesh::{half_line, only_values, symbols_of};
use crate::exact::taylor::Expander;
use crate::scheme::{End, Scheme, Step, Update};

/// What the theorem gives for the largest error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorBound {
    /// `C h^p`.
    Power,
    /// `C h^p log(1/h)`: a wave of that order leaves the labelled cells, and has a front.
    WithLogarithm,
}

/// Why the theorem does not apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ConvergenceGap {
    #[error("no order above 0 is proved")]
    NoOrder,
    #[error(
        "where some cells have formulas of their own, the way from the 2-norm to the maximum norm is known in 1d only"
    )]
    TwoDimensional,
    #[error("the interior cells read the exact solution, so their errors need not move with the flow")]
    InteriorReadsData,
    #[error("besides constant data the interior scheme keeps another constant mode, which its error may set off")]
    SecondMode,
    #[error(
        "an error of the leading order may travel into the interior as a wave, which is bounded at fixed values only"
    )]
    WaveInRange,
    #[error(
        "an error of the leading order may travel into the interior as a wave, \
         and the steady system was not shown to be regular"
    )]
    SingularWave,
}

fn reads_data<'a>(updates: impl IntoIterator<Item = &'a Update>) -> bool {
    only_values(updates.into_iter().flat_map(|update| &update.equations)).is_err()
}

/// Whether on constant data all modes but one lie inside the unit circle: the roots of `det(M + (z − 1)N)/(z − 1)`.
fn damps_other_modes(scheme: &Step) -> Option<bool> {
    let (steady, implicit) = (Operator::steady(scheme), &Operator::implicit(scheme));
    let step = Fraction::symbol(TIME_SHIFT) - Fraction::one();
    let others =
        steady.characteristic(implicit, &Fraction::one(), &step).checked_div(&step)?.coefficients(TIME_SHIFT)?;
    Some(Squaring::new(&others, 1)?.inside + 1 == others.len())
}

/// Whether some state is not zero on constant data, which then are the constant mode.
fn shows_constants(scheme: &Scheme) -> bool {
    let meanings = scheme.far.iter().flat_map(|interior| &interior.meanings);
    let mut on_constants = meanings.map(|meaning| Expander::new(scheme).expand(None, meaning, &scheme.probes, 1));
    on_constants.any(|found| found.is_ok_and(|found| !found.terms.is_empty()))
}

/// Whether each source on a line or a half-line has one steady response that is bounded and goes outwards.
fn is_regular(line: &Scheme) -> bool {
    let steady = Operator::steady(line);
    InteriorSymbol::steady(&steady, &Operator::implicit(line), &line.parameters.usual_region)
        .is_some_and(|interior| Enclosure::new(&steady, &interior, |_, _| Fraction::zero()).is_ok())
}

/// The bound on the error of a scheme that is stable in the 2-norm, at each value that the analysis covers.
pub(crate) fn error_bound(scheme: &Scheme, analysis: &OrderAnalysis) -> Result<ErrorBound, ConvergenceGap> {
    let p = match analysis.lap[0].order {
        Order::NoError => return Ok(ErrorBound::Power),
        Order::Exactly(order @ 1..) => order,
        _ => return Err(ConvergenceGap::NoOrder),
    };
    if scheme.period().is_some() || scheme.is_uniform() {
        return Ok(ErrorBound::Power);
    }
    if scheme.dimension == 2 {
        return Err(ConvergenceGap::TwoDimensional);
    }
    let [has_constant_term, has_smooth_term] =
        [p, p + 1].map(|order| analysis.interior_order.is_some_and(|interior| interior <= order));
    let lines: Vec<(Option<End>, Scheme, &OrderAnalysis)> = match End::BOTH.map(|end| analysis.at_end(end)) {
        [Some(inflow), Some(outflow)] => End::BOTH
            .into_iter()
            .zip([inflow, outflow])
            .map(|(end, half)| (Some(end), half_line(scheme, end), half))
            .collect(),
        _ => vec![(None, scheme.clone(), analysis)],
    };
    let sends_wave = |(end, line, half): &(Option<End>, Scheme, &OrderAnalysis)| {
        // The interior cells' terms are a source on cells that read data. At an inflow the smooth one is made zero.
        let meets_data = if *end == Some(End::Left) { has_constant_term } else { has_smooth_term };
        (meets_data && reads_data(line.near.values())) || (half.error_order == Some(p) && !half.is_layer)
    };
    let has_wave = lines.iter().any(sends_wave);
    if has_smooth_term && reads_data(&scheme.far) {
        return Err(ConvergenceGap::InteriorReadsData);
    }
    let steady = Operator::steady(scheme);
    let is_simple = steady.interior_modes(&Fraction::one()).len() == 1 && shows_constants(scheme);
    if ((has_smooth_term || has_wave) && !is_simple)
        || (has_constant_term && damps_other_modes(&scheme.exact_step_with_same_modes()) != Some(true))
    {
        return Err(ConvergenceGap::SecondMode);
    }
    match has_wave {
        false => Ok(ErrorBound::Power),
        true if !symbols_of(scheme).is_empty() => Err(ConvergenceGap::WaveInRange),
        true if lines.iter().all(|(_, line, _)| is_regular(line)) => Ok(ErrorBound::WithLogarithm),
        true => Err(ConvergenceGap::SingularWave),
    }
}
