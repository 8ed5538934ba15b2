//! Everything about a scheme on the ramp, with no claims needed.

use super::methods::{MethodRow, common_methods};
use crate::algebra::{Fraction, Names, Rational, budgeted_with, float};
use crate::exact::ramp::{height_above, inverse_of_stages};
use crate::exact::{Conservation, ExactError, Expander, Leading, SpecialValues, special_values};
use crate::numeric::StableRange;
use crate::ramp::{Choice, FloatErrors, Options, RampStudy, Snapshot};
use crate::scheme::ramp::{CellKind, EndlessRamp, RampScheme};
use crate::scheme::{Cell, Component, Lowering, Scheme, Symbols, TaylorTerm};
use crate::verify::agreement::Agreement;
use crate::verify::coefficient::Coefficient;
use crate::verify::error::{Answer, Obstacle};
use crate::verify::ramp::{RAMP_WORK, Runner, WallStability};
use crate::verify::variant::{ParameterValues, Variant};

const SIZES: [usize; 4] = [64, 128, 256, 512];
/// Those of a semi-discrete scheme, whose steps cost ten times as much or more.
const SIZES_OF_RATES: [usize; 3] = [48, 96, 192];
/// The last order at which a leading term is sought.
const DEPTH: u32 = 6;
pub(crate) const RAMP_AUDIT_PARTS: u64 = 5;

/// The leading one-step error of a state on a cell of the first block.
#[derive(Clone, Debug)]
pub(crate) struct RampCellError {
    /// `None` stands for all cells far from the wall.
    pub cell: Option<Cell>,
    pub kind: CellKind,
    pub volume: Rational,
    pub state: Component,
    pub leading: Leading,
    /// For each term, at the run values.
    pub values: Vec<f64>,
    /// The same beside the residual in floats. Empty if the equation reads a stage.
    pub coefficients: Vec<Coefficient>,
}

impl RampCellError {
    /// The error is of at least this order; and of just this order, if it has a leading term.
    pub fn order(&self) -> u32 {
        match self.leading {
            Leading::Term { order, .. } => order,
            Leading::Beyond(depth) => depth + 1,
            Leading::Exact => u32::MAX,
        }
    }

    pub fn has_term(&self) -> bool {
        matches!(self.leading, Leading::Term { .. })
    }

    /// The lowest order is worst, and in it the largest coefficient.
    pub fn worst<'a>(errors: impl IntoIterator<Item = &'a RampCellError>) -> Option<&'a RampCellError> {
        let size = |error: &RampCellError| error.values.iter().fold(0.0, |size, value| value.abs().max(size));
        errors.into_iter().min_by(|a, b| a.order().cmp(&b.order()).then(size(b).total_cmp(&size(a))))
    }
}

pub(crate) struct RampErrors {
    /// By state and then by height, the far cell last.
    pub cells: Vec<RampCellError>,
    /// Of the terms of the lowest order.
    pub special: SpecialValues,
    pub names: Names,
    /// Why they are at the parameters' values, if they are.
    pub fixed_because: Option<Obstacle>,
}

pub(crate) struct RampAudit {
    pub title: String,
    /// Those of the wall are the last two.
    pub values: ParameterValues,
    /// The settings of the wall that the file does not give.
    pub picked: Vec<&'static str>,
    /// The far scheme at those values, with the components.
    pub plane: Scheme,
    /// With the far scheme that its parameters are those of, and whether these are at their values.
    pub conservation: Answer<(Conservation, Scheme, bool)>,
    pub errors: Answer<RampErrors>,
    pub study: Answer<RampStudy>,
    runner: Option<Runner>,
    pub stability: Answer<WallStability>,
    pub range: Answer<StableRange>,
    /// For a file with rates: what the common Runge-Kutta methods make of its interior scheme.
    pub methods: Vec<MethodRow>,
}

impl RampAudit {
    pub fn cells(&self) -> impl Iterator<Item = &RampCellError> + Clone {
        self.errors.iter().flat_map(|errors| &errors.cells)
    }

