//! Decides one claim.

mod correction;
mod expansion;
mod far;
mod finding;
mod frozen;
mod frozen_evidence;
mod on_ramp;
mod places;
mod proofs;
mod recheck;
mod runs;
mod sides;
mod sites;
mod stability;
mod uniform;
mod verdict;
mod whole_proof;

pub(crate) use far::far_set;
pub(crate) use finding::{Evidence, GammaFound, Shown, TableEntry};
pub(crate) use frozen_evidence::{FrozenEvidence, FrozenFinding};
pub(crate) use recheck::Exception;
pub(crate) use sides::Sides;
pub(crate) use sites::ExpansionClaim;
pub use verdict::Verdict;
pub(crate) use whole_proof::{
    ClaimedConvergence, CorrectionFormulas, EnergyOnBox, NOT_FIRST_ORDER, ProvedBranch, WholeProof, whole_proof,
};

use super::cases::conserves_in_every_case;
use super::error::{Answer, Error, Obstacle};
use super::file::File;
use super::qualifiers::OrderQualifiers;
use super::ramp::RampRuns;
use super::variant::Variant;
use crate::algebra::{Formula, budgeted};
use crate::exact::{Conservation, MissingConditions, Monotonicity, conservation, monotone};
use crate::language::syntax::{After, Claim, Setting, Statement};
use crate::language::{Mistake, Span};
use crate::scheme::{Component, Scheme, StepNames, Stepping, Symbols};
use finding::Finding;
use std::sync::Arc;

/// A claim with its verdict.
#[derive(Clone, Debug)]
pub(crate) struct Decision {
    pub label: Option<String>,
    /// The claim as written, without its label.
    pub statement: String,
    pub span: Span,
    pub line: usize,
    pub verdict: Verdict,
    pub evidence: Evidence,
    /// It is about the far scheme, which no cell of this mesh has.
    pub has_no_far_cell: bool,
    pub stepping: Stepping,
    pub step_names: StepNames,
    /// The file gives an energy of its own.
    pub has_energy: bool,
    pub exception: Option<Exception>,
    /// A verdict in free parameters holds where these do, which keep the problem well posed.
    pub premises: Vec<Formula>,
    /// For a proved or refuted order at the final time.
    pub qualifiers: Option<OrderQualifiers>,
    /// For a claim that fails.
    pub missing_conditions: Vec<MissingConditions>,
}

/// The scheme under a claim's `with`, less the settings that the statement reads itself.
pub(crate) fn variant_of<'a>(file: &'a File, claim: &Claim) -> Variant<'a> {
    let is_own = |setting: &&Setting| match claim.statement {
        Statement::Expansion { .. } => {
            let (name, program) = (&setting.name.text, &file.program);
            program.derivative(name).is_some_and(|(_, orders)| orders != [0; 3]) && !program.declares(name)
        }
        Statement::MeasuredOrder { .. } => setting.name.text == "n",
        _ => false,
    };
    Variant::new(file, claim.settings.iter().filter(|setting| !is_own(setting)).cloned().collect())
}

fn conserves(variant: &Variant, claim: &Claim) -> Answer<Finding> {
    let finding = |found: Conservation, scheme, state| {
        Ok(Finding { holds: found.holds(), evidence: Evidence::Conservation(found, scheme, state) })
    };
    let state_in = |scheme: &Scheme| Ok::<_, Obstacle>(variant.claimed_state(claim, scheme)?.unwrap_or(Component::S));
    if variant.is_on_ramp() {
        let (found, scheme) = match variant.conservation_on_ramp(Symbols::All) {
            // Mass that is lost at the run values is not kept at all values.
            Err(Obstacle::OverBudget) => match variant.conservation_on_ramp(Symbols::None)? {
                lost @ (Conservation::NotConserved { .. }, _) => lost,
                _ => return Err(Obstacle::OverBudget),
            },
            found => found?,
        };
        if state_in(&scheme.plane)? != Component::S {
            return Err(Obstacle::other("on the ramp, conservation is decided for the first state only"));
        }
        return finding(found, Arc::new(scheme.plane), Component::S);
    }
    match variant.exact() {
        Ok(scheme) => {
            let state = state_in(&scheme)?;
            finding(budgeted(|| conservation(&scheme, state))??, scheme, state)
        }
        Err(open @ Obstacle::Unresolved(_)) => {
            let Ok(scheme) = variant.at_values() else { return Err(open) };
            let state = state_in(&scheme)?;
            if conserves_in_every_case(variant, state) {
                finding(Conservation::Conserved, scheme, state)
            } else {
                Err(open)
            }
        }
        Err(obstacle) => Err(obstacle),
    }
}

