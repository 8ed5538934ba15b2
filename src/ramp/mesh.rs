//! The square's cells, the ramp that cuts them, and each cell's role. No cell is merged or dropped.

use super::shape::{Shape, Vector};
use super::{MeshKind, Options};

/// Cell `[i, j]` covers `[i, i + 1] x [j, j + 1]`.
pub(super) type Cell = [i32; 2];

/// The layers of ghost cells round the square: as far as any cell's update reads.
pub(super) const GHOSTS: i32 = 3;

/// A wall that enters a cell by no more than this does not cut it.
const GRAZE: f64 = 1e-12;

/// How a fluid cell is updated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Cut,
    /// A full cell whose edges are all implicit.
    Implicit,
    /// A full cell with both explicit and implicit edges.
    Transition,
    Explicit,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Cut, Self::Implicit, Self::Transition, Self::Explicit];
}

struct Column {
    /// The row of the highest cell that the ramp cuts or covers.
    wall: i32,
    /// The cut cells, from that row down.
    cut: Vec<Shape>,
}

pub(super) struct Mesh {
    pub n: i32,
    /// Whether the ramp is a wall, and not just the border of the implicit zone.
    pub has_wall: bool,
    /// The last layer whose edges are all implicit, if any edge is.
    implicit_layers: Option<i32>,
    columns: Vec<Column>,
    full: Shape,
}

impl Mesh {
    pub fn new(options: &Options, n: usize) -> Self {
        let incline = options.incline();
        // Neighbours share one rounded height, so the apertures of a tiny cell balance.
        let height = |i: i32| incline * (f64::from(i) - options.start * n as f64);
        let column = |i: i32| {
            let wall = (height(i + 1) - GRAZE).ceil() as i32 - 1;
            let depths = (0..).map(|k| [i, i + 1].map(|i| f64::from(wall + 1 - k) - height(i)));
            let wet = depths.take_while(|&[left, _]| left > GRAZE);
            Column { wall, cut: wet.map(|[left, right]| Shape::cut(left, right, incline)).collect() }
        };
        Self {
            n: n as i32,
            has_wall: options.mesh == MeshKind::Cut,
            implicit_layers: (!options.explicit).then_some(options.layers as i32),
            columns: (-GHOSTS..n as i32 + GHOSTS).map(column).collect(),
            full: Shape::full(),
        }
    }

    /// The Manhattan distance to the nearest cell that the ramp cuts or covers.
    /// The ramp rises by at most one cell a column, so none is nearer than the one straight below.
    pub fn layer(&self, [i, j]: Cell) -> i32 {
        (j - self.column(i).wall).max(0)
    }

    /// Whether the cell is cut or solid.
    pub fn meets_wall(&self, cell: Cell) -> bool {
        self.has_wall && self.layer(cell) == 0
    }

    /// `None` for a solid cell.
    pub fn shape(&self, [i, j]: Cell) -> Option<&Shape> {
        let column = self.column(i);
        if self.meets_wall([i, j]) { column.cut.get((column.wall - j) as usize) } else { Some(&self.full) }
    }

    /// Flux bounding: the right (0) or top (1) edge is implicit if one of its cells is in the zone.
    pub fn has_implicit_edge(&self, [i, j]: Cell, axis: usize) -> bool {
        let lower = [[i + 1, j], [i, j]][axis];
        self.implicit_layers.is_some_and(|layers| self.layer(lower) <= layers)
    }

    /// Whether the cell has an implicit edge, which makes its new value an unknown.
    pub fn is_unknown(&self, cell: Cell) -> bool {
        self.implicit_layers.is_some_and(|layers| self.layer(cell) <= layers + 1)
    }

    pub fn role(&self, cell: Cell) -> Role {
        if self.meets_wall(cell) {
            Role::Cut
        } else if self.has_implicit_edge(cell, 1) {
            Role::Implicit
        } else if self.is_unknown(cell) {
            Role::Transition
        } else {
            Role::Explicit
        }
    }

    /// How many cells at the start of row `j` lie beyond the given layer.
    pub fn cells_beyond(&self, layer: i32, j: i32) -> i32 {
        let square = &self.columns[GHOSTS as usize..][..self.n as usize];
        square.partition_point(|column| j - column.wall > layer) as i32
    }

    /// The fluid cells of row `j` of the square, from column `first` on.
    pub fn row(&self, j: i32, first: i32) -> impl Iterator<Item = (Cell, &Shape)> {
        (first..self.n).map_while(move |i| Some(([i, j], self.shape([i, j])?)))
    }

    /// The fluid cells of the square, row by row.
    pub fn cells(&self) -> impl Iterator<Item = (Cell, &Shape)> {
        (0..self.n).flat_map(|j| self.row(j, 0))
    }

    /// The fluid ghost cells that are read, if derivatives reach this far: one layer more upwind.
    pub fn ghosts(&self, reach: i32) -> impl Iterator<Item = Cell> {
        let n = self.n;
        let row = move |j: i32| {
            let gap = if (0..n).contains(&j) { n } else { 0 };
            (-reach - 1..0).chain(gap..n + reach).map(move |i| [i, j])
        };
        (-reach - 1..n + reach).flat_map(row).filter(|&cell| self.shape(cell).is_some())
    }

    /// The length of a row of a field, ghost cells included.
    pub fn stride(&self) -> usize {
        self.columns.len()
    }

    /// A cell's place in a field.
    pub fn index(&self, [i, j]: Cell) -> usize {
        (j + GHOSTS) as usize * self.stride() + (i + GHOSTS) as usize
    }

    /// Where a point of a cell's [`Shape`] lies in the unit square.
    pub fn position(&self, [i, j]: Cell, [x, y]: Vector) -> Vector {
        [f64::from(i) + x, f64::from(j + 1) + y].map(|length| length / f64::from(self.n))
    }

    fn column(&self, i: i32) -> &Column {
        &self.columns[(i + GHOSTS) as usize]
    }
}
