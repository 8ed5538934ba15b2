//! Small groups of coupled implicit unknowns, solved exactly and once. They then run as explicit stencils.

use super::equation::{self, TapEquation, new_value, shifted};
use crate::algebra::{DEFAULT_WORK, Fraction, LinearSolution, budgeted_with, exhausted, solve_linear};
use crate::numeric::{RunError, Undetermined};
use crate::scheme::{Component, Label, Scheme, Source, Stencil, Tap, Time};
use crate::support::{Arrange, SortedMap, SortedSet};

/// The most implicit unknowns in a group, for each component of the scheme; and in all.
const LARGEST_GROUP: [usize; 2] = [16, 48];
/// The exact work for all groups together. Those that it does not reach are solved in floating point.
const WORK: u64 = DEFAULT_WORK / 10;

/// A component's new value on a cell.
type Unknown = (Label, Component);

/// Stencils that read no new value, for the labelled cells.
pub(super) type Solutions = SortedMap<Unknown, Stencil>;

pub(super) fn solve_small_groups(scheme: &Scheme) -> Result<Solutions, RunError> {
    let components = || (0..scheme.components.len()).map(Component);
    let unknowns = scheme.near.keys().flat_map(|&label| components().map(move |component| (label, component)));
    let implicit = unknowns.filter(|&unknown| read_by(scheme, unknown).next().is_some());
    let mut groups: Vec<_> = implicit.filter_map(|start| Some((start, group(scheme, start)?))).collect();
    // A large group holds smaller ones, and solves them on the way.
    groups.arrange_by_key(|(_, unknowns)| std::cmp::Reverse(unknowns.len()));
    let mut solutions = Solutions::new();
    let outcome = budgeted_with(WORK, || {
        for (start, unknowns) in groups {
            if solutions.contains_key(&start) {
                continue;
            }
            let stencils = solve_group(scheme, &unknowns);
            if exhausted() {
                break;
            }
            let labels = unknowns.iter().map(|&(label, component)| (scheme.domain.locate(label), component));
            solutions.extend(labels.zip(stencils?));
        }
        Ok(())
    });
    outcome.unwrap_or(Ok(())).map(|()| solutions)
}

/// The new values that an unknown's equation reads.
fn read_by(scheme: &Scheme, (label, component): Unknown) -> impl Iterator<Item = Unknown> {
    let terms = scheme.update(label).equations.get(component.0).into_iter().flat_map(|stencil| &stencil.terms);
    terms.filter_map(move |(tap, _)| match tap.source {
        Source::Value(other, Time::New) => Some((label + tap.offset, other)),
        _ => None,
    })
}

/// The unknowns that `start` depends on, in order, if few of them are implicit.
fn group(scheme: &Scheme, start: Unknown) -> Option<Vec<Unknown>> {
    let most = (LARGEST_GROUP[0] * scheme.components.len()).min(LARGEST_GROUP[1]);
    let mut unknowns = SortedSet::from([start]);
    let mut pending = vec![start];
    let mut implicit = 0;
    while let Some(unknown) = pending.pop() {
        implicit += usize::from(read_by(scheme, unknown).next().is_some());
        if implicit > most {
            return None;
        }
        pending.extend(read_by(scheme, unknown).filter(|&other| unknowns.insert(other)));
    }
    Some(unknowns.into_iter().collect())
}

/// The equations are `A·new + B·known = 0`. With `Aᵀy = −e_k`, unknown `k` is `yᵀB·known`.
fn solve_group(scheme: &Scheme, unknowns: &[Unknown]) -> Result<Vec<Stencil>, RunError> {
    let equation = |&(label, component): &Unknown| {
        let stencil = scheme.update(label).equations.get(component.0);
        equation::of_stencil(stencil.unwrap_or(&Stencil::default()), component, label.i)
    };
    let equations: Vec<TapEquation> = unknowns.iter().map(equation).collect();
    let column = |&(label, component): &Unknown| -> Vec<(usize, Fraction)> {
        let entries = equations.iter().map(|equation| equation.get(&new_value(component, label.i)));
        entries.enumerate().filter_map(|(row, entry)| Some((row, entry?.clone()))).collect()
    };
    let solve = |(k, &(label, component)): (usize, &Unknown)| {
        let rows = unknowns.iter().enumerate().map(|(j, other)| (column(other), Fraction::integer(-i64::from(j == k))));
        let LinearSolution::Solved { particular, .. } = solve_linear(rows.collect(), unknowns.len()) else {
            return Err(RunError::Singular(Undetermined::new(scheme, component, scheme.domain.locate(label))));
        };
        let mut terms: SortedMap<Tap, Fraction> = SortedMap::new();
        for (factor, equation) in particular.iter().zip(&equations).filter(|(factor, _)| !factor.is_zero()) {
            for (tap, weight) in equation.iter().filter(|(tap, _)| !tap.source.is_new()) {
                *terms.entry(shifted(*tap, -label.i)).or_default() += factor * weight;
            }
        }
        Ok(Stencil { terms: terms.into_iter().filter(|(_, weight)| !weight.is_zero()).collect() })
    };
    // From the right, so that a singular group is named by its last unknown, as elimination in order would.
    let mut stencils = unknowns.iter().enumerate().rev().map(solve).collect::<Result<Vec<_>, _>>()?;
    stencils.reverse();
    Ok(stencils)
}
