//! Diffusion and sources in the lines `equation`, `dt` and `boundary`. Expected errors are from Taylor expansions by hand.

use crate::equations::{holds, run_on};

const HEAT: &str = "equation s_t = nu*s_xx; param nu = 1; dt = lambda*h^2/nu; F[i+1/2] = -nu*(S[i+1] - S[i])/h";
const DECAY: &str = "equation s_t = -k*s; param k = 2; dt = lambda*h";
const WALLS: &str = "set domain = bounded; dt = lambda*h^2; Pnew[i] = P[i]; Vnew[i] = V[i]";

/// A step that changes nothing has the error `-dt*s_t`, so it shows what the equation was read as.
#[test]
fn each_spelling_gives_the_same_equation() {
    for spelling in [
        "equation s_t + u*s_x = nu*s_xx - k*s",
        "equation s_t + (u*s - nu*s_x)_x + k*s = 0",
        "equation 2*s_t/nu = 2*(s_x)_x - 2*(u*s_x + k*s)/nu",
    ] {
        let scheme = format!("param u = 1, nu = 1/10, k = 3; {spelling}; Snew[i] = S[i]; set values = points");
        let first = "dt*(u*s_x - nu*s_xx + k*s)";
        let second = "dt^2/2*(nu^2*s_xxxx - 2*u*nu*s_xxx + (u^2 - 2*k*nu)*s_xx + 2*u*k*s_x + k^2*s)";
        for (step, below) in [("lambda*h^2/nu", 6), ("lambda*h", 3)] {
            let claims = format!(
                "claim L[far] = {first} - {second} + O(h^{below}); claim L[far] = -dt*s_t - dt^2/2*s_tt + O(h^{below})"
            );
            holds(&format!("{scheme}; dt = {step}; {claims}")).says("ν > 0");
        }
        run_on(&["check"], &format!("{scheme}; dt = lambda*h; claim L[far] = dt*(u*s_x - nu*s_xx) + O(h^2)")).exits(1);
    }
}

#[test]
fn a_weight_may_be_rational_in_the_width() {
    // 1/(1 + z) − exp(−z) = z²/2 − 5z³/6 + …. Where the line reads `Snew`, the error is 1 − (1 + z) exp(−z).
    for (step, third) in [
        ("Snew[i] = S[i]/(1 + k*dt)", "5/6"),
        ("implicit Y[i] = S[i] - k*dt*Y[i]; Snew[i] = Y[i]", "5/6"),
        ("implicit K[i] = -k*(S[i] + dt*K[i]); Snew[i] = S[i] + dt*K[i]", "5/6"),
        ("Snew[i] = S[i] - k*dt*Snew[i]", "1/3"),
        ("dS/dt[i] = -k*S[i]; set method = implicit_euler", "1/3"),
    ] {
        holds(&format!(
            "{DECAY}; {step}; z = k*dt; claim L[far] = (z^2/2 - {third}*z^3)*s + O(h^4); \
             claim L[far] = z^2/2/(1 + 2*{third}*z)*s + O(h^4)"
        ));
    }
}

#[test]
fn a_stage_has_the_size_of_what_it_is_made_of() {
    let weights = |lines: &str| run_on(&["weights"], lines).exits(0);
    weights(&format!("{DECAY}; implicit Y[i] = -k*dt*Y[i] + S[i]; Snew[i] = Y[i]")).says("Snew[i] = Y[i]");
    let stages =
        "D(Z)[i] = (Z[i+1] - 2*Z[i] + Z[i-1])/h^2; implicit Y[i] = dt*D(S)[i] + dt*D(Y)[i] + S[i]; Snew[i] = Y[i]";
    for step in ["lambda*h", "lambda*h^2"] {
        weights(&format!("equation s_t = 2*s_xx; dt = {step}; {stages}")).says("Snew[i] = Y[i]");
    }
}

#[test]
fn stages_that_read_each_other_have_one_scale_in_steps_and_claims() {
    // The step meets `Q` first, and the claim `Y`.
    holds(&format!(
        "{DECAY}; implicit Y[i] = dt*S[i] + Q[i]/2; implicit Q[i] = S[i] + Y[i]/2; Snew[i] = S[i] + dt*Q[i]; \
         claim Y[i] = (2 + 4*dt)/3*s + O(h^2)"
    ));
}

