//! Grows a box of `lambda` and `alpha` from one stable point, an end at a time.

use super::ladder::{EndLadder, largest_cfl_number, ratio};
use super::trial::{ClaimTrial, Ends, Prover, Strength, TrialOutcome, claim_text, has_range};
use crate::algebra::{DEFAULT_WORK, Rational};
use crate::exact::{Order, Stability};
use crate::scheme::Symbols;
use crate::support::{Arrange, SortedMap};
use crate::verify::variant::Variant;

pub(super) const ALPHA: &str = "alpha";
pub(super) const LAMBDA: &str = "lambda";

/// The most work for the first point, for each further one, and for a box.
const FIRST_POINT_WORK: u64 = 8 * DEFAULT_WORK;
const POINT_WORK: u64 = 2 * DEFAULT_WORK;
const BOX_WORK: u64 = 12 * DEFAULT_WORK;
/// A search that fails tends to spend all that it may. So a box gets no more than so many times the work of the
/// costliest proof so far, or than the least.
const GROWTH_OF_WORK: u64 = 6;
const LEAST_BOX_WORK: u64 = 3 * DEFAULT_WORK;
/// With less than this left, no more is tried.
const LEAST_WORK: u64 = DEFAULT_WORK;

/// An end of a range, as an index.
pub(super) const LOW: usize = 0;
pub(super) const HIGH: usize = 1;

/// A proved claim, and for each end that stops short of its ladder, the nearest claim beyond it that was not proved.
#[derive(Clone)]
pub(super) struct ProvedBox {
    pub trial: ClaimTrial,
    pub obstacles: Vec<ClaimTrial>,
}

pub(super) struct BoxSearch<'a> {
    variant: Variant<'a>,
    prover: Prover<'a>,
    /// The parameters that may have a range.
    pub ladders: SortedMap<&'static str, EndLadder>,
    /// All that was tried, in order.
    pub trials: Vec<ClaimTrial>,
    /// The most work that a proof has taken, of the claim that is being widened.
    costliest: u64,
    /// Whether something was left untried for want of budget.
    pub is_cut_short: bool,
}

impl<'a> BoxSearch<'a> {
    pub fn new(variant: Variant<'a>, interior: Option<&Stability>, prover: Prover<'a>) -> Self {
        let mut search = BoxSearch {
            variant,
            prover,
            ladders: SortedMap::new(),
            trials: Vec::new(),
            costliest: 0,
            is_cut_short: false,
        };
        let is_1d = search.variant.file.program.dimension == 1;
        if let Some(admitted) = search.variant.free_range(ALPHA, Rational::ONE)
            && is_1d
            && search.file_value(ALPHA).is_some()
        {
            search.ladders.insert(ALPHA, EndLadder::of_sizes(&admitted));
        }
        if let Some(admitted) = search.variant.free_range(LAMBDA, largest_cfl_number())
            && is_1d
            && !search.variant.is_semi_discrete()
            && let Some(lambda) = search.file_value(LAMBDA)
        {
            search.ladders.insert(LAMBDA, EndLadder::of_cfl_numbers(&admitted, interior, &lambda));
        }
        search
    }

    /// `None` if the scheme does not read the parameter.
    fn file_value(&self, name: &str) -> Option<Rational> {
        let (_, value) = self.variant.values().ok()?.into_iter().find(|(read, _)| read == name)?;
        value.constant().or_else(|| value.approximate())
    }

    /// The order to claim for a box: that at a typical point of it.
    pub fn order_on(&self, ends: &Ends) -> Order {
        let typical = ends.iter().fold(self.variant.clone(), |variant, (name, [low, high])| {
            variant.with(name, if low == high { low.clone() } else { self.ladders[name].typical() })
        });
        typical.order(Symbols::None).map_or(Order::Unknown, |analysis| analysis.lap[0].order)
    }

    /// `None` if the budget is spent. No claim is decided twice.
    fn trial_within(&mut self, strength: Strength, ends: &Ends, work: u64) -> Option<ClaimTrial> {
        // At a single point there is only one constant.
        let strength = if has_range(ends) { strength } else { strength.min(Strength::Converges) };
        if let Some(known) = self.trials.iter().find(|trial| trial.strength == strength && trial.ends == *ends) {
            return Some(known.clone());
        }
        if self.prover.left() < LEAST_WORK {
            self.is_cut_short = true;
            return None;
        }
        let order = if strength == Strength::Stable { 0 } else { self.order_on(ends).bounds().0.max(1) };
        let claim = claim_text(self.variant.file, strength, order, ends);
        let before = self.prover.left();
        let outcome = self.prover.decide(&claim, work);
        let trial = ClaimTrial { strength, ends: ends.clone(), claim, outcome, work: before - self.prover.left() };
        if trial.proof().is_some() {
            self.costliest = self.costliest.max(trial.work);
        }
        self.trials.push(trial.clone());
        Some(trial)
    }

    pub fn trial(&mut self, strength: Strength, ends: &Ends) -> Option<ClaimTrial> {
        self.trial_within(strength, ends, (GROWTH_OF_WORK * self.costliest).clamp(LEAST_BOX_WORK, BOX_WORK))
    }

