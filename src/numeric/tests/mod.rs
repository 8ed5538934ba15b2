mod coefficients;
mod components;
mod ends;
mod variation;

use super::convergence::{Convergence, ObservedOrder};
use super::*;
use crate::scheme::testing::fixed;
use crate::scheme::{Component, Scheme};
use std::sync::Arc;

pub(super) const UPWIND: &str = "F[i+1/2] = u*S[i]\n";
pub(super) const CUT: &str = "dx[0] = alpha*h\n";
pub(super) const CRANK_NICOLSON: &str = "F[i+1/2] = u*(S[i] + S[i+1] + Snew[i] + Snew[i+1])/4\n";
const THIRD_ORDER: &str =
    "F[i+1/2] = u*(S[i] + (1 - lambda)*((2 - lambda)*(S[i+1] - S[i]) + (1 + lambda)*(S[i] - S[i-1]))/6)\n";

pub(super) fn example(name: &str, settings: &str) -> Scheme {
    let settings: String =
        settings.split(',').filter(|text| !text.is_empty()).map(|text| format!("set {text}\n")).collect();
    fixed(&format!("include \"{name}.scheme\"\n{settings}"))
}

fn try_run(scheme: &Scheme, n: usize, steps: Option<u64>, profile: Profile) -> Result<Run, RunError> {
    run(scheme, &RunOptions { n, steps, profile, ..RunOptions::default() }, &|_| {})
}

fn lap(scheme: &Scheme, n: usize) -> Run {
    try_run(scheme, n, None, Profile::Sine).unwrap()
}

fn order(scheme: &Scheme, sizes: [usize; 2]) -> ObservedOrder {
    let runs = sizes.map(|n| lap(scheme, n));
    Convergence::new(runs.iter().map(|run| (run.h, run.linf)), runs[1].round_off).unwrap().order()
}

#[track_caller]
fn assert_order(scheme: &Scheme, sizes: [usize; 2], expected: f64) {
    let found = order(scheme, sizes);
    assert!(found.measured().is_some_and(|found| (found - expected).abs() < 0.15), "{found:?}");
}

#[track_caller]
pub(super) fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "found {found:e}, expected {expected:e}");
}

