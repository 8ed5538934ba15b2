//! What the search for a correction returns.

use super::certificate::Certificate;
use super::diffusive_finding::DiffusiveFinding;
use super::profile::{ClosedForm, CorrectionProfile, Gamma, GammaUnknown};
use crate::algebra::{Fraction, Point, Rational, ZeroSet};
use crate::exact::{Expansion, NoDirection, Premise, SpecialValues};
use crate::scheme::{Component, FrozenRange, Label, TaylorTerm};
use std::ops::RangeInclusive;

/// What is proved of an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Exactly(u32),
    /// Both ends are included.
    Between(u32, u32),
    AtLeast(u32),
    /// There is no error, and so no order.
    NoError,
    /// Constant data are not kept, so the order is 0.
    Inconsistent,
    /// A premise of the proof was not shown.
    Unknown,
}

impl Order {
    pub(super) fn between(low: u32, high: Option<u32>) -> Self {
        match high {
            Some(high) if high <= low => Self::Exactly(low),
            Some(high) => Self::Between(low, high),
            None => Self::AtLeast(low),
        }
    }

    /// This order or any higher one.
    pub(super) fn or_higher(self) -> Self {
        match self {
            Self::Exactly(low) | Self::Between(low, _) => Self::AtLeast(low),
            Self::Inconsistent => Self::AtLeast(0),
            other => other,
        }
    }

    /// Whether the order is `p`; `None` if the bounds leave that open.
    pub fn is(self, p: u32) -> Option<bool> {
        match self {
            Self::Exactly(order) => Some(order == p),
            Self::Between(low, high) => (p < low || p > high).then_some(false),
            Self::AtLeast(low) => (p < low).then_some(false),
            Self::NoError => Some(false),
            // The correction −s is of size O(1), and leaves no error; no smaller one removes an error of that size.
            Self::Inconsistent => Some(p == 0),
            Self::Unknown => None,
        }
    }
}

/// An order in one norm, with the values that it leaves out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ProvedOrder {
    pub order: Order,
    /// Where the proof may fail (`poles`), where the correction is `unbounded`, and where the
    /// order may be higher (`vanishes`).
    pub special: SpecialValues,
    /// That the interior scheme damps waves, if a higher order in L1 rests on that, or would have.
    pub damping: Option<Premise>,
}

impl ProvedOrder {
    pub(super) fn new(order: Order, special: SpecialValues) -> Self {
        Self { order, special, damping: None }
    }

    /// An order that rests on this one's proof, and is no higher unless `limit` vanishes.
    pub(super) fn limited_by(&self, order: Order, limit: SpecialValues) -> Self {
        let mut special = SpecialValues { unbounded: self.special.unbounded.clone(), ..limit };
        special.exclude(self.special.poles.iter().cloned());
        Self::new(order, special)
    }

    pub(super) fn given(mut self, damping: Premise) -> Self {
        self.special.exclude(damping.exceptions().iter().cloned());
        Self { damping: Some(damping), ..self }
    }
}

/// How a correction was shown to exist.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Existence {
    /// It was found exactly, in all free parameters, and verified by expansion.
    Solved,
    /// In 2d: it is the same on every cell.
    Constant,
    /// No parameter is free, and it was enclosed.
    Enclosed,
    /// By the certificate alone.
    Certified,
    /// Its system is regular at these points, and so at all values but the zeros of a determinant,
    /// which are not listed. On a half-line it leaves out values at which the interior scheme is unstable.
    Regular(Vec<Point>),
}

/// Why no correction exists.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Obstruction {
    /// The interior cells have an error of the leading order too: this one, or this weighted sum of several.
    InteriorError(Expansion),
    /// The mean of the leading coefficient over a block, weighted by a mass that steady data keep.
    Mean(Fraction),
    /// This combination of the cells' errors has `value` whatever the correction.
    /// If `at` is given, it holds there, and another does at all but special values, which are not listed.
    NullMode { weights: Vec<(Label, Component, Fraction)>, value: Fraction, at: Option<Point> },
}

