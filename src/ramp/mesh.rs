//! The square's cells and the ramp that cuts them, in floats. No cell is merged or dropped.

use super::shape::{CellShape, Vector};
use super::{MeshKind, Options};
use crate::algebra::Sign;
use crate::language::limits;
use crate::scheme::Cell;
use crate::scheme::ramp::{CellMeasure, CutCellMesh, compare_floats};
use std::ops::Range;

/// How many cells outside the square an implicit stage is still solved for.
pub(super) const STAGE_MARGIN: i32 = 12;
/// How far outside the square the ramp is known: as far as the meaning of what a stage out there reads.
pub(super) const MARGIN: i32 = STAGE_MARGIN + 3 * limits::RAMP_REACH + 1;

/// A wall that enters a cell by no more than this does not cut it.
const GRAZE: f64 = 1e-12;

struct MeshColumn {
    /// The row of the highest cell that the ramp cuts or covers.
    wall: i32,
    /// The cut cells, from that row down.
    cut: Vec<CellShape>,
}

/// Cell `[i, j]` covers `[i, i + 1] x [j, j + 1]`.
pub(super) struct RampMesh {
    pub n: i32,
    /// Whether the ramp is a wall, and does not only give the cells their layers.
    pub has_wall: bool,
    /// Whether the cells outside the square are ghosts.
    has_sides: bool,
    columns: Vec<MeshColumn>,
    full: CellShape,
}

impl RampMesh {
    pub fn new(options: &Options, n: usize) -> Self {
        let incline = options.incline();
        let mesh = Self::endless(n as i32, incline, |i| incline * (f64::from(i) - options.start * n as f64));
        Self { has_wall: options.mesh == MeshKind::Cut, has_sides: true, ..mesh }
    }

    /// So many columns of a wall with this height on each grid line. Neighbours share one rounded height, so the
    /// apertures of a tiny cell balance.
    pub fn endless(n: i32, incline: f64, height: impl Fn(i32) -> f64) -> Self {
        let column = |i: i32| {
            let wall = (height(i + 1) - GRAZE).ceil() as i32 - 1;
            let depths = (0..).map(|k| [i, i + 1].map(|i| f64::from(wall + 1 - k) - height(i)));
            let wet = depths.take_while(|&[left, _]| left > GRAZE);
            let cut = wet.map(|[left, right]| {
                CellShape::cut(left, if (0.0..=GRAZE).contains(&right) { 0.0 } else { right }, incline)
            });
            MeshColumn { wall, cut: cut.collect() }
        };
        Self {
            n,
            has_wall: true,
            has_sides: false,
            columns: (-MARGIN..n + MARGIN).map(column).collect(),
            full: CellShape::full(),
        }
    }

    /// The row of a column's highest cell that the ramp cuts or covers.
    pub fn wall(&self, i: i32) -> i32 {
        self.column(i).wall
    }

    /// The Manhattan distance to the nearest cell that the ramp cuts or covers.
    /// The ramp rises by at most one cell a column, so none is nearer than the one straight below.
    pub fn layer(&self, [i, j]: Cell) -> i32 {
        (j - self.wall(i)).max(0)
    }

    /// Whether the cell is cut or solid.
    pub fn meets_wall(&self, cell: Cell) -> bool {
        self.has_wall && self.layer(cell) == 0
    }

    pub fn is_inside(&self, cell: Cell) -> bool {
        cell.iter().all(|index| (0..self.n).contains(index))
    }

    /// `None` for a solid cell.
    pub fn shape(&self, [i, j]: Cell) -> Option<&CellShape> {
        let column = self.column(i);
        if self.meets_wall([i, j]) { column.cut.get((column.wall - j) as usize) } else { Some(&self.full) }
    }

    /// The fluid cells of row `j` among these columns. They come before the solid ones.
    fn row(&self, j: i32, columns: Range<i32>) -> impl Iterator<Item = (Cell, &CellShape)> {
        columns.map_while(move |i| Some(([i, j], self.shape([i, j])?)))
    }

    /// The same without those of some ranges, which are in order.
    pub fn row_outside(
        &self,
        j: i32,
        columns: Range<i32>,
        taken: impl IntoIterator<Item = Range<i32>>,
    ) -> impl Iterator<Item = Cell> {
        let ranges =
            taken.into_iter().filter(|range| !range.is_empty()).chain(std::iter::once(columns.end..columns.end));
        let gaps = ranges.scan(columns.start, |start, range| Some(std::mem::replace(start, range.end)..range.start));
        gaps.flat_map(move |gap| self.row(j, gap)).map(|(cell, _)| cell)
    }

    /// The fluid cells of the square, row by row.
    pub fn cells(&self) -> impl Iterator<Item = (Cell, &CellShape)> {
        (0..self.n).flat_map(|j| self.row(j, 0..self.n))
    }

    /// Where a point of a cell's [`CellShape`] lies, in cells.
    pub fn position([i, j]: Cell, [x, y]: Vector) -> Vector {
        [f64::from(i) + x, f64::from(j + 1) + y]
    }

    fn column(&self, i: i32) -> &MeshColumn {
        &self.columns[(i + MARGIN) as usize]
    }
}

/// The cell that a place belongs to, and which of its edges the place is.
fn split(place: [i32; 2]) -> (Cell, [i32; 2]) {
    (place.map(|half_cells| half_cells >> 1), place.map(|half_cells| half_cells & 1))
}

impl CutCellMesh for RampMesh {
    type Number = f64;

    fn is_open(&self, place: [i32; 2]) -> bool {
        let (cell, edge) = split(place);
        self.shape(cell).is_some_and(|shape| shape.share(edge) > 0.0)
    }

    fn measure(&self, measure: CellMeasure, place: [i32; 2]) -> f64 {
        let (cell, edge) = split(place);
        match (measure, self.shape(cell)) {
            (CellMeasure::Layer, _) => self.layer(cell).into(),
            (CellMeasure::Ghost, _) => (self.has_sides && !self.is_inside(cell)).into(),
            (_, None) => 0.0,
            (CellMeasure::Share, Some(shape)) => shape.share(edge),
            (CellMeasure::Centre(axis), Some(shape)) => RampMesh::position(cell, shape.centre(edge))[axis],
            (CellMeasure::Moment(k), Some(shape)) => shape.moments[k],
        }
    }

    fn compare(&self, lower: &f64, upper: &f64) -> Sign {
        compare_floats(*lower, *upper)
    }
}
