//! The page that says where a source is confirmed, sharpened or contradicted.
//!
//! A claim's label says which: it starts with one of the [`KINDS`], or else it confirms the source.
//! One that starts with `Derived:` is not about the source.

use super::Page;
use crate::report::claims::{details, verdict};
use crate::report::document::{Document, Table, cells};
use crate::report::phrase::joined;
use crate::support::Arrange;
use crate::verify::claims::{Decision, Verdict};

const KINDS: [(&str, &str); 3] = [
    ("Contradicted", "Statements or assumptions of the source that do not hold."),
    ("Not reproduced", "Figures of the source that ours do not meet."),
    ("Sharpened", "Results that go further than the source does."),
];

/// The kind of a labelled claim, and the rest of its label.
fn kind(decision: &Decision) -> Option<(Option<&'static str>, &str)> {
    let label = decision.label.as_deref().filter(|label| !label.starts_with("Derived:"))?;
    let marked =
        KINDS.iter().find_map(|&(kind, _)| Some((Some(kind), label.strip_prefix(kind)?.strip_prefix(':')?.trim())));
    Some(marked.unwrap_or((None, label)))
}

fn is_marked(page: &&Page) -> bool {
    page.decisions.iter().filter_map(kind).any(|(kind, _)| kind.is_some())
}

fn section(document: &mut Document, pages: &[&Page], (wanted, meaning): (&str, &str)) {
    let mut table = Table::new(["scheme", "finding", "verdict", "found"]);
    let mut concerned: Vec<&Page> = Vec::new();
    for page in pages {
        for (decision, (_, label)) in page
            .decisions
            .iter()
            .filter_map(|decision| Some((decision, kind(decision).filter(|(kind, _)| *kind == Some(wanted))?)))
        {
            table.row(cells![page.link(), label, verdict(decision.verdict), joined(details(decision), " ")]);
            concerned.push(page);
        }
    }
    concerned.dedup_by_key(|page| &page.stem);
    if !concerned.is_empty() {
        document.heading(3, wanted).paragraph(meaning);
        // A contradiction is shown with its file's own account of it.
        for note in concerned.iter().filter(|_| wanted == KINDS[0].0).filter_map(|page| page.file.program.notes.first())
        {
            document.paragraph(note);
        }
        document.table(table);
    }
}

/// The other labelled claims of each scheme, by verdict.
fn confirmed(document: &mut Document, pages: &[&Page]) {
    let mut table = Table::new(["scheme", "verdict", "claims"]);
    for page in pages {
        let plain = page
            .decisions
            .iter()
            .filter_map(|decision| Some((decision.verdict, kind(decision).filter(|(kind, _)| kind.is_none())?.1)));
        for wanted in Verdict::ALL {
            let labels =
                joined(plain.clone().filter(|(found, _)| *found == wanted).map(|(_, label)| label.into()), "; ");
            if !labels.0.is_empty() {
                table.row(cells![page.link(), verdict(wanted), labels]);
            }
        }
    }
    document.heading(3, "Confirmed").table(table);
}

/// `None` if no claim is marked.
pub(super) fn document(pages: &[Page]) -> Option<Document> {
    let mut sources: Vec<Option<&String>> = Vec::new();
    for source in pages.iter().filter(is_marked).map(|page| page.file.program.citations.first()) {
        if !sources.contains(&source) {
            sources.push(source);
        }
    }
    // The source with the most files leads.
    let files = |source| pages.iter().filter(|page| page.file.program.citations.first() == source).count();
    sources.arrange_by_key(|&source| std::cmp::Reverse(files(source)));
    let mut document = Document::new("Confirmed, sharpened, contradicted");
    for source in &sources {
        let own: Vec<&Page> = pages.iter().filter(|page| page.file.program.citations.first() == *source).collect();
        document.heading(2, source.map_or("Files without a source", String::as_str));
        KINDS.into_iter().for_each(|kind| section(&mut document, &own, kind));
        confirmed(&mut document, &own);
    }
    (!sources.is_empty()).then_some(document)
}
