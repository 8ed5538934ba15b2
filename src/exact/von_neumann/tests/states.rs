//! Published limits of schemes with several states, levels or stages, and cases worked by hand.

use super::super::*;
use super::matrices::*;
use super::{ratio, stable_at, stable_set};
use crate::algebra::{Fraction, Matrix, Point, float};

fn written(update: &Update) -> String {
    let found = stable_set(update, PLACES).unwrap();
    assert_eq!(found.undecided, None);
    found.set.formula().plain
}

/// Where the range that starts at 0 ends, at least and at most.
fn limit(update: &Update) -> [f64; 2] {
    let found = stable_set(update, PLACES).unwrap();
    [found.at_most(), found.set]
        .map(|set| float(&set.first_range().unwrap().upper.as_ref().unwrap().value.approximate()))
}

fn at(update: &Update, above: i64, below: i64) -> Option<Instability> {
    stable_at(&with_values(update, &Point::from([(LAMBDA, ratio(above, below))])).unwrap()).unwrap()
}

fn fault(cosine: i64, fault: NeutralFault) -> Option<Instability> {
    Some(Instability::Fault { cosine: ratio(cosine, 1).into(), fault })
}

fn upwind() -> Fraction {
    lambda() * stencil(-1, &[1, -1], 1)
}

fn central() -> Fraction {
    lambda() * stencil(-1, &[1, 0, -1], 2)
}

/// Discontinuous Galerkin with the upwind flux, in Legendre polynomials.
fn galerkin(degree: usize) -> Matrix {
    matrix(degree + 1, |i, j| {
        let volume = if j < i && (i + j) % 2 == 1 { 2 } else { 0 };
        stencil(-1, &[if i % 2 == 0 { 1 } else { -1 }, volume - 1], 1) * number(2 * i as i64 + 1)
    })
}

/// `Snew = Σ levels[k] S(k steps ago) + new Snew`.
fn multistep(levels: &[Fraction], new: Fraction) -> Update {
    let old = matrix(levels.len(), |i, j| if i == 0 { levels[j].clone() } else { number((i == j + 1).into()) });
    implicit(&old, &matrix(levels.len(), |i, j| if i + j == 0 { new.clone() } else { number(0) }))
}

/// An implicit Runge-Kutta method with two stages, which follow `S`.
fn tableau(a: [[Fraction; 2]; 2], b: [Fraction; 2], operator: &Fraction) -> Update {
    let new = |i: usize, j: usize| match (i, j) {
        (_, 0) => number(0),
        (0, _) => &b[j - 1] * operator,
        _ => &a[i - 1][j - 1] * operator,
    };
    implicit(&matrix(3, |_, j| number((j == 0).into())), &matrix(3, new))
}

#[test]
fn discontinuous_galerkin_has_its_published_limits() {
    assert_eq!(written(&explicit(&runge_kutta(2, &galerkin(1)))), "λ ≤ 1/3");
    assert_eq!(written(&explicit(&runge_kutta(1, &galerkin(1)))), "no λ > 0");
    // The published figures are cut off after three places.
    for (degree, order, published) in
        [(1, 3, 0.409), (1, 4, 0.464), (2, 3, 0.209), (2, 4, 0.235), (3, 3, 0.130), (3, 4, 0.145)]
    {
        let ends = limit(&explicit(&runge_kutta(order, &galerkin(degree))));
        assert!(ends.iter().all(|end| (published..published + 0.001).contains(end)), "{degree} {order} {ends:?}");
    }
}

#[test]
fn linears_with_the_central_flux_are_undamped() {
    // Their frequencies are at most 4, and both are 0 at θ = 0.
    let operator = vec![
        vec![stencil(-1, &[1, 0, -1], 2), stencil(-1, &[1, -2, 1], 2)],
        vec![stencil(-1, &[-3, 6, -3], 2), stencil(-1, &[-3, 0, 3], 2)],
    ];
    assert_eq!(written(&explicit(&runge_kutta(3, &operator))), "λ ≤ √3/4");
    assert_eq!(written(&explicit(&runge_kutta(4, &operator))), "λ ≤ √2/2");
}

#[test]
fn the_weak_growth_of_quadratics_under_heun_is_found() {
    let found = at(&explicit(&runge_kutta(2, &galerkin(2))), 1, 1000);
    assert!(matches!(found, Some(Instability::Growth { gain: WaveGain::AtLeast(_), .. })));
}

#[test]
fn multistep_methods_reach_as_far_as_their_regions() {
    let adams = |operator: Fraction, weights: &[i64], below| {
        let level = |(k, weight): (usize, &i64)| &operator * Fraction::ratio(*weight, below) + number((k == 0).into());
        multistep(&weights.iter().enumerate().map(level).collect::<Vec<_>>(), number(0))
    };
    // On the negative axis the regions end at −1 and −6/11, and upwind reaches −2λ.
    assert_eq!(written(&adams(upwind(), &[3, -1], 2)), "λ ≤ 1/2");
    assert_eq!(written(&adams(upwind(), &[23, -16, 5], 12)), "λ ≤ 3/11");
    assert_eq!(written(&adams(central(), &[3, -1], 2)), "no λ > 0");
    assert_eq!(written(&adams(central(), &[23, -16, 5], 12)), "λ ≤ 12√11/55");
    let backward = |operator: Fraction, weights: &[i64], new, below| {
        let levels: Vec<_> = weights.iter().map(|weight| Fraction::ratio(*weight, below)).collect();
        written(&multistep(&levels, operator * Fraction::ratio(new, below)))
    };
    assert_eq!(backward(central(), &[4, -1], 2, 3), "every λ > 0");
    assert_eq!(backward(upwind(), &[4, -1], 2, 3), "every λ > 0");
    // BDF3 is unstable on the imaginary axis near 0.
    assert_eq!(backward(central(), &[18, -9, 2], 6, 11), "no λ > 0");
    assert!(backward(upwind(), &[18, -9, 2], 6, 11).starts_with("λ ≤ "));
}

