//! Renders the judgement of an error table.

use super::convergence::{ErrorTable, NormColumn, count_json, guides_in_words, order_json, order_text};
use super::document::{Document, Inline, Line, Table, cells, text};
use super::json::{Json, json};
use super::number;
use crate::input::table::{MeshMeasure, Remark};
use crate::numeric::convergence::{Level, LevelKind, SETTLED};
use crate::verify::orders::{ColumnVerdict, ErrorFloor, JudgedColumn, Judgement};

/// The error has stopped falling if the finest order is below the first, and a coarser one was above the second.
const STALLED: f64 = 0.5;
const FALLING: f64 = 0.9;

fn error_table(judgement: &Judgement) -> ErrorTable {
    let column = |finding: &JudgedColumn| NormColumn {
        key: finding.name.clone(),
        name: finding.name.clone(),
        convergence: finding.convergence.clone(),
    };
    let meshes = judgement.meshes.iter().map(|mesh| (mesh.n, mesh.h));
    let mut table = ErrorTable::new(meshes.collect(), judgement.findings.iter().map(column).collect());
    if judgement.findings.iter().any(|finding| finding.error_floor.is_some()) {
        table.floor_word = "floor";
    }
    table
}

/// Whether the errors level off above round-off.
fn stalls(finding: &JudgedColumn) -> bool {
    finding.error_floor.is_some_and(|floor| !floor.is_round_off)
}

/// The page for a table that was read from `source`.
pub(crate) fn document(source: &str, judgement: &Judgement) -> Document {
    let errors = error_table(judgement);
    let mut page = Document::new(format!("Orders of {source}"));
    page.table(errors.table()).table(summary(judgement));
    page.list(remarks(judgement).chain(judgement.findings.iter().flat_map(|finding| notes(finding, judgement))));
    if let Some(line) = conclusion(judgement) {
        page.paragraph(line);
    }
    let expected = judgement.expectation.map(|expectation| expectation.order);
    let guides = match expected {
        Some(_) => "The slope of the dashed line is the expected order.",
        None => guides_in_words(&[false]),
    };
    page.figure("errors", "Errors against the mesh width", errors.plot(&format!("The errors in {source}"), expected))
        .caption(format!("The errors of the table above against the mesh width. {guides}"));
    page
}

fn summary(judgement: &Judgement) -> Table {
    let mut table = Table::new(["error", "finest pair", "fit", "verdict"]).right([1, 2]);
    let expected = judgement.expectation.map(|expectation| number::exact(expectation.order)).unwrap_or_default();
    for JudgedColumn { name, convergence, verdict, error_floor, .. } in &judgement.findings {
        let then = if error_floor.is_some() { ", then a floor" } else { "" };
        let order = convergence.order();
        let verdict = match verdict {
            ColumnVerdict::Measured => format!("measured{then}").into(),
            ColumnVerdict::Meets => Inline::good(format!("meets {expected}{then}")),
            ColumnVerdict::Stalls => Inline::bad(format!("shows {expected}, but stalls above round-off")),
            ColumnVerdict::FallsShort => Inline::bad(format!("falls short of {expected}{then}")),
            ColumnVerdict::Erratic { .. } => Inline::bad(format!("too erratic to show {expected}")),
            ColumnVerdict::Contradicted => Inline::bad("contradicted by the table's rates"),
            ColumnVerdict::Zero => Inline::neutral("zero on every mesh"),
            ColumnVerdict::BlewUp => Inline::bad(order_text(order)),
            ColumnVerdict::Exact | ColumnVerdict::TooFewLevels => Inline::neutral(order_text(order)),
        };
        let [finest, fit] = [order.measured(), convergence.fit()]
            .map(|order| order.map(|order| number::fixed(order, 2)).unwrap_or_default());
        table.row(cells![name, finest, fit, verdict]);
    }
    table
}

/// How the table was read.
fn remarks(judgement: &Judgement) -> impl Iterator<Item = Line> {
    let advised = |found| text![remark(found), Inline::hint(advice(found))];
    judgement.remarks.iter().map(advised).chain(open_dimensions(&judgement.findings))
}

