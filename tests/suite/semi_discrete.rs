//! A file with rates and no method is judged in continuous time, and never as forward Euler.

use crate::command::Sandbox;
use stencilproof::{SchemeFile, Verdict};

const IN_FLUX_FORM: &str = "dS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]\n";
const UPWIND: &str = "F[i+1/2] = u*S[i]\n";
const CENTRAL: &str = "F[i+1/2] = u*(S[i] + S[i+1])/2\n";
const CUT_CELL: &str = "dx[0] = alpha*h\n";

/// Each claim's verdict, and its text on one line.
fn decided(scheme: &[&str], claims: &[&str]) -> Vec<(Verdict, String)> {
    let claims: String = claims.iter().map(|claim| format!("claim {claim}\n")).collect();
    let results = SchemeFile::parse(&(scheme.concat() + &claims)).unwrap().check().unwrap();
    let on_one_line = |text: String| text.split_whitespace().collect::<Vec<_>>().join(" ");
    results.iter().map(|result| (result.verdict, on_one_line(result.to_string()))).collect()
}

#[track_caller]
fn all_hold(scheme: &[&str], claims: &[&str]) {
    for (verdict, text) in decided(scheme, claims) {
        assert!(verdict.holds(), "{text}");
    }
}

/// The truncation errors and the modified equations are those of any textbook.
#[test]
fn errors_are_those_of_the_differences_in_space() {
    let upwind = ["L[i] = lambda*(h^2*s_xx/2 - h^3*s_xxx/6) + O(h^4)", "order 1 with lambda = 1", "conservative"];
    all_hold(&[UPWIND, IN_FLUX_FORM], &upwind);
    all_hold(
        &["set values = points\n", CENTRAL, IN_FLUX_FORM],
        &["L[i] = -lambda*(h^3*s_xxx/6 + h^5*s_xxxxx/120) + O(h^6)", "order 2"],
    );
    let compact = "set values = points\ndS/dt[i] = -u*D[i]\n\
                   implicit D[i] = 3*(S[i+1] - S[i-1])/(4*h) - (D[i-1] + D[i+1])/4\n";
    all_hold(&[compact], &["L[i] = lambda*h^5*s_xxxxx/180 + O(h^6)", "far stable", "measured order 4 with n = 20..80"]);
    let plane = "dS/dt[i,j] = -(u*(S[i,j] - S[i-1,j]) + v*(S[i,j] - S[i,j-1]))/h\n";
    let claims = ["L[i,j] = h^2*(lambda*s_xx + mu*s_yy)/2 + O(h^3)", "order 1", "far stable with lambda = 3, mu = 2"];
    all_hold(&[plane], &claims);
}

#[test]
fn an_audit_agrees_with_itself_and_gives_no_cfl_limit() {
    let sandbox = Sandbox::new();
    let audit = sandbox
        .write("a.scheme", [CUT_CELL, UPWIND, IN_FLUX_FORM].concat())
        .run(&["audit", "a.scheme", "--format", "json"]);
    let audit = audit.exits(0).json();
    assert_eq!([&audit["semi_discrete"], &audit["agrees"], &audit["stable"], &audit["monotone"]], [true; 4]);
    assert_eq!(audit["modified_equation"], "s_t + u*s_x = 1/2*u*h*s_xx - 1/6*u*h^2*s_xxx + O(h^3)");
    assert!(
        audit["errors"].as_array().unwrap().iter().all(|cell| cell["outcome"]["status"] == "agrees"),
        "{}",
        audit["errors"]
    );
    assert!(audit["stable_range"].is_null() && audit["conclusion"].as_str().unwrap().contains("no CFL limit"));
    assert_eq!(audit["small_cell"]["finding"], "rates grow");
}

#[test]
fn stability_is_that_of_the_differential_equations() {
    let claims = ["far stable iff always", "stable with lambda = 9", "not far stable with method = euler"];
    all_hold(&[CENTRAL, IN_FLUX_FORM], &claims);
    // The sawtooth grows like exp(2ut/h), which in a step is exp(1.6).
    let downwind = ["far stable iff never", "not stable with lambda = 1e-9", "growth 4.953032 within 1e-4"];
    all_hold(&["F[i+1/2] = u*S[i+1]\n", IN_FLUX_FORM], &downwind);
    let jordan = "state M[i] = average(s)[i]\ndM/dt[i] = -u*(M[i+1] - M[i-1])/(2*h)\n\
                  dS/dt[i] = -u*(S[i+1] - S[i-1])/(2*h) + u*(M[i+1] - 2*M[i] + M[i-1])/h\n";
    all_hold(&[jordan], &["not far stable", "not stable", "not stable with period = 3"]);
    // Here the time step is a parameter of the rate, whose viscosity is negative beyond 1.
    all_hold(
        &["F[i+1/2] = u*((S[i] + S[i+1]) - (1 - lambda)*(S[i+1] - S[i]))/2\n", IN_FLUX_FORM],
        &["far stable iff lambda <= 1"],
    );
}

