//! Whether a mesh resolves the lengths that diffusion and a source bring. Exact results say nothing of one that does not.

use super::Evolution;
use crate::numeric::nearest::value;
use crate::scheme::Scheme;

/// A source is resolved if it changes the solution by less than this share in a step.
const WEAK_SOURCE: f64 = 0.1;

/// Why a mesh is far from the limit in which `h` tends to 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Coarseness {
    /// Advection outweighs diffusion, on a cell or in a step. This is the cell Péclet number `|u| h/ν`.
    Peclet(f64),
    /// The source is stiff. This is `dt` times its largest rate.
    StiffSource(f64),
}

impl Coarseness {
    /// For a scheme at its values. `None` if the mesh is fine enough, or the equation is not linear with constant
    /// coefficients.
    pub fn of(scheme: &Scheme, h: f64) -> Option<Coarseness> {
        if scheme.equation.is_hyperbolic() || scheme.equation.varying().is_some() {
            return None;
        }
        let evolution = Evolution::of(&scheme.equation).ok()?;
        let [rate, speed, _] = evolution.largest_rates();
        let dt = value(&scheme.lambda).ok()? * h.powi(scheme.equation.step_power() as i32);
        let peclet = evolution.least_diffusivity().map_or(0.0, |diffusivity| speed * h / diffusivity);
        let cfl = speed * dt / h;
        if peclet * cfl.max(1.0) > 1.0 {
            return Some(Coarseness::Peclet(peclet));
        }
        (rate * dt > WEAK_SOURCE).then_some(Coarseness::StiffSource(rate * dt))
    }
}
