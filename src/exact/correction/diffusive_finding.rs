//! What the search for a correction returns, where the equation has diffusion.

use crate::algebra::{Fraction, Point};
use crate::scheme::Component;

/// What the cells with formulas of their own ask of a smooth error, to leading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClosureKind {
    /// They fix its value, so every source has a bounded response.
    Value,
    /// They fix its flux, and keep every constant. A Robin condition is of this kind.
    Flux,
    /// They pass on both from one side to the other.
    Interface,
    /// Anything else, such as the value of one unknown and the flux of another.
    Mixed,
}

/// Why the effect of those cells has no lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ClosureDoubt {
    #[error(
        "the interior scheme's steady symbol lacks the double root of diffusion, \
         as it does if some unknown does not diffuse, or if a stiff method has the factor 1 on its stiffest modes"
    )]
    NoDoubleRoot,
    #[error("on smooth data, the interior scheme is not of first order in time")]
    NoTimeDerivative,
    #[error(
        "the interior scheme may have a further steady mode that does not decay, such as a sawtooth; \
         if that depends on a parameter, fix it by `with`"
    )]
    UndampedMode,
    #[error("the steady system is singular or too large, as it is where a closure gives no condition at all")]
    Singular,
    #[error(
        "the stiff stages have layers of width `sqrt(dt)` there, which are analysed only if they decay, \
         and if all unknowns have one kind of condition; `method = exact` gives the order in space"
    )]
    StageLayers,
}

/// How the correction for the leading error grows, away from those cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CorrectionGrowth {
    Decays,
    Bounded,
    /// At most linearly.
    Unknown,
    Linear,
    /// Linearly, but perhaps only across the layers of stiff stages, which are `1/√h` cells wide.
    InStageLayers,
}

/// What was found at a cut cell or at one end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ClosureFinding {
    pub kind: Result<ClosureKind, ClosureDoubt>,
    /// The lowest power of `h` in the errors of the reduced rows, unless it is above the interior order.
    /// Their weights are of size 1, so the local truncation error has two powers less.
    pub error: Option<(i32, CorrectionGrowth)>,
    /// Whether some cell has no steady equation, and sums its errors over time instead.
    pub sums_over_time: bool,
    /// If the steady system was examined at some values only, which stand for all but special ones: those values.
    pub examined_at: Vec<Point>,
    /// For some of several states: numbers that all vanish if the other components can take up that error.
    pub(super) state_errors: Vec<(Component, Vec<Fraction>)>,
    /// Whether the hypotheses hold that lead from stability in the 2-norm to the maximum norm.
    pub(super) bounds_maximum: bool,
}

/// The reasons for an order, where the equation has diffusion.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DiffusiveFinding {
    /// `None` on a uniform mesh, and on one that repeats.
    pub closure: Option<ClosureFinding>,
    /// If that is not shown, the order has no lower bound.
    pub evolves_every_wave: bool,
    /// For each component: numbers that all vanish just if the interior scheme, or the block, leaves it no error of its order.
    pub(super) smooth_errors: Vec<Vec<Fraction>>,
}
