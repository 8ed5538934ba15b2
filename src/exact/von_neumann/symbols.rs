//! The variables of the analysis, beside `lambda`. No other parameter is free here, so their numbers are not taken.

use crate::algebra::Symbol;

/// `t = tan²(θ/2)`, or the tangent itself.
pub(super) const T: Symbol = Symbol(1);
/// `w = exp(iθ)` on each axis.
pub(super) const W: [Symbol; 2] = [Symbol(2), Symbol(3)];
/// An eigenvalue.
pub(super) const Z: Symbol = Symbol(4);
/// `1/K`, where a step may gain a factor `1 + K·dt`.
pub(super) const KAPPA: Symbol = Symbol(5);
