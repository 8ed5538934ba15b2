//! True claims hold, and no changed or empty one does.

use crate::command::{Sandbox, repository};
use stencilproof::{SchemeFile, Verdict};

fn verdict(scheme: &str, claim: &str) -> Verdict {
    let file = SchemeFile::parse(&format!("{scheme}\nclaim {claim}")).unwrap();
    file.check().unwrap_or_else(|error| panic!("{claim}\n{error}"))[0].verdict
}

fn assert_verdicts(scheme: &str, expected: Verdict, claims: &[&str]) {
    for claim in claims {
        assert_eq!(verdict(scheme, claim), expected, "{claim}");
    }
}

const FORWARD: &str = "include \"muscl_trap_forward\"";

#[test]
fn the_example_files_hold() {
    stencilproof::assert_holds(repository("tests/data/examples"));
}

#[test]
fn a_changed_sign_coefficient_or_order_is_refuted() {
    assert_verdicts(FORWARD, Verdict::Proved, &["L[-1] = lambda/4*c*h^2*s_xx + O(h^3)"]);
    let changed = [
        "L[-1] = -lambda/4*c*h^2*s_xx + O(h^3)",
        "L[-1] = lambda/3*c*h^2*s_xx + O(h^3)",
        "L[-1] = (lambda/4*c + 1e-30)*h^2*s_xx + O(h^3)",
        "L[-1] = lambda/4*c*h^2*s_xx + O(h^4)",
        "L[-1] = lambda/4*c*h^3*s_xxx + O(h^4)",
        "L[1] = lambda/4*c*h^2*s_xx + O(h^3)",
        "L[-1] = -lambda^3/4*h^2*s_xx + O(h^3)",
        "L[-1] = -0.128*h^2*s_xx + O(h^3) with alpha = 1",
        "L[i] = O(h^3) for i in 0..3",
        "L[i+40] = O(h^3)",
        "L[42] = O(h^3) with period = 41",
        "gamma[0] = -beta/2*c*h^2*s_xx",
        "gamma[0] = beta/2*c*h*s_x",
        "gamma[i] = 0 for i in -1..1",
        "L(gamma)[1] = O(h^3)",
        "gamma decays by 0.05 within 1",
        "order 1",
        "order 3",
        "not order 2",
        "L1 order 3",
        "step L1 order 3 with period = 41",
        "not conservative",
        "measured order 3",
        "errors after step within 1% (160, 1e-3, 1e-3)",
        "far stable iff lambda < 1",
        "far stable iff lambda <= 1 + 1e-30",
        "far stable iff lambda <= 1 or lambda = 2",
        "far stable with lambda = 1 + 1e-30",
        "far stable up to 1.1 within 0.05",
        "stable with lambda = 1 + 1e-30",
        "stable with period = 41, lambda = 1",
        "stable up to 0.99 within 0.005 with period = 41",
        "growth 1.004 within 1e-4 with period = 41, lambda = 1",
        "monotone",
        "tvd",
    ];
    assert_verdicts(FORWARD, Verdict::Refuted, &changed);
}

#[test]
fn a_bound_with_a_root_is_compared_exactly() {
    let scheme = "include \"musclmod\"";
    assert_verdicts(
        scheme,
        Verdict::Proved,
        &["far stable iff 0 < lambda <= 2/(sqrt(5) - 1)", "far stable iff λ ≤ √(3/2 + √5/2)"],
    );
    assert_verdicts(scheme, Verdict::Refuted, &["far stable iff lambda <= 1.6180339887498948482"]);
}

#[test]
fn a_claim_on_every_cell_covers_the_cells_that_its_own_terms_reach() {
    let scheme = "dx[0] = alpha*h\nF[i+1/2] = u*S[i]\nwide[i] = dx[i+9]/h*S[i]";
    assert_verdicts(scheme, Verdict::Refuted, &["wide[i] = s + O(h)", "S[i] = dx[i-9]/h*s + O(h)"]);
    assert_verdicts(scheme, Verdict::Proved, &["wide[i] = dx[i+9]/h*s + O(h)", "S[i] = s + dx[i]^2/24*s_xx + O(h^4)"]);
}

#[test]
fn a_field_on_an_edge_is_expanded_there() {
    // The mean of two neighbouring averages, by Taylor's formula.
    let scheme = "F[i+1/2] = u*(S[i] + S[i+1])/2\nD[i+1/2] = (S[i+1] - S[i])/h";
    assert_verdicts(scheme, Verdict::Proved, &["F[i-1/2] = u*(s + h^2/6*s_xx) + O(h^4)", "D[1/2] = s_x + O(h^2)"]);
    assert_verdicts(scheme, Verdict::Refuted, &["D[1/2] = s_x + O(h^3)"]);
}

#[test]
fn endless_labels_in_2d_are_decided_everywhere() {
    let scheme = "F[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\nF[i+1/2,j] = u*S[i+1,j] for j <= i - 7";
    let holding =
        ["conservative", "L[i,j] = O(h^2) for j >= i - 6", "L[i,j] = O(h^2) for j <= i - 8", "L[20,20] = O(h^2)"];
    assert_verdicts(scheme, Verdict::Proved, &holding);
    assert_verdicts(
        scheme,
        Verdict::Refuted,
        &["L[i,j] = O(h^2)", "L[i,j] = O(h^2) for j >= i - 7", "L[20,13] = O(h^2)"],
    );
}

