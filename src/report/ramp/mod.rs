//! Runs along the ramp and the claims about them.

pub(crate) mod audit;
pub(crate) mod comparison;
mod names;
mod opening;
mod page;
mod picture;
pub(crate) mod study;
pub(super) mod wall;

pub(super) use opening::summary as audit_summary;
pub(crate) use page::{order_tables, sections};

use super::number;
use crate::report::json::{Json, json};
use crate::verify::ramp::{RampAssertion, RampFinding};

/// Claimed beside found, in one line.
pub(crate) fn summary(finding: &RampFinding) -> String {
    match &finding.study.options {
        // A file's own `lambda` and `rise` do not count in a run, so it says what does.
        options if options.paper().is_none() => {
            format!("{}, at {} and CFL {}", comparison(finding), names::angle(options), number::exact(options.cfl))
        }
        _ => comparison(finding),
    }
}

fn comparison(finding: &RampFinding) -> String {
    let claimed = claimed(&finding.statement);
    if let Some(blow_up) = study::blow_ups(&finding.study).next() {
        return format!("claimed {claimed}, but {blow_up}");
    }
    let sizes = sizes(finding);
    match (finding.deviation, finding.order) {
        (Some(_), _) if finding.holds => format!("claimed {claimed}, found so for n = {sizes}"),
        (Some(worst), _) => format!(
            "claimed {claimed}; at n = {} the {} error is claimed as {}, found {}",
            worst.n,
            names::norm(worst.norm),
            number::scientific(worst.claimed, 7),
            number::scientific(worst.found, 7),
        ),
        (None, Some(order)) => format!("claimed {claimed}, found {} over n = {sizes}", number::fixed(order, 3)),
        (None, None) => format!("claimed {claimed}, but the errors are round-off"),
    }
}

/// `{claimed, order, deviation, options, levels, orders, blew_up}`.
pub(crate) fn json(finding: &RampFinding) -> Json {
    let mut value = study::json(&finding.study);
    value["claimed"] = claimed(&finding.statement).into();
    value["order"] = finding.order.into();
    let deviation = finding.deviation.map(|worst| {
        json!({
            "n": worst.n,
            "norm": names::norm_key(worst.norm),
            "claimed": worst.claimed,
            "found": number::json(worst.found),
            "relative": number::json(worst.relative),
        })
    });
    value["deviation"] = deviation.into();
    value
}

/// `L∞ order 1.36 ± 0.15`, or `errors within 1e-5`.
fn claimed(statement: &RampAssertion) -> String {
    match statement.norm() {
        Some(norm) => format!("{} order {}", names::norm(norm), bound(statement)),
        None => format!("errors {}", bound(statement)),
    }
}

fn bound(statement: &RampAssertion) -> String {
    let short = |value: &f64| number::significant(*value, 6);
    match statement {
        RampAssertion::Order { order, within, .. } => {
            format!("{} ± {}", short(order), short(within))
        }
        RampAssertion::AtLeast { order, .. } => format!("≥ {}", short(order)),
        RampAssertion::AtMost { order, .. } => format!("≤ {}", short(order)),
        RampAssertion::Errors { within, .. } => format!("within {}", short(within)),
    }
}

/// `128 to 512`.
fn sizes(finding: &RampFinding) -> String {
    match finding.study.runs.as_slice() {
        [first, .., last] => format!("{} to {}", first.n, last.n),
        runs => runs.iter().map(|run| run.n.to_string()).collect(),
    }
}
