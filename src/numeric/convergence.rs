//! Measured orders from errors on a sequence of meshes.
//!
//! With `error ≈ C hᵖ`, two meshes give `p = ln(e₁/e₂) / ln(h₁/h₂)`, whatever their ratio.
//! Logarithms come from `libm`, so that the digits are the same on every machine.

use crate::support::Arrange;
use libm::log;

/// Two orders that differ by more than this do not describe the same regime.
pub(crate) const SETTLED: f64 = 0.25;
/// An error that stops falling within this factor of the floor is round-off too.
const NEAR_FLOOR: f64 = 100.0;
/// Round-off that can move an order by no more than this has not bent it.
const SLIGHT_BEND: f64 = 0.005;
/// If it can move an order by more than this, that order counts only where it repeats the one before.
const LARGE_BEND: f64 = 0.15;
/// An order repeats the one before if it is this close.
const REPEATED: f64 = 0.03;
/// Widths closer than this, relatively, are the same mesh.
const SAME_WIDTH: f64 = 1e-9;

/// What a level counts for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LevelKind {
    Usable,
    /// Coarser than the levels on which the order has settled.
    Coarse,
    /// The error is round-off.
    RoundOff,
    /// The error is NaN or infinite.
    BlewUp,
}

/// One mesh and its error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub h: f64,
    pub error: f64,
    /// The order between the next coarser level and this one, if neither is round-off or blew up.
    pub order: Option<f64>,
    pub standing: LevelKind,
    /// An error up to this size may be round-off alone.
    pub round_off: f64,
}

/// What a sequence of errors shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ObservedOrder {
    /// The order of the finest pair of levels above round-off.
    Measured(f64),
    /// Every error is round-off, so there is no order.
    Exact,
    /// An error is NaN or infinite; `h` is the coarsest mesh with one.
    BlewUp { h: f64 },
    /// No two neighbouring levels are above round-off.
    TooFewLevels,
}

impl ObservedOrder {
    /// The order, if one was measured.
    pub(crate) fn measured(self) -> Option<f64> {
        match self {
            Self::Measured(order) => Some(order),
            _ => None,
        }
    }
}

/// Levels that are no refinement study.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum LevelError {
    #[error("the mesh with h = {0} is there twice; an order needs different meshes")]
    Duplicate(f64),
    #[error("a mesh width must be positive and finite, but one is {0}")]
    Width(f64),
}

/// Errors on a sequence of meshes, judged.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Convergence {
    levels: Vec<Level>,
}

impl Convergence {
    /// Takes `(h, error)` in any order. An error counts by its size, and is round-off up to
    /// `round_off_floor`.
    pub(crate) fn new(levels: impl IntoIterator<Item = (f64, f64)>, round_off_floor: f64) -> Result<Self, LevelError> {
        let mut study = Self::by_pairs(levels.into_iter().map(|(h, error)| (h, error, round_off_floor)))?;
        study.flag_coarse_levels();
        Ok(study)
    }

    /// Takes `(h, error, round-off)` of runs, each with an estimate of its own round-off. With these estimates
    /// round-off is recognised also where it has only begun to bend the order.
    pub(crate) fn of_runs(levels: impl IntoIterator<Item = (f64, f64, f64)>) -> Result<Self, LevelError> {
        let mut study = Self::by_pairs(levels)?;
        study.flag_bent_levels();
        study.flag_coarse_levels();
        Ok(study)
    }

    fn by_pairs(levels: impl IntoIterator<Item = (f64, f64, f64)>) -> Result<Self, LevelError> {
        let levels = levels.into_iter().map(|(h, error, round_off)| Level::new(h, error.abs(), round_off.max(0.0)));
        let mut levels = levels.collect::<Result<Vec<_>, _>>()?;
        levels.arrange_by(|a, b| b.h.total_cmp(&a.h));
        if let Some(pair) = levels.windows(2).find(|pair| pair[0].h - pair[1].h <= SAME_WIDTH * pair[0].h) {
            return Err(LevelError::Duplicate(pair[0].h));
        }
        let mut study = Self { levels };
        study.take_pairs();
        Ok(study)
    }

    /// The levels, from coarse to fine.
    pub(crate) fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The judgement.
    pub(crate) fn order(&self) -> ObservedOrder {
        if let Some(level) = self.levels.iter().find(|level| level.standing == LevelKind::BlewUp) {
            ObservedOrder::BlewUp { h: level.h }
        } else if let Some(order) = self.finest_orders().next() {
            ObservedOrder::Measured(order)
        } else if self.levels.len() > 1 && self.levels.iter().all(Level::is_near_floor) {
            ObservedOrder::Exact
        } else {
            ObservedOrder::TooFewLevels
        }
    }

    /// The orders by pair, from the finest to the coarsest.
    pub(crate) fn finest_orders(&self) -> impl Iterator<Item = f64> {
        self.levels.iter().rev().filter_map(|level| level.order)
    }

    /// The finest level that has an order.
    pub(crate) fn finest_measured(&self) -> Option<&Level> {
        self.levels.iter().rfind(|level| level.order.is_some())
    }

