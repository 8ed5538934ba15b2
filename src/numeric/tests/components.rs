//! Several states, earlier levels and implicit stages.

use super::*;
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::scheme::{Role, Source, Time};

const FROMM: &str = "slope(q)[i] = (q[i+1] - q[i-1])/(x[i+1] - x[i-1])\nf(q)[i+1/2] = u*(q[i] + slope(q)[i]*dx[i]/2)\n\
                     R(q)[i] = -(f(q)[i+1/2] - f(q)[i-1/2])/dx[i]\n";
const BDF2: &str = "Snew[i] = (4*S[i] - Sold[i])/3 + 2/3*dt*R(Snew)[i]\n";
const SDIRK: &str = "g = 1 - 1/sqrt(2)\nimplicit Y[i] = S[i] + g*dt*R(Y)[i]\n\
                     Snew[i] = S[i] + dt*((1 - g)*R(Y)[i] + g*R(Snew)[i])\n";
const MIDPOINT: &str = "implicit Y[i] = S[i] + dt/2*R(Y)[i]\nSnew[i] = S[i] + dt*R(Y)[i]\n";
const GAUSS: &str = "r = sqrt(3)/6\nimplicit Y[i] = S[i] + dt*(R(Y)[i]/4 + (1/4 - r)*R(Z)[i])\n\
                     implicit Z[i] = S[i] + dt*((1/4 + r)*R(Y)[i] + R(Z)[i]/4)\n\
                     Snew[i] = S[i] + dt*(R(Y)[i] + R(Z)[i])/2\n";
const DG: &str = "state M[i] = 3*average(xi*s)[i]\nflux(a, b)[i+1/2] = u*(a[i] + b[i])\n\
                  mean(a, b)[i] = -(flux(a, b)[i+1/2] - flux(a, b)[i-1/2])/dx[i]\n\
                  moment(a, b)[i] = -3*(flux(a, b)[i+1/2] + flux(a, b)[i-1/2] - 2*u*a[i])/dx[i]\n";
const DG_TRAPEZOIDAL: &str = "Snew[i] = S[i] + dt/2*(mean(S, M)[i] + mean(Snew, Mnew)[i])\n\
                              Mnew[i] = M[i] + dt/2*(moment(S, M)[i] + moment(Snew, Mnew)[i])\n";
const COMPACT: &str = "set values = points\n\
                       implicit D(q)[i]: (D(q)[i-1] + 4*D(q)[i] + D(q)[i+1])/6 = (q[i+1] - q[i-1])/(2*h)\n\
                       k1[i] = -u*D(S)[i]\nk2[i] = -u*D(S + dt/2*k1)[i]\nk3[i] = -u*D(S + dt/2*k2)[i]\n\
                       k4[i] = -u*D(S + dt*k3)[i]\nSnew[i] = S[i] + dt/6*(k1[i] + 2*k2[i] + 2*k3[i] + k4[i])\n";
const ACTIVE_FLUX: &str = "state P[i+1/2] = exact(s)[i+1/2]\n\
    Pnew[i+1/2] = lambda*(3*lambda - 2)*P[i-1/2] + 6*lambda*(1 - lambda)*S[i] + (1 - lambda)*(1 - 3*lambda)*P[i+1/2]\n\
    F[i+1/2] = u*(lambda*(lambda - 1)*P[i-1/2] + lambda*(3 - 2*lambda)*S[i] + (1 - lambda)^2*P[i+1/2])\n";
const LEAPFROG: &str = "Snew[i] = Sold[i] - lambda*(S[i+1] - S[i-1])\n";
const MIDPOINT_2D: &str = "R(q)[i,j] = -(u*(q[i+1,j] - q[i-1,j]) + v*(q[i,j+1] - q[i,j-1]))/(2*h)\n\
                           implicit Y[i,j] = S[i,j] + dt/2*R(Y)[i,j]\nSnew[i,j] = S[i,j] + dt*R(Y)[i,j]\n";

