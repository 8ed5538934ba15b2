//! Verdicts and messages that depend on what lowering takes for granted.

use super::{assert_claims, text, verdicts};
use crate::command::Sandbox;
use stencilproof::Verdict::{Proved, Refuted, Undecided};

const UPWIND: &str = "F[i+1/2] = u*S[i]\n";
const CUT: &str = "dx[0] = alpha*h\nF[i+1/2] = u*S[i]\n";
const PLANE: &str = "param lambda = 0.4\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\n";

#[test]
fn cells_that_are_told_apart_prove_nothing_about_all() {
    assert_eq!(verdicts(&text("endless_labels")), [Undecided]);
    assert_eq!(verdicts(&text("endless_labels_2")), [Undecided, Proved]);
    for lines in [
        "F[i+1/2,j] = u*(1 + max(0, j - 400))*S[i,j] for j >= 0",
        "P[i,j] = 1 + max(0, i - 400)\nF[i+1/2,j] = u*P[i,j]*S[i,j] for j <= i",
        "f(a) = 1 + max(0, a - 400)\nF[1/2,j] = u*f(j)*S[0,j]",
        "F[i+1/2,j] = u*(1 + max(0, (y[j] - y[0])/h - 400))*S[i,j] for j >= 0",
    ] {
        let claims = ["monotone", "conservative", "L[i,j] = O(h^2)", "order 1", "step order 2", "not order 1"];
        assert_claims(&format!("{PLANE}{lines}"), &claims.map(|claim| (claim, Undecided)));
    }
    let sandbox = Sandbox::new();
    let audit = sandbox.write("a.scheme", text("endless_labels")).run(&["audit", "a.scheme"]);
    audit.says("do not stand for all").says("Whether the scheme is conservative is not decided.");
}

#[test]
fn real_cells_still_decide() {
    let shear = format!("{PLANE}F[i+1/2,j] = u*(1 + max(0, j - 400))*S[i,j] for j >= 0");
    assert_claims(
        &shear,
        &[("L[7,400] = O(h^2)", Proved), ("L[7,401] = O(h^2)", Refuted), ("L[i,j] = O(h^3)", Refuted)],
    );
    assert_claims(&format!("{PLANE}F[i+1/2,j] = u*(1 + j)*S[i,j] for j >= 0"), &[("monotone", Refuted)]);
    assert_claims(&format!("{PLANE}Snew[i,j] = (1 + j)*S[i,j] for j >= 0"), &[("conservative", Refuted)]);
}

#[test]
fn a_claim_may_tell_cells_apart_too() {
    assert_claims(PLANE, &[("S[i,j] = (1 + max(0, j - 400))*s + O(h) for j >= 0", Undecided)]);
    let field = format!("{PLANE}P[i,j] = S[i,j]\nP[i,j] = (1 + max(0, j - 400))*S[i,j] for j >= 0");
    assert_claims(&field, &[("P[i,j] = s + O(h)", Undecided), ("conservative", Proved)]);
}

#[test]
fn a_label_along_a_bounded_axis_keeps_the_pattern() {
    for lines in ["F[1/2,j] = u*(S[0,j] + Snew[0,j])/2", "F[i+1/2,j] = u*Snew[i,j] for j <= i\nF[1/2,3] = u*S[0,3]"] {
        assert_claims(&format!("{PLANE}{lines}"), &[("conservative", Proved), ("L[i,j] = O(h)", Proved)]);
    }
}

/// The stencil reads one cell, but its weight is negative only from i = `distance` on.
#[test]
fn the_window_covers_what_labelled_lines_look_at() {
    for (distance, verdict) in [(12, Refuted), (60, Undecided)] {
        let line = format!("Snew[i,j] = (1 - 2*P[i-{distance},j])*S[i,j] for j >= 0");
        assert_claims(&format!("{PLANE}P[i,j] = 0\nP[i,j] = 1 for i >= 0\n{line}"), &[("monotone", verdict)]);
    }
}

#[test]
fn a_parameter_with_one_value_is_fixed_at_it() {
    assert_eq!(verdicts(&text("one_point")), [Refuted, Refuted]);
    let exact = [("L[i] = O(h^9)", Proved), ("not L[i] = O(h^3)", Refuted), ("monotone", Proved)];
    for lines in [
        ["assume lambda <= alpha", "assume lambda >= 1"],
        ["assume 1 <= lambda", "set alpha = lambda"],
        ["assume (lambda - alpha)^2 <= 0", "set lambda = 1"],
        ["assume lambda^2 <= 1 <= lambda", "assume alpha >= lambda"],
    ] {
        for [first, second] in [lines, [lines[1], lines[0]]] {
            assert_claims(&format!("{CUT}{first}\n{second}"), &exact);
        }
    }
}

