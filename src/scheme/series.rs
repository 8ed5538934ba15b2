//! Taylor series in `h`, whose terms are products of derivatives of the true solution.
//!
//! The one-step error of upwind, `λ(1 − λ)/2 · h² s_xx + …`, is an [`Expansion`]. Its first [`TaylorTerm`] has the
//! power 2 and one factor, the [`Derivative`] `s_xx`.

use crate::algebra::{Formula, Fraction};
use crate::support::{Arrange, SortedMap};
use std::borrow::Cow;

/// A function of space and time, by the name that a file knows it by.
pub(crate) type FunctionName = Cow<'static, str>;

/// The unknown of a scalar equation.
pub(crate) const SCALAR: FunctionName = Cow::Borrowed("s");

/// A derivative in space, such as `s_xxy`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Derivative {
    pub of: FunctionName,
    /// Along x and y.
    pub orders: [u32; 2],
}

impl Derivative {
    pub fn order(&self) -> u32 {
        self.orders[0] + self.orders[1]
    }

    pub fn formula(&self) -> Formula {
        let [x, y] = self.orders;
        subscripted(&self.of, &("x".repeat(x as usize) + &"y".repeat(y as usize)))
    }
}

/// A function with the letters of its derivatives, if it has any.
pub(super) fn subscripted(function: &str, letters: &str) -> Formula {
    let name = Formula::name(function);
    if letters.is_empty() {
        return name;
    }
    let latex = Formula::latex_with_index(&name.latex, letters);
    Formula { latex, ..name.join(["_"; 3], &Formula::verbatim(letters)) }
}

/// The ways to share so many derivatives out among the axes, those with the most along x first.
pub(crate) fn multi_indices(dimension: usize, order: u32) -> impl Iterator<Item = [u32; 2]> {
    (0..=if dimension == 2 { order } else { 0 }).map(move |y| [order - y, y])
}

/// A power of `h` times a product of derivatives.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TaylorTerm {
    /// In order, so that a product has one form.
    factors: Vec<Derivative>,
    pub power: u32,
}

impl TaylorTerm {
    pub fn new(power: u32, mut factors: Vec<Derivative>) -> TaylorTerm {
        factors.arrange();
        TaylorTerm { factors, power }
    }

    /// A derivative times the power of `h` that gives it the units of the function: `h³ s_xxy`.
    pub fn undivided(derivative: Derivative) -> TaylorTerm {
        TaylorTerm { power: derivative.order(), factors: vec![derivative] }
    }

    /// The same for the unknown of a scalar equation.
    pub fn of_s(orders: [u32; 2]) -> TaylorTerm {
        TaylorTerm::undivided(Derivative { of: SCALAR, orders })
    }

    /// `h^order ∂x^order s`.
    #[cfg(test)]
    pub fn along_x(order: u32) -> TaylorTerm {
        TaylorTerm::of_s([order, 0])
    }

    /// The same product with another power of `h`.
    pub fn with_power(&self, power: u32) -> TaylorTerm {
        TaylorTerm { factors: self.factors.clone(), power }
    }

    pub fn factors(&self) -> &[Derivative] {
        &self.factors
    }

    /// The only factor, if there is just one.
    pub fn linear(&self) -> Option<&Derivative> {
        if let [only] = &self.factors[..] { Some(only) } else { None }
    }

    /// Its derivatives along an axis, in all factors together.
    pub fn order_along(&self, axis: usize) -> u32 {
        self.factors.iter().map(|factor| factor.orders[axis]).sum()
    }

    /// The terms that add up to `h` times its derivative along an axis, by the product rule.
    pub fn differentiated(&self, axis: usize) -> impl Iterator<Item = TaylorTerm> {
        (0..self.factors.len()).map(move |k| {
            let mut factors = self.factors.clone();
            factors[k].orders[axis] += 1;
            TaylorTerm::new(self.power + 1, factors)
        })
    }

    /// The `[a, b]` for which this is `(h∂x)^a (h∂y)^b` of the other, if both are linear.
    pub fn as_derivative_of(&self, other: &TaylorTerm) -> Option<[u32; 2]> {
        let (higher, lower) = (self.linear()?, other.linear()?);
        let [a, b] = [higher.orders[0].checked_sub(lower.orders[0])?, higher.orders[1].checked_sub(lower.orders[1])?];
        (higher.of == lower.of && self.power == other.power + a + b).then_some([a, b])
    }

