//! The strongest theorem that can be proved of a scheme, on the largest box of `lambda` and `alpha`.
//!
//! This only chooses claims. Each is written as a line of a file, and decided by the code that `check` uses. So a fault
//! here can lose a theorem, but cannot make a false one.
//!
//! 1. Find a point at which the scheme is proved stable.
//! 2. At that CFL number, widen the range of `alpha`.
//! 3. On that range, take the strongest claim that is proved, and widen the range of `lambda`.
//!    If that stays narrow, go on to the next claim. Otherwise widen that of `alpha` again, if it was cut.
//! 4. Try the weaker claims beyond the box.

mod ladder;
mod search;
mod setup;
mod trial;

pub(crate) use setup::TheoremSetup;
pub(crate) use trial::{ClaimTrial, Strength, TrialOutcome};

use super::claims::{Decision, Evidence, Shown, add_qualifiers, variant_of};
use super::error::{Answer, Obstacle};
use super::file::File;
use super::proof::Scope;
use crate::algebra::Rational;
use crate::exact::{Order, Stability};
use crate::language::syntax::Statement;
use crate::support::SortedSet;
use ladder::ratio;
use search::{ALPHA, BoxSearch, HIGH, LAMBDA, LOW, ProvedBox};
use trial::{Ends, Prover, has_range, outside_settings, with_claim};

/// A range of `lambda` with fewer rungs than this is narrow.
const LEAST_RUNGS: usize = 4;

/// A claim that was proved.
pub(crate) struct Theorem {
    /// What follows the word `claim`.
    pub claim: String,
    pub strength: Strength,
    /// That of the claim; 0 for one of stability.
    pub order: u32,
    pub decision: Decision,
    /// What the decision has shown, and where. The statement is worded from these alone.
    pub shown: Shown,
    pub scope: Scope,
    pub setup: TheoremSetup,
    /// Those that change the scheme, such as `method=rk4`, but stand neither in its file nor in the scope.
    pub settings: Vec<String>,
    /// False for a semi-discrete scheme whose rates do not depend on the time step.
    pub reads_lambda: bool,
}

pub(crate) struct TheoremSearch {
    pub theorem: Option<Theorem>,
    /// Why no more was proved: the stronger claims, and those on a wider box, that were not.
    pub obstacles: Vec<ClaimTrial>,
    /// Proved claims that do not follow from the theorem, nor from each other.
    pub others: Vec<ClaimTrial>,
    /// The parameters that could have a range, each with the widest that could be tried.
    pub widest: Ends,
    /// Whether something was left untried for want of budget.
    pub is_cut_short: bool,
}

impl Theorem {
    fn new(file: &File, trial: &ClaimTrial) -> Answer<Option<Theorem>> {
        let Some(mut decision) = trial.proof().cloned() else { return Ok(None) };
        let Evidence::Proof(shown, scope) = decision.evidence.clone() else { return Ok(None) };
        let mut settings = outside_settings(file);
        settings.retain(|name, _| scope.values.iter().all(|(stated, _)| stated != name));
        let (file, claim) = with_claim(file, &trial.claim)?;
        add_qualifiers(&mut decision, &file, &claim);
        let Some(setup) = TheoremSetup::new(&variant_of(&file, &claim), &scope)? else { return Ok(None) };
        let reads_lambda = !setup.scheme.is_semi_discrete() || file.program.reads_time_step(&[]);
        Ok(Some(Theorem {
            claim: trial.claim.clone(),
            strength: trial.strength,
            order: if let Statement::Converges { order, .. } = claim.statement { order } else { 0 },
            reads_lambda,
            setup,
            settings: settings.into_values().collect(),
            decision,
            shown: *shown,
            scope,
        }))
    }
}

/// The claims to try on a stable range of `alpha`, the most valuable first.
///
/// One constant for cells that are not small says less than a constant for each cell, however small. A range that
/// does not reach 0 starts from moderate cells, on which a range of `lambda` is far cheaper, and is widened afterwards.
fn candidates(stable: &Ends, converges: bool) -> Vec<(Strength, Ends)> {
    use Strength::{Converges, Stable, Uniform};
    let (smallest, mut moderate, mut reaches_zero) = (ratio(1, 100), stable.clone(), false);
    if let Some([low, _]) = moderate.get_mut(ALPHA).filter(|[low, high]| *low < smallest && smallest < *high) {
        reaches_zero = low.is_zero();
        *low = smallest;
    }
    let ranked =
        [(Uniform, true), (Converges, true), (Uniform, false), (Converges, false), (Stable, true), (Stable, false)];
    let is_open =
        |&(strength, from_zero): &(Strength, bool)| (converges || strength == Stable) && (reaches_zero || !from_zero);
    let with_ends = |(strength, from_zero)| (strength, if from_zero { stable.clone() } else { moderate.clone() });
    ranked.into_iter().filter(is_open).map(with_ends).collect()
}

