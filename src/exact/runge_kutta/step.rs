//! What carries an energy of the semi-discrete scheme over to the step `r(Z)`.
//!
//! Let Z raise no energy V, so that its numerical range in that inner product lies in the left half-plane.
//!
//! - If r is A-stable, then `r(Z)` raises no V either (von Neumann, 1951). The stages have a bounded solution,
//!   since Q has no zero there.
//! - If `|r| ≤ 1` on the left half of a disc, and the norm of Z is at most its radius, then no power of `r(Z)` has a
//!   norm above `1 + √2` (Crouzeix and Palencia, 2017).

use super::StabilityFunction;
use super::explicit::{ExplicitStep, agrees, linear_part};
use crate::algebra::{Fraction, Rational, Region};
use crate::exact::ExactError;
use crate::exact::energy::EnergyStep;
use crate::exact::mesh::accumulate;
use crate::language::Tableau;
use crate::scheme::{Component, Label, Regime, Scheme, Source, Stencil, Stepping, Tap, Time, Update, powers_of_width};
use crate::support::{SortedMap, SortedSet};

/// A step that is `r(Z)`, where r was checked to be stable on the left half-plane, or on a half-disc.
#[derive(Debug)]
pub(crate) struct RungeKuttaStep {
    rate: Scheme,
    function: StabilityFunction,
    radius: Option<Rational>,
    /// If it was recognised as a θ-method, whose equations may each have been typed times a factor.
    theta: Option<Fraction>,
}

/// The weights of the old and of the new value, for each value that an equation `… = 0` reads.
fn by_value(stencil: &Stencil, updated: Tap) -> Option<SortedMap<Tap, [Fraction; 2]>> {
    let mut weights = SortedMap::from([(updated, [Fraction::zero(), -Fraction::one()])]);
    for (tap, weight) in &stencil.terms {
        match tap.source {
            Source::Value(component, time) => {
                let read = Tap { source: Source::Value(component, Time::Old), ..*tap };
                weights.entry(read).or_default()[usize::from(time == Time::New)] += weight;
            }
            Source::True(_) | Source::One => {}
            Source::Limited(_) => return None,
        }
    }
    Some(weights)
}

fn old_value(component: usize) -> Tap {
    Tap { source: Source::Value(Component(component), Time::Old), offset: [0, 0] }
}

/// The limit of an equation's factor as `h` tends to 0. A stiff equation may have been scaled by a power of `h`.
fn on_fine_meshes(scheme: &Scheme, factor: &Fraction) -> Fraction {
    if !scheme.has_width_in(factor) {
        return factor.clone();
    }
    let power = if scheme.equation.regime() == Regime::Stiff { scheme.width_power_of(factor) } else { 0 };
    let lowest = powers_of_width(factor, power + 1).into_iter().next().filter(|(lowest, _)| *lowest == power);
    lowest.map(|(_, coefficient)| coefficient).unwrap_or_default()
}

/// `I + Z`, if each equation is a multiple of `X' = X + Z((1 − θ)X + θX')` whose factor is nowhere zero.
fn behind_theta_method(scheme: &Scheme, update: &Update, theta: &Fraction, region: &Region) -> Option<Update> {
    let equation = |(component, stencil): (usize, &Stencil)| {
        let updated = old_value(component);
        let weights = by_value(stencil, updated)?;
        let mass = |[old, new]: &[Fraction; 2]| theta * (old + new) - new;
        let factor = mass(&weights[&updated]);
        if !region.sign(&on_fine_meshes(scheme, &factor)).is_strict()
            || weights.iter().any(|(tap, pair)| *tap != updated && !mass(pair).is_zero())
        {
            return None;
        }
        let mut terms = SortedMap::from([(updated, Fraction::one())]);
        for (tap, [old, new]) in weights {
            accumulate(&mut terms, tap, (old + new).checked_div(&factor)?);
        }
        Some(Stencil { terms: terms.into_iter().collect() })
    };
    let equations = update.equations.iter().enumerate().map(equation).collect::<Option<_>>()?;
    Some(Update { equations, meanings: update.meanings.clone() })
}

/// The semi-discrete scheme on the mesh of `scheme`, from each update of `source`.
fn rate(scheme: &Scheme, source: &Scheme, euler: impl Fn(&Update) -> Option<Update>) -> Option<Scheme> {
    let near = source.near.iter().map(|(cell, update)| Some((*cell, euler(update)?))).collect::<Option<_>>()?;
    let far = match &source.far {
        Some(far) => Some(euler(far)?),
        None => None,
    };
    Some(Scheme { near, far, stepping: Stepping::Continuous, ..scheme.clone() })
}

