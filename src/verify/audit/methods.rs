//! The CFL limit and the order that a file's rates have with each of the common Runge-Kutta methods.
//!
//! Each method is one more variant of the file, which is asked the audit's usual questions within a small budget.
//! On the ramp they are about the interior scheme alone.

use super::{limit_on_plane, limits_by_angle};
use crate::algebra::{Budget, DEFAULT_WORK, Rational, budgeted, float};
use crate::exact::von_neumann::PracticalLimit;
use crate::exact::{ExactError, Order, Stability, StableSet, convergence_order};
use crate::numeric::{Limit2d, StableRange, StableWindow, limit_2d};
use crate::scheme::{LAMBDA, Lowering, MU, Scheme, Stencil, Symbols};
use crate::support::in_parallel;
use crate::verify::claims::far_set;
use crate::verify::error::{Answer, Obstacle};
use crate::verify::qualifiers::{is_higher, with_consistent_data};
use crate::verify::range::stable_range_within;
use crate::verify::variant::{Variant, check_swept_reach};
use std::sync::Arc;

const COMMON_METHODS: [&str; 7] = ["euler", "heun", "ssprk3", "rk4", "dopri5", "trapezoidal", "sdirk2"];
/// Diffusion is stiff, so more of its methods are implicit.
const DIFFUSION_METHODS: [&str; 7] = ["euler", "heun", "rk4", "implicit_euler", "trapezoidal", "sdirk2", "radau3"];
/// For a file that marks terms as `stiff`.
const IMEX_METHODS: [&str; 3] = ["imex_euler", "ars222", "ars443"];
/// The budgets of each method: for one exact question, and for a search over `lambda`.
const EXACT: Budget = Budget::new(DEFAULT_WORK / 4);
const SEARCH: Budget = Budget::new(DEFAULT_WORK);
/// In 2d the flow runs along the diagonal.
const DIAGONAL: (u32, u32) = (45, 10_000);
/// A bracket whose ends have at most this ratio is given as a limit.
const TIGHT: f64 = 1.01;

/// Where the stable range of `lambda` that starts at 0 ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CflLimit {
    /// There is no such range.
    Unstable,
    /// There is no such range, but some larger `lambda` are stable.
    UnstableAtFirst,
    /// Rounded down to four digits.
    At(f64),
    /// What lies beyond is not known.
    AtLeast(f64),
    Unlimited,
}

impl CflLimit {
    pub fn value(self) -> Option<f64> {
        match self {
            CflLimit::At(value) | CflLimit::AtLeast(value) => Some(value),
            CflLimit::Unstable | CflLimit::UnstableAtFirst | CflLimit::Unlimited => None,
        }
    }

    fn is_unstable(self) -> bool {
        matches!(self, CflLimit::Unstable | CflLimit::UnstableAtFirst)
    }

    /// `None` if it is undecided whether small `lambda` are stable.
    fn of_set(found: &Stability) -> Option<CflLimit> {
        let end = |set: &StableSet| Some(set.first_range()?.upper.as_ref().map(|end| end.value.approximate()));
        match (end(&found.set), end(&found.at_most())) {
            (_, None) if found.set.is_never() => Some(CflLimit::Unstable),
            (_, None) => Some(CflLimit::UnstableAtFirst),
            (None, _) => None,
            (Some(None), _) => Some(CflLimit::Unlimited),
            (Some(Some(low)), Some(Some(high))) if float(&high) <= TIGHT * float(&low) => {
                Some(CflLimit::At(float(&rounded_down(&low, 4))))
            }
            (Some(Some(low)), _) => Some(CflLimit::AtLeast(float(&rounded_down(&low, 4)))),
        }
    }

    fn of_range(range: &StableRange) -> Answer<CflLimit> {
        match range.first() {
            Some(StableWindow { to: Some(end), .. }) if range.is_limit(end) => Ok(CflLimit::At(end)),
            Some(_) => Ok(CflLimit::AtLeast(range.end())),
            None if range.first_growth().is_some_and(|growth| range.unclear.iter().all(|(at, _)| growth <= *at)) => {
                Ok(if range.windows.is_empty() { CflLimit::Unstable } else { CflLimit::UnstableAtFirst })
            }
            None => Err(Obstacle::other("the measurement cannot tell whether small CFL numbers are stable")),
        }
    }

    fn in_plane(Limit2d { stable_up_to, unstable }: &Limit2d) -> CflLimit {
        match unstable {
            _ if stable_up_to.is_zero() => CflLimit::Unstable,
            Some(_) => CflLimit::At(float(&rounded_down(stable_up_to, 4))),
            None => CflLimit::AtLeast(float(stable_up_to)),
        }
    }
}

/// So many leading digits of a positive number.
fn rounded_down(value: &Rational, digits: isize) -> Rational {
    let leading = libm::log10(float(value)).floor().clamp(-300.0, 300.0) as isize;
    let unit = Rational::from(10).pow(leading + 1 - digits);
    Rational::from((value / &unit).floor()) * unit
}

pub(crate) struct MethodRow {
    pub name: &'static str,
    /// With whether it is proved, and not measured.
    pub limit: Answer<(CflLimit, bool)>,
    /// On a uniform mesh: where fast growth sets in, if the method is slightly unstable well before.
    pub practical: Option<PracticalLimit>,
    /// In the maximum norm at the final time, given stability. `None` if the method is unstable.
    pub order: Option<Answer<Order>>,
    /// The order with `stage_data = consistent`, if that setting can make a difference.
    pub consistent_order: Option<Answer<Order>>,
}

