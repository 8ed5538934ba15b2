//! A gap between a proved and a measured order, and the tests that an explanation of it must pass.

use super::sizes::Sizes;
use crate::algebra::{Rational, float};
use crate::exact::Order;
use crate::language::syntax::{After, Norm};
use crate::scheme::{Label, Symbols};
use crate::support::Arrange;
use crate::verify::agreement::{Agreement, Doubt, SHRINKING};
use crate::verify::numbers::opened;
use crate::verify::refinement::{Refinement, is_steady};
use crate::verify::variant::Variant;
use std::ops::RangeInclusive;

/// A measured order this near the predicted one agrees with it.
pub(super) const TOLERANCE: f64 = 0.15;
/// Orders that change by more than this from pair to pair still move.
const STILL_MOVING: f64 = 0.05;
/// A coefficient below this many times `h` can be outweighed by the next term on that mesh.
const TINY: f64 = 20.0;
/// A correction above this over `h` is no small correction on that mesh.
const LARGE: f64 = 0.05;
/// Other values test an explanation if they change the coefficient that it blames by this factor.
const CHANGE: f64 = 5.0;
/// The most other values at which runs are made.
const MOST_TRIALS: usize = 4;
/// Changes of order that shrink by a ratio below this may be taken to halve from here on.
const NEARLY_HALVING: f64 = 0.7;
/// A leading term below this share of the next one still counts as tiny.
const LEAST_SHARE: f64 = 1e-3;

/// The test that an explanation passed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Confirmation {
    /// On finer meshes the orders close in on this one.
    Limit(f64),
    /// On finer meshes they wobble round this one.
    Fit(f64),
    /// After a shorter time, in which less of the next term adds up, this order is measured.
    ShorterTime(f64),
    /// With this parameter, or this number of the file's text, at another value, the same order is
    /// proved, and measured.
    OtherValue { name: String, value: Rational },
}

/// A proved order beside the runs that should show it.
#[derive(Clone, Copy)]
pub(super) struct OrderGap {
    pub after: After,
    pub norm: Norm,
    pub predicted: Order,
    /// The label of the cell with the largest error on the finest mesh.
    pub worst: Label,
}

impl OrderGap {
    pub fn new(after: After, norm: Norm, predicted: Order, runs: &Refinement) -> OrderGap {
        OrderGap { after, norm, predicted, worst: runs.runs.last().map_or_else(Label::default, |run| run.worst.label) }
    }

    /// The coefficient that sets the predicted order.
    fn leading(self, sizes: &Sizes) -> f64 {
        sizes.leading_on(self.after, self.norm, self.worst)
    }

    /// The measured orders that agree.
    fn admitted(self) -> RangeInclusive<f64> {
        let (low, high) = match self.predicted {
            Order::Exactly(order) => (order.into(), order.into()),
            Order::Between(low, high) => (low.into(), high.into()),
            Order::AtLeast(low) => (low.into(), f64::INFINITY),
            Order::NoError => (f64::INFINITY, f64::INFINITY),
            Order::Inconsistent | Order::Unknown => (f64::NEG_INFINITY, f64::INFINITY),
        };
        low - TOLERANCE..=high + TOLERANCE
    }

    fn admits(self, order: f64) -> bool {
        self.admitted().contains(&order)
    }

    /// What the measured orders say by themselves.
    pub fn outcome(self, runs: &Refinement) -> Agreement {
        let (convergence, admitted) = (runs.norm(self.norm), self.admitted());
        let orders: Vec<f64> = convergence.finest_orders().take(3).collect();
        let is_clear = convergence.finest_measured().is_some_and(|level| !level.is_near_floor());
        match (Agreement::of_order(convergence, &admitted), &orders[..]) {
            // The order of a linear scheme is whole in the end. One that rests above the proved order, and
            // between two whole numbers, comes from two terms of the error of which the lower will win.
            (Agreement::Disagrees, &[last, ..])
                if last > *admitted.end() && (last - last.round()).abs() > TOLERANCE =>
            {
                Agreement::CannotTell(Doubt::Unsettled)
            }
            // An order that keeps falling below the proved one shows a lower term, wherever it will settle.
            (Agreement::CannotTell(Doubt::Unsettled), &[last, before, earlier])
                if is_clear && last < before && before < earlier.min(*admitted.start()) =>
            {
                Agreement::Disagrees
            }
            (outcome, _) => outcome,
        }
    }

    pub fn is_closed(self, runs: &Refinement) -> bool {
        self.outcome(runs) == Agreement::Agrees
    }

    /// Whether it is closed, and stays so as far as round-off lets the runs go.
    pub fn is_steadily_closed(self, runs: &Refinement) -> bool {
        let convergence = runs.norm(self.norm);
        self.is_closed(runs) && (is_steady(convergence, 2, TOLERANCE) || convergence.ends_in_round_off())
    }

    /// The explanation that the coefficients suggest.
    pub fn by_sizes(self, runs: &Refinement, sizes: &Sizes) -> Option<Doubt> {
        let finest = runs.norm(self.norm).finest_measured()?;
        let (order, h, leading) = (finest.order?, finest.h, self.leading(sizes));
        if self.after == After::Lap && sizes.correction() * h > LARGE {
            Some(Doubt::LargeCorrection(sizes.correction()))
        } else if order > *self.admitted().end() && leading < TINY * h * sizes.next() {
            Some(Doubt::TinyTerm(leading))
        } else {
            None
        }
    }

