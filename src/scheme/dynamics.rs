//! What a scheme does in time: it takes steps, or it gives rates.
//!
//! A semi-discrete scheme `dX/dt = R X` is stored with the weights `I + dt·R`, which are also those of forward Euler.
//! So that nothing mistakes the one for the other, all that applies a step, or studies its powers, takes a [`Step`].
//! Only this module can construct one. From [`Rates`] it makes two: an evaluation of the rate, for runs, and the implicit
//! midpoint rule, which is stable exactly if the differential equations are.

use super::parts::Number;
use super::{
    Component, Declaration, Nonlinearity, Regime, Role, Scheme, Source, Stencil, Stepping, Tap, Time, Update, width_to,
};
use crate::algebra::{Fraction, Rational};
use crate::support::SortedMap;
use std::borrow::Cow;

/// A question about the time step of a scheme that has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NeedsMethod {
    #[error(
        "a semi-discrete scheme takes no time steps, so it has no CFL limit; \
         choose a Runge-Kutta method, as in `set method = ssprk3`"
    )]
    CflLimit,
    #[error(
        "a semi-discrete scheme has no step to compare with that of a solver; \
         name the solver's Runge-Kutta method, as in `set method = ssprk3`"
    )]
    Solver,
    #[error(
        "the rates of this semi-discrete scheme are too stiff to follow them exactly in time; \
         choose a Runge-Kutta method, as in `set method = ssprk3`"
    )]
    Stiff,
}

/// A scheme, or a part of one, whose equations are those of a step in time.
#[derive(Clone, Debug)]
pub(crate) struct Step<'a, T: Clone = Scheme> {
    equations: Cow<'a, T>,
    /// If it is the midpoint rule on a semi-discrete scheme: its time step, in units of `h/u`.
    midpoint: Option<Rational>,
}

impl<T: Clone> std::ops::Deref for Step<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.equations
    }
}

impl<'a, T: Clone> Step<'a, T> {
    pub(super) fn borrowed(equations: &'a T) -> Self {
        Step { equations: Cow::Borrowed(equations), midpoint: None }
    }

    /// For equations that were lowered from new values.
    pub(super) fn owned(equations: T) -> Self {
        Step { equations: Cow::Owned(equations), midpoint: None }
    }

    /// For equations that a test has written down as a step.
    #[cfg(test)]
    pub fn assumed(equations: &'a T) -> Self {
        Step::borrowed(equations)
    }

    /// The same step with other weights, such as those at some values of the parameters.
    pub fn map(&self, change: impl FnOnce(&T) -> Option<T>) -> Option<Step<'static, T>> {
        Some(Step { equations: Cow::Owned(change(self)?), midpoint: self.midpoint.clone() })
    }

    /// If it stands for a semi-discrete scheme: the time that it takes, in units of `h/u`.
    pub fn midpoint_length(&self) -> Option<&Rational> {
        self.midpoint.as_ref()
    }
}

impl Step<'static, Update> {
    /// The implicit midpoint rule for the explicit rates whose forward Euler step this is. All components are states.
    pub fn midpoint_rule_of(euler: &Update) -> Self {
        let state = Declaration { name: String::new(), role: Role::State, shift: [0; 2], span: Default::default() };
        let rule = Substitution::midpoint(Fraction::one(), Fraction::zero());
        let update = rule.update(euler, &vec![state; euler.equations.len()]);
        Step { equations: Cow::Owned(update), midpoint: Some(Rational::ONE) }
    }
}

