//! The table of proved beside measured orders.

use super::refusal;
use crate::language::syntax::After;
use crate::numeric::Coarseness;
use crate::report::convergence::order_text;
use crate::report::document::{Document, Inline, Line, Table, cells, text};
use crate::report::json::{Json, json};
use crate::report::number::{fixed, significant};
use crate::report::phrase::{decimal, joined, norm, related, values};
use crate::report::run::{blow_ups, part_lap};
use crate::report::{correction, solution};
use crate::verify::audit::{
    Agreement, Confirmation, Doubt, Measurement, OrderComparison, OrderVerdict, SchemeAudit, is_literal,
};

/// These words are the values of `agreement` in JSON, too.
pub(super) fn agreement_word(agreement: Agreement) -> &'static str {
    match agreement {
        Agreement::Agrees => "agrees",
        Agreement::Disagrees => "disagrees",
        Agreement::CannotTell(Doubt::TinyTerm(_)) => "tiny leading term",
        Agreement::CannotTell(Doubt::LargeCorrection(_)) => "large correction",
        Agreement::CannotTell(Doubt::CoarseMeshes(_)) => "coarse meshes",
        Agreement::CannotTell(Doubt::StillMoving | Doubt::Unsettled) => "not settled",
        Agreement::CannotTell(Doubt::RoundOff | Doubt::TooFewMeshes) => "not measured",
        Agreement::CannotTell(Doubt::SpecialCoefficient) => "special coefficient",
        Agreement::CannotTell(Doubt::Unstable) => "unstable",
        Agreement::CannotTell(Doubt::NotPredicted) => "not predicted",
    }
}

/// An outcome as the cell of a table.
pub(crate) fn outcome_cell(outcome: Agreement) -> Inline {
    let word = agreement_word(outcome);
    match outcome {
        Agreement::Agrees => Inline::good(word),
        Agreement::Disagrees => Inline::bad(word),
        Agreement::CannotTell(Doubt::Unstable) => Inline::bad(format!("({word})")),
        Agreement::CannotTell(Doubt::NotPredicted) => "".into(),
        Agreement::CannotTell(Doubt::RoundOff) => Inline::neutral("cannot tell: round-off"),
        Agreement::CannotTell(Doubt::TooFewMeshes) => Inline::neutral("cannot tell: too few meshes"),
        Agreement::CannotTell(_) => Inline::neutral(format!("cannot tell: {word}")),
    }
}

/// An outcome as `{status, reason}`.
pub(crate) fn outcome_json(outcome: Agreement) -> Json {
    let reason = |doubt| match doubt {
        Doubt::RoundOff => "round_off",
        Doubt::TooFewMeshes => "too_few_meshes",
        Doubt::StillMoving => "still_moving",
        Doubt::Unsettled => "unsettled",
        Doubt::TinyTerm(_) => "tiny_leading_term",
        Doubt::LargeCorrection(_) => "large_correction",
        Doubt::SpecialCoefficient => "special_coefficient",
        Doubt::CoarseMeshes(_) => "coarse_meshes",
        Doubt::Unstable => "unstable",
        Doubt::NotPredicted => "not_predicted",
    };
    let (status, reason) = match outcome {
        Agreement::Agrees => ("agrees", None),
        Agreement::Disagrees => ("disagrees", None),
        Agreement::CannotTell(doubt) => ("cannot_tell", Some(reason(doubt))),
    };
    json!({ "status": status, "reason": reason })
}

/// `α = 0.3`, or nothing if the scheme has no such parameter.
pub(super) fn at_alpha(measurement: &Measurement) -> Line {
    let alpha: Vec<_> = measurement.values.iter().filter(|(name, _)| name == "alpha").cloned().collect();
    if alpha.is_empty() { Line::default() } else { text![" at ", values(&alpha)] }
}

/// `a cell Péclet number of 31`.
pub(super) fn coarseness(found: Coarseness) -> String {
    match found {
        Coarseness::Peclet(number) => format!("a cell Péclet number of {}", significant(number, 2)),
        Coarseness::StiffSource(number) => {
            format!("a time step of {} times the source's time scale", significant(number, 2))
        }
    }
}

/// Why runs cannot tell. `None` if other parts of the audit say so.
fn cause(doubt: Doubt) -> Option<String> {
    Some(match doubt {
        Doubt::TinyTerm(size) => format!(
            "a leading coefficient of only {}, which the next term outweighs on these meshes",
            significant(size, 3)
        ),
        Doubt::SpecialCoefficient => {
            "a coefficient whose formula makes the leading error vanish, as one that is flat at a cut cell can".into()
        }
        Doubt::LargeCorrection(size) => {
            format!("a correction as large as {}, which these meshes do not resolve", significant(size, 3))
        }
        Doubt::CoarseMeshes(found) => format!("meshes that are too coarse, with {}", coarseness(found)),
        Doubt::StillMoving => "orders that still move towards the proved one".into(),
        Doubt::Unsettled => "orders that still move".into(),
        Doubt::RoundOff => "round-off, which leaves too few meshes with a larger error".into(),
        Doubt::TooFewMeshes => "the cost of finer meshes".into(),
        Doubt::Unstable | Doubt::NotPredicted => return None,
    })
}