    /// Whether no floating-point result contradicts an exact one.
    pub fn agrees(&self) -> bool {
        self.cells()
            .flat_map(|error| &error.coefficients)
            .all(|coefficient| coefficient.outcome != Agreement::Disagrees)
    }

    pub fn is_conservative(&self) -> Option<bool> {
        self.conservation.as_ref().ok()?.0.holds()
    }

    /// Whether a step carries all polynomials of this degree exactly.
    pub fn carries(&self, degree: u32) -> Option<bool> {
        let mut short = self.errors.as_ref().ok()?.cells.iter().filter(|error| error.order() <= degree).peekable();
        if short.peek().is_none() { Some(true) } else { short.any(RampCellError::has_term).then_some(false) }
    }

    /// Whether no mode grows on the endless ramp, and no run blew up.
    pub fn is_stable(&self) -> Option<bool> {
        match &self.study {
            Ok(study) if study.blow_ups().next().is_some() => Some(false),
            _ => self.stability.as_ref().ok()?.is_stable(),
        }
    }

    pub fn snapshot(&self) -> Option<Snapshot> {
        self.runner.as_ref()?.snapshot()
    }
}

/// Near the wall no term is given from the order on at which the stages have tails.
fn leading_error(expander: &mut Expander, at: Option<Cell>, state: Component) -> Result<Leading, ExactError> {
    let (leading, last) = match expander.leading_error_up_to(at, state, DEPTH)? {
        leading @ (Leading::Term { order, .. } | Leading::Beyond(order)) => (leading, order),
        Leading::Exact => (Leading::Beyond(DEPTH), DEPTH),
    };
    match at.map(|_| expander.distinct_cells(last + 1)) {
        Some(Err(ExactError::StageTails(order @ 1..))) => Ok(Leading::Beyond(order - 1)),
        Some(Err(error)) => Err(error),
        _ => Ok(leading),
    }
}

fn cell_errors(scheme: &RampScheme, fixed: &EndlessRamp) -> Answer<RampErrors> {
    let (strip, plane, floats) = (&scheme.strip, &scheme.plane, FloatErrors::new(fixed));
    if !inverse_of_stages(scheme, false).is_shown() {
        return Err(ExactError::SingularStage.into());
    }
    let (mut expander, mut cells) = (Expander::on_ramp(scheme), Vec::new());
    for state in plane.states() {
        // Implicit stages carry the wall's effect further up in each order.
        let solved = (0..=4).take_while(|&below| expander.distinct_cells(below).is_ok()).last().unwrap_or(0);
        let top = height_above(scheme, expander.distinct_cells(solved)?);
        for at in strip.cells_under(top).map(Some).chain([None]) {
            // No stencil on that cell reads one under `top`.
            let cell = at.unwrap_or_else(|| strip.wall.cell(top + scheme.height_of_reach()));
            if strip.update(cell).equations[state.0].is_none() {
                continue;
            }
            let leading = leading_error(&mut expander, at, state)?;
            let terms = if let Leading::Term { expansion, .. } = &leading {
                expansion.terms.iter().rev().collect()
            } else {
                Vec::new()
            };
            let value = |coefficient: &Fraction| {
                coefficient.at(&plane.parameters.run_values).and_then(|number| number.float()).unwrap_or(f64::NAN)
            };
            let check = |&(term, coefficient): &(&TaylorTerm, &Fraction)| {
                let (measured, size) = floats.as_ref()?.coefficient(cell, state, term.linear()?.orders)?;
                let exact = value(coefficient);
                let uncertainty = 1e-6 * exact.abs() + 1e-11 * size;
                Some(Coefficient::new(exact, measured, uncertainty, (measured - exact).abs() <= uncertainty))
            };
            cells.push(RampCellError {
                cell: at,
                kind: strip.update(cell).kind,
                volume: strip.wall.volume(cell),
                state,
                values: terms.iter().map(|(_, coefficient)| value(coefficient)).collect(),
                coefficients: terms.iter().filter_map(check).collect(),
                leading,
            });
        }
    }
    let lowest = cells.iter().map(RampCellError::order).min();
    let terms = cells.iter().filter(|error| Some(error.order()) == lowest).flat_map(|error| match &error.leading {
        Leading::Term { expansion, .. } => expansion.terms.values().collect(),
        _ => Vec::new(),
    });
    let terms: Vec<&Fraction> = terms.collect();
    let special = if terms.is_empty() { SpecialValues::default() } else { special_values(plane, &terms) };
    Ok(RampErrors { cells, special, names: plane.parameters.names.clone(), fixed_because: None })
}