#[expect(clippy::large_enum_variant, reason = "it is matched at once, and never stored")]
pub(crate) enum Dynamics<'a> {
    Steps(Step<'a>),
    Rates(Rates<'a>),
}

impl Scheme {
    pub fn dynamics(&self) -> Dynamics<'_> {
        match self.stepping {
            Stepping::Discrete => Dynamics::Steps(Step::borrowed(self)),
            Stepping::Continuous => Dynamics::Rates(Rates(self)),
        }
    }

    /// The scheme's own step; `None` if it is semi-discrete.
    pub fn step(&self) -> Option<Step<'_>> {
        match self.dynamics() {
            Dynamics::Steps(step) => Some(step),
            Dynamics::Rates(_) => None,
        }
    }

    /// The scheme's own step; or else the "step" that gives `dt` times the rate of the old values.
    pub fn step_or_increment(&self) -> Step<'_> {
        match self.dynamics() {
            Dynamics::Steps(step) => step,
            Dynamics::Rates(rates) => rates.evaluation(1, Fraction::zero()),
        }
    }

    /// For a reader alone: the scheme; or, if it is semi-discrete, one with the weights of `R` in units of `u/h`.
    /// Where weights may hold `h`, they are those of `R` itself.
    pub fn as_shown(&self) -> Cow<'_, Scheme> {
        let Dynamics::Rates(rates) = self.dynamics() else { return Cow::Borrowed(self) };
        let mut scale = rates.over_lambda(&Rational::ONE);
        if self.equation.regime() != Regime::Hyperbolic {
            let width = width_to(self.equation.step_power() as i32);
            scale = scale.checked_div(&(width * self.equation.time_unit())).unwrap_or_default();
        }
        let scheme = rates.replaced(&Substitution::increment(scale, Fraction::zero()));
        Cow::Owned(Scheme { stepping: Stepping::Continuous, ..scheme })
    }

    /// A step whose modes grow, stay or decay as the scheme's do.
    pub fn step_with_same_modes(&self) -> Step<'_> {
        match self.dynamics() {
            Dynamics::Steps(step) => step,
            Dynamics::Rates(rates) => rates.midpoint(&resolving(rates.sizes().interior), &Rational::ZERO),
        }
    }

    /// The same without floating point, and so with no regard for how large the rates are.
    pub fn exact_step_with_same_modes(&self) -> Step<'_> {
        match self.dynamics() {
            Dynamics::Steps(step) => step,
            Dynamics::Rates(rates) => rates.midpoint(&Rational::ONE, &Rational::ZERO),
        }
    }

    /// A step that is von Neumann stable exactly if the interior scheme is. `None` if there is no interior scheme.
    pub fn far_step(&self) -> Option<Step<'_, Update>> {
        let far = self.far.as_ref()?;
        Some(match self.dynamics() {
            Dynamics::Steps(_) => Step::borrowed(far),
            Dynamics::Rates(rates) => rates.interior_midpoint(far),
        })
    }
}

/// A copy of the stages' equations without what they read of the states, numbered after all components.
///
/// The rate is defined only where these have one solution. The midpoint rule can be defined where they have not.
fn stages_alone(update: &Update, components: &[Declaration]) -> Vec<Stencil> {
    let states = components.iter().filter(|component| component.role != Role::Stage).count();
    let renumbered = |(tap, weight): &(Tap, Fraction)| match tap.source {
        Source::Value(Component(k), time) if k >= states => Some((
            Tap { source: Source::Value(Component(k - states + components.len()), time), ..*tap },
            weight.clone(),
        )),
        _ => None,
    };
    let stages = update.equations.iter().skip(states);
    stages.map(|equation| Stencil { terms: equation.terms.iter().filter_map(renumbered).collect() }).collect()
}

/// The largest power of two that is at most `1/size`: a time in which rates of that size change the data moderately.
pub(crate) fn resolving(size: f64) -> Rational {
    Rational::from(2).pow(-libm::log2(size).ceil().clamp(0.0, 1000.0) as isize)
}

/// The largest sum of the moduli in a row of `R`, in units of `u/h`, and at least 1. It bounds the eigenvalues of a
/// linear rate without stages, and is an estimate otherwise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RateSizes {
    pub interior: f64,
    /// On any cell.
    pub largest: f64,
}

impl RateSizes {
    /// Whether a rate of this size is so far above the interior ones that an implicit method is the cheaper.
    pub fn is_stiff(&self, size: f64) -> bool {
        size > 10.0 * self.interior
    }
}

/// A semi-discrete scheme.
#[derive(Clone, Copy)]
pub(crate) struct Rates<'a>(pub(super) &'a Scheme);

