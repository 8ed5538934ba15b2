//! Properties of the mesh and the step, over angles and starts.

mod scheme_files;

use super::mesh::Mesh;
use super::profile::Profile;
use super::shape::{Shape, Vector};
use super::solver::Solver;
use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// `c0 + c1 x + c2 y + c3 x^2 + c4 xy + c5 y^2`.
struct Polynomial([f64; 6]);

const CONSTANT: Polynomial = Polynomial([1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
const LINEAR: Polynomial = Polynomial([1.0, 0.7, -1.3, 0.0, 0.0, 0.0]);
const QUADRATIC: Polynomial = Polynomial([1.0, 0.7, -1.3, 2.1, -1.7, 0.9]);

impl Profile for Polynomial {
    fn value(&self, [x, y]: Vector) -> f64 {
        self.0.iter().zip([1.0, x, y, x * x, x * y, y * y]).map(|(c, power)| c * power).sum()
    }

    fn gradient(&self, [x, y]: Vector) -> Vector {
        let c = self.0;
        [c[1] + 2.0 * c[3] * x + c[4] * y, c[2] + c[4] * x + 2.0 * c[5] * y]
    }

    fn square_means(&self, [x, y]: [Vec<f64>; 2], h: f64) -> impl Fn(usize, usize) -> f64 {
        move |i, j| self.value([x[i] + h / 2.0, y[j] + h / 2.0]) + (self.0[3] + self.0[5]) * h * h / 12.0
    }
}

const METHODS: [Method; 3] = [Method::Muscl, Method::Musclmod, Method::Mprkc];
const SLOPES: [Slopes; 4] = [Slopes::Ls, Slopes::Exact, Slopes::Fit, Slopes::Quadratic];

fn angles() -> impl Strategy<Value = f64> {
    prop_oneof![6 => 0.5..45.0, 1 => Just(45.0), 1 => 1e-6..0.5]
}

/// Any mixed scheme on a cut mesh. Some ramps start on a grid line of the meshes used here.
fn any_options() -> impl Strategy<Value = Options> {
    let starts = prop_oneof![4 => 0.0..0.3, 1 => Just(0.25)];
    (0..3_usize, 0..4_usize, 0..2_usize, angles(), starts).prop_map(|(method, slopes, wider, angle, start)| {
        let usual = Options::new(METHODS[method]);
        Options { slopes: SLOPES[slopes], layers: usual.layers + wider, angle, start, ..usual }
    })
}

/// The largest error after three steps on 24 by 24 cells.
fn error_on(profile: Polynomial, options: &Options) -> f64 {
    let mut solver = Solver::new(options, 24, profile).unwrap();
    (0..3).for_each(|_| solver.step().unwrap());
    let exact = solver.exact();
    let errors = solver.mesh.cells().map(|(cell, _)| (solver.values[solver.mesh.index(cell)] - exact(cell)).abs());
    errors.max_by(f64::total_cmp).unwrap()
}

/// The change of mass in one step, after rough data are added to a constant in these columns.
fn mass_change(options: &Options, columns: std::ops::Range<i32>) -> f64 {
    let mut solver = Solver::new(options, 96, CONSTANT).unwrap();
    // The patch stays clear of the bottom side where that is open, and of the top.
    for (cell @ [i, j], _) in solver.mesh.cells().filter(|([i, j], _)| columns.contains(i) && *j < 80) {
        solver.values[solver.mesh.index(cell)] += f64::from((7 * i + 13 * j) % 11) / 11.0;
    }
    let mass = |solver: &Solver<Polynomial>| -> f64 {
        solver.mesh.cells().map(|(cell, shape)| shape.volume * (solver.values[solver.mesh.index(cell)] - 1.0)).sum()
    };
    let before = mass(&solver);
    solver.step().unwrap();
    mass(&solver) - before
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn areas_and_their_first_moments_add_up(angle in angles(), start in 0.0..1.0, n in 4..80_usize) {
        let mesh = Mesh::new(&Options { angle, start, ..Options::new(Method::Muscl) }, n);
        let mut sums = [0.0; 3];
        for (cell, shape) in mesh.cells() {
            prop_assert!(shape.volume > 0.0 && shape.volume <= 1.0 + 1e-15);
            let [x, y] = mesh.position(cell, shape.centroid);
            sums = [0, 1, 2].map(|k| sums[k] + [1.0, x, y][k] * shape.volume / (n * n) as f64);
        }
        // The square, less a right triangle.
        let height = (1.0 - start) * angle.to_radians().tan();
        let solid = (1.0 - start) * height / 2.0;
        let expected = [1.0 - solid, 0.5 - solid * (start + 2.0) / 3.0, 0.5 - solid * height / 3.0];
        prop_assert!((0..3).all(|k| (sums[k] - expected[k]).abs() < 1e-12), "{sums:?} against {expected:?}");
    }

    #[test]
    fn a_layer_is_the_manhattan_distance_to_the_ramp(options in any_options()) {
        let mesh = Mesh::new(&options, 12);
        let not_full = |i: i32, j: i32| options.incline() * (f64::from(i + 1) - options.start * 12.0) - f64::from(j) > 1e-12;
        for ([i, j], _) in mesh.cells() {
            let others = (-20..32).flat_map(|p| (-20..32).map(move |q| (p, q)));
            let nearest = others.filter(|&(p, q)| not_full(p, q)).map(|(p, q)| (p - i).abs() + (q - j).abs()).min();
            prop_assert_eq!(Some(mesh.layer([i, j])), nearest);
        }
    }

    #[test]
    fn mass_changes_only_through_the_sides(options in any_options()) {
        let inside = mass_change(&options, 50..56);
        prop_assert!(inside.abs() < 1e-9, "{inside}");
        prop_assert!(mass_change(&options, 0..6).abs() > 0.01);
    }

    #[test]
    fn linear_data_are_carried_exactly(options in any_options()) {
        let error = error_on(LINEAR, &options);
        prop_assert!(error < 1e-11, "{error}");
    }

    #[test]
    fn quadratic_data_are_carried_exactly_with_quadratic_slopes(options in any_options()) {
        // Plain MUSCL keeps its transition error.
        prop_assume!(options.method != Method::Muscl);
        let error = error_on(QUADRATIC, &Options { slopes: Slopes::Quadratic, ..options });
        prop_assert!(error < 1e-11, "{error}");
        let with_gradient_alone = error_on(QUADRATIC, &Options { slopes: Slopes::Fit, ..options });
        prop_assert!(with_gradient_alone > 1e-7, "{with_gradient_alone}");
    }

    #[test]
    fn a_volume_fraction_of_1e_minus_12_does_no_harm(options in any_options(), angle in 10.0..44.0) {
        // The wall passes just under a corner of the grid near the peak, and leaves a triangle of this area.
        let leaving = |area: f64| {
            let incline = Options { angle, ..options }.incline();
            let start = (14.0 - (2.0 - (2.0 * incline * area).sqrt()) / incline) / 24.0;
            Options { angle, start, ..options }
        };
        let [tiny, small] = [1e-12, 1e-8].map(|area| run(&leaving(area), 24, &|_| ()).unwrap());
        prop_assert!((tiny.smallest_volume_fraction / 1e-12 - 1.0).abs() < 1e-6);
        for norm in Norm::BOTH {
            prop_assert!((tiny.error(norm) / small.error(norm) - 1.0).abs() < 0.01);
        }
        prop_assert!(error_on(LINEAR, &leaving(1e-12)) < 1e-11);
    }
}

#[test]
fn a_triangle_has_the_textbook_moments() {
    // Legs a and b: the area is ab/2, and the mean central moments are a^2/18, ab/36 and b^2/18.
    for (a, b) in [(0.8, 0.4), (2e-6, 1e-6)] {
        let shape = Shape::cut(b, b - b / a, b / a);
        let [xx, xy, yy] = shape.moments;
        let found = [shape.volume, shape.centroid[0], shape.centroid[1], xx, xy, yy];
        let expected = [a * b / 2.0, a / 3.0, -b / 3.0, a * a / 18.0, a * b / 36.0, b * b / 18.0];
        assert!((0..6).all(|k| (found[k] / expected[k] - 1.0).abs() < 1e-13), "{found:?}");
    }
}

#[test]
fn both_implicit_solvers_carry_linear_data_on_the_cartesian_mesh() {
    // The larger step is past the limit of the sweeps, and goes to the LU.
    for (method, cfl) in METHODS.into_iter().flat_map(|method| [(method, 0.8), (method, 3.0)]) {
        let options = Options { mesh: MeshKind::Cartesian, cfl, steps: Some(3), ..Options::new(method) };
        assert!(error_on(LINEAR, &options) < 1e-10, "{options:?}");
    }
}

#[test]
fn the_implicit_system_grows_like_n() {
    let unknowns = |n| Solver::new(&Options::new(Method::Mprkc), n, CONSTANT).unwrap().unknowns() as f64;
    assert!((unknowns(256) / unknowns(64) - 4.0).abs() < 0.2);
}
