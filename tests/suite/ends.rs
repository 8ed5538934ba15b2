//! Runs, stability and comparisons on a bounded domain, as the commands give them.

use crate::command::Sandbox;
use serde_json::Value;

const DOWNWIND: &str =
    "set domain = bounded\nset lambda = 3\nF[i+1/2] = u*Snew[i+1]\nSnew[last+1] = average(s, t = dt)[last+1]";

fn json(arguments: &[&str]) -> Value {
    Sandbox::new().write("downwind.scheme", DOWNWIND).run(&[arguments, &["--format", "json"]].concat()).json()
}

#[test]
fn a_mesh_too_short_for_its_closures_is_a_mistake_that_names_one_that_runs() {
    let short = Sandbox::new().run(&["run", "lax_wendroff_ends", "--n", "2"]);
    assert!(short.status == 2 && short.stderr.contains("they need 3 cells"), "{}", short.stderr);
    assert_eq!(json(&["run", "lax_wendroff_ends", "--n", "3"])["levels"][0]["cells"], 3);
}

#[test]
fn an_audit_names_the_unstable_end() {
    let growth = |arguments: &[&str]| json(&[&["audit"], arguments].concat())["measured"][0]["growth"].clone();
    let leapfrog = growth(&["leapfrog_ends", "--set", "lag=0"]);
    assert!(leapfrog["stable"] == false && leapfrog["end"] == "outflow", "{leapfrog}");
    let inverse = growth(&["inverse_lax_wendroff", "--set", "lambda=1.3"]);
    assert!(inverse["end"] == "inflow" && inverse["cell"] == 0, "{inverse}");
    let downwind = growth(&["downwind.scheme"]);
    assert!(downwind["finding"].as_str().unwrap().contains("1 more condition at the inflow"), "{downwind}");
}

#[test]
fn data_that_are_flat_at_the_outflow_do_not_hide_its_error() {
    let claims = "include \"lax_wendroff_ends\"\nset degree = 0\nset profile = gaussian\nclaim measured order 1\n\
        claim measured step order 1";
    let results = stencilproof::SchemeFile::parse(claims).unwrap().check().unwrap();
    assert!(results.iter().all(|result| result.holds()), "{results:?}");
    let run = json(&["run", "lax_wendroff_ends", "--set", "degree=0"]);
    assert!(run["levels"][2]["worst_cell"] == "last" && run["wrong_speed"] == false, "{run}");
}

#[test]
fn the_corrections_of_both_ends_raise_the_order_of_a_step() {
    let order = |against| {
        json(&["run", "muscl_trap_ends", "--steps", "1", "--against", against])["orders"]["linf"]["order"]
            .as_f64()
            .unwrap()
    };
    assert!((order("exact") - 2.0).abs() < 0.1 && (order("corrected") - 3.0).abs() < 0.1);
}

#[test]
fn nothing_is_said_of_a_period_or_a_lap() {
    for arguments in
        [&["compare", "kbn_flux", "lpfs_flux"][..], &["run", "kbn_flux"], &["audit", "--details", "kbn_flux"]]
    {
        let text = Sandbox::new().run(arguments).stdout;
        assert!(
            (text.contains("final time") || text.contains("crossed the domain"))
                && !text.contains("period")
                && !text.contains(" lap"),
            "{text}"
        );
    }
}

/// The inflow leaves an error of about `0.1·h³`, and the interior one of `400·h⁴` in a crossing.
#[test]
fn a_small_error_at_an_end_is_confirmed_before_the_interior_outweighs_it() {
    let text = "set domain = bounded\ninclude \"rk4_compact4\"
implicit D(q)[0]: D(q)[0] + 2*D(q)[1] = (-5*q[0] + 4*q[1] + q[2])/(2*h)
implicit D(q)[last]: D(q)[last] + 2*D(q)[last-1] = (5*q[last] - 4*q[last-1] - q[last-2])/(2*h)
k1[0] = exact(s_t)[0]\nk2[0] = exact(s_t, t = dt/2)[0]\nk3[0] = k2[0]\nk4[0] = exact(s_t, t = dt)[0]\n\
Snew[0] = exact(s, t = dt)[0]";
    let audit = stencilproof::SchemeFile::parse(text).unwrap().audit().unwrap();
    assert!(audit.agrees && audit.order == Some(3), "{audit}");
}
