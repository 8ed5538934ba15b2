//! A document as a piece of HTML for a notebook, whose front end typesets the LaTeX.

use super::{Align, Document, Inline, Line, PageBlock, Status, Table, display, harmless};
use std::fmt::Write;

pub(super) fn render(document: &Document) -> String {
    let blocks: Vec<String> = document.with_theorems_opened().iter().map(block).collect();
    format!("<div style=\"max-width: 52em\">\n{}\n</div>\n", blocks.join("\n"))
}

fn block(block: &PageBlock) -> String {
    match block {
        // The notebook's own headings rank higher.
        PageBlock::Heading(level, title) => format!("<h{0}>{1}</h{0}>", (level + 2).min(6), line(title)),
        PageBlock::Paragraph(text) => format!("<p>{}</p>", line(text)),
        PageBlock::Caption(text) => format!("<p><small>{}</small></p>", line(text)),
        PageBlock::List(items) => {
            format!("<ul>{}</ul>", items.iter().map(|item| format!("<li>{}</li>", line(item))).collect::<String>())
        }
        PageBlock::Table(content) => table(content),
        PageBlock::Math { latex, .. } => {
            format!("<div style=\"overflow-x: auto\">\\[{}\\]</div>", entities(&display::fitted(latex)))
        }
        PageBlock::Code(code) => format!("<pre>{}</pre>", escape(code)),
        PageBlock::Theorem(_) => String::new(),
        PageBlock::Figure { alt, svg, .. } => {
            format!("<p><img alt=\"{}\" style=\"max-width: 100%\" src=\"{}\"></p>", entities(alt), data_address(svg))
        }
    }
}

fn line(line: &Line) -> String {
    let inline = |inline: &Inline| match inline {
        Inline::Text(text) | Inline::Link { text, .. } | Inline::Status(Status::Neutral, text) => escape(text),
        Inline::Strong(text) => format!("<strong>{}</strong>", escape(text)),
        Inline::Status(Status::Good, text) => format!("<span style=\"color: #218a3c\">{}</span>", escape(text)),
        Inline::Status(Status::Bad, text) => format!("<strong style=\"color: #d93a3a\">{}</strong>", escape(text)),
        Inline::Code(text) => format!("<code>{}</code>", escape(text)),
        Inline::Math { latex, .. } => format!("\\({}\\)", entities(latex)),
        Inline::Hint(_) => String::new(),
    };
    line.0.iter().map(inline).collect()
}

fn entities(text: &str) -> String {
    harmless(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// MathJax finds no formula across elements. So a sign that could open one gets an element to itself.
fn escape(text: &str) -> String {
    entities(text).replace('$', "<span>$</span>").replace('\\', "<span>\\</span>")
}

/// The picture as an address (RFC 2397). As an image it cannot affect the page around it.
fn data_address(svg: &str) -> String {
    let mut address = "data:image/svg+xml;charset=utf-8,".to_owned();
    for byte in svg.bytes() {
        if byte.is_ascii_alphanumeric() || b"/.,:;=-_()".contains(&byte) {
            address.push(char::from(byte));
        } else {
            // Writing to a string cannot fail.
            _ = write!(address, "%{byte:02X}");
        }
    }
    address
}

fn table(table: &Table) -> String {
    let row = |tag: &str, cells: &[Line]| {
        let cell = |(cell, align): (&Line, &Align)| {
            let side = if *align == Align::Left { "left" } else { "right" };
            format!("<{tag} style=\"text-align: {side}\">{}</{tag}>", line(cell))
        };
        format!("<tr>{}</tr>\n", cells.iter().zip(&table.align).map(cell).collect::<String>())
    };
    let body: String = table.rows.iter().map(|cells| row("td", cells)).collect();
    format!(
        "<div style=\"overflow-x: auto\"><table>\n<thead>{}</thead>\n<tbody>{body}</tbody>\n</table></div>",
        row("th", &table.header)
    )
}
