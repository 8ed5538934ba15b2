//! A proof that no error constant serves a whole range: every correction grows without bound towards one of its ends.
//!
//! If one constant served, the steady system would have a solution with one bound on its states at every value, as
//! `docs/uniform.md` shows. So it is enough to find a combination of its equations whose right side outgrows all its
//! weights. With `t` the distance from the end, Gaussian elimination finds one if it pivots on the lowest power of `t`.

use crate::algebra::{Fraction, Rational, Symbol, determinant, exhausted};
use crate::exact::banded::{Operator, SHIFT, Side, Squaring, factors, from_coefficients};
use crate::exact::correction::lowest::lowest_terms;
use crate::exact::correction::system::CorrectionSystem;
use crate::exact::inverse;
use crate::exact::mesh::{accumulate, half_lines, only_end, symbols_of};
use crate::exact::taylor::Expander;
use crate::scheme::{Component, Role, Scheme};
use crate::support::SortedMap;

/// The only free parameter tends to an end of its range.
#[derive(Clone, Debug)]
pub(crate) struct Approach {
    pub symbol: Symbol,
    pub end: Rational,
}

impl Approach {
    /// With the distance from the end, up to its sign, in the place of the symbol.
    fn centred(&self, function: &Fraction) -> Option<Fraction> {
        function.substitute(self.symbol, &(Fraction::symbol(self.symbol) + Fraction::from(self.end.clone())))
    }
}

/// That on this approach, the error over `h^order` grows at least like the distance from the end to the power `−power`.
#[derive(Clone, Debug)]
pub(crate) struct UnboundedCorrection {
    approach: Approach,
    order: u32,
    power: u32,
}

/// `Σ weight·γ + error = 0`, with the weights by cell and component.
#[derive(Default)]
struct SteadyEquation {
    weights: SortedMap<(i32, usize), Fraction>,
    error: Fraction,
}

/// A stencil, from its lowest offset up, that takes every bounded solution of the interior equations to zero far away on
/// one side. It is their determinant, without the factors whose modes all grow there. `None` if there is no such factor.
fn far_relation(steady: &Operator, side: Side) -> Option<(Vec<Fraction>, i32)> {
    // A constant error on the interior cells leaves a constant, which a difference removes.
    let (mut kept, mut degree, mut has_dropped) = (Fraction::symbol(SHIFT) - Fraction::one(), 1, false);
    let symbol = Some(determinant(&steady.interior_symbol())).filter(|symbol| !symbol.is_zero())?;
    for (factor, power) in factors(&symbol).into_iter().filter(|(factor, _)| factor.len() > 1) {
        let roots = factor.len() - 1;
        degree += roots as i32 * power;
        let inside = factor.iter().all(Fraction::is_number).then(|| Squaring::new(&factor, 1)).flatten();
        if inside.is_some_and(|found| found.inside == if side == Side::Downstream { 0 } else { roots }) {
            has_dropped = true;
        } else {
            kept = kept * from_coefficients(&factor).pow(power)?;
        }
    }
    Some((kept.coefficients(SHIFT)?, degree)).filter(|_| has_dropped)
}

/// Finitely many equations that every bounded correction meets.
fn equations(system: &CorrectionSystem) -> Vec<SteadyEquation> {
    let (steady, layout, mut all) = (&system.steady, &system.steady.layout, Vec::new());
    // Beyond so many cells, the determinant and the adjugate read interior rows alone.
    let clearance = 2 * steady.size as i32 * steady.reach + 1;
    let mut margin = steady.reach + system.spread();
    let is_open = |side: &Side| {
        layout.domain.period().is_none() && only_end(system.scheme).is_none_or(|end| Side::inward(end) == *side)
    };
    for side in [Side::Upstream, Side::Downstream].into_iter().filter(is_open) {
        let Some((stencil, degree)) = far_relation(steady, side) else { continue };
        margin = margin.max(clearance + 2 * degree);
        let first = match side {
            Side::Upstream => layout.hull().start() - clearance - 2 * degree,
            Side::Downstream => layout.hull().end() + clearance,
        };
        for (start, component) in (first..first + degree).flat_map(|i| (0..steady.size).map(move |k| (i, k))) {
            let weights = (start..).zip(&stencil).filter(|(_, weight)| !weight.is_zero());
            let weights = weights.map(|(i, weight)| ((i, component), weight.clone())).collect();
            all.push(SteadyEquation { weights, error: Fraction::zero() });
        }
    }
    // The interior cells come first, since their weights are the shortest.
    let (near, interior): (Vec<i32>, Vec<i32>) = layout.cells(margin).partition(|i| layout.hull().contains(i));
    for cell in interior.into_iter().chain(near) {
        for (row, error) in layout.on(cell).iter().zip(system.errors.on(cell)) {
            let mut equation = SteadyEquation { error: error.clone(), ..SteadyEquation::default() };
            for (&([offset, _], component), weight) in row {
                accumulate(&mut equation.weights, (layout.domain.label(cell + offset), component), weight.clone());
            }
            all.push(equation);
        }
    }
    all
}

