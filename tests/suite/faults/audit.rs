//! Audits that once explained a gap away, missed an error, or kept something back.

use crate::command::{Finished, Sandbox, repository};

fn on_file(command: &[&str], name: &str) -> Finished {
    Sandbox::new().run(&[command, &[&repository(&format!("tests/data/faults/{name}.scheme"))]].concat())
}

fn on_text(command: &[&str], scheme: &str) -> Finished {
    Sandbox::new().write("a.scheme", scheme).run(&[command, &["a.scheme"]].concat())
}

/// The three files are one scheme. Its error at a quarter lap is 0.13 on every mesh.
#[test]
fn a_whole_lap_hides_nothing_however_the_scheme_is_written() {
    for name in ["whole_lap", "excuse_all_dx", "excuse_unused_far"] {
        let audit = on_file(&["audit", "--format", "json"], name).exits(0).json();
        assert!(audit["conclusion"].as_str().unwrap().contains("it does not converge"), "{audit}");
        for comparison in &audit["measured"][0]["comparisons"].as_array().unwrap()[2..] {
            assert_eq!(comparison["agreement"], "agrees");
            assert!(comparison["measured"].as_f64().unwrap().abs() < 0.05, "{comparison}");
        }
        assert_eq!(on_file(&["run", "--format", "json"], name).json()["wrong_speed"], true);
    }
    on_file(&["check"], "whole_lap").exits(1).says("refuted measured order 1");
}

/// The hidden error is proportional to the difference between the two edges' weights.
#[test]
fn a_small_hidden_error_is_seen_too() {
    let scheme = "set period = 2\nset lambda = 1/4\nf(q)[i+1/2] = u*(q[i] + q[i+1])/2\n\
                  F[i+1/2] = f(S + Snew)[i+1/2]/2\nF[1/2] = f(0.499*S + 0.501*Snew)[1/2]\n";
    for claim in ["claim measured order 0 within 0.2", "claim measured order 0 within 0.2 with n = 320..1280"] {
        on_text(&["check"], &format!("{scheme}{claim}"))
            .exits(0)
            .says("An error is hidden when the data have gone once round");
    }
}

#[test]
fn nothing_is_said_of_a_far_scheme_that_no_cell_uses() {
    let audit = on_file(&["audit", "--details"], "excuse_unused_far").exits(0);
    assert!(!audit.stdout.to_lowercase().contains("interior "), "{}", audit.stdout);
    let audit = on_file(&["audit", "--format", "json"], "excuse_unused_far").json();
    assert!(audit["far_stable_set"].is_null() && audit["modified_equation"].is_null(), "{audit}");
}

/// The error's coefficient is a multiple of `1 - 4γ + 2γ²`.
#[test]
fn a_result_that_hangs_on_a_rounded_root_says_so() {
    let audit =
        on_file(&["audit"], "rounded_root").exits(0).says("As typed it is unstable").says("hangs on the rounding of γ");
    audit.says("only 3e-32").says("write gamma = (2 - sqrt(2))/2");
    let exact = on_file(&["audit", "--set", "gamma = (2 - sqrt(2))/2"], "rounded_root")
        .exits(0)
        .says("Conclusion: The scheme converges at order 2");
    assert!(!exact.stdout.contains("hangs"), "{}", exact.stdout);
}

/// With 1/6 this is the scheme of third order.
#[test]
fn a_decimal_in_the_text_is_tested_like_a_parameter() {
    let scheme =
        "F[i+1/2] = u*(S[i] + (1 - lambda)*(S[i+1] - S[i])/2 - 0.16666667*(1 - lambda^2)*(S[i+1] - 2*S[i] + S[i-1]))";
    let audit =
        on_text(&["audit", "--details"], scheme).exits(0).says("tiny leading term").says("in the place of 0.16666667");
    audit.says("This hangs on the rounding of 0.16666667").says("write 1/6");
}

/// With the viscosity `nu`, central differences are stable for `lambda² ≤ 2·nu ≤ 1`, whatever the order.
#[test]
fn stability_alone_can_hang_on_a_decimal() {
    let scheme = "set lambda = 1/3\nparam nu = 0.0555\n\
                  Snew[i] = S[i] - lambda*(S[i+1] - S[i-1])/2 + 9*nu*(S[i+1] - 2*S[i] + S[i-1])";
    on_text(&["audit", "--set", "nu = 0.0556"], scheme)
        .says("This hangs on the rounding of ν = 0.0556")
        .says("nu = 1/18");
    assert!(!on_text(&["audit"], scheme).stdout.contains("hangs"));
}

/// The same tiny term, written so that no number can be moved. The scheme is of order 2, but its term of that order
/// would outweigh the next only for `h` below 1e-8. So no run can confirm the proof, and none contradicts it.
#[test]
fn a_term_that_no_run_can_see_is_neither_confirmed_nor_contradicted() {
    let scheme = "sixth = 1/6 + 1/10^9\n\
                  F[i+1/2] = u*(S[i] + (1 - lambda)*(S[i+1] - S[i])/2 - sixth*(1 - lambda^2)*(S[i+1] - \
                  2*S[i] + S[i-1]))";
    let audit = on_text(&["audit", "--details"], scheme).exits(0).says("cannot tell: tiny leading term");
    audit.says("they neither confirm nor contradict the proof");
}

#[test]
fn what_is_left_out_is_named() {
    on_file(&["audit", "--details"], "huge_powers")
        .says("Since the scheme reads the exact solution, the audit leaves out: monotonicity, total variation");
    on_file(&["audit", "--details"], "linear_growth")
        .says("This is undecided: the cells with formulas of their own lie too far from cell 0");
    assert!(on_file(&["audit", "--format", "json"], "huge_powers").json()["unanswered"]["tvd"].is_string());
}

/// The step's error of order 1 lies on the narrow cell alone, and so has a weight of 1e-8 in L1.
#[test]
fn an_error_on_a_narrow_cell_is_tested_on_a_wider_one() {
    let audit = on_text(&["audit", "--details"], "set period = 3\ndx[0] = h/100000000\nF[i+1/2] = u*Snew[i]").exits(0);
    audit.says("tiny leading term").says("in the place of 100000000 the same order is proved, and the runs show it");
}
