//! An audit, section by section.

mod conclusion;
mod json;

pub(crate) use conclusion::conclusion;
pub(crate) use json::json;

use super::claims::norm_name;
use super::convergence::order_text;
use super::document::{Document, Inline, Line, Table, cells, text};
use super::number::significant;
use super::phrase::{cell_index, decimal, joined, math, power, remainder, series, values};
use super::{correction, stability};
use crate::algebra::{Formula, Fraction, Names};
use crate::exact::{Conservation, Leading};
use crate::language::syntax::After;
use crate::verify::audit::{Agreement, Audit, CellError, CellErrors, Measurement, TRIAL_PERIOD};
use crate::verify::error::{Answer, Obstacle};

/// A longer formula is left out of a table, unless it is of the lowest order.
const LONGEST_FORMULA: usize = 60;
/// And this long even then; JSON has it in full.
const LONGEST_LEADING_FORMULA: usize = 400;
const MOST_ROWS: usize = 24;

fn refusal(what: &str, obstacle: &Obstacle) -> Line {
    format!("{what}: {obstacle}.").into()
}

/// What is a symbol, what has a value, and whether mass is kept.
pub(super) fn preamble(audit: &Audit) -> Line {
    let mut line = text!["Runs use ", values(&audit.values)];
    line.push(audit.fixed.period.map_or(".".to_owned(), |period| format!(", period {period}.")));
    if let Some(obstacle) = &audit.exact.fixed_because {
        line.push(format!(" So do the exact results: {obstacle}."));
    }
    match &audit.exact.conservation {
        Ok(Conservation::Conserved) => text![line, " Conservative: proved."],
        Ok(found @ Conservation::NotConserved { .. }) => text![line, " Not conservative. ", correction::conservation(found, &audit.exact.scheme)],
        Ok(found) => text![line, " ", correction::conservation(found, &audit.exact.scheme)],
        Err(obstacle) => text![line, " ", refusal("Conservation is undecided", obstacle)],
    }
}

fn order_of(error: &CellError) -> Option<u32> {
    if let Leading::Term { order, .. } = error.leading { Some(order) } else { None }
}

fn cell_row(error: &CellError, lowest: Option<u32>, names: &Names, dimension: usize) -> Vec<Line> {
    let alike = if error.alike == 0 { String::new() } else { format!(" and {} more", error.alike) };
    let term = match &error.leading {
        Leading::Exact => "0".into(),
        Leading::Beyond(depth) => math(remainder(depth + 1)),
        Leading::Term { order, expansion } => {
            let longest = if Some(*order) == lowest || error.cell.is_none() { LONGEST_LEADING_FORMULA } else { LONGEST_FORMULA };
            let formula = series(expansion, names);
            math(if formula.plain.chars().count() <= longest { formula } else { remainder(*order) })
        }
    };
    let numbers = |pick: fn(&_) -> f64| error.coefficients.iter().map(|one| significant(pick(one), 5)).collect::<Vec<_>>().join(", ");
    let check = match error.coefficients.iter().all(|coefficient| coefficient.agrees) {
        _ if error.coefficients.is_empty() => Line::default(),
        true => Inline::good("agrees").into(),
        false => Inline::bad(format!("disagrees: {}", numbers(|one| one.measured))).into(),
    };
    cells![cell_index(error.cell, dimension) + &alike, term, numbers(|one| one.exact), check]
}

pub(super) fn errors(audit: &Audit) -> Document {
    let mut document = Document::default();
    let CellErrors { cells, special } = match &audit.exact.errors {
        Ok(errors) => errors,
        Err(obstacle) => return document.paragraph(refusal("There are no exact errors", obstacle)).clone(),
    };
    let (scheme, lowest) = (&audit.exact.scheme, cells.iter().filter_map(order_of).min());
    let mut table = Table::new(["cell", "leading term of the one-step error L", "coefficient in runs", "float check"]).right([0, 2]);
    let is_wrong = |error: &CellError| error.coefficients.iter().any(|coefficient| !coefficient.agrees);
    // A long table keeps its far cell, any disagreement, and the first cells of the lowest order.
    let mut room = MOST_ROWS;
    let mut shown = cells.iter().filter(|error| {
        let is_kept = cells.len() <= MOST_ROWS || error.cell.is_none() || (room > 0 && (is_wrong(error) || order_of(error) == lowest));
        room -= usize::from(is_kept && room > 0);
        is_kept
    });
    let count = shown.by_ref().map(|error| table.row(cell_row(error, lowest, &scheme.parameters.names, scheme.dimension))).count();
    document.table(table);
    let mut notes = correction::special_values(special, "L", "The terms of the lowest order vanish", &scheme.parameters.names);
    notes.extend((count < cells.len()).then(|| format!("{} more cells are listed by `--format json`.", cells.len() - count).into()));
    if !notes.is_empty() {
        document.paragraph(joined(notes, " "));
    }
    document
}

