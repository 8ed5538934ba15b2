//! The correction on an endless line, where the labels occur once.

use super::analysis::{Doubt, Existence, Finding, Obstruction};
use super::crossing::pieces;
use super::enclosure::Enclosure;
use super::far::{FarSymbol, Side};
use super::profile::{ClosedForm, Profile, Tail};
use super::system::System;
use super::{null_mode, within};
use crate::algebra::{DEFAULT_WORK, Fraction, LinearSolution, Point};
use crate::exact::mesh::scheme_at;

/// A correction whose tails are sums of the far modes that are rational in the parameters.
/// The far equations then hold by themselves, and those of the near cells are left.
fn closed_form(system: &System, far: &FarSymbol) -> Option<ClosedForm> {
    let hull = system.hull();
    // The far equations on the two sides must not read the same cells.
    let (first, last) = (*hull.start(), *hull.end().max(&(hull.start() + far.last - far.first - 1)));
    let inner = first + far.last..=last + far.first;
    let modes = far.rational_modes(&system.scheme.parameters.usual_region).into_iter();
    let mut tails: Vec<Tail> = modes
        .map(|(side, factor)| {
            let start = if side == Side::Upstream { inner.start() - 1 } else { inner.end() + 1 };
            Tail { side, start, amplitude: Fraction::one(), factor }
        })
        .collect();
    let unknowns = |i: i32| match inner.contains(&i) {
        true => vec![(tails.len() + (i - inner.start()) as usize, Fraction::one())],
        false => tails.iter().enumerate().filter_map(|(k, tail)| Some((k, tail.shape(i)?))).collect(),
    };
    let LinearSolution::Solved { particular, null_space, .. } =
        system.solve(first..=last, tails.len() + inner.clone().count(), unknowns)
    else {
        return None;
    };
    let mut solution = particular.into_iter();
    for (tail, amplitude) in tails.iter_mut().zip(solution.by_ref()) {
        tail.amplitude = amplitude;
    }
    tails.retain(|tail| !tail.amplitude.is_zero());
    let values = inner.zip(solution).filter(|(_, value)| !value.is_zero()).collect();
    Some(ClosedForm { values, tails, ambiguous: !null_space.is_empty(), period: None })
}

/// The correction in closed form, or else enclosed if no parameter is free.
pub(super) fn solve(system: &System) -> Result<Profile, Doubt> {
    let far = FarSymbol::new(system).filter(|_| system.far.error.is_zero()).ok_or(Doubt::Unsolved)?;
    match within(DEFAULT_WORK / 5, || closed_form(system, &far)) {
        Some(form) => Ok(Profile::Exact(form)),
        None if system.symbols().is_empty() => Enclosure::new(system, &far).map(Profile::Enclosed),
        None => Err(Doubt::NotForAllValues),
    }
}

/// A conflict among the equations of finitely many cells, whatever `γ` is.
fn local_conflict(system: &System) -> Option<Obstruction> {
    let (rows, columns) = (system.cells(system.reach), system.cells(2 * system.reach));
    match system
        .solve(rows.clone(), columns.clone().count(), |i| vec![((i - columns.start()) as usize, Fraction::one())])
    {
        LinearSolution::Inconsistent { combination, residual } => Some(null_mode(rows, combination, residual)),
        LinearSolution::Solved { .. } => None,
    }
}

/// Decides for all but special values. While no far root crosses the unit circle, the determinant
/// of the enclosure's finite system is analytic in the parameters; so one point
/// in each such piece of the range shows that it is not zero.
pub(super) fn by_samples(system: &System, mut doubt: Doubt) -> Finding {
    let mut checked = Vec::new();
    if let Some(far) = FarSymbol::new(system).filter(|_| doubt == Doubt::NotForAllValues) {
        let region = &system.scheme.parameters.usual_region;
        let at = |point: &Point| {
            let scheme = scheme_at(system.scheme, point).map_err(|_| Doubt::Unsolved)?;
            let fixed = System::new(&scheme, system.order).map_err(|_| Doubt::Unsolved)?;
            let modes = FarSymbol::new(&fixed).filter(|modes| modes.sawtooth == far.sawtooth);
            Enclosure::new(&fixed, &modes.ok_or(Doubt::UndampedMode)?)
        };
        let samples = system.samples();
        let regular = |piece: &Point| {
            let mut points = samples
                .iter()
                .map(|sample| sample.iter().chain(piece).map(|(&symbol, value)| (symbol, value.clone())).collect());
            points.find(|point| at(point).is_ok())
        };
        let pieces = within(DEFAULT_WORK / 2, || pieces(&far.core, region));
        if let Some(points) = pieces.and_then(|pieces| pieces.iter().map(regular).collect()) {
            return Finding::Correction(Existence::Regular(points));
        }
        for point in samples {
            match at(&point) {
                Ok(_) => checked.push(point),
                Err(reason) => doubt = reason,
            }
        }
    }
    if !checked.is_empty() {
        return Finding::Undecided { doubt: Doubt::NotForAllValues, checked };
    }
    within(DEFAULT_WORK / 10, || local_conflict(system))
        .map_or(Finding::Undecided { doubt, checked }, Finding::NoCorrection)
}
