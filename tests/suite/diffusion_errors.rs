//! One-step errors, modified equations, conservation and monotonicity, for equations with diffusion or a source.

use crate::command::{Finished, Sandbox};
use stencilproof::{SchemeFile, Verdict};

const HEAT: &str = "equation s_t = nu*s_xx\nparam nu = 1\ndt = lambda*h^2/nu\nparam lambda = 0.4\n";
const STIFF: &str = "equation s_t = nu*s_xx\nparam nu = 1\ndt = lambda*h\n";
const DECAY: &str = "equation s_t + u*s_x = -k*s\nparam u = 1\nparam k = 2\ndt = lambda*h/u\n";
const FLUX: &str = "F[i+1/2] = -nu*(S[i+1] - S[i])/(x[i+1] - x[i])\n";
const RATE: &str = "dS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]\n";
const UPWIND: &str = "moved[i] = S[i] - u*dt/dx[i]*(S[i] - S[i-1])\n";
const CUT: &str = "dx[0] = alpha*h\nparam alpha = 0.9\n";
const DUFORT_FRANKEL: &str = "r = nu*dt/h^2\nSnew[i] = ((1 - 2*r)*Sold[i] + 2*r*(S[i+1] + S[i-1]))/(1 + 2*r)\n";

fn decide(scheme: &[&str], claim: &str) -> (Verdict, String) {
    let text = format!("{}claim {claim}\n", scheme.concat());
    let decisions = SchemeFile::parse(&text).and_then(|file| file.check()).unwrap_or_else(|error| panic!("{error}"));
    (decisions[0].verdict, decisions[0].to_string().split_whitespace().collect::<Vec<_>>().join(" "))
}

#[track_caller]
fn assert_verdicts(scheme: &[&str], expected: Verdict, claims: &[&str]) {
    for claim in claims {
        let (verdict, details) = decide(scheme, claim);
        assert_eq!(verdict, expected, "{claim}: {details}");
    }
}

#[track_caller]
fn assert_says(scheme: &[&str], claim: &str, expected: Verdict, words: &str) {
    let (verdict, details) = decide(scheme, claim);
    assert!(verdict == expected && details.contains(words), "{details}");
}

fn run(command: &[&str], scheme: &[&str]) -> Finished {
    Sandbox::new().write("a.scheme", scheme.concat()).run(&[command, &["a.scheme"]].concat()).exits(0)
}

#[test]
fn the_classical_truncation_errors_hold() {
    // Richtmyer and Morton (1967), section 8.2.
    let theta = "param theta = 1\nM[i] = (1 - theta)*S[i] + theta*Snew[i]
Snew[i] = S[i] + nu*dt/h^2*(M[i+1] - 2*M[i] + M[i-1])\n";
    let claims = [
        "L[far] = dt*nu*((theta - 1/2)*nu*dt + h^2/12)*s_xxxx + O(h^6)",
        "L[far] = O(h^6) with theta = 1/2 - 1/(12*lambda)",
        "not L[far] = O(h^7) with theta = 0, lambda = 1/6",
    ];
    assert_verdicts(&[HEAT, theta], Verdict::Proved, &claims);
    let claims = [
        "L[i] = (theta - 1/2)*dt^2*s_tt + O(h^3)",
        "L[i] = dt^3/12*s_ttt + dt*nu*h^2/12*s_xxxx + O(h^4) with theta = 1/2",
    ];
    assert_verdicts(&[STIFF, theta], Verdict::Proved, &claims);
}

#[test]
fn a_stiff_stage_has_a_series_in_the_interior_only() {
    let scheme = [STIFF, FLUX, RATE, "set method = sdirk2\n"];
    // One step multiplies by `r(z) = 1 + z + z²/2 + g²(3 − 2g)·z³ + …`, for `g = 1 − 1/√2`.
    let third = "(1 - 1/sqrt(2))^2*(1 + sqrt(2)) - 1/6";
    let interior = format!("= ({third})*dt^3*s_ttt + dt*nu*h^2/12*s_xxxx + O(h^4)");
    assert_verdicts(&scheme, Verdict::Proved, &[&format!("L[i] {interior}")]);
    let with_cut = [&scheme.concat(), CUT];
    assert_verdicts(
        &with_cut,
        Verdict::Proved,
        &[&format!("L[far] {interior}"), "not L[0] = O(h^2) with method = exact"],
    );
    for claim in ["L[0] = O(h)", "L[20] = O(h^3)", "not L[i] = O(h^3)"] {
        assert_says(&with_cut, claim, Verdict::Undecided, "no series");
    }
}

#[test]
fn a_stage_that_is_singular_on_some_wave_proves_nothing() {
    let stage = |sign| format!("implicit Y[i] = S[i] {sign} nu*dt/h^2*(Y[i+1] - 2*Y[i] + Y[i-1])\nSnew[i] = Y[i]\n");
    assert_verdicts(&[STIFF, &stage("+")], Verdict::Proved, &["L[far] = O(h^2)"]);
    assert_verdicts(&[STIFF, &stage("-")], Verdict::Undecided, &["L[far] = -2*dt*s_t + O(h^2)"]);
}

