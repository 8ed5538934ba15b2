//! The engine's runs equal those of the plain formulas, solved with a dense LU.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, DVector};
use stencilproof::SchemeFile;

use super::draws;
use super::formulas::{Method, Model};

/// Cells of full width.
const PLAIN_CELLS: i32 = 40;

/// The L1 and maximum errors of the sine after `steps` steps, or after a lap.
///
/// The domain is made of whole blocks, each with its cut cell in the middle.
fn errors(model: &Model<f64>, block: i32, steps: Option<u64>) -> [f64; 2] {
    let count = PLAIN_CELLS / (block - 1) * block;
    let size = count as usize;
    let index = |row: usize| row as i32 - block / 2;
    let unit = |column: usize| move |i: i32| f64::from((i - index(column)).rem_euclid(count) == 0);
    let of_old = DMatrix::from_fn(size, size, |row, column| model.update(&unit(column), &|_| 0.0, index(row)));
    let of_new = DMatrix::from_fn(size, size, |row, column| model.update(&|_| 0.0, &unit(column), index(row)));
    let solver = (DMatrix::identity(size, size) - of_new).lu();

    let h = 1.0 / f64::from(PLAIN_CELLS);
    let widths = DVector::from_fn(size, |row, _| model.width(index(row)) * h);
    let length = widths.sum();
    let exact = |time: f64| {
        DVector::from_fn(size, |row, _| {
            let centre = widths.rows(0, row).sum() + widths[row] / 2.0;
            let half_angle = PI * widths[row] / length;
            (TAU * (centre - time + 0.36) / length).sin() * half_angle.sin() / half_angle
        })
    };

    let dt = model.lambda * h;
    let steps = steps.unwrap_or((length / dt).ceil() as u64);
    let mut values = exact(0.0);
    for _ in 0..steps {
        values = solver.solve(&(&of_old * values)).unwrap();
    }
    let error = (values - exact(steps as f64 * dt)).abs();
    [error.dot(&widths) / length, error.max()]
}

#[test]
fn runs_of_the_papers_schemes_equal_a_dense_solve() {
    // The prime denominators keep a lap from being a whole number of steps, which floats could miscount.
    let mut parameters = draws((1..997, 200..850), 3);
    parameters.push((1, 807));
    for (method, &(alpha, lambda)) in Method::ALL.iter().flat_map(|&method| parameters.iter().map(move |p| (method, p)))
    {
        for (period, block) in [("none", PLAIN_CELLS + 1), ("11", 11)] {
            let settings =
                [format!("alpha = {alpha}/997"), format!("lambda = {lambda}/1009"), format!("period = {period}")];
            let mut file = SchemeFile::built_in(method.name()).unwrap();
            for setting in &settings {
                file = file.set(setting).unwrap();
            }
            let model = Model {
                method,
                alpha: f64::from(alpha) / 997.0,
                lambda: f64::from(lambda) / 1009.0,
                period: Some(block),
            };
            for steps in [Some(1), Some(7), None] {
                let run = file.run(PLAIN_CELLS as usize, steps).unwrap();
                for (found, expected) in [run.l1, run.linf].into_iter().zip(errors(&model, block, steps)) {
                    assert!(
                        (found / expected - 1.0).abs() < 1e-8,
                        "{method:?} with {settings:?}, steps {steps:?}: {found:e} against {expected:e}"
                    );
                }
            }
        }
    }
}
