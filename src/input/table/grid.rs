//! Finds the header and the rows among the lines, and puts each cell under its name.

use super::cell::{self, Cell};
use super::names::{self, Kind};
use super::split::{self, Line, Lines, SEPARATORS};
use super::{Choices, TableError};
use std::collections::BTreeMap;

/// Rows of equal length.
pub(super) struct Grid {
    pub header: Option<Vec<String>>,
    pub width: usize,
    /// At least one, each with the number of its line.
    pub rows: Vec<(usize, Vec<String>)>,
    /// The lines under the header that are no rows, such as units or a total.
    pub skipped: Vec<usize>,
}

pub(super) fn find(Lines { separator, lines }: &Lines, choices: &Choices) -> Result<Grid, TableError> {
    let mut lines = lines.clone();
    let separator = if *separator == '\t' && tabs_only_align(&lines) { ' ' } else { *separator };
    if separator == ' ' {
        lines.iter_mut().for_each(|line| line.cells.retain(|text| !text.is_empty()));
    }
    let (at, model) = model_row(&lines).ok_or(TableError::NoTable)?;
    if let Some(line) = lines.iter().find(|line| line.is_data()).filter(|line| is_transposed(line)) {
        return Err(TableError::Transposed(line.number));
    }
    let layout = Layout { separator, model, choices };
    let (start, header) = match layout.header(&lines[..at])? {
        Some((index, names)) => (index + 1, Some(names)),
        None => {
            (lines.iter().position(|line| line.number == model.number || starts_with_number(line)).unwrap_or(at), None)
        }
    };
    let (above, below) = lines.split_at(start);
    if let (Some(line), Some(_)) =
        (above.last(), above.iter().filter(|line| starts_with_number(line) && line.is_data()).nth(1))
    {
        return Err(TableError::Stray(line.number));
    }
    let (body, skipped) = layout.body(below)?;
    let origin = above.last().filter(|_| header.is_some()).unwrap_or(model).number;
    let width = header.as_ref().map_or(model.cells.len(), Vec::len);
    let mut rows = Vec::new();
    for line in body {
        let mut cells = line.cells.clone();
        if rows.is_empty() && cells.len() < width {
            cells = with_blank_orders(&cells, header.as_deref(), width).unwrap_or(cells);
        }
        if cells.len() > width || (cells.len() < width && separator == ' ') {
            return Err(layout.ragged(line, origin, width));
        }
        cells.resize(width, String::new());
        rows.push((line.number, cells));
    }
    Ok(Grid { header, width, rows, skipped })
}

/// Whether runs of tabs line the columns up, so that two tabs do not enclose an empty cell.
fn tabs_only_align(lines: &[Line]) -> bool {
    let filled = |line: &Line| line.cells.iter().filter(|text| !text.is_empty()).count();
    let first = lines.iter().position(Line::is_data).unwrap_or(0);
    let table: Vec<_> = lines.iter().skip(first.saturating_sub(1)).filter(|line| filled(line) > 1).collect();
    table.windows(2).all(|pair| filled(pair[0]) == filled(pair[1]))
        && table.windows(2).any(|pair| pair[0].cells.len() != pair[1].cells.len())
}

/// The first row of the most common length, and its index. Of two lengths, the longer wins a tie.
fn model_row(lines: &[Line]) -> Option<(usize, &Line)> {
    let mut by_length = BTreeMap::new();
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| line.is_data()) {
        let (count, _) = by_length.entry(line.cells.len()).or_insert((0, (index, line)));
        // A title can have numbers in it, but seldom starts with one.
        *count += if starts_with_number(line) { 2 } else { 1 };
    }
    by_length.into_values().max_by_key(|(count, _)| *count).map(|(_, first)| first)
}

fn starts_with_number(line: &Line) -> bool {
    let first = line.cells.iter().find(|text| !text.is_empty());
    !line.is_comment && first.is_some_and(|text| cell::read(text).is_numeric() || cell::side(text).is_some())
}

fn is_transposed(line: &Line) -> bool {
    matches!(line.cells.as_slice(), [name, rest @ ..]
        if matches!(names::kind(name), Kind::Mesh(_)) && rest.iter().all(|text| cell::read(text).is_numeric()))
}

/// The first row has no orders, and often no sign of that. Without a header, an order is taken to
/// follow each error; the numbers must bear that out later.
fn with_blank_orders(cells: &[String], header: Option<&[String]>, width: usize) -> Option<Vec<String>> {
    let is_order = |column: usize| match header {
        Some(header) => names::kind(&header[column]) == Kind::Order,
        None => column > 0 && (width - column) % 2 == 1,
    };
    let mut given = cells.iter().cloned();
    let row: Option<Vec<_>> =
        (0..width).map(|column| if is_order(column) { Some(String::new()) } else { given.next() }).collect();
    row.filter(|_| given.next().is_none() && !cells.iter().any(String::is_empty))
}

/// What is known before the header is.
struct Layout<'a> {
    separator: char,
    model: &'a Line,
    choices: &'a Choices,
}

