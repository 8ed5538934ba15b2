//! Orders and stability with frozen coefficients. The orders are those of separate runs in NumPy, against the solution
//! by characteristics. The stable sets are the textbook ones.

use crate::command::Sandbox;
use crate::faults::{assert_claims, verdicts};
use stencilproof::Verdict::{Measured, Proved, Refuted, Undecided};

const BURGERS: &str = "equation s_t + (s^2/2)_x = 0\ndt = lambda*h\nparam lambda = 0.4\nf(q) = q^2/2\n";
const UPWIND: &str = "F[i+1/2] = f(S[i])\n";
const RICHTMYER: &str = "F[i+1/2] = f((S[i] + S[i+1])/2 - dt/(2*h)*(f(S[i+1]) - f(S[i])))\n";
/// The same with the true widths.
const INTERPOLATED: &str = "F[i+1/2] = f((dx[i+1]*S[i] + dx[i]*S[i+1] - dt*(f(S[i+1]) - f(S[i])))/(dx[i] + dx[i+1]))\n";
const RUSANOV: &str = "F[i+1/2] = (f(S[i]) + f(S[i+1]))/2 - max(abs(S[i]), abs(S[i+1]))*(S[i+1] - S[i])/2\n";
const CUT: &str = "dx[0] = alpha*h\nparam alpha = 0.7\n";
const VARYING: &str =
    "coefficient a = 1 + sin(2*pi*x)/4\nequation s_t + (a*s)_x = 0\ndt = lambda*h\nparam lambda = 0.6\n";
const LAX_WENDROFF: &str = "F[i+1/2] = a[i+1/2]*((S[i] + S[i+1])/2 - dt/(2*h)*(a[i+1]*S[i+1] - a[i]*S[i]))\n";

fn burgers(parts: &[&str]) -> String {
    BURGERS.to_owned() + &parts.concat()
}

#[test]
fn a_cut_cell_has_the_order_that_runs_show() {
    let cases = [(UPWIND, "", 1, 1), (RICHTMYER, "", 1, 2), (INTERPOLATED, "", 2, 2)];
    let periodic = [(RICHTMYER, "set period = 5\n", 1, 1), (INTERPOLATED, "set period = 5\n", 2, 2)];
    for (flux, period, max, l1) in cases.into_iter().chain(periodic) {
        let claims = format!("claim order {max}\nclaim L1 order {l1}\nclaim measured order {max}\n");
        // Without a parameter for the width, no runs are made on smaller cells.
        let file = burgers(&["assume s > 0\ndx[0] = 0.7*h\n", flux, period, &claims]);
        assert_eq!(verdicts(&file), [Proved, Proved, Measured], "{file}");
    }
}

#[test]
fn an_error_that_the_frozen_scheme_lacks_still_sets_the_order() {
    let slip = "Snew[0] = S[0] - dt/h*(F[1/2] - F[-1/2]) + (S[1] - S[0])^2\n";
    assert_claims(&burgers(&[RICHTMYER, slip, "set period = 5\n"]), &[("order 1", Proved), ("order 2", Refuted)]);
}

/// The correction has no formula, and its system is not diagonally dominant.
#[test]
fn a_runge_kutta_scheme_has_its_order_at_a_cut_cell_for_every_lambda() {
    let rates = "assume s > 0\ndx[0] = h/2\nF[i+1/2] = f((-S[i-1] + 5*S[i] + 2*S[i+1])/6)
dS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]\nset method = heun\n";
    assert_claims(&burgers(&[rates]), &[("order 1", Proved), ("measured order 1", Measured)]);
}

#[test]
fn an_outflow_may_lose_one_order_locally() {
    let ends = burgers(&[RICHTMYER, "assume s > 0\nset domain = bounded\nS[-1] = average(s)[-1]\n"]);
    assert_claims(&(ends.clone() + "S[last+1] = S[last]\n"), &[("order 1", Proved), ("L1 order 2", Proved)]);
    assert_claims(&(ends + "S[last+1] = 2*S[last] - S[last-1]\n"), &[("order 2", Proved), ("order 3", Refuted)]);
}

