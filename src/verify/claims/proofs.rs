//! Claims that are proved on the mesh, at the parameters' values or over ranges of them.

use super::{Evidence, Finding, Shown};
use crate::algebra::{Budget, DEFAULT_WORK, Fraction, Point, Rational, budgeted};
use crate::exact::{Monotonicity, monotone, monotone_on};
use crate::language::syntax::{After, Claim, Norm};
use crate::numeric::{SpectrumVerdict, growth_within};
use crate::scheme::{ParameterRange, Symbols};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::proof::{
    Branch, LocalOrder, RangeLimits, Scope, SearchLimits, Stable, Unproved, branches, local_orders, lower_order,
    stable, stable_on, unstable,
};
use crate::verify::qualifiers::AllowedGrowth;
use crate::verify::variant::Variant;

/// Where no energy is found, growth is measured at so many corners of the range, each within this budget.
const MOST_CORNERS: usize = 8;
const MEASUREMENT: Budget = Budget::new(DEFAULT_WORK / 8);

pub(super) fn finding(holds: Option<bool>, shown: Shown, scope: Scope) -> Finding {
    Finding { holds, evidence: Evidence::Proof(Box::new(shown), scope) }
}

fn at_values(variant: &Variant) -> Answer<Scope> {
    Ok(Scope::at(variant.values()?))
}

/// The variant at values that the scope covers: its own where they lie in the ranges, and else their middles.
pub(super) fn inside<'a>(variant: &Variant<'a>, scope: &Scope) -> Variant<'a> {
    let (mut moved, mut unmoved) = (variant.clone(), Vec::from_iter(&scope.ranges));
    // A parameter may follow another that is moved, and so leave its own range.
    loop {
        let values = moved.values().unwrap_or_default();
        let holds_own = |range: &&ParameterRange| {
            let given = values.iter().find(|(name, _)| *name == range.name).and_then(|(_, value)| value.constant());
            given.is_some_and(|value| range.contains(&value))
        };
        let (within, outside): (Vec<_>, Vec<_>) = unmoved.into_iter().partition(holds_own);
        if outside.is_empty() {
            return moved;
        }
        moved = outside.iter().fold(moved, |moved, range| moved.with(&range.name, range.middle()));
        unmoved = within;
    }
}

/// The claim's ranges, cut into branches.
pub(super) fn over_ranges(variant: &Variant, claim: &Claim) -> Answer<(Vec<Branch>, Scope)> {
    let ranges: Vec<ParameterRange> = variant.evaluate(Symbols::Swept, |lowering| lowering.ranges(&claim.ranges))?;
    let (found, scope) = branches(variant, &ranges)?;
    for branch in &found {
        budgeted(|| variant.over(&branch.ranges, &branch.case)?.check_fixed_ends(&claim.ranges, &ranges))?
            .map_err(|error| variant.obstacle(error))?;
    }
    Ok((found, scope))
}

/// Growth, where the search for an energy has failed.
pub(super) fn refuted(variant: &Variant) -> Option<Finding> {
    let found = unstable(&*variant.at_values().ok()?, SearchLimits::OF_REFUTATION).ok()?;
    Some(finding(Some(false), Shown::Unstable(found), at_values(variant).ok()?))
}

/// A proof for all the branches, or else what takes its place.
pub(super) fn stable_over(
    variant: &Variant,
    branches: &[Branch],
    mut limits: RangeLimits,
) -> Answer<Result<Stable, Finding>> {
    let mut proofs = Vec::new();
    for branch in branches {
        match stable_on(variant, branch, &mut limits) {
            Ok(found) if branches.len() == 1 => return Ok(Ok(found)),
            Ok(found) => proofs.push(found),
            Err(Unproved { obstacle, at: Some(point) }) if !obstacle.is_out_of_scope() => {
                return Ok(Err(failed_at(variant, branch, &point, &obstacle)));
            }
            Err(Unproved { obstacle, .. }) if obstacle.is_out_of_scope() => return Err(obstacle),
            Err(Unproved { obstacle, .. }) => {
                return refuted_at_corner(variant, branch, &Point::new()).map(Err).ok_or(obstacle);
            }
        }
    }
    Ok(Ok(Stable::Branches(proofs)))
}