#[test]
fn leapfrog_fails_at_its_limit() {
    let leapfrog = |operator: Fraction| multistep(&[operator * number(2), number(1)], number(0));
    assert_eq!(written(&leapfrog(central())), "λ < 1");
    assert_eq!(at(&leapfrog(central()), 1, 1), fault(0, NeutralFault::Jordan));
    // At λ = 2 and θ = π/2 the larger root has modulus 2 + √3.
    let growth = Instability::Growth { cosine: ratio(0, 1), gain: WaveGain::AtLeast(ratio(3, 1)) };
    assert_eq!(stable_set(&leapfrog(central()), PLACES).unwrap().witnesses[1].instability, growth);
    assert_eq!(written(&leapfrog(upwind())), "no λ > 0");
    // The largest of (8 sin θ − sin 2θ)/6 is 1.37222, at an irrational cosine.
    let fourth = stable_set(&leapfrog(lambda() * stencil(-2, &[-1, 8, 0, -8, 1], 12)), PLACES).unwrap();
    let [LambdaInterval { upper: Some(end), .. }] = fourth.whole().unwrap().intervals() else { panic!() };
    assert!(!end.closed && (float(&end.value.approximate()) * 1.37222 - 1.0).abs() < 1e-5);
    // The Robert-Asselin filter with ν = 1/10: a root reaches the circle at λ² = (1 − ν)/(1 + ν).
    let step = central() * number(2);
    let filtered =
        vec![vec![step.clone(), number(1)], vec![(step + number(8)) * Fraction::ratio(1, 10), Fraction::ratio(1, 5)]];
    assert_eq!(written(&explicit(&filtered)), "λ ≤ 3√11/11");
}

#[test]
fn a_stable_runge_kutta_methods_are_stable_for_every_lambda() {
    let root = |n: i64| Fraction::sqrt(&n.into()).unwrap();
    let (r, g, gap) = (Fraction::ratio, number(1) - root(2) * Fraction::ratio(1, 2), root(3) * Fraction::ratio(1, 6));
    for operator in [central(), upwind(), lambda() * stencil(-2, &[-1, 5, -3, -1], 4)] {
        let methods = [
            ([[g.clone(), number(0)], [number(1) - &g, g.clone()]], [number(1) - &g, g.clone()]),
            ([[r(1, 4), r(1, 4) - &gap], [r(1, 4) + &gap, r(1, 4)]], [r(1, 2), r(1, 2)]),
            ([[r(5, 12), r(-1, 12)], [r(3, 4), r(1, 4)]], [r(3, 4), r(1, 4)]),
        ];
        for (a, b) in methods {
            assert_eq!(written(&tableau(a, b, &operator)), "every λ > 0");
        }
    }
}

#[test]
fn a_singular_stage_counts_even_if_nothing_reads_it() {
    let old = vec![vec![number(1) + upwind(), number(0)], vec![number(1), number(0)]];
    let new = vec![vec![number(0); 2], vec![number(0), lambda() * stencil(-1, &[1, 0, 1], 1)]];
    assert_eq!(written(&implicit(&old, &new)), "λ < 1/2");
}

#[test]
fn eigenvalues_that_meet_are_judged_by_what_couples_them() {
    let pair =
        |a: &Fraction, link: Fraction, b: &Fraction| explicit(&vec![vec![a.clone(), link], vec![number(0), b.clone()]]);
    let (g, idle, difference) = (number(1) + upwind(), number(1), stencil(-1, &[-1, 1], 1));
    assert_eq!(written(&pair(&g, number(0), &g)), "λ ≤ 1");
    assert_eq!(written(&pair(&g, number(0), &idle)), "λ ≤ 1");
    // The corner of the n-th power is the link times (aⁿ − bⁿ)/(a − b).
    assert_eq!(written(&pair(&g, difference.clone(), &idle)), "λ ≤ 1");
    assert_eq!(at(&pair(&g, number(1), &idle), 1, 2), fault(1, NeutralFault::Jordan));
    assert_eq!(written(&pair(&g, lambda() * number(2) - number(1), &idle)), "λ = 1/2");
    assert_eq!(written(&pair(&g, lambda() * lambda() * number(2) - number(1), &idle)), "λ = √2/2");
    // For a = b it is n gⁿ⁻¹ times the link, which peaks at about the link over θ².
    assert_eq!(at(&pair(&g, difference.clone(), &g), 1, 2), fault(1, NeutralFault::NotUniform));
    assert_eq!(written(&pair(&g, &difference * &difference, &g)), "λ < 1");
    // Here the speeds agree at λ = 1/2 alone.
    let averaged = stencil(-1, &[1, 1], 2);
    assert_eq!(written(&pair(&g, difference, &averaged)), "λ < 1/2 or 1/2 < λ ≤ 1");
}

#[test]
fn the_staggered_wave_scheme_is_stable_although_its_long_waves_meet() {
    let old = vec![vec![number(1), lambda() * stencil(0, &[1, -1], 1)], vec![number(0), number(1)]];
    let update = implicit(&old, &vec![vec![number(0); 2], vec![upwind(), number(0)]]);
    assert_eq!(written(&update), "λ < 1");
    assert_eq!(at(&update, 1, 1), fault(-1, NeutralFault::Jordan));
}
