//! The audit of a scheme on the ramp.

use super::names::order;
use super::study::measured_orders;
use super::{names, opening, study, wall};
use crate::algebra::float;
use crate::exact::Leading;
use crate::ramp::RampStudy;
use crate::report::audit::{
    brief_ending, interior_methods, mass, methods_json, one_step_error, outcome_cell, outcome_json, range_json, refusal,
};
use crate::report::document::{Document, Inline, Line, Table, cells, prose, text};
use crate::report::json::{Json, json};
use crate::report::number::{self, fixed, significant};
use crate::report::phrase::{cell_index, joined, math, power, remainder, series};
use crate::report::run::values_json;
use crate::report::{special, stability};
use crate::scheme::StepNames;
use crate::scheme::TaylorTerm;
use crate::scheme::ramp::CellKind;
use crate::verify::audit::{Agreement, Coefficient, RampAudit, RampCellError};
use crate::verify::error::Answer;

/// A longer formula is given in figures; JSON has it in full.
const LONGEST_FORMULA: usize = 90;
const DEGREES: [&str; 3] = ["constant", "linear", "quadratic"];

fn preamble(found: &RampAudit) -> Line {
    let mut line = text!["The wall is endless, and lies at ", Inline::code("y = rise*x + offset"), "."];
    if !found.picked.is_empty() {
        line.push(format!(
            " The file gives no {}, so the values above were chosen for it",
            found.picked.join(" and no ")
        ));
        line.push(text![Inline::hint("; `--set` takes others"), "."]);
    }
    joined([line].into_iter().chain(mass(found.conservation.as_ref().map(|(kept, plane, _)| (kept, plane)))), " ")
}

/// The errors of each state on each kind of cell, and on the far cells.
fn kinds(found: &RampAudit) -> Vec<(String, Vec<&RampCellError>)> {
    let mut groups = Vec::new();
    for state in found.plane.states() {
        let whose = if found.plane.states().count() > 1 {
            format!(" of {}", found.plane.components[state.0].name)
        } else {
            String::new()
        };
        for kind in CellKind::ALL.map(Some).into_iter().chain([None]) {
            let errors: Vec<_> =
                found.cells().filter(|error| error.state == state && error.cell.map(|_| error.kind) == kind).collect();
            groups.extend((!errors.is_empty()).then(|| (kind.map_or("far", names::kind).to_owned() + &whose, errors)));
        }
    }
    groups
}

fn cell_name(error: &RampCellError) -> String {
    error.cell.map_or(String::new(), |[i, j]| format!("({i}, {j})"))
}

fn float_check(errors: &[&RampCellError]) -> Line {
    let mut checked =
        errors.iter().flat_map(|error| error.coefficients.iter().map(move |coefficient| (error, coefficient)));
    let outcome = Coefficient::outcome_of(checked.clone().map(|(_, coefficient)| coefficient));
    match checked.find(|(_, coefficient)| coefficient.outcome == Agreement::Disagrees) {
        None => outcome.map_or(Line::default(), |outcome| outcome_cell(outcome).into()),
        Some((error, coefficient)) => {
            let [exact, measured] = [coefficient.exact, coefficient.measured].map(|value| significant(value, 5));
            Inline::bad(format!("disagrees {}: {measured} for {exact}", cell_name(error))).into()
        }
    }
}

/// A leading term with the coefficients that it has in runs.
fn in_figures(error: &RampCellError) -> String {
    let Leading::Term { order, expansion } = &error.leading else { return remainder(error.order()).plain };
    let term = |(term, value): (&TaylorTerm, &f64)| format!("{} {}", significant(*value, 4), term.product().plain);
    let terms: Vec<String> = expansion.terms.keys().rev().zip(&error.values).map(term).collect();
    let sum = terms.join(" + ").replace("+ -", "− ");
    let sum = sum.strip_prefix('-').map_or(sum.clone(), |size| format!("−{size}"));
    power("h", *order as i32).map_or(sum.clone(), |power| format!("({sum}) {}", power.plain))
}

fn carried(found: &RampAudit) -> Line {
    let with = |wanted: Option<bool>| {
        let names = (0..).zip(DEGREES).filter(|(degree, _)| found.carries(*degree) == wanted).map(|(_, name)| name);
        Some(names.collect::<Vec<_>>().join(" and ")).filter(|names| !names.is_empty())
    };
    let sentences = [
        with(Some(true)).map(|names| format!("A step carries {names} data exactly.")),
        with(Some(false)).map(|names| format!("A step makes an error on {names} data.")),
        with(None).map(|names| format!("It is undecided whether a step carries {names} data exactly.")),
    ];
    joined(sentences.into_iter().flatten().map(Line::from), " ")
}

