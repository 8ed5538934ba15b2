//! The `run` and `audit` commands: the paper's tables, and what spoils measured orders elsewhere.

use crate::command::{Sandbox, repository};
use serde_json::Value;
use stencilproof::SchemeFile;

fn run(arguments: &[&str]) -> Value {
    Sandbox::new().run(&[&["run", "--format", "json"], arguments].concat()).exits(0).json()
}

fn linf_order(arguments: &[&str]) -> f64 {
    run(arguments)["orders"]["linf"]["order"].as_f64().unwrap()
}

/// The `recomputed` column comes from a separate implementation.
#[test]
fn the_recomputed_tables_are_met() {
    let table = std::fs::read_to_string(repository("tests/data/paper_tables_1d.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 60);
    for pair in rows.chunks(2) {
        let [_, scheme, period, alpha, lambda, against, n, after, ..] = pair[0][..] else { panic!("{pair:?}") };
        let settings =
            format!("alpha={alpha}, lambda={lambda}, period={}", if period.is_empty() { "none" } else { period });
        let steps: &[&str] = if after == "step" { &["--steps", "1"] } else { &[] };
        let found = run(&[&[scheme, "--set", &settings, "--against", against, "--n", n], steps].concat());
        for row in pair {
            let (ours, theirs) = (found["levels"][0][row[8]].as_f64().unwrap(), row[10].parse::<f64>().unwrap());
            assert!((ours / theirs - 1.0).abs() < 1e-4, "{row:?}: {ours}");
        }
    }
}

#[test]
fn steps_are_counted_and_the_error_is_taken_at_the_time_reached() {
    // 1/0.7 is no whole number of steps, so a lap ends past t = 1.
    let found = run(&["fromm", "--set", "lambda=0.7", "--n", "100,200,400"]);
    assert_eq!(found["levels"][0]["steps"], 143);
    assert!((found["orders"]["linf"]["order"].as_f64().unwrap() - 2.0).abs() < 0.05);
    assert_eq!(run(&["upwind", "--set", "lambda=0.1", "--n", "100"])["levels"][0]["steps"], 1000);
}

#[test]
fn averages_stay_exact_on_a_tiny_cell() {
    let order = linf_order(&["third_order_trap", "--set", "alpha=1e-12", "--steps", "1"]);
    assert!((order - 3.0).abs() < 0.1, "{order}");
    let error =
        |alpha: &str| SchemeFile::built_in("muscl_trap").unwrap().set(alpha).unwrap().run(640, None).unwrap().linf;
    assert!((error("alpha = 1e-12") / error("alpha = 1e-10") - 1.0).abs() < 1e-5);
}

#[test]
fn an_exact_scheme_has_no_order() {
    Sandbox::new().run(&["run", "upwind", "--set", "lambda=1"]).exits(0).says("exact to round-off");
    let claim = SchemeFile::parse("include \"upwind\"\nclaim measured order 0 within 99 with lambda = 1").unwrap();
    assert!(!claim.check().unwrap()[0].holds());
}

#[test]
fn a_run_that_blows_up_says_where_and_never_passes() {
    Sandbox::new().run(&["run", "small_cell_problem"]).exits(1).says("blew up").says("on cell 0");
    let claim = SchemeFile::parse("include \"small_cell_problem\"\nclaim measured order 1 within 1e300").unwrap();
    assert!(!claim.check().unwrap()[0].holds());
}

#[test]
fn a_profile_of_the_user_runs_but_constant_or_undefined_data_give_no_order() {
    assert!((linf_order(&["lax_wendroff", "--profile", "exp(sin(2*pi*x))"]) - 2.0).abs() < 0.05);
    Sandbox::new().run(&["run", "upwind", "--profile", "0"]).exits(2).says("constant");
    Sandbox::new().run(&["run", "upwind", "--profile", "log(x - 1/2)"]).exits(2).says("not finite");
}

#[test]
fn coarse_meshes_do_not_drag_the_order_down() {
    let finished = Sandbox::new().run(&["run", "upwind", "--set", "lambda=0.1", "--n", "8,16,32,512,1024"]);
    finished.exits(0).says("0.99 in L∞").says("(0.");
}

#[test]
fn orders_use_the_true_ratio_of_meshes() {
    assert!((linf_order(&["lax_wendroff", "--n", "40,60,90"]) - 2.0).abs() < 0.05);
    let sandbox = Sandbox::new();
    sandbox.run(&["run", "upwind", "--n", "40,40"]).exits(2).says("twice");
    sandbox.run(&["run", "upwind", "--n", "40"]).exits(0).says("no order");
    sandbox.run(&["run", "muscl_trap", "--set", "period=41", "--n", "100"]).exits(2).says("n = 80 or n = 120");
}

#[test]
fn a_tiny_leading_term_explains_a_higher_measured_order() {
    let audit = SchemeFile::built_in("rounded_sixth").unwrap().audit().unwrap();
    assert!(audit.order == Some(2) && audit.measured_order.unwrap() > 2.8 && audit.agrees);
    assert!(audit.to_string().contains("The gap is explained by a leading coefficient"));
}

#[test]
fn an_error_weighted_by_alpha_shows_at_a_moderate_alpha() {
    let scheme = "include \"h_box\"\nF[7/2] = u*(S[3] + (1 - alpha)*(1 - lambda)*(S[4] - S[3])/2)\nset alpha = 1e-6";
    let audit = SchemeFile::parse(scheme).unwrap().audit().unwrap();
    let json: Value = serde_json::from_str(audit.json()).unwrap();
    let measured = |index: usize| json["measured"][index]["lap"]["orders"]["linf"]["order"].as_f64().unwrap();
    assert!(audit.order == Some(1) && measured(0) > 1.8 && (measured(1) - 1.0).abs() < 0.15, "{audit}");
}

#[test]
fn an_audit_never_says_that_a_growing_scheme_converges() {
    let growing =
        SchemeFile::built_in("muscl_trap_forward").unwrap().set("period = 41, lambda = 1").unwrap().audit().unwrap();
    assert_eq!(growing.stable, Some(false));
    assert!(
        growing.conclusion.contains("the scheme is unstable (proved") && !growing.conclusion.contains("order 2"),
        "{}",
        growing.conclusion
    );
    let weak = SchemeFile::built_in("heun_central").unwrap().set("lambda = 0.01").unwrap().audit().unwrap();
    assert!(weak.conclusion.contains("the scheme is unstable (proved"), "{}", weak.conclusion);
}

#[test]
fn csv_has_its_columns_at_full_precision() {
    let sandbox = Sandbox::new();
    let csv = sandbox.run(&["run", "upwind", "--format", "csv"]).exits(0).stdout;
    assert_eq!(csv.lines().next(), Some("n,h,l1,l1_order,linf,linf_order"));
    let l1: f64 = csv.lines().nth(1).unwrap().split(',').nth(2).unwrap().parse().unwrap();
    assert_eq!(l1, SchemeFile::built_in("upwind").unwrap().run(160, None).unwrap().l1);
    sandbox.write("table.csv", csv).run(&["orders", "table.csv", "--expect", "1"]).exits(0);
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let sandbox = Sandbox::new();
    let audit = |threads| {
        sandbox
            .command(&["audit", "h_box", "--format", "json"])
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
            .stdout
    };
    let alone = audit("1");
    assert!(!alone.is_empty() && alone == audit("5"));
}

/// `M` is never updated, so after a quarter of a lap its error is of the size of the data, whatever the mesh.
const TWO_STATES: &str = "F[i+1/2] = u*S[i]\nstate M[i] = exact(s)[i]\nMnew[i] = M[i]\n";

#[test]
fn errors_are_those_of_the_worst_state_unless_one_is_chosen() {
    let sandbox = Sandbox::new();
    sandbox.write("two.scheme", TWO_STATES);
    let quarter = ["run", "two.scheme", "--n", "160", "--steps", "50", "--format", "json"];
    let (worst, of_s) = (sandbox.run(&quarter).json(), sandbox.run(&[&quarter[..], &["--of", "S"]].concat()).json());
    assert!((worst["levels"][0]["linf"].as_f64().unwrap() - 2.0_f64.sqrt()).abs() < 1e-3);
    assert_eq!(worst["levels"][0]["linf"], worst["levels"][0]["states"]["M"]["linf"]);
    assert_eq!(of_s["levels"][0]["linf"], run(&["upwind", "--n", "160", "--steps", "50"])["levels"][0]["linf"]);
    assert_eq!((&worst["of"], &of_s["of"]), (&Value::Null, &Value::from("S")));
    assert_eq!(of_s["levels"][0]["l1"], SchemeFile::parse(TWO_STATES).unwrap().run_of("S", 160, Some(50)).unwrap().l1);
    sandbox.run(&["run", "two.scheme", "--of", "Sold"]).exits(2).says("its states are `S` and `M`");

    let claims = "claim measured step order 2 of S\nclaim measured step order 1 of M\nclaim measured step order 1\n";
    sandbox.write("claims.scheme", format!("{TWO_STATES}{claims}")).run(&["check", "claims.scheme"]).exits(0);
}

#[test]
fn what_needs_one_state_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("two.scheme", format!("{TWO_STATES}claim tvd"));
    sandbox.run(&["check", "two.scheme"]).exits(1).says("undecided").says("this one has `M` too");
    let refusal = SchemeFile::parse(TWO_STATES).unwrap().check_solver(|_, old| old.to_vec()).unwrap_err();
    assert!(refusal.to_string().contains("one state"), "{refusal}");

    let staged = SchemeFile::parse("implicit Y[i] = (S[i] + Y[i])/2\nF[i+1/2] = u*Y[i]").unwrap();
    let upwind = |mesh: &stencilproof::Mesh, old: &[f64]| {
        (0..old.len()).map(|i| old[i] - mesh.lambda * (old[i] - old[(i + old.len() - 1) % old.len()])).collect()
    };
    assert!(staged.check_solver(upwind).unwrap().agrees());
}

#[test]
fn a_singular_stage_or_state_is_named_with_its_line() {
    for (text, name, line) in [
        ("implicit Y[i] = S[i] + (Y[i-1] + Y[i+1])/2\nF[i+1/2] = u*Y[i]", "`Y[0]`", 1),
        ("F[i+1/2] = u*Y[i]\nimplicit Y[i] = S[i] + Y[i]", "`Y[0]`", 2),
        ("F[i+1/2] = u*S[i]\nstate P[i+1/2] = exact(s)[i+1/2]\nPnew[i+1/2] = Pnew[i-1/2] + P[i+1/2]", "`Pnew[1/2]`", 3),
        ("Snew[i,j] = Y[i,j]\nimplicit Y[i,j] = S[i,j] + Y[i-1,j]", "`Y[0,0]`", 2),
    ] {
        let error = SchemeFile::parse(text).and_then(|file| file.run(16, Some(1))).unwrap_err();
        assert!(error.to_string().contains(name) && error.place().unwrap().1 == line, "{error}");
        Sandbox::new().write("a.scheme", text).run(&["run", "a.scheme"]).exits(2).says("singular");
    }
}
