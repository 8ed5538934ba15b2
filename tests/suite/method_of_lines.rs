//! Files with rates: the audit's table and picture of Runge-Kutta methods, and data for the stages.

use crate::command::{Sandbox, repository};
use crate::faults::assert_claims;
use serde_json::Value;
use stencilproof::Verdict::{Measured, Proved, Refuted};

const FLUX_FORM: &str = "dS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]\n";
const THIRD_ORDER: &str = "F[i+1/2] = u*(-S[i-1] + 5*S[i] + 2*S[i+1])/6\n";
const ENDS: &str = "set domain = bounded\nS[i] = average(s)[i] for i in -2..-1
F[last+1/2] = u*(2*S[last-2] - 7*S[last-1] + 11*S[last])/6\n";

fn audit(text: &str) -> Value {
    Sandbox::new().write("a.scheme", text).run(&["audit", "a.scheme", "--format", "json"]).exits(0).json()
}

fn row<'a>(audit: &'a Value, method: &str) -> &'a Value {
    audit["methods"].as_array().unwrap().iter().find(|row| row["method"] == method).unwrap()
}

#[track_caller]
fn assert_limit(audit: &Value, method: &str, limit: f64, is_proved: bool) {
    let found = &row(audit, method)["cfl_limit"];
    let is_near = found["value"].as_f64().is_some_and(|value| (value - limit).abs() < 2e-3);
    assert!(found["status"] == "limit" && is_near && found["proved"] == is_proved, "{method}: {found}");
}

/// The limits are those of Baldauf, J. Comput. Phys. 227 (2008).
#[test]
fn the_table_has_the_published_limits_of_third_order_upwind() {
    let found = audit(&format!("{THIRD_ORDER}{FLUX_FORM}set method = dopri5"));
    for (method, limit, order) in [("heun", 0.874, 2), ("ssprk3", 1.626, 3), ("rk4", 1.745, 3)] {
        assert_limit(&found, method, limit, true);
        assert_eq!(row(&found, method)["order"]["order"], order);
    }
    assert_eq!(row(&found, "euler")["cfl_limit"]["status"], "unstable");
    assert!(row(&found, "euler")["order"].is_null());
    assert_eq!(row(&found, "sdirk2")["cfl_limit"]["status"], "unlimited");
    assert!(audit(THIRD_ORDER)["methods"].is_null());
}

/// The cut cell has the eigenvalue `−λ/α`. The regions reach to −2, −2.513 and −2.785 on the real axis.
#[test]
fn a_cut_cell_sets_the_limit_of_each_explicit_method() {
    let found = audit(&format!("dx[0] = h/4\nF[i+1/2] = u*S[i]\n{FLUX_FORM}set method = heun\nparam lambda = 0.4"));
    for (method, reach) in [("euler", 2.0), ("heun", 2.0), ("ssprk3", 2.513), ("rk4", 2.785)] {
        assert_limit(&found, method, reach / 4.0, false);
        assert_eq!(row(&found, method)["order"]["order"], 1);
    }
}

/// Donor cell is stable for `λ + μ ≤ 1`.
#[test]
fn in_two_dimensions_the_limit_is_for_a_diagonal_flow() {
    let found = audit(
        "dS/dt[i,j] = -(u*(S[i,j] - S[i-1,j]) + v*(S[i,j] - S[i,j-1]))/h\nset method = euler\nparam lambda = 0.5",
    );
    assert_limit(&found, "euler", 0.5, false);
}

#[test]
fn boundary_data_that_cost_an_order_are_named_with_their_cure() {
    let (sandbox, text) = (Sandbox::new(), format!("{THIRD_ORDER}{FLUX_FORM}{ENDS}set method = ssprk3\n"));
    let found = audit(&text);
    assert!(found["conclusion"].as_str().unwrap().contains("set stage_data = consistent"));
    assert_eq!(found["order_with_consistent_data"]["order"], 3);
    for (method, usual, consistent) in [("heun", 2, 2), ("rk4", 2, 3)] {
        let orders = ["order", "order_with_consistent_data"].map(|field| row(&found, method)[field]["order"].clone());
        assert_eq!(orders, [usual, consistent]);
    }
    let check = |claim: &str| sandbox.write("a.scheme", format!("{text}claim {claim}")).run(&["check", "a.scheme"]);
    check("order 3").exits(1).says("set stage_data = consistent");
    assert!(!check("order 3 with method = heun").exits(1).stdout.contains("stage_data"));
    assert_claims(
        &text,
        &[
            ("measured order 2", Measured),
            ("measured order 3 with stage_data = consistent", Measured),
            ("order 3 with method = sdirk3, stage_data = consistent", Proved),
            ("order 3 with method = sdirk3", Refuted),
        ],
    );
}

