//! The rates that a table prints itself, held against its errors.
//!
//! An order is `ln(e₁/e₂) / ln(h₁/h₂)`, so it tells how `h` changed. A factor is `e₁/e₂`, and does not.

use super::cell::{self, TableCell};
use super::column::TableColumn;
use crate::support::Arrange;
use libm::{exp, log};
use std::ops::Range;

/// What `h` usually shrinks by from one mesh to the next.
pub(super) const USUAL_RATIOS: [f64; 6] = [2.0, 4.0, 3.0, 1.5, std::f64::consts::SQRT_2, 10.0];
/// Only this many of the finest meshes are compared.
const MOST_MESHES: usize = 12;
/// Below this, a printed rate may be anything.
const ROUND_OFF: f64 = 1e-14;
/// The most of an error's rounding that counts as doubt, for a rate that is named as one and for one that is not.
const MOST_NAMED_DOUBT: f64 = 0.25;
const MOST_UNNAMED_DOUBT: f64 = 0.01;
/// An order may be printed with one decimal.
const ORDER_ROUNDING: f64 = 0.055;
/// Rounded widths move an order by this share of it.
const WIDTH_ROUNDING: f64 = 0.01;
/// The rounding of a printed factor, as a share of it.
const FACTOR_ROUNDING: f64 = 0.02;
/// Outside of these, a ratio of widths that a rate implies is an accident of the numbers.
const LIKELY_RATIOS: Range<f64> = 1.05..100.0;
/// The sizes of orders and factors. Smaller numbers are more likely errors.
const LIKELY_RATES: Range<f64> = 0.2..1e4;
/// A rate below the likely ones must agree to this share of itself.
const SMALL_RATE_SHARE: f64 = 0.1;

/// The finest rows from coarse to fine, with their widths.
pub(super) struct Ladder(Vec<(usize, f64)>);

/// What marks a column as rates, and so how closely they must agree.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RateKind {
    /// They are named as rates: few digits in the errors excuse a gap, and a coarse pair may have a slip.
    Named,
    /// Only their numbers say that they are rates.
    Unnamed,
}

/// `ln(e₁/e₂)`, and how far the rounding of the two errors may have moved it.
#[derive(Clone, Copy)]
struct Fall {
    size: f64,
    doubt: f64,
}

impl Fall {
    fn new(errors: [f64; 2], texts: [&str; 2], rate_kind: RateKind) -> Option<Self> {
        let most = if rate_kind == RateKind::Named { MOST_NAMED_DOUBT } else { MOST_UNNAMED_DOUBT };
        errors.iter().all(|error| error.is_finite() && error.abs() > ROUND_OFF).then(|| Self {
            size: log(errors[0].abs()) - log(errors[1].abs()),
            doubt: texts.iter().map(|text| cell::rounding(text).min(most)).sum(),
        })
    }

    /// Whether a printed rate is the order, when `ln(h₁/h₂)` is `step`. A slope against `n` is negative.
    fn has_order(self, rate: f64, step: f64) -> bool {
        let order = self.size / step;
        let tolerance = ORDER_ROUNDING + WIDTH_ROUNDING * order.abs() + self.doubt / step;
        (rate - order).abs() <= tolerance || (order > 0.0 && (rate + order).abs() <= tolerance)
    }

    fn has_factor(self, rate: f64, scale: f64) -> bool {
        let factor = exp(self.size) * scale;
        (rate - factor).abs() <= factor * (FACTOR_ROUNDING + self.doubt)
    }
}

impl Ladder {
    pub(super) fn new(widths: &[f64]) -> Self {
        let mut rungs: Vec<_> = widths.iter().copied().enumerate().collect();
        rungs.arrange_by(|a, b| b.1.total_cmp(&a.1));
        Self(rungs.split_off(rungs.len().saturating_sub(MOST_MESHES)))
    }

    /// Whether a column holds the orders of another.
    pub(super) fn has_orders(&self, rates: &TableColumn, errors: &TableColumn, rate_kind: RateKind) -> bool {
        self.holds(rates, errors, rate_kind, |rate, fall, [coarse, fine]| fall.has_order(rate, log(coarse.1 / fine.1)))
    }

