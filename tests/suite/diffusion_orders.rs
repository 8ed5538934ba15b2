//! Orders and convergence with diffusion and sources. Each order is derived in a comment, or follows from the gains of
//! `docs/diffusion_theory.md` and a Taylor expansion by hand. `properties/heat.rs` compares such orders with runs.

use crate::command::Sandbox;
use crate::faults::assert_claims;
use stencilproof::Verdict::{Proved, Refuted, Undecided};

const HEAT: &str = "equation s_t = s_xx\ndt = lambda*h^2\nparam lambda = 0.3\n";
const STIFF: &str = "equation s_t = s_xx\ndt = lambda*h\n";
const FLUX: &str = "F[i+1/2] = -(S[i+1] - S[i])/(x[i+1] - x[i])\n";
const RATE: &str = "dS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i]\n";
const FOURTH_ORDER: &str = "dS/dt[i] = (-S[i+2] + 16*S[i+1] - 30*S[i] + 16*S[i-1] - S[i-2])/(12*h^2)\n";
/// A domain whose right end has no error of its own.
const WALL: &str = "set domain = bounded\nS[last+1] = average(s)[last+1]\n";
const WIDE_WALL: &str = "set domain = bounded\nS[last+1] = average(s)[last+1]\nS[last+2] = average(s)[last+2]\n";
const CUT: &str = "dx[0] = alpha*h\nparam alpha = 0.8\n";
const VALUE: &str = "S[-1] = 2*exact(s)[-1/2] - S[0]\n";

#[track_caller]
fn assert_order(lines: &[&str], order: u32) {
    let [claimed, higher] = [order, order + 1].map(|order| format!("order {order}"));
    assert_claims(&lines.concat(), &[(&claimed, Proved), (&higher, Refuted)]);
}

