//! Tells the rows of tables from the titles, totals and messages around and between them.

use super::cell::{self, TableCell};
use super::line::TextLine;
use super::names::{self, ColumnKind};
use super::split::SplitText;

/// For each line, whether it is a row. If `one_number` is enough, a bare list of errors has rows too.
pub(super) fn find(SplitText { separator, lines, .. }: &SplitText, one_number: bool) -> Vec<bool> {
    let is_listed = |line: &TextLine| {
        let ends_in_number = line.cells.last().is_some_and(|text| cell::is_size(text));
        one_number && !line.is_comment && ends_in_number && line.cells.len() <= 2 && !line.text.contains([':', '='])
    };
    let mut is_row: Vec<_> = lines.iter().map(|line| line.is_data() || is_listed(line)).collect();
    for index in (0..lines.len()).rev() {
        let is_last = !is_row.get(index + 1).is_some_and(|next| *next);
        is_row[index] &= !(is_last && is_summary(lines, index) || is_numbered_header(lines, index));
    }
    let numbered: Vec<_> =
        (0..lines.len()).filter(|&index| is_row[index] && lines[index].starts_with_number()).collect();
    if numbered.len() > 1 {
        let among = Numbered { lines, rows: &numbered, is_spaced: *separator == ' ' };
        for (index, line) in lines.iter().enumerate() {
            is_row[index] = is_row[index] && (line.starts_with_number() || among.admits(index));
        }
    }
    // A row with a slip in it must still count as a row, so that it is refused and not skipped.
    for index in (1..lines.len()).chain((0..lines.len()).rev()) {
        let beside = [index.wrapping_sub(1), index + 1].map(|other| lines.get(other).filter(|_| is_row[other]));
        is_row[index] |= !is_row[index] && !is_summary(lines, index) && is_damaged(&lines[index], beside, *separator);
    }
    is_row
}

/// Whether a line sums up the rows before it, and does not merely carry on their label.
fn is_summary(lines: &[TextLine], index: usize) -> bool {
    let has_label = |line: &TextLine| line.cells.iter().take(2).any(|text| names::is_summary(text));
    let repeats = |before: &TextLine| before.is_data() && has_label(before) && before.first() == lines[index].first();
    has_label(&lines[index]) && !lines.get(index.wrapping_sub(1)).is_some_and(repeats)
}

/// Such as `n, 0.1, 0.5`, where each column is named by the value of a parameter.
fn is_numbered_header(lines: &[TextLine], index: usize) -> bool {
    !lines[index].starts_with_number()
        && matches!(names::kind(lines[index].first()), ColumnKind::Mesh(_) | ColumnKind::TimeStep)
        && lines.get(index + 1).is_some_and(|next| next.starts_with_number() && next.is_data())
}

fn is_damaged(line: &TextLine, beside: [Option<&TextLine>; 2], separator: char) -> bool {
    let Some(row) = beside[0].or(beside[1]).filter(|_| !line.is_comment) else {
        return false;
    };
    // A label such as `L2` that the row has too is no name of a column.
    let is_name = |text: &String| {
        !matches!(names::kind(text), ColumnKind::Unknown | ColumnKind::Key) && !row.cells.contains(text)
    };
    let starts_with_digit = line.first().starts_with(|c: char| c.is_ascii_digit());
    let is_like_row = line.cells.len() > 1 && line.numbers() > 0 && !line.text.contains('=');
    if beside[0].is_none() && line.cells.iter().any(is_name) {
        false
    } else if row.starts_with_number() {
        let is_enclosed = beside[1].and(beside[0]).is_some();
        starts_with_digit || (is_like_row && separator != ' ' && (is_enclosed || has_no_label(line)))
    } else {
        is_like_row && (separator != ' ' || line.first() == row.first())
    }
}

/// The rows that start with a number.
struct Numbered<'a> {
    lines: &'a [TextLine],
    rows: &'a [usize],
    is_spaced: bool,
}

impl Numbered<'_> {
    /// Whether a line that starts with a word is a row among them, and not a message.
    fn admits(&self, index: usize) -> bool {
        let line = &self.lines[index];
        let after = self.rows.partition_point(|&row| row < index);
        let near = [after.wrapping_sub(1), after].map(|place| self.rows.get(place).copied());
        let Some(nearest) = near.into_iter().flatten().min_by_key(|row| row.abs_diff(index)) else {
            return false;
        };
        let row = &self.lines[nearest];
        let is_peer = |other: usize| {
            let other = self.lines.get(other).filter(|other| other.is_data() && !other.starts_with_number());
            other.is_some_and(|other| other.cells.len() == line.cells.len())
        };
        let has_peer = is_peer(index.wrapping_sub(1)) || is_peer(index + 1);
        let is_enclosed = near == [Some(index.wrapping_sub(1)), Some(index + 1)];
        // A row whose mesh is missing or mistyped is refused later, and not skipped.
        let lacks_one_number = line.cells.len() == row.cells.len() && line.numbers() + 1 >= row.numbers();
        if has_no_label(line) && lacks_one_number && nearest.abs_diff(index) == 1 {
            return true;
        }
        if !self.is_spaced {
            return has_peer || is_enclosed || (nearest == index + 1 && !cell::is_size(&row.cells[0]));
        }
        // A data frame prints a label on the first row of its group only.
        let ends = |line: &TextLine| {
            line.spans.iter().rev().map(|span| span.end).take(row.cells.len().max(2) - 1).collect::<Vec<_>>()
        };
        let is_group_label = line.cells.len() > row.cells.len() && ends(line) == ends(row);
        let is_tag = |other: usize| self.lines.get(other).is_some_and(|other| other.first() == line.first());
        let alternates = is_tag(index.wrapping_sub(2)) || is_tag(index + 2);
        is_group_label || (lacks_one_number && if has_peer { !is_message(line) } else { is_enclosed && !alternates })
    }
}

/// Whether the first cell is a missing or mistyped number, such as `n/a` or `about 40`.
fn has_no_label(line: &TextLine) -> bool {
    cell::read(line.first()) != TableCell::Text || line.first().split(' ').any(cell::is_size)
}

fn is_message(line: &TextLine) -> bool {
    line.cells.iter().any(|text| text.ends_with(':'))
}