/// The field is not determined on the wave with cos θ = −5/6, though the midpoint rule is.
#[test]
fn a_rate_that_is_not_defined_on_some_wave_is_not_stable() {
    let singular = "set values = points\ndS/dt[i] = -u*D[i]\n\
                    implicit D[i] = 11*(S[i+1] - S[i-1])/(10*h) - 3*(D[i-1] + D[i+1])/5\n";
    all_hold(&[singular], &["not far stable", "far stable iff never"]);
}

#[test]
fn growth_on_a_tiny_cell_is_seen_and_runs_do_not_damp_it() {
    all_hold(&[CUT_CELL, UPWIND, IN_FLUX_FORM], &["stable with alpha = 1e-12", "stable with alpha = 1e-8, period = 5"]);
    let flawed = [CUT_CELL, UPWIND, "F[-1/2] = u*(2*S[0] - S[-1])\n", IN_FLUX_FORM];
    // Cells −1 and 0 have the matrix [[1, −2], [−1/α, 1/α]]. At α = 1/2 its larger eigenvalue is (3 + √17)/2.
    let growth = format!("growth {} within 1e-3 with alpha = 1/2", (0.4 * (3.0 + 17.0_f64.sqrt())).exp());
    all_hold(&flawed, &[&growth, "not stable with alpha = 1e-9, period = 5"]);
    let found = decided(&flawed, &["stable with alpha = 1e-12", "measured order 1 with alpha = 1e-9, n = 40..80"]);
    for ((verdict, text), words) in found.iter().zip(["grows like exp(1e12 ut/h)", "blew up"]) {
        assert!(*verdict == Verdict::Refuted && text.contains(words), "{text}");
    }
}

#[test]
fn monotonicity_and_total_variation_need_no_time_step() {
    all_hold(&[CUT_CELL, UPWIND, IN_FLUX_FORM], &["monotone with lambda = 5", "monotone for alpha in 0..1", "tvd"]);
    all_hold(&[CENTRAL, IN_FLUX_FORM], &["not monotone with lambda = 1e-6", "not tvd with lambda = 1e-6"]);
    let limited = "F[i+1/2] = u*(S[i] + minmod(S[i+1] - S[i], S[i] - S[i-1])/2)\n";
    all_hold(&[limited, IN_FLUX_FORM], &["tvd with lambda = 3", "not tvd with lambda = 3, method = euler"]);
}

#[test]
fn a_question_about_the_time_step_asks_for_a_method() {
    let limited = "F[i+1/2] = u*(S[i] + minmod(S[i+1] - S[i], S[i] - S[i-1])/2)\n";
    let limits = decided(&[UPWIND, IN_FLUX_FORM], &["far stable up to 1 within 0.1", "stable up to 1 within 0.1"]);
    for (verdict, text) in limits.into_iter().chain(decided(&[CUT_CELL, limited, IN_FLUX_FORM], &["measured order 1"]))
    {
        assert!(verdict == Verdict::Undecided && text.contains("set method = "), "{text}");
    }
    let solver = SchemeFile::parse(&[UPWIND, IN_FLUX_FORM].concat()).unwrap().check_solver(|_, old| old.to_vec());
    assert!(solver.is_err_and(|error| error.to_string().contains("set method = ")));
}

#[test]
fn weights_are_those_of_the_rate_and_a_sweep_measures_growth() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", ["param b = 1\nF[i+1/2] = u*(b*S[i] + (1 - b)*S[i+1])\n", IN_FLUX_FORM].concat());
    let weights = sandbox.run(&["weights", "a.scheme", "--set", "b=1", "--format", "json"]).exits(0).json();
    let equation = &weights["updates"][0]["equations"][0];
    assert_eq!([&equation["unknown"], &equation["formula"]], ["dS/dt[i]", "S[i-1] - S[i]"]);
    // The sawtooth has the eigenvalue 2(1 − 2b).
    let sweep =
        sandbox.run(&["sweep", "a.scheme", "--vary", "b=0.4,0.5", "--n", "10,20", "--format", "json"]).exits(0).json();
    let [grows, stays] = [0, 1].map(|point| &sweep["points"][point]["growth"]);
    assert!((grows["rate"].as_f64().unwrap() - 0.4).abs() < 1e-5 && stays["stable"] == true, "{sweep}");
}

