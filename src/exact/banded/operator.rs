//! The operators, and the functions on the mesh that they act on.

use super::polynomial::SHIFT;
use crate::algebra::{Fraction, LinearSolution, Symbol, determinant, solve_linear};
use crate::exact::mesh::{accumulate, all_components, interior_in_use, shifted, symbols_in};
use crate::scheme::{Cell, Component, LineLayout, Scheme, Source, Time, Update};
use crate::support::SortedMap;

/// The weights of one equation, by offset and unknown.
pub(in crate::exact) type OperatorRow = SortedMap<(Cell, usize), Fraction>;

/// A vector on each cell.
pub(in crate::exact) type Grid = LineLayout<Fraction>;

/// `size` equations on each cell, in as many unknowns.
#[derive(Clone, Debug)]
pub(in crate::exact) struct Operator {
    pub size: usize,
    /// The interior rows are empty if no cell is an interior one.
    pub layout: LineLayout<OperatorRow>,
    /// The largest offset in any row.
    pub reach: i32,
}

impl Operator {
    /// The weights that these components' equations put on them at the given times, minus the identity.
    pub fn new(scheme: &Scheme, components: &[Component], times: &[Time]) -> Self {
        let rows = |update: &Update| -> Vec<OperatorRow> {
            let row = |(k, component): (usize, &Component)| {
                let mut row = SortedMap::from([(([0, 0], k), Fraction::integer(-1))]);
                for (tap, weight) in &update.equations[component.0].terms {
                    if let Source::Value(read, time) = tap.source
                        && let Some(column) =
                            components.iter().position(|listed| *listed == read && times.contains(&time))
                    {
                        accumulate(&mut row, (tap.offset, column), weight.clone());
                    }
                }
                row
            };
            components.iter().enumerate().map(row).collect()
        };
        let interior = interior_in_use(scheme).map_or_else(|| vec![OperatorRow::new(); components.len()], rows);
        Self::of(LineLayout::new(scheme, interior, rows))
    }

    pub fn of(layout: LineLayout<OperatorRow>) -> Self {
        let offsets = layout.rows().flat_map(|row| row.keys().flat_map(|(offset, _)| *offset));
        let reach = offsets.map(i32::abs).max().unwrap_or(0);
        Self { size: layout.interior.len(), layout, reach }
    }

    /// On all components. Weights that hold `h` are taken in the limit of fine meshes, if they have one.
    fn in_limit(scheme: &Scheme, times: &[Time]) -> Self {
        let has_limit = scheme.holds_width() && scheme.lowest_width_power() == 0;
        let limit = has_limit.then(|| scheme.width_coefficient(0));
        Self::new(limit.as_ref().unwrap_or(scheme), &all_components(scheme), times)
    }

    /// `M = A + B − I` of the step `Xnew = A X + B Xnew`, on all components: its residual on data that stand still.
    pub fn steady(scheme: &Scheme) -> Self {
        Self::in_limit(scheme, &[Time::Old, Time::New])
    }

    /// `N = B − I`, the part of `M` on the new time.
    pub fn implicit(scheme: &Scheme) -> Self {
        Self::in_limit(scheme, &[Time::New])
    }

    /// The same operator, without the near cells that have the interior rows.
    pub fn pruned(mut self) -> Self {
        self.layout.prune();
        self
    }

    pub fn has_interior_rows(&self) -> bool {
        self.layout.interior.iter().any(|row| !row.is_empty())
    }

    pub fn symbols(&self) -> Vec<Symbol> {
        symbols_in(self.layout.rows().flat_map(|row| row.values()))
    }

    /// One row on a cell, applied to a function.
    pub fn apply(&self, grid: &Grid, cell: Cell, row: usize) -> Fraction {
        let terms = self.layout.on(cell)[row].iter();
        Fraction::dot(terms.map(|(&(offset, column), weight)| (weight, &grid.on(shifted(cell, offset))[column])))
    }