#[test]
fn the_flux_at_an_end_is_that_of_the_whole_step() {
    let text = format!("{THIRD_ORDER}{FLUX_FORM}{ENDS}");
    assert_claims(&text, &[("conservative with method = rk4", Proved), ("conservative with method = sdirk2", Proved)]);
    let leak = format!("{text}dS/dt[0] = -(F[1/2] - 2*F[-1/2] + u*S[0])/h");
    assert_claims(&leak, &[("conservative with method = rk4", Refuted)]);
}

#[test]
fn a_limiter_keeps_the_variation_down_with_a_strong_stability_preserving_method() {
    let text = format!("F[i+1/2] = u*(S[i] + minmod(S[i+1] - S[i], S[i] - S[i-1])/2)\n{FLUX_FORM}set method = heun");
    assert_claims(&text, &[("tvd with lambda = 2/3", Measured), ("tvd with lambda = 1.5", Refuted)]);
}

#[test]
fn stages_on_the_ramp_are_those_written_out() {
    let (sandbox, operator) = (
        Sandbox::new(),
        "set domain = ramp, rise = 1/2, offset = 1/4\nparam lambda = 0.05
R(q)[i,j] = -(u*(aperture[i+1/2,j]*q[i,j] - aperture[i-1/2,j]*q[i-1,j])
    + v*(aperture[i,j+1/2]*q[i,j] - aperture[i,j-1/2]*q[i,j-1]))/(h*volume[i,j])\n",
    );
    let weights = |step: &str| {
        let finished = sandbox.write("a.scheme", format!("{operator}{step}")).run(&["weights", "a.scheme"]);
        finished.exits(0).stdout
    };
    assert_eq!(
        weights("dS/dt[i,j] = R(S)[i,j]\nset method = midpoint"),
        weights("Y[i,j] = S[i,j] + dt/2*R(S)[i,j]\nSnew[i,j] = S[i,j] + dt*R(Y)[i,j]")
    );
}

#[test]
fn the_picture_marks_eigenvalues_outside_a_region_for_unstable_methods_only() {
    let sandbox = Sandbox::new();
    sandbox.run(&["audit", "rk3_upwind3", "--picture", "a.svg"]).exits(0);
    let picture = sandbox.read("a.svg");
    let panels: Vec<&str> = picture.split("<svg x=").skip(1).collect();
    let titles = ["euler at λ = 0.8, unstable", "heun at λ = 0.8735", "ssprk3 at λ = 1.625", "rk4 at λ = 1.745"];
    assert_eq!(panels.len(), titles.len());
    for (panel, title) in panels.into_iter().zip(titles) {
        assert!(panel.contains(title), "{title}");
        assert_eq!(panel.contains("outside the region"), title.contains("unstable"), "{title}");
    }
    sandbox.run(&["audit", "rk3_upwind3", "--picture", "a.scheme"]).exits(2).says("name it a.svg");
    sandbox.run(&["audit", "rk3_upwind3", "--picture", "no/a.svg"]).exits(2).says("cannot write");
    sandbox.run(&["audit", "upwind", "--picture", "b.svg"]).exits(2).says("scheme with rates");
}

#[test]
fn a_page_states_the_rates_and_the_method() {
    let finished = Sandbox::new().run(&["audit", "rk4_upwind3", "--format", "markdown"]).exits(0);
    let page = finished.says("\\tfrac{d}{dt} S_{i}").says("`method = rk4`").says("| `ssprk3` | 1.625, proved");
    assert!(!page.stdout.contains("flux form"));
}

