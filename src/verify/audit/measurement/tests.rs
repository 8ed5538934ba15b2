use super::*;
use crate::language::Origin;
use crate::verify::audit::Coefficient;
use crate::verify::file::File;

/// The scheme that interpolates at the foot of the characteristic with a polynomial of this degree, which is its order.
fn interpolating(degree: i32) -> File {
    let offsets = || -(degree + 1) / 2..=degree / 2;
    let term = |k: i32| {
        let factors: String =
            offsets().filter(|&m| m != k).map(|m| format!("(-lambda - ({m}))/({})*", k - m)).collect();
        format!("{factors}S[i{k:+}]")
    };
    let terms: Vec<String> = offsets().map(term).collect();
    File::new(Origin::Memory, format!("set lambda = 0.8\nSnew[i] = {}", terms.join(" + "))).unwrap()
}

/// The four outcomes, if the prover were wrong by so many orders.
fn outcomes(file: &File, wrong_by: i32) -> Vec<Agreement> {
    let plant = |proved| match proved {
        Order::Exactly(order) => Order::Exactly(order.saturating_add_signed(wrong_by)),
        other => panic!("{other:?} is no exact order"),
    };
    measure_against(&file.variant(), &plant).unwrap().comparisons.iter().map(OrderComparison::outcome).collect()
}

#[track_caller]
fn assert_caught(file: &File) {
    assert_eq!(outcomes(file, 0), [Agreement::Agrees; 4]);
    for wrong_by in [-1, 1] {
        assert_eq!(outcomes(file, wrong_by), [Agreement::Disagrees; 4], "wrong by {wrong_by}");
    }
}

#[test]
fn a_planted_low_order_is_caught() {
    assert_caught(&interpolating(2));
}

#[test]
fn a_planted_high_order_is_caught() {
    for degree in [5, 7, 10] {
        assert_caught(&interpolating(degree));
    }
}

#[test]
fn a_coefficient_that_is_lost_in_round_off_is_not_confirmed() {
    let outcome =
        |exact: f64, measured: f64| Coefficient::new(exact, measured, 1e-14, (exact - measured).abs() <= 1e-14).outcome;
    assert_eq!(outcome(1e-3, 1e-3), Agreement::Agrees);
    assert_eq!(outcome(1e-17, 3e-15), Agreement::CannotTell(Doubt::RoundOff));
    assert_eq!(outcome(1e-17, 1e-3), Agreement::Disagrees);
}
