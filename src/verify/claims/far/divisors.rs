//! The values of `lambda` at which the weights, as reduced functions of it, do not tell what the file says.

use crate::algebra::{Fraction, Rational, RealAlgebraic, budgeted};
use crate::exact::{Stability, VonNeumannDoubt, VonNeumannError};
use crate::scheme::{Divisors, LAMBDA, Lowering, Symbols};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::far_stability;
use crate::verify::variant::Variant;

/// Where the file divides by zero the step is not defined, even if the pole cancels. Where an equation
/// was only scaled by zero to solve it for its own unknown, it is lowered again at that value.
pub(super) fn account_for(variant: &Variant, divisors: &Divisors, found: &mut Stability) -> Answer<()> {
    let roots = |functions: &[Fraction]| {
        let all = functions.iter().flat_map(|function| RealAlgebraic::roots(function, LAMBDA));
        all.filter(|root| *root > Rational::ZERO).collect::<Vec<_>>()
    };
    let (poles, scalings) = budgeted(|| (roots(&divisors.written), roots(&divisors.scales)))?;
    for value in scalings {
        let lowered = value
            .rational()
            .map(|lambda| variant.with("lambda", lambda).evaluate(Symbols::Swept, Lowering::interior_scheme));
        let is_stable = match lowered {
            Some(Ok(far)) => far_stability(&far).map(|found| found.is_stable()).map_err(|error| match error {
                Obstacle::VonNeumann(VonNeumannError::Undecided(doubt)) => doubt,
                _ => VonNeumannDoubt::Size,
            }),
            _ => Err(VonNeumannDoubt::Scaled),
        };
        // Without a pole in the weights, the whole equation vanishes here.
        let is_void = budgeted(|| found.set.contains(&value))?;
        budgeted(|| found.overrule(&value, if is_void { Ok(false) } else { is_stable }))?;
    }
    for pole in poles {
        budgeted(|| {
            if found.at_most().contains(&pole) {
                found.overrule(&pole, Ok(false));
                found.cancelled_poles.push(pole);
            }
        })?;
    }
    Ok(())
}