#[test]
fn the_ramp_has_errors_modes_and_runs_in_continuous_time() {
    let rate = "set domain = ramp, rise = 1/2, offset = 1/7\ndS/dt[i,j] = -(aperture[i+1/2,j]*F[i+1/2,j] \
                - aperture[i-1/2,j]*F[i-1/2,j] + aperture[i,j+1/2]*G[i,j+1/2] - aperture[i,j-1/2]*G[i,j-1/2])/(h*volume[i,j])\n";
    let upwind = "F[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\n";
    let claims =
        ["L[far] = lambda*h^2*(s_xx/2 + s_yy/4) + O(h^3)", "conservative", "stable", "not stable with method = euler"];
    all_hold(&[rate, upwind], &claims);
    // Nothing is left of the time step, although the cut cells are far too small for an explicit one.
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", [rate, upwind].concat());
    let [long, short] = ["0.9", "0.3"].map(|cfl| {
        let run = sandbox
            .run(&["ramp", "--scheme", "a.scheme", "--n", "16", "--cfl", cfl, "--format", "json"])
            .exits(0)
            .json();
        run["levels"][0]["linf"].as_f64().unwrap()
    });
    assert!((long / short - 1.0).abs() < 1e-5, "{long} and {short}");
}

/// The penalty's mode decays at once. The midpoint rule with a long step leaves it on the unit circle.
#[test]
fn a_stiff_penalty_is_not_taken_for_a_mode_that_does_not_decay() {
    let penalty = "set domain = bounded, values = points\ndS/dt[i] = -u*(S[i] - S[i-1])/h\n\
                   dS/dt[0] = -1e13*u*(S[0] - exact(s)[0])/h\n";
    assert_ne!(decided(&[penalty], &["stable"])[0].0, Verdict::Refuted);
}

/// The penalty on the jump of the rates keeps every eigenvalue bounded, although the weights grow like 1/α.
#[test]
fn a_ghost_penalty_is_not_said_to_be_stiff() {
    let penalty = "dS/dt[i] = K[i]\nimplicit K[i] = -(F[i+1/2] - F[i-1/2])/dx[i]\n\
                   implicit K[0] = -(F[1/2] - F[-1/2] + h*(K[0] - K[-1])/4)/dx[0]\n\
                   implicit K[-1] = -(F[-1/2] - F[-3/2] - h*(K[0] - K[-1])/4)/h\n";
    let (verdict, text) = &decided(&[CUT_CELL, UPWIND, penalty], &["order 1"])[0];
    assert!(*verdict == Verdict::Proved && text.contains("the global error stays bounded"), "{text}");
}

/// The symbol of the mass matrix is `1 − 2m + 2m·cos θ`, which has a zero if `m ≥ 1/4`. The midpoint rule keeps the
/// amplitude of each wave all the same.
#[test]
fn rates_with_a_singular_mass_matrix_are_not_measured_to_be_stable() {
    let compact = "param m = 0.26\ndS/dt[i] = -u*D[i]
implicit D[i]: m*(D[i-1] + D[i+1]) + (1 - 2*m)*D[i] = (S[i+1] - S[i-1])/(2*dx[i])\n";
    let blocks = [compact, "dx[0] = h/2\nset period = 3\n"];
    assert_eq!(decided(&[compact], &["growth 1 within 0.001"])[0].0, Verdict::Undecided);
    assert_eq!(decided(&blocks, &["stable"])[0].0, Verdict::Undecided);
    all_hold(&blocks, &["stable with m = 0.24"]);
}

/// Cell 0 has the eigenvalues `g ± iw`, and nothing upstream reads it.
#[test]
fn a_fast_oscillation_that_grows_is_not_measured_to_be_stable() {
    let oscillator = "state M[i] = average(s)[i]\nparam g = 1\nparam w = 1e9
dS/dt[i] = -u*(S[i] - S[i-1])/h\ndS/dt[0] = u*(S[-1] + g*S[0] + w*M[0])/h
dM/dt[i] = -u*(M[i] - M[i-1])/h\ndM/dt[0] = u*(M[-1] + g*M[0] - w*S[0])/h\n";
    for (verdict, text) in
        decided(&[oscillator], &["stable", "stable with g = 1e-3, w = 1e6", "stable with period = 3"])
    {
        assert!(!verdict.holds(), "{text}");
    }
    all_hold(&[oscillator], &["stable with g = -1, w = 1e6"]);
}
