//! What an audit can prove on the mesh: stability or growth, and with stability convergence, for as many
//! `alpha` as it can.

use super::measurement::Measurement;
use crate::algebra::{Budget, DEFAULT_WORK, Rational, budgeted, float};
use crate::exact::{ErrorBound, Order};
use crate::numeric::{Mode, SpectrumVerdict, growth};
use crate::scheme::{Case, CellSet, ParameterRange, Scheme, Symbols};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::frozen::NO_THEOREM;
use crate::verify::proof::{
    Branch, FEW_UNKNOWNS, LocalOrder, MOST_UNKNOWNS, RangeLimits, Scope, SearchLimits, Stable, UniformBound,
    UniformHypotheses, Unproved, Unstable, branches, local_orders, stable, stable_on, unstable,
};
use crate::verify::variant::Variant;

/// A longer block is proved at the run values alone.
const LONGEST_BLOCK: i32 = 12;
/// The budget for a proof of what was measured.
const LIKELY_BUDGET: Budget = Budget::new(2 * DEFAULT_WORK);
/// The work for the order on a range of `alpha`. Past it, the audit gives the order at the parameters' values.
const ORDER_WORK: u64 = DEFAULT_WORK / 2;
/// The limits on a search for the opposite.
const UNLIKELY: SearchLimits = SearchLimits { unknowns: 150, budget: Budget::new(DEFAULT_WORK / 2) };
/// Growth by more than this in a step cannot escape a measurement.
const PLAIN_GROWTH: f64 = 1e-6;

/// An order that assumes nothing but smooth data. The bound says in which norm.
#[derive(Clone)]
pub(crate) struct ProvedConvergence {
    pub order: Order,
    pub bound: ErrorBound,
    pub scope: Scope,
}

pub(crate) struct Proofs {
    /// Both at the parameters' values.
    pub stable: Answer<Stable>,
    pub unstable: Option<Unstable>,
    /// The range of `alpha` on which stability is proved too.
    pub over: Option<Scope>,
    /// Over that range, or else at the values. `None` if stability or an order is not proved.
    pub convergence: Option<Answer<ProvedConvergence>>,
    /// If that range reaches down to 0, and one error constant serves all of it.
    pub uniform: Option<UniformBound>,
}

/// Whether all cells have the far scheme at every CFL number, and not only at the run value.
pub(super) fn is_uniform(variant: &Variant, fixed: &Scheme) -> bool {
    let all = ["lambda", "mu"].map(|name| ParameterRange::closed(name, Rational::ZERO, Rational::from(u32::MAX)));
    let count = if fixed.equation.is_implied() { fixed.dimension } else { 1 };
    let lower = || variant.over(&all[..count], &Case::new())?.scheme(&CellSet::default());
    fixed.is_uniform() && matches!(budgeted(lower), Ok(Ok(scheme)) if scheme.is_uniform())
}

/// The least order of these, if each is covered.
fn convergence(orders: &[LocalOrder], scope: Scope) -> Option<Answer<ProvedConvergence>> {
    let least = orders.iter().min_by_key(|local| local.order.bounds()).filter(|local| local.at_least() > 0)?;
    let bound = LocalOrder::worst_bound(orders).map_err(Obstacle::other);
    Some(bound.map(|bound| ProvedConvergence { order: least.order, bound, scope }))
}

/// What is proved on a range of `alpha`, beside stability.
struct OverAlpha {
    scope: Scope,
    orders: Answer<Vec<LocalOrder>>,
    uniform: Option<UniformBound>,
}

/// With the order on each branch, which its hypotheses prove.
fn uniform_bound(variant: &Variant, over: &[Branch], order: u32) -> Option<(UniformBound, Vec<LocalOrder>)> {
    let (hypotheses, mut limits) = (UniformHypotheses::new(over, order).ok()?, RangeLimits::OF_AUDIT.closed());
    let proofs = over.iter().map(|branch| stable_on(variant, branch, &mut limits).ok());
    let bound = hypotheses.with_stability(&proofs.collect::<Option<Vec<_>>>()?).ok()?;
    // The run values lie in the range, and have just that order.
    let attained = |local: &LocalOrder| LocalOrder { order: Order::Exactly(order), ..local.clone() };
    Some((bound, hypotheses.orders().iter().map(attained).collect()))
}