/// The first candidate that is proved for a fair range of `lambda`, or else the one with the widest.
fn best_box(search: &mut BoxSearch, stable: ProvedBox, converges: bool) -> ProvedBox {
    let cfl_numbers = search.ladders.get(LAMBDA).cloned();
    let enough = cfl_numbers.as_ref().map_or(0, |ladder| ladder.0.len().min(LEAST_RUNGS));
    let rungs =
        |found: &ProvedBox| cfl_numbers.as_ref().map_or(0, |ladder| ladder.count_within(&found.trial.ends[LAMBDA]));
    let mut best: Option<ProvedBox> = None;
    for (strength, ends) in candidates(&stable.trial.ends, converges) {
        let Some(trial) = search.trial(strength, &ends).filter(|trial| trial.proof().is_some()) else { continue };
        let mut found = ProvedBox { trial, obstacles: stable.obstacles.clone() };
        if !search.is_too_costly(&mut found, strength) {
            search.widen(&mut found, strength, LAMBDA, HIGH, None);
            search.widen(&mut found, strength, LAMBDA, LOW, None);
        }
        if rungs(&found) >= enough {
            search.widen(&mut found, strength, ALPHA, LOW, stable.trial.ends.get(ALPHA).map(|range| &range[LOW]));
            return found;
        }
        if best.as_ref().is_none_or(|best| rungs(best) < rungs(&found)) {
            best = Some(found);
        }
    }
    best.unwrap_or(stable)
}

/// For each strength from the theorem's own upwards, the first claim that failed and says more in some way.
fn stronger_failures(trials: &[ClaimTrial], proved: &ClaimTrial) -> Vec<ClaimTrial> {
    let smallest = |trial: &ClaimTrial| trial.ends.get(ALPHA).map_or(Rational::ZERO, |range| range[LOW].clone());
    let failure = |strength: Strength| {
        let is_stronger = |trial: &&ClaimTrial| strength > proved.strength || smallest(trial) < smallest(proved);
        let failed = trials.iter().filter(|trial| trial.strength == strength && trial.proof().is_none());
        failed.filter(|_| strength >= proved.strength).find(is_stronger).cloned()
    };
    [Strength::Uniform, Strength::Converges].into_iter().filter_map(failure).collect()
}

/// `interior` has the stable CFL numbers of the interior scheme. `progress` is told how much of the work is done.
pub(crate) fn theorem(file: &File, interior: Option<&Stability>, progress: &dyn Fn(u64, u64)) -> Answer<TheoremSearch> {
    if file.variant().is_varying() {
        let (obstacles, others, widest) = Default::default();
        return Ok(TheoremSearch { theorem: None, obstacles, others, widest, is_cut_short: false });
    }
    let mut search = BoxSearch::new(file.variant(), interior, Prover::new(file, progress));
    let widest: Ends = search.ladders.iter().map(|(name, ladder)| (*name, ladder.ends())).collect();
    let Some(mut stable) = search.stable_point() else {
        if let Some(ClaimTrial { outcome: TrialOutcome::Refused(error), .. }) = search.trials.first() {
            return Err(Obstacle::Input(error.clone()));
        }
        let (obstacles, is_cut_short) = (search.trials, search.is_cut_short);
        return Ok(TheoremSearch { theorem: None, obstacles, others: Vec::new(), widest, is_cut_short });
    };
    let point = stable.trial.ends.clone();
    let converges = search.order_on(&point) != Order::NoError
        && search.trial(Strength::Converges, &point).is_some_and(|trial| trial.proof().is_some());
    search.widen(&mut stable, Strength::Stable, ALPHA, HIGH, None);
    search.widen(&mut stable, Strength::Stable, ALPHA, LOW, None);
    let ProvedBox { trial: proved, obstacles } = best_box(&mut search, stable, converges);
    let mut obstacles = [stronger_failures(&search.trials, &proved), obstacles].concat();
    let mut seen = SortedSet::new();
    obstacles.retain(|trial| seen.insert(trial.claim.clone()));

    let (is_cut_short, mut ends) = (search.is_cut_short, proved.ends.clone());
    for strength in [Strength::Converges, Strength::Stable] {
        if strength < proved.strength && has_range(&ends) {
            ends = search.stretch(strength, ends);
        }
    }
    let all: Vec<&ClaimTrial> = search.trials.iter().filter(|trial| trial.proof().is_some()).collect();
    let is_new = |trial: &&&ClaimTrial| all.iter().all(|other| other.claim == trial.claim || !other.implies(trial));
    let others = all.iter().filter(is_new).filter(|trial| trial.claim != proved.claim).map(|trial| (*trial).clone());
    let others = others.collect();
    Ok(TheoremSearch { theorem: Theorem::new(file, &proved)?, obstacles, others, widest, is_cut_short })
}