fn report(lines: &[&str], claim: &str) -> String {
    let text = format!("{}\nclaim {claim}", lines.concat());
    let printed = Sandbox::new().write("a.scheme", text).run(&["check", "a.scheme"]).stdout;
    printed.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_closure_gains_two_orders_with_a_value_and_one_with_a_flux() {
    let closures = [
        (VALUE, 2),
        ("S[-1] = exact(s)[-1/2]", 1),
        ("F[-1/2] = -exact(s_x)[-1/2]", 2),
        ("F[-1/2] = -exact(s_x)[0]", 1),
        ("boundary s_x = 0 at -1/2\nS[-1] = S[0]", 2),
        // Robin's condition, with the value on the wall and with that of the first cell.
        ("boundary s_x - 2*s = 0 at -1/2\nS[-1] = (1 - h)/(1 + h)*S[0]", 2),
        ("boundary s_x - 2*s = 0 at -1/2\nF[-1/2] = -2*S[0]", 1),
        // Forward Euler on the derivative of the data has the error O(dt).
        ("Snew[0] = S[0] + dt*average(s_t)[0]", 2),
    ];
    for (closure, order) in closures {
        assert_order(&[HEAT, FLUX, WALL, closure], order);
    }
}

#[test]
fn a_closure_for_another_condition_or_for_none_does_not_converge() {
    let closures = [
        "S[-1] = S[0]",
        "S[-1] = -S[0]",
        "boundary s_x = 0 at -1/2\nS[-1] = -S[0]",
        "boundary s = 0 at -1/2\nS[-1] = S[0]",
        "boundary s_x - 2*s = 0 at -1/2\nS[-1] = S[0]",
        // The first keeps S[0] at its initial value, and the second S[1] − S[0].
        "S[-1] = 2*S[0] - S[1]",
        "S[-1] = 3*S[0] - 3*S[1] + S[2]",
    ];
    for closure in closures {
        assert_order(&[HEAT, FLUX, WALL, closure], 0);
    }
}

#[test]
fn errors_that_cancel_between_cells_are_expanded_about_one_point() {
    // Exact fluxes close off two cells. The error of the flux between them is O(h), and only moves mass from one to the
    // other, which leaves a difference O(h²). Their total mass has the error O(dt) of forward Euler.
    let closed_off = "F[-1/2] = -exact(s_x)[-1/2]\nF[3/2] = -exact(s_x)[3/2]\n";
    assert_order(&[HEAT, FLUX, WALL, CUT, closed_off], 2);
    assert_order(&[HEAT, FLUX, CUT, closed_off], 2);
    let mirrored = "set domain = bounded\nS[-1] = average(s)[-1]\ndx[last] = 4*h/5\n\
                    F[last+1/2] = -exact(s_x)[last+1/2]\nF[last-3/2] = -exact(s_x)[last-3/2]";
    assert_order(&[HEAT, FLUX, mirrored], 2);
    // A leak of O(h²) through an outer edge changes their mean by O(h) in a fixed time.
    let leak = "F[-1/2] = -exact(s_x + h^2*s_xxx)[-1/2]\nF[3/2] = -exact(s_x)[3/2]\n";
    assert_order(&[HEAT, FLUX, WALL, CUT, leak], 1);
}

#[test]
fn a_family_of_closures_lists_where_its_kind_or_its_order_changes() {
    let family = "param b = 1/2\nS[-1] = exact(s)[-1/2] + b*(exact(s)[-1/2] - S[0])";
    let said = report(&[HEAT, FLUX, WALL, family], "order 1");
    assert!(said.contains("does not cover b = −1") && said.contains("not ruled out, at b = 1"), "{said}");
    let claims = [
        ("order 0 with b = -1", Proved),
        ("gamma[i] = (1 - b)/(2*(1 + b))*h*s_x for i in 0..2", Proved),
        ("converges at order 1 for b in 0..1", Proved),
        ("converges at order 1 for b in -1..0", Refuted),
    ];
    assert_claims(&[HEAT, FLUX, WALL, family].concat(), &claims);
}

#[test]
fn tails_with_irrational_factors_are_enclosed() {
    let exact = "S[i] = average(s)[i] for i in -2..-1\n";
    let second_order = "dS/dt[0] = (S[1] - 2*S[0] + S[-1])/h^2\n";
    let mirror = "boundary s_x = 0 at -1/2\nS[-1] = S[0]\nS[-2] = S[1]\n";
    assert_order(&[HEAT, FOURTH_ORDER, WIDE_WALL, exact, second_order], 4);
    assert_order(&[HEAT, FOURTH_ORDER, WIDE_WALL, mirror], 4);
    assert_order(&[HEAT, FOURTH_ORDER, WIDE_WALL, mirror, second_order], 3);
    assert_order(&[HEAT, FLUX, RATE, WALL, VALUE, "set method = rk4"], 2);
}

#[test]
fn a_cut_cell_costs_more_if_it_loses_mass_or_repeats() {
    let (wrong_distance, period) = ("F[i+1/2] = -(S[i+1] - S[i])/h\n", "set period = 5\n");
    let wrong_width = "Snew[i] = S[i] - dt*(F[i+1/2] - F[i-1/2])/h\n";
    assert_order(&[HEAT, CUT, FLUX], 2);
    assert_order(&[HEAT, CUT, FLUX, period], 2);
    // One wrong resistance or capacity among 1/h is an error O(h). One in every five changes the diffusivity.
    assert_order(&[HEAT, CUT, wrong_distance], 1);
    assert_order(&[HEAT, CUT, wrong_distance, period], 0);
    assert_order(&[HEAT, CUT, FLUX, wrong_width], 1);
    assert_order(&[HEAT, CUT, FLUX, wrong_width, period], 0);
}

#[test]
fn stiff_steps_have_their_orders_however_they_are_typed() {
    let second = "D(q)[i] = dt*(q[i+1] - 2*q[i] + q[i-1])/h^2\n";
    let theta = "param theta = 1/2\nSnew[i] = S[i] + (1 - theta)*D(S)[i] + theta*D(Snew)[i]\n";
    let solved = "m = dt/(2*h^2)\nSnew[i] = (S[i] + D(S)[i]/2 + m*(Snew[i+1] + Snew[i-1]))/(1 + 2*m)\n";
    let bdf2 = "Snew[i] = (4*S[i] - Sold[i] + 2*D(Snew)[i])/3\n";
    let ends = |time: &str| {
        format!(
            "{WALL}{VALUE}Snew[-1] = 2*exact(s, t = {time})[-1/2] - Snew[0]\nSnew[last+1] = average(s, t = dt)[last+1]\n"
        )
    };
    assert_claims(
        &[STIFF, second, theta, &ends("dt")].concat(),
        &[("order 1", Proved), ("order 2 with theta = 1/2", Proved)],
    );
    for step in [solved, bdf2] {
        assert_order(&[STIFF, second, step, &ends("dt")], 2);
        assert_order(&[STIFF, second, step, &ends("0")], 1);
    }
    // Du Fort and Frankel's scheme has the error (dt/h)² s_tt.
    let du_fort = "m = dt/h^2\nSnew[i] = ((1 - 2*m)*Sold[i] + 2*m*(S[i+1] + S[i-1]))/(1 + 2*m)";
    assert_order(&[STIFF, du_fort], 0);
    assert_order(&[HEAT, du_fort], 2);
}

#[test]
fn boundary_data_reduce_the_order_of_a_stiff_runge_kutta_method() {
    // Crouzeix's method has the order 3 and the stage order 1, which leaves 2 in the maximum norm.
    let method = "g = 1/2 + sqrt(3)/6\nset method = tableau([[g, 0], [1 - 2*g, g]], [1/2, 1/2])\nset lambda = 1/2\n";
    let data = "S[i] = average(s)[i] for i in -2..-1\n";
    let odd = "set domain = bounded\nboundary s = 0 at -1/2, last+1/2\nS[-1] = -S[0]\nS[-2] = -S[1]
S[last+1] = -S[last]\nS[last+2] = -S[last-1]\n";
    assert_order(&[STIFF, FOURTH_ORDER, method, WIDE_WALL, data], 2);
    assert_order(&[STIFF, FOURTH_ORDER, method, odd], 3);
    assert_order(&[STIFF, FOURTH_ORDER, method, WIDE_WALL, data, "set stage_data = consistent"], 3);
    // With a given flux the order is 2.5, so no whole number may be proved.
    let fluxes = "set domain = bounded\nF[i+1/2] = (S[i+2] - 15*S[i+1] + 15*S[i] - S[i-1])/(12*h)
F[-1/2] = -exact(s_x)[-1/2]\nF[last+1/2] = -exact(s_x)[last+1/2]
S[-1] = S[0] + average(s)[-1] - average(s)[0]\nS[last+1] = S[last] + average(s)[last+1] - average(s)[last]\n";
    assert_claims(&[STIFF, RATE, method, fluxes].concat(), &[("order 2", Undecided), ("order 3", Undecided)]);
    assert_order(&[STIFF, FLUX, RATE, WALL, "F[-1/2] = -exact(s_x)[0]\nset method = implicit_midpoint"], 1);
}

#[test]
fn a_system_may_fix_the_value_of_one_unknown_and_the_flux_of_another() {
    let system = "equation p_t + v_x = p_xx\nequation v_t + p_x = 2*v_xx\ndt = lambda*h^2\nparam lambda = 0.2
set domain = bounded\nboundary v = 0 at -1/2, last+1/2\nboundary p_x = 0 at -1/2, last+1/2
Pnew[i] = P[i] - dt*(V[i+1] - V[i-1])/(2*h) + lambda*(P[i+1] - 2*P[i] + P[i-1])
Vnew[i] = V[i] - dt*(P[i+1] - P[i-1])/(2*h) + 2*lambda*(V[i+1] - 2*V[i] + V[i-1])
P[last+1] = P[last]\nV[last+1] = -V[last]\n";
    assert_order(&[system, "P[-1] = P[0]\nV[-1] = -V[0]"], 2);
    assert_order(&[system, "P[-1] = P[0]\nV[-1] = 0*V[0]"], 1);
    // Advection passes that error on to `p`, which is not followed.
    let claims = [("order 1 of V", Proved), ("order 1 of P", Undecided)];
    assert_claims(&[system, "P[-1] = P[0]\nV[-1] = 0*V[0]"].concat(), &claims);
    assert_order(&[system, "P[-1] = P[1]\nV[-1] = -V[0]"], 1);
}

#[test]
fn what_the_theory_does_not_cover_is_undecided() {
    let wide = "Snew[i] = S[i] + lambda*(S[i+2] - 2*S[i] + S[i-2])/4\nS[i] = average(s)[i] for i in -2..-1\n";
    assert_claims(&[HEAT, WIDE_WALL, wide].concat(), &[("order 2", Undecided), ("order 3", Refuted)]);
    let claims = [("converges at order 2 uniformly for alpha in 0..1", Undecided), ("gamma[0] = 0", Undecided)];
    assert_claims(&[STIFF, CUT, FLUX, RATE].concat(), &claims);
}

#[test]
fn a_steady_solve_has_no_order_at_a_wall() {
    // Its step is zero, and so is power-bounded. But x − 1/2 meets both Robin conditions, so the error does not converge.
    let poisson = "set domain = bounded
implicit Snew[i]: (Snew[i+1] - 2*Snew[i] + Snew[i-1])/h^2 = average(s_xx, t = dt)[i]
Snew[-1] = Snew[0] + h*(2*Snew[0] - exact(s_x + 2*s, t = dt)[-1/2])
Snew[last+1] = Snew[last] + h*(2*Snew[last] + exact(s_x - 2*s, t = dt)[last+1/2])";
    assert_claims(&[STIFF, poisson].concat(), &[("order 1", Undecided), ("order 3", Refuted)]);
}

#[test]
fn a_forcing_without_a_state_changes_no_gain() {
    let forced = "equation s_t = s_xx + q, q_t = 0\ndt = lambda*h^2\nparam lambda = 0.3\n";
    let rate = "dS/dt[i] = -(F[i+1/2] - F[i-1/2])/dx[i] + exact(q)[i]\nset method = euler\n";
    assert_order(&[forced, FLUX, rate, WALL, VALUE], 2);
    assert_order(&[forced, FLUX, rate, WALL, "F[-1/2] = -exact(s_x)[0]"], 1);
    // Without the forcing, the first cell has the local truncation error O(1).
    let left_out = "dS/dt[0] = -(F[1/2] - F[-1/2])/h\n";
    assert_order(&[forced, FLUX, rate, WALL, left_out, VALUE], 2);
    assert_order(&[forced, FLUX, rate, WALL, left_out, "F[-1/2] = -exact(s_x)[-1/2]"], 1);
}

#[test]
fn convergence_names_its_norm() {
    let explicit = report(&[HEAT, FLUX, WALL, VALUE], "converges at order 2 for lambda in 1/10..1/2");
    assert!(explicit.contains("1 proved") && explicit.contains("The order holds in L∞."), "{explicit}");
    let stiff = report(&[STIFF, FLUX, RATE, WALL, VALUE, "set method = trapezoidal"], "converges at order 2");
    assert!(stiff.contains("1 proved") && stiff.contains("The order holds in the 2-norm."), "{stiff}");
    assert_claims(&[HEAT, FLUX, WALL, VALUE].concat(), &[("converges at order 3", Refuted)]);
}

#[test]
fn a_source_adds_terms_to_the_correction() {
    let decay = "equation s_t + s_x = -k*s\nparam k = 2\ndt = lambda*h\n";
    let upwind = "Snew[i] = S[i] - dt/dx[i]*(S[i] - S[i-1]) - dt*k*S[i]\n";
    let trapezoidal = "F[i+1/2] = (3*S[i] - S[i-1])/2\ndS/dt[i] = -(F[i+1/2] - F[i-1/2])/h - k*S[i]\n\
                       set method = trapezoidal\nset domain = bounded\n";
    assert_order(&[decay, CUT, upwind], 1);
    assert_order(&[decay, trapezoidal, "S[i] = average(s)[i] for i in -2..-1"], 2);
    // These data are wrong by `h k s`, a term without a derivative, which the flow carries through the domain.
    let wrong = [decay, trapezoidal, "S[i] = (1 + k*h)*average(s)[i] for i in -2..-1"].concat();
    assert_claims(&wrong, &[("order 1", Proved), ("L1 order 1", Proved), ("order 2 with k = 0", Proved)]);
}

/// Johansen and Colella (1998) and Shortley and Weller (1938) have second order, although their nodes are off centre.
#[test]
fn a_stiff_stage_follows_a_node_that_is_off_its_centre() {
    let method = "set values = points\nset method = sdirk2\nF[i+1/2] = -(S[i+1] - S[i])/h\n";
    let embedded = "dx[0] = h/10\nstate S[0] = exact(s, xi = -9)[0]\n\
        F[-1/2] = -(8/3*(S[1] - exact(s)[-1/2]) - 3/8*(S[2] - exact(s)[-1/2]))/h\n";
    assert_order(&[STIFF, method, RATE, WALL, embedded], 2);
    let moved = "state S[0] = exact(s, xi = 1)[0]\nF[1/2] = -2*(S[1] - S[0])/h\nF[-1/2] = -2/3*(S[0] - S[-1])/h\n\
        dS/dt[-1] = -4/5*(F[-1/2] - F[-3/2])/h\ndS/dt[1] = -4/3*(F[3/2] - F[1/2])/h\n";
    assert_order(&[STIFF, method, RATE, moved], 2);
    // The same node with the uniform weights makes an error O(h) that no stage takes up.
    assert_order(&[STIFF, method, RATE, "state S[0] = exact(s, xi = 1)[0]\n"], 1);
}

/// The symmetric interior penalty method of degree 1 has second order (Arnold, 1982).
#[test]
fn stiff_stages_of_a_galerkin_method_have_a_series() {
    let penalty = "state M[i] = 3*average(xi*s)[i]\njump[i+1/2] = S[i+1] - M[i+1] - S[i] - M[i]\n\
        G[i+1/2] = (M[i] + M[i+1] + 4*jump[i+1/2])/h\ndS/dt[i] = (G[i+1/2] - G[i-1/2])/h\n\
        dM/dt[i] = 3/h*(G[i+1/2] + G[i-1/2] - (4*M[i] + jump[i+1/2] + jump[i-1/2])/h)\n";
    assert_order(&[STIFF, penalty, "set method = sdirk2\nset lambda = 1\n"], 2);
    assert_order(&[STIFF, penalty, "set method = tableau([[1/4, 0], [3/4, 1/4]], [3/4, 1/4])\nset lambda = 1\n"], 1);
}

#[test]
fn a_range_that_holds_a_vanishing_source_still_allows_growth() {
    let scheme =
        "equation s_t + s_x = -k*s\nparam k = 2\ndt = lambda*h\nSnew[i] = S[i-1] - k*dt*S[i]\nset lambda = 1\n";
    for claim in ["proved stable for k in -1..1", "converges at order 1 for k in -1..1"] {
        let printed = report(&[scheme], claim);
        assert!(printed.contains("no step raises by more than a factor 1 + O(Δt)"), "{printed}");
    }
}

/// Both schemes have order 1 on a sine. In the first, `W` vanishes on data of period 2: from constant data the odd cells
/// never decay, and the even ones do so twice too fast. The second turns constant data into zero in one step.
#[test]
fn a_scheme_that_fails_on_the_mean_alone_gets_no_order() {
    let alternating = "equation s_t = s_xx - s\ndt = lambda*h^2\nparam lambda = 1/4\nset period = 2
W[i] = (5*S[i+2] - 8*S[i+1] - 2*S[i] + 8*S[i-1] - 3*S[i-2])/(4*h^2)\ndS/dt[i] = W[i]\ndS/dt[0] = W[0] - 2*S[0]\n";
    let differenced = "D(q)[i] = q[i+1] - 2*q[i] + q[i-1]\nR[i] = Snew[i] - S[i] - dt/h^2*D(Snew)[i]
implicit Snew[i]: D(R)[i] = h^6*Snew[i]\n";
    for lines in [&[alternating][..], &[STIFF, differenced]] {
        assert_claims(
            &lines.concat(),
            &[("order 1", Undecided), ("converges at order 1", Undecided), ("order 2", Refuted)],
        );
        assert!(report(lines, "order 1").contains("such as constant data"));
    }
}

/// `W` lags by a step. If it stands for the present value, its one-step error `(1/24 − λ) h² s_xx` has the order of the
/// scheme. That error vanishes at the walls, but the bound in the maximum norm needs it to vanish everywhere.
#[test]
fn an_interior_error_of_the_same_order_leaves_the_bound_in_the_2_norm() {
    let walls = "set domain = bounded\nboundary s = 0 at -1/2, last+1/2\nS[-1] = -S[0]\nS[last+1] = -S[last]
Snew[i] = S[i] + lambda*(S[i+1] - 2*S[i] + S[i-1])\nWnew[i] = S[i]\n";
    for (meaning, norm) in [("exact(s)", "the 2-norm"), ("average(s, t = -dt)", "L∞")] {
        let found = report(&[HEAT, &format!("state W[i] = {meaning}[i]\n"), walls], "converges at order 2");
        assert!(found.contains(&format!("The order holds in {norm}")), "{found}");
    }
}

/// With the coupling `h`, the difference `d = S − W` solves `λ δ²d = 2hd`. That is a layer of width √h, in an explicit step.
#[test]
fn a_layer_in_a_step_that_is_not_stiff_leaves_the_bound_in_the_2_norm() {
    for (coupling, norm) in [("h", "the 2-norm"), ("dt", "L∞")] {
        let scheme = format!(
            "state W[i] = average(s)[i]\nS[-1] = exact(s)[-1/2]\nW[-1] = average(s)[-1]\nW[last+1] = average(s)[last+1]
Snew[i] = S[i] + lambda*(S[i+1] - 2*S[i] + S[i-1]) + {coupling}*(W[i] - S[i])
Wnew[i] = W[i] + lambda*(W[i+1] - 2*W[i] + W[i-1]) + {coupling}*(S[i] - W[i])\n"
        );
        let found = report(&[HEAT, WALL, &scheme], "converges at order 1");
        assert!(found.contains(&format!("The order holds in {norm}")), "{found}");
    }
}
