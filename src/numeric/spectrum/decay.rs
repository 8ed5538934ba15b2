//! The largest factor on the endless line or a long block, where no mode grows.
//!
//! Zeros can be counted outside any circle that holds the interior waves' factors, also one inside the unit circle.

use super::matching::Matching;
use super::peaks::maximum;
use super::pencil::Pencil;
use super::symbol::InteriorInverse;
use super::waves::largest_factor;
use super::winding::zeros_outside;
use super::{NEUTRAL, phases};
use std::f64::consts::PI;

const PRECISION: f64 = 1e-9;
const INTERVALS: usize = 8;

/// The factor, and whether it is only an upper bound.
pub(super) fn slowest(pencil: &Pencil, interior: &InteriorInverse) -> (f64, bool) {
    let of_waves = largest_factor(&interior.factors);
    if pencil.period().is_none() && of_waves >= 1.0 - 2.0 * NEUTRAL {
        return (1.0, false);
    }
    let least = (of_waves + NEUTRAL).min(1.0 - NEUTRAL);
    match outermost_mode(pencil, interior, least) {
        None => (1.0, true),
        Some(factor) if factor > least => (factor, false),
        // The interior waves are modes of the endless line. In a block the labelled cells can damp them further.
        Some(_) if pencil.period().is_none() => (of_waves, false),
        Some(_) => (least, true),
    }
}

/// The largest eigenvalue's size, or `least` if none is above that; `None` if a count fails.
fn outermost_mode(pencil: &Pencil, interior: &InteriorInverse, least: f64) -> Option<f64> {
    let at = |phase: f64, least: f64| above(&Matching::new(pencil, interior, phase), least);
    let (mut largest, mut worst) = (at(0.0, least)?, 0.0);
    if pencil.period().is_none() || largest == 1.0 {
        return Some(largest);
    }
    for &phase in &phases(INTERVALS)[..INTERVALS] {
        let found = at(phase, largest)?;
        if found > largest {
            (largest, worst) = (found, phase);
        }
    }
    if largest > least && largest < 1.0 {
        let gap = PI / INTERVALS as f64;
        let size = |phase| at(phase, least).unwrap_or(least);
        largest = largest.max(maximum(size, (worst - gap).max(0.0), (worst + gap).min(PI), 8).0);
    }
    Some(largest)
}

/// The same at one phase. What is within `NEUTRAL` of 1 is 1.
fn above(matching: &Matching, least: f64) -> Option<f64> {
    let has_zeros = |radius: f64| zeros_outside(matching, radius).map(|count| count.zeros > 0);
    let (mut low, mut high) = (least + PRECISION, 1.0 - NEUTRAL);
    if least == 1.0 || has_zeros(high)? {
        return Some(1.0);
    }
    // Close to the interior waves a count is the most likely to fail, and a mode further out does not need it.
    let has_any = low < high && has_zeros(low).unwrap_or(true);
    if !has_any {
        return Some(least);
    }
    while high - low > PRECISION {
        let middle = low.midpoint(high);
        *if has_zeros(middle)? { &mut low } else { &mut high } = middle;
    }
    Some(high)
}
