//! Locates one zero of the matching determinant outside the unit circle, without counting turns.

use super::matching::Matching;
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

const MOST_STEPS: usize = 60;
/// A zero shows as a dip: the logarithm of the determinant's size is this much larger all round it.
const DIP: f64 = 2.0;
/// Round a zero that stands alone, that logarithm is the same on a small ring to within this. Round-off is not so even.
const EVEN: f64 = 0.3;
/// A step below this share of the distance from the circle ends the search.
const PRECISION: f64 = 1e-6;

/// An eigenvalue outside the unit circle.
pub(super) struct OuterEigenvalue {
    pub at: c64,
    /// Round-off does not show even very near it.
    pub is_sharp: bool,
}

/// An eigenvalue above `1 + least`, by Muller's method (1956) from `start`, which is about `distance` away from it.
/// A parabola through three values fits a double zero as well as a simple one.
pub(super) fn zero_near(matching: &Matching, start: c64, distance: f64, least: f64) -> Option<OuterEigenvalue> {
    // Right on a zero there is no logarithm.
    let log = |z: c64| Some(matching.at(z, &[]).or_else(|| matching.at(z * (1.0 + 4.0 * f64::EPSILON), &[]))?.log);
    let point = |z: c64| Some((z, log(z)?));
    let along = |turn: f64| point(start * c64::cis(turn * distance.min(1.0) / 4.0));
    let mut points = [along(-1.0)?, along(1.0)?, along(0.0)?];
    for _ in 0..MOST_STEPS {
        let [(a, at_a), (b, at_b), (c, at_c)] = points;
        // Divided differences of the determinant, over its value at `c`.
        let (at_a, at_b) = ((at_a - at_c).exp(), (at_b - at_c).exp());
        let (before, last) = ((at_b - at_a) / (b - a), (c64::ONE - at_b) / (c - b));
        let bend = (last - before) / (c - a);
        let slope = last + bend * (c - b);
        let root = (slope * slope - bend * 4.0).sqrt();
        let step = (if (slope * root.conj()).re > 0.0 { slope + root } else { slope - root }).finv() * -2.0;
        if !step.is_finite() || step.norm() < (PRECISION * (c.norm() - 1.0)).max(8.0 * f64::EPSILON) {
            break;
        }
        if (c + step).norm() <= 1.0 + least {
            return None;
        }
        points = [points[1], points[2], point(c + step)?];
    }
    // The size of an analytic function has a minimum only at a zero. Each ring lies outside the unit circle.
    let (zero, at_zero) = points[2];
    let dip = |share: f64| {
        let ring = (0..6).map(|k| zero + c64::from_polar(share * (zero.norm() - 1.0), TAU * f64::from(k) / 6.0));
        let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
        for there in ring.map(log) {
            (lowest, highest) = (lowest.min(there?.re), highest.max(there?.re));
        }
        (lowest > at_zero.re + DIP)
            .then_some(OuterEigenvalue { at: zero, is_sharp: share < 0.1 && highest - lowest < EVEN })
    };
    [0.01, 0.1, 0.5].into_iter().find_map(dip)
}