/// One step from rough data, against the scheme's own equations solved in exact numbers.
#[track_caller]
fn assert_steps_exactly(text: &str, n: usize) {
    let scheme = fixed(text);
    let (mesh, count) = (RunMesh::new(&scheme, n).unwrap(), scheme.components.len());
    let mut random = Random(3);
    let old: Vec<i64> = (0..mesh.cells() * count).map(|_| random.below(2049) as i64 - 1024).collect();
    let equation = |unknown: usize| {
        let (mut row, mut right) = (vec![(unknown, Fraction::one())], Fraction::zero());
        for (tap, weight) in &scheme.update(mesh.label(unknown / count)).equations[unknown % count].terms {
            let Source::Value(component, time) = tap.source else { panic!("{text}") };
            let read = mesh.neighbour(unknown / count, tap.offset) * count + component.0;
            match time {
                Time::New => row.push((read, -weight)),
                Time::Old => right += weight * Fraction::integer(old[read]),
            }
        }
        (row, right)
    };
    let LinearSolution::Solved { particular, .. } = solve_linear((0..old.len()).map(equation).collect(), old.len())
    else {
        panic!("{text}")
    };
    let expected: Vec<f64> = particular.iter().map(|value| value.float().unwrap()).collect();

    let mut stepper = Stepper::new(&scheme.step().unwrap(), &mesh).unwrap();
    (0..old.len()).for_each(|k| stepper.set(Component(k % count), k / count, old[k] as f64));
    stepper.step(&|_, _| 0.0);
    let size = expected.iter().fold(1024.0, |size: f64, value| size.max(value.abs()));
    for (k, expected) in expected.into_iter().enumerate() {
        let found = stepper.get(Component(k % count), k / count);
        assert!((found - expected).abs() < 1e-14 * size, "unknown {k}: {found} against {expected}, in\n{text}");
    }
}

#[test]
fn a_step_on_a_cell_of_width_1e_12_equals_the_exact_solve() {
    let methods = [BDF2, SDIRK, MIDPOINT, GAUSS].map(|method| format!("{CUT}{FROMM}{method}set lambda = 2\n"));
    let others = [format!("{CUT}{DG}{DG_TRAPEZOIDAL}"), format!("{CUT}{CRANK_NICOLSON}set lambda = 7\n")];
    let mixed =
        ["muscl_trap", "mprkc_trap", "upwind_implicit_euler"].map(|name| format!("include \"{name}.scheme\"\n"));
    for text in methods.iter().chain(&others).chain(&mixed) {
        assert_steps_exactly(&format!("{text}set alpha = 1e-12\nset period = 15"), 14);
    }
}

/// Rings long enough for the factors to settle, odd and even; and interior rows that no diagonal pivot could solve.
#[test]
fn the_band_solver_equals_the_exact_solve() {
    let shifted = "Snew[i] = Snew[i] + S[i] - Snew[i+1] + Snew[i+2]/4 - Snew[i-1]/8\n";
    let box_scheme = "Snew[i] = S[i-1] + (1 - lambda)/(1 + lambda)*(S[i] - Snew[i-1])\nset lambda = 1/2\n";
    let downwind = "F[i+1/2] = u*Snew[i+1]\nset lambda = 3\n";
    for interior in [CRANK_NICOLSON, shifted, box_scheme, downwind, &format!("{FROMM}{BDF2}set lambda = 1/2\n")] {
        for (mesh, n) in [("", 7), ("", 301), ("dx[0] = h/4", 401), ("dx[0] = h/4\nset period = 6", 250)] {
            assert_steps_exactly(&format!("{interior}{mesh}"), n);
        }
    }
}

/// The two stages of Gauss's method read each other. Upwind differences with unequal speeds tell the axes apart.
#[test]
fn the_fourier_solver_equals_the_exact_solve() {
    let rate = "R(q)[i,j] = -(u*(q[i,j] - q[i-1,j]) + v*(q[i,j] - q[i,j-1]))/h\nset lambda = 2\nset mu = 1/2\n";
    for method in [MIDPOINT, GAUSS] {
        for n in [4, 5] {
            assert_steps_exactly(&format!("{rate}{}", method.replace("[i]", "[i,j]")), n);
        }
    }
}

#[test]
fn every_state_and_level_starts_from_its_meaning() {
    assert_order(&fixed(LEAPFROG), [100, 200], 2.0);
    assert_order(&fixed(ACTIVE_FLUX), [100, 200], 3.0);
    assert_order(&fixed(COMPACT), [50, 100], 4.0);
    assert_order(&fixed(MIDPOINT_2D), [32, 48], 2.0);
    assert_order(&fixed(&format!("{CUT}{FROMM}{BDF2}set alpha = 1e-12\nset period = 11")), [200, 400], 2.0);
    assert_order(&fixed(&format!("{CUT}{DG}{DG_TRAPEZOIDAL}set alpha = 1e-12")), [200, 400], 2.0);
    // A shift by whole cells carries any functional exactly.
    let plane = "state M[i,j] = average(xi^2*h*s_y)[i,j] + exact(h^2*s_xy, t = dt/3)[i,j]\n\
                 Snew[i,j] = Sold[i-2,j-4]\nMnew[i,j] = M[i-1,j-2]\nset lambda = 1\nset mu = 2";
    assert!(try_run(&fixed(plane), 16, Some(3), Profile::Gaussian).unwrap().linf < 1e-12);
}