fn remark(remark: &Remark) -> String {
    match remark {
        Remark::GuessedMesh { column, measure } => {
            let symbol = if *measure == MeshMeasure::Width { "h" } else { "n" };
            format!("No name says which is the mesh, so {column} was read as {symbol}.")
        }
        Remark::SkippedColumns(names) => format!("Not taken for errors: {}.", names.join(", ")),
        Remark::SkippedLines(lines) => format!("Not taken for rows: {}.", line_numbers(lines)),
        Remark::EmptyCells(lines) => {
            format!("Empty cells were taken for runs that were not made: {}.", line_numbers(lines))
        }
        Remark::RoundedWidths { n } => format!("The orders rest on h, which is not quite in proportion to 1/{n}."),
        Remark::RatesAgree => "The table's own rates agree with this reading.".to_owned(),
        Remark::CountFromRates { column, dimension } => {
            let width = if *dimension == 1 { "1/n".to_owned() } else { format!("n^(-1/{dimension})") };
            format!("The table's own rates show that h = {width}, with {column} as n.")
        }
        Remark::RatioFromRates(ratio) => format!(
            "The table's own rates show that h shrinks by a factor of {} each time; the first h was set to 1.",
            number::significant(*ratio, 3)
        ),
        Remark::OtherRates { mesh } => {
            format!("The orders rest on {mesh}, and the table's own rates on another measure of the mesh.")
        }
        Remark::RatesDisagree { rates, errors } => format!("The rates in {rates} are not the orders of {errors}."),
        Remark::Keys(names) => format!("The rows were split into studies by {}.", names.join(", ")),
        Remark::Restarts => "The rows were split into studies where the meshes start again.".to_owned(),
        Remark::Transposed => "Each row was read as a variable, with the meshes along it.".to_owned(),
    }
}

/// What to do if the table should be read otherwise.
fn advice(remark: &Remark) -> String {
    let advice = match remark {
        Remark::GuessedMesh { .. } => " If it is not, give --h, --n or --ratio.",
        Remark::SkippedColumns(_) => " Choose columns with --column.",
        Remark::EmptyCells(_) => " Write NaN if one failed.",
        Remark::RoundedWidths { n } => return format!(" If h is rounded, give --n {n}."),
        Remark::CountFromRates { .. } => " If not, give --n and --dimension.",
        Remark::RatioFromRates(_) => " If not, give --ratio.",
        Remark::OtherRates { .. } => " Choose with --h, --n or --ratio.",
        Remark::RatesDisagree { .. } => " If the mesh was read rightly, confirm it with --h, --n or --ratio.",
        Remark::Keys(_) | Remark::Restarts => " Choose among them with --column.",
        Remark::SkippedLines(_) | Remark::RatesAgree | Remark::Transposed => "",
    };
    advice.to_owned()
}

/// Such as `line 4` or `lines 2, 7–9`.
fn line_numbers(lines: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run.iter().map(usize::to_string).collect(),
    };
    let ranges: Vec<_> = lines.chunk_by(|a, b| a + 1 == *b).map(range).collect();
    format!("{} {}", if lines.len() == 1 { "line" } else { "lines" }, ranges.join(", "))
}

/// What the orders would be if `n` counted all cells, where nothing says whether it does.
fn open_dimensions(findings: &[JudgedColumn]) -> Option<Line> {
    let would_give = |dimension: u8| {
        let order = |finding: &JudgedColumn| {
            let order =
                finding.convergence.order().measured().filter(|_| finding.open_dimensions.contains(&dimension))?;
            Some(format!("{} for {}", number::fixed(order * f64::from(dimension), 2), finding.name))
        };
        let orders: Vec<_> = findings.iter().filter_map(order).collect();
        (!orders.is_empty()).then(|| format!("--dimension {dimension} would give {}", orders.join(", ")))
    };
    let options: Vec<_> = [2, 3].into_iter().filter_map(would_give).collect();
    (!options.is_empty()).then(|| {
        let hint = format!(" If n counts all cells of the mesh, {}.", options.join("; "));
        text!["Nothing settles the dimension, so h = 1/n.", Inline::hint(hint)]
    })
}

