//! A stiff step as a linear multistep method for diffusion, with other terms beside it.
//!
//! Let `Xʲ` be the values j steps before the new ones. Each equation is scaled, and written as
//!
//! ```text
//! Σ αⱼ Xʲ = (Z/h) Σ βⱼ Xʲ + Σ Bⱼ Xʲ + O(h).
//! ```
//!
//! If the method `(α, β)` is A-stable, it has an energy in any inner product in which Z is dissipative (Dahlquist, 1978).
//! The `Bⱼ` hold advection, whether it is explicit or not. The loss of Z must absorb them, which the check of the energy
//! verifies. Any scaling of the equations is sound, but only a good one has an energy.

use super::ExactError;
use super::energy::EnergyStep;
use super::mesh::accumulate;
use super::runge_kutta::StabilityFunction;
use crate::algebra::{Fraction, MAX_SYMBOLS, Symbol, determinant, sylvester};
use crate::scheme::{Component, Regime, Role, Scheme, Source, Stencil, Stepping, Tap, Time, Update};
use crate::scheme::{WIDTH, leading_in_width, powers_of_width};
use crate::support::SortedMap;

/// Its j-th power marks what multiplies `Xʲ`, so that one function holds the weights of all levels.
const LEVEL: Symbol = Symbol(MAX_SYMBOLS - 1);

/// A step that has this form, with a method that was checked to be A-stable.
#[derive(Debug)]
pub(crate) struct MultistepMethod {
    /// It has the states alone, and the weights `I + Z/h + Σ Bⱼ·LEVELʲ`.
    rate: Scheme,
    /// Whether the method damps the stiffest modes: the roots of `Σ βⱼ ζ⁻ʲ` lie inside the circle.
    is_damping: bool,
}

/// The weights on the states in one equation `… = 0`: their lowest terms in `h`, and the next.
struct StiffRow {
    state: Component,
    lowest: SortedMap<Tap, Fraction>,
    next: SortedMap<Tap, Fraction>,
}

fn old_value(state: Component, offset: [i32; 2]) -> Tap {
    Tap { source: Source::Value(state, Time::Old), offset }
}

fn sum_over_levels(weight: &Fraction) -> Fraction {
    weight.substitute(LEVEL, &Fraction::one()).unwrap_or_default()
}

impl StiffRow {
    fn new(scheme: &Scheme, update: &Update, state: Component) -> Option<StiffRow> {
        let mut weights = vec![(old_value(state, [0, 0]), 0, -Fraction::one())];
        for (tap, weight) in &update.equations[state.0].terms {
            let Source::Value(read, time) = tap.source else { continue };
            let (read, back) = match scheme.components[read.0].role {
                Role::State => (read, 0),
                Role::Level { of, back } => (of, back as i32),
                Role::Stage => return None,
            };
            if !scheme.parameters.region.sign(&leading_in_width(&weight.denominator())).is_strict() {
                return None;
            }
            weights.push((old_value(read, tap.offset), back + i32::from(time == Time::Old), weight.clone()));
        }
        let lowest = weights.iter().map(|(.., weight)| weight.valuation(WIDTH)).min()?;
        let mut row = StiffRow { state, lowest: SortedMap::new(), next: SortedMap::new() };
        for (tap, level, weight) in weights {
            for (power, coefficient) in powers_of_width(&weight, lowest + 2) {
                let terms = if power == lowest { &mut row.lowest } else { &mut row.next };
                accumulate(terms, tap, coefficient * Fraction::symbol(LEVEL).pow(level)?);
            }
        }
        Some(row)
    }

    /// What the terms make of data that are constant in space, in the row's own state.
    fn on_constants(&self, terms: &SortedMap<Tap, Fraction>) -> Fraction {
        let of_state = terms.iter().filter(|(tap, _)| tap.source == Source::Value(self.state, Time::Old));
        of_state.map(|(_, weight)| weight).sum()
    }

    /// The factor of the time derivative, from data that are linear in time and vanish where `beta` is centred.
    fn mass(&self, beta: &Fraction) -> Fraction {
        let terms = self.on_constants(&self.next);
        sum_over_levels(&(terms.derivative(LEVEL) - terms * beta.derivative(LEVEL)))
    }

