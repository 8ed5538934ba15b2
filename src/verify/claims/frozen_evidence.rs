//! What the test of a claim finds of the frozen scheme.

use crate::exact::{Stability, StableSet};
use crate::numeric::StableRange;
use crate::scheme::{FrozenRange, Scheme};
use crate::verify::frozen::{FrozenGrowth, FrozenInstability, FrozenMonotonicity, FrozenWaves};
use crate::verify::variant::ParameterValues;
use std::sync::Arc;

/// What was found of the frozen scheme, for the frozen values in a range.
#[derive(Clone, Debug)]
pub(crate) struct FrozenEvidence {
    pub range: FrozenRange,
    /// The parameters that it is at.
    pub values: ParameterValues,
    pub found: FrozenFinding,
}

#[derive(Clone, Debug)]
pub(crate) enum FrozenFinding {
    /// `None` if no wave of the interior scheme grows.
    Interior(Option<FrozenInstability>),
    /// With the `lambda` that are stable at all frozen values, if the claim is about those.
    Waves(FrozenWaves, Option<StableSet>),
    /// At these frozen values the stable set is not the claimed one.
    OtherSet(ParameterValues, Stability),
    Growth(FrozenGrowth),
    /// At the frozen values with the greatest speed.
    Factor(FrozenGrowth),
    StableRange(ParameterValues, StableRange),
    Monotone(FrozenMonotonicity, Arc<Scheme>),
}

impl FrozenFinding {
    /// Whether no float had a say in it. The range may come from runs, but it is stated.
    pub(super) fn is_exact(&self) -> bool {
        match self {
            Self::Interior(_) | Self::Waves(..) | Self::OtherSet(..) | Self::Monotone(..) => true,
            Self::Growth(_) | Self::Factor(_) | Self::StableRange(..) => false,
        }
    }
}
