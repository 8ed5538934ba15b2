//! The mesh width in the weights, where the equation has diffusion or a source.
//!
//! For `s_t + u s_x = −k s`, upwind with an implicit source has the weights `(1 − λ)/(1 + kλh/u)` and `λ/(1 + kλh/u)`.
//! A run takes them at one width. An exact analysis expands them in powers of `h`: their *principal part*, at `h = 0`,
//! is upwind for advection alone.

use super::parts::ORIGINS;
use super::{Regime, Role, Scheme, Source, Tap, Time};
use crate::algebra::{Fraction, MAX_SYMBOLS, Rational, Symbol, exhausted};
use crate::support::SortedMap;

/// The mesh width `h`, unless the regime is [`Regime::Hyperbolic`]. There it may be the last of the parameters.
pub(crate) const WIDTH: Symbol = Symbol(MAX_SYMBOLS - ORIGINS - 1);

/// Why the weights have no limit as `h` tends to 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NoPrincipalPart {
    #[error("with `dt` like `h`, diffusion is stiff: its weights grow like `1/h`")]
    Stiff,
    #[error("a weight grows without bound as `h` tends to 0")]
    UnboundedWeights,
}

/// The numerator and the denominator, each by its coefficients from the lowest power of `h` that it has.
fn leading_parts(weight: &Fraction) -> [(i32, Vec<Fraction>); 2] {
    let bottom = weight.denominator();
    [weight * &bottom, bottom].map(|part| {
        let mut coefficients = part.coefficients(WIDTH).unwrap_or_default();
        let lowest = coefficients.iter().take_while(|coefficient| coefficient.is_zero()).count();
        (lowest as i32, coefficients.split_off(lowest))
    })
}

/// `h^power`.
pub(crate) fn width_to(power: i32) -> Fraction {
    Fraction::symbol(WIDTH).pow(power).unwrap_or_default()
}

/// The Laurent series of a function of `h`, in the powers under `below`. The powers rise, and no coefficient is zero.
pub(crate) fn powers_of_width(weight: &Fraction, below: i32) -> Vec<(i32, Fraction)> {
    if !weight.contains(WIDTH) {
        return Vec::from_iter((below > 0 && !weight.is_zero()).then(|| (0, weight.clone())));
    }
    let [(above, top), (under, bottom)] = leading_parts(weight);
    let Some(scale) = bottom.first().and_then(|first| first.pow(-1)) else { return Vec::new() };
    let (lowest, mut series) = (above - under, Vec::new());
    let count = if bottom.len() == 1 { top.len() } else { usize::MAX };
    for k in (0..count).zip(lowest..below).map(|(k, _)| k).take_while(|_| !exhausted()) {
        let known = Fraction::dot(bottom[1..].iter().zip(series.iter().rev()));
        series.push((top.get(k).cloned().unwrap_or_default() - known) * &scale);
    }
    (lowest..).zip(series).filter(|(_, coefficient)| !coefficient.is_zero()).collect()
}

/// The coefficient of `h^power` in that series.
pub(crate) fn coefficient_of_width(weight: &Fraction, power: i32) -> Fraction {
    let last = powers_of_width(weight, power + 1).pop();
    last.filter(|(found, _)| *found == power).map(|(_, coefficient)| coefficient).unwrap_or_default()
}

/// Its first coefficient.
pub(crate) fn leading_in_width(weight: &Fraction) -> Fraction {
    powers_of_width(weight, weight.valuation(WIDTH) + 1).pop().unwrap_or_default().1
}

impl Scheme {
    /// Every weight that may hold `h`.
    fn weights_with_width(&self) -> impl Iterator<Item = &Fraction> {
        let updates = self.updates().flat_map(|update| update.equations.iter().chain(&update.meanings));
        let others =
            self.limiters.iter().flat_map(|limiter| &limiter.arguments).chain(self.end_fluxes.iter().flatten());
        let stencils = (self.equation.regime() != Regime::Hyperbolic).then(|| updates.chain(others));
        stencils.into_iter().flatten().flat_map(|stencil| &stencil.terms).map(|(_, weight)| weight)
    }

