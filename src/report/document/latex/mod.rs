//! A document as a piece of LaTeX to paste into a paper. It needs `amsmath`, and no other package.

mod characters;
mod fractions;
mod symbols;
mod table;

use super::{Document, Inline, Line, PageBlock, Status};
use characters::{formula, text};
pub(super) use symbols::take_sign;

/// A display of so many rows is kept on one page.
const UNBROKEN_ROWS: usize = 10;

pub(super) fn render(document: &Document) -> String {
    let parts = document.blocks.iter().map(block).filter(|part| !part.is_empty());
    parts.fold("% Needs \\usepackage{amsmath}.\n".to_owned(), |page, part| page + "\n" + &part + "\n")
}

fn block(block: &PageBlock) -> String {
    match block {
        PageBlock::Heading(level, title) => {
            format!("\\{}section*{{{}}}", "sub".repeat((*level).clamp(1, 3) - 1), line(title))
        }
        PageBlock::Paragraph(words) => line(words),
        PageBlock::List(items) => {
            let items: String =
                items.iter().map(line).filter(|item| !item.is_empty()).map(|item| format!("\\item {item}\n")).collect();
            if items.is_empty() { items } else { format!("\\begin{{itemize}}\n{items}\\end{{itemize}}") }
        }
        PageBlock::Table(content) => table::render(content, line),
        PageBlock::Math { latex, .. } => {
            // An empty line would end the formula.
            let rows: Vec<_> = latex.lines().map(formula).filter(|row| !row.trim().is_empty()).collect();
            // Unlike `aligned`, `align*` can run on over a page, and a long one is let do so.
            match &rows[..] {
                [] => String::new(),
                [first, inner @ .., last] if first == "\\begin{aligned}" && last == "\\end{aligned}" => {
                    let display = format!("\\begin{{align*}}\n{}\n\\end{{align*}}", inner.join("\n"));
                    if inner.len() > UNBROKEN_ROWS { format!("{{\\allowdisplaybreaks\n{display}}}") } else { display }
                }
                _ => format!("\\[\n{}\n\\]", rows.join("\n")),
            }
        }
        PageBlock::Figure { .. } | PageBlock::Caption(_) => String::new(),
    }
}

fn line(line: &Line) -> String {
    let piece = |inline: &Inline| match inline {
        Inline::Text(words) | Inline::Link { text: words, .. } => text(words),
        Inline::Status(Status::Good | Status::Neutral, words) => text(words),
        Inline::Strong(words) | Inline::Status(Status::Bad, words) => format!("\\textbf{{{}}}", text(words)),
        Inline::Code(words) => format!("\\texttt{{{}}}", text(words)),
        Inline::Hint(_) => String::new(),
        Inline::Math { latex, .. } if latex.trim().is_empty() => String::new(),
        Inline::Math { latex, .. } => format!("${}$", fractions::breakable(&formula(latex)).trim()),
    };
    line.0.iter().map(piece).collect::<String>().trim().to_owned()
}
