mod ends;
mod rules;
mod states;

use super::testing::{fixed, lower_text, scalar, scheme};
use super::{Scheme, Source, Stencil, Time};
use crate::algebra::Fraction;

const UPWIND: &str = "F[i+1/2] = u*S[i]\n";
const CUT: &str = "dx[0] = alpha*h\nF[i+1/2] = u*S[i]\n";

fn weight(stencil: &Stencil, time: Time, offset: i32) -> Fraction {
    let found = stencil
        .terms
        .iter()
        .find(|(tap, _)| tap.source == Source::Value(crate::scheme::Component::S, time) && tap.offset == [offset, 0]);
    found.map(|(_, weight)| weight.clone()).unwrap_or_default()
}

fn near_labels(scheme: &Scheme) -> Vec<i32> {
    scheme.near.cells().collect()
}

#[test]
fn a_formula_with_roots_is_read_back() {
    let read = |expression: &str| super::testing::scalar("F[i+1/2] = u*S[i]", expression);
    let names = crate::algebra::Names::new(vec!["lambda".into(), "alpha".into()]);
    for expression in [
        "1/sqrt(2) - 1",
        "-1/(1 + sqrt(2) + sqrt(3))",
        "(1 - sqrt(3))*lambda^2/(alpha*sqrt(8))",
        "-(lambda - sqrt(2)*alpha)^3/(1 + (1 - 1/sqrt(2))*lambda)^2",
        "sqrt(5)/(alpha - sqrt(6)) - lambda/sqrt(7/3)",
        "(sqrt(2) - 3 - sqrt(3)*lambda)/5",
    ] {
        let value = read(expression);
        assert_eq!(read(&value.formula(&names).source), value, "{expression}");
    }
}

#[test]
fn upwind_has_its_textbook_weights() {
    let lowered = scheme(CUT);
    let far = &lowered.far.as_ref().unwrap().equations[0];
    assert_eq!(weight(far, Time::Old, -1), scalar(CUT, "lambda"));
    assert_eq!(weight(far, Time::Old, 0), scalar(CUT, "1 - lambda"));
    assert_eq!(weight(&lowered.update([0, 0]).equations[0], Time::Old, -1), scalar(CUT, "lambda/alpha"));
    assert_eq!(near_labels(&lowered), [0, 1]);
}

#[test]
fn powers_bind_tighter_than_signs() {
    assert_eq!(scalar(UPWIND, "-2^2 + 2^-1 + 2**3**2 - 6/3*2"), Fraction::ratio(1009, 2));
}

#[test]
fn typography_changes_nothing() {
    let plain = scheme("dx[0] = alpha*h\nF[i+1/2] = u*(S[i] + (1 - lambda^2)*(S[i+1] - S[i])/2)");
    let typeset = scheme("Δx[0]\u{a0}= α·h\nF[i + ½] = u×(S[i] + (1 − λ²)⋅(S[i+1.0] – S[i])*0.5)");
    assert_eq!((plain.far, plain.near), (typeset.far, typeset.near));
}

#[test]
fn the_later_definition_wins() {
    let implicit = "F[1/2] = u*Snew[0]\n";
    assert_eq!(near_labels(&scheme(&format!("{UPWIND}{implicit}"))), [0, 1]);
    assert!(scheme(&format!("{implicit}{UPWIND}")).is_uniform());
}

#[test]
fn a_label_means_the_same_block() {
    let text = format!("{UPWIND}F[3/2] = u*S[0]\nset period = 3");
    // Edge 3/2 of the block before is the left edge of cell -1, and reads that block's cell 0.
    assert_eq!(weight(&scheme(&text).update([-1, 0]).equations[0], Time::Old, -2), scalar(&text, "lambda"));
}

#[test]
fn coordinates_continue_across_blocks() {
    let text = "set period = 2\ndx[0] = alpha*h\nSnew[i] = (x[i+4] - x[i-1/2])/h*S[i]";
    assert_eq!(weight(&scheme(text).update([0, 0]).equations[0], Time::Old, 0), scalar(text, "2 + 5*alpha/2"));
}

#[test]
fn labelled_lines_can_define_a_whole_block() {
    let lowered = scheme("set period = 2\nF[1/2] = u*S[0]\nF[3/2] = u*Snew[1]");
    assert!(lowered.far.is_none() && !lowered.has_far_cells());
    assert!(!weight(&lowered.update([0, 0]).equations[0], Time::New, -1).is_zero());
}

#[test]
fn operators_take_operators_sums_and_scalars() {
    let operators = "D(q)[i] = q[i+1] - q[i]\nblend(a, b, t)[i] = t*a[i] + (1 - t)*b[i]\nhalf(a) = a/2\n";
    let nested =
        scheme(&format!("{operators}F[i+1/2] = u*(D(D(S))[i] + D(half(S + Snew))[i] + blend(S, Snew, lambda)[i])"));
    let by_hand = scheme(
        "F[i+1/2] = u*(S[i+2] - 2*S[i+1] + S[i] + (S[i+1] + Snew[i+1] - S[i] - Snew[i])/2 + lambda*S[i] + (1 - \
         lambda)*Snew[i])",
    );
    assert_eq!(nested.far, by_hand.far);
}