/// Cell 0 stalls where s = 1. Runs through that value show the order 0.15, and runs near s = 2 the order 1.
#[test]
fn a_pole_of_the_correction_inside_the_range_leaves_the_order_undecided() {
    let stalls = "Snew[0] = S[0] - lambda*(S[0] - 1)^2*(S[0] - S[-1])
Snew[1] = S[1] - lambda*(f(S[1]) - f(2*S[-1] - S[-2]))\n";
    assert_claims(&burgers(&[UPWIND, stalls, "assume s > 0\n"]), &[("order 1", Undecided)]);
    assert_claims(&burgers(&[UPWIND, stalls, "assume s > 3/2\n"]), &[("order 1", Proved)]);
}

/// Runs in which a sonic point crosses the cut cell show orders between 0.3 and 0.7.
#[test]
fn a_sonic_point_at_a_cut_cell_is_not_passed_over() {
    assert_claims(&burgers(&[RICHTMYER, CUT, "assume -1 < s < 1\n"]), &[("order 1", Undecided)]);
}

/// The data of runs are not the file's choice, so they cannot make a claim true.
#[test]
fn a_claim_is_about_all_solutions_that_the_file_admits() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", burgers(&[RICHTMYER, CUT, "claim order 1\n"]));
    sandbox.run(&["check", "a.scheme"]).exits(1).says("undecided").says("assume s > 0");
    assert_claims(&burgers(&[RICHTMYER, CUT]), &[("order 2", Refuted)]);
    assert_claims(&burgers(&[UPWIND, CUT]), &[("order 1", Proved)]);
    let claims = [("far stable iff lambda*abs(s) <= 1", Refuted), ("far stable iff 0 <= lambda*s <= 1", Proved)];
    assert_claims(&burgers(&[UPWIND]), &claims);
    assert_claims(&burgers(&[RICHTMYER]), &[("far stable iff lambda*s <= 1", Refuted)]);
}

#[test]
fn a_coefficient_has_the_sign_of_its_formula() {
    let upwind = "F[i+1/2] = max(a[i+1/2], 0)*S[i] + min(a[i+1/2], 0)*S[i+1]\n";
    assert_claims(&[VARYING, upwind].concat(), &[("order 1", Proved), ("order 2", Refuted)]);
    assert_claims(&[&VARYING.replace("1 + sin", "sin"), upwind].concat(), &[("order 1", Undecided)]);
}

/// Cell 0 stalls where s = 3/4, and the correction has no formula in which that would show.
#[test]
fn a_system_that_is_regular_at_one_frozen_value_proves_no_order() {
    let rates = "assume s > 0\nF[i+1/2] = f((-S[i-1] + 5*S[i] + 2*S[i+1])/6)\ndS/dt[i] = -(F[i+1/2] - F[i-1/2])/h\n";
    let stalls = "dS/dt[0] = -(S[0] - 3/4)^2*(S[0] - S[-1])/h\n";
    assert_claims(&burgers(&[rates, stalls]), &[("order 1", Undecided), ("order 1 with method = heun", Undecided)]);
    // At this outflow the speed only scales the system.
    let ends = "set domain = bounded\nS[i] = average(s)[i] for i < 0\nS[last+1] = 2*S[last] - S[last-1]\n";
    assert_claims(&burgers(&[rates, ends]), &[("order 2", Proved)]);
}

/// The greatest speed is 4/3, so λ = 3/4 is just the limit.
#[test]
fn the_range_of_a_coefficient_is_not_rounded_past_a_simple_limit() {
    let file = VARYING.replace("/4", "/3").replace("0.6", "3/4") + "F[i+1/2] = a[i]*S[i]\n";
    let claims = ["far stable", "monotone", "far stable iff lambda <= 3/4"].map(|claim| (claim, Proved));
    assert_claims(&file, &claims);
    assert_claims(&file, &[("far stable with lambda = 0.7501", Refuted)]);
}