#[test]
fn a_mistake_in_the_rates_is_told_in_the_names_of_the_file() {
    let upwind = format!("F[i+1/2] = u*S[i]\n{FLUX_FORM}");
    for (text, words) in [
        (format!("set domain = bounded\n{upwind}"), "add a line such as `S[-1] = average(s)[-1]`"),
        ("F[i+1/2] = u*S[i]\ndS/dt[0] = -u*S[0]/h".into(), "`dS/dt` is defined at numbered places only"),
        (format!("F[1/2] = u*S[0]\n{FLUX_FORM}"), "`F` is defined at numbered places only"),
        ("dS/dt[i+1/2] = -u*S[i]/h".into(), "the index of `dS/dt` is a cell"),
    ] {
        for method in ["exact", "rk4", "gauss4"] {
            let sandbox = Sandbox::new();
            sandbox.write("a.scheme", format!("{text}\nset method = {method}\nclaim conservative"));
            sandbox.run(&["check", "a.scheme"]).exits(2).says(words).says("--> a.scheme:");
        }
    }
    let limited = format!("F[i+1/2] = u*abs(S[i])\n{FLUX_FORM}set method = sdirk2");
    Sandbox::new().write("a.scheme", limited).run(&["run", "a.scheme"]).exits(2).says("set method = ssprk3");
}

/// Ralston's method of order 3, with its weights 2/9, 1/3 and 4/9 as a paper might print them.
#[test]
fn a_tableau_in_decimals_has_its_order_up_to_the_rounding() {
    let method = "A = [[0, 0, 0], [0.5, 0, 0], [0, 0.75, 0]]\nb = [0.22222222, 0.33333333, 0.44444444]";
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", format!("{THIRD_ORDER}{FLUX_FORM}{method}\nset method = tableau(A, b)\nclaim order 3"));
    sandbox.run(&["check", "a.scheme"]).exits(1).says("order 3 in L∞ up to the rounding of its coefficients");
}

/// The limits are those of Cockburn and Shu, J. Sci. Comput. 16 (2001), who give none for Heun's method.
#[test]
fn the_table_has_the_published_limits_of_discontinuous_galerkin() {
    let found = audit(&std::fs::read_to_string(repository("tests/data/examples/lines/dg2.scheme")).unwrap());
    assert_limit(&found, "ssprk3", 0.209, true);
    assert_limit(&found, "rk4", 0.235, true);
    assert_eq!(row(&found, "heun")["cfl_limit"]["status"], "unstable");
    assert!(row(&found, "rk4")["practical_limit"].is_null());
}

/// The spectrum of central differences is the segment from `−iλ` to `iλ`. For Dormand and Prince's method
/// `|P(iy)|² − 1 = y⁶(y⁶ − 25y⁴ + 225y² − 200)/360000`, whose first positive zero is 0.9972.
#[test]
fn central_differences_have_the_limits_of_the_imaginary_axis() {
    let found = audit("dS/dt[i] = -u*(S[i+1] - S[i-1])/(2*h)\nset method = rk4");
    assert_limit(&found, "rk4", 8_f64.sqrt(), true);
    assert_limit(&found, "dopri5", 0.997, true);
}

/// Upwind with forward Euler is stable for `λ + μ ≤ 1`, and here `μ = λ/2`. Its spectrum fills the disc whose diameter
/// runs from `−2(λ + μ)` to 0, so the limit of any method is that on a line (1, 1.256 and 1.393) over 3/2.
#[test]
fn on_the_ramp_the_table_is_about_the_interior_scheme() {
    let text = "set domain = ramp, rise = 1/2, offset = 1/4, method = euler
dS/dt[i,j] = -(u*(aperture[i+1/2,j]*S[i,j] - aperture[i-1/2,j]*S[i-1,j])
    + v*(aperture[i,j+1/2]*S[i,j] - aperture[i,j-1/2]*S[i,j-1]))/(h*volume[i,j])";
    let found = audit(text);
    assert!(found["methods"].is_null());
    Sandbox::new().write("a.scheme", text).run(&["audit", "a.scheme"]).says("for the interior scheme alone");
    let interior = serde_json::json!({ "methods": found["ramp"]["interior_methods"] });
    for (method, on_line) in [("euler", 1.0), ("heun", 1.0), ("ssprk3", 1.256), ("rk4", 1.393)] {
        assert_limit(&interior, method, on_line / 1.5, false);
        assert_eq!(row(&interior, method)["order"]["order"], 1);
    }
    assert_eq!(row(&interior, "sdirk2")["cfl_limit"]["status"], "at_least");
}

