//! The table of the common Runge-Kutta methods, for a file with rates.

use super::refusal;
use crate::exact::Order;
use crate::report::document::{Document, Inline, Line, Table, cells, prose, text};
use crate::report::json::{Json, json};
use crate::report::number::exact;
use crate::report::phrase::joined;
use crate::report::{correction, far};
use crate::verify::audit::{CflLimit, MethodRow, SchemeAudit};
use crate::verify::error::{Answer, Obstacle};

fn basis(is_proved: bool) -> &'static str {
    if is_proved { "proved" } else { "measured" }
}

fn limit_cell(row: &MethodRow) -> Line {
    let Ok((limit, is_proved)) = row.limit else { return Inline::neutral("not decided").into() };
    let words: Line = match limit {
        CflLimit::Unstable => Inline::bad("unstable").into(),
        CflLimit::UnstableAtFirst => Inline::bad("unstable for short steps").into(),
        CflLimit::At(value) => exact(value).into(),
        CflLimit::AtLeast(value) => format!("at least {}", exact(value)).into(),
        CflLimit::Unlimited => "no limit".into(),
    };
    text![words, ", ", basis(is_proved)]
}

fn order_cell(order: &Option<Answer<Order>>) -> Line {
    match order {
        None => "–".into(),
        Some(Ok(order)) => correction::order(*order).into(),
        Some(Err(_)) => Inline::neutral("not decided").into(),
    }
}

/// A sentence for each reason why a column has no answer, with the methods that it is about.
fn undecided(rows: &[MethodRow], column: &str, obstacle: fn(&MethodRow) -> Option<&Obstacle>) -> Vec<Line> {
    let reason = |row| obstacle(row).map(ToString::to_string);
    let mut sentences = Vec::new();
    for row in rows {
        let Some(found) = obstacle(row) else { continue };
        let names =
            rows.iter().filter(|other| reason(other) == reason(row)).map(|other| Inline::code(other.name).into());
        let sentence = text!["With ", joined(names, " or "), refusal(&format!(", the {column} is not decided"), found)];
        if !sentences.contains(&sentence) {
            sentences.push(sentence);
        }
    }
    sentences
}

const ORDER: &str = "The order is that in $L∞$, proved given stability.";

/// The section, if the file has rates.
pub(in crate::report) fn methods(audit: &SchemeAudit) -> Document {
    let name = audit.fixed.equation.step_names().limit;
    let limit = match (audit.fixed.dimension, audit.is_uniform) {
        (1, true) => "where the stable range of $λ$ that starts at 0 ends.",
        (1, false) => "where the stable range of $λ$ that starts at 0 ends, on this mesh.",
        _ => "that of the interior scheme, for a flow along the diagonal, with $λ = μ$.",
    };
    let mut meaning =
        format!("The table is for the file's rates with each method in time. The {name} is {limit} {ORDER}");
    if audit.methods.iter().any(MethodRow::is_imex) {
        meaning += " The last three methods are IMEX methods, which treat only the stiff terms implicitly.";
    }
    section(&audit.methods, name, [name, "order"], prose(meaning))
}

/// The same for a file on the ramp.
pub(in crate::report) fn interior_methods(rows: &[MethodRow]) -> Document {
    let meaning = format!(
        "The table is for the interior scheme alone, as if there were no wall. The CFL limit is that of $λ$, for a flow \
         along the wall. {ORDER} The cut cells may need a far shorter step, and may lower the order."
    );
    let advice =
        text![" To see what they do to one method, add an option such as ", Inline::code("--set method=rk4"), "."];
    section(rows, "CFL limit", ["interior CFL limit", "interior order"], text![prose(meaning), advice])
}

fn section(rows: &[MethodRow], name: &str, [limit, order]: [&str; 2], meaning: Line) -> Document {
    let mut document = Document::default();
    if rows.is_empty() {
        return document;
    }
    let has_gain = rows.iter().any(MethodRow::gains_from_consistent_data);
    let header = ["method", limit, order].into_iter().chain(has_gain.then_some("with consistent stage data"));
    let mut table = Table::new(header).right(2..);
    for row in rows {
        let start = cells![Inline::code(row.name), limit_cell(row), order_cell(&row.order)];
        table.row(start.into_iter().chain(has_gain.then(|| order_cell(&row.consistent_order))));
    }
    document.heading(2, "Runge-Kutta methods").paragraph(meaning).table(table);

    let mut notes: Vec<Line> = Vec::new();
    if has_gain {
        let lost = "Where the last two columns differ, exact data at the stages' times cost that order. ";
        notes.push(text![lost, "To mend it, add the line ", Inline::code("set stage_data = consistent"), "."]);
    }
    for row in rows {
        let practical = row.practical.as_ref().map(far::practical_limit);
        notes.extend(practical.map(|limit| text!["With ", Inline::code(row.name), ", ", limit, "."]));
    }
    notes.extend(undecided(rows, name, |row| row.limit.as_ref().err()));
    notes.extend(undecided(rows, "order", |row| row.order.as_ref()?.as_ref().err()));
    if !notes.is_empty() {
        document.paragraph(joined(notes, " "));
    }
    document
}

/// Null for a file without a table.
pub(in crate::report) fn methods_json(rows: &[MethodRow]) -> Json {
    let order = |order: &Option<Answer<Order>>| Some(correction::order_json(*order.as_ref()?.as_ref().ok()?));
    let row = |row: &MethodRow| {
        let limit = row.limit.as_ref().ok().map(|&(limit, is_proved)| {
            let status = match limit {
                CflLimit::Unstable | CflLimit::UnstableAtFirst => "unstable",
                CflLimit::At(_) => "limit",
                CflLimit::AtLeast(_) => "at_least",
                CflLimit::Unlimited => "unlimited",
            };
            json!({ "status": status, "value": limit.value(), "proved": is_proved })
        });
        let reason = row.limit.as_ref().err().or(row.order.as_ref().and_then(|order| order.as_ref().err()));
        json!({
            "method": row.name,
            "cfl_limit": limit,
            "practical_limit": row.practical.as_ref().map(far::practical_json),
            "order": order(&row.order),
            "order_with_consistent_data": order(&row.consistent_order),
            "unanswered": reason.map(ToString::to_string),
        })
    };
    (!rows.is_empty()).then(|| rows.iter().map(row).collect::<Vec<_>>()).into()
}
