//! Runs with varying coefficients and nonlinear fluxes, whose true solutions are compared with closed forms.

use crate::command::Sandbox;
use crate::diffusion_runs::{assert_claims, measured_coefficients, over_step, parsed};
use std::f64::consts::{PI, TAU};

const BURGERS: &str = "equation s_t + (s^2/2)_x = 0\ndt = lambda*h\n";
const RICHTMYER: &str = "f(q) = q^2/2\nF[i+1/2] = f((S[i] + S[i+1])/2 - dt/(2*h)*(f(S[i+1]) - f(S[i])))\n";

/// A scheme that does nothing has the change of the true solution for its error. `solution` takes `x` and `t`.
#[track_caller]
fn assert_solution(problem: &str, solution: impl Fn(f64, f64) -> f64) {
    let file = parsed(&format!("{problem}\ndt = lambda*h\nset lambda = 1/2\nset values = points\nSnew[i] = S[i]"));
    for steps in [3, 14] {
        let (run, time) = (file.run(25, Some(steps)).unwrap(), steps as f64 / 50.0);
        let changes =
            (0..25).map(|i| (f64::from(i) + 0.5) / 25.0).map(|x| (solution(x, time) - solution(x, 0.0)).abs());
        let (l1, linf) = changes.fold((0.0, 0.0_f64), |(sum, most), change| (sum + change / 25.0, most.max(change)));
        assert!((run.l1 - l1).abs() < 1e-14 && (run.linf - linf).abs() < 5e-14, "{run:?}, {l1}, {linf}\n{problem}");
    }
}

/// `1/(2π) ∫ f` over a period, by the trapezoidal rule.
fn mean(function: impl Fn(f64) -> f64) -> f64 {
    (0..512).map(|k| function(TAU * f64::from(k) / 512.0)).sum::<f64>() / 512.0
}

/// Fubini's series, `Σ 2 J_n(nτ)/(nτ) sin(nθ)`, for the sine about the level 3/4.
#[test]
fn the_solution_of_burgers_equation_is_the_bessel_series() {
    assert_solution("equation s_t + (s^2/2)_x = 0", |x, t| {
        let (angle, tau) = (TAU * (x + 0.36 - 0.75 * t), TAU * t / 4.0);
        // `2 J_n(z)/z = (J_(n−1)(z) + J_(n+1)(z))/n`.
        let term = |n: f64| mean(|u| 2.0 * (n * u - n * tau * u.sin()).cos() * u.cos()) / n * (-n * (angle + PI)).sin();
        0.75 + (1..90).map(|n| term(f64::from(n))).sum::<f64>() / 4.0
    });
}

/// The transformation of Cole and Hopf, `s = c − 2ν φ_x/φ`.
#[test]
fn with_viscosity_it_is_that_of_cole_and_hopf() {
    let problem = "equation s_t + (s^2/2)_x = s_xx/20\nset profile = 1 + pi/5*sin(2*pi*x)/(2 + cos(2*pi*x))";
    assert_solution(problem, |x, t| {
        let (angle, decay) = (TAU * (x - t), (-TAU * TAU * t / 20.0).exp());
        1.0 + PI / 5.0 * decay * angle.sin() / (2.0 + decay * angle.cos())
    });
}

/// Along a characteristic, `a s` is constant, and `tan(πx) = √(5/3) tan(π √15/4 (t − t₀))`.
#[test]
fn with_a_varying_speed_it_is_that_of_the_characteristics() {
    let problem = "coefficient a = 1 + cos(2*pi*x)/4\nequation s_t + (a*s)_x = 0\nset profile = exp(sin(2*pi*x))";
    assert_solution(problem, |x, t| {
        let ratio = (5.0_f64 / 3.0).sqrt();
        let foot = (ratio * (((PI * x).tan() / ratio).atan() - PI * 15.0_f64.sqrt() / 4.0 * t).tan()).atan() / PI;
        let speed = |x: f64| 1.0 + (TAU * x).cos() / 4.0;
        (TAU * foot).sin().exp() * speed(foot) / speed(x)
    });
}

#[test]
fn a_rational_flux_and_a_source_follow_their_characteristics() {
    assert_solution("equation s_t + (s/(1 + s))_x = 0\nassume s > 0\nset profile = 1 + sin(2*pi*x)/2", |x, t| {
        (0..200).fold(1.0, |s: f64, _| 1.0 + (TAU * (x - t / (1.0 + s).powi(2))).sin() / 2.0)
    });
    assert_solution("equation s_t + s_x = 3*s*(1 - s)\nset profile = 1/2 + sin(2*pi*x)/4", |x, t| {
        1.0 / (1.0 + (1.0 / (0.5 + (TAU * (x - t)).sin() / 4.0) - 1.0) * (-3.0 * t).exp())
    });
}

/// The balance of the true flux has no error, also in the averages of a cut cell, and between ends.
#[test]
fn averages_and_derivatives_fit_the_equation() {
    let [cut, ends] = ["dx[0] = h/7\n", "set domain = bounded\ndx[1] = h/7\n"];
    for (coefficient, flux, mesh) in [
        ("1 + sin(2*pi*x)/4", "a*s^2/2", cut),
        ("exp(cos(2*pi*x))/30", "s^2/2 - a*s_x", ends),
        ("1 + x^2/2", "a*s", ends),
        ("sqrt(1 + x)*tanh(1 + x)/9 + atan(x)*log(2 + x)/20", "-a*s_x", ends),
    ] {
        let text = format!(
            "coefficient a = {coefficient}\nassume a > 0\nequation s_t + ({flux})_x = 0\ndt = lambda*h/16\n{mesh}F[i+1/2] = {}",
            over_step("exact", flux, "i+1/2")
        );
        let error = parsed(&text).run(20, Some(30)).unwrap_or_else(|error| panic!("{error}\n{text}")).linf;
        assert!(error < 2e-13, "{error:e} for\n{text}");
    }
}

