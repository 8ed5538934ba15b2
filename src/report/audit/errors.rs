//! The table of one-step errors by cell.

use super::{LONGEST_FORMULA, outcome_cell, refusal};
use crate::algebra::Names;
use crate::scheme::Scheme;

use crate::exact::Leading;
use crate::report::document::{Document, Inline, Line, Table, cells, prose, text};
use crate::report::number::significant;
use crate::report::phrase::{cell_index, joined, math, remainder, series};
use crate::report::{equation, special};
use crate::scheme::Stepping;
use crate::support::Arrange;
use crate::verify::audit::{Agreement, CellError, CellErrors, SchemeAudit};

/// A formula of the lowest order is shown up to this length; JSON has it in full.
const LONGEST_LEADING_FORMULA: usize = 400;
/// The most rows for cells with formulas of their own: in a whole audit, and in a brief one.
const MOST_ROWS: usize = 24;
const FEW_ROWS: usize = 8;

fn order_of(error: &CellError) -> Option<u32> {
    if let Leading::Term { order, .. } = error.leading { Some(order) } else { None }
}

fn is_too_long(error: &CellError, lowest: Option<u32>, names: &Names) -> bool {
    let Leading::Term { order, expansion } = &error.leading else {
        return false;
    };
    // Of a long number, the next column says enough.
    let is_number = expansion.terms.values().all(|coefficient| coefficient.is_number());
    let longest = if !is_number && (Some(*order) == lowest || error.cell.is_none()) {
        LONGEST_LEADING_FORMULA
    } else {
        LONGEST_FORMULA
    };
    series(expansion, names).plain.chars().count() > longest
}

fn cell_row(error: &CellError, lowest: Option<u32>, scheme: &Scheme) -> Vec<Line> {
    let (names, state) = (&scheme.parameters.names, &scheme.components[error.state.0]);
    let place = match error.cell {
        Some(label) if scheme.dimension == 1 => label.spell(0, state.shift[0]),
        None => "interior".to_owned(),
        cell => cell_index(cell, scheme.dimension),
    };
    let name = state.name.trim_end_matches("[-1/2]");
    let whose = if scheme.states().count() > 1 { format!(" of {name}") } else { String::new() };
    let alike = if error.alike == 0 { String::new() } else { format!(" and {} more", error.alike) };
    let term = match &error.leading {
        Leading::Exact => "0".into(),
        Leading::Beyond(depth) => math(remainder(depth + 1)),
        Leading::Term { order, .. } if is_too_long(error, lowest, names) => math(remainder(*order)),
        Leading::Term { expansion, .. } => math(series(expansion, names)),
    };
    // In the order of the terms in the formula.
    let mut coefficients: Vec<_> = error.coefficients.iter().enumerate().collect();
    if let Leading::Term { expansion, .. } = &error.leading {
        coefficients.arrange_by_key(|(k, _)| expansion.terms.keys().nth(*k).map(|term| term.order_along(1)));
    }
    let numbers = |pick: fn(&_) -> f64| {
        coefficients.iter().map(|(_, one)| significant(pick(one), 5)).collect::<Vec<_>>().join(", ")
    };
    let check = match error.outcome() {
        None => Line::default(),
        Some(Agreement::Disagrees) => Inline::bad(format!("disagrees: {}", numbers(|one| one.measured))).into(),
        Some(outcome) => outcome_cell(outcome).into(),
    };
    cells![place + &alike + &whose, term, numbers(|one| one.exact), check]
}

/// What the table shows.
pub(crate) fn meaning(stepping: Stepping) -> Line {
    if stepping == Stepping::Continuous {
        return prose(
            "Put the exact solution into the rate. The difference from its exact rate of change is the local \
             truncation error, and the one-step error $L$ is $Δt$ times that.",
        );
    }
    prose(
        "Put the exact solution into the update. The difference from the exact solution one step later is the \
         one-step error $L$, which is $Δt$ times the local truncation error.",
    )
}