    /// The interior rows on data that are `shift^i` times a vector, in 1d; on constant data for a shift of 1.
    pub fn interior_matrix(&self, shift: &Fraction) -> Vec<Vec<Fraction>> {
        let dense = |row: &OperatorRow| {
            let mut sums = vec![Fraction::zero(); self.size];
            for (&([offset, _], column), weight) in row {
                sums[column] += weight * shift.pow(offset).unwrap_or_default();
            }
            sums
        };
        self.layout.interior.iter().map(dense).collect()
    }

    /// The interior rows as a matrix of Laurent polynomials in [`SHIFT`].
    pub fn interior_symbol(&self) -> Vec<Vec<Fraction>> {
        self.interior_matrix(&Fraction::symbol(SHIFT))
    }

    /// `det(M + sN)` of the interior rows on data `shift^i`, where this is `M` and `implicit` is `N`. For `s = z − 1` it is
    /// the characteristic polynomial `P(z, shift)`, whose roots `z` are the factors by which a step multiplies modes.
    pub fn characteristic(&self, implicit: &Operator, shift: &Fraction, s: &Fraction) -> Fraction {
        let row = |(steady, new): (Vec<Fraction>, Vec<Fraction>)| {
            steady.into_iter().zip(new).map(|(steady, new)| steady + new * s).collect()
        };
        let rows: Vec<Vec<Fraction>> =
            self.interior_matrix(shift).into_iter().zip(implicit.interior_matrix(shift)).map(row).collect();
        determinant(&rows)
    }

    /// The vectors `v` for which the interior rows on `shift^i v` and `forcing` add up to zero.
    pub fn solve_interior(&self, shift: &Fraction, forcing: &[Fraction]) -> LinearSolution {
        let rows = self.interior_matrix(shift).into_iter().enumerate().map(|(k, row)| {
            (row.into_iter().enumerate().collect(), forcing.get(k).map(|value| -value).unwrap_or_default())
        });
        solve_linear(rows.collect(), self.size)
    }

    /// The vectors `v` for which `shift^i v` solves the interior equations: a basis.
    pub fn interior_modes(&self, shift: &Fraction) -> Vec<Vec<Fraction>> {
        match self.solve_interior(shift, &[]) {
            LinearSolution::Solved { null_space, .. } => null_space,
            LinearSolution::Inconsistent { .. } => Vec::new(),
        }
    }

    /// Solves `row·x + forcing = 0` on these cells, whose rows count cell by cell. `unknowns` gives each
    /// entry of `x` as a combination of `count` unknowns.
    pub fn solve(
        &self,
        cells: impl IntoIterator<Item = Cell>,
        forcing: impl Fn(Cell, usize) -> Fraction,
        count: usize,
        unknowns: impl Fn(Cell, usize) -> Vec<(usize, Fraction)>,
    ) -> LinearSolution {
        let rows =
            cells.into_iter().flat_map(|cell| self.layout.on(cell).iter().enumerate().map(move |row| (cell, row)));
        let equations = rows.map(|(cell, (k, row))| {
            let terms = row.iter().flat_map(|(&(offset, column), weight)| {
                let entry = unknowns(shifted(cell, offset), column);
                entry.into_iter().map(move |(unknown, factor)| (unknown, factor * weight))
            });
            (terms.collect(), -forcing(cell, k))
        });
        solve_linear(equations.collect(), count)
    }

    /// The same for an `x` that is zero off the `support`, whose entries count cell by cell.
    pub fn solve_on(
        &self,
        cells: impl IntoIterator<Item = Cell>,
        forcing: impl Fn(Cell, usize) -> Fraction,
        support: &[Cell],
    ) -> LinearSolution {
        let places: SortedMap<Cell, usize> = support.iter().copied().zip(0..).collect();
        let unknown = |[i, j]: Cell, column| {
            let place = places.get(&[self.layout.domain.label(i), j]);
            place.map(|place| (place * self.size + column, Fraction::one())).into_iter().collect()
        };
        self.solve(cells, forcing, support.len() * self.size, unknown)
    }
}
