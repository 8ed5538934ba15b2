//! What the analysis finds, and why it may find nothing.

use super::set::StableSet;
use crate::algebra::{Fraction, OverBudget, Rational, RealAlgebraic};

/// Why a step has no von Neumann analysis, or no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum VonNeumannError {
    #[error("von Neumann analysis needs a linear scheme, and this one has a limiter")]
    Nonlinear,
    #[error("von Neumann analysis needs a scheme that reads only its own unknowns, not exact data")]
    ExactData,
    #[error("the interior scheme has a parameter with no value; give it one")]
    FreeParameter,
    #[error("this analysis is for 1d schemes")]
    TwoDimensional,
    #[error(transparent)]
    OverBudget(#[from] OverBudget),
    #[error(transparent)]
    Undecided(#[from] VonNeumannDoubt),
}

/// Why a value of `lambda` is not decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(crate) enum VonNeumannDoubt {
    #[error("eigenvalues meet on the unit circle, and no bound on the powers near that wave was found")]
    Meeting,
    #[error("the test of the eigenvalues degenerates at this irrational value")]
    Degenerate,
    #[error("an equation loses its own unknown there, and could not be read at that value")]
    Scaled,
    #[error("neither growth nor a bound on the powers was found in the limit of fine meshes")]
    FineMeshes,
    #[error("the exact expressions for the whole set grow too large")]
    Size,
}

/// How fast a wave grows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum WaveGain {
    /// `|g|² > 1` exactly, for a scalar factor `g`.
    Squared(Fraction),
    /// The amplification matrix has an eigenvalue whose modulus is at least this, which is above 1.
    AtLeast(Rational),
    /// Of a semi-discrete scheme: an eigenvalue of its symbol has a real part of about this or more, in units of `u/h`.
    Rate(Rational),
}

/// How a step fails although no eigenvalue lies outside the unit circle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NeutralFault {
    /// The implicit system is singular on the wave.
    Singular,
    /// An eigenvalue on the circle has a Jordan block.
    Jordan,
    /// The powers are bounded on the wave itself, but have no common bound on those nearby.
    NotUniform,
    /// The last two for a semi-discrete scheme, whose eigenvalues then lie on the imaginary axis.
    ImaginaryJordan,
    ImaginaryNotUniform,
}

impl NeutralFault {
    /// What it means for a semi-discrete scheme, if it was found in its midpoint rule.
    pub(super) fn of_rates(self) -> NeutralFault {
        match self {
            NeutralFault::Jordan => NeutralFault::ImaginaryJordan,
            NeutralFault::NotUniform => NeutralFault::ImaginaryNotUniform,
            other => other,
        }
    }
}

impl WaveGain {
    /// Likewise, with a time step `τ` of this length: `|z| ≥ r > 1` needs `Re s ≥ (2/τ)(r − 1)/(r + 1)`.
    pub(super) fn of_rates(self, length: &Rational) -> WaveGain {
        let two = Rational::from(2);
        let excess = match self {
            // `r − 1 = (r² − 1)/(r + 1)`, and Heron's iteration gives `r` from above.
            WaveGain::Squared(square) => {
                let excess = (square - Fraction::one()).approximate().unwrap_or_default();
                let root = (0..5).fold(Rational::ONE, |root, _| ((&excess + Rational::ONE) / &root + root) / &two);
                excess / (root + Rational::ONE)
            }
            WaveGain::AtLeast(modulus) => modulus - Rational::ONE,
            WaveGain::Rate(_) => return self,
        };
        WaveGain::Rate(&two / length * &excess / (excess + two))
    }
}

impl Instability {
    /// In terms of the semi-discrete scheme, if the step is its midpoint rule of this length.
    pub(super) fn of_scheme(self, midpoint: Option<&Rational>) -> Instability {
        match (self, midpoint) {
            (found, None) | (found @ Instability::FineMeshes { .. }, _) => found,
            (Instability::Growth { cosine, gain }, Some(length)) => {
                Instability::Growth { cosine, gain: gain.of_rates(length) }
            }
            (Instability::Fault { cosine, fault }, Some(_)) => Instability::Fault { cosine, fault: fault.of_rates() },
        }
    }
}

/// Why a 1d step is not stable, with the `cos θ` of a wave that shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Instability {
    Growth {
        cosine: Rational,
        gain: WaveGain,
    },
    Fault {
        cosine: RealAlgebraic,
        fault: NeutralFault,
    },
    /// The weights hold `h`, and the powers have no bound up to a fixed time as that tends to 0.
    FineMeshes {
        fault: FineFault,
        waves: FineWaves,
    },
}