/// The highest power of `1/t` by which some combination of the equations forces a state to grow; 0 if none does.
fn forced_power(system: &CorrectionSystem, approach: &Approach) -> Option<i32> {
    let (t, mut power) = (approach.symbol, 0);
    let is_stage = |component: usize| system.scheme.components[component].role == Role::Stage;
    let mut solved: Vec<((i32, usize), SteadyEquation)> = Vec::new();
    for mut equation in equations(system) {
        for value in equation.weights.values_mut().chain([&mut equation.error]) {
            *value = approach.centred(value)?;
        }
        for (pivot, earlier) in &solved {
            let Some(weight) = equation.weights.get(pivot) else { continue };
            let factor = -weight.checked_div(&earlier.weights[pivot])?;
            earlier.weights.iter().for_each(|(key, weight)| accumulate(&mut equation.weights, *key, weight * &factor));
            equation.error += &earlier.error * factor;
        }
        if exhausted() {
            return None;
        }
        // Nothing bounds a stage, so an equation that holds one only serves to remove it from the others.
        let pivot =
            equation.weights.iter().min_by_key(|((_, component), weight)| (!is_stage(*component), weight.valuation(t)));
        let Some((&pivot, weight)) = pivot else { continue };
        if !is_stage(pivot.1) && !equation.error.is_zero() {
            power = power.max(weight.valuation(t) - equation.error.valuation(t));
        }
        solved.push((pivot, equation));
    }
    Some(power)
}

/// Whether the terms that a wall ties to the free ones stay bounded with them. If not, a free term of the size 1 belongs
/// to a solution whose derivatives grow, and so a correction that grows says nothing of the scheme.
fn has_bounded_ties(line: &Scheme, order: u32, approach: &Approach) -> bool {
    let is_bounded =
        |share: &Fraction| approach.centred(share).is_some_and(|near| near.valuation(approach.symbol) >= 0);
    Expander::new(line).free_terms(order).iter().all(|free| free.data.terms.values().all(is_bounded))
}

impl UnboundedCorrection {
    /// For a scheme with one free parameter. `None` proves nothing.
    pub fn new(scheme: &Scheme, order: u32, approach: Approach) -> Option<UnboundedCorrection> {
        let (region, halves) = (&scheme.parameters.region, half_lines(scheme));
        let is_in_scope = scheme.dimension == 1
            && scheme.is_linear()
            && scheme.is_known_everywhere()
            && scheme.equation.is_hyperbolic();
        if !is_in_scope || symbols_of(scheme) != [approach.symbol] || !region.is_near(approach.symbol, &approach.end) {
            return None;
        }
        let states: Vec<Component> = scheme.states().collect();
        let mut power = 0;
        for line in halves.as_ref().map_or(std::slice::from_ref(scheme), |halves| halves) {
            let lowest = lowest_terms(line, &states).ok()?.map_or(u32::MAX, |lowest| lowest.order);
            if lowest < order || !inverse::of_step(line).is_shown() {
                return None;
            }
            if lowest == order && has_bounded_ties(line, order, &approach) {
                let systems = CorrectionSystem::all(line, order).ok()?;
                power = systems.iter().filter_map(|system| forced_power(system, &approach)).fold(power, i32::max);
            }
        }
        (power > 0).then_some(UnboundedCorrection { approach, order, power: power as u32 })
    }

    pub fn end(&self) -> &Rational {
        &self.approach.end
    }

    pub fn order(&self) -> u32 {
        self.order
    }

    pub fn power(&self) -> u32 {
        self.power
    }
}
