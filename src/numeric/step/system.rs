//! The matrix that couples the new values of one set of components, on a mesh. No row is stored for each cell.

use super::layout::Layout;
use crate::numeric::weights::Weights;
use crate::numeric::{RunError, RunMesh};
use crate::scheme::{Cell, Component, LineLayout};

/// A weight on the new value of the set's `member`, so many cells away.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ImplicitWeight {
    pub member: usize,
    pub offset: Cell,
    pub weight: f64,
}

/// The left sides of a cell's equations, by member.
pub(super) type CellRows = [Vec<ImplicitWeight>];

/// Why a system has no usable factors.
pub(super) enum Failure {
    /// Its null vector is largest here.
    Singular {
        index: usize,
        component: Component,
    },
    TooLarge(RunError),
}

pub(super) struct ImplicitSystem<'a> {
    pub members: &'a [Component],
    pub mesh: &'a RunMesh,
    pub layout: &'a Layout,
    left_sides: LineLayout<Vec<ImplicitWeight>>,
}

impl<'a> ImplicitSystem<'a> {
    pub fn new(
        weights: &Weights,
        members: &'a [Component],
        mesh: &'a RunMesh,
        layout: &'a Layout,
    ) -> ImplicitSystem<'a> {
        let mut left_sides = weights.layout.map(|rows| {
            let coupling = |(member, offset, weight)| ImplicitWeight { member, offset, weight };
            members
                .iter()
                .map(|&updated| rows[updated.0].left_side(updated, members).into_iter().map(coupling).collect())
                .collect()
        });
        left_sides.prune();
        ImplicitSystem { members, mesh, layout, left_sides }
    }

    /// Whether the matrix is the identity.
    pub fn is_explicit(&self) -> bool {
        let unit = |member| [ImplicitWeight { member, offset: [0, 0], weight: 1.0 }];
        self.left_sides.distinct().all(|rows| rows.iter().enumerate().all(|(member, row)| *row == unit(member)))
    }

    /// The rows of the cell of some index. Cells that share their rows get the same reference.
    pub fn rows(&self, index: usize) -> &CellRows {
        if self.left_sides.is_uniform() {
            &self.left_sides.interior
        } else {
            self.left_sides.on(self.mesh.label(index))
        }
    }

    /// After how many cells the rows repeat, unless all are alike.
    pub fn period(&self) -> Option<usize> {
        (!self.left_sides.is_uniform()).then_some(self.mesh.block_cells)
    }

    /// How many cells away a row reads along x.
    pub fn reach(&self) -> usize {
        let couplings = self.left_sides.rows().flatten();
        couplings.map(|coupling| coupling.offset[0].unsigned_abs() as usize).max().unwrap_or(0)
    }

    /// Where a member's value on the cell of some index lies in memory.
    pub fn address(&self, member: usize, index: usize) -> usize {
        self.layout.field(self.members[member]).start + self.layout.place(index)
    }
}
