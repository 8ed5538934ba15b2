//! Removes what rounded coefficients leave over in the one-step error.
//!
//! With 0.3333 for 1/3, terms that should cancel leave a remainder. Such a *leftover* is told from a real term by
//! moving the rounded numbers within their last digits: it then changes by as much as its own size. The least change
//! of the weights that cancels all leftovers gives a scheme nearby, whose order is the one "up to the rounding".

use super::mesh::{interior_in_use, size};
use super::taylor::DEPTH;
use super::{Expanders, lines_of};
use crate::algebra::{Fraction, LinearSolution, Rational, solve_linear};
use crate::scheme::{Component, Label, Role, Scheme, Source, Stencil, Tap, TaylorTerm};

/// A scheme with its rounded numbers moved within their last digits, in several ways.
pub(crate) struct Moved {
    pub schemes: Vec<Scheme>,
    /// A leftover is less than so many times the largest change that this causes in it.
    pub margin: u32,
}

pub(crate) struct WithoutLeftovers {
    pub scheme: Scheme,
    /// The largest coefficient that was removed.
    pub largest: Rational,
}

/// One equation of the step; `None` is an interior cell.
type Row = (Option<Label>, Component);

/// A number that should be zero, and what a change of each of the row's weights adds to it.
#[derive(Clone)]
struct Leftover {
    value: Fraction,
    gradient: Vec<Fraction>,
}

fn is_leftover(value: &Fraction, mut moved: impl Iterator<Item = Fraction>, margin: u32) -> bool {
    value.is_zero() || moved.any(|other| size(value) < size(&(other - value)) * Rational::from(margin))
}

fn equation(scheme: &Scheme, (at, component): Row) -> Option<&Stencil> {
    at.map(|cell| scheme.update(cell)).or(scheme.far.as_ref())?.equations.get(component.0)
}

/// A coefficient of a row's residual, with the stages at their interior values.
fn coefficient(expanders: &mut Expanders, (at, component): Row, term: &TaylorTerm) -> Option<Fraction> {
    let (expander, at) = expanders.at(at);
    expander.solve_stages(None, term.power).ok()?;
    let samples = expander.residual(at, component).ok()?;
    Some(expander.coefficient(&samples, term))
}

/// The coefficients in the orders below the row's first real term, zeros included.
fn on_smooth_data(
    scheme: &Scheme,
    typed: &mut Expanders,
    moved: &mut [Expanders],
    margin: u32,
    row: Row,
) -> Option<Vec<Leftover>> {
    let (expander, at) = typed.at(row.0);
    let taps = equation(scheme, row)?.terms.iter().map(|(tap, _)| expander.tap(at, *tap).ok());
    let taps: Vec<_> = taps.collect::<Option<_>>()?;
    let mut condition = |term: &TaylorTerm| {
        let value = coefficient(typed, row, term)?;
        is_leftover(&value, moved.iter_mut().filter_map(|other| coefficient(other, row, term)), margin).then(|| {
            Leftover { value, gradient: taps.iter().map(|tap| typed.at(row.0).0.coefficient(tap, term)).collect() }
        })
    };
    let of_order = |order| scheme.equation.terms(order).iter().map(&mut condition).collect::<Option<Vec<_>>>();
    Some((0..=DEPTH).map_while(of_order).flatten().collect())
}

/// That the row ignores a steady sawtooth in a component, where it does so up to the rounding. Central schemes do, and
/// their corrections have a part like it. With a mode that only nearly stands still, none would be found.
fn on_sawtooth(scheme: &Scheme, moved: &Moved, row: Row) -> Vec<Leftover> {
    let response = |scheme: &Scheme, read: Component| {
        let terms = &equation(scheme, row)?.terms;
        let sign = |tap: &Tap| match tap.source {
            Source::Value(component, _) if component == read => {
                Fraction::integer(if tap.offset[0] % 2 == 0 { 1 } else { -1 })
            }
            _ => Fraction::zero(),
        };
        let gradient: Vec<Fraction> = terms.iter().map(|(tap, _)| sign(tap)).collect();
        let right_side = Fraction::dot(terms.iter().map(|(_, weight)| weight).zip(&gradient));
        Some(Leftover { value: right_side - Fraction::integer((read == row.1).into()), gradient })
    };
    let condition = |read| {
        let others = moved.schemes.iter().filter_map(|other| Some(response(other, read)?.value));
        response(scheme, read).filter(|leftover| is_leftover(&leftover.value, others, moved.margin))
    };
    scheme.components_where(|_| scheme.dimension == 1).filter_map(condition).collect()
}

/// The weights nearest to the stencil's, in the 2-norm, that meet the conditions: `w − Aᵀ(AAᵀ)⁻¹r`, where `A` has
/// their gradients and `r` their values.
fn meeting(stencil: &Stencil, conditions: &[Leftover]) -> Option<Stencil> {
    let equation = |condition: &Leftover| {
        let products = conditions.iter().map(|other| Fraction::dot(condition.gradient.iter().zip(&other.gradient)));
        (products.enumerate().collect(), condition.value.clone())
    };
    let LinearSolution::Solved { particular, .. } =
        solve_linear(conditions.iter().map(equation).collect(), conditions.len())
    else {
        return None;
    };
    let change = |k: usize| Fraction::dot(conditions.iter().map(|condition| &condition.gradient[k]).zip(&particular));
    let changed = stencil.terms.iter().enumerate().map(|(k, (tap, weight))| (*tap, weight - change(k)));
    Some(Stencil { terms: changed.filter(|(_, weight)| !weight.is_zero()).collect() })
}

/// For a linear scheme at fixed values. `None` if there is no leftover, or the weights cannot cancel one.
pub(crate) fn without_leftovers(scheme: &Scheme, moved: &Moved) -> Option<WithoutLeftovers> {
    // A change of the weights by numbers cannot cancel leftovers at several powers of `h`.
    if scheme.holds_width() {
        return None;
    }
    let (lines, moved_lines) = (lines_of(scheme), Vec::from_iter(moved.schemes.iter().map(lines_of)));
    let mut typed = Expanders::new(&lines);
    let mut others = Vec::from_iter(moved_lines.iter().map(|lines| Expanders::new(lines)));
    let mut found = WithoutLeftovers { scheme: scheme.clone(), largest: Rational::ZERO };
    let near = scheme.near.keys().copied().map(Some).zip(found.scheme.near.values_mut());
    let interior = found.scheme.far.as_mut().filter(|_| interior_in_use(scheme).is_some()).map(|update| (None, update));
    for (at, update) in near.chain(interior) {
        // A level is a copy, and on an interior cell a stage's series is whatever solves its equation.
        for component in scheme.components_where(|role| role == Role::State || (role == Role::Stage && at.is_some())) {
            let smooth = on_smooth_data(scheme, &mut typed, &mut others, moved.margin, (at, component))?;
            let Some(largest) =
                smooth.iter().map(|leftover| size(&leftover.value)).max().filter(|leftover| !leftover.is_zero())
            else {
                continue;
            };
            let all = [&smooth[..], &on_sawtooth(scheme, moved, (at, component))].concat();
            let stencil = &mut update.equations[component.0];
            *stencil = meeting(stencil, &all).or_else(|| meeting(stencil, &smooth))?;
            found.largest = largest.max(found.largest);
        }
    }
    (!found.largest.is_zero()).then_some(found)
}
