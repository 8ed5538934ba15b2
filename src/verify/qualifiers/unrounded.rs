//! The order and the stability of a scheme up to the rounding of its coefficients.
//!
//! Papers print many coefficients rounded. Exact verdicts are about the numbers as typed, with which an operator of
//! fourth order does not even keep constants. These are about a scheme nearby, in which the leftovers cancel.

use crate::algebra::{DEFAULT_WORK, Fraction, Rational, budgeted, budgeted_with, float};
use crate::exact::{CorrectionFinding, Moved, Obstruction, Order, OrderAnalysis, convergence_order, without_leftovers};
use crate::numeric::{Mode, Random, SpectrumDoubt, SpectrumVerdict, growth};
use crate::scheme::{CellSet, End, Scheme, Symbols};
use crate::support::SortedMap;
use crate::verify::far::far_stability;
use crate::verify::numbers::{uncertainty, with_numbers_changed};
use crate::verify::variant::Variant;
use dashu_base::Abs;

/// How often the rounded numbers are all moved, each by a half to a whole unit of its last digit.
const DRAWS: usize = 5;
/// The changes of several numbers may cancel, so a leftover may be up to so many times the largest that is seen.
const MARGIN: u32 = 4;
/// A large `lambda` and `mu` that are special to no scheme, in tenths.
const LONG_STEP: [u32; 2] = [31, 23];
/// Growth by less than this in a step shows in no run of a usual length.
const NEGLIGIBLE: f64 = 1e-7;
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
/// The first two draws move each by a whole unit: all one way, and then in turns.
fn moved(variant: &Variant, symbols: Symbols) -> Option<Moved> {
    let (file, mut random, mut count) = (variant.to_file(), Random(1), 0);
    let mut draw = |draw: usize| {
        let mut shifts = SortedMap::new();
        let changed = with_numbers_changed(&file, &mut |number| {
            let (unit, is_odd) = (uncertainty(number)?, shifts.len() % 2 == 1);
            let shift = shifts.entry(number.clone().abs()).or_insert_with(|| {
                let (is_down, percent) = match draw {
                    0 | 1 => (draw == 1 && is_odd, 100),
                    _ => (random.below(2) == 0, 50 + random.below(51) as i32),
                };
                unit * Rational::from(if is_down { -percent } else { percent }) / Rational::from(100)
            });
            Some(if *number < Rational::ZERO { number - &*shift } else { number + &*shift })
        });
        count = shifts.len() as u32;
        if count == 0 { None } else { changed.variant().lower(symbols, &CellSet::default()).ok() }
    };
    let schemes = (0..DRAWS).map(&mut draw).collect::<Option<_>>()?;
    Some(Moved { schemes, margin: count.min(MARGIN) })
}

/// The largest difference between the weights of two schemes that read the same values.
fn distance(first: &Scheme, second: &Scheme) -> f64 {
    let pairs = first.stencils().zip(second.stencils()).flat_map(|(one, other)| one.terms.iter().zip(&other.terms));
    let changes = pairs.filter(|(one, other)| one.0 == other.0).filter_map(|(one, other)| (&one.1 - &other.1).float());
    changes.map(f64::abs).fold(0.0, f64::max)
}

/// The size of the sum of errors, over cells or states, that keeps a correction from existing.
fn blocking_sum(analysis: &OrderAnalysis, scheme: &Scheme) -> Option<f64> {
    let size = |sum: &Fraction| sum.float().map(f64::abs);
    match &analysis.finding {
        CorrectionFinding::NoCorrection(Obstruction::Mean(sum) | Obstruction::NullMode { value: sum, .. }) => size(sum),
        CorrectionFinding::NoCorrection(Obstruction::InteriorError(sums)) if scheme.states().count() > 1 => {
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

/// Whether nothing grows; or, in 1d, whether what does is negligible and no more than the rounding explains.
fn is_stable(scheme: &Scheme, noise: f64) -> bool {
    let Ok(found) = growth(scheme) else {
        return scheme.is_uniform() && far_stability(scheme).is_ok_and(|far| far.is_stable());
    };
    match found.verdict {
        SpectrumVerdict::Stable => true,
        SpectrumVerdict::Grows { mode: Mode::Interior | Mode::Local | Mode::Blocks, .. }
        | SpectrumVerdict::Unclear(SpectrumDoubt::Faint | SpectrumDoubt::InteriorGrows) => {
            found.excess > 0.0 && found.excess <= noise.min(NEGLIGIBLE)
        }
        _ => false,
    }
}

/// The scheme in which the leftovers cancel, with its order.
struct NearbyScheme {
    scheme: Scheme,
    order: Order,
    leftover: f64,
    noise: f64,
}

fn nearby(typed: &Scheme, moved: &Moved) -> Option<NearbyScheme> {
    let found = budgeted_with(2 * DEFAULT_WORK, || without_leftovers(typed, moved)).ok()?;
    let distances = || moved.schemes.iter().map(|other| distance(typed, other)).fold(0.0, f64::max);
    let noise = SUMMED * budgeted(distances).ok()?;
    let (scheme, mut leftover) =
        found.map_or_else(|| (typed.clone(), 0.0), |found| (found.scheme, float(&found.largest)));
    let order = order(&budgeted(|| convergence_order(&scheme)).ok()?.ok()?, &scheme, noise, &mut leftover);
    Some(NearbyScheme { scheme, order, leftover, noise })
}

/// The interior scheme's order at a large CFL number. At a small one the error of the time step is so small that it
/// can pass for a leftover. `None` if the decimals are those of one CFL number, and give no order at another.
fn order_with_long_step(variant: &Variant, dimension: usize) -> Option<u32> {
    let values = ["lambda", "mu"].into_iter().zip(LONG_STEP).take(dimension);
    let variant = values
        .fold(variant.clone(), |moved, (name, tenths)| moved.with(name, Rational::from(tenths) / Rational::from(10)));
    let typed = variant.lower(Symbols::Swept, &CellSet::default()).ok().filter(Scheme::has_far_cells)?;
    let mut moved = moved(&variant, Symbols::Swept)?;
    moved.schemes = moved.schemes.iter().map(Scheme::interior_alone).collect();
    match nearby(&typed.interior_alone(), &moved)?.order {
        Order::Exactly(order @ 1..) => Some(order),
        _ => None,
    }
}

/// `None` unless rounded numbers lower the order, at the parameters' values.
pub(crate) fn unrounded(variant: &Variant) -> Option<Unrounded> {
    let typed = variant.at_values().ok().filter(|scheme| scheme.is_linear())?;
    let found = nearby(&typed, &moved(variant, Symbols::None)?).filter(|found| found.leftover > 0.0)?;
    let NearbyScheme { scheme, leftover, noise, .. } = found;
    let order = match order_with_long_step(variant, typed.dimension) {
        Some(most) if most < found.order.bounds().0 && found.order != Order::NoError => Order::Exactly(most),
        _ => found.order,
    };
    let as_typed = variant.order(Symbols::None).map_or(Order::Unknown, |analysis| analysis.lap[0].order);
    let is_higher = order.bounds().0 > as_typed.bounds().0;
    is_higher.then(|| Unrounded { order, as_typed, leftover, noise, is_stable: is_stable(&scheme, noise) })
}
