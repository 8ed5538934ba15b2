//! Measured stability, where eigenvalues alone or a short ring of cells mislead.

use crate::command::{Finished, Sandbox, repository};

fn check(name: &str, settings: &str) -> Finished {
    Sandbox::new().run(&["check", &repository(&format!("tests/data/faults/{name}.scheme")), "--set", settings])
}

fn on_text(command: &[&str], scheme: &str) -> Finished {
    Sandbox::new().write("a.scheme", scheme).run(&[command, &["a.scheme"]].concat())
}

/// Each eigenvalue is 1 - lambda, but a sawtooth doubles at each step until it has left the 50 cells.
#[test]
fn huge_powers_are_not_stable() {
    for period in [50, 300] {
        let checked = check("huge_powers", &format!("period = {period}"))
            .exits(1)
            .says("refuted stable At λ = 1.5, no eigenvalue");
        let checked = checked.says("a wave grows by 2 in each step").says("measured stable up to 1 within 0.01");
        assert!(!checked.stdout.contains("at most"), "{}", checked.stdout);
    }
    check("huge_powers", "lambda = 1").says("measured stable At λ = 1, no mode grows");
}

/// The same sawtooth, on labelled cells alone.
#[test]
fn huge_powers_need_no_far_scheme_that_grows() {
    let scheme = "set period = 64\nset lambda = 1.9\nF[i+1/2] = u*Snew[i]\nF[i+1/2] = u*S[i] for i in -30..30\n\
                  Snew[-30] = S[-30] - dt/h*(F[-59/2] - exact_flux[-61/2])\nclaim not stable";
    on_text(&["check"], scheme).exits(0);
}

/// `S[1]` never changes, and `S[0]` loses `lambda·S[1]` at each step.
#[test]
fn linear_growth_is_found_at_any_period() {
    for period in ["none", "40", "65", "200", "5000"] {
        let checked = check("linear_growth", &format!("period = {period}")).exits(1).says("refuted stable");
        checked.says("powers grow as far as they were followed, most of all on cell 0");
    }
}

/// Cells 0 and 1 hold a mode with `|z|² = 1 - lambda·(2 - lambda)·1e-5`.
#[test]
fn a_long_transient_is_bounded() {
    check("long_transient", "lambda = 0.8").exits(0).says("the step is power-bounded");
    // Here it lasts ten million steps.
    check("long_transient", "lambda = 0.01").says("undecided stable");
}

/// This is upwind at the Courant number `lambda·(3 - lambda)/2`, which must lie between 0 and 1.
#[test]
fn every_stable_window_is_given() {
    let scheme =
        "Snew[i] = S[i] + lambda*(3 - lambda)/2*(S[i-1] - S[i])\nSnew[0] = S[-1]\nclaim stable up to 1 within 0.01";
    on_text(&["check"], scheme).exits(0).says("stable for λ up to 1, and from 2 to 3");
    let range = &on_text(&["audit", "--format", "json"], scheme).json()["stable_range"];
    assert_eq!(range["windows"], serde_json::json!([{ "from": 0.0, "to": 1.0 }, { "from": 2.0, "to": 3.0 }]));
    assert_eq!([&range["from"], &range["to"]], [0.0, 1.0]);
}

/// A dense eigenvalue calculation gives growth by 1.58e-4 near the phase 0.27, and none at 0, π/2 and π.
#[test]
fn undamped_waves_resonate_between_the_plain_phases() {
    let scheme = "set lambda = 3\nset period = 70\nf(q)[i+1/2] = u*(q[i] + q[i+1])/2\n\
                  f(q)[-3/2] = u*(-q[-3] + 5*q[-2] + 2*q[-1])/6\nF[i+1/2] = f(S + Snew)[i+1/2]/2\n\
                  claim growth 1.000158 within 1e-6";
    on_text(&["check"], scheme).exits(0);
}

/// Its roots are `-iλ sin θ ± sqrt(1 - λ² sin²θ)`, and meet at `lambda = 1`. On any widths it keeps an energy,
/// and is stable while `lambda` is below the root of the product of any two neighbouring widths.
#[test]
fn leapfrog_is_neutral_until_its_roots_meet() {
    let scheme = "Snew[i] = Sold[i] - u*dt/dx[i]*(S[i+1] - S[i-1])\n";
    on_text(&["check"], &format!("{scheme}claim stable up to 0.999 within 1e-4\nclaim not stable with lambda = 1"))
        .exits(0);
    for period in ["none", "11", "100"] {
        let claims = "claim stable with lambda = 0.7\nclaim not stable with lambda = 0.95";
        on_text(&["check"], &format!("{scheme}dx[0] = h/2\nset period = {period}\n{claims}")).exits(0);
    }
}

