//! The reduced rows round a cut cell or at an end, and their limit as `h` tends to 0.

use super::interior::distance;
use super::rows::{Residuals, SeriesRow, reduce};
use crate::algebra::{Fraction, LinearSolution, Region};
use crate::exact::ExactError;
use crate::exact::banded::{Grid, Operator, OperatorRow, TIME_SHIFT};
use crate::exact::mesh::{end_with_conditions, stages};
use crate::scheme::{Cell, Component, Derivative, LineLayout, Scheme, TaylorTerm};
use crate::support::SortedMap;

/// The rows are expanded to so many powers of `h`.
const DEPTH: i32 = 7;

/// The reduced rows of a line or a half-line.
pub(super) struct ReducedLine {
    near: SortedMap<i32, Vec<SeriesRow>>,
    /// Those of a cell beyond them. At a wall its errors too are in the terms that the conditions leave free.
    interior: Vec<SeriesRow>,
    pub steady: Operator,
    /// The interior weights of the power 1.
    pub next: Operator,
}

impl ReducedLine {
    /// Each cell's rows are reduced by themselves, so that interior cells stay alike; and then those of all together.
    pub fn new(resolvent: &Operator, region: &Region, divisors: &mut Vec<Fraction>) -> Option<Self> {
        let (layout, size) = (&resolvent.layout, resolvent.size);
        let mut of_cell = |cell: i32| {
            let row =
                |(k, row)| SeriesRow::new((Some([cell, 0]), k), row, DEPTH, |offset| (cell + offset, Fraction::zero()));
            let mut rows = Vec::from_iter(layout.on(cell).iter().enumerate().map(row));
            reduce(&mut rows, region, divisors).map(|_| rows)
        };
        let (window, wider) = (layout.cells(resolvent.reach), layout.cells(resolvent.reach + 1));
        let beyond = if wider.end() > window.end() { *wider.end() } else { *wider.start() };
        let interior = of_cell(beyond)?;
        let mut rows = window.clone().map(&mut of_cell).collect::<Option<Vec<_>>>()?.concat();
        let replaced = reduce(&mut rows, region, divisors)?.replaced;
        let is_near = |k: usize, cell: i32| layout.hull().contains(&cell) || replaced.iter().any(|row| row / size == k);
        let cells = window.zip(rows.chunks(size)).enumerate().filter(|(k, (cell, _))| is_near(*k, *cell));
        let near: SortedMap<i32, Vec<SeriesRow>> = cells.map(|(_, (cell, rows))| (cell, rows.to_vec())).collect();

        let weights = |rows: &[SeriesRow], power, cell| -> Option<Vec<OperatorRow>> {
            rows.iter().map(|row| row.weights(power, cell)).collect()
        };
        let mut limit = LineLayout::uniform(layout.domain, weights(&interior, 0, beyond)?);
        for (&cell, rows) in &near {
            limit.set(cell, weights(rows, 0, cell)?);
        }
        let next = Operator::of(LineLayout::uniform(layout.domain, weights(&interior, 1, beyond)?));
        Some(Self { near, interior, steady: Operator::of(limit), next })
    }

    pub fn rows(&self) -> Vec<&SeriesRow> {
        self.near.values().flatten().chain(&self.interior).collect()
    }

    /// The errors of one power, by their derivatives.
    pub fn errors(
        &self,
        scheme: &Scheme,
        residuals: &mut Residuals,
        power: i32,
    ) -> Result<Vec<(Derivative, Grid)>, ExactError> {
        let as_grid = |(derivative, values): (Derivative, Vec<Fraction>)| {
            let mut cells = values.chunks(self.steady.size).map(<[Fraction]>::to_vec);
            let mut grid = Grid::uniform(self.steady.layout.domain, cells.next_back().unwrap_or_default());
            self.near.keys().zip(cells).for_each(|(&cell, values)| grid.set(cell, values));
            (derivative, grid)
        };
        // At a wall with conditions, all errors are expanded about the wall.
        let apart = |from, to| match end_with_conditions(scheme) {
            Some(_) => Fraction::zero(),
            None => distance(scheme, from, to - from),
        };
        Ok(residuals.of_rows(self.rows().into_iter(), power, apart)?.into_iter().map(as_grid).collect())
    }

    /// The stages on near cells that no other cell reads.
    fn inner_stages(&self, scheme: &Scheme, resolvent: &Operator) -> Vec<(Cell, Component)> {
        let layout = &resolvent.layout;
        let is_inner = |&([cell, _], stage): &(Cell, Component)| {
            let reads = layout.interior.iter().flat_map(|row| row.keys()).filter(|(_, read)| *read == stage.0);
            let mut readers = reads.map(|([offset, _], _)| cell - offset);
            readers.all(|reader| self.near.contains_key(&reader) || !layout.domain.holds(reader))
        };
        let on_cell = |&cell: &i32| stages(scheme).into_iter().map(move |stage| ([cell, 0], stage));
        self.near.keys().flat_map(on_cell).filter(is_inner).collect()
    }

    /// A stage has no exact value, so any series may stand for it. If the stages on a few cells can take up all the errors
    /// of this power, this adds that to their series, and says so. That happens where a state's node is off its centre.
    pub fn absorb_in_stages(
        &self,
        scheme: &Scheme,
        resolvent: &Operator,
        residuals: &mut Residuals,
        (power, errors): (i32, &[(Derivative, Grid)]),
        divisors: &mut Vec<Fraction>,
    ) -> bool {
        let places = self.inner_stages(scheme, resolvent);
        let unknown = |cell: Cell, component: usize| {
            let place = places.iter().position(|&place| place == (cell, Component(component)));
            Vec::from_iter(place.map(|place| (place, Fraction::one())))
        };
        let absorbed = |(_, grid): &(Derivative, Grid)| {
            let (cells, forcing) =
                (self.near.keys().map(|&cell| [cell, 0]), |cell, row: usize| grid.on(cell)[row].clone());
            match self.steady.solve(cells, forcing, places.len(), unknown) {
                LinearSolution::Solved { particular, .. } if grid.interior.iter().all(Fraction::is_zero) => {
                    Some(particular).filter(|values| !values.iter().any(|value| value.contains(TIME_SHIFT)))
                }
                _ => None,
            }
        };
        if places.is_empty() || power < 0 {
            return false;
        }
        let Some(solutions) = errors.iter().map(absorbed).collect::<Option<Vec<_>>>() else { return false };
        for ((derivative, _), values) in errors.iter().zip(solutions) {
            for (&(cell, stage), value) in places.iter().zip(values).filter(|(_, value)| !value.is_zero()) {
                divisors.push(value.denominator());
                residuals.move_stage(stage, cell, TaylorTerm::new(power as u32, vec![derivative.clone()]), value);
            }
        }
        true
    }

    /// Whether the interior rows have an error of this power anywhere, even if it vanishes at a wall.
    pub fn has_interior_error(&self, residuals: &mut Residuals, power: i32) -> Result<bool, ExactError> {
        let rows = Vec::from_iter(self.interior.iter().map(SeriesRow::in_interior));
        Ok(!residuals.of_rows(rows.iter(), power, |_, _| Fraction::zero())?.is_empty())
    }
}
