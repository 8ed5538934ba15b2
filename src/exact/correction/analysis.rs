//! What the search for a correction returns.

use super::certificate::Certificate;
use super::profile::{ClosedForm, Profile};
use crate::algebra::{Fraction, Point, Rational};
use crate::exact::{Expansion, SpecialValues};
use crate::scheme::Cell;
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
}

impl Order {
    pub(super) fn between(low: u32, high: Option<u32>) -> Self {
        match high {
            Some(high) if high <= low => Self::Exactly(low),
            Some(high) => Self::Between(low, high),
            None => Self::AtLeast(low),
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
        }
    }
}

/// An order in each norm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Orders {
    pub max: Order,
    pub l1: Order,
}

/// How a correction was shown to exist.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Existence {
    /// It was found exactly, in all free parameters, and verified by expansion.
    Solved,
    /// No parameter is free, and it was enclosed.
    Enclosed,
    /// By the certificate alone.
    Certified,
    /// Its system is regular at these points, and so at all values but the zeros of a determinant,
    /// which are not listed.
    Regular(Vec<Point>),
}

/// Why no correction exists.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Obstruction {
    /// The far cells have an error of the leading order too: this one.
    FarError(Expansion),
    /// The mean of the leading coefficient over a block, weighted by the mass that steady data keep.
    Mean(Fraction),
    /// This combination of the cells' errors has `value` whatever the correction.
    /// If `at` is given, it holds there, and another does at all but special values, which are not listed.
    NullMode { weights: Vec<(i32, Fraction)>, value: Fraction, at: Option<Point> },
}

/// Why the search ended without a proof either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Doubt {
    #[error("corrections are sought in one dimension only")]
    TwoDimensional,
    #[error("the far scheme has a steady mode that does not decay, or decays too slowly")]
    UndampedMode,
    #[error("the correction's system is singular or too large")]
    Unsolved,
    #[error("no argument was found that covers all values of the parameters")]
    NotForAllValues,
}

/// The outcome of the search for a correction.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Finding {
    /// The one-step error is zero on every cell.
    ExactScheme,
    /// The one-step error has a term of order 0 on this cell; `None` is a far one.
    ConstantsNotKept(Option<Cell>),
    Correction(Existence),
    NoCorrection(Obstruction),
    /// A correction does exist at the points that were `checked`.
    Undecided {
        doubt: Doubt,
        checked: Vec<Point>,
    },
}

/// The correction on one cell, as a coefficient of `h^q ∂x^q s`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Gamma {
    Exact(Fraction),
    Enclosed(Rational, Rational),
    Unknown(GammaUnknown),
}

/// Why the correction has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum GammaUnknown {
    #[error("the correction has no closed form in the free parameters; fix them to get values")]
    FreeParameters,
    #[error("the correction is not unique: the scheme has a steady mode besides the constants")]
    NotUnique,
    #[error("the correction exists, but its values were not found within the limits")]
    TooLarge,
    #[error("no correction is known")]
    NotFound,
}

/// The orders of a linear scheme, given stability, and the reasons for them.
#[derive(Clone, Debug)]
pub(crate) struct OrderAnalysis {
    /// q, the lowest order of the one-step error on any cell. `None` if the scheme is exact.
    pub error_order: Option<u32>,
    /// The orders of the residual `L`. The solved step's error is `(I − B)⁻¹L`, which has the same
    /// ones wherever the implicit system has a bounded inverse.
    pub one_step: Orders,
    /// The orders at a fixed time, given stability.
    pub convergence: Orders,
    pub finding: Finding,
    /// For a correction with tails: a proof that covers the whole usual region.
    pub certificate: Option<Certificate>,
    /// Where the result may fail (`poles`), where the correction is `unbounded`, and where the
    /// order may be higher (`vanishes`).
    pub special: SpecialValues,
    /// The correction in the free parameters, and at the run values.
    pub(super) profile: Result<Profile, GammaUnknown>,
    pub(super) run_profile: Result<Profile, GammaUnknown>,
}

fn value(profile: &Result<Profile, GammaUnknown>, i: i32) -> Gamma {
    profile.as_ref().map_or_else(|&reason| Gamma::Unknown(reason), |profile| profile.value(i))
}

impl OrderAnalysis {
    /// The coefficient of `h^q ∂x^q s` on cell `i`, with q the `error_order`. It is zero where the
    /// scheme needs no correction for its order, because none of order q exists.
    pub fn gamma(&self, i: i32) -> Gamma {
        value(&self.profile, i)
    }

    /// The same at the parameters' run values. An identity that fails there is refuted.
    pub fn gamma_at_run_values(&self, i: i32) -> Gamma {
        value(&self.run_profile, i)
    }

    /// One correction on these cells at the run values: exact, or the middle of its enclosure.
    pub fn run_correction(&self, cells: RangeInclusive<i32>) -> Result<Vec<Rational>, GammaUnknown> {
        let profile = self.run_profile.as_ref().map_err(|&reason| reason)?;
        profile.approximate(cells).ok_or(GammaUnknown::TooLarge)
    }

    /// The correction in all free parameters, if it was found exactly.
    pub fn closed_form(&self) -> Option<&ClosedForm> {
        match (&self.finding, &self.profile) {
            (Finding::Correction(_), Ok(Profile::Exact(form))) => Some(form),
            _ => None,
        }
    }
}