#[test]
fn a_rate_in_another_notation_gets_the_line_that_mends_it() {
    let refused = |text: String, words: &str| {
        Sandbox::new().write("a.scheme", text).run(&["weights", "a.scheme"]).exits(2).says(words).says("a.scheme:1:");
    };
    let upwind = "-u*(S[i] - S[i-1])/h";
    for head in [
        "dS/dt",
        "d S/dt[i]",
        "dS[i]/dt",
        "dS_i/dt",
        "d/dt S[i]",
        "d/dt(S[i])",
        "(dS/dt)[i]",
        "∂S/∂t[i]",
        "S'[i]",
        "ds/dt[i]",
        "dS(0)/dt[i]",
    ] {
        refused(format!("{head} = {upwind}"), "`dS/dt[i] = ...`");
    }
    refused(format!("dS[i,j]/dt = {upwind}"), "`dS/dt[i,j] = ...`");
    refused(format!("S_t[i] = {upwind}"), "the rate `dS/dt`");
    for head in ["dx[i]*dS/dt[i]", "dS/dt[i] + dS/dt[i-1]/4", "implicit dS/dt[i]: dS/dt[i]"] {
        refused(format!("{head} = {upwind}"), "`implicit R[i]: left = right`, and then `dS/dt[i] = R[i]`");
    }
    refused(format!("dS/dt[i] = {upwind} - dS/dt[i-1]/4"), "`implicit R[i]: left = right`");
    // These are no rates, or are wrong on their right.
    refused(format!("dx[i]/dt*(Snew[i] - S[i]) = {upwind}"), "`implicit Snew[i]: left = right`");
    refused("dS/dt[i] = 2 u".into(), "write `2*u`");
}

/// The rate is upwind's, so backward Euler is stable. If `k` kept its old value, cell 0 would gain a factor `1 − λ`.
#[test]
fn a_counter_leaves_the_scalar_of_its_name_to_the_stages() {
    let text = "k = S[0]\ndS/dt[i] = -u*(S[i] - S[i-1])/h\ndS/dt[0] = -u*(k - sum(S[k] for k in -1..-1))/h
set method = implicit_euler\nset lambda = 5";
    assert_claims(text, &[("proved stable", Proved), ("stable", Measured), ("monotone", Proved)]);
}

/// The stages grow by the cut cell's rate from one to the next, but each solves with the mass matrix alone.
/// The factor is from the eigenvalues of the block's rate, computed with NumPy.
#[test]
fn a_mass_matrix_is_regular_on_every_stage_at_a_tiny_cell() {
    let text = "dx[0] = alpha*h\nset period = 5\ndS/dt[i] = D[i]
implicit D[i]: (D[i-1] + 4*D[i] + D[i+1])/6 = -u*(S[i] - S[i-1])/dx[i]";
    let growth = "growth 4.075e23 within 1e21 with method = rk4, alpha = 1e-6";
    assert_claims(text, &[("stable with method = dopri5", Refuted), (growth, Measured)]);
}

#[test]
fn a_line_that_only_the_tableau_reads_gets_no_warning() {
    let text = "dS/dt[i] = -u*(S[i] - S[i-1])/h\ntheta = 1\ntheta = 1/2 where lambda < 2\n";
    let is_warned = |more: &str| {
        let found = Sandbox::new()
            .write("a.scheme", format!("{text}{more}"))
            .run(&["weights", "a.scheme", "--set", "lambda=1"]);
        found.exits(0).stderr.contains("no definition uses `theta`")
    };
    assert_eq!([is_warned(""), is_warned("set method = tableau([[theta]], [1])")], [true, false]);
}

/// Both states move at one speed, and the coupling makes a Jordan block of the sawtooth. No eigenvalue shows it.
#[test]
fn a_jordan_block_has_no_practical_limit() {
    let text = "state M[i] = average(s)[i]\nset method = rk4\ndM/dt[i] = -u*(M[i+1] - M[i-1])/(2*h)
dS/dt[i] = -u*(S[i+1] - S[i-1])/(2*h) + u*(M[i+1] - 2*M[i] + M[i-1])/h\nclaim far stable iff never";
    let found = Sandbox::new().write("a.scheme", text).run(&["check", "a.scheme"]).exits(0);
    assert!(!found.stdout.contains("practical"), "{}", found.stdout);
}

