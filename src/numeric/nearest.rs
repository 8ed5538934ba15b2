//! The floats nearest to exact numbers.

use super::RunError;
use crate::algebra::{Fraction, Rational, float};

/// The nearest float, unless that loses the number.
pub(super) fn rounded(exact: &Rational) -> Result<f64, RunError> {
    let value = float(exact);
    if value.is_normal() || exact.is_zero() { Ok(value) } else { Err(RunError::OutOfRange) }
}

/// The same for a number that may hold square roots.
pub(super) fn value(exact: &Fraction) -> Result<f64, RunError> {
    let value = exact.float().ok_or(RunError::FreeParameter)?;
    if value.is_normal() || exact.is_zero() { Ok(value) } else { Err(RunError::OutOfRange) }
}
