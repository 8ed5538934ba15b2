//! The verdict on a claim. This is the only place that says "proved" of one, and it goes by the kind of evidence.

use super::finding::{Evidence, Finding};
use crate::language::syntax::{Claim, Statement};

/// What became of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds, by exact arithmetic.
    Proved,
    /// It holds, as far as floating point shows.
    Measured,
    /// It does not hold.
    Refuted,
    /// Neither it nor its negation was shown. This counts as a failure.
    Undecided,
}

impl Verdict {
    pub(crate) const ALL: [Verdict; 4] = [Verdict::Proved, Verdict::Measured, Verdict::Refuted, Verdict::Undecided];

    pub(super) fn of(claim: &Claim, finding: &Finding) -> Verdict {
        match finding.holds {
            None => Verdict::Undecided,
            Some(holds) if holds == claim.negated => Verdict::Refuted,
            // `stable` asks for a measurement, even where the interior scheme settles it. `proved stable` asks for a proof.
            Some(_) if matches!(claim.statement, Statement::Stable) => Verdict::Measured,
            Some(_) if is_exact(&finding.evidence) => Verdict::Proved,
            Some(_) => Verdict::Measured,
        }
    }

    /// Whether the claim was proved or measured.
    pub fn holds(self) -> bool {
        matches!(self, Verdict::Proved | Verdict::Measured)
    }
}

/// `proved`, `measured`, `refuted` or `undecided`.
impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Verdict::Proved => "proved",
            Verdict::Measured => "measured",
            Verdict::Refuted => "refuted",
            Verdict::Undecided => "undecided",
        })
    }
}

/// Whether no float had a say in it. Every kind is listed, so that a new one does not compile until it is sorted here.
fn is_exact(evidence: &Evidence) -> bool {
    match evidence {
        Evidence::Expansion { .. }
        | Evidence::Conservation(..)
        | Evidence::Order { .. }
        | Evidence::Correction { .. }
        | Evidence::Gamma { .. }
        | Evidence::Decay(..)
        | Evidence::StableSet { .. }
        | Evidence::Monotone(..)
        | Evidence::Proof(..) => true,
        Evidence::Far(found, _) => found.is_exact(),
        Evidence::Frozen(evidence) => evidence.found.is_exact(),
        Evidence::None(_)
        | Evidence::MeasuredOrder { .. }
        | Evidence::Table(_)
        | Evidence::Limit2d(_)
        | Evidence::Growth(..)
        | Evidence::Factor(..)
        | Evidence::StableRange(..)
        | Evidence::Variation(..)
        | Evidence::Ramp(_)
        | Evidence::Wall(..) => false,
    }
}
