//! The `sweep` command.

use crate::command::Sandbox;

/// Upwind with a cut cell, whose own weight `1 - lambda/alpha` reaches −1 at `lambda = 2*alpha`.
const CUT: &str = "dx[0] = alpha*h\nF[i+1/2] = u*S[i]\nparam lambda = 0.15";

fn rows(sandbox: &Sandbox, arguments: &[&str]) -> Vec<Vec<String>> {
    let finished = sandbox.run(&[&["sweep", "a.scheme", "--n", "40,80", "--format", "csv"], arguments].concat());
    finished.exits(0).stdout.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

#[test]
fn the_small_cell_limit_follows_alpha_and_the_errors_are_those_of_a_run() {
    let sandbox = Sandbox::new();
    let found = rows(sandbox.write("a.scheme", CUT), &["--vary", "alpha=0.1,3/10"]);
    assert_eq!(found[0][..3], ["alpha", "stable_from", "stable_to"]);
    assert_eq!([&found[1][..3], &found[2][..3]], [["0.1", "0", "0.2"], ["0.3", "0", "0.6"]]);
    let run = sandbox.run(&["run", "a.scheme", "--set", "alpha=0.3", "--n", "80", "--format", "csv"]).exits(0);
    let linf = found[0].iter().position(|name| name == "linf").unwrap();
    run.says(&found[2][linf]);
}

#[test]
fn each_window_has_a_row_and_so_has_a_value_without_one() {
    let sandbox = Sandbox::new();
    // Upwind from `k` cells further back is stable for `lambda` from `k` to `k + 1`.
    sandbox.write("a.scheme", "param k = 1\nSnew[i] = (1 + k - lambda)*S[i-1] + (lambda - k)*S[i-2]");
    let found = rows(&sandbox, &["--vary", "k=1,9"]);
    assert_eq!([&found[1][..3], &found[2][..3]], [["1", "1", "2"], ["9", "", ""]]);
    // Here the weight `p` of the upwind cell lies in [0, 1] up to 1, and again from 2 to 3.
    sandbox.write("a.scheme", "param c = 1\np = c*lambda*(3 - lambda)/2\nSnew[i] = (1 - p)*S[i] + p*S[i-1]");
    let found = rows(&sandbox, &["--vary", "c=1"]);
    assert_eq!([&found[1][..3], &found[2][..3]], [["1", "0", "1"], ["1", "2", "3"]]);
}

#[test]
fn a_range_leaves_out_what_is_not_admitted_and_two_parameters_are_drawn() {
    let sandbox = Sandbox::new();
    let varied = ["--vary", "alpha=0..1", "--points", "3", "--vary", "lambda=0.2,0.4", "--out", "plots"];
    let found = rows(sandbox.write("a.scheme", CUT), &varied);
    let places: Vec<String> = found.iter().map(|row| row[..2].join(" ")).collect();
    assert_eq!(places, ["alpha lambda", "0.5 0.2", "0.5 0.4", "1 0.2", "1 0.4"]);
    assert!(sandbox.read("plots/sweep.md").contains("There is no scheme at alpha = 0"));
    assert!(sandbox.read("plots/sweep.windows.svg").contains("λ = 0.4"));
    rows(&sandbox, &["--vary", "alpha=0.5", "--out", "one.svg"]);
    assert!(sandbox.read("one.svg").starts_with("<svg"));
}

#[test]
fn a_flat_error_is_drawn_flat_and_the_bars_name_no_one_lambda() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", CUT);
    rows(&sandbox, &["--vary", "alpha=0.9,0.95", "--out", "plots"]);
    assert!(sandbox.read("plots/sweep.md").contains("is measured to be stable."));
    let picture: String = sandbox.read("plots/sweep.errors.svg").split_whitespace().collect();
    assert!(picture.contains(">0<"), "{picture}");
}

#[test]
fn the_stability_of_a_nonlinear_scheme_is_said_to_be_frozen() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", "equation s_t + (s^2/2)_x = 0\ndt = lambda*h\nF[i+1/2] = S[i]^2/2");
    rows(&sandbox, &["--vary", "lambda=0.5", "--out", "plots"]);
    assert!(sandbox.read("plots/sweep.md").contains("on the linearised scheme with frozen coefficients"));
}

#[test]
fn bad_values_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", CUT);
    for (arguments, message) in [
        ("a.scheme --vary alpha", "needs values"),
        ("a.scheme --vary alpha=0.5,", "needs values"),
        ("a.scheme --vary alpha=0.5,2", "at alpha = 2"),
        ("a.scheme --vary alpha=2..3", "`alpha` must be in"),
        ("a.scheme --vary beta=1", "`beta` is no parameter"),
        ("a.scheme --vary alpha=1 --vary alpha=0.5", "varied twice"),
        ("a.scheme --vary alpha=1 --vary lambda=1 --vary period=9", "one parameter or two"),
        ("a.scheme --vary alpha=0..1 --vary lambda=0..1 --points 40", "the limit is 1000"),
        ("upwind --vary alpha=0.5", "does not depend on `alpha`"),
    ] {
        sandbox.run(&["sweep"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>()).exits(2).says(message);
    }
}
