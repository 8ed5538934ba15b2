//! Whether a step keeps the mass, the sum of `dx[i]*S[i]`. Without `S`, a cell's mean value takes its place (`mass`).
//! In a system any state may be `S` here. One on the edges counts with the distance between the centres beside it.
//!
//! For a linear scheme that is one condition on each of the step's `columns`. Where the equation has a source the mass must
//! change, and `balance` says how. Products whose columns do not cancel are left to `leaks`.

mod balance;
mod columns;
mod leaks;

pub(super) use columns::Columns;
pub(crate) use leaks::Leak;

use super::fine_meshes::coefficients_in_width;
use super::mass::mass_weights;
use super::mesh::{around, interior_in_use, stencils_in_use, telling_defect, window};
use super::{ExactError, Expander, Relations};
use crate::algebra::{Fraction, LinearSolution};
use crate::scheme::{
    Component, Derivative, End, Label, Pattern, Scheme, Source, Stencil, TaylorTerm, Time, block, powers_of_width,
};
use crate::support::SortedSet;
use balance::Gains;
use columns::{SourceOnCell, place_size};
use leaks::{nonlinear_conservation, nonlinear_mass_defects};

/// The verdict on conservation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Conservation {
    Conserved,
    /// The equation has a source, and the scheme changes the sum by that alone.
    Balanced(Gains),
    /// One step from data in which `component` is 1 on `cell` changes the mass by `defect*h`; `None` is an interior cell.
    /// With an implicit part or earlier levels the data need not be zero elsewhere.
    NotConserved {
        cell: Option<Label>,
        component: Component,
        defect: Fraction,
    },
    /// A nonlinear scheme changes the mass of smooth data.
    Leaks(Leak),
    Undecided(ConservationDoubt),
}

impl Conservation {
    /// `None` if it is undecided.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Conservation::Conserved | Conservation::Balanced(_) => Some(true),
            Conservation::NotConserved { .. } | Conservation::Leaks(_) => Some(false),
            Conservation::Undecided(_) => None,
        }
    }
}

/// Why conservation is undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ConservationDoubt {
    #[error("the scheme is nonlinear, and its terms do not cancel one by one")]
    Nonlinear,
    #[error("the exact data that the scheme reads do not cancel one by one")]
    ExactData,
    #[error("no sum of the implicit equations gives the mass, and no data were found that change it")]
    Implicit,
    #[error("the interior cells keep the mass, but the step has no flux `F` on both ends to compare its change with")]
    NoEndFlux,
    #[error(
        "the interior cells keep the sum, but an end is open, and no flux through it is known to compare its change with"
    )]
    OpenEnd,
    #[error("the sum of the state changes, but that state is not known to be a cell's mean value")]
    NoMass,
    #[error(
        "the sum changes by O(dt) in a step, as the source demands, but not by the same multiple of every cell's value, \
         so the source cannot be told from a small leak"
    )]
    UnevenSource,
    #[error("the source changes the sum, and where it is nonlinear or varying it cannot be told from a small leak")]
    VaryingSource,
    #[error(
        "a step keeps the sum, but the equation's source should change it, so the scheme seems to leave the source out"
    )]
    MissingSource,
}

/// What the sum of a state is to change by at each end. There are none between two ends with conditions.
fn end_fluxes(scheme: &Scheme, state: Component) -> Option<&[Stencil]> {
    if !scheme.is_bounded() || scheme.is_closed() {
        return Some(&[]);
    }
    let is_their_state = state == Component::S && scheme.equation.unknowns().len() == 1;
    scheme.end_fluxes.as_ref().filter(|_| is_their_state).map(|fluxes| &fluxes[..])
}

