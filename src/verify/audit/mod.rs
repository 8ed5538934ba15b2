//! Everything about a scheme, with no claims needed.

mod cells;
mod findings;
mod frozen;
mod gap;
mod measurement;
mod methods;
mod numbers;
mod on_ramp;
mod proofs;
mod rounding;
mod sizes;
mod system;
mod verdicts;

pub(crate) use super::agreement::{Agreement, Doubt};
pub(crate) use super::coefficient::Coefficient;
pub(crate) use super::numbers::is_literal;
pub(crate) use cells::{CellError, CellErrors};
pub(crate) use findings::{Analysis, Repeated, SchemeAudit, TRIAL_PERIOD};
pub(crate) use frozen::FrozenAudit;
pub(crate) use gap::Confirmation;
pub(crate) use measurement::{Measurement, OrderComparison};
pub(crate) use methods::{CflLimit, MethodRow};
pub(crate) use numbers::NumberRegion;
pub(crate) use on_ramp::{RAMP_AUDIT_PARTS, RampAudit, RampCellError, audit_on_ramp};
pub(crate) use proofs::{Proofs, ProvedConvergence};
pub(crate) use rounding::Rounding;
pub(crate) use system::{Dispersion, Quantity, SystemAnalysis};
pub(crate) use verdicts::{OrderVerdict, StabilityVerdict};

use super::cases::conserves_in_every_case;
use super::claims::far_set;
use super::error::{Answer, Obstacle};
use super::far::{InteriorStability, far_stability};
use super::qualifiers::AllowedGrowth;
use super::range::{growth_at_values, scan_budget, settled, stable_range_within};
use super::variant::{ParameterValues, Variant};
use crate::algebra::{Budget, DEFAULT_WORK, Rational, budgeted};
use crate::exact::von_neumann::decoupled;
use crate::exact::{
    ExactError, Stability, conservation, crosses_an_end, decay, modification, modified_equation, monotone,
};
use crate::numeric::{Limit2d, RunError, SolutionOutline, StableRange, limit_2d, limit_in_lambda, variation_search};
use crate::scheme::{Component, Domain, End, EquationKind, LAMBDA, MU, Regime, Scheme, Symbols, block};
use crate::support::in_parallel;
use std::sync::Arc;

/// Angles of the flow in degrees, with their tangents in parts of 10,000.
const ANGLES: [(u32, u32); 5] = [(0, 0), (5, 875), (15, 2679), (30, 5774), (45, 10_000)];
/// The budget of each search over `lambda`.
const RANGE_BUDGET: Budget = Budget::new(2 * DEFAULT_WORK);
/// Terms of the modified equation.
const MODIFIED_TERMS: usize = 2;
/// The slow parts of an audit, which a progress bar counts: three exact ones and four measured ones.
pub(crate) const AUDIT_PARTS: u64 = 7;

fn analyse(variant: &Variant, fixed: &Scheme) -> Answer<Analysis> {
    let attempt = |symbols: Symbols, fixed_because: Option<Obstacle>| {
        let scheme = variant.scheme(symbols)?;
        let (errors, order) = rayon::join(|| cells::cell_errors(&scheme, fixed), || variant.order(symbols));
        if symbols == Symbols::All
            && (matches!(errors, Err(Obstacle::OverBudget)) || matches!(order, Err(Obstacle::OverBudget)))
        {
            return Err(Obstacle::OverBudget);
        }
        let has_stiff_cells = errors.as_ref().is_ok_and(|errors| errors.has_stiff_cells);
        let has_terms_in_width =
            matches!(scheme.equation.kind(), EquationKind::Constant(regime) if regime != Regime::Hyperbolic);
        Ok(Analysis {
            modification: (!scheme.equation.is_hyperbolic())
                .then(|| of_far(&scheme, || within_budget(|| modification(&scheme, MODIFIED_TERMS)))),
            errors_of_rates: has_stiff_cells.then(|| errors_of_rates(variant, symbols)).flatten(),
            crosses_an_end: has_terms_in_width
                && scheme.is_closed()
                && budgeted(|| crosses_an_end(&scheme, Component::S)) == Ok(true),
            conservation: within_budget(|| conservation(&scheme, Component::S)),
            conserves_in_every_case: matches!(fixed_because, Some(Obstacle::Unresolved(_)))
                && conserves_in_every_case(variant, Component::S),
            decay: order
                .as_ref()
                .ok()
                .and_then(|order| budgeted(|| decay(&scheme, order, Component::S)).ok().flatten()),
            modified_equation: of_far(&scheme, || within_budget(|| modified_equation(&scheme, MODIFIED_TERMS))),
            system: system::system_analysis(variant, &scheme),
            errors,
            order,
            fixed_because,
            scheme,
        })
    };
    attempt(Symbols::All, None).or_else(|obstacle| attempt(Symbols::None, Some(obstacle)))
}

