use super::*;
use crate::support::Arrange;

fn number(above: i64, below: i64) -> RealAlgebraic {
    ratio(above, below).into()
}

fn root(radicand: i64) -> RealAlgebraic {
    number(radicand, 1).sqrt().unwrap()
}

#[test]
fn radicals_compare_exactly() {
    let golden = root(5).add(&number(1, 1)).mul(&number(1, 2));
    assert_eq!(golden.pow(2).unwrap(), golden.add(&number(1, 1)));
    assert_eq!(golden.recip().unwrap(), golden.add(&number(-1, 1)));
    assert_eq!(root(2).add(&root(3)), root(24).add(&number(5, 1)).sqrt().unwrap());
    assert_eq!(root(2).neg().pow(-2).unwrap().rational(), Some(ratio(1, 2)));
    assert_eq!(root(2).add(&root(2).neg()).recip(), None);
    assert_eq!(root(2).neg().sqrt(), None);
    let tiny = number(1, 10).pow(60).unwrap();
    assert!(golden < golden.add(&tiny) && golden > golden.add(&tiny.neg()));
}

#[test]
fn roots_are_written_in_closed_form_where_there_is_one() {
    let [x, ..] = symbols();
    let written = |f: Fraction| {
        let roots = RealAlgebraic::roots(&f, SYMBOLS[0]);
        roots.iter().map(|root| root.formula().plain).collect::<Vec<_>>().join("; ")
    };
    assert_eq!(written(&x * &x - &x - n(1)), "(1 − √5)/2; (1 + √5)/2");
    assert_eq!(written((&x * &x - n(8)) * (n(3) * &x - n(1)) * &x), "−2√2; 0; 1/3; 2√2");
    assert_eq!(written(&x * &x + n(2) * &x - n(1)), "−1 − √2; √2 − 1");
    assert_eq!(written(power(x, 3) - n(2)), "1.2599…, a root of x³ − 2");
}

#[test]
fn a_double_root_at_an_irrational_parameter_is_seen() {
    let [t, l, _] = symbols();
    let family = Family::new(&(&t * &t - n(2) * &l * &t + n(2)), SYMBOLS[0], SYMBOLS[1]);
    assert_eq!(family.critical_values(), [root(2)]);
    assert_eq!(family.sign(&root(2)), Sign::NonNegative);
    assert_eq!(family.sign(&root(2).sqrt().unwrap()), Sign::Positive);
    assert_eq!(family.sign(&root(3)), Sign::Unknown);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn planted_roots_are_found(
        rationals in prop::collection::vec((-20..20i64, 1..9i64), 0..6),
        radicands in prop::collection::vec(-9..30i64, 0..4),
    ) {
        let [x, ..] = symbols();
        let linear = rationals.iter().map(|(a, b)| &x - Fraction::ratio(*a, *b));
        let product = linear.chain(radicands.iter().map(|r| &x * &x - n(*r))).fold(n(1), |p, f| p * f);
        let mut planted: Vec<_> = rationals.iter().map(|(a, b)| number(*a, *b)).collect();
        planted.extend(radicands.iter().filter(|r| **r >= 0).flat_map(|r| [root(*r), root(*r).neg()]));
        planted.arrange();
        planted.dedup();
        prop_assert_eq!(&RealAlgebraic::roots(&product, SYMBOLS[0]), &planted);
        planted.retain(|root| *root > Rational::ZERO);
        let dense = univariate::Univariate::new(product.rational.top(), SYMBOLS[0]);
        prop_assert_eq!(RealAlgebraic::positive_roots(&dense), planted);
    }

    /// The resultant is the product of the one polynomial's values at the other's roots.
    #[test]
    fn resultants_equal_products_over_roots(
        roots in prop::collection::vec((-3..3i64, -3..3i64), 1..4), other in polynomials(2, 4),
    ) {
        let [x, y, _] = symbols();
        let roots: Vec<_> = roots.into_iter().map(|(a, b)| n(a) + n(b) * &y).collect();
        let monic = roots.iter().fold(n(1), |p, root| p * (&x - root));
        let expected = roots.iter().fold(n(1), |p, root| p * other.substitute(SYMBOLS[0], root).unwrap());
        let found = resultant::resultant(monic.rational.top(), &other.rational.integer_parts().0, SYMBOLS[0], SYMBOLS[1]);
        let found: Polynomial = found.polynomial(SYMBOLS[1]);
        prop_assert_eq!(Fraction::polynomial(found), expected);
    }
}
