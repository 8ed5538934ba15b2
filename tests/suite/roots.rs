//! Square roots in scheme files are exact.

use stencilproof::{SchemeFile, Verdict};

/// The L-stable diagonally implicit method of two stages with Fromm's slopes, its stage eliminated.
/// Its stability function `(1 + (1 − 2γ)z)/(1 − γz)²` is of second order if `γ² − 2γ + 1/2 = 0`.
const SDIRK: &str = "
f(q)[i+1/2] = u*(q[i] + (q[i+1] - q[i-1])/4)
Z(q)[i] = -dt/dx[i]*(f(q)[i+1/2] - f(q)[i-1/2])
Snew[i] = S[i] + (1 - 2*g)*Z(S)[i] + 2*g*Z(Snew)[i] - g^2*Z(Z(Snew))[i]";

pub fn assert_verdicts(scheme: &str, claims: &[(&str, Verdict)]) {
    for (claim, expected) in claims {
        let file = SchemeFile::parse(&format!("{scheme}\nclaim {claim}")).unwrap();
        assert_eq!(file.check().unwrap_or_else(|error| panic!("{claim}\n{error}"))[0].verdict, *expected, "{claim}");
    }
}

#[test]
fn a_method_is_of_second_order_with_its_root_and_not_with_a_decimal() {
    let claims = [
        ("order 2", Verdict::Proved),
        ("far stable iff always", Verdict::Proved),
        ("measured order 2", Verdict::Measured),
    ];
    assert_verdicts(&format!("g = 1 - 1/sqrt(2){SDIRK}"), &claims);
    let claims = [
        ("order 2 with g = 1 + sqrt(1/2)", Verdict::Proved),
        ("order 2 with g = 0.2928932188134524", Verdict::Refuted),
        ("order 2", Verdict::Refuted),
        ("measured order 2", Verdict::Measured),
    ];
    assert_verdicts(&format!("param g = 1 - 1/sqrt(2){SDIRK}"), &claims);
}

#[test]
fn limits_with_several_roots_are_sharp() {
    // The θ-method with this flux is stable if λ(1 − 2θ) ≤ 1 − 2k.
    let scheme = "param theta = 1 - 1/sqrt(2)\nk = sqrt(3) - sqrt(2)\ng(q)[i+1/2] = q[i] + k*(q[i+1] - q[i])
F[i+1/2] = u*(theta*g(Snew)[i+1/2] + (1 - theta)*g(S)[i+1/2])";
    let claims = [
        ("far stable iff lambda <= (1 - 2*k)/(1 - 2*theta)", Verdict::Proved),
        ("far stable iff lambda < (1 - 2*k)/(1 - 2*theta)", Verdict::Refuted),
        ("far stable with lambda = (1 - 2*k)/(1 - 2*theta)", Verdict::Proved),
        ("far stable with lambda = (1 - 2*k)/(1 - 2*theta) + 1e-40", Verdict::Refuted),
    ];
    assert_verdicts(scheme, &claims);
    // Upwinding has the weight 1 − λ/α on a cut cell.
    let claims = [
        ("monotone with lambda = 1/sqrt(2)", Verdict::Proved),
        ("monotone with lambda = 1/sqrt(2) + 1e-40", Verdict::Refuted),
        ("order 1", Verdict::Proved),
    ];
    assert_verdicts("dx[0] = h*sqrt(8)/4\nF[i+1/2] = u*S[i]", &claims);
}

#[test]
fn a_root_that_is_no_exact_number_is_a_mistake() {
    for (root, cause) in [
        ("sqrt(lambda)", "free parameter"),
        ("sqrt(-2)", "negative number"),
        ("sqrt(1 + sqrt(2))", "irrational number"),
        ("sqrt(S[i])", "pure number"),
        ("sqrt(1000000007^2*998244353)", "too large to find"),
        ("1/(sqrt(8) - 2*sqrt(2))", "division by zero"),
    ] {
        let file = SchemeFile::parse(&format!("F[i+1/2] = u*S[i]*{root}\nclaim order 1"));
        let error = file.and_then(|file| file.check()).expect_err(root).to_string();
        assert!(error.contains(cause), "{error}");
    }
}