/// The variant at a point of a branch, or just inside an end that the branch leaves out.
fn at_or_inside<'a>(variant: &Variant<'a>, branch: &Branch, point: &Point) -> Option<Variant<'a>> {
    let (region, names) = (&branch.scheme.parameters.region, &branch.scheme.parameters.names);
    let is_limit = !region.contains(point);
    let inside = |(symbol, value): (&_, &Rational)| {
        let middle = branch.ranges.iter().find(|range| range.name == names.name(*symbol)).map(ParameterRange::middle);
        let step = (middle.unwrap_or_default() - value) / Rational::from(5000);
        (*symbol, if is_limit { value + step } else { value.clone() })
    };
    let inside: Point = point.iter().map(inside).collect();
    region.contains(&inside).then(|| branch.at(variant, &inside))
}

/// Growth at a corner of a branch. The proof is sought only where growth is measured.
fn refuted_at_corner(variant: &Variant, branch: &Branch, tried: &Point) -> Option<Finding> {
    let grows = |there: &Variant| {
        let measured = there.at_values().ok().and_then(|scheme| growth_within(&scheme, MEASUREMENT).ok());
        measured.is_some_and(|found| matches!(found.verdict, SpectrumVerdict::Grows { .. }))
    };
    let corners = branch.corners(variant).into_iter().filter(|corner| corner != tried).take(MOST_CORNERS);
    corners.filter_map(|corner| at_or_inside(variant, branch, &corner)).filter(grows).find_map(|there| refuted(&there))
}

/// Seeks growth at the point where the search for an energy has failed, and then at the corners.
fn failed_at(variant: &Variant, branch: &Branch, point: &Point, obstacle: &Obstacle) -> Finding {
    let (region, names) = (&branch.scheme.parameters.region, &branch.scheme.parameters.names);
    let is_limit = !region.contains(point);
    let growth = at_or_inside(variant, branch, point).and_then(|there| refuted(&there));
    growth.or_else(|| refuted_at_corner(variant, branch, point)).unwrap_or_else(|| {
        let mut values = branch.scope().values;
        // A point outside the region may then lie on the other side of the condition.
        let is_vague = branch.has_case() && (is_limit || point.is_empty());
        let (reason, named) = (obstacle.to_string(), point.iter().filter(|_| !is_vague));
        values.extend(named.map(|(symbol, value)| (names.name(*symbol).to_owned(), Fraction::from(value.clone()))));
        let shown = match is_limit {
            _ if is_vague => Shown::Failed(reason + " on one side of a condition"),
            true => Shown::FailedInLimit(reason),
            false => Shown::Failed(reason),
        };
        finding(None, shown, Scope::at(values))
    })
}

fn stable_at_values(variant: &Variant) -> Answer<Result<Stable, Finding>> {
    match stable(variant, SearchLimits::OF_CLAIM) {
        Ok(found) => Ok(Ok(found)),
        Err(obstacle) => refuted(variant).map(Err).ok_or(obstacle),
    }
}

fn allowed_growth(variant: &Variant, scope: &Scope, branches: &[Branch]) -> Option<AllowedGrowth> {
    AllowedGrowth::over(&inside(variant, scope), branches.iter().map(|branch| &branch.scheme))
}

pub(super) fn proved_stable(variant: &Variant, claim: &Claim) -> Answer<Finding> {
    let (found, scope, branches) = if claim.ranges.is_empty() {
        (stable_at_values(variant)?, at_values(variant)?, Vec::new())
    } else {
        let (branches, scope) = over_ranges(variant, claim)?;
        (stable_over(variant, &branches, RangeLimits::OF_CLAIM)?, scope, branches)
    };
    Ok(match found {
        Ok(found) => finding(Some(true), Shown::Stable(found, allowed_growth(variant, &scope, &branches)), scope),
        Err(other) => other,
    })
}

pub(super) fn proved_unstable(variant: &Variant) -> Answer<Finding> {
    let (scheme, scope) = (variant.at_values()?, at_values(variant)?);
    match unstable(&scheme, SearchLimits::OF_CLAIM) {
        Ok(found) => Ok(finding(Some(true), Shown::Unstable(found), scope)),
        Err(obstacle) => {
            let found = stable(variant, SearchLimits::OF_REFUTATION).map_err(|_| obstacle)?;
            Ok(finding(Some(false), Shown::Stable(found, AllowedGrowth::of(variant)), scope))
        }
    }
}

