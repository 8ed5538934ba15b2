//! What `audit --theorem` has found: the theorem, what its proof rests on, and why it says no more.

mod statement;

use super::audit::scope_json;
use super::claims::details;
use super::document::{Document, Inline, Line, PageBlock, prose, text};
use super::json::{Json, json};
use super::phrase::{at, decimal, interval, joined, listed, opening, related, sentence, short_decimal};
use super::{audit, correction, far, qualifiers, stability};
use crate::algebra::{Fraction, Rational};
use crate::exact::ErrorBound;
use crate::verify::audit::SchemeAudit;
use crate::verify::claims::{Evidence, Shown, Verdict};
use crate::verify::frozen::NO_THEOREM;
use crate::verify::proof::EnergySource;
use crate::verify::theorem::{ClaimTrial, Strength, Theorem, TheoremSearch, TrialOutcome};

fn kind(strength: Strength) -> &'static str {
    match strength {
        Strength::Stable => "stability",
        Strength::Converges => "convergence",
        Strength::Uniform => "uniform convergence",
    }
}

/// `convergence for α in (0, 1] and λ = 0.8`.
fn subject(trial: &ClaimTrial) -> Line {
    let number = |value: &Rational| short_decimal(value).unwrap_or_else(|| value.to_string());
    // A proof may leave out an end of the range that was claimed.
    let proved = match trial.proof().map(|decision| &decision.evidence) {
        Some(Evidence::Proof(_, scope)) => &scope.ranges[..],
        _ => &[],
    };
    let range = |(name, [low, high]): (&&str, &[Rational; 2])| match proved.iter().find(|range| range.name == *name) {
        _ if low == high => related(name, &format!("= {}", number(low))),
        Some(range) => related(name, &format!("in {}", interval(range))),
        None if low.is_zero() => related(name, &format!("in (0, {}]", number(high))),
        None => related(name, &format!("in [{}, {}]", number(low), number(high))),
    };
    let what = if trial.strength == Strength::Uniform { "convergence with one constant" } else { kind(trial.strength) };
    text![what, if trial.ends.is_empty() { "" } else { " for " }, listed(trial.ends.iter().map(range))]
}

/// Why a claim was not proved.
fn obstacle(trial: &ClaimTrial) -> Line {
    let decision = match &trial.outcome {
        TrialOutcome::Decided(decision) => decision,
        TrialOutcome::OverBudget => {
            let hint = Inline::hint(format!(" `check` spends more on `claim {}`.", trial.claim));
            return text![sentence(text![subject(trial), " was not proved within its share of the work"]), hint];
        }
        TrialOutcome::Refused(error) => {
            return sentence(text![subject(trial), format!(" cannot be claimed: {}", error.cause())]);
        }
    };
    let mut reason = details(decision).into_iter().next().unwrap_or_default();
    if let Some(Inline::Text(words)) = reason.0.first_mut()
        && let Some(rest) = words.strip_prefix("This is not decided")
    {
        *words = rest.to_owned();
        return opening(text![subject(trial), " was not proved", reason]);
    }
    let verdict = if decision.verdict == Verdict::Refuted { " is refuted" } else { " was not proved" };
    text![sentence(text![subject(trial), verdict]), " ", reason]
}

/// What the search did not try.
fn not_tried(found: &TheoremSearch, audit: &SchemeAudit) -> Vec<Line> {
    if audit.frozen.is_some() {
        return vec![sentence(NO_THEOREM)];
    }
    let mut lines = Vec::new();
    let reached = found.theorem.iter().flat_map(|theorem| &theorem.scope.ranges).find(|range| range.name == "lambda");
    match found.widest.get("lambda") {
        Some([_, top]) => {
            let interior = audit.far_set.as_ref().ok();
            lines.extend(interior.map(|set| {
                far::stable_set(set, &audit.far_values, audit.fixed.stepping, audit.fixed.equation.step_names())
            }));
            let has_limit =
                interior.is_some_and(|found| found.set.intervals().iter().all(|range| range.upper.is_some()));
            if !has_limit && reached.is_some_and(|range| range.high.value == *top) {
                lines.push(prose(format!(
                    "No {} above ${}$ was tried.",
                    audit.fixed.equation.step_names().number,
                    decimal(top)
                )));
            }
        }
        None if audit.fixed.is_semi_discrete() || found.theorem.is_none() => {}
        None if audit.fixed.dimension == 2 => {
            lines.push("In 2d, a proof is for single values of the parameters.".into())
        }
        None => lines.push(prose("A setting fixes $λ$, so no range of it was tried.")),
    }
    if found.is_cut_short {
        lines.push("The search had spent its budget of work before it had tried all that it would.".into());
    }
    lines
}

fn limits(found: &TheoremSearch, audit: &SchemeAudit) -> Vec<Line> {
    let mut lines = not_tried(found, audit);
    match &found.obstacles[..] {
        [first, others @ ..] if found.theorem.is_none() => {
            lines.insert(0, obstacle(first));
            if !others.is_empty() {
                lines.push("Stability was not proved at the other values that were tried either.".into());
            }
        }
        all => lines.extend(all.iter().map(obstacle)),
    }
    lines
}

/// What the proof rests on, and what a reader must be told beside the theorem.
fn remarks(theorem: &Theorem, audit: &SchemeAudit) -> Vec<Line> {
    let assumed = theorem.decision.qualifiers.as_ref().map(|found| qualifiers::assumed(&found.equation));
    let mut lines = details(&theorem.decision);
    lines.retain(|line| Some(line) != assumed.as_ref());
    if theorem.setup.scheme.is_bounded() {
        lines.push("The bound on the 2-norm is for zero boundary data. It is not Kreiss's stronger condition.".into());
    }
    lines.extend(with_period(theorem, audit));
    lines
}

