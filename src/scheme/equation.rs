//! The partial differential equation that a scheme is meant to solve.
//!
//! Lengths count in `h`, and times in `dt/lambda`, which for advection is `h/u`. So a step takes the time `lambda`,
//! and the equation does not depend on it.
//!
//! The exact analysis needs one thing of an equation: how a derivative in time becomes derivatives in space. To apply
//! that again and again is the Cauchy-Kovalevskaya procedure (Lax and Wendroff, 1960; Harten, Engquist, Osher and
//! Chakravarthy, 1987). For advection, `s_t = −u s_x` gives `s_tt = u² s_xx`, and so on.
//! Runs need its true solution, which is in floating point, and so is in `numeric/solution`.

use super::series::{Derivative, Expansion, FunctionName, SCALAR, TaylorTerm, multi_indices};
use crate::algebra::{Formula, Fraction};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Equation {
    /// `s_t + u s_x + v s_y = 0`. The velocity is in units of `u`, with one entry for each axis.
    Advection { velocity: Vec<Fraction> },
}

impl Equation {
    /// Advection along a line; or on a plane, if `v/u` is given.
    pub fn advection(slope: Option<Fraction>) -> Equation {
        Equation::Advection { velocity: [Fraction::one()].into_iter().chain(slope).collect() }
    }

    /// The number of axes in space.
    pub fn dimension(&self) -> usize {
        match self {
            Equation::Advection { velocity } => velocity.len(),
        }
    }

    pub fn unknowns(&self) -> &[FunctionName] {
        match self {
            Equation::Advection { .. } => const { &[SCALAR] },
        }
    }

    /// The terms with this power of `h` that the series of a linear stencil can have.
    pub fn terms(&self, power: u32) -> Vec<TaylorTerm> {
        match self {
            // There is no length but `h`, so each power of it comes with one derivative.
            Equation::Advection { .. } => {
                let term = |of: &FunctionName, orders| TaylorTerm::undivided(Derivative { of: of.clone(), orders });
                let indices = multi_indices(self.dimension(), power);
                indices.flat_map(|orders| self.unknowns().iter().map(move |of| term(of, orders))).collect()
            }
        }
    }

    /// `dt/lambda` times the derivative of a term in time. Each of its terms has a higher power of `h`.
    pub fn time_derivative(&self, term: &TaylorTerm) -> Vec<(TaylorTerm, Fraction)> {
        match self {
            Equation::Advection { velocity } => {
                let axes = velocity.iter().enumerate().filter(|(_, speed)| !speed.is_zero());
                axes.flat_map(|(axis, speed)| term.differentiated(axis).map(move |term| (term, -speed))).collect()
            }
        }
    }

    /// The velocity at which every solution moves without a change of shape, if there is one. It allows a proof that a
    /// scheme has no error at all, which no finite part of a series can give.
    pub fn translation(&self) -> Option<&[Fraction]> {
        match self {
            Equation::Advection { velocity } => Some(velocity),
        }
    }

    /// Every fraction in it, to give the parameters values.
    pub fn fractions_mut(&mut self) -> impl Iterator<Item = &mut Fraction> {
        match self {
            Equation::Advection { velocity } => velocity.iter_mut(),
        }
    }

    /// What the equation sets to zero: `s_t + u s_x`.
    pub fn operator(&self) -> Formula {
        let plain = match self {
            Equation::Advection { velocity } if velocity.len() == 1 => "s_t + u*s_x",
            Equation::Advection { .. } => "s_t + u*s_x + v*s_y",
        };
        Formula::new(plain.replace('*', " "), plain.replace('*', " "), plain)
    }

    pub fn formula(&self) -> Formula {
        self.operator().join([" = "; 3], &Formula::verbatim(0))
    }
}

impl Expansion {
    /// `dt/lambda` times its derivative in time, on a solution of the equation.
    pub fn time_derivative(&self, equation: &Equation) -> Expansion {
        let mut sum = Expansion::default();
        for (term, coefficient) in &self.terms {
            for (next, factor) in equation.time_derivative(term) {
                sum.add(next, factor * coefficient);
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_second_derivative_in_time_is_that_of_lax_wendroff() {
        let equation = Equation::advection(Some(Fraction::integer(3)));
        let s = Expansion::term(0, Fraction::one());
        // s_tt = u² s_xx + 2uv s_xy + v² s_yy.
        let expected = [([2, 0], 1), ([1, 1], 6), ([0, 2], 9)];
        let expected = expected.map(|(orders, weight)| (TaylorTerm::of_s(orders), Fraction::integer(weight)));
        assert_eq!(s.time_derivative(&equation).time_derivative(&equation), Expansion::from_iter(expected));
    }
}
