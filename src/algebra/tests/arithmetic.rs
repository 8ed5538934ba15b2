use super::*;
use num_rational::BigRational;
use num_traits::Zero as _;

fn reference(terms: &DrawnTerms, values: &[BigRational; 3]) -> BigRational {
    let term = |(c, exponents): &(i64, [i32; 3])| {
        let powers = values.iter().zip(exponents).map(|(x, k)| x.pow(*k));
        powers.product::<BigRational>() * BigRational::from_integer((*c).into())
    };
    terms.iter().map(term).sum()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn operations_agree_with_num_rational(
        inputs in [terms(3, 2), terms(3, 2), terms(2, 3), terms(1, 3)],
        values in [(-9..9i64, 1..9i64), (-9..9i64, 1..9i64), (-9..9i64, 1..9i64)],
    ) {
        let point: Point = SYMBOLS.into_iter().zip(values.map(|(a, b)| ratio(a, b))).collect();
        let values = values.map(|(a, b)| BigRational::new(a.into(), b.into()));
        let [p, q, r, s] = inputs.each_ref().map(|terms| reference(terms, &values));
        prop_assume!(!q.is_zero() && !s.is_zero());
        let [a, b, c, d] = inputs.each_ref().map(build);
        let (x, y, u, v) = (over(a, b), over(c, d), p / q, r / s);
        let cases = [
            (&x + &y, &u + &v),
            (&x - &y, &u - &v),
            (&x * &y, &u * &v),
            (power(x.clone(), 3), u.pow(3)),
            (Fraction::dot([(&x, &y), (&y, &y), (&n(2), &x)]), &u * &v + &v * &v + &u + &u),
        ];
        for (found, expected) in cases {
            prop_assert_eq!(found.evaluate(&point).unwrap().to_string(), expected.to_string());
        }
        let mut moved = point.clone();
        moved.insert(SYMBOLS[1], y.evaluate(&point).unwrap());
        if let Some(expected) = x.evaluate(&moved) {
            prop_assert_eq!(x.substitute(SYMBOLS[1], &y).unwrap().evaluate(&point), Some(expected));
        }
    }

    #[test]
    fn equal_functions_are_equal_values(
        a in polynomials(3, 2), b in polynomials(3, 2), c in polynomials(3, 2), d in polynomials(2, 2),
    ) {
        let (x, y) = (over(a.clone(), &b * &d), over(c.clone(), d.clone()));
        prop_assert_eq!(over(&a * &c, &b * &c), over(a, b));
        prop_assert_eq!(&(&x + &y - &y), &x);
        prop_assert_eq!((&x + &y) * (&x - &y), Fraction::dot([(&x, &x), (&-&y, &y)]));
        let slope = |f: &Fraction| f.derivative(SYMBOLS[0]);
        prop_assert_eq!(slope(&(&x * &y)), slope(&x) * &y + &x * slope(&y));
    }

    #[test]
    fn results_are_in_lowest_terms(a in polynomials(3, 2), b in polynomials(2, 2), c in polynomials(2, 1)) {
        let (x, y) = (over(&a * &c, b.clone()), over(&a + &b * &b, &b * &c));
        for found in [&x + &y, &x * &y, power(x.clone(), -2), Fraction::dot([(&x, &y), (&c, &y)])] {
            let [top, bottom] = [found.rational.top(), found.rational.bottom()];
            prop_assert_eq!([top, bottom].map(|part| part.clone().split_content().0), [1.into(), 1.into()]);
            prop_assert!(top.gcd(bottom).is_one());
        }
    }

    #[test]
    fn a_later_symbol_is_found(present in 0..MAX_SYMBOLS, first in 0..MAX_SYMBOLS, exponent in -3..4i32) {
        let function = power(Fraction::symbol(Symbol(present)) + n(1), exponent);
        prop_assert_eq!(function.contains_from(Symbol(first)), present >= first && exponent != 0);
    }

    #[test]
    fn the_fast_gcd_equals_euclids(a in polynomials(3, 2), b in polynomials(2, 2), c in polynomials(3, 1)) {
        let (a, b) = (a * &c, b * &c);
        let gcd = a.rational.top().gcd(b.rational.top());
        prop_assert!(gcd.divide(c.rational.top()).is_some());
        prop_assert_eq!(gcd, gcd::euclid(a.rational.top(), b.rational.top()));
    }

    #[test]
    fn a_product_has_the_factors_of_its_parts(
        a in polynomials(3, 2), b in polynomials(2, 2), c in polynomials(1, 5),
    ) {
        let whole = &a * &b * &c;
        let (constant, factors) = whole.factors();
        let count = |f: &Fraction| f.factors().1.iter().map(|factor| factor.1).sum::<i32>();
        if whole.rational.top().words() == 1 {
            prop_assert_eq!(count(&whole), count(&a) + count(&b) + count(&c));
        }
        let product = factors.into_iter().fold(constant, |p, (f, k)| p * power(f, k));
        prop_assert_eq!(product, whole);
    }

    #[test]
    fn any_budget_gives_the_right_answer_or_none(
        a in polynomials(2, 2), b in polynomials(2, 2), share in 0.0..1.0f64,
    ) {
        let job = || {
            let x = (&a * &a - &b * &b).checked_div(&(&a * &b + n(1)))?;
            let mut region = Region::default();
            region.assume(symbols()[0].clone(), true);
            region.assume(&symbols()[1] - &symbols()[0], true);
            let zeros: Vec<_> = region.zeros(&x).iter().map(|zero| zero.formula(&names())).collect();
            let root = RealAlgebraic::from(ratio(2, 1)).sqrt()?;
            let root = root.add(&root.sqrt()?).recip()?.formula();
            Some((x.formula(&names()), region.sign(&x), zeros, root))
        };
        if let Ok(found) = budgeted_with(1e6f64.powf(share) as u64, job) {
            prop_assert_eq!(found, job());
        }
    }
}