/// The leading error is a multiple of `a_x` or `a_xx`, so this formula has none.
#[test]
fn a_special_coefficient_does_not_put_an_audit_in_doubt() {
    let sandbox = Sandbox::new();
    let off_centre = LAX_WENDROFF.replace("a[i+1/2]", "a[i]");
    sandbox.write("a.scheme", VARYING.replace(" + sin(2*pi*x)/4", "") + &off_centre);
    sandbox.run(&["audit", "a.scheme"]).exits(0).says("the scheme has order 1").says("formula is special");
    sandbox.run(&["weights", "a.scheme"]).exits(0).says("with constant coefficients");
}

/// Upwind carries the value at a cell's right edge, so the correction moves an average there: by `(α − 1)h/2`.
#[test]
fn the_correction_of_upwind_is_that_of_advection() {
    let claims = [("gamma[0] = (alpha - 1)/2*h*s_x", Proved), ("gamma[1] = 0", Proved)];
    assert_claims(&burgers(&["assume s > 0\n", UPWIND, CUT]), &claims);
}

#[test]
fn the_stable_set_is_in_the_frozen_cfl_number() {
    let claims = [
        ("far stable iff lambda*abs(s) <= 1", Proved),
        ("far stable iff lambda*abs(s) < 1", Refuted),
        ("far stable iff lambda*s^2 <= 1", Refuted),
        ("far stable", Proved),
        ("far stable with lambda = 1.1", Refuted),
    ];
    for flux in [RICHTMYER, RUSANOV] {
        assert_claims(&burgers(&[flux]), &claims);
    }
    let both_signs = [("far stable iff lambda*abs(s) <= 1", Refuted), ("far stable iff 0 <= lambda*s <= 1", Proved)];
    assert_claims(&burgers(&[UPWIND, "assume -1 < s < 2\n"]), &[&both_signs[..], &[("far stable", Refuted)]].concat());
    assert_claims(&burgers(&[UPWIND, "assume 0 < s < 2\n"]), &[("far stable iff lambda <= 1/2", Proved)]);
    let varying = [
        ("far stable iff lambda*a <= 1", Proved),
        ("far stable iff lambda <= 4/5", Proved),
        ("far stable up to 1 within 0.01", Refuted),
        ("tvd", Undecided),
    ];
    assert_claims(&[VARYING, LAX_WENDROFF].concat(), &varying);
}

/// With the viscosity 2, the scheme is stable if `(λs)² ≤ 2λ ≤ 1`.
#[test]
fn weights_that_hold_more_than_the_cfl_number_are_followed_along_the_range() {
    let flux = "F[i+1/2] = (f(S[i]) + f(S[i+1]))/2 - (S[i+1] - S[i])\n";
    assert_claims(&burgers(&[flux, "assume -2 <= s <= 2\n"]), &[("far stable", Proved), ("monotone", Proved)]);
    assert_claims(&burgers(&[flux, "assume -2 <= s <= 2.3\n"]), &[("far stable", Refuted), ("monotone", Refuted)]);
}

#[test]
fn monotonicity_is_never_proved_from_constant_data_alone() {
    assert_claims(&burgers(&[UPWIND]), &[("monotone", Proved), ("monotone with lambda = 1.1", Refuted)]);
    // The added term has no say near constant data, and makes a weight negative at a jump.
    let flux = "F[i+1/2] = f(S[i]) + (S[i+1] - S[i])^2\n";
    assert_claims(&burgers(&[flux]), &[("monotone", Refuted)]);
    // The derivative by `S[i]` is `1 − λ(2S[i] − S[i−1])`, and the data lie between 1/2 and 1.
    let claims = [("monotone with lambda = 2/3", Proved), ("monotone with lambda = 0.9", Refuted)];
    assert_claims(&burgers(&["Snew[i] = S[i] - lambda*S[i]*(S[i] - S[i-1])\n"]), &claims);
}

