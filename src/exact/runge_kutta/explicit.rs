//! An explicit step that is a polynomial in a narrow operator, however its stages were written.
//!
//! If the step is `r(Z)` with `r(z) = 1 + z + …`, then Z is the part of its weights that is linear in `lambda`.
//! That gives a guess at Z and r. Multiplying `r(Z)` out, and comparing it with the step, decides.

use super::StabilityFunction;
use crate::algebra::{Fraction, exhausted};
use crate::exact::mesh::accumulate;
use crate::scheme::{Component, LAMBDA, Source, Stencil, Time, Update};
use crate::support::SortedMap;

/// A component on a cell.
type StateOnCell = (i32, Component);

/// The weights of the old values in one new value.
type StepRow = SortedMap<StateOnCell, Fraction>;

/// The update of each cell.
type Updates<'a> = &'a dyn Fn(i32) -> &'a Update;

/// Exact data are forcing, and drop out. `None` if the step is implicit or nonlinear there.
fn row(step: Updates, (cell, component): StateOnCell) -> Option<StepRow> {
    let mut row = StepRow::new();
    for (tap, weight) in &step(cell).equations.get(component.0)?.terms {
        match tap.source {
            Source::Value(read, Time::Old) if tap.offset[1] == 0 => {
                accumulate(&mut row, (cell + tap.offset[0], read), weight.clone());
            }
            Source::True(_) | Source::One => {}
            Source::Value(..) | Source::Limited(_) => return None,
        }
    }
    Some(row)
}

/// `left·Z`, where `euler` is `I + Z`.
fn times_operator(left: &StepRow, euler: Updates) -> Option<StepRow> {
    let mut product = StepRow::new();
    for (&place, factor) in left.iter().take_while(|_| !exhausted()) {
        accumulate(&mut product, place, -factor);
        for (read, weight) in row(euler, place)? {
            accumulate(&mut product, read, factor * weight);
        }
    }
    Some(product)
}

/// Whether the step is the polynomial in Z with these coefficients, on cell 0.
pub(super) fn agrees<'a>(step: Updates<'a>, euler: Updates<'a>, coefficients: &[Fraction]) -> bool {
    let horner = |place: StateOnCell| {
        coefficients.iter().rev().try_fold(StepRow::new(), |sum, coefficient| {
            let mut sum = times_operator(&sum, euler)?;
            accumulate(&mut sum, place, coefficient.clone());
            Some(sum)
        })
    };
    let mut places = (0..step(0).equations.len()).map(|k| (0, Component(k)));
    places.all(|place| row(step, place).is_some_and(|row| Some(row) == horner(place)))
}

/// The update without exact data and without the powers of `lambda` above the first, which then takes this value.
pub(super) fn linear_part(update: &Update, lambda: &Fraction) -> Option<Update> {
    let truncate = |stencil: &Stencil| {
        let mut terms = Vec::new();
        for (tap, weight) in stencil.terms.iter().filter(|(tap, _)| matches!(tap.source, Source::Value(..))) {
            let powers = weight.coefficients(LAMBDA)?;
            let weight = Fraction::dot(powers.iter().zip([&Fraction::one(), lambda]));
            terms.extend((!weight.is_zero()).then_some((*tap, weight)));
        }
        Some(Stencil { terms })
    };
    let equations = update.equations.iter().map(truncate).collect::<Option<_>>()?;
    Some(Update { equations, meanings: update.meanings.clone() })
}

/// An interior step that was checked to be `r(lambda·Z)`, for a polynomial r of degree 2 or more.
pub(crate) struct ExplicitStep {
    pub function: StabilityFunction,
    /// `I + Z`, the forward Euler step at `lambda = 1`.
    pub euler: Update,
}

impl ExplicitStep {
    /// For a 1d update whose weights hold no symbol but `lambda`.
    pub fn of(update: &Update) -> Option<ExplicitStep> {
        let euler = linear_part(update, &Fraction::one())?;
        let first = (0, Component::S);
        let by_power = |(place, weight): (StateOnCell, Fraction)| Some((place, weight.coefficients(LAMBDA)?));
        let weights: SortedMap<_, _> = row(&|_| update, first)?.into_iter().map(by_power).collect::<Option<_>>()?;

        // One entry of each power of Z gives its coefficient.
        let (mut coefficients, mut power) = (Vec::new(), StepRow::from([(first, Fraction::one())]));
        for k in 0..weights.values().map(Vec::len).max()? {
            let (place, entry) = power.iter().next()?;
            let weight = weights.get(place).and_then(|powers| powers.get(k)).cloned().unwrap_or_default();
            coefficients.push(weight.checked_div(entry).filter(Fraction::is_number)?);
            power = times_operator(&power, &|_| &euler)?;
        }

        let in_lambda = linear_part(update, &Fraction::symbol(LAMBDA))?;
        let is_method = coefficients.len() > 2 && coefficients[..2].iter().all(Fraction::is_one);
        // Z must vanish with `lambda`, or its eigenvalues would not be multiples of it.
        let at_zero = linear_part(update, &Fraction::zero())?;
        let is_multiple = agrees(&|_| &at_zero, &|_| &euler, &[Fraction::one()]);
        if !is_method || !is_multiple || !agrees(&|_| update, &|_| &in_lambda, &coefficients) {
            return None;
        }
        Some(ExplicitStep { function: StabilityFunction::polynomial(coefficients), euler })
    }
}
