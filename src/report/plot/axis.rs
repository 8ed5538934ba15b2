//! An axis: its range, its ticks and their labels.

use crate::report::number;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use std::f64::consts::PI;
use std::ops::Range;

/// Values beyond this are left out, so that the length of a range cannot overflow.
pub(super) const LARGEST: f64 = 1e300;
/// Values that differ by less than this share are drawn as one level.
const FLAT: f64 = 1e-8;

/// A linear axis with labelled ticks. A logarithmic axis is a linear one over exponents of ten.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis that covers `values`, with round ticks.
    pub fn linear(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = padded(values);
        Self::between(low, high)
    }

    /// The same from one end to the other, with no margin.
    pub fn between(low: f64, high: f64) -> Self {
        Self::in_steps(low, high, round_step((high - low) / 8.0))
    }

    pub fn in_steps(low: f64, high: f64, step: f64) -> Self {
        Self { low, high, ticks: labelled(multiples(low, high, step).collect()) }
    }

    /// An axis with ticks at whole numbers only, as for cells.
    pub fn whole(low: f64, high: f64) -> Self {
        Self::in_steps(low, high, round_step((high - low) / 14.0).max(1.0))
    }

    /// An axis that covers `exponents`, with ticks at powers of ten, and between them if those are few.
    pub(super) fn logarithmic(exponents: impl Iterator<Item = f64>) -> Self {
        let (low, high) = padded(exponents);
        if high - low < 0.8 && high < 300.0 && low > -300.0 {
            let ticks = Self::between(libm::exp10(low), libm::exp10(high)).ticks.into_iter();
            return Self { low, high, ticks: ticks.map(|(at, label)| (libm::log10(at), label)).collect() };
        }
        let mantissas: &[f64] = if high - low < 2.8 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let label = |mantissa: f64, power: f64| match low > -4.0 && high < 4.0 {
            true => number::significant(mantissa * libm::exp10(power), 1),
            false => times_power_of_ten(mantissa, power as i32),
        };
        let ticks = multiples(low.floor(), high, round_step((high - low) / 9.0).max(1.0))
            .flat_map(|power| mantissas.iter().map(move |&m| (power + libm::log10(m), label(m, power))))
            .filter(|(at, _)| (low..=high).contains(at));
        Self { low, high, ticks: ticks.collect() }
    }

    /// From 0 to π.
    pub(super) fn angle() -> Self {
        let ticks = (0..).zip(["0", "π/4", "π/2", "3π/4", "π"]).map(|(k, name)| (f64::from(k) * PI / 4.0, name.into()));
        Self::named(0.0, PI, ticks.collect())
    }

    pub fn named(low: f64, high: f64, ticks: Vec<(f64, String)>) -> Self {
        Self { low, high, ticks }
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = &str> {
        self.ticks.iter().map(|(_, label)| label.as_str())
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

/// `2×10⁻⁵`, or `10⁻⁵`.
fn times_power_of_ten(mantissa: f64, power: i32) -> String {
    let raised = |sign: char| sign.to_digit(10).and_then(|k| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(k as usize)).unwrap_or('⁻');
    let power: String = power.to_string().chars().map(raised).collect();
    match number::significant(mantissa, 10).as_str() {
        "1" => format!("10{power}"),
        "-1" => format!("-10{power}"),
        mantissa => format!("{mantissa}×10{power}"),
    }
}

/// Decimals; or, if they would be long, multiples of one power of ten.
fn labelled(places: Vec<f64>) -> Vec<(f64, String)> {
    let largest = places.iter().fold(0.0, |largest: f64, at| largest.max(at.abs()));
    let power = (libm::log10(largest) + FLAT).floor();
    let label = |at: f64| match at == 0.0 || (-3.0..5.0).contains(&power) {
        true => number::significant(at, 10),
        false => times_power_of_ten(at / libm::exp10(power), power as i32),
    };
    places.into_iter().map(|at| (at, label(at).replace('-', "−"))).collect()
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
        0.05 * (high - low)
    };
    (low - margin, high + margin)
}

/// The first of 1, 2, 5 and 10 times a power of ten that reaches `least`.
fn round_step(least: f64) -> f64 {
    let power = libm::exp10(libm::log10(least).floor());
    [1.0, 2.0, 5.0].into_iter().find(|m| m * power >= least).unwrap_or(10.0) * power
}

/// An end that is a multiple is among them, although the division is rounded.
fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    ((low / step - FLAT).ceil() as i64..=(high / step + FLAT).floor() as i64).map(move |k| k as f64 * step)
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        // Symmetric data falls on half pixels, where noise would decide; so round just off the half.
        start + (self.share(*value) * f64::from(end - start) + 0.5037).floor() as i32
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