impl Obstruction {
    /// From a combination of equations that reads `0 = residual`. Each cell from `first` on has `size` of them.
    pub(super) fn null_mode(
        first: Label,
        size: usize,
        combination: Vec<(usize, Fraction)>,
        residual: Fraction,
    ) -> Self {
        let weight = |(row, weight)| (first + [(row / size) as i32, 0], Component(row % size), weight);
        Self::NullMode { weights: combination.into_iter().map(weight).collect(), value: -residual, at: None }
    }
}

/// Why the search ended without a proof either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum CorrectionDoubt {
    #[error("corrections are sought in one dimension only")]
    TwoDimensional,
    #[error("the interior scheme has a steady mode that does not decay, or decays too slowly")]
    UndampedMode,
    #[error("the correction's system is singular or too large")]
    Unsolved,
    #[error(
        "the closure's steady system is singular or too large, \
         as it is where an inflow reads no data or an outflow lets nothing out"
    )]
    SingularEnd,
    #[error("the interior scheme is unstable, or its implicit system has no bounded inverse between two ends")]
    UnstableInterior,
    #[error("{0}")]
    NoDirection(NoDirection),
    #[error("no argument was found that covers all values of the parameters")]
    NotForAllValues,
    #[error("the correction was not shown to be bounded at every frozen value")]
    FrozenValue,
    #[error(
        "one exists at all but isolated frozen values, which are not known, \
         and a solution that passes through such a value can lose an order"
    )]
    UnlistedFrozenValues,
    #[error(
        "the speed may change its sign, and an order can be lost at a sonic point; \
         keep the speed from zero with a line such as `assume s > 0`"
    )]
    SonicPoint,
    #[error(
        "with diffusion and frozen coefficients, a correction is sought only for one state, \
         at a single cut cell or an end, and if the steady system there is regular"
    )]
    FrozenDiffusion,
}

/// The outcome of the search for a correction.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum CorrectionFinding {
    /// The one-step error is zero on every cell.
    ExactScheme,
    /// The one-step error has a term of order 0, most of all on this cell; `None` is an interior one.
    ConstantsNotKept(Option<Label>),
    Correction(Existence),
    NoCorrection(Obstruction),
    /// A correction does exist at the points that were `checked`.
    Undecided {
        doubt: CorrectionDoubt,
        checked: Vec<Point>,
    },
    /// The equation has diffusion, so a correction may grow.
    Diffusive(DiffusiveFinding),
}

/// The orders of a linear scheme, given stability, and the reasons for them.
#[derive(Clone, Debug)]
pub(crate) struct OrderAnalysis {
    /// q, the lowest order of the one-step error on any cell. `None` if the scheme is exact.
    /// With diffusion, it is that of the error which matters most, in equations whose weights are of size 1.
    pub error_order: Option<u32>,
    /// The orders of one solved step, in the maximum norm and in L1: those of the residual `L`.
    pub step: [ProvedOrder; 2],
    /// The orders at a fixed time, given stability.
    pub lap: [ProvedOrder; 2],
    /// That the implicit system has a bounded inverse. All four rest on it.
    pub inverse: Premise,
    pub finding: CorrectionFinding,
    /// For a correction with tails: a proof that covers the whole usual region.
    pub certificate: Option<Certificate>,
    /// The order of the interior scheme by itself, at a fixed time.
    pub interior: Order,
    /// The order of the interior cells' one-step error, if they have one.
    pub(super) interior_order: Option<u32>,
    /// Whether the correction is shown to decay on each side to that of the interior cells.
    pub(super) is_layer: bool,
    /// On a bounded domain: the analyses of the left half-line and of the right one. Each has its own correction.
    pub(super) ends: Option<Box<[OrderAnalysis; 2]>>,
    /// The speeds of the waves in which the interior scheme's leading error adds up, if it spares others.
    pub limiting_speeds: Vec<Fraction>,
    /// One for each unknown of the equation, in 1d.
    pub(super) parts: Vec<CorrectionPart>,
    /// If no correction exists because of one of the error's terms: that one.
    pub blocked_term: Option<TaylorTerm>,
    /// If coefficients were frozen: what the orders then hold for.
    pub frozen: Option<Box<FrozenOrder>>,
}

