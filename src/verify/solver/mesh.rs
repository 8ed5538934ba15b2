//! What a user's solver is told of the mesh and the boundary data.

use crate::numeric::{Profile, RunMesh};

/// The mesh on which your solver is to take a step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mesh {
    /// Each cell's width, from left to right.
    pub widths: Vec<f64>,
    /// Each cell's centre. The first cell's left edge is at 0.
    pub centres: Vec<f64>,
    /// Each cell's label: the `i` that the scheme file knows it by. With a period, labels repeat.
    /// With ends they count from 0, and the last one is `last`.
    pub labels: Vec<i32>,
    /// Whether the mesh has an inflow and an outflow. If not, the last cell's right neighbour is the first cell.
    pub bounded: bool,
    /// The domain's length: the right edge of the last cell.
    pub length: f64,
    /// The width of a regular cell.
    pub h: f64,
    /// The time step.
    pub dt: f64,
    /// `u*dt/h`.
    pub lambda: f64,
    /// The speed.
    pub u: f64,
    /// The old time; `None` while the true solution is zero.
    pub(super) time: Option<f64>,
}

impl Mesh {
    /// Boundary data: the true solution's derivative of this order in `x`, at a time `t` after the old one.
    /// It goes on outside the domain, and `s_t = -u*s_x`. While weights are compared it is zero.
    pub fn exact(&self, derivative: u32, x: f64, t: f64) -> f64 {
        self.average(derivative, x, x, t)
    }

    /// The mean of the same between two places.
    pub fn average(&self, derivative: u32, left: f64, right: f64, t: f64) -> f64 {
        self.time.map_or(0.0, |time| {
            let centre = left.midpoint(right) - self.u * (time + t);
            Profile::Sine.moment(derivative, 0, centre, (right - left).abs(), self.length)
        })
    }

    /// With ends: `[a, k, p]`, for which the true solution is `a*sin(k*(x - u*t) + p)`.
    pub(super) fn sine(&self) -> Option<[f64; 3]> {
        let wave_number = std::f64::consts::TAU / self.length;
        let phase = libm::atan2(self.exact(0, 0.0, 0.0), self.exact(1, 0.0, 0.0) / wave_number);
        self.bounded.then_some([f64::from(self.time.is_some()), wave_number, phase])
    }
}

pub(super) fn view(mesh: &RunMesh) -> Mesh {
    let (centres, widths) = (0..mesh.cells()).map(|index| mesh.span(index)).unzip();
    let (bounded, RunMesh { length, h, dt, .. }) = (mesh.is_bounded(), mesh);
    let labels = (0..mesh.cells()).map(|index| if bounded { index as i32 } else { mesh.label(index).i }).collect();
    Mesh {
        widths,
        centres,
        labels,
        bounded,
        length: *length,
        h: *h,
        dt: *dt,
        lambda: mesh.lambda(),
        u: 1.0,
        time: None,
    }
}