/// The viscosity has the sign of `λ − 1/2`, and the trapezoidal rule is stable exactly if the rates are.
#[test]
fn the_table_tells_a_method_that_only_longer_steps_make_stable() {
    let text = format!("F[i+1/2] = u*(S[i] + S[i+1])/2 - u*(lambda - 1/2)*(S[i+1] - S[i])\n{FLUX_FORM}");
    let found = Sandbox::new().write("a.scheme", text).run(&["audit", "a.scheme"]).exits(0).stdout;
    let row = |method: &str| found.lines().find(|line| line.trim_start().starts_with(method)).unwrap();
    assert!(row("trapezoidal").contains("unstable for short steps, proved"), "{found}");
}

/// The upwind flux is `u*(s - h/2*s_x)`, and Heun's method takes it half a step later.
#[test]
fn the_entries_of_a_flux_are_those_of_the_whole_step() {
    let scheme = "state U[i] = average([s, s])[i]\nF[i+1/2] = u*U[i]\ndU/dt[i] = -(F[i+1/2] - F[i-1/2])/h
set method = heun";
    let claims = [
        ("F(1)[i+1/2] = u*s - (1 + lambda)*u*h/2*s_x + O(h^2)", Proved),
        ("F(1)[i+1/2] = u*s - u*h/2*s_x + O(h^2)", Refuted),
    ];
    crate::roots::assert_verdicts(scheme, &claims);
}

#[test]
fn what_the_stages_would_misread_is_refused() {
    let sized = "param n = 1
claim far stable iff lambda <= 1 with n = 2, method = tableau([[0]], [[1 for k in 1..n]*[1 for k in 1..n]])";
    for (lines, words) in [
        (sized, "a size depends on `n`"),
        ("F[i+1/2] = u*Sold[i]\nSold[-1] = 0\nclaim order 1", "has no time levels"),
        ("s_t = 0\nset stage_data = consistent\nclaim order 1", "`s_t` is a derivative of the exact solution"),
    ] {
        let start = "set domain = bounded, method = heun\nS[-1] = average(s)[-1]\nF[i+1/2] = u*S[i]\n";
        let sandbox = Sandbox::new();
        sandbox.write("a.scheme", format!("{start}{FLUX_FORM}{lines}"));
        sandbox.run(&["check", "a.scheme"]).exits(2).says(words);
    }
}

/// The step is backward Euler, so its flux is the upwind flux `u*(s - h/2*s_x)`, a whole step later.
#[test]
fn a_flux_inside_the_mark_takes_the_stiff_weights() {
    let start = "set method = imex_euler\nF[i+1/2] = u*S[i]\nD(f)[i] = (f[i-1/2] - f[i+1/2])/h\n";
    for rate in ["-stiff(F[i+1/2] - F[i-1/2])/h", "stiff(D(F)[i])", "stiff(R[i])\nR[i] = D(F)[i]"] {
        let claims = [
            ("F[i+1/2] = u*s - (1/2 + lambda)*u*h*s_x + O(h^2)", Proved),
            ("F[i+1/2] = u*s - u*h/2*s_x + O(h^2)", Refuted),
        ];
        let scheme = format!("{start}dS/dt[i] = {rate}");
        crate::roots::assert_verdicts(&scheme, &claims);
        let bounded = format!("{scheme}\nset domain = bounded\nS[-1] = average(s)[-1]");
        crate::roots::assert_verdicts(&bounded, &[("conservative", Proved)]);
    }
    for rate in ["D(F)[i]/2 + stiff(D(F)[i])/2", "E(F)[i]\nE(f)[i] = stiff(D(f)[i])"] {
        let sandbox = Sandbox::new();
        sandbox.write("a.scheme", format!("{start}dS/dt[i] = {rate}"));
        sandbox.run(&["weights", "a.scheme"]).exits(2).says("both inside and outside `stiff`");
    }
}
