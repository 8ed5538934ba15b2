//! The rows of one table, with each cell in its column. Between spaces an empty cell leaves no
//! trace, so it is found from the header or from where the other cells stand.

use super::line::TextLine;
use super::names::{self, ColumnKind};
use super::{TableError, cell, rates};
use crate::support::SortedMap;
use std::ops::Range;

pub(super) struct Body {
    pub separator: char,
    /// At least one.
    pub lines: Vec<TextLine>,
    pub width: usize,
    /// Where each column stands, if the rows are lined up by spaces.
    pub spans: Option<Vec<Range<usize>>>,
    /// For each column, whether its numbers look like the rates of an earlier one.
    pub has_rates: Vec<bool>,
}

impl Body {
    pub(super) fn new(separator: char, rows: &[&TextLine]) -> Self {
        let mut lines: Vec<TextLine> = rows.iter().copied().cloned().collect();
        if separator == ' ' {
            join_labels(&mut lines);
        }
        let longest = lines.iter().map(|line| line.cells.len()).max().unwrap_or(0);
        let width = if matches!(separator, ' ' | '|' | '&') { longest } else { most_common_length(&lines) };
        let spans = lined_up(&lines, width).filter(|_| separator == ' ');
        let mut body = Self { separator, lines, width, spans, has_rates: Vec::new() };
        let rows: Vec<_> = (0..body.lines.len()).filter_map(|row| body.filled(row, None)).collect();
        let column = |index: usize| rows.iter().map(|cells| cells[index].as_str()).collect::<Vec<_>>();
        let has_rates = |index: usize| index > 0 && rates::look_like_rates(&column(index), &column(index - 1));
        body.has_rates = (0..width).map(has_rates).collect();
        body
    }

    /// The cells of each row, one for each name. `origin` is the line of the names.
    pub(super) fn rows(&self, header: Option<(usize, &[String])>) -> Result<Vec<Vec<String>>, TableError> {
        let names = header.map(|(_, names)| names);
        let refusal = |row: usize| {
            let usual = header.map_or_else(|| most_common_length(&self.lines), |(_, names)| names.len());
            let odd = self.lines.iter().find(|line| line.cells.len() > usual).unwrap_or(&self.lines[row]);
            let model = self.lines.iter().find(|line| line.cells.len() == usual).unwrap_or(odd);
            self.ragged(odd, header.map_or(model.number, |(origin, _)| origin), usual)
        };
        (0..self.lines.len()).map(|row| self.filled(row, names).ok_or_else(|| refusal(row))).collect()
    }

    pub(super) fn ragged(&self, line: &TextLine, model: usize, expected: usize) -> TableError {
        let hint = match self.separator {
            ',' => "a number with a comma in it needs quotes, or semicolons between the columns",
            ' ' => "with spaces between the columns, write - for an empty cell and no space within a name",
            _ => "each column needs a name",
        };
        TableError::Ragged { line: line.number, found: line.cells.len(), model, expected, hint }
    }

    fn filled(&self, row: usize, names: Option<&[String]>) -> Option<Vec<String>> {
        let (line, width) = (&self.lines[row], names.map_or(self.width, <[_]>::len));
        let mut cells = line.cells.clone();
        if cells.len() >= width {
            return (cells.len() == width).then_some(cells);
        }
        // A first row has no rates. Without names, one is taken to follow each error.
        let by_name =
            |names: &[String]| with_gaps(&cells, width, |column| names::kind(&names[column]) == ColumnKind::Order);
        let by_turn = || with_gaps(&cells, width, |column| column > 0 && (width - column) % 2 == 1);
        let first = |cells: Option<Vec<String>>| cells.filter(|_| row == 0);
        if self.separator == ' ' {
            let placed = || self.placed(line).filter(|cells| cells.len() == width);
            return names.and_then(by_name).or_else(placed).or_else(|| first(by_turn()).filter(|_| names.is_none()));
        }
        first(names.map_or_else(by_turn, by_name)).or_else(|| {
            cells.resize(width, String::new());
            Some(cells)
        })
    }

    /// The cells of a short row, each in the column in which it stands.
    fn placed(&self, line: &TextLine) -> Option<Vec<String>> {
        let columns = self.spans.as_ref()?;
        let mut cells = vec![String::new(); self.width];
        for (span, text) in line.spans.iter().zip(&line.cells) {
            let holds = |column: &Range<usize>| {
                (column.start <= span.start && span.end <= column.end)
                    || column.start == span.start
                    || column.end == span.end
            };
            let column = columns.iter().position(holds).filter(|&column| cells[column].is_empty())?;
            cells[column].clone_from(text);
        }
        Some(cells)
    }
}

/// Of two lengths, the longer wins a tie.
fn most_common_length(lines: &[TextLine]) -> usize {
    let mut counts = SortedMap::new();
    lines.iter().for_each(|line| *counts.entry(line.cells.len()).or_insert(0) += 1);
    counts.into_iter().max_by_key(|(_, count)| *count).map_or(0, |(length, _)| length)
}

/// Makes one cell of each label, if all rows have one and some have more words than others.
fn join_labels(lines: &mut [TextLine]) {
    let words = |line: &TextLine| line.cells.iter().take_while(|text| !cell::is_size(text)).count();
    if lines.iter().any(|line| words(line) == 0) || lines.windows(2).all(|pair| words(&pair[0]) == words(&pair[1])) {
        return;
    }
    for line in lines {
        let count = words(line);
        let (label, span) = (line.cells[..count].join(" "), line.spans[0].start..line.spans[count - 1].end);
        line.cells.splice(..count, [label]);
        line.spans.splice(..count, [span]);
    }
}

/// What each column covers in the full rows, if no two of them touch.
fn lined_up(lines: &[TextLine], width: usize) -> Option<Vec<Range<usize>>> {
    let mut full = lines.iter().filter(|line| line.cells.len() == width);
    let mut columns = full.next()?.spans.clone();
    for line in full {
        for (column, span) in columns.iter_mut().zip(&line.spans) {
            *column = column.start.min(span.start)..column.end.max(span.end);
        }
    }
    columns.windows(2).all(|pair| pair[0].end < pair[1].start).then_some(columns)
}

/// The cells, with an empty one in each gap, if that makes the row as long as it should be.
fn with_gaps(cells: &[String], width: usize, is_gap: impl Fn(usize) -> bool) -> Option<Vec<String>> {
    let mut given = cells.iter().cloned();
    let row: Option<Vec<_>> =
        (0..width).map(|column| if is_gap(column) { Some(String::new()) } else { given.next() }).collect();
    row.filter(|_| given.next().is_none() && !cells.iter().any(String::is_empty))
}
