//! The step as homogeneous linear equations in old and new values. True data are forcing, and drop out.

use super::principal::{below_power, coefficients_of_width, is_unbounded};
use crate::algebra::{Fraction, Rational, Region};
use crate::exact::ExactError;
use crate::exact::mesh::{accumulate, all_components, stages};
use crate::scheme::{
    Component, Domain, End, EquationKind, GivenEnergy, LineLayout, Regime, Role, Scheme, Source, Time, Update,
    leading_in_width,
};
use crate::support::SortedMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A component on a cell, at one time. With a period, cells are counted on the unrolled line; at an end,
/// from that end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Variable {
    pub time: Time,
    pub cell: i32,
    pub component: Component,
}

impl Variable {
    pub fn shifted(self, by: i32) -> Variable {
        Variable { cell: self.cell + by, ..self }
    }

    pub fn new_value(self) -> Variable {
        Variable { time: Time::New, ..self }
    }
}

/// A weighted sum of variables, with no weight zero.
pub(crate) type Combination = SortedMap<Variable, Fraction>;

/// `sum += factor * other`.
pub(crate) fn add_multiple<K: Ord + Copy>(
    sum: &mut SortedMap<K, Fraction>,
    factor: &Fraction,
    other: &SortedMap<K, Fraction>,
) {
    other.iter().for_each(|(key, weight)| accumulate(sum, *key, factor * weight));
}

/// The part of a mesh that one energy covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// A block of so many cells, repeated. A mesh without labelled cells has blocks of one.
    Block(i32),
    /// The labelled cells, with interior cells on both sides.
    Line,
    /// An end of a bounded domain, with interior cells on its inner side.
    End(End),
}

/// How it is shown that `1/h²` steps together raise an energy by a bounded factor.
#[derive(Clone, Debug)]
pub(crate) enum ParabolicPremise {
    /// No weight has a term in `h`, and all parts have the plain sum of squares as their interior energy.
    OneEnergy,
    /// The loss absorbs all terms of size `h`. These are the coefficients of `h` in the equations.
    Dissipation(LineLayout<Combination>),
    /// The same for rates whose terms in `h` a multistep method takes at other times than the principal part.
    /// If the method `is_damping`, the loss bounds the differences of the values at every time.
    OtherLevels { first_order: LineLayout<Combination>, is_damping: bool },
    /// The equations are those at one positive width. The same energy serves these, which are those at `h = 0`.
    Convex(LineLayout<Combination>),
}

