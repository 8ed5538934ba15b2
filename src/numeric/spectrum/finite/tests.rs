use super::*;
use crate::numeric::tests::{CUT, UPWIND, example};
use crate::scheme::testing::fixed;
use std::f64::consts::PI;

fn spectrum(text: &str) -> FiniteSpectrum {
    finite_spectrum(&fixed(text), false).unwrap()
}

fn assert_has(found: &FiniteSpectrum, z: c64, tolerance: f64) {
    assert!(found.eigenvalues.iter().any(|eigenvalue| (eigenvalue.z - z).norm() < tolerance), "{z} is missing");
}

#[test]
fn those_of_upwind_lie_on_the_circle_of_radius_lambda_round_one_minus_lambda() {
    let found = spectrum(&format!("{UPWIND}set lambda = 0.7"));
    assert_eq!((found.cells, found.eigenvalues.len(), found.mode.is_none()), (40, 40, true));
    for k in 0..40 {
        assert_has(&found, 0.3 + c64::from_polar(0.7, TAU * f64::from(k) / 40.0), 1e-12);
    }
    assert!(found.interior[0].iter().all(|g| ((g - 0.3).norm() - 0.7).abs() < 1e-12));
}

/// `z = 1 − λ/α`. The mode is zero upstream, and `z·v[i] = (1 − λ)·v[i] + λ·v[i − 1]` downstream.
#[test]
fn upwind_grows_on_a_small_cell() {
    let found = spectrum(&format!("{CUT}{UPWIND}set lambda = 0.8\nset alpha = 0.2"));
    assert_eq!(found.eigenvalues.iter().filter(|eigenvalue| eigenvalue.grows).count(), 1);
    let mode = found.mode.unwrap();
    assert!((mode.z + 3.0).norm() < 1e-12);
    for (cell, (values, width)) in (mode.first..).zip(mode.values.iter().zip(mode.widths)) {
        let expected = if cell < 0 { 0.0 } else { (-0.25_f64).powi(cell) };
        assert!((values[0] - expected).norm() < 1e-10, "cell {cell}");
        assert_eq!(width, if cell == 0 { 0.2 } else { 1.0 });
    }
}

/// With zero ghosts the matrix is tridiagonal Toeplitz, with the eigenvalues `b + 2√(ac)·cos(kπ/(n + 1))`.
/// Their condition number is about `3ⁿ`.
#[test]
fn those_of_lax_wendroff_between_two_ends_are_not_spoilt_by_round_off() {
    let found = spectrum(
        "set domain = bounded\nset lambda = 0.8\nF[i+1/2] = u*(S[i] + (1 - lambda)*(S[i+1] - S[i])/2)\n\
         S[-1] = 0*S[0]\nS[last+1] = 0*S[last]",
    );
    assert_eq!((found.eigenvalues.len(), found.unreliable), (found.cells, 0));
    for k in 1..=found.cells {
        let cosine = (PI * k as f64 / (found.cells + 1) as f64).cos();
        assert_has(&found, c64::new(0.36, 2.0 * (0.72_f64 * 0.08).sqrt() * cosine), 3e-3);
    }
}

/// Central differences with explicit Euler have `g = 1 − iλ sin θ`, which is largest on the wave four cells long.
#[test]
fn the_mode_of_a_uniform_mesh_is_a_wave() {
    let mode = spectrum("F[i+1/2] = u*(S[i] + S[i+1])/2\nset lambda = 0.75").mode.unwrap();
    assert!((mode.z.norm() - 1.25).abs() < 1e-12);
    for three in mode.values.windows(3) {
        let stepped = three[1][0] - 0.375 * (three[2][0] - three[0][0]);
        assert!((stepped - mode.z * three[1][0]).norm() < 1e-9 && (three[1][0].norm() - 1.0).abs() < 1e-9);
    }
}

/// A separate implementation puts the CFL limit with this period at 0.924.
#[test]
fn weak_growth_with_a_period_is_found() {
    let grows = |lambda: &str| {
        let scheme = example("muscl_trap_forward", &format!("period = 11,lambda = {lambda}"));
        finite_spectrum(&scheme, true).unwrap().mode.is_some()
    };
    assert_eq!([grows("0.92"), grows("0.93")], [false, true]);
}

/// Leapfrog has two factors, both on the unit circle, with the product −1.
#[test]
fn each_amplification_factor_is_one_unbroken_curve() {
    let found = finite_spectrum(&example("states/leapfrog", "lambda = 0.5"), false).unwrap();
    let [physical, spurious] = &found.interior[..] else { panic!("two curves") };
    assert!(physical.iter().zip(spurious).all(|(a, b)| (a * b + 1.0).norm() < 1e-12 && a.re > 0.8));
    assert!(found.mode.is_none());
}
