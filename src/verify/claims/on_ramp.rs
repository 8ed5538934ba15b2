//! Claims about a scheme on the endless ramp. None of them reaches the code for a plane without a wall, except those
//! that speak of the far scheme alone.

use super::expansion::verdict_on;
use super::relations::Relations;
use super::{Evidence, ExpansionClaim, Finding, Sides, far, stability};
use crate::algebra::{Fraction, budgeted_with};
use crate::exact::ramp::{height_above, inverse_of_stages};
use crate::exact::{Conservation, ExactError, Expander};
use crate::language::syntax::{Claim, Statement};
use crate::scheme::ramp::{RampClaimed, RampScheme, RampSite};
use crate::scheme::{Cell, Component, Lowering, Symbols, TaylorTerm};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::ramp::{RAMP_WORK, WallStability};
use crate::verify::variant::Variant;
use std::sync::Arc;

/// Why a statement has no method on the ramp, and what can be claimed in its place.
fn no_method(statement: &Statement) -> Obstacle {
    Obstacle::other(match statement {
        Statement::Order { .. }
        | Statement::Gamma { .. }
        | Statement::GammaBounded
        | Statement::GammaDecay(_)
        | Statement::Expansion { .. } => {
            "corrections, and so orders, are not proved on the ramp; `L[i,j] = O(h^p)` is exact there, \
             and `ramp order` is measured"
        }
        Statement::MeasuredOrder { .. } | Statement::Errors { .. } => {
            "the ramp has runs of its own, which are claimed by `ramp order` and `ramp errors`"
        }
        Statement::FarStableIff(_) => {
            "the set of stable `lambda` is exact in 1d only; `far stable up to` is measured in 2d"
        }
        Statement::Monotone | Statement::Tvd => "monotonicity and total variation have no method on the ramp",
        _ => "on the ramp stability is only measured, by `stable` and `growth`",
    })
}

/// Both sides on the cells that stand for all, the scheme, whether the cells are the far ones alone,
/// and what the relations between derivatives were divided by.
pub(crate) fn sides_on_ramp<'a>(
    equation: &ExpansionClaim<'a>,
    variant: &'a Variant,
) -> Answer<(Vec<Sides>, RampScheme, bool, Vec<Fraction>)> {
    let &ExpansionClaim { claim, subject, terms, below } = equation;
    if equation.is_on_gamma() {
        return Err(no_method(&claim.statement));
    }
    let (claimed, zeros) = variant.on_ramp(Symbols::All, |lowering| {
        Ok((lowering.ramp_claim(claim, subject, terms, below)?, equation.relations(lowering)?))
    })?;
    let RampClaimed { scheme, edge, units, sites, far, is_far } = claimed;
    let state = variant.claimed_state(claim, &scheme.plane)?.unwrap_or(Component::S);
    let (sides, pivots) = budgeted_with(RAMP_WORK, || {
        let (depth, mut expander) = (below.saturating_add_signed(-units.length), Expander::on_ramp(&scheme));
        let relations = Relations::new(&zeros, 2, depth);
        let mut sites: Vec<(Option<Cell>, &RampSite)> =
            sites.iter().filter_map(|(cell, site)| Some((Some(*cell), site.as_ref()?))).collect();
        // Above the cells that the claim tells apart there may be more that the scheme does.
        let top = if is_far { None } else { Some(height_above(&scheme, expander.distinct_cells(depth)?)) };
        if let Some((from, Some(site))) = &far {
            let reach = if equation.is_error() { 0 } else { scheme.height_of(&site.field) };
            let between = top.into_iter().flat_map(|top| *from..top.max(*from) + reach);
            sites.extend(between.map(|height| (Some(scheme.strip.wall.cell(height)), site)).chain([(None, site)]));
        }
        let side = |(cell, site): (Option<Cell>, &RampSite)| {
            let found = match equation.is_error() {
                true => expander.one_step_error(cell, state, depth)?,
                false => expander.expand_about(cell, edge, &site.field, &scheme.plane.probes, depth)?,
            };
            let claimed =
                site.claimed.iter().map(|(orders, weight)| (TaylorTerm::of_s(*orders), weight.clone())).collect();
            Ok(Sides {
                cell: cell.map(Into::into),
                claimed: relations.reduced(claimed),
                found: relations.reduced(found),
                units,
                below,
            })
        };
        let sides = sites.into_iter().map(side).collect::<Result<Vec<_>, ExactError>>()?;
        Ok::<_, ExactError>((sides, relations.pivots))
    })??;
    Ok((sides, scheme, is_far, pivots))
}

pub(super) fn decide(variant: &Variant, claim: &Claim) -> Answer<Finding> {
    let measured = |holds, evidence| Ok(Finding { holds, evidence });
    match &claim.statement {
        Statement::Expansion { subject, terms, below } => {
            let (sides, scheme, is_far, pivots) =
                sides_on_ramp(&ExpansionClaim { claim, subject, terms, below: *below }, variant)?;
            verdict_on(&sides, &scheme.plane, &pivots, budgeted_with(RAMP_WORK, || inverse_of_stages(&scheme, is_far))?)
        }
        Statement::Conservative => {
            let (found, scheme) = match variant.conservation_on_ramp(Symbols::All) {
                // Mass that is lost at the run values is not kept at all values.
                Err(Obstacle::OverBudget) => Some(variant.conservation_on_ramp(Symbols::None)?)
                    .filter(|(found, _)| matches!(found, Conservation::NotConserved { .. }))
                    .ok_or(Obstacle::OverBudget)?,
                found => found?,
            };
            let holds = (!matches!(found, Conservation::Undecided(_))).then_some(found == Conservation::Conserved);
            Ok(Finding { holds, evidence: Evidence::Conservation(found, Arc::new(scheme.plane)) })
        }
        Statement::FarStable => {
            let plane = variant.evaluate(Symbols::None, Lowering::far_plane)?;
            far::far_stable_of(&plane, plane.values_read.clone())
        }
        Statement::FarStableUpTo(figure) => {
            let plane = variant.evaluate(Symbols::Lambda, Lowering::far_plane)?;
            far::limit_is_near(plane.far.as_ref().ok_or(ExactError::NoInteriorScheme)?, figure)
        }
        Statement::Stable => {
            let ramp = variant.endless_ramp()?;
            let found = WallStability::of(&ramp)?;
            measured(found.is_stable(), Evidence::Wall(found, ramp.plane.values_read))
        }
        Statement::Growth(figure) => {
            let ramp = variant.endless_ramp()?;
            let found = WallStability::of(&ramp)?;
            measured(
                stability::is_factor(&found.measured.growth, figure)?,
                Evidence::Wall(found, ramp.plane.values_read),
            )
        }
        Statement::StableUpTo(figure) => {
            let ramp = variant.endless_ramp()?;
            let range = variant.wall_range(&ramp)?;
            measured(stability::ends_near(&range, figure), Evidence::StableRange(range, ramp.plane.values_read))
        }
        statement => Err(no_method(statement)),
    }
}