impl Rates<'_> {
    /// The implicit midpoint rule for `dX/dt = (R − shift) X`, with a time step of this `length`. Both are in the
    /// units `h = u = 1`.
    ///
    /// It is the Cayley transform: an eigenvalue `s` becomes `(1 + length·s/2)/(1 − length·s/2)`, which maps the left
    /// half-plane to the unit disc. It also keeps every quadratic energy that the differential equations keep.
    pub fn midpoint(&self, length: &Rational, shift: &Rational) -> Step<'static> {
        let mut scheme = self.replaced(&self.midpoint_rule(length, shift));
        scheme.lambda = length.clone().into();
        Step { equations: Cow::Owned(scheme), midpoint: Some(length.clone()) }
    }

    /// The same for the interior cell, with a time step that is short enough for its system to be regular.
    pub(super) fn interior_midpoint(&self, far: &Update) -> Step<'static, Update> {
        let (length, components) = (resolving(self.size_on(&[far])), &self.0.components);
        let mut update = self.midpoint_rule(&length, &Rational::ZERO).update(far, components);
        update.equations.extend(stages_alone(far, components));
        Step { equations: Cow::Owned(update), midpoint: Some(length) }
    }

    /// The "step" from `V` to the solution `K` of `K = dt/parts · R(V + gamma·K)`.
    pub fn evaluation(&self, parts: u32, gamma: Fraction) -> Step<'static> {
        Step::owned(self.replaced(&Substitution::increment(Fraction::ratio(1, parts.into()), gamma)))
    }

    /// At the parameters' values. Without interior cells, the cell with the least rates takes their place.
    pub fn sizes(&self) -> RateSizes {
        let scheme = self.0;
        let far = scheme.far.as_ref().filter(|_| scheme.has_far_cells());
        let largest = self.size_on(&Vec::from_iter(scheme.near.values().chain(far)));
        let least = || scheme.near.values().map(|update| self.size_on(&[update])).fold(largest, f64::min);
        RateSizes { interior: far.map_or_else(least, |far| self.size_on(&[far])), largest }
    }

    fn over_lambda(&self, length: &Rational) -> Fraction {
        Fraction::from(length.clone()).checked_div(&self.0.lambda).unwrap_or_default()
    }

    fn midpoint_rule(&self, length: &Rational, shift: &Rational) -> Substitution<Fraction> {
        Substitution::midpoint(self.over_lambda(length), (length * shift).into())
    }

    fn replaced(&self, substitution: &Substitution<Fraction>) -> Scheme {
        let mut scheme = Scheme { stepping: Stepping::Discrete, end_fluxes: None, ..self.0.clone() };
        for update in scheme.near.values_mut().chain(&mut scheme.far) {
            *update = substitution.update(update, &self.0.components);
        }
        scheme
    }

    fn size_on(&self, updates: &[&Update]) -> f64 {
        let Scheme { parameters, components, limiters, .. } = self.0;
        let rounded = |stencils: &[Stencil]| -> Vec<RoundedSum> {
            let value = |weight: &Fraction| weight.at(&parameters.run_values).and_then(|value| value.float());
            let term = |(tap, weight): &(Tap, Fraction)| (*tap, value(weight).unwrap_or(0.0));
            stencils.iter().map(|stencil| stencil.terms.iter().map(term).collect()).collect()
        };
        let rate = Substitution::increment(self.over_lambda(&Rational::ONE), Fraction::zero());
        let cells = Vec::from_iter(updates.iter().map(|update| rounded(&rate.update(update, components).equations)));
        let limiters = Vec::from_iter(limiters.iter().map(|limiter| (limiter.function, rounded(&limiter.arguments))));
        size_of_rates(&cells, components, &limiters)
    }
}

type RoundedSum = Vec<(Tap, f64)>;

