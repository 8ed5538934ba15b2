//! Proofs of stability on a branch of a range: by an energy for each piece of it, or by von Neumann's test.

use super::bisection::{Bisection, RangeLimits, Unproved, failed_at};
use super::branches::Branch;
use super::cover::Cover;
use super::curves::{Chart, charts};
use super::given::with_given;
use super::kreiss::KreissTest;
use super::layout::MOST_UNKNOWNS;
use super::method::{EnergyOf, RatesBehind, is_wide, method_behind, parts_behind_stiff, parts_of_step};
use super::stable::{NoEnergy, Stable, stable_within, uniform_and_regular};
use super::waves::{WavesOnRange, waves_on_range};
use crate::algebra::{Budget, DEFAULT_WORK, Fraction, Point, attempt, budgeted};
use crate::exact::ExactError;
use crate::exact::energy::EnergyStep;
use crate::scheme::{GivenEnergy, WIDTH};
use crate::verify::error::Obstacle;
use crate::verify::variant::Variant;
use std::sync::Arc;

/// The work for von Neumann's test where it can only refute, and for an energy where that test has given the proof.
const SIDE_WORK: u64 = DEFAULT_WORK / 2;
/// The most pieces in a search that another can make up for.
const FEW_PIECES: usize = 9;

/// The boxes on which one part needs its energies.
fn boxes(step: &EnergyStep, branch: &Branch, is_closed: bool) -> Result<Vec<Chart>, ExactError> {
    if !is_closed {
        return Ok(charts(step, &branch.case));
    }
    let close = |chart: Chart| Ok(Chart { step: chart.step.on_closure().ok_or(ExactError::Pole)?, ..chart });
    charts(&step.without_denominators(), &branch.case).into_iter().map(close).collect()
}

fn cover_all(branch: &Branch, parts: &[EnergyStep], limits: RangeLimits) -> Result<Cover, Unproved> {
    // One interior energy needs no dissipation, and so it can serve up to the limit of the time step.
    let brief = RangeLimits { pieces: limits.pieces.min(FEW_PIECES), ..limits };
    match EnergyStep::with_one_energy(parts).and_then(|parts| cover_each(branch, &parts, brief).ok()) {
        Some(cover) => Ok(cover),
        None => cover_each(branch, parts, limits),
    }
}

fn cover_each(branch: &Branch, parts: &[EnergyStep], limits: RangeLimits) -> Result<Cover, Unproved> {
    // Single values come first for every part, since one that fails may refute the claim.
    let searches = |step: &EnergyStep| -> Result<Vec<Bisection>, Unproved> {
        boxes(step, branch, limits.is_closed)?.into_iter().map(|chart| Bisection::new(chart, limits)).collect()
    };
    let searches = parts.iter().map(searches).collect::<Result<Vec<_>, _>>()?;
    let mut kreiss = KreissTest::new(&branch.scheme);
    kreiss.test(&branch.file_values).map_err(|point| failed_at(NoEnergy::Kreiss, point))?;
    let mut cover = Cover { parts: Vec::new(), is_closed: limits.is_closed };
    for of_part in &searches {
        let mut pieces = Vec::new();
        for search in of_part {
            pieces.extend(search.cover(&mut kreiss)?);
        }
        cover.parts.push(pieces);
    }
    Ok(cover)
}