#[test]
fn a_flux_may_mix_powers_of_the_width() {
    // With cell averages, (S[i] + S[i+1])/2 = s + h²/6 s_xx and (S[i+1] − S[i])/h = s_x + h²/12 s_xxx on the edge.
    for step in ["lambda*h^2/nu", "lambda*h"] {
        holds(&format!(
            "equation s_t + u*s_x = nu*s_xx; param u = 1, nu = 1; dt = {step}; \
             F[i+1/2] = u*(S[i] + S[i+1])/2 - nu*(S[i+1] - S[i])/h; \
             claim F[i+1/2] = u*s - nu*s_x + h^2*(u*s_xx/6 - nu*s_xxx/12) + O(h^4); \
             rate[i] = exact(s_t + h*s)[i]; claim rate[i] = nu*s_xx - u*s_x + h*s + O(h^3)"
        ));
    }
}

#[test]
fn a_system_may_relax_or_diffuse_in_part() {
    let idle = "dt = lambda*h; Pnew[i] = P[i]; Vnew[i] = V[i]";
    holds(&format!(
        "equation p_t + v_x = 0; equation v_t + p_x = -k*v; param k = 1; {idle}; \
         claim L[far] = dt*v_x - dt^2/2*(p_xx + k*v_x) + O(h^3)"
    ));
    holds(&format!(
        "equation p_t + v_x = 0; equation v_t + p_x = nu*v_xx; param nu = 1; {idle}; \
         claim L[far] = dt*v_x - dt^2/2*(p_xx - nu*v_xxx) + O(h^3)"
    ));
    holds(
        "equation s_t = s_xx + q; equation q_t = 0; dt = lambda*h^2; set values = points; \
         Snew[i] = S[i] + lambda*(S[i+1] - 2*S[i] + S[i-1]) + dt*exact(q)[i]; \
         claim L[far] = (lambda/12 - lambda^2/2)*h^4*s_xxxx - dt^2/2*q_xx + O(h^6)",
    );
}

#[test]
fn a_condition_makes_its_ghost_cell_consistent() {
    let bounded = format!("{HEAT}; set domain = bounded; set values = points; S[last+1] = exact(s)[last+1]");
    // At a wall with s = 0 all even derivatives vanish, and with s_x = 0 all odd ones. So a mirror is exact.
    for (condition, sign) in [("s = 0", "-"), ("s_x = 0", "")] {
        let scheme = format!("{bounded}; S[-1] = {sign}S[0]; claim L[0] = O(h^4)");
        holds(&format!("{scheme}; boundary {condition} at -1/2"));
        run_on(&["check"], &scheme).exits(1);
    }
    // The ghost is off by h³ (s_xxx/24 − b s_xx/8), and s_xxx = b s_xx on the wall.
    holds(&format!(
        "{bounded}; param b = 2; boundary s_x = b*s at -1/2; S[-1] = (2 - b*h)/(2 + b*h)*S[0]; \
         claim L[0] = -lambda*b/12*h^3*s_xx + O(h^4)"
    ));
}