fn errors(found: &RampAudit) -> Document {
    let mut document = Document::default();
    let errors = match &found.errors {
        Ok(errors) => errors,
        Err(obstacle) => return document.paragraph(refusal("There are no exact errors", obstacle)).clone(),
    };
    let mut table = Table::new(
        ["kind of cell", "in a period", "order of $L$", "worst cell", "its volume", "check in floats"].map(prose),
    )
    .right([1, 2, 4]);
    for (kind, errors) in kinds(found) {
        let Some(worst) = RampCellError::worst(errors.iter().copied()) else { continue };
        let near = |text: String| if worst.cell.is_some() { text } else { String::new() };
        let volume = significant(float(&worst.volume), 3);
        table.row(cells![
            kind.replacen("far", "interior", 1),
            near(errors.len().to_string()),
            order(worst),
            cell_name(worst),
            near(volume),
            float_check(&errors)
        ]);
    }
    document.paragraph(one_step_error(found.plane.stepping)).table(table);
    let mut notes = Vec::new();
    if let Some(worst @ RampCellError { leading: Leading::Term { expansion, .. }, .. }) =
        RampCellError::worst(&errors.cells)
    {
        let place = worst
            .cell
            .map_or("the interior cells".into(), |_| format!("{} cell {}", names::kind(worst.kind), cell_name(worst)));
        let formula = series(expansion, &errors.names);
        let is_short = formula.plain.chars().count() <= LONGEST_FORMULA
            && !expansion.terms.values().all(|coefficient| coefficient.is_number());
        let exactly = if is_short { text![math(formula), ", or "] } else { Line::default() };
        notes.push(text![
            format!("The one-step error is worst on {place}: "),
            exactly,
            prose(format!("${}$", in_figures(worst))),
            " at these values."
        ]);
    }
    notes.push(carried(found));
    notes.extend(special::sentences(
        &errors.special,
        "the one-step error",
        "The terms of the lowest order vanish",
        &errors.names,
    ));
    notes.extend(errors.fixed_because.iter().map(|obstacle| refusal("The errors are those at these values", obstacle)));
    notes.push(Inline::hint("`--format json` has every cell's exact term.").into());
    document.paragraph(joined(notes, " ")).clone()
}

fn runs(found: &RampAudit) -> Document {
    let mut document = Document::default();
    let study = match &found.study {
        Ok(study) => study,
        Err(obstacle) => return document.paragraph(refusal("There are no runs", obstacle)).clone(),
    };
    document.paragraph(format!("These runs are in the unit square ({}).", names::problem(&study.options)));
    if let Ok(table) = study::error_table(study) {
        document.table(table.table());
    }
    let failures: Vec<Inline> = study::blow_ups(study).map(Inline::bad).collect();
    if !failures.is_empty() {
        document.list(failures);
    } else if let [Some(l1), Some(linf), wall] = measured_orders(study) {
        let at_wall = wall.map_or(String::new(), |order| format!(", and {} on the cut cells alone", fixed(order, 2)));
        let orders = format!("{} in $L1$ and {} in $L∞${at_wall}", fixed(l1, 2), fixed(linf, 2));
        document.paragraph(prose(format!("A fit over all meshes gives the order {orders}.")));
    }
    document
}

fn behaviour(found: &RampAudit) -> Vec<Line> {
    let growth =
        found.stability.as_ref().map_or_else(|obstacle| refusal("Stability is undecided", obstacle), wall::sentence);
    let range = found.range.as_ref().map_or_else(
        |obstacle| refusal("The CFL limit is undecided", obstacle),
        |range| stability::range_sentences("The scheme is", range, StepNames::CFL),
    );
    if found.plane.is_semi_discrete() { vec![growth] } else { vec![growth, range] }
}

pub(crate) fn conclusion(found: &RampAudit) -> Line {
    opening::summary(found).conclusion()
}

/// The evidence, and the conclusion.
pub(crate) fn sections(found: &RampAudit) -> Document {
    let mut document = Document::default();
    document.heading(2, "One-step error").paragraph(preamble(found)).append(errors(found));
    document.heading(2, "Order").append(runs(found));
    document.heading(2, "Stability along the wall").list(behaviour(found)).append(interior_methods(&found.methods));
    document.paragraph(text![Inline::strong("Conclusion:"), " ", conclusion(found)]);
    document
}

pub(crate) fn pictures(document: &mut Document, found: &RampAudit) {
    if let (Some(snapshot), Ok(study)) = (found.snapshot(), &found.study) {
        super::page::pictures(document, &snapshot, &study.options);
    }
}

