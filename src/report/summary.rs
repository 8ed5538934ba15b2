//! The few lines that an audit and a page open with.

use super::document::{Document, Inline, Line, text};
use super::phrase::values;
use crate::algebra::Fraction;
use crate::exact::Conservation;
use crate::scheme::Scheme;
use crate::verify::variant::ParameterValues;

/// A change of mass below this may be due to the rounding of a run value.
const ROUNDING: f64 = 1e-15;

/// The questions, in the order of [`Summary::replies`].
pub(super) const QUESTIONS: [&str; 5] = ["Order", "Stable", "Time step", "Conservative", "Monotone"];

/// The answer to one question.
#[derive(Clone)]
pub(super) struct Reply {
    /// As in `yes, proved`. It is true by itself at the run values, since an index shows no more.
    pub headline: Line,
    /// What goes on from there, with its own first space or mark.
    pub rest: Line,
}

impl Reply {
    pub fn new(headline: impl Into<Line>) -> Self {
        Reply { headline: headline.into(), rest: Line::default() }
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

    /// Whether the mass is kept. `scheme` has the parameters that the verdict is in.
    pub fn of_conservation(found: Option<&Conservation>, scheme: &Scheme) -> Self {
        let free = &scheme.parameters.run_values;
        // An irrational run value is rounded, so a change that vanishes there may come out tiny.
        let shows = |defect: &Fraction| {
            free.is_empty() || defect.at(free).and_then(|own| own.float()).is_some_and(|own| own.abs() > ROUNDING)
        };
        match found {
            Some(Conservation::Conserved) => {
                Reply::yes("proved").and(if scheme.is_bounded() { ", with the fluxes through the ends" } else { "" })
            }
            Some(Conservation::NotConserved { defect, .. }) if shows(defect) => Reply::failed("proved"),
            Some(Conservation::NotConserved { .. }) => Reply::new("not at all values of the parameters, proved"),
            Some(Conservation::Undecided(_)) | None => Reply::undecided(),
        }
    }
}

pub(super) struct Summary {
    pub values: ParameterValues,
    pub period: Option<i32>,
    /// `None` where a question does not arise.
    pub replies: [Option<Reply>; QUESTIONS.len()],
}

impl Summary {
    /// `λ = 0.8, period 41`, less the values in `known`.
    pub fn setting(&self, known: &ParameterValues) -> Line {
        let own: Vec<_> = self.values.iter().filter(|value| !known.contains(value)).cloned().collect();
        let comma = if own.is_empty() { "" } else { ", " };
        text![values(&own), self.period.map_or(String::new(), |period| format!("{comma}period {period}"))]
    }

    pub fn document(&self) -> Document {
        let item = |(question, reply): (&str, &Option<Reply>)| {
            let Reply { headline, rest } = reply.clone()?;
            Some(text![Inline::strong(format!("{question}:")), " ", headline, rest, "."])
        };
        let (mut document, setting) = (Document::default(), self.setting(&Vec::new()));
        if !setting.plain().is_empty() {
            document.paragraph(text!["At the run values ", setting, ":"]);
        }
        document.list(QUESTIONS.into_iter().zip(&self.replies).filter_map(item));
        document
    }
}
