//! The cells that labelled lines can reach.

use super::geometry::Geometry;
use super::rulebook::Rulebook;
use crate::language::limits;
use crate::scheme::cells::{leave_a_sector, rectangle, window_radius};
use crate::scheme::error::Lowered;
use crate::scheme::{Cell, CellSet, Domain, End, LAST};
use crate::support::SortedSet;
use std::ops::RangeInclusive;

impl Rulebook<'_> {
    /// The same for all cells that see the same labels within `reach`.
    pub fn surroundings(&self, cell: Cell, reach: i32) -> Vec<i64> {
        let distances = self.labelled().flat_map(|(rule, labels)| {
            labels.distances(cell, reach + rule.shift.iter().map(|half_cells| half_cells.abs()).sum::<i32>())
        });
        distances.collect()
    }

    pub fn has_endless_labels(&self) -> bool {
        self.labelled().any(|(_, labels)| labels.cells().is_none())
    }

    /// Whether some sector of the plane has no label far from cell (0,0).
    pub fn leave_a_sector(&self) -> bool {
        leave_a_sector(&Vec::from_iter(self.labelled().map(|(_, labels)| labels)))
    }

    /// The radius of a square in which every pattern of labels within `reach` occurs, in and out of `focus`.
    pub fn window(&self, reach: i32, focus: &CellSet, geometry: &Geometry) -> Lowered<i32> {
        let sets: Vec<&CellSet> = self.labelled().map(|(_, labels)| labels).chain([focus]).collect();
        let shifts = self.labelled().flat_map(|(rule, _)| rule.shift).map(|half_cells| half_cells.abs() / 2);
        let radius = (sets.len() <= limits::COMPARISONS)
            .then(|| window_radius(&sets, (reach + shifts.max().unwrap_or(0)).into()));
        let side = radius.map_or(i32::MAX.into(), |radius| (2 * radius + 1).min(i32::MAX.into())) as usize;
        let span = self.labelled().last().map(|(rule, _)| rule.definition.span).unwrap_or_default();
        geometry.limit_cells(side.saturating_mul(side), span).map(|()| (side / 2) as i32)
    }

    /// The cells within `reach` of a place that a bounded line labels.
    pub fn reached(&self, reach: i32, geometry: &Geometry) -> Lowered<SortedSet<Cell>> {
        let (mut cells, mut seen) = (SortedSet::new(), SortedSet::new());
        let is_bounded = geometry.domain == Domain::Bounded;
        if is_bounded {
            cells.extend(End::BOTH.into_iter().flat_map(|end| (0..=reach).map(move |depth| [end.cell(depth), 0])));
        }
        for (rule, labels) in self.labelled() {
            let widen = |range: RangeInclusive<i32>, axis: usize| {
                let (shift, reach) = (rule.shift[axis], if axis < geometry.dimension { reach } else { 0 });
                (range.start() + shift.div_euclid(2) - reach, range.end() + (shift + 1).div_euclid(2) + reach)
            };
            let [Some(columns), Some(rows)] = [0, 1].map(|axis| Some(widen(labels.range(axis)?, axis))) else {
                continue;
            };
            if is_bounded && End::nearest(columns.0) != End::nearest(columns.1) {
                // The line is the far one, and all between its borders and the ends may differ.
                let margin = 2 * reach + 1;
                cells.extend((0..=columns.0 + margin).chain(columns.1 - margin..=LAST).map(|i| [i, 0]));
            } else if seen.insert((columns, rows)) {
                let (first, last) = if is_bounded { (columns.0.max(0), columns.1.min(LAST)) } else { columns };
                cells.extend(rectangle(first..=last, rows.0..=rows.1).map(|[i, j]| [geometry.domain.label(i), j]));
            }
            geometry.limit_cells(cells.len(), rule.definition.span)?;
        }
        Ok(cells)
    }
}
