//! Proofs of stability, of growth and of convergence, in sentences.

use super::document::{Line, prose, text};
use super::number::significant;
use super::phrase::{at as at_values, decimal, listed, located, math, values};
use super::qualifiers::{LOGARITHM, gain_sentence};
use super::{correction, far, special, uniform};
use crate::algebra::{Formula, Rational, float};
use crate::exact::ErrorBound;
use crate::exact::energy::Extent;
use crate::scheme::Regime;
use crate::verify::claims::Shown;
use crate::verify::proof::{Certified, EnergyOf, EnergySource, LocalOrder, Scope, Stable, Unstable};
use crate::verify::qualifiers::{AllowedGrowth, OrderQualifiers, SmallCellLimit};

pub(super) use super::phrase::{interval, ranges};

/// ` at λ = 0.8 for every α in (0, 1]`.
pub(super) fn scope(scope: &Scope) -> Line {
    if scope.values.is_empty() { ranges(scope) } else { text![" at ", values(&scope.values), ranges(scope)] }
}

/// Where an energy differs from that of the far cells.
fn extent(Certified { step, chain }: &Certified) -> Option<String> {
    let mut links = chain.0.iter().enumerate().filter(|(k, _)| !chain.is_interior(step, *k)).map(|(_, link)| link);
    let first = links.next()?;
    let (from, to) = (*first.cells.start(), links.next_back().unwrap_or(first).last_read());
    match step.extent {
        _ if step.is_stages || step.layout.is_uniform() => None,
        Extent::Block(1) => None,
        Extent::Block(period) => Some(format!("a block of {period} cells")),
        _ if from == to => Some(format!("cell {}", step.layout.domain.spell(from))),
        _ => Some(format!("cells {} to {}", step.layout.domain.spell(from), step.layout.domain.spell(to))),
    }
}

/// What qualifies an instability that is no exponential growth.
pub(super) const SLOW_GROWTH: &str =
    "the growth is slower than exponential, which does not rule out convergence on smooth data";

pub(super) fn stable(found: &Stable, allowed: Option<&AllowedGrowth>) -> Line {
    let regime = allowed.map_or(Regime::Hyperbolic, |allowed| allowed.regime);
    let Some(of) = found.energy_of() else {
        return match regime {
            Regime::Hyperbolic => "Von Neumann analysis shows that no wave grows".into(),
            _ => format!("Von Neumann analysis shows that {}", far::BOUNDED_ON_FINE_MESHES).into(),
        };
    };
    let on = match found {
        Stable::Energy(parts, _) => {
            let extents: Vec<String> = parts.iter().filter_map(extent).collect();
            let is_block = parts.iter().any(|part| matches!(part.step.extent, Extent::Block(_)));
            let interior = if is_block { "" } else { " and on an interior cell" };
            if extents.is_empty() { String::new() } else { format!(" on {}{interior}", extents.join(" and ")) }
        }
        _ if found.pieces() == 1 => " on the whole range".to_owned(),
        _ => format!(" on {} pieces of the range", found.pieces()),
    };
    let (subject, per_step) = match of {
        EnergyOf::Step => ("no step raises", ""),
        EnergyOf::Multistep(_) => ("diffusion does not raise", " in the time $Δt$"),
        EnergyOf::Rate | EnergyOf::Method(_) => ("the semi-discrete scheme does not raise", " in the time $Δt$"),
    };
    let bound = match allowed {
        None => String::new(),
        Some(_) if regime != Regime::Hyperbolic => {
            format!(" by more than a factor $1 + O(Δt)${per_step}, on fine meshes")
        }
        Some(AllowedGrowth { has_ends: true, .. }) => format!(" by more than a factor $1 + O(h)${per_step}"),
        Some(_) => format!(" on the infinite mesh; on a periodic mesh it can rise by a factor $1 + O(h)${per_step}"),
    };
    let carried_over = match of {
        EnergyOf::Step | EnergyOf::Rate => "That was".to_owned(),
        EnergyOf::Multistep(_) => "The step takes diffusion by an A-stable multistep method, which then has an energy \
            too (Dahlquist, 1978), and diffusion absorbs its other terms. All this was"
            .to_owned(),
        EnergyOf::Method(method) => match method.radius() {
            None => "The Runge-Kutta method is A-stable, so the same holds for its steps (von Neumann's inequality). \
                All this was"
                .to_owned(),
            Some(radius) => format!(
                "In this energy, $Δt$ times the operator has a norm of at most {}, and the Runge-Kutta method is \
                 stable on the left half of the disc of that radius. So the powers of the step are bounded too \
                 (Crouzeix and Palencia, 2017). All this was",
                decimal(radius)
            ),
        },
    };
    let energy = match found.energy_source() {
        EnergySource::Given if found.completes_given_energy() => {
            "The file's own energy served, with terms added for the values that it leaves out and that a step \
             overwrites: the sum is positive definite, and"
        }
        EnergySource::Given => "The file's own energy served: it is positive definite, and",
        EnergySource::PartlyGiven | EnergySource::Found => "An energy was found that",
    };
    let it = if found.energy_source() == EnergySource::Given { " it" } else { "" };
    prose(format!("{energy} {subject}{it}{bound}. {carried_over} checked exactly{on}"))
}

