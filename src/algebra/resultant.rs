//! Resultants of polynomials in two symbols, by evaluation and interpolation.
//!
//! Source: Collins, *The calculation of multivariate polynomial resultants* (1971).

use super::budget::{exhausted, spend};
use super::extension::remainder;
use super::number::{integer_power, product_work, words};
use super::polynomial::Polynomial;
use super::quotient::Quotient;
use super::univariate::Univariate;
use super::{Fraction, Point, Symbol};
use crate::support::SortedMap;
use dashu_int::{IBig, UBig};

/// The remainder of `a` times `b`'s leading coefficient to the power `deg a - deg b + 1`.
fn pseudo_remainder(mut a: Vec<IBig>, b: &Univariate) -> Univariate {
    let leading = b.leading();
    while a.len() >= b.0.len() {
        let top = a.pop().unwrap_or_default();
        if !spend(2 * a.len() * product_work(words(&top), b.words())) {
            return Univariate::default();
        }
        a.iter_mut().for_each(|x| *x *= &leading);
        let shift = a.len() - b.degree();
        a[shift..].iter_mut().zip(&b.0).for_each(|(x, y)| *x -= &top * y);
    }
    Univariate::trimmed(a)
}

/// By subresultants (Collins), for polynomials that are not zero.
fn integer_resultant(mut a: Univariate, mut b: Univariate) -> IBig {
    let both_odd = |a: &Univariate, b: &Univariate| a.degree() * b.degree() % 2 == 1;
    let mut negative = false;
    if a.degree() < b.degree() {
        negative = both_odd(&a, &b);
        std::mem::swap(&mut a, &mut b);
    }
    let (mut g, mut h) = (IBig::ONE, IBig::ONE);
    while b.degree() > 0 {
        let gap = a.degree() - b.degree();
        negative ^= both_odd(&a, &b);
        let divisor = g * integer_power(&h, gap);
        let mut remainder = pseudo_remainder(a.0, &b);
        let work = remainder.0.len() * product_work(remainder.words(), words(&divisor));
        if remainder.0.is_empty() || !spend(work) {
            return IBig::ZERO;
        }
        remainder.0.iter_mut().for_each(|x| *x /= &divisor);
        g = b.leading();
        h = integer_power(&g, gap) * &h / integer_power(&h, gap);
        if exhausted() {
            return IBig::ZERO;
        }
        (a, b) = (b, remainder);
    }
    let resultant = integer_power(&b.leading(), a.degree()) * &h / integer_power(&h, a.degree());
    if negative { -resultant } else { resultant }
}

/// The integer polynomial through these points, whose divided differences are integers too.
fn interpolate(nodes: &[i64], mut values: Vec<IBig>) -> Univariate {
    let length = values.iter().map(words).max().unwrap_or(1);
    if !spend(nodes.len() * nodes.len() * (8 + length)) {
        return Univariate::default();
    }
    for order in 1..nodes.len() {
        for k in (order..nodes.len()).rev() {
            values[k] = (&values[k] - &values[k - 1]) / (nodes[k] - nodes[k - order]);
        }
    }
    for (start, node) in nodes.iter().enumerate().rev() {
        for k in start + 1..nodes.len() {
            let change = &values[k] * node;
            values[k - 1] -= change;
        }
    }
    Univariate::trimmed(values)
}

/// The resultant with respect to `eliminated` of two polynomials in it and `kept`.
/// It vanishes where they have a common root, or both lose their leading term.
pub(super) fn resultant(a: &Polynomial, b: &Polynomial, eliminated: Symbol, kept: Symbol) -> Univariate {
    if a.is_zero() || b.is_zero() {
        return Univariate::default();
    }
    let degree = a.degree(eliminated) * b.degree(kept) + b.degree(eliminated) * a.degree(kept);
    let [a, b] = [a, b].map(|polynomial| {
        let coefficients = polynomial.coefficients(eliminated);
        coefficients.iter().map(|c| Univariate::new(c, kept)).collect::<Vec<_>>()
    });
    let (mut nodes, mut values, mut node) = (Vec::new(), Vec::new(), 0i64);
    while nodes.len() <= degree && !exhausted() {
        let at_node = |p: &[Univariate]| Univariate::trimmed(p.iter().map(|c| c.scaled_value(&node.into())).collect());
        let (p, q) = (at_node(&a), at_node(&b));
        if p.0.len() == a.len() && q.0.len() == b.len() {
            nodes.push(node);
            values.push(integer_resultant(p, q));
        }
        node = i64::from(node <= 0) - node;
    }
    interpolate(&nodes, values)
}