    /// The product, without the power of `h`.
    pub fn product(&self) -> Formula {
        let factors = self.factors.chunk_by(|a, b| a == b).map(|same| same[0].formula().raised(same.len()));
        factors.reduce(|product, factor| product.join([" ", " ", "*"], &factor)).unwrap_or_else(|| Formula::verbatim(1))
    }
}

/// A series in `h`, about one point at the old time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Expansion {
    /// The coefficient of each term. Zeros are left out.
    pub terms: SortedMap<TaylorTerm, Fraction>,
}

impl Expansion {
    pub fn single(term: TaylorTerm, coefficient: Fraction) -> Expansion {
        Expansion::from_iter([(term, coefficient)])
    }

    /// `coefficient * h^order ∂x^order s`.
    #[cfg(test)]
    pub fn term(order: u32, coefficient: Fraction) -> Expansion {
        Expansion::single(TaylorTerm::along_x(order), coefficient)
    }

    pub fn coefficient(&self, term: &TaylorTerm) -> Fraction {
        self.terms.get(term).cloned().unwrap_or_default()
    }

    pub fn add(&mut self, term: TaylorTerm, coefficient: Fraction) {
        let sum = match self.terms.remove(&term) {
            Some(known) => known + coefficient,
            None => coefficient,
        };
        if !sum.is_zero() {
            self.terms.insert(term, sum);
        }
    }

    /// The most derivatives along x in any of its terms.
    pub fn most_derivatives(&self) -> u32 {
        self.terms.keys().map(|term| term.order_along(0)).max().unwrap_or(0)
    }

    /// The same terms, each with the power of `h` that this function makes of its own.
    pub fn with_powers(&self, new_power: impl Fn(u32) -> u32) -> Expansion {
        self.terms.iter().map(|(term, value)| (term.with_power(new_power(term.power)), value.clone())).collect()
    }

    /// `h` times its derivative along an axis, in the powers under `below`.
    pub fn differentiated(&self, axis: usize, below: u32) -> Expansion {
        let kept = self.terms.iter().filter(|(term, _)| term.power + 1 < below);
        kept.flat_map(|(term, coefficient)| term.differentiated(axis).map(|term| (term, coefficient.clone()))).collect()
    }

    /// The series of the same thing about a point from which the present one lies at `distance` along an axis, in the
    /// powers under `below`. By Taylor's formula it is `Σ (distance·h∂)^k/k!` of this one.
    pub fn moved(mut self, axis: usize, distance: &Fraction, below: u32) -> Expansion {
        if distance.is_zero() {
            return self;
        }
        let mut last = self.clone();
        for k in 1..i64::from(below) {
            let factor = distance * Fraction::ratio(1, k);
            last = last.differentiated(axis, below);
            for (term, coefficient) in &mut last.terms {
                *coefficient = &*coefficient * &factor;
                self.add(term.clone(), coefficient.clone());
            }
        }
        self
    }
}

/// The sum of these terms.
impl FromIterator<(TaylorTerm, Fraction)> for Expansion {
    fn from_iter<I: IntoIterator<Item = (TaylorTerm, Fraction)>>(terms: I) -> Expansion {
        let mut sum = Expansion::default();
        for (term, coefficient) in terms {
            sum.add(term, coefficient);
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_is_moved_by_the_product_rule() {
        let term = |power, orders: [u32; 2]| {
            TaylorTerm::new(power, orders.map(|order| Derivative { of: SCALAR, orders: [order, 0] }).into())
        };
        // s(x + 3h)² = s² + 6h s s_x + 9h² (s_x² + s s_xx) + O(h³).
        let expected = [(0, [0, 0], 1), (1, [1, 0], 6), (2, [1, 1], 9), (2, [0, 2], 9)];
        let expected = expected.map(|(power, orders, weight)| (term(power, orders), Fraction::integer(weight)));
        let square = Expansion::single(term(0, [0, 0]), Fraction::one());
        assert_eq!(square.moved(0, &Fraction::integer(3), 3), Expansion::from_iter(expected));
        assert_eq!(term(1, [1, 0]).product().source, "s*s_x");
    }
}
