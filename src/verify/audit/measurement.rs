//! Measured orders, held against those that the exact analysis predicts at the same values.

use super::gap::{Confirmation, Explanation, OrderGap, test_at_other_values};
use super::sizes::Sizes;
use crate::exact::{Order, OrderAnalysis};
use crate::language::syntax::{After, Norm};
use crate::numeric::convergence::ObservedOrder;
use crate::numeric::{Growth, Mode, Profile, SpectrumVerdict, growth};
use crate::scheme::{Scheme, Symbols};
use crate::verify::error::Answer;
use crate::verify::far::far_stability;
use crate::verify::refinement::Refinement;
use crate::verify::variant::{ParameterValues, Variant};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Agreement {
    Agrees,
    /// The orders differ, for a reason that was tested.
    Explained(Explanation, Confirmation),
    /// Too few meshes have an error above round-off.
    NotMeasured,
    /// A mode grows, so the prediction does not apply.
    Unstable,
    NotPredicted,
    /// With the explanation that failed its tests, if there was one.
    Disagrees(Option<Explanation>),
}

#[derive(Clone, Debug)]
pub(crate) struct OrderComparison {
    pub after: After,
    pub norm: Norm,
    pub predicted: Option<Order>,
    pub measured: ObservedOrder,
    pub agreement: Agreement,
}

/// Runs at one choice of the parameters.
#[derive(Clone, Debug)]
pub(crate) struct Measurement {
    pub values: ParameterValues,
    pub step: Refinement,
    pub lap: Refinement,
    pub growth: Answer<Growth>,
    /// Whether a growing mode was found; or, where the spectrum does not tell, a run or a far wave grew.
    pub grows: bool,
    pub comparisons: Vec<OrderComparison>,
}

impl Measurement {
    pub fn after(&self, after: After) -> &Refinement {
        match after {
            After::Step => &self.step,
            After::Lap => &self.lap,
        }
    }

    /// Whether an end fails Kreiss's condition, although nothing grows by a fixed factor a step.
    pub fn is_marginal(&self) -> bool {
        matches!(self.growth, Ok(Growth { verdict: SpectrumVerdict::Grows { mode: Mode::Marginal { .. }, .. }, .. }))
            && !self.lap.blew_up()
    }

    /// If the orders disagree so far.
    fn gap(&self, comparison: &OrderComparison) -> Option<OrderGap> {
        let predicted = comparison.predicted.filter(|_| matches!(comparison.agreement, Agreement::Disagrees(_)))?;
        Some(OrderGap::new(comparison.after, comparison.norm, predicted, self.after(comparison.after)))
    }

    /// With no explanation yet.
    fn compare(&self, after: After, norm: Norm, predicted: Option<Order>) -> OrderComparison {
        let runs = self.after(after);
        let measured = runs.norm(norm).order();
        let agreement = match predicted {
            Some(predicted @ Order::Exactly(_))
                if self.is_marginal() && OrderGap::new(after, norm, predicted, runs).is_closed(runs) =>
            {
                Agreement::Agrees
            }
            _ if self.grows && (after == After::Lap || self.step.blew_up()) => Agreement::Unstable,
            None | Some(Order::Inconsistent | Order::Unknown) => Agreement::NotPredicted,
            Some(_) if measured == ObservedOrder::TooFewLevels => Agreement::NotMeasured,
            Some(predicted) if OrderGap::new(after, norm, predicted, runs).is_closed(runs) => Agreement::Agrees,
            Some(_) => Agreement::Disagrees(None),
        };
        OrderComparison { after, norm, predicted, measured, agreement }
    }

    /// Tests at other values the explanation that `suggest` has for each gap.
    fn explain(
        &mut self,
        variant: &Variant,
        sizes: &Sizes,
        suggest: impl Fn(OrderGap, &Refinement) -> Option<Explanation>,
    ) {
        let suggested = self.comparisons.iter().enumerate().filter_map(|(index, comparison)| {
            let gap = self.gap(comparison)?;
            Some((index, (gap, suggest(gap, self.after(gap.after))?)))
        });
        let (indices, gaps): (Vec<_>, Vec<_>) = suggested.unzip();
        for ((index, (_, explanation)), test) in
            indices.into_iter().zip(&gaps).zip(test_at_other_values(variant, sizes, &gaps))
        {
            let failed = Agreement::Disagrees(Some(*explanation));
            self.comparisons[index].agreement = test.map_or(failed, |test| Agreement::Explained(*explanation, test));
        }
    }

