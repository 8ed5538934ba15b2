//! Displayed formulas, broken into rows that fit the page of a paper. TeX breaks no display by itself.

use super::fractions::breakable;
use super::width::{self, LINE, MathStyle, is_relation, take_token};
use std::ops::Range;

pub(super) const BEGIN: &str = "\\begin{aligned}";
pub(super) const END: &str = "\\end{aligned}";
/// A wider left side is not aligned with the others, since it would take their room.
const WIDEST_LEFT: f64 = 110.0;
const INDENT: f64 = 10.0;

fn width(latex: &str) -> f64 {
    width::of_formula(latex, MathStyle::Display)
}

/// Where a new row may begin, each place with its cost: before a proviso, a relation, a sign or a factor.
/// Each bracket that is open there adds to the cost.
pub(super) fn breaks(latex: &str) -> Vec<(usize, i32)> {
    let (mut found, mut rest, mut depth, mut previous) = (Vec::new(), latex, 0, "(");
    while let Some(token) = take_token(&mut rest) {
        let place = latex.len() - rest.len() - token.len();
        let follows_operand = !matches!(previous, "(" | "," | "^" | "_" | "\\lvert") && !is_relation(previous);
        match token {
            "(" if matches!(previous, ")" | "\\,") => {
                found.push((place, 4 + 3 * depth));
                depth += 1;
            }
            "(" | "\\lvert" => depth += 1,
            ")" | "\\rvert" => depth -= 1,
            "\\quad" => found.push((place, 0)),
            "\\text" if previous != "\\quad" && follows_operand => found.push((place, 1 + 3 * depth)),
            _ if is_relation(token) => found.push((place, 2 + 3 * depth)),
            "+" | "-" | "\\cdot" if follows_operand => found.push((place, 3 + 3 * depth)),
            _ if previous == "," && depth > 0 => found.push((place, 2 + 3 * depth)),
            _ => {}
        }
        previous = token;
    }
    found
}

/// Cuts a part of a formula at its cheapest breaks, and fills rows with the pieces. A piece that is too wide is cut again.
fn fill(latex: &str, part: Range<usize>, breaks: &[(usize, i32)], room: f64) -> Vec<Range<usize>> {
    let inside = breaks.iter().filter(|(place, _)| part.start < *place && *place < part.end);
    let Some(cheapest) = inside.clone().map(|(_, cost)| *cost).min() else { return vec![part] };
    // A row that begins inside brackets is indented further.
    let room = if cheapest > 3 { room - INDENT } else { room };
    let ends = inside.filter(|(_, cost)| *cost == cheapest).map(|(place, _)| *place).chain([part.end]);
    let (mut rows, mut start, mut used) = (Vec::<Range<usize>>::new(), part.start, room);
    for end in ends {
        let needed = width(&latex[start..end]);
        match rows.last_mut() {
            Some(row) if used + needed <= room => (row.end, used) = (end, used + needed),
            _ => {
                if needed <= room {
                    rows.push(start..end);
                } else {
                    rows.extend(fill(latex, start..end, breaks, room));
                }
                used = needed;
            }
        }
        start = end;
    }
    rows
}

/// The rows of one equation, whose right side has so much room.
fn equation(left: &str, right: &str, room: f64) -> Vec<String> {
    if width(right) <= room {
        return vec![format!("{left}&{right}")];
    }
    // A fraction shares its row with a sign, and with what it multiplies.
    let right = breakable(right, room - 70.0);
    let parts = fill(&right, 0..right.len(), &breaks(&right), room - INDENT);
    let row = |(k, part): (usize, Range<usize>)| {
        let (before, text) = (&right[..part.start], right[part].trim_end());
        let indent = if before.matches('(').count() > before.matches(')').count() { "\\qquad" } else { "\\quad" };
        let is_factor = text.starts_with('(') && [")", "\\,"].iter().any(|end| before.trim_end().ends_with(end));
        match k {
            0 => format!("{left}&{text}"),
            _ if is_factor => format!("&{indent} \\times {text}"),
            _ => format!("&{indent} {}", text.trim_start_matches("\\quad").trim_start()),
        }
    };
    parts.into_iter().enumerate().map(row).collect()
}

/// A formula as it is if it fits, and otherwise in more rows. In `aligned`, each equation has a line of the text.
pub(super) fn fitted(latex: &str) -> String {
    let rows: Vec<&str> = match latex.strip_prefix(BEGIN).and_then(|inner| inner.strip_suffix(END)) {
        Some(inner) => inner.trim().lines().map(|row| row.trim_end_matches(" \\\\")).collect(),
        None if width(latex) <= LINE => return latex.to_owned(),
        None => vec![latex],
    };
    let sides = rows.into_iter().map(|row| match row.split_once('&') {
        Some((left, right)) if width(left) <= WIDEST_LEFT => (left, right.to_owned()),
        _ => ("", row.replacen('&', "", 1)),
    });
    let sides: Vec<(&str, String)> = sides.collect();
    let room = LINE - sides.iter().map(|(left, _)| width(left)).fold(0.0, f64::max);
    let rows: Vec<String> = sides.iter().flat_map(|(left, right)| equation(left, right, room)).collect();
    aligned(&rows)
}

/// Equations one below the other, aligned at the `&` in each.
pub(crate) fn aligned(rows: &[String]) -> String {
    format!("{BEGIN}\n{}\n{END}", rows.join(" \\\\\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_equation_is_broken_between_its_terms_and_loses_nothing() {
        let short = aligned(&["a &= b - c".into(), "d &= \\left(e\\right)".into()]);
        assert_eq!(fitted(&short), short);
        let long = format!("F &= {}", ["\\frac{1}{2} (S_{i+1} - S_{i})"; 20].join(" + "));
        let broken = fitted(&aligned(std::slice::from_ref(&long)));
        let rows: Vec<&str> = broken.lines().filter(|row| row.contains('&')).collect();
        assert!(rows.len() > 3 && rows.iter().all(|row| width(row.trim_end_matches('\\')) <= LINE + 10.0), "{broken}");
        assert!(rows[1..].iter().all(|row| row.starts_with("&\\quad + \\frac")), "{broken}");
        assert_eq!(rows.concat().replace("\\\\&\\quad ", ""), long);
    }
}
