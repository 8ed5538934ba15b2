//! Measured orders, compared with those that the exact analysis predicts at the same values.

use super::gap::{Confirmation, OrderGap, test_at_other_values};
use super::sizes::Sizes;
use crate::exact::{Order, OrderAnalysis};
use crate::language::syntax::{After, Norm};
use crate::numeric::convergence::ObservedOrder;
use crate::numeric::{Coarseness, Growth, Mode, Profile, SpectrumVerdict};
use crate::scheme::{Scheme, Symbols};
use crate::verify::agreement::{Agreement, Doubt};
use crate::verify::error::Answer;
use crate::verify::far::far_stability;
use crate::verify::range::growth_at_values;
use crate::verify::refinement::Refinement;
use crate::verify::variant::{ParameterValues, Variant};

#[derive(Clone, Debug)]
pub(crate) struct OrderComparison {
    pub after: After,
    pub norm: Norm,
    pub predicted: Option<Order>,
    pub measured: ObservedOrder,
    outcome: Agreement,
    /// Where the runs cannot tell: a further test that bears out the reason.
    pub confirmation: Option<Confirmation>,
    /// An explanation of a gap that no test bore out.
    pub unconfirmed: Option<Doubt>,
}

impl OrderComparison {
    /// Whether the runs agree with the proved order, disagree, or cannot tell.
    pub fn outcome(&self) -> Agreement {
        self.outcome
    }

    /// Whether an order was measured, differs from the proved one, and nothing has been shown to explain that.
    fn is_open(&self) -> bool {
        use Doubt::{StillMoving, TooFewMeshes, Unsettled};
        let differs = matches!(
            self.outcome,
            Agreement::Disagrees | Agreement::CannotTell(StillMoving | Unsettled | TooFewMeshes)
        );
        differs && self.confirmation.is_none()
    }

    /// Whether the runs show a higher order than the proved one.
    fn is_higher(&self) -> bool {
        let highest = self.predicted.map_or(u32::MAX, |order| order.bounds().1);
        self.measured.measured().is_some_and(|order| order > f64::from(highest))
    }

    fn explain(&mut self, doubt: Doubt, confirmation: Option<Confirmation>) {
        (self.outcome, self.confirmation, self.unconfirmed) = (Agreement::CannotTell(doubt), confirmation, None);
    }
}

/// Runs at one choice of the parameters.
#[derive(Clone, Debug)]
pub(crate) struct Measurement {
    pub values: ParameterValues,
    pub step: Refinement,
    pub lap: Refinement,
    pub growth: Answer<Growth>,
    /// If that is the growth of a frozen scheme: its frozen values, and how many such were tried.
    pub frozen_at: Option<(ParameterValues, usize)>,
    /// Whether a growing mode was found; or, where the spectrum does not tell, a run or a far wave grew.
    pub grows: bool,
    pub comparisons: Vec<OrderComparison>,
    /// If runs blew up, but only on meshes that are too coarse for the results as `h` tends to 0.
    pub coarse_blow_up: Option<Coarseness>,
}

impl Measurement {
    pub fn after(&self, after: After) -> &Refinement {
        match after {
            After::Step => &self.step,
            After::Lap => &self.lap,
        }
    }

    /// Whether a run blew up on a mesh that is fine enough to speak of stability.
    pub fn blew_up(&self) -> bool {
        self.lap.blew_up() && self.coarse_blow_up.is_none()
    }

    /// Whether an end fails Kreiss's condition, although nothing grows by a fixed factor a step.
    pub fn is_marginal(&self) -> bool {
        matches!(self.growth, Ok(Growth { verdict: SpectrumVerdict::Grows { mode: Mode::Marginal { .. }, .. }, .. }))
            && !self.lap.blew_up()
    }

    /// If the comparison is still open.
    fn gap(&self, comparison: &OrderComparison) -> Option<OrderGap> {
        let predicted = comparison.predicted.filter(|_| comparison.is_open())?;
        Some(OrderGap::new(comparison.after, comparison.norm, predicted, self.after(comparison.after)))
    }

    /// The open gaps, each with the index of its comparison.
    fn gaps(&self) -> Vec<(usize, OrderGap)> {
        self.comparisons.iter().enumerate().filter_map(|(index, one)| Some((index, self.gap(one)?))).collect()
    }