/// Godunov's and Engquist and Osher's schemes are monotone for `λ|s| ≤ 1` (Crandall and Majda, 1980). Roe's is not: across
/// an expansion from −1 to 1/2 its flux is that of the right state, and rises with it.
#[test]
fn monotonicity_is_followed_through_a_sonic_point() {
    let godunov = "F[i+1/2] = max(f(max(S[i], 0)), f(min(S[i+1], 0)))\n";
    let engquist_osher = "F[i+1/2] = f(max(S[i], 0)) + f(min(S[i+1], 0))\n";
    for flux in [godunov, engquist_osher] {
        let claims = [("monotone with lambda = 1", Proved), ("monotone with lambda = 1.01", Refuted)];
        assert_claims(&burgers(&[flux, "assume -1 <= s <= 1\n"]), &claims);
    }
    let roe = "F[i+1/2] = (f(S[i]) + f(S[i+1]))/2 - abs(S[i] + S[i+1])*(S[i+1] - S[i])/4\n";
    assert_claims(&burgers(&[roe, "assume -1 <= s <= 1\n"]), &[("monotone", Refuted)]);
}

#[test]
fn a_small_cell_is_measured_on_the_frozen_scheme() {
    assert_claims(&burgers(&[UPWIND, CUT]), &[("stable", Measured), ("stable with alpha = 0.1", Refuted)]);
}

#[test]
fn nothing_is_called_convergent_or_proved_stable() {
    let claims = [
        "proved stable",
        "proved unstable",
        "converges at order 1",
        "converges at order 1 uniformly for alpha in 0.5..1",
    ];
    assert_claims(&burgers(&[UPWIND, CUT]), &claims.map(|claim| (claim, Undecided)));
    let limited = "F[i+1/2] = f(S[i] + minmod(S[i] - S[i-1], S[i+1] - S[i])/2)\n";
    assert_claims(&burgers(&[limited]), &["order 2", "far stable", "stable"].map(|claim| (claim, Undecided)));
}

/// A ghost with the wall's value, half a cell off, has a local truncation error O(1/h), and gains two orders.
#[test]
fn diffusion_with_a_varying_coefficient_has_its_limit_and_its_closures() {
    let heat = "coefficient a = 1 + sin(2*pi*x)/4\nassume a > 0\nequation s_t = (a*s_x)_x\ndt = lambda*h^2
param lambda = 0.3\nset values = points\nF[i+1/2] = -a[i+1/2]*(S[i+1] - S[i])/h\n";
    assert_claims(heat, &[("order 2", Proved), ("far stable iff lambda*a <= 1/2", Proved)]);
    let ends = heat.to_owned() + "set domain = bounded\nS[last+1] = exact(s)[last+1]\n";
    assert_claims(&(ends.clone() + "S[-1] = 2*exact(s)[-1/2] - S[0]\n"), &[("order 2", Proved)]);
    assert_claims(&(ends + "S[-1] = exact(s)[-1/2]\n"), &[("order 1", Proved), ("order 2", Refuted)]);
}

#[test]
fn an_audit_says_what_was_frozen() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scheme", burgers(&[RICHTMYER]));
    let audit = sandbox.run(&["audit", "a.scheme"]).exits(0);
    assert!(!audit.stdout.contains("converges"));
    audit
        .says("With s frozen, the linearised scheme is stable for λ|s| ≤ 1")
        .says("Given stability, the scheme has order 2");
    sandbox.run(&["audit", "a.scheme", "--theorem"]).exits(1).says("frozen coefficients does not imply");
}

/// The second method has `r = 1 + z(1 + z/4)²`. An eigenvalue at the inflow passes −4 where `s = 1.09`, and runs in NumPy
/// then show an order near 4/3. The step is stable there, and at longer steps too.
#[test]
fn a_method_that_is_singular_inside_its_stable_interval_gains_no_order() {
    let rates = "param lambda = 0.35\nassume 1/2 < s < 3/2\nset domain = bounded\nset values = points
S[i] = exact(s)[i] for i < 0\nS[last+1] = 2*S[last] - S[last-1]
F[i+1/2] = (-f(S[i-1]) + 5*f(S[i]) + 2*f(S[i+1]))/6\ndS/dt[i] = -(F[i+1/2] - F[i-1/2])/h
dS/dt[0] = -(F[1/2] - F[-1/2])/h - 10*(f(S[0]) - f(exact(s)[0]))/h\n";
    let touching = "order 2 with method = tableau([[0, 0, 0], [1/8, 0, 0], [0, 1/2, 0]], [0, 0, 1])";
    assert_claims(&burgers(&[rates]), &[("order 2 with method = heun", Proved), (touching, Undecided)]);
    // Here the eigenvalue is `(s − 1.1)² − 2` for every step, and the midpoint rule has `r(−2) = 1`. The order is 4/3 again.
    let penalty = "dS/dt[0] = exact(s_t)[0] - (2 - (S[0] - 1.1)^2)*(S[0] - exact(s)[0])/dt\n";
    assert_claims(&burgers(&[rates, penalty]), &[("order 2 with method = midpoint", Undecided)]);
}

