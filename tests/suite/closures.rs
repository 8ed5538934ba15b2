//! Boundary closures: their mistakes, exact errors and proved orders.

use crate::command::{Sandbox, repository};
use crate::faults::assert_claims;
use stencilproof::Verdict::{Proved, Refuted, Undecided};

const LAX_WENDROFF: &str = "set domain = bounded\nF[i+1/2] = u*(S[i] + (1 - lambda)*(S[i+1] - S[i])/2)\n";
const INFLOW: &str = "F[-1/2] = exact_flux[-1/2]\n";
const OUTFLOW: &str = "S[last+1] = 2*S[last] - S[last-1]\n";
const THIRD_ORDER: &str = "set domain = bounded
edge(q)[i+1/2] = (-q[i-1] + 5*q[i] + 2*q[i+1])/6
edge(q)[last+1/2] = (2*q[last-2] - 7*q[last-1] + 11*q[last])/6
R(q)[i] = -u*(edge(q)[i+1/2] - edge(q)[i-1/2])/h
";

fn example(name: &str) -> String {
    let text = std::fs::read_to_string(repository(&format!("tests/data/examples/boundaries/{name}.scheme"))).unwrap();
    text.lines().filter(|line| !line.starts_with("claim")).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn assert_refused(scheme: &str, words: &[&str]) {
    let sandbox = Sandbox::new();
    let finished = sandbox.write("a.scheme", format!("{scheme}\nclaim L[far] = O(h)")).run(&["check", "a.scheme"]);
    words.iter().fold(finished.exits(2), |finished, words| finished.says(words));
}

#[test]
fn a_missing_ghost_is_named_with_a_line_that_mends_it() {
    let implicit = "set domain = bounded\nset values = points\nF[i+1/2] = u*Snew[i]\n";
    let two_levels = "set domain = bounded\nF[i+1/2] = u*(3*S[i] - Sold[i])/2\nS[-1] = average(s)[-1]\n";
    for (scheme, ghost, line) in [
        (format!("{LAX_WENDROFF}{OUTFLOW}"), "S[-1]", "S[-1] = average(s)[-1]"),
        (format!("{LAX_WENDROFF}{INFLOW}"), "S[last+1]", "S[last+1] = 2*S[last] - S[last-1]"),
        (implicit.to_owned(), "Snew[-1]", "Snew[-1] = exact(s, t = dt)[-1]"),
        (two_levels.to_owned(), "Sold[-1]", "Sold[-1] = average(s, t = -dt)[-1]"),
    ] {
        assert_refused(&scheme, &[&format!("`{ghost}` is read beyond"), line]);
        assert_claims(&format!("{scheme}{line}"), &[("L[i] = O(h^2)", Proved)]);
    }
    let stage = "set domain = bounded\nimplicit Y[i] = S[i] - lambda/2*(Y[i] - Y[i-1])\nSnew[i] = 2*Y[i] - S[i]\n";
    assert_refused(&format!("{stage}S[-1] = average(s)[-1]"), &["`Y[-1]` is read beyond the inflow"]);
}

#[test]
fn what_does_not_fit_a_bounded_domain_is_refused() {
    for (line, words) in [
        ("set period = 11", "has ends, and no period"),
        ("S[0] = exact(s)[0]", "can be given on ghosts only"),
        ("S[i] = exact(s)[i] for i in -1..0", "can be given on ghosts only"),
        ("dx[-1] = alpha*h", "ghost cells are `h` wide"),
        ("dx[i] = h/2 for i in 0..last", "a few cells at an end"),
        ("S[last+1] = S[0]", "one end reads the other"),
        ("S[last+1] = S[last]*last", "depends on the number of cells"),
        ("S[last+1] = S[last]*(x[last] - x[0])/h", "depends on the number of cells"),
        ("S[last+1] = h*S[last]", "units disagree"),
        ("Snew[last/2] = S[last/2]", "past the limit"),
        ("claim L[last+1] = O(h)", "outside the cells"),
    ] {
        assert_refused(&format!("{LAX_WENDROFF}{INFLOW}{OUTFLOW}{line}"), &[words]);
    }
    assert_refused("F[i+1/2] = u*S[i]\nS[-1] = exact(s)[-1]", &["set domain = bounded"]);
    assert_refused("F[i+1/2] = u*S[i]\ndx[last] = h/2", &["set domain = bounded"]);
}

#[test]
fn a_file_keeps_its_own_names() {
    let scheme = "last = 2\nparam domain = 1\nset domain = 1/2\ndx[last] = domain*h\nF[i+1/2] = u*S[i]\n";
    // The upwind flux takes the cell's mean for the value on its right edge, which lies h/4 further.
    assert_claims(scheme, &[("F[5/2] = u*s - u*h/4*s_x + O(h^2)", Proved)]);
}

#[test]
fn a_range_may_run_from_end_to_end() {
    let scheme = "set domain = bounded\nset values = points
Snew[i] = S[i] - lambda*(S[i] - S[i-1])   for i >= 1
Snew[0] = exact(s, t = dt)[0]
Snew[i] = S[i] - lambda*(last - i + 1)*(S[i] - S[i-1])   for i in last-1..last";
    assert_claims(
        scheme,
        &[
            ("L[0] = O(h^9)", Proved),
            ("L[i] = O(h^2) for i in 0..last-2", Proved),
            ("L[i] = O(h^2) for i in 0..last", Refuted),
            ("L[last-1] = -lambda*h*s_x + O(h^2)", Proved),
            ("L[last] = O(h^2)", Proved),
        ],
    );
}

/// The steady modes of Lax-Wendroff are 1 and κ = −(1 + λ)/(1 − λ). A copied ghost lacks `h s_x`,
/// so the layer has `(κ − 1) γ[last] = −1`.
#[test]
fn constant_extrapolation_leaves_a_layer_at_the_outflow() {
    assert_claims(
        &format!("{LAX_WENDROFF}{INFLOW}S[last+1] = S[last]"),
        &[
            ("gamma[last] = (1 - lambda)/2*h*s_x", Proved),
            ("gamma[last-1] = -(1 - lambda)^2/(2 + 2*lambda)*h*s_x", Proved),
            ("gamma decays by 0.111111 within 1e-6", Proved),
            ("order 1", Proved),
            ("L1 order 2", Proved),
            ("step L1 order 2", Proved),
        ],
    );
    assert_claims(&format!("{LAX_WENDROFF}{INFLOW}S[last+1] = 0"), &[("order 0", Proved), ("L1 order 1", Proved)]);
}

#[test]
fn an_error_that_leaves_an_end_counts_in_l1() {
    assert_claims(&format!("{LAX_WENDROFF}{OUTFLOW}F[-1/2] = u*exact(s)[-1/2]"), &[("L1 order 1", Proved)]);
    assert_claims(&format!("{LAX_WENDROFF}{OUTFLOW}F[-1/2] = 0"), &[("L1 order 0", Proved)]);
    // Leapfrog carries a sawtooth upstream.
    assert_claims(&example("leapfrog_outflow"), &[("order 1", Proved), ("L1 order 1", Proved)]);
}

/// Runs of both methods, written apart from this crate, have the L1 orders 2.0 and 3.0.
#[test]
fn true_data_at_the_stages_leave_a_wave_or_a_layer() {
    assert_claims(&example("stage_data"), &[("L1 order 2 with c = 1, lambda = 0.8", Proved)]);
    let shu_osher = "A[i] = S[i] + dt*R(S)[i]
B[i] = 3/4*S[i] + (A[i] + dt*R(A)[i])/4
Snew[i] = S[i]/3 + 2/3*(B[i] + dt*R(B)[i])
S[i] = average(s)[i] for i < 0
A[i] = average(s, t = dt)[i] for i < 0
B[i] = average(s, t = dt/2)[i] for i < 0";
    assert_claims(&format!("{THIRD_ORDER}{shu_osher}"), &[("order 2", Proved), ("L1 order 3", Proved)]);
}

/// Discontinuous Galerkin is stable up to λ = 1/3 only. Data of the old time in both stages are of first order.
#[test]
fn unstable_values_keep_no_order_open() {
    let stages = std::fs::read_to_string(repository("tests/data/examples/states/dg1.scheme")).unwrap();
    let stages = stages.split("\nclaim").next().unwrap();
    let scheme = format!("{stages}\nset domain = bounded\nflux(a, b)[-1/2] = u*exact(s)[-1/2]");
    assert_claims(&scheme, &[("order 1", Proved), ("order 1 with lambda = 0.5", Undecided)]);
}

/// No weight is negative, so the order holds; but nothing ties the boundary value to the data.
#[test]
fn an_end_that_only_fails_the_kreiss_condition_is_not_said_to_lose_its_order() {
    let scheme = "set domain = bounded\nset values = points\nSnew[i] = S[i] - lambda*(S[i] - S[i-1])
Snew[0] = S[0] + dt*exact(s_t, t = dt/2)[0]";
    let sandbox = Sandbox::new();
    let audit = sandbox.write("a.scheme", scheme).run(&["audit", "a.scheme"]);
    assert!(!audit.says("the inflow fails Kreiss's condition").stdout.contains("no order holds"));
}

#[test]
fn the_audit_names_the_end_that_limits_the_order() {
    for (name, c, in_maximum, in_l1) in [
        ("lax_wendroff", "c=0", &["outflow"][..], &[][..]),
        ("lax_wendroff", "c=1", &[], &[]),
        ("stage_data", "c=1", &["inflow"], &["inflow"]),
    ] {
        let sandbox = Sandbox::new();
        let audit =
            sandbox.write("a.scheme", example(name)).run(&["audit", "a.scheme", "--set", c, "--format", "json"]);
        let found = audit.exits(0).json();
        assert_eq!(
            found["proved"]["ends"]["limiting"],
            serde_json::json!({ "linf": in_maximum, "l1": in_l1 }),
            "{name}"
        );
        assert!(found["period"].is_null() && found["with_period"].is_null());
    }
}

#[test]
fn an_end_that_determines_nothing_has_no_order() {
    let claims = [("order 2", Undecided), ("order 1", Undecided)];
    assert_claims(&format!("{LAX_WENDROFF}{OUTFLOW}S[-1] = 2*S[0] - S[1]"), &claims);
    // What the outflow's given flux does not let out piles up in the last cell.
    let closed = "set domain = bounded\nF[i+1/2] = u*S[i]\nF[i+1/2] = exact_flux[i+1/2] for i in last..last\n";
    assert_claims(&format!("{closed}{INFLOW}"), &[("order 1", Undecided)]);
}

/// `x[i] + 2 x[i-1] = r[i]` is regular on a ring, but from an inflow its inverse doubles with each cell.
#[test]
fn an_implicit_system_must_be_regular_on_each_half_line() {
    let step = "set values = points\nE[i] = S[i] - lambda*(S[i] - S[i-1])
implicit Snew[i]: Snew[i] + 2*Snew[i-1] = E[i] + 2*E[i-1]\n";
    assert_claims(step, &[("order 1", Proved)]);
    let ghosts = "set domain = bounded\nS[i] = exact(s)[i] for i < 0\nSnew[-1] = exact(s, t = dt)[-1]";
    assert_claims(&format!("{step}{ghosts}"), &[("order 1", Undecided), ("order 1 with lambda = 0.8", Undecided)]);
}

#[test]
fn mass_changes_by_the_fluxes_through_the_ends() {
    let scheme = format!("{LAX_WENDROFF}{INFLOW}{OUTFLOW}dx[last] = alpha*h\n");
    assert_claims(&scheme, &[("conservative", Proved)]);
    let ignores_width = "Snew[last] = S[last] - dt/h*(F[last+1/2] - F[last-1/2])";
    assert_claims(&format!("{scheme}{ignores_width}"), &[("conservative", Refuted)]);
    assert_claims(&example("inverse_lax_wendroff"), &[("conservative", Undecided)]);
    let levels = "set domain = bounded\nF[i+1/2] = u*Snew[i]\nSnew[-1] = exact(s, t = dt)[-1/2]\nparam c = 2/3
Snew[i] = 4/3*S[i] - Sold[i]/3 - c*dt/h*(F[i+1/2] - F[i-1/2])";
    assert_claims(levels, &[("conservative with c = 2/3", Proved), ("conservative with c = 1", Refuted)]);
}

#[test]
fn the_inflow_edge_may_hold_a_state_or_a_stage() {
    let active_flux = format!("include \"active_flux\"\nset domain = bounded\n{INFLOW}");
    assert_claims(&format!("{active_flux}Pnew[-1/2] = exact(s, t = dt)[-1/2]"), &[("order 3", Proved)]);
    // The value lags by a step: s(0) − s(dt), about the edge.
    assert_claims(
        &format!("{active_flux}Pnew[-1/2] = exact(s)[-1/2]"),
        &[
            ("L[-1/2] of P = lambda*h*s_x - lambda^2/2*h^2*s_xx + O(h^3)", Proved),
            ("L[i+1/2] of P = O(h^2)", Refuted),
            ("step order 1 of P", Proved),
        ],
    );
    let compact = "set domain = bounded
implicit E[i+1/2]: (E[i-1/2] + 4*E[i+1/2] + E[i+3/2])/6 = (S[i] + S[i+1] + Snew[i] + Snew[i+1])/4
implicit E[-1/2]: E[-1/2] = exact(s, t = dt/2)[-1/2]
implicit E[last+1/2]: E[last+1/2] + E[last-1/2] = S[last] + Snew[last]
F[i+1/2] = u*E[i+1/2]";
    assert_claims(compact, &[("conservative", Proved), ("order 2 with lambda = 0.8", Proved)]);
}

#[test]
fn solve_finds_quadratic_extrapolation() {
    let lines = "unknown a, b, c\nS[-1] = average(s)[-1]\nS[last+1] = a*S[last] + b*S[last-1] + c*S[last-2]";
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", format!("{LAX_WENDROFF}{lines}\nrequire L[last] = O(h^3)\nrequire conservative"));
    sandbox.run(&["solve", "a.scheme"]).exits(0).says("a = 3 b = -3 c = 1");
}
