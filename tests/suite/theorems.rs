//! `audit --theorem`: the box that it finds, the statement, and the claim that proves it again.

use crate::command::{Finished, Sandbox, repository};
use serde_json::{Value, json};

const UPWIND: &str = "F[i+1/2] = u*S[i]\n";

fn audit(text: &str, more: &[&str]) -> Finished {
    Sandbox::new().write("a.scheme", text).run(&[&["audit", "a.scheme", "--theorem"], more].concat())
}

/// The audit's JSON. Each claim that it calls proved has been put into the file and checked.
fn checked(text: &str, settings: &[&str]) -> Value {
    let found = audit(text, &[settings, &["--format", "json"]].concat()).exits(0).json();
    let others = found["theorem_search"]["also_proved"].as_array().unwrap();
    let claims = [&found["theorem"]].into_iter().chain(others).map(|proved| proved["claim"].as_str().unwrap());
    let file = format!("{text}\n{}", claims.collect::<Vec<_>>().join("\n"));
    Sandbox::new().write("a.scheme", file).run(&["check", "a.scheme"]).exits(0);
    found
}

/// The ends of a parameter's range in the theorem.
fn range(found: &Value, name: &str) -> Option<[f64; 2]> {
    let range = found["theorem"]["where"]["ranges"].as_array()?.iter().find(|range| range["name"] == name)?;
    Some(["from", "to"].map(|end| range[end].as_f64().unwrap()))
}

#[test]
fn the_range_ends_at_the_cfl_limit() {
    let found = checked(UPWIND, &[]);
    assert_eq!((range(&found, "lambda"), &found["theorem"]["order"]), (Some([0.0, 1.0]), &json!(1)));
    // Leapfrog is not stable at its limit itself.
    let found = checked("Snew[i] = Sold[i] - lambda*(S[i+1] - S[i-1])", &[]);
    assert_eq!(range(&found, "lambda").unwrap()[1], 0.99);
    assert!(found["theorem"]["statement"].as_str().unwrap().contains("the earlier time levels too"));
}

#[test]
fn an_unconditionally_stable_scheme_says_how_far_it_was_tried() {
    audit("F[i+1/2] = u*Snew[i]", &[]).exits(0).says("100]").says("No CFL number above 100 was tried.");
}

/// Flux bounding is monotone and of first order, whatever the cut cell (May and Berger, 2017).
#[test]
fn one_constant_is_preferred() {
    let found = checked(&format!("{UPWIND}dx[0] = alpha*h\nF[i+1/2] = u*Snew[i] for i in -1..0"), &[]);
    assert_eq!((&found["theorem"]["one_constant"], range(&found, "alpha")), (&json!(true), Some([0.0, 1.0])));
    let [low, high] = range(&found, "lambda").unwrap();
    assert!(low <= 0.1 && high == 1.0, "{found}");
    assert!(found["theorem"]["statement"].as_str().unwrap().contains("the same for all these values of α and λ"));
}

#[test]
fn an_error_that_grows_as_the_cell_shrinks_gets_no_common_constant() {
    let text = std::fs::read_to_string(repository("tests/data/faults/error_over_alpha.scheme")).unwrap();
    let scheme: String =
        text.lines().filter(|line| !line.starts_with("claim")).map(|line| format!("{line}\n")).collect();
    let found = checked(&scheme, &["--set", "lambda = 0.8"]);
    assert_eq!((&found["theorem"]["kind"], range(&found, "alpha")), (&json!("convergence"), Some([0.0, 1.0])));
    assert!(found["theorem"]["statement"].as_str().unwrap().contains("which may depend on α"));
    let failed = &found["theorem_search"]["not_proved"][0];
    assert_eq!((&failed["kind"], &failed["verdict"]), (&json!("uniform convergence"), &json!("refuted")));
}

#[test]
fn the_comparison_gives_the_ranges_that_the_files_claim() {
    let (sandbox, cut) = (Sandbox::new(), format!("{UPWIND}dx[0] = alpha*h\nF[i+1/2] = u*Snew[i] for i in -1..0\n"));
    sandbox.write(
        "all/a.scheme",
        format!("{cut}claim converges at order 1 uniformly for alpha in 0..1, lambda in 0.2..0.7"),
    );
    sandbox.write("all/b.scheme", format!("{cut}claim proved stable for lambda in 0.3..0.4 with period = 3"));
    sandbox.run(&["report", "all", "--out", "out"]).exits(0);
    let page = sandbox.read("out/comparison.md");
    let table = page.split_once("Proved CFL ranges").unwrap().1;
    assert!(table.contains("[0.2, 0.7]") && table.contains("order 1") && !table.contains("0.3"), "{table}");
}

/// The cut cell's own factor is `1 − λ/α`, so the scheme is unstable for `λ > 2α`.
#[test]
fn the_box_leaves_out_the_cells_that_are_too_small() {
    let found = checked(&format!("{UPWIND}dx[0] = alpha*h"), &["--set", "lambda = 0.8"]);
    assert_eq!(range(&found, "alpha"), Some([0.5, 1.0]));
    assert!(found["theorem"]["claim"].as_str().unwrap().ends_with("with lambda = 0.8"));
    let failed = &found["theorem_search"]["not_proved"];
    assert!(failed.as_array().unwrap().iter().any(|claim| claim["verdict"] == "refuted"), "{failed}");
}

