//! True data, states, time levels and implicit stages.

use super::{CUT, UPWIND, near_labels};
use crate::algebra::Fraction;
use crate::scheme::testing::{fixed, lower_text, scalar, scheme};
use crate::scheme::{Component, Moment, Probe, Role, Sampling, Scheme, Source, Stencil, Time};

const MOMENT: &str = "state M[i] = 3*average(xi*s)[i]\nMnew[i] = M[i]\n";

fn example(name: &str) -> Scheme {
    scheme(&format!("include \"states/{name}.scheme\""))
}

fn names(scheme: &Scheme) -> Vec<&str> {
    scheme.components.iter().map(|component| component.name.as_str()).collect()
}

fn weight(stencil: &Stencil, component: usize, time: Time, offset: i32) -> Fraction {
    let source = Source::Value(Component(component), time);
    let found = stencil.terms.iter().find(|(tap, _)| tap.source == source && tap.offset == [offset, 0]);
    found.map(|(_, weight)| weight.clone()).unwrap_or_default()
}

/// The true data in a stencil, whatever their numbers.
fn probes(scheme: &Scheme, stencil: &Stencil) -> Vec<(Probe, [i32; 2], Fraction)> {
    let probes = stencil.terms.iter().filter_map(|(tap, weight)| match tap.source {
        Source::True(k) => Some((scheme.probes[k].clone(), tap.offset, weight.clone())),
        _ => None,
    });
    probes.collect()
}

fn far(scheme: &Scheme, component: usize) -> &Stencil {
    &scheme.far.as_ref().unwrap().equations[component]
}

#[test]
fn the_examples_have_their_components() {
    for (name, components) in [
        ("active_flux", &["S", "P"][..]),
        ("bdf2_cut", &["S", "Sold"]),
        ("compact", &["S", "D(S)", "D(S + dt*k3)", "D(S + dt/2*k1)", "D(S + dt/2*k2)"]),
        ("dg1", &["S", "M"]),
        ("dg1_dod", &["S", "M"]),
        ("leapfrog", &["S", "Sold"]),
        ("sdirk2_cut", &["S", "Y"]),
    ] {
        let lowered = example(name);
        assert_eq!(names(&lowered), components);
        let count = components.len();
        assert!(lowered.updates().all(|update| update.equations.len() == count && update.meanings.len() == count));
    }
}

#[test]
fn an_edge_state_belongs_to_the_cell_on_its_left() {
    let lowered = example("active_flux");
    assert_eq!((lowered.components[1].shift, lowered.state_named("P")), ([1, 0], Some(Component(1))));
    assert_eq!(weight(far(&lowered, 1), 1, Time::Old, -1), scalar(UPWIND, "lambda*(3*lambda - 2)"));
    let meaning = &lowered.far.as_ref().unwrap().meanings[1];
    assert_eq!(probes(&lowered, meaning), [(Probe::point(Fraction::one()), [0, 0], Fraction::one())]);
}

#[test]
fn states_lie_on_either_edge_in_2d() {
    let lowered = scheme(
        "F[i+1/2,j] = u*P[i+1/2,j]\nG[i,j+1/2] = v*Q[i,j+1/2]
state P[i+1/2,j] = average(s)[i+1/2,j]\nPnew[i+1/2,j] = S[i,j]
state Q[i,j+1/2] = average(xi*eta*s)[i,j+1/2]\nQnew[i,j-1/2] = S[i,j-1]",
    );
    assert_eq!([lowered.components[1].shift, lowered.components[2].shift], [[1, 0], [0, 1]]);
    assert_eq!(weight(far(&lowered, 2), 0, Time::Old, 0), Fraction::one());
    let meaning = probes(&lowered, &lowered.far.as_ref().unwrap().meanings[2]);
    assert_eq!(meaning[0].0.sampling, [Sampling::Mean { power: 1 }, Sampling::At(Fraction::one())]);
}

#[test]
fn levels_copy_the_next_later_one_and_mean_the_past() {
    let lowered = scheme(&format!("{UPWIND}{MOMENT}F[1/2] = u*Mold3[0]\nidle[i] = Sold[i]"));
    assert_eq!(names(&lowered), ["S", "M", "Mold", "Mold2", "Mold3"]);
    assert_eq!(lowered.components[3].role, Role::Level { of: Component(1), back: 2 });
    assert_eq!(weight(far(&lowered, 3), 2, Time::Old, 0), Fraction::one());
    let meaning = probes(&lowered, &lowered.far.as_ref().unwrap().meanings[3]);
    assert_eq!((&meaning[0].0.moment, &meaning[0].2), (&Moment::At(Fraction::integer(-2)), &Fraction::integer(3)));
}

