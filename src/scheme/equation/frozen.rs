//! An equation linearised about a constant solution, with constant coefficients.

use super::Equation;
use crate::algebra::Fraction;

impl Equation {
    pub(in crate::scheme) fn set_bounds(&mut self, bounds: &[(Fraction, bool)]) {
        if let Some(varying) = &mut self.varying {
            varying.bounds = bounds.to_vec();
        }
    }

    /// `values` has the solution, and then each coefficient. `None` on a pole, or if there is nothing to freeze.
    pub(in crate::scheme) fn frozen(&self, values: &[Fraction]) -> Option<Equation> {
        let varying = self.varying()?;
        let entry = |function: Fraction| {
            let mut pairs = varying.symbols().into_iter().zip(values);
            let there = pairs.try_fold(function, |function, (symbol, value)| function.substitute(symbol, value))?;
            Some(vec![vec![there * &self.time_unit]])
        };
        Some(Equation {
            matrices: vec![entry(varying.speed())?],
            diffusion: entry(varying.diffusivity())?,
            source: entry(varying.source().derivative(varying.solution()))?,
            varying: None,
            ..self.clone()
        })
    }
}
