//! Renders the judgement of an error table.

use super::convergence::{Column, ErrorTable, count_json, order_json, order_text};
use super::document::{Document, Inline, Line, Table, cells, text};
use super::number;
use crate::input::table::{Measure, Remark};
use crate::numeric::convergence::{Level, Standing};
use crate::verify::orders::{Finding, Judgement, Verdict};
use serde_json::{Value, json};

fn error_table(judgement: &Judgement) -> ErrorTable {
    let column = |finding: &Finding| Column {
        key: finding.name.clone(),
        name: finding.name.clone(),
        convergence: finding.convergence.clone(),
    };
    let meshes = judgement.meshes.iter().map(|mesh| (mesh.n, mesh.h));
    ErrorTable::new(meshes.collect(), judgement.findings.iter().map(column).collect())
}

/// The page for a table that was read from `source`.
pub(crate) fn document(source: &str, judgement: &Judgement) -> Document {
    let errors = error_table(judgement);
    let mut page = Document::new(format!("Orders of {source}"));
    page.table(errors.table()).table(summary(judgement));
    let remarks = judgement.remarks.iter().map(remark);
    page.list(remarks.chain(judgement.findings.iter().flat_map(|finding| notes(finding, judgement))));
    if let Some(line) = conclusion(judgement) {
        page.paragraph(line);
    }
    page.figure("errors", "Errors against the mesh width", errors.plot(source, &slopes(judgement)));
    page
}

/// The expected order, or else the whole numbers nearest to the measured ones.
fn slopes(judgement: &Judgement) -> Vec<f64> {
    let measured = judgement.findings.iter().filter_map(|finding| finding.convergence.order().measured());
    match judgement.expectation {
        Some(expectation) => vec![expectation.order],
        None => measured.map(f64::round).filter(|&slope| slope > 0.0).collect(),
    }
}

fn summary(judgement: &Judgement) -> Table {
    let mut table = Table::new(["error", "finest pair", "fit", "verdict"]).right([1, 2]);
    let expected = judgement.expectation.map(|expectation| number::exact(expectation.order)).unwrap_or_default();
    for Finding { name, convergence, verdict } in &judgement.findings {
        let order = convergence.order();
        let verdict = match verdict {
            Verdict::Measured => "measured".into(),
            Verdict::Meets => Inline::good(format!("meets {expected}")),
            Verdict::FallsShort => Inline::bad(format!("falls short of {expected}")),
            Verdict::Erratic { .. } => Inline::bad(format!("too erratic to show {expected}")),
            Verdict::Zero => Inline::neutral("zero on every mesh"),
            Verdict::BlewUp => Inline::bad(order_text(order)),
            Verdict::Exact | Verdict::TooFewLevels => Inline::neutral(order_text(order)),
        };
        let [finest, fit] = [order.measured(), convergence.fit()]
            .map(|order| order.map(|order| number::fixed(order, 2)).unwrap_or_default());
        table.row(cells![name, finest, fit, verdict]);
    }
    table
}

fn remark(remark: &Remark) -> String {
    match remark {
        Remark::NoHeader(Measure::Width) => "There is no header; the first column was read as h.".to_owned(),
        Remark::NoHeader(Measure::Count) => "There is no header; the first column was read as n.".to_owned(),
        Remark::SkippedColumns(names) => {
            format!("Not taken for errors: {}. Choose columns with --column.", names.join(", "))
        }
        Remark::SkippedLines(lines) => {
            let numbers: Vec<_> = lines.iter().map(usize::to_string).collect();
            format!("Not taken for rows: line {}.", numbers.join(", "))
        }
        Remark::RoundedWidths { n } => {
            format!("The orders rest on h, which is not quite in proportion to 1/{n}. If h is rounded, give --n {n}.")
        }
    }
}

