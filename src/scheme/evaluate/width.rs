//! Unlike powers of `h` in one value, which an equation with diffusion or a source allows.
//!
//! A value keeps the lowest power as its units, and the others become the symbol [`WIDTH`] in its weights. So
//! `u*S[i] - nu*(S[i+1] - S[i])/h` has the units `S/h` and the weights `u h + nu` and `−nu`.

use super::Lowering;
use crate::algebra::Fraction;
use crate::language::Span;
use crate::scheme::error::{Lowered, refuse_with_help};
use crate::scheme::{Regime, Source, Units, Value, WIDTH, leading_in_width, width_to};

impl Value {
    /// The same value, with this power of `h` in its units.
    pub(in crate::scheme) fn with_length(self, length: i32) -> Value {
        let excess = self.units.length.saturating_sub(length);
        let units = Units { length, ..self.units };
        let factor = width_to(excess);
        Value { units, ..self.scaled(&factor, Units::NONE) }
    }
}

impl Lowering<'_> {
    fn regime(&self) -> Regime {
        self.equation.as_ref().map_or(Regime::Hyperbolic, |equation| equation.regime())
    }

    /// Whether the equation has a length of its own.
    pub(in crate::scheme) fn has_width_in_weights(&self) -> bool {
        self.regime() != Regime::Hyperbolic
    }

    /// Gives values of unlike powers of `h` the lowest one, if the equation allows it.
    pub(in crate::scheme) fn align(&self, values: &mut [Value]) {
        if !self.has_width_in_weights() {
            return;
        }
        let lowest = values.iter().filter(|value| !value.vanishes()).map(|value| value.units.length).min();
        for value in values {
            *value = std::mem::take(value).with_length(lowest.unwrap_or(0));
        }
    }

    /// The value with the power of `h` that these units have, or else unchanged. Only stiff diffusion brings weights
    /// that grow as `h` tends to 0. Elsewhere they mean that a factor is missing.
    pub(in crate::scheme) fn in_units(&self, value: Value, units: Units) -> Value {
        if !self.has_width_in_weights() || value.units.length == units.length {
            return value;
        }
        let converted = value.clone().with_length(units.length);
        let grows = converted.holds(|weight| weight.valuation(WIDTH) < 0);
        if grows && self.regime() != Regime::Stiff { value } else { converted }
    }

    /// Refuses a function of `h` where one number must serve on all meshes.
    pub(in crate::scheme) fn check_no_width(&self, number: &Fraction, span: Span) -> Lowered<()> {
        if self.has_width_in_weights() && number.contains(WIDTH) {
            let help = "every result is about the limit of fine meshes, so write what it is as `h` tends to 0";
            return refuse_with_help(span, "this depends on `h`, and here it must be the same on all meshes", help);
        }
        Ok(())
    }

    /// What must not vanish, for a divisor not to vanish on fine meshes.
    pub(in crate::scheme) fn leading_coefficient(&self, divisor: &Fraction) -> Fraction {
        if self.has_width_in_weights() { leading_in_width(divisor) } else { divisor.clone() }
    }

    /// The units that give a stage the size of what it is made of. `residual` is its equation, in which it has those of
    /// `S`. `None` if the equation reads nothing else.
    pub(super) fn balanced_units(&self, residual: &Value, stage: Source) -> Option<Units> {
        let power = |is_stage: bool| {
            let weights =
                || residual.taps().filter(|(tap, _)| (tap.source == stage) == is_stage).map(|(_, weight)| weight);
            // Stiff diffusion has the largest weights, but they cancel on smooth data.
            let sum: Fraction = weights().cloned().sum();
            if self.regime() == Regime::Stiff && !sum.is_zero() {
                return Some(sum.valuation(WIDTH));
            }
            weights().map(|weight| weight.valuation(WIDTH)).min()
        };
        let length = power(false)? - power(true)?;
        Some(Units { length, ..Units::SOLUTION })
    }
}
