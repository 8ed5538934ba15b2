//! `floor` and `ceil` in scheme files.

use crate::command::Sandbox;
use crate::roots::assert_verdicts;
use stencilproof::SchemeFile;
use stencilproof::Verdict::{Measured, Proved, Refuted, Undecided};

/// Linear interpolation at the foot of the characteristic. With w = λ − ⌊λ⌋ its error is w(1 − w)/2 h² s_xx.
const SEMI_LAGRANGIAN: &str = "set values = points\nparam lambda = 2.4\nw = lambda - floor(lambda)
Snew[i] = (1 - w)*S[i - floor(lambda)] + w*S[i - floor(lambda) - 1]";

#[test]
fn a_semi_lagrangian_scheme_is_run_proved_and_audited() {
    let claims = [
        ("L[far] = 3/25*h^2*s_xx + O(h^3) with lambda = 2.4", Proved),
        ("L[far] = (sqrt(2) - 1)*(2 - sqrt(2))/2*h^2*s_xx + O(h^3) with lambda = 1 + sqrt(2)", Proved),
        ("L[far] = O(h^6) with lambda = 3", Proved),
        ("converges at order 1", Proved),
        ("measured order 1", Measured),
    ];
    assert_verdicts(SEMI_LAGRANGIAN, &claims);
    // The cells on the two sides of the foot, by an index that holds `i`.
    let by_foot = "set values = points\nset lambda = 2.4\nSnew[i] = 0.4*S[floor(i - lambda)] + 0.6*S[ceil(i - lambda)]";
    assert_verdicts(by_foot, &claims[..1]);
    let sandbox = Sandbox::new();
    sandbox
        .write("a.scheme", SEMI_LAGRANGIAN)
        .run(&["audit", "a.scheme"])
        .exits(0)
        .says("converges at order 1 in L∞ (proved");
}

#[test]
fn the_value_is_exact() {
    for (call, value) in [
        ("floor(-1/2)", "-1"),
        ("ceil(-1/2)", "0"),
        ("floor(3)", "3"),
        ("ceil(3)", "3"),
        ("floor(3 - 1e-40)", "2"),
        ("ceil(sqrt(2)*sqrt(8))", "4"),
        ("floor(1e25*sqrt(2))", "14142135623730950488016887"),
        // This power is 1e-23 short of the whole number (1 + √2)⁶⁰ + (1 − √2)⁶⁰.
        ("floor((1 + sqrt(2))^60)", "(1 + sqrt(2))^60 + (1 - sqrt(2))^60 - 1"),
        ("ceil(alpha)", "1"),
    ] {
        let scheme = format!("F[i+1/2] = u*S[i]*(1 + {call} - ({value}))");
        assert_verdicts(&scheme, &[("F[1/2] = u*s + O(h)", Proved)]);
    }
}

#[test]
fn a_free_parameter_proves_nothing_past_a_jump() {
    let claims =
        [("order 1", Undecided), ("far stable iff always", Undecided), ("not far stable iff always", Undecided)];
    assert_verdicts(SEMI_LAGRANGIAN, &claims);
    let between = format!("{SEMI_LAGRANGIAN}\nassume 2 <= lambda < 3");
    let claims = [
        ("L[far] = (lambda - 2)*(3 - lambda)/2*h^2*s_xx + O(h^3)", Proved),
        ("far stable iff 2 <= lambda <= 3", Undecided),
    ];
    assert_verdicts(&between, &claims);
    assert_verdicts(&between.replace("< 3", "<= 3"), &[("order 1", Undecided)]);
    // Upwinding, but from λ = 1 on with a negative weight.
    let jumps = "F[i+1/2] = u*(S[i] + floor(lambda)*(S[i+1] - S[i]))";
    let claims = [("monotone for lambda in 1/2..99/100", Proved), ("monotone for lambda in 1/2..1", Refuted)];
    assert_verdicts(jumps, &claims);
    assert_verdicts(SEMI_LAGRANGIAN, &[("monotone for lambda in 1/2..7/2", Proved)]);
}

#[test]
fn the_ramp_takes_fixed_values() {
    let ramp = "set domain = ramp\nset rise = 1/2, offset = 0.49\nparam lambda = 0.4\nG[i,j+1/2] = v*S[i,j]";
    let scheme = format!("{ramp}\nF[i+1/2,j] = ceil(lambda)*u*S[i - floor(lambda),j]");
    assert_verdicts(&scheme, &[("conservative with lambda = 0.4", Proved), ("L[far] = O(h^2)", Undecided)]);
    assert_verdicts(&scheme, &[("L[far] = O(h^2) with lambda = 0.4", Proved)]);
    let file = SchemeFile::parse(&format!("{ramp}\nF[i+1/2,j] = ceil(volume[i,j])*u*S[i,j]\nclaim conservative"));
    assert!(file.and_then(|file| file.check()).unwrap_err().to_string().contains("takes a fixed value"));
}

#[test]
fn what_is_no_fixed_number_is_a_mistake() {
    for (factor, cause) in [
        ("floor(S[i])", "pure number"),
        ("ceil(dt)", "pure number"),
        ("floor(1, 2)", "one argument"),
        ("floor(x[i]/h)", "position"),
        ("S[floor(i/2)]", "position"),
    ] {
        let file = SchemeFile::parse(&format!("F[i+1/2] = u*S[i]*{factor}\nclaim order 1"));
        let error = file.and_then(|file| file.check()).expect_err(factor).to_string();
        assert!(error.contains(cause), "{error}");
    }
}