#[test]
fn runs_show_the_orders_of_nonlinear_schemes() {
    assert_claims(&format!("{BURGERS}{RICHTMYER}claim measured order 2\nclaim not tvd"));
    assert_claims(&format!("{BURGERS}assume s > 0\nF[i+1/2] = S[i]^2/2\nclaim tvd\nclaim not tvd with lambda = 3/2"));
    // An earlier level, and a semi-discrete scheme with exact data at its ends.
    assert_claims(&format!(
        "{BURGERS}Snew[i] = Sold[i] - lambda*(S[i+1]^2 - S[i-1]^2)/2\nclaim measured order 2 with n = 80..320"
    ));
    assert_claims(&format!(
        "{BURGERS}set domain = bounded\nset values = points\nS[-2] = exact(s)[-2]\nS[-1] = exact(s)[-1]
        S[last+1] = exact(s)[last+1]
        dS/dt[i] = -(S[i-2]^2 - 6*S[i-1]^2 + 3*S[i]^2 + 2*S[i+1]^2)/(12*h)\nclaim measured order 3 with n = 80..320"
    ));
    // The conductivity on an edge must be that of the edge.
    assert_claims(
        "coefficient k = 1 + x\nassume k > 0\nequation s_t = (k*s_x)_x\ndt = lambda*h^2\nparam lambda = 0.2\nset domain = bounded
        param off = 0\nF[i+1/2] = -((1 - off)*k[i+1/2] + off*k[i])*(S[i+1] - S[i])/h
        S[-1] = 2*exact(s)[-1/2] - S[0]\nS[last+1] = 2*exact(s)[last+1/2] - S[last]
        claim measured order 2 with n = 20..80\nclaim measured order 1 with off = 1, n = 40..160",
    );
}

#[test]
fn the_data_meet_the_assumptions_and_keep_the_speed_moderate() {
    for (equation, low, high) in [
        (BURGERS.to_owned(), 0.5, 1.0),
        (format!("{BURGERS}assume s < 0\n"), -1.0, -0.5),
        // The speeds are `4s`, and `1 − 2s`, which vanishes at 1/2.
        ("equation s_t + (2*s^2)_x = 0\ndt = lambda*h\n".to_owned(), 0.1, 0.2),
        ("equation s_t + (s*(1 - s))_x = 0\ndt = lambda*h\nassume s < 1/2\n".to_owned(), 0.2, 0.4),
    ] {
        let run = Sandbox::new()
            .write("a.scheme", equation + "Snew[i] = S[i]")
            .run(&["run", "a.scheme", "--n", "20", "--format", "json"]);
        let range = run.json()["solution"]["range"].clone();
        assert_eq!([&range[0], &range[1]].map(|end| end.as_f64().unwrap()), [low, high]);
    }
}

#[test]
fn a_shock_and_a_coefficient_that_is_not_periodic_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", format!("{BURGERS}{RICHTMYER}"));
    // The steepest slope is −2π/4, and the step is 0.008.
    let long = sandbox.run(&["run", "a.scheme", "--n", "100", "--steps", "100"]);
    long.exits(2).says("a shock, which forms at the time 0.637").says("at most 63 steps");
    sandbox.run(&["run", "a.scheme", "--profile", "step"]).exits(2).says("no jump or shock");
    sandbox.write("b.scheme", format!("{BURGERS}{RICHTMYER}assume s > 0\nset profile = sin(2*pi*x)"));
    sandbox.run(&["run", "b.scheme"]).exits(2).says("does not meet `assume`");
    sandbox.write(
        "c.scheme",
        "coefficient a = 1 + x\nequation s_t + (a*s)_x = 0\ndt = lambda*h/2\nF[i+1/2] = a[i+1/2]*S[i]",
    );
    sandbox.run(&["run", "c.scheme"]).exits(2).says("`a` is not periodic").says("set domain = bounded");
}

#[test]
fn a_solver_for_a_varying_speed_is_told_from_one_that_is_half_a_cell_off() {
    let file = parsed(
        "coefficient a = 1 + sin(2*pi*x)/4\nequation s_t + (a*s)_x = 0\ndt = lambda*h/2\nF[i+1/2] = a[i+1/2]*S[i]",
    );
    for (shift, agrees) in [(0.5, true), (0.0, false)] {
        let found = file.check_solver(|mesh, old| {
            let flux = |i: usize| (1.0 + (TAU * (mesh.centres[i] + shift * mesh.h)).sin() / 4.0) * old[i];
            (0..old.len())
                .map(|i| old[i] - mesh.dt / mesh.h * (flux(i) - flux((i + old.len() - 1) % old.len())))
                .collect()
        });
        assert_eq!(found.unwrap().agrees(), agrees);
    }
}

#[test]
fn the_leading_error_of_a_nonlinear_scheme_is_measured_on_every_cell() {
    for text in [
        format!("{BURGERS}{RICHTMYER}dx[0] = 9*h/10"),
        "coefficient a = 2 + sin(2*pi*x)\nequation s_t + (a*s/(1 + s))_x = 0\nassume s > 0\ndt = lambda*h/3
        F[i+1/2] = a[i+1/2]*abs(S[i])/(1 + S[i])\ndS/dt[i] = -(F[i+1/2] - F[i-1/2])/h"
            .to_owned(),
    ] {
        assert!(measured_coefficients(&text).concat().iter().all(|coefficient| coefficient.abs() > 1e-5));
    }
}
