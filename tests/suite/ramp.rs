//! The `ramp` command.

use crate::command::{Finished, Sandbox};
use std::collections::BTreeMap;

fn ramp(arguments: &str) -> Finished {
    let words: Vec<&str> = ["ramp"].into_iter().chain(arguments.split(' ')).collect();
    Sandbox::new().run(&words)
}

/// The figures are those of a separate implementation of the same conventions.
#[test]
fn errors_up_to_n_128_are_those_of_the_reference() {
    let mut studies: BTreeMap<&str, Vec<Vec<&str>>> = BTreeMap::new();
    for line in include_str!("../data/ramp_errors.csv").lines().skip(1) {
        let (options, row) = line.split_once(',').unwrap();
        studies.entry(options).or_default().push(row.split(',').collect());
    }
    assert_eq!(studies.len(), 60);
    for (options, rows) in studies {
        let csv = ramp(&format!("{options} --n 32,64,128 --format csv")).exits(0).stdout;
        let found: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
        assert_eq!(found[0], ["n", "h", "l1", "l1_order", "linf", "linf_order"]);
        assert_eq!(found.len(), 4);
        for (found, expected) in found[1..].iter().zip(rows) {
            assert_eq!(found[0], expected[0]);
            for (ours, theirs) in [(found[2], expected[1]), (found[4], expected[2])] {
                let ratio = ours.parse::<f64>().unwrap() / theirs.parse::<f64>().unwrap();
                assert!((ratio - 1.0).abs() < 1e-5, "{options}: {found:?} against {expected:?}");
            }
        }
    }
}

#[test]
fn json_counts_the_cells_and_splits_the_error_by_kind() {
    for (scheme, unknowns) in [("muscl", 73), ("mprkc", 136)] {
        let json = ramp(&format!("--scheme {scheme} --n 32 --format json")).exits(0).json();
        let level = &json["levels"][0];
        assert_eq!(level["cells"], 829);
        assert_eq!(level["kinds"]["cut"]["cells"], 43);
        assert_eq!(level["unknowns"], unknowns);
        let kinds = level["kinds"].as_object().unwrap();
        let errors = |norm: &'static str| kinds.values().map(move |kind| kind[norm].as_f64().unwrap());
        assert!((errors("l1").sum::<f64>() - level["l1"].as_f64().unwrap()).abs() < 1e-15);
        assert_eq!(level["linf"], errors("linf").fold(0.0, f64::max));
        assert_eq!(level["linf"], level["worst"]["error"].as_f64().unwrap().abs());
    }
}

#[test]
fn text_gives_the_fit_and_the_worst_cells() {
    // The reference errors at n = 32 and 64 give these orders.
    ramp("--scheme muscl --n 64,32").exits(0).says("1.88 in L1, 0.74 in L∞").says("transition").says("volume fraction");
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let [one, three] = ["1", "3"].map(|threads| {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(&["ramp", "--scheme", "mprkc", "--n", "16,24,32", "--format", "json"]);
        Finished::from(command.env("RAYON_NUM_THREADS", threads).output().unwrap()).exits(0).stdout
    });
    assert_eq!(one, three);
}

#[test]
fn a_blow_up_is_located_and_has_no_order() {
    // The small cell problem, and a time step past the explicit limit.
    let text = ramp("--scheme muscl --explicit --n 32,64").exits(1).says("blew up by step").says("on cut cell");
    assert!(!text.stdout.contains("Fitted"));
    let unstable = "--scheme muscl --mesh cartesian --cfl 2 --n 96,128";
    let json = ramp(&format!("{unstable} --format json")).exits(1).json();
    assert_eq!(json["blew_up"], true);
    assert!(json["orders"]["linf"]["fit"].is_null() && json["levels"][1]["linf_order"].is_null());
    ramp(&format!("{unstable} --format csv")).exits(1).says("n = 128 blew up").says(",NaN,,NaN,");
}

#[test]
fn values_out_of_range_are_refused() {
    for (arguments, words) in [
        ("--angle 0", "`angle` must be above 0 and at most 45"),
        ("--angle 45.1", "`angle` must be"),
        ("--angle -10", "`angle` must be"),
        ("--angle nan", "`angle` must be"),
        ("--start 1", "`start` must be"),
        ("--cfl 0", "`cfl` must be"),
        ("--cfl inf", "`cfl` must be"),
        ("--cfl 1e-300", "past the limit"),
        ("--n 0", "`n` must be from 4 to 4096"),
        ("--n 64,100000", "`n` must be from 4 to 4096"),
        ("--n 40,40", "given twice"),
        ("--layers 99", "`layers` must be at most 16"),
        ("--layers 1", "at least 2 for MPRKC"),
        ("--layers 3 --explicit", "an explicit run has none"),
        ("--steps 0", "`steps` must be at least 1"),
        ("--steps 99999999999", "past the limit"),
        ("--mesh cartesian --slopes fit", "needs the cut mesh"),
    ] {
        let refusal = ramp(&format!("--scheme mprkc {arguments}")).exits(2).says(words);
        assert_eq!(refusal.stdout, "");
    }
}