#[test]
fn a_thin_region_is_solved_or_undecided() {
    let start = "param a = 3/5, b = 4/5, c = 1\nF[i+1/2] = u*(S[i] + (1 - lambda + DEFECT)/2*(S[i+1] - S[i]))\n";
    for (defect, assumptions, verdict) in [
        ("a - b", "a <= b, b <= a", Proved),
        ("a - c", "a <= b <= c <= a", Proved),
        ("a - b", "a <= b", Refuted),
        ("a - b", "b - 1/5 <= a <= 0.6001, b <= 0.8001, b >= 0.8", Refuted),
        ("a^2 + b^2 - 1", "1 <= a^2 + b^2 <= 1", Undecided),
    ] {
        let scheme = format!("{}assume {assumptions}", start.replace("DEFECT", defect));
        assert_claims(&scheme, &[("L[i] = O(h^3)", verdict)]);
    }
}

#[test]
fn an_assumption_may_need_a_later_one() {
    let lines = format!("{CUT}assume min(alpha, lambda) < 1/2\nassume lambda > alpha");
    assert_claims(&lines, &[("L[far] = O(h^2)", Proved)]);
}

/// The scheme is stable at every `lambda`.
#[test]
fn no_setting_narrows_the_range_of_a_stable_set() {
    assert_eq!(verdicts(&text("borrowed_range")), [Undecided, Proved]);
    assert_claims(UPWIND, &[("far stable iff lambda <= 1 with alpha = lambda", Proved)]);
}

#[test]
fn a_limiter_may_add_a_constant_to_data() {
    let weno = text("weno");
    assert_eq!(verdicts(&weno), [Proved]);
    Sandbox::new().write("a.scheme", &weno).run(&["run", "a.scheme", "--n", "32"]).exits(0);
    for limiter in ["a*b/(abs(a) + abs(b) + 1e-9)", "a*a/(1e-9 + b)", "a*abs(b)/max(abs(a), 1e-9)"] {
        let scheme = format!("f(a, b) = {limiter}\nF[i+1/2] = u*(S[i] + f(S[i+1] - S[i], S[i] - S[i-1]))");
        assert_claims(&scheme, &[("conservative", Proved)]);
    }
}

#[test]
fn open_signs_do_not_hide_conservation() {
    assert_eq!(verdicts(&text("undecided_mass")), [Proved]);
    assert_claims(&text("undecided_mass"), &[("L[0] = O(h)", Undecided)]);
    for (lines, verdict) in [
        ("F[i+1/2] = u*Snew[i] where dx[i] < lambda*h or dx[i+1] < lambda*h", Proved),
        ("dx[1] = max(alpha, 1/2)*h\nF[1/2] = u*abs(alpha - lambda)*S[0]", Proved),
        ("Snew[0] = S[0] where alpha > 1/2", Undecided),
        ("Snew[0] = S[0] where alpha = lambda", Undecided),
    ] {
        assert_claims(&format!("{CUT}{lines}"), &[("conservative", verdict)]);
    }
}

#[test]
fn a_message_names_the_real_cause() {
    for (lines, wanted) in [
        ("F[i+1/2] = u*(S[i] + 1)", "`equation s_t + u*s_x = -k*s`"),
        ("Snew[i] = S[i] - lambda*(S[i] - S[i-1]) + dt", "`equation s_t + u*s_x = -k*s`"),
        ("Snew[i] = S[i] - lambda*(S[i] - S[i-1]) - dt*S[i]", "`equation s_t + u*s_x = -k*s`"),
        ("Snew[i] = minmod(S[i], S[i-1]) + 1", "`equation s_t + u*s_x = -k*s`"),
        ("Snew[i] = S[i] + dt*sin(x[i])", "no functions of position"),
        ("param nu = 1\nF[i+1/2] = u*S[i] - nu*(S[i+1] - S[i])/h", "`equation s_t + u*s_x = nu*s_xx`"),
        ("param nu = 1\nSnew[i] = S[i] + nu*dt/h^2*(S[i+1] - 2*S[i] + S[i-1])", "`equation s_t + u*s_x = nu*s_xx`"),
        ("F[i+1/2] = (1 + x[i])*S[i]", "`equation s_t + (a*s)_x = 0`"),
        ("F[i+1/2] = x[i+1/2]*S[i]", "`equation s_t + (a*s)_x = 0`"),
        ("F[i+1/2] = u[i+1/2]*S[i]", "`equation s_t + (a*s)_x = 0`"),
        ("F[i+1/2] = u*S[i]*(S[i] - S[i-1])^2/(h^2 + (S[i] - S[i-1])^2)", "no weight depends on `h`"),
        ("F[i+1/2] = u*S[i]*1 if dx[i] < h", "`where dx[i] < h/2`"),
        ("F[i+1/2] = if dx[i] < h then 0 else u*S[i]", "`where dx[i] < h/2`"),
        ("dx[i] = alpha*h for i in 0..8 step 2", "`set period = 2`"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.scheme", format!("{UPWIND}{lines}\nclaim conservative"));
        let finished = sandbox.run(&["check", "a.scheme"]).exits(2).says(wanted);
        assert!(!finished.stderr.contains("factor `u`"), "{}", finished.stderr);
    }
    Sandbox::new().run(&["audit", "muscl_trap", "--set", "alpha=0.1,0.2"]).exits(2).says("this is a list");
    Sandbox::new().run(&["audit", "muscl_trap", "--set", "alpha=0,2"]).exits(2).says("write `0.2`");
}
