//! An audit, section by section.

mod behaviour;
mod energy;
mod errors;
mod frozen;
mod json;
mod methods;
mod modification;
mod orders;
mod replies;
mod rounding;
mod system;

pub(super) use behaviour::{limits_by_angle, stability};
pub(super) use energy::{energy, scope_json};
pub(super) use errors::{errors, meaning as one_step_error};
pub(super) use frozen::pictures as frozen_pictures;
pub(crate) use json::{growth as growth_json, json, range as range_json};
pub(super) use methods::{interior_methods, methods, methods_json};
pub(super) use modification::modification;
pub(super) use orders::{orders, outcome_cell, outcome_json};
pub(super) use replies::{summary, with_period};
pub(super) use system::families;

use super::correction;
use super::document::{Document, Inline, Line, text};
use super::phrase::{joined, sentence, values};
use crate::exact::{Conservation, CorrectionFinding};
use crate::report::{properties, solution};
use crate::scheme::{Component, Scheme};
use crate::verify::audit::{OrderVerdict, SchemeAudit};
use crate::verify::error::Obstacle;

/// A longer formula is left out of a table, unless it is of the lowest order.
const LONGEST_FORMULA: usize = 60;

pub(super) fn refusal(what: &str, obstacle: &Obstacle) -> Line {
    format!("{what}: {obstacle}.").into()
}

/// Why the mass is not said to be kept.
pub(super) fn mass(found: Result<(&Conservation, &Scheme), &Obstacle>) -> Option<Line> {
    match found {
        Ok((Conservation::Conserved, _)) => None,
        Ok((found @ (Conservation::NotConserved { .. } | Conservation::Leaks(_)), scheme)) => {
            Some(text!["The scheme is not conservative. ", properties::conservation(found, scheme, Component::S)])
        }
        Ok((found, scheme)) => Some(properties::conservation(found, scheme, Component::S)),
        Err(obstacle) => Some(refusal("Conservation is undecided", obstacle)),
    }
}

/// Why the parameters are no symbols, if they are not.
fn fixed_because(audit: &SchemeAudit) -> Document {
    let mut document = Document::default();
    if let Some(why) = audit.exact.fixed_because.as_ref().filter(|_| audit.exact.errors.is_ok()) {
        document.paragraph(refusal("The exact results are only for the parameters' values", why));
    }
    document
}

/// That, and what is left to say of the mass.
pub(super) fn preamble(audit: &SchemeAudit) -> Document {
    let (mut document, exact) = (fixed_because(audit), &audit.exact);
    let mass = match &exact.system {
        Some(system) => system::losses(system, &exact.scheme),
        None if exact.conserves_in_every_case => {
            Some("The scheme is conservative at all values of the parameters (proved).".into())
        }
        None if exact.crosses_an_end && audit.is_conservative() != Some(true) => None,
        None => mass(exact.conservation.as_ref().map(|conservation| (conservation, &*exact.scheme))),
    };
    if let Some(line) = mass {
        document.paragraph(line);
    }
    document
}

/// How the order at the parameters' values differs from what the analysis that follows gives.
fn order_preamble(audit: &SchemeAudit) -> Option<Line> {
    let at = || text!["At ", values(&audit.values)];
    if let OrderVerdict::Lost = audit.order() {
        let rest = " the scheme is unstable, so it has no order there. \
                    The correction below applies only at values of the parameters at which it is stable.";
        return Some(text![at(), rest]);
    }
    if audit.unrounded().is_some() {
        return Some("What follows is for the coefficients as typed, with all that their rounding leaves over.".into());
    }
    let here = audit.order_elsewhere().and(audit.order_at_values.as_ref().ok())?;
    let parts =
        correction::limiting_parts(here, &audit.fixed).map(|parts| text![" ", sentence(parts)]).unwrap_or_default();
    let order = correction::order(here.lap[0].order);
    Some(text![
        at(),
        format!(" the order is {order}."),
        parts,
        " Those values are special. The next paragraph and its corrections are for general values."
    ])
}

pub(super) fn correction(audit: &SchemeAudit) -> Document {
    let mut document = Document::default();
    match &audit.exact.order {
        Ok(analysis) => {
            if let Some(line) = order_preamble(audit) {
                document.paragraph(line);
            }
            document.append(correction::correction(analysis, audit.exact.decay.as_ref(), &audit.exact.scheme));
        }
        Err(_) if audit.exact.errors.is_err() => {}
        Err(obstacle) => {
            document.paragraph(refusal("The order is undecided", obstacle));
        }
    }
    document
}

/// The summary's conclusion, and each decimal on which it hangs.
pub(crate) fn conclusion(audit: &SchemeAudit) -> Line {
    let roundings = audit.roundings.iter().map(|found| rounding::rounding(found, audit));
    joined([summary(audit).conclusion()].into_iter().chain(roundings), " ")
}

pub(super) fn stability_heading(audit: &SchemeAudit) -> &'static str {
    if audit.exact.system.is_some() { "Stability" } else { "Stability and monotonicity" }
}

/// How a brief audit ends.
pub(super) fn brief_ending(document: &mut Document, conclusion: Line) {
    document.paragraph(text![Inline::strong("Conclusion:"), " ", conclusion]);
    document.paragraph(Inline::hint("`stencilproof audit --details` gives the evidence for these findings."));
}

/// The findings, the one-step errors and the conclusion. A disagreement is shown with all its evidence.
pub(crate) fn brief(audit: &SchemeAudit) -> Document {
    if !audit.agrees() {
        return document(audit);
    }
    let mut document = Document::new(&audit.title);
    document.append(summary(audit).document());
    document.heading(2, "One-step error").append(fixed_because(audit)).append(errors::few_errors(audit));
    let has_order = matches!(audit.order(), OrderVerdict::Converges(_) | OrderVerdict::GivenStability(_));
    if has_order
        && audit
            .order_at_values
            .as_ref()
            .is_ok_and(|analysis| matches!(analysis.finding, CorrectionFinding::Correction(_)))
    {
        document.paragraph(
            "The errors of the lowest order do not add up over the steps, as a Wendroff-White correction shows.",
        );
    }
    document.append(families(audit)).append(modification(audit));
    if let Some(region) = super::number_region::sentence(audit) {
        document.heading(2, "Stable region").paragraph(region);
    }
    if let Some(outline) = audit.solution.as_ref().filter(|_| audit.measurement.is_ok()) {
        document.heading(2, "Runs").paragraph(solution::sentence(outline));
    }
    document.append(methods(audit));
    brief_ending(&mut document, conclusion(audit));
    if audit.proofs.stable.is_ok() {
        document
            .paragraph(Inline::hint("`stencilproof audit --theorem` states the strongest theorem that it can prove."));
    }
    document
}

/// The findings, their evidence, and the conclusion.
pub(crate) fn document(audit: &SchemeAudit) -> Document {
    let mut document = Document::new(&audit.title);
    document.append(summary(audit).document());
    document.heading(2, "One-step error").append(preamble(audit)).append(errors(audit));
    document.heading(2, "Order").append(correction(audit)).append(orders(audit)).append(families(audit));
    document.append(modification(audit));
    let lines = stability(audit);
    if !lines.is_empty() {
        document.heading(2, stability_heading(audit)).list(lines);
    }
    document.append(limits_by_angle(audit, false)).append(energy(audit)).append(methods(audit));
    document.paragraph(text![Inline::strong("Conclusion:"), " ", conclusion(audit)]);
    document
}
