//! Drawn block schemes: the exact verdicts against one another, and against powers in floats.

use super::super::*;
use super::matrices::*;
use super::{ratio, stable_at, stable_set};
use crate::algebra::{Fraction, Matrix, Point, Rational, float};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::f64::consts::PI;

/// Amplification factors: damped and undamped, at several speeds, idle, and wiped out.
fn factor(kind: usize) -> Fraction {
    let (back, central, curvature) =
        (stencil(-1, &[-1, 1], 1), stencil(-1, &[-1, 0, 1], 2), stencil(-1, &[1, -2, 1], 2));
    match kind {
        0 => number(1) - lambda() * back,
        1 => number(1) - lambda() * back * Fraction::ratio(1, 2),
        2 => number(1) - lambda() * central + lambda() * lambda() * curvature,
        3 => stencil(-1, &[1, 0, 1], 2) - lambda() * central,
        4 => number(1),
        5 => stencil(-1, &[1], 1),
        6 => stencil(1, &[-1], 1),
        7 => number(1) + lambda() * stencil(0, &[-1, 1], 1),
        _ => number(0),
    }
}

/// What one component takes from another: zero to several orders on the longest or the shortest wave.
fn coupling(kind: usize) -> Fraction {
    match kind {
        0 | 1 => number(0),
        2 => stencil(-1, &[-1, 1], 1),
        3 => stencil(-1, &[1, -2, 1], 1),
        4 => stencil(-1, &[-1, 0, 1], 2),
        5 => stencil(-2, &[1, -4, 6, -4, 1], 4),
        6 => lambda() - Fraction::ratio(1, 2),
        _ => number(1),
    }
}

/// The same step in other variables: the last component gains a multiple of a shift of the first.
fn mixed(step: &Matrix, amount: i64, shift: i32) -> Matrix {
    let size = step.len();
    let change = |sign: i64| {
        matrix(size, |i, j| {
            if (i, j) == (size - 1, 0) { stencil(shift, &[sign * amount], 1) } else { number((i == j).into()) }
        })
    };
    product(&product(&change(1), step), &change(-1))
}

fn triangular(kinds: &[usize], links: &[usize]) -> Matrix {
    matrix(kinds.len(), |i, j| {
        if i == j {
            factor(kinds[i])
        } else if i < j {
            coupling(links[i + j - 1])
        } else {
            number(0)
        }
    })
}

/// A two-state operator under one of six methods in time. It is symmetric hyperbolic, with some damping or none.
fn method_of_lines(method: usize, [a, b, c]: [i64; 3], [damping, staggered]: [bool; 2]) -> Update {
    let central = stencil(-1, &[1, 0, -1], 2);
    let across = if staggered {
        [stencil(-1, &[1, -1], 1), stencil(0, &[1, -1], 1)]
    } else {
        [central.clone(), central.clone()]
    };
    let diagonal = |speed| &central * Fraction::ratio(speed, 2) + stencil(-1, &[1, -2, 1], 2) * number(damping.into());
    let operator = matrix(2, |i, j| if i == j { diagonal([a, c][i]) } else { &across[i] * Fraction::ratio(b, 2) });
    let scaled = |share: Fraction, plus: i64| {
        matrix(2, |i, j| &share * lambda() * &operator[i][j] + number(plus * i64::from(i == j)))
    };
    match method {
        0 | 1 => explicit(&runge_kutta(method as i64 + 1, &operator)),
        2 => implicit(&scaled(Fraction::ratio(1, 2), 1), &scaled(Fraction::ratio(1, 2), 0)),
        3 => implicit(&scaled(number(0), 1), &scaled(number(1), 0)),
        // The second state reads the new value of the first.
        4 => {
            let part = |is_new: bool| {
                matrix(2, |i, j| if (j < i) == is_new { scaled(number(1), 1)[i][j].clone() } else { number(0) })
            };
            implicit(&part(false), &part(true))
        }
        // Leapfrog.
        _ => explicit(&matrix(4, |i, j| {
            if i < 2 && j < 2 { scaled(number(2), 0)[i][j].clone() } else { number((i.abs_diff(j) == 2).into()) }
        })),
    }
}

/// Two or three levels of one state, with weights that keep constants.
fn multilevel(levels: [i64; 2], shares: [i64; 3], damped: bool) -> Update {
    let operator = lambda() * if damped { stencil(-1, &[1, -1], 1) } else { stencil(-1, &[1, 0, -1], 2) };
    let weights = [2 - levels[0] - levels[1], levels[0], levels[1]].map(|weight| Fraction::ratio(weight, 2));
    let share = |k: usize| &operator * Fraction::ratio(shares[k], 2);
    let first = |j: usize| &weights[j] + if j < 2 { share(j) } else { number(0) };
    let old = matrix(3, |i, j| if i == 0 { first(j) } else { number((i == j + 1).into()) });
    implicit(&old, &matrix(3, |i, j| if i + j == 0 { share(2) } else { number(0) }))
}