/// Whether a 1d step is, on every cell, the polynomial with these coefficients in the Z of `rate`.
fn is_polynomial_in(scheme: &Scheme, rate: &Scheme, coefficients: &[Fraction]) -> bool {
    let holds_in_interior = match (&scheme.far, &rate.far) {
        (Some(far), Some(far_rate)) => agrees(&|_| far, &|_| far_rate, coefficients),
        _ => !scheme.has_far_cells(),
    };
    // Beyond these cells, both sides of the identity are those of the interior.
    let reach = rate.updates().map(Update::reach).max().unwrap_or(0) * coefficients.len() as i32;
    let near = scheme.near.keys().chain(rate.near.keys());
    let around = near.flat_map(|&cell| (-reach..=reach).map(move |i| cell + [i, 0]));
    let cells: SortedSet<Label> =
        around.filter(|&cell| scheme.domain.holds(cell)).map(|cell| scheme.domain.locate(cell)).collect();
    let holds_on =
        |&cell: &Label| agrees(&|i| scheme.update(cell + [i, 0]), &|i| rate.update(cell + [i, 0]), coefficients);
    holds_in_interior && cells.iter().all(holds_on)
}

impl RungeKuttaStep {
    fn new(rate: Scheme, function: StabilityFunction) -> Option<RungeKuttaStep> {
        let radius = match rate.equation.regime() {
            _ if function.is_stable_within(None) => None,
            Regime::Hyperbolic | Regime::Sources => Some(function.largest_radius()?),
            // The norm of Z may pass the radius by O(h), and there are `1/h²` steps.
            Regime::Parabolic => Some(function.largest_radius()? - Rational::ONE / Rational::from(1000)),
            Regime::Stiff => return None,
        };
        Some(RungeKuttaStep { rate, function, radius, theta: None })
    }

    /// For the step that the rewriting of rates made from this tableau and this semi-discrete scheme.
    /// An explicit step is multiplied out again, so that its proof does not rest on the rewriting.
    pub fn of_tableau(scheme: &Scheme, rate: Scheme, tableau: &Tableau<Fraction>) -> Option<RungeKuttaStep> {
        let function = StabilityFunction::of_tableau(tableau)?;
        let is_polynomial = function.denominator.len() == 1 && scheme.is_explicit();
        if !rate.is_semi_discrete() || (is_polynomial && !is_polynomial_in(scheme, &rate, &function.numerator)) {
            return None;
        }
        RungeKuttaStep::new(rate, function)
    }

    /// For a scheme that is a θ-method, however it was typed.
    pub fn of_theta_method(scheme: &Scheme) -> Option<RungeKuttaStep> {
        if scheme.is_semi_discrete() || scheme.is_explicit() || scheme.has_stages() {
            return None;
        }
        // The weights of any neighbour give θ.
        let equations = scheme.updates().flat_map(|update| update.equations.iter().enumerate());
        let neighbours = equations.flat_map(|(component, stencil)| {
            let updated = old_value(component);
            by_value(stencil, updated).into_iter().flatten().filter(move |(tap, _)| *tap != updated)
        });
        let theta = neighbours.into_iter().find_map(|(_, [old, new])| new.checked_div(&(old + &new)))?;
        let rate =
            rate(scheme, scheme, |update| behind_theta_method(scheme, update, &theta, &scheme.parameters.region))?;
        let step = RungeKuttaStep::new(rate, StabilityFunction::of_theta_method(&theta))?;
        Some(RungeKuttaStep { theta: Some(theta), ..step })
    }

    /// Whether the scheme is still this method on the boundary of its region. If an equation was typed times a factor
    /// that vanishes there, the inverse of the implicit system has no bound, although the rates have one.
    pub fn holds_on_boundary(&self, scheme: &Scheme) -> bool {
        let Some(theta) = &self.theta else { return true };
        let closed = scheme.parameters.region.with_boundary();
        scheme.updates().all(|update| behind_theta_method(scheme, update, theta, &closed).is_some())
    }

    /// For an explicit scheme whose stages were written out. The same scheme with `lambda` as a symbol only gives the
    /// guess.
    pub fn of_explicit_stages(scheme: &Scheme, in_lambda: &Scheme) -> Option<RungeKuttaStep> {
        if scheme.has_stages() || scheme.components != in_lambda.components {
            return None;
        }
        let function = ExplicitStep::of(in_lambda.far.as_ref()?)?.function;
        let rate = rate(scheme, in_lambda, |update| linear_part(update, &scheme.lambda))?;
        if !is_polynomial_in(scheme, &rate, &function.numerator) {
            return None;
        }
        RungeKuttaStep::new(rate, function)
    }

    pub fn rate(&self) -> &Scheme {
        &self.rate
    }

    pub fn function(&self) -> &StabilityFunction {
        &self.function
    }

    /// That of the half-disc; `None` for an A-stable method.
    pub fn radius(&self) -> Option<&Rational> {
        self.radius.as_ref()
    }

    /// The systems whose energies prove the step stable.
    pub fn parts(&self) -> Result<Vec<EnergyStep>, ExactError> {
        let mut parts = EnergyStep::parts(&self.rate)?;
        for part in parts.iter_mut().filter(|part| part.is_rate) {
            part.radius = self.radius.clone();
        }
        Ok(parts)
    }
}
