//! Why the convergence theorem does not apply, at given values or over a range of them.

use crate::exact::banded::NoDirection;

/// Why the theorem does not apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ConvergenceGap {
    #[error("no order above 0 is proved")]
    NoOrder,
    #[error(
        "where some cells have formulas of their own, the way from the 2-norm to the maximum norm is known in 1d only"
    )]
    TwoDimensional,
    #[error("the interior cells read the exact solution, so their errors need not move with the flow")]
    InteriorReadsData,
    #[error("besides constant data the interior scheme keeps another constant mode, which its error may set off")]
    SecondMode,
    #[error(
        "an error of the leading order may travel into the interior as a wave, \
         and the steady system was not shown to be regular at all values in the range, and at its ends"
    )]
    WaveInRange,
    #[error(
        "an error of the leading order may travel into the interior as a wave, \
         and the steady system was not shown to be regular"
    )]
    SingularWave,
    #[error("an error of the leading order may travel into the interior as a wave, and {0}")]
    WaveWithoutDirection(NoDirection),
    #[error(transparent)]
    OverRange(#[from] RangeGap),
}

/// The hypothesis that was not shown on the whole range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum RangeGap {
    #[error("the theorem over a range is for linear schemes in 1d")]
    OutOfScope,
    #[error("the theorem with one constant is not available for an equation with diffusion or a source")]
    NoCommonConstant,
    #[error(
        "with diffusion or a source, the theorem was not shown to hold at every value of this range; \
         a claim without `for` may have a proof"
    )]
    NotFirstOrder,
    #[error("the one-step error could not be expanded with the parameters as symbols")]
    NotExpanded,
    #[error("the one-step error has a term of too low an order")]
    LowerTerm,
    #[error("{0} were not shown to stay bounded over the range")]
    Unbounded(&'static str),
    #[error(
        "the change in a step, or its share of exact data, was not shown to be O(lambda) as `lambda` tends to 0; \
         a range that stops short of 0 may have a proof"
    )]
    SmallSteps,
    #[error(
        "a cell's update has no limit where `lambda` and another parameter both reach an end, \
         as with a weight lambda/alpha; keep one of the two ranges away from that end"
    )]
    NoLimit,
    #[error(
        "the states of a cell lose sight of the solution at some value or in the limit, as alpha times an average does, \
         so a bound on their errors would say nothing of it there"
    )]
    VanishingStates,
    #[error("the equation itself changes over the range, or its speeds do in units of `lambda*h/dt`")]
    EquationVaries,
    #[error("the equations of the implicit stages were not shown to have one bound on their solutions")]
    Stages,
    #[error("the interior scheme was not shown to damp its other modes on constant data, over the whole range")]
    UndampedMode,
    #[error("a bounded correction was not shown to exist at all values in the range, and at its ends")]
    NoCorrection,
}
