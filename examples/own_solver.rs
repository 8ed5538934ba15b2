//! Checks a MUSCL-Trap solver, written out in plain Rust, against its scheme file: first as it
//! should be, and then with a slip. Run it with `cargo run --example own_solver`.

use stencilproof::{Mesh, SchemeFile};

/// The scheme that the solver is meant to be.
pub const SCHEME: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/verification/paper/muscl_trap.scheme");

/// A cell's slope, from the distances and the differences to its left and right neighbours.
pub type Slope = fn(&Mesh, [f64; 2], [f64; 2]) -> f64;

/// The slope that the scheme file asks for.
pub fn least_squares(_: &Mesh, distances: [f64; 2], differences: [f64; 2]) -> f64 {
    let [left, right] = distances;
    (left * differences[0] + right * differences[1]) / (left * left + right * right)
}

/// The slip: right on equal cells, and wrong beside the cut cell.
pub fn uniform_mesh_slope(mesh: &Mesh, _: [f64; 2], differences: [f64; 2]) -> f64 {
    (differences[0] + differences[1]) / (2.0 * mesh.h)
}

/// One step: MUSCL, with the trapezoidal rule on the two edges of the cut cell.
pub fn muscl_trap(mesh: &Mesh, old: &[f64], slope: Slope) -> Vec<f64> {
    let (n, dx) = (old.len(), &mesh.widths);
    let cut = mesh.labels.iter().position(|&label| label == 0).expect("the mesh has a cell 0");
    let slope = |q: &[f64], i: usize| {
        let (left, right) = ((i + n - 1) % n, (i + 1) % n);
        let distances = [(dx[left] + dx[i]) / 2.0, (dx[i] + dx[right]) / 2.0];
        slope(mesh, distances, [q[i] - q[left], q[right] - q[i]])
    };
    let edge = |q: &[f64], i: usize| q[i] + slope(q, i) * dx[i] / 2.0;
    let flux = |new: &[f64], i: usize| {
        if i + 1 == cut || i == cut {
            mesh.u * (edge(old, i) + edge(new, i)) / 2.0
        } else {
            mesh.u * (old[i] + (1.0 - mesh.lambda) * slope(old, i) * mesh.h / 2.0)
        }
    };
    let outflow = |new: &[f64], i: usize| mesh.dt * (flux(new, i) - flux(new, (i + n - 1) % n));

    let implicit = [cut - 1, cut, cut + 1];
    let mut new: Vec<f64> = (0..n).map(|i| old[i] - outflow(old, i) / dx[i]).collect();

    // The mass balances of the three implicit cells are linear in their new values: probe, then solve.
    let mut balances = |values: [f64; 3]| {
        new[cut - 1..=cut + 1].copy_from_slice(&values);
        implicit.map(|i| dx[i] * (new[i] - old[i]) + outflow(&new, i))
    };
    let at_zero = balances([0.0; 3]);
    let columns = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|unit| {
        let at_unit = balances(unit);
        [0, 1, 2].map(|row| at_unit[row] - at_zero[row])
    });
    for (k, i) in implicit.into_iter().enumerate() {
        let mut replaced = columns;
        replaced[k] = at_zero;
        new[i] = -determinant(replaced) / determinant(columns);
    }
    new
}

fn determinant([a, b, c]: [[f64; 3]; 3]) -> f64 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0])
}

/// Prints what the check says of both solvers.
pub fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scheme = SchemeFile::open(SCHEME)?;
    let right = scheme.check_solver(|mesh, old| muscl_trap(mesh, old, least_squares))?;
    println!("With least-squares slopes:\n  {right}");
    let slipped = scheme.check_solver(|mesh, old| muscl_trap(mesh, old, uniform_mesh_slope))?;
    println!("With the slope of a uniform mesh:\n  {slipped}");
    Ok(())
}
