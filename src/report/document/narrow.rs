//! Keeps a Markdown table within a GitHub page, which hides the columns of a wider one.
//!
//! A browser wraps a cell at its spaces and hyphens, but never inside a word or a formula. Widths are estimates, in pixels.

use super::{Inline, Line, PageBlock, Table, text};

const PAGE: usize = 830;
const PADDING: usize = 27;
/// A cell that is no wider than this, which is a long word, stays in its table.
const NARROW: usize = 140;

fn letter_width(letter: char, inline: &Inline) -> usize {
    match letter {
        _ if matches!(inline, Inline::Code(_)) => 9,
        ' ' | '.' | ',' | ':' | ';' | '\'' | 'i' | 'j' | 'l' => 5,
        '(' | ')' | '-' | 'f' | 'r' | 't' => 6,
        'm' | 'w' | 'M' | 'W' | '%' | '=' | '+' | '−' | '<' | '>' | '≤' | '≥' | '→' | '∞' => 15,
        'A'..='Z' => 12,
        _ => 10,
    }
}

/// The width of the widest piece that cannot be wrapped.
fn least_width(cell: &Line) -> usize {
    let (mut widest, mut piece) = (0, 0);
    for inline in &cell.0 {
        // A fraction within a line is set small, and stacked.
        let quarters = if matches!(inline, Inline::Math { latex, .. } if latex.contains("\\frac")) { 3 } else { 4 };
        let mut letters = inline.plain().chars().peekable();
        while let Some(letter) = letters.next() {
            let is_hyphen = letter == '-' && letters.peek().is_some_and(|next| next.is_alphabetic());
            let may_wrap = (letter == ' ' || is_hyphen) && !matches!(inline, Inline::Math { .. });
            piece = if may_wrap { 0 } else { piece + letter_width(letter, inline) * quarters / 4 };
            widest = widest.max(piece);
        }
    }
    widest
}

fn column_width(table: &Table, column: usize) -> usize {
    let cells = table.rows.iter().chain([&table.header]).map(|row| least_width(&row[column]));
    PADDING + cells.max().unwrap_or(0)
}

/// Moves the widest cells out of the table until it fits, and returns them, each under a letter.
fn move_out(table: &mut Table) -> Vec<Line> {
    let columns = table.header.len();
    let widths: Vec<usize> = table.rows.iter().flatten().map(least_width).collect();
    let heads: Vec<usize> = table.header.iter().map(least_width).collect();
    let total = |widths: &[usize], most: usize| -> usize {
        let kept =
            |column: usize| widths.iter().skip(column).step_by(columns).copied().filter(|width| *width <= most).max();
        (0..columns).map(|column| PADDING + heads[column].max(kept(column).unwrap_or(0))).sum()
    };
    let mut most = PAGE;
    while most > NARROW && total(&widths, most) > PAGE {
        most -= 10;
    }
    let mut moved = Vec::new();
    for (cell, _) in table.rows.iter_mut().flatten().zip(widths).filter(|(_, width)| *width > most) {
        let name = format!("({})", letters(moved.len()));
        let whole = std::mem::replace(cell, format!("see {name} below").into());
        moved.push(text![Inline::strong(name), " ", whole]);
    }
    moved
}

/// `a` to `z`, then `aa`.
fn letters(index: usize) -> String {
    let last = char::from(b'a' + (index % 26) as u8);
    if index < 26 { last.into() } else { format!("{}{last}", letters(index / 26 - 1)) }
}

/// Shares the columns out among as many tables as it takes. Each repeats the first column.
fn split(table: &Table) -> Vec<Table> {
    let mut parts = vec![vec![0]];
    for column in 1..table.header.len() {
        let fits = |part: &[usize]| {
            part.iter().chain([&column]).map(|&member| column_width(table, member)).sum::<usize>() <= PAGE
        };
        match parts.last_mut() {
            Some(part) if part.len() == 1 || fits(part) => part.push(column),
            _ => parts.push(vec![0, column]),
        }
    }
    let part = |columns: Vec<usize>| {
        let pick = |row: &Vec<Line>| columns.iter().map(|&column| row[column].clone()).collect();
        let align = columns.iter().map(|&column| table.align[column]).collect();
        Table { header: pick(&table.header), align, rows: table.rows.iter().map(pick).collect() }
    };
    parts.into_iter().map(part).collect()
}

/// The block itself, unless it is a table that is too wide.
pub(super) fn fitted(block: &PageBlock) -> Vec<PageBlock> {
    let mut table = match block {
        PageBlock::Table(table) if !table.header.is_empty() => table.clone(),
        _ => return vec![block.clone()],
    };
    let moved = move_out(&mut table);
    // Paragraphs, since a list would run into the list of notes that may follow.
    split(&table).into_iter().map(PageBlock::Table).chain(moved.into_iter().map(PageBlock::Paragraph)).collect()
}

#[cfg(test)]
mod tests {
    use super::super::{Document, cells};
    use super::*;

    fn page(table: Table) -> String {
        Document::default().table(table).files("a").swap_remove(0).1
    }

    #[test]
    fn a_long_formula_goes_below_its_table_and_long_prose_stays() {
        let (formula, prose) = ("x + ".repeat(30) + "y", "word ".repeat(60) + "end");
        let mut table = Table::new(["name", "value"]);
        table.row(cells!["long", Inline::math(&formula, &formula)]);
        table.row(cells!["prose", &prose]);
        let page = page(table);
        assert!(page.contains("| long | see (a) below |") && page.contains(&format!("| prose | {prose} |")), "{page}");
        assert!(page.ends_with(&format!("**(a)** $`{formula}`$\n")), "{page}");
    }

    #[test]
    fn many_columns_are_shared_out_and_none_is_lost() {
        let mut table = Table::new((0..12).map(|k| format!("h{k}")));
        table.row((0..12).map(|k| format!("1.234e-{k:02}")));
        let page = page(table);
        assert_eq!(page.matches("1.234e-00").count(), 2, "{page}");
        assert!((1..12).all(|k| page.matches(&format!("1.234e-{k:02}")).count() == 1), "{page}");
    }
}
