//! The first page of a report, with a row for each scheme.

use super::Page;
use super::claims::{WHAT_A_CLAIM_IS, counts, statement};
use super::outline::Outline;
use super::page::FileRole;
use super::source::SourcePage;
use crate::report::claims::{tally, verdict};
use crate::report::document::{Document, Inline, Line, Notes, Table, cells, text};
use crate::report::phrase::values;
use crate::report::summary::{Reply, Summary, equations, questions, symbols};
use crate::verify::check::Checked;
use crate::verify::variant::ParameterValues;

/// Which of the [`questions`] have a column: order, stability, the time step and conservation. More would not fit.
const COLUMNS: [usize; 4] = [0, 1, 2, 4];

/// The value that the most pages give to each built-in parameter.
fn usual_values(pages: &[Page]) -> ParameterValues {
    let all = || pages.iter().filter_map(|page| page.summary.as_ref()).flat_map(|summary| &summary.values);
    let usual = |name| {
        let values = all().rev().filter(|value| value.0 == name);
        values.max_by_key(|value| all().filter(|other| other == value).count()).cloned()
    };
    ["lambda", "mu", "alpha"].into_iter().filter_map(usual).collect()
}

fn row(page: &Page, summary: &Summary, usual: &ParameterValues, notes: &mut Notes) -> Vec<Line> {
    let setting = summary.setting(usual);
    let name = if setting.plain().is_empty() { page.link().into() } else { text![page.link(), ", at ", setting] };
    // What happens as the cut cell shrinks qualifies the order.
    let mut replies = summary.replies();
    replies[0] = Some(summary.order.clone().qualified(summary.small_cell_reply().map(|reply| reply.whole())));
    let answers = COLUMNS.map(|column| Reply::marked(&replies[column], notes));
    [name].into_iter().chain(answers).chain([counts(page.decisions.iter())]).collect()
}

fn add_schemes(document: &mut Document, head: &str, pages: &[&Page], usual: &ParameterValues) {
    let questions = questions(pages.iter().filter_map(|page| page.summary.as_ref()));
    let header = [head].into_iter().chain(COLUMNS.map(|column| questions[column].as_str())).chain(["Claims"]);
    let (mut table, mut notes) = (Table::new(header), Notes::default());
    for (page, summary) in pages.iter().filter_map(|page| Some((page, page.summary.as_ref()?))) {
        table.row(row(page, summary, usual, &mut notes));
    }
    document.table(table).notes(notes);
}

fn add_tables(document: &mut Document, pages: &[Page], usual: &ParameterValues) {
    let is_scheme = |page: &Page| page.summary.is_some() && page.role != FileRole::Diagnostic;
    for (role, head) in [(FileRole::Method, "Scheme"), (FileRole::Counterexample, "Counterexample")] {
        let in_role: Vec<&Page> = pages.iter().filter(|page| is_scheme(page) && page.role == role).collect();
        if !in_role.is_empty() {
            add_schemes(document, head, &in_role, usual);
        }
    }
    if !pages.iter().all(is_scheme) {
        let mut table = Table::new(["Tests and diagnostic files", "Claims"]);
        for page in pages.iter().filter(|page| !is_scheme(page)) {
            table.row(cells![page.link(), counts(page.decisions.iter())]);
        }
        document.table(table);
    }
}

fn add_problems(document: &mut Document, pages: &[Page], checked: &[Checked], unaudited: Vec<Line>) {
    let mistakes = checked.iter().flat_map(|one| {
        one.errors
            .iter()
            .map(|error| text![Inline::code(one.entry.relative.display().to_string()), ": ", error.cause()])
    });
    let failed = pages.iter().flat_map(|page| {
        let failed = page.decisions.iter().filter(|decision| !decision.verdict.holds());
        failed.map(|decision| text![page.link(), ", ", verdict(decision.verdict), ": ", statement(decision)])
    });
    let lists = [
        ("Files with mistakes", mistakes.collect()),
        ("Claims that do not hold", failed.collect()),
        ("Files with no claim and no audit", unaudited),
    ];
    for (heading, items) in lists.into_iter().filter(|(_, items)| !items.is_empty()) {
        document.heading(2, heading).list(items);
    }
}

/// All that the first page shows. The pages are in the report's order.
pub(super) struct Contents<'a> {
    pub pages: &'a [Page<'a>],
    pub outlines: &'a [Outline<'a>],
    pub sources: &'a [SourcePage<'a>],
    /// Links to the pages that span several files.
    pub extras: Vec<Line>,
    pub unaudited: Vec<Line>,
}

pub(super) fn document(contents: Contents, checked: &[Checked]) -> Document {
    let Contents { pages, outlines, sources, extras, unaudited } = contents;
    let mut document = Document::new("Verification report");
    document.paragraph(text![
        Inline::strong(tally(pages.iter().flat_map(|page| page.decisions))),
        " ",
        WHAT_A_CLAIM_IS,
        " This report was written by ",
        Inline::code("stencilproof report"),
        "."
    ]);
    let beside = sources.iter().map(|source| {
        let link = Inline::link(source.title(), format!("{}.md", source.stem));
        text![link, ": its equations, tables and theorems, each with our result"]
    });
    document.list(beside.chain(extras));
    let usual = usual_values(pages);
    if !usual.is_empty() {
        let summaries = pages.iter().filter_map(|page| page.summary.as_ref());
        let rest = ", unless the row gives other values. Only the limit on the time step speaks of other time steps. \
            A scheme's page says how much further the findings hold, defines its own parameters, and has the evidence.";
        let start = "The findings in the tables below are all ours. They are for ";
        let has_diffusion_number = summaries.clone().any(|summary| summary.equation.step_power() == 2);
        let is_implied = summaries.clone().any(|summary| summary.equation.is_implied());
        document.paragraph(text![
            start,
            values(&usual),
            rest,
            " ",
            equations(summaries),
            " ",
            symbols(&usual, is_implied, has_diffusion_number)
        ]);
    }
    add_problems(&mut document, pages, checked, unaudited);
    for in_folder in pages.chunk_by(|a, b| a.folder() == b.folder()) {
        let outline = outlines.iter().find(|outline| outline.folder == in_folder[0].folder());
        let name = in_folder[0].stem.rsplit_once('/').map_or("Schemes", |(folder, _)| folder);
        document.heading(2, outline.and_then(|outline| outline.title).unwrap_or(name));
        if let Some(outline) = outline {
            for note in &outline.introduction {
                document.paragraph(outline.linked(note, pages, ""));
            }
        }
        add_tables(&mut document, in_folder, &usual);
    }
    document
}
