//! The fluid part of one cell: a polygon, its apertures and its moments.

use crate::numeric::gauss_rule;
use crate::scheme::ramp::NEARLY_FULL;

/// A position or a displacement.
pub(super) type Vector = [f64; 2];

/// Positions count from the cell's top left corner. A tiny cell lies there, so it keeps all its digits.
#[derive(Clone, Debug)]
pub(super) struct CellShape {
    /// Anticlockwise from the top left corner.
    pub corners: Vec<Vector>,
    /// The volume fraction `alpha`.
    pub volume: f64,
    pub centroid: Vector,
    /// The mean central moments `Ixx`, `Ixy`, `Iyy`.
    pub moments: [f64; 3],
    /// The open parts of the right and the top edge.
    pub apertures: [f64; 2],
}

impl CellShape {
    pub fn full() -> Self {
        Self {
            corners: vec![[0.0, 0.0], [0.0, -1.0], [1.0, -1.0], [1.0, 0.0]],
            volume: 1.0,
            centroid: [0.5, -0.5],
            moments: [1.0 / 12.0, 0.0, 1.0 / 12.0],
            apertures: [1.0, 1.0],
        }
    }

    /// The part above a wall of slope `incline`, which lies `left` and `right` below the top corners.
    pub fn cut(left: f64, right: f64, incline: f64) -> Self {
        let top = (left / incline).min(1.0);
        let mut corners = vec![[0.0, 0.0], [0.0, -left.min(1.0)]];
        if left > 1.0 {
            corners.push([((left - 1.0) / incline).min(1.0), -1.0]);
        }
        if right > 0.0 {
            corners.push([1.0, -right]);
        }
        corners.push([top, 0.0]);

        let mut shape = Self { corners, apertures: [right.clamp(0.0, 1.0), top], ..Self::full() };
        shape.volume = shape.triangles().map(|(.., area)| area).sum::<f64>().min(NEARLY_FULL);
        // The midpoints of a triangle's sides give the mean of a quadratic.
        let mean = |f: &dyn Fn(Vector) -> f64| {
            let midpoints = |(a, b, area): (Vector, Vector, f64)| {
                area * [a, b, [a[0] + b[0], a[1] + b[1]]].map(|[p, q]| f([p / 2.0, q / 2.0])).iter().sum::<f64>()
            };
            shape.triangles().map(midpoints).sum::<f64>() / (3.0 * shape.volume)
        };
        let [x, y] = [0, 1].map(|axis| mean(&|point| point[axis]));
        let moments = [[2, 0], [1, 1], [0, 2]].map(|[a, b]| mean(&|[p, q]| (p - x).powi(a) * (q - y).powi(b)));
        (shape.centroid, shape.moments) = ([x, y], moments);
        shape
    }

    /// The fluid share of the cell, or of its right (`[1, 0]`) or top (`[0, 1]`) edge.
    pub fn share(&self, edge: [i32; 2]) -> f64 {
        if edge == [0, 0] { self.volume } else { self.apertures[edge[1] as usize] }
    }

    /// The centroid of that.
    pub fn centre(&self, edge: [i32; 2]) -> Vector {
        match edge {
            [0, 0] => self.centroid,
            [_, 0] => [1.0, -self.apertures[0] / 2.0],
            _ => [self.apertures[1] / 2.0, 0.0],
        }
    }

    /// The mean of `f`, by a 6 by 6 Gauss rule on each triangle: exact up to degree 10.
    pub fn mean(&self, f: impl Fn(Vector) -> f64) -> f64 {
        let mut integral = 0.0;
        for (a, b, area) in self.triangles() {
            for (along, along_weight) in gauss_rule() {
                let base = [0, 1].map(|axis| a[axis] + along * (b[axis] - a[axis]));
                let ray: f64 = gauss_rule().map(|(r, weight)| weight * r * f(base.map(|x| r * x))).sum();
                integral += 2.0 * area * along_weight * ray;
            }
        }
        integral / self.volume
    }

    /// The fan from the top left corner: each triangle's other corners, and its area.
    fn triangles(&self) -> impl Iterator<Item = (Vector, Vector, f64)> {
        let pairs = self.corners.iter().zip(&self.corners[1..]).skip(1);
        pairs.map(|(&a, &b)| (a, b, (a[0] * b[1] - a[1] * b[0]) / 2.0))
    }
}