#[test]
fn true_data_that_cancel_on_a_tiny_cell_are_refused() {
    let with = |meaning: &str| {
        fixed(&format!("{CUT}F[i+1/2] = u*Snew[i]\nstate M[i] = {meaning}\nMnew[i] = M[i]\nset alpha = 1e-12"))
    };
    let difference = try_run(&with("h*(exact(s)[i+1/2] - exact(s)[i-1/2])/dx[i]"), 40, Some(1), Profile::Sine);
    assert_eq!(difference, Err(RunError::CancellingData { name: "M".into(), label: 0.into() }));
    // The same slope as a moment is accurate: M stands still while the wave moves on by dt.
    let moment = try_run(&with("6*h*average(xi*s)[i]/dx[i]"), 400, Some(1), Profile::Sine).unwrap();
    assert_close(moment.states[1].linf, 0.8 * (std::f64::consts::TAU / 400.0).powi(2), 1e-4);
}

#[track_caller]
fn assert_coefficient(text: &str, component: usize, at: Option<[i32; 2]>, derivative: [u32; 2], expected: f64) {
    let estimate =
        measured_coefficient(&fixed(text), Component(component), at.map(Into::into), &of_s(derivative)).unwrap();
    assert!(estimate.agrees_with(expected) && estimate.uncertainty < 1e-6 * expected.abs(), "{estimate:?}, {expected}");
}

#[test]
fn coefficients_of_levels_stages_and_edge_states_are_measured() {
    let lambda: f64 = 0.8;
    assert_coefficient(LEAPFROG, 0, None, [3, 0], -lambda * (1.0 - lambda * lambda) / 3.0);
    // The compact derivative's symbol is a − a⁵/180, and the exponential's series ends at the fourth power.
    assert_coefficient(COMPACT, 0, None, [5, 0], lambda / 180.0 + lambda.powi(5) / 120.0);
    // About the edge, x⁴ less its parabola on [−1, 0] is x⁴ − 9x²/5 − 4x/5. It is read at x = −lambda.
    assert_coefficient(ACTIVE_FLUX, 1, None, [4, 0], -(lambda.powi(4) - 1.8 * lambda * lambda + 0.8 * lambda) / 24.0);
    let euler = format!("{DG}Snew[i] = S[i] + dt*mean(S, M)[i]\nMnew[i] = M[i] + dt*moment(S, M)[i]");
    assert_coefficient(&euler, 1, None, [2, 0], lambda / 2.0);
    // (1 + z/2)/(1 − z/2) − exp(z) = z³/12, with z = −lambda·a − mu·b.
    assert_coefficient(MIDPOINT_2D, 0, None, [2, 1], -lambda * lambda * 0.4 / 4.0);
    let labelled = format!("{MIDPOINT_2D}Snew[0,0] = S[0,0] + dt*R(Y)[0,0] + (S[1,0] - 2*S[0,0] + S[-1,0])");
    assert_coefficient(&labelled, 0, Some([0, 0]), [2, 1], -lambda * lambda * 0.4 / 4.0);
}

#[test]
fn stages_on_a_window_and_on_a_long_block_give_one_coefficient() {
    let endless = format!("{CUT}{FROMM}{SDIRK}set alpha = 1/10\nset lambda = 2\n");
    for cell in [-1, 0, 2] {
        let on_block = fixed(&format!("{endless}set period = 81"));
        let estimate = measured_coefficient(&on_block, Component::S, Some(cell.into()), &of_s([2, 0])).unwrap();
        assert!(estimate.is_leading, "{estimate:?}");
        let on_window = measured_coefficient(&fixed(&endless), Component::S, Some(cell.into()), &of_s([2, 0])).unwrap();
        assert!(on_window.is_leading && on_window.uncertainty < 1e-9, "{on_window:?}");
        assert_close(on_window.value, estimate.value, 1e-9);
    }
}

#[test]
fn total_variation_takes_stages_but_only_one_state() {
    let euler = fixed("implicit Y[i] = S[i] - lambda*(Y[i] - Y[i-1])\nF[i+1/2] = u*Y[i]\nset lambda = 3");
    assert!(
        euler.components[1].role == Role::Stage && matches!(variation_search(&euler), Ok(Variation::NoRise { .. }))
    );
    assert!(
        matches!(variation_search(&fixed(LEAPFROG)), Err(RunError::SeveralStates { other, .. }) if other == "Sold")
    );
}