#[test]
fn an_error_that_grows_as_the_mesh_is_refined_is_not_small() {
    let lossy = "Snew[i] = S[i] + nu*dt/h^2*(S[i+1] - 3*S[i] + S[i-1])\n";
    assert_says(&[STIFF, lossy], "L[far] = O(h)", Verdict::Undecided, "negative power");
}

#[test]
fn a_shift_is_not_exact_where_there_is_a_source() {
    let scheme = [DECAY, "set lambda = 1\nSnew[i] = S[i-1]*(1 - k*dt + (k*dt)^2/2 - (k*dt)^3/6 + (k*dt)^4/24)\n"];
    assert_verdicts(&scheme, Verdict::Proved, &["L[i] = (k*dt)^5/120*s + O(h^6)"]);
    assert_eq!(run(&["audit", "--format", "json"], &scheme).json()["errors"][0]["order"], 5);
}

#[test]
fn a_relation_holds_at_every_power_of_the_mesh_width() {
    let scheme = [DECAY, UPWIND, "Snew[i] = moved[i] - k*dt*S[i]\n"];
    assert_verdicts(&scheme, Verdict::Proved, &["L[i] = -(k*dt)^2/2*s + (k*dt)^3/6*s + O(h^4) with s_x = 0"]);
}

#[test]
fn the_modified_equations_are_those_of_warming_and_hyett() {
    let modified = |scheme: &[&str]| run(&["audit", "--format", "json"], scheme).json()["modified_equation"].clone();
    let fixed = "set nu = 1\nset lambda = 1/4\n";
    // Forward Euler has `(1 − 6λ)/12` and `(1/360 − λ/12 + λ²/3)`, and DuFort-Frankel starts with `1/12 − λ²`.
    assert_eq!(modified(&[HEAT, FLUX, fixed]), "s_t - s_xx = -1/24*h^2*s_xxxx + 1/360*h^4*s_xxxxxx + O(h^5)");
    let found = modified(&[HEAT, DUFORT_FRANKEL, fixed]);
    assert!(found.as_str().unwrap().starts_with("s_t - s_xx = 1/48*h^2*s_xxxx"), "{found}");
    // With `dt` like `h` it solves a wave equation.
    assert!(modified(&[STIFF, DUFORT_FRANKEL, fixed]).is_null());
}

#[test]
fn two_points_in_a_cell_have_the_modified_equation_of_the_finer_mesh() {
    let scheme = "state A[i] = exact(s, xi = -1/2)[i]\nstate B[i] = average(s)[i]
dA/dt[i] = 4*nu*(B[i-1] - 2*A[i] + B[i])/h^2\ndB/dt[i] = 4*nu*(A[i] - 2*B[i] + A[i+1])/h^2\nset nu = 1\n";
    // It is the second difference with the spacing `h/2`, although `B` is said to mean something else.
    for equation in [HEAT, STIFF] {
        let found = run(&["audit", "--format", "json"], &[equation, scheme]).json();
        assert_eq!(found["modified_equation"], "s_t - s_xx = 1/48*h^2*s_xxxx + 1/5760*h^4*s_xxxxxx + O(h^5)");
    }
}

#[test]
fn a_mirror_is_offered_the_condition_that_it_is_written_for() {
    let ghosts = "set domain = bounded\nS[-1] = -S[0]\nS[last+1] = S[last]\n";
    let (_, details) = decide(&[HEAT, FLUX, ghosts], "L[0] = O(h^2)");
    assert!(
        details.contains("boundary s = 0 at -1/2") && details.contains("boundary s_x = 0 at last+1/2"),
        "{details}"
    );
}

#[test]
fn weights_shows_rates_in_their_true_units() {
    let found = run(&["weights", "--format", "json"], &[STIFF, FLUX, RATE]).json();
    assert_eq!(found["updates"][0]["equations"][0]["terms"][0]["weight"], "nu/h^2");
}

#[test]
fn a_system_has_one_modified_system() {
    let scheme = "equation p_t + v_x = 0\nequation v_t + p_x = -2*v\ndt = lambda*h\nset lambda = 1/2
dP/dt[i] = -(V[i+1] - V[i-1])/(2*h)\ndV/dt[i] = -(P[i+1] - P[i-1])/(2*h) - (V[i+1] + V[i-1])\n";
    let found = run(&["audit", "--format", "json"], &[scheme]).json();
    let lines = Vec::from_iter(found["modified_equation"].as_str().unwrap().split(", "));
    assert!(lines[0].starts_with("p_t + v_x = -1/6*h^2*v_xxx - 1/120*h^4*v_xxxxx"), "{lines:?}");
    assert!(lines[1].starts_with("v_t + p_x + 2*v = -1/6*h^2*p_xxx - h^2*v_xx"), "{lines:?}");
    assert!(found["families"].is_null());
}