/// As in [`RateSizes`], from the rates and the stages' equations of some cells. A state has the size 1, and a stage or
/// a limiter has the size of what it reads.
pub(super) fn size_of_rates(
    cells: &[Vec<RoundedSum>],
    components: &[Declaration],
    limiters: &[(Nonlinearity, Vec<RoundedSum>)],
) -> f64 {
    let size_of = |terms: &RoundedSum, known: &SortedMap<Source, f64>| -> f64 {
        let read = |source| match source {
            Source::Value(_, Time::Old) | Source::One => 1.0,
            other => known.get(&other).copied().unwrap_or(0.0),
        };
        terms.iter().map(|(tap, weight)| weight.abs() * read(tap.source)).sum()
    };
    let largest = |k: usize, known: &_| cells.iter().map(|cell| size_of(&cell[k], known)).fold(0.0, f64::max);
    let mut known = SortedMap::new();
    for (index, (function, arguments)) in limiters.iter().enumerate() {
        let sizes: Vec<f64> = arguments.iter().map(|argument| size_of(argument, &known)).collect();
        let size = match (function, &sizes[..]) {
            (Nonlinearity::Product, _) => sizes.iter().product(),
            (Nonlinearity::Quotient, &[above, below]) if below > 0.0 => above / below,
            _ => sizes.iter().copied().fold(0.0, f64::max),
        };
        known.insert(Source::Limited(index), size);
    }
    let (stages, states): (Vec<_>, Vec<_>) = (0..components.len()).partition(|&k| components[k].role == Role::Stage);
    // Stages may read one another in any order. Each counts with the first size that it is found to have.
    for &k in stages.iter().cycle().take(stages.len().pow(2)) {
        let size = largest(k, &known);
        if size > 0.0 {
            known.entry(Source::Value(Component(k), Time::New)).or_insert(size);
        }
    }
    states.into_iter().map(|k| largest(k, &known)).fold(1.0, f64::max)
}

/// Makes `Xnew = kept·X + (scale·dt·R − shift)(old·X + new·Xnew)` of the stored equations `Xnew = X + dt·R X`.
pub(super) struct Substitution<N> {
    kept: N,
    scale: N,
    shift: N,
    old: N,
    new: N,
}

impl<N: Number> Substitution<N> {
    pub fn midpoint(scale: N, shift: N) -> Self {
        let half = N::of(&Fraction::ratio(1, 2));
        Substitution { kept: N::one(), scale, shift, old: half.clone(), new: half }
    }

    pub fn increment(scale: N, new: N) -> Self {
        Substitution { kept: N::zero(), scale, shift: N::zero(), old: N::one(), new }
    }

    /// The equation of a component. That of a stage only reads other values of the states.
    pub fn equation(&self, terms: &[(Tap, N)], component: Component, role: Role) -> Vec<(Tap, N)> {
        let (itself, is_state) =
            (Tap { source: Source::Value(component, Time::Old), offset: [0, 0] }, role == Role::State);
        let scale = if is_state { self.scale.clone() } else { N::one() };
        let diagonal = is_state.then(|| (itself, self.scale.plus(&self.shift).negated()));
        let mut sums: SortedMap<Tap, N> = SortedMap::new();
        let mut add = |tap: Tap, weight: N| {
            let sum = sums.entry(tap).or_insert_with(N::zero);
            *sum = sum.plus(&weight);
        };
        for (tap, weight) in terms.iter().map(|(tap, weight)| (*tap, weight.times(&scale))).chain(diagonal) {
            if let Source::Value(read, Time::Old) = tap.source {
                add(tap, weight.times(&self.old));
                add(Tap { source: Source::Value(read, Time::New), ..tap }, weight.times(&self.new));
            } else {
                add(tap, weight);
            }
        }
        if is_state {
            add(itself, self.kept.clone());
        }
        sums.into_iter().filter(|(_, weight)| !weight.is_zero()).collect()
    }
}

impl Substitution<Fraction> {
    fn update(&self, update: &Update, components: &[Declaration]) -> Update {
        let mut replaced = update.clone();
        for (k, equation) in replaced.equations.iter_mut().enumerate() {
            // Only the cell at an end has a state on the edge there.
            let is_absent =
                equation.terms.is_empty() && update.meanings.get(k).is_none_or(|meaning| meaning.terms.is_empty());
            if !is_absent {
                equation.terms = self.equation(&equation.terms, Component(k), components[k].role);
            }
        }
        replaced
    }
}
