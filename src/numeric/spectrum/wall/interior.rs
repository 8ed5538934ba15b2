//! The growth of the interior scheme's waves, which do not feel the wall.

use crate::numeric::linear::{Dense, back_substitute, eigenvalues, triangulate};
use crate::numeric::spectrum::peaks::maximum;
use crate::scheme::ramp::Strip;
use crate::scheme::{Component, Source, Time};
use num_complex::Complex64 as c64;
use std::f64::consts::PI;

/// A sampled factor below this does not rise past 1 between the samples, and is not refined.
const WORTH_REFINING: f64 = 0.95;

/// The largest factor of an interior wave; not a number if eigenvalues were not found.
pub(super) fn interior_radius(strip: &Strip<f64>) -> f64 {
    let size = strip.far.equations.len();
    let radius = |wave: [f64; 2]| {
        let mut rows = vec![vec![c64::ZERO; 2 * size]; size];
        for (k, terms) in strip.far.equations.iter().enumerate() {
            rows[k][k] += 1.0;
            for (tap, weight) in terms.iter().flatten() {
                let entry =
                    c64::from_polar(*weight, wave[0] * f64::from(tap.offset[0]) + wave[1] * f64::from(tap.offset[1]));
                match tap.source {
                    Source::Value(Component(column), Time::New) => rows[k][column] -= entry,
                    Source::Value(Component(column), Time::Old) => rows[k][size + column] += entry,
                    _ => {}
                }
            }
        }
        if triangulate(&mut rows).re.is_infinite() {
            return f64::INFINITY;
        }
        back_substitute(&mut rows);
        let factors = if size == 1 {
            Some(vec![rows[0][1]])
        } else {
            eigenvalues(&Dense::from_fn(size, size, |k, l| rows[k][size + l]))
        };
        factors.map_or(f64::NAN, |factors| factors.iter().map(|factor| factor.norm()).fold(0.0, f64::max))
    };
    let step = PI / 16.0;
    let upper: Vec<f64> =
        (1..=3).map(|k| step / 2.0_f64.powi(k)).chain((0..=16).map(|k| f64::from(k) * step)).collect();
    let waves = upper.iter().flat_map(|&x| upper.iter().flat_map(move |&y| [[x, y], [x, -y]]));
    let mut found: Vec<(f64, [f64; 2])> = waves.map(|wave| (radius(wave), wave)).collect();
    found.retain(|(radius, _)| !radius.is_nan());
    // Long waves have factors near 1, which would hide a peak among the short ones.
    let peak = |shortest: f64| {
        let waves = found.iter().filter(|(_, wave)| wave[0].hypot(wave[1]) >= shortest);
        let &(best, [x, y]) = waves.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let refined = || maximum(|x| maximum(|y| radius([x, y]), y - step, y + step, 14).0, x - step, x + step, 14).0;
        Some(if best > WORTH_REFINING && best.is_finite() { best.max(refined()) } else { best })
    };
    [0.0, 1.0].into_iter().filter_map(peak).reduce(f64::max).unwrap_or(f64::NAN)
}