    /// Whether a column holds the factors by which another falls, or their reciprocals. deal.II
    /// multiplies each by the change in the mesh column, which has these `sizes`.
    pub(super) fn has_factors(
        &self,
        rates: &TableColumn,
        errors: &TableColumn,
        sizes: Option<&[f64]>,
        rate_kind: RateKind,
    ) -> bool {
        let keyed = |sizes: &[f64]| {
            self.holds(rates, errors, rate_kind, |rate, fall, [coarse, fine]| {
                fall.has_factor(rate, sizes[fine.0] / sizes[coarse.0])
            })
        };
        self.holds(rates, errors, rate_kind, |rate, fall, _| fall.has_factor(rate, 1.0))
            || (rate_kind == RateKind::Named
                && (self.holds(rates, errors, rate_kind, |rate, fall, _| fall.has_factor(1.0 / rate, 1.0))
                    || sizes.is_some_and(keyed)))
    }

    /// Whether any printed rate has two errors to be held against.
    pub(super) fn can_check(&self, rates: &TableColumn, errors: &TableColumn) -> bool {
        self.holds(rates, errors, RateKind::Named, |_, _, _| true)
    }

    /// The ratio of the finest two widths by the rate between them.
    pub(super) fn implied_ratio(&self, rates: &TableColumn, errors: &TableColumn) -> Option<f64> {
        let [.., (coarse, _), (fine, _)] = self.0[..] else {
            return None;
        };
        let ratio = exp(log(errors.values[coarse] / errors.values[fine]) / rates.values[fine]);
        (self.0.len() > 3 && LIKELY_RATIOS.contains(&ratio)).then_some((ratio * 100.0).round() / 100.0)
    }

    /// Whether the rates pass a test for each pair of meshes. A rate stands on the finer row of
    /// its pair, or on the coarser if the finest row has none.
    fn holds(
        &self,
        rates: &TableColumn,
        errors: &TableColumn,
        rate_kind: RateKind,
        test: impl Fn(f64, Fall, [(usize, f64); 2]) -> bool,
    ) -> bool {
        let has_rate = |rung: Option<&(usize, f64)>| rung.is_some_and(|(row, _)| rates.values[*row].is_normal());
        let side = usize::from(has_rate(self.0.last()) || !has_rate(self.0.first()));
        let mut checks = self.0.windows(2).rev().filter_map(|pair| {
            let (rate, rows) = (rates.values[pair[side].0], [pair[0].0, pair[1].0]);
            let fall = Fall::new(rows.map(|row| errors.values[row]), rows.map(|row| errors.cells[row].1), rate_kind)?;
            (rate.is_finite() || rate_kind == RateKind::Unnamed).then(|| test(rate, fall, [pair[0], pair[1]]))
        });
        checks.next() == Some(true) && {
            let (right, wrong): (Vec<bool>, Vec<bool>) = checks.partition(|agrees| *agrees);
            wrong.is_empty() || (rate_kind == RateKind::Named && 2 * wrong.len() <= right.len() + 1)
        }
    }
}

/// Whether a cell holds the order of two errors on meshes in this ratio; `None` if one is no number.
pub(super) fn is_order_of(rate: &str, errors: [&str; 2], ratio: f64) -> Option<bool> {
    let fall = Fall::new(errors.map(cell::approximate), errors, RateKind::Unnamed)?;
    let rate = Some(cell::approximate(rate)).filter(|rate| rate.is_finite())?;
    // Small errors would pass for the orders of numbers that hardly change.
    let is_small =
        rate.abs() < LIKELY_RATES.start && (rate - fall.size / log(ratio)).abs() > SMALL_RATE_SHARE * rate.abs();
    Some(!is_small && fall.has_order(rate, log(ratio)))
}

/// Whether cells look like the rates of those `before` them, whatever the mesh: the first has no
/// value, and the others are of the size of an order or, unlike the errors, have no exponent.
pub(super) fn look_like_rates(cells: &[&str], before: &[&str]) -> bool {
    let [first, rest @ ..] = cells else {
        return false;
    };
    if cell::approximate(first).is_normal() || cells.iter().all(|text| cell::is_whole(text)) {
        return false;
    }
    let mut sizes: Vec<_> =
        rest.iter().map(|text| cell::approximate(text).abs()).filter(|size| size.is_normal()).collect();
    sizes.arrange_by(f64::total_cmp);
    let has_exponent = |text: &&str| cell::is_size(text) && text.contains(['e', 'E']);
    let is_dash = cell::read(first) == TableCell::Dash;
    match sizes.get(sizes.len() / 2) {
        _ if cell::read(first) == TableCell::Text => false,
        Some(median) if LIKELY_RATES.contains(median) => true,
        Some(_) => is_dash && before.iter().all(has_exponent) && !rest.iter().any(has_exponent),
        None => is_dash && (rest.is_empty() || !before[1..].iter().any(|text| cell::approximate(text).is_normal())),
    }
}
