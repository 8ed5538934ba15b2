//! A scheme's findings in brief: the one value behind the opening lines, the conclusion, the index and a comparison.
//!
//! A reply's qualifiers are private, and each way to show it includes them. So no summary can drop one.

use super::document::{Document, Inline, Line, Notes, prose, text};
use super::equation::{FINE_MESHES, noun, problem};
use super::phrase::{capitalised, joined, located, math, sentence, values};
use super::properties::{leaks_at_values, shows_at_values};
use super::qualifiers::{self, assumed};
use crate::algebra::Formula;
use crate::exact::Conservation;
use crate::scheme::{Equation, Label, Regime, Scheme, StepNames, Stepping};
use crate::support::Arrange;
use crate::verify::qualifiers::SmallCell;
use crate::verify::variant::ParameterValues;

/// The questions, in the order of [`Summary::replies`]. The limit on the time step has the name that these schemes share.
pub(super) fn questions<'a>(summaries: impl IntoIterator<Item = &'a Summary>) -> [String; 6] {
    let are_all_cfl = summaries.into_iter().all(|summary| summary.equation.step_names() == StepNames::CFL);
    let limit = if are_all_cfl { StepNames::CFL.limit } else { StepNames::ANY_LIMIT };
    ["order", "stability", limit, "small cells", "conservation", "monotonicity"].map(capitalised)
}

/// The answer to one question.
#[derive(Clone)]
pub(super) struct Reply {
    /// For a table, as in `yes, proved`.
    headline: Line,
    /// How much further the headline holds, with its own first space.
    reach: Line,
    /// The answer and its evidence, in sentences.
    finding: Line,
    /// The answer as a sentence of the conclusion, if it has a place there.
    conclusion: Option<Line>,
    /// Clauses without which the answer would be taken for more than it says.
    qualifiers: Vec<Line>,
}

impl Reply {
    pub fn new(headline: impl Into<Line>, finding: impl Into<Line>) -> Self {
        let (headline, finding) = (headline.into(), finding.into());
        Reply { headline, reach: Line::default(), finding, conclusion: None, qualifiers: Vec::new() }
    }

    /// `The scheme is conservative (proved).` A `no` that `is_fault` stands out.
    pub fn yes_or_no(holds: bool, property: &str, basis: &str, is_fault: bool) -> Self {
        let styled = |words: &str| match (holds, is_fault) {
            (true, _) => Inline::good(words),
            (false, true) => Inline::bad(words),
            (false, false) => words.into(),
        };
        let (answer, not) = if holds { ("yes", "") } else { ("no", "not ") };
        let finding = text!["The scheme is ", styled(&format!("{not}{property}")), format!(" ({basis}).")];
        Reply::new(text![styled(answer), ", ", basis], finding)
    }

    /// `what` is as in `the order`.
    pub fn undecided(what: &str) -> Self {
        let undecided = || Inline::neutral("not decided");
        Reply::new(undecided(), sentence(text![what, " is ", undecided()]))
    }

    /// For a question on which exact and floating-point results contradict each other.
    pub fn in_doubt() -> Self {
        let doubt = || Inline::bad("in doubt");
        Reply::new(doubt(), text!["This is ", doubt(), ", since the measurements disagree with the exact results."])
    }

    /// On the CFL limit of a semi-discrete scheme.
    pub fn no_time_step(limit: &str) -> Self {
        let finding = format!("The scheme is semi-discrete, so it has no {limit} until a method in time is chosen.");
        Reply::new("none: it is semi-discrete", finding).concludes_so()
    }

    /// Adds sentences to the finding.
    pub fn and<L: Into<Line>>(mut self, sentences: impl IntoIterator<Item = L>) -> Self {
        sentences.into_iter().for_each(|more| self.finding.push(text![" ", more.into()]));
        self
    }

    pub fn reaching(self, reach: Line) -> Self {
        Reply { reach, ..self }
    }

    pub fn qualified<L: Into<Line>>(mut self, qualifiers: impl IntoIterator<Item = L>) -> Self {
        self.qualifiers.extend(qualifiers.into_iter().map(Into::into));
        self
    }

    pub fn concludes(self, sentence: impl Into<Line>) -> Self {
        Reply { conclusion: Some(sentence.into()), ..self }
    }

    /// The finding so far is the conclusion too.
    pub fn concludes_so(self) -> Self {
        Reply { conclusion: Some(self.finding.clone()), ..self }
    }

