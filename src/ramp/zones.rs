//! Which cells of a run share an update, and the updates of the others.

use super::RampError;
use super::mesh::{RampMesh, STAGE_MARGIN};
use crate::algebra::Fraction;
use crate::scheme::ramp::{CellUpdate, NearUpdates, Number, Plan, RampStep, Replay, TapSum};
use crate::scheme::{Cell, Role, Source};
use crate::support::SortedMap;
use std::ops::Range;

/// The most cells with an update of their own.
const MOST_NEAR_CELLS: usize = 1_000_000;

/// The cells of one update: in each row, a range of columns.
pub(super) struct Zone {
    pub update: CellUpdate<f64>,
    /// By row, from the lowest that has equations on.
    columns: Vec<Range<i32>>,
}

pub(super) struct Zones {
    /// How many cells outside the square have equations: those of the implicit stages.
    pub margin: i32,
    /// The far cells; and on the Cartesian mesh, those well under the ramp.
    pub shared: Vec<Zone>,
    pub near: SortedMap<Cell, CellUpdate<f64>>,
}

impl Zones {
    /// The shared zones alone, and the fluid cells that are in none.
    pub fn shared(step: &RampStep, mesh: &RampMesh) -> Result<(Zones, Vec<Cell>), RampError> {
        let margin =
            if step.plan.components.iter().any(|declared| declared.role == Role::Stage) { STAGE_MARGIN } else { 0 };
        let all = -margin..mesh.n + margin;
        // The wall rises, so in each row the far cells come first and those under the ramp last.
        let first_rows: Vec<i32> = all.clone().map(|i| step.far.first_row(i, |i| mesh.wall(i))).collect();
        let above = |j: i32| all.start..all.start + first_rows.partition_point(|first| *first <= j) as i32;
        let mut shared = vec![Zone::new(&step.far.value.0, step.far.ghost_reads().collect(), mesh, all.clone(), above)];
        if let Some(under) = &step.under {
            let last_rows: Vec<i32> = all.clone().map(|i| under.last_row(i, |i| mesh.wall(i))).collect();
            let below = |j: i32| all.start + last_rows.partition_point(|last| *last < j) as i32..all.end;
            shared.push(Zone::new(&under.value.0, under.ghost_reads().collect(), mesh, all.clone(), below));
        }
        let zones = Zones { margin, shared, near: SortedMap::new() };
        let taken =
            |j: i32| (0..zones.shared.len()).map(|zone| zones.columns(zone, j, all.clone())).collect::<Vec<_>>();
        let cells = all.clone().flat_map(|j| mesh.row_outside(j, all.clone(), taken(j)));
        let cells: Vec<Cell> = cells.take(MOST_NEAR_CELLS + 1).collect();
        RampError::limit("cells with a stencil of their own", cells.len(), MOST_NEAR_CELLS)?;
        Ok((zones, cells))
    }

    /// With the updates of those other cells.
    pub fn completed(self, plan: &Plan, mesh: &RampMesh, cells: Vec<Cell>) -> Result<Zones, RampError> {
        let far = (&self.shared[0].update, |cell| self.zone(cell) == Some(0));
        let near = NearUpdates::new(&mut Replay::new(plan, mesh), cells, |cell| cell, far)?.0;
        Ok(Zones { near, ..self })
    }

    /// Whether a shared update reads this true datum.
    pub fn is_read_by_shared(&self, datum: usize) -> bool {
        self.shared.iter().flat_map(|zone| zone.update.taps()).any(|tap| tap.source == Source::True(datum))
    }

    /// A zone's columns in a row, within these.
    pub fn columns(&self, zone: usize, j: i32, within: Range<i32>) -> Range<i32> {
        let columns = self.shared[zone].columns.get((j + self.margin) as usize).cloned().unwrap_or_default();
        let start = columns.start.clamp(within.start, within.end);
        start..columns.end.clamp(start, within.end)
    }

    pub fn zone(&self, [i, j]: Cell) -> Option<usize> {
        let holds =
            |zone: &Zone| zone.columns.get((j + self.margin) as usize).is_some_and(|columns| columns.contains(&i));
        self.shared.iter().position(holds)
    }

    /// `None` for a solid cell, and beyond the margin.
    pub fn update(&self, cell: Cell) -> Option<&CellUpdate<f64>> {
        self.zone(cell).map(|zone| &self.shared[zone].update).or_else(|| self.near.get(&cell))
    }

    pub fn updates(&self) -> impl Iterator<Item = &CellUpdate<f64>> {
        self.shared.iter().map(|zone| &zone.update).chain(self.near.values())
    }
}

impl Zone {
    pub fn cells(&self) -> usize {
        self.columns.iter().map(ExactSizeIterator::len).sum()
    }

    /// A cell that finds a ghost at one of these offsets is left out.
    fn new(
        update: &CellUpdate<Fraction>,
        ghost_reads: Vec<Cell>,
        mesh: &RampMesh,
        rows: Range<i32>,
        columns: impl Fn(i32) -> Range<i32>,
    ) -> Zone {
        let clear = |axis: usize, range: Range<i32>| {
            ghost_reads
                .iter()
                .fold(range, |range, read| range.start.max(-read[axis])..range.end.min(mesh.n - read[axis]))
        };
        let kept = clear(1, rows.clone());
        let columns = rows.map(|j| if kept.contains(&j) { clear(0, columns(j)) } else { 0..0 });
        Zone { update: update.map(f64::of), columns: columns.collect() }
    }
}

/// What the states stand for.
pub(super) struct Meanings {
    far: Vec<TapSum<f64>>,
    /// Empty if all cells have the far ones.
    near: SortedMap<Cell, Vec<TapSum<f64>>>,
}

impl Meanings {
    /// On the fluid cells of these columns. The Cartesian mesh has as many rows.
    pub fn new(step: &RampStep, mesh: &RampMesh, columns: Range<i32>) -> Result<Meanings, RampError> {
        let rounded = |terms: &TapSum<_>| terms.iter().map(|(tap, weight)| (*tap, f64::of(weight))).collect();
        let (mut near, mut replay) = (SortedMap::new(), Replay::new(&step.plan, mesh));
        for i in columns.clone().filter(|_| !step.plan.has_plain_meanings()) {
            let lowest = if mesh.has_wall { mesh.wall(i) - 1 } else { columns.start };
            for cell in (lowest..step.far.first_row(i, |i| mesh.wall(i))).map(|j| [i, j]) {
                near.extend(
                    mesh.shape(cell).map(|_| replay.meanings(cell)).transpose()?.map(|meanings| (cell, meanings)),
                );
            }
        }
        Ok(Meanings { far: step.far.value.1.iter().map(rounded).collect(), near })
    }

    pub fn of(&self, state: usize, cell: Cell) -> &TapSum<f64> {
        &self.near.get(&cell).unwrap_or(&self.far)[state]
    }

    /// Those of a state on all cells.
    pub fn all(&self, state: usize) -> impl Iterator<Item = &TapSum<f64>> {
        self.near.values().chain([&self.far]).map(move |meanings| &meanings[state])
    }
}
