//! Error tables from any code: meshes, and the errors on them.
//!
//! 1. **Cells.** `markup` and `split` turn the text into lines of cells, and `cell` reads a number.
//! 2. **Grids.** `rows`, `labels` and `blocks` find the tables, and `header` names their columns. A log of
//!    `key = value` (`log`) and a table with a variable on each row (`heads`, `transpose`) become grids too.
//! 3. **Studies.** `groups` splits a grid in long format. In each part `mesh` finds the mesh column,
//!    `scale` holds it against the table's own rates (`widths`, `witness`, `rates`), and `study`
//!    finds the errors.
//! 4. **One table.** `merge` sets all studies side by side.
//!
//! Whatever is guessed or left out on the way becomes a [`Remark`].

mod blocks;
mod body;
mod cell;
mod column;
mod error;
mod grid;
mod groups;
mod header;
mod heads;
mod labels;
mod line;
mod log;
mod markup;
mod merge;
mod mesh;
mod model;
mod names;
mod rates;
mod rows;
mod scale;
mod split;
mod study;
mod transpose;
mod widths;
mod witness;

pub(crate) use error::TableError;
use grid::TextGrid;
pub(crate) use model::{Choices, ErrorColumn, MeshMeasure, ParsedTable, Remark, RowMesh};
use model::{MOST_COLUMNS, MOST_LINES, MOST_SERIES};
use names::ColumnKind;

/// Reads a table from text with `\n` line ends.
pub(crate) fn read(text: &str, choices: &Choices) -> Result<ParsedTable, TableError> {
    let lines = split::lines(text)?;
    let table = table_of(&lines, choices);
    match (&table, lines.mesh_heads) {
        (Err(TableError::NoTable | TableError::NoMesh(_) | TableError::UnnamedMesh), Some(line)) => {
            Err(TableError::MeshesAsHeads(line))
        }
        (Err(TableError::NoSize { line, .. }), Some(heads)) if *line == heads => Err(TableError::MeshesAsHeads(heads)),
        _ => table,
    }
}

fn table_of(lines: &split::SplitText, choices: &Choices) -> Result<ParsedTable, TableError> {
    let found = blocks::find(lines, choices);
    let has_header = found.as_ref().is_ok_and(|(grids, _)| grids.iter().any(TextGrid::has_known_header));
    let has_rows = lines.lines.iter().filter(|line| line.is_data() && line.starts_with_number()).nth(1).is_some();
    // Rows of bare numbers are the table, unless a log among them names its errors.
    let names_errors = |grid: &TextGrid| grid.kinds().any(|kind| kind == ColumnKind::Error);
    let log = log::find(&lines.lines, choices).filter(|(grid, _)| !has_rows || names_errors(grid));
    match log.filter(|_| !has_header) {
        Some((grid, skipped)) => merge::table(vec![grid], skipped, choices),
        None => found.and_then(|(grids, skipped)| merge::table(grids, skipped, choices)),
    }
}

#[cfg(test)]
mod tests;
