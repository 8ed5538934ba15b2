//! Time stepping: ghost cells, the explicit cells, then the implicit zone, whose slopes read them.

use super::implicit::{RELAXATION_LIMIT, Relaxation, System};
use super::kernel::Kernel;
use super::mesh::{Cell, Mesh};
use super::options::Clock;
use super::profile::{Profile, Solution};
use super::rows::{GradientPlaces, Rows};
use super::shape::Vector;
use super::update::{Stage, Step};
use super::{Method, Options, RampError};

/// The cells of one stage that read no new value.
struct ExplicitCells {
    far: Kernel,
    near: Rows,
}

impl ExplicitCells {
    fn new(step: &Step, gradients: &mut GradientPlaces) -> Self {
        let Step { mesh, options, .. } = *step;
        // The last layer that can feel the wall or the zone. A cell reads the gradient of the one below
        // it, special up to `layers + 1`, and its second derivatives, fitted up to layer 2.
        let last_near = (options.layers as i32 + 2).max(3);
        let uniform = options.explicit && !mesh.has_wall;
        let far_length = |j| {
            if uniform { mesh.n } else { mesh.cells_beyond(last_near, j) }
        };
        let lengths: Vec<i32> = (0..mesh.n).map(far_length).collect();
        let is_updated = |&cell: &Cell| match step.stage {
            Stage::Predictor => options.explicit || mesh.layer(cell) >= 2,
            Stage::Final => !mesh.is_unknown(cell),
        };
        let rest = (0..).zip(&lengths).flat_map(|(j, &length)| mesh.row(j, length));
        let near: Vec<Cell> = rest.map(|(cell, _)| cell).filter(is_updated).collect();
        Self { far: Kernel::new(step, &lengths), near: Rows::new(step, &near, gradients).0 }
    }

    fn apply(&mut self, [old, predicted]: [&[f64]; 2], target: &mut [f64]) {
        self.far.apply([old, predicted], target);
        self.near.sum([old, predicted, &[]]);
        self.near.scatter(target);
    }
}

/// What the true solution supplies at each time: ghost cells, and gradients for `Slopes::Exact`.
struct Given<P> {
    solution: Solution<P>,
    ghosts: Vec<Cell>,
    gradients: Vec<(usize, Vector)>,
}

impl<P: Profile> Given<P> {
    fn write(&self, mesh: &Mesh, time: f64, fields: &mut [&mut [f64]]) {
        let mut set = |place: usize, value| fields.iter_mut().for_each(|field| field[place] = value);
        let average = self.solution.averages(mesh, time);
        for &cell in &self.ghosts {
            set(mesh.index(cell), average(cell));
        }
        for &(place, centroid) in &self.gradients {
            let [x, y] = self.solution.gradient(centroid, time);
            set(place, x / f64::from(mesh.n));
            set(place + 1, y / f64::from(mesh.n));
        }
    }
}

pub(super) struct Solver<P> {
    pub mesh: Mesh,
    pub clock: Clock,
    pub steps_taken: usize,
    /// The current cell values, at [`Mesh::index`].
    pub values: Vec<f64>,
    next: Vec<f64>,
    /// Empty without a predictor.
    predicted: Vec<f64>,
    given: Given<P>,
    predictor: Option<ExplicitCells>,
    explicit: ExplicitCells,
    implicit: Rows,
    system: System,
}

impl<P: Profile> Solver<P> {
    /// A solver at time zero, on exact averages.
    pub fn new(options: &Options, n: usize, profile: P) -> Result<Self, RampError> {
        let clock = options.clock(n)?;
        let mesh = Mesh::new(options, n);
        let step = |stage| Step { mesh: &mesh, options, courant: [clock.lambda, clock.mu], stage };
        let mut places = GradientPlaces::default();

        let unknowns: Vec<Cell> = mesh.cells().map(|(cell, _)| cell).filter(|&cell| mesh.is_unknown(cell)).collect();
        let (implicit, coupling) = Rows::new(&step(Stage::Final), &unknowns, &mut places);
        let system = if !mesh.has_wall && clock.lambda + clock.mu <= RELAXATION_LIMIT {
            System::Relaxed(Relaxation::new(&coupling))
        } else {
            System::factored(&coupling, unknowns.len())?
        };
        drop(coupling);
        let explicit = ExplicitCells::new(&step(Stage::Final), &mut places);
        let predicts = options.method == Method::Mprkc;
        let predictor = predicts.then(|| ExplicitCells::new(&step(Stage::Predictor), &mut places));

        let given = Given {
            solution: Solution::new(profile, options),
            ghosts: mesh.ghosts(if options.fits_quadratics() { 2 } else { 1 }).collect(),
            gradients: places.centroids(&mesh),
        };
        let length = places.field_length(&mesh);
        let mut values = vec![0.0; length];
        given.write(&mesh, 0.0, &mut [&mut values]);
        let average = given.solution.averages(&mesh, 0.0);
        mesh.cells().for_each(|(cell, _)| values[mesh.index(cell)] = average(cell));
        drop(average);
        Ok(Self {
            next: vec![0.0; length],
            predicted: vec![0.0; if predicts { length } else { 0 }],
            steps_taken: 0,
            mesh,
            clock,
            values,
            given,
            predictor,
            explicit,
            implicit,
            system,
        })
    }

    pub fn step(&mut self) -> Result<(), RampError> {
        self.steps_taken += 1;
        let time = self.time();
        let Self { mesh, values: old, next, predicted, .. } = self;
        if let Some(predictor) = &mut self.predictor {
            self.given.write(mesh, time, &mut [next, predicted]);
            predictor.apply([old, &[]], predicted);
        } else {
            self.given.write(mesh, time, &mut [next]);
        }
        self.explicit.apply([old, predicted], next);
        self.implicit.sum([old, predicted, next]);
        self.system.solve(&mut self.implicit, old)?;
        self.implicit.scatter(next);
        std::mem::swap(old, next);
        Ok(())
    }

    /// Counted in steps, so that no round-off adds up.
    pub fn time(&self) -> f64 {
        self.steps_taken as f64 * self.clock.dt
    }

    pub fn unknowns(&self) -> usize {
        self.implicit.values.len()
    }

    /// The exact averages at the time reached.
    pub fn exact(&self) -> impl Fn(Cell) -> f64 {
        self.given.solution.averages(&self.mesh, self.time())
    }
}
