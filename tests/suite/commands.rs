//! `solve`, `report`, `compare`, and the commands on built-in schemes.

use crate::command::{Sandbox, repository};

const FAMILY: &str = "unknown a, b\nF[i+1/2] = u*(S[i] + a*(S[i+1] - S[i]) + b*(S[i] - S[i-1]))\n";

#[test]
fn solve_rediscovers_musclmod() {
    let file = repository("tests/data/examples/design_musclmod.scheme");
    Sandbox::new().run(&["solve", &file]).exits(0).says("c = -lambda*(1 - lambda)/4");
}

#[test]
fn the_answer_of_solve_can_be_pasted_in() {
    let sandbox = Sandbox::new();
    for (order, remark) in [(3, "family"), (4, "only solution")] {
        let text = format!("{FAMILY}require L[i] = O(h^{order})\nclaim L[i] = O(h^{order})\n");
        sandbox.write("a.scheme", &text).run(&["check", "a.scheme"]).exits(1);
        sandbox.run(&["run", "a.scheme"]).exits(2).says("is unknown");
        let answer = sandbox.run(&["solve", "a.scheme"]).exits(0).says(remark).stdout;
        sandbox.write("a.scheme", text + &answer).run(&["check", "a.scheme"]).exits(0);
        sandbox.run(&["run", "a.scheme"]).exits(0);
    }
}

#[test]
fn solve_shows_a_conflict_and_refuses_what_is_not_linear() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.scheme", format!("{FAMILY}require L[i] = O(h^5)"))
        .run(&["solve", "a.scheme"])
        .exits(1)
        .says("s_xxxx on an interior cell");
    sandbox.write("a.scheme", "unknown a\nF[i+1/2] = u*(S[i] + a^2*(S[i+1] - S[i]))\nrequire L[i] = O(h^3)");
    sandbox.run(&["solve", "a.scheme"]).exits(2).says("not linear");
    sandbox
        .write("a.scheme", "unknown a\nassume a < 0\nF[i+1/2] = u*(S[i] + a*(S[i+1] - S[i]))\nrequire L[i] = O(h^3)");
    sandbox.run(&["solve", "a.scheme"]).exits(1).says("assumption does not hold");
    sandbox.run(&["solve", "upwind"]).exits(2).says("nothing to solve");
}

#[test]
fn solve_takes_conservation_and_requirements_at_special_values() {
    let sandbox = Sandbox::new();
    let scheme = "unknown a\ndx[0] = alpha*h\nF[i+1/2] = u*S[i]\nSnew[0] = S[0] - a*(S[0] - S[-1])\n";
    sandbox.write("a.scheme", format!("{scheme}require L[0] = O(h^2) with alpha = 1\nrequire conservative"));
    sandbox.run(&["solve", "a.scheme"]).exits(0).says("a = lambda/alpha");
}

#[test]
fn every_built_in_scheme_can_be_shown() {
    let sandbox = Sandbox::new();
    let listed = sandbox.run(&["list", "--format", "json"]).exits(0).json();
    let names: Vec<&str> =
        listed["schemes"].as_array().unwrap().iter().map(|scheme| scheme["name"].as_str().unwrap()).collect();
    assert!(names.len() > 50);
    for name in names.into_iter().filter(|name| !name.starts_with("ramp")) {
        let shown = sandbox.run(&["show", name]).exits(0).stdout;
        sandbox.write("shown.scheme", shown);
        let run = |file: &str| sandbox.run(&["run", file, "--steps", "1", "--n", "40", "--format", "csv"]).stdout;
        assert_eq!(run(name), run("shown.scheme"), "{name}");
    }
    sandbox.run(&["audit", "upwnd"]).exits(2).says("`upwind`");
}

#[test]
fn completions_offer_commands_flags_and_built_in_names() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        sandbox.run(&["completions", shell]).exits(0).says("audit").says("certificate").says("lax_wendroff");
    }
    assert_eq!(sandbox.run(&["completions", "powershell", "--format", "json"]).exits(0).json()["shell"], "powershell");
    sandbox.run(&["completions", "csh"]).exits(2).says("bash");
}

#[test]
fn compare_sets_schemes_side_by_side() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["compare", "dod", "h_box", "small_cell_problem", "--out", "out"])
        .exits(0)
        .says("small_cell_problem no, proved");
    assert!(sandbox.read("out/compared.md").contains("| dod | 1 in $`L^\\infty`$, proved | 1.00 |"));
}

#[test]
fn a_report_keeps_text_as_text_and_files_apart() {
    let sandbox = Sandbox::new();
    let scheme = "title \"../../<b>|=1+1\"\nF[i+1/2] = u*S[i]\nclaim \"a|b <script> `x`\" order 1";
    sandbox.write("one/a.scheme", scheme).write("two/a.scheme", "F[i+1/2] = u*Snew[i]").write("out/mine.md", "kept");
    sandbox.run(&["report", "one/a.scheme", "two/a.scheme", "--out", "out"]).exits(0);
    let page = sandbox.read("out/a.md");
    assert!(!page.contains(" <script>") && page.contains("a\\|b"), "{page}");
    assert!(sandbox.read("out/a-2.md").contains("S^{n+1}"));
    sandbox.run(&["report", "one", "--out", "out"]).exits(0);
    assert!(!sandbox.path("out/a-2.md").exists() && sandbox.read("out/mine.md") == "kept");
}
