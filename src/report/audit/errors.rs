//! The table of one-step errors by cell.

use super::{LONGEST_FORMULA, outcome_cell, refusal};
use crate::algebra::Names;

use crate::exact::Leading;
use crate::report::document::{Document, Inline, Line, Table, cells, text};
use crate::report::number::significant;
use crate::report::phrase::{cell_index, joined, math, remainder, series};
use crate::report::special;
use crate::scheme::{Scheme, spell_half_cells};
use crate::verify::audit::{Agreement, CellError, CellErrors, SchemeAudit};

/// A formula of the lowest order is shown up to this length; JSON has it in full.
const LONGEST_LEADING_FORMULA: usize = 400;
const MOST_ROWS: usize = 24;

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
        Some([i, _]) if scheme.dimension == 1 => spell_half_cells(i64::from(2 * i + state.shift[0])),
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
    let numbers = |pick: fn(&_) -> f64| {
        error.coefficients.iter().map(|one| significant(pick(one), 5)).collect::<Vec<_>>().join(", ")
    };
    let check = match error.outcome() {
        None => Line::default(),
        Some(Agreement::Disagrees) => Inline::bad(format!("disagrees: {}", numbers(|one| one.measured))).into(),
        Some(outcome) => outcome_cell(outcome).into(),
    };
    cells![place + &alike + &whose, term, numbers(|one| one.exact), check]
}

pub(crate) fn errors(audit: &SchemeAudit) -> Document {
    let mut document = Document::default();
    let CellErrors { cells, special } = match &audit.exact.errors {
        Ok(errors) => errors,
        Err(obstacle) => return document.paragraph(refusal("There are no exact errors", obstacle)).clone(),
    };
    let (scheme, lowest) = (&audit.exact.scheme, cells.iter().filter_map(order_of).min());
    let mut table = Table::new(["cell", "leading term of the one-step error L", "coefficient in runs", "float check"])
        .right([0, 2]);
    let is_wrong = |error: &CellError| error.outcome() == Some(Agreement::Disagrees);
    // A long table keeps its far cell, any disagreement, and the first cells of the lowest order.
    let mut room = MOST_ROWS;
    let mut shown = cells.iter().filter(|error| {
        let is_kept = cells.len() <= MOST_ROWS
            || error.cell.is_none()
            || (room > 0 && (is_wrong(error) || order_of(error) == lowest));
        room -= usize::from(is_kept && room > 0);
        is_kept
    });
    let count = shown.by_ref().map(|error| table.row(cell_row(error, lowest, scheme))).count();
    document.table(table);
    let mut notes = special::sentences(special, "L", "The terms of the lowest order vanish", &scheme.parameters.names);
    if count < cells.len() {
        let left_out = format!("The table leaves out {} more cells.", cells.len() - count);
        notes.push(text![left_out, Inline::hint(" `--format json` lists them.")]);
    }
    if cells.iter().any(|error| is_too_long(error, lowest, &scheme.parameters.names)) {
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
