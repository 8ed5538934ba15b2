//! The lowest order over the branches of a range, where a theorem leads from it to convergence.
//!
//! If the interior scheme is the same throughout, the order is proved in symbols, and again at each value that this
//! leaves out. Where those values cannot be listed, the theorem's hypotheses are checked on the whole branch instead.

use super::branches::{Branch, branches, rational};
use super::scope::Scope;
use crate::algebra::{DEFAULT_WORK, Fraction, Names, Point, budgeted, budgeted_with};
use crate::exact::{
    ConvergenceGap, CorrectionFinding, ErrorBound, ErrorConstant, Existence, Order, OrderAnalysis, RangeBound,
    SpecialValues, convergence_order, error_bound, interior_in_use, samples, scheme_at, symbols_of,
};
use crate::numeric::least_squares;
use crate::scheme::{End, ParameterRange, Scheme};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::variant::Variant;

/// The work allowed for the hypotheses on one branch, beside their searches.
const HYPOTHESES_WORK: u64 = 3 * DEFAULT_WORK;

/// The order on a branch, or at one of its values.
#[derive(Clone, Debug)]
pub(crate) struct LocalOrder {
    pub scope: Scope,
    pub order: Order,
    /// Where it may be higher, and where the correction has no bound.
    pub special: SpecialValues,
    pub names: Names,
    /// What follows with stability, or why that is not enough.
    pub bound: Result<ErrorBound, ConvergenceGap>,
}

impl LocalOrder {
    pub fn new(scope: Scope, scheme: &Scheme, analysis: &OrderAnalysis) -> Answer<LocalOrder> {
        let proved = &analysis.lap[0];
        Ok(LocalOrder {
            scope,
            order: proved.order,
            special: SpecialValues { poles: Vec::new(), ..proved.special.clone() },
            names: scheme.parameters.names.clone(),
            bound: budgeted(|| error_bound(scheme, analysis))?,
        })
    }

    /// The order p or a higher one, on the whole branch.
    pub(super) fn throughout(branch: &Branch, p: u32, bound: RangeBound) -> LocalOrder {
        LocalOrder {
            scope: branch.scope(),
            order: Order::AtLeast(p),
            special: SpecialValues::default(),
            names: branch.scheme.parameters.names.clone(),
            bound: Ok(bound.bound()),
        }
    }

    /// At one point of a branch.
    fn at(branch: &Branch, point: &Point) -> Option<LocalOrder> {
        let names = &branch.scheme.parameters.names;
        let mut scope = branch.scope();
        for (symbol, value) in point {
            scope.ranges.retain(|range| range.name != names.name(*symbol));
            scope.values.push((names.name(*symbol).to_owned(), Fraction::from(value.clone())));
        }
        let fixed = budgeted(|| scheme_at(&branch.scheme, point)).ok()?.ok()?;
        LocalOrder::new(scope, &fixed, &budgeted(|| convergence_order(&fixed)).ok()?.ok()?).ok()
    }

    /// The bound that holds for all of these. A weaker one counts only beside the least order, since it costs less than one.
    pub fn worst_bound(orders: &[LocalOrder]) -> Result<ErrorBound, ConvergenceGap> {
        let least = orders.iter().map(LocalOrder::at_least).min();
        orders.iter().try_fold(ErrorBound::Power, |worst, proved| {
            let bound = proved.bound?;
            Ok(if Some(proved.at_least()) == least { bound.max(worst) } else { worst })
        })
    }

    /// The least that the order can be; `u32::MAX` if there is no error.
    pub fn at_least(&self) -> u32 {
        self.order.bounds().0
    }
}

/// The orders at a few values of a branch.
pub(crate) fn sampled_orders(branch: &Branch) -> impl Iterator<Item = LocalOrder> {
    let points = budgeted(|| samples(&branch.scheme)).unwrap_or_default();
    points.into_iter().filter_map(|point| LocalOrder::at(branch, &point))
}

/// Checks the theorem's hypotheses for the order p on a whole branch.
pub(super) fn range_bound(
    branch: &Branch,
    p: u32,
    constant: ErrorConstant,
) -> Answer<Result<RangeBound, ConvergenceGap>> {
    Ok(budgeted_with(HYPOTHESES_WORK, || RangeBound::new(&branch.scheme, p, constant, least_squares))?)
}

fn interior_varies(scheme: &Scheme) -> bool {
    let stencils = interior_in_use(scheme).into_iter().flat_map(|interior| &interior.equations);
    let parts = stencils.flat_map(|stencil| &stencil.terms).flat_map(|(_, weight)| weight.symbols());
    parts.into_iter().any(|symbol| !scheme.has_width_in(&Fraction::symbol(symbol)))
}

/// Whether the theorem's hypotheses follow from the order's analysis, however the interior scheme varies.
fn needs_no_other_hypothesis(scheme: &Scheme) -> bool {
    let repeats = scheme.period().is_some() || scheme.is_uniform();
    scheme.equation.has_diffusion() || (scheme.equation.has_source() && repeats)
}

