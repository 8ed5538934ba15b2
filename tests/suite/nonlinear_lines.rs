//! Files with varying coefficients and nonlinear fluxes: their errors, conservation, designs and refusals.

use crate::command::Sandbox;
use stencilproof::{SchemeFile, Verdict};

const BURGERS: &str = "equation s_t + (s^2/2)_x = 0; dt = lambda*h; f(q) = q^2/2";
const SPEED: &str = "coefficient a = 1 + sin(2*pi*x)/4; equation s_t + (a*s)_x = 0; dt = lambda*h";
const UPWIND: &str = "F[i+1/2] = f(S[i])";
/// `lambda/2 h² (f'(1 − lambda f') s_x)_x`, from the numerical viscosity of Harten, Hyman and Lax (1976).
const UPWIND_ERROR: &str = "L[far] = lambda/2*h^2*(s*(1 - lambda*s)*s_xx + (1 - 2*lambda*s)*s_x^2) + O(h^3)";

fn file(parts: &[&str]) -> String {
    parts.join("; ").replace("; ", "\n") + "\n"
}

/// Asserts a claim's verdict, and words in its explanation.
#[track_caller]
fn assert_verdict(scheme: &[&str], claim: &str, verdict: Verdict, words: &str) {
    let text = format!("{}claim {claim}\n", file(scheme));
    let results = SchemeFile::parse(&text).and_then(|file| file.check()).unwrap_or_else(|error| panic!("{error}"));
    let details = results[0].to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(results[0].verdict == verdict && details.contains(words), "{text}{details}");
}

#[track_caller]
fn assert_proved(scheme: &[&str], claim: &str) {
    assert_verdict(scheme, claim, Verdict::Proved, "");
}

#[test]
fn the_classical_viscosities_are_found() {
    assert_proved(&[BURGERS, UPWIND], UPWIND_ERROR);
    assert_verdict(&[BURGERS, UPWIND], &UPWIND_ERROR.replace("1 - 2*", "1 - "), Verdict::Refuted, "s_x²");
    // That of Lax-Friedrichs is `h²/2 ((1 − lambda² f'²) s_x)_x`.
    assert_proved(
        &[BURGERS, "Snew[i] = (S[i-1] + S[i+1])/2 - lambda/2*(f(S[i+1]) - f(S[i-1]))"],
        "L[far] = h^2/2*((1 - lambda^2*s^2)*s_xx - 2*lambda^2*s*s_x^2) + O(h^3)",
    );
    // Buckley-Leverett, whose speed is 2m s(1 − s)/(s² + m(1 − s)²)².
    let rational = "param m = 1/2; f(q) = q^2/(q^2 + m*(1 - q)^2); equation s_t + f(s)_x = 0; dt = lambda*h";
    for bounds in ["assume 0 < s < 1", "title \"no bounds\""] {
        assert_proved(&[rational, bounds, UPWIND], "L[far] = O(h^2)");
        assert_proved(
            &[rational, bounds, UPWIND],
            "F[i+1/2] = f(s) - h*m*s*(1 - s)/(s^2 + m*(1 - s)^2)^2*s_x + O(h^2)",
        );
    }
}

#[test]
fn every_form_of_an_equation_means_the_same() {
    for equation in [
        "s_t + s*s_x = 0",
        "s_t = -f(s)_x",
        "(2*s)_t + (s*s)_x = 0",
        "s_t + (s*abs(s)/2)_x = 0",
        "(s^2)_t + (2*s^3/3)_x = 0",
    ] {
        assert_proved(
            &[&format!("equation {equation}"), "assume s > 0; dt = lambda*h; f(q) = q^2/2", UPWIND],
            UPWIND_ERROR,
        );
    }
    let expanded = "coefficient a = 2 + x; equation s_t + a*s_x + a_x*s = 0; dt = lambda*h";
    assert_proved(&[expanded, "F[i+1/2] = a[i+1/2]*S[i]"], "L[far] = O(h^2)");
    assert_proved(&[SPEED, "F[i+1/2] = a[i]*S[i]; G[i] = exact(s_t)[i] + a_x[i]*S[i]"], "G[i] = -a*s_x + O(h^2)");
}

#[test]
fn a_flux_that_is_linear_at_one_value_gets_the_linear_theory_there() {
    let scheme = ["param b = 1; f(q) = q + b*q^2/2; equation s_t + f(s)_x = 0; dt = lambda*h", UPWIND];
    assert_proved(&scheme, "monotone with b = 0");
    assert_proved(&scheme, "F[i+1/2] = s - h/2*s_x + O(h^2) with b = 0");
    assert_proved(&scheme, "F[i+1/2] = s + b*s^2/2 - h/2*(1 + b*s)*s_x + O(h^2)");
    let geometric = "equation s_t + s_x = 0; dt = lambda*h; assume s > 0; F[i+1/2] = 2*S[i]*S[i+1]/(S[i] + S[i+1])";
    assert_proved(&[geometric], "F[i+1/2] = s + h^2*(s_xx/6 - s_x^2/(4*s)) + O(h^3)");
}

