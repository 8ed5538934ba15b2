//! Runs and measured stability with diffusion and sources.

use crate::command::Sandbox;
use std::f64::consts::{PI, TAU};
use stencilproof::SchemeFile;

const HEAT: &str = "equation s_t = s_xx\ndt = lambda*h^2\nparam lambda = 0.4\nF[i+1/2] = -(S[i+1] - S[i])/h\n";
const INSULATED: &str = "set domain = bounded\nboundary s_x = 0 at -1/2, last+1/2\nS[-1] = S[0]\nS[last+1] = S[last]\n";

/// An indented line would continue the one before it.
fn at_margin(text: &str) -> String {
    text.lines().map(|line| format!("{}\n", line.trim_start())).collect()
}

#[track_caller]
pub fn parsed(text: &str) -> SchemeFile {
    SchemeFile::parse(&at_margin(text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
pub fn assert_claims(text: &str) {
    Sandbox::new().write("a.scheme", at_margin(text)).run(&["check", "a.scheme"]).exits(0);
}

/// The mean over a step of `exact(...)` or `average(...)`, by Gauss's rule.
pub fn over_step(function: &str, of: &str, index: &str) -> String {
    let at = |time: &str| format!("{function}({of}, t = ({time})*dt)[{index}]");
    format!("(5*{} + 8*{} + 5*{})/18", at("1/2 - sqrt(15)/10"), at("1/2"), at("1/2 + sqrt(15)/10"))
}

/// Each unknown comes with its flux and its source. The scheme is their balance on the true solution, to which the end
/// cells add what the conditions leave over. So it has no error if and only if that solution solves the problem.
fn balance(laws: &[[&str; 3]], conditions: &[[&str; 2]]) -> String {
    let mut text = String::new();
    for [unknown, flux, source] in laws {
        let state = unknown.to_uppercase();
        text += &format!("flux{state}[i+1/2] = {}\n", over_step("exact", flux, "i+1/2"));
        text += &format!("gain{state}[i] = {}\n", over_step("average", source, "i"));
        text += &format!(
            "next{state}[i] = {state}[i] - dt/dx[i]*(flux{state}[i+1/2] - flux{state}[i-1/2]) + dt*gain{state}[i]\n"
        );
        text += &format!("{state}new[i] = next{state}[i]\n");
    }
    let first = laws[0][0].to_uppercase();
    for (edge, cell) in [("-1/2", "0"), ("last+1/2", "last")].into_iter().filter(|_| !conditions.is_empty()) {
        text += "set domain = bounded\n";
        let here = || conditions.iter().filter(|[_, at]| *at == edge).map(|[condition, _]| condition);
        text.extend(here().map(|condition| format!("boundary {condition} = 0 at {edge}\n")));
        let rests: String = here().map(|condition| format!(" + h*exact({condition})[{edge}]")).collect();
        text += &format!("{first}new[{cell}] = next{first}[{cell}]{rests}\n");
    }
    text
}

#[test]
fn the_true_solution_solves_the_equation_and_meets_the_conditions() {
    let (left, right) = ("-1/2", "last+1/2");
    let scalar = ("equation s_t + 3*s_x = s_xx - 2*s\ndt = lambda*h^2", &[["s", "3*s - s_x", "-2*s"]][..]);
    let layer = ("equation s_t + 20*s_x = s_xx\ndt = lambda*h^2/4", &[["s", "20*s - s_x", "0*s"]][..]);
    let decay = ("equation s_t + s_x = -2*s\ndt = lambda*h/16", &[["s", "s", "-2*s"]][..]);
    let telegraph = (
        "equation p_t + v_x = 0\nequation v_t + p_x = -3*v\ndt = lambda*h/8",
        &[["p", "v", "0*p"], ["v", "p", "-3*v"]][..],
    );
    let viscous = (
        "equation p_t + v_x = 0\nequation v_t + p_x = v_xx/20\ndt = lambda*h/8",
        &[["p", "v", "0*p"], ["v", "p - v_x/20", "0*v"]][..],
    );
    // Its matrix lacks an eigenvector on every wave.
    let chain = (
        "equation a_t = a_xx - 9*a\nequation b_t = b_xx + 9*a - 9*b\ndt = lambda*h^2/2",
        &[["a", "-a_x", "-9*a"], ["b", "-b_x", "9*a - 9*b"]][..],
    );
    let cases: [(_, &[[&str; 2]], &str); 14] = [
        (scalar, &[], "dx[0] = h/3"),
        (scalar, &[], "set profile = gaussian\nset lambda = 1/80"),
        (scalar, &[["s", left], ["s_x + 2*s", right]], ""),
        (scalar, &[["s_x", left]], "dx[1] = h/3"),
        (layer, &[["s", left], ["s", right]], ""),
        (decay, &[], ""),
        (decay, &[["s", left]], ""),
        (telegraph, &[], ""),
        (telegraph, &[["v", left], ["v", right]], ""),
        (telegraph, &[["p + v", left]], ""),
        (viscous, &[], ""),
        (viscous, &[["v", left], ["v", right]], ""),
        (chain, &[], ""),
        (chain, &[["a", left], ["b", left], ["a_x", right], ["b_x", right]], ""),
    ];
    for ((equation, laws), conditions, more) in cases {
        let text = format!("{equation}\n{}{more}\n", balance(laws, conditions));
        let error = parsed(&text).run(20, None).unwrap_or_else(|error| panic!("{error}\n{text}")).linf;
        assert!(error < 2e-13, "{error:e} for\n{text}");
        // Every unknown is there, and changes: a scheme that does nothing is far off.
        for state in laws.iter().map(|[unknown, ..]| unknown.to_uppercase()) {
            let idle = parsed(
                &text.replace(&format!("{state}new[i] = next{state}[i]"), &format!("{state}new[i] = {state}[i]")),
            );
            let error = idle.run_of(&state, 20, None).unwrap().linf;
            assert!((0.02..20.0).contains(&error), "{error} in {state} for\n{text}");
        }
    }
}

/// The scheme multiplies the sine by `1 − 4λ sin²(πh)` in each step, and the equation by `exp(−4π² dt)`.
#[test]
fn the_error_of_the_heat_equation_is_that_of_its_amplification_factor() {
    let (run, h) = (parsed(&format!("{HEAT}set values = points")).run(50, Some(100)).unwrap(), 0.02);
    let gap = (1.0 - 1.6 * (PI * h).sin().powi(2)).powi(100) - (-TAU * TAU * 40.0 * h * h).exp();
    let largest = (0..50).map(|i| (TAU * ((f64::from(i) + 0.5) * h + 0.36)).sin().abs()).fold(0.0, f64::max);
    assert!((run.linf / (gap.abs() * largest) - 1.0).abs() < 1e-9, "{}", run.linf);
}

#[test]
fn runs_show_the_orders_of_closures_and_of_methods() {
    assert_claims(&format!(
        "{HEAT}set domain = bounded\nboundary s = 0 at -1/2\nboundary s_x + 2*s = 0 at last+1/2
        param b = 1\nparam c = 1\nS[-1] = -b*S[0]\nS[last+1] = (c*(1 - h)/(1 + h) + (1 - c)*(1 - 2*h))*S[last]
        claim measured order 2\nclaim measured order 1 with b = 0\nclaim measured order 1 with c = 0"
    ));
    assert_claims(
        "equation s_t + s_x = s_xx/20\ndt = lambda*h
        dS/dt[i] = -(S[i+1] - S[i-1])/(2*h) + stiff((S[i+1] - 2*S[i] + S[i-1])/(20*h^2))
        claim measured order 2 with method = ars222\nclaim measured order 1 with method = imex_euler",
    );
    // Time is followed so well that the fourth order in space shows.
    assert_claims(
        "equation s_t = s_xx\ndt = lambda*h\nset values = points\nset domain = bounded
        dS/dt[i] = (16*(S[i+1] + S[i-1]) - 30*S[i] - S[i+2] - S[i-2])/(12*h^2)
        S[-2] = exact(s)[-2]\nS[-1] = exact(s)[-1]\nS[last+1] = exact(s)[last+1]\nS[last+2] = exact(s)[last+2]
        claim measured order 4 with n = 20..80",
    );
}

/// The limits are those of Morton and Mayers, *Numerical Solution of Partial Differential Equations*, chapter 2.
#[test]
fn measured_stability_is_that_of_fine_meshes() {
    assert_claims(&format!(
        "{HEAT}{INSULATED}claim stable\nclaim stable with lambda = 1/2\nclaim not stable with lambda = 0.501"
    ));
    // A wall that heats the rod, and a source, let the solution itself grow.
    assert_claims(
        "equation s_t = s_xx + 500*s\ndt = lambda*h^2\nparam lambda = 0.4\nset domain = bounded
        boundary s_x = -30*s at -1/2\nboundary s = 0 at last+1/2\nS[-1] = (1 + 30*h)*S[0]\nS[last+1] = -S[last]
        Snew[i] = S[i] + lambda*(S[i+1] - 2*S[i] + S[i-1]) + 500*dt*S[i]\nclaim stable",
    );
    // With the ghost `−b S[0]`, the mode `(−1/b)^i` has the factor `1 − λ(2 + b + 1/b)`.
    assert_claims(&format!(
        "{HEAT}set domain = bounded\nS[-1] = 4*exact(s)[-1/2] - 3*S[0]\nS[last+1] = 2*exact(s)[last+1/2] - S[last]
        claim stable with lambda = 0.374\nclaim not stable with lambda = 0.376"
    ));
    // Upwind advection takes the shortest wave to `1 − 4λ − 2λh`, and a period keeps von Neumann analysis out of it.
    let upwind =
        "equation s_t + s_x = s_xx\ndt = lambda*h^2\nF[i+1/2] = S[i] - (S[i+1] - S[i])/h\ndx[0] = h\nset period = 4
        claim stable with lambda = 0.499\nclaim not stable with lambda = 1/2";
    assert_claims(upwind);
    // Round-off in weights of the size 10¹⁰ is no growth.
    assert_claims(
        "equation s_t = 1e4*s_xx\ndt = lambda*h\nSnew[i] = S[i] + 1e4*dt/h^2*(Snew[i+1] - 2*Snew[i] + Snew[i-1])\nclaim stable",
    );
    let stiff = "equation s_t = s_xx\ndt = lambda*h\ndx[0] = alpha*h\nparam alpha = 1e-6
        F[i+1/2] = -(S[i+1] - S[i])/(x[i+1] - x[i])\ndS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]";
    assert_claims(&format!(
        "{stiff}\nclaim stable\nclaim stable with method = trapezoidal\nclaim not stable with method = euler, lambda = 1/1000"
    ));
}

#[test]
fn a_sweep_finds_the_limit_of_a_closure() {
    let text = format!(
        "{HEAT}set domain = bounded\nboundary s = 0 at -1/2, last+1/2\nparam b = 1\nS[-1] = -b*S[0]\nS[last+1] = -S[last]"
    );
    let sweep = Sandbox::new().write("a.scheme", text).run(&["sweep", "a.scheme", "--vary", "b=3", "--n", "20,40"]);
    // That is `2/(2 + b + 1/b)`.
    sweep.exits(0).says("0.375");
}

#[test]
fn a_solver_is_compared_with_the_weights_of_its_own_mesh() {
    let file = parsed(
        "equation s_t = s_xx/4 - 3*s\ndt = lambda*h^2\nset domain = bounded\nset values = points
        Snew[i] = S[i] + lambda/4*(S[i+1] - 2*S[i] + S[i-1]) - 3*dt*S[i]\nS[-1] = exact(s)[-1]\nS[last+1] = exact(s)[last+1]",
    );
    for (rate, agrees) in [(3.0, true), (3.1, false)] {
        let found = file.check_solver(|mesh, old| {
            let [left, right] = [-mesh.h / 2.0, mesh.length + mesh.h / 2.0].map(|x| [mesh.exact(0, x, 0.0)]);
            let step =
                |s: &[f64]| s[1] + mesh.dt * ((s[0] - 2.0 * s[1] + s[2]) / (4.0 * mesh.h * mesh.h) - rate * s[1]);
            [&left, old, &right].concat().windows(3).map(step).collect()
        });
        let found = found.unwrap();
        assert_eq!(found.agrees(), agrees, "{found}");
        assert_eq!((found.order.unwrap() - 2.0).abs() < 0.1, agrees, "{found}");
    }
}

#[test]
fn a_run_says_what_its_solution_is_or_why_there_is_none() {
    let sandbox = Sandbox::new();
    sandbox.write("ring.scheme", HEAT).write("rod.scheme", format!("{HEAT}{INSULATED}"));
    // The rates are π² and 4π².
    sandbox.run(&["run", "rod.scheme", "--n", "20,40"]).exits(0).says("exp(-9.87 t) and exp(-39.5 t)");
    sandbox.run(&["run", "ring.scheme", "--profile", "step"]).exits(2).says("`sine`, `gaussian`, or a smooth formula");
    sandbox.run(&["run", "rod.scheme", "--profile", "gaussian"]).exits(2).says("lowest modes");
}

/// The coefficients that an audit measures on each cell, which must agree with its exact ones.
pub fn measured_coefficients(text: &str) -> Vec<Vec<f64>> {
    let audit: serde_json::Value = serde_json::from_str(parsed(text).audit().unwrap().json()).unwrap();
    let numbers = |cell: &serde_json::Value, field: &str| -> Vec<f64> {
        cell[field].as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
    };
    let of_cell = |cell: &serde_json::Value| {
        let (exact, measured) = (numbers(cell, "exact_values"), numbers(cell, "measured_values"));
        let is_close = exact.iter().zip(&measured).all(|(exact, measured)| (exact - measured).abs() < 1e-7);
        assert!(is_close && !measured.is_empty() && cell["agrees"] == true, "{cell}");
        measured
    };
    audit["errors"].as_array().unwrap().iter().map(of_cell).collect()
}

/// With `dt = h²/2`, the interior error is `h⁴/2 (1/12 − 1/4) s_xxxx` for diffusion, `−dt²/2 k² s` for the source, and
/// `dt² k s_xx` for the two together.
#[test]
fn measured_coefficients_hold_each_power_of_the_mesh_width() {
    let found = measured_coefficients(
        "equation s_t = s_xx - 3*s\ndt = lambda*h^2\nparam lambda = 1/2\nset domain = bounded
        boundary s_x = 2*s at -1/2\nS[-1] = (1 - h)/(1 + h)*S[0]\nS[last+1] = 2*exact(s)[last+1/2] - S[last]
        Snew[i] = S[i] + lambda*(S[i+1] - 2*S[i] + S[i-1]) - 3*dt*S[i]",
    );
    let interior = &found[found.len() - 1];
    assert_eq!((found.len(), interior.len()), (3, 3));
    assert!(interior.iter().zip([-9.0 / 8.0, 0.75, -1.0 / 12.0]).all(|(a, b)| (a - b).abs() < 1e-8), "{interior:?}");
}

/// The first needs `c² ≤ 2d`, which is `h ≤ 1/4000` here, and the second `k·dt ≤ 2(1 − λ)`. No run has so fine a mesh.
#[test]
fn runs_on_meshes_that_are_too_coarse_contradict_no_proof() {
    let advection = "equation s_t + s_x = s_xx/10000\ndt = lambda*h\n\
        F[i+1/2] = (S[i] + S[i+1])/2 - (Snew[i+1] - Snew[i])/(10000*h)\n";
    let source = "equation s_t + s_x = -1000000*s\ndt = lambda*h\n\
        Snew[i] = S[i] - lambda*(S[i] - S[i-1]) - 1000000*dt*S[i]\n";
    for (text, reason) in [(advection, "cell Péclet number"), (source, "the source's time scale")] {
        let audit = Sandbox::new().write("a.scheme", text).run(&["audit", "a.scheme"]);
        let printed = audit.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(printed.contains("for fine meshes only") && printed.contains(reason), "{printed}");
        assert!(printed.contains("stable in the 2-norm (proved)") && !printed.contains("disagree"), "{printed}");
    }
}

/// The eigenvalues of this problem are so ill-conditioned that floats do not find them. Central differences have order 2.
#[test]
fn the_true_solution_is_accurate_beside_a_thin_boundary_layer() {
    assert_claims(
        "equation s_t + s_x = s_xx/100
        dt = lambda*h
        set domain = bounded
        boundary s = 0 at -1/2, last+1/2
        F[i+1/2] = (S[i] + S[i+1])/2 - (S[i+1] - S[i])/(100*h)
        S[-1] = -S[0]
        S[last+1] = -S[last]
        dS/dt[i] = -(F[i+1/2] - F[i-1/2])/h
        set method = trapezoidal
        claim measured L1 order 2 within 0.05   with n = 640..2560",
    );
}
