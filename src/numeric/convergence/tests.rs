use super::LevelKind::{Coarse, RoundOff, Usable};
use super::*;

/// Errors on meshes that halve, from `h = 1`.
fn halving(errors: &[f64]) -> Convergence {
    let levels = errors.iter().zip(0..).map(|(&error, k)| (0.5_f64.powi(k), error));
    Convergence::new(levels, 1e-13).unwrap()
}

fn standings(study: &Convergence) -> Vec<LevelKind> {
    study.levels().iter().map(|level| level.standing).collect()
}

fn assert_near(found: Option<f64>, expected: f64) {
    assert!((found.unwrap() - expected).abs() < 1e-9, "{found:?} is not {expected}");
}

#[test]
fn the_true_ratio_is_used_in_any_row_order() {
    let study = Convergence::new([60.0, 90.0, 40.0].map(|n| (1.0 / n, 7.0 / (n * n))), 0.0).unwrap();
    assert_near(study.order().measured(), 2.0);
    assert_near(study.fit(), 2.0);
    assert!(study.is_settled());
}

#[test]
fn coarse_levels_are_flagged_and_do_not_drag_the_order_down() {
    let study = halving(&[1.0, 1.0, 0.25, 0.0625]);
    assert_near(study.order().measured(), 2.0);
    assert_eq!(standings(&study), [Coarse, Usable, Usable, Usable]);
    // In base 2 the points are (0, 0), (1, 0), (2, 2), (3, 4): covariance 7, variance 5.
    assert_near(study.fit(), 1.4);
}

#[test]
fn a_floor_is_flagged_even_where_round_off_grows_past_it() {
    let study = halving(&[16e-11, 1e-11, 1e-14, 3e-13, 6e-13]);
    assert_near(study.order().measured(), 4.0);
    assert_eq!(standings(&study), [Usable, Usable, RoundOff, RoundOff, RoundOff]);
    assert_near(halving(&[16e-12, 1e-12, 0.9e-12]).order().measured(), 4.0);
}

#[test]
fn a_stall_far_above_round_off_is_a_loss_of_order() {
    assert_near(halving(&[16e-6, 4e-6, 1e-6, 1e-6]).order().measured(), 0.0);
    assert_near(halving(&[0.0, 1e-3, 1e-3]).order().measured(), 0.0);
}

#[test]
fn round_off_alone_is_exact_and_has_no_order() {
    for errors in [[0.0, 0.0, 0.0], [1e-16, 4e-16, 2e-16], [2e-13, 4e-13, 8e-13]] {
        assert_eq!(halving(&errors).order(), ObservedOrder::Exact);
        assert_eq!(halving(&errors).fit(), None);
    }
}

#[test]
fn nan_or_overflow_on_any_level_gives_no_order() {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert_eq!(halving(&[bad, 1.0, 0.25]).order(), ObservedOrder::BlewUp { h: 1.0 });
        assert_eq!(halving(&[1.0, 0.25, bad]).order(), ObservedOrder::BlewUp { h: 0.25 });
        assert_eq!(halving(&[1.0, 0.25, bad]).fit(), None);
    }
}

#[test]
fn one_level_gives_no_order() {
    for errors in [&[][..], &[0.1], &[0.0], &[0.1, 0.0]] {
        assert_eq!(halving(errors).order(), ObservedOrder::TooFewLevels);
    }
}

#[test]
fn repeated_and_impossible_widths_are_refused() {
    let refusal = |h| Convergence::new([(0.025, 1.0), (h, 0.5)], 0.0).unwrap_err();
    assert_eq!(refusal(1.0 / 40.0), LevelError::Duplicate(0.025));
    assert_eq!(refusal(0.0), LevelError::Width(0.0));
}

/// Runs with the error `c/n⁴` and round-off in proportion to the steps, which is a tenth of its estimate.
fn with_growing_round_off(c: f64) -> Convergence {
    let levels = [10.0, 20.0, 40.0, 80.0, 160.0, 320.0].map(|n: f64| (1.0 / n, c / n.powi(4) + 5e-16 * n, 5e-15 * n));
    Convergence::of_runs(levels).unwrap()
}

#[test]
fn round_off_is_seen_where_it_begins_to_bend_the_order() {
    for c in [1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 1e-2, 3e-2, 1e-1] {
        let study = with_growing_round_off(c);
        assert!((study.order().measured().unwrap() - 4.0).abs() < 0.006, "{c}: {study:?}");
        assert!(study.ends_in_round_off());
    }
}

#[test]
fn a_bend_that_round_off_is_too_small_for_is_a_loss_of_order() {
    let levels = [(0.1, 256e-9), (0.05, 16e-9), (0.025, 1e-9), (0.0125, 0.125e-9)].map(|(h, error)| (h, error, 1e-12));
    assert_near(Convergence::of_runs(levels).unwrap().order().measured(), 3.0);
}
