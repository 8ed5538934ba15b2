//! Writes a claim as a file would, and has it decided as `check` does, out of one budget.

use crate::algebra::{Budget, DEFAULT_WORK, Rational};
use crate::exact::{ErrorBound, StableSet};
use crate::language::syntax::{Claim, Setting};
use crate::support::SortedMap;
use crate::verify::claims::{Decision, Evidence, Shown, Verdict, decide_without_qualifiers};
use crate::verify::error::Error;
use crate::verify::file::File;
use crate::verify::ramp::RampRuns;

/// The work for all trials together, which is under a minute.
const WORK: u64 = 40 * DEFAULT_WORK;

/// What a claim says of a box, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Strength {
    Stable,
    Converges,
    /// It converges with one error constant.
    Uniform,
}

/// The ends of each parameter's range, which are equal for a single value.
pub(crate) type Ends = SortedMap<&'static str, [Rational; 2]>;

/// What became of a claim.
#[derive(Clone, Debug)]
pub(crate) enum TrialOutcome {
    Decided(Box<Decision>),
    /// It was given up when its share of the budget was spent.
    OverBudget,
    /// The file does not admit the box.
    Refused(Error),
}

#[derive(Clone, Debug)]
pub(crate) struct ClaimTrial {
    pub strength: Strength,
    pub ends: Ends,
    /// What follows the word `claim`.
    pub claim: String,
    pub outcome: TrialOutcome,
    /// What it took of the budget.
    pub work: u64,
}

impl ClaimTrial {
    /// The decision, if it is "proved".
    pub fn proof(&self) -> Option<&Decision> {
        match &self.outcome {
            TrialOutcome::Decided(decision) if decision.verdict == Verdict::Proved => Some(decision),
            _ => None,
        }
    }

    fn is_weakened(&self) -> bool {
        let Some(Decision { evidence: Evidence::Proof(shown, _), .. }) = self.proof() else { return false };
        matches!(**shown, Shown::Converges { bound: ErrorBound::WithLogarithm | ErrorBound::InTwoNorm, .. })
    }

    /// Whether the other claim follows from this one.
    pub fn implies(&self, other: &ClaimTrial) -> bool {
        let covers = |([low, high], [other_low, other_high]): (&[Rational; 2], &[Rational; 2])| {
            low <= other_low && other_high <= high
        };
        let is_as_sharp = other.strength == Strength::Stable || other.is_weakened() || !self.is_weakened();
        self.strength >= other.strength && is_as_sharp && self.ends.values().zip(other.ends.values()).all(covers)
    }
}

/// `0.25`, `1e-6` or `1/3`.
fn number(value: &Rational) -> String {
    let power = (4..=12).find(|&places| (value * Rational::from(10).pow(places)).is_one());
    match (power, StableSet::decimal(value)) {
        (Some(places), _) => format!("1e-{places}"),
        (None, Some(decimal)) => decimal,
        (None, None) => value.to_string(),
    }
}

pub(super) fn has_range(ends: &Ends) -> bool {
    ends.values().any(|[low, high]| low < high)
}

/// The settings that stand in no file, as they were typed, by name. A claim that is pasted into the file must repeat them.
pub(super) fn outside_settings(file: &File) -> SortedMap<&str, String> {
    let last: SortedMap<&str, &Setting> =
        file.program.settings_from_outside().map(|setting| (setting.name.text.as_str(), setting)).collect();
    let typed = |Setting { name, value, last }: &Setting| {
        file.program.sources.quote(name.span.to(last.as_ref().unwrap_or(value).span))
    };
    last.into_iter().map(|(name, setting)| (name, typed(setting))).collect()
}

pub(super) fn claim_text(file: &File, strength: Strength, order: u32, ends: &Ends) -> String {
    let mut text = match strength {
        Strength::Stable => "proved stable".to_owned(),
        Strength::Converges => format!("converges at order {order}"),
        Strength::Uniform => format!("converges at order {order} uniformly"),
    };
    let (mut ranges, mut values) = (Vec::new(), Vec::new());
    for (name, [low, high]) in ends {
        if low == high {
            values.push(format!("{name} = {}", number(low)));
        } else {
            ranges.push(format!("{name} in {}..{}", number(low), number(high)));
        }
    }
    values.extend(outside_settings(file).into_values());
    for (word, items) in [("for", ranges), ("with", values)] {
        if !items.is_empty() {
            text += &format!(" {word} {}", items.join(", "));
        }
    }
    text
}

/// A copy of the file that knows the claim's text. It shares no results with the file, which a spent budget could spoil.
pub(super) fn with_claim(file: &File, text: &str) -> Result<(File, Claim), Error> {
    let mut program = file.program.clone();
    let claim = program.read_claim(text)?;
    program.claims = vec![claim.clone()];
    Ok((file.with_program(program), claim))
}

/// Decides claims about one file, until its budget is spent.
pub(super) struct Prover<'a> {
    file: &'a File,
    budget: Budget,
    /// It is told how much of the whole work is done.
    progress: &'a dyn Fn(u64, u64),
}

impl<'a> Prover<'a> {
    pub fn new(file: &'a File, progress: &'a dyn Fn(u64, u64)) -> Self {
        Prover { file, budget: Budget::new(WORK), progress }
    }

    pub fn left(&self) -> u64 {
        self.budget.left()
    }

    /// A claim takes at most `work`, and at most half of what is left.
    pub fn decide(&mut self, claim: &str, work: u64) -> TrialOutcome {
        let decided = || {
            let (file, claim) = with_claim(self.file, claim)?;
            decide_without_qualifiers(&file, &claim, &RampRuns::default())
        };
        let mut share = Budget::new(work.min(self.left() / 2));
        let outcome = self.budget.run(|| share.run(decided));
        (self.progress)(WORK - self.left(), WORK);
        match outcome.flatten() {
            Ok(Ok(decision)) => TrialOutcome::Decided(Box::new(decision)),
            Ok(Err(error)) => TrialOutcome::Refused(error),
            Err(_) => TrialOutcome::OverBudget,
        }
    }
}