/// Both methods are L-stable, and upwind fluxes take energy away on any widths.
#[test]
fn levels_and_stages_are_stable_beside_a_tiny_cell() {
    let common = "dx[0] = alpha*h\nset lambda = 2\nZ(q)[i] = -u*dt/dx[i]*(q[i] - q[i-1])\n";
    let steps = [
        "Snew[i] = (4*S[i] - Sold[i])/3 + 2/3*Z(Snew)[i]",
        "g = 1 - 1/sqrt(2)\nimplicit Y[i] = S[i] + g*Z(Y)[i]\nSnew[i] = S[i] + (1 - g)*Z(Y)[i] + g*Z(Snew)[i]",
    ];
    for (step, period) in steps.into_iter().flat_map(|step| ["none", "11", "100"].map(|period| (step, period))) {
        let claims = "claim stable with alpha = 1e-4\nclaim stable with alpha = 1e-12";
        on_text(&["check"], &format!("{common}{step}\nset period = {period}\n{claims}")).exits(0);
    }
}

/// Each state is plain upwind, which multiplies the cut cell's own value by `1 - lambda/alpha`.
#[test]
fn two_states_with_the_same_update_are_measured_as_one() {
    let scheme = "dx[2] = alpha*h\nF[i+1/2] = u*S[i]\nstate M[i] = average(s)[i]\n\
                  Mnew[i] = M[i] - u*dt/dx[i]*(M[i] - M[i-1])\n\
                  claim stable with alpha = 0.9\nclaim growth 7 within 0.01 with alpha = 0.1";
    for period in ["none", "5", "70"] {
        on_text(&["check"], &format!("{scheme}\nset period = {period}")).exits(0).says("most of all on cell 2");
    }
}

/// Central fluxes with the trapezoidal rule keep the energy on any widths.
/// Every eigenvalue is double, and on the circle.
#[test]
fn double_eigenvalues_on_the_circle_are_not_counted_outside() {
    let scheme = "set lambda = 2/5\nset period = 70\ndx[0] = 0.9*h\nf(q)[i+1/2] = u*(q[i] + q[i+1])/4\n\
                  F[i+1/2] = f(S + Snew)[i+1/2]\nstate M[i] = average(s)[i]\n\
                  Mnew[i] = M[i] - dt/dx[i]*(f(M + Mnew)[i+1/2] - f(M + Mnew)[i-1/2])\nclaim stable";
    on_text(&["check"], scheme).exits(0);
}

/// Here two pairs of double zeros lie so that three samples in a row are alike.
#[test]
fn double_eigenvalues_hide_no_turn_between_samples() {
    let scheme = "set lambda = 1/2\nset period = 101\ndx[-1] = h/5\nf(q)[i+1/2] = u*(q[i] + q[i+1])/4\n\
                  F[i+1/2] = f(S + Snew)[i+1/2]\nstate M[i] = average(s)[i]\n\
                  Mnew[i] = M[i] - dt/dx[i]*(f(M + Mnew)[i+1/2] - f(M + Mnew)[i-1/2])\nclaim stable";
    on_text(&["check"], scheme).exits(0);
}

/// Cell 0 reads only itself, so its weight is an eigenvalue.
#[test]
fn growth_under_the_threshold_is_not_stable() {
    for period in ["none", "9", "200"] {
        let scheme =
            |weight| format!("F[i+1/2] = u*S[i]\nSnew[0] = {weight}*S[0]\nset period = {period}\nclaim stable");
        on_text(&["check"], &scheme("-1.000000002")).says("undecided stable").says("Its factor is 1 + 2e-9");
        on_text(&["check"], &scheme("-1")).exits(0);
    }
}

/// The weight of cell 0 on itself is an eigenvalue: above 1 for every `lambda`, or only past 0.5.
#[test]
fn an_end_at_which_growth_fades_is_no_limit() {
    for period in ["none", "9"] {
        let scheme = |excess: &str, limit: &str| {
            let step = format!("F[i+1/2] = u*S[i]\nSnew[0] = -(1 + {excess})*S[0]\nset period = {period}");
            format!("{step}\nclaim stable up to {limit} within 0.002")
        };
        for (excess, limit) in [("lambda^5/10000", "0.251"), ("lambda^12/100000", "0.29")] {
            let checked = on_text(&["check"], &scheme(excess, limit));
            checked.says("undecided stable up to").says("that range is no CFL limit");
        }
        let range = &on_text(&["audit", "--format", "json"], &scheme("lambda^12/100000", "1")).json()["stable_range"];
        assert!(range["to"].is_null() && range["fading"][0]["from"] == 0.0, "{range}");
        on_text(&["check"], &scheme("lambda^5/10000", "1")).exits(1).says("refuted stable up to");
        on_text(&["check"], &scheme("(lambda - 0.5)/1000000", "0.5")).exits(0).says("stable for λ up to 0.5");
    }
}

