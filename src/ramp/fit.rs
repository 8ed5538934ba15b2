//! Derivatives near the wall, by least squares over a cell's fluid neighbours.

use super::mesh::{Cell, Mesh};
use super::shape::{Shape, Vector};
use super::weights::{Input, Weights};

/// A fluid cell as seen from the one that is updated.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub mesh: &'a Mesh,
    pub cell: Cell,
    /// `cell`, minus the cell that is updated.
    pub offset: Cell,
    pub shape: &'a Shape,
}

impl Site<'_> {
    /// The fluid cell this far away, if there is one.
    pub fn neighbour(&self, [i, j]: Cell) -> Option<Self> {
        let [cell, offset] = [self.cell, self.offset].map(|[p, q]| [p + i, q + j]);
        Some(Self { cell, offset, shape: self.mesh.shape(cell)?, mesh: self.mesh })
    }

    /// The other's centroid minus this one's: `(xi, eta)`.
    fn towards(&self, other: &Self) -> Vector {
        let (from, to) = (self.shape.centroid, other.shape.centroid);
        [0, 1].map(|axis| f64::from(other.cell[axis] - self.cell[axis]) + to[axis] - from[axis])
    }

    /// `[gx, gy]` from `gx xi + gy eta = S_k - S` over the edge neighbours, unweighted.
    pub fn linear_fit(&self) -> [Weights; 2] {
        let edges = [[-1, 0], [1, 0], [0, -1], [0, 1]];
        self.fit(edges.into_iter(), |other| (self.towards(other), 1.0))
    }

    /// `[gx, gy, Hxx, Hxy, Hyy]` of the quadratic that keeps this cell's average and fits those of
    /// the 5 by 5 block. Each equation is divided by the fourth power of the distance.
    pub fn quadratic_fit(&self) -> [Weights; 5] {
        let block = (-2..=2).flat_map(|j| (-2..=2).map(move |i| [i, j]));
        self.fit(block.filter(|&step| step != [0, 0]), |other| {
            let [xi, eta] = self.towards(other);
            let [xx, xy, yy] = [0, 1, 2].map(|k| other.shape.moments[k] - self.shape.moments[k]);
            let terms = [xi, eta, (xi * xi + xx) / 2.0, xi * eta + xy, (eta * eta + yy) / 2.0];
            let squared = xi * xi + eta * eta;
            (terms, 1.0 / (squared * squared))
        })
    }

    /// `equation` gives a neighbour's coefficients, and a factor for both sides.
    fn fit<const UNKNOWNS: usize>(
        &self,
        steps: impl Iterator<Item = Cell>,
        equation: impl Fn(&Self) -> ([f64; UNKNOWNS], f64),
    ) -> [Weights; UNKNOWNS] {
        let mut sides = Vec::with_capacity(24);
        let mut rows = Vec::with_capacity(24);
        for other in steps.filter_map(|step| self.neighbour(step)) {
            let (terms, factor) = equation(&other);
            sides.push((other.offset, factor));
            rows.push(terms.map(|term| factor * term));
        }
        pseudo_invert(&mut rows);
        std::array::from_fn(|unknown| {
            let differences = rows.iter().zip(&sides).flat_map(|(row, &(offset, factor))| {
                let weight = factor * row[unknown];
                [(Input::Value(offset), weight), (Input::Value(self.offset), -weight)]
            });
            differences.collect()
        })
    }
}

/// Replaces a tall matrix `A = QR` by `Q R^-T`, the transpose of its pseudo-inverse (modified Gram-Schmidt).
///
/// The rank is full: the cells to the left of a fluid cell and above it are fluid too.
fn pseudo_invert<const COLUMNS: usize>(rows: &mut [[f64; COLUMNS]]) {
    let mut r = [[0.0; COLUMNS]; COLUMNS];
    for k in 0..COLUMNS {
        let norm = rows.iter().map(|row| row[k] * row[k]).sum::<f64>().sqrt();
        r[k][k] = norm;
        rows.iter_mut().for_each(|row| row[k] /= norm);
        for later in k + 1..COLUMNS {
            let overlap = rows.iter().map(|row| row[k] * row[later]).sum();
            r[k][later] = overlap;
            rows.iter_mut().for_each(|row| row[later] -= overlap * row[k]);
        }
    }
    for row in rows {
        for k in (0..COLUMNS).rev() {
            let known: f64 = (k + 1..COLUMNS).map(|later| r[k][later] * row[later]).sum();
            row[k] = (row[k] - known) / r[k][k];
        }
    }
}
