//! The order on a uniform mesh, or on one that repeats in blocks.
//!
//! On data `exp(ξx + σt)` the scheme is a matrix `P` of the size of a block, and the error is `−P⁻¹L`. Once the rows of
//! `P` are reduced, its limit is regular. So the order is the lowest power of `h` in the errors of those rows.
//! For the explicit heat equation `P = h²(λξ² − σ) + …`, which is how a one-step error `O(h⁴)` gives the order 2.
//! That limit must be regular on every wave, and not only on most: a solution has a mean, which is the wave `ξ = 0`.

use super::bounds::{OrderBounds, numbers_in};
use super::rows::{Residuals, SeriesRow, reduce};
use crate::algebra::{Fraction, LinearSolution, Region, exhausted, solve_linear};
use crate::exact::ExactError;
use crate::exact::banded::{Operator, SHIFT, TIME_SHIFT};
use crate::exact::complex::Complex;
use crate::scheme::{FunctionName, Role, Scheme, block};
use crate::support::SortedMap;

/// The lengths of series that are tried. The first serves unless a stage or a state scales with `h`.
const DEPTHS: [i32; 2] = [3, 7];
/// The last order that is sought.
const HIGHEST_ORDER: i32 = 20;

/// The leading term of the error on smooth data.
pub(super) struct SmoothError {
    pub order: i32,
    /// For each component: numbers that all vanish just if it has no error of that order.
    pub by_component: Vec<Vec<Fraction>>,
    /// The result may fail where one of these vanishes.
    pub divisors: Vec<Fraction>,
    /// The leading term of `det P`, as a function of ξ and σ.
    pub determinant: Fraction,
    /// If not, some wave may have a larger error than `order` says.
    pub evolves_every_wave: bool,
}

/// A function of the parameters. Unless it is zero, each real wave number `y` has a σ for which the determinant does not
/// vanish at `ξ = iy`. `None` if that is not shown.
fn regular_on_every_wave(determinant: &Fraction, region: &Region) -> Option<Fraction> {
    let coefficients = determinant.numerator().coefficients(TIME_SHIFT)?;
    let constant = coefficients.iter().filter(|part| !part.is_zero() && !part.contains(SHIFT));
    let has_no_zero = |part: &Fraction| {
        let wave = Complex(Fraction::zero(), Fraction::symbol(SHIFT));
        region
            .sign(&Complex::from(part.clone()).compose(SHIFT, &wave, &Complex::integer(1, 0)).squared_modulus())
            .is_strict()
    };
    let simplest = constant.min_by_key(|part| (!part.is_number(), part.size())).cloned();
    simplest.or_else(|| coefficients.iter().any(has_no_zero).then(Fraction::one))
}

/// From the centre of a cell to that of the one at an offset.
pub(super) fn distance(scheme: &Scheme, cell: i32, offset: i32) -> Fraction {
    let between = cell.min(cell + offset)..cell.max(cell + offset);
    between.map(|i| scheme.width(i) + scheme.width(i + 1)).sum::<Fraction>()
        * Fraction::ratio(offset.signum().into(), 2)
}

/// Cell by cell. Without a period, one interior cell is the block.
fn block_rows(scheme: &Scheme, resolvent: &Operator, period: Option<i32>, depth: i32) -> Vec<SeriesRow> {
    let Some(period) = period else {
        let row = |(k, row)| SeriesRow::new((None, k), row, depth, |offset| (0, Fraction::integer(offset.into())));
        return resolvent.layout.interior.iter().enumerate().map(row).collect();
    };
    let mut rows = Vec::new();
    for cell in block(period) {
        let at = scheme.is_near(cell).then_some([cell, 0]);
        let place =
            |offset| (scheme.domain.label(cell + offset) - block(period).start(), distance(scheme, cell, offset));
        let on_cell = resolvent.layout.on(cell).iter().enumerate();
        rows.extend(on_cell.map(|(k, row)| SeriesRow::new((at, k), row, depth, place)));
    }
    rows
}

/// The limit of `P⁻¹` on the errors of the reduced rows.
fn response(rows: &[SeriesRow], size: usize, errors: Vec<Fraction>) -> Option<Vec<Fraction>> {
    let equation = |(row, error): (&SeriesRow, Fraction)| {
        let terms = row.weights(0, 0)?.into_iter();
        Some((
            terms.map(|(([cell, _], component), weight)| (cell as usize * size + component, weight)).collect(),
            error,
        ))
    };
    match solve_linear(rows.iter().zip(errors).map(equation).collect::<Option<_>>()?, rows.len()) {
        LinearSolution::Solved { particular, .. } => Some(particular),
        LinearSolution::Inconsistent { .. } => None,
    }
}

impl SmoothError {
    /// Of a block with this period; or else of the interior scheme.
    pub fn new(
        scheme: &Scheme,
        resolvent: &Operator,
        residuals: &mut Residuals,
        period: Option<i32>,
    ) -> Result<Self, ExactError> {
        let reduced = |depth| {
            let (mut rows, mut divisors) = (block_rows(scheme, resolvent, period, depth), Vec::new());
            let minor = reduce(&mut rows, &scheme.parameters.region, &mut divisors)?.minor;
            divisors.push(minor.clone());
            Some((rows, divisors, minor))
        };
        let (rows, mut divisors, determinant) = DEPTHS.into_iter().find_map(reduced).ok_or(ExactError::NoResolvent)?;
        let regular = regular_on_every_wave(&determinant, &scheme.parameters.usual_region);
        let evolves_every_wave = regular.is_some();
        divisors.extend(regular);
        let size = resolvent.size;
        for order in (residuals.lowest_power(&rows)..=HIGHEST_ORDER).take_while(|_| !exhausted()) {
            // A derivative is a power of ξ, and only the unknowns are independent.
            let mut by_unknown: SortedMap<FunctionName, Vec<Fraction>> = SortedMap::new();
            // The distances between the cells are in the weights.
            for (derivative, errors) in residuals.of_rows(rows.iter(), order, |_, _| Fraction::zero())? {
                let power = Fraction::symbol(SHIFT).pow(derivative.order() as i32).unwrap_or_default();
                let sums = by_unknown.entry(derivative.of).or_insert_with(|| vec![Fraction::zero(); rows.len()]);
                sums.iter_mut().zip(errors).for_each(|(sum, error)| *sum += error * &power);
            }
            let mut by_component = vec![Vec::new(); size];
            for errors in by_unknown.into_values() {
                let values = if size == 1 { Some(errors) } else { response(&rows, size, errors) };
                for (k, value) in values.ok_or(ExactError::NoResolvent)?.iter().enumerate() {
                    by_component[k % size].extend(numbers_in(value));
                }
            }
            if by_component.iter().any(|numbers| !numbers.is_empty()) {
                return Ok(Self { order, by_component, divisors, determinant, evolves_every_wave });
            }
        }
        Err(ExactError::TooDeep(HIGHEST_ORDER as u32))
    }

    /// The order of the worst state. An error that shows in the stages alone only bounds it.
    pub fn bounds(&self, scheme: &Scheme) -> OrderBounds {
        let shown = scheme.components_where(|role| role != Role::Stage);
        let witnesses: Vec<Fraction> = shown.flat_map(|component| self.by_component[component.0].clone()).collect();
        let high = (!witnesses.is_empty()).then_some(self.order);
        let low = if self.evolves_every_wave { self.order } else { self.order.min(0) };
        OrderBounds { low, high, witnesses, divisors: self.divisors.clone(), ..OrderBounds::default() }
    }
}