/// How a step fails on fine meshes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FineFault {
    /// An eigenvalue exceeds 1 in modulus by more than any multiple of `dt`.
    Growth,
    /// That excess does not even tend to 0.
    FastGrowth,
    /// The implicit system is singular on some wave.
    Singular,
    /// The eigenvalues are small enough, but the powers have no bound.
    Powers,
}

/// The waves on which it fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FineWaves {
    /// Their θ tends to 0.
    Long,
    /// Their `cos θ` tends to this.
    Near(Rational),
    Unplaced,
}

/// An unstable CFL number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Witness {
    pub lambda: Rational,
    pub instability: Instability,
}

/// The stability of an interior scheme for all `lambda > 0`. What is in neither set is proved unstable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stability {
    /// Proved stable.
    pub set: StableSet,
    pub undecided: Option<(StableSet, VonNeumannDoubt)>,
    /// Ascending: one for each unstable interval, and one for a rational end at which eigenvalues meet.
    /// A lone point at which the step is not defined has none.
    pub witnesses: Vec<Witness>,
    /// The values that are left out only because the file divides by zero there.
    pub cancelled_poles: Vec<RealAlgebraic>,
    /// Measured, and no part of the verdict: a limit that lies among the unstable values.
    pub practical: Option<PracticalLimit>,
    /// The equation has diffusion or a source, and all this is in the limit as `h` tends to 0.
    pub is_on_fine_meshes: bool,
}

/// Up to this `lambda`, no wave was measured to gain more than `1 + growth` in a step. Beyond it growth is fast.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PracticalLimit {
    pub lambda: Rational,
    pub growth: Rational,
}

impl Stability {
    /// The stable set, if every `lambda` is decided.
    pub fn whole(&self) -> Option<&StableSet> {
        self.undecided.is_none().then_some(&self.set)
    }

    /// Gives one value another verdict: whether it is stable, or why that is not known.
    pub fn overrule(&mut self, value: &RealAlgebraic, is_stable: Result<bool, VonNeumannDoubt>) {
        self.set = self.set.with_value(value, is_stable == Ok(true));
        let (undecided, doubt) = self.undecided.take().unzip();
        let undecided = undecided.unwrap_or_else(|| StableSet::new([])).with_value(value, is_stable.is_err());
        self.undecided = doubt.max(is_stable.err()).filter(|_| !undecided.is_never()).map(|doubt| (undecided, doubt));
    }

    /// All that is not proved unstable.
    pub fn at_most(&self) -> StableSet {
        self.undecided.iter().fold(self.set.clone(), |set, (undecided, _)| set.union(undecided))
    }
}

/// What holds at one `lambda`, or on an interval of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum LambdaOutcome {
    Stable,
    Undecided(VonNeumannDoubt),
    /// At an irrational `lambda`, and at a pole, there is no witness.
    Unstable(Option<Instability>),
}

impl LambdaOutcome {
    pub fn fault(cosine: RealAlgebraic, fault: NeutralFault) -> Self {
        LambdaOutcome::Unstable(Some(Instability::Fault { cosine, fault }))
    }

    /// For parts that must all be stable. None is looked at after one that is not.
    pub fn of_all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = LambdaOutcome::Stable;
        for part in parts {
            match part {
                LambdaOutcome::Stable => {}
                LambdaOutcome::Undecided(_) => all = part,
                LambdaOutcome::Unstable(_) => return part,
            }
        }
        all
    }

    /// Whether it implies that the step is defined, with no eigenvalue outside the circle.
    pub fn has_no_growth(&self) -> bool {
        match self {
            LambdaOutcome::Stable | LambdaOutcome::Undecided(VonNeumannDoubt::Meeting) => true,
            LambdaOutcome::Unstable(Some(Instability::Fault { fault, .. })) => *fault != NeutralFault::Singular,
            _ => false,
        }
    }

    /// For constant weights, where a witness is missing only if the work ran out.
    pub fn into_result(self) -> Result<Option<Instability>, VonNeumannError> {
        match self {
            LambdaOutcome::Stable => Ok(None),
            LambdaOutcome::Undecided(doubt) => Err(doubt.into()),
            LambdaOutcome::Unstable(witness) => witness.map(Some).ok_or(OverBudget.into()),
        }
    }
}