/// Stability on the whole range, or else from the run value up. `here` is what is proved at the run values.
fn over_alpha(variant: &Variant, fixed: &Scheme, here: Option<&ProvedConvergence>) -> Option<OverAlpha> {
    let order = here.map(|here| here.order.bounds().0).filter(|&p| p < u32::MAX);
    let (_, alpha) = fixed.values_read.iter().find(|(name, _)| name == "alpha")?;
    let mut range = variant
        .free_range("alpha", Rational::ONE)
        .filter(|_| fixed.period().is_none_or(|period| period <= LONGEST_BLOCK))?;
    let alpha = alpha.constant().filter(|alpha| range.contains(alpha))?;
    loop {
        let mut patience = RangeLimits::OF_AUDIT;
        let (over, scope) = branches(variant, std::slice::from_ref(&range)).ok()?;
        let uniform = order.filter(|_| range.low.value.is_zero()).and_then(|p| uniform_bound(variant, &over, p));
        let unproved = if uniform.is_some() { &[][..] } else { &over[..] };
        match unproved.iter().try_for_each(|branch| stable_on(variant, branch, &mut patience).map(drop)) {
            Ok(()) => {
                // Each value by itself may do without the logarithm that one constant for all needs.
                let (uniform, orders) = uniform.unzip();
                let orders = match orders.filter(|_| uniform.map(UniformBound::bound) == here.map(|here| here.bound)) {
                    Some(orders) => Ok(Ok(orders)),
                    None => Budget::new(ORDER_WORK).run(|| local_orders(variant, &over)),
                };
                return Some(OverAlpha { scope, orders: orders.unwrap_or_else(|spent| Err(spent.into())), uniform });
            }
            Err(Unproved { at: Some(point), .. })
                if point.values().any(|at| *at < alpha) && range.low.value < alpha && alpha < range.high.value =>
            {
                range.low.value = alpha.clone();
            }
            Err(_) => return None,
        }
    }
}

pub(super) fn proofs(variant: &Variant, fixed: &Scheme) -> Proofs {
    if fixed.equation.varying().is_some() {
        let stable = Err(Obstacle::other(NO_THEOREM));
        return Proofs { stable, unstable: None, over: None, convergence: None, uniform: None };
    }
    let unknowns = if fixed.period().is_some() { MOST_UNKNOWNS } else { FEW_UNKNOWNS };
    let likely = SearchLimits { unknowns, budget: LIKELY_BUDGET };
    let grows = growth(fixed).is_ok_and(|found| matches!(found.verdict, SpectrumVerdict::Grows { .. }));
    let [for_stable, for_growth] = if grows { [UNLIKELY, likely] } else { [likely, UNLIKELY] };
    let stable = stable(variant, for_stable);
    if stable.is_err() {
        return Proofs {
            stable,
            unstable: unstable(fixed, for_growth).ok(),
            over: None,
            convergence: None,
            uniform: None,
        };
    }
    let scope = Scope::at(variant.values().unwrap_or_default());
    let here = variant.order(Symbols::None).and_then(|analysis| LocalOrder::new(scope.clone(), fixed, &analysis));
    let at_values = here.as_ref().ok().and_then(|here| convergence(std::slice::from_ref(here), scope));
    let found = over_alpha(variant, fixed, at_values.iter().flatten().next());
    let uniform = found.as_ref().and_then(|found| found.uniform);
    let (over, orders) = found.map(|found| (found.scope, found.orders)).unzip();
    let on_range =
        orders.and_then(Result::ok).zip(over.clone()).and_then(|(orders, scope)| convergence(&orders, scope)?.ok());
    // A wider range is no stronger a result if the order on it is lower, or less well known.
    let on_range = on_range.filter(|proved| here.is_ok_and(|here| here.order == proved.order));
    Proofs { stable, unstable: None, over, convergence: on_range.map(Ok).or(at_values), uniform }
}

impl Proofs {
    /// `None` if neither was proved.
    pub fn is_stable(&self) -> Option<bool> {
        self.stable.is_ok().then_some(true).or(self.unstable.as_ref().map(|_| false))
    }

    /// Whether a measurement at the run values, or at another `alpha`, finds the opposite of what is proved there.
    pub fn is_contradicted_by(&self, measurement: &Measurement, at_run_values: bool) -> bool {
        let verdict = measurement.growth.as_ref().map(|growth| &growth.verdict);
        // Kreiss's condition may fail although nothing grows.
        let grows = matches!(verdict, Ok(SpectrumVerdict::Grows { mode, .. }) if !matches!(mode, Mode::Marginal { .. }))
            || measurement.blew_up();
        let is_plain = |factor: &Rational| float(factor) > 1.0 + PLAIN_GROWTH;
        let holds_alpha = |range: &ParameterRange| {
            let given = measurement.values.iter().find(|(name, _)| *name == range.name);
            given.and_then(|(_, value)| value.constant()).is_some_and(|value| range.contains(&value))
        };
        match &self.unstable {
            _ if !at_run_values => grows && self.over.as_ref().is_some_and(|over| over.ranges.iter().all(holds_alpha)),
            Some(Unstable::Cells(_, factor)) => is_plain(factor) && matches!(verdict, Ok(SpectrumVerdict::Stable)),
            Some(Unstable::Block(mode)) => is_plain(&mode.radius) && matches!(verdict, Ok(SpectrumVerdict::Stable)),
            // The exact test of the far scheme has no threshold, and a measurement has one.
            Some(Unstable::Interior(..) | Unstable::PrincipalPart(_)) => false,
            None => grows && self.stable.is_ok(),
        }
    }
}
