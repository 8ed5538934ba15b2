//! Whether a step keeps the mass, the sum of `volume[i,j]*S[i,j]`.
//!
//! The argument is that of [`mod@crate::exact::conservation`]: weights `y` on the equations must add them up to the
//! mass at both times. Here `y` repeats along the wall, so each condition adds up a column over all blocks.

use super::place;
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::exact::Conservation;
use crate::exact::conservation::ConservationDoubt;
use crate::exact::mesh::{accumulate, shifted};
use crate::scheme::ramp::RampScheme;
use crate::scheme::{Cell, Component, Label, Role, Source, Time};
use crate::support::SortedMap;

/// An unknown of the conditions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum RampWeight {
    /// `y` over the fluid share, wherever it has no value of its own.
    Scale(Component),
    Own(Cell, Component),
    /// The share of the old mass that an earlier level of `S` takes.
    Share(Component),
}

/// What is read, and at what height.
type SourceAtHeight = (Source, i32);

/// The columns that the only `y` for the new values gets wrong, and by how much. The cells under `own_under` have a `y`
/// of their own. `None` is a far cell.
fn defects(scheme: &RampScheme, own_under: Option<i32>) -> Option<Vec<(Source, Option<Cell>, Fraction)>> {
    let (strip, wall, plane) = (&scheme.strip, &scheme.strip.wall, &scheme.plane);
    let (reach, own_under) = (strip.reach(), own_under.unwrap_or(i32::MIN));
    // No near cell reads this height, so it stands for all above.
    let far = strip.top.max(own_under) + reach;
    let mut columns: SortedMap<SourceAtHeight, SortedMap<RampWeight, Fraction>> = SortedMap::new();
    for cell in strip.cells_under(far + reach + 1) {
        for (component, terms) in (0..).map(Component).zip(&strip.update(cell).equations) {
            let Some(terms) = terms else { continue };
            let (unknown, scale) = match wall.height(cell) < own_under {
                true => (RampWeight::Own(cell, component), Fraction::one()),
                false => {
                    (RampWeight::Scale(component), wall.share(place(cell, plane.components[component.0].shift)).into())
                }
            };
            let read = terms.iter().map(|(tap, weight)| {
                (tap.source, tap.offset, if tap.source.is_new() { -weight } else { weight.clone() })
            });
            for (source, offset, weight) in read.chain([(Source::Value(component, Time::New), [0, 0], Fraction::one())])
            {
                accumulate(
                    columns.entry((source, wall.height(shifted(cell, offset)))).or_default(),
                    unknown,
                    weight * &scale,
                );
            }
        }
        let (height, volume) = (wall.height(cell), Fraction::from(wall.volume(cell)));
        columns.entry((Source::OLD, height)).or_default();
        for level in plane.components_where(|role| matches!(role, Role::Level { of: Component::S, .. })) {
            for (source, share) in [(Source::OLD, volume.clone()), (Source::Value(level, Time::Old), -&volume)] {
                accumulate(columns.entry((source, height)).or_default(), RampWeight::Share(level), share);
            }
        }
    }
    columns.retain(|(_, height), _| *height <= far);
    let mass = |(source, height): SourceAtHeight| match source {
        Source::Value(Component::S, _) => wall.volume(wall.cell(height)).into(),
        _ => Fraction::zero(),
    };
    let is_level = |source| match source {
        Source::Value(own, _) => matches!(plane.components[own.0].role, Role::Level { of: Component::S, .. }),
        _ => false,
    };
    let is_decisive = |(source, height): SourceAtHeight| source.is_new() || (height == far && is_level(source));
    let mut unknowns = SortedMap::new();
    let equations = columns.iter().filter(|(column, _)| is_decisive(**column)).map(|(column, entries)| {
        let number = |(weight, entry): (&RampWeight, &Fraction)| {
            let next = unknowns.len();
            (*unknowns.entry(*weight).or_insert(next), entry.clone())
        };
        (entries.iter().map(number).collect(), mass(*column))
    });
    let equations = equations.collect();
    let LinearSolution::Solved { particular, free, .. } = solve_linear(equations, unknowns.len()) else { return None };
    let mut defects = Vec::new();
    for (&column @ (source, height), entries) in columns.iter().filter(|((source, _), _)| !source.is_new()) {
        let terms = entries.iter().map(|(weight, entry)| Some(entry * &particular[*unknowns.get(weight)?]));
        let defect = terms.sum::<Option<Fraction>>()? - mass(column);
        defects.extend((!defect.is_zero()).then(|| (source, (height < far).then(|| wall.cell(height)), defect)));
    }
    (free.is_empty() || defects.is_empty()).then_some(defects)
}

/// Decides whether a step keeps the mass for all data and all parameters.
pub(crate) fn conservation(scheme: &RampScheme) -> Conservation {
    let own_under = scheme.strip.top + scheme.strip.reach();
    let Some(defects) = defects(scheme, None).or_else(|| defects(scheme, Some(own_under))) else {
        return match crate::exact::conservation(&scheme.plane) {
            Ok(found @ Conservation::NotConserved { .. }) => found,
            _ => Conservation::Undecided(ConservationDoubt::Implicit),
        };
    };
    match defects.into_iter().next() {
        None => Conservation::Conserved,
        Some((Source::Value(component, _), cell, defect)) => {
            Conservation::NotConserved { cell: cell.map(Into::into), component, defect }
        }
        Some(_) => Conservation::Undecided(ConservationDoubt::ExactData),
    }
}

/// What must vanish for the mass to be kept, by cell; `None` is a far one.
/// There is no such list unless the implicit equations, weighted by the volumes, add up to the new mass.
pub(crate) fn mass_defects(scheme: &RampScheme) -> Option<Vec<(Option<Label>, Fraction)>> {
    Some(defects(scheme, None)?.into_iter().map(|(_, cell, defect)| (cell.map(Label::from), defect)).collect())
}