impl MethodRow {
    pub fn is_imex(&self) -> bool {
        IMEX_METHODS.contains(&self.name)
    }

    pub fn gains_from_consistent_data(&self) -> bool {
        matches!((&self.order, &self.consistent_order), (Some(Ok(usual)), Some(Ok(other))) if is_higher(*other, *usual))
    }
}

/// The stable set of the interior scheme, if that bounds the one on the mesh and the budget suffices.
fn interior_set(variant: &Variant) -> Option<Stability> {
    let (scheme, mut budget) = (variant.at_values().ok()?, EXACT);
    scheme.open_interior()?;
    budget.run(|| far_set(variant)).ok()?.ok()
}

/// That of `lambda`, for a flow along the wall. The weights hold no `mu`, which is `lambda` times the rise.
fn limit_far_from_wall(variant: &Variant) -> Answer<Limit2d> {
    let plane = variant.evaluate(Symbols::Lambda, Lowering::far_plane)?;
    check_swept_reach(&plane)?;
    let step = plane.far_step().ok_or(ExactError::NoInteriorScheme)?;
    Ok(limit_2d(&step, [LAMBDA, MU], [Rational::ONE, Rational::ZERO])?)
}

/// At the parameters' values; on the ramp, the interior scheme on a plane without a wall.
fn scheme_or_interior(variant: &Variant) -> Answer<Arc<Scheme>> {
    if !variant.is_on_ramp() {
        return variant.at_values();
    }
    let plane = variant.evaluate(Symbols::None, Lowering::far_plane)?;
    // The places of such data are known to the ramp's own expansion only.
    if plane.stencils().any(Stencil::reads_exact_data) {
        return Err(Obstacle::other("the interior scheme reads the exact solution"));
    }
    Ok(Arc::new(plane))
}

fn cfl_limit(variant: &Variant, interior: Option<&Stability>, is_uniform: bool) -> Answer<(CflLimit, bool)> {
    if variant.is_on_ramp() {
        return Ok((CflLimit::in_plane(&limit_far_from_wall(variant)?), false));
    }
    let scheme = variant.at_values()?;
    if let Some(limit) = limit_on_plane(variant, &scheme) {
        return Ok((CflLimit::in_plane(&limit?), false));
    }
    if scheme.dimension == 2 {
        let limits = limits_by_angle(variant, &scheme, &variant.values()?, &[DIAGONAL])?;
        let (_, limit) = limits.into_iter().next().ok_or_else(|| Obstacle::other("no cell has the interior scheme"))?;
        return Ok((CflLimit::in_plane(&limit?), false));
    }
    match interior.and_then(|found| budgeted(|| CflLimit::of_set(found)).ok()?) {
        Some(limit) if is_uniform || limit.is_unstable() => Ok((limit, true)),
        _ => Ok((CflLimit::of_range(&stable_range_within(variant, SEARCH)?)?, false)),
    }
}

fn order(variant: &Variant) -> Answer<Order> {
    let (scheme, mut budget) = (scheme_or_interior(variant)?, EXACT);
    Ok(budget.run(|| convergence_order(&scheme))??.lap[0].order)
}

/// The file's own `lambda` if it is well inside the stable range, and otherwise one that is.
fn inside<'a>(variant: &Variant<'a>, fixed: &Scheme, limit: Option<f64>) -> Variant<'a> {
    let too_small = limit.filter(|limit| fixed.lambda.float().is_some_and(|lambda| lambda > 0.95 * limit));
    match too_small.and_then(|limit| Rational::simplest_from_f64(0.73 * limit)) {
        Some(lambda) if fixed.dimension == 1 => variant.with("lambda", rounded_down(&lambda, 2)),
        _ => variant.clone(),
    }
}

fn row(variant: &Variant, name: &'static str, fixed: &Scheme, is_uniform: bool) -> MethodRow {
    let variant = variant.with_word("method", name);
    let interior = interior_set(&variant);
    let limit = cfl_limit(&variant, interior.as_ref(), is_uniform);
    let practical = interior.filter(|_| is_uniform).and_then(|found| found.practical);
    let found = limit.as_ref().ok().map(|(limit, _)| *limit);
    if found.is_some_and(CflLimit::is_unstable) {
        return MethodRow { name, limit, practical, order: None, consistent_order: None };
    }
    let stable = inside(&variant, fixed, found.and_then(CflLimit::value));
    let consistent_order = with_consistent_data(&stable).map(|consistent| order(&consistent));
    MethodRow { name, limit, practical, order: Some(order(&stable)), consistent_order }
}

/// Empty unless the file gives rates, and they are linear.
pub(super) fn common_methods(variant: &Variant, fixed: &Scheme, is_uniform: bool) -> Vec<MethodRow> {
    let program = &variant.file.program;
    if !program.has_rates() || program.has_parameter("method") || !fixed.is_linear() {
        return Vec::new();
    }
    let mut methods = Vec::from(if fixed.equation.has_diffusion() { DIFFUSION_METHODS } else { COMMON_METHODS });
    let mut is_marked = false;
    for definition in &program.definitions {
        definition.references(&mut |reference| is_marked |= reference.name.text == "stiff");
    }
    if is_marked && !program.declares("stiff") && (fixed.equation.has_diffusion() || fixed.equation.has_source()) {
        methods.extend(IMEX_METHODS);
    }
    in_parallel(&methods, |name| row(variant, name, fixed, is_uniform))
}
