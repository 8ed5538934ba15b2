//! The shipped example of a user's solver, with and without its slip.

#[path = "../../examples/own_solver.rs"]
mod example;

use stencilproof::{Difference, SchemeFile, SolverCheck};

fn check(slope: example::Slope) -> SolverCheck {
    let scheme = SchemeFile::open(example::SCHEME).unwrap();
    scheme.check_solver(|mesh, old| example::muscl_trap(mesh, old, slope)).unwrap()
}

#[test]
fn the_example_runs_and_its_solver_is_the_scheme() {
    example::main().unwrap();
    let check = check(example::least_squares);
    assert!(check.agrees(), "{check}");
    // Table 1 at n = 640, from a separate implementation.
    assert!((check.errors[2].1 / 1.657015e-5 - 1.0).abs() < 1e-4, "{check:?}");
    assert!(check.order.is_some_and(|order| order > 1.9), "{check}");
}

#[test]
fn a_uniform_mesh_slope_beside_the_cut_cell_is_found() {
    let check = check(example::uniform_mesh_slope);
    assert!(matches!(check.difference, Some(Difference::Weight { cell: -1, .. })), "{check}");
    // The slip costs an order; on these meshes the second-order error still shows beside it.
    assert!(check.order.is_some_and(|order| order < 1.5), "{check}");
}
