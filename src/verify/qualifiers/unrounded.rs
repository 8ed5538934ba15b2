//! The order and the stability of a scheme up to the rounding of its coefficients.
//!
//! Papers print many coefficients rounded. Exact verdicts are about the numbers as typed, with which an operator of
//! fourth order does not even keep constants. These are about a scheme nearby, in which the leftovers cancel.

use crate::algebra::{DEFAULT_WORK, Fraction, Rational, budgeted, budgeted_with, float};
use crate::exact::{CorrectionFinding, Obstruction, Order, OrderAnalysis, convergence_order, without_leftovers};
use crate::numeric::{Random, SpectrumVerdict, growth};
use crate::scheme::{CellSet, End, Scheme, Symbols};
use crate::support::SortedMap;
use crate::verify::far::far_stability;
use crate::verify::numbers::{uncertainty, with_numbers_changed};
use crate::verify::variant::Variant;
use dashu_base::Abs;

/// How often the rounded numbers are all moved, each by a half to a whole unit of its last digit.
const DRAWS: u64 = 5;
/// A sum of errors is due to the rounding if it is at most so many times the change of a weight.
const SUMMED: f64 = 10.0;

#[derive(Clone, Debug)]
pub(crate) struct Unrounded {
    /// In the maximum norm at the final time, given stability.
    pub order: Order,
    pub as_typed: Order,
    /// The largest coefficient that the rounding leaves in the one-step error, below its real terms.
    pub leftover: f64,
    /// The most that the last digits can account for in a sum of weights.
    noise: f64,
    /// Whether the scheme nearby was found stable.
    pub is_stable: bool,
}

impl Unrounded {
    /// Whether the rounding can account for a sum of weights or of errors that should vanish.
    pub fn explains(&self, defect: &Fraction) -> bool {
        defect.float().is_some_and(|defect| defect.abs() <= self.noise)
    }
}

/// The scheme with each rounded number moved. A number that recurs, with either sign, moves alike everywhere.
fn moved(variant: &Variant, seed: u64) -> Option<Scheme> {
    let (mut random, mut shifts) = (Random(seed), SortedMap::new());
    let file = with_numbers_changed(&variant.to_file(), &mut |number| {
        let unit = uncertainty(number)?;
        let shift = shifts.entry(number.clone().abs()).or_insert_with(|| {
            let sign = if random.below(2) == 0 { 1 } else { -1 };
            unit * Rational::from(sign * (50 + random.below(51) as i32)) / Rational::from(100)
        });
        Some(if *number < Rational::ZERO { number - &*shift } else { number + &*shift })
    });
    if shifts.is_empty() { None } else { file.variant().lower(Symbols::None, &CellSet::default()).ok() }
}

/// The largest difference between the weights of two schemes that read the same values.
fn distance(first: &Scheme, second: &Scheme) -> f64 {
    let pairs = first.stencils().zip(second.stencils()).flat_map(|(own, other)| own.terms.iter().zip(&other.terms));
    let changes = pairs.filter(|(own, other)| own.0 == other.0).filter_map(|(own, other)| (&own.1 - &other.1).float());
    changes.map(f64::abs).fold(0.0, f64::max)
}

/// The size of the sum of errors, over cells or states, that keeps a correction from existing.
fn blocking_sum(analysis: &OrderAnalysis, scheme: &Scheme) -> Option<f64> {
    let size = |sum: &Fraction| sum.float().map(f64::abs);
    match &analysis.finding {
        CorrectionFinding::NoCorrection(Obstruction::Mean(sum) | Obstruction::NullMode { value: sum, .. }) => size(sum),
        CorrectionFinding::NoCorrection(Obstruction::FarError(sums)) if scheme.states().count() > 1 => {
            sums.terms.values().filter_map(size).reduce(f64::max)
        }
        _ => None,
    }
}

/// The leftovers cancel cell by cell. A blocking sum may still be of their size, and is then one of them.
fn order(analysis: &OrderAnalysis, nearby: &Scheme, noise: f64, leftover: &mut f64) -> Order {
    if let [Some(inflow), Some(outflow)] = End::BOTH.map(|end| analysis.at_end(end)) {
        let [inflow, outflow] = [inflow, outflow].map(|half| order(half, nearby, noise, leftover));
        return if inflow.bounds() <= outflow.bounds() { inflow } else { outflow };
    }
    match (analysis.lap[0].order, analysis.error_order, blocking_sum(analysis, nearby)) {
        (Order::Exactly(_), Some(order), Some(sum)) if sum <= noise => {
            *leftover = leftover.max(sum);
            Order::Exactly(order)
        }
        (order, ..) => order,
    }
}

fn is_stable(scheme: &Scheme) -> bool {
    let has_no_growing_wave = || far_stability(scheme).is_ok_and(|far| far.is_stable());
    match scheme.uniform() {
        Some(_) => has_no_growing_wave(),
        None => {
            growth(scheme).is_ok_and(|found| found.verdict == SpectrumVerdict::Stable)
                && (scheme.open_interior().is_none() || has_no_growing_wave())
        }
    }
}

/// `None` unless rounded numbers lower the order, at the parameters' values.
pub(crate) fn unrounded(variant: &Variant) -> Option<Unrounded> {
    let typed = variant.at_values().ok().filter(|scheme| scheme.is_linear())?;
    let moved: Vec<Scheme> = (1..=DRAWS).map(|seed| moved(variant, seed)).collect::<Option<_>>()?;
    let nearby = budgeted_with(2 * DEFAULT_WORK, || without_leftovers(&typed, &moved)).ok()?;
    let noise = SUMMED * budgeted(|| moved.iter().map(|other| distance(&typed, other)).fold(0.0, f64::max)).ok()?;
    let (nearby, mut leftover) = match &nearby {
        Some(found) => (&found.scheme, float(&found.largest)),
        None => (&*typed, 0.0),
    };
    let order = order(&budgeted(|| convergence_order(nearby)).ok()?.ok()?, nearby, noise, &mut leftover);
    let as_typed = variant.order(Symbols::None).map_or(Order::Unknown, |analysis| analysis.lap[0].order);
    let is_higher = leftover > 0.0 && order.bounds().0 > as_typed.bounds().0;
    is_higher.then(|| Unrounded { order, as_typed, leftover, noise, is_stable: is_stable(nearby) })
}
