//! Splits the lines of a file into its tables.

use super::body::Body;
use super::column::quoted;
use super::grid::{TextGrid, TextRow};
use super::line::TextLine;
use super::split::SplitText;
use super::{Choices, TableError, header, labels, rows, transpose};

/// A later header, or a title, is among this many lines above what it belongs to.
const REACH: usize = 3;

/// Rows that follow each other, and the other lines above them.
struct AdjacentRows<'a> {
    above: &'a [TextLine],
    rows: Vec<&'a TextLine>,
}

/// The tables, and the numbers of the lines that have no part in them but might be missed.
pub(super) fn find(lines: &SplitText, choices: &Choices) -> Result<(Vec<TextGrid>, Vec<usize>), TableError> {
    let mut ordered = lines.lines.clone();
    let mut is_row = rows::find(lines, choices.ratio.is_some());
    labels::move_to_front(&mut ordered, &mut is_row);
    let (runs, below) = runs(&ordered, &is_row);
    let mut skipped: Vec<_> = below.iter().filter(|line| !line.is_comment).map(|line| line.number).collect();
    let mut blocks: Vec<Vec<AdjacentRows>> = Vec::new();
    for run in runs {
        match blocks.last_mut() {
            Some(block) if !starts_table(&run, block, lines.separator) => block.push(run),
            _ => blocks.push(vec![run]),
        }
    }
    let read: Vec<_> = blocks.iter().map(|block| grid(block, lines.separator, choices, &mut skipped)).collect();
    // Beside a table with names, numbers without any are some other output, such as timings.
    let is_named = |grid: &Result<TextGrid, _>| grid.as_ref().is_ok_and(TextGrid::has_known_header);
    let has_named = read.iter().any(is_named);
    let mut grids = Vec::new();
    for (block, grid) in blocks.iter().zip(read) {
        let has_header = || header_lines(&block[0], lines.separator).next().is_some();
        if has_named && !is_named(&grid) && !has_header() {
            skipped.extend(block.iter().flat_map(|run| &run.rows).map(|line| line.number));
        } else {
            grids.push(grid?);
        }
    }
    if grids.is_empty() { Err(TableError::NoTable) } else { Ok((grids, skipped)) }
}

/// The runs, and the lines after the last.
fn runs<'a>(lines: &'a [TextLine], is_row: &[bool]) -> (Vec<AdjacentRows<'a>>, &'a [TextLine]) {
    let mut runs: Vec<AdjacentRows> = Vec::new();
    let mut start = 0;
    for (index, line) in lines.iter().enumerate().filter(|(index, _)| is_row[*index]) {
        match runs.last_mut() {
            Some(run) if start == index => run.rows.push(line),
            _ => runs.push(AdjacentRows { above: &lines[start..index], rows: vec![line] }),
        }
        start = index + 1;
    }
    (runs, &lines[start..])
}

fn nearest(lines: &[TextLine]) -> impl Iterator<Item = &TextLine> {
    lines.iter().rev().take(REACH)
}

fn header_lines<'a>(run: &'a AdjacentRows, separator: char) -> impl Iterator<Item = &'a TextLine> {
    nearest(run.above).filter(move |line| header::starts_table(line, || Body::new(separator, &run.rows)))
}

/// A table ends at another header, or where a text is followed by rows of another length.
fn starts_table(run: &AdjacentRows, block: &[AdjacentRows], separator: char) -> bool {
    let longest = |run: &AdjacentRows| run.rows.iter().map(|line| line.cells.len()).max();
    let [first, .., last] = [&block[0], &block[block.len() - 1]];
    let has_text = run.above.iter().any(|line| !line.is_comment);
    let repeats = |line: &TextLine| first.above.last().is_some_and(|header| header.cells == line.cells);
    if block.iter().take(2).all(|run| run.rows.len() == 1) && nearest(run.above).any(repeats) {
        // A program that appends to its file may print the header above every row.
        return false;
    }
    let is_settled = block.len() > 1 || last.rows.len() > 1 || header_lines(first, separator).next().is_none();
    let changes_length =
        has_text && is_settled && longest(run) != longest(last) && (separator == ' ' || last.rows.len() == 1);
    changes_length || (has_text && nearest(run.above).any(repeats)) || header_lines(run, separator).next().is_some()
}

fn grid(
    block: &[AdjacentRows],
    separator: char,
    choices: &Choices,
    skipped: &mut Vec<usize>,
) -> Result<TextGrid, TableError> {
    let body = Body::new(separator, &block.iter().flat_map(|run| run.rows.iter().copied()).collect::<Vec<_>>());
    let above = block[0].above;
    let header = header::find(above, &body, choices);
    let taken = header.iter().flatten().next().map_or(above.len()..above.len(), |header| header.lines.clone());
    let (titles, under) = (&above[..taken.start], &above[taken.end..]);
    let between = under.iter().chain(block[1..].iter().flat_map(|run| run.above));
    let missed = titles.iter().filter(|line| line.is_data()).chain(between);
    skipped.extend(missed.filter(|line| !line.is_comment).map(|line| line.number));

    let mut grid = TextGrid { titles: nearest(titles).map(title).collect(), ..TextGrid::default() };
    grid.is_typeset = matches!(separator, '|' | '&');
    if let Some(transposed) = transpose::turned(&body, above.last(), choices) {
        return Ok(TextGrid { titles: nearest(above).map(title).collect(), is_typeset: grid.is_typeset, ..transposed });
    }
    grid.header = header?.map(|header| header.names);
    let names = grid.header.as_deref().map(|names| (above[taken.end - 1].number, names));
    let mut cells = body.rows(names)?.into_iter();
    for (index, run) in block.iter().enumerate() {
        let mut heading = if index == 0 { under.last().or(titles.last()) } else { run.above.last() }.map(title);
        let rows = run.rows.iter().zip(&mut cells);
        grid.rows.extend(rows.map(|(line, cells)| TextRow { line: line.number, title: heading.take(), cells }));
    }
    Ok(grid)
}

/// The words of a line, without the marks around them.
fn title(line: &TextLine) -> String {
    let mut cells: Vec<_> = line.cells.iter().map(String::as_str).filter(|text| !text.is_empty()).collect();
    cells.dedup();
    quoted(cells.join(" ").trim_matches([' ', ':', '*', '=', '-']))
}
