//! `fit … weight w` multiplies each squared residual by `w`.

use crate::roots::assert_verdicts;
use stencilproof::SchemeFile;
use stencilproof::Verdict::{Proved, Refuted};

#[test]
fn a_weighted_fit_of_a_constant_is_the_weighted_mean() {
    let scheme = "param theta = 2\nassume theta > 0\ndx[0] = alpha*h\nF[i+1/2] = u*S[i]\nw = [1, theta, 3]
fit a[i] to a = S[i+k]   for k in -1..1   weight w(k + 1)*dx[i+k]
fit b[i] to b = S[i+k] weight dx[i+k]   for k in -1..1 where k < 1
a_gap[i] = a[i] - sum(w(k + 1)*dx[i+k]*S[i+k] for k in -1..1)/sum(w(k + 1)*dx[i+k] for k in -1..1)
b_gap[i] = b[i] - (dx[i-1]*S[i-1] + dx[i]*S[i])/(dx[i-1] + dx[i])";
    assert_verdicts(scheme, &[("a_gap[i] = O(h^5)", Proved), ("b_gap[i] = O(h^5)", Proved)]);
}

#[test]
fn on_the_ramp_a_weight_is_the_square_of_a_factor_on_both_sides() {
    let equation = |a: &str, b: &str, factor: &str| {
        format!(
            "fit {a}[i,j], {b}[i,j] to ({a}*(x[i+k,j+l] - x[i,j]) + {b}*(y[i+k,j+l] - y[i,j]))*{factor} \
             = (S[i+k,j+l] - S[i,j])*{factor}   for k in -1..1, l in -1..1"
        )
    };
    let scheme = format!(
        "set domain = ramp, rise = 1/2, offset = 1/7\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\n{} weight volume[i+k,j+l]^2\n{}\n{}
gap[i,j] = b[i,j] - d[i,j]\nto_unweighted[i,j] = b[i,j] - f[i,j]",
        equation("a", "b", "1"),
        equation("c", "d", "volume[i+k,j+l]"),
        equation("e", "f", "1"),
    );
    assert_verdicts(&scheme, &[("gap[i,j] = O(h^3)", Proved), ("to_unweighted[i,j] = O(h^3)", Refuted)]);
}

#[test]
fn a_weight_is_not_negative_and_holds_no_data() {
    let line = "F[i+1/2] = u*a[i]\nfit a[i] to a = S[i+k] for k in -1..1 weight";
    let ramp = "set domain = ramp, rise = 1/2, offset = 1/7\nF[i+1/2,j] = u*a[i,j]\nG[i,j+1/2] = v*S[i,j]\nfit a[i,j] to a = S[i+k,j] for k in -1..1 weight";
    for (scheme, weight, words) in [
        (line, "k", "this weight is negative"),
        (line, "S[i]", "never of data"),
        (line, "a", "never of data"),
        (line, "0", "too few independent equations"),
        (ramp, "volume[i+k,j] - 1/2", "negative weight"),
    ] {
        let file = SchemeFile::parse(&format!("{scheme} {weight}\nclaim conservative")).unwrap();
        let message = file.check().map(drop).expect_err(weight).to_string();
        assert!(message.contains(words), "{message}");
    }
}