/// What the audit has found to be worse on a mesh that repeats, at values that the theorem covers.
fn with_period(theorem: &Theorem, audit: &SchemeAudit) -> Vec<Line> {
    let is_covered = |given: &(String, Fraction)| {
        let mut ranges = theorem.scope.ranges.iter().filter(|range| range.name == given.0);
        theorem.scope.values.contains(given)
            || ranges.any(|range| given.1.constant().is_some_and(|value| range.contains(&value)))
    };
    let others: Vec<_> = audit.values.iter().filter(|(name, _)| name != "lambda").cloned().collect();
    let (worse, mut findings) = (audit.worse_with_period(), Vec::new());
    if let Some(range) = worse.range.filter(|_| others.iter().all(is_covered)) {
        findings.push((
            text!["the scheme is ", stability::narrower_range(range, audit.fixed.equation.step_names()), " (measured)"],
            &others,
        ));
    }
    if audit.values.iter().all(is_covered) {
        if worse.grows && findings.is_empty() {
            findings.push(("the scheme is unstable (measured)".into(), &audit.values));
        }
        if let Some(order) = worse.order.filter(|_| theorem.strength > Strength::Stable) {
            findings.push((format!("the order is {}", correction::order(order)).into(), &audit.values));
        }
    }
    let remark = |(finding, values): (Line, &Vec<_>)| {
        let finding = at(values, sentence(text![audit::with_period(audit), " ", finding]));
        text!["The theorem does not cover a mesh that repeats. ", finding]
    };
    findings.into_iter().map(remark).collect()
}

fn claim_line(claim: &str) -> Inline {
    Inline::code(format!("claim {claim}"))
}

/// The sections on the theorem, without a title.
pub(crate) fn document(found: &TheoremSearch, audit: &SchemeAudit) -> Document {
    let (mut document, limits) = (Document::default(), limits(found, audit));
    let Some(theorem) = &found.theorem else {
        document.paragraph(Inline::bad("No theorem was proved.")).list(limits);
        return document;
    };
    document.push(PageBlock::Theorem(statement::statement(theorem, &audit.title)));
    document.paragraph("With this line in the scheme's file, stencilproof proves the theorem again:");
    document.push(PageBlock::Code(format!("claim {}", theorem.claim)));
    document.heading(2, "The proof, and remarks").list(remarks(theorem, audit));
    if !found.others.is_empty() {
        let other = |trial: &ClaimTrial| sentence(text![subject(trial), ", by ", claim_line(&trial.claim)]);
        document.heading(2, "Also proved").list(found.others.iter().map(other));
    }
    if !limits.is_empty() {
        document.heading(2, "Why the theorem says no more").list(limits);
    }
    document
}

fn trial_json(trial: &ClaimTrial) -> Json {
    let verdict = match &trial.outcome {
        TrialOutcome::Decided(decision) => decision.verdict,
        TrialOutcome::OverBudget | TrialOutcome::Refused(_) => Verdict::Undecided,
    };
    json!({
        "claim": format!("claim {}", trial.claim),
        "kind": kind(trial.strength),
        "verdict": verdict.to_string(),
        "reason": trial.proof().is_none().then(|| obstacle(trial).without_hints().plain()),
    })
}

fn theorem_json(theorem: &Theorem, audit: &SchemeAudit) -> Json {
    let statement = statement::statement(theorem, &audit.title);
    let plain = statement.blocks.iter().flat_map(|block| match block {
        PageBlock::Paragraph(line) => vec![line.clone()],
        PageBlock::List(items) => items.clone(),
        PageBlock::Math { plain, .. } => vec![plain.into()],
        _ => Vec::new(),
    });
    let bound = if let Shown::Converges { bound, .. } = &theorem.shown { Some(*bound) } else { None };
    json!({
        "kind": kind(theorem.strength),
        "claim": format!("claim {}", theorem.claim),
        "order": bound.map(|_| theorem.order),
        "with_logarithm": bound == Some(ErrorBound::WithLogarithm),
        "in_two_norm_only": bound == Some(ErrorBound::InTwoNorm),
        "one_constant": theorem.strength == Strength::Uniform,
        "own_energy_served": theorem.shown.stable().filter(|_| audit.has_energy).map(|found| found.energy_source() == EnergySource::Given),
        "where": scope_json(&theorem.scope),
        "statement": joined(plain, " ").plain().trim_end(),
        "latex": Document { blocks: vec![PageBlock::Theorem(statement.clone())] }.latex(),
        "remarks": remarks(theorem, audit).iter().map(Line::plain).collect::<Vec<_>>(),
    })
}

/// The fields that an audit's JSON gains.
pub(crate) fn json(found: &TheoremSearch, audit: &SchemeAudit) -> [(&'static str, Json); 2] {
    let search = json!({
        "also_proved": found.others.iter().map(trial_json).collect::<Vec<_>>(),
        "not_proved": found.obstacles.iter().map(trial_json).collect::<Vec<_>>(),
        "not_tried": not_tried(found, audit).iter().map(Line::plain).collect::<Vec<_>>(),
        "cut_short": found.is_cut_short,
    });
    [("theorem", found.theorem.as_ref().map(|theorem| theorem_json(theorem, audit)).into()), ("theorem_search", search)]
}
