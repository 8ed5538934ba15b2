//! Summaries that were true, and misleading. A qualifier must reach every place that sums a result up.

use super::text;
use crate::command::{Finished, Sandbox};

const LAX_WENDROFF: &str = "F[i+1/2] = u*(S[i] + (1 - lambda)*(S[i+1] - S[i])/2)\n";

fn flat(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn on(scheme: &str, command: &[&str]) -> Finished {
    Sandbox::new().write("a.scheme", scheme).run(&[command, &["a.scheme"]].concat())
}

fn json(scheme: &str) -> serde_json::Value {
    on(scheme, &["audit", "--format", "json"]).exits(0).json()
}

/// The opening lines, the conclusion, the comparison and the verdict on the claim all have these words; the index has
/// `in_markdown`.
#[track_caller]
fn assert_every_summary_says(scheme: &str, claim: &str, words: &str, in_markdown: &str) {
    let definitions: String =
        scheme.lines().filter(|line| !line.starts_with("claim")).map(|l| format!("{l}\n")).collect();
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", format!("{definitions}claim {claim}\n"));
    let audit = flat(&sandbox.run(&["audit", "a.scheme"]).exits(0).stdout);
    let (opening, conclusion) =
        (audit.split("One-step error").next().unwrap(), audit.split("Conclusion:").last().unwrap());
    assert!(opening.contains(words) && conclusion.contains(words), "`{words}` is missing from:\n{audit}");
    sandbox.run(&["check", "a.scheme"]).says(words);
    let compared = sandbox.run(&["compare", "a.scheme", "upwind", "--out", "compared"]);
    assert!(sandbox.read("compared/compared.md").contains(in_markdown), "{}", compared.stdout);
    sandbox.run(&["report", "a.scheme", "--out", "report"]);
    let index = sandbox.read("report/README.md");
    assert!(index.contains(in_markdown) && index.contains("s_t + u s_x = 0"), "{index}");
}

#[test]
fn an_error_over_alpha_is_not_kept_back() {
    let claim = "converges at order 2 for alpha in 0..1";
    assert_every_summary_says(&text("error_over_alpha"), claim, "the error grows like h²/α", "the error grows like");
    let words = "the error grows like h/α (proved). So the small cell problem is not solved";
    assert_every_summary_says(&text("error_over_alpha_2"), "converges at order 1", words, "the error grows like");
}

#[test]
fn the_cut_cell_is_found_however_it_is_written() {
    let scheme = text("error_over_alpha_2").replace("assume alpha < lambda", "");
    for (scheme, name) in [
        (format!("{scheme}\nset alpha = 1/2"), "alpha"),
        (scheme.replace("alpha", "kappa") + "\nparam kappa = 0.3", "kappa"),
    ] {
        let found = &json(&scheme)["small_cell"];
        assert_eq!((&found["parameter"], &found["finding"]), (&name.into(), &"error grows".into()), "{found}");
    }
}

/// The added term is of order 3 in the flux, and so leaves the leading correction alone.
#[test]
fn growth_in_a_term_of_higher_order_is_measured() {
    let scheme = "dx[0] = alpha*h\nF[i+1/2] = u*S[i]\nF[1/2] = u*(S[-1] + alpha/lambda*(S[0] - S[-1]) + S[-1] - 3*S[-2] + 3*S[-3] - S[-4])";
    let found = &json(scheme)["small_cell"];
    assert_eq!((&found["finding"], &found["proved"]), (&"error grows".into(), &false.into()), "{found}");
}

#[test]
fn the_small_cell_problem_is_named_at_any_alpha_and_good_methods_are_not_accused() {
    let upwind = "dx[0] = alpha*h\nF[i+1/2] = u*S[i]\n";
    assert_eq!(json(&format!("{upwind}param alpha = 0.9"))["small_cell"]["finding"], "unstable");
    assert_eq!(
        json(&format!("{upwind}set lambda = alpha\nparam alpha = 1/2"))["small_cell"]["finding"],
        "time step shrinks"
    );
    for name in
        ["muscl_trap", "flux_bounding", "h_box", "state_redistribution_muscl", "dg1_dod", "flux_bounding_minmod"]
    {
        assert_eq!(json(&format!("include \"{name}\""))["small_cell"]["finding"], "error bounded", "{name}");
    }
    assert!(json(LAX_WENDROFF)["small_cell"].is_null());
}

#[test]
fn a_wave_that_the_equation_does_not_test_is_named() {
    let scheme = text("second_wave");
    assert_every_summary_says(&scheme, "converges at order 1", "a second wave, at speed −1/2", "a second wave");
    assert_eq!(json(&scheme)["other_speeds"], serde_json::json!([-0.5]));
    // The wave equation has the speeds ±1. Leapfrog's second mode changes sign in each step, and is no such wave.
    let waves = json("Snew[i] = 2*S[i] - Sold[i] + lambda^2*(S[i+1] - 2*S[i] + S[i-1])");
    assert_eq!((&waves["other_speeds"], &waves["equation"]), (&serde_json::json!([-1.0]), &"s_t + u*s_x = 0".into()));
    assert_eq!(json("include \"leapfrog\"")["other_speeds"], serde_json::json!([]));
}

#[test]
fn a_gain_in_each_crossing_is_given() {
    let scheme = text("gain_per_crossing");
    let words = "a factor of about 2.3 in each crossing";
    for claim in ["proved stable", "stable"] {
        assert_every_summary_says(&scheme, claim, words, words);
    }
    on(&format!("{scheme}claim proved stable"), &["check"]).says("by more than a factor 1 + O(h)");
    for name in ["lax_wendroff_ends", "sbp_penalty", "muscl_trap"] {
        assert!(json(&format!("include \"{name}\""))["gain_per_crossing"].is_null(), "{name}");
    }
}

#[test]
fn an_unclear_measurement_is_no_limit() {
    let scheme = text("unclear_is_no_limit");
    let audit = json(&scheme);
    assert!(!audit["conclusion"].as_str().unwrap().contains("41"), "{}", audit["conclusion"]);
    assert_eq!(audit["with_period"]["stable_range"]["to"], 1.0);
    let claims = "claim stable with period = 41\nclaim stable up to 1 within 0.001 with period = 41";
    on(&format!("{scheme}{claims}"), &["check"]).exits(0);
}

#[test]
fn rounded_coefficients_get_their_order_up_to_the_rounding() {
    let words = "3 in L∞ up to the rounding of its coefficients";
    assert_every_summary_says(&text("sixteen_digits"), "order 3", words, "up to the rounding");
    let audit = json(&text("sixteen_digits"));
    let leftover = audit["up_to_rounding"]["leftover"].as_f64().unwrap();
    assert!(1e-18 < leftover && leftover < 1e-15 && audit["stable"] == true && audit["agrees"] == true, "{audit}");
    assert_eq!(audit["proved"]["lap"]["linf"]["order"], 0, "the numbers as typed do not keep constants");
}

/// The five-stage method of order 4 by Spiteri and Ruuth, whose coefficients are irrational, with upwinding of order 5.
#[test]
fn a_rounded_runge_kutta_method_keeps_its_order_and_its_stability() {
    let scheme = "set values = points
R(q)[i] = -lambda*(-2*q[i-3] + 15*q[i-2] - 60*q[i-1] + 20*q[i] + 30*q[i+1] - 3*q[i+2])/60
A[i] = S[i] + 0.391752226571890*R(S)[i]
B[i] = 0.444370493651235*S[i] + 0.555629506348765*A[i] + 0.368410593050371*R(A)[i]
C[i] = 0.620101851488403*S[i] + 0.379898148511597*B[i] + 0.251891774271694*R(B)[i]
D[i] = 0.178079954393132*S[i] + 0.821920045606868*C[i] + 0.544974750228521*R(C)[i]
Snew[i] = 0.517231671970585*B[i] + 0.096059710526147*C[i] + 0.063692468666290*R(C)[i]
    + 0.386708617503269*D[i] + 0.226007483236906*R(D)[i]";
    let found = &json(scheme)["up_to_rounding"];
    assert_eq!((&found["order"]["order"], &found["stable"]), (&4.into(), &true.into()), "{found}");
    // A slip in the sixth digit is no rounding.
    assert!(json(&scheme.replace("0.517231", "0.517232"))["up_to_rounding"].is_null());
}

#[test]
fn the_cell_with_the_largest_defect_is_named() {
    on(&text("typo_in_row_2"), &["audit"]).says("The defect is largest on cell 2.");
    on(&text("typo_in_row_2"), &["audit", "--details"]).says("constant data are not kept on cell 2,");
}

#[test]
fn the_logarithm_reaches_every_summary() {
    let words = "up to a factor log(1/h)";
    for claim in ["order 2", "converges at order 2"] {
        assert_every_summary_says("include \"lax_wendroff_ends\"\nset degree = 1", claim, words, "\\log(1/h)");
    }
}

/// Linear extrapolation, `degree = 1`, keeps the interior's order; at any other value the outflow has order 1.
#[test]
fn the_summary_and_the_body_tell_one_story() {
    let audit = on("include \"lax_wendroff_ends\"", &["audit", "--details"]).exits(0);
    let audit =
        audit.says("At most other values of the parameters the order is 1, given stability, because of the outflow");
    audit.says("degree = 1 the order is 2. Neither end lowers the order. Those values are special");
    let audit = on("include \"small_cell_problem\"", &["audit", "--details"]).exits(0).says("so it has no order there");
    assert!(!flat(&audit.stdout).contains("the order is 1"), "{}", audit.stdout);
}

fn runge_kutta_4(third: &str, edge: &str) -> String {
    format!(
        "set lambda = 0.4\nE(q)[i+1/2] = u*({edge})\nR(q)[i] = -(E(q)[i+1/2] - E(q)[i-1/2])/h\nA[i] = S[i] + dt/4*R(S)[i]
B[i] = S[i] + {third}*dt*R(A)[i]\nC[i] = S[i] + dt/2*R(B)[i]\nSnew[i] = S[i] + dt*R(C)[i]"
    )
}

/// The method's error `λ⁵/120` is as small as the rounding of the sixth-order weights, and is real all the same.
#[test]
fn a_small_real_term_is_no_leftover() {
    let edge = "0.01667*(q[i-2] + q[i+3]) - 0.1333*(q[i-1] + q[i+2]) + 0.6167*(q[i] + q[i+1])";
    let audit = json(&runge_kutta_4("1/3", edge));
    assert_eq!((&audit["up_to_rounding"]["order"]["order"], &audit["roundings"]), (&4.into(), &serde_json::json!([])));
    for theta in ["0.501", "0.503"] {
        let off_centre = format!("F[i+1/2] = u*({theta}*(Snew[i] + Snew[i+1]) + (1 - {theta})*(S[i] + S[i+1]))/2");
        assert!(json(&off_centre)["up_to_rounding"].is_null(), "{theta} is no rounding of 1/2");
    }
}

#[test]
fn growth_of_the_size_of_the_rounding_costs_no_order() {
    let scheme = runge_kutta_4("0.3333333333333333", "(7*(q[i] + q[i+1]) - q[i-1] - q[i+2])/12");
    let audit = on(&scheme, &["audit"]).exits(0).says("order 4 in L∞ up to the rounding");
    audit.says("stable up to the rounding of its coefficients").says("the scheme is stable for λ up to 2.06");
}

#[test]
fn each_parameter_that_shrinks_a_cell_is_tried_and_no_other() {
    let two = "param a = 0.001\nparam b = 0.001\ndx[0] = a*h\ndx[5] = b*h\nF[i+1/2] = u*S[i]
F[1/2] = u*(S[-1] + a*(S[0] - S[-1]))\nF[11/2] = u*(S[4] + b*(S[5] - S[4]) + (S[4] - S[3])/2)";
    on(two, &["audit"]).says("As b tends to 0, the error grows like h/b");
    let blend = "param alpha = 1\nparam kappa = 0.9\ndx[0] = kappa*h
F[i+1/2] = u*(S[i] + alpha*(1 - lambda)*(S[i+1] - S[i])/2)";
    on(blend, &["audit"]).says("As κ tends to 0, the scheme is unstable");
    assert_eq!(json("dx[0] = (1 - alpha)*h\nF[i+1/2] = u*S[i]")["small_cell"]["finding"], "undecided");
}
