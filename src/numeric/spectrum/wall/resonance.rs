//! Growth with the number of steps, which no eigenvalue outside the unit circle shows.
//!
//! If the step's powers are bounded, so is the resolvent at `z` times `|z| − 1` (Kreiss). Growth like `n^a` makes that
//! product grow like `(|z| − 1)^(−a)` near some point of the circle, at one phase or as the phase tends to 0.

use super::half_line::{HalfLine, WallMode};
use crate::scheme::ramp::Strip;

/// Distances from the circle under this are fine ones, and those from `COARSE` on are coarse.
const FINE: f64 = 3e-6;
const COARSE: f64 = 30.0 * FINE;
/// The product grows if it is so much larger at a fine distance than at any coarse one.
/// Growth like `√n` gives 10 or more.
const GROWING: f64 = 5.0;
/// The coarsest distance, which shows how large the product is where nothing resonates.
const COARSEST: f64 = 1e-2;

/// The largest products that were seen.
#[derive(Default)]
pub(super) struct Resonance {
    fine: Option<(f64, WallMode)>,
    coarse: f64,
}

impl Resonance {
    /// Looks at the swings of a walk: angles, with one over their distance from a zero.
    pub fn add(&mut self, strip: &Strip<f64>, phase: f64, swings: &[(f64, f64)]) {
        // The interior cells that the near ones read can be what drives them.
        let line = HalfLine::up_to(strip, phase, strip.top + strip.reach());
        for &(angle, rate) in swings {
            let nearest = rate.abs().recip().max(FINE / 4.0);
            for distance in [nearest, nearest.max(COARSE), COARSEST] {
                match line.resonance(angle, distance) {
                    Some((size, cell)) if distance < FINE && self.fine.is_none_or(|(most, _)| size > most) => {
                        self.fine = Some((size, WallMode { phase, cell }));
                    }
                    Some((size, _)) if distance >= COARSE => self.coarse = self.coarse.max(size),
                    _ => {}
                }
            }
        }
    }

    pub fn growing(&self) -> Option<WallMode> {
        self.fine.filter(|(size, _)| *size > GROWING * self.coarse.max(1.0)).map(|(_, mode)| mode)
    }
}