#[test]
fn bounds_settle_the_upwind_fluxes() {
    let fluxes = [
        "F[i+1/2] = max(f(max(S[i], 0)), f(min(S[i+1], 0)))",
        "F[i+1/2] = (f(S[i]) + f(S[i+1]))/2 - abs((S[i] + S[i+1])/2)/2*(S[i+1] - S[i])",
        "F[i+1/2] = (S[i]*(S[i] + abs(S[i])) + S[i+1]*(S[i+1] - abs(S[i+1])))/4",
    ];
    for flux in fluxes {
        assert_proved(&[BURGERS, flux, "assume s > 0"], UPWIND_ERROR);
        assert_verdict(&[BURGERS, flux, "assume s < 0"], UPWIND_ERROR, Verdict::Refuted, "");
        for bound in ["assume s > -1", "assume s >= 0"] {
            assert_verdict(&[BURGERS, flux, bound], UPWIND_ERROR, Verdict::Undecided, "may switch");
        }
    }
}

#[test]
fn the_speed_of_rusanov_is_expanded_as_far_as_its_branch_does_not_matter() {
    let rusanov = "assume s > 0; F[i+1/2] = (f(S[i]) + f(S[i+1]))/2 - max(abs(S[i]), abs(S[i+1]))/2*(S[i+1] - S[i])";
    assert_proved(&[BURGERS, rusanov], UPWIND_ERROR);
    assert_verdict(&[BURGERS, rusanov], "L[far] = O(h^4)", Verdict::Undecided, "may switch");
    let stages = "dS/dt[i] = -(F[i+1/2] - F[i-1/2])/h; set method = ssprk3";
    assert_proved(&[BURGERS, rusanov, stages], "L[far] = lambda/2*h^2*(s*s_xx + s_x^2) + O(h^3)");
    // The two edges of a cell beside the cut one have unlike multiples of `s_x |s_x|`.
    assert_proved(&[BURGERS, rusanov, "dx[0] = alpha*h"], "L[i] = O(h)");
    assert_verdict(&[BURGERS, rusanov, "dx[0] = alpha*h"], "L[1] = O(h^3)", Verdict::Undecided, "may switch");
    let extremes = "F[i+1/2] = f(S[i]); G[i] = max(S[i], S[i+1]) + min(S[i], S[i+1]); H[i] = max(S[i], S[i+1]) - S[i]";
    assert_proved(&[BURGERS, extremes], "G[i] = 2*s + h*s_x + O(h^2)");
    assert_verdict(&[BURGERS, extremes], "H[i] = h*s_x + O(h^2)", Verdict::Undecided, "may switch");
}

#[test]
fn what_is_not_smooth_stays_undecided() {
    let cases = [
        ("F[i+1/2] = f(S[i] + minmod(S[i+1] - S[i], S[i] - S[i-1])/2)", "may switch"),
        ("F[i+1/2] = f(S[i]) + abs(S[i+1] - S[i])", "may switch"),
        ("F[i+1/2] = S[i]/2*(f(S[i+1]) - f(S[i]))/(S[i+1] - S[i])", "may vanish"),
        ("F[i+1/2] = f(S[i])*(S[i] - 1)/(S[i+1] - 1)", "may vanish"),
    ];
    for (flux, reason) in cases {
        assert_verdict(&[BURGERS, "assume s > 0", flux], "L[far] = O(h^2)", Verdict::Undecided, reason);
    }
    // On constant data this argument is positive, but its slope is of the same order.
    let viscous = "equation s_t + s*s_x = s_xx; dt = lambda*h^2; assume s > 0; \
        F[i+1/2] = S[i]*abs(S[i] + (S[i+1] - S[i])/h)/2 - (S[i+1] - S[i])/h";
    assert_verdict(&[viscous], "L[far] = O(h^2)", Verdict::Undecided, "may switch");
}

#[test]
fn a_cell_whose_products_read_a_moved_node_has_an_error_of_its_own() {
    let moved = "set values = points; state S[0] = exact(s, xi = 1/2)[0]";
    // Cell 1 reads `f(s)` a quarter of a cell too far to the right.
    assert_proved(&[BURGERS, UPWIND, moved], "L[1] = lambda/4*h*s*s_x + O(h^2)");
    assert_proved(&[BURGERS, UPWIND, moved], "L[2] = O(h^2)");
}

