//! Von Neumann stability at the parameters' values, for every frozen value in a bounded range.

use super::ranges::{frozen_values, samples};
use super::waves::FrozenWaves;
use crate::algebra::{Fraction, Point, Rational, budgeted};
use crate::exact::von_neumann::PLACES;
use crate::exact::{Endpoint, stable_set};
use crate::scheme::{Frozen, FrozenRange, LAMBDA, NotFrozen, Regime, Scheme, Stencil, Update};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::{InteriorStability, far_stability};

const ONLY_SAMPLES: &str =
    "the frozen scheme is stable at the frozen values that were tried, but no argument covers all";

/// A wave that grows at these frozen values.
#[derive(Clone, Debug)]
pub(crate) struct FrozenInstability {
    pub values: Vec<(String, Fraction)>,
    pub found: InteriorStability,
}

fn at(interior: &Scheme, range: &FrozenRange, point: &Point) -> Answer<Option<FrozenInstability>> {
    let found = far_stability(&budgeted(|| interior.frozen_at(point))??)?;
    Ok((!found.is_stable()).then(|| FrozenInstability { values: frozen_values(range, point), found }))
}

/// For one frozen value: its distance from the lower end takes the place of `lambda` in the search for a stable set.
fn along_range(interior: &Scheme, range: &FrozenRange) -> Answer<Option<FrozenInstability>> {
    let undecided = || Obstacle::other(ONLY_SAMPLES);
    let (&[symbol], Regime::Hyperbolic | Regime::Sources) = (&range.frozen[..], interior.equation.regime()) else {
        return Err(undecided());
    };
    let region = range.admitted();
    let bounds = region.bounds(symbol);
    let (low, high) = bounds.lower.zip(bounds.upper).ok_or_else(undecided)?;
    let value = Fraction::symbol(LAMBDA) + Fraction::from(low.value.clone());
    let shifted = |stencil: &Stencil| {
        let terms = stencil.terms.iter().map(|(tap, weight)| Some((*tap, weight.substitute(symbol, &value)?)));
        Some(Stencil { terms: terms.collect::<Option<_>>()? })
    };
    let step = budgeted(|| {
        let linear = Frozen::new(interior, range.clone()).ok()?.linear().principal_part().ok()?;
        linear.far_step()?.map(|far| {
            Some(Update { equations: far.equations.iter().map(shifted).collect::<Option<_>>()?, ..far.clone() })
        })
    })?;
    let found = stable_set(&step.ok_or_else(undecided)?, PLACES)?;
    let length = &high.value - &low.value;
    // The lower end, if the range holds it, is among the samples.
    let covers = |end: &Endpoint| end.value > length || end.value == length && (end.closed || high.strict);
    if budgeted(|| found.set.first_range().is_some_and(|first| first.upper.as_ref().is_none_or(covers)))? {
        return Ok(None);
    }
    let moved =
        |distance: &Rational| range.typical.clone().into_iter().chain([(symbol, distance + &low.value)]).collect();
    let mut suspects = found.witnesses.iter().map(|witness| moved(&witness.lambda));
    let point: Point = suspects.find(|point| region.contains(point)).ok_or_else(undecided)?;
    at(interior, range, &point)?.map(Some).ok_or_else(undecided)
}

/// `None` if stability is proved on the whole range. `waves` are those of the same range, if they are known.
pub(crate) fn interior_instability(
    fixed: &Scheme,
    range: &FrozenRange,
    waves: Option<&FrozenWaves>,
) -> Answer<Option<FrozenInstability>> {
    if budgeted(|| waves.is_some_and(|waves| waves.is_stable_at(&fixed.lambda)))? {
        return Ok(None);
    }
    let (interior, points) = (fixed.interior_alone(), samples(fixed, range));
    points.first().ok_or(NotFrozen::EmptyRange)?;
    for point in &points {
        if let Some(found) = at(&interior, range, point)? {
            return Ok(Some(found));
        }
    }
    along_range(&interior, range)
}
