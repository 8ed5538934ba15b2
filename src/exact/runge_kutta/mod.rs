//! Runge-Kutta steps, as functions of a narrow operator.
//!
//! On a linear system `dX/dt = R X`, a step multiplies by `r(Z)`, where `Z = dt·R` and r is the method's stability
//! function. The step's own stencil is wide and its weights are long, so it pays to analyse Z and r apart.
//! [`function`] decides where `|r| ≤ 1`, and [`explicit`] finds Z and r for stages that were written out.
//! [`step`] carries an energy of Z over to the step.

mod explicit;
mod function;
mod step;
#[cfg(test)]
mod tests;

pub(crate) use explicit::ExplicitStep;
pub(crate) use function::StabilityFunction;
pub(crate) use step::RungeKuttaStep;