/// The findings, the one-step errors, the methods in time and the conclusion.
pub(crate) fn brief(found: &RampAudit) -> Document {
    let mut document = Document::new(&found.title);
    document.append(opening::summary(found).document());
    document.heading(2, "One-step error").paragraph(preamble(found)).append(errors(found));
    document.append(interior_methods(&found.methods));
    brief_ending(&mut document, conclusion(found));
    document
}

/// The findings, and then those sections.
pub(crate) fn document(found: &RampAudit) -> Document {
    let mut document = Document::new(&found.title);
    document.append(opening::summary(found).document()).append(sections(found));
    document
}

fn cell_json(found: &RampAudit, error: &RampCellError) -> Json {
    let term = match (&error.leading, &found.errors) {
        (Leading::Term { expansion, .. }, Ok(errors)) => Some(series(expansion, &errors.names).source),
        _ => None,
    };
    let outcome = Coefficient::outcome_of(&error.coefficients);
    json!({
        "cell": cell_index(error.cell.map(Into::into), 2),
        "kind": error.cell.map_or("far", |_| names::kind(error.kind)),
        "volume": error.volume.to_string(),
        "state": found.plane.components[error.state.0].name,
        "order": error.has_term().then(|| error.order()),
        "at_least": error.order(),
        "leading_term": term,
        "exact_values": error.values.iter().map(|value| number::json(*value)).collect::<Vec<_>>(),
        "measured_values": error.coefficients.iter().map(|coefficient| number::json(coefficient.measured)).collect::<Vec<_>>(),
        "agrees": outcome != Some(Agreement::Disagrees),
        "outcome": outcome.map(outcome_json),
    })
}

/// The fields that every audit has, null where the ramp has no method; and `ramp`.
pub(crate) fn json(found: &RampAudit) -> Json {
    fn reason<T>(answer: &Answer<T>) -> Option<String> {
        answer.as_ref().err().map(ToString::to_string)
    }
    let no_method = || Some("this has no method on the ramp".to_owned());
    let reasons = [
        ("conservative", reason(&found.conservation)),
        ("errors", reason(&found.errors)),
        ("runs", reason(&found.study)),
        ("growth", reason(&found.stability)),
        ("stable_range", reason(&found.range)),
    ];
    let elsewhere = ["monotone", "tvd", "proved", "proof", "far_stable_set", "with_period", "modified_equation"];
    let reasons = reasons.into_iter().chain(elsewhere.map(|field| (field, no_method())));
    let worst =
        |errors: Vec<&RampCellError>| RampCellError::worst(errors).map_or(Json::Null, |worst| cell_json(found, worst));
    let setting = |name: &str| {
        found.values.iter().find(|value| value.0 == name).and_then(|value| Some(value.1.constant()?.to_string()))
    };
    let cell_errors = found
        .errors
        .as_ref()
        .ok()
        .map(|errors| errors.cells.iter().map(|error| cell_json(found, error)).collect::<Vec<_>>());
    let carries: Json = (0..).zip(DEGREES).map(|(degree, name)| (name, Json::from(found.carries(degree)))).collect();
    let mut value = json!({
        "title": found.title,
        "conclusion": conclusion(found).plain(),
        "agrees": found.agrees(),
        "stable": found.is_stable(),
        "parameters": values_json(&found.values),
        "period": null,
        "linear": true,
        "equation": found.plane.equation.formula().source,
        "symbolic": found.errors.as_ref().is_ok_and(|errors| errors.fixed_because.is_none()),
        "conservative": found.is_conservative(),
        "errors": cell_errors,
        "measured": Vec::<Json>::new(),
        "limits_by_angle": Vec::<Json>::new(),
        "roundings": Vec::<Json>::new(),
        "far_undecided_set": null,
        "stable_range": range_json(&found.range),
        "ramp": json!({
            "rise": setting("rise"),
            "offset": setting("offset"),
            "picked": found.picked.clone(),
            "kinds": kinds(found).into_iter().map(|(kind, errors)| (kind, worst(errors))).collect::<Json>(),
            "worst": worst(found.cells().collect()),
            "carries": carries,
            "interior_methods": methods_json(&found.methods),
            "runs": found.study.as_ref().ok().map(study::json),
            "order_at_wall": found.study.as_ref().ok().and_then(RampStudy::fit_at_wall),
            "growth": found.stability.as_ref().ok().map(wall::json),
        }),
        "unanswered": reasons.filter_map(|(field, reason)| Some((field, Json::from(reason?)))).collect::<Json>(),
    });
    value["other_speeds"] = Vec::<Json>::new().into();
    let unasked = ["methods", "small_cell", "up_to_rounding", "gain_per_crossing"];
    elsewhere.into_iter().chain(unasked).for_each(|field| value[field] = Json::Null);
    value
}
