//! Runs of semi-discrete schemes equal the exact solution in time, which a dense matrix exponential gives.

use nalgebra::{DMatrix, DVector};
use std::f64::consts::{PI, TAU};
use stencilproof::SchemeFile;

const PLAIN_CELLS: usize = 24;
const LAMBDA: f64 = 0.83;

/// The flux on the right edge of cell `i` is the sum of these weights times `S[i-1]`, `S[i]` and `S[i+1]`, over 6.
type Flux = [i32; 3];

struct Mesh {
    centres: Vec<f64>,
    widths: Vec<f64>,
    length: f64,
}

impl Mesh {
    fn new(widths: Vec<f64>) -> Mesh {
        let centres = (0..widths.len()).map(|i| widths[..i].iter().sum::<f64>() + widths[i] / 2.0).collect();
        Mesh { centres, length: widths.iter().sum(), widths }
    }

    /// The average of the sine on a cell is `a·cos(kt) + b·sin(kt)`.
    fn amplitudes(&self, centre: f64, width: f64) -> [f64; 2] {
        let (half_angle, phase) = (PI * width / self.length, TAU * (centre + 0.36) / self.length);
        [phase.sin(), -phase.cos()].map(|part| part * half_angle.sin() / half_angle)
    }

    /// The errors in L1 and in the maximum norm at a time. `cell` gives the value of any cell as a row of weights on
    /// the unknowns, of which the last two are `cos(kt)` and `sin(kt)`.
    fn errors(&self, flux: Flux, cell: &dyn Fn(i32) -> DVector<f64>, time: f64) -> [f64; 2] {
        let (size, k) = (self.widths.len(), TAU / self.length);
        let right_flux =
            |i: i32| (0..3).map(|j| cell(i + j - 1) * f64::from(flux[j as usize]) / 6.0).sum::<DVector<f64>>();
        let mut rates = DMatrix::zeros(size + 2, size + 2);
        for i in 0..size {
            rates.set_row(i, &((right_flux(i as i32 - 1) - right_flux(i as i32)) / self.widths[i]).transpose());
        }
        (rates[(size, size + 1)], rates[(size + 1, size)]) = (-k, k);
        let exact = |t: f64| {
            let turn = [(k * t).cos(), (k * t).sin()];
            let on_cells = (0..size).map(|i| self.amplitudes(self.centres[i], self.widths[i]));
            DVector::from_iterator(size + 2, on_cells.map(|[a, b]| a * turn[0] + b * turn[1]).chain(turn))
        };
        let error = ((rates * time).exp() * exact(0.0) - exact(time)).rows(0, size).abs();
        [error.dot(&DVector::from_column_slice(&self.widths)) / self.length, error.max()]
    }
}

fn compare(lines: &str, flux: Flux, mesh: &Mesh, cell: &dyn Fn(i32) -> DVector<f64>) {
    let [a, b, c] = flux;
    let text = format!(
        "{lines}\nF[i+1/2] = u*({a}*S[i-1] + {b}*S[i] + ({c})*S[i+1])/6\n\
         dS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]\nset lambda = {LAMBDA}\n"
    );
    for steps in [Some(1), None] {
        let run = SchemeFile::parse(&text).unwrap().run(PLAIN_CELLS, steps).unwrap();
        let expected = mesh.errors(flux, cell, run.steps as f64 * LAMBDA / PLAIN_CELLS as f64);
        for (found, expected) in [run.l1, run.linf].into_iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 1e-3, "{text}after {steps:?} steps: {found} for {expected}");
        }
    }
}

fn unit(size: usize, index: usize) -> DVector<f64> {
    DVector::from_fn(size + 2, |row, _| f64::from(row == index))
}

#[test]
fn runs_with_a_cut_cell_equal_the_matrix_exponential() {
    let (h, size) = (1.0 / PLAIN_CELLS as f64, PLAIN_CELLS + 1);
    let (upwind, third_order, central) = ([0, 6, 0], [-1, 5, 2], [0, 3, 3]);
    for (flux, alpha) in [(upwind, 0.3), (upwind, 1e-6), (third_order, 0.3), (third_order, 1e-4), (central, 0.3)] {
        let mesh = Mesh::new((0..size).map(|i| if i == PLAIN_CELLS / 2 { alpha * h } else { h }).collect());
        compare(&format!("dx[0] = {alpha}*h"), flux, &mesh, &|i| unit(size, i.rem_euclid(size as i32) as usize));
    }
}

#[test]
fn runs_with_inflow_data_equal_the_matrix_exponential() {
    let h = 1.0 / PLAIN_CELLS as f64;
    for alpha in [0.5, 1e-5] {
        let size = PLAIN_CELLS + 1;
        let mesh = Mesh::new((0..size).map(|i| if i == 0 { alpha * h } else { h }).collect());
        let cell = |i: i32| match usize::try_from(i) {
            Ok(i) if i == size => 2.0 * unit(size, i - 1) - unit(size, i - 2),
            Ok(i) => unit(size, i),
            Err(_) => {
                let [a, b] = mesh.amplitudes((f64::from(i) + 0.5) * h, h);
                a * unit(size, size) + b * unit(size, size + 1)
            }
        };
        let lines = format!(
            "set domain = bounded\ndx[0] = {alpha}*h\n\
             S[i] = average(s)[i] for i in -2..-1\nS[last+1] = 2*S[last] - S[last-1]"
        );
        compare(&lines, [-1, 5, 2], &mesh, &cell);
    }
}