#[test]
fn a_scheme_that_does_not_converge_gets_a_theorem_of_stability() {
    let text = "F[i+1/2] = u*S[i]/2";
    let found = checked(text, &[]);
    assert_eq!((&found["theorem"]["kind"], &found["theorem"]["order"]), (&json!("stability"), &Value::Null));
    assert_eq!(range(&found, "lambda"), Some([0.0, 2.0]));
    audit(text, &[]).says("the order is 0");
}

#[test]
fn no_theorem_comes_with_its_reason() {
    audit("F[i+1/2] = u*(S[i] + S[i+1])/2", &[]).exits(1).says("No theorem was proved.").says("is refuted");
    let limited = "F[i+1/2] = u*(S[i] + (1 - lambda)/2*minmod(S[i+1] - S[i], S[i] - S[i-1]))";
    let found = audit(limited, &["--format", "json"]).exits(1).json();
    assert!(found["theorem"].is_null() && found["theorem_search"]["not_proved"][0]["reason"].is_string());
}

#[test]
fn a_semi_discrete_theorem_has_no_time_step() {
    let found = checked("dS/dt[i] = -u*(S[i] - S[i-1])/h", &[]);
    let statement = found["theorem"]["statement"].as_str().unwrap();
    assert!(statement.contains("semi-discrete") && !statement.contains('λ'), "{statement}");
    audit("dS/dt[i] = -lambda*(S[i] - S[i-1])/dt", &[]).says("Any time step in its formulas is Δt = λh/u.");
}

#[test]
fn the_statement_is_an_environment_in_latex_and_the_json_only_gains_fields() {
    let text = format!("title \"50% of $x_1 & more\"\n{UPWIND}");
    audit(&text, &["--format", "latex"])
        .exits(0)
        .says("\\newtheorem{theorem}{Theorem}")
        .says("\\begin{theorem}")
        .says("50\\% of \\$x\\_1 \\& more")
        .says("\\end{theorem}");
    audit(&text, &["--format", "markdown"]).exits(0).says("**Theorem.**");
    let mut with = audit(&text, &["--format", "json"]).json();
    with.as_object_mut().unwrap().retain(|field, _| !field.starts_with("theorem"));
    assert_eq!(with, Sandbox::new().write("a.scheme", &text).run(&["audit", "a.scheme", "--format", "json"]).json());
}

fn statement(text: &str) -> String {
    checked(text, &[])["theorem"]["statement"].as_str().unwrap().to_owned()
}

/// With the flux `S[i]`, the scheme solves no equation but that of speed 1.
#[test]
fn a_scheme_for_one_speed_has_no_theorem_for_all() {
    assert!(statement("set u = 1\nF[i+1/2] = S[i]").contains("with u = 1,"));
    assert!(statement(UPWIND).contains("with u > 0,"));
}

#[test]
fn the_statement_holds_on_both_sides_of_a_switch() {
    for side in ["<", ">"] {
        let found = statement(&format!("{UPWIND}Snew[0] = average(s, t = dt)[0] where lambda {side} 1/2"));
        assert!(found.contains("with all data in its formulas zero"), "{found}");
    }
    let with_speed = |speed: &str| {
        let step = "dt = lambda*h/a\nSnew[i] = S[i] - lambda*(S[i] - S[i-1])";
        statement(&format!("equation s_t + a*s_x = 0\na = {speed}\n{step}"))
    };
    let found = with_speed("max(alpha, 1/2)");
    assert!(!found.contains("s_x") && !found.contains("λh"), "{found}");
    let found = with_speed("alpha");
    assert!(found.contains("s_t + α s_x = 0") && found.contains("the bounds on its derivatives do not"), "{found}");
    let found = statement(
        "param theta = 1/2\nset theta = min(1, 1/(2*lambda))
F[i+1/2] = u*(theta*S[i] + (1 - theta)*Snew[i])",
    );
    assert!(found.contains("settings then give θ"), "{found}");
}

/// The scheme divides by zero at λ = 1.
#[test]
fn no_further_claim_shows_an_end_that_its_proof_leaves_out() {
    let scheme = "Snew[i] = S[i] - lambda/2*(S[i+1] - S[i-1]) + lambda^2/2*(S[i+1] - 2*S[i] + S[i-1])
Snew[0] = S[0] - lambda*(S[0] - S[-1]) + h^2*exact(s_xx)[0]/(1 - lambda)\nassume lambda < 1";
    audit(scheme, &[]).exits(0).says("Convergence for λ in [0.01, 1), by");
}

/// With the file's own method, `|g|² = 1 + λ² sin²θ`. So the theorem is false unless it names the other.
#[test]
fn a_theorem_names_the_settings_that_stand_in_no_file() {
    let central = "dS/dt[i] = -u*(S[i+1] - S[i-1])/(2*h)\nset method = euler\n";
    let found = checked(central, &["--set", "method=ssprk3", "--set", "lambda=1/2"]);
    let statement = found["theorem"]["statement"].as_str().unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(statement.contains("method=ssprk3") && !statement.contains("lambda="), "{statement}");
}

#[test]
fn a_file_whose_own_step_is_an_exact_shift_still_gets_its_order() {
    let found = checked(&format!("param lambda = 1\n{UPWIND}"), &[]);
    assert_eq!((range(&found, "lambda"), &found["theorem"]["order"]), (Some([0.0, 1.0]), &json!(1)));
}

#[test]
fn with_a_period_of_one_all_cells_are_alike() {
    audit(&format!("dx[0] = h/2\nset period = 1\nset lambda = 1/4\n{UPWIND}"), &[])
        .exits(0)
        .says("All cells have the width");
}