/// The cells whose columns can differ from an interior cell's, and `margin` more on each side.
fn cells_to_test(scheme: &Scheme, margin: i32) -> SortedSet<Label> {
    if let Some(period) = scheme.period() {
        return block(period).map(Label::from).collect();
    }
    let reach = scheme.stencils().chain(scheme.end_fluxes.iter().flatten()).map(Stencil::reach).max().unwrap_or(0);
    // The size of an edge depends on the next cell too.
    let reach = reach.max(scheme.components.iter().any(|component| component.shift[0] != 0).into());
    let centres = scheme.near.keys().chain(scheme.widths.keys()).copied();
    let mut cells = around(scheme, centres, reach + margin);
    if let Some(window) = window(scheme) {
        cells.retain(|Label { i, j, .. }| i.abs().max(j.abs()) + reach <= window);
    }
    cells
}

/// Decides whether a step keeps the sum that counts for a state, for all data and all parameters.
pub(crate) fn conservation(scheme: &Scheme, state: Component) -> Result<Conservation, ExactError> {
    let doubt = if scheme.equation.is_implied() { ConservationDoubt::NoEndFlux } else { ConservationDoubt::OpenEnd };
    let verdict = match end_fluxes(scheme, state) {
        None => match decide(&scheme.interior_alone(), state) {
            Conservation::Conserved | Conservation::Balanced(_) => return Ok(Conservation::Undecided(doubt)),
            interior => interior,
        },
        Some(_) => decide(scheme, state),
    };
    let is_refuted = matches!(verdict, Conservation::NotConserved { cell: Some(_), .. }) && scheme.is_explicit();
    if !(scheme.is_known_everywhere() || (is_refuted && scheme.pattern == Pattern::WeightsVary)) {
        return Err(ExactError::NoPattern);
    }
    // A limiter is no independent input, so terms that do not cancel refute nothing.
    Ok(match verdict {
        _ if verdict.holds() != Some(true) && scheme.equation.varying().is_some() && scheme.equation.has_source() => {
            Conservation::Undecided(ConservationDoubt::VaryingSource)
        }
        Conservation::NotConserved { .. } if mass_weights(scheme, state).is_none() => {
            Conservation::Undecided(ConservationDoubt::NoMass)
        }
        Conservation::Conserved
            if mass_weights(scheme, state).is_some_and(|mass| balance::has_source(scheme, &mass)) =>
        {
            Conservation::Undecided(ConservationDoubt::MissingSource)
        }
        _ if verdict.holds() == Some(true) || scheme.is_linear() => verdict,
        _ => match nonlinear_conservation(scheme, state) {
            Some(Ok(())) => Conservation::Conserved,
            Some(Err(leak)) => Conservation::Leaks(leak),
            None => Conservation::Undecided(ConservationDoubt::Nonlinear),
        },
    })
}

/// Whether the interior cells keep this state's sum, but the true solution lets its quantity through an end, so that
/// the whole sum is not meant to be kept.
pub(crate) fn crosses_an_end(scheme: &Scheme, state: Component) -> bool {
    let (equation, meaning) = (&scheme.equation, scheme.far.as_ref().map(|far| &far.meanings[state.0]));
    let Some(Ok(quantity)) = meaning.map(|meaning| Expander::new(scheme).expand(None, meaning, &scheme.probes, 1))
    else {
        return false;
    };
    // The quantity changes by the derivative of its flux.
    let change = quantity.time_derivative(equation);
    let flux = change.terms.iter().filter_map(|(term, weight)| {
        let Derivative { of, orders: [order, _] } = term.linear()?.clone();
        Some((TaylorTerm::new(0, vec![Derivative { of, orders: [order.checked_sub(1)?, 0] }]), weight.clone()))
    });
    let is_left = |end| !Relations::at_end_up_to(equation, end, 1, 1).reduced(flux.clone().collect()).terms.is_empty();
    scheme.is_bounded()
        && End::BOTH.into_iter().any(is_left)
        && conservation(&scheme.interior_alone(), state).is_ok_and(|found| found.holds() == Some(true))
}