#[test]
fn unit_speed_gives_the_same_scheme() {
    assert_eq!(
        scheme("set u = 1\nF[i+1/2] = S[i] - dt/h*S[i+1]").far,
        scheme("F[i+1/2] = u*(S[i] - lambda*S[i+1])").far
    );
}

#[test]
fn assumptions_or_values_resolve_a_minimum() {
    let text = format!("{CUT}F[1/2] = u*min(1, alpha/lambda)*S[0]\n");
    assert!(lower_text(&text).unwrap_err().contains("neither fixed values nor assumptions"));
    let assumed = format!("{text}assume alpha < lambda");
    assert_eq!(weight(&scheme(&assumed).update([1, 0]).equations[0], Time::Old, -1), scalar(CUT, "alpha"));
    assert_eq!(weight(&fixed(&text).update([1, 0]).equations[0], Time::Old, -1), Fraction::ratio(1, 10_000));
}

#[test]
fn a_limiter_is_shared_by_all_edges() {
    let lowered = scheme("F[i+1/2] = u*(S[i] + minmod(S[i+1] - S[i], S[i] - S[i-1])/2)");
    assert!(!lowered.is_linear());
    assert_eq!(lowered.limiters.len(), 1);
}

#[test]
fn an_inequality_in_2d_gives_a_window() {
    let lowered = scheme("F[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]\nF[i+1/2,j] = u*Snew[i,j] for j <= i");
    assert!(lowered.has_endless_labels());
    assert!(lowered.near.keys().all(|label| label.j <= label.i));
    assert_ne!(&lowered.update([0, 0]).equations[0], &lowered.update([1, 0]).equations[0]);
}

#[test]
fn each_mistake_is_named() {
    for (lines, cause) in [
        ("a = b\nb = a + 1", "circular definition"),
        ("P[i] = P[i]\nF[i+1/2] = u*P[i]", "circular definition"),
        ("P[i] = P[i-1]\nF[i+1/2] = u*P[i]", "stencil reach"),
        ("D(q)[i] = D(D(q))[i]\nF[i+1/2] = u*D(S)[i]", "circular"),
        ("F[i+1/2] = u*S[i]/(lambda - u*dt/h)", "division by zero"),
        ("F[i+1/2] = u*S[i+1/2]", "`S` is a cell field, but this is an edge"),
        ("M[i+1/2] = S[i]\nF[i+1/2] = u*M[i]", "`M` is an edge field, but this is a cell"),
        ("F[i+1/2] = S[i]", "write `u*(S[i])`"),
        ("F[i+1/2] = u*(S[i] + h*S[i+1])", "`h*S[i+1]` is `h*S`"),
        ("F[i+1/2] = u*(S[i] + 1)", "first degree"),
        ("F[i+1/2] = u*S[i]*S[i]", "units disagree"),
        ("F[i+1/2] = u*S[i]*x[i]/h", "depends on the position"),
        ("F[i+1/2] = u*S[0]", "reads one by its number"),
        ("F[i+1/2] = u*lamda*S[i]", "did you mean `lambda`"),
        ("unused = alpah", "did you mean `alpha`"),
        ("F[i+1/2] = u*S[i+0,5]", "decimal point"),
        ("F[i+1/2] = u*S[2*i]", "neither a cell nor an edge"),
        ("F[i+1/2] = u*S[i+65]", "stencil reach"),
        ("F[i+1/2] = u*lambda^101*S[i]", "limit of 100"),
        ("F[i+1/2] = u*minmod(Snew[i], S[i])", "not linear in `Snew`"),
        ("D(q)[i] = q[i+1] - q[i]\nF[i+1/2] = u*D(S[i])[i]", "reads it as a field"),
        ("F[0] = u*S[0]", "the index of `F` is an edge"),
        ("F[i+1/2] = u*S[i] for i in 2..1", "empty"),
        ("F[i+1/2] = u*S[i] for i > 0", "both its ends"),
        ("dx[0] = (alpha - 1)*h", "not positive"),
        ("dx[0] = alpha", "a width is a multiple of `h`"),
        ("dx[0] = x[1] - x[0]", "circular"),
        ("set perod = 3", "did you mean `period`"),
        ("set period = 1/2", "whole number"),
        ("set alpha = 2", "`alpha` must be in (0, 1]"),
        ("set lambda = 2*lambda", "circular"),
        ("param a = b\nparam b = a", "circular"),
        ("lambda = 1/2", "is a parameter"),
        ("assume alpha > 2", "does not hold"),
        ("assume alpha < lambda\nassume lambda < alpha/2", "assumption"),
    ] {
        let message = lower_text(&format!("{UPWIND}{lines}")).unwrap_err();
        assert!(message.contains(cause), "{lines}:\n{message}");
    }
}
