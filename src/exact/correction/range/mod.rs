//! The hypotheses of the convergence theorem on a whole range of the parameters, with no value left out.
//!
//! Each hypothesis is a sign or a bound that holds on a set of values. On the range itself they give each value an
//! error constant of its own. On the range with its boundary they give one constant for all. `docs/uniform.md` has
//! the theorem and its proof. Stability is not checked here.

mod correction;
mod growth;
mod interior;
mod values;
mod weights;

pub(crate) use growth::{Approach, UnboundedCorrection};
pub(crate) use weights::is_bounded_as_written;

use super::convergence::{ErrorBound, interior_error_sends_wave, reads_data};
use super::gaps::{ConvergenceGap, RangeGap};
use super::lowest::{LowestTerms, lowest_terms};
use crate::exact::banded::Proposer;
use crate::exact::mesh::{half_lines, symbols_in};
use crate::scheme::{Component, End, Scheme};
use correction::{BoundedCorrection, Regular};
use interior::{DampedModes, SimpleConstants};
use std::cell::OnceCell;
use values::ValueSet;
use weights::{BoundedWeights, states_hold_solution};

/// Which values share an error constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorConstant {
    ForEachValue,
    /// One serves the whole range, up to its open ends.
    Common,
}

/// That a stable scheme has this bound on its error at every value of a range. Only [`RangeBound::new`] makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RangeBound {
    bound: ErrorBound,
}

/// A line, a half-line or a block, whose one-step error has no term below the order p.
struct ExpandedLine<'a> {
    scheme: &'a Scheme,
    /// `None` if there is no error at all.
    lowest: Option<LowestTerms>,
    weights: BoundedWeights,
    /// Both the correction and case C may need it.
    regular: OnceCell<Option<Regular>>,
}

impl<'a> ExpandedLine<'a> {
    fn new(scheme: &'a Scheme, p: u32, values: &ValueSet) -> Result<Self, RangeGap> {
        let states: Vec<Component> = scheme.states().collect();
        let lowest = lowest_terms(scheme, &states).map_err(|_| RangeGap::NotExpanded)?;
        let q = lowest.as_ref().map_or(u32::MAX, |lowest| lowest.order);
        if q < p {
            return Err(RangeGap::LowerTerm);
        }
        // Where one of these vanishes, the conditions at a wall tie other terms than the series assume.
        if !lowest.iter().flat_map(|lowest| &lowest.pivots).all(|pivot| values.has_no_zero(pivot)) {
            return Err(RangeGap::EquationVaries);
        }
        Ok(ExpandedLine {
            scheme,
            weights: BoundedWeights::new(scheme, [p, q], values)?,
            lowest,
            regular: OnceCell::new(),
        })
    }

    fn regular(&self, propose: Proposer) -> Option<&Regular> {
        self.regular.get_or_init(|| Regular::new(self.scheme, propose)).as_ref()
    }

    fn has_term(&self, order: u32) -> bool {
        self.lowest.as_ref().is_some_and(|lowest| lowest.order == order)
    }

    fn interior_order(&self) -> Option<u32> {
        Some(self.lowest.as_ref()?.interior.as_ref()?.order)
    }
}

fn equation_varies(scheme: &Scheme) -> bool {
    let [left, right] = End::BOTH.map(|end| scheme.equation.boundary(end));
    !symbols_in([scheme.equation.matrix(0), left, right].into_iter().flatten().flatten()).is_empty()
}

impl RangeBound {
    /// Checks the hypotheses for the order p, on the scheme's region. Every symbol must have a finite range there.
    pub fn new(scheme: &Scheme, p: u32, constant: ErrorConstant, propose: Proposer) -> Result<Self, ConvergenceGap> {
        if p == 0 {
            return Err(ConvergenceGap::NoOrder);
        }
        if scheme.dimension != 1 || !scheme.is_linear() || !scheme.is_known_everywhere() {
            return Err(RangeGap::OutOfScope.into());
        }
        if !scheme.equation.is_hyperbolic() {
            let is_common = constant == ErrorConstant::Common;
            return Err(if is_common { RangeGap::NoCommonConstant } else { RangeGap::NotFirstOrder }.into());
        }
        if constant == ErrorConstant::Common && equation_varies(scheme) {
            return Err(RangeGap::EquationVaries.into());
        }
        let (region, halves) = (&scheme.parameters.region, half_lines(scheme));
        let values =
            ValueSet::new(if constant == ErrorConstant::Common { region.with_boundary() } else { region.clone() });
        // Time counts in this unit, so a short one makes the final time long.
        if !scheme.equation.time_unit().pow(-1).is_some_and(|rate| values.has_no_pole([&rate])) {
            return Err(RangeGap::Unbounded("the wave speeds").into());
        }
        let lines = halves.as_ref().map_or(std::slice::from_ref(scheme), |halves| halves);
        let lines = lines.iter().map(|line| ExpandedLine::new(line, p, &values)).collect::<Result<Vec<_>, _>>()?;
        if constant == ErrorConstant::Common && !lines.iter().all(|line| states_hold_solution(line.scheme, &values)) {
            return Err(RangeGap::VanishingStates.into());
        }
        let corrections =
            lines.iter().filter(|line| line.has_term(p)).map(|line| BoundedCorrection::new(line, p, &values, propose));
        let corrections = corrections.collect::<Result<Vec<_>, _>>()?;
        // Case A.
        if scheme.period().is_some() || scheme.is_uniform() {
            return Ok(RangeBound { bound: ErrorBound::Power });
        }

        let interior_order = lines.iter().filter_map(ExpandedLine::interior_order).min();
        let [has_constant_term, has_smooth_term] = [p, p + 1].map(|order| interior_order.is_some_and(|r| r <= order));
        let has_wave = corrections.iter().any(|correction| !correction.is_layer())
            || lines.iter().any(|line| interior_error_sends_wave(line.scheme, interior_order, p));
        if has_smooth_term && reads_data(&scheme.far) {
            return Err(ConvergenceGap::InteriorReadsData);
        }
        if has_smooth_term || has_wave {
            SimpleConstants::new(&lines[0], &values).ok_or(ConvergenceGap::SecondMode)?;
        }
        if has_constant_term {
            DampedModes::new(scheme, &values).ok_or(RangeGap::UndampedMode)?;
        }
        // Case B.
        if !has_wave {
            return Ok(RangeBound { bound: ErrorBound::Power });
        }
        for line in &lines {
            line.regular(propose).ok_or(ConvergenceGap::WaveInRange)?;
        }
        Ok(RangeBound { bound: ErrorBound::WithLogarithm })
    }

    pub fn bound(self) -> ErrorBound {
        self.bound
    }
}