#[test]
fn true_data_have_several_spellings() {
    for (first, second) in [
        ("h*exact_slope(Snew)[i]", "h*exact(s_x, t = dt)[i]"),
        ("exact_value(Sold)[i+1/2]", "exact(s, xi = 1, t = -dt)[i]"),
        ("exact(dt*s_t)[i]", "-lambda*h*exact(s_x)[i]"),
        ("exact((1 + xi)^2*s, xi = 1/2)[i]", "9/4*exact(s, xi = 1/2)[i]"),
        ("average(legendre*s)[i] + average(s)[i]/2", "3/2*average(square(xi)*s)[i]"),
    ] {
        let [first, second] = [first, second].map(|data| {
            let lowered =
                scheme(&format!("legendre = (3*xi^2 - 1)/2\nsquare(a) = a*a\nSnew[i] = {data} + 0*exact(s)[i]"));
            probes(&lowered, far(&lowered, 0))
        });
        assert!(!first.is_empty());
        assert_eq!(first, second);
    }
}

#[test]
fn an_equation_has_the_weights_of_its_explicit_spelling() {
    let explicit = scheme("Snew[i] = S[i] - lambda*(Snew[i] - Snew[i-1])");
    let equation = scheme("implicit Snew[i]: (Snew[i] - S[i])/dt + u*(Snew[i] - Snew[i-1])/h = 0");
    assert_eq!(explicit.far, equation.far);
    let compact = example("compact");
    assert_eq!(weight(far(&compact, 1), 1, Time::New, 1), Fraction::ratio(-1, 6));
    assert_eq!(weight(far(&compact, 1), 1, Time::New, 0), Fraction::ratio(1, 3));
    assert_eq!(weight(far(&compact, 1), 0, Time::Old, 1), Fraction::ratio(1, 2));
}

#[test]
fn coupled_stages_find_their_units() {
    let lowered = scheme(
        "R(q)[i] = -u*(q[i] - q[i-1])/h
implicit K[i] = R(Y)[i]\nimplicit Y[i] = dt*K[i]/2 + S[i]\nSnew[i] = S[i] + dt*K[i]",
    );
    assert_eq!(names(&lowered), ["S", "K", "Y"]);
    assert_eq!(weight(far(&lowered, 2), 1, Time::New, 0), scalar(UPWIND, "lambda/2"));
}

#[test]
fn one_argument_makes_one_stage() {
    let lowered = scheme(
        "implicit A(q)[i] = q[i] + A(q)[i-1]/2\nB(p)[i] = A(2*p)[i+1]\nimplicit idle[i] = idle[i-1]
F[i+1/2] = u*(A( 2 * S )[i] + B(S)[i] + A(2*S)[i-1] + A(S)[i])\nF[1/2] = u*A(2*S)[0]",
    );
    assert_eq!(names(&lowered), ["S", "A(S)", "A(2*S)"]);
}

#[test]
fn a_stage_is_zero_where_nothing_needs_it() {
    let local = scheme(&format!("{UPWIND}implicit Y[i] = S[i] - Y[i]\nF[1/2] = u*Y[0]"));
    assert!(far(&local, 1).terms.is_empty() && local.update([1, 0]).equations[1].terms.is_empty());
    assert_eq!(weight(&local.update([0, 0]).equations[1], 1, Time::New, 0), Fraction::integer(-1));
    let spreading = scheme(&format!("{UPWIND}implicit Y[i] = S[i] + Y[i-1]/2\nF[1/2] = u*Y[0]"));
    assert_eq!(weight(far(&spreading, 1), 1, Time::New, -1), Fraction::ratio(1, 2));
    assert_eq!(near_labels(&spreading), [0, 1]);
}

#[test]
fn a_cell_is_near_through_the_meanings_that_it_reads() {
    assert_eq!(near_labels(&scheme(&format!("{UPWIND}state S[0] = exact(s)[0]"))), [0, 1]);
    let wide = "state M[i] = average(s)[i-2]\nMnew[i] = M[i-1]";
    assert_eq!(near_labels(&scheme(&format!("{CUT}{wide}"))), [0, 1, 2, 3]);
}