    /// The row of `I + Z/h + Σ Bⱼ·LEVELʲ`.
    fn rate(&self, scheme: &Scheme, [alpha, beta]: [&Fraction; 2]) -> Option<Stencil> {
        let itself = old_value(self.state, [0, 0]);
        // Where a row holds its cell to a given value, its mass makes no difference.
        let scale = match self.on_constants(&self.lowest).is_zero() {
            true => self.mass(beta),
            false => -sum_over_levels(self.lowest.get(&itself)?),
        };
        let inverse = scale.pow(-1).filter(|_| scheme.parameters.region.sign(&scale).is_strict())?;
        let mut terms = SortedMap::from([(itself, Fraction::one() + alpha)]);
        for (tap, weight) in &self.lowest {
            let of_rate = sum_over_levels(weight);
            if *weight != &of_rate * beta {
                return None;
            }
            accumulate(&mut terms, *tap, (of_rate * &inverse).checked_div(&Fraction::symbol(WIDTH))?);
        }
        self.next.iter().for_each(|(tap, weight)| accumulate(&mut terms, *tap, weight * &inverse));
        Some(Stencil { terms: terms.into_iter().collect() })
    }
}

/// With `ζ = (1 − z)/(1 + z)`, which maps the left half-plane to the outside of the circle: `Σ cⱼ ζ⁻ʲ` times `(1 − z)^steps`.
fn on_half_plane(polynomial: &Fraction, steps: usize) -> Option<Vec<Fraction>> {
    let (one, z) = (Fraction::one(), Fraction::symbol(LEVEL));
    let moved = polynomial.substitute(LEVEL, &(&one + &z).checked_div(&(&one - &z))?)?;
    (moved * (one - z).pow(steps as i32)?).coefficients(LEVEL)
}

/// `None` unless the method is A-stable, and its two polynomials have no common root. Else whether it damps.
fn damping_if_a_stable(alpha: &Fraction, beta: &Fraction) -> Option<bool> {
    let (of_alpha, of_beta) = (alpha.coefficients(LEVEL)?, beta.coefficients(LEVEL)?);
    let steps = of_alpha.len().max(of_beta.len()) - 1;
    let is_reducible = || of_beta.len() > 1 && determinant(&sylvester(&of_alpha, &of_beta)).is_zero();
    let is_consistent = of_alpha.len() > 1 && sum_over_levels(alpha).is_zero();
    if !of_alpha.iter().chain(&of_beta).all(Fraction::is_number) || !is_consistent || is_reducible() {
        return None;
    }
    let is_bounded = |top: &Fraction, bottom: &Fraction| {
        let (numerator, denominator) = (on_half_plane(top, steps)?, on_half_plane(bottom, steps)?);
        Some(denominator.len() > steps && StabilityFunction { numerator, denominator }.is_stable_within(None))
    };
    // The real part of α/β is positive outside the circle exactly if this quotient is at most 1 there.
    if !is_bounded(&(beta - alpha), &(beta + alpha))? {
        return None;
    }
    is_bounded(&Fraction::zero(), beta)
}

impl MultistepMethod {
    /// `None` unless the step is stiff, has no stages, and is such a method on every cell.
    pub fn of(scheme: &Scheme) -> Option<MultistepMethod> {
        let is_plain = scheme.is_linear() && !scheme.is_semi_discrete() && !scheme.has_stages();
        if !is_plain || scheme.equation.regime() != Regime::Stiff {
            return None;
        }
        let interior = StiffRow::new(scheme, scheme.far.as_ref()?, Component::S)?;
        let beta = interior.lowest.values().find_map(|weight| weight.checked_div(&sum_over_levels(weight)))?;
        let alpha = (-interior.on_constants(&interior.next)).checked_div(&interior.mass(&beta))?;
        let is_damping = damping_if_a_stable(&alpha, &beta)?;

        let count = scheme.states().count();
        let mut rate = Scheme { stepping: Stepping::Continuous, end_fluxes: None, ..scheme.clone() };
        rate.components.truncate(count);
        for update in rate.near.values_mut().chain(&mut rate.far) {
            let row = |state| StiffRow::new(scheme, update, state)?.rate(scheme, [&alpha, &beta]);
            update.equations = scheme.states().map(row).collect::<Option<_>>()?;
            update.meanings.truncate(count);
        }
        let has_all_states =
            rate.updates().flat_map(|update| &update.meanings).all(|meaning| !meaning.terms.is_empty());
        has_all_states.then_some(MultistepMethod { rate, is_damping })
    }

    pub fn rate(&self) -> &Scheme {
        &self.rate
    }

    /// The systems whose energies prove the step stable.
    pub fn parts(&self) -> Result<Vec<EnergyStep>, ExactError> {
        let parts = EnergyStep::parts(&self.rate)?;
        Ok(parts.into_iter().map(|part| part.with_terms_at_other_levels(self.is_damping)).collect())
    }
}
