//! Verdicts on claims: what was found beside what was claimed.

mod document;
mod evidence;
mod json;

pub(crate) use document::document;
pub(crate) use evidence::details;
pub(crate) use json::json;

use crate::report::document::{Document, Inline, harmless};
use crate::verify::check::Checked;
use crate::verify::claims::{Decision, Evidence, Verdict};

/// With the indent, this fills 100 columns.
const DETAIL_WIDTH: usize = 87;

pub(super) fn verdict(verdict: Verdict) -> Inline {
    if verdict.holds() { Inline::good(verdict.to_string()) } else { Inline::bad(verdict.to_string()) }
}

/// `3 claims: 2 proved, 1 measured.`
pub(crate) fn tally<'a>(decisions: impl Iterator<Item = &'a Decision> + Clone) -> String {
    let count = |verdict| decisions.clone().filter(|decision| decision.verdict == verdict).count();
    let counts = Verdict::ALL
        .into_iter()
        .filter(|&verdict| count(verdict) > 0)
        .map(|verdict| format!("{} {verdict}", count(verdict)));
    match decisions.clone().count() {
        0 => "No claim was decided.".into(),
        total => {
            format!("{total} claim{}: {}.", if total == 1 { "" } else { "s" }, counts.collect::<Vec<_>>().join(", "))
        }
    }
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < DETAIL_WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// A claim's verdict, its label and statement, and its details, in plain text with a hanging indent.
pub(crate) fn plain(decision: &Decision, file: &str) -> String {
    let indent = " ".repeat(13);
    let mut lines = vec![decision.statement.clone()];
    lines.splice(..0, decision.label.iter().map(|label| format!("{label}:")));
    // Formulas stay whole, so that claimed and found line up.
    let is_equation = matches!(decision.evidence, Evidence::Expansion { wrong: Some(_), .. } | Evidence::Gamma { .. });
    let details = details(decision).into_iter().map(|line| line.plain());
    lines.extend(details.flat_map(|line| if is_equation { vec![line] } else { wrapped(&line) }));
    lines.extend((!decision.verdict.holds()).then(|| format!("at {file}:{}", decision.line)));
    let lines: Vec<String> = lines.iter().map(|line| harmless(line)).collect();
    format!("  {:<9}  {}\n", decision.verdict, lines.join(&format!("\n{indent}")))
}

/// The claims that are `shown`, by file, and the tally of all.
pub(crate) fn terminal(checked: &[Checked], shown: fn(&Decision) -> bool) -> String {
    let mut screen = String::new();
    for Checked { entry, decisions, .. } in checked.iter().filter(|checked| checked.decisions.iter().any(shown)) {
        let title = entry.file.as_ref().ok().and_then(|file| file.program.title.as_ref());
        let heading = title.map_or_else(|| entry.name.clone(), |title| format!("{}: {title}", entry.name));
        screen += &format!("\u{1B}[1m{}\u{1B}[0m\n", harmless(&heading));
        for decision in decisions.iter().filter(|decision| shown(decision)) {
            let word = decision.verdict.to_string();
            let coloured = Document::default().paragraph(verdict(decision.verdict)).terminal();
            screen += &plain(decision, &entry.name).replacen(&word, coloured.trim_end(), 1);
        }
        screen += "\n";
    }
    let decisions = checked.iter().flat_map(|checked| &checked.decisions);
    if decisions.clone().next().is_some() {
        screen += &(tally(decisions) + "\n");
    }
    screen
}