#[test]
fn with_a_source_a_conservative_scheme_changes_the_mass_by_the_source_alone() {
    let with = |line: &str| [DECAY, CUT, UPWIND, line, "\n"].concat();
    assert_says(&[&with("Snew[i] = moved[i] - k*dt*S[i]")], "conservative", Verdict::Proved, "Only the source");
    for line in ["Snew[i] = moved[i]/(1 + k*dt)", "Snew[i] = moved[i] - k*dt*(S[i] + Snew[i])/2"] {
        assert_verdicts(&[&with(line)], Verdict::Proved, &["conservative"]);
    }
    // A source of the wrong size, and a flux that does not fit the cut cell.
    for line in ["Snew[i] = moved[i] - 2*k*dt*S[i]", "Snew[i] = S[i] - lambda*(S[i] - S[i-1]) - k*dt*S[i]"] {
        assert_verdicts(&[&with(line)], Verdict::Refuted, &["conservative"]);
    }
    assert_verdicts(&[&with("Snew[i] = moved[i] - k*dt*S[i-1]")], Verdict::Undecided, &["conservative"]);
}

#[test]
fn an_insulated_wall_keeps_the_mass() {
    let walls = |condition: &str, sign: &str| {
        format!(
            "set domain = bounded\nboundary {condition} = 0 at -1/2, last+1/2\nS[-1] = {sign}S[0]\nS[last+1] = {sign}S[last]\n"
        )
    };
    assert_verdicts(&[HEAT, FLUX, &walls("s_x", "")], Verdict::Proved, &["conservative", "L[0] = O(h^4)"]);
    assert_says(&[HEAT, FLUX, &walls("s", "-")], "conservative", Verdict::Refuted, "need not be a fault");
    assert_verdicts(&[STIFF, FLUX, RATE, CUT, "set method = sdirk2\n"], Verdict::Proved, &["conservative"]);
}

#[test]
fn monotonicity_is_decided_on_fine_meshes() {
    let equation = "equation s_t + 100*s_x = s_xx - k*s\nparam k = 1\ndt = lambda*h^2\nparam lambda = 0.4\n";
    let central = "Snew[i] = S[i] - 100*dt/(2*h)*(S[i+1] - S[i-1]) + lambda*(S[i+1] - 2*S[i] + S[i-1]) - k*dt*S[i]\n";
    assert_says(&[equation, central], "monotone", Verdict::Proved, "maximum principle");
    assert_says(&[equation, central], "tvd", Verdict::Measured, "h = 1/4096");
    // The middle weight is `1 − 2λ − k·dt`.
    let claims = [
        "not monotone with lambda = 1/2",
        "monotone with lambda = 1/2, k = -1",
        "monotone for lambda in 0.1..0.49",
        "not monotone for lambda in 0.1..1/2",
    ];
    assert_verdicts(&[equation, central], Verdict::Proved, &claims);
    assert!(!decide(&[equation, central], "monotone with k = -1").1.contains("maximum principle"));
    assert_verdicts(
        &[STIFF, FLUX, RATE, CUT],
        Verdict::Proved,
        &["monotone with method = implicit_euler", "not monotone with method = euler"],
    );
    assert_says(&[STIFF, FLUX, RATE], "monotone with method = trapezoidal", Verdict::Refuted, "short waves by −1");
}

#[test]
fn solve_finds_the_weights_that_centre_a_source_and_a_closure() {
    let source = "unknown a, b\nD[i] = (S[i+1] - S[i-1])/(2*h)
Snew[i] = S[i] - u*dt*D[i] + lambda^2/2*(S[i+1] - 2*S[i] + S[i-1]) - k*dt*S[i] + a*(k*dt)^2*S[i] + b*k*u*dt^2*D[i]
require L[i] = O(h^3)\n";
    run(&["solve"], &[DECAY, source]).says("a = 1/2").says("b = 1");
    let wall = "set domain = bounded\nboundary s = 0 at -1/2\nunknown a\nS[-1] = a*S[0]\nS[last+1] = S[last]\nrequire L[0] = O(h^2)\n";
    run(&["solve"], &[HEAT, FLUX, wall]).says("a = -1");
}

#[test]
fn a_scheme_that_leaves_the_source_out_is_not_called_conservative() {
    let upwind = [DECAY, "F[i+1/2] = u*S[i]\n"];
    assert_says(&upwind, "conservative", Verdict::Undecided, "leave the source out");
    assert_verdicts(&upwind, Verdict::Proved, &["conservative with k = 0"]);
}

/// Central differences are monotone, and so TVD, just if the cell Péclet number is at most 2.
#[test]
fn monotonicity_and_variation_speak_of_meshes_that_are_fine_enough() {
    let central = ["equation s_t + u*s_x = nu*s_xx\nparam u = 1, nu = 1e-5\ndt = lambda*h^2/nu\nparam lambda = 0.4\n\
        F[i+1/2] = u*(S[i] + S[i+1])/2 - nu*(S[i+1] - S[i])/h\n"];
    assert_says(&central, "monotone for u in 1..100", Verdict::Proved, "fine enough");
    assert_says(&central, "tvd", Verdict::Measured, "h = 1/131072");
}