    /// The one that the orders themselves suggest.
    pub fn by_orders(self, runs: &Refinement) -> Option<Doubt> {
        let convergence = runs.norm(self.norm);
        let is_moving = convergence.order().measured().is_some() && !is_steady(convergence, 3, STILL_MOVING);
        (is_moving && self.predicted != Order::NoError).then_some(Doubt::Unsettled)
    }

    /// A tiny leading term, if the measured order is higher and the error that this term causes is lost in the
    /// error of the finest run. The runs cannot see such a term. Were it larger, they would have to show it.
    pub fn outweighed_term(self, runs: &Refinement, sizes: &Sizes) -> Option<Doubt> {
        let (Order::Exactly(highest) | Order::Between(_, highest)) = self.predicted else { return None };
        let finest = runs.norm(self.norm).finest_measured()?;
        let term = sizes.leading_error(self.after, self.norm, self.worst, highest, finest.h);
        let coefficient = self
            .leading(sizes)
            .min(sizes.modified(highest).filter(|_| self.after == After::Lap).unwrap_or(f64::INFINITY));
        (finest.order? > *self.admitted().end() && term < finest.error).then_some(Doubt::TinyTerm(coefficient))
    }

    /// Whether the orders on the finest meshes head for the predicted one.
    pub fn trend(self, runs: &Refinement) -> Option<Confirmation> {
        let convergence = runs.norm(self.norm);
        let [last, before, earlier] = convergence.finest_orders().take(3).collect::<Vec<_>>()[..] else {
            return None;
        };
        let ratio = (last - before) / (before - earlier);
        if ratio > 0.0 {
            // Changes that shrink by a fixed ratio add up to a geometric series.
            let limit = last + (last - before) * ratio / (1.0 - ratio);
            // In the end the ratio is 1/2, as the next term is halved with the mesh.
            let by_halves = (ratio < NEARLY_HALVING).then_some(2.0 * last - before);
            let mut limits = (ratio < SHRINKING).then_some(limit).into_iter().chain(by_halves);
            limits.find(|&limit| self.admits(limit)).map(Confirmation::Limit)
        } else {
            convergence.fit_of_finest(5).filter(|&fit| self.admits(fit)).map(Confirmation::Fit)
        }
    }

    /// Whether other values, with the sizes `there`, take away what the explanation blames.
    fn is_tested_by(self, explanation: Doubt, here: &Sizes, there: &Sizes) -> bool {
        match explanation {
            Doubt::TinyTerm(size) => {
                self.leading(there) / there.next() > (CHANGE * size / here.next()).max(LEAST_SHARE)
            }
            Doubt::LargeCorrection(size) => CHANGE * there.correction() < size,
            _ => true,
        }
    }
}

/// Moderate values in the place of an extreme one, and then values nearby; each with whether it is of the second kind.
fn other_values(value: &Rational) -> Vec<(bool, Rational)> {
    let tenths = |count: i8| Rational::from(count) / Rational::from(10);
    let moderate = match float(value).abs() {
        0.0 => vec![tenths(1)],
        size if size < 0.1 => [3, 1].map(|count| tenths(count * float(value).signum() as i8)).into(),
        size if size > 10.0 => vec![tenths(30), tenths(100)],
        _ => Vec::new(),
    };
    let nearby = [11, 9, 5].map(|count| (true, value * tenths(count))).into_iter().filter(|(_, other)| other != value);
    moderate.into_iter().map(|value| (false, value)).chain(nearby).collect()
}

/// For each gap, other values at which its explanation no longer applies, the same order is proved, and the runs agree.
pub(super) fn test_at_other_values(
    variant: &Variant,
    here: &Sizes,
    gaps: &[(OrderGap, Doubt)],
) -> Vec<Option<Confirmation>> {
    let mut found = vec![None; gaps.len()];
    if gaps.is_empty() {
        return found;
    }
    let file = opened(variant.file);
    let variant = variant.in_file(&file);
    let values = variant.values().unwrap_or_default();
    let values = values.iter().filter_map(|(name, value)| Some((name, value.approximate()?)));
    let mut moves: Vec<_> =
        values.flat_map(|(name, value)| other_values(&value).into_iter().map(move |other| (name, other))).collect();
    moves.arrange_by_key(|(_, (is_nearby, _))| *is_nearby);
    let mut trials = 0;
    for (name, (_, value)) in moves {
        if trials == MOST_TRIALS || found.iter().all(Option::is_some) {
            break;
        }
        let moved = variant.with(name, value.clone());
        let (Ok(scheme), Ok(analysis)) = (moved.at_values(), moved.order(Symbols::None)) else {
            continue;
        };
        let sizes = Sizes::new(&scheme, &analysis);
        let mut runs = [None, None];
        for (&(gap, explanation), found) in gaps.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
            if analysis.order(gap.after, gap.norm).order == gap.predicted && gap.is_tested_by(explanation, here, &sizes)
            {
                let runs = runs[usize::from(gap.after == After::Lap)].get_or_insert_with(|| {
                    Refinement::until_settled(&scheme, &moved.run_options(gap.after.steps(), false)?)
                });
                let agrees = runs.as_ref().is_ok_and(|runs| gap.is_closed(runs));
                *found = agrees.then(|| Confirmation::OtherValue { name: name.clone(), value: value.clone() });
            }
        }
        trials += usize::from(runs.iter().any(Option::is_some));
    }
    found
}
