//! The page that says where a source is confirmed, sharpened or contradicted, by the marks of the claims' labels.

use super::Page;
use super::claims::Findings;
use super::labels::{ClaimLabel, LabelMark};
use super::source::SourcePage;
use crate::report::claims::verdict;
use crate::report::document::{Document, Inline, Table, cells, text};
use crate::report::phrase::joined;
use crate::verify::claims::{Decision, Verdict};

const SECTIONS: [(LabelMark, &str); 3] = [
    (LabelMark::Contradicted, "These statements or assumptions of the source do not hold. The figures here are ours."),
    (LabelMark::NotReproduced, "Our figures do not meet these figures of the source."),
    (LabelMark::Sharpened, "These results are ours, and go further than the source does."),
];

fn marked<'a>(page: &Page<'a>, mark: LabelMark) -> impl Iterator<Item = &'a Decision> + use<'a> {
    page.decisions.iter().filter(move |decision| ClaimLabel::of(decision).mark == Some(mark))
}

fn is_marked(page: &&Page) -> bool {
    SECTIONS.iter().any(|(mark, _)| marked(page, *mark).next().is_some())
}

fn section(document: &mut Document, pages: &[&Page], (mark, meaning): (LabelMark, &str)) {
    let concerned: Vec<&&Page> = pages.iter().filter(|page| marked(page, mark).next().is_some()).collect();
    if concerned.is_empty() {
        return;
    }
    document.heading(3, mark.word()).paragraph(meaning);
    let mut findings = Findings::new(concerned.iter().flat_map(|page| marked(page, mark)));
    let mut table = Table::new(["Scheme", "Finding", "Verdict", "What we found"]);
    for page in concerned {
        // A contradiction is shown with its file's own account of it.
        if let Some(note) = page.file.program.notes.first().filter(|_| mark == LabelMark::Contradicted) {
            document.paragraph(note);
        }
        for decision in marked(page, mark) {
            table.row(cells![
                page.link(),
                ClaimLabel::of(decision).text,
                verdict(decision.verdict),
                findings.of(decision)
            ]);
        }
    }
    document.table(table).notes(findings.notes);
}

/// The labelled claims that repeat the source, by scheme and verdict. Those on the source's own page are left to it.
fn confirmed(document: &mut Document, pages: &[&Page], source: Option<&SourcePage>) {
    let mut rows = Vec::new();
    for page in pages {
        for wanted in Verdict::ALL {
            let labels = page
                .decisions
                .iter()
                .filter(|decision| decision.verdict == wanted && decision.label.is_some())
                .map(ClaimLabel::of);
            let labels = labels.filter(|label| matches!(label.mark, None | Some(LabelMark::Published)));
            let labels = joined(
                labels.filter(|label| source.is_none() || label.place.is_none()).map(|label| label.text.into()),
                "; ",
            );
            if !labels.0.is_empty() {
                rows.push(cells![page.link(), verdict(wanted), labels]);
            }
        }
    }
    if source.is_some() || !rows.is_empty() {
        document.heading(3, "Confirmed");
    }
    if let Some(source) = source {
        let link = Inline::link("The page that follows the source", format!("{}.md", source.stem));
        document.paragraph(text![link, " has each of its statements that was checked, with the verdict."]);
    }
    if !rows.is_empty() {
        let mut table = Table::new(["Scheme", "Verdict", "Claims"]);
        rows.into_iter().for_each(|row| table.row(row));
        document.table(table);
    }
}

/// `None` if no claim is marked.
pub(super) fn document(pages: &[Page], sources: &[SourcePage]) -> Option<Document> {
    let mut citations: Vec<Option<&str>> = Vec::new();
    for page in pages.iter().filter(is_marked) {
        if !citations.contains(&page.source) {
            citations.push(page.source);
        }
    }
    let mut document = Document::new("Confirmed, sharpened, contradicted");
    for &citation in &citations {
        let citing: Vec<&Page> = pages.iter().filter(|page| page.source == citation).collect();
        document.heading(2, citation.unwrap_or("Files without a source"));
        SECTIONS.into_iter().for_each(|kind| section(&mut document, &citing, kind));
        confirmed(&mut document, &citing, sources.iter().find(|source| Some(source.citation) == citation));
    }
    (!citations.is_empty()).then_some(document)
}