/// The interior cells, any disagreement, and up to `most` others: those of the lowest order and the largest size.
fn shown(cells: &[CellError], most: usize) -> Vec<&CellError> {
    let size = |error: &CellError| error.coefficients.iter().map(|one| one.exact.abs()).fold(0.0, f64::max);
    let rank = |error: &CellError| (error.outcome() != Some(Agreement::Disagrees), order_of(error).unwrap_or(u32::MAX));
    let mut kept: Vec<usize> = (0..cells.len()).filter(|&k| cells[k].cell.is_some()).collect();
    kept.arrange_by(|&a, &b| rank(&cells[a]).cmp(&rank(&cells[b])).then(size(&cells[b]).total_cmp(&size(&cells[a]))));
    kept.truncate(most);
    cells
        .iter()
        .enumerate()
        .filter(|(k, error)| error.cell.is_none() || kept.contains(k))
        .map(|(_, error)| error)
        .collect()
}

pub(crate) fn errors(audit: &SchemeAudit) -> Document {
    tables(audit, MOST_ROWS)
}

pub(super) fn few_errors(audit: &SchemeAudit) -> Document {
    tables(audit, FEW_ROWS)
}

/// Which one-step error an order needs, where that is not the usual one.
fn order_needed(scheme: &Scheme) -> Option<Line> {
    (scheme.equation.step_power() == 2).then(|| {
        prose(" Since $Δt$ is proportional to $h²$, order $p$ needs an error $L$ of order $p + 2$ in the interior.")
    })
}

fn tables(audit: &SchemeAudit, most_rows: usize) -> Document {
    let (mut document, scheme) = (Document::default(), &audit.exact.scheme);
    let errors = match &audit.exact.errors {
        Ok(errors) => errors,
        Err(obstacle) => return document.paragraph(refusal("There are no exact errors", obstacle)).clone(),
    };
    document.paragraph(text![meaning(audit.fixed.stepping), order_needed(scheme).unwrap_or_default()]);
    document.append(table(errors, scheme, most_rows));
    if errors.has_stiff_cells {
        let rates = audit.exact.errors_of_rates.as_ref();
        document.paragraph(text![
            prose(
                "The cells with formulas of their own are left out. There the implicit stages have a layer whose width \
                 is like the square root of $Δt$, so they have no series in $h$."
            ),
            prose(rates.map_or("", |_| " The next table is for the rates alone: $L$ is $Δt$ times their error."))
        ]);
        document.append(rates.map(|(scheme, errors)| table(errors, scheme, most_rows)).unwrap_or_default());
    }
    document
}

fn table(CellErrors { cells, special, .. }: &CellErrors, scheme: &Scheme, most_rows: usize) -> Document {
    let (mut document, lowest) = (Document::default(), cells.iter().filter_map(order_of).min());
    let mut table =
        Table::new(["cell", "leading term of $L$", "its coefficient", "check in floats"].map(prose)).right([0, 2]);
    let shown = shown(cells, most_rows);
    shown.iter().for_each(|error| table.row(cell_row(error, lowest, scheme)));
    let count = shown.len();
    document.table(table);
    let mut notes = special::sentences(
        special,
        "the one-step error",
        "The terms of the lowest order vanish",
        &scheme.parameters.names,
    );
    notes.splice(..0, equation::derivatives_at_ends(scheme));
    if scheme.equation.varying().is_some() && shown.iter().any(|error| !error.coefficients.is_empty()) {
        notes.push(prose("The coefficient is that of the power of $h$, on one solution with arbitrary derivatives."));
    }
    if count < cells.len() {
        let left_out = match cells.len() - count {
            1 => "The table leaves out one row, whose error is smaller.".to_owned(),
            rows => format!("The table leaves out {rows} rows, whose errors are smaller."),
        };
        notes.push(text![left_out, Inline::hint(" `--format json` lists all rows.")]);
    }
    if shown.iter().any(|error| is_too_long(error, lowest, &scheme.parameters.names)) {
        notes.push(text![
            "A term shown by its order alone is too long for the table.",
            Inline::hint(" `--format json` has it.")
        ]);
    }
    if !notes.is_empty() {
        document.paragraph(joined(notes, " "));
    }
    document
}