    /// The gaps that are disagreements so far.
    fn disagreements(&self) -> Vec<(usize, OrderGap)> {
        self.gaps().into_iter().filter(|(index, _)| self.comparisons[*index].outcome == Agreement::Disagrees).collect()
    }

    /// With no explanation yet.
    fn compare(&self, after: After, norm: Norm, predicted: Option<Order>) -> OrderComparison {
        let runs = self.after(after);
        let outcome = match predicted {
            Some(predicted @ Order::Exactly(_))
                if self.is_marginal() && OrderGap::new(after, norm, predicted, runs).is_closed(runs) =>
            {
                Agreement::Agrees
            }
            _ if self.grows && (after == After::Lap || self.step.blew_up()) => Agreement::CannotTell(Doubt::Unstable),
            None | Some(Order::Inconsistent | Order::Unknown) => Agreement::CannotTell(Doubt::NotPredicted),
            Some(predicted) => OrderGap::new(after, norm, predicted, runs).outcome(runs),
        };
        let measured = runs.norm(norm).order();
        OrderComparison { after, norm, predicted, measured, outcome, confirmation: None, unconfirmed: None }
    }

    /// Tests at other values the explanation that `suggest` has for each of these gaps.
    fn try_other_values(
        &mut self,
        variant: &Variant,
        sizes: &Sizes,
        gaps: Vec<(usize, OrderGap)>,
        suggest: impl Fn(OrderGap, &Refinement) -> Option<Doubt>,
    ) {
        let suggested =
            gaps.into_iter().filter_map(|(index, gap)| Some((index, (gap, suggest(gap, self.after(gap.after))?))));
        let (indices, gaps): (Vec<_>, Vec<_>) = suggested.unzip();
        for ((index, &(_, doubt)), test) in
            indices.into_iter().zip(&gaps).zip(test_at_other_values(variant, sizes, &gaps))
        {
            match test {
                Some(_) => self.comparisons[index].explain(doubt, test),
                None => self.comparisons[index].unconfirmed = Some(doubt),
            }
        }
    }

    /// Runs on finer meshes where there is a gap. It closes, or heads that way, or stays.
    fn refine(&mut self, variant: &Variant, scheme: &Scheme, after: After) -> Answer<()> {
        let gaps: Vec<OrderGap> =
            self.gaps().into_iter().map(|(_, gap)| gap).filter(|gap| gap.after == after).collect();
        if gaps.is_empty() || self.after(after).blew_up() {
            return Ok(());
        }
        let is_done = |runs: &Refinement| {
            gaps.iter().all(|gap| gap.is_steadily_closed(runs) || runs.norm(gap.norm).ends_in_round_off())
        };
        let runs = self.after(after).clone().further(scheme, &variant.run_options(after.steps(), false)?, is_done)?;
        *if after == After::Step { &mut self.step } else { &mut self.lap } = runs;
        for index in 0..self.comparisons.len() {
            let before = &self.comparisons[index];
            if before.after != after {
                continue;
            }
            let mut now = self.compare(after, before.norm, before.predicted);
            if let Some(gap) = self.gap(&now) {
                let runs = self.after(after);
                if before.confirmation.is_some() {
                    now = OrderComparison { measured: now.measured, ..before.clone() };
                } else if let Some(trend) = gap.by_orders(runs).and(gap.trend(runs)) {
                    let is_limit = matches!(trend, Confirmation::Limit(_));
                    now.explain(if is_limit { Doubt::StillMoving } else { Doubt::Unsettled }, Some(trend));
                } else {
                    now.unconfirmed = before.unconfirmed;
                }
            }
            self.comparisons[index] = now;
        }
        Ok(())
    }

    /// A tiny term at the labelled cells does not add up with time, as the far scheme's next one does.
    /// So short runs can show it.
    fn shorten(&mut self, variant: &Variant, scheme: &Scheme) -> Answer<()> {
        for (index, gap) in self.disagreements() {
            let Some(tiny @ Doubt::TinyTerm(_)) = self.comparisons[index].unconfirmed else { continue };
            if gap.after == After::Step || scheme.is_uniform() {
                continue;
            }
            let runs =
                self.lap.brief(scheme, &variant.run_options(None, false)?, |runs| gap.is_steadily_closed(runs))?;
            if let Some(order) = runs.norm(gap.norm).order().measured().filter(|_| gap.is_steadily_closed(&runs)) {
                self.comparisons[index].explain(tiny, Some(Confirmation::ShorterTime(order)));
            }
        }
        Ok(())
    }

