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
/// Widths closer than this, relatively, are the same mesh.
const SAME_WIDTH: f64 = 1e-9;

/// What a level counts for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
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
    pub standing: Standing,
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
    floor: f64,
}

impl Convergence {
    /// Takes `(h, error)` in any order. An error counts by its size, and is round-off up to
    /// `round_off_floor`.
    pub(crate) fn new(levels: impl IntoIterator<Item = (f64, f64)>, round_off_floor: f64) -> Result<Self, LevelError> {
        let floor = round_off_floor.max(0.0);
        let mut levels =
            levels.into_iter().map(|(h, error)| Level::new(h, error.abs(), floor)).collect::<Result<Vec<_>, _>>()?;
        levels.arrange_by(|a, b| b.h.total_cmp(&a.h));
        if let Some(pair) = levels.windows(2).find(|pair| pair[0].h - pair[1].h <= SAME_WIDTH * pair[0].h) {
            return Err(LevelError::Duplicate(pair[0].h));
        }
        let mut study = Self { levels, floor };
        study.take_pairs();
        study.flag_coarse_levels();
        Ok(study)
    }

    /// The levels, from coarse to fine.
    pub(crate) fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The judgement.
    pub(crate) fn order(&self) -> ObservedOrder {
        if let Some(level) = self.levels.iter().find(|level| level.standing == Standing::BlewUp) {
            ObservedOrder::BlewUp { h: level.h }
        } else if let Some(order) = self.finest_orders().next() {
            ObservedOrder::Measured(order)
        } else if self.levels.len() > 1 && self.levels.iter().all(|level| self.is_near_floor(level)) {
            ObservedOrder::Exact
        } else {
            ObservedOrder::TooFewLevels
        }
    }

    /// The orders by pair, from the finest to the coarsest.
    pub(crate) fn finest_orders(&self) -> impl Iterator<Item = f64> {
        self.levels.iter().rev().filter_map(|level| level.order)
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
            .filter(|level| level.standing != Standing::RoundOff)
            .take(count)
            .map(|level| (log(level.h), log(level.error)))
            .collect();
        let mean = points.iter().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
        let (_, origin) = points.first()?;
        let covariance: f64 = points.iter().map(|(x, y)| (x - mean) * (y - origin)).sum();
        let variance: f64 = points.iter().map(|(x, _)| (x - mean) * (x - mean)).sum();
        (variance > 0.0).then(|| covariance / variance)
    }

    fn is_near_floor(&self, level: &Level) -> bool {
        level.error <= NEAR_FLOOR * self.floor
    }

    /// Finds the order of each pair. Round-off grows with the number of steps, so near the floor
    /// a level is round-off also if it follows one that is, or if the order collapses there.
    fn take_pairs(&mut self) {
        for index in 1..self.levels.len() {
            let (coarse, fine) = (self.levels[index - 1], self.levels[index]);
            if fine.standing != Standing::Usable || coarse.standing == Standing::BlewUp {
                continue;
            }
            let order = (coarse.standing == Standing::Usable)
                .then(|| (log(coarse.error) - log(fine.error)) / (log(coarse.h) - log(fine.h)));
            let collapse = coarse.order.map_or(SETTLED, |before| SETTLED.max(before / 2.0));
            if self.is_near_floor(&fine) && order.is_none_or(|order| order < collapse) {
                self.levels[index].standing = Standing::RoundOff;
            } else {
                self.levels[index].order = order;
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
            if level.standing == Standing::Usable {
                level.standing = Standing::Coarse;
            }
        }
    }
}

impl Level {
    fn new(h: f64, error: f64, floor: f64) -> Result<Self, LevelError> {
        if !(h.is_finite() && h > 0.0) {
            return Err(LevelError::Width(h));
        }
        let standing = if !error.is_finite() {
            Standing::BlewUp
        } else if error <= floor {
            Standing::RoundOff
        } else {
            Standing::Usable
        };
        Ok(Self { h, error, order: None, standing })
    }
}

#[cfg(test)]
mod tests;