    /// Whether the finest level is round-off, so that finer meshes would tell nothing.
    pub(crate) fn ends_in_round_off(&self) -> bool {
        self.levels.last().is_some_and(|level| level.standing == LevelKind::RoundOff)
    }

    /// Whether there are two pairs, and the finest two agree.
    pub(crate) fn is_settled(&self) -> bool {
        let mut orders = self.finest_orders();
        matches!((orders.next(), orders.next()), (Some(a), Some(b)) if (a - b).abs() <= SETTLED)
    }

    /// The least-squares slope of `ln error` against `ln h` over all levels above round-off,
    /// coarse ones included. There is none unless an order was measured.
    pub(crate) fn fit(&self) -> Option<f64> {
        self.fit_of_finest(self.levels.len())
    }

    /// The same fit over the finest `count` of those levels.
    pub(crate) fn fit_of_finest(&self, count: usize) -> Option<f64> {
        self.order().measured()?;
        let points: Vec<_> = (self.levels.iter().rev())
            .filter(|level| level.standing != LevelKind::RoundOff)
            .take(count)
            .map(|level| (log(level.h), log(level.error)))
            .collect();
        let mean = points.iter().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
        let (_, origin) = points.first()?;
        let covariance: f64 = points.iter().map(|(x, y)| (x - mean) * (y - origin)).sum();
        let variance: f64 = points.iter().map(|(x, _)| (x - mean) * (x - mean)).sum();
        (variance > 0.0).then(|| covariance / variance)
    }

    /// Finds the order of each pair. Round-off grows with the number of steps, so near the floor
    /// a level is round-off also if it follows one that is, or if the order collapses there.
    fn take_pairs(&mut self) {
        for index in 1..self.levels.len() {
            let (coarse, fine) = (self.levels[index - 1], self.levels[index]);
            if fine.standing != LevelKind::Usable || coarse.standing == LevelKind::BlewUp {
                continue;
            }
            let order = (coarse.standing == LevelKind::Usable)
                .then(|| (log(coarse.error) - log(fine.error)) / (log(coarse.h) - log(fine.h)));
            let collapse = coarse.order.map_or(SETTLED, |before| SETTLED.max(before / 2.0));
            if fine.is_near_floor() && order.is_none_or(|order| order < collapse) {
                self.levels[index].standing = LevelKind::RoundOff;
            } else {
                self.levels[index].order = order;
            }
        }
    }

    /// Flags the first level whose order round-off has bent, and those after it that are near the floor.
    ///
    /// Without round-off the order changes less from each pair to the next. So round-off is blamed for a change that
    /// has grown, if it is large enough to have caused that change.
    fn flag_bent_levels(&mut self) {
        for index in 1..self.levels.len() {
            let (coarse, fine) = (self.levels[index - 1], self.levels[index]);
            let Some(order) = fine.order else { continue };
            let bend = (coarse.round_off / coarse.error + fine.round_off / fine.error) / (log(coarse.h) - log(fine.h));
            let change = coarse.order.map(|before| (order - before).abs());
            let earlier = index.checked_sub(2).and_then(|earlier| self.levels[earlier].order);
            let change_before = coarse.order.zip(earlier).map_or(0.0, |(before, earlier)| (before - earlier).abs());
            let has_grown = change.is_some_and(|change| change > change_before.max(SLIGHT_BEND) && change <= bend);
            let is_doubtful = bend > LARGE_BEND && change.is_none_or(|change| change > REPEATED);
            if has_grown || is_doubtful || coarse.standing == LevelKind::RoundOff {
                self.levels[index].order = None;
                if fine.is_near_floor() || has_grown {
                    self.levels[index].standing = LevelKind::RoundOff;
                }
            }
        }
    }

    /// Flags all levels before the last pair whose order is not that of the finest pair.
    fn flag_coarse_levels(&mut self) {
        let ObservedOrder::Measured(finest) = self.order() else {
            return;
        };
        let strays = |level: &Level| level.order.is_some_and(|order| (order - finest).abs() > SETTLED);
        let first_settled = self.levels.iter().rposition(strays).unwrap_or(0);
        for level in &mut self.levels[..first_settled] {
            if level.standing == LevelKind::Usable {
                level.standing = LevelKind::Coarse;
            }
        }
    }
}

impl Level {
    fn new(h: f64, error: f64, round_off: f64) -> Result<Self, LevelError> {
        if !(h.is_finite() && h > 0.0) {
            return Err(LevelError::Width(h));
        }
        let standing = if !error.is_finite() {
            LevelKind::BlewUp
        } else if error <= round_off {
            LevelKind::RoundOff
        } else {
            LevelKind::Usable
        };
        Ok(Self { h, error, order: None, standing, round_off })
    }

    /// The error up to which round-off may be a noticeable part of it.
    pub(crate) fn near_floor(&self) -> f64 {
        NEAR_FLOOR * self.round_off
    }

    pub(crate) fn is_near_floor(&self) -> bool {
        self.error <= self.near_floor()
    }
}

#[cfg(test)]
mod tests;
