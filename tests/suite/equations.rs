//! The lines `equation`, `dt` and `boundary`. Expected errors are from Taylor expansions by hand.

use crate::command::{Finished, Sandbox};

const ACOUSTICS: &str = "equation p_t + v_x = 0; equation v_t + p_x = 0; dt = lambda*h";
/// A step that changes nothing has the error `-dt*q_t`, so it shows what the equation was read as.
const IDLE: &str = "Pnew[i] = P[i]; Vnew[i] = V[i]";

/// Runs a command on a file whose lines are given with `; ` between them.
pub fn run_on(command: &[&str], lines: &str) -> Finished {
    Sandbox::new().write("a.scheme", lines.replace("; ", "\n")).run(&[command, &["a.scheme"]].concat())
}

#[track_caller]
pub fn holds(lines: &str) -> Finished {
    run_on(&["check"], lines).exits(0)
}

#[test]
fn each_spelling_gives_the_same_system() {
    for spelling in [
        "equation p_t + K*v_x = 0; equation rho*v_t + p_x = 0",
        "equation p_t = -(K*v)_x; equation (rho*v)_t = −p_x",
        "equation 0 = p_t/K + v_x, v_t + p_x/ρ = 0",
        "equation (p + rho*v)_t + (K*v + p)_x = 0; equation p_t - rho*v_t = p_x - K*v_x",
        "A = [[0, K],; [1/rho, 0]]; equation [p, v]_t + A*[p, v]_x = 0",
        "equation [p_t, v_t] = [[0, −K], [–1/rho, 0]]*[p_x, v_x]",
        "M = diag([1, rho]); equation (M*[p, v])_t + [K*v, p]_x = 0",
    ] {
        let claims = "claim L[far] = dt*K*v_x - dt^2/2*K/rho*p_xx + O(h^3); claim L[far] of V = dt*p_x/rho + O(h^2)";
        let scheme = format!("param K = 2, rho = 3; {spelling}; dt = lambda*h/K; {IDLE}");
        holds(&format!("{scheme}; {claims}")).says("K > 0").says("ρ > 0");
        let expanded = run_on(&["show", "--expanded"], &scheme).exits(0).stdout;
        holds(&format!("{expanded}{claims}"));
    }
}

#[test]
fn one_unknown_may_travel_to_the_left() {
    holds(
        "equation s_t + a*s_x = 0; param a = -2; dt = -lambda*h/a; F[i+1/2] = a*S[i+1]; \
         claim L[far] = lambda*(1 - lambda)/2*h^2*s_xx + O(h^3); \
         claim L[far] = (lambda*h^2*s_xx - dt^2*s_tt)/2 + O(h^3); \
         claim F[i+1/2] = a*s + a*(x[i+1] - x[i+1/2])*s_x + O(h^2); \
         claim far stable iff lambda <= 1",
    )
    .says("a < 0");
    holds("equation s_t - 2*s_x = 0; dt = lambda*h; F[i+1/2] = exact_flux[i+1/2]; claim L[far] = O(h^6)");
}

#[test]
fn the_names_of_advection_are_free() {
    holds(
        "equation u_t + v*u_x = 0; v = 3; s = v/2; dt = lambda*h; set values = points; \
         S[i] = U[i] - U[i-1]; F(q)[i] = q[i]; Unew[i] = U[i] - 2*s*dt/h*F(S)[i]; \
         claim L[far] = 3*lambda*(1 - 3*lambda)/2*h^2*u_xx + O(h^3)",
    );
}

#[test]
fn usual_states_are_averages_or_points() {
    let scheme = format!("{ACOUSTICS}; {IDLE}; W[i] = V[i]");
    holds(&format!("{scheme}; claim W[i] = v + h^2/24*v_xx + O(h^4); claim W[i] = v + O(h^4) with values = points"));
}

#[test]
fn stages_take_consistent_data_of_each_unknown() {
    // The rate is the exact one, so consistent data make the step a Taylor polynomial.
    let scheme = "equation p_1_t + 2*m_x = 0; equation m_t + p_1_x = 0; dt = lambda*h; set method = rk4; \
        state Q[i] = exact([p_1, m])[i]; dQ/dt[i] = sum(exact([p_1_t, m_t])[i] for m in 0..0)";
    holds(&format!("{scheme}; claim L[far] of Q(1) = -dt^5/120*m_ttttt + O(h^6) with stage_data = consistent"));
    // Simpson's rule.
    holds(&format!("{scheme}; claim L[far] of Q(0) = dt^5/2880*p_1_ttttt + O(h^6)"));
}