fn schemes() -> impl Strategy<Value = Update> {
    let kinds = prop::collection::vec(0..9usize, 2..4);
    prop_oneof![
        2 => (kinds, [0..8usize, 0..8, 0..8], -1..2i64, -1..2i32)
            .prop_map(|(kinds, links, amount, shift)| explicit(&mixed(&triangular(&kinds, &links), amount, shift))),
        1 => (0..6usize, [-1..3i64, 0..3, -1..3], any::<[bool; 2]>())
            .prop_map(|(m, speeds, flags)| method_of_lines(m, speeds, flags)),
        1 => ([-2..3i64, 0..2], [0..5i64, -1..2, 0..3], any::<bool>())
            .prop_map(|(levels, shares, damped)| multilevel(levels, shares, damped)),
    ]
}

/// A wave, and waves ever nearer to it on both sides.
fn around(theta: f64) -> Vec<f64> {
    (0..40).map(|k| 0.6_f64.powi(k)).flat_map(|step| [theta - step, theta + step]).chain([theta]).collect()
}

/// Holds an exact verdict at constant weights against the powers themselves.
fn assert_powers_agree(fixed: &Update, found: &Option<Instability>) {
    match found {
        None => {
            let even = (0..=60).map(|k| f64::from(k) * PI / 60.0);
            let waves: Vec<f64> = even.chain([0.0, PI / 2.0, PI].into_iter().flat_map(around)).collect();
            let [early, late] = [12, 18].map(|squarings| largest_power(fixed, &waves, squarings));
            assert!(late < 1e4 && late <= 2.0 * early, "stable, but the powers reach {early} and then {late}");
        }
        Some(Instability::Growth { cosine, gain }) => {
            let modulus = match gain {
                WaveGain::Squared(squared) => squared.float().unwrap().sqrt(),
                WaveGain::AtLeast(modulus) => float(modulus),
                WaveGain::Rate(_) => unreachable!("these schemes take steps"),
            };
            // The spectral radius is at most the size times the largest entry.
            for squarings in [0, 3, 18] {
                let least = modulus.powi(1 << squarings).min(1e11) / fixed.equations.len() as f64;
                assert!(largest_power(fixed, &[float(cosine).acos()], squarings) >= 0.9 * least);
            }
        }
        Some(Instability::FineMeshes { .. }) => unreachable!("these weights do not hold h"),
        Some(Instability::Fault { cosine, fault }) => {
            let theta = float(&cosine.approximate()).acos();
            let waves = if *fault == NeutralFault::NotUniform { around(theta) } else { vec![theta] };
            let [early, late] = [12, 22].map(|squarings| largest_power(fixed, &waves, squarings));
            assert!(
                late.is_infinite() || late > 2.0 * early,
                "{fault:?}, but the powers reach {early} and then {late}"
            );
        }
    }
}

/// `PROPTEST_CASES` asks for a longer run.
fn cases() -> u32 {
    std::env::var("PROPTEST_CASES").ok().and_then(|count| count.parse().ok()).unwrap_or(60)
}

proptest! {
    #![proptest_config(Config {
        cases: cases(),
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    /// At drawn values, and at every rational end of the set.
    #[test]
    fn the_set_agrees_with_each_value_and_with_powers(update in schemes(), eighths in 1..25i64) {
        let found = stable_set(&update, PLACES).unwrap();
        let at_most = found.at_most();
        let ends = found.set.intervals().iter().flat_map(|interval| interval.upper.iter().chain([&interval.lower]));
        let ends = ends.filter_map(|end| end.value.rational()).filter(|end| *end > Rational::ZERO);
        for witness in &found.witnesses {
            let fixed = with_values(&update, &Point::from([(LAMBDA, witness.lambda.clone())])).unwrap();
            prop_assert!(!at_most.contains(&witness.lambda));
            assert_powers_agree(&fixed, &Some(witness.instability.clone()));
        }
        for value in ends.chain([ratio(1, 2), ratio(1, 1), ratio(eighths, 8)]) {
            let fixed = with_values(&update, &Point::from([(LAMBDA, value.clone())])).unwrap();
            let verdict = stable_at(&fixed);
            let Ok(verdict) = verdict else {
                prop_assert!(at_most.contains(&value) && !found.set.contains(&value), "{value} is decided in the set alone");
                continue;
            };
            prop_assert!(if verdict.is_none() { at_most.contains(&value) } else { !found.set.contains(&value) }, "{value}");
            assert_powers_agree(&fixed, &verdict);
        }
    }

    /// A change of variables hides the blocks, and a bracket takes no discriminant: neither may contradict the set.
    #[test]
    fn other_routes_agree_with_the_set(kinds in prop::collection::vec(0..9usize, 2..4), links in [0..8usize, 0..8, 0..8]) {
        let step = triangular(&kinds, &links);
        let (plain, hidden) = (explicit(&step), explicit(&mixed(&step, 1, 1)));
        let found = stable_set(&plain, PLACES).unwrap();
        let bracket = bracket::bracket(&LineAnalysis::new(&plain, Some(LAMBDA)).unwrap(), 2);
        for other in bracket.into_iter().chain([stable_set(&hidden, PLACES).unwrap()]) {
            prop_assert_eq!(found.at_most().union(&other.set), found.at_most());
            prop_assert_eq!(other.at_most().union(&found.set), other.at_most());
        }
    }
}