/// What must vanish for a scheme to keep the mass, by cell; `None` is an interior one.
/// There is no such list unless the implicit equations, weighted by the widths, add up to the new mass.
pub(crate) fn mass_defects(scheme: &Scheme, state: Component) -> Option<Vec<(Option<Label>, Fraction)>> {
    if scheme.equation.varying().is_some() {
        return nonlinear_mass_defects(scheme, state);
    }
    let columns = Columns::new(scheme, state, &cells_to_test(scheme, 0));
    let defects = columns
        .defects(|_| false)
        .filter(|_| scheme.is_linear() && scheme.is_known_everywhere() && end_fluxes(scheme, state).is_some())?;
    let has_source = balance::has_source(scheme, &columns.mass);
    let conditions = defects.into_iter().flat_map(|((_, cell), defect)| {
        // The terms from O(dt) on are the source's.
        let parts = match has_source {
            true => powers_of_width(&defect, scheme.equation.step_power() as i32)
                .into_iter()
                .map(|(_, part)| part)
                .collect(),
            false => coefficients_in_width(scheme, &defect),
        };
        parts.into_iter().map(move |part| (cell, part))
    });
    Some(conditions.collect())
}

fn decide(scheme: &Scheme, state: Component) -> Conservation {
    let cells = cells_to_test(scheme, 0);
    let columns = Columns::new(scheme, state, &cells);
    let Some(mut defects) = columns.defects(|_| false) else {
        return match decide_by_search(scheme, state, &columns) {
            Conservation::NotConserved { defect, .. }
                if balance::has_source(scheme, &columns.mass) && balance::is_like_source(scheme, &defect) =>
            {
                Conservation::Undecided(ConservationDoubt::UnevenSource)
            }
            found => found,
        };
    };
    if !defects.is_empty()
        && balance::has_source(scheme, &columns.mass)
        && balance::has_true_source(scheme, &columns.mass)
    {
        if let Some(gains) = gains(scheme, &defects, &cells) {
            return Conservation::Balanced(gains);
        }
        defects.retain(|(_, defect)| !balance::is_like_source(scheme, defect));
        if defects.is_empty() {
            return Conservation::Undecided(ConservationDoubt::UnevenSource);
        }
    }
    let is_conserved = defects.is_empty();
    let of_values = defects.into_iter().filter_map(|((source, cell), defect)| match source {
        Source::Value(component, _) => Some((cell, defect, component)),
        _ => None,
    });
    match telling_defect(scheme, of_values.collect()) {
        Some((cell, defect, component)) => Conservation::NotConserved { cell, component, defect },
        None if is_conserved => Conservation::Conserved,
        None => Conservation::Undecided(ConservationDoubt::ExactData),
    }
}

/// The defects as multiples of the old sums, if they are such. The `cells` and an interior one stand for all.
fn gains(scheme: &Scheme, defects: &[(SourceOnCell, Fraction)], cells: &SortedSet<Label>) -> Option<Gains> {
    let of_value = |((source, cell), defect): &(SourceOnCell, Fraction)| match source {
        Source::Value(component, Time::Old) => Some(((*component, *cell), defect.clone())),
        _ => None,
    };
    let interior = (interior_in_use(scheme).is_some() && scheme.period().is_none()).then_some(None);
    let cells = Vec::from_iter(cells.iter().copied().map(Some).chain(interior));
    let size = |component: Component, cell| place_size(scheme, cell, scheme.components[component.0].shift[0]);
    balance::uniform_gains(&defects.iter().map(of_value).collect::<Option<_>>()?, &cells, size)
}

/// Where `y` is not a multiple of the widths.
fn decide_by_search(scheme: &Scheme, state: Component, columns: &Columns) -> Conservation {
    let undecided = Conservation::Undecided(ConservationDoubt::Implicit);
    if scheme.has_endless_labels() {
        return columns.witness().unwrap_or(undecided);
    }
    // Otherwise y is sought: on the whole block, or around the labelled cells.
    let reach = stencils_in_use(scheme).map(Stencil::reach).max().unwrap_or(0);
    let free = cells_to_test(scheme, reach);
    let columns = Columns::new(scheme, state, &cells_to_test(scheme, 2 * reach));
    match columns.solve(&columns.all(|_| true), |(row, _)| row.is_some_and(|row| free.contains(&row))).0 {
        LinearSolution::Solved { .. } => Conservation::Conserved,
        LinearSolution::Inconsistent { .. } => columns.witness().unwrap_or(undecided),
    }
}