/// The order on the branch, and at each value that its proof leaves out.
///
/// The implicit system's inverse may have been bounded at all but unlisted values.
/// That is enough, since an energy bounds it at all.
fn with_special_values(variant: &Variant, branch: &Branch) -> Answer<Vec<LocalOrder>> {
    let (scheme, names) = (&branch.scheme, &branch.scheme.parameters.names);
    if branch.has_case() {
        return Err(Obstacle::other(
            "a condition changes within the range, and not at rational values of one parameter",
        ));
    }
    let analysis = budgeted(|| convergence_order(scheme))??;
    let mut parts = End::BOTH.iter().filter_map(|&end| analysis.at_end(end)).chain([&analysis]);
    if parts.any(|part| matches!(part.finding, CorrectionFinding::Correction(Existence::Regular(_))))
        || analysis.closures().iter().any(|closure| !closure.examined_at.is_empty())
    {
        return Err(Obstacle::other(
            "the correction was shown to exist at all but special values, which are not listed",
        ));
    }
    let mut found = vec![LocalOrder::new(branch.scope(), scheme, &analysis)?];
    for pole in &analysis.lap[0].special.poles {
        let left_out =
            || Obstacle::other(format!("the proof of the order does not cover {}", pole.formula(names).plain));
        let (symbol, value) = rational(pole).ok_or_else(left_out)?;
        let mut ranges = branch.ranges.clone();
        let range = ranges
            .iter_mut()
            .find(|range| range.name == names.name(symbol) && range.value().is_none())
            .ok_or_else(left_out)?;
        *range = ParameterRange::closed(&range.name, value.clone(), value);
        found.extend(local_orders(variant, &branches(variant, &ranges)?.0)?);
    }
    Ok(found)
}

/// The lowest order that a few values have, as a bound on the whole branch; and a value that has it.
/// `None` if no such order is proved.
fn without_special_values(branch: &Branch) -> Answer<Option<Result<Vec<LocalOrder>, ConvergenceGap>>> {
    let is_exact = |local: &LocalOrder| matches!(local.order, Order::Exactly(1..));
    let lowest = sampled_orders(branch).filter(is_exact).min_by_key(LocalOrder::at_least);
    // No sample may lie on a branch that is a curve. Its formulas then suggest the order, at values off the curve.
    let suggested = || {
        let points = budgeted(|| branch.scheme.parameters.region.hull().samples(&symbols_of(&branch.scheme))).ok()?;
        points
            .iter()
            .take(4)
            .filter_map(|point| LocalOrder::at(branch, point))
            .filter(is_exact)
            .map(|local| local.at_least())
            .min()
    };
    let Some(p) = lowest.as_ref().map(LocalOrder::at_least).or_else(suggested) else { return Ok(None) };
    Ok(Some(range_bound(branch, p, ErrorConstant::ForEachValue)?.map(|bound| {
        let whole = LocalOrder::throughout(branch, p, bound);
        lowest.map(|lowest| LocalOrder { bound: whole.bound, ..lowest }).into_iter().chain([whole]).collect()
    })))
}

fn of_branch(variant: &Variant, branch: &Branch) -> Answer<Vec<LocalOrder>> {
    let is_listed = !interior_varies(&branch.scheme) || needs_no_other_hypothesis(&branch.scheme);
    let listed = is_listed.then(|| with_special_values(variant, branch));
    if let Some(Ok(orders)) = &listed
        && LocalOrder::worst_bound(orders).is_ok()
    {
        return Ok(orders.clone());
    }
    let gap = match without_special_values(branch)? {
        Some(Ok(orders)) => return Ok(orders),
        Some(Err(gap)) => gap,
        None => ConvergenceGap::NoOrder,
    };
    // The listed orders may still refute a claim. Their bounds speak of one interior scheme only.
    match listed {
        Some(Ok(orders)) => Ok(orders),
        Some(Err(_)) => Err(Obstacle::other(gap)),
        None => {
            let orders = with_special_values(variant, branch).map_err(|_| Obstacle::other(gap))?;
            Ok(orders.into_iter().map(|local| LocalOrder { bound: Err(gap), ..local }).collect())
        }
    }
}

/// Orders that between them speak of every value of the branches.
pub(crate) fn local_orders(variant: &Variant, over: &[Branch]) -> Answer<Vec<LocalOrder>> {
    Ok(over.iter().map(|branch| of_branch(variant, branch)).collect::<Answer<Vec<_>>>()?.concat())
}

/// One of a few values, if its order is proved to be below this one.
pub(crate) fn lower_order(over: &[Branch], claimed: u32) -> Option<LocalOrder> {
    over.iter().flat_map(sampled_orders).find(|local| local.order.bounds().1 < claimed)
}
