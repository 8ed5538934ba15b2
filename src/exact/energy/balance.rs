//! What a link's inequality says of its energy, apart from the fluxes.

use super::step::{EnergyStep, Variable};
use crate::algebra::{Fraction, Rational};

/// The weights of `E(X)`, of the bilinear form `E(X, X')` and of `E(X')` in a link's loss.
pub(crate) struct Balance([Fraction; 3]);

impl Balance {
    /// `rate·E(X)`, less the energy after the step.
    ///
    /// In continuous time `X' − X` is `dt·dX/dt`, and `E + dt·dE/dt = E(X) + 2E(X, X' − X)` takes the place of `E(X')`.
    pub fn of_step(step: &EnergyStep, rate: &Fraction) -> Balance {
        if step.is_rate {
            Balance([rate + Fraction::one(), Fraction::integer(-2), Fraction::zero()])
        } else {
            Balance([rate.clone(), Fraction::zero(), -Fraction::one()])
        }
    }

    /// `radius²·E(X) − E(X' − X)`, which bounds the norm of `dt·R`.
    pub fn of_norm(radius: &Rational) -> Balance {
        Balance([Fraction::from(radius.sqr()) - Fraction::one(), Fraction::integer(2), -Fraction::one()])
    }

    /// What one product in the energy adds to the loss.
    pub fn terms(&self, [a, b]: [Variable; 2]) -> impl Iterator<Item = ([Variable; 2], Fraction)> + use<> {
        let [old, mixed, new] = self.0.clone();
        let half = mixed * Fraction::ratio(1, 2);
        let (new_a, new_b) = (a.new_value(), b.new_value());
        let terms = [([a, b], old), ([a, new_b], half.clone()), ([new_a, b], half), ([new_a, new_b], new)];
        terms.into_iter().filter(|(_, weight)| !weight.is_zero())
    }
}
