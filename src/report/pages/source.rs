//! The page to hold beside a source: its equations, tables and theorems in its own order, each with our result.

use super::labels::{ClaimLabel, Credit, LabelMark, SourcePlace, credit};
use super::names::{self, Used};
use super::outline::Outline;
use super::{Page, claims, tables};
use crate::report::claims::{tally, verdict};
use crate::report::definitions;
use crate::report::document::{Document, Inline, Line, Notes, Table, cells, text};
use crate::report::number::fixed;
use crate::report::phrase::{capitalised, joined};
use crate::support::Arrange;
use crate::verify::claims::{Decision, Evidence};

/// A claim whose label names a place.
struct Cited<'a> {
    page: &'a Page<'a>,
    decision: &'a Decision,
    label: ClaimLabel<'a>,
}

impl Cited<'_> {
    /// A claim without a mark repeats the source.
    fn mark(&self) -> LabelMark {
        self.label.mark.unwrap_or(LabelMark::Published)
    }

    fn is_in_a_table(&self) -> bool {
        matches!(self.decision.evidence, Evidence::Table(_)) || tables::ramp_order(self.decision).is_some()
    }
}

/// A place in the source, with the claims on it.
struct Entry<'a> {
    place: SourcePlace,
    subject: &'a str,
    paragraphs: &'a [&'a str],
    claims: Vec<Cited<'a>>,
}

impl Entry<'_> {
    fn heading(&self) -> String {
        if self.subject.is_empty() { self.place.to_string() } else { format!("{}: {}", self.place, self.subject) }
    }

    /// GitHub's address of the heading.
    fn anchor(&self) -> String {
        let heading = self.heading().to_lowercase().replace(' ', "-");
        format!("#{}", heading.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', ""))
    }

    /// How the source fares here, in a few words. Only claims that hold can confirm or contradict it.
    fn outcome(&self) -> Line {
        let marked = |mark| self.claims.iter().filter(move |claim| claim.mark() == mark);
        let holds = |mark| marked(mark).any(|claim| claim.decision.verdict.holds());
        let mut words = Vec::new();
        let gaps = marked(LabelMark::Published).flat_map(|claim| match &claim.decision.evidence {
            Evidence::Table(entries) => entries.iter().map(|entry| entry.gap().abs()).collect(),
            _ => Vec::new(),
        });
        let gap = gaps.reduce(f64::max).map(|gap| format!("largest gap {}%", fixed(100.0 * gap, 1)));
        if marked(LabelMark::Published).any(|claim| !claim.decision.verdict.holds()) {
            words.push(Inline::bad("not confirmed"));
        } else if holds(LabelMark::Published) && gap.is_none() {
            let is_partly = holds(LabelMark::Contradicted) || holds(LabelMark::NotReproduced);
            words.push(if is_partly { "confirmed in part" } else { "confirmed" }.into());
        }
        words.extend(gap.map(Inline::from));
        words.extend(holds(LabelMark::Contradicted).then(|| Inline::bad("contradicted")));
        let missed = marked(LabelMark::NotReproduced).filter(|claim| claim.decision.verdict.holds()).count();
        words.extend((missed > 0).then(|| Inline::bad(format!("{missed} not reproduced"))));
        words.extend(holds(LabelMark::Sharpened).then(|| "sharpened".into()));
        words.extend(holds(LabelMark::Derived).then(|| "our own results added".into()));
        joined(words.into_iter().map(Line::from), "; ")
    }
}

/// A source that has a page.
pub(super) struct SourcePage<'a> {
    pub citation: &'a str,
    /// The page's path, without `.md`.
    pub stem: String,
    pub outline: Option<&'a Outline<'a>>,
}

impl<'a> SourcePage<'a> {
    pub fn title(&self) -> &str {
        self.outline.and_then(|outline| outline.title).unwrap_or(self.citation)
    }

