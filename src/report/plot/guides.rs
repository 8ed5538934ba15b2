//! Guides in a log-log plot: short straight lines of known slope, each beside a curve that should have that slope.

use super::drawing::{Anchor, PlotPoint, is_drawn};
use crate::report::number::significant;
use crate::support::Arrange;
use crate::support::hull;

/// Heights count in shares of the height of all curves. A guide keeps one of these gaps to its own curve; a negative
/// one is below it.
const GAPS: [f64; 4] = [-0.045, 0.045, -0.09, 0.09];
/// The distance from a guide to the middle of its label.
const LABEL_GAP: f64 = 0.04;
/// Anything further from a guide or its label than this is out of the way.
const CLEAR: f64 = 0.04;
/// A guide covers this share of its curve's width, and starts at one of the next shares.
const LENGTH: f64 = 0.34;
const STARTS: [f64; 3] = [0.04, 0.33, 0.62];
/// The width of a label, as a share of the width of all curves.
const LABEL_WIDTH: f64 = 0.11;
const SAMPLES: u32 = 6;
const STEEPEST: f64 = 100.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Guide {
    pub slope: f64,
    pub label: String,
}

impl Guide {
    pub fn of_slope(slope: f64) -> Guide {
        Guide { slope, label: format!("slope {}", significant(slope, 3)) }
    }

    /// For an order that is only measured: the nearest multiple of one half, if that is positive.
    pub fn near(order: f64) -> Option<Guide> {
        let slope = (2.0 * order).round() / 2.0;
        (slope > 0.0).then(|| Guide::of_slope(slope))
    }
}

pub(super) struct PlacedGuide {
    pub ends: [PlotPoint; 2],
    pub label: String,
    pub label_at: PlotPoint,
    pub anchor: Anchor,
}

/// The height at `x` of the line through points that run from left to right.
fn height(points: &[PlotPoint], x: f64) -> Option<f64> {
    let pair = points.windows(2).find(|pair| pair[0].0 <= x && x <= pair[1].0 && pair[0].0 < pair[1].0)?;
    Some(pair[0].1 + (pair[1].1 - pair[0].1) * (x - pair[0].0) / (pair[1].0 - pair[0].0))
}

fn samples(from: f64, to: f64) -> impl Iterator<Item = f64> {
    (0..=SAMPLES).map(move |k| from + (to - from) * f64::from(k) / f64::from(SAMPLES))
}

/// What a guide must keep clear of.
struct Obstacles {
    lines: Vec<Vec<PlotPoint>>,
    width: f64,
    height: f64,
}

impl Obstacles {
    /// The line along which a label is written.
    fn label_line(&self, guide: &PlacedGuide) -> [PlotPoint; 2] {
        let (x, y) = guide.label_at;
        let left = if guide.anchor == Anchor::Start { x } else { x - LABEL_WIDTH * self.width };
        [(left, y), (left + LABEL_WIDTH * self.width, y)]
    }

    /// The least distance up or down to any other line.
    fn clearance(&self, line: &[PlotPoint; 2]) -> f64 {
        let distances = samples(line[0].0, line[1].0).flat_map(|x| {
            self.lines.iter().filter_map(move |other| Some((height(other, x)? - height(line, x)?).abs()))
        });
        distances.fold(CLEAR, |least, distance| least.min(distance / self.height))
    }

    /// A guide beside a curve, with a score: it should be clear of all lines, and parallel to the curve.
    fn beside(&self, curve: &[PlotPoint], guide: &Guide, start: f64, gap: f64) -> Option<(i64, PlacedGuide)> {
        let (left, right) = (curve.first()?.0, curve.last()?.0);
        let [from, to] = [start, start + LENGTH].map(|share| left + share * (right - left));
        let intercepts = samples(from, to).filter_map(|x| Some(height(curve, x)? - guide.slope * x));
        let [low, high] = hull(intercepts);
        let intercept = if gap < 0.0 { low } else { high } + gap * self.height;
        let [first, middle, last] = [from, from.midpoint(to), to].map(|x| (x, intercept + guide.slope * x));
        let placed = PlacedGuide {
            ends: [first, last],
            label: guide.label.clone(),
            label_at: (middle.0, middle.1 + LABEL_GAP * self.height * gap.signum()),
            // The label runs to the side on which the guide leaves it.
            anchor: if (gap < 0.0) == (guide.slope > 0.0) { Anchor::Start } else { Anchor::End },
        };
        let clearance = self.clearance(&placed.ends).min(self.clearance(&self.label_line(&placed)));
        let score = clearance - 0.3 * (high - low) / self.height;
        // In coarse steps, so that noise does not choose among places that are equally good.
        (left < right && score.is_finite()).then_some(((200.0 * score + 0.5037).floor() as i64, placed))
    }
}

/// One guide for each slope that the curves ask for, in the best place beside any of those curves.
pub(super) fn place(curves: Vec<(&[PlotPoint], Option<&Guide>)>) -> Vec<PlacedGuide> {
    let left_to_right = |points: &[PlotPoint]| {
        let mut points: Vec<PlotPoint> = points.iter().copied().filter(is_drawn).collect();
        points.arrange_by(|a, b| a.0.total_cmp(&b.0));
        points
    };
    let lines: Vec<Vec<PlotPoint>> = curves.iter().map(|(points, _)| left_to_right(points)).collect();
    let [left, right] = hull(lines.iter().flatten().map(|point| point.0));
    let [low, high] = hull(lines.iter().flatten().map(|point| point.1));
    let mut around = Obstacles { lines, width: right - left, height: (high - low).max(0.5) };
    let mut placed: Vec<PlacedGuide> = Vec::new();
    for guide in curves.iter().filter_map(|(_, guide)| *guide) {
        if !(-STEEPEST..=STEEPEST).contains(&guide.slope) || placed.iter().any(|other| other.label == guide.label) {
            continue;
        }
        let mut candidates = Vec::new();
        for gap in GAPS {
            for start in STARTS {
                let guided = curves.iter().zip(&around.lines).filter(|((_, wanted), _)| *wanted == Some(guide));
                candidates.extend(guided.filter_map(|(_, curve)| around.beside(curve, guide, start, gap)));
            }
        }
        if let Some((_, best)) = candidates.into_iter().min_by_key(|(score, _)| -score) {
            around.lines.extend([best.ends.to_vec(), around.label_line(&best).to_vec()]);
            placed.push(best);
        }
    }
    placed
}
