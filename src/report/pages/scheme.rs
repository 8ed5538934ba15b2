//! The page of one scheme file.

use super::{Page, claims, figures, index};
use crate::language::syntax::Norm;
use crate::report::document::{Document, Inline, Table, text};
use crate::report::number::{fixed, scientific};
use crate::report::phrase::{lap, norm_name};
use crate::report::ramp;
use crate::report::run::error_table;
use crate::report::{audit, definitions};
use crate::verify::claims::{Evidence, TableEntry};
use crate::verify::survey::Survey;

/// The published errors beside ours.
fn published(entries: &[TableEntry]) -> Table {
    let norms: Vec<Norm> =
        [Norm::L1, Norm::Maximum].into_iter().filter(|norm| entries.iter().any(|entry| entry.norm == *norm)).collect();
    let header = norms.iter().flat_map(|&norm| [format!("{}, claimed", norm_name(norm)), "ours".into(), "gap".into()]);
    let mut table = Table::new(["n".to_owned()].into_iter().chain(header)).right(0..);
    for level in entries.chunk_by(|a, b| a.n == b.n) {
        let cells = norms.iter().flat_map(|&norm| match level.iter().find(|entry| entry.norm == norm) {
            Some(entry) => [
                scientific(entry.published, 3),
                scientific(entry.found, 3),
                format!("{}%", fixed(100.0 * entry.gap(), 1)),
            ],
            None => Default::default(),
        });
        table.row([level[0].n.to_string()].into_iter().chain(cells));
    }
    table
}

fn analysis(document: &mut Document, survey: &Survey) {
    let found = &survey.audit;
    document.heading(2, "One-step error").append(audit::preamble(found)).append(audit::errors(found));
    document.heading(2, "Order").append(audit::correction(found)).append(audit::orders(found));
    if let Ok(measurement) = &found.measurement {
        for (refinement, name) in [(&measurement.step, "step"), (&measurement.lap, lap(found.fixed.is_bounded()))] {
            document.heading(3, format!("Errors after one {name}")).table(error_table(refinement).table());
        }
    }
    let lines = audit::stability(found);
    if !lines.is_empty() {
        document.heading(2, "Stability and shape").list(lines).append(audit::limits_by_angle(found, true));
    }
    document.append(audit::energy(found));
    figures::waves(document, survey);
    document.paragraph(text![Inline::strong("Conclusion:"), " ", audit::conclusion(found)]);
}

/// The findings, the file's notes, and the pictures.
fn opening(document: &mut Document, page: &Page) {
    if let Some(summary) = &page.summary {
        document.append(summary.document());
    }
    if !page.decisions.is_empty() && page.summary.is_some() {
        document.paragraph(text![
            Inline::link("The file's claims", "#claims"),
            ": ",
            index::counts(page.decisions),
            "."
        ]);
    }
    if let Some(obstacle) = page.no_audit {
        document.paragraph(format!("There is no audit: {obstacle}."));
    }
    for note in &page.file.program.notes {
        document.paragraph(note);
    }
    if let Some(survey) = page.survey {
        figures::mesh(document, survey);
        figures::convergence(document, survey);
        figures::along_mesh(document, survey);
        figures::correction(document, survey);
        figures::spectrum(document, survey);
        figures::stability_map(document, survey);
    }
    if let Some(found) = page.on_ramp {
        ramp::audit::pictures(document, found);
    }
}

pub(super) fn document(page: &Page) -> Document {
    let program = &page.file.program;
    let mut document = Document::new(page.title());
    for citation in &program.citations {
        document.paragraph(format!("Source: {citation}"));
    }
    opening(&mut document, page);
    if page.file.defines_scheme() {
        document.heading(2, "Scheme").append(definitions::document(program));
    }
    if let Some(survey) = page.survey {
        analysis(&mut document, survey);
    }
    if let Some(found) = page.on_ramp {
        document.append(ramp::audit::sections(found));
    }
    if !page.decisions.is_empty() {
        document.append(claims::document(page.decisions));
    }
    for decision in page.decisions {
        if let Evidence::Table(entries) = &decision.evidence {
            let heading = decision.label.clone().unwrap_or_else(|| format!("The table on line {}", decision.line));
            document.heading(3, heading).table(published(entries));
        }
    }
    let on_ramp = page.decisions.iter().filter_map(|decision| match &decision.evidence {
        Evidence::Ramp(finding) => Some((decision.label.as_deref(), &**finding)),
        _ => None,
    });
    document.append(ramp::sections(&on_ramp.collect::<Vec<_>>(), page.on_ramp.is_none()));
    document
}
