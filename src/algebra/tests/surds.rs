//! Square roots. The reference is `num-rational`, with each root taken to 400 binary places.

use super::*;
use crate::support::Arrange;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero as _};
use std::cmp::Ordering;

const PLACES: usize = 400;

fn root(square: i64) -> Fraction {
    Fraction::sqrt(&square.into()).unwrap()
}

fn reference(value: &Rational) -> BigRational {
    value.to_string().parse().unwrap()
}

/// Multiples, with the numbers under their roots.
type Sum = Vec<(i64, i64)>;

fn sums() -> impl Strategy<Value = Sum> {
    prop::collection::vec((-9..=9i64, prop::sample::select(vec![1, 2, 3, 5, 6, 8, 10, 12, 45, 49])), 1..4)
}

fn exact(sum: &Sum) -> Fraction {
    sum.iter().map(|(multiple, square)| n(*multiple) * root(*square)).sum()
}

fn approximate(sum: &Sum) -> BigRational {
    let places = |(multiple, square): &(i64, i64)| (BigInt::from(*square) << (2 * PLACES)).sqrt() * multiple;
    BigRational::new(sum.iter().map(places).sum(), BigInt::from(1) << PLACES)
}

fn negligible() -> BigRational {
    BigRational::new(1.into(), BigInt::from(1) << (PLACES - 100))
}

/// Polynomials in the first symbols, with these roots in their coefficients.
fn with_roots(symbols: usize, degree: i32, squares: &'static [i64]) -> impl Strategy<Value = Fraction> {
    let exponents = [0, 1, 2].map(|k| 0..=if k < symbols { degree } else { 0 });
    let terms = prop::collection::vec((-4..=4i64, exponents, prop::sample::select(squares)), 2..5);
    let sum = |terms: Vec<(i64, [i32; 3], i64)>| terms.iter().map(|(c, k, d)| build(&vec![(*c, *k)]) * root(*d)).sum();
    terms.prop_map(sum).prop_filter("zero", |p: &Fraction| !p.is_zero())
}

