//! Finds the header among the lines above some rows, and gives each column a name.

mod fit;

use super::body::Body;
use super::line::TextLine;
use super::names::{self, ColumnKind};
use super::{Choices, TableError, cell};
use fit::fitted;
use std::ops::Range;

/// The header is among this many lines above the rows.
const REACH: usize = 100;

pub(super) struct Header {
    /// Which of the lines it takes.
    pub lines: Range<usize>,
    pub names: Vec<String>,
}

/// The nearest line that fits the rows and names a mesh, or errors and rates; or else an error; or else the line just
/// above the rows, if it fits them and is no comment.
pub(super) fn find(above: &[TextLine], body: &Body, choices: &Choices) -> Result<Option<Header>, TableError> {
    let is_chosen = |name: &str| {
        let is_it = |(_, wanted): &(_, String)| names::key(wanted) == names::key(name) && !cell::is_size(name);
        choices.mesh.as_ref().is_some_and(is_it)
    };
    let is_mesh = |name: &String| names::kind(name).tells_mesh() || is_chosen(name);
    let is_error = |name: &String| matches!(names::kind(name), ColumnKind::Error | ColumnKind::Order);
    let candidates = || (0..above.len()).rev().take(REACH).filter(|&index| !names::are_types(&above[index].cells));
    let read = |index: usize, by_place: bool| at(above, index, body, by_place);
    let is_sure = |header: &Header| {
        let has = |kind| above[header.lines.end - 1].cells.iter().any(|name| names::kind(name) == kind);
        header.names.iter().any(is_mesh) || (has(ColumnKind::Error) && has(ColumnKind::Order))
    };
    if let Some(header) =
        legend(above, body).or_else(|| candidates().filter_map(|index| read(index, true)).find(is_sure))
    {
        return Ok(Some(header));
    }
    // By place, any title would fit, so only rates under it show that it is a header.
    let by_place = body.has_rates.contains(&true);
    let names_errors = |header: &Header| {
        let skipped = usize::from(above[header.lines.start].is_comment && !by_place && body.width > 1);
        header.names.iter().skip(skipped).any(is_error)
    };
    if let Some(header) = candidates().take(2).filter_map(|index| read(index, by_place)).find(names_errors) {
        return Ok(Some(header));
    }
    let Some((index, line)) = candidates().next().map(|index| (index, &above[index])) else {
        return Ok(None);
    };
    let starts_with_mesh =
        matches!(names::kind(line.first()), ColumnKind::Mesh(_) | ColumnKind::TimeStep) || is_chosen(line.first());
    // Such as `degree 1`.
    let is_label =
        matches!(&line.cells[..], [name, value] if names::kind(name) == ColumnKind::Key && cell::is_size(value));
    match read(index, false) {
        Some(header) if !line.is_comment && !is_label => Ok(Some(header)),
        None if line.cells.len() > 1 && starts_with_mesh && !line.text.contains('=') => {
            let long = body.lines.iter().find(|row| row.cells.len() == body.width).unwrap_or(&body.lines[0]);
            Err(body.ragged(long, line.number, line.cells.len()))
        }
        _ => Ok(None),
    }
}

/// Whether a line between rows starts another table: most of its words are names, and it fits.
pub(super) fn starts_table(line: &TextLine, rows: impl FnOnce() -> Body) -> bool {
    let kinds: Vec<_> = line.cells.iter().map(|name| names::kind(name)).collect();
    let is_plain = !line.cells.iter().any(|text| text.ends_with([':', '=']) || cell::is_size(text));
    let known = kinds.iter().filter(|kind| **kind != ColumnKind::Unknown).count();
    let starts_with_mesh =
        matches!(kinds.first(), Some(ColumnKind::Mesh(_) | ColumnKind::Level | ColumnKind::Unknowns));
    let has_both = kinds.contains(&ColumnKind::Error) && kinds.contains(&ColumnKind::Order);
    let is_named = (starts_with_mesh && !line.is_comment)
        || (2 * known > kinds.len() && (has_both || kinds.iter().any(|kind| kind.tells_mesh())));
    kinds.len() > 1 && is_plain && is_named && fitted(line, &rows(), true).is_some()
}

/// The header that ends on a line, together with the line above if that completes it.
fn at(above: &[TextLine], index: usize, body: &Body, by_place: bool) -> Option<Header> {
    let (line, upper) = (&above[index], above.get(index.wrapping_sub(1)));
    let two_lines = |names| Header { lines: index - 1..index + 1, names };
    let Some(names) = fitted(line, body, by_place) else {
        return upper.and_then(|upper| under_index_names(line, upper, body)).map(two_lines);
    };
    Some(match upper.and_then(|upper| under_groups(&names, upper, body)) {
        Some(names) => two_lines(names),
        None => Header { lines: index..index + 1, names },
    })
}

/// A line for each column, such as `# 2: L2 error`.
fn legend(above: &[TextLine], body: &Body) -> Option<Header> {
    let lines = above.len().checked_sub(body.width)?..above.len();
    let name = |(column, line): (usize, &TextLine)| {
        let (number, name) = line.text.split_once(':')?;
        (line.is_comment && number.trim().parse() == Ok(column + 1)).then(|| name.trim().to_owned())
    };
    Some(Header { names: above[lines.clone()].iter().enumerate().map(name).collect::<Option<_>>()?, lines })
}

/// A data frame prints the names of its index on a line of their own, below and left of the others.
fn under_index_names(line: &TextLine, upper: &TextLine, body: &Body) -> Option<Vec<String>> {
    let is_left = line.spans.last()?.end <= upper.spans.first()?.start;
    let joined = TextLine {
        cells: [&line.cells[..], &upper.cells[..]].concat(),
        spans: [&line.spans[..], &upper.spans[..]].concat(),
        ..line.clone()
    };
    (body.separator == ' ' && is_left).then(|| fitted(&joined, body, true))?
}

/// Names such as `error order error order` are told apart by the line above them.
fn under_groups(lower: &[String], upper: &TextLine, body: &Body) -> Option<Vec<String>> {
    let is_repeated = |name: &String| lower.iter().filter(|other| *other == name).nth(1).is_some();
    let is_vague = |name: &String| name.is_empty() || (is_repeated(name) && names::kind(name) != ColumnKind::Order);
    let joined = |group: &str, name: &str| {
        if group == name || names::kind(name).tells_mesh() { name.to_owned() } else { format!("{group} {name}") }
    };
    if !lower.iter().any(is_vague) || upper.cells.len() < 2 {
        return None;
    }
    let mut names = lower.to_vec();
    if body.separator != ' ' && !upper.is_comment {
        let mut group = "";
        for (column, name) in names.iter_mut().enumerate() {
            let given = upper.cells.get(column).filter(|text| !text.is_empty());
            group = given.map_or(group, String::as_str);
            if (name.is_empty() && given.is_some()) || (is_repeated(name) && !name.is_empty()) {
                *name = joined(group, name).trim().to_owned();
            }
        }
        return (upper.cells.len() <= lower.len()).then_some(names);
    }
    let repeated: Vec<_> = (0..lower.len()).filter(|&column| is_repeated(&lower[column])).collect();
    let first = &lower[*repeated.first()?];
    let count = lower.iter().filter(|name| *name == first).count();
    let groups = fit::groupings(upper).into_iter().find(|groups| groups.len() == count)?;
    let mut group = 0;
    for &column in &repeated {
        group += usize::from(lower[column] == *first);
        names[column] = joined(&groups[group - 1].text, &lower[column]);
    }
    Some(names)
}