/// By Euclid's algorithm: `res(a, b) = (-1)^(deg a deg b) lc(b)^(deg a - deg r) res(b, r)` for `r = a mod b`.
fn number_resultant(mut a: Vec<Fraction>, mut b: Vec<Fraction>) -> Fraction {
    let mut resultant = Fraction::one();
    while let Some(leading) = b.last().filter(|_| !exhausted()) {
        let (m, n) = (a.len() - 1, b.len() - 1);
        let power = |exponent: usize| leading.pow(exponent as i32).unwrap_or_default();
        if n == 0 {
            return resultant * power(m);
        }
        let rest = remainder(a, &b);
        resultant = resultant * power(m + 1 - rest.len().max(1));
        if m * n % 2 == 1 {
            resultant = -resultant;
        }
        (a, b) = (b, rest);
    }
    Fraction::zero()
}

/// As [`resultant`], for coefficients that are sums of whole multiples of square roots.
/// So are the resultant's, and the multiples of each root are interpolated on their own.
fn resultant_with_roots(a: &Fraction, b: &Fraction, eliminated: Symbol, kept: Symbol) -> Fraction {
    let degree = a.degree(eliminated) * b.degree(kept) + b.degree(eliminated) * a.degree(kept);
    let polynomials = [a, b].map(|polynomial| polynomial.powers_of(eliminated));
    let (mut nodes, mut node) = (Vec::new(), 0i64);
    let mut values: SortedMap<UBig, Vec<IBig>> = SortedMap::new();
    while nodes.len() <= degree && !exhausted() {
        let point = Point::from([(kept, node.into())]);
        let [p, q] = polynomials.each_ref().map(|p| Vec::from_iter(p.iter().filter_map(|c| c.at(&point))));
        if [&p, &q].iter().all(|p| p.last().is_some_and(|leading| !leading.is_zero())) {
            for (radicand, multiple) in number_resultant(p, q).components() {
                let values = values.entry(radicand.clone()).or_insert_with(|| vec![IBig::ZERO; degree + 1]);
                values[nodes.len()] = multiple.scale.numerator().into_owned();
            }
            nodes.push(node);
        }
        node = i64::from(node <= 0) - node;
    }
    let component = |values| Quotient::polynomial(interpolate(&nodes, values).polynomial(kept));
    Fraction::from_components(values.into_iter().map(|(radicand, values)| (radicand, component(values))))
}

/// A polynomial in `kept`, not zero, that vanishes where two distinct roots in `eliminated` meet,
/// other than at 0. For a polynomial that holds no third symbol.
pub(super) fn discriminant(polynomial: &Fraction, eliminated: Symbol, kept: Symbol) -> Fraction {
    let Some(quotient) = polynomial.quotient() else {
        let lowest = Fraction::symbol(eliminated).pow(polynomial.valuation(eliminated)).unwrap_or_default();
        let whole = polynomial.over(&lowest);
        let simple = whole.over(&whole.gcd(&whole.derivative(eliminated))).split_content().1;
        if simple.degree(eliminated) < 2 {
            return Fraction::one();
        }
        return resultant_with_roots(&simple, &simple.derivative(eliminated), eliminated, kept);
    };
    let simple = quotient.top().over_monomial(&quotient.top().common_monomial()).square_free(eliminated);
    if simple.degree(eliminated) < 2 {
        return Fraction::one();
    }
    Fraction::polynomial(resultant(&simple, &simple.derivative(eliminated), eliminated, kept).polynomial(kept))
}
