//! A page's table of claims. What several rows would repeat is said once, in a note.

use super::labels::{ClaimLabel, LabelMark};
use crate::report::claims::{details, tally, verdict};
use crate::report::document::{Document, Inline, Line, Notes, Table, cells, text};
use crate::report::phrase::joined;
use crate::verify::claims::{Decision, Verdict};

pub(super) const WHAT_A_CLAIM_IS: &str = "A claim is a statement that we wrote for the program to check. \
    It is proved if it holds in exact arithmetic, and measured if it holds in a floating-point experiment.";

/// A shorter passage is quicker to read again than to look up.
const SHORTEST_NOTE: usize = 50;
/// A sentence that starts so cannot stand without the one before it.
const PRONOUNS: [&str; 4] = ["It ", "Its ", "That ", "Each "];

/// A claim's statement. A long one, such as a table, is cut short.
pub(super) fn typed(decision: &Decision) -> Inline {
    Inline::code(match decision.statement.char_indices().nth(160) {
        Some((end, _)) => format!("{} …", &decision.statement[..end]),
        None => decision.statement.clone(),
    })
}

/// A claim's label and statement.
pub(super) fn statement(decision: &Decision) -> Line {
    text![decision.label.as_ref().map_or(String::new(), |label| format!("{label}: ")), typed(decision)]
}

/// The line, cut between its sentences.
fn passages(line: Line) -> Vec<Line> {
    // Neighbouring texts are joined first, since a full stop and its space may lie in different ones.
    let mut pieces: Vec<Inline> = Vec::new();
    for inline in line.0 {
        match (pieces.last_mut(), inline) {
            (Some(Inline::Text(last)), Inline::Text(more)) => *last += &more,
            (_, inline) => pieces.push(inline),
        }
    }
    let (mut done, mut open) = (Vec::new(), Line::default());
    for piece in pieces {
        let Inline::Text(words) = piece else {
            open.push(piece);
            continue;
        };
        for (index, part) in words.split(". ").enumerate() {
            if index > 0 && PRONOUNS.iter().any(|pronoun| part.starts_with(pronoun)) {
                open.push(". ");
            } else if index > 0 {
                done.push(text![std::mem::take(&mut open), "."]);
            }
            open.push(part);
        }
    }
    done.extend((!open.plain().is_empty()).then_some(open));
    done
}

/// What was found for some claims, with a note's number in the place of each long passage that recurs among them.
pub(super) struct Findings {
    texts: Vec<String>,
    pub notes: Notes,
}

impl Findings {
    pub fn new<'a>(decisions: impl Iterator<Item = &'a Decision>) -> Self {
        let all = decisions.flat_map(|decision| passages(joined(details(decision), " ")).into_iter().skip(1));
        Findings { texts: all.map(|passage| passage.plain()).collect(), notes: Notes::default() }
    }

    /// The first passage is the result itself, and always stays.
    pub fn of(&mut self, decision: &Decision) -> Line {
        let (mut kept, mut noted) = (Vec::new(), Vec::new());
        for passage in passages(joined(details(decision), " ")) {
            let plain = passage.plain();
            let recurs = self.texts.iter().filter(|other| **other == plain).count() > 1;
            if recurs && plain.chars().count() >= SHORTEST_NOTE && !kept.is_empty() {
                noted.push(passage);
            } else {
                kept.push(passage);
            }
        }
        kept.extend(self.notes.numbers(noted).map(|numbers| format!("See {numbers}.").into()));
        joined(kept, " ")
    }
}

/// What the marks mean that these claims' labels start with.
fn marks(decisions: &[Decision]) -> Line {
    let used = LabelMark::ALL
        .into_iter()
        .filter(|&mark| decisions.iter().any(|decision| ClaimLabel::of(decision).mark == Some(mark)));
    joined(used.map(|mark| format!("“{}” marks {}.", mark.word(), mark.meaning()).into()), " ")
}

pub(super) fn document(decisions: &[Decision]) -> Document {
    let mut findings = Findings::new(decisions.iter());
    let mut table = Table::new(["Verdict", "Claim", "What we found"]);
    for decision in decisions {
        table.row(cells![verdict(decision.verdict), statement(decision), findings.of(decision)]);
    }
    let mut document = Document::default();
    let names = Inline::link("The names that they use", "#names-in-the-claims");
    document.heading(2, "Claims").paragraph(text![
        tally(decisions.iter()),
        " ",
        names,
        " are defined below. ",
        marks(decisions)
    ]);
    document.table(table).notes(findings.notes);
    document
}

/// `29 proved, 1 refuted`.
pub(super) fn counts<'a>(decisions: impl Iterator<Item = &'a Decision> + Clone) -> Line {
    let of = |wanted| {
        let count = decisions.clone().filter(|decision| decision.verdict == wanted).count();
        (count > 0).then(|| text![format!("{count} "), verdict(wanted)])
    };
    joined(Verdict::ALL.into_iter().filter_map(of), ", ")
}