#[test]
fn the_rate_of_a_semi_discrete_scheme_is_expanded() {
    let central = "set values = points; dS/dt[i] = -(f(S[i+1]) - f(S[i-1]))/(2*h)";
    assert_proved(&[BURGERS, central], "L[far] = -lambda/6*h^3*(s*s_xxx + 3*s_x*s_xx) + O(h^5)");
    let stiff = "equation s_t + s*s_x = s_xx; dt = lambda*h; set values = points; set method = imex_euler; \
        dS/dt[i] = -S[i]*(S[i+1] - S[i-1])/(2*h) + stiff((S[i+1] - 2*S[i] + S[i-1])/h^2)";
    assert_proved(&[stiff], "L[far] = O(h^2)");
    assert_proved(&[stiff], "not L[far] = O(h^3)");
}

#[test]
fn conservation_is_proved_by_multiplying_out_and_refuted_on_smooth_data() {
    let skew = "dS/dt[i] = -(S[i-1] + S[i] + S[i+1])*(S[i+1] - S[i-1])/(6*dx[i]); set method = rk4";
    for mesh in ["title \"uniform\"", "dx[0] = alpha*h", "dx[0] = alpha*h; set period = 3"] {
        assert_proved(&[BURGERS, skew, mesh], "conservative");
        let advective = "Snew[i] = S[i] - dt/dx[i]*S[i]*(S[i] - S[i-1])";
        assert_verdict(&[BURGERS, advective, mesh], "conservative", Verdict::Refuted, "the integral of");
    }
    let leaking = "dx[0] = alpha*h; Snew[0] = S[0] - lambda*(F[1/2] - F[-1/2])";
    assert_verdict(
        &[BURGERS, UPWIND, leaking],
        "conservative",
        Verdict::Refuted,
        "near the cells with formulas of their own",
    );
    assert_proved(&[SPEED, "F[i+1/2] = a[i+1/2]*S[i]"], "conservative");
    let split = "Snew[i] = S[i] - lambda*(a[i]*(S[i] - S[i-1]) + h*a_x[i]*S[i])";
    assert_verdict(&[SPEED, split], "conservative", Verdict::Refuted, "λa/2 · h² s_xx");
    let source =
        "equation s_t + s_x = s*(1 - s); dt = lambda*h; Snew[i] = S[i] - lambda*(S[i] - S[i-1]) + dt*S[i]*(1 - S[i])";
    assert_verdict(&[source], "conservative", Verdict::Undecided, "source");
}

#[test]
fn solve_finds_numbers_that_serve_for_all_values() {
    let solve = |scheme: &[&str]| Sandbox::new().write("a.scheme", file(scheme)).run(&["solve", "a.scheme"]);
    let richtmyer = "unknown p, q; F[i+1/2] = f(p*S[i] + (1 - p)*S[i+1] - q*lambda*(f(S[i+1]) - f(S[i])))";
    solve(&[BURGERS, richtmyer, "require L[far] = O(h^3)"]).exits(0).says("p = 1/2").says("q = 1/2");
    // Only a viscosity that depends on the solution would do here.
    let constant = "unknown q; F[i+1/2] = (f(S[i]) + f(S[i+1]))/2 - q*(S[i+1] - S[i])";
    solve(&[BURGERS, constant, "require L[far] = O(h^3)"]).exits(1);
    let speed = "unknown p; Snew[i] = S[i] - lambda*(p*S[i] + (1 - p)*S[i-1])*(S[i] - S[i-1])";
    solve(&[BURGERS, speed, "require conservative"]).exits(0).says("p = 1/2");
}

#[test]
fn the_modified_equation_has_the_numerical_viscosity() {
    let sandbox = Sandbox::new();
    let audit = sandbox.write("a.scheme", file(&[BURGERS, UPWIND])).run(&["audit", "a.scheme", "--format", "json"]);
    let modified = audit.says("s*(1 - lambda*s)/2*h*s_xx");
    modified.says("(1 - 2*lambda*s)/2*h*s_x^2");
}