/// What the tests of an explanation found, if any were made.
fn tested(comparison: &OrderComparison, at: Line) -> Option<Line> {
    match (comparison.outcome(), &comparison.confirmation) {
        (Agreement::CannotTell(doubt), Some(test)) => {
            Some(text!["The gap", at, format!(" is explained by {}: ", cause(doubt)?), confirmation(test), "."])
        }
        (Agreement::Disagrees, _) => {
            let cause = cause(comparison.unconfirmed?)?;
            let failed = format!(" could come from {cause}, but neither finer meshes nor other values confirmed that.");
            Some(text!["The gap", at, failed])
        }
        _ => None,
    }
}

/// Why the other comparisons cannot tell, if there are any.
fn doubts(measurement: &Measurement) -> Option<Line> {
    let mut causes: Vec<String> = Vec::new();
    for comparison in measurement.comparisons.iter().filter(|comparison| comparison.confirmation.is_none()) {
        if let Agreement::CannotTell(doubt) = comparison.outcome() {
            causes.extend(cause(doubt).filter(|cause| !causes.contains(cause)));
        }
    }
    if causes.is_empty() {
        return None;
    }
    let why = format!(
        " cannot tell, they neither confirm nor contradict the proof. This is because of {}.",
        causes.join("; and ")
    );
    Some(text!["Where the runs", at_alpha(measurement), why])
}

/// The test that an explanation passed.
pub(super) fn confirmation(confirmation: &Confirmation) -> Line {
    match confirmation {
        Confirmation::Limit(order) => format!("on finer meshes they head for {}", fixed(*order, 1)).into(),
        Confirmation::Fit(order) => format!("on finer meshes they wobble round {}", fixed(*order, 1)).into(),
        Confirmation::ShorterTime(order) => format!("after a shorter time the order is {}", fixed(*order, 2)).into(),
        Confirmation::OtherValue { name, value } => {
            let other = if is_literal(name) {
                format!("with {} in the place of {name}", decimal(value)).into()
            } else {
                text!["at ", related(name, &format!("= {}", decimal(value)))]
            };
            text![other, " the same order is proved, and the runs show it"]
        }
    }
}

/// What a reader needs to know of these runs, beyond their orders.
fn notes(measurement: &Measurement) -> Vec<Line> {
    let at = || at_alpha(measurement);
    let blow_up = blow_ups(&measurement.step).chain(blow_ups(&measurement.lap)).next();
    let mut notes: Vec<Line> =
        blow_up.map(|blow_up| text!["In the series of runs", at(), format!(", {blow_up}.")]).into_iter().collect();
    notes.extend(part_lap(&measurement.lap).or(part_lap(&measurement.step)).map(Into::into));
    notes.extend(measurement.comparisons.iter().filter_map(|comparison| tested(comparison, at())));
    notes.extend(doubts(measurement));
    notes
}

pub(crate) fn orders(audit: &SchemeAudit) -> Document {
    let mut document = Document::default();
    let first = match (&audit.measurement, &audit.exact.order) {
        (Ok(first), _) => first,
        (Err(obstacle), analysis) => {
            if let Ok(analysis) = analysis {
                document.table(correction::orders_table(analysis));
            }
            return document.paragraph(refusal("There are no runs", obstacle)).clone();
        }
    };
    let header = audit.measurements().map(|measurement| text!["measured", at_alpha(measurement)]);
    let mut table = Table::new(cells!["order", "proved"].into_iter().chain(header)).right([1]);
    for (index, row) in first.comparisons.iter().enumerate() {
        let analysis = audit.order_at_values.as_ref().or(audit.exact.order.as_ref());
        let proved = analysis.ok().map(|analysis| analysis.order(row.after, row.norm).order);
        let measured =
            audit.measurements().filter_map(|measurement| measurement.comparisons.get(index)).map(|comparison| {
                let special = comparison.predicted.filter(|predicted| Some(*predicted) != proved);
                let special =
                    special.map_or(String::new(), |order| format!(" ({} is proved there)", correction::order(order)));
                text![order_text(comparison.measured), " ", outcome_cell(comparison.outcome()), special]
            });
        let when = if row.after == After::Step { "after one step" } else { "at the final time" };
        let proved = match (row.after, audit.order()) {
            (After::Lap, OrderVerdict::Lost) => "none".into(),
            _ => proved.map_or("–".into(), correction::order),
        };
        let start = cells![text![when, ", in ", norm(row.norm)], proved];
        table.row(start.into_iter().chain(measured));
    }
    let final_time = match &audit.solution {
        Some(outline) => solution::sentence(outline),
        None => "The final time is when the flow has crossed the domain once.".to_owned(),
    };
    let compared = format!("The table compares the proved orders with runs. {final_time}");
    document.paragraph(compared).table(table);
    let mut all: Vec<Line> = audit.measurements().flat_map(notes).collect();
    if let Some(Err(obstacle)) = &audit.at_moderate_alpha {
        all.push(refusal("There are no runs with a cut cell of moderate size", obstacle));
    }
    if audit.exact.order.is_ok() && first.comparisons.iter().all(|comparison| comparison.predicted.is_none()) {
        all.push(match &audit.order_at_values {
            Ok(_) => "The runs are not compared with the proved orders, \
                since of the profiles only `sine` and `gaussian` are known to be smooth."
                .into(),
            Err(obstacle) => refusal("No order is proved at the parameters' values", obstacle),
        });
    }
    let mut notes: Vec<Line> = Vec::new();
    for note in all {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    if !notes.is_empty() {
        document.paragraph(joined(notes, " "));
    }
    document
}
