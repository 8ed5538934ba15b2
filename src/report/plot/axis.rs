//! An axis: its range, its ticks and their labels.

use crate::report::number;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use std::ops::Range;

/// Values beyond this are left out, so that the length of a range cannot overflow.
pub(super) const LARGEST: f64 = 1e300;
/// Values that differ by less than this share are drawn as one level.
const FLAT: f64 = 1e-8;

/// A linear axis with labelled ticks. A logarithmic axis is a linear one over exponents of ten.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis that covers `values`, with round ticks.
    pub(super) fn linear(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = padded(values);
        let step = round_step((high - low) / 7.0);
        let ticks = multiples(low, high, step).map(|at| (at, number::significant(at, 10)));
        Self { low, high, ticks: ticks.collect() }
    }

    /// An axis that covers `exponents`, with ticks at powers of ten, and between them if those are few.
    pub(super) fn logarithmic(exponents: impl Iterator<Item = f64>) -> Self {
        let (low, high) = padded(exponents);
        let mantissas: &[f64] = match high - low {
            ..0.8 => &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0],
            ..2.5 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        let step = round_step((high - low) / 9.0).max(1.0);
        let ticks = multiples(low.floor(), high, step)
            .flat_map(|power| mantissas.iter().map(move |&m| (power + libm::log10(m), format!("{m}e{}", power as i64))))
            .filter(|(at, _)| (low..=high).contains(at));
        Self { low, high, ticks: ticks.collect() }
    }

    /// An axis with a unit interval for each value. At most twelve are labelled.
    pub(super) fn categories(values: &[f64]) -> Self {
        let labelled = values.iter().enumerate().rev().step_by(values.len().div_ceil(12).max(1));
        let ticks = labelled.map(|(index, &value)| (index as f64 + 0.5, number::significant(value, 3)));
        Self { low: 0.0, high: values.len().max(1) as f64, ticks: ticks.collect() }
    }
}

/// The range of some values with a margin, and never of length zero.
fn padded(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (low, high) =
        values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let size = low.abs().max(high.abs());
    let margin = if size < 1.0 / LARGEST {
        1.0
    } else if high - low <= FLAT * size {
        0.1 * size
    } else {
        0.04 * (high - low)
    };
    (low - margin, high + margin)
}

/// The first of 1, 2, 5 and 10 times a power of ten that reaches `least`.
fn round_step(least: f64) -> f64 {
    let power = libm::exp10(libm::log10(least).floor());
    [1.0, 2.0, 5.0].into_iter().find(|m| m * power >= least).unwrap_or(10.0) * power
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |k| k as f64 * step)
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        // Symmetric data falls on half pixels, where noise would decide; so round just off the half.
        start + (share * f64::from(end - start) + 0.5037).floor() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|(at, _)| *at).take(hint.max_num_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|(at, _)| at == value);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}
