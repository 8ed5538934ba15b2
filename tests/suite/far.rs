//! Claims about the far scheme, where a verdict could lean on something that was not shown.

use crate::command::Sandbox;
use stencilproof::{SchemeFile, Verdict};

#[track_caller]
fn assert_verdict(scheme: &str, claim: &str, expected: Verdict) {
    let file = SchemeFile::parse(&format!("{scheme}\nclaim {claim}")).unwrap();
    assert_eq!(file.check().unwrap_or_else(|error| panic!("{claim}\n{error}"))[0].verdict, expected, "{claim}");
}

/// Discontinuous Galerkin of degree 2 with the third-order Runge-Kutta method, in Horner's form.
const QUADRATICS: &str = "state M[i] = 3*average(xi*s)[i]
state Q[i] = 5*average((3*xi^2 - 1)/2*s)[i]
f(a, b, c)[i] = a[i] + b[i] + c[i]
A(a, b, c)[i] = -lambda*(f(a, b, c)[i] - f(a, b, c)[i-1])
B(a, b, c)[i] = -3*lambda*(f(a, b, c)[i] + f(a, b, c)[i-1] - 2*a[i])
C(a, b, c)[i] = -5*lambda*(f(a, b, c)[i] - f(a, b, c)[i-1] - 2*b[i])
S1[i] = S[i] + A(S, M, Q)[i]/3
M1[i] = M[i] + B(S, M, Q)[i]/3
Q1[i] = Q[i] + C(S, M, Q)[i]/3
S2[i] = S[i] + A(S1, M1, Q1)[i]/2
M2[i] = M[i] + B(S1, M1, Q1)[i]/2
Q2[i] = Q[i] + C(S1, M1, Q1)[i]/2
Snew[i] = S[i] + A(S2, M2, Q2)[i]
Mnew[i] = M[i] + B(S2, M2, Q2)[i]
Qnew[i] = Q[i] + C(S2, M2, Q2)[i]
param lambda = 0.2";

#[test]
fn a_bracket_decides_what_does_not_hang_on_its_gap() {
    for claim in [
        "far stable",
        "not far stable with lambda = 0.21",
        "far stable up to 0.2098 within 0.0001",
        "far stable up to 0.209754 within 0.000002",
    ] {
        assert_verdict(QUADRATICS, claim, Verdict::Proved);
    }
    for claim in
        ["far stable up to 0.2 within 0.009", "far stable up to 0.22 within 0.01", "far stable iff lambda <= 1/5"]
    {
        assert_verdict(QUADRATICS, claim, Verdict::Refuted);
    }
    assert_verdict(QUADRATICS, "far stable iff lambda <= 0.20975", Verdict::Undecided);
    let sandbox = Sandbox::new();
    sandbox.write("dg.scheme", format!("{QUADRATICS}\nclaim far stable iff lambda <= 0.20975"));
    sandbox.run(&["check", "dg.scheme"]).exits(1).says("undecided for 0.2097 < λ < 0.2098");
}

#[test]
fn the_range_of_another_parameter_does_not_bound_lambda() {
    // The scheme is stable for every `lambda`, but the `max` is 0 only up to 1.
    let flux = "F[i+1/2] = u*((1 - theta)*S[i] + theta*Snew[i])";
    let defined = format!("theta = max(0, 1 - 1/lambda)\n{flux}");
    assert_verdict(&defined, "far stable iff lambda <= 1 with alpha = lambda", Verdict::Undecided);
    assert_verdict(&defined, "far stable with lambda = 2", Verdict::Proved);
    for settings in ["alpha = lambda, theta = max(0, 1 - 1/lambda)", "theta = max(0, 1 - 1/lambda), alpha = lambda"] {
        let claim = format!("far stable iff lambda <= 1 with {settings}");
        assert_verdict(&format!("param theta = 0\n{flux}"), &claim, Verdict::Undecided);
    }
    // Stable where (1 − 2θ) λ ≤ 1.
    assert_verdict(
        &format!("param theta = 0\n{flux}"),
        "far stable iff lambda <= 2 with theta = 1/(2*lambda)",
        Verdict::Proved,
    );
}

#[test]
fn a_pole_that_cancels_is_still_no_step() {
    let upwind = "F[i+1/2] = u*S[i]*(2*lambda - 1)/(2*lambda - 1)";
    assert_verdict(upwind, "far stable iff lambda <= 1", Verdict::Refuted);
    assert_verdict(upwind, "far stable iff lambda < 1/2 or 1/2 < lambda <= 1", Verdict::Proved);
}

#[test]
fn an_equation_is_judged_as_written_however_it_is_scaled() {
    let void = "implicit Snew[i]: (2*lambda - 1)*Snew[i] = (2*lambda - 1)*(S[i] - lambda*(S[i] - S[i-1]))";
    assert_verdict(void, "not far stable iff lambda <= 1", Verdict::Proved);
    // `Y` and `Z` are both the upwind difference. At λ = 1/2 the first equation's weights on `Y` add up to zero.
    let coupled = "implicit Y[i]: (lambda - 1/2)*Y[i] + Y[i+1] - Y[i] + 4*Z[i] = (lambda + 5/2)*d[i] + d[i+1]
implicit Z[i]: Z[i] + 4*Y[i] = 5*d[i]
d[i] = S[i] - S[i-1]
Snew[i] = S[i] - lambda*Y[i]";
    assert_verdict(coupled, "far stable with lambda = 1/2", Verdict::Proved);
    assert_verdict(coupled, "far stable iff lambda <= 1", Verdict::Proved);
}

#[test]
fn several_levels_and_stages_in_two_dimensions() {
    let leapfrog = "Snew[i,j] = Sold[i,j] - lambda*(S[i+1,j] - S[i-1,j]) - mu*(S[i,j+1] - S[i,j-1])";
    assert_verdict(leapfrog, "far stable with lambda = 1/2, mu = 1/4", Verdict::Proved);
    assert_verdict(leapfrog, "not far stable with lambda = 1/2, mu = 1/2", Verdict::Proved);
    assert_verdict(leapfrog, "not far stable with lambda = 0.51, mu = 1/2", Verdict::Proved);
    assert_verdict(leapfrog, "far stable up to 0.5 within 0.001 with mu = lambda", Verdict::Measured);
    let midpoint = "R(q)[i,j] = -lambda*(q[i,j] - q[i-1,j]) - mu*(q[i,j] - q[i,j-1])
implicit Y[i,j] = S[i,j] + R(Y)[i,j]/2
Snew[i,j] = 2*Y[i,j] - S[i,j]";
    assert_verdict(midpoint, "far stable with lambda = 3", Verdict::Proved);
    assert_verdict(midpoint, "not far stable up to 5 within 0.1", Verdict::Undecided);
}
