//! The page of one scheme file: the findings, the scheme, the evidence with its pictures, and the claims.

use super::labels::credit;
use super::names::Used;
use super::page::address;
use super::source::SourcePage;
use super::{Page, claims, figures, tables};
use crate::report::document::{Document, Inline, prose, text};
use crate::report::ramp;
use crate::report::run::error_table;
use crate::report::{audit, definitions, number_region};
use crate::verify::claims::Evidence;
use crate::verify::survey::Survey;

fn analysis(document: &mut Document, survey: &Survey) {
    let found = &survey.audit;
    document.heading(2, "One-step error").append(audit::preamble(found)).append(audit::errors(found));
    document.heading(2, "Order").append(audit::correction(found));
    figures::correction(document, survey);
    document.append(audit::orders(found));
    figures::convergence(document, survey);
    figures::along_mesh(document, survey);
    if let Ok(measurement) = &found.measurement {
        let start = "Unless the file sets another profile, the runs start from one period of a sine wave. ";
        document.paragraph(text![
            if found.solution.is_none() { start } else { "" },
            prose(
                "In the tables below, $n$ is $1/h$, and each order compares a mesh with the one before it. \
             An order in brackets comes from meshes that are too coarse to show the final one.",
            )
        ]);
        for (refinement, when) in [(&measurement.step, "after one step"), (&measurement.lap, "at the final time")] {
            document.heading(3, format!("Our errors {when}")).table(error_table(refinement).table());
        }
    }
    document.append(audit::modification(found));
    if found.exact.system.is_some() {
        document.append(audit::families(found));
        figures::waves(document, survey);
    }
    document.heading(2, audit::stability_heading(found));
    document.list(audit::stability(found)).append(audit::limits_by_angle(found, true));
    if let Some(line) = audit::frozen_pictures(found) {
        document.paragraph(line);
    }
    figures::spectrum(document, survey);
    figures::stability_map(document, survey);
    number_region::add_figure(document, found, &survey.number_columns);
    if found.exact.system.is_none() {
        figures::waves(document, survey);
    }
    document.append(audit::energy(found)).append(audit::methods(found));
    figures::method_regions(document, survey);
    document.paragraph(text![Inline::strong("Conclusion:"), " ", audit::conclusion(found)]);
}

/// The source, the file's notes, and the findings.
fn opening(document: &mut Document, page: &Page, sources: &[SourcePage]) {
    let program = &page.file.program;
    for citation in &program.citations {
        document.paragraph(format!("Source: {citation}"));
    }
    if let Some(source) = sources.iter().find(|source| Some(source.citation) == page.source) {
        let link = Inline::link("Another page", address(&page.stem, &source.stem));
        document.paragraph(text![link, " follows the source in its own order, and sets its figures beside ours."]);
    }
    for note in &program.notes {
        document.paragraph(note);
    }
    if let Some(summary) = &page.summary {
        document.heading(2, "Our findings").append(summary.document());
        if !page.decisions.is_empty() {
            let link = Inline::link("The file's claims", "#claims");
            document.paragraph(text![link, ": ", claims::counts(page.decisions.iter()), "."]);
        }
    }
    if let Some(obstacle) = page.no_audit {
        document.paragraph(format!("There is no audit: {obstacle}."));
    }
}

/// The claims, the names in them, and their figures beside the computed ones.
fn add_claims(document: &mut Document, page: &Page) {
    let program = &page.file.program;
    document.append(claims::document(page.decisions));
    document.heading(3, "Names in the claims").table(Used::by(program, &program.claims).table());
    for decision in page.decisions {
        if let Evidence::Table(entries) = &decision.evidence {
            let heading = decision.label.clone().unwrap_or_else(|| format!("The table on line {}", decision.line));
            let whose = credit(decision);
            document.heading(3, heading).paragraph(text![whose.sentence(), " ", tables::tolerances(entries)]);
            document.table(tables::errors(entries, whose));
        }
    }
}

pub(super) fn document(page: &Page, sources: &[SourcePage]) -> Document {
    let mut document = Document::new(page.title());
    opening(&mut document, page, sources);
    if page.file.defines_scheme() {
        document.heading(2, "Scheme").append(definitions::introduction(&page.file.program));
    }
    if let Some(survey) = page.survey {
        figures::mesh(&mut document, survey);
        analysis(&mut document, survey);
    }
    if let Some(found) = page.on_ramp {
        ramp::audit::pictures(&mut document, found);
        document.append(ramp::audit::sections(found));
    }
    let orders = tables::ramp_orders(&page.decisions.iter().collect::<Vec<_>>());
    if !orders.blocks.is_empty() {
        document.heading(2, "Orders, claimed and found").append(orders);
    }
    let on_ramp = page.decisions.iter().filter_map(|decision| match &decision.evidence {
        Evidence::Ramp(finding) => Some(&**finding),
        _ => None,
    });
    document.append(ramp::sections(&on_ramp.collect::<Vec<_>>(), page.on_ramp.is_none()));
    if !page.decisions.is_empty() {
        add_claims(&mut document, page);
    }
    document
}
