//! Stability regions against the literature, and steps that are only nearly a Runge-Kutta method.

use super::*;
use crate::algebra::{Fraction, Rational};
use crate::scheme::testing::{fixed, scheme, tableaux};

const UPWIND: &str = "R(q)[i] = -u*(q[i] - q[i-1])/dx[i]\ndx[0] = h/3\n";

fn function(method: &str) -> StabilityFunction {
    let found = tableaux(&format!("{UPWIND}dS/dt[i] = R(S)[i]\nset method = {method}"));
    StabilityFunction::of_tableau(&found[0]).unwrap()
}

fn hundredths(count: u32) -> Rational {
    Rational::from(count) / Rational::from(100)
}

/// `1 + z(1 + z/4)²` and `1 + z + z²/8` return to 1 at `z = −4` and `z = −8`. Only the first stays below 1 on both sides.
/// `1 + z + z³/4` is 1 at `z = ±2i`, where `z r'(z) = ∓4i`.
#[test]
fn a_method_that_only_touches_the_edge_of_its_region_is_told() {
    for method in ["euler", "heun", "ssprk3", "ssprk43", "rk4", "ssprk104", "tableau([[0, 0], [1/8, 0]], [0, 1])"] {
        assert!(function(method).crosses_edge_at_one(), "{method}");
    }
    assert!(!function("tableau([[0, 0, 0], [1/8, 0, 0], [0, 1/2, 0]], [0, 0, 1])").crosses_edge_at_one());
    let on_axis = [(1, 1), (1, 1), (0, 1), (1, 4)].map(|(above, below)| Fraction::ratio(above, below));
    assert!(!StabilityFunction::polynomial(on_axis.into()).crosses_edge_at_one());
}

#[test]
fn a_stability_is_decided_exactly() {
    let stable = ["implicit_euler", "trapezoidal", "sdirk2", "sdirk3", "gauss4", "radau3", "radau5"];
    for method in stable {
        assert!(function(method).is_stable_within(None), "{method}");
    }
    let others = [
        "rk4",
        "tableau([[1/2 - 1e-30]], [1])",
        // The other root of the order conditions of `sdirk3`.
        "tableau([[1/2 - sqrt(3)/6, 0], [sqrt(3)/3, 1/2 - sqrt(3)/6]], [1/2, 1/2])",
        // These have |r| ≤ 1 on the imaginary axis, and poles to the left of it.
        "tableau([[-1/2]], [-1])",
        "tableau([[-1/4, -1/4 + sqrt(3)/6], [-1/4 - sqrt(3)/6, -1/4]], [-1/2, -1/2])",
        // The second stage drops out of r, but its own equation can be singular.
        "tableau([[1, 0], [0, -1]], [1, 0])",
        "tableau([[1, 0, 0], [0, 0, 1], [0, -1, 0]], [1, 0, 0])",
    ];
    for method in others {
        assert!(!function(method).is_stable_within(None), "{method}");
    }
}

/// The radii are √3 and 2.6155…, which is less than the 2√2 on the imaginary axis.
#[test]
fn explicit_methods_have_the_known_half_discs() {
    assert_eq!(function("ssprk3").largest_radius(), Some(hundredths(173)));
    assert_eq!(function("rk4").largest_radius(), Some(hundredths(261)));
    assert_eq!([function("euler").largest_radius(), function("heun").largest_radius()], [None, None]);
}

#[test]
fn a_theta_method_has_one_theta_on_every_cell() {
    let step = |more: &str| {
        let text = format!("{UPWIND}Snew[i] = S[i] + dt*R(S/4 + 3*Snew/4)[i]\n{more}");
        RungeKuttaStep::of_theta_method(&fixed(&text))
    };
    let found = step("").unwrap();
    assert_eq!((found.function(), found.radius()), (&StabilityFunction::of_theta_method(&Fraction::ratio(3, 4)), None));
    let rate = fixed(&format!("{UPWIND}dS/dt[i] = R(S)[i]"));
    assert!((-1..=1).all(|i| found.rate().update([i, 0]).equations == rate.update([i, 0]).equations));
    assert!(step("Snew[5] = S[5] + dt*R(S/4 + 3*Snew/4 + 1e-20*(S - Snew))[5]").is_none());
}

#[test]
fn written_out_stages_must_be_the_method_on_every_cell() {
    let step = |more: &str| {
        let stages = "T[i] = S[i] + dt*R(S + dt/2*R(S + dt/3*R(S)))[i]\nSnew[i] = T[i]";
        let text = format!("{UPWIND}{stages}\n{more}");
        RungeKuttaStep::of_explicit_stages(&fixed(&text), &scheme(&text))
    };
    let found = step("").unwrap();
    assert_eq!((found.function(), found.radius()), (&function("ssprk3"), Some(&hundredths(173))));
    for cell in [-9, 0, 2, 9] {
        assert!(step(&format!("Snew[{cell}] = T[i] + 1e-20*lambda^2*S[i]")).is_none(), "{cell}");
    }
    // This changes the operator on one cell, and leaves its powers as they were.
    assert!(step("Snew[20] = T[i] + lambda*S[i]").is_none());

    let ends = "set domain = bounded\nR(q)[0] = -u*q[0]/h\n";
    assert!(step(ends).is_some());
    assert!(step(&format!("{ends}Snew[last-1] = T[i] + 1e-20*lambda^2*S[i]")).is_none());
}

/// The coupling has the square 0. So even without a factor `lambda`, the step is Heun's polynomial in its own linear part.
#[test]
fn an_explicit_step_is_a_polynomial_in_a_multiple_of_lambda() {
    let step = |coupling: &str| {
        let text = format!(
            "state M[i] = average(s)[i]\nstate N[i] = average(s)[i]\nset method = heun
dS/dt[i] = -u*(S[i] - S[i-1])/h\ndM/dt[i] = {coupling}\ndN/dt[i] = 0*u*N[i]/h"
        );
        ExplicitStep::of(scheme(&text).far.as_ref().unwrap())
    };
    assert!(step("u*N[i]/h").is_some());
    assert!(step("N[i]/dt").is_none());
}
