//! The files that `new` writes.

use crate::command::Sandbox;

fn started_from(sandbox: &Sandbox, name: &str) -> String {
    sandbox.run(&["new", name, "--from", name]).exits(0);
    sandbox.read(&format!("{name}.scheme"))
}

fn code(file: &str) -> String {
    file.lines().skip(1).map(|line| line.split('#').next().unwrap()).collect::<Vec<_>>().join("\n")
}

/// The names of the built-in files that define a scheme, each with its new file in the sandbox.
fn start_from_all(sandbox: &Sandbox, is_wanted: fn(&str) -> bool) -> Vec<String> {
    let listed = sandbox.run(&["list", "--format", "json"]).exits(0).json();
    let names = listed["schemes"].as_array().unwrap().iter().map(|scheme| scheme["name"].as_str().unwrap().to_owned());
    let is_scheme = |name: &String| {
        let finished = sandbox.run(&["new", name, "--from", name]);
        finished.status == 0 || finished.says("no scheme to start from").status == 0
    };
    names.filter(|name| is_wanted(name)).filter(is_scheme).collect()
}

/// Compares the exact weights of a built-in scheme and of its new file.
fn assert_same_weights(sandbox: &Sandbox, name: &str) {
    let weights = |file: &str| {
        let finished = sandbox.run(&["weights", file, "--format", "json"]).exits(0);
        assert_eq!(finished.stderr, "", "{file}");
        let mut found = finished.json();
        // A resolved switch is no longer among the fixed parameters.
        found.as_object_mut().unwrap().retain(|field, _| field != "title" && field != "fixed");
        found
    };
    assert_eq!(weights(name), weights(&format!("{name}.scheme")), "{name}");
}

#[test]
fn each_new_file_has_the_weights_of_its_built_in_scheme_and_raises_no_warning() {
    let sandbox = Sandbox::new();
    let names = start_from_all(&sandbox, |name| !name.starts_with("ramp"));
    assert!(names.len() > 80);
    names.iter().for_each(|name| assert_same_weights(&sandbox, name));
}

/// A run also reads the lines for the sides of the square, which the endless ramp does not have.
#[test]
fn so_has_each_new_file_on_the_ramp() {
    let sandbox = Sandbox::new();
    let names = start_from_all(&sandbox, |name| name.starts_with("ramp"));
    assert!(names.len() > 10);
    for name in names {
        assert_same_weights(&sandbox, &name);
        let run = |file: &str| sandbox.run(&["ramp", "--scheme", file, "--n", "16", "--steps", "2", "--format", "csv"]);
        assert_eq!(run(&name).exits(0).stdout, run(&format!("{name}.scheme")).exits(0).stdout, "{name}");
    }
}

#[test]
fn switches_are_resolved_and_what_they_kill_is_gone() {
    let sandbox = Sandbox::new();
    let sdirk = code(&started_from(&sandbox, "muscl_sdirk"));
    assert!(!["forward", "lead", "trap", "where"].iter().any(|word| sdirk.contains(word)), "{sdirk}");
    assert!(sdirk.contains("early[i+1/2] = u*(S[i] + (h/2 - g*u*dt)*slope(S)[i])"), "{sdirk}");
    let ramp = code(&started_from(&sandbox, "ramp_muscl_trap"));
    assert!(
        !["explicit", "curved", "bend", "Hyy", "qxx", "time", "now"].iter().any(|word| ramp.contains(word)),
        "{ramp}"
    );
    assert!(ramp.contains("where layer[i,j] <= layers"), "{ramp}");
}

#[test]
fn real_parameters_stay() {
    let sandbox = Sandbox::new();
    for (name, line) in [
        ("small_cell_problem", "theta  = 1"),
        ("sbp_penalty", "param tau = 1"),
        ("monotone_state_redistribution", "w = 1 - alpha/target"),
        ("dg1_dod", "assume alpha < 4/5"),
    ] {
        assert!(code(&started_from(&sandbox, name)).contains(line), "{name}");
    }
}

#[test]
fn a_new_file_keeps_comments_and_offers_claims_that_hold() {
    let sandbox = Sandbox::new();
    let file = started_from(&sandbox, "h_box");
    assert!(file.contains("# The values in two boxes of width h") && file.contains("# The numerical flux"), "{file}");
    sandbox.run(&["check", "h_box.scheme"]).exits(2).says("there is no claim");
    sandbox.write("claimed.scheme", file.replace("# claim ", "claim ")).run(&["check", "claimed.scheme"]).exits(0);
    sandbox.run(&["new", "h_box"]).exits(2).says("exists");
    assert_eq!(sandbox.read("h_box.scheme"), file);

    started_from(&sandbox, "design_musclmod");
    sandbox.run(&["solve", "design_musclmod.scheme"]).exits(0).says("c = -lambda*(1 - lambda)/4");
}