    /// The same cells with other weights.
    pub fn with_weights(&self, change: impl Fn(&Fraction) -> Option<Fraction>) -> Option<Scheme> {
        let mut copy = self.clone();
        let updates = copy.near.values_mut().chain(&mut copy.far);
        let stencils = updates.flat_map(|update| update.equations.iter_mut().chain(&mut update.meanings));
        let arguments = copy.limiters.iter_mut().flat_map(|limiter| &mut limiter.arguments);
        for stencil in stencils.chain(arguments).chain(copy.end_fluxes.iter_mut().flatten()) {
            for (_, weight) in &mut stencil.terms {
                *weight = change(weight)?;
            }
            stencil.terms.retain(|(_, weight)| !weight.is_zero());
        }
        Some(copy)
    }

    /// Whether a weight, or a function made of weights, holds `h`.
    pub fn has_width_in(&self, function: &Fraction) -> bool {
        self.equation.regime() != Regime::Hyperbolic && function.contains(WIDTH)
    }

    /// The power of `h` that such a function behaves like as `h` tends to 0.
    pub fn width_power_of(&self, function: &Fraction) -> i32 {
        if self.has_width_in(function) { function.valuation(WIDTH) } else { 0 }
    }

    pub fn holds_width(&self) -> bool {
        self.weights_with_width().any(|weight| weight.contains(WIDTH))
    }

    /// The scheme on the mesh of this width, for the same equation. `None` if a weight has a pole there.
    pub fn at_width(&self, width: &Rational) -> Option<Scheme> {
        if !self.holds_width() {
            return Some(self.clone());
        }
        let width = Fraction::from(width.clone());
        self.with_weights(|weight| weight.substitute(WIDTH, &width))
    }

    /// The lowest power of `h` in the series of a weight, and 0 at the most.
    pub fn lowest_width_power(&self) -> i32 {
        self.weights_with_width().map(|weight| weight.valuation(WIDTH)).fold(0, i32::min)
    }

    /// The limit as `h` tends to 0, which is a scheme for the principal part of the equation.
    pub fn principal_part(&self) -> Result<Scheme, NoPrincipalPart> {
        let equation = self.equation.principal().ok_or(NoPrincipalPart::Stiff)?;
        let mut limit = self.at_width(&Rational::ZERO).ok_or(NoPrincipalPart::UnboundedWeights)?;
        // The limit of `h/(a + h)` is not that at `a = 0`.
        for weight in self.weights_with_width().filter(|weight| weight.contains(WIDTH)) {
            let divisor = weight.denominator().substitute(WIDTH, &Fraction::zero()).unwrap_or_default();
            if !divisor.is_number() && !limit.parameters.divisors.contains(&divisor) {
                limit.parameters.divisors.push(divisor);
            }
        }
        Ok(Scheme { equation, ..limit })
    }

    /// A table of weights on the same cells: each is the coefficient of this power of `h` in the scheme's.
    pub fn width_coefficient(&self, power: i32) -> Scheme {
        let holds_width = self.holds_width();
        let coefficient = |weight: &Fraction| match (holds_width, power) {
            (true, _) => Some(coefficient_of_width(weight, power)),
            (false, 0) => Some(weight.clone()),
            (false, _) => Some(Fraction::zero()),
        };
        self.with_weights(coefficient).unwrap_or_else(|| self.clone())
    }

    /// A semi-discrete scheme that is stored with a stiff `dt`, with `h·dt` in its place. The rates are the same.
    pub fn with_parabolic_step(&self) -> Option<Scheme> {
        let equation = self.equation.with_parabolic_step().filter(|_| self.is_semi_discrete())?;
        let (mut scheme, width) = (Scheme { equation, ..self.clone() }, Fraction::symbol(WIDTH));
        for update in scheme.near.values_mut().chain(&mut scheme.far) {
            for state in self.components_where(|role| role == Role::State) {
                if update.meanings[state.0].terms.is_empty() {
                    continue;
                }
                let terms = &mut update.equations[state.0].terms;
                let mut weights: SortedMap<Tap, Fraction> =
                    terms.iter().map(|(tap, weight)| (*tap, weight * &width)).collect();
                let itself = Tap { source: Source::Value(state, Time::Old), offset: [0, 0] };
                *weights.entry(itself).or_default() += Fraction::one() - &width;
                *terms = weights.into_iter().filter(|(_, weight)| !weight.is_zero()).collect();
            }
        }
        for (_, weight) in scheme.end_fluxes.iter_mut().flatten().flat_map(|flux| &mut flux.terms) {
            *weight = &*weight * &width;
        }
        Some(scheme)
    }
}