/// The semi-discrete scheme of a file with rates, and its one-step errors.
fn errors_of_rates(variant: &Variant, symbols: Symbols) -> Option<(Arc<Scheme>, CellErrors)> {
    let rates = variant.file.program.has_rates().then(|| variant.with_word("method", "exact"))?;
    let scheme = rates.scheme(symbols).ok()?;
    let errors = cells::cell_errors(&scheme, &*rates.at_values().ok()?).ok()?;
    Some((scheme, errors))
}

/// A question about the far scheme, which is not asked if no cell uses that.
fn of_far<T>(scheme: &Scheme, question: impl FnOnce() -> Answer<T>) -> Answer<T> {
    if scheme.has_far_cells() { question() } else { Err(ExactError::NoInteriorScheme.into()) }
}

fn within_budget<T, E: Into<Obstacle>>(job: impl FnOnce() -> Result<T, E>) -> Answer<T> {
    budgeted(job)?.map_err(Into::into)
}

/// Runs at the first moderate `alpha` that the assumptions allow.
fn at_moderate_alpha(variant: &Variant, values: &ParameterValues) -> Option<Answer<Measurement>> {
    let tenths = |count: i8| Rational::from(count) / Rational::from(10);
    values
        .iter()
        .find(|(name, value)| name == "alpha" && value.approximate().is_some_and(|value| value < tenths(1)))?;
    let at = |count| measurement::measure(&variant.with("alpha", tenths(count)));
    Some(at(3).or_else(|_| at(1)))
}

/// Whether the scheme is linear, or can be linearised with frozen coefficients.
fn has_linear_analysis(variant: &Variant, fixed: &Scheme) -> bool {
    match variant.fastest_frozen_values() {
        Ok(Some(point)) => within_budget(|| fixed.frozen_at(&point)).is_ok(),
        _ => fixed.is_linear(),
    }
}

/// `None` where the question does not arise.
fn repeated(variant: &Variant, fixed: &Scheme) -> Option<Answer<Repeated>> {
    if fixed.dimension == 2
        || fixed.domain != Domain::Endless
        || fixed.is_uniform()
        || !has_linear_analysis(variant, fixed)
    {
        return None;
    }
    if !fixed.near.keys().all(|label| label.from == End::Left && block(TRIAL_PERIOD).contains(&(2 * label.i))) {
        return Some(Err(Obstacle::other("the cells with formulas of their own lie too far from cell 0")));
    }
    let variant = variant.with("period", TRIAL_PERIOD.into());
    Some(variant.at_values().map(|scheme| {
        let (order, growth) =
            rayon::join(|| variant.order(Symbols::None), || growth_at_values(&variant).map(|found| found.growth));
        let range = match &growth {
            // A search would make dozens of such measurements.
            Err(error @ Obstacle::Run(RunError::OverBudget { .. })) => Err(error.clone()),
            _ => stable_range_within(&variant, RANGE_BUDGET),
        };
        Repeated { order, growth: growth.map(|found| settled(found, &scheme)), range }
    }))
}

/// Whether the interior scheme is one on the plane, with a limit to measure.
fn has_limit_on_plane(fixed: &Scheme) -> bool {
    fixed.dimension == 2 && !fixed.is_semi_discrete() && fixed.has_far_cells()
}

/// The limit of `lambda` on the plane, for a file whose equation fixes the directions of its waves.
fn limit_on_plane(variant: &Variant, fixed: &Scheme) -> Option<Answer<Limit2d>> {
    (has_limit_on_plane(fixed) && !fixed.equation.is_implied()).then(|| {
        variant.check_sweepable()?;
        let far = decoupled(variant.far_in_lambda()?, &fixed.equation);
        Ok(limit_in_lambda(&far)?)
    })
}

/// The same for the implied equation, by the direction of the flow.
fn limits_by_angle(
    variant: &Variant,
    fixed: &Scheme,
    values: &ParameterValues,
    angles: &[(u32, u32)],
) -> Answer<Vec<(u32, Answer<Limit2d>)>> {
    if !has_limit_on_plane(fixed) || !fixed.equation.is_implied() {
        return Ok(Vec::new());
    }
    let courant = [LAMBDA, MU];
    let others = values.iter().filter(|(name, _)| name != "lambda" && name != "mu");
    let variant =
        others.fold(variant.clone(), |variant, (name, value)| variant.with_number(name, value).unwrap_or(variant));
    variant.check_sweepable()?;
    let (settled, far) =
        variant.evaluate(Symbols::All, |lowering| Ok((lowering.settled_parameters()?, lowering.far_step()?)))?;
    if courant.iter().any(|symbol| settled.contains_key(symbol)) {
        return Err(Obstacle::other("a setting fixes `lambda` or `mu`"));
    }
    let limit = |&(degrees, tangent): &(u32, u32)| {
        (degrees, limit_2d(&far, courant, [10_000.into(), tangent.into()]).map_err(Into::into))
    };
    Ok(in_parallel(angles, limit))
}

