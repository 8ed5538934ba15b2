//! Why an exact question has no answer.

/// A scheme that an exact analysis does not apply to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ExactError {
    #[error("the scheme is nonlinear, so it can be run and measured, but not analysed exactly")]
    Nonlinear,
    #[error("this is worked out only for a linear equation with constant coefficients")]
    NotConstant,
    #[error(
        "the scheme has an `abs`, `min`, `max` or `minmod` that may switch on smooth data, so it can be run and measured, \
         but not expanded; a bound such as `assume s > 0` settles one whose arguments differ on constant data"
    )]
    UnsettledLimiter,
    #[error(
        "the scheme divides by something that may vanish; keep it from zero with a line such as `assume s > 0`, \
         or, if it vanishes on constant data as the jump in Roe's speed does, write the quotient out"
    )]
    DivisorMayVanish,
    #[error("beside a nonlinear or varying term, only the new values may be implicit, and no stage")]
    StagesNotExpanded,
    #[error("this is defined in one dimension only")]
    TwoDimensional,
    #[error("every cell has formulas of its own, so there is no interior scheme")]
    NoInteriorScheme,
    #[error("the scheme reads the exact solution, so its step is no function of the data")]
    ReadsExactData,
    #[error(
        "a line that covers endlessly many cells uses `i` or `j` as a number, reads a fixed label, \
         or looks too interior, so the cells that were examined do not stand for all"
    )]
    NoPattern,
    #[error("in 2d, stability is decided only where every cell is shown to use the interior scheme")]
    NotUniform,
    #[error(
        "an energy serves a stiff step only if that is an A-stable Runge-Kutta method for all terms, or an \
         A-stable multistep method or θ-method for diffusion"
    )]
    Stiff,
    #[error("the scheme does not keep constant data")]
    ConstantsNotKept,
    #[error("the scheme divides by zero at the parameters' values")]
    Pole,
    #[error("several modes of the interior scheme keep constant data, so that no one of them is the physical mode")]
    NoPhysicalMode,
    #[error("the interior scheme is past the limit on width for an analysis of its waves")]
    TooWide,
    #[error("the one-step error has no term up to order {0}, where the expansion stops")]
    TooDeep(u32),
    #[error(
        "the equations of the implicit stages are not shown to have one bounded solution; \
         if that depends on a parameter, narrow it with `assume`"
    )]
    SingularStage,
    #[error(
        "from order {0} on the implicit stages decay into the interior with no closed form; in 1d, \
         a period and fixed parameters make them exact"
    )]
    StageTails(u32),
    #[error(
        "with diffusion and `dt` like `h`, an implicit stage has a layer of width `sqrt(dt)` at a cut cell or an end, \
         and no series in `h` there; the rates have one, with `method = exact`"
    )]
    StiffStages,
    #[error("the implicit stages have weights like `1/h` that do not cancel on smooth data, and no series in `h`")]
    NoStageSeries,
    #[error("the expansion has a negative power of `h`, so it grows without bound as the mesh is refined")]
    UnboundedError,
    #[error("the scheme's equations do not determine its error on fine meshes, to the powers of `h` that were tried")]
    NoResolvent,
    #[error("a weight grows without bound as `h` tends to 0, although the equation has no diffusion")]
    UnboundedWeights,
    #[error("orders are found for linear equations with constant coefficients, and others are frozen first")]
    NotFrozen,
    #[error("`L(gamma)` is not worked out for a scheme with implicit stages")]
    CorrectedStages,
    #[error("this has a meaning for a scalar equation only, since in a system each unknown feeds the others")]
    System,
    #[error("a system has one modified equation for each family of waves")]
    SeveralFamilies,
    #[error("the speeds of the equation's waves have no form in fractions and square roots of numbers")]
    IrrationalSpeeds,
    #[error("no long wave of the interior scheme has this speed")]
    MissingSpeed,
    #[error("for a system, a stiff step or earlier levels, it is worked out only with one state for each unknown")]
    StatesAreNotUnknowns,
    #[error("with this time step the scheme tends to an equation of another kind, with higher derivatives in time")]
    OtherKindOfEquation,
    #[error("with diffusion, a source or a varying speed, the waves do not fall into families with fixed speeds")]
    NoFamilies,
    #[error(
        "the frozen scheme has no limit as `h` tends to 0, as with diffusion and `dt` like `h`, so it gives no order"
    )]
    FrozenStiff,
    #[error("the frozen scheme has an error of a lower order than the scheme itself")]
    FrozenMismatch,
    #[error("this has a meaning only for a scheme with one state")]
    SeveralStates,
    #[error("the correction that was found does not cancel the error on cell {0}; please report this fault")]
    Unverified(i32),
}
