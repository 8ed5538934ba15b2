//! What an audit finds of the frozen scheme, at the values that its runs meet.

use crate::algebra::{Point, budgeted};
use crate::exact::{ExactError, Stability, StableSet};
use crate::scheme::{FrozenRange, Scheme};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::frozen::{
    FrozenInstability, FrozenMonotonicity, FrozenRanges, FrozenWaves, frozen_monotonicity, frozen_values,
    interior_instability,
};
use crate::verify::variant::{ParameterValues, Variant};

/// The frozen scheme at one point.
pub(crate) struct FastestFrozen {
    pub point: Point,
    pub values: ParameterValues,
    pub scheme: Scheme,
}

pub(crate) struct FrozenAudit {
    /// That of runs; or, if there are none, what the file admits.
    pub range: FrozenRange,
    /// Where in it the speed is greatest. The scan over `lambda` and the pictures are made there.
    pub fastest: Answer<FastestFrozen>,
    /// On the widest range on which they are found.
    pub waves: Answer<FrozenWaves>,
    /// The `lambda` at which the interior scheme is stable on all of `range`.
    pub stable_set: Option<StableSet>,
    /// `None` if no wave grows at the parameters' values.
    pub interior: Answer<Option<FrozenInstability>>,
    pub monotone: Answer<FrozenMonotonicity>,
}

impl FrozenAudit {
    /// The stable `lambda` of the interior scheme, for all the frozen values of runs at once.
    pub(super) fn far_set(&self) -> Answer<Stability> {
        let sides = self.waves.as_ref().map_err(Clone::clone)?.sides();
        let is_on_fine_meshes = sides.iter().any(|side| side.stability.is_on_fine_meshes);
        let unknown = || Obstacle::other("the values of `lambda` that suit all frozen values at once were not found");
        let set = self.stable_set.clone().ok_or_else(unknown)?;
        Ok(Stability {
            set,
            undecided: None,
            witnesses: Vec::new(),
            cancelled_poles: Vec::new(),
            practical: None,
            is_on_fine_meshes,
        })
    }
}

/// `None` for a linear equation with constant coefficients.
pub(super) fn frozen_audit(variant: &Variant, fixed: &Scheme) -> Answer<Option<FrozenAudit>> {
    if fixed.equation.varying().is_none() {
        return Ok(None);
    }
    let ranges = FrozenRanges::new(fixed, &variant.profile()?);
    let (assumed, of_runs) = (ranges.assumed(fixed)?, ranges.of_runs_or_bounded());
    let in_use: Answer<()> = if fixed.has_far_cells() { Ok(()) } else { Err(ExactError::NoInteriorScheme.into()) };
    let here = in_use.clone().and_then(|()| variant.frozen_waves(&of_runs.clone()?));
    let interior = in_use.clone().and_then(|()| interior_instability(fixed, &of_runs.clone()?, here.as_ref().ok()));
    Ok(Some(FrozenAudit {
        fastest: of_runs.clone().and_then(|range| {
            let point = ranges.fastest(&range)?;
            let scheme = budgeted(|| fixed.frozen_at(&point))??;
            Ok(FastestFrozen { values: frozen_values(&range, &point), point, scheme })
        }),
        stable_set: here.as_ref().ok().and_then(|waves| budgeted(|| waves.for_whole_range(fixed)).ok()?),
        waves: in_use.and_then(|()| variant.frozen_waves(&assumed)).or(here),
        interior,
        monotone: of_runs.clone().and_then(|range| frozen_monotonicity(fixed, &range)),
        range: of_runs.unwrap_or(assumed),
    }))
}
