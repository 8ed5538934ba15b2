//! Where a claim's index lies, and a series about that place.

use crate::algebra::Fraction;
use crate::exact::{Expansion, centre_from_end};
use crate::scheme::{CellSet, End, Label, Scheme};

/// The cell that an index lies in or on the right or top edge of, when `i` and `j` are `cell`.
pub(super) fn shifted(cell: Option<Label>, half_cells: [i32; 2]) -> Option<Label> {
    cell.map(|cell| cell + half_cells.map(|k| k.div_euclid(2)))
}

pub(super) const OUTSIDE: &str = "this lies outside the cells from 0 to `last`";

/// Whether a claim names a ghost.
pub(super) fn is_outside(scheme: &Scheme, labels: &CellSet, shift: [i32; 2], has_inflow_edge: bool) -> bool {
    let cells = labels.cells().filter(|_| scheme.is_bounded());
    let mut owners = cells.into_iter().flatten().map(|cell| cell + [shift[0].div_euclid(2), 0]);
    owners.any(|cell| !(scheme.domain.holds(cell) || (has_inflow_edge && cell == End::Left.cell(-1))))
}

/// Whether a cell, or its right edge if `shift` says so, belongs to the closure at its end. An edge does if a cell
/// beside it does.
pub(super) fn is_in_closure(scheme: &Scheme, cell: Label, shift: [i32; 2]) -> bool {
    let is_in = |cell: Label| scheme.is_near(cell) || !scheme.domain.holds(cell);
    is_in(cell) || (shift[0] % 2 != 0 && is_in(cell + [1, 0]))
}

/// Moves the point of an expansion from a cell's centre, or its right edge if `shift` says so, to the cell's end.
pub(super) fn about_end(scheme: &Scheme, cell: Label, shift: [i32; 2], expansion: Expansion, depth: u32) -> Expansion {
    let to_edge = scheme.width(cell) * Fraction::ratio((shift[0] % 2 != 0).into(), 2);
    expansion.moved(0, &(centre_from_end(scheme, cell) + to_edge), depth)
}

/// Moves the point of an expansion from a cell's centre to its right or top edge, if the index is there.
pub(super) fn on_edge(
    scheme: &Scheme,
    cell: Option<Label>,
    shift: [i32; 2],
    mut expansion: Expansion,
    depth: u32,
) -> Expansion {
    for axis in (0..2).filter(|&axis| shift[axis] % 2 != 0) {
        let back = cell.map_or_else(Fraction::one, |cell| scheme.width(cell)) * Fraction::ratio(-1, 2);
        expansion = scheme.equation.moved(expansion, axis, &back, depth);
    }
    expansion
}