#[test]
fn what_cannot_be_decided_fails_with_and_without_not() {
    let limited = "F[i+1/2] = u*(S[i] + (1 - lambda)*minmod(S[i+1] - S[i], S[i] - S[i-1])/2)";
    assert_verdicts(
        limited,
        Verdict::Undecided,
        &["order 2", "not order 2", "L[far] = O(h^2)", "not far stable", "stable"],
    );
    assert_verdicts(limited, Verdict::Measured, &["tvd", "not tvd with lambda = 1.5"]);
    let unresolved = "dx[0] = alpha*h\nF[i+1/2] = u*S[i]\nF[1/2] = u*(S[-1] + min(1, alpha/lambda)*(S[0] - S[-1]))";
    assert_verdicts(unresolved, Verdict::Undecided, &["L[0] = O(h)", "not L[0] = O(h)"]);
    assert_verdicts(unresolved, Verdict::Proved, &["monotone", "conservative", "L[0] = O(h) with alpha = lambda/2"]);
    // A correction with irrational tails is enclosed, which proves no equation.
    assert_verdicts(
        "include \"muscl_trap\"",
        Verdict::Refuted,
        &["gamma[0] = -0.0433218*h^2*s_xx with alpha = 1e-4, lambda = 0.8"],
    );
}

#[test]
fn powers_that_grow_with_time_are_not_stable() {
    // Cells 0 and 1 change by the same amount at every step.
    let jordan = "F[i+1/2] = u*S[i]\nSnew[0] = S[0] - lambda*(S[1] - S[0])";
    assert_verdicts(jordan, Verdict::Refuted, &["stable with period = 41"]);
    assert_verdicts(jordan, Verdict::Refuted, &["stable", "stable with period = 100"]);
    assert_verdicts("F[i+1/2] = u*S[i]\nF[1/2] = 0", Verdict::Refuted, &["stable", "stable up to 1 within 0.1"]);
}

#[test]
fn a_scheme_that_does_not_keep_constants_has_order_0() {
    let leaking = "F[i+1/2] = u*S[i]\nF[1/2] = u*S[0]/2";
    assert_verdicts(leaking, Verdict::Proved, &["order 0", "not order 1"]);
    assert_verdicts(leaking, Verdict::Undecided, &["L1 order 1", "not L1 order 1"]);
}

/// The local error feeds a wave that grows as it spreads; an independent NumPy run gives L1 order 0.01.
#[test]
fn a_singular_steady_system_gains_no_order_in_l1() {
    let resonant = "set alpha = 1/5, lambda = 4/5, values = points
dx[0] = alpha*h
dx[-1] = h/2
slope(q)[i] = (q[i+1] - q[i])/h
edge(q)[i] = (dx[i+1]*q[i] + dx[i]*q[i+1])/(dx[i] + dx[i+1])
F[i+1/2] = u*(edge(S)[i] + edge(Snew)[i])/2
F[i+1/2] = u*Snew[i] for i in -1..0
Snew[0] = S[0] - u*dt*(slope(S)[0] + slope(Snew)[0])/2";
    assert_verdicts(resonant, Verdict::Measured, &["measured L1 order 0"]);
    assert_verdicts(resonant, Verdict::Undecided, &["not L1 order 0", "L1 order 1"]);
}

#[test]
fn a_whole_lap_does_not_hide_a_wrong_speed() {
    let backwards = "F[i+1/2] = -u*(S[i+1] + (1 - lambda)*(S[i] - S[i+1])/2)";
    assert_verdicts(backwards, Verdict::Refuted, &["measured order 2"]);
    let audit = SchemeFile::parse(backwards).unwrap().audit().unwrap();
    assert!(audit.agrees && audit.conclusion.contains("the scheme has order 0"), "{audit}");
    Sandbox::new().write("a.scheme", "Snew[i] = S[i]").run(&["run", "a.scheme"]).says("wrong speed");
}

#[test]
fn two_point_implicit_schemes_have_geometric_weights() {
    // Implicit downwind has the weights 1/2, 1/4, ... at lambda = 2, and 4/3, -4/9, ... at lambda = 1/4.
    let downwind = "F[i+1/2] = u*Snew[i+1]";
    assert_verdicts(downwind, Verdict::Proved, &["monotone with lambda = 2", "not monotone with lambda = 1/4"]);
    let keller = "Snew[i] = S[i-1] + (1 - lambda)/(1 + lambda)*(S[i] - Snew[i-1])";
    assert_verdicts(keller, Verdict::Refuted, &["monotone with lambda = 0.01", "monotone with lambda = 100"]);
}

#[test]
fn a_refutation_shows_claimed_beside_found() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", "F[i+1/2] = u*S[i]\nclaim L[far] = lambda/2*h^2*s_xx + O(h^3)");
    let finished = sandbox.run(&["check", "a.scheme"]).exits(1);
    finished.says("claimed: λ/2 · h² s_xx + O(h³)").says("found: λ(1 − λ)/2 · h² s_xx + O(h³)").says("a.scheme:2");
    let json = sandbox.run(&["check", "a.scheme", "--format", "json"]).exits(1).json();
    let found = json["files"][0]["claims"][0]["found"].as_str().unwrap();
    assert_eq!(verdict("F[i+1/2] = u*S[i]", &format!("L[far] = {found}")), Verdict::Proved);
    let failure = std::panic::catch_unwind(|| stencilproof::assert_holds(sandbox.path("a.scheme"))).unwrap_err();
    assert!(failure.downcast_ref::<String>().unwrap().contains("found:"));
}

#[test]
fn later_settings_win() {
    let sandbox = Sandbox::new();
    let claims = "claim far stable\nclaim not far stable with lambda = 3";
    sandbox.write("a.scheme", format!("set lambda = 2\nF[i+1/2] = u*S[i]\n{claims}"));
    sandbox.run(&["check", "a.scheme"]).exits(1);
    sandbox.run(&["check", "a.scheme", "--set", "lambda=1/2"]).exits(0);
}
