//! Counts eigenvalues outside a circle by the argument principle, on a line and at a wall alike.
//!
//! They are the zeros of a determinant `f` that has no pole outside the circle and is finite at infinity. So their
//! number is `−Δ arg f / 2π` once round the circle, anticlockwise. The circle is cut into arcs, on each of which `log f`
//! changes so little that its branch is plain.

use crate::support::Arrange;
use num_complex::Complex64 as c64;
use std::f64::consts::{PI, TAU};

/// Two zeros on an arc give a second difference of at least `-2·ln(1 - 1/16) = 0.129` round its middle.
const SMALL_BEND: f64 = 0.12;
/// On a shorter arc round-off prevents a count.
const SHORTEST_ARC: f64 = 1e-14;
/// The turns are a sum of small changes that closes up, so a count further than this from a whole number is wrong.
const WHOLE: f64 = 0.01;

/// A function whose zeros outside a circle are eigenvalues.
pub(super) trait Determinant {
    /// What is known at one `z`.
    type Sample;
    /// Arcs on half the circle, before any is split.
    const ARCS: usize;
    /// A count that needs more samples is lost in round-off.
    const MOST_SAMPLES: usize;

    /// `None` if there is no value there, or the budget is spent. A sample `nearby` is a start for the interior roots.
    fn sample(&self, z: c64, nearby: Option<&Self::Sample>) -> Option<Self::Sample>;

    /// The change to a sample `width` further round, if the two are close enough to be sure of it.
    fn turn(&self, from: &Self::Sample, to: &Self::Sample, width: f64) -> Option<Turn>;

    /// Whether the ends and the middle of an arc, with the turns between them, show no reason of its own to split it.
    fn is_resolved(&self, _samples: [&Self::Sample; 3], _turns: [Turn; 2]) -> bool {
        true
    }

    /// A rough size of the matrix's inverse, if the samples hold one.
    fn resonance(_sample: &Self::Sample) -> Option<f64> {
        None
    }

    /// Whether the lower half of the circle mirrors the upper.
    fn is_real(&self) -> bool {
        false
    }

    /// Whether it is known beforehand to have no zeros.
    fn is_trivial(&self) -> bool {
        false
    }
}

/// The change of the determinant's logarithm from one sample to the next.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    /// That of the factor which has the zeros.
    pub local: c64,
    /// The change of argument of the rest.
    pub smooth: f64,
}

impl Turn {
    /// A change of a logarithm, less its whole turns. `None` unless that is smaller than `limit`.
    pub fn within(limit: f64, change: c64) -> Option<Turn> {
        let local = c64::new(change.re, change.im - TAU * (change.im / TAU).round());
        (local.norm_sqr() < limit * limit).then_some(Turn { local, smooth: 0.0 })
    }
}

/// What a walk round a circle finds.
#[derive(Default)]
pub(super) struct Count {
    /// The eigenvalues outside it.
    pub zeros: usize,
    /// The angles at which the matrix's inverse peaks, with its size there; the highest first.
    pub peaks: Vec<(f64, f64)>,
    /// The angles at which the argument turns fastest, with its rate there; the lowest rate first.
    /// A zero at a distance `d` outside the circle gives `-1/d`, and one inside `1/d`.
    pub swings: Vec<(f64, f64)>,
}

/// `None` if round-off or the budget prevents a count.
pub(super) fn zeros_outside<D: Determinant>(determinant: &D, radius: f64) -> Option<Count> {
    if determinant.is_trivial() {
        return Some(Count::default());
    }
    let halves = if determinant.is_real() { 1 } else { 2 };
    let mut samples = 0..D::MOST_SAMPLES;
    let mut sample = |angle: f64, nearby: Option<&D::Sample>| {
        samples.next()?;
        Some((angle, determinant.sample(c64::from_polar(radius, angle), nearby)?))
    };
    let two_turns = |[from, middle, to]: [&D::Sample; 3], width: f64| {
        Some([determinant.turn(from, middle, width)?, determinant.turn(middle, to, width)?])
    };
    let size = |(angle, sample): &(f64, D::Sample)| Some((*angle, D::resonance(sample)?));
    let mut turned = 0.0;
    let mut left = sample(0.0, None)?;
    let (mut sizes, mut rates) = (Vec::from_iter(size(&left)), Vec::new());
    for arc in 1..=D::ARCS * halves {
        let mut pending = vec![sample(PI * arc as f64 / D::ARCS as f64, Some(&left.1))?];
        while let Some(right) = pending.pop() {
            // The middle is always looked at: a pair of zeros there would leave the two ends alike.
            let middle = sample((left.0 + right.0) / 2.0, Some(&left.1))?;
            let (width, three) = (middle.0 - left.0, [&left.1, &middle.1, &right.1]);
            let mut turns = two_turns(three, width).filter(|&turns| determinant.is_resolved(three, turns));
            if turns.is_some() {
                // Multiple zeros can lie so that all three are alike, and even the slope at the middle is 0. But each
                // zero at a distance `x` along the arc adds `-1/x²` to the logarithm's second derivative, and those
                // do not cancel.
                let step = width / 4.0;
                let before = sample(middle.0 - step, Some(&middle.1))?;
                let after = sample(middle.0 + step, Some(&middle.1))?;
                let beside = two_turns([&before.1, &middle.1, &after.1], step);
                turns = turns.filter(|_| beside.is_some_and(|[a, b]| (b.local - a.local).norm() < SMALL_BEND));
            }
            if let Some([first, second]) = turns {
                turned += first.local.im + first.smooth + second.local.im + second.smooth;
                rates.push((middle.0 - width / 2.0, first.local.im / width));
                rates.push((middle.0 + width / 2.0, second.local.im / width));
                sizes.extend([size(&middle), size(&right)].into_iter().flatten());
                left = right;
            } else if width < SHORTEST_ARC {
                return None;
            } else {
                pending.extend([right, middle]);
            }
        }
    }
    let count = -turned / (PI * halves as f64);
    let mut peaks = local_maxima(&sizes, |size| size);
    peaks.arrange_by(|a, b| b.1.total_cmp(&a.1));
    let mut swings = local_maxima(&rates, f64::abs);
    swings.arrange_by(|a, b| a.1.total_cmp(&b.1));
    let is_whole = (count - count.round()).abs() < WHOLE && count > -0.5;
    is_whole.then(|| Count { zeros: count.round() as usize, peaks, swings })
}

fn local_maxima(values: &[(f64, f64)], height: fn(f64) -> f64) -> Vec<(f64, f64)> {
    let around = |k: usize| &values[k.saturating_sub(1)..values.len().min(k + 2)];
    let is_peak = |&k: &usize| around(k).iter().all(|side| height(side.1) <= height(values[k].1));
    (0..values.len()).filter(is_peak).map(|k| values[k]).collect()
}
