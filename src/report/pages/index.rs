//! The first page of a report, with a row for each scheme.

use super::Page;
use super::claims::statement;
use crate::report::claims::{tally, verdict};
use crate::report::document::{Document, Inline, Line, Table, cells, text};
use crate::report::phrase::{joined, values};
use crate::report::summary::{QUESTIONS, Reply, Summary, equations};
use crate::support::Arrange;
use crate::verify::check::Checked;
use crate::verify::claims::{Decision, Verdict};
use crate::verify::variant::ParameterValues;

/// `29 proved, 1 refuted`.
pub(super) fn counts(decisions: &[Decision]) -> Line {
    let of = |wanted| {
        let count = decisions.iter().filter(|decision| decision.verdict == wanted).count();
        (count > 0).then(|| text![format!("{count} "), verdict(wanted)])
    };
    joined(Verdict::ALL.into_iter().filter_map(of), ", ")
}

/// The value that the most pages give to each built-in parameter.
fn usual_values(pages: &[Page]) -> ParameterValues {
    let all = || pages.iter().filter_map(|page| page.summary.as_ref()).flat_map(|summary| &summary.values);
    let usual = |name| {
        let values = all().rev().filter(|own| own.0 == name);
        values.max_by_key(|own| all().filter(|other| other == own).count()).cloned()
    };
    ["lambda", "mu", "alpha"].into_iter().filter_map(usual).collect()
}

/// Which of the questions have a column.
type Asked = [bool; QUESTIONS.len()];

fn audited(page: &Page, summary: &Summary, usual: &ParameterValues, asked: Asked) -> Vec<Line> {
    let setting = summary.setting(usual);
    let name = if setting.plain().is_empty() { page.link().into() } else { text![page.link(), ", at ", setting] };
    let replies = summary.replies().into_iter().zip(asked).filter(|(_, is_asked)| *is_asked);
    let briefs = replies.map(|(reply, _)| Reply::brief(&reply));
    [name].into_iter().chain(briefs).chain([counts(page.decisions)]).collect()
}

fn folder(page: &Page) -> String {
    page.stem.rsplit_once('/').map_or("Schemes", |(folder, _)| folder).to_owned()
}

fn add_folder(document: &mut Document, pages: &[&Page], usual: &ParameterValues) {
    let replies: Vec<_> = pages.iter().filter_map(|page| Some(page.summary.as_ref()?.replies())).collect();
    let asked: Asked = std::array::from_fn(|k| replies.iter().any(|own| own[k].is_some()));
    let questions = QUESTIONS.into_iter().zip(asked).filter_map(|(question, is_asked)| is_asked.then_some(question));
    let header = ["Scheme"].into_iter().chain(questions).chain(["Claims"]);
    let (mut schemes, mut others) = (Table::new(header), Table::new(["File without an audit", "Claims"]));
    for page in pages {
        match &page.summary {
            Some(summary) => schemes.row(audited(page, summary, usual, asked)),
            None => others.row(cells![page.link(), counts(page.decisions)]),
        }
    }
    for (table, has_audit) in [(schemes, true), (others, false)] {
        if pages.iter().any(|page| page.summary.is_some() == has_audit) {
            document.table(table);
        }
    }
}

pub(super) fn document(pages: &[Page], checked: &[Checked], extras: Vec<Line>, unaudited: Vec<Line>) -> Document {
    let mut document = Document::new("Verification report");
    document.paragraph(text![
        Inline::strong(tally(pages.iter().flat_map(|page| page.decisions))),
        " A claim is proved by exact arithmetic, or measured in floating point. Written by ",
        Inline::code("stencilproof report"),
        "."
    ]);
    if !extras.is_empty() {
        document.list(extras);
    }
    let usual = usual_values(pages);
    if !usual.is_empty() {
        let summaries = pages.iter().filter_map(|page| page.summary.as_ref());
        let rest = ", where these apply and it gives no others. Its page says how much further they hold, \
            and has the evidence.";
        document.paragraph(text!["The findings in a row are for ", values(&usual), rest, " ", equations(summaries)]);
    }
    let mistakes = checked.iter().flat_map(|one| {
        one.errors
            .iter()
            .map(|error| text![Inline::code(one.entry.relative.display().to_string()), ": ", error.cause()])
    });
    let failed = pages.iter().flat_map(|page| {
        let own = page.decisions.iter().filter(|decision| !decision.verdict.holds());
        own.map(|decision| text![page.link(), ", ", verdict(decision.verdict), ": ", statement(decision)])
    });
    let lists = [
        ("Files with mistakes", mistakes.collect()),
        ("Claims that do not hold", failed.collect()),
        ("Files with no claim and no audit", unaudited),
    ];
    for (heading, items) in lists.into_iter().filter(|(_, items)| !items.is_empty()) {
        document.heading(2, heading).list(items);
    }
    let mut by_folder: Vec<&Page> = pages.iter().collect();
    by_folder.arrange_by_key(|page| folder(page));
    for own in by_folder.chunk_by(|a, b| folder(a) == folder(b)) {
        add_folder(document.heading(2, folder(own[0])), own, &usual);
    }
    document
}
