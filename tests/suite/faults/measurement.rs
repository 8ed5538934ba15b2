//! Correct schemes of high order, whose runs once seemed to contradict their proofs.

use super::{assert_claims, text};
use crate::command::Sandbox;
use serde_json::Value;
use stencilproof::{Mesh, SchemeFile, Verdict};

fn json(command: &[&str], scheme: &str) -> Value {
    Sandbox::new().write("a.scheme", scheme).run(&[command, &["a.scheme", "--format", "json"]].concat()).exits(0).json()
}

/// The comparisons of an audit: after a step in L∞ and L1, and then at the final time.
fn comparisons(scheme: &str) -> Vec<Value> {
    let audit = json(&["audit"], scheme);
    assert_eq!(audit["agrees"], true);
    audit["measured"][0]["comparisons"].as_array().unwrap().clone()
}

fn without_claims(name: &str) -> String {
    text(name).lines().filter(|line| !line.starts_with("claim")).map(|line| format!("{line}\n")).collect()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, within: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() < within, "{found} is not {expected}");
}

/// Central differences of order 8, with the Taylor polynomial of degree 8 in time. The stencil has 65 cells.
fn central_8() -> String {
    let stages: String = (2..8).rev().map(|k| format!("Y{k}[i] = S[i] + dt/{k}*R(Y{})[i]\n", k + 1)).collect();
    format!(
        "set lambda = 1/2\nR(q)[i] = -u*(672*(q[i+1] - q[i-1]) - 168*(q[i+2] - q[i-2]) + 32*(q[i+3] - q[i-3]) \
         - 3*(q[i+4] - q[i-4]))/(840*h)\nY8[i] = S[i] + dt/8*R(S)[i]\n{stages}Snew[i] = S[i] + dt*R(Y2)[i]\n"
    )
}

/// The time error of Runge-Kutta 4 is `(2π)⁵ (λh)⁴/120`, which is 1e-11 at n = 80 and lost in round-off at n = 320.
#[test]
fn round_off_is_no_disagreement() {
    for at_final_time in &comparisons(&text("dg5"))[2..] {
        assert_eq!(at_final_time["outcome"]["status"], "agrees");
        assert_near(&at_final_time["measured"], 4.0, 0.005);
    }
    assert_claims(
        &without_claims("dg5"),
        &[
            ("measured order 4", Verdict::Measured),
            ("measured order 5", Verdict::Refuted),
            ("measured order 4 with n = 160..640", Verdict::Undecided),
        ],
    );
}

/// The closure of order 3 gives order 4. In L1 the term of order 5 is still the larger one on these meshes.
#[test]
fn an_order_that_still_falls_towards_the_proved_one_contradicts_nothing() {
    let found = comparisons(&text("sbp_upwind6"));
    assert_eq!(found[2]["outcome"]["status"], "agrees");
    assert_eq!(found[3]["outcome"], serde_json::json!({ "status": "cannot_tell", "reason": "still_moving" }));
    assert_eq!(found[3]["agreement"], "not settled");
    assert_claims(&without_claims("sbp_upwind6"), &[("measured L1 order 4", Verdict::Undecided)]);
}

/// The time error `(2π)⁵ (λh)⁴/120` is 8e-7 h⁴, far below the error of order 5 in space.
#[test]
fn a_time_error_that_the_space_error_outweighs_cannot_be_measured() {
    for at_final_time in &comparisons(&text("dg4_short_step"))[2..] {
        assert_eq!(at_final_time["outcome"]["reason"], "tiny_leading_term");
    }
}

#[test]
fn a_wide_stencil_is_measured_on_meshes_that_it_wraps_round() {
    let scheme = central_8();
    assert!(comparisons(&scheme).iter().all(|comparison| comparison["outcome"]["status"] == "agrees"));
    assert_near(&json(&["run"], &scheme)["orders"]["linf"]["order"], 8.0, 0.05);
    let sweep = json(&["sweep", "--vary", "lambda=0.4"], &scheme);
    assert_near(&sweep["points"][0]["lap"]["orders"]["linf"]["order"], 8.0, 0.05);
}

#[test]
fn a_solver_of_high_order_is_measured_above_round_off() {
    let step = |mesh: &Mesh, old: &[f64]| {
        let n = old.len();
        let mut new = old.to_vec();
        for k in (1..=8).rev() {
            let slope = |i: usize| -> f64 {
                let weights = [672.0, -168.0, 32.0, -3.0].into_iter().zip(1..);
                weights.map(|(weight, m)| weight * (new[(i + m) % n] - new[(i + n - m) % n]) / 840.0).sum()
            };
            new = (0..n).map(|i| old[i] - mesh.lambda / f64::from(k) * slope(i)).collect();
        }
        new
    };
    let check = SchemeFile::parse(&central_8()).unwrap().check_solver(step).unwrap();
    assert!(check.agrees() && (check.order.unwrap() - 8.0).abs() < 0.05, "{check}");
}

#[test]
fn two_meshes_refute_an_order_only_if_coarser_ones_show_that_it_has_settled() {
    assert_claims(
        "include \"upwind\"",
        &[
            ("measured order 2 with n = 160..320", Verdict::Refuted),
            ("measured order 1 within 0.01 with lambda = 0.1, n = 8..16", Verdict::Undecided),
        ],
    );
}