/// In the free parameters, or else at their values.
fn errors(variant: &Variant, fixed: &EndlessRamp) -> Answer<RampErrors> {
    let attempt = |symbols| {
        let scheme = variant.on_ramp(symbols, Lowering::ramp_scheme)?;
        budgeted_with(RAMP_WORK, || cell_errors(&scheme, fixed))?
    };
    attempt(Symbols::All)
        .or_else(|obstacle| Ok(RampErrors { fixed_because: Some(obstacle), ..attempt(Symbols::None)? }))
}

/// At the file's `lambda`, and at the angle of its rise if it has one.
fn runner(variant: &Variant, fixed: &EndlessRamp, has_rise: bool) -> Answer<Runner> {
    let mut options = Options::new(Choice::of(variant.file, &[]));
    if has_rise && !fixed.strip.wall.rise.is_zero() {
        options.angle = (libm::atan(float(&fixed.strip.wall.rise)).to_degrees() * 1e4).round() / 1e4;
    }
    let mut runner = Runner::new(options, Some(variant))?;
    runner.options.cfl = runner.own_cfl().unwrap_or(Options::CFL);
    Ok(runner)
}

/// `done` is called [`RAMP_AUDIT_PARTS`] times.
pub(crate) fn audit_on_ramp(variant: &Variant, done: &(dyn Fn() + Sync)) -> Answer<RampAudit> {
    let (walled, picked) = variant.with_some_wall();
    let fixed = walled.endless_ramp()?;
    let runner = runner(variant, &fixed, !picked.contains(&"rise"));
    let sizes = if fixed.plane.is_semi_discrete() { &SIZES_OF_RATES[..] } else { &SIZES };
    let conservation = |symbols| {
        let (found, scheme) = walled.conservation_on_ramp(symbols)?;
        Ok((found, scheme.plane, symbols == Symbols::None))
    };
    let (mut exact, mut study, mut stability, mut range) = (None, None, None, None);
    rayon::scope(|scope| {
        scope.spawn(|_| range = (Some(walled.wall_range(&fixed)), done()).0);
        scope.spawn(|_| stability = (Some(WallStability::of(&fixed)), done()).0);
        scope.spawn(|_| study = (Some(runner.clone().and_then(|runner| Ok(runner.study(sizes, &|_| {})?))), done()).0);
        let kept: Answer<_> = conservation(Symbols::All).or_else(|_: Obstacle| conservation(Symbols::None));
        done();
        exact = Some((kept, errors(&walled, &fixed)));
        done();
    });
    let ((((conservation, errors), study), stability), range) =
        exact.zip(study).zip(stability).zip(range).ok_or_else(|| Obstacle::other("a part of the audit did not run"))?;
    // The square has cells of shapes that this wall has not. A mistake on one of them is the file's all the same.
    if let Err(mistake @ Obstacle::Input(_)) = study {
        return Err(mistake);
    }
    let (title, values) = (variant.file.title().to_owned(), fixed.plane.values_read.clone());
    Ok(RampAudit {
        title,
        values,
        picked,
        methods: common_methods(&walled, &fixed.plane, false),
        plane: fixed.plane,
        conservation,
        errors,
        study,
        runner: runner.ok(),
        stability,
        range,
    })
}
