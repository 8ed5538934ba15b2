//! An audit's answers at the parameters' values. Every summary words these, and decides nothing itself.

use super::findings::SchemeAudit;
use super::measurement::Measurement;
use super::proofs::ProvedConvergence;
use crate::exact::{Order, OrderAnalysis};
use crate::numeric::{Mode, SpectrumVerdict, StableRange};
use crate::scheme::End;
use crate::verify::error::Answer;
use crate::verify::qualifiers::Unrounded;
use crate::verify::refinement::Refinement;
use std::sync::Arc;

/// A stable range is narrower than another if it ends sooner by more than this: two steps of its last digit.
const NARROWER: f64 = 0.002;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StabilityVerdict {
    /// A measurement contradicts an exact result.
    InDoubt,
    Stable {
        is_proved: bool,
    },
    /// The numbers as typed are unstable, and some within their last digits were found stable.
    UpToRounding,
    /// Nothing grows, but an end fails Kreiss's condition.
    Marginal(Option<End>),
    /// If the growth `is_slow`, it is like a power of the number of steps, and smooth data may still converge.
    Unstable {
        is_proved: bool,
        is_slow: bool,
        end: Option<End>,
    },
    Undecided {
        has_runs: bool,
    },
}

/// The order in the maximum norm at the final time.
#[derive(Clone, Copy)]
pub(crate) enum OrderVerdict<'a> {
    InDoubt,
    /// Errors grow exponentially.
    Lost,
    Converges(&'a ProvedConvergence),
    GivenStability(Order),
    UpToRounding(&'a Unrounded),
    Exact,
    /// The order is 0; perhaps not even constant data are kept.
    Diverges {
        keeps_constants: bool,
    },
    /// None is proved.
    Measured(&'a Refinement),
    Undecided,
}

/// What changes for the worse if the cells with formulas of their own recur with a period.
#[derive(Default)]
pub(crate) struct WithPeriod<'a> {
    pub order: Option<Order>,
    pub grows: bool,
    /// The scan over `lambda`, if it found growth where the scheme without a period is stable.
    pub range: Option<&'a StableRange>,
}

impl SchemeAudit {
    pub fn stability(&self) -> StabilityVerdict {
        let measurement = self.measurement.as_ref().ok();
        let grows = measurement.and_then(|runs| runs.growth.as_ref().ok()).and_then(|found| match found.verdict {
            SpectrumVerdict::Grows { mode, .. } => Some((mode, found.end)),
            _ => None,
        });
        let end = grows.and_then(|(_, end)| end);
        let far = self.far.as_ref().ok().and_then(|far| far.refutes(&self.fixed));
        match self.is_stable() {
            _ if !self.agrees() => StabilityVerdict::InDoubt,
            Some(true) => StabilityVerdict::Stable { is_proved: self.proofs.stable.is_ok() },
            _ if self.unrounded().is_some_and(|nearby| nearby.is_stable) => StabilityVerdict::UpToRounding,
            _ if measurement.is_some_and(Measurement::is_marginal) && self.proofs.unstable.is_none() => {
                StabilityVerdict::Marginal(end)
            }
            Some(false) => {
                let proved_slow = self.proofs.unstable.as_ref().map(|found| found.is_slow());
                let is_slow = match grows {
                    _ if measurement.is_some_and(Measurement::blew_up) || proved_slow == Some(false) => false,
                    Some((Mode::Polynomial, _)) => true,
                    Some((Mode::Interior, _)) | None => proved_slow == Some(true),
                    Some(_) => false,
                };
                StabilityVerdict::Unstable { is_proved: far.is_some() || proved_slow.is_some(), is_slow, end }
            }
            None => StabilityVerdict::Undecided { has_runs: measurement.is_some_and(|runs| !runs.step.blew_up()) },
        }
    }

    pub fn order(&self) -> OrderVerdict<'_> {
        let stability = self.stability();
        let proved = match self.order_at_values.as_ref().map(|analysis| analysis.lap[0].order) {
            Ok(order @ (Order::Inconsistent | Order::Exactly(0))) => order,
            // Slow growth may cost an order or none, so one that assumes stability says nothing.
            Ok(order) if !matches!(stability, StabilityVerdict::Unstable { .. }) => order,
            _ => Order::Unknown,
        };
        match (stability, self.unrounded(), proved, self.convergence()) {
            (StabilityVerdict::InDoubt, ..) => OrderVerdict::InDoubt,
            (StabilityVerdict::Unstable { is_slow: false, .. }, ..) => OrderVerdict::Lost,
            (_, Some(nearby), ..) => OrderVerdict::UpToRounding(nearby),
            (.., Order::Unknown, _) => {
                self.measurement.as_ref().map_or(OrderVerdict::Undecided, |runs| OrderVerdict::Measured(&runs.lap))
            }
            (.., Order::NoError, _) => OrderVerdict::Exact,
            (.., Order::Inconsistent, _) => OrderVerdict::Diverges { keeps_constants: false },
            (.., Order::Exactly(0), _) => OrderVerdict::Diverges { keeps_constants: true },
            (StabilityVerdict::Stable { .. }, .., Some(found)) => OrderVerdict::Converges(found),
            (.., order, _) => OrderVerdict::GivenStability(order),
        }
    }

    pub fn unrounded(&self) -> Option<&Unrounded> {
        self.qualifiers.unrounded.as_ref()
    }

    /// The analysis in the free parameters, if it gives another order than that at their values.
    pub fn order_elsewhere(&self) -> Option<&OrderAnalysis> {
        let here = self.order_at_values.as_ref().ok().map(|analysis| analysis.lap[0].order);
        let differs =
            |symbolic: &&OrderAnalysis| symbolic.lap[0].order != Order::Unknown && Some(symbolic.lap[0].order) != here;
        self.exact.order.as_deref().ok().filter(differs)
    }

    /// The measurement at a moderate `alpha`, if it found growth.
    pub fn grows_at_moderate_alpha(&self) -> Option<&Measurement> {
        self.at_moderate_alpha.iter().flatten().find(|moderate| moderate.grows || moderate.blew_up())
    }

    pub fn worse_with_period(&self) -> WithPeriod<'_> {
        let Some(repeated) = self.with_period() else { return WithPeriod::default() };
        let order = |analysis: &Answer<Arc<OrderAnalysis>>| analysis.as_ref().ok().map(|found| found.lap[0].order);
        let grows = matches!(&repeated.growth, Ok(growth) if matches!(growth.verdict, SpectrumVerdict::Grows { .. }));
        let is_narrower = |range: &&StableRange| {
            self.range.as_ref().is_ok_and(|plain| {
                let has_growth = range.first_growth().is_some_and(|lambda| lambda <= plain.end());
                (has_growth || !range.fading.is_empty()) && range.end() < plain.end() - NARROWER
            })
        };
        WithPeriod {
            order: order(&repeated.order).filter(|periodic| !grows && Some(*periodic) != order(&self.order_at_values)),
            grows,
            range: repeated.range.as_ref().ok().filter(is_narrower),
        }
    }
}
