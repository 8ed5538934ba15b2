//! Conservation of an explicit nonlinear scheme whose terms do not cancel one by one.
//!
//! To prove it, the products in the change of mass are multiplied out. For `S[i]*(S[i+1] - S[i-1])` each product then
//! occurs on two cells, with opposite signs. To refute it, that change is expanded on smooth data. Its sum over the
//! cells is an integral, which vanishes only if the variational derivative of each order does (Olver, 1993,
//! Theorem 4.7). For `S[i]*(S[i] - S[i-1])` the second order has `s s_xx`, whose integral is that of `−s_x²`.

use crate::algebra::{DEFAULT_WORK, Fraction, spend};
use crate::exact::Expander;
use crate::exact::fine_meshes::coefficients_in_width;
use crate::exact::mass::{mass_weights, state_alone};
use crate::exact::mesh::{accumulate, shifted};
use crate::exact::work::within;
use crate::scheme::{
    Cell, Component, Derivative, Expansion, Label, Nonlinearity, Scheme, Source, Stencil, Tap, TaylorTerm, Time,
    Update, Varying, block,
};
use crate::support::{Arrange, SortedMap, SortedSet};

/// A leak is sought in the orders under this.
const DEPTH: u32 = 9;

/// How a step changes the mass of smooth data, up to terms of higher order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Leak {
    /// The change is their value near the labelled cells if it is local, and otherwise their integral.
    pub terms: Expansion,
    pub is_local: bool,
    /// Functions of the parameters. Where they all vanish, those terms change nothing.
    pub conditions: Vec<Fraction>,
}

/// The weight of each product of taps.
type TapPolynomial = SortedMap<Vec<Tap>, Fraction>;

/// A part of the change of mass, over `h`.
struct MassChange {
    /// The cell that the stencil is seen from; `None` is an interior one.
    at: Option<Cell>,
    stencil: Stencil,
    /// It is added up over all its shifts by so many cells. `None` if it occurs once.
    period: Option<i32>,
}

/// The change of mass: that of a block; or that of an interior cell, and then what the other cells add to it.
/// With ends, only the interior cell's is given.
fn mass_changes(scheme: &Scheme, state: Component) -> Option<Vec<MassChange>> {
    let is_plain = scheme.is_explicit()
        && scheme.is_known_everywhere()
        && !scheme.equation.has_source()
        && scheme.states().count() == scheme.components.len()
        && scheme.components[state.0].shift == [0, 0]
        && mass_weights(scheme, state) == Some(state_alone(state));
    if !is_plain {
        return None;
    }
    let change = |parts: Vec<(Cell, &Update, Fraction)>, at, period| {
        let mut weights = SortedMap::new();
        for (cell, update, width) in parts {
            for (tap, weight) in &update.equations[state.0].terms {
                accumulate(&mut weights, Tap { offset: shifted(cell, tap.offset), ..*tap }, weight * &width);
            }
            accumulate(&mut weights, Tap { source: Source::Value(state, Time::Old), offset: cell }, -width);
        }
        MassChange { at, stencil: Stencil { terms: weights.into_iter().collect() }, period }
    };
    let of_cell = |label: Label| (label.cell(), scheme.update(label), scheme.width(label));
    if let Some(period) = scheme.period() {
        return Some(vec![change(block(period).map(Label::from).map(of_cell).collect(), Some([0, 0]), Some(period))]);
    }
    let far = scheme.far.as_ref()?;
    let mut changes = vec![change(vec![([0, 0], far, Fraction::one())], None, Some(1))];
    if !scheme.is_bounded() {
        let cells: SortedSet<Label> = scheme.near.keys().chain(scheme.widths.keys()).copied().collect();
        let parts = cells.into_iter().flat_map(|label| [of_cell(label), (label.cell(), far, Fraction::integer(-1))]);
        changes.push(change(parts.collect(), Some([0, 0]), None));
    }
    Some(changes)
}

impl MassChange {
    /// Adds a product, moved by whole periods to a standard place.
    fn add(&self, sum: &mut TapPolynomial, mut taps: Vec<Tap>, weight: Fraction) {
        taps.retain(|tap| tap.source != Source::One);
        if let (Some(period), Some(first)) = (self.period, taps.iter().map(|tap| tap.offset[0]).min()) {
            taps.iter_mut().for_each(|tap| tap.offset[0] -= first.div_euclid(period) * period);
        }
        taps.arrange();
        accumulate(sum, taps, weight);
    }

