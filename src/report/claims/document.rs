//! The verdicts of `check` as a page, for Markdown and LaTeX.

use super::{details, tally, verdict};
use crate::report::definitions;
use crate::report::document::{Document, Inline, Line, text};
use crate::report::phrase::joined;
use crate::verify::check::Checked;
use crate::verify::claims::Decision;
use crate::verify::file::File;

/// The claim as mathematics if it is an equation, and otherwise as it was typed.
fn statement(decision: &Decision, file: &File) -> Line {
    let program = &file.program;
    let claim = program.claims.iter().find(|claim| program.sources.quote(claim.span) == decision.statement);
    let equation = claim.and_then(|claim| definitions::equation(program, claim));
    equation.unwrap_or_else(|| Inline::code(&decision.statement).into())
}

fn item(decision: &Decision, file: &File) -> Line {
    let label = decision.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
    let claim = text![label, statement(decision, file), " (", verdict(decision.verdict), ")."];
    joined([claim].into_iter().chain(details(decision)), " ")
}

/// A section for each file that has claims: its scheme, and a list of the verdicts.
pub(crate) fn document(checked: &[Checked]) -> Document {
    let mut document = Document::default();
    for Checked { entry, decisions, .. } in checked.iter().filter(|checked| !checked.decisions.is_empty()) {
        let Ok(file) = &entry.file else { continue };
        document.heading(1, file.title());
        if file.defines_scheme() {
            document.append(definitions::introduction(&file.program));
        }
        document.heading(2, "Claims").append(definitions::of_claims(&file.program)).paragraph(tally(decisions.iter()));
        document.list(decisions.iter().map(|decision| item(decision, file)));
    }
    document
}