/// What a reader should know before trusting the order of a column.
fn notes(finding: &JudgedColumn, judgement: &Judgement) -> Vec<Line> {
    let JudgedColumn { name, convergence, verdict, error_floor, .. } = finding;
    let with = |standing| convergence.levels().iter().filter(move |level| level.standing == standing);
    let width = |level: &Level| number::significant(level.h, 4);
    let floor = number::exact(judgement.floor);
    let orders: Vec<_> = convergence.finest_orders().collect();
    let mut notes: Vec<Line> = Vec::new();
    match (verdict, orders.as_slice()) {
        (ColumnVerdict::BlewUp, _) => return notes,
        (ColumnVerdict::Zero, _) => {
            return vec![format!("{name}: zeros show no order. Is the solution compared with itself?").into()];
        }
        (ColumnVerdict::Exact, _) => {
            let hint = Inline::hint(" If these are real, lower --floor.");
            return vec![text![format!("{name}: errors near {floor} count as round-off."), hint]];
        }
        (ColumnVerdict::Erratic { fit }, _) => {
            notes.push(format!("the finest three meshes fit an order of only {}", number::fixed(*fit, 2)).into())
        }
        (_, [_, ..]) if orders.iter().all(|order| *order == 0.0) => notes.push(text![
            "it is the same on every mesh",
            Inline::hint("; if it is a setting and no error, choose the errors with --column")
        ]),
        (_, [_]) => notes.push("one pair of meshes cannot show that the order has settled".into()),
        (_, [finest, coarser @ ..]) if *finest < STALLED && coarser.iter().any(|order| *order > FALLING) => {
            notes.push(text![
                "the error stops falling",
                Inline::hint("; if that is round-off or a solver's tolerance, raise --floor")
            ]);
        }
        _ if convergence.is_settled() => {}
        (_, [_, _, ..]) if with(LevelKind::RoundOff).next().is_some() => {
            notes.push("the order has not settled before the floor".into())
        }
        (_, [finest, before, ..]) if *finest < *before && has_settled(&orders[1..]) => notes.push(
            "the order drops on the finest meshes: the errors near a floor, or a term of lower order takes over".into(),
        ),
        (_, [_, _, ..]) => notes.push("the order has not settled; add a finer mesh".into()),
        _ => {}
    }
    if let Some(level) = with(LevelKind::Coarse).next_back() {
        notes.push(
            format!("coarse levels (h ≥ {}) show another order, in brackets, and count only in the fit", width(level))
                .into(),
        );
    }
    if let (Some(error_floor), Some(order)) = (error_floor, orders.first()) {
        notes.push(floor_note(error_floor, *order));
    } else if let Some(level) = with(LevelKind::RoundOff).next() {
        notes.push(format!("round-off is reached at h = {} and left out (the floor is {floor})", width(level)).into());
    }
    notes.into_iter().map(|note| text![name, ": ", note, "."]).collect()
}

/// Whether two neighbouring pairs of meshes agree on an order.
fn has_settled(orders: &[f64]) -> bool {
    orders.windows(2).any(|pair| (pair[0] - pair[1]).abs() <= SETTLED)
}

fn floor_note(floor: &ErrorFloor, order: f64) -> Line {
    let (order, h, size) =
        (number::fixed(order, 2), number::significant(floor.h, 4), number::scientific(floor.size, 1));
    if floor.is_round_off {
        return format!("the order is {order}, and then a floor: round-off is reached at h = {h} and left out").into();
    }
    let note = format!(
        "the order is {order}, and then a floor: the errors stop falling near {size}, so meshes with h ≤ {h} \
         are left out"
    );
    text![note, Inline::hint(format!(". If that is round-off or a solver's tolerance, raise --floor to {size}"))]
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
pub(crate) fn json(source: &str, judgement: &Judgement) -> Json {
    let meshes = error_table(judgement);
    let level = |level: &Level, finding: &JudgedColumn| {
        let standing = match level.standing {
            LevelKind::Usable => "usable",
            LevelKind::Coarse => "coarse",
            LevelKind::RoundOff if stalls(finding) => "floor",
            LevelKind::RoundOff => "round_off",
            LevelKind::BlewUp => "blew_up",
        };
        json!({
            "n": meshes.n_at(level.h).map(count_json),
            "h": level.h,
            "error": number::json(level.error),
            "order": level.order,
            "standing": standing,
        })
    };
    let column = |finding: &JudgedColumn| {
        let mut column = order_json(&finding.convergence);
        column["name"] = finding.name.as_str().into();
        column["verdict"] = verdict_name(finding.verdict).into();
        column["levels"] = finding.convergence.levels().iter().map(|each| level(each, finding)).collect();
        column["error_floor"] = finding.error_floor.map(|floor| floor.size).into();
        column
    };
    json!({
        "file": source,
        "passes": judgement.passes(),
        "expect": judgement.expectation.map(|expectation| expectation.order),
        "tolerance": judgement.expectation.map(|expectation| expectation.tolerance),
        "floor": judgement.floor,
        "columns": judgement.findings.iter().map(column).collect::<Json>(),
        "remarks": remarks(judgement).map(|remark| remark.plain()).collect::<Json>(),
    })
}

fn verdict_name(verdict: ColumnVerdict) -> &'static str {
    match verdict {
        ColumnVerdict::Measured => "measured",
        ColumnVerdict::Meets => "meets",
        ColumnVerdict::FallsShort => "falls_short",
        ColumnVerdict::Erratic { .. } => "erratic",
        ColumnVerdict::Stalls => "stalls",
        ColumnVerdict::Contradicted => "contradicted",
        ColumnVerdict::Exact => "exact",
        ColumnVerdict::Zero => "zero",
        ColumnVerdict::BlewUp => "blew_up",
        ColumnVerdict::TooFewLevels => "too_few_levels",
    }
}