/// Energies of the step itself, or of the semi-discrete scheme behind it.
fn by_energies(
    branch: &Branch,
    origin: Option<RatesBehind>,
    parts: Option<&[EnergyStep]>,
    given: Option<Arc<GivenEnergy>>,
    limits: &mut RangeLimits,
) -> Result<Stable, Unproved> {
    let (scheme, at_start) = (&branch.scheme, *limits);
    let by_method = || {
        let method = method_behind(scheme, origin)?;
        if at_start.is_closed && !budgeted(|| method.holds_on_boundary(scheme)).ok()? {
            return None;
        }
        // Rates that have no bound give no constant for the closed box.
        let serves = |part: &EnergyStep| !at_start.is_closed || part.on_closure().is_some();
        let of_rates = || Some(with_given(method.parts().ok()?, given.clone()));
        let search = || cover_all(branch, &of_rates().filter(|parts| parts.iter().all(serves))?, at_start).ok();
        let cover = { at_start.budget }.run(search).ok()??;
        Some(Stable::Pieces(cover, EnergyOf::Method(method)))
    };
    let Some(parts) = parts else {
        let (of, of_rates) = parts_behind_stiff(scheme, origin)?;
        let of_rates = with_given(of_rates, given);
        let cover = limits.budget.run(|| cover_all(branch, &of_rates, at_start)).map_err(NoEnergy::from)??;
        return Ok(Stable::Pieces(cover, of));
    };
    let parts = &with_given(parts.to_vec(), given.clone());
    // The rates' energy serves an A-stable method at every `lambda`, while the step's own changes with it.
    let rates_first = is_wide(scheme, parts) || (scheme.has_stages() && !scheme.lambda.is_number());
    if rates_first && let Some(found) = by_method() {
        return Ok(found);
    }
    let cover = limits.budget.run(|| cover_all(branch, parts, at_start));
    match cover.unwrap_or_else(|_| Err(NoEnergy::OverBudget.into())) {
        Ok(cover) => Ok(Stable::Pieces(cover, EnergyOf::scheme_itself(scheme))),
        Err(unproved) if rates_first => Err(unproved),
        Err(unproved) => by_method().ok_or(unproved),
    }
}

/// A proof for all values of a branch.
pub(crate) fn stable_on(variant: &Variant, branch: &Branch, limits: &mut RangeLimits) -> Result<Stable, Unproved> {
    let (scheme, origin) = (&branch.scheme, Some(RatesBehind { variant, ranges: &branch.ranges, case: &branch.case }));
    if limits.is_closed && !scheme.equation.is_hyperbolic() {
        return Err(Obstacle::other("one bound for a whole range is not proved with diffusion or a source").into());
    }
    let is_fixed =
        |weight: &Fraction| weight.is_number() || (scheme.has_width_in(weight) && weight.symbols() == [WIDTH]);
    if scheme.stencils().flat_map(|stencil| &stencil.terms).all(|(_, weight)| is_fixed(weight)) {
        let found = stable_within(scheme, origin, MOST_UNKNOWNS, &mut limits.budget);
        return found.map_err(|obstacle| Unproved { obstacle, at: Some(Point::new()) });
    }
    let (parts, unforced) = (parts_of_step(scheme)?, scheme.unforced());
    if let Some(given) = origin.and_then(|origin| origin.given_energy())
        && let Ok(found) = by_energies(branch, origin, parts.as_deref(), Some(given), &mut { *limits })
    {
        return Ok(found);
    }
    let uniform = uniform_and_regular(&unforced).filter(|_| !limits.is_closed);
    let test = || match uniform {
        Some(_) => waves_on_range(&unforced),
        None => attempt(SIDE_WORK, || unforced.open_interior().and_then(|_| waves_on_range(&unforced)))?,
    };
    match (limits.budget.run(test).map_err(NoEnergy::from)?, uniform) {
        (Some(WavesOnRange::UnstableAt(point)), _) if !branch.has_case() => Err(failed_at(NoEnergy::Interior, point)),
        // The energies are then only for a reader.
        (Some(WavesOnRange::Stable), Some(uniform)) => {
            let mut brief =
                RangeLimits { pieces: limits.pieces.min(FEW_PIECES), budget: Budget::new(SIDE_WORK), ..*limits };
            Ok(by_energies(branch, origin, parts.as_deref(), None, &mut brief).unwrap_or(Stable::Waves(uniform)))
        }
        _ => by_energies(branch, origin, parts.as_deref(), None, limits),
    }
}