    /// The proved order is for coefficients in general, so one formula may do better, but never worse.
    fn allow_for_special_coefficient(&mut self, scheme: &Scheme) {
        let has_coefficient = scheme.equation.varying().is_some_and(|varying| !varying.coefficients.is_empty());
        for comparison in &mut self.comparisons {
            if has_coefficient && comparison.outcome == Agreement::Disagrees && comparison.is_higher() {
                comparison.explain(Doubt::SpecialCoefficient, None);
            }
        }
    }

    /// Tries to close each gap, or to show why the runs cannot tell. What is left of a disagreement stands.
    fn test_gaps(&mut self, variant: &Variant, scheme: &Scheme, analysis: &OrderAnalysis) -> Answer<()> {
        self.allow_for_special_coefficient(scheme);
        if self.gaps().is_empty() {
            return Ok(());
        }
        let sizes = Sizes::new(scheme, analysis);
        self.try_other_values(variant, &sizes, self.gaps(), |gap, runs| gap.by_sizes(runs, &sizes));
        self.refine(variant, scheme, After::Step)?;
        self.refine(variant, scheme, After::Lap)?;
        self.try_other_values(variant, &sizes, self.disagreements(), |gap, runs| {
            gap.by_orders(runs).filter(|_| gap.by_sizes(runs, &sizes).is_none())
        });
        self.shorten(variant, scheme)?;
        for (index, gap) in self.disagreements() {
            if let Some(tiny) = gap.outweighed_term(self.after(gap.after), &sizes) {
                self.comparisons[index].explain(tiny, None);
            } else if let Some(coarseness) = self.after(gap.after).coarseness(scheme) {
                self.comparisons[index].explain(Doubt::CoarseMeshes(coarseness), None);
            }
        }
        self.allow_for_special_coefficient(scheme);
        Ok(())
    }
}

pub(super) fn measure(variant: &Variant) -> Answer<Measurement> {
    measure_against(variant, &|proved| proved)
}

/// `predict` gives the order that the runs are compared with, from the proved one. Tests plant a wrong one with it.
fn measure_against(variant: &Variant, predict: &dyn Fn(Order) -> Order) -> Answer<Measurement> {
    let scheme = variant.at_values()?;
    let refine = |after: After| Refinement::until_settled(&scheme, &variant.run_options(after.steps(), false)?);
    let ((step, lap), growth) = rayon::join(|| (refine(After::Step), refine(After::Lap)), || growth_at_values(variant));
    let (step, lap) = (step?, lap?);
    let frozen_at =
        growth.as_ref().ok().filter(|found| found.tried > 0).map(|found| (found.values.clone(), found.tried));
    let growth = growth.map(|found| found.growth);
    let coarse_blow_up = lap.coarseness(&scheme).filter(|_| lap.blew_up());
    let grows = match growth.as_ref().map(|growth| growth.verdict) {
        Ok(SpectrumVerdict::Stable) => false,
        Ok(SpectrumVerdict::Grows { .. }) => true,
        _ => {
            (lap.diverges() && coarse_blow_up.is_none())
                || (scheme.period().is_none() && far_stability(&scheme).is_ok_and(|far| far.refutes(&scheme).is_some()))
        }
    };
    let mut measurement = Measurement {
        values: variant.values()?,
        step,
        lap,
        growth,
        frozen_at,
        grows,
        comparisons: Vec::new(),
        coarse_blow_up,
    };
    // The analysis is for data that are known to be smooth.
    let analysis = variant
        .order(Symbols::None)
        .ok()
        .filter(|_| matches!(variant.profile(), Ok(Profile::Sine | Profile::Gaussian)));
    for (after, norm) in
        [After::Step, After::Lap].into_iter().flat_map(|after| [(after, Norm::Maximum), (after, Norm::L1)])
    {
        let predicted = analysis.as_ref().map(|analysis| predict(analysis.order(after, norm).order));
        measurement.comparisons.push(measurement.compare(after, norm, predicted));
    }
    if let Some(analysis) = analysis {
        measurement.test_gaps(variant, &scheme, &analysis)?;
    }
    Ok(measurement)
}

#[cfg(test)]
mod tests;
