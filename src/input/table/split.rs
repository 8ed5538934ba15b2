//! Text to lines of cells: finds the separator, and drops rules and markup.

use super::cell::{self, Cell};
use super::{MOST_COLUMNS, MOST_LINES, TableError};
use std::cmp::Reverse;

/// Of separators that do equally well, the first is taken. A space stands for any white space.
pub(super) const SEPARATORS: [char; 6] = ['\t', ';', '|', '&', ',', ' '];
/// A quoted cell may run over this many more lines.
const CONTINUATIONS: usize = 3;

/// A line that is neither blank nor a rule.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub number: usize,
    /// Without the sign that makes it a comment.
    pub text: String,
    pub is_comment: bool,
    pub cells: Vec<String>,
}

pub(super) struct Lines {
    pub separator: char,
    pub lines: Vec<Line>,
}

impl Line {
    /// Whether it could be a row: it has two numbers, and is no list of settings.
    pub(super) fn is_data(&self) -> bool {
        let is_numeric = |text: &&String| cell::read(text).is_numeric() || cell::side(text).is_some();
        !self.is_comment
            && self.cells.iter().filter(is_numeric).nth(1).is_some()
            && !self.cells.iter().any(|text| text.ends_with('='))
    }
}

pub(super) fn lines(text: &str) -> Result<Lines, TableError> {
    let raw: Vec<_> = text.trim_end().lines().take(MOST_LINES + 1).collect();
    if raw.len() > MOST_LINES {
        return Err(TableError::TooManyLines);
    }
    let mut lines: Vec<_> = joined(&raw).into_iter().filter_map(|(number, text)| line(number, &text)).collect();
    let separator = match lines.first().and_then(|line| declared_separator(&line.text)) {
        Some(separator) => {
            lines.remove(0);
            separator
        }
        None => SEPARATORS.into_iter().min_by_key(|&separator| misfit(&mut lines, separator)).unwrap_or(' '),
    };
    split_all(&mut lines, separator);
    match lines.iter().find(|line| line.cells.len() > MOST_COLUMNS && line.is_data()) {
        Some(line) => Err(TableError::TooManyColumns(line.number)),
        None => Ok(Lines { separator, lines }),
    }
}

/// Numbers the lines, and joins those that one quoted cell runs over.
fn joined(mut raw: &[&str]) -> Vec<(usize, String)> {
    let is_open = |text: &&str| text.matches('"').count() % 2 == 1;
    let total = raw.len();
    let mut lines = Vec::new();
    while let [first, rest @ ..] = raw {
        let opens_cell =
            first.rsplit_once('"').is_some_and(|(before, _)| before.is_empty() || before.ends_with([',', ';', '\t']));
        let closing = rest.iter().take(CONTINUATIONS).position(is_open).filter(|_| opens_cell && is_open(first));
        let (record, later) = raw.split_at(closing.map_or(1, |index| index + 2));
        lines.push((total - raw.len() + 1, record.join(" ")));
        raw = later;
    }
    lines
}

fn line(number: usize, text: &str) -> Option<Line> {
    let mut text: String = anstream::adapter::strip_str(text)
        .flat_map(str::chars)
        .filter_map(|c| match c {
            '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{AD}' => None,
            // Thin spaces set off thousands.
            '\u{2009}' | '\u{202F}' => Some('\''),
            // The full-width forms of ASCII.
            '！'..='～' => char::from_u32(u32::from(c) - 0xFEE0),
            '│' | '┃' | '║' => Some('|'),
            '“' | '”' | '„' => Some('"'),
            _ if c.is_whitespace() && c != '\t' => Some(' '),
            _ => Some(c),
        })
        .collect();
    for rule in ["\\hline", "\\toprule", "\\midrule", "\\bottomrule"] {
        text = text.replace(rule, "");
    }
    let start = text.trim_start();
    let is_rule = |c: char| c.is_whitespace() || "-=+|:_,;&\"#%\\".contains(c) || ('─'..='╿').contains(&c);
    if start.chars().all(is_rule)
        || ["\\begin", "\\end", "\\cline", "\\cmidrule", "```"].iter().any(|word| start.starts_with(word))
    {
        return None;
    }
    let uncommented = start.trim_start_matches(['#', '%', '!']);
    let uncommented = uncommented.strip_prefix("//").unwrap_or(uncommented);
    // A spreadsheet's `#DIV/0!` is a cell, not a comment.
    let is_cell = |first: &str| first.starts_with('#') && cell::read(first) != Cell::Text;
    let is_comment = uncommented.len() < start.len() && !start.split(SEPARATORS).next().is_some_and(is_cell);
    let text = if is_comment { uncommented } else { without_remark(&text) };
    let text = text.split_once("\\\\").map_or(text, |(row, _)| row);
    Some(Line { number, text: text.to_owned(), is_comment, cells: Vec::new() })
}

/// Cuts off a `# remark` after a number.
fn without_remark(text: &str) -> &str {
    let follows_number = |row: &&str| row.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '.');
    text.split_once(" # ").map(|(row, _)| row).filter(follows_number).unwrap_or(text)
}

/// The separator of a spreadsheet's `sep=;` line.
fn declared_separator(text: &str) -> Option<char> {
    let text = text.trim_start_matches([' ', '"']).to_ascii_lowercase();
    text.strip_prefix("sep=")?.chars().next()
}

fn split_all(lines: &mut [Line], separator: char) {
    for line in lines {
        line.cells = cells(&line.text, separator);
    }
}

/// The best separator gives the most rows, and then the fewest cells in them that are no numbers.
fn misfit(lines: &mut [Line], separator: char) -> (Reverse<usize>, usize) {
    split_all(lines, separator);
    let rows: Vec<_> = lines.iter().filter(|line| line.is_data()).collect();
    let texts = rows.iter().flat_map(|line| &line.cells).filter(|text| cell::read(text) == Cell::Text);
    // A wrong separator finds stray numbers in a title, but leaves the right one inside its cells.
    let is_clean = |line: &&&Line| !line.cells.iter().any(|text| is_unsplit(text));
    (Reverse(rows.iter().filter(is_clean).count()), texts.count() + lines.len() - rows.len())
}

/// Whether a cell is a bare separator, or a number that one still clings to.
fn is_unsplit(text: &str) -> bool {
    let bare = text.trim_matches(SEPARATORS);
    bare.len() < text.len() && cell::read(bare) != Cell::Text
}

/// Splits a line. A separator between double quotes is text, and `""` there is one quote.
pub(super) fn cells(text: &str, separator: char) -> Vec<String> {
    let text = if separator == '|' { text.trim().trim_start_matches('|') } else { text };
    let mut cells = Vec::new();
    let mut cell = String::new();
    let mut quoted = false;
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next().filter(|_| cells.len() <= MOST_COLUMNS) {
        if c == '"' && quoted && characters.next_if_eq(&'"').is_some() {
            cell.push('"');
        } else if c == '"' && (quoted || cell.is_empty()) {
            quoted = !quoted;
        } else if c == '\\' && separator == '|' && characters.next_if_eq(&'|').is_some() {
            cell.push('|');
        } else if !quoted && (c == separator || (separator == ' ' && c == '\t')) {
            if separator != ' ' || !cell.is_empty() {
                cells.push(std::mem::take(&mut cell).trim().to_owned());
            }
        } else if !(cell.is_empty() && c.is_whitespace()) {
            cell.push(c);
        }
    }
    cells.push(cell.trim().to_owned());
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}
