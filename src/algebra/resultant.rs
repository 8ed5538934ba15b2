//! Resultants of polynomials in two symbols, by evaluation and interpolation.

use super::Symbol;
use super::budget::{exhausted, spend};
use super::number::{integer_power, product_work, words};
use super::polynomial::Polynomial;
use super::univariate::Univariate;
use dashu_int::IBig;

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