/// What a reader should know before trusting the order of a column.
fn notes(Finding { name, convergence, verdict }: &Finding, judgement: &Judgement) -> Vec<String> {
    let with = |standing| convergence.levels().iter().filter(move |level| level.standing == standing);
    let width = |level: &Level| number::significant(level.h, 4);
    let floor = number::exact(judgement.floor);
    let orders: Vec<_> = convergence.finest_orders().collect();
    let mut notes = Vec::new();
    match (verdict, orders.as_slice()) {
        (Verdict::BlewUp, _) => return notes,
        (Verdict::Zero, _) => {
            return vec![format!("{name}: zeros show no order. Is the solution compared with itself?")];
        }
        (Verdict::Exact, _) => {
            return vec![format!("{name}: errors near {floor} count as round-off. If these are real, lower --floor.")];
        }
        (Verdict::Erratic { fit }, _) => {
            notes.push(format!("the finest three meshes fit an order of only {}", number::fixed(*fit, 2)))
        }
        (_, [_]) => notes.push("one pair of meshes cannot show that the order has settled".to_owned()),
        (_, [finest, coarser @ ..]) if *finest < 0.5 && coarser.iter().any(|order| *order > 0.9) => {
            notes.push(
                "the error stops falling; if that is round-off or a solver's tolerance, raise --floor".to_owned(),
            );
        }
        (_, [_, _, ..]) if !convergence.is_settled() => {
            notes.push("the order has not settled; add a finer mesh".to_owned())
        }
        _ => {}
    }
    if let Some(level) = with(Standing::Coarse).next_back() {
        notes.push(format!(
            "coarse levels (h ≥ {}) show another order, in brackets, and count only in the fit",
            width(level)
        ));
    }
    if let Some(level) = with(Standing::RoundOff).next() {
        notes.push(format!("round-off is reached at h = {} and left out (the floor is {floor})", width(level)));
    }
    notes.into_iter().map(|note| format!("{name}: {note}.")).collect()
}

fn conclusion(judgement: &Judgement) -> Option<Line> {
    let Some(expectation) = judgement.expectation else {
        return (!judgement.passes()).then(|| text![Inline::bad("Fails"), ": an error is NaN or infinite."]);
    };
    let [order, tolerance] = [expectation.order, expectation.tolerance].map(number::exact);
    let (word, shows) =
        if judgement.passes() { (Inline::good("Passes"), "shows") } else { (Inline::bad("Fails"), "does not show") };
    Some(text![word, format!(": the table {shows} an order of at least {order}, with a tolerance of {tolerance}.")])
}

pub(crate) fn csv(judgement: &Judgement) -> String {
    error_table(judgement).csv()
}

/// Names of columns are values here and never keys, so that none can clash with a field.
pub(crate) fn json(source: &str, judgement: &Judgement) -> Value {
    let meshes = error_table(judgement);
    let level = |level: &Level| {
        let standing = match level.standing {
            Standing::Usable => "usable",
            Standing::Coarse => "coarse",
            Standing::RoundOff => "round_off",
            Standing::BlewUp => "blew_up",
        };
        json!({ "n": meshes.n_at(level.h).map(count_json), "h": level.h, "error": number::json(level.error), "order": level.order, "standing": standing })
    };
    let column = |finding: &Finding| {
        let mut column = order_json(&finding.convergence);
        column["name"] = finding.name.as_str().into();
        column["verdict"] = verdict_name(finding.verdict).into();
        column["levels"] = finding.convergence.levels().iter().map(level).collect();
        column
    };
    json!({
        "file": source,
        "passes": judgement.passes(),
        "expect": judgement.expectation.map(|expectation| expectation.order),
        "tolerance": judgement.expectation.map(|expectation| expectation.tolerance),
        "floor": judgement.floor,
        "columns": judgement.findings.iter().map(column).collect::<Value>(),
        "remarks": judgement.remarks.iter().map(remark).collect::<Value>(),
    })
}

fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Measured => "measured",
        Verdict::Meets => "meets",
        Verdict::FallsShort => "falls_short",
        Verdict::Erratic { .. } => "erratic",
        Verdict::Exact => "exact",
        Verdict::Zero => "zero",
        Verdict::BlewUp => "blew_up",
        Verdict::TooFewLevels => "too_few_levels",
    }
}