#[test]
fn a_system_on_the_plane_may_call_an_unknown_eta() {
    holds(
        "equation eta_t + H*(u_x + v_y) = 0; equation u_t + eta_x = 0; equation v_t + eta_y = 0; param H = 2; \
         dt = lambda*h; Etanew[i,j] = Eta[i,j]; \
         claim L[far] = dt*H*(u_x + v_y) - dt^2/2*H*(eta_xx + eta_yy) + O(h^3)",
    );
}

#[test]
fn a_later_file_replaces_an_included_equation() {
    let sandbox = Sandbox::new();
    let base = format!("{ACOUSTICS}; {IDLE}; set domain = bounded; boundary v = 0 at -1/2");
    sandbox.write("base.scheme", base.replace("; ", "\n"));
    let own = "include \"base.scheme\"; equation p_t + 4*v_x = 0; boundary p = 0 at -1/2; \
        claim L[far] = 4*dt*v_x + O(h^2); claim L[0] = O(h^2); claim L[0] of V = dt*p_x + O(h^2)";
    sandbox.write("a.scheme", own.replace("; ", "\n")).run(&["check", "a.scheme"]).exits(0);
    holds("equation s_t + u*s_x = 0; param u = 2; dt = lambda*h/u; include \"muscl_trap\"; claim L[far] = O(h^3)");
}

/// The speeds are the roots of `z³ − z² − 2z + 1`, about −1.25, 0.45 and 1.80.
const CUBIC: &str = "equation p_t + v_x = 0; equation v_t + p_x + w_x = 0; equation w_t + v_x + w_x = 0";
/// Two acoustic systems, with the speeds ±√K and ±√(2K).
const TWO_PAIRS: &str = "param K = 3; equation p_t + K*v_x = 0, v_t + p_x = 0, q_t + 2*K*w_x = 0, w_t + q_x = 0";
const FLOW: &str = "equation r_t + m*r_x + v_x = 0; equation v_t + m*v_x + p_x = 0; equation p_t + m*p_x + v_x = 0";

fn problem(equation: &str, conditions: &str) -> Finished {
    let rest = "dt = lambda*h; set domain = bounded; Pnew[i] = P[i]; claim L[far] = O(h)";
    run_on(&["check"], &format!("{equation}; {conditions}; {rest}"))
}

#[test]
fn conditions_give_the_incoming_waves() {
    problem(ACOUSTICS, "boundary p = v at last+1/2; boundary [v, 2*v] = 0 at -1/2").exits(0);
    problem(ACOUSTICS, "boundary p = v at -1/2").exits(2).says("leave an incoming wave free");
    problem(ACOUSTICS, "boundary p = 0, v = 0 at -1/2").exits(2).says("has 2 conditions, but 1 wave enters");
    problem(CUBIC, "boundary p = 0, v = 0 at -1/2; boundary w = 0 at last+1/2").exits(0);
    problem(CUBIC, "boundary p = 0 at -1/2").exits(2).says("2 waves enter");
    problem(TWO_PAIRS, "boundary v = 0, w = 0 at -1/2, last+1/2").exits(0).says("K > 0");
    problem(TWO_PAIRS, "boundary v = 0, p = 0 at -1/2").exits(2).says("leave an incoming wave free");
    let beside_cubic = format!("{CUBIC}; equation q_t - q_x = 0");
    problem(&beside_cubic, "boundary q = 0, p = 0 at last+1/2").exits(0);
    problem(&beside_cubic, "boundary v = 0, p = 0 at last+1/2").exits(2).says("leave an incoming wave free");
    problem(FLOW, "m = 0; boundary v = 0 at -1/2").exits(0);
    problem(FLOW, "m = 0; boundary r = 0 at -1/2").exits(2).says("a wave of speed zero");
}

#[test]
fn a_proof_says_for_which_values_the_problem_is_well_posed() {
    problem(FLOW, "param m = 1/2; boundary v = 0, r = p at -1/2").exits(0).says("m > 0").says("m < 1");
    problem(ACOUSTICS, "param z = -2; boundary p = z*v at -1/2").exits(0).says("z < 1");
    problem(ACOUSTICS, "param z = 1; boundary p = z*v at -1/2").exits(2).says("ill-posed");
    problem(FLOW, "param m = 0; boundary v = 0 at -1/2").exits(1).says("undecided").says("where m = 0");
    let open = problem(FLOW, "param m = 1/2").exits(0);
    assert!(!open.stdout.contains("well posed"), "{}", open.stdout);
    let ranged = "equation p_t + K*v_x = 0; equation v_t + p_x = 0; param K = 1; dt = lambda*h";
    run_on(&["check"], &format!("{ranged}; {IDLE}; claim proved stable for K in -1..1")).exits(2);
}

