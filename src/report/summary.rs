//! A scheme's findings in brief: the one value behind the opening lines, the conclusion, the index and a comparison.
//!
//! A reply's qualifiers are private, and each way to show it includes them. So no summary can drop one.

use super::document::{Document, Inline, Line, text};
use super::phrase::{joined, math, values};
use super::qualifiers::{self, equation};
use crate::algebra::Fraction;
use crate::exact::Conservation;
use crate::scheme::Scheme;
use crate::verify::qualifiers::SmallCell;
use crate::verify::variant::ParameterValues;

/// A change of mass below this may be due to the rounding of a run value.
const ROUNDING: f64 = 1e-15;

/// The questions, in the order of [`Summary::replies`].
pub(super) const QUESTIONS: [&str; 6] = ["Order", "Stable", "Time step", "Small cells", "Conservative", "Monotone"];

/// The answer to one question.
#[derive(Clone)]
pub(super) struct Reply {
    /// As in `yes, proved`.
    headline: Line,
    /// How much further it holds, and its evidence, with their own first space or mark. A table leaves them out.
    rest: Line,
    /// Clauses without which the headline would be taken for more than it says.
    qualifiers: Vec<Line>,
    /// The answer as a clause of the conclusion, if it has a place there.
    clause: Option<Line>,
}

impl Reply {
    pub fn new(headline: impl Into<Line>) -> Self {
        Reply { headline: headline.into(), rest: Line::default(), qualifiers: Vec::new(), clause: None }
    }

    pub fn yes(basis: &str) -> Self {
        Reply::new(text![Inline::good("yes"), ", ", basis])
    }

    /// A `no` that is a fault of the scheme.
    pub fn failed(basis: &str) -> Self {
        Reply::new(text![Inline::bad("no"), ", ", basis])
    }

    pub fn undecided() -> Self {
        Reply::new(Inline::neutral("not decided"))
    }

    /// For a question on which exact and floating-point results contradict each other.
    pub fn in_doubt() -> Self {
        Reply::new(Inline::bad("in doubt")).and(": the measurements disagree with the exact results")
    }

    pub fn and(mut self, more: impl Into<Line>) -> Self {
        self.rest.push(more);
        self
    }

    pub fn qualified<L: Into<Line>>(mut self, qualifiers: impl IntoIterator<Item = L>) -> Self {
        self.qualifiers.extend(qualifiers.into_iter().map(Into::into));
        self
    }

    pub fn concludes(self, clause: impl Into<Line>) -> Self {
        Reply { clause: Some(clause.into()), ..self }
    }

    fn with_qualifiers(&self, start: Option<Line>) -> Line {
        joined(start.into_iter().chain(self.qualifiers.iter().cloned()), "; ")
    }

    pub fn whole(&self) -> Line {
        self.with_qualifiers(Some(text![self.headline.clone(), self.rest.clone()]))
    }

    /// For a table.
    pub fn brief(reply: &Option<Reply>) -> Line {
        reply.as_ref().map_or("–".into(), |own| own.with_qualifiers(Some(own.headline.clone())))
    }

    /// Whether the mass is kept. `scheme` has the parameters that the verdict is in.
    pub fn of_conservation(found: Option<&Conservation>, scheme: &Scheme) -> Self {
        let free = &scheme.parameters.run_values;
        // An irrational run value is rounded, so a change that vanishes there may come out tiny.
        let shows = |defect: &Fraction| {
            free.is_empty() || defect.at(free).and_then(|own| own.float()).is_some_and(|own| own.abs() > ROUNDING)
        };
        match found {
            Some(Conservation::Conserved) if scheme.is_bounded() => {
                Reply::yes("proved, with the fluxes through the ends")
            }
            Some(Conservation::Conserved) => Reply::yes("proved"),
            Some(Conservation::NotConserved { defect, .. }) if shows(defect) => Reply::failed("proved"),
            Some(Conservation::NotConserved { .. }) => Reply::new("not at all values of the parameters, proved"),
            Some(Conservation::Undecided(_)) | None => Reply::undecided(),
        }
    }
}

pub(super) struct Summary {
    /// Of the equation that is assumed.
    pub dimension: usize,
    pub values: ParameterValues,
    pub period: Option<i32>,
    pub order: Reply,
    pub stable: Reply,
    pub time_step: Option<Reply>,
    pub small_cell: Option<SmallCell>,
    pub conservative: Reply,
    pub monotone: Reply,
}

impl Summary {
    pub fn small_cell_reply(&self) -> Option<Reply> {
        let words = qualifiers::small_cell(self.small_cell.as_ref()?);
        Some(Reply::new(text!["as ", words.limit, ", ", words.finding]).and(words.meaning))
    }

    /// `None` where a question does not arise.
    pub fn replies(&self) -> [Option<Reply>; QUESTIONS.len()] {
        let [order, stable, conservative, monotone] =
            [&self.order, &self.stable, &self.conservative, &self.monotone].map(|reply| Some(reply.clone()));
        [order, stable, self.time_step.clone(), self.small_cell_reply(), conservative, monotone]
    }

    /// `λ = 0.8, period 41`, less the values in `known`.
    pub fn setting(&self, known: &ParameterValues) -> Line {
        let own: Vec<_> = self.values.iter().filter(|value| !known.contains(value)).cloned().collect();
        let comma = if own.is_empty() { "" } else { ", " };
        text![values(&own), self.period.map_or(String::new(), |period| format!("{comma}period {period}"))]
    }

    /// The opening lines.
    pub fn document(&self) -> Document {
        let item = |question: &str, answer: Line| text![Inline::strong(format!("{question}:")), " ", answer, "."];
        let answered = |(question, reply): (&str, Option<Reply>)| Some(item(question, reply?.whole()));
        let (mut document, setting) = (Document::default(), self.setting(&Vec::new()));
        if !setting.plain().is_empty() {
            document.paragraph(text!["At the run values ", setting, ":"]);
        }
        let assumed = item("Equation", text![math(equation(self.dimension)), " is assumed"]);
        document.list([assumed].into_iter().chain(QUESTIONS.into_iter().zip(self.replies()).filter_map(answered)));
        document
    }

    /// The sentences that an audit ends in.
    pub fn conclusion(&self) -> Line {
        let replies = [&self.order, &self.stable].into_iter().chain(&self.time_step);
        let clauses = replies.map(|reply| reply.with_qualifiers(reply.clause.clone())).filter(|own| !own.0.is_empty());
        let first = text![joined(clauses, "; "), "."];
        let assumed = text!["The equation is taken to be ", math(equation(self.dimension)), "."];
        let small_cell = self.small_cell.as_ref().map(qualifiers::small_cell_sentence);
        joined([first].into_iter().chain(small_cell).chain([assumed]), " ")
    }
}

/// The sentence that names the equations of a table's rows.
pub(super) fn equations<'a>(summaries: impl Iterator<Item = &'a Summary> + Clone) -> Line {
    let has = |dimension: &usize| summaries.clone().any(|summary| summary.dimension == *dimension);
    let each = [1, 2].into_iter().filter(has).map(|own| text![math(equation(own)), format!(" in {own}d")]);
    text!["The equation is taken to be ", joined(each, ", and "), "."]
}
