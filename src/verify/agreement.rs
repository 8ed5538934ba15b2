//! The three outcomes of comparing a measurement with an exact result.
//!
//! A measurement agrees, disagrees, or cannot tell. The third is neither a failure nor a confirmation.
//!
//! For example, an error `h⁴ + 600 h⁵` has order 4, but on n = 80, 160, 320 and 640 it shows the orders 4.84, 4.72
//! and 4.57. These are still moving towards 4, and so cannot tell. The orders 4.96, 4.98 and 4.99 have settled
//! at 5, and disagree with 4.

use crate::numeric::Coarseness;
use crate::numeric::convergence::{Convergence, ObservedOrder};
use std::ops::RangeInclusive;

/// An order that changes by more than this from pair to pair has not settled.
const STILL_MOVING: f64 = 0.15;
/// A change of order that is too small to matter yet, but shows a term of lower order if it keeps growing.
pub(super) const DRIFT: f64 = 0.01;
/// An order that turns round by less than this only wobbles.
const WOBBLE: f64 = 0.05;
/// Changes of order that shrink by a ratio below this when the mesh is halved are summed to a limit.
pub(super) const SHRINKING: f64 = 0.85;
/// An order may yet move so many times as far as its last changes suggest.
const MARGIN: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Agreement {
    Agrees,
    Disagrees,
    CannotTell(Doubt),
}

/// Why a measurement cannot tell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    /// Round-off is as large as what was to be measured.
    RoundOff,
    /// Too few meshes could be run to see where the order settles.
    TooFewMeshes,
    /// The measured order still moves towards the expected one.
    StillMoving,
    /// The measured order still moves in some other way.
    Unsettled,
    /// The measured order is higher, since the leading term has only this coefficient.
    TinyTerm(f64),
    /// The correction has so large a coefficient that it is no small correction on these meshes.
    LargeCorrection(f64),
    /// The measured order is higher. The proved one is for coefficients in general, and a formula may be special.
    SpecialCoefficient,
    /// The meshes do not resolve diffusion or a source.
    CoarseMeshes(Coarseness),
    /// A mode grows, so the prediction does not apply.
    Unstable,
    /// There is no exact result to compare with.
    NotPredicted,
}

impl Agreement {
    /// Of several comparisons together. One disagreement decides, and they agree only if each does.
    /// `None` if there are none.
    pub fn of_all(outcomes: impl IntoIterator<Item = Agreement>) -> Option<Agreement> {
        outcomes.into_iter().reduce(|first, second| match (first, second) {
            (Agreement::Agrees, _) | (_, Agreement::Disagrees) => second,
            _ => first,
        })
    }

    /// Compares the order of these errors with the orders that are expected.
    /// Only an order that has settled elsewhere disagrees, or a run that blew up.
    pub fn of_order(convergence: &Convergence, expected: &RangeInclusive<f64>) -> Agreement {
        let too_few = if convergence.ends_in_round_off() { Doubt::RoundOff } else { Doubt::TooFewMeshes };
        let order = match convergence.order() {
            ObservedOrder::Measured(order) if expected.contains(&order) => return Agreement::Agrees,
            ObservedOrder::Measured(order) => order,
            ObservedOrder::Exact if expected.contains(&f64::INFINITY) => return Agreement::Agrees,
            ObservedOrder::Exact => return Agreement::CannotTell(Doubt::RoundOff),
            ObservedOrder::TooFewLevels => return Agreement::CannotTell(too_few),
            ObservedOrder::BlewUp { .. } => return Agreement::Disagrees,
        };
        let Some(Motion { change, ahead, behind }) = Motion::of(convergence) else {
            return Agreement::CannotTell(too_few);
        };
        let distance = order.clamp(*expected.start(), *expected.end()) - order;
        let is_towards = distance * change > 0.0;
        if is_towards && distance.is_finite() && distance.abs() <= ahead {
            Agreement::CannotTell(Doubt::StillMoving)
        } else if distance.abs() <= behind || change.abs() > STILL_MOVING {
            Agreement::CannotTell(Doubt::Unsettled)
        } else {
            Agreement::Disagrees
        }
    }
}

/// How a measured order moves on the finest meshes.
struct Motion {
    /// From the last pair but one to the last, scaled to meshes that halve.
    change: f64,
    /// How far it may yet go in that direction, and in the other.
    ahead: f64,
    behind: f64,
}

impl Motion {
    /// `None` if there are fewer than two orders.
    fn of(convergence: &Convergence) -> Option<Motion> {
        // Each order belongs midway between its two meshes, on a scale that counts halvings.
        let orders: Vec<(f64, f64)> = (convergence.levels().windows(2).rev())
            .filter_map(|pair| Some((-libm::log2(pair[0].h * pair[1].h) / 2.0, pair[1].order?)))
            .take(3)
            .collect();
        let changes: Vec<f64> =
            orders.windows(2).map(|pair| (pair[0].1 - pair[1].1) / (pair[0].0 - pair[1].0)).collect();
        let change = *changes.first()?;
        // The next term of the error halves with the mesh, so the last change is as large as all that are to come.
        let behind = MARGIN * change.abs();
        let ratio = changes.get(1).map(|before| change / before);
        let ahead = match ratio {
            Some(ratio) if ratio < 0.0 && (ratio > -SHRINKING || change.abs() <= WOBBLE) => behind,
            Some(ratio) if ratio >= 0.0 => {
                let per_halving = libm::pow(ratio, 2.0 / (orders[0].0 - orders[2].0));
                if per_halving < SHRINKING {
                    // Changes that shrink by a fixed ratio add up to a geometric series.
                    behind * f64::max(1.0, per_halving / (1.0 - per_halving))
                } else {
                    f64::INFINITY
                }
            }
            _ => f64::INFINITY,
        };
        Some(Motion { change, ahead: if change.abs() > DRIFT { ahead } else { behind }, behind })
    }
}

#[cfg(test)]
mod tests;
