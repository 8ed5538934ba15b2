//! A table that fits the page of a paper.

use super::characters::unbreakable_parts;
use super::whole::whole;
use super::{breakable, line};
use crate::report::document::display::breaks;
use crate::report::document::width::{self, MathStyle};
use crate::report::document::{Align, Inline, Line, Status, Table};

/// The room for a table, which is set in small type, and the space that a column takes beside its text.
const ROOM: f64 = width::LINE / 0.93;
const GAP: f64 = 13.0;
/// A `tabular` cannot run on over a page, so one of more lines is cut into several.
const MOST_LINES: usize = 30;

/// A number as we print it, with a true minus sign and a power of ten.
fn number(cell: &Line) -> Option<Inline> {
    let [Inline::Text(text)] = &cell.0[..] else { return None };
    text.parse::<f64>().ok().filter(|value| value.is_finite())?;
    Some(match text.split_once('e') {
        Some((mantissa, exponent)) => {
            Inline::math(text, format!("{mantissa} \\times 10^{{{}}}", exponent.parse::<i32>().ok()?))
        }
        None => Inline::math(text, text),
    })
}

/// The width of a cell or a column: as it is, and when it is wrapped as far as it can be.
#[derive(Clone, Copy, Default)]
struct Breadth {
    whole: f64,
    least: f64,
}

fn breadth(cell: &Line) -> Breadth {
    let of_text = |text: &str, measure: &dyn Fn(&str) -> f64| Breadth {
        whole: measure(text),
        least: text.split(' ').flat_map(unbreakable_parts).map(measure).fold(0.0, f64::max),
    };
    let of_inline = |inline: &Inline| match inline {
        Inline::Math { plain, latex } => {
            let (latex, measure) = (breakable(latex), |part: &str| width::of_formula(part, MathStyle::Text));
            let places = [0].into_iter().chain(breaks(&latex).into_iter().map(|(place, _)| place));
            let places: Vec<usize> = places.chain([latex.len()]).collect();
            // A piece keeps the sign after it. A short formula, such as a number, is not broken.
            let widest = places.windows(2).map(|ends| measure(&latex[ends[0]..ends[1]]) + 12.0).fold(0.0, f64::max);
            let whole = measure(&latex);
            Breadth { whole, least: if plain.chars().count() <= 12 { whole } else { widest.min(whole) } }
        }
        Inline::Code(text) => of_text(text, &|part| 5.3 * part.chars().count() as f64),
        Inline::Strong(text) | Inline::Status(Status::Bad, text) => of_text(text, &|part| 1.17 * width::of_words(part)),
        _ => of_text(inline.plain(), &width::of_words),
    };
    let add = |sum: Breadth, next: Breadth| Breadth { whole: sum.whole + next.whole, least: sum.least.max(next.least) };
    whole(cell).0.iter().map(of_inline).fold(Breadth::default(), add)
}

struct PaperColumn {
    align: Align,
    /// The header comes first.
    cells: Vec<Line>,
    breadth: Breadth,
}

fn column(table: &Table, index: usize) -> PaperColumn {
    let align = table.align[index];
    let cell = |row: &Vec<Line>| match number(&row[index]) {
        Some(number) if align == Align::Right => number.into(),
        _ => row[index].clone(),
    };
    let cells: Vec<Line> = [table.header[index].clone()].into_iter().chain(table.rows.iter().map(cell)).collect();
    let widest = |a: Breadth, b: Breadth| Breadth { whole: a.whole.max(b.whole), least: a.least.max(b.least) };
    PaperColumn { align, breadth: cells.iter().map(breadth).fold(Breadth::default(), widest), cells }
}

/// The width to which each column is wrapped, if it is: the widest are narrowed until the table fits.
fn wrapped_widths(columns: &[&PaperColumn]) -> Vec<Option<f64>> {
    let within =
        |room: u32| columns.iter().map(move |column| column.breadth.whole.min(column.breadth.least.max(room.into())));
    let room = (0..=ROOM as u32).rev().find(|&room| within(room).map(|width| width + GAP).sum::<f64>() <= ROOM);
    let widths = within(room.unwrap_or(0)).zip(columns);
    widths.map(|(width, column)| (width < column.breadth.whole).then_some(width)).collect()
}

/// One `tabular` with these columns, or several if their rows would not fit a page.
fn tabulars(columns: &[&PaperColumn]) -> Vec<String> {
    let widths = wrapped_widths(columns);
    let row = |index: usize| {
        let cell = |(column, width): (&&PaperColumn, &Option<f64>)| match (width, column.align) {
            (None, _) => line(&column.cells[index]),
            (Some(_), Align::Left) => format!("\\raggedright {}", line(&column.cells[index])),
            (Some(_), Align::Right) => format!("\\raggedleft {}", line(&column.cells[index])),
        };
        // A ragged cell takes `\\` for itself.
        let end = if matches!(widths.last(), Some(Some(_))) { "\\tabularnewline" } else { "\\\\" };
        format!("{} {end}\n", columns.iter().zip(&widths).map(cell).collect::<Vec<_>>().join(" & "))
    };
    let height = |index: usize| {
        let lines = columns
            .iter()
            .zip(&widths)
            .filter_map(|(column, width)| Some(breadth(&column.cells[index]).whole / (*width)?));
        lines.fold(1.0, f64::max).ceil() as usize
    };
    let mut bodies = vec![(String::new(), 0)];
    for index in 1..columns[0].cells.len() {
        match bodies.last_mut() {
            Some((body, lines)) if *lines == 0 || *lines + height(index) <= MOST_LINES => {
                *body += &row(index);
                *lines += height(index);
            }
            _ => bodies.push((row(index), height(index))),
        }
    }
    let format = |(column, width): (&&PaperColumn, &Option<f64>)| match (width, column.align) {
        (Some(width), _) => format!("p{{{:.3}\\linewidth}}", width / ROOM * 0.98),
        (None, Align::Left) => "l".to_owned(),
        (None, Align::Right) => "r".to_owned(),
    };
    let (formats, header) = (columns.iter().zip(&widths).map(format).collect::<String>(), row(0));
    let tabular = |(body, _): (String, usize)| {
        format!(
            "\\begin{{center}}\\small\\renewcommand{{\\arraystretch}}{{1.3}}\n\\begin{{tabular}}{{{formats}}}\n\
             \\hline\n{header}\\hline\n{body}\\hline\n\\end{{tabular}}\n\\end{{center}}"
        )
    };
    bodies.into_iter().filter(|(_, lines)| *lines > 0).map(tabular).collect()
}

/// Columns that do not fit beside the others go into a further table, which repeats the first column.
pub(super) fn render(table: &Table) -> String {
    let columns: Vec<PaperColumn> = (0..table.header.len()).map(|index| column(table, index)).collect();
    let Some((first, others)) = columns.split_first() else { return String::new() };
    let mut groups = vec![vec![first]];
    for column in others {
        let fits = |group: &[&PaperColumn]| {
            group.iter().chain([&column]).map(|member| member.breadth.least + GAP).sum::<f64>() <= ROOM
        };
        match groups.last_mut() {
            Some(group) if group.len() == 1 || fits(group) => group.push(column),
            _ => groups.push(vec![first, column]),
        }
    }
    groups.iter().flat_map(|group| tabulars(group)).collect::<Vec<_>>().join("\n\n")
}