#[test]
fn a_system_is_hyperbolic_in_every_direction() {
    let on_plane = |equation: &str| {
        run_on(&["check"], &format!("{equation}; dt = lambda*h; Pnew[i,j] = P[i,j]; claim L[far] = O(h)"))
    };
    on_plane(
        "param a = 1/2, c = 1; equation r_t + a*r_x + u_x + v_y = 0; equation p_t + a*p_x + c^2*(u_x + v_y) = 0; \
         equation u_t + a*u_x + p_x = 0; equation v_t + a*v_x + p_y = 0",
    )
    .exits(0);
    // Along (1, t) the speeds are ±√((1 + bt)(1 + ct)), which are real along both axes.
    on_plane("equation p_t + v_x + v_y/2 = 0; equation v_t + p_x + 3*p_y = 0")
        .exits(2)
        .says("(1, -1) are not all real");
    on_plane("equation p_t + v_x + 7*v_y = 0; equation v_t + p_x + 9*p_y = 0").exits(2).says("in every direction");
}

#[test]
fn a_system_without_an_equation_gets_a_warning() {
    let step = "Snew[i] = S[i] - lambda*(V[i+1] - V[i-1])/2; Vnew[i] = V[i] - lambda*(S[i+1] - S[i-1])/2";
    holds(&format!("state V[i] = average(s)[i]; {step}; claim conservative")).says("look like those of a system");
    // The same step on constants, but `V` is a moment.
    assert_eq!(holds(&format!("state V[i] = average(xi*s)[i]; {step}; claim conservative")).stderr, "");
    let tied = "state V[i+1/2] = exact(s)[i+1/2]; F[i+1/2] = u*V[i+1/2]; Vnew[i+1/2] = S[i]; claim conservative";
    assert_eq!(holds(tied).stderr, "");
}

#[test]
fn a_first_attempt_gets_the_line_that_it_lacks() {
    let second = "equation v_t + p_x = 0; dt = lambda*h; Pnew[i] = P[i]";
    let wall = format!("{ACOUSTICS}; {IDLE}; set domain = bounded");
    for (lines, words) in [
        ("state P[i] = average(p)[i]; Pnew[i] = P[i]".to_owned(), "`equation p_t + v_x = 0`"),
        ("state Q[i] = average([p, v])[i]; Qnew[i] = Q[i]".into(), "the only unknown is `s`"),
        ("state U[i] = average(u)[i]; Unew[i] = U[i]".into(), "for a system, give each unknown a line"),
        (format!("equation p_t + v_x = 0; equation v_t + p_x = 0; {IDLE}"), "add `dt = lambda*h`"),
        (format!("{ACOUSTICS}; dt = h/2; {IDLE}"), "`lambda` times a power of `h`"),
        (format!("{ACOUSTICS}; k = lambda; dt = lambda*k*h; {IDLE}"), "`lambda` times a power of `h`"),
        (format!("{ACOUSTICS}; dt = lambda*h^2; {IDLE}"), "for a hyperbolic equation"),
        (format!("{ACOUSTICS}; dt = -lambda*h; {IDLE}"), "`dt` is not positive"),
        (format!("equation h_t + v_x = 0; {second}"), "call the water's depth `H`"),
        (format!("equation p_t + h*v_x = 0; {second}"), "call the water's depth `H`"),
        (format!("equation p_t + lambda*v_x = 0; {second}"), "`lambda` is the CFL number"),
        (format!("param mu = 1; K = lambda + 2*mu; equation p_t + K*v_x = 0; {second}"), "`lambda` is the CFL number"),
        (format!("{wall}; boundary v = -lambda*p at -1/2"), "`lambda` is the CFL number"),
        ("equation p_tt = p_xx".into(), "`equation p_t + c*v_x = 0` and `equation v_t + c*p_x = 0`"),
        (format!("p_t + v_x = 0; {second}"), "start its line with `equation`"),
        ("equation ∂p/∂t + ∂v/∂x = 0".into(), "`equation p_t + (c*v)_x = 0`"),
        ("equation dp/dt + dv/dx = 0".into(), "`equation p_t + (c*v)_x = 0`"),
        ("equation E_t + B_x = 0".into(), "write `e`"),
        ("equation p_t + v_x = 0".into(), "`equation v_t + ... = 0`"),
        (format!("equation p_t + c*v_x = 0; {second}"), "add `param c = 1`"),
        (format!("c = 1; equation p_t + cv_x = 0; {second}"), "write `c*v_x`"),
        (
            "A = [[0, 1], [1, 0]]; equation q_t + A*q_x = 0; dt = lambda*h".into(),
            "`equation [p, v]_t + A*[p, v]_x = 0`",
        ),
        ("equation [p, v]_t + [0 1;1 0]*[p, v]_x = 0".into(), "`[[1, 2], [3, 4]]`"),
        (format!("equation p_t - v_x = 0; {second}"), "not hyperbolic"),
        (format!("equation p_t = 0; {second}"), "only weakly hyperbolic"),
        (format!("equation p_t + v_x = p_xxx; {second}"), "third and higher order"),
        (format!("equation p_t + v_x = 1; {second}"), "a forcing without an unknown"),
        (format!("equation p_t + x*v_x = 0; {second}"), "only through a coefficient"),
        (format!("equation p_t + (v^2/2)_x = 0; {second}"), "not in a system"),
        (format!("equation p_t + v_y = 0; {second}"), "no derivative in y"),
        (format!("{ACOUSTICS}; equation p_t = 0; {IDLE}"), "more equations than unknowns"),
        (ACOUSTICS.into(), "`Pnew[i] = ...`"),
        (format!("{ACOUSTICS}; Pnew[i] = V[i]"), "add a line `Vnew[i] = ...`"),
        (format!("{ACOUSTICS}; Pnew[i] = p[i]"), "a scheme reads `P[i]`"),
        (format!("{ACOUSTICS}; Vnew[i+1/2] = V[i+1/2]"), "add `state V[i+1/2] = exact(v)[i+1/2]`"),
        (format!("{ACOUSTICS}; Pnew[i] = P[i] - dt*P[i-1]"), "only through `dt/h`"),
        (format!("{ACOUSTICS}; {IDLE}; boundary v = 0 at -1/2"), "add `set domain = bounded`"),
        (format!("{wall}; boundary v = 0"), "`boundary v = 0 at -1/2, last+1/2`"),
        (format!("{wall}; boundary v = 0 at 0"), "the ends are `-1/2` and `last+1/2`"),
        (format!("{wall}; boundary V = 0 at -1/2"), "write `v`"),
        (format!("{wall}; boundary v = 1 at -1/2"), "leave the end open"),
        (format!("{wall}; boundary p_x = 0 at -1/2"), "does not diffuse"),
        (format!("{wall}; boundary last*v = p at -1/2"), "cannot depend on the mesh"),
        (format!("{wall}; Pnew[i] = V[i+1]"), "`V[last+1] = average(v)[last+1]`"),
        ("F[i+1/2] = u*S[i]; boundary s = 0 at -1/2".into(), "needs an `equation`"),
        ("equation s_t + s_x = 0; dt = lambda*h; include \"muscl_trap\"".into(), "add `u = ...`"),
        ("equation s_t + s_y = 0; dt = lambda*h; set domain = ramp; Snew[i,j] = S[i,j]".into(), "one scalar"),
    ] {
        run_on(&["check"], &format!("{lines}; claim L[far] = O(h)")).exits(2).says(words);
    }
}