    fn as_cell(&self, start: Line) -> Line {
        joined([start].into_iter().chain(self.qualifiers.iter().cloned()), "; ")
    }

    fn as_sentences(&self, start: Option<Line>) -> impl Iterator<Item = Line> {
        start.into_iter().chain(self.qualifiers.iter().cloned().map(sentence))
    }

    /// For a table, with the other values at which it holds.
    pub fn whole(&self) -> Line {
        self.as_cell(text![self.headline.clone(), self.reach.clone()])
    }

    /// For a table.
    pub fn brief(reply: &Option<Reply>) -> Line {
        reply.as_ref().map_or("–".into(), |answer| answer.as_cell(answer.headline.clone()))
    }

    /// For a table with notes below it: a long cell keeps the headline, and points to a note for each qualifier.
    pub fn marked(reply: &Option<Reply>, notes: &mut Notes) -> Line {
        const LONGEST_CELL: usize = 50;
        let brief = Reply::brief(reply);
        match reply {
            Some(answer) if brief.plain().chars().count() > LONGEST_CELL => {
                let numbers = notes.numbers(answer.as_sentences(None));
                text![answer.headline.clone(), numbers.map_or(String::new(), |numbers| format!(" ({numbers})"))]
            }
            _ => brief,
        }
    }

    /// Whether the mass is kept. `scheme` has the parameters that the verdict is in.
    pub fn of_conservation(found: Option<&Conservation>, scheme: &Scheme) -> Self {
        let reply = |holds, basis| Reply::yes_or_no(holds, "conservative", basis, true);
        match found {
            Some(Conservation::Conserved) if scheme.is_bounded() && !scheme.is_closed() => {
                reply(true, "proved, with the boundary fluxes")
            }
            Some(Conservation::Conserved) => reply(true, "proved"),
            Some(Conservation::Balanced(_)) => {
                let ends = if scheme.is_bounded() && !scheme.is_closed() { " and the boundary fluxes" } else { "" };
                Reply::new(
                    text![Inline::good("yes"), ", up to the source, proved"],
                    text![
                        "The scheme is ",
                        Inline::good("conservative"),
                        format!(": only the source{ends} can change the mass (proved).")
                    ],
                )
            }
            Some(Conservation::NotConserved { defect, .. }) if shows_at_values(defect, scheme) => {
                reply(false, "proved")
            }
            Some(Conservation::Leaks(leak)) if leaks_at_values(leak, scheme) => reply(false, "proved"),
            Some(Conservation::NotConserved { .. } | Conservation::Leaks(_)) => Reply::new(
                "not at all values of the parameters, proved",
                "There are other values of the parameters at which the scheme is not conservative (proved).",
            ),
            Some(Conservation::Undecided(_)) | None => Reply::undecided("whether the scheme is conservative"),
        }
    }
}

pub(super) struct Summary {
    pub equation: Equation,
    /// What the file says of it, if it is not the implied one.
    pub statement: Option<Line>,
    /// What it means to freeze a value, if any is.
    pub frozen: Option<Line>,
    pub values: ParameterValues,
    pub stepping: Stepping,
    pub period: Option<i32>,
    /// The cell whose width is `alpha*h`.
    pub cut_cell: Option<Label>,
    pub order: Reply,
    pub stable: Reply,
    pub time_step: Option<Reply>,
    pub small_cell: Option<SmallCell>,
    pub conservative: Reply,
    pub monotone: Reply,
}

impl Summary {
    pub fn small_cell_reply(&self) -> Option<Reply> {
        let found = self.small_cell.as_ref()?;
        Some(Reply::new(qualifiers::small_cell_in_brief(found), qualifiers::small_cell_sentence(found)).concludes_so())
    }

    /// `None` where a question does not arise.
    pub fn replies(&self) -> [Option<Reply>; 6] {
        let [order, stable, conservative, monotone] =
            [&self.order, &self.stable, &self.conservative, &self.monotone].map(|reply| Some(reply.clone()));
        let monotone = monotone.filter(|_| self.equation.unknowns().len() == 1);
        [order, stable, self.time_step.clone(), self.small_cell_reply(), conservative, monotone]
    }

