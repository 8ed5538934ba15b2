//! The correction on an endless line or a half-line, where the labels occur once.

use super::analysis::{CorrectionDoubt, CorrectionFinding, Existence, Obstruction};
use super::profile::{ClosedForm, CorrectionProfile, Tail};
use super::system::CorrectionSystem;
use crate::algebra::{DEFAULT_WORK, Fraction, LinearSolution, Point};
use crate::exact::banded::{Enclosure, EnclosureError, InteriorSymbol, Side, circle};
use crate::exact::mesh::{only_end, samples};
use crate::exact::work::within;

/// A correction whose tails are sums of the interior modes that are rational in the parameters.
/// The interior equations then hold by themselves, and those round the near cells are left.
fn closed_form(
    system: &CorrectionSystem,
    interior: &InteriorSymbol,
    everywhere: &[Fraction],
) -> Option<Vec<ClosedForm>> {
    let (steady, hull) = (&system.steady, system.steady.layout.hull());
    let inward = only_end(system.scheme).map(Side::inward);
    let (inner, rows) = match steady.size {
        1 if inward.is_none() => {
            // The interior equations on the two sides must not read the same cells.
            let (first, last) = (*hull.start(), *hull.end().max(&(hull.start() + interior.last - interior.first - 1)));
            (first + interior.last..=last + interior.first, first..=last)
        }
        _ => (steady.layout.cells(system.spread()), steady.layout.cells(system.spread() + steady.reach)),
    };
    let mut modes: Vec<(Tail, Vec<Fraction>)> = Vec::new();
    let all = interior.rational_modes(&system.scheme.parameters.usual_region);
    for (side, factor) in all.into_iter().filter(|(side, _)| inward.is_none_or(|inward| inward == *side)) {
        let (start, power) = if side == Side::Upstream { (inner.start() - 1, -1) } else { (inner.end() + 1, 1) };
        let vectors = steady.interior_modes(&factor.pow(power)?);
        let tail = Tail { side, start, amplitude: Fraction::one(), factor };
        modes.extend(vectors.into_iter().map(|vector| (tail.clone(), vector)));
    }
    let place = |i: i32, component: usize| modes.len() + (i - inner.start()) as usize * steady.size + component;
    let unknowns = |[i, _]: [i32; 2], component: usize| match inner.contains(&i) {
        true => vec![(place(i, component), Fraction::one())],
        false => (modes.iter().enumerate())
            .filter_map(|(k, (tail, vector))| Some((k, tail.shape(i)? * &vector[component])))
            .collect(),
    };
    let count = modes.len() + inner.clone().count() * steady.size;
    let LinearSolution::Solved { particular, null_space, .. } =
        steady.solve(rows.map(|i| [i, 0]), system.errors_after(everywhere), count, unknowns)
    else {
        return None;
    };
    let form = |component: usize| {
        let tails = modes.iter().zip(&particular);
        let tails = tails.map(|((tail, vector), share)| Tail { amplitude: share * &vector[component], ..tail.clone() });
        let values = inner.clone().map(|i| (i, particular[place(i, component)].clone()));
        ClosedForm {
            everywhere: everywhere[component].clone(),
            values: values.filter(|(_, value)| !value.is_zero()).collect(),
            tails: tails.filter(|tail| !tail.amplitude.is_zero()).collect(),
            ambiguous: !null_space.is_empty(),
            domain: steady.layout.domain,
        }
    };
    Some((0..steady.size).map(form).collect())
}

