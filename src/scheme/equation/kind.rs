//! The kinds of equation, each of which has a theory of its own.

/// How the mesh width enters the weights, by the terms of `q_t + A q_x = D q_xx + R q` and the power of `h` in `dt`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Regime {
    /// Neither diffusion nor a source, and `dt ~ h`. No weight holds `h`.
    Hyperbolic,
    /// A source but no diffusion, and `dt ~ h`. The source is `O(dt)` in a step.
    Sources,
    /// Diffusion, and `dt ~ h²`. Advection is `O(h)` in a step, and a source is `O(dt)`.
    Parabolic,
    /// Diffusion, and `dt ~ h`. The weights grow like `1/h`.
    Stiff,
}

impl Regime {
    /// The power of `h` in `dt`.
    pub fn step_power(self) -> u32 {
        if self == Regime::Parabolic { 2 } else { 1 }
    }
}

/// An analysis matches on this, and so says for which equations it is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EquationKind {
    /// Linear, with constant coefficients.
    Constant(Regime),
    VaryingCoefficients,
    NonlinearFlux,
}

/// What the field calls `lambda`, and its largest stable value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StepNames {
    pub number: &'static str,
    pub limit: &'static str,
}

impl StepNames {
    pub const CFL: StepNames = StepNames { number: "CFL number", limit: "CFL limit" };
    /// It suits every equation.
    pub const ANY_LIMIT: &str = "time step limit";

    pub(super) fn new(regime: Regime, has_advection: bool) -> StepNames {
        match regime {
            Regime::Parabolic => StepNames { number: "diffusion number", limit: Self::ANY_LIMIT },
            Regime::Sources | Regime::Stiff if !has_advection => {
                StepNames { number: "mesh ratio", limit: Self::ANY_LIMIT }
            }
            Regime::Hyperbolic | Regime::Sources | Regime::Stiff => StepNames::CFL,
        }
    }
}