/// What an order with frozen coefficients holds for.
#[derive(Clone, Debug)]
pub(crate) struct FrozenOrder {
    pub range: FrozenRange,
    /// The frozen values in that range at which a correction fails, or may. They leave an order undecided.
    pub singular: Vec<ZeroSet>,
    /// The correction exists only while the Runge-Kutta method is strictly within its stability limit.
    pub needs_strict_stability: bool,
}

/// The part of a correction that multiplies the derivative of one unknown.
#[derive(Clone, Debug)]
pub(crate) struct CorrectionPart {
    /// `h^q ∂x^q` of that unknown, with q the `error_order`.
    pub term: TaylorTerm,
    /// In the free parameters, and at the run values.
    pub(super) profile: Result<CorrectionProfile, GammaUnknown>,
    pub(super) run_profile: Result<CorrectionProfile, GammaUnknown>,
}

fn value(profile: &Result<CorrectionProfile, GammaUnknown>, component: Component, i: i32) -> Gamma {
    profile.as_ref().map_or_else(|&reason| Gamma::Unknown(reason), |profile| profile.value(component, i))
}

impl CorrectionPart {
    /// The coefficient of the term on a cell. It is zero where the scheme needs no correction for its order,
    /// because none of order q exists.
    pub fn gamma(&self, component: Component, i: i32) -> Gamma {
        value(&self.profile, component, i)
    }

    /// The same at the parameters' run values. An identity that fails there is refuted.
    pub fn gamma_at_run_values(&self, component: Component, i: i32) -> Gamma {
        value(&self.run_profile, component, i)
    }

    /// One correction on these cells, at the run values: exact, or the middle of its enclosure.
    pub fn run_correction(
        &self,
        component: Component,
        cells: RangeInclusive<i32>,
    ) -> Result<Vec<Rational>, GammaUnknown> {
        let profile = self.run_profile.as_ref().map_err(|&reason| reason)?;
        profile.approximate(component, cells).ok_or(GammaUnknown::TooLarge)
    }

    /// Whether it is known to be zero in this component on every cell, at the run values.
    pub fn vanishes_at_run_values(&self, component: Component) -> bool {
        matches!(&self.run_profile, Ok(CorrectionProfile::Exact(forms)) if forms[component.0].fractions().all(Fraction::is_zero))
    }

    /// The correction in all free parameters, if it was found exactly.
    pub fn closed_form(&self, component: Component) -> Option<&ClosedForm> {
        if let Ok(CorrectionProfile::Exact(forms)) = &self.profile { forms.get(component.0) } else { None }
    }
}

impl OrderAnalysis {
    /// The parts of the correction on a line or a half-line. A domain with two ends has those of each, and none itself.
    pub fn corrections(&self) -> &[CorrectionPart] {
        &self.parts
    }

    /// Whether a bounded correction exists. With diffusion, it counts only if it was found exactly.
    pub fn has_correction(&self) -> bool {
        match self.finding {
            CorrectionFinding::Correction(_) => true,
            CorrectionFinding::Diffusive(_) => !self.parts.is_empty(),
            _ => false,
        }
    }

    /// Every part of the correction of a component, if one exists and all were found exactly.
    pub fn closed_forms(&self, component: Component) -> Option<Vec<&ClosedForm>> {
        let exists = self.has_correction() && !self.parts.is_empty();
        self.parts.iter().map(|part| part.closed_form(component)).collect::<Option<_>>().filter(|_| exists)
    }

    /// Whether the correction is shown to decay on each side to that of the interior cells.
    pub fn is_layer(&self) -> bool {
        self.is_layer
    }
}
