//! True data: what a stencil, or the meaning of a state, reads of the true solution.

use super::{Derivative, Equation};
use crate::algebra::Fraction;

/// Where a cell is read along one axis. `xi` runs from −1 to 1 across it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sampling {
    /// The value at this `xi`.
    At(Fraction),
    /// The mean over the cell, with the weight `xi^power`.
    Mean { power: u32 },
}

/// When the solution is read, in steps after the old time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Moment {
    At(Fraction),
    /// The mean over the step. 1d only, and at a point.
    OverStep,
}

/// A functional of the true solution on one cell: `h^(a+b) ∂x^a ∂y^b` of an unknown, sampled in space and time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Probe {
    /// By its place among those of the equation. Varying coefficients count on after the unknown.
    pub unknown: usize,
    /// `[a, b]`.
    pub derivative: [u32; 2],
    /// In 1d the second is the centre.
    pub sampling: [Sampling; 2],
    pub moment: Moment,
}

impl Probe {
    /// The first unknown at this `xi`, at the old time.
    pub fn point(xi: Fraction) -> Probe {
        let sampling = [Sampling::At(xi), Sampling::At(Fraction::zero())];
        Probe { unknown: 0, derivative: [0, 0], sampling, moment: Moment::At(Fraction::zero()) }
    }

    /// The cell average of the first unknown, at the old time.
    pub fn average(dimension: usize) -> Probe {
        let mut probe = Probe::point(Fraction::zero());
        probe.sampling[..dimension].fill(Sampling::Mean { power: 0 });
        probe
    }

    /// The same of another unknown.
    pub fn of(self, unknown: usize) -> Probe {
        Probe { unknown, ..self }
    }

    /// The derivative that it reads.
    pub fn reads(&self, equation: &Equation) -> Derivative {
        let name = match equation.varying() {
            Some(varying) => varying.function(self.unknown),
            None => &equation.unknowns()[self.unknown],
        };
        Derivative { of: name.clone(), orders: self.derivative }
    }

    /// Whether it reads a varying coefficient, and not the solution.
    pub fn is_coefficient(&self, equation: &Equation) -> bool {
        self.unknown >= equation.unknowns().len()
    }

    /// Every fraction in it, to give the parameters values.
    pub fn fractions_mut(&mut self) -> impl Iterator<Item = &mut Fraction> {
        let places = self.sampling.iter_mut().filter_map(|sampling| match sampling {
            Sampling::At(xi) => Some(xi),
            Sampling::Mean { .. } => None,
        });
        places.chain(if let Moment::At(time) = &mut self.moment { Some(time) } else { None })
    }
}
