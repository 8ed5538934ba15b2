//! Regular systems are solved, searches end with their budget, and a range has the verdict of the points in it.

use super::{assert_claims, text};
use crate::command::{Finished, Sandbox};
use crate::high_order::{WRITTEN_OUT_RK4, summation_by_parts};
use stencilproof::SchemeFile;
use stencilproof::Verdict::{Measured, Proved, Refuted, Undecided};

fn without_claims(name: &str) -> String {
    text(name).lines().filter(|line| !line.starts_with("claim")).map(|line| format!("{line}\n")).collect()
}

fn check(scheme: &str, claim: &str) -> Finished {
    Sandbox::new().write("a.scheme", format!("{scheme}\nclaim {claim}\n")).run(&["check", "a.scheme"])
}

/// Backward Euler with central fluxes solves `(I + λK)·Snew = S`, where `K` is skew. A long step all but removes each
/// wave that `K` feels, and a whole number of laps leaves the exact solution as it was. So the error has a limit.
#[test]
fn the_identity_plus_a_skew_matrix_is_never_singular() {
    let line = "F[i+1/2] = u*(Snew[i] + Snew[i+1])/2";
    let plane = format!("{}\nset mu = lambda", text("never_singular"));
    for scheme in [line, &plane] {
        let error = |lambda: &str| {
            let file = SchemeFile::parse(&format!("{scheme}\nset lambda = {lambda}")).unwrap();
            file.run(16, Some(1)).unwrap_or_else(|error| panic!("{lambda}: {error}")).linf
        };
        let limit = error("1e6");
        for lambda in ["1e9", "1e11"] {
            assert!(limit > 0.1 && (error(lambda) - limit).abs() < 1e-3, "{scheme} at {lambda}");
        }
    }
}

/// Each left side vanishes on a wave of the mesh: the sawtooth, constants, or the wave of 8 cells.
#[test]
fn a_singular_system_is_still_refused() {
    for scheme in [
        "Snew[i] = S[i] - Snew[i+1]/3 - 2*Snew[i-1]/3",
        "Snew[i] = S[i] + Snew[i+1]/3 + 2*Snew[i-1]/3 + 1e9*(Snew[i+1] - Snew[i-1])",
        "Snew[i] = S[i] - Snew[i+4]/3 - 2*Snew[i-4]/3",
        "Snew[i,j] = S[i,j] - Snew[i+1,j]/3 - 2*Snew[i,j-1]/3",
        "Snew[i,j] = S[i,j] + Snew[i+1,j]/3 + 2*Snew[i,j-1]/3 + 1e9*(Snew[i+1,j] - Snew[i-1,j])",
        "Snew[i,j] = S[i,j] - Snew[i+4,j]/3 - 2*Snew[i,j-4]/3",
    ] {
        let sandbox = Sandbox::new();
        sandbox
            .write("a.scheme", scheme)
            .run(&["run", "a.scheme", "--n", "16", "--steps", "1"])
            .exits(2)
            .says("singular");
    }
}

#[test]
fn a_search_past_its_budget_is_undecided_and_says_so() {
    // The first is proved by way of its narrow operator. The second is too near its CFL limit for that, and its
    // long decimal makes every exact weight long.
    check(&without_claims("dg3_half_cell"), "proved stable").exits(0);
    let scheme = summation_by_parts("upwind7", WRITTEN_OUT_RK4);
    check(&scheme, "proved stable with lambda = 1.6812345678912345")
        .exits(1)
        .says("1 undecided")
        .says("past its budget");
}

/// The last cell changes its sign in each step, whatever `a` is: its powers are bounded, and −1 is an eigenvalue.
#[test]
fn a_range_and_its_points_have_one_verdict_where_kreiss_condition_fails() {
    let scheme = without_claims("range_but_not_point");
    for claim in ["proved stable", "proved stable for a in 0.25..0.75", "proved stable for a in 0.6..0.7"] {
        check(&scheme, claim).says("1 undecided").says("Kreiss's condition is measured to fail");
    }
    // The cell before it has the factor `1 − a`.
    assert_claims(&scheme, &[("stable", Refuted), ("proved stable for a in 0.25..3", Refuted)]);
}

/// The last cell has the factor `1 − (a − b)²`, so Kreiss's condition fails at `a = b` alone.
#[test]
fn one_value_that_fails_kreiss_condition_withholds_the_proof_of_its_range() {
    let scheme = |own: &str, b: &str| {
        format!(
            "set domain = bounded\nparam a = {own}\nF[i+1/2] = u*S[i]\nS[-1] = exact(s)[-1/2]\n\
             Snew[last] = (1 - (a - {b})^2)*S[last]"
        )
    };
    // At an end of the range, at its middle, at its simplest value, and at the file's own.
    for (own, b) in [("0.2", "0.9"), ("0.2", "0.55"), ("0.2", "1/2"), ("0.37", "0.37")] {
        check(&scheme(own, b), "proved stable for a in 0.2..0.9").says("1 undecided").says("Kreiss's condition");
    }
    let elsewhere = [("proved stable for a in 0.2..0.4", Proved), ("proved stable", Proved), ("stable", Measured)];
    assert_claims(&scheme("0.3", "0.9"), &elsewhere);
    assert_claims(&scheme("0.9", "0.9"), &[("proved stable", Undecided), ("proved stable for a in 0.2..0.4", Proved)]);
}