pub(super) fn correction(audit: &Audit) -> Document {
    match &audit.exact.order {
        Ok(analysis) => correction::correction(analysis, audit.exact.decay.as_ref(), &audit.exact.scheme),
        Err(_) if audit.exact.errors.is_err() => Document::default(),
        Err(obstacle) => Document::default().paragraph(refusal("The order is undecided", obstacle)).clone(),
    }
}

pub(super) fn agreement_word(agreement: Agreement) -> &'static str {
    match agreement {
        Agreement::Agrees => "agrees",
        Agreement::TinyTerm(_) => "tiny leading term",
        Agreement::LargeCorrection(_) => "large correction",
        Agreement::Unsettled => "not settled",
        Agreement::Unstable => "unstable",
        Agreement::NotPredicted => "not predicted",
        Agreement::Disagrees => "disagrees",
    }
}

/// `α = 0.3`, or nothing if the scheme has no such parameter.
pub(super) fn at_alpha(measurement: &Measurement) -> Line {
    let alpha: Vec<_> = measurement.values.iter().filter(|(name, _)| name == "alpha").cloned().collect();
    if alpha.is_empty() { Line::default() } else { text![" at ", values(&alpha)] }
}

fn explanation(measurement: &Measurement) -> Option<Line> {
    let blow_up = super::run::blow_ups(&measurement.lap).next().map(|blow_up| text!["Measured", at_alpha(measurement), format!(": {blow_up}.")]);
    blow_up.or_else(|| {
        measurement.comparisons.iter().find_map(|comparison| {
            let cause = match comparison.agreement {
                Agreement::TinyTerm(size) => format!("a leading coefficient of only {}, which the next term outweighs on these meshes", significant(size, 3)),
                Agreement::LargeCorrection(size) => format!("a correction as large as {}, which these meshes do not resolve", significant(size, 3)),
                _ => return None,
            };
            Some(text!["The gap", at_alpha(measurement), format!(" is explained by {cause}.")])
        })
    })
}

pub(super) fn orders(audit: &Audit) -> Document {
    let mut document = Document::default();
    let first = match (&audit.measurement, &audit.exact.order) {
        (Ok(first), _) => first,
        (Err(obstacle), analysis) => {
            if let Ok(analysis) = analysis {
                document.table(correction::orders_table(analysis));
            }
            return document.paragraph(refusal("No runs", obstacle)).clone();
        }
    };
    let header = audit.measurements().map(|measurement| text!["measured", at_alpha(measurement)]);
    let mut table = Table::new(cells!["order", "proved"].into_iter().chain(header)).right([1]);
    for (index, row) in first.comparisons.iter().enumerate() {
        let proved = audit.exact.order.as_ref().ok().map(|analysis| analysis.orders(row.after).of(row.norm));
        let measured = audit.measurements().filter_map(|measurement| measurement.comparisons.get(index)).map(|comparison| {
            let special = comparison.predicted.filter(|predicted| Some(*predicted) != proved);
            let special = special.map_or(String::new(), |order| format!(" (proved {} here)", correction::order(order)));
            let word = agreement_word(comparison.agreement);
            let word = match comparison.agreement {
                Agreement::Agrees => Inline::good(word),
                Agreement::Disagrees | Agreement::Unstable => Inline::bad(word),
                Agreement::NotPredicted => "".into(),
                _ => Inline::neutral(word),
            };
            text![order_text(comparison.measured), " ", word, special]
        });
        let when = if row.after == After::Step { "one step" } else { "one lap" };
        let start = cells![format!("{when}, {}", norm_name(row.norm)), proved.map_or("–".into(), correction::order)];
        table.row(start.into_iter().chain(measured));
    }
    document.table(table);
    let notes: Vec<Line> = audit.measurements().filter_map(explanation).collect();
    if !notes.is_empty() {
        document.paragraph(joined(notes, " "));
    }
    document
}