/// Reports that one of the [`AUDIT_PARTS`] has its result.
fn part<T>(done: &(dyn Fn() + Sync), result: T) -> T {
    done();
    result
}

struct ExactParts {
    proofs: Proofs,
    analysis: Answer<Analysis>,
    far_set: Answer<Stability>,
}

fn exact_parts(variant: &Variant, fixed: &Arc<Scheme>, done: &(dyn Fn() + Sync)) -> ExactParts {
    let (proofs, (analysis, far_set)) = rayon::join(
        || part(done, proofs::proofs(variant, fixed)),
        || (part(done, analyse(variant, fixed)), part(done, of_far(fixed, || far_set(variant)))),
    );
    ExactParts { proofs, analysis, far_set }
}

struct MeasuredParts {
    measurement: Answer<Measurement>,
    at_moderate_alpha: Option<Answer<Measurement>>,
    range: Answer<StableRange>,
    repeated: Option<Answer<Repeated>>,
}

fn measured_parts(
    variant: &Variant,
    fixed: &Scheme,
    values: &ParameterValues,
    done: &(dyn Fn() + Sync),
) -> MeasuredParts {
    let runs =
        || rayon::join(|| part(done, measurement::measure(variant)), || part(done, at_moderate_alpha(variant, values)));
    let budget = scan_budget(fixed, RANGE_BUDGET);
    let ranges =
        || rayon::join(|| part(done, stable_range_within(variant, budget)), || part(done, repeated(variant, fixed)));
    let ((measurement, at_moderate_alpha), (range, repeated)) = rayon::join(runs, ranges);
    MeasuredParts { measurement, at_moderate_alpha, range, repeated }
}

/// `done` is called [`AUDIT_PARTS`] times.
pub(crate) fn audit(variant: &Variant, done: &(dyn Fn() + Sync)) -> Answer<SchemeAudit> {
    let (fixed, values) = (variant.at_values()?, variant.values()?);
    let (ExactParts { proofs, analysis, far_set }, measured) =
        rayon::join(|| exact_parts(variant, &fixed, done), || measured_parts(variant, &fixed, &values, done));
    let MeasuredParts { measurement, at_moderate_alpha, range, repeated } = measured;
    let frozen = frozen::frozen_audit(variant, &fixed)?;
    let far = match &frozen {
        Some(frozen) => {
            frozen.interior.clone().map(|found| found.map_or(InteriorStability::Line(None), |wave| wave.found))
        }
        None => of_far(&fixed, || far_stability(&fixed)),
    };
    let far_set = frozen.as_ref().map_or(far_set, FrozenAudit::far_set);
    let monotone = match &frozen {
        Some(frozen) => frozen.monotone.clone().map(|monotone| monotone.found),
        None => within_budget(|| monotone(&fixed)),
    };
    let is_uniform = proofs::is_uniform(variant, &fixed);
    let mut found = SchemeAudit {
        qualifiers: variant.order_qualifiers()?,
        missing_conditions: variant.missing_conditions(),
        solution: SolutionOutline::of(&fixed, &variant.profile()?).ok().flatten(),
        allowed_growth: None,
        roundings: rounding::roundings(variant, matches!(far, Ok(InteriorStability::Line(Some(_))))),
        title: variant.file.title().to_owned(),
        is_uniform,
        has_energy: variant.file.program.has_energy,
        exact: analysis?,
        order_at_values: variant.order(Symbols::None),
        measurement,
        at_moderate_alpha,
        far,
        far_set,
        number_region: numbers::number_region(variant, &fixed),
        far_values: variant.far_values(),
        limits_by_angle: limits_by_angle(variant, &fixed, &values, &ANGLES),
        limit_on_plane: limit_on_plane(variant, &fixed),
        methods: methods::common_methods(variant, &fixed, is_uniform),
        range,
        proofs,
        repeated,
        monotone,
        frozen,
        variation: variation_search(&fixed).map_err(Into::into),
        values,
        fixed,
    };
    if let (Some(cell), Some(bound), Some(over)) =
        (&mut found.qualifiers.small_cell, found.proofs.uniform, &found.proofs.over)
    {
        cell.take_proof(bound, over);
    }
    if found.is_stable() == Some(true) {
        found.allowed_growth = AllowedGrowth::of(variant);
    }
    Ok(found)
}
