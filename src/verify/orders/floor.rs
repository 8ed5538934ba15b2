//! Errors that fall at some order and then level off, as `C hᵖ + floor` does.
//!
//! The floor bends the curve before it flattens it: with `p = 2` the orders read 1.98, 1.91, 1.64, 0.98, 0.15. So the
//! order is taken from the last pair of meshes before the bend.

use crate::numeric::convergence::{Convergence, Level, LevelKind};
use crate::support::Arrange;
use libm::log;

/// Errors have levelled off if they fall at less than this share of their earlier order, and at less than `FLAT`.
const FLAT_SHARE: f64 = 0.25;
const FLAT: f64 = 0.5;
/// Errors that have fallen by less than this factor may not have begun to converge.
const LEAST_FALL: f64 = 10.0;
/// A floor does not bend errors that are this many times as large.
const BENT_WITHIN: f64 = 30.0;
/// A smaller drop of the order from one pair to the next is no bend.
const BEND: f64 = 0.04;

/// Where the errors of a column level off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ErrorFloor {
    /// The coarsest mesh that is left out.
    pub h: f64,
    /// The median of the errors on the floor.
    pub size: f64,
    /// Whether it is small enough for round-off. A higher floor may be a fault of the scheme.
    pub is_round_off: bool,
}

/// The same errors with those on a floor set apart, and that floor.
pub(super) fn set_apart(whole: Convergence) -> (Convergence, Option<ErrorFloor>) {
    match before_floor(&whole) {
        Some((convergence, floor)) => (convergence, Some(floor)),
        None => (whole, None),
    }
}

fn before_floor(whole: &Convergence) -> Option<(Convergence, ErrorFloor)> {
    whole.order().measured()?;
    let levels = whole.levels();
    let flat = (2..levels.len()).find(|&index| is_flat_from(levels, index))?;
    let mut on_floor: Vec<_> = levels[flat..].iter().map(|level| level.error).collect();
    on_floor.arrange_by(f64::total_cmp);
    let size = on_floor[on_floor.len() / 2];
    let mut kept = flat;
    while levels[kept - 1].error < BENT_WITHIN * size && ends_in_bend(&levels[..kept]) {
        kept -= 1;
    }
    let last = levels[kept - 1];
    let errors = levels.iter().map(|level| (level.h, level.error));
    let convergence = Convergence::new(errors, last.error.next_down()).ok()?;
    // Errors that grow far above the floor again are not on it, and then another pair is the finest.
    if convergence.order().measured()? != last.order? {
        return None;
    }
    let floor = ErrorFloor {
        h: levels[kept].h,
        size,
        is_round_off: levels[flat..].iter().any(|level| level.standing == LevelKind::RoundOff),
    };
    Some((convergence, floor))
}

/// Whether the errors have reached round-off on this level, or have fallen before it and hardly fall from there on.
fn is_flat_from(levels: &[Level], index: usize) -> bool {
    let Some(order) = levels[index].order else {
        return levels[index].standing == LevelKind::RoundOff;
    };
    let (before, finest) = (levels[index - 1], levels[levels.len() - 1]);
    let earlier = || levels[..index].iter().filter_map(|level| level.order).fold(0.0, f64::max);
    let from_there_on = (log(before.error) - log(finest.error)) / (log(before.h) - log(finest.h));
    let has_fallen = levels[0].error >= LEAST_FALL * before.error;
    let slope = order.max(from_there_on);
    has_fallen && slope < FLAT && slope < FLAT_SHARE * earlier()
}

/// Whether the last order drops; or rises ever faster, as when the floor has the other sign and cancels the error.
fn ends_in_bend(levels: &[Level]) -> bool {
    let orders: Vec<_> = levels.iter().rev().take(3).map_while(|level| level.order).collect();
    match orders[..] {
        [last, before, ..] if last < before - BEND => true,
        [last, before, earlier] => last > before + BEND && last - before > 2.0 * (before - earlier).abs(),
        _ => false,
    }
}