/// Only exponential growth refutes convergence: smooth data hold next to nothing of the waves that grow slowly.
pub(super) fn against_convergence(against_stability: Finding) -> Finding {
    match against_stability.evidence {
        Evidence::Proof(shown, scope) => match *shown {
            Shown::Unstable(found) if found.is_slow() => finding(None, Shown::SlowGrowth(found), scope),
            shown => finding(against_stability.holds, shown, scope),
        },
        _ => against_stability,
    }
}

pub(super) fn other_order(local: &LocalOrder, claimed: u32) -> Finding {
    let holds = local.order.is(claimed).filter(|is_claimed| !is_claimed);
    finding(holds, Shown::OtherOrder(local.order), local.scope.clone())
}

pub(super) fn converges(variant: &Variant, claim: &Claim, claimed: u32) -> Answer<Finding> {
    let (branches, scope, orders) = if claim.ranges.is_empty() {
        let (scheme, analysis, scope) = (variant.at_values()?, variant.order(Symbols::None)?, at_values(variant)?);
        if analysis.lap[0].order.is(claimed).is_none() {
            let evidence = Evidence::Order { norm: Norm::Maximum, after: After::Lap, analysis, scheme };
            return Ok(Finding { holds: None, evidence });
        }
        (None, scope.clone(), vec![LocalOrder::new(scope, &scheme, &analysis)?])
    } else {
        let (branches, scope) = over_ranges(variant, claim)?;
        match local_orders(variant, &branches) {
            Ok(orders) => (Some(branches), scope, orders),
            Err(gap) => return lower_order(&branches, claimed).map(|local| other_order(&local, claimed)).ok_or(gap),
        }
    };
    // The order is nowhere lower than the claimed one, and somewhere no higher.
    let is_lower = |local: &&LocalOrder| local.at_least() < claimed;
    let is_refuted = |local: &&LocalOrder| local.order.is(claimed) == Some(false);
    let doubtful = orders.iter().filter(is_lower).find(is_refuted).or_else(|| orders.iter().find(is_lower));
    if let Some(local) = doubtful {
        return Ok(other_order(local, claimed));
    }
    // A higher order assumes stability, so it refutes nothing until convergence at it is proved.
    let attained = orders.iter().any(|local| local.order.is(claimed) == Some(true));
    let least = orders.iter().min_by_key(|local| local.at_least());
    let higher = least.filter(|_| !attained).map(|local| other_order(local, claimed));
    let found = branches
        .as_ref()
        .map_or_else(|| stable_at_values(variant), |branches| stable_over(variant, branches, RangeLimits::OF_CLAIM))?;
    match (found, LocalOrder::worst_bound(&orders)) {
        (Err(other), _) => Ok(against_convergence(other)),
        (Ok(_), Err(gap)) => Err(Obstacle::other(format!("the order and stability are both proved, but {gap}"))),
        (Ok(stable), Ok(bound)) => {
            if let Some(higher) = higher {
                return Ok(higher);
            }
            let allowed = allowed_growth(variant, &scope, &branches.unwrap_or_default());
            Ok(finding(Some(true), Shown::Converges { stable, allowed, bound, orders, uniform: None }, scope))
        }
    }
}

pub(super) fn monotone_over(variant: &Variant, claim: &Claim) -> Answer<Finding> {
    let (branches, scope) = over_ranges(variant, claim)?;
    let mut is_proved = true;
    for branch in &branches {
        let Err(suspects) = budgeted(|| monotone_on(&branch.scheme))?? else { continue };
        is_proved = false;
        for there in suspects.iter().map(|point| branch.at(variant, point)) {
            if let Ok(scheme) = there.at_values()
                && let Ok(Ok(found @ (Monotonicity::Negative(_) | Monotonicity::ReversesShortWaves(_)))) =
                    budgeted(|| monotone(&scheme))
            {
                return Ok(Finding::decided(false, Evidence::Monotone(found, there.values()?, scheme)));
            }
        }
    }
    let open = "the weights were not shown to keep their sign on the whole range, and no negative one was found";
    let on_fine_meshes = branches.iter().any(|branch| branch.scheme.holds_width());
    if is_proved {
        Ok(finding(Some(true), Shown::Monotone { on_fine_meshes }, scope))
    } else {
        Err(Obstacle::other(open))
    }
}
