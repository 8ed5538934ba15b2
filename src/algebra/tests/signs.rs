use super::*;
use crate::support::Arrange;

/// `0 < alpha <= 1` and `0 < lambda`.
fn strip() -> Region {
    let [a, l, _] = symbols();
    let mut region = Region::default();
    region.assume(n(1) - &a, false);
    region.assume(a, true);
    region.assume(l, true);
    region
}

#[test]
fn ends_decide_between_strict_and_weak_signs() {
    let [a, l, m] = symbols();
    let tiny = power(n(10), -30);
    let valley = power(&a * &a * n(2) - n(1), 2) + power(&l - &a, 2);
    let cases = [
        (a.clone(), Sign::Positive),
        (&a - n(1), Sign::NonPositive),
        (over(n(1), n(1) - &a), Sign::Unknown),
        (n(1) - &a + &l, Sign::Positive),
        (&a - &tiny, Sign::Unknown),
        (power(&a - &l, 2), Sign::NonNegative),
        (&a * &a - &a * &l + &l * &l, Sign::Positive),
        (n(1) - &a + power(&l - n(3), 2), Sign::NonNegative),
        (valley.clone(), Sign::NonNegative),
        (&valley + &tiny, Sign::Positive),
        (&valley - &tiny, Sign::Unknown),
        (&m * &m + &a * &l, Sign::Positive),
        (&m + &a * &l, Sign::Unknown),
    ];
    for (function, sign) in cases {
        assert_eq!(strip().sign(&function), sign, "{}", function.formula(&names()).plain);
    }
}

#[test]
fn constraints_are_used() {
    let [a, l, _] = symbols();
    let mut region = strip();
    region.assume(&l - &a, true);
    assert_eq!(region.sign(&(over(a.clone(), l.clone()) - n(1))), Sign::Negative);
    assert_eq!(region.sign(&(&l - &a * &a)), Sign::Positive);
    assert_eq!(region.sign(&(&l - n(2) * &a)), Sign::Unknown);
    region.assume(n(2) - &l * &l, false);
    assert_eq!(region.sign(&(n(3) - n(2) * &l)), Sign::Positive);
    let samples = region.samples(&SYMBOLS[..2]);
    assert!(samples.len() > 5 && samples.iter().all(|point| point[&SYMBOLS[0]] < point[&SYMBOLS[1]]));
}

#[test]
fn only_zeros_in_range_are_named() {
    let [a, l, _] = symbols();
    let function = &a * (n(1) - n(2) * &l) * (&a - &l) * (&a + &l) * (&a * &a - n(2)) * (&l * &l - n(2));
    let mut zeros: Vec<_> = strip().zeros(&function).iter().map(|z| z.formula(&names()).plain).collect();
    zeros.arrange();
    assert_eq!(zeros, ["α = λ", "λ = 1/2", "λ = √2"]);
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn no_point_contradicts_a_proved_sign(
        p in polynomials(2, 1), q in polynomials(3, 1), squared: bool,
        assumptions in prop::collection::vec(([-2..3i64, -1..2i64, -1..2i64, -1..2i64], 0..6usize, any::<bool>()), 0..6),
    ) {
        let function = if squared { &p * &p + &q } else { p };
        let mut region = Region::default();
        for ([constant, slopes @ ..], kind, strict) in assumptions {
            let terms = symbols().into_iter().zip(slopes).enumerate().filter(|(k, _)| kind > 3 || kind % 3 == *k);
            region.assume(terms.map(|(_, (x, slope))| x * n(slope)).sum::<Fraction>() + n(constant), strict);
        }
        let sign = region.sign(&function);
        let grid = (0..343).map(|k| SYMBOLS.into_iter().zip([k % 7, k / 7 % 7, k / 49].map(|x| ratio(x - 3, 1))).collect());
        for point in grid.filter(|point| region.contains(point)).chain(region.samples(&SYMBOLS)) {
            let here = function.evaluate(&point).unwrap().cmp(&Rational::ZERO);
            prop_assert_eq!(sign.or(here.into()), sign);
        }
    }
}