#[test]
fn what_is_out_of_scope_is_refused_by_name() {
    let with_speed = |formula: &str| {
        format!("coefficient a = {formula}; equation s_t + (a*s)_x = 0; dt = lambda*h; F[i+1/2] = a[i]*S[i]")
    };
    let with_equation = |line: &str| format!("equation {line}; dt = lambda*h; F[i+1/2] = S[i]");
    let cases = [
        (with_speed("1 + abs(x - 1/2)"), "has a corner"),
        (with_speed("max(x, 1/2)"), "has a corner"),
        (with_speed("1 + floor(2*x)"), "has a jump"),
        (with_speed("1 where x < 1/2"), "one formula"),
        (with_speed("1/(x - 1/3)"), "not smooth near x = 0.333"),
        (with_speed("tan(2*x)"), "not smooth near x = 0.785"),
        (with_speed("1 + sqrt(1 + cos(2*pi*x))"), "not smooth near x = 0.500"),
        (with_speed("x^(1/2)"), "not smooth near x = 0.000"),
        (with_speed("1 + t"), "of `x` alone"),
        (with_speed("1 + lambda*x"), "cannot depend on the time step"),
        (with_speed(&format!("{}x{}", "sinh(".repeat(40), ")".repeat(40))), "limit of 1000 numbers"),
        (with_speed(&format!("2{}", " + sin(4*pi*x)/300".repeat(125))), "limit of 1000 numbers"),
        (with_speed("1 + erf(x)"), "no function that a formula knows"),
        (with_speed("sin(2*pi*x)") + "; assume a > 0", "breaks this assumption"),
        (with_speed("1 + x") + "; param a = 1", "another meaning"),
        (with_speed("1 + x") + "; F[i+1/2] = average(a*s)[i]", "no product"),
        (with_speed("1 + x") + "; F[i+1/2] = a*S[i]", "needs an index"),
        (with_speed("1 + x") + "; F[i+1/2] = a[i]*Snew[i]", "implicit stage"),
        (with_speed("1 + x") + "; set domain = bounded; boundary s = 0 at -1/2", "leave the end open"),
        ("coefficient a = 1 + x; F[i+1/2] = u*S[i]".into(), "needs an `equation`"),
        (with_equation("s_t + x*s_x = 0"), "coefficient a ="),
        (with_equation("s_t + (1/s)_x = 0"), "assume s > 0"),
        (with_equation("s_t + abs(s)_x = 0"), "not a smooth function"),
        (with_equation("s_t + sin(s)_x = 0"), "rational in the solution"),
        (with_equation("s_t + sqrt(s)_x = 0"), "rational in the solution"),
        (with_equation("s_t + s_x^2 = 0"), "without diffusion"),
        (with_equation("s_t + s*s_x + s_xxx = 0"), "`s_xxx` is not supported"),
        (with_equation("s_t^2 + s_x = 0"), "cannot be solved for `s_t`"),
        (with_equation("s_t = (s*s_x)_x"), "add `assume s > 0`"),
        (with_equation("s_t + s*s_x + s_xx = 0"), "backward diffusion"),
        (with_equation("s_t + s*s_x = 0") + "; assume s_x > 0", "not their derivatives"),
        (with_equation("s_t + s*s_x = 0") + "; assume 1 < s < 0", "no room"),
        (format!("{BURGERS}; dS/dt[i] = -(f(S[i]) - f(S[i-1]))/h; set method = trapezoidal"), "implicit stage"),
        ("equation s_t + s*s_x + s_y = 0; dt = lambda*h; Snew[i,j] = S[i,j]".into(), "1d only"),
        (
            "equation p_t + v_x = 0, v_t + (p^2)_x = 0; dt = lambda*h; Pnew[i] = P[i]; Vnew[i] = V[i]".into(),
            "not in a system",
        ),
    ];
    for (scheme, words) in cases {
        Sandbox::new().write("a.scheme", file(&[&scheme])).run(&["weights", "a.scheme"]).exits(2).says(words);
    }
}

#[test]
fn a_file_that_is_written_out_keeps_its_coefficients() {
    let rates = "w = [1/2, 1/2]; k = 2; coefficient a = 2 + sin(k*pi*x); equation s_t + (a*s)_x = 0; dt = lambda*h; \
        F[i+1/2] = a[i+1/2]*(w*[S[i], S[i+1]]); dS/dt[i] = -(F[i+1/2] - F[i-1/2])/h; set method = heun";
    let written = Sandbox::new().write("a.scheme", file(&[rates])).run(&["show", "a.scheme", "--expanded"]).exits(0);
    assert_proved(&[written.stdout.trim_end()], "L[far] = O(h^3)");
}

/// Advection is `O(h)` beside diffusion and central, so the limit is that of the heat equation.
#[test]
fn a_flux_that_is_linear_at_the_settings_has_a_stable_set_with_diffusion() {
    let scheme = "equation s_t + (s + b*s^2/2)_x = s_xx
        param b = 0
        dt = lambda*h^2
        F[i+1/2] = (S[i] + S[i+1])/2 + b*S[i]*S[i+1]/2 - (S[i+1] - S[i])/h
        claim far stable iff lambda <= 1/2 with b = 0";
    let text = scheme.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let claims = stencilproof::SchemeFile::parse(&text).unwrap().check().unwrap();
    assert_eq!(claims[0].verdict, stencilproof::Verdict::Proved);
}