    /// Points to start from, the best first: a small cell before a large one, and the file's CFL number before others.
    fn starts(&self) -> Vec<Ends> {
        let mut points = vec![Ends::new()];
        for (&name, ladder) in &self.ladders {
            let (given, [_, top]) = (self.file_value(name).unwrap_or_default(), ladder.ends());
            let wanted = if name == ALPHA {
                [given.clone().min(ratio(1, 10_000)), given, ratio(1, 2), top]
            } else {
                let scale = top.min(Rational::ONE);
                let given = if given > ladder.ends()[HIGH] { &scale * ratio(4, 5) } else { given };
                [given.clone(), given, &scale * ratio(1, 2), scale * ratio(1, 10)]
            };
            let mut values: Vec<Rational> = wanted.iter().map(|value| ladder.at_most(value)).collect();
            values.dedup();
            let with = |point: &Ends, value: &Rational| {
                point.clone().into_iter().chain([(name, [value.clone(), value.clone()])]).collect()
            };
            points = points.iter().flat_map(|point| values.iter().map(move |value| with(point, value))).collect();
        }
        points
    }

    /// A point at which stability is proved. One at which the scheme is exact has no order to widen, and is tried last.
    pub fn stable_point(&mut self) -> Option<ProvedBox> {
        let mut points = self.starts();
        if points.first().is_some_and(|first| self.order_on(first) == Order::NoError) {
            points.arrange_by_key(|point| self.order_on(point) == Order::NoError);
        }
        for point in points {
            let work = if self.trials.is_empty() { FIRST_POINT_WORK } else { POINT_WORK };
            let trial = self.trial_within(Strength::Stable, &point, work)?;
            if trial.proof().is_some() {
                return Some(ProvedBox { trial, obstacles: Vec::new() });
            }
        }
        None
    }

    /// The rungs beyond an end, the nearest first.
    fn rungs_beyond(&self, ends: &Ends, name: &'static str, end: usize) -> Vec<Rational> {
        let Some((ladder, range)) = self.ladders.get(name).zip(ends.get(name)) else { return Vec::new() };
        if end == HIGH {
            ladder.0.iter().filter(|rung| **rung > range[HIGH]).cloned().collect()
        } else {
            ladder.0.iter().rev().filter(|rung| **rung < range[LOW]).cloned().collect()
        }
    }

    fn trial_with_end(
        &mut self,
        strength: Strength,
        ends: &Ends,
        name: &str,
        end: usize,
        to: &Rational,
    ) -> Option<ClaimTrial> {
        let mut ends = ends.clone();
        ends.get_mut(name)?[end] = to.clone();
        self.trial(strength, &ends)
    }

    /// Moves an end outwards as far as the claim is still proved, by bisection, but not below `least`.
    ///
    /// The outermost rung is tried first, except for a lower end in a box with a range of `lambda`, where a failure
    /// tends to be the slowest.
    pub fn widen(
        &mut self,
        found: &mut ProvedBox,
        strength: Strength,
        name: &'static str,
        end: usize,
        least: Option<&Rational>,
    ) {
        let mut rungs = self.rungs_beyond(&found.trial.ends, name, end);
        rungs.retain(|rung| least.is_none_or(|least| rung >= least));
        let (mut open, mut obstacle) = (0..rungs.len(), None);
        let has_cfl_range = name == LAMBDA || found.trial.ends.get(LAMBDA).is_some_and(|[low, high]| low < high);
        let mut takes_outermost = end == HIGH || !has_cfl_range;
        while !open.is_empty() {
            let k = if takes_outermost { open.end - 1 } else { (open.start + open.end) / 2 };
            let Some(trial) = self.trial_with_end(strength, &found.trial.ends, name, end, &rungs[k]) else { break };
            // Where only the limit itself fails, the next rung will do.
            takes_outermost &= k + 1 == rungs.len() && !matches!(trial.outcome, TrialOutcome::OverBudget);
            if trial.proof().is_some() {
                (found.trial, open.start) = (trial, k + 1);
            } else {
                (obstacle, open.end) = (Some(trial), k);
            }
        }
        found.obstacles.extend(obstacle);
    }

    /// Whether even the next rung of `lambda` is too much work for a claim. Trying wider ranges would only spend more.
    pub fn is_too_costly(&mut self, found: &mut ProvedBox, strength: Strength) -> bool {
        // What other claims have cost says nothing of this one.
        self.costliest = found.trial.work;
        let ends = found.trial.ends.clone();
        let nearest = |end: usize| Some((end, self.rungs_beyond(&ends, LAMBDA, end).into_iter().next()?));
        let Some((end, rung)) = nearest(LOW).or_else(|| nearest(HIGH)) else { return false };
        match self.trial_with_end(strength, &ends, LAMBDA, end, &rung) {
            Some(trial) if matches!(trial.outcome, TrialOutcome::OverBudget) => {
                found.obstacles.push(trial);
                true
            }
            _ => false,
        }
    }

    /// Tries a weaker claim with each end of a box moved to the end of its ladder, and returns the box that it reaches.
    pub fn stretch(&mut self, strength: Strength, mut ends: Ends) -> Ends {
        for (name, end) in [(LAMBDA, HIGH), (ALPHA, LOW), (LAMBDA, LOW)] {
            let Some(outermost) = self.rungs_beyond(&ends, name, end).pop() else { continue };
            let trial = self.trial_with_end(strength, &ends, name, end, &outermost);
            if let Some(trial) = trial.filter(|trial| trial.proof().is_some()) {
                ends = trial.ends;
            }
        }
        ends
    }
}
