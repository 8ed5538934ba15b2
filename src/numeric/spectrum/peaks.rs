//! The maximum of a function of one variable, from samples and by golden section (Kiefer, 1953).

use crate::support::Arrange;

/// Beside a pole a sample is at least three times its further neighbour; a smooth hump gains less than this.
const SHARP: f64 = 1.5;

/// The inner samples that may lie beside a pole, since they are above one neighbour and well above the other;
/// the highest first.
pub(super) fn sharp_peaks(samples: &[f64]) -> Vec<usize> {
    let is_sharp = |&k: &usize| {
        let (before, after) = (samples[k - 1], samples[k + 1]);
        samples[k] >= before.max(after) && samples[k] > SHARP * before.min(after)
    };
    let mut peaks: Vec<usize> = (1..samples.len().saturating_sub(1)).filter(is_sharp).collect();
    peaks.arrange_by(|&a, &b| samples[b].total_cmp(&samples[a]));
    peaks
}

/// The largest value between two ends and where it is, by golden section.
pub(super) fn maximum(mut function: impl FnMut(f64) -> f64, mut left: f64, mut right: f64, steps: usize) -> (f64, f64) {
    let ratio = (3.0 - 5.0_f64.sqrt()) / 2.0;
    let mut inner = left + ratio * (right - left);
    let mut best = function(inner);
    // The inner point is always nearer to `left`; the ends change places to keep it so.
    for _ in 0..steps {
        let probe = inner + ratio * (right - inner);
        let value = function(probe);
        if value > best {
            (left, inner, best) = (inner, probe, value);
        } else {
            (left, right) = (probe, left);
        }
    }
    (best, inner)
}
