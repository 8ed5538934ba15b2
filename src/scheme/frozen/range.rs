//! What is frozen, and which values it may take.

use super::tangent::is_linear_in_solution;
use crate::algebra::{Fraction, Names, Point, Rational, Region, Symbol};
use crate::scheme::{EquationKind, Scheme};

/// What bounds the frozen values, beside the file's `assume` lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RangeSource {
    /// Nothing else.
    Assumptions,
    /// The speed keeps the sign that it has in runs.
    SignOfSpeed,
    /// The range of the runs' data, or of a coefficient's formula.
    Runs,
}

#[derive(Clone, Debug)]
pub(crate) struct FrozenRange {
    pub names: Names,
    /// The coefficients, after the solution unless the scheme and the equation are linear in it.
    pub frozen: Vec<Symbol>,
    /// Functions that are positive (if strict) or non-negative.
    pub conditions: Vec<(Fraction, bool)>,
    pub source: RangeSource,
    /// Whether runs have narrowed the solution too. The file does not state their data, as it does a coefficient's formula.
    pub narrows_solution: bool,
    /// A bound that the modulus of this CFL number stays below.
    pub cfl_below: Option<(Fraction, u32)>,
    /// A value for the solution and for each coefficient. That of a [`super::Frozen`] lies in the range.
    pub typical: Point,
}

impl FrozenRange {
    /// All that the file admits. `None` if there is nothing to freeze.
    pub fn assumed(scheme: &Scheme) -> Option<FrozenRange> {
        let varying = scheme.equation.varying()?;
        let mut frozen = varying.symbols();
        let typical = frozen.iter().map(|&symbol| (symbol, Rational::ONE)).collect();
        let is_linear = scheme.equation.kind() != EquationKind::NonlinearFlux && is_linear_in_solution(scheme);
        if is_linear && frozen.len() > 1 {
            frozen.retain(|&symbol| symbol != varying.solution());
        }
        let (names, conditions) = (scheme.parameters.names.clone(), varying.bounds.clone());
        Some(FrozenRange {
            names,
            frozen,
            conditions,
            source: RangeSource::Assumptions,
            narrows_solution: false,
            cfl_below: None,
            typical,
        })
    }

    /// The part of it on which a function is positive.
    pub fn where_positive(&self, function: Fraction) -> FrozenRange {
        let mut part = self.clone();
        part.conditions.push((function, true));
        part
    }

    /// Keeps a frozen value between those that runs give it.
    pub fn keep_to_runs(&mut self, symbol: Symbol, [low, high]: &[Rational; 2]) {
        let [value, low, high] = [Fraction::symbol(symbol), low.clone().into(), high.clone().into()];
        self.conditions.extend([(&value - low, false), (high - &value, false)]);
        self.source = RangeSource::Runs;
    }

    /// Whether a function depends on the solution or on a coefficient.
    pub fn varies(&self, function: &Fraction) -> bool {
        self.typical.keys().any(|&symbol| function.contains(symbol))
    }

    /// Where the frozen values lie, for a scheme whose parameters have values.
    pub fn admitted(&self) -> Region {
        self.region(&Region::default())
    }

    /// A region of the parameters, with the frozen values added.
    pub fn region(&self, parameters: &Region) -> Region {
        let mut region = parameters.clone();
        for (function, strict) in &self.conditions {
            region.assume(function.clone(), *strict);
        }
        if let Some((number, bound)) = &self.cfl_below {
            let bound = Fraction::integer((*bound).into());
            region.assume(&bound - number, true);
            region.assume(bound + number, true);
        }
        region
    }

    /// Frozen values that lie in the range when the parameters have these values: the typical ones, if they do.
    pub(super) fn point_beside(&self, parameters: &Point) -> Option<Point> {
        let mut region = self.region(&Region::default());
        for (&symbol, value) in parameters {
            region.assume_sign(&(Fraction::symbol(symbol) - Fraction::from(value.clone())), std::cmp::Ordering::Equal);
        }
        let is_inside = |point: &Point| region.contains(&point.clone().into_iter().chain(parameters.clone()).collect());
        if is_inside(&self.typical) {
            return Some(self.typical.clone());
        }
        region.samples(&Vec::from_iter(self.typical.keys().copied())).into_iter().find(is_inside)
    }
}
