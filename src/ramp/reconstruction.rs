//! A cell's derivatives, and the states that they give on its right and top edge.

use super::fit::Site;
use super::mesh::Cell;
use super::weights::{Input, Weights};
use super::{Options, Slopes};

/// An axis is 0 for `x` and the right edge, and 1 for `y` and the top edge.
pub(super) struct Reconstruction<'a> {
    pub site: Site<'a>,
    pub gradient: [Weights; 2],
    /// `Hxx` and `Hyy`. Second derivatives are zero in a scheme that reads none.
    pub curvature: [Weights; 2],
    /// `Hxy`.
    pub twist: Weights,
}

impl<'a> Reconstruction<'a> {
    pub fn new(site: Site<'a>, options: &Options) -> Self {
        let Site { mesh, cell: [i, j], offset, .. } = site;
        let quotient = |terms: &[(Cell, f64)]| -> Weights {
            let read = |&([p, q], weight): &(Cell, f64)| (Input::Value([offset[0] + p, offset[1] + q]), weight);
            terms.iter().map(read).collect()
        };
        let axes = [[1, 0], [0, 1]];
        // If any cell of the 3 by 3 block meets the wall, its lower right one does.
        let fits = options.fits_quadratics() && mesh.meets_wall([i + 1, j - 1]);
        let fit = fits.then(|| site.quadratic_fit());

        let within = |layer: usize| mesh.has_wall && mesh.layer([i, j]) <= layer as i32;
        let gradient = match (options.slopes, &fit) {
            (Slopes::Ls, _) if within(1) => site.linear_fit(),
            (Slopes::Exact, _) if within(options.layers + 1) => {
                [0, 1].map(|axis| Weights::of(Input::Gradient(offset, axis)))
            }
            (Slopes::Fit | Slopes::Quadratic, Some([x, y, ..])) if within(1) => [*x, *y],
            _ => axes.map(|[p, q]| quotient(&[([p, q], 0.5), ([-p, -q], -0.5)])),
        };
        let (curvature, twist) = match &fit {
            _ if !options.reads_curvature() => ([Weights::ZERO; 2], Weights::ZERO),
            Some([.., xx, xy, yy]) => ([*xx, *yy], *xy),
            None => (
                axes.map(|[p, q]| quotient(&[([p, q], 1.0), ([0, 0], -2.0), ([-p, -q], 1.0)])),
                quotient(&[([1, 1], 0.25), ([-1, 1], -0.25), ([1, -1], -0.25), ([-1, -1], 0.25)]),
            ),
        };
        Self { site, gradient, curvature, twist }
    }

    /// `R = S + p gx + q gy`, where `(p, q)` is the edge's midpoint minus the centroid.
    pub fn linear(&self, axis: usize) -> Weights {
        let [p, q] = self.site.shape.edge_offset(axis);
        Weights::of(Input::Value(self.site.offset)) + p * self.gradient[0] + q * self.gradient[1]
    }

    /// The mean, over the open part `a` of the edge, of the quadratic that keeps the cell's average:
    /// `R + Hxx (p^2 - Ixx)/2 + Hxy (pq - Ixy) + Hyy (q^2 - Iyy)/2 + a^2/24 H`, with `H` along the edge.
    pub fn quadratic(&self, axis: usize) -> Weights {
        let shape = self.site.shape;
        let ([p, q], [xx, xy, yy]) = (shape.edge_offset(axis), shape.moments);
        let aperture = shape.apertures[axis];
        self.linear(axis)
            + (p * p - xx) / 2.0 * self.curvature[0]
            + (p * q - xy) * self.twist
            + (q * q - yy) / 2.0 * self.curvature[1]
            + aperture * aperture / 24.0 * self.curvature[1 - axis]
    }
}