impl Layout<'_> {
    fn is_mesh(&self, name: &str) -> bool {
        matches!(names::kind(name), Kind::Mesh(_) | Kind::TimeStep)
            || self
                .choices
                .mesh
                .as_ref()
                .is_some_and(|(_, wanted)| names::key(wanted) == names::key(name) && !cell::read(name).is_numeric())
    }

    /// The index and the names of the header: the nearest line that fits the rows and names a
    /// mesh, or else the line just above the rows, if it fits them and is no comment.
    fn header(&self, above: &[Line]) -> Result<Option<(usize, Vec<String>)>, TableError> {
        let first_row = above.iter().find(|line| starts_with_number(line) && line.is_data()).unwrap_or(self.model);
        let candidates =
            || above.iter().enumerate().rev().filter(|(_, line)| !(starts_with_number(line) && line.is_data()));
        for (index, line) in candidates() {
            if let Some(names) =
                self.fitted(line, first_row).filter(|names| names.iter().any(|name| self.is_mesh(name)))
            {
                return Ok(Some((index, names)));
            }
        }
        let Some((index, line)) = candidates().find(|(_, line)| !starts_with_number(line)) else {
            return Ok(None);
        };
        let says_error = |name: &String| names::kind(name) == Kind::Error;
        match self.fitted(line, first_row) {
            Some(names) if !line.is_comment || names.iter().skip(1).any(says_error) => Ok(Some((index, names))),
            None if line.cells.len() > 1 && self.is_mesh(&line.cells[0]) && !line.text.contains('=') => {
                Err(self.ragged(self.model, line.number, line.cells.len()))
            }
            _ => Ok(None),
        }
    }

    /// The names in a line, if it can be read so that there is one for each column.
    fn fitted(&self, line: &Line, first_row: &Line) -> Option<Vec<String>> {
        let width = self.model.cells.len();
        let mut readings = vec![line.cells.clone()];
        if self.separator == ' ' {
            let wide = line.text.replace('\t', "  ");
            readings.push(wide.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(String::from).collect());
            readings.extend([false, true].map(|orders| names::regrouped(&line.cells, orders)));
        }
        if line.is_comment {
            // A comment is often typed by hand, with another separator than the rows have.
            let others = SEPARATORS.map(|separator| split::cells(&line.text, separator));
            readings.splice(0..0, others.into_iter().filter(|names| names.len() > 1));
        }
        readings.retain(|names| !names.iter().any(|name| name == "="));
        let exact = readings.iter().find(|names| names.len() == width).cloned();
        exact.or_else(|| readings.into_iter().find_map(|names| self.completed(names, first_row)))
    }

    /// Makes up for a header that is longer or shorter than the rows for a known reason.
    fn completed(&self, mut names: Vec<String>, first_row: &Line) -> Option<Vec<String>> {
        let width = self.model.cells.len();
        if names.len() > width {
            // Empty cells at the end of a row were dropped, or the row has no orders.
            let fits =
                self.separator != ' ' || with_blank_orders(&self.model.cells, Some(&names), names.len()).is_some();
            return (fits && names.len() <= super::MOST_COLUMNS).then_some(names);
        }
        let dashes = || (0..).zip(&first_row.cells).filter(|(_, text)| cell::read(text) == Cell::Dash);
        if first_row.cells.len() != width {
            None
        } else if names.len() + dashes().count() == width {
            // One name stands over an error and its order.
            dashes().for_each(|(column, _)| names.insert(column, "order".to_owned()));
            Some(names)
        } else if self.separator == ' ' && names.len() + 1 == width && matches!(first_row.cells[0].as_str(), "0" | "1")
        {
            // A data frame prints its row numbers without a name.
            names.insert(0, "index".to_owned());
            Some(names)
        } else {
            None
        }
    }

    /// The rows, and the numbers of the lines before and after them.
    fn body<'a>(&self, below: &'a [Line]) -> Result<(Vec<&'a Line>, Vec<usize>), TableError> {
        let first_number =
            self.model.cells.iter().position(|text| !text.is_empty()).filter(|_| starts_with_number(self.model));
        let is_summary = |line: &Line| line.cells.iter().any(|text| names::is_summary(text));
        let is_last = |line: &Line| below.last().is_some_and(|last| last.number == line.number);
        // A row with a slip in it must still count as a row, so that it is refused and not skipped.
        let is_row = |line: &&Line| match first_number.and_then(|column| line.cells.get(column)) {
            _ if is_last(line) && is_summary(line) && !is_summary(self.model) => false,
            Some(text) if !text.is_empty() => {
                starts_with_number(line) || text.starts_with(|c: char| c.is_ascii_digit())
            }
            _ => line.is_data() || line.cells.iter().any(|text| cell::read(text).is_numeric()),
        };
        let lines: Vec<_> = below.iter().filter(|line| !line.is_comment).collect();
        let (rows, others): (Vec<_>, Vec<_>) = lines.into_iter().partition(is_row);
        let (Some(first), Some(last)) = (rows.first(), rows.last()) else {
            return Err(TableError::NoTable);
        };
        match others.iter().find(|line| (first.number..last.number).contains(&line.number)) {
            Some(line) => Err(TableError::Stray(line.number)),
            None => Ok((rows, others.iter().map(|line| line.number).collect())),
        }
    }

    fn ragged(&self, line: &Line, model: usize, expected: usize) -> TableError {
        let hint = match self.separator {
            ',' => "a number with a comma in it needs quotes, or semicolons between the columns",
            ' ' => "with spaces between the columns, write - for an empty cell and no space within a name",
            _ => "each column needs a name",
        };
        TableError::Ragged { line: line.number, found: line.cells.len(), model, expected, hint }
    }
}