impl ParabolicPremise {
    pub(super) fn layout_mut(&mut self) -> Option<&mut LineLayout<Combination>> {
        match self {
            ParabolicPremise::OneEnergy => None,
            ParabolicPremise::Dissipation(layout)
            | ParabolicPremise::OtherLevels { first_order: layout, .. }
            | ParabolicPremise::Convex(layout) => Some(layout),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct EnergyStep {
    pub extent: Extent,
    /// Where the symbols in the weights may lie. No weight has a pole there.
    pub region: Region,
    /// The components that have an equation on each cell, and those of them that the energy must bound.
    pub solved: Vec<Component>,
    pub held: Vec<Component>,
    /// It is the system of the implicit stages, with all else zero. An energy shows that it has a bounded inverse.
    pub is_stages: bool,
    /// Time is continuous, and a new value stands for `X + dt·dX/dt`.
    pub is_rate: bool,
    /// A bound that must also be shown for the norm of `dt·R`, in the energy's inner product.
    pub radius: Option<Rational>,
    /// The author's energy, if the links' energies must add up to a multiple of it.
    pub given: Option<Arc<GivenEnergy>>,
    /// With diffusion: what the energy must meet besides.
    pub parabolic: Option<ParabolicPremise>,
    /// The equations `… = 0`, without `h`. In each, cells count from the one whose equation it is.
    pub layout: LineLayout<Combination>,
}

impl EnergyStep {
    /// The systems that each need an energy: the step at each end or on the whole mesh, and then its stages.
    pub fn parts(scheme: &Scheme) -> Result<Vec<EnergyStep>, ExactError> {
        if scheme.dimension != 1 {
            return Err(ExactError::TwoDimensional);
        }
        if !scheme.is_linear() {
            return Err(ExactError::Nonlinear);
        }
        if !scheme.is_known_everywhere() {
            return Err(ExactError::NoPattern);
        }
        let EquationKind::Constant(regime) = scheme.equation.kind() else { return Err(ExactError::Nonlinear) };
        if let Some(restated) = scheme.with_parabolic_step() {
            return EnergyStep::parts(&restated);
        }
        let mut weights = scheme.stencils().flat_map(|stencil| &stencil.terms).map(|(_, weight)| weight);
        if regime == Regime::Stiff || scheme.unforced().stencils().any(|stencil| is_unbounded(scheme, stencil)) {
            return Err(ExactError::Stiff);
        }
        let divisor = |weight: &Fraction| match scheme.has_width_in(weight) {
            true => leading_in_width(&weight.denominator()),
            false => weight.denominator(),
        };
        if !weights.all(|weight| scheme.parameters.region.sign(&divisor(weight)).is_strict()) {
            return Err(ExactError::Pole);
        }
        let extents = match scheme.domain {
            Domain::Periodic(period) => vec![Extent::Block(period)],
            Domain::Endless => vec![Extent::Line],
            Domain::Bounded => End::BOTH.map(Extent::End).into(),
            Domain::HalfLine(end) => vec![Extent::End(end)],
        };
        let kinds = [false, true].into_iter().filter(|is_stages| !is_stages || scheme.has_stages());
        Ok(kinds
            .flat_map(|is_stages| extents.iter().map(move |extent| EnergyStep::new(scheme, *extent, is_stages)))
            .collect())
    }

    fn new(scheme: &Scheme, mut extent: Extent, is_stages: bool) -> EnergyStep {
        let solved = if is_stages { stages(scheme) } else { all_components(scheme) };
        let held = scheme.components_where(|role| (role == Role::Stage) == is_stages).collect();
        let equation = |update: &Update, unknown: Component| {
            let mut sum =
                Combination::from([(Variable { time: Time::New, cell: 0, component: unknown }, -Fraction::one())]);
            for (tap, weight) in &update.equations[unknown.0].terms {
                if let Source::Value(component, time) = tap.source
                    && solved.contains(&component)
                {
                    accumulate(&mut sum, Variable { time, cell: tap.offset[0], component }, weight.clone());
                }
            }
            sum
        };
        let equations = |update: &Update| solved.iter().map(|&unknown| equation(update, unknown)).collect::<Vec<_>>();
        let interior = scheme.far.as_ref().map(equations).unwrap_or_default();
        let mut layout = LineLayout::new(scheme, interior, equations);
        let regime = scheme.equation.regime();
        if regime != Regime::Hyperbolic {
            // Terms of the size of `dt` raise an energy by a factor `1 + O(dt)` at the most.
            layout = below_power(&layout, if is_stages { 1 } else { scheme.equation.step_power() as i32 });
        }
        layout.prune();
        match extent {
            Extent::End(end) => {
                layout.domain = Domain::HalfLine(end);
                layout.near.retain(|label, _| label.from == end);
                layout.include([[0, 0]]);
            }
            _ if layout.is_uniform() => (extent, layout.domain) = (Extent::Block(1), Domain::Periodic(1)),
            _ => {}
        }
        let (region, is_rate) = (scheme.parameters.region.clone(), scheme.is_semi_discrete() && !is_stages);
        let mut parabolic = None;
        if regime == Regime::Parabolic && !is_stages {
            parabolic = Some(ParabolicPremise::Dissipation(coefficients_of_width(&layout)));
            layout = below_power(&layout, 1);
        }
        EnergyStep { extent, region, solved, held, is_stages, is_rate, radius: None, given: None, parabolic, layout }
    }

    /// The interior equations on every cell.
    pub fn uniform(&self) -> EnergyStep {
        let uniform = |layout: &LineLayout<_>| LineLayout::uniform(Domain::Periodic(1), layout.interior.clone());
        let mut step = EnergyStep { extent: Extent::Block(1), layout: uniform(&self.layout), ..self.clone() };
        if let Some(layout) = step.parabolic.as_mut().and_then(ParabolicPremise::layout_mut) {
            *layout = uniform(layout);
        }
        step
    }

    /// The old values on these cells that the energy must bound.
    pub fn held_on(&self, cells: RangeInclusive<i32>) -> impl Iterator<Item = Variable> {
        let cells = cells.filter(|&cell| self.layout.domain.holds(cell));
        cells.flat_map(|cell| self.held.iter().map(move |&component| Variable { time: Time::Old, cell, component }))
    }

    /// The equations of these cells, each with the new value that it is written for.
    pub fn equations(&self, cells: RangeInclusive<i32>) -> impl Iterator<Item = (Variable, Combination)> {
        cells.filter(|&cell| self.layout.domain.holds(cell)).flat_map(|cell| {
            self.solved.iter().zip(self.layout.on(cell)).map(move |(&component, row)| {
                let placed = row.iter().map(|(read, weight)| (read.shifted(cell), weight.clone()));
                (Variable { time: Time::New, cell, component }, placed.collect())
            })
        })
    }

    /// Some variables in terms of the others, by the equations of these cells. Each division is by a weight that
    /// has no zero in the region. An equation without one is left out, which only admits more solutions.
    pub fn solve(&self, cells: RangeInclusive<i32>) -> SortedMap<Variable, Combination> {
        let substitute = |sum: &mut Combination, variable: &Variable, value: &Combination| {
            sum.remove(variable).inspect(|weight| add_multiple(sum, weight, value));
        };
        let mut solved = SortedMap::new();
        for (unknown, mut row) in self.equations(cells) {
            solved.iter().for_each(|(variable, value)| substitute(&mut row, variable, value));
            let mut candidates = row.get_key_value(&unknown).into_iter().chain(row.iter().rev());
            let pivot = candidates.find(|(_, weight)| self.region.sign(weight).is_strict());
            let Some((pivot, Some(inverse))) = pivot.map(|(pivot, weight)| (*pivot, weight.pow(-1))) else { continue };
            row.remove(&pivot);
            row.values_mut().for_each(|weight| *weight = -&inverse * &*weight);
            solved.values_mut().for_each(|value| substitute(value, &pivot, &row));
            solved.insert(pivot, row);
        }
        solved
    }
}