/// The data (0.99, 1.5, 1.5) give 1.65, and (1.01, 1.5, 1.5) give 1.45, although each piece rises.
#[test]
fn an_update_that_jumps_is_not_proved_monotone() {
    let file = "equation s_t + ((s - 1)^2/2)_x = 0\ndt = lambda*h\nparam lambda = 0.4\nassume 0 <= s <= 2
f(q) = q^2/2 - q\nside(q) = abs(q - 1)/(q - 1)
F[i+1/2] = (1 + side(S[i]))/2*f(S[i]) + (1 - side(S[i+1]))/2*f(S[i+1])\n";
    assert_claims(file, &[("monotone", Undecided)]);
}

/// The weight of `S[i+1]` is `λ(S[i+1] − h/2)`. On each mesh it is negative for small data.
#[test]
fn one_fine_mesh_must_be_monotone_for_all_data() {
    let file = "equation s_t + s_x = (s*s_x)_x\ndt = lambda*h^2\nparam lambda = 0.2
F[i+1/2] = (S[i] + S[i+1])/2 - (S[i+1]^2 - S[i]^2)/(2*h)\n";
    assert_claims(&format!("{file}assume 0 < s < 1\n"), &[("monotone", Undecided)]);
    assert_claims(&format!("{file}assume 1/100 < s < 1\n"), &[("monotone", Proved)]);
    // A cut at a quotient changes no weight where `s < 1/2`.
    let with_cut = format!("g(q) = min(1/q, 2)\nassume 0 < s < 1\n{} + (g(S[i]) - g(S[i+1]))/100\n", file.trim_end());
    assert_claims(&with_cut, &[("monotone", Undecided)]);
}

/// The weights of the neighbours are `λ S[i-1]/(1 + dt)`; `λ S[i-1] (1 + h)` and `λ S[i+1]`; and `λ a[i-1/2]`.
#[test]
fn a_weight_with_h_may_touch_zero() {
    let steps = [
        "equation s_t + (s^2/2)_x = -s\ndt = lambda*h\nassume 0 < s < 1
Snew[i] = (S[i] - lambda*(S[i]^2 - S[i-1]^2)/2)/(1 + dt)",
        "equation s_t + (s^2/2)_x = (s*s_x)_x\ndt = lambda*h^2\nassume 0 < s < 1
F[i+1/2] = S[i]^2/2 - (S[i+1]^2 - S[i]^2)/(2*h)",
        "coefficient a = 1 + sin(2*pi*x)/2\nequation s_t + (a*s)_x = -s\ndt = lambda*h
Snew[i] = S[i] - lambda*(a[i+1/2]*S[i] - a[i-1/2]*S[i-1]) - dt*S[i]",
    ];
    for step in steps {
        let file = format!("param lambda = 0.2\n{step}\n");
        assert_claims(&file, &[("monotone", Proved)]);
        let sandbox = Sandbox::new();
        sandbox
            .write("a.scheme", file + "claim monotone\n")
            .run(&["check", "a.scheme"])
            .says("meshes that are fine enough");
        sandbox.run(&["audit", "a.scheme"]).says("monotone (proved, on all fine meshes)");
    }
}

#[test]
fn a_search_for_tvd_names_the_range_of_its_data() {
    let file = burgers(&[UPWIND, "claim tvd\n"]);
    Sandbox::new().write("a.scheme", &file).run(&["check", "a.scheme"]).exits(0).says("between 0.5 and 1");
}
