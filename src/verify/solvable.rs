//! Whether a scheme's equations determine the new values. Claims about one that does not would be empty.

use crate::algebra::{Fraction, LinearSolution, Point, Symbol, solve_linear};
use crate::exact::scheme_at;
use crate::numeric::{Mesh, RunError, Stepper, mesh_sizes};
use crate::scheme::{Cell, Scheme, Source, Time};
use std::collections::BTreeMap;

/// A cell whose new value is not determined: at the run values, and with free parameters at other values too.
pub(super) fn singular_cell(scheme: &Scheme) -> Option<Cell> {
    let mut taps = scheme.stencils().flat_map(|stencil| &stencil.terms);
    if !taps.any(|(tap, _)| tap.source == Source::Value(Time::New)) {
        return None;
    }
    let cell = singular_at(scheme, &scheme.parameters.run_values)?;
    let symbols: Vec<Symbol> = scheme.parameters.run_values.keys().copied().collect();
    let others = scheme.parameters.region.samples(&symbols);
    let mut others = others.iter().step_by(others.len().div_ceil(6).max(1));
    others.all(|point| singular_at(scheme, point).is_some()).then_some(cell)
}

fn singular_at(scheme: &Scheme, point: &Point) -> Option<Cell> {
    let mut fixed = scheme_at(scheme, point).ok()?;
    // Only the implicit part matters, and it is linear.
    for stencil in fixed.near.values_mut().chain(&mut fixed.far) {
        stencil.terms.retain(|(tap, _)| tap.source == Source::Value(Time::New));
    }
    fixed.limiters.clear();
    if scheme.dimension == 2 {
        if let Some(cell) = singular_among_near_cells(&fixed) {
            return Some(cell);
        }
        fixed.near.clear();
        (fixed.endless_labels, fixed.window) = (false, None);
    }
    let mesh = Mesh::new(&fixed, *mesh_sizes(&fixed, &[12]).first()?).ok()?;
    match Stepper::new(&fixed, &mesh) {
        Err(RunError::Singular { label }) => Some([label, 0]),
        _ => None,
    }
}

/// For labelled cells in 2d, which have no mesh to run on: a null vector of `I − B` that is zero on all other cells.
fn singular_among_near_cells(scheme: &Scheme) -> Option<Cell> {
    if scheme.far.as_ref().is_some_and(|far| !far.terms.is_empty()) {
        return None;
    }
    let inner = |cell: &&Cell| cell.iter().all(|index| scheme.window.is_none() || index.abs() <= 4);
    let columns: BTreeMap<Cell, usize> = scheme.near.keys().filter(inner).copied().zip(0..).collect();
    let rows = scheme.near.iter().map(|(&[i, j], stencil)| {
        let mut row: BTreeMap<usize, Fraction> = columns.get(&[i, j]).map(|&own| (own, Fraction::one())).into_iter().collect();
        for (tap, weight) in &stencil.terms {
            if let Some(&column) = columns.get(&[i + tap.offset[0], j + tap.offset[1]]) {
                *row.entry(column).or_default() -= weight;
            }
        }
        (row.into_iter().filter(|(_, weight)| !weight.is_zero()).collect(), Fraction::zero())
    });
    match solve_linear(rows.collect(), columns.len()) {
        LinearSolution::Solved { free, .. } => columns.keys().nth(*free.first()?).copied(),
        LinearSolution::Inconsistent { .. } => None,
    }
}