/// What a file that gives an energy must be told, if the proof does not rest on that.
pub(super) fn unused_energy(found: &Stable, has_energy: bool) -> Option<Line> {
    let reason = "It may not be a positive definite quadratic form, or it may rise at some of the values.";
    match found.energy_source() {
        EnergySource::Found if has_energy => {
            Some(format!("The file's own energy did not serve, and this proof does not use it. {reason}").into())
        }
        EnergySource::PartlyGiven => {
            Some(format!("The file's own energy served on a part of the range only. {reason}").into())
        }
        _ => None,
    }
}

/// `1.02`, or `1 + 3e-7`.
fn factor(factor: &Rational) -> String {
    let excess = float(&(factor - Rational::ONE));
    if excess < 1e-4 { format!("1 + {}", significant(excess, 1)) } else { decimal(factor) }
}

pub(super) fn unstable(found: &Unstable) -> Line {
    match found {
        Unstable::Interior(found, _) => far::at_values(found),
        Unstable::Cells(extent, least) => {
            let place = if let Extent::End(end) = extent { end.side() } else { "cells with formulas of their own" };
            prose(format!("Some data at the {place} grow by a factor of at least ${}$ in each step.", factor(least)))
        }
        Unstable::PrincipalPart(found) => located(prose("In the limit as $h$ tends to 0"), unstable(found)),
        Unstable::Block(mode) => {
            let ([cosine, sine], factor) = (&mode.turn, factor(&mode.radius));
            let phase = if *cosine == Rational::ONE {
                "It is the same on each repeat of the mesh.".to_owned()
            } else {
                format!(
                    "From one repeat of the mesh to the next it gains the phase $φ$, \
                     where $(cos φ, sin φ) = ({cosine}, {sine})$."
                )
            };
            prose(format!("A mode grows by a factor above ${factor}$ in each step. {phase}"))
        }
    }
}

/// Where the order is above the least, and where its constant has no bound.
fn special_values(orders: &[LocalOrder], qualifiers: Option<&OrderQualifiers>) -> Vec<Line> {
    let least = orders.iter().map(LocalOrder::at_least).min();
    let small_cell = qualifiers.and_then(|found| found.small_cell.as_ref());
    let said = small_cell.filter(|cell| matches!(cell.limit, SmallCellLimit::CorrectionGrows { .. }));
    let of_branch = |local: &LocalOrder| {
        if Some(local.at_least()) != least {
            return vec![text![format!("The order is {}", correction::order(local.order)), scope(&local.scope), "."]];
        }
        let mut special = local.special.clone();
        special.unbounded.retain(|&symbol| said.is_none_or(|said| said.name != local.names.name(symbol)));
        special::of_order(&special, "the error constant", &local.names)
    };
    orders.iter().flat_map(of_branch).collect()
}

fn named<'a>(names: impl Iterator<Item = &'a String>) -> Option<Line> {
    Some(listed(names.map(|name| math(Formula::name(name))))).filter(|line| !line.0.is_empty())
}

