//! A semi-discrete scheme on the ramp: what [`Rates`](crate::scheme::Rates) is to the other domains, in floats.

use super::{CellUpdate, EndlessRamp, Strip};
use crate::scheme::dynamics::{Substitution, size_of_rates};
use crate::scheme::{Component, Declaration, RateSizes, Step};

impl CellUpdate<f64> {
    fn substituted(&self, substitution: &Substitution<f64>, components: &[Declaration]) -> Self {
        let mut update = self.clone();
        for (k, terms) in update.equations.iter_mut().enumerate() {
            *terms = terms.as_ref().map(|terms| substitution.equation(terms, Component(k), components[k].role));
        }
        update
    }

    /// The equations of the solution `K` of `K = share·dt·R(V + gamma·K)`.
    pub fn increment(&self, share: f64, gamma: f64, components: &[Declaration]) -> Self {
        self.substituted(&Substitution::increment(share, gamma), components)
    }

    /// As in [`RateSizes`], for this cell.
    pub fn rate_size(&self, lambda: f64, components: &[Declaration]) -> f64 {
        let rates = self.increment(lambda.recip(), 0.0, components).equations;
        size_of_rates(&[rates.into_iter().map(Option::unwrap_or_default).collect()], components, &[])
    }
}

/// The rates of all cells of the endless ramp.
pub(crate) struct StripRates<'a>(&'a EndlessRamp);

impl EndlessRamp {
    /// Its step if it takes steps, and else its rates.
    pub fn dynamics(&self) -> Result<Step<'_, Strip<f64>>, StripRates<'_>> {
        if self.plane.is_semi_discrete() { Err(StripRates(self)) } else { Ok(Step::borrowed(&self.strip)) }
    }
}

impl StripRates<'_> {
    pub fn lambda(&self) -> f64 {
        self.0.plane.lambda.float().unwrap_or(f64::NAN)
    }

    pub fn sizes(&self) -> RateSizes {
        let size = |update: &CellUpdate<f64>| update.rate_size(self.lambda(), &self.0.plane.components);
        let interior = size(&self.0.strip.far);
        RateSizes { interior, largest: self.0.strip.near.values().map(size).fold(interior, f64::max) }
    }

    /// As [`Rates::midpoint`](crate::scheme::Rates::midpoint).
    pub fn midpoint(&self, length: f64, shift: f64) -> Step<'static, Strip<f64>> {
        let (mut strip, rule) = (self.0.strip.clone(), Substitution::midpoint(length / self.lambda(), length * shift));
        for update in strip.near.values_mut().chain([&mut strip.far]) {
            *update = update.substituted(&rule, &self.0.plane.components);
        }
        Step::owned(strip)
    }
}