#[test]
fn limiters_read_old_values_of_any_state() {
    let lowered = fixed(&format!("{MOMENT}F[i+1/2] = u*(S[i] + minmod(M[i], Mold[i]))"));
    assert_eq!(names(&lowered), ["S", "M", "Mold"]);
    assert_eq!(weight(&lowered.limiters[0].arguments[1], 2, Time::Old, 0), Fraction::one());
}

#[test]
fn a_file_keeps_its_own_names() {
    let expected = scheme("F[i+1/2] = u*S[i]/2").far;
    let new_names = "Sold Sold2 exact average sum state implicit fit where to xi eta t of Mnew s";
    for name in new_names.split(' ') {
        for lines in [
            "NAME[i] = S[i]/2\nF[i+1/2] = u*NAME[i]",
            "NAME(q)[i] = q[i]/2\nF[i+1/2] = u*NAME(S)[i]",
            "NAME(a, b) = a/b\nF[i+1/2] = u*NAME(S[i], 2)",
            "NAME = 1/2\nF[i+1/2] = u*S[i]*NAME",
            "param NAME = 1\nset NAME = 1/2\nF[i+1/2] = NAME*u*S[i]",
            "P(NAME)[i] = NAME[i]/2\nF[i+1/2] = u*P(S)[i]",
        ] {
            let lowered = scheme(&lines.replace("NAME", name));
            assert_eq!((names(&lowered), &lowered.far), (vec!["S"], &expected), "{name} in {lines}");
        }
    }
}

#[test]
fn first_attempts_get_the_line_that_they_lack() {
    for (lines, wanted) in [
        ("Mnew[i] = M[i]", "`state M[i] = "),
        ("Y[i] = S[i] - lambda*Y[i]\nF[i+1/2] = u*Y[i]", "`implicit Y[i] = ...`"),
        ("f(q)[i] = q[i-1]\nY[i] = S[i] - f(Y)[i]\nF[i+1/2] = u*f(Y)[i]", "`implicit Y[i] = ...`"),
        ("Y[i] = S[i] - Y[i-1]\nF[1/2] = u*Y[0]", "`implicit Y[i] = ...`"),
        ("Snew[i] + lambda*(Snew[i] - Snew[i-1]) = S[i]", "`implicit Snew[i]: left = right`"),
        ("(Snew[i] - S[i])/dt = 0", "`implicit Snew[i]: left = right`"),
        ("F[1/2] = u*g(t)", "exact(s, t = dt/2)"),
        ("state M[i] = average(xi*s)[i]", "add a line `Mnew[i] = ...`"),
        ("state M[i] = exact(s_x)[i]\nMnew[i] = M[i]", "a state has those of `s`"),
        ("state M[i] = S[i]\nMnew[i] = M[i]", "the exact solution at an instant"),
        ("state M[i] = exact(s)[i]\nMnew[i+1/2] = S[i]", "does not lie on these places"),
        ("state M[i] = exact(s)[i]\nMnew[0] = S[0]", "`Mnew` is defined at numbered places only"),
        ("implicit Snew[i]: S[i] = S[i-1]", "does not hold `Snew`"),
        ("implicit Y[i] = minmod(Y[i-1], S[i])\nF[i+1/2] = u*Y[i]", "not linear in `Y`"),
        ("implicit A(q)[i] = q[i]\nF[i+1/2] = u*A(S*dx[i]/h)[i]", "cannot hold `i`"),
        ("implicit A(q)[i] = q[i] + A(2*q)[i]\nF[i+1/2] = u*A(S)[i]", "limit of 32 implicit stages"),
        ("F[i+1/2] = u*Sold17[i]", "limit of 16 earlier time levels"),
        ("F[i+1/2] = u*exact(s, t = 1/2)[i]", "t = dt/2"),
        ("F[i+1/2] = u*exact(S)[i]", "exact solution only"),
        ("F[i+1/2] = u*exact(s*s)[i]", "linear in `s`"),
        ("F[i+1/2] = u*average(s)[i+1/2]", "nothing to average"),
        ("claim order 1 of M", "`M` is no state"),
        ("claim stable of S", "`of` names nothing"),
    ] {
        let message = lower_text(&format!("{UPWIND}{lines}")).unwrap_err();
        assert!(message.contains(wanted), "{lines}:\n{message}");
    }
}