fn find(variant: &Variant, claim: &Claim, ramp_runs: &RampRuns) -> Answer<Finding> {
    let claim = variant.claim(claim)?;
    if let Some(found) = frozen::decide(variant, claim) {
        return found;
    }
    match &claim.statement {
        Statement::Ramp(statement) => runs::ramp(variant.file, claim, statement, ramp_runs),
        Statement::Expansion { subject, terms, below } => {
            ExpansionClaim { claim, subject, terms, below: *below }.decide(variant)
        }
        Statement::Conservative => conserves(variant, claim),
        Statement::Bounded => {
            let mistake = Mistake::new(claim.span, "`bounded` is a requirement for `solve`, and no claim");
            Err(variant.mistake(mistake.help(
                "write `require bounded`; that the error stays bounded is `converges at order 2 uniformly for alpha in 0..1`",
            )))
        }
        _ if variant.is_on_ramp() => on_ramp::decide(variant, claim),
        Statement::ProvedStable => proofs::proved_stable(variant, claim),
        Statement::ProvedUnstable => proofs::proved_unstable(variant),
        Statement::Converges { order, is_uniform: true } => uniform::converges_uniformly(variant, claim, *order),
        Statement::Converges { order, .. } => proofs::converges(variant, claim, *order),
        Statement::Monotone if !claim.ranges.is_empty() => proofs::monotone_over(variant, claim),
        Statement::Monotone => {
            let scheme = variant.at_values()?;
            let found = budgeted(|| monotone(&scheme))??;
            let holds = (found != Monotonicity::Undecided).then_some(found == Monotonicity::Monotone);
            Ok(Finding { holds, evidence: Evidence::Monotone(found, variant.values()?, scheme) })
        }
        Statement::Gamma { subject, value, within } => {
            correction::gamma(variant, claim, subject, value, within.as_ref())
        }
        Statement::GammaBounded => correction::bounded(variant, claim),
        Statement::GammaDecay(figure) => correction::decay_rate(variant, claim, figure),
        Statement::Order { norm, after, order } => correction::order(variant, claim, *norm, *after, *order),
        Statement::MeasuredOrder { norm, after, order } => runs::measured_order(variant, claim, *norm, *after, order),
        Statement::Errors { after, corrected, table } => runs::errors(variant, claim, *after, *corrected, table),
        Statement::Tvd => runs::total_variation(variant),
        Statement::FarStable => far::far_stable(variant),
        Statement::FarStableIff(alternatives) => far::far_stable_iff(variant, alternatives),
        Statement::FarStableUpTo(figure) => far::far_stable_up_to(variant, figure),
        Statement::Stable => stability::stable(variant),
        Statement::StableUpTo(figure) => stability::stable_up_to(variant, figure),
        Statement::Growth(figure) => stability::growth_factor(variant, figure),
    }
}

/// The other statements are about the parameters' values, or about ranges that hold no ill-posed problem.
fn premises(variant: &Variant, statement: &Statement) -> Vec<Formula> {
    let is_in_symbols = matches!(
        statement,
        Statement::Expansion { .. }
            | Statement::Conservative
            | Statement::Gamma { .. }
            | Statement::GammaBounded
            | Statement::Order { .. }
    );
    if !is_in_symbols || !variant.file.program.has_equation() {
        return Vec::new();
    }
    variant.evaluate(Symbols::All, |lowering| Ok(lowering.premises().to_vec())).unwrap_or_default()
}

pub(crate) fn decide(file: &File, claim: &Claim, ramp_runs: &RampRuns) -> Result<Decision, Error> {
    let mut decision = decide_without_qualifiers(file, claim, ramp_runs)?;
    add_qualifiers(&mut decision, file, claim);
    Ok(decision)
}

/// Those of an order. They take runs, and have no say in the verdict.
pub(crate) fn add_qualifiers(decision: &mut Decision, file: &File, claim: &Claim) {
    let variant = variant_of(file, claim);
    decision.qualifiers = match (&claim.statement, &decision.evidence) {
        (Statement::Converges { .. }, Evidence::Proof(_, scope)) => {
            proofs::inside(&variant, scope).order_qualifiers().ok()
        }
        (_, Evidence::Order { after: After::Lap, .. }) => variant.order_qualifiers().ok(),
        _ => None,
    };
    if let (Some(qualifiers), Evidence::Proof(shown, scope)) = (&mut decision.qualifiers, &decision.evidence) {
        qualifiers.small_cell.take_if(|cell| uniform::settles_small_cell(shown, scope, cell));
    }
}

/// For a search among claims, of which only one is shown.
pub(crate) fn decide_without_qualifiers(file: &File, claim: &Claim, ramp_runs: &RampRuns) -> Result<Decision, Error> {
    let variant = variant_of(file, claim);
    let mut finding = match find(&variant, claim, ramp_runs) {
        Ok(finding) => finding,
        Err(Obstacle::Input(error)) => return Err(error),
        Err(obstacle) if obstacle.is_bad_input() => {
            return Err(file.error(Mistake::new(claim.span, obstacle.to_string())));
        }
        Err(obstacle) => Finding { holds: None, evidence: Evidence::None(obstacle) },
    };
    let exception = recheck::recheck(&variant, &claim.statement, &mut finding, |pinned| find(pinned, claim, ramp_runs));
    let verdict = Verdict::of(claim, &finding);
    let scheme = match &claim.statement {
        Statement::FarStable | Statement::FarStableIff(_) | Statement::FarStableUpTo(_) => variant.at_values().ok(),
        Statement::Expansion { subject, .. } if subject.index.iter().all(|index| index.word() == Some("far")) => {
            variant.exact().ok()
        }
        _ => None,
    };
    let has_no_far_cell = scheme.is_some_and(|scheme| !scheme.has_far_cells());
    let sources = &file.program.sources;
    let (statement, line) = (sources.quote(claim.span), sources.position(claim.span).0);
    Ok(Decision {
        label: claim.label.clone(),
        statement,
        span: claim.span,
        line,
        verdict,
        evidence: finding.evidence,
        has_no_far_cell,
        stepping: if variant.is_semi_discrete() { Stepping::Continuous } else { Stepping::Discrete },
        step_names: variant.step_names(),
        has_energy: file.program.has_energy,
        exception,
        premises: if verdict == Verdict::Undecided { Vec::new() } else { premises(&variant, &claim.statement) },
        qualifiers: None,
        missing_conditions: if verdict.holds() { Vec::new() } else { variant.missing_conditions() },
    })
}
