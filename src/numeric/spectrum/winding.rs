//! Counts eigenvalues outside a circle by the argument principle.
//!
//! For `f` the matching determinant, their number is `−Δ arg f / 2π` once round the circle, anticlockwise. The circle
//! is cut into arcs, on each of which `log f` changes so little that its branch is plain.

use super::matching::{Matching, MatchingSample};
use crate::support::Arrange;
use num_complex::Complex64 as c64;
use std::f64::consts::{PI, TAU};

/// Arcs on half the circle, before any is split.
const ARCS: usize = 32;
/// The largest change in a logarithm that is trusted not to hide a turn.
const SMALL_CHANGE: f64 = 0.8;
/// Two zeros on an arc give a second difference of at least `-2·ln(1 - 1/16) = 0.129` round its middle.
const SMALL_BEND: f64 = 0.12;
/// The most multiplications in one count: a few seconds.
const MOST_WORK: usize = 4_000_000_000;
/// On a shorter arc round-off prevents a count.
const SHORTEST_ARC: f64 = 1e-14;
/// A phase with a smaller sine is 0 or π, as rounded.
const REAL_PHASE: f64 = 1e-12;
/// The turns are a sum of small changes that closes up, so a count further than this from a whole number is wrong.
const WHOLE: f64 = 0.01;
/// A wave that falls by `exp` of more than this across a block, or 3e-7, cannot turn the determinant.
const DIES_IN_BLOCK: f64 = 15.0;
/// The responses may change on half an arc by this share of their size, both squared.
const SMALL_RESPONSE_CHANGE: f64 = 0.5;

/// What a walk round a circle finds.
#[derive(Default)]
pub(super) struct Count {
    /// The eigenvalues outside it.
    pub zeros: usize,
    /// The angles at which `M⁻¹` peaks, with its size there; the highest first.
    pub peaks: Vec<(f64, f64)>,
    /// The angles at which the argument turns fastest, with its rate there; the lowest rate first.
    /// A zero at a distance `d` outside the circle gives `-1/d`, and one inside `1/d`.
    pub swings: Vec<(f64, f64)>,
}

/// `None` if round-off or the amount of work prevents a count.
///
/// The determinant has no pole outside the circle and is finite at infinity, so each zero there costs one turn.
pub(super) fn zeros_outside(matching: &Matching, radius: f64) -> Option<Count> {
    if matching.pencil.near.is_empty() {
        return Some(Count::default());
    }
    // With a real phase factor, the lower half of the circle mirrors the upper.
    let halves = if matching.phase.sin().abs() < REAL_PHASE { 1 } else { 2 };
    let mut work = 0;
    let mut sample = |angle: f64, guess: &[c64]| {
        work += matching.cost();
        (work < MOST_WORK).then(|| matching.at(c64::from_polar(radius, angle), guess))?.map(|sample| (angle, sample))
    };
    let mut turned = 0.0;
    let mut left = sample(0.0, &[])?;
    let size = |(angle, sample): &(f64, MatchingSample)| (*angle, sample.resonance());
    let mut sizes = vec![size(&left)];
    let mut rates = Vec::new();
    for arc in 1..=ARCS * halves {
        let mut pending = vec![sample(PI * arc as f64 / ARCS as f64, &left.1.roots)?];
        while let Some(right) = pending.pop() {
            // The middle is always looked at: a pair of zeros there would leave the two ends alike.
            let middle = sample((left.0 + right.0) / 2.0, &left.1.roots)?;
            let width = middle.0 - left.0;
            let mut turns = turn(matching, &left.1, &middle.1, width).zip(turn(matching, &middle.1, &right.1, width));
            if turns.is_some() {
                // Multiple zeros can lie so that all three are alike, and even the slope at the middle is 0. But each
                // zero at a distance `x` along the arc adds `-1/x²` to the logarithm's second derivative, and those
                // do not cancel.
                let step = width / 4.0;
                let (before, after) =
                    (sample(middle.0 - step, &middle.1.roots)?, sample(middle.0 + step, &middle.1.roots)?);
                let beside = turn(matching, &before.1, &middle.1, step).zip(turn(matching, &middle.1, &after.1, step));
                turns = turns.filter(|_| beside.is_some_and(|(a, b)| (b.local - a.local).norm() < SMALL_BEND));
            }
            if let Some((first, second)) = turns {
                turned += first.local.im + first.smooth + second.local.im + second.smooth;
                rates.push((middle.0 - width / 2.0, first.local.im / width));
                rates.push((middle.0 + width / 2.0, second.local.im / width));
                sizes.extend([size(&middle), size(&right)]);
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

pub(super) fn local_maxima(values: &[(f64, f64)], height: fn(f64) -> f64) -> Vec<(f64, f64)> {
    let around = |k: usize| &values[k.saturating_sub(1)..values.len().min(k + 2)];
    let is_peak = |&k: &usize| around(k).iter().all(|side| height(side.1) <= height(values[k].1));
    (0..values.len()).filter(is_peak).map(|k| values[k]).collect()
}

/// The change of the determinant's logarithm from one sample to the next.
#[derive(Clone, Copy)]
struct Turn {
    /// That of the factor which has the zeros.
    local: c64,
    /// The change of argument of the rest.
    smooth: f64,
}

/// The change to a sample `width` further round, if the two are close enough to be sure of it.
fn turn(matching: &Matching, from: &MatchingSample, to: &MatchingSample, width: f64) -> Option<Turn> {
    let whole = |local| Turn { local, smooth: 0.0 };
    let small = |change: c64| {
        let change = c64::new(change.re, change.im - TAU * (change.im / TAU).round());
        (change.norm_sqr() < SMALL_CHANGE * SMALL_CHANGE).then_some(change)
    };
    let Some(period) = matching.pencil.period.map(f64::from) else {
        // A zero can hide beside a branch point, which the responses show.
        let change: f64 = from.responses.iter().zip(&to.responses).map(|(a, b)| (a - b).norm_sqr()).sum();
        let size: f64 = from.responses.iter().map(c64::norm_sqr).sum();
        return small(to.log - from.log).filter(|_| change <= SMALL_RESPONSE_CHANGE * size).map(whole);
    };
    let mut crossed = false;
    for root in &from.roots {
        let distance = |other: &c64| (other - root).norm_sqr();
        let next = to.roots.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let moved = (distance(next) / root.norm_sqr()).sqrt();
        // A root near the unit circle is a wave that crosses the block. Its power `period` must not turn unseen.
        if period * moved > 1.0 && period * (root.norm_sqr().ln().abs() / 2.0 - moved) < DIES_IN_BLOCK {
            return None;
        }
        crossed |= (root.norm_sqr() < 1.0) != (next.norm_sqr() < 1.0);
    }
    let smooth = (to.smooth / from.smooth).ln();
    if crossed {
        // Both factors jump where a root crosses the circle, and only their product is continuous.
        return small(to.log - from.log + smooth * period).filter(|_| period * width < 0.25).map(whole);
    }
    Some(Turn { local: small(to.log - from.log)?, smooth: period * small(smooth)?.im })
}