    /// What is left when all products are multiplied out. The last ones go first: the terms of a Runge-Kutta stage
    /// cancel whatever the earlier stages are, so those need never be opened.
    fn multiplied_out(&self, scheme: &Scheme) -> Option<TapPolynomial> {
        let mut sum = TapPolynomial::new();
        self.stencil.terms.iter().for_each(|(tap, weight)| self.add(&mut sum, vec![*tap], weight.clone()));
        let products = scheme.limiters.iter().enumerate().filter(|(_, term)| term.function == Nonlinearity::Product);
        for (index, product) in products.rev() {
            let [left, right] = &product.arguments[..] else { return None };
            let mut open = Vec::from_iter(std::mem::take(&mut sum));
            while let Some((mut taps, weight)) = open.pop() {
                if !spend(200) {
                    return None;
                }
                let Some(place) = taps.iter().position(|tap| tap.source == Source::Limited(index)) else {
                    self.add(&mut sum, taps, weight);
                    continue;
                };
                let anchor = taps.swap_remove(place).offset;
                let moved = |tap: &Tap| Tap { offset: shifted(anchor, tap.offset), ..*tap };
                for (first, a) in &left.terms {
                    for (second, b) in &right.terms {
                        open.push(([&taps[..], &[moved(first), moved(second)]].concat(), &weight * a * b));
                    }
                }
            }
        }
        Some(sum)
    }

    /// The terms of the first order that changes the mass of some smooth data, and what must vanish for them not to.
    fn leak(&self, scheme: &Scheme, varying: &Varying) -> Option<(Expansion, Vec<Fraction>)> {
        let mut expander = Expander::new(scheme);
        for order in 0..DEPTH {
            let mut terms = expander.expand(self.at, &self.stencil, &scheme.probes, order + 1).ok()?;
            terms.terms.retain(|term, _| term.power == order);
            let counts = if self.period.is_some() { variational_derivative(varying, &terms) } else { terms.clone() };
            if !counts.terms.is_empty() {
                return Some((terms, counts.terms.values().flat_map(|part| varying.identities(part)).collect()));
            }
        }
        None
    }
}

/// The Euler operator `Σ (−∂x)^k ∂/∂s_k`, where `s_k` is the derivative of order `k`, by Horner's rule.
fn variational_derivative(varying: &Varying, density: &Expansion) -> Expansion {
    let mut sum = Expansion::default();
    for order in (0..=density.most_derivatives()).rev() {
        let variable = Derivative { of: varying.unknown.clone(), orders: [order, 0] };
        let partial =
            varying.derive(density, |factor| Expansion::of_values(Fraction::integer((*factor == variable).into())));
        let rest = varying.differentiated(&sum).terms.into_iter().map(|(term, coefficient)| (term, -coefficient));
        sum = partial.terms.into_iter().chain(rest).collect::<Expansion>();
    }
    sum
}

/// `Ok` if the mass is kept. `None` if neither way decides.
pub(super) fn nonlinear_conservation(scheme: &Scheme, state: Component) -> Option<Result<(), Leak>> {
    let varying = scheme.equation.varying()?;
    // What the labelled cells add is the whole change only if the interior cells, which come first, keep the mass.
    for change in mass_changes(scheme, state)? {
        if within(DEFAULT_WORK / 10, || change.multiplied_out(scheme)).is_none_or(|left| !left.is_empty()) {
            let (terms, conditions) = within(DEFAULT_WORK / 4, || change.leak(scheme, varying))?;
            let is_local = change.period.is_none();
            // The change is `h` times the stencil: once, or else on each block of a sum that is an integral.
            let length =
                scheme.period().map_or_else(Fraction::one, |period| block(period).map(|i| scheme.width(i)).sum());
            let scale = Expansion::single(TaylorTerm::new(is_local.into(), Vec::new()), length.pow(-1)?);
            let terms = Expansion::dot([(&terms, &scale)]);
            return Some(Err(Leak { terms, is_local, conditions }));
        }
    }
    (!scheme.is_bounded()).then_some(Ok(()))
}

/// What must vanish for a scheme of products to keep the mass, by cell; `None` is an interior one.
pub(super) fn nonlinear_mass_defects(scheme: &Scheme, state: Component) -> Option<Vec<(Option<Label>, Fraction)>> {
    let mut defects = Vec::new();
    for change in mass_changes(scheme, state).filter(|_| !scheme.is_bounded())? {
        for (taps, weight) in change.multiplied_out(scheme)? {
            // A limiter or a quotient is no independent input.
            if taps.iter().any(|tap| matches!(tap.source, Source::Limited(_))) {
                return None;
            }
            let cell = change.at.map(|origin| Label::from(taps.first().map_or(origin, |tap| tap.offset)));
            defects.extend(coefficients_in_width(scheme, &weight).into_iter().map(|part| (cell, part)));
        }
    }
    Some(defects)
}