#[test]
fn a_line_with_a_condition_that_always_holds_keeps_its_stage_implicit() {
    // The trapezoidal rule on central differences.
    holds(
        "w = [-1, 0, 1]/2; implicit Y[i] = S[i]; Y[i] = S[i] - lambda/2*w*[Y[i+k] for k in -1..1] where 1 < 2; \
         Snew[i] = 2*Y[i] - S[i]; claim L[far] = O(h^3)",
    );
}

#[test]
fn a_tableau_cannot_make_up_for_the_units_of_a_rate() {
    let lines = "dS/dt[i] = -u*(S[i] - S[i-1])/h^2; set method = tableau([[0]], [h]); claim L[far] = O(h)";
    run_on(&["check"], lines).exits(2).says("units disagree");
}

#[test]
fn counters_and_formals_leave_the_unknowns_alone() {
    // Central differences have the error `dt*h^2/6*q_xxx` times the matrix; the ghost holds exact averages.
    for [p, v, formal, counter] in
        [["m", "k", "m", "k"], ["p", "v", "dt", "p"], ["p", "v", "P", "V"], ["v_x", "v_y", "q", "dt"]]
    {
        holds(&format!(
            "equation {p}_t + 2*{v}_x = 0; equation {v}_t + {p}_x = 0; dt = lambda*h; \
             set domain = bounded, method = ssprk3, stage_data = consistent; state Q[i] = average([{p}, {v}])[i]; \
             D({formal})[i] = sum({counter}*{formal}[i+{counter}] for {counter} in -1..1)/(2*h); \
             dQ/dt[i] = -[[0, 2], [1, 0]]*D(Q)[i]; Q[-1] = average([{p}, {v}])[-1]; Q[last+1] = Q[last]; \
             claim L[far] = -dt*h^2/3*{v}_xxx + O(h^4); claim L[0] = O(h^3)"
        ));
    }
}