/// `s_t + u s_x = u (c h² s_xxx + …)`.
pub(super) fn modified_equation(terms: &[(u32, Fraction)], names: &Names) -> Formula {
    let left = Formula::new("s_t + u s_x", "s_t + u s_x", "s_t + u*s_x");
    let right = terms.iter().map(|(order, coefficient)| {
        let axes = "x".repeat(*order as usize);
        let derivative = Formula::new(format!("s_{axes}"), format!("s_{{{axes}}}"), format!("s_{axes}"));
        let scale = power("h", *order as i32 - 1).map_or(Formula::verbatim("u"), |h| Formula::verbatim("u").join([" ", " ", "*"], &h));
        let factor = scale.join([" ", " ", "*"], &derivative);
        coefficient.formula(names).times(&factor.plain, &factor.latex, &factor.source)
    });
    let rest = terms.last().map(|(order, _)| remainder(*order));
    left.join([" = "; 3], &Formula::sum(right.chain(rest)))
}

fn uncapitalised(sentence: &str) -> String {
    let mut letters = sentence.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// An item of a list, unless the question does not apply to this scheme.
fn item<T>(start: impl Into<Line>, answer: &Answer<T>, say: impl FnOnce(&T) -> Line) -> Option<Line> {
    match answer {
        Ok(found) => Some(text![start.into(), say(found)]),
        Err(obstacle) if obstacle.is_out_of_scope() => None,
        Err(obstacle) => Some(text![start.into(), refusal("Undecided", obstacle)]),
    }
}

pub(super) fn stability(audit: &Audit) -> Vec<Line> {
    let names = &audit.exact.scheme.parameters.names;
    let far = match &audit.far_set {
        Ok(set) => Some(text!["Far scheme, proved. ", stability::far_set(set, &audit.far_values)]),
        Err(_) => item("Far scheme, at the run values. ", &audit.far, stability::far),
    };
    let on_mesh = |growth: &Answer<_>, range: &Answer<_>| {
        let range = range.as_ref().map_or(Line::default(), |range| text![stability::range(*range), ". "]);
        item(range, growth, |growth| format!("At the run values {}", uncapitalised(&stability::growth(growth))).into())
    };
    let own = audit.measurement.as_ref().ok().filter(|_| !audit.fixed.near.is_empty()).and_then(|measurement| on_mesh(&measurement.growth, &audit.range));
    let repeated = audit.repeated.as_ref().and_then(|repeated| {
        let order = repeated.order.as_ref().map_or(String::new(), |analysis| format!("order {}, given stability; ", correction::order(analysis.convergence.max)));
        Some(text![format!("With period {TRIAL_PERIOD}: {order}measured "), on_mesh(&repeated.growth, &repeated.range)?])
    });
    let modified = |terms: &Vec<_>| {
        let is_short = |count: &usize| modified_equation(&terms[..*count], names).plain.chars().count() <= 2 * LONGEST_FORMULA;
        math(modified_equation(&terms[..(2..=terms.len()).rfind(is_short).unwrap_or(terms.len().min(1))], names))
    };
    let lines = [
        far,
        own.map(|line| text!["On the mesh, measured: ", line]),
        repeated,
        item("Monotonicity. ", &audit.monotone, |found| correction::monotonicity(found, &audit.fixed)),
        item("Total variation. ", &audit.variation, |found| stability::variation(found).into()),
        item("Modified equation of the far scheme: ", &audit.exact.modified_equation, modified),
    ];
    lines.into_iter().flatten().collect()
}

/// The von Neumann limits of a 2d scheme, with or without the waves that grow just above them.
pub(super) fn limits_by_angle(audit: &Audit, with_witnesses: bool) -> Document {
    let mut document = Document::default();
    let header = ["flow angle", "stable max(λ, μ), measured", "proved unstable at"].into_iter().chain(with_witnesses.then_some("witness"));
    let mut table = Table::new(header).right(0..3);
    for (degrees, limit) in &audit.limits_by_angle {
        let unstable = limit.unstable.as_ref();
        let witness = unstable.filter(|_| with_witnesses).map(|(_, witness)| stability::witness_2d(witness));
        let row = cells![format!("{degrees}°"), decimal(&limit.stable_up_to), unstable.map_or("–".into(), |(cfl, _)| decimal(cfl))];
        table.row(row.into_iter().chain(witness));
    }
    if !audit.limits_by_angle.is_empty() {
        document.table(table);
    }
    document
}

/// The audit on one screen.
pub(crate) fn document(audit: &Audit) -> Document {
    let mut document = Document::new(&audit.title);
    document.paragraph(preamble(audit)).append(errors(audit)).append(correction(audit)).append(orders(audit));
    let lines = stability(audit);
    if !lines.is_empty() {
        document.list(lines);
    }
    document.append(limits_by_angle(audit, false));
    document.paragraph(text![Inline::strong("Conclusion:"), " ", conclusion(audit)]);
    document
}