    /// `λ = 0.8, period 41`, less the values in `known`.
    pub fn setting(&self, known: &ParameterValues) -> Line {
        let differing: Vec<_> = self.values.iter().filter(|value| !known.contains(value)).cloned().collect();
        let comma = if differing.is_empty() { "" } else { ", " };
        text![values(&differing), self.period.map_or(String::new(), |period| format!("{comma}period {period}"))]
    }

    /// The opening lines.
    pub fn document(&self) -> Document {
        let item = |(question, reply): (String, Option<Reply>)| {
            let sentences = joined(reply.as_ref()?.as_sentences(Some(reply.as_ref()?.finding.clone())), " ");
            Some(text![Inline::strong(format!("{question}:")), " ", sentences])
        };
        let mut opening = self.statement.clone().unwrap_or_else(|| assumed(&self.equation));
        if self.stepping == Stepping::Continuous {
            opening.push(" Time is continuous, so orders are those in space.");
        }
        if !self.values.is_empty() {
            opening.push(text![" The findings are for ", values(&self.values), " unless they say otherwise."]);
        }
        if self.equation.is_implied() && self.values.iter().any(|(name, _)| name == "lambda") {
            opening.push(prose(match self.stepping {
                Stepping::Discrete => " Here $λ = u Δt/h$ is the CFL number.",
                Stepping::Continuous => " Here $λ = u Δt/h$, and a step is the exact solution over the time $Δt$.",
            }));
        }
        if let Some(cell) = self.cut_cell {
            opening.push(prose(format!(" Cell {cell} is a cut cell of width $αh$.")));
        }
        opening.push(self.period.map_or(String::new(), |period| format!(" The mesh repeats every {period} cells.")));
        opening.push(self.frozen.clone().unwrap_or_default());
        let mut document = Document::default();
        document.paragraph(opening).list(questions([self]).into_iter().zip(self.replies()).filter_map(item));
        document
    }

    /// The sentences that an audit ends in.
    pub fn conclusion(&self) -> Line {
        let small_cell = self.small_cell_reply();
        let replies = [&self.order, &self.stable].into_iter().chain(&self.time_step).chain(&small_cell);
        let sentences = replies.flat_map(|reply| reply.as_sentences(reply.conclusion.clone()));
        let sentences = sentences.chain((self.equation.regime() != Regime::Hyperbolic).then(|| prose(FINE_MESHES)));
        located(text![format!("For the {} ", noun(&self.equation)), problem(&self.equation)], joined(sentences, " "))
    }
}

/// What the built-in parameters among these stand for, with the implied equation or without.
pub(super) fn symbols(values: &ParameterValues, is_implied: bool, has_diffusion_number: bool) -> Line {
    let meaning = |(name, _): &(String, _)| match name.as_str() {
        "lambda" if !is_implied => Some("The time step is proportional to the CFL number $λ$."),
        "lambda" => Some("The CFL number is $λ = u Δt/h$."),
        "mu" if is_implied => Some("Along $y$ it is $μ = v Δt/h$."),
        "alpha" => Some("The cut cell has the width $α h$."),
        _ => None,
    };
    let diffusion =
        has_diffusion_number.then_some("Where $Δt$ is proportional to $h²$, $λ$ is the diffusion number instead.");
    joined(values.iter().filter_map(meaning).chain(diffusion).map(prose), " ")
}

/// The sentence that names the equations of a table's rows.
pub(super) fn equations<'a>(summaries: impl Iterator<Item = &'a Summary>) -> Line {
    let (mut implied, mut stated): (Vec<(usize, Formula)>, Vec<Line>) = Default::default();
    for equation in summaries.map(|summary| &summary.equation) {
        let named = (equation.dimension(), equation.formula());
        if equation.is_implied() && !implied.contains(&named) {
            implied.push(named);
        } else if !equation.is_implied() && !stated.contains(&problem(equation)) {
            stated.push(problem(equation));
        }
    }
    if implied.is_empty() {
        return match &stated[..] {
            [only] => text!["The schemes solve ", only.clone(), "."],
            _ => "Each scheme solves the equation that its file states, and these differ.".into(),
        };
    }
    implied.arrange_by_key(|(dimension, _)| *dimension);
    let each = implied.into_iter().map(|(dimension, formula)| text![math(formula), format!(" in {dimension}d")]);
    let others = if stated.is_empty() { "." } else { ", unless a file states its own." };
    text!["The equation is taken to be ", joined(each, ", and "), others]
}