/// The column `recomputed` is from a separate implementation of May and Laakmann's Tables 1 to 5.
#[test]
fn the_papers_tables_are_met() {
    // Theorem 1's correction, at alpha = 1e-4 and lambda = 0.8.
    let beta = (1.0 + 1e-4) / 2.0;
    let gamma = beta / 2.0 * (-0.64 + (1.0 - beta) - (1e-8 - 1.0) / (12.0 * beta));
    let correction =
        Correction { order: 2, gamma: Arc::new(move |_, _, label| if label.i == 0 { gamma } else { 0.0 }) };
    let rows: Vec<_> = include_str!("../../../tests/data/paper_tables_1d.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 60);
    for row in rows {
        let [_, name, period, alpha, _, against, n, after, norm, _, expected] = row.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        let period = if period.is_empty() { String::new() } else { format!("period = {period}") };
        let options = RunOptions {
            n: n.parse().unwrap(),
            steps: (after == "step").then_some(1),
            correction: (against == "corrected").then(|| correction.clone()),
            ..RunOptions::default()
        };
        let run = run(&example(name, &format!("alpha = {alpha},{period}")), &options, &|_| {}).unwrap();
        assert_close(if norm == "l1" { run.l1 } else { run.linf }, expected.parse().unwrap(), 1e-4);
    }
}

#[test]
fn a_lap_is_counted_exactly_and_compared_at_the_time_reached() {
    // Ten tenths summed in floats fall short of 1.
    assert_eq!(lap(&fixed(&format!("{UPWIND}set lambda = 0.1")), 30).steps, 300);
    // This lap oversteps by a part of a step, an error of O(h) if it were compared at time 1.
    let scheme = fixed(&format!("{THIRD_ORDER}set lambda = 0.7"));
    assert_eq!(lap(&scheme, 100).steps, 143);
    assert_order(&scheme, [100, 200], 3.0);
}

#[test]
fn cell_values_are_averages_unless_points_are_asked_for() {
    let exact_fluxes = "dx[0] = alpha*h\nF[i+1/2] = exact_flux[i+1/2]\nset alpha = 1/3\nset period = 5\n";
    assert_eq!(order(&fixed(exact_fluxes), [20, 40]), ObservedOrder::Exact);
    // Half a lap turns the sine over, so point values are off by twice h^2 s_xx/24.
    let points = fixed("F[i+1/2] = exact_flux[i+1/2]\nset values = points");
    let error = try_run(&points, 160, Some(100), Profile::Sine).unwrap().linf;
    assert_close(error, (std::f64::consts::TAU / 160.0).powi(2) / 12.0, 1e-3);
}

#[test]
fn upwind_at_lambda_one_is_exact_to_round_off() {
    assert_eq!(order(&fixed(&format!("{UPWIND}set lambda = 1")), [100, 1000]), ObservedOrder::Exact);
}

#[test]
fn a_blow_up_is_named_with_its_cell() {
    let run = lap(&fixed(&format!("{CUT}{UPWIND}set alpha = 1e-12")), 100);
    assert_eq!(run.blew_up.map(|blow_up| blow_up.cell.label.i), Some(0));
    assert_eq!((run.l1, run.linf), (f64::INFINITY, f64::INFINITY));
}

#[test]
fn zero_constant_and_undefined_data_are_refused() {
    let with = |value: f64| try_run(&fixed(UPWIND), 10, None, Profile::Custom(Arc::new(move |_| value)));
    assert_eq!(with(0.0), Err(RunError::ConstantData));
    assert_eq!(with(0.3), Err(RunError::ConstantData));
    assert!(matches!(with(f64::NAN), Err(RunError::DataNotFinite { .. })));
}

#[test]
fn a_cell_of_width_1e_12_costs_no_accuracy() {
    for name in ["muscl_trap", "mprkc_trap", "state_redistribution", "upwind_implicit_euler"] {
        let error = |alpha| lap(&example(name, &format!("period = 41,alpha = {alpha}")), 640).linf;
        assert_close(error("1e-12"), error("1e-10"), 1e-5);
    }
    // Here every cell is implicit, so the cut cell goes through the sparse solve.
    let implicit = |alpha| lap(&fixed(&format!("{CUT}F[i+1/2] = u*Snew[i]\nset alpha = {alpha}")), 200).linf;
    assert_close(implicit("1e-12"), implicit("1e-8"), 1e-6);
}

#[test]
fn constants_survive_many_steps() {
    let scheme = example("muscl_trap", "period = 11,alpha = 1e-12,lambda = 0.7");
    let mut stepper = Stepper::new(&scheme.step().unwrap(), &RunMesh::new(&scheme, 10).unwrap()).unwrap();
    let values = (0..100_000).fold(vec![1.0 / 3.0; 11], |values, _| stepper.applied_to(&values, &|_, _| 0.0));
    values.into_iter().for_each(|value| assert_close(value, 1.0 / 3.0, 1e-12));
}

#[test]
fn meshes_that_do_not_fit_are_refused_and_sizes_are_fitted() {
    let periodic = example("muscl_trap", "period = 41");
    let nearest = vec![80, 120];
    assert_eq!(RunMesh::new(&periodic, 100).unwrap_err(), RunError::DoesNotFit { n: 100, plain: 40, nearest });
    assert!(matches!(RunMesh::new(&periodic, 0), Err(RunError::TooSmall { least: 40, .. })));
    assert!(matches!(RunMesh::new(&example("muscl_trap", ""), 4), Err(RunError::TooSmall { .. })));
    assert!(matches!(RunMesh::new(&periodic, usize::MAX), Err(RunError::Limit { what: "cells", .. })));
    assert_eq!(mesh_sizes(&example("muscl_trap", "period = 7"), &[160, 320, 640]), [162, 324, 648]);
    assert_eq!(mesh_sizes(&example("muscl_trap", "period = 1001"), &[160, 320]), [1000, 2000]);
}

#[test]
fn cells_tile_the_domain_without_drift() {
    let mesh = RunMesh::new(&example("muscl_trap", "period = 41,alpha = 1/3"), 40_000_000).unwrap();
    let (centre, width) = mesh.span(mesh.cells() - 1);
    assert_close(centre + width / 2.0, 1.0 + 1.0 / 120.0, 1e-15);
    assert_eq!((mesh.index(0.into()), mesh.label(41 + 20).i), (20, 0));
}

#[test]
fn absurd_work_is_refused_at_once() {
    let refusal = try_run(&fixed(&format!("{UPWIND}set lambda = 1e-30")), 100, None, Profile::Sine);
    assert!(matches!(refusal, Err(RunError::Limit { what: "steps", .. })));
}

#[test]
fn wholly_implicit_schemes_have_their_order() {
    assert_order(&fixed(CRANK_NICOLSON), [100, 200], 2.0);
    assert_order(&example("central_on_alternating_widths", ""), [100, 200], 0.0);
    assert_order(&example("central_on_alternating_widths", "alpha = 1"), [100, 200], 2.0);
    let box_scheme = "Snew[i] = S[i-1] + (1 - lambda)/(1 + lambda)*(S[i] - Snew[i-1])";
    assert_order(&fixed(box_scheme), [100, 200], 2.0);
}

#[test]
fn a_singular_system_names_a_cell() {
    let small = fixed(&format!("{UPWIND}Snew[3] = Snew[4]/3 + S[3]\nSnew[4] = 3*Snew[3] - S[4]"));
    assert_eq!(try_run(&small, 40, None, Profile::Sine), Err(RunError::Singular(Undetermined::in_step(4.into()))));
    let cyclic = fixed("Snew[i] = Snew[i-1]/3 + 2*Snew[i+1]/3 + S[i] - S[i-1]");
    assert!(matches!(try_run(&cyclic, 1000, None, Profile::Sine), Err(RunError::NearlySingular { .. })));
    let nearly = fixed(&format!("{UPWIND}Snew[3] = (1 - 1e-30)*Snew[3] + 1e-30*(S[3] - lambda*(S[3] - S[2]))"));
    assert_close(lap(&nearly, 40).linf, lap(&fixed(UPWIND), 40).linf, 1e-12);
}

/// The mean of two neighbours does not see a sawtooth, which only a mesh with an even side holds.
#[test]
fn a_square_is_singular_if_it_holds_a_wave_that_the_system_does_not_see() {
    let scheme = fixed("Snew[i,j] = -Snew[i,j-1] + S[i,j] + S[i,j-1]");
    assert!(matches!(try_run(&scheme, 12, Some(1), Profile::Sine), Err(RunError::NearlySingular(_))));
    assert!(try_run(&scheme, 13, Some(1), Profile::Sine).is_ok());
}

#[test]
fn exact_slopes_keep_second_order_and_need_a_smooth_profile() {
    let scheme = fixed("F[i+1/2] = u*(S[i] + (1 - lambda)*h/2*exact_slope(S)[i])");
    assert_order(&scheme, [100, 200], 2.0);
    assert_eq!(try_run(&scheme, 40, None, Profile::Step), Err(RunError::NoDerivatives));
}

#[test]
fn a_square_runs_explicitly_and_implicitly() {
    let implicit =
        "m[i,j] = (S[i,j] + Snew[i,j])/2\nF[i+1/2,j] = u*(m[i,j] + m[i+1,j])/2\nG[i,j+1/2] = v*(m[i,j] + m[i,j+1])/2";
    assert_order(&fixed(implicit), [32, 48], 2.0);
    let diagonal = fixed("Snew[i,j] = S[i-1,j-2]\nset lambda = 1\nset mu = 2");
    assert_eq!(order(&diagonal, [15, 40]), ObservedOrder::Exact);
    assert!(try_run(&diagonal, 16, Some(3), Profile::Gaussian).unwrap().linf < 1e-13);
    assert_eq!(RunMesh::new(&example("transition_2d", ""), 32).unwrap_err(), RunError::LabelsIn2d);
}

#[test]
fn nested_limiters_equal_a_plain_loop() {
    let scheme = fixed(
        "slope(q)[i] = minmod(q[i+1] - q[i], q[i] - q[i-1])\n\
         P[i] = S[i] - lambda*(S[i] - S[i-1] + (slope(S)[i] - slope(S)[i-1])/2)\n\
         Snew[i] = (S[i] + P[i] - lambda*(P[i] - P[i-1] + (slope(P)[i] - slope(P)[i-1])/2))/2",
    );
    let n = 2500;
    let euler = |q: &[f64]| -> Vec<f64> {
        let edge = |i: usize| {
            let (left, right) = (q[i % n] - q[(i - 1) % n], q[(i + 1) % n] - q[i % n]);
            q[i % n] + if left * right > 0.0 { left.signum() * left.abs().min(right.abs()) / 2.0 } else { 0.0 }
        };
        (n..2 * n).map(|i| q[i % n] - 0.8 * (edge(i) - edge(i - 1))).collect()
    };
    let mut random = Random(5);
    let old: Vec<f64> = (0..n).map(|_| random.signed()).collect();
    let found = Stepper::new(&scheme.step().unwrap(), &RunMesh::new(&scheme, n).unwrap())
        .unwrap()
        .applied_to(&old, &|_, _| 0.0);
    for ((found, old), twice) in found.iter().zip(&old).zip(euler(&euler(&old))) {
        assert!((found - (old + twice) / 2.0).abs() < 1e-14);
    }
}

/// A solution of which this derivative of `s` is 1.
fn of_s(orders: [u32; 2]) -> [(crate::scheme::Derivative, f64); 1] {
    [(crate::scheme::Derivative { of: "s".into(), orders }, 1.0)]
}
