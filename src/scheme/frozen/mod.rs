//! The linearised scheme with frozen coefficients.
//!
//! Near one point, a smooth solution and the coefficients are nearly constant. A small perturbation of such data obeys a
//! linear scheme with constant weights, which depend on the constants: the *frozen values*. For Burgers' equation,
//! upwind is `S[i] − λ(S[i]² − S[i−1]²)/2`, and its frozen scheme is `S[i] − λs(S[i] − S[i−1])`.
//!
//! Source: Richtmyer and Morton, *Difference Methods for Initial-Value Problems* (1967), chapter 5.

mod range;
mod tangent;

pub(crate) use range::{FrozenRange, RangeSource};
pub(crate) use tangent::NotFrozen;

use super::{Scheme, Stencil};
use crate::algebra::{Fraction, Point, Region};
use tangent::Linearisation;

/// A scheme with its linearisation, in which the frozen values are symbols. Only [`Frozen::new`] can construct one.
#[derive(Clone, Debug)]
pub(crate) struct Frozen<'a> {
    original: &'a Scheme,
    linear: Scheme,
    range: FrozenRange,
}

impl<'a> Frozen<'a> {
    /// Fails unless one linear scheme is the derivative of the update at every value in the range.
    pub fn new(original: &'a Scheme, mut range: FrozenRange) -> Result<Self, NotFrozen> {
        let varying = original.equation.varying().ok_or(NotFrozen::NothingToFreeze)?;
        let mut parameters = original.parameters.clone();
        (parameters.region, parameters.usual_region) =
            (range.region(&parameters.region), range.region(&parameters.usual_region));
        range.typical = range.point_beside(&parameters.run_values).ok_or(NotFrozen::EmptyRange)?;
        parameters.run_values.extend(range.typical.clone());
        let values = Vec::from_iter(varying.symbols().into_iter().map(Fraction::symbol));
        let linear = original.linearised(&values, &parameters.region)?;
        Ok(Frozen { original, linear: Scheme { parameters, ..linear }, range })
    }

    pub fn original(&self) -> &'a Scheme {
        self.original
    }

    /// A plain linear scheme for an equation with constant coefficients. The frozen values are among its parameters.
    pub fn linear(&self) -> &Scheme {
        &self.linear
    }

    pub fn range(&self) -> &FrozenRange {
        &self.range
    }
}

impl Scheme {
    /// As if `assume` lines stated this range, which may settle an `abs` or a divisor.
    pub fn assuming(&self, range: &FrozenRange) -> Scheme {
        let mut scheme = self.clone();
        scheme.equation.set_bounds(&range.conditions);
        scheme
    }

    /// The linearisation at one value of the solution and of each coefficient.
    pub fn frozen_at(&self, point: &Point) -> Result<Scheme, NotFrozen> {
        let varying = self.equation.varying().ok_or(NotFrozen::NothingToFreeze)?;
        let values = varying.symbols().into_iter().map(|symbol| Some(point.get(&symbol)?.clone().into()));
        self.linearised(&values.collect::<Option<Vec<_>>>().ok_or(NotFrozen::EmptyRange)?, &self.parameters.region)
    }

    fn linearised(&self, values: &[Fraction], region: &Region) -> Result<Scheme, NotFrozen> {
        let linearisation = Linearisation::new(self, values, region)?;
        let equation = self.equation.frozen(values).ok_or(NotFrozen::Divisor)?;
        let mut linear = Scheme { equation, limiters: Vec::new(), end_fluxes: None, ..self.clone() };
        for stencil in linear.near.values_mut().chain(&mut linear.far).flat_map(|update| &mut update.equations) {
            *stencil = linearisation.stencil(stencil)?;
        }
        let fluxes = |[left, right]: &[Stencil; 2]| {
            Some([linearisation.stencil(left).ok()?, linearisation.stencil(right).ok()?])
        };
        linear.end_fluxes = self.end_fluxes.as_ref().and_then(fluxes);
        // No stencil reads a coefficient any more, and the frozen equation has none.
        linear.probes.iter_mut().for_each(|probe| probe.unknown = 0);
        Ok(linear)
    }
}