#[test]
fn cyclotomic_factors_are_found() {
    let [x, ..] = symbols();
    // One factor for each of the eight divisors of 24. x⁴ + 1 among them splits modulo every prime.
    assert_eq!((power(x, 24) - n(1)).factors().1.len(), 8);
}

#[test]
fn runaway_growth_exhausts_the_budget() {
    let [a, l, m] = symbols();
    assert_eq!(budgeted(|| a.pow(i32::MAX)), Err(OverBudget));
    assert_eq!(budgeted(|| n(3).pow(i32::MIN)), Err(OverBudget));
    assert_eq!(budgeted(|| (0..99).fold(n(3), |x, _| &x * &x)), Err(OverBudget));
    assert_eq!(budgeted(|| Fraction::symbol(Symbol(MAX_SYMBOLS))), Err(OverBudget));
    assert_eq!(budgeted_with(1_000_000, || (&a + &l + &m + n(1)).pow(900)), Err(OverBudget));
    assert_eq!(budgeted(|| n(-1).pow(i32::MAX)), Ok(Some(n(-1))));
}

#[test]
fn an_inner_scope_leaves_the_outer_one_alone() {
    let outer = budgeted(|| (budgeted_with(1, || n(2) * n(3)), n(2) * n(3), exhausted()));
    assert_eq!(outer, Ok((Err(OverBudget), n(6), false)));
}

#[test]
fn poles_and_orders_are_reported() {
    let [a, l, _] = symbols();
    let f = over(&l * &l + &a, &a * &a * (n(1) - &a));
    assert_eq!(f.valuation(SYMBOLS[0]), -2);
    assert_eq!(f.substitute(SYMBOLS[0], &n(1)), None);
    assert_eq!(f.evaluate(&Point::from([(SYMBOLS[0], ratio(1, 2))])), None);
    assert_eq!(f.coefficients(SYMBOLS[0]), None);
    assert_eq!(f.coefficients(SYMBOLS[1]).unwrap()[0], over(n(1), &a * (n(1) - &a)));
    assert_eq!(over(f.numerator(), f.denominator()), f);
}
