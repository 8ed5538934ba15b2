//! Claims about stability on the mesh, which is measured.

use super::far::far_stable;
use super::{Evidence, Finding};
use crate::algebra::float;
use crate::language::limits;
use crate::language::syntax::Figure;
use crate::numeric::{Growth, SpectrumDoubt, SpectrumVerdict, StableRange, StableWindow, WHOLE_BUDGET, growth_within};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::far_stability;
use crate::verify::qualifiers::AllowedGrowth;
use crate::verify::range::{settled, stable_range};
use crate::verify::variant::Variant;

pub(super) fn stable(variant: &Variant) -> Answer<Finding> {
    let scheme = variant.at_values()?;
    if scheme.dimension == 2 && scheme.is_uniform() {
        return far_stable(variant);
    }
    // On an endless line a far wave that grows, however weakly, settles it.
    if scheme.open_interior().is_some()
        && scheme.components.len() <= limits::SPECTRUM_COMPONENTS
        && far_stability(&scheme).is_ok_and(|far| far.refutes(&scheme).is_some())
    {
        return far_stable(variant);
    }
    let found = settled(growth_within(&scheme, WHOLE_BUDGET)?, &scheme);
    let holds =
        (!matches!(found.verdict, SpectrumVerdict::Unclear(_))).then_some(found.verdict == SpectrumVerdict::Stable);
    let allowed = holds.filter(|&is_stable| is_stable).and_then(|_| AllowedGrowth::of(variant));
    Ok(Finding { holds, evidence: Evidence::Growth(found, allowed, variant.values()?) })
}

/// Whether the largest factor lies near the figure, if the measurement tells.
pub(super) fn is_factor(found: &Growth, figure: &Figure) -> Answer<Option<bool>> {
    if let SpectrumVerdict::Unclear(reason) = found.verdict
        && reason != SpectrumDoubt::Faint
    {
        return Err(Obstacle::other(reason));
    }
    let is_near = figure.is_near(found.radius);
    let is_open = found.is_bound && (is_near || float(&figure.value) < found.radius);
    Ok((!is_open).then_some(is_near))
}

pub(super) fn growth_factor(variant: &Variant, figure: &Figure) -> Answer<Finding> {
    let found = growth_within(&*variant.at_values()?, WHOLE_BUDGET)?;
    let holds = is_factor(&found, figure)?;
    Ok(Finding { holds, evidence: Evidence::Factor(found, variant.values()?) })
}

pub(super) fn stable_up_to(variant: &Variant, figure: &Figure) -> Answer<Finding> {
    let range = stable_range(variant)?;
    let holds = ends_near(&range, figure);
    Ok(Finding { holds, evidence: Evidence::StableRange(range, variant.values()?) })
}

/// Whether the stable range that starts at 0 ends near the figure, if the measurement tells.
pub(super) fn ends_near(range: &StableRange, figure: &Figure) -> Option<bool> {
    let (least, most) = (float(&(&figure.value - &figure.within)), float(&(&figure.value + &figure.within)));
    let is_unstable_below = |bound: f64| range.first_unstable.is_some_and(|lambda| lambda < bound);
    // The first value past the stable ones, if it is unclear.
    let past = range.unclear.iter().find(|&&(lambda, _)| lambda > range.end() && !is_unstable_below(lambda));
    match (range.first(), past) {
        _ if range.fading.iter().any(|window| window.from == 0.0) => is_unstable_below(least).then_some(false),
        _ if most < range.end() && !figure.is_near(range.end()) => Some(false),
        (Some(StableWindow { to: None, .. }), _) => None,
        (first, None) => Some(first.is_some() && figure.is_near(range.end())),
        (Some(_), Some(&(_, doubt))) if figure.is_near(range.end()) => {
            (matches!(doubt, SpectrumDoubt::InteriorGrows | SpectrumDoubt::Faint) || is_unstable_below(most))
                .then_some(true)
        }
        (_, Some(_)) => is_unstable_below(least).then_some(false),
    }
}