/// For a system without free parameters. Success shows that it has one bounded solution that is constant upstream.
pub(super) fn enclose(system: &CorrectionSystem) -> Result<CorrectionProfile, CorrectionDoubt> {
    let (interior, everywhere) =
        system.interior_symbol().zip(system.interior_correction().ok()).ok_or(CorrectionDoubt::Unsolved)?;
    let enclosure = Enclosure::new(&system.steady, &interior, system.errors_after(&everywhere));
    enclosure.map(|enclosure| CorrectionProfile::Enclosed(Box::new(enclosure), everywhere)).map_err(|error| match error
    {
        EnclosureError::UndampedMode => CorrectionDoubt::UndampedMode,
        // A stable scheme has as many steady modes going out from an end as it has for any |z| > 1.
        EnclosureError::Winding => CorrectionDoubt::UnstableInterior,
        EnclosureError::Unsolved if system.scheme.is_bounded() => CorrectionDoubt::SingularEnd,
        EnclosureError::Unsolved => CorrectionDoubt::Unsolved,
    })
}

/// The correction in closed form, or else enclosed if no parameter is free.
pub(super) fn solve(system: &CorrectionSystem) -> Result<CorrectionProfile, CorrectionDoubt> {
    let (interior, everywhere) =
        system.interior_symbol().zip(system.interior_correction().ok()).ok_or(CorrectionDoubt::Unsolved)?;
    match within(DEFAULT_WORK / 5, || closed_form(system, &interior, &everywhere)) {
        Some(forms) => Ok(CorrectionProfile::Exact(forms)),
        None if system.symbols().is_empty() => enclose(system),
        None => Err(CorrectionDoubt::NotForAllValues),
    }
}

/// A conflict among the equations of finitely many cells, whatever `γ` is.
fn local_conflict(system: &CorrectionSystem) -> Option<Obstruction> {
    let steady = &system.steady;
    let (rows, columns) = (steady.layout.cells(steady.reach), steady.layout.cells(2 * steady.reach));
    let support: Vec<_> = columns.map(|i| [i, 0]).collect();
    match steady.solve_on(rows.clone().map(|i| [i, 0]), |cell, row| system.errors.on(cell)[row].clone(), &support) {
        LinearSolution::Inconsistent { combination, residual } => {
            Some(Obstruction::null_mode(steady.layout.domain.locate(*rows.start()), steady.size, combination, residual))
        }
        LinearSolution::Solved { .. } => None,
    }
}

/// Decides for all but special values, from one regular point in each piece of the range.
pub(super) fn by_samples(system: &CorrectionSystem, mut doubt: CorrectionDoubt) -> CorrectionFinding {
    let mut checked = Vec::new();
    if let Some(interior) = system.interior_symbol().filter(|_| doubt == CorrectionDoubt::NotForAllValues) {
        let has_the_same_modes = |fixed: &CorrectionSystem| {
            let modes = |symbol: &InteriorSymbol| (symbol.has_constant, symbol.further_constants, symbol.sawtooth);
            fixed.interior_symbol().is_some_and(|symbol| modes(&symbol) == modes(&interior))
        };
        let at = |point: &Point| {
            let job = |fixed: &CorrectionSystem| {
                if has_the_same_modes(fixed) { enclose(fixed) } else { Err(CorrectionDoubt::UndampedMode) }
            };
            system.at(point, job).unwrap_or(Err(CorrectionDoubt::Unsolved))
        };
        let (region, samples) = (&system.scheme.parameters.usual_region, samples(system.scheme));
        let is_settled = |point: &Point| matches!(at(point), Ok(_) | Err(CorrectionDoubt::UnstableInterior));
        let mut points = circle::regular_points(&interior.core, region, &samples, is_settled).unwrap_or_default();
        points.retain(|point| !system.scheme.is_bounded() || at(point).is_ok());
        if !points.is_empty() {
            return CorrectionFinding::Correction(Existence::Regular(points));
        }
        for point in samples {
            match at(&point) {
                Ok(_) => checked.push(point),
                Err(reason) => doubt = reason,
            }
        }
    }
    if !checked.is_empty() {
        return CorrectionFinding::Undecided { doubt: CorrectionDoubt::NotForAllValues, checked };
    }
    within(DEFAULT_WORK / 10, || local_conflict(system))
        .map_or(CorrectionFinding::Undecided { doubt, checked }, CorrectionFinding::NoCorrection)
}
