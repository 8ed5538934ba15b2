//! The cells that labelled lines can reach.

use super::geometry::Geometry;
use super::rulebook::Rulebook;
use crate::language::limits;
use crate::scheme::cells::{leave_a_sector, rectangle, window_radius};
use crate::scheme::error::Lowered;
use crate::scheme::{Cell, CellSet, Domain, End, Label};
use crate::support::SortedSet;

impl Rulebook<'_> {
    /// The same for all cells that see the same labels within `reach`.
    pub fn surroundings(&self, cell: Cell, reach: i32) -> Vec<i64> {
        let distances = self.labelled().flat_map(|(rule, labels)| {
            labels.distances(cell, reach + rule.shift.iter().map(|half_cells| half_cells.abs()).sum::<i32>())
        });
        distances.collect()
    }

    pub fn has_endless_labels(&self) -> bool {
        self.labelled().any(|(_, labels)| labels.has_ends() != [true; 2])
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
    pub fn reached(&self, reach: i32, geometry: &Geometry) -> Lowered<SortedSet<Label>> {
        let (mut cells, mut seen) = (SortedSet::new(), SortedSet::new());
        let is_bounded = geometry.domain == Domain::Bounded;
        if is_bounded {
            cells.extend(End::BOTH.into_iter().flat_map(|end| (0..=reach).map(move |depth| end.cell(depth))));
        }
        for (rule, labels) in self.labelled() {
            let (Some([first, last]), Some(rows)) = (labels.first_and_last(), labels.range(1)) else { continue };
            let reaches = [reach, if geometry.dimension == 2 { reach } else { 0 }];
            let before = [0, 1].map(|axis| rule.shift[axis].div_euclid(2) - reaches[axis]);
            let after = [0, 1].map(|axis| (rule.shift[axis] + 1).div_euclid(2) + reaches[axis]);
            let (first, last) = (first + [0, *rows.start()] + before, last + [0, *rows.end()] + after);
            if first.from != last.from {
                // The line is the interior one, and all between its borders and the ends may differ.
                let margin = 2 * reach + 1;
                cells.extend(
                    [first, last]
                        .into_iter()
                        .flat_map(|border| (0..=border.depth() + margin).map(move |depth| border.from.cell(depth))),
                );
            } else if seen.insert((first, last)) {
                let around = rectangle(first.i..=last.i, first.j..=last.j).map(|cell| Label::new(first.from, cell));
                cells.extend(
                    around.filter(|&cell| geometry.domain.holds(cell)).map(|cell| geometry.domain.locate(cell)),
                );
            }
            geometry.limit_cells(cells.len(), rule.definition.span)?;
        }
        Ok(cells)
    }
}