/// A dense eigenvalue calculation shows long waves that grow like `lambda^5`:
/// by 1e-8 a step at 0.2, and by 1e-7 at 0.31.
#[test]
fn long_waves_that_grow_at_every_lambda_have_no_limit() {
    let scheme = "include \"muscl_trap\"\ng = 1 - 1/sqrt(2)\nearly[i+1/2] = u*(S[i] + (h - g*u*dt)/2*slope(S)[i])\n\
                  early[i+1/2] = u*edge(Y)[i] for i in -1..0\n\
                  implicit Y[i] = S[i] - g*dt/dx[i]*(early[i+1/2] - early[i-1/2])\n\
                  F[i+1/2] = u*((1 - g)*edge(Y)[i] + g*edge(Snew)[i]) for i in -1..0\n\
                  claim stable with lambda = 0.2, period = 11\nclaim stable up to 0.31 within 0.01 with period = 11";
    let checked = on_text(&["check"], scheme).says("undecided stable with").says("Its factor is 1 + 1e-8");
    checked.says("undecided stable up to").says("that range is no CFL limit");
}

/// The far waves have the factors `(1 + exp(-iθ))/4`. In a block the step is triangular, with 1/4 and `c`
/// on its diagonal.
#[test]
fn factors_below_one_are_found_and_given() {
    let claim = |claim: &str| {
        on_text(&["check"], &format!("param c = 0\nSnew[i] = (S[i] + S[i-1])/4\nSnew[0] = c*S[0]\nclaim {claim}"))
    };
    for period in ["none", "11", "200"] {
        claim(&format!("growth 0.7 within 1e-7 with c = 0.7, period = {period}")).exits(0);
        claim(&format!("growth 1 within 0.01 with c = 0.7, period = {period}"))
            .exits(1)
            .says("factor in a step is 0.7.");
    }
    claim("growth 0.5 within 1e-7 with c = 0.2").exits(0);
    claim("growth 0.25 within 1e-7 with c = 0.2, period = 11").exits(0);
    claim("growth 0.25 within 1e-7 with c = 0.2, period = 200").says("undecided growth").says("is at most 0.5");
    claim("growth 0.6 within 0.01 with c = 0.2, period = 200").says("refuted growth");
    on_text(&["check"], "Snew[i] = (S[i] + S[i-1])/4\nclaim growth 0.5 within 1e-7").exits(0);
    on_text(&["check"], "F[i+1/2] = u*S[i]\nclaim growth 0.5 within 0.01")
        .exits(1)
        .says("largest factor in a step is 1.");
}

/// Implicit upwind takes energy away on any widths. Here rounding its weights moves the eigenvalue 1 by far
/// more than 1e-12.
#[test]
fn round_off_on_narrow_cells_is_not_faint_growth() {
    for lambda in ["0.2", "0.3", "0.7", "0.8"] {
        for widths in ["dx[-1] = h/10\ndx[0] = 1e-8*h", "dx[-1] = 1e-7*h\ndx[0] = 3e-8*h"] {
            let step = "Snew[i] = (4*S[i] - Sold[i])/3 - 2/3*u*dt/dx[i]*(Snew[i] - Snew[i-1])";
            on_text(&["check"], &format!("set period = 2\nset lambda = {lambda}\n{widths}\n{step}\nclaim stable"))
                .exits(0);
        }
    }
}

/// At the phase 2π/3 both cells keep their waves, and one feeds the other:
/// on a ring of 18 cells the n-th power has the size 2n + 1.
#[test]
fn a_jordan_block_between_two_phases_is_found() {
    let scheme = "set period = 2\nSnew[i] = (S[i] + S[i-6])/2\nSnew[0] = (S[0] + S[-6])/2 + S[-1] - S[-3]";
    on_text(&["check"], &format!("{scheme}\nclaim not stable")).exits(0);
}

/// The same along a wall: `cos(2πi/3)` stays on layer 1, and adds to layer 0 in each step.
#[test]
fn a_jordan_block_between_two_phases_is_found_along_a_wall() {
    let scheme = "set domain = ramp\nset rise = 0, offset = 1/2\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]
Snew[i,j] = (S[i,j] + S[i-3,j])/2 where layer[i,j] = 1
Snew[i,j] = (S[i,j] + S[i-3,j])/2 + S[i,j+1] - S[i-1,j+1] where layer[i,j] = 0";
    on_text(&["check"], &format!("{scheme}\nclaim not stable")).exits(0);
}

#[test]
fn a_label_that_is_idle_at_the_run_values_still_limits_the_step_in_2d() {
    let scheme = "param lambda = 0.4\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]
F[1/2,0] = u*S[0,0] + 500*(lambda - 0.4)*u*(S[1,0] - S[0,0])";
    on_text(&["audit"], scheme).says("CFL limit: The interior scheme alone is stable");
}