    /// Runs on finer meshes where there is a gap. It closes, or heads that way, or stays.
    fn refine(&mut self, variant: &Variant, scheme: &Scheme, after: After) -> Answer<()> {
        let gaps: Vec<OrderGap> =
            self.comparisons.iter().filter_map(|one| self.gap(one)).filter(|gap| gap.after == after).collect();
        if gaps.is_empty() || self.after(after).blew_up() {
            return Ok(());
        }
        let is_done = |runs: &Refinement| gaps.iter().all(|gap| gap.is_steadily_closed(runs));
        let runs = self.after(after).clone().further(scheme, &variant.run_options(after.steps(), false)?, is_done)?;
        *if after == After::Step { &mut self.step } else { &mut self.lap } = runs;
        for index in 0..self.comparisons.len() {
            let before = &self.comparisons[index];
            let mut now = self.compare(before.after, before.norm, before.predicted);
            if let Some(gap) = self.gap(&now) {
                let runs = self.after(gap.after);
                let trend = gap.by_orders(runs).zip(gap.trend(runs)).filter(|_| gap.after == after);
                now.agreement = match (&before.agreement, trend) {
                    (Agreement::Explained(..), _) | (Agreement::Disagrees(_), None) => before.agreement.clone(),
                    (_, Some((explanation, trend))) => Agreement::Explained(explanation, trend),
                    (_, None) => now.agreement,
                };
            }
            self.comparisons[index] = now;
        }
        Ok(())
    }

    /// A tiny term at the labelled cells does not add up with time, as the far scheme's next one does.
    /// So short runs can show it.
    fn shorten(&mut self, variant: &Variant, scheme: &Scheme) -> Answer<()> {
        for index in 0..self.comparisons.len() {
            let comparison = &self.comparisons[index];
            let gap = self.gap(comparison).filter(|gap| gap.after == After::Lap && !scheme.is_uniform());
            let (Some(gap), Agreement::Disagrees(Some(tiny @ Explanation::TinyTerm(_)))) =
                (gap, comparison.agreement.clone())
            else {
                continue;
            };
            let runs =
                self.lap.brief(scheme, &variant.run_options(None, false)?, |runs| gap.is_steadily_closed(runs))?;
            if let Some(order) = runs.norm(gap.norm).order().measured().filter(|_| gap.is_steadily_closed(&runs)) {
                self.comparisons[index].agreement = Agreement::Explained(tiny, Confirmation::ShorterTime(order));
            }
        }
        Ok(())
    }

    /// Gives each gap an explanation that has passed its test, or leaves it a disagreement.
    fn test_gaps(&mut self, variant: &Variant, scheme: &Scheme, analysis: &OrderAnalysis) -> Answer<()> {
        if self.comparisons.iter().any(|comparison| self.gap(comparison).is_some()) {
            let sizes = Sizes::new(scheme, analysis);
            self.explain(variant, &sizes, |gap, runs| gap.by_sizes(runs, &sizes));
            self.refine(variant, scheme, After::Step)?;
            self.refine(variant, scheme, After::Lap)?;
            self.explain(variant, &sizes, |gap, runs| {
                gap.by_orders(runs).filter(|_| gap.by_sizes(runs, &sizes).is_none())
            });
            self.shorten(variant, scheme)?;
        }
        Ok(())
    }
}

pub(super) fn measure(variant: &Variant) -> Answer<Measurement> {
    let scheme = variant.at_values()?;
    let refine = |after: After| Refinement::until_settled(&scheme, &variant.run_options(after.steps(), false)?);
    let ((step, lap), growth) = rayon::join(|| (refine(After::Step), refine(After::Lap)), || growth(&scheme));
    let (step, lap) = (step?, lap?);
    let grows = match growth.as_ref().map(|growth| growth.verdict) {
        Ok(SpectrumVerdict::Stable) => false,
        Ok(SpectrumVerdict::Grows { .. }) => true,
        _ => lap.diverges() || (scheme.period().is_none() && far_stability(&scheme).is_ok_and(|far| !far.is_stable())),
    };
    let growth = growth.map_err(Into::into);
    let mut measurement = Measurement { values: variant.values()?, step, lap, growth, grows, comparisons: Vec::new() };
    // The analysis is for data that are known to be smooth.
    let analysis = variant
        .order(Symbols::None)
        .ok()
        .filter(|_| matches!(variant.profile(), Ok(Profile::Sine | Profile::Gaussian)));
    for (after, norm) in
        [After::Step, After::Lap].into_iter().flat_map(|after| [(after, Norm::Maximum), (after, Norm::L1)])
    {
        let predicted = analysis.as_ref().map(|analysis| analysis.order(after, norm).order);
        measurement.comparisons.push(measurement.compare(after, norm, predicted));
    }
    if let Some(analysis) = analysis {
        measurement.test_gaps(variant, &scheme, &analysis)?;
    }
    Ok(measurement)
}
