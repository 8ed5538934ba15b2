use super::Agreement::{Agrees, CannotTell, Disagrees};
use super::*;

/// The outcome for these errors on these meshes, where the order is expected within 0.15.
fn outcome(sizes: &[f64], error: impl Fn(f64) -> f64, expected: f64) -> Agreement {
    let convergence = Convergence::of_runs(sizes.iter().map(|n| (1.0 / n, error(1.0 / n), 1e-30))).unwrap();
    Agreement::of_order(&convergence, &(expected - 0.15..=expected + 0.15))
}

const HALVING: [f64; 4] = [80.0, 160.0, 320.0, 640.0];
const CLOSER: [f64; 5] = [20.0, 30.0, 40.0, 60.0, 80.0];

/// The true order of `h⁴ + c h⁵` is 4. While `c h` is below 20 the runs see the first term.
#[test]
fn an_order_on_its_way_to_the_true_one_never_disagrees() {
    for sizes in [&HALVING[..], &CLOSER] {
        let finest = sizes[sizes.len() - 1];
        for share in [0.3, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0] {
            let found = outcome(sizes, |h| h.powi(4) + share * finest * h.powi(5), 4.0);
            assert_eq!(found, CannotTell(Doubt::StillMoving), "{sizes:?}, {share}");
        }
    }
}

#[test]
fn an_order_that_has_settled_disagrees_with_its_neighbours_from_either_side() {
    for sizes in [&HALVING[..], &CLOSER] {
        for (order, next) in [(1, 3.0), (2, -3.0), (9, 3.0), (10, -3.0)] {
            let against = |offset| outcome(sizes, |h| h.powi(order) * (1.0 + next * h), f64::from(order + offset));
            assert_eq!([-1, 0, 1].map(against), [Disagrees, Agrees, Disagrees], "{sizes:?}, {order}");
        }
    }
}

#[test]
fn an_error_that_changes_sign_cannot_tell() {
    for crossing in [100.0, 200.0, 400.0, 500.0, 800.0, 1500.0] {
        let found = outcome(&HALVING, |h| h.powi(4) - crossing * h.powi(5), 4.0);
        assert!(matches!(found, CannotTell(Doubt::StillMoving | Doubt::Unsettled)), "{crossing}: {found:?}");
    }
}

#[test]
fn one_order_or_round_off_refutes_nothing() {
    assert_eq!(outcome(&[80.0, 160.0], |h| h * h, 3.0), CannotTell(Doubt::TooFewMeshes));
    assert_eq!(outcome(&HALVING, |_| 1e-31, 3.0), CannotTell(Doubt::RoundOff));
    assert_eq!(outcome(&HALVING, |_| f64::INFINITY, 3.0), Disagrees);
}

#[test]
fn several_outcomes_agree_only_if_each_does() {
    let unsure = CannotTell(Doubt::RoundOff);
    assert_eq!(Agreement::of_all([]), None);
    assert_eq!(Agreement::of_all([Agrees, Agrees]), Some(Agrees));
    assert_eq!(Agreement::of_all([Agrees, unsure, Agrees]), Some(unsure));
    assert_eq!(Agreement::of_all([unsure, Disagrees, unsure, Agrees]), Some(Disagrees));
}
