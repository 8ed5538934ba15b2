//! Whether the correction at an end is a boundary layer, or sends a wave into the domain.
//!
//! A layer counts with a factor `h` in L1; a wave does not. From an inflow the constant mode goes out,
//! and from either end a steady sawtooth may.

use super::analysis::{CorrectionFinding, Existence};
use super::endless::enclose;
use super::profile::CorrectionProfile;
use super::system::CorrectionSystem;
use crate::algebra::{DEFAULT_WORK, Fraction, LinearSolution, solve_linear};
use crate::exact::banded::{InteriorSymbol, SHIFT, Side, Squaring, factors, from_coefficients};
use crate::exact::work::within;
use crate::scheme::End;

/// A polynomial that holds some of the interior modes, and how many of its roots lie outside the unit circle.
#[derive(Clone)]
struct Modes {
    polynomial: Fraction,
    growing: usize,
}

/// The constant alone; then with each factor of the interior symbol that holds no parameter; then with all of them but one.
fn choices(interior: &InteriorSymbol) -> Vec<Modes> {
    let counted = |(factor, power): (Vec<Fraction>, i32)| {
        let growing = (factor.len() - 1 - Squaring::new(&factor, 1)?.inside) * power as usize;
        Some(Modes { polynomial: from_coefficients(&factor).pow(power)?, growing })
    };
    let all = factors(&from_coefficients(&interior.core)).into_iter().filter(|(factor, _)| factor.len() > 1);
    let all: Vec<Modes> = all.filter_map(counted).collect();
    let product = |takes: &dyn Fn(usize) -> bool| {
        let constant = Modes { polynomial: Fraction::one() - Fraction::symbol(SHIFT), growing: 0 };
        all.iter().enumerate().filter(|(k, _)| takes(*k)).fold(constant, |product, (_, factor)| Modes {
            polynomial: product.polynomial * &factor.polynomial,
            growing: product.growing + factor.growing,
        })
    };
    let singles = (0..all.len()).map(|chosen| product(&|k| k == chosen));
    let omitted = if all.len() > 2 { 0..all.len() } else { 0..0 };
    let others = omitted.map(|chosen| product(&|k| k != chosen));
    [product(&|_| false)].into_iter().chain(singles).chain(others).collect()
}

/// `yᵀℓ` for a basis of the weights with `yᵀM = 0` that far from the inflow are sums of these modes.
fn totals(system: &CorrectionSystem, modes: &Modes) -> Option<Vec<Fraction>> {
    let (steady, recurrence) = (&system.steady, modes.polynomial.coefficients(SHIFT)?);
    let (size, reach, degree) = (steady.size, steady.reach, recurrence.len() as i32 - 1);
    let start = steady.layout.hull().end() + 1 + system.spread() + reach;
    // What the interior columns leave obeys the recurrence too, so `degree` of them stand for all.
    let last = start + degree + 2 * reach;
    let entries =
        |first: i32, last: i32| (first..=last).flat_map(move |i| (0..size).map(move |component| (i, component)));
    let unknown = |i: i32, row: usize| i as usize * size + row;
    let columns = entries(0, last - reach).map(|(j, column)| {
        let weight = |(i, row): (i32, usize)| {
            Some((unknown(i, row), steady.layout.on(i)[row].get(&([j - i, 0], column))?.clone()))
        };
        entries((j - reach).max(0), j + reach).filter_map(weight).collect()
    });
    let tails = entries(start, last - degree)
        .map(|(i, row)| (i..).zip(&recurrence).map(|(i, weight)| (unknown(i, row), weight.clone())).collect());
    let equations = columns.chain(tails).map(|left| (left, Fraction::zero())).collect();
    let LinearSolution::Solved { null_space, .. } = solve_linear(equations, unknown(last + 1, 0)) else {
        return None;
    };
    let errors: Vec<&Fraction> = entries(0, last).map(|(i, row)| &system.errors.on(i)[row]).collect();
    Some(null_space.iter().map(|y| Fraction::dot(y.iter().zip(errors.iter().copied()))).collect())
}

/// A multiple of the constant that leaves an inflow, whose system is regular.
///
/// For bounded weights with `yᵀM = 0`, `yᵀMγ` is the flux of that constant, so it is a multiple of `yᵀℓ`.
/// Such weights are among any that have more free choices than growing modes.
fn constant_leaving(system: &CorrectionSystem, interior: &InteriorSymbol) -> Option<Fraction> {
    choices(interior).into_iter().find_map(|modes| {
        let totals = within(DEFAULT_WORK / 10, || totals(system, &modes)).filter(|all| all.len() > modes.growing)?;
        (totals.iter().all(Fraction::is_zero) || totals.len() == 1).then(|| totals[0].clone())
    })
}

/// As [`super::search::CorrectionSearch::lasting`], for a correction on a half-line that has no closed form.
pub(super) fn lasting(
    system: &CorrectionSystem,
    end: End,
    finding: &CorrectionFinding,
    profile: Option<&CorrectionProfile>,
) -> Option<Vec<Fraction>> {
    let interior = system.interior_symbol()?;
    let has_constant = interior.has_constant && end == End::Left;
    let has_sawtooth = interior.sawtooth == Some(Side::inward(end));
    let signs: Vec<bool> =
        [(has_constant, false), (has_sawtooth, true)].into_iter().filter(|mode| mode.0).map(|mode| mode.1).collect();
    let shows = |profile: &CorrectionProfile| {
        let CorrectionProfile::Enclosed(enclosure, _) = profile else { return false };
        let mut parts = system.scheme.states().flat_map(|state| signs.iter().map(move |&sign| (state, sign)));
        parts.any(|(state, alternates)| enclosure.lasting(state.0, alternates).excludes_zero())
    };
    let is_shown = match finding {
        CorrectionFinding::Correction(_) if signs.is_empty() => return Some(Vec::new()),
        CorrectionFinding::Correction(Existence::Enclosed) => profile.is_some_and(shows),
        CorrectionFinding::Correction(Existence::Regular(points)) => {
            points.iter().all(|point| system.at(point, |fixed| enclose(fixed).as_ref().is_ok_and(shows)) == Some(true))
        }
        _ => return None,
    };
    let is_plain =
        !has_sawtooth && interior.further_constants == 0 && system.errors.interior.iter().all(Fraction::is_zero);
    match is_plain.then(|| constant_leaving(system, &interior)).flatten() {
        Some(constant) => Some(Vec::from_iter(Some(constant).filter(|constant| !constant.is_zero()))),
        None => is_shown.then(|| vec![Fraction::one()]),
    }
}