    /// The outline's places, and after them those that only a label names, by kind and number.
    fn entries(&self, pages: &'a [Page<'a>]) -> Vec<Entry<'a>> {
        let parts = self.outline.into_iter().flat_map(|outline| &outline.parts);
        let mut entries: Vec<Entry> = parts
            .map(|part| Entry {
                place: part.place.clone(),
                subject: part.subject,
                paragraphs: &part.paragraphs,
                claims: Vec::new(),
            })
            .collect();
        let outlined = entries.len();
        for page in pages.iter().filter(|page| page.source == Some(self.citation)) {
            for decision in page.decisions {
                let label = ClaimLabel::of(decision);
                let Some(place) = label.place.clone() else { continue };
                let find = |wanted: &SourcePlace| entries.iter().position(|entry| entry.place == *wanted);
                let index = find(&place).or_else(|| find(&place.whole())).unwrap_or(entries.len());
                if index == entries.len() {
                    entries.push(Entry { place: place.whole(), subject: "", paragraphs: &[], claims: Vec::new() });
                }
                entries[index].claims.push(Cited { page, decision, label });
            }
        }
        entries[outlined..].arrange_by_key(|entry| entry.place.key());
        entries
    }

    /// The words of a claim's label, with the letter of an equation that is listed under its number.
    fn words(&self, entry: &Entry, cited: &Cited) -> String {
        let is_exact = cited.label.place.as_ref() == Some(&entry.place);
        let words = if is_exact { cited.label.words } else { cited.label.text };
        // A Greek letter keeps its case.
        if words.starts_with(|c: char| c.is_ascii()) { capitalised(words) } else { words.to_owned() }
    }

    fn item(&self, entry: &Entry, cited: &Cited, found: Line) -> Line {
        let Cited { page, decision, .. } = cited;
        let (program, claim) = (&page.file.program, page.claim(decision));
        // As mathematics, a helper named `gamma0` would look like `gamma[0]`.
        let clashes =
            |name: &str| ["gamma", "L"].contains(&name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'));
        let is_clear = Used::by(program, claim).helpers().iter().all(|(name, _)| !clashes(name));
        let formula = claim.filter(|_| is_clear).and_then(|claim| definitions::equation(program, claim));
        let words = self.words(entry, cited);
        text![
            if words.is_empty() { words } else { words + ": " },
            formula.unwrap_or_else(|| claims::typed(decision).into()),
            ". ",
            Inline::strong(format!("Our result: {}{}.", holds(decision), decision.verdict)),
            " ",
            found
        ]
    }

    /// The claims of one file on one place.
    fn add_claims(&self, document: &mut Document, entry: &Entry, on_page: &[Cited], findings: &mut claims::Findings) {
        let page = on_page[0].page;
        let mut lead = text!["Checked in ", page.link_from(&self.stem), ". "];
        for mark in LabelMark::ALL {
            let listed = on_page.iter().filter(|cited| cited.mark() == mark && !cited.is_in_a_table());
            let items: Vec<Line> = listed.map(|cited| self.item(entry, cited, findings.of(cited.decision))).collect();
            if !items.is_empty() {
                document.paragraph(text![std::mem::take(&mut lead), introduction(mark)]).list(items);
            }
        }
        let mut credited = None;
        for cited in on_page {
            if let Evidence::Table(entries) = &cited.decision.evidence {
                let whose: Credit = credit(cited.decision);
                if credited.replace(whose) != Some(whose) {
                    document.paragraph(text![std::mem::take(&mut lead), whose.sentence()]);
                }
                let words = self.words(entry, cited);
                let caption = if words.is_empty() { entry.place.to_string() } else { words };
                let outcome = text![
                    ". Our result: ",
                    holds(cited.decision),
                    verdict(cited.decision.verdict),
                    ". ",
                    tables::tolerances(entries)
                ];
                document.paragraph(text![Inline::strong(caption), outcome]).table(tables::errors(entries, whose));
            }
        }
        let orders = tables::ramp_orders(&on_page.iter().map(|cited| cited.decision).collect::<Vec<_>>());
        if !orders.blocks.is_empty() {
            document.paragraph(lead).append(orders);
        }
        let used = Used::by(&page.file.program, on_page.iter().filter_map(|cited| page.claim(cited.decision)));
        let helpers = used.helpers();
        if !helpers.is_empty() {
            document.paragraph(text!["Here ", joined(helpers.into_iter().map(|(_, line)| line), "; "), "."]);
        }
        let parameters = used.parameters().into_iter().map(|(name, meaning)| text![Inline::code(name), ": ", meaning]);
        document.paragraph(joined(parameters, " "));
    }

    pub fn document(&self, pages: &'a [Page<'a>]) -> Document {
        let entries = self.entries(pages);
        let cited = || entries.iter().flat_map(|entry| &entry.claims);
        let note = |note: &str| self.outline.map_or(note.into(), |outline| outline.linked(note, pages, &self.stem));
        let mut document = Document::new(self.title());
        document.paragraph(format!("Source: {}", self.citation));
        for paragraph in self.outline.iter().flat_map(|outline| &outline.introduction) {
            document.paragraph(note(paragraph));
        }
        document.paragraph(text![
            "This page gives our result for each part of the source, under the source's own number. It rests on ",
            tally(cited().map(|claim| claim.decision)),
            " ",
            claims::WHAT_A_CLAIM_IS,
            " ",
            Inline::link("The names in the claims", "#names"),
            " are explained at the end."
        ]);
        document.heading(2, "At a glance").table(overview(&entries));
        let mut findings =
            claims::Findings::new(cited().filter(|claim| !claim.is_in_a_table()).map(|claim| claim.decision));
        let has_sections = entries.iter().any(|entry| entry.place.level() < 4);
        let outlined = self.outline.map_or(0, |outline| outline.parts.len());
        for (index, entry) in entries.iter().enumerate() {
            if index == outlined && index > 0 {
                document.heading(2, "Places that the outline does not list");
            }
            document.heading(if has_sections { entry.place.level() } else { 2 }, entry.heading());
            for paragraph in entry.paragraphs {
                document.paragraph(note(paragraph));
            }
            for on_page in entry.claims.chunk_by(|a, b| a.page.stem == b.page.stem) {
                self.add_claims(&mut document, entry, on_page, &mut findings);
            }
        }
        let notes: Notes = findings.notes;
        if !notes.is_empty() {
            document.heading(2, "Notes").notes(notes);
        }
        let listed = cited().filter(|claim| !claim.is_in_a_table());
        let built_in: Vec<&str> = listed
            .flat_map(|claim| Used::by(&claim.page.file.program, claim.page.claim(claim.decision)).built_in())
            .collect();
        document.heading(2, "Names").table(names::table(names::meanings(&built_in)));
        document
    }
}

/// "Measured" alone names a method, and not an outcome.
fn holds(decision: &Decision) -> &'static str {
    if decision.verdict.holds() { "it holds, " } else { "" }
}

/// What stands before a list of claims, so that ours are never taken for the source's.
fn introduction(mark: LabelMark) -> Inline {
    match mark {
        LabelMark::Published => {
            "The source's statements, each with the claim by which we test it (any values in it are our choice):".into()
        }
        LabelMark::Contradicted => Inline::strong("Our own results, which contradict the source:"),
        LabelMark::NotReproduced => Inline::strong("What we could not reproduce:"),
        LabelMark::Sharpened => "Our own results, which go further than the source:".into(),
        LabelMark::Derived => "Our own formulas and figures, which are not the source's:".into(),
    }
}

fn overview(entries: &[Entry]) -> Table {
    let mut table = Table::new(["In the source", "Our result", "Claims"]);
    for entry in entries.iter().filter(|entry| !entry.claims.is_empty()) {
        let counts = claims::counts(entry.claims.iter().map(|claim| claim.decision));
        table.row(cells![Inline::link(entry.heading(), entry.anchor()), entry.outcome(), counts]);
    }
    table
}
