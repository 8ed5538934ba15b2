//! The true solution: data carried along the ramp, and its exact cell averages.

use super::mesh::{Cell, GHOSTS, Mesh};
use super::options::SPEED;
use super::shape::Vector;
use super::{MeshKind, Options};

/// Initial data. Lengths here are those of the unit square.
pub(super) trait Profile {
    fn value(&self, point: Vector) -> f64;

    fn gradient(&self, point: Vector) -> Vector;

    /// The means over a grid of squares of side `h`, by column and row, from their lower and left borders.
    fn square_means(&self, borders: [Vec<f64>; 2], h: f64) -> impl Fn(usize, usize) -> f64;
}

/// The paper's `1 + exp(-120 r^2)`.
pub(super) struct Gaussian {
    centre: Vector,
}

const SHARPNESS: f64 = 120.0;

impl Gaussian {
    /// Test 3 centres it at (0.49, 0.20), and Test 4 on the ramp.
    pub fn new(options: &Options) -> Self {
        let x = 0.49;
        let y = match options.mesh {
            MeshKind::Cartesian => 0.20,
            MeshKind::Cut => options.incline() * (x - options.start),
        };
        Self { centre: [x, y] }
    }

    fn bump(&self, [x, y]: Vector) -> f64 {
        let (x, y) = (x - self.centre[0], y - self.centre[1]);
        // The floor keeps subnormal numbers, which are slow, out of long runs.
        libm::exp((-SHARPNESS * (x * x + y * y)).max(-200.0))
    }
}

impl Profile for Gaussian {
    fn value(&self, point: Vector) -> f64 {
        1.0 + self.bump(point)
    }

    fn gradient(&self, point: Vector) -> Vector {
        let bump = self.bump(point);
        [0, 1].map(|axis| -2.0 * SHARPNESS * (point[axis] - self.centre[axis]) * bump)
    }

    /// The bump is a product, so a grid takes one `erf` for each of its lines.
    fn square_means(&self, borders: [Vec<f64>; 2], h: f64) -> impl Fn(usize, usize) -> f64 {
        let root = SHARPNESS.sqrt();
        let scale = std::f64::consts::PI.sqrt() / (2.0 * root * h);
        let [across, up] = [0, 1].map(|axis| {
            let erf = |border: &f64| libm::erf(root * (border - self.centre[axis]));
            let integrals: Vec<f64> = borders[axis].iter().map(erf).collect();
            integrals.windows(2).map(|pair| scale * (pair[1] - pair[0])).collect::<Vec<_>>()
        });
        move |column, row| 1.0 + across[column] * up[row]
    }
}

/// A profile that moves with the flow.
pub(super) struct Solution<P> {
    profile: P,
    velocity: Vector,
}

impl<P: Profile> Solution<P> {
    pub fn new(profile: P, options: &Options) -> Self {
        Self { profile, velocity: [SPEED, SPEED * options.incline()] }
    }

    /// The exact average of any fluid cell at one time.
    pub fn averages(&self, mesh: &Mesh, time: f64) -> impl Fn(Cell) -> f64 {
        let h = 1.0 / f64::from(mesh.n);
        let lines = |speed: f64| (-GHOSTS..=mesh.n + GHOSTS).map(|k| f64::from(k) * h - speed * time).collect();
        let full = self.profile.square_means(self.velocity.map(lines), h);
        move |cell @ [i, j]| match mesh.shape(cell) {
            Some(shape) if mesh.meets_wall(cell) => {
                shape.mean(|point| self.profile.value(self.origin(mesh.position(cell, point), time)))
            }
            _ => full((i + GHOSTS) as usize, (j + GHOSTS) as usize),
        }
    }

    pub fn gradient(&self, point: Vector, time: f64) -> Vector {
        self.profile.gradient(self.origin(point, time))
    }

    /// Where the fluid at this point started.
    fn origin(&self, point: Vector, time: f64) -> Vector {
        [0, 1].map(|axis| point[axis] - self.velocity[axis] * time)
    }
}