fn point(values: &[Rational]) -> Point {
    SYMBOLS.into_iter().zip(values.iter().cloned()).collect()
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn numbers_agree_with_long_approximations(a in sums(), b in sums(), c in sums(), d in sums(), k in 0..4i32) {
        prop_assume!(approximate(&d).abs() > negligible());
        let found = over(power(exact(&a), k) * exact(&b) - exact(&c), exact(&d));
        let expected = (approximate(&a).pow(k) * approximate(&b) - approximate(&c)) / approximate(&d);
        prop_assert_eq!(found.is_zero(), expected.abs() < negligible());
        prop_assume!(!found.is_zero());
        prop_assert_eq!(found.signum(), Some(expected.cmp(&BigRational::zero())));
        prop_assert_eq!(found.float(), expected.to_f64());
        let (lower, upper) = found.enclose(100).unwrap();
        prop_assert!(RealAlgebraic::from_number(&found).is_some_and(|value| value >= lower && value <= upper));
        let (lower, upper) = (reference(&lower), reference(&upper));
        prop_assert!(&lower - negligible() < expected && expected < &upper + negligible());
        prop_assert!((upper - lower) * (BigInt::from(1) << 100) <= expected.abs());
    }

    #[test]
    fn common_factors_with_roots_cancel(
        a in with_roots(2, 2, &[1, 2, 3]), b in with_roots(2, 1, &[1, 2, 3]), c in with_roots(2, 1, &[1, 1, 2, 6]),
    ) {
        let function = over(&a * &c, &b * &c);
        prop_assert_eq!(&function, &over(a.clone(), b.clone()));
        prop_assert_eq!(&function * function.denominator(), function.numerator());
        // The denominator is no multiple of a conjugate's: it divides the one that was written.
        prop_assert!(over(b.clone(), function.denominator()).denominator().is_one());
        prop_assert!(over(n(1), b.clone()).numerator().is_number());
        prop_assert!(over((&a * &c).gcd(&(&b * &c)), c).denominator().is_one());
        let quotient_rule = over(a.derivative(SYMBOLS[0]) * &b - &a * b.derivative(SYMBOLS[0]), &b * &b);
        prop_assert_eq!(function.derivative(SYMBOLS[0]), quotient_rule);
        prop_assert_eq!(function.valuation(SYMBOLS[1]), a.valuation(SYMBOLS[1]) - b.valuation(SYMBOLS[1]));
    }

    #[test]
    fn factors_with_roots_multiply_back(a in with_roots(2, 1, &[1, 2]), b in with_roots(2, 1, &[1, 2, 3])) {
        let function = over(&a * &a * (&a + &b), b);
        let (number, factors) = function.factors();
        prop_assert!(number.is_number() && factors.iter().all(|(factor, _)| !factor.is_number()));
        prop_assert_eq!(factors.into_iter().fold(number, |all, (factor, k)| all * power(factor, k)), function);
    }

    #[test]
    fn substitution_commutes_with_evaluation(
        a in with_roots(2, 2, &[1, 2]), b in with_roots(2, 1, &[1, 3]), value in sums(), y in -3..=3i64,
    ) {
        let (value, at) = (exact(&value), point(&[Rational::ZERO, y.into()]));
        let number = |f: &Fraction| f.substitute(SYMBOLS[0], &value)?.at(&at);
        if let Some(expected) = number(&a).unwrap().checked_div(&number(&b).unwrap()) {
            prop_assert_eq!(number(&over(a, b)), Some(expected));
        }
    }

    #[test]
    fn the_roots_of_a_product_are_those_of_its_factors(zeros in prop::collection::vec(sums(), 1..3), pole in sums()) {
        let x = Fraction::symbol(SYMBOLS[0]);
        let function = over(zeros.iter().fold(n(1), |all, zero| all * (&x - exact(zero))), &x - exact(&pole));
        prop_assume!(zeros.iter().all(|zero| exact(zero) != exact(&pole)));
        let mut expected: Vec<_> = zeros.iter().map(|zero| exact(zero).float().unwrap()).collect();
        expected.arrange_by(f64::total_cmp);
        expected.dedup();
        let found = RealAlgebraic::roots(&function, SYMBOLS[0]);
        prop_assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(expected) {
            prop_assert!((float(&found.approximate()) - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn a_proved_sign_holds_on_a_grid(a in with_roots(2, 2, &[1, 2, 3]), b in with_roots(2, 1, &[1, 2])) {
        let (function, mut region) = (over(a, b), Region::default());
        for x in &symbols()[..2] {
            region.assume(x.clone(), true);
            region.assume(n(1) - x, false);
        }
        let sign = region.sign(&function);
        for (i, j) in (1..=6).flat_map(|i| (1..=6).map(move |j| (i, j))).filter(|_| sign != Sign::Unknown) {
            let value = function.at(&point(&[ratio(i * i, 36), ratio(j * j, 36)])).unwrap().float().unwrap();
            prop_assert_eq!(sign.or(value.partial_cmp(&0.0).unwrap().into()), sign);
        }
    }

    #[test]
    fn any_budget_gives_the_right_answer_or_none(
        a in with_roots(2, 2, &[1, 2]), b in with_roots(2, 1, &[1, 2, 3]), share in 0.0..1.0f64,
    ) {
        let job = || {
            let x = a.checked_div(&b)?;
            let mut region = Region::default();
            region.assume(&symbols()[0] - Fraction::sqrt(&ratio(1, 2)).ok()?, true);
            let zeros: Vec<_> = region.zeros(&x).iter().map(|zero| zero.formula(&names())).collect();
            let critical = Family::new(&(&a * &b), SYMBOLS[0], SYMBOLS[1]).critical_values();
            let value = x.at(&region.samples(&SYMBOLS).pop()?).and_then(|value| value.float());
            Some((x.formula(&names()), region.sign(&x), zeros, critical, value))
        };
        if let Ok(found) = budgeted_with(2e6f64.powf(share) as u64, job) {
            prop_assert_eq!(found, job());
        }
    }

    #[test]
    fn determinants_follow_the_rule_of_sarrus(entries in prop::collection::vec(prop::option::of(sums()), 9)) {
        let entry = |i: usize, j: usize| entries[3 * i + j % 3].as_ref().map(exact).unwrap_or_default();
        let diagonal = |j, step| entry(0, j) * entry(1, j + step) * entry(2, j + 2 * step);
        let rows: Vec<_> = (0..3).map(|i| (0..3).map(|j| entry(i, j)).collect()).collect();
        prop_assert_eq!(determinant(&rows), (0..3).map(|j| diagonal(j, 1) - diagonal(j, 2)).sum::<Fraction>());
    }

    #[test]
    fn a_family_keeps_its_count_of_roots_between_critical_values(polynomial in with_roots(2, 3, &[1, 1, 2])) {
        let family = Family::new(&polynomial, SYMBOLS[0], SYMBOLS[1]);
        let (cuts, samples) = Family::cells(family.critical_values());
        for value in (1..40).map(|k| ratio(k * k, 101)).filter(|value| cuts.iter().all(|cut| cut != value)) {
            let sample = &samples[cuts.partition_point(|cut| *cut < value)];
            prop_assert_eq!(family.roots(&value).len(), family.roots(sample).len());
        }
    }
}

#[test]
fn equal_numbers_are_equal_values() {
    assert_eq!(root(8), n(2) * root(2));
    assert_eq!(root(6), root(2) * root(3));
    assert_eq!(over(n(1), root(2)), Fraction::sqrt(&ratio(1, 2)).unwrap());
    assert_eq!(root(10) * root(15), n(5) * root(6));
    assert_eq!(over(n(1), root(3) - root(2)), root(3) + root(2));
    assert_eq!(Fraction::sqrt(&ratio(9, 4)).unwrap().constant(), Some(ratio(3, 2)));
    assert_eq!(root(999_983 * 999_983 * 999_979), n(999_983) * root(999_979));
    assert_eq!(root(3 * 100_000_007 * 100_000_007), n(100_000_007) * root(3));
    assert!(root(2).constant().is_none() && root(2).is_number() && root(2).symbols().is_empty());
}

#[test]
fn what_cannot_be_held_is_refused() {
    assert_eq!(Fraction::sqrt(&ratio(-1, 2)), Err(surd::RootError::Negative));
    // The square of one prime times another, both past trial division.
    let hidden = Rational::from(1_000_000_007).pow(2) * Rational::from(998_244_353);
    assert_eq!(Fraction::sqrt(&hidden), Err(surd::RootError::LargeFactors));
    let reciprocal = |count: usize| {
        budgeted(|| over(n(1), n(1) + [2, 3, 5, 7, 11, 13, 17][..count].iter().map(|p| root(*p)).sum::<Fraction>()))
    };
    let expected = 1.0 / [1.0f64, 2.0, 3.0, 5.0, 7.0, 11.0, 13.0].map(f64::sqrt).iter().sum::<f64>();
    assert!((reciprocal(6).unwrap().float().unwrap() - expected).abs() < 1e-16);
    let sum: Fraction = [1, 2, 3, 5, 7, 11, 13, 17].map(root).iter().sum();
    assert_eq!(budgeted(|| n(1).checked_div(&sum)), Err(OverBudget));
}

#[test]
fn terms_that_nearly_cancel_keep_their_sign_and_digits() {
    // (√2 − 1)^200 is a difference of two numbers near 10^76.
    let tiny = power(root(2) - n(1), 200);
    assert!((tiny.float().unwrap() / (1.0 + 2f64.sqrt()).powi(-200) - 1.0).abs() < 1e-13);
    assert_eq!((tiny.signum(), (-&tiny).signum()), (Some(Ordering::Greater), Some(Ordering::Less)));
    // The third difference of √x is positive, and about 3/8 x^(-5/2).
    let x = 1_000_000_000;
    let difference = root(x + 3) - n(3) * root(x + 2) + n(3) * root(x + 1) - root(x);
    assert!((difference.float().unwrap() / (0.375 * 1e9f64.powf(-2.5)) - 1.0).abs() < 1e-8);
}

#[test]
fn the_zeros_of_a_conjugate_are_neither_poles_nor_zeros() {
    let ([x, y, _], symbol) = (symbols(), SYMBOLS[0]);
    let function = over(n(1), &x + root(2));
    assert_eq!(function.denominator(), &x + root(2));
    assert_eq!(function.substitute(symbol, &root(2)), Some(over(root(2), n(4))));
    assert_eq!(function.substitute(symbol, &-root(2)), None);
    let [plus, minus] = [root(2), -root(2)].map(|value| RealAlgebraic::from_number(&value).unwrap());
    assert_eq!((plus.sign_of(&function, symbol), minus.sign_of(&function, symbol)), (Some(Ordering::Greater), None));
    assert!(RealAlgebraic::roots(&function, symbol).is_empty());
    let mut region = Region::default();
    region.assume(x.clone(), true);
    region.assume(y.clone(), true);
    assert_eq!(region.sign(&function), Sign::Positive);
    assert_eq!(region.sign(&over(n(1), &y + (root(2) - n(1)) * &x)), Sign::Positive);
    assert_eq!(region.sign(&over(n(1), &x - root(2))), Sign::Unknown);
    assert_eq!(region.sign(&power(&x - root(2) * &y, 2)), Sign::NonNegative);
    assert_eq!(region.zeros(&function.denominator()), []);
    assert_eq!(region.zeros(&((&x - root(2)) * (&x + root(3)))), [ZeroSet::At(symbol, plus)]);
}

#[test]
fn a_region_may_have_irrational_ends() {
    let ([x, y, _], mut region) = (symbols(), Region::default());
    region.assume(&x - root(2), false);
    region.assume(root(2) + Fraction::ratio(1, 1000) - &x, true);
    region.assume(y.clone(), true);
    assert_eq!(region.sign(&(&x * &x - n(2))), Sign::NonNegative);
    assert_eq!(region.sign(&(&x * &x - n(2) + &y)), Sign::Positive);
    assert!(region.contains(&point(&[ratio(14143, 10000)])) && !region.contains(&point(&[ratio(14142, 10000)])));
    let samples = region.samples(&SYMBOLS[..1]);
    assert!(
        samples.len() > 4
            && samples.iter().all(|sample| (0.0..0.001).contains(&(float(&sample[&SYMBOLS[0]]) - 2f64.sqrt())))
    );
}

#[test]
fn a_family_with_roots_has_no_critical_value_of_a_conjugate() {
    // t² − 2λt + 3 − 2√2 has a double root at λ = √2 − 1, and its conjugate at √2 + 1.
    let [t, l, _] = symbols();
    let family = Family::new(&(&t * &t - n(2) * &l * &t + n(3) - n(2) * root(2)), SYMBOLS[0], SYMBOLS[1]);
    let critical = RealAlgebraic::from_number(&(root(2) - n(1))).unwrap();
    assert_eq!(family.critical_values(), std::slice::from_ref(&critical));
    assert_eq!(family.sign(&critical), Sign::NonNegative);
    assert!(!family.is_somewhere_negative(&critical) && family.is_somewhere_negative(&ratio(5, 12).into()));
}

#[test]
fn systems_with_roots_are_solved() {
    let [x, _, _] = symbols();
    let rows = vec![vec![n(0), root(2), n(1)], vec![root(3), x.clone(), n(0)], vec![n(1), n(0), root(6)]];
    assert_eq!(determinant(&rows), -(n(6) + &x));
    let equations = rows.iter().map(|row| (row.iter().cloned().enumerate().collect(), n(1)));
    let LinearSolution::Solved { particular, .. } = solve_linear(equations.collect(), 3) else { panic!("regular") };
    assert!(rows.iter().all(|row| Fraction::dot(row.iter().zip(&particular)).is_one()));
}

#[test]
fn roots_are_written_as_in_a_paper() {
    let [a, l, _] = symbols();
    let gamma = n(1) - over(n(1), root(2));
    let expected = Formula::new("(2 − √2)/2", r"\frac{2 - \sqrt{2}}{2}", "(2 - sqrt(2))/2");
    assert_eq!(gamma.formula(&names()), expected);
    let cases = [
        (-root(8), "−2√2"),
        (-&gamma, "(√2 − 2)/2"),
        (-n(1) - root(2), "−(1 + √2)"),
        (over(root(3) * &l, n(6)), "√3·λ/6"),
        (-&gamma * &l * &l, "−(2 − √2)λ²/2"),
        (root(2) - &l, "√2 − λ"),
        (over(n(1), &a + root(2)), "1/(√2 + α)"),
        (over(l.clone(), power(n(1) + root(2) * &a, 2)), "λ/(1 + √2·α)²"),
        (n(1) + root(2) + root(3) * &l, "1 + √2 + √3·λ"),
    ];
    let written = cases.each_ref().map(|(function, _)| function.formula(&names()).plain);
    assert_eq!(written, cases.map(|case| case.1));
}
