//! Lines to cells: finds the separator.

use super::cell::{self, TableCell};
use super::line::{SEPARATORS, TextLine};
use super::{MOST_COLUMNS, MOST_LINES, TableError, heads, markup};
use std::cmp::Reverse;
use std::ops::Range;

const TAB_WIDTH: usize = 8;

pub(super) struct SplitText {
    pub separator: char,
    pub lines: Vec<TextLine>,
    /// The number of a line that may have meshes as its heads.
    pub mesh_heads: Option<usize>,
}

pub(super) fn lines(text: &str) -> Result<SplitText, TableError> {
    let raw: Vec<_> = text.trim_end().lines().take(MOST_LINES + 1).collect();
    if raw.len() > MOST_LINES {
        return Err(TableError::TooManyLines);
    }
    let mut lines = markup::stripped(&raw);
    // Elsewhere a line such as `step = 3  0.1  0.2` is a message, and no row with the label `step = 3`.
    let mesh_heads = heads::find(&lines);
    let has_heads = mesh_heads.is_some();
    let separator = match lines.first().and_then(|line| declared_separator(&line.text)) {
        Some(separator) => {
            lines.remove(0);
            separator
        }
        None => SEPARATORS.into_iter().min_by_key(|&separator| misfit(&mut lines, separator, has_heads)).unwrap_or(' '),
    };
    split_all(&mut lines, separator, has_heads);
    let separator = if separator == '\t' && tabs_only_align(&lines) { ' ' } else { separator };
    if separator == ' ' {
        lines.iter_mut().for_each(drop_empty_cells);
    }
    match lines.iter().find(|line| line.cells.len() > MOST_COLUMNS && line.is_data()) {
        Some(line) => Err(TableError::TooManyColumns(line.number)),
        None => Ok(SplitText { separator, lines, mesh_heads }),
    }
}

/// The separator of a spreadsheet's `sep=;` line.
fn declared_separator(text: &str) -> Option<char> {
    let text = text.trim_start_matches([' ', '"']).to_ascii_lowercase();
    text.strip_prefix("sep=")?.chars().next()
}

impl TextLine {
    /// The same line, split at another separator.
    pub(super) fn split_at(&self, separator: char) -> Self {
        let (spans, cells) = fields(&self.text, separator).into_iter().unzip();
        Self { number: self.number, text: self.text.clone(), is_comment: self.is_comment, cells, spans }
    }
}

fn split_all(lines: &mut [TextLine], separator: char, has_heads: bool) {
    for line in lines {
        (line.spans, line.cells) = fields(&line.text, separator).into_iter().unzip();
        if has_heads && separator == ' ' {
            heads::join_equations(line);
        }
    }
}

/// The best separator gives the most rows, and then the fewest cells in them that are no numbers,
/// and then the most numbers.
fn misfit(lines: &mut [TextLine], separator: char, has_heads: bool) -> (Reverse<usize>, usize, Reverse<usize>) {
    split_all(lines, separator, has_heads);
    let rows: Vec<_> = lines.iter().filter(|line| line.is_data()).collect();
    let texts = rows.iter().flat_map(|line| &line.cells).filter(|text| cell::read(text) == TableCell::Text);
    // A wrong separator finds stray numbers in a title, but leaves the right one inside its cells.
    let is_clean = |line: &&&TextLine| !line.cells.iter().any(|text| is_unsplit(text));
    let numbers = if rows.is_empty() { lines.iter().map(TextLine::numbers).sum() } else { 0 };
    (Reverse(rows.iter().filter(is_clean).count()), texts.count() + lines.len() - rows.len(), Reverse(numbers))
}

/// Whether a cell is a bare separator, or a number that one still clings to.
fn is_unsplit(text: &str) -> bool {
    let bare = text.trim_matches(SEPARATORS);
    bare.len() < text.len() && cell::read(bare) != TableCell::Text
}

/// Whether runs of tabs line the columns up, so that two tabs do not enclose an empty cell.
fn tabs_only_align(lines: &[TextLine]) -> bool {
    let filled = |line: &TextLine| line.cells.iter().filter(|text| !text.is_empty()).count();
    let first = lines.iter().position(TextLine::is_data).unwrap_or(0);
    let table: Vec<_> = lines.iter().skip(first.saturating_sub(1)).filter(|line| filled(line) > 1).collect();
    table.windows(2).all(|pair| filled(pair[0]) == filled(pair[1]))
        && table.windows(2).any(|pair| pair[0].cells.len() != pair[1].cells.len())
}

fn drop_empty_cells(line: &mut TextLine) {
    let fields = line.spans.drain(..).zip(line.cells.drain(..));
    (line.spans, line.cells) = fields.filter(|(_, text)| !text.is_empty()).unzip();
}

/// Splits a line. A separator between double quotes is text, and `""` there is one quote.
fn fields(text: &str, separator: char) -> Vec<(Range<usize>, String)> {
    let text = if separator == '|' { text.trim().trim_start_matches('|') } else { text };
    let mut fields = Vec::new();
    let mut cell = String::new();
    let mut quoted = false;
    let (mut start, mut place) = (0, 0_usize);
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next().filter(|_| fields.len() <= MOST_COLUMNS) {
        if cell.is_empty() && !quoted {
            start = place;
        }
        if c == '"' && quoted && characters.next_if_eq(&'"').is_some() {
            cell.push('"');
        } else if c == '"' && (quoted || cell.is_empty()) {
            quoted = !quoted;
        } else if c == '\\' && separator == '|' && characters.next_if_eq(&'|').is_some() {
            cell.push('|');
        } else if !quoted && (c == separator || (separator == ' ' && c == '\t')) {
            fields.push((start..place, std::mem::take(&mut cell).trim().to_owned()));
            fields.pop_if(|(_, text)| separator == ' ' && is_gap(text));
        } else if !(cell.is_empty() && c.is_whitespace()) {
            cell.push(c);
        }
        place = if c == '\t' { (place + 2).next_multiple_of(TAB_WIDTH) } else { place + 1 };
    }
    fields.push((start..place, cell.trim().to_owned()));
    while fields.pop_if(|(_, text)| text.is_empty() || (separator == ' ' && is_gap(text))).is_some() {}
    fields
}

/// Among spaces, a bar only draws a rule, as after the row numbers of a data frame.
fn is_gap(text: &str) -> bool {
    text.chars().all(|c| c == '|')
}