/// Stability at each value of a range is not one bound for all.
fn bound_may_vary(at: &Scope) -> Option<Line> {
    let varied = at.ranges.iter().filter(|range| range.value().is_none()).map(|range| &range.name);
    let names = named(varied.filter(|name| !at.unread.contains(name)))?;
    Some(text!["The bound on the solution may depend on ", names, "."])
}

/// The parameters that move with those of the ranges, and the ranges that add nothing.
pub(super) fn other_parameters(at: &Scope) -> Vec<Line> {
    let equation = |(name, value): &(String, Formula)| math(Formula::name(name).join([" = "; 3], value));
    let tied = (!at.tied.is_empty()).then(|| text!["Throughout, ", listed(at.tied.iter().map(equation)), "."]);
    let unread = named(at.unread.iter()).map(|names| text!["The scheme does not depend on ", names, " at all."]);
    tied.into_iter().chain(unread).collect()
}

/// `qualifiers` are those of the claim's order, if it has one.
pub(super) fn shown(found: &Shown, at: &Scope, qualifiers: Option<&OrderQualifiers>) -> Vec<Line> {
    let sentence =
        |start: Line| text![start, if at.values.is_empty() && at.ranges.is_empty() { "" } else { "," }, scope(at), "."];
    let is_stable = |found: &Stable, allowed: &Option<AllowedGrowth>| -> Vec<Line> {
        let gain = allowed.as_ref().and_then(gain_sentence);
        [sentence(stable(found, allowed.as_ref()))].into_iter().chain(gain).collect()
    };
    match found {
        Shown::Stable(found, allowed) => is_stable(found, allowed).into_iter().chain(bound_may_vary(at)).collect(),
        Shown::Converges { stable, allowed, uniform: Some(bound), .. } => {
            [uniform::one_constant(*bound, at), is_stable(stable, allowed)].concat()
        }
        Shown::UnboundedError(found) => vec![at_values(&at.values, uniform::unbounded(found))],
        Shown::Converges { stable, allowed, bound, orders, .. } => {
            let has_diffusion = qualifiers.is_some_and(|found| found.equation.has_diffusion());
            let norm = match bound {
                ErrorBound::Power => has_diffusion.then(|| prose("The order holds in $L∞$.")),
                ErrorBound::WithLogarithm if has_diffusion => {
                    Some(prose(format!("The order holds in the 2-norm, and in $L∞$ {LOGARITHM}.")))
                }
                ErrorBound::WithLogarithm => Some(prose(format!("The order holds {LOGARITHM}."))),
                ErrorBound::InTwoNorm => Some(prose(
                    "The order holds in the 2-norm. In $L∞$ it needs stability in that norm, which was not shown.",
                )),
            };
            let constant =
                (!at.ranges.is_empty()).then(|| "The error constant may differ from one value to the next.".into());
            let remarks = norm.into_iter().chain(constant).chain(special_values(orders, qualifiers));
            is_stable(stable, allowed).into_iter().chain(remarks).collect()
        }
        Shown::SlowGrowth(found) => {
            let why = format!(" That refutes stability, but {SLOW_GROWTH}.");
            vec![text![at_values(&at.values, unstable(found)), why]]
        }
        Shown::Unstable(found) => vec![at_values(&at.values, unstable(found))],
        Shown::OtherOrder(order) => {
            let but = if at.ranges.is_empty() { "" } else { " but for special values" };
            vec![sentence(prose(format!("Given stability, the order is {} in $L∞${but}", correction::order(*order))))]
        }
        Shown::Monotone { on_fine_meshes } => {
            let meshes = on_fine_meshes.then(|| "At each value, that holds on all meshes that are fine enough.".into());
            [sentence("Each new value is a sum of old values with no negative weight".into())]
                .into_iter()
                .chain(meshes)
                .collect()
        }
        Shown::Failed(reason) => vec![text![format!("This is not decided: {reason}"), scope(at), "."]],
        Shown::FailedInLimit(reason) => vec![text![
            format!("This is not decided: {reason} in the limit"),
            scope(at),
            ". A range that stops short of that end may have one."
        ]],
    }
}