#[test]
fn the_conditions_must_make_a_well_posed_problem() {
    let apart = "equation p_t = p_xx + v; equation v_t = 2*v_xx";
    let crossed = "equation p_t = 2*p_xx + v_xx; equation v_t = p_xx + 2*v_xx";
    // The root of this matrix is [[2, 1], [1, 2]]. Where v = 0, the layer's slopes are a multiple of (2, −1).
    let squared = "equation p_t = 5*p_xx + 4*v_xx; equation v_t = 4*p_xx + 5*v_xx";
    let viscous = "equation p_t + v_x = 0; equation v_t + p_x = v_xx";
    let carried = "equation p_t + p_x + v_x = 0; equation v_t + p_x = v_xx";
    for (equation, conditions, end, fault) in [
        (apart, "p = 0, v_x = 3*p", "-1/2", None),
        (apart, "p = 0, 2*p = 0, v = p", "-1/2", None),
        (apart, "p_x = v, p_x = 0", "-1/2", None),
        (apart, "p = 0", "-1/2", Some("has 1 condition, but needs 2")),
        (apart, "p = 0, v = 0, v_x = 0", "last+1/2", Some("has 3 conditions, but needs 2")),
        (apart, "p = 0, p_x = 0", "-1/2", Some("leave an unknown free")),
        (crossed, "p = v, p_x + v_x = 0", "-1/2", None),
        (crossed, "p = v, p_x = v_x", "-1/2", Some("leave an unknown free")),
        (crossed, "v = 0, v_x = 0", "-1/2", None),
        (squared, "v = 0, p_x = 2*v_x", "-1/2", None),
        (squared, "v = 0, p_x + 2*v_x = 0", "-1/2", Some("leave an unknown free")),
        (viscous, "v = 0", "-1/2", None),
        (viscous, "v_x = p", "-1/2", None),
        (viscous, "v = 0, p = 0", "-1/2", Some("needs 1")),
        (viscous, "p_x = 0", "-1/2", Some("does not diffuse")),
        (carried, "v = 0, p = 0", "-1/2", None),
        (carried, "v = 0", "last+1/2", None),
        (carried, "v = 0, v_x = 0", "-1/2", Some("leave an incoming wave free")),
    ] {
        let finished = run_on(&["weights"], &format!("{equation}; {WALLS}; boundary {conditions} at {end}"));
        match fault {
            Some(words) => finished.exits(2).says(words),
            None => finished.exits(0),
        };
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let system = |equations: &str| format!("{equations}; {WALLS}");
    let scalar = |equation: &str| format!("equation {equation}; dt = lambda*h; Snew[i] = S[i]");
    for (lines, words) in [
        (scalar("s_t + s_xx = 0"), "backward diffusion"),
        (format!("{HEAT}; set nu = -1"), "backward diffusion"),
        (system("equation p_t = p_xx + 2*v_xx; equation v_t = 2*p_xx + v_xx"), "backward diffusion"),
        (system("equation p_t = -v_xx; equation v_t = p_xx"), "dispersion is not supported"),
        (system("equation p_t = v; equation v_t = p_xx"), "write waves with first derivatives"),
        (scalar("s_t + s_xxx = 0"), "third and higher order"),
        (scalar("s_t = s_xxt"), "mixed derivatives"),
        (scalar("s_tt + s_t = s_xx"), "write it as a system"),
        (scalar("s_t = s_xx + 1"), "`equation q_t = 0`"),
        ("equation s_t = s_xx + s_yy; dt = lambda*h^2; Snew[i,j] = S[i,j]".into(), "diffusion is not supported in 2d"),
        ("equation s_t + s_y = -s; dt = lambda*h; Snew[i,j] = S[i,j]".into(), "not supported in 2d"),
        ("equation s_t = (s_x)_x; Snew[i] = S[i]".into(), "add `dt = lambda*h^2/nu`"),
        ("dt = lambda*h^2; Snew[i] = S[i]".into(), "`equation s_t = nu*s_xx`"),
        (scalar("s_t = laplacian(s)"), "`(nu*s_x)_x`"),
        (scalar("T_t = T_xx"), "`t` is the time"),
        (format!("{HEAT}; set domain = bounded; S[-1] = S[0]"), "`S[last+1] = -S[last]`"),
        (format!("{HEAT}; dt = lambda*h^3"), "`h` or `h^2`"),
        (format!("{HEAT}; dt = lambda/(1/h + 2*nu/h^2)"), "`dt` has one power of it"),
        (format!("{DECAY}; dt = lambda*h^2; Snew[i] = S[i]"), "`dt = lambda*h/c`"),
        (format!("{DECAY}; Snew[i] = exp(-k*dt)*S[i]"), "`(1 - z/2)/(1 + z/2)`"),
        (format!("{DECAY}; Snew[i] = max(0, 1 - k*dt)*S[i]"), "the same on all meshes"),
        (format!("{DECAY}; Snew[i] = S[i]; Snew[i] = 0 where k*dt > 1"), "the same on all meshes"),
        (format!("{DECAY}; Snew[i] = exact(s, xi = 1 - h)[i]"), "the same on all meshes"),
        (format!("{DECAY}; Snew[i] = S[i] + dt"), "`equation q_t = 0`"),
        (format!("{HEAT}; Snew[i] = S[i] + (S[i+1] - S[i])/h"), "a weight grows as `h` tends to 0"),
        (format!("{HEAT}; F[i+1/2] = exact_flux[i+1/2]"), "without diffusion"),
        (format!("{HEAT}; set domain = bounded; boundary s_xx = 0 at -1/2"), "first derivatives in x"),
        (format!("{HEAT}; claim L[far] = s/h + O(h^2)"), "has no such term"),
        (format!("{HEAT}; claim L[far] = dt*s + O(h^2)"), "no larger than the remainder"),
    ] {
        run_on(&["check"], &format!("{lines}; claim L[far] = O(h)")).exits(2).says(words);
    }
    run_on(&["audit"], &format!("{HEAT}; set domain = ramp")).exits(2).says("the advection of one scalar");
}
