//! The sign of a polynomial for all `t > 0`, as some other symbols tend to zero one after another.
//!
//! Let `h` be the smallest of them. Where `t` is like `η·hˢ`, the polynomial is a power of `h` times `E(η) + o(1)`. That
//! is a single term, unless `s` is the slope of an edge of Newton's polygon. So the polynomial is positive if each edge's
//! `E` is, which is the same question with one small symbol less. Where `E` only touches zero, the question is asked again
//! about that root, as in the construction of Puiseux series.

use super::symbols::T;
use crate::algebra::{Family, Fraction, Rational, RealAlgebraic, Sign, Symbol, exhausted};
use crate::scheme::LAMBDA;
use crate::support::{Arrange, SortedMap};
use std::cell::RefCell;
use std::cmp::Ordering;

/// Roots that agree to a higher order than this are not followed.
const DEEPEST: usize = 8;

/// The limit of the `t` at which a polynomial is negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum TangentLimit {
    Zero,
    At(Rational),
    Infinite,
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Positivity {
    Positive,
    /// Nowhere negative, and somewhere zero.
    Touches,
    Unknown,
    Negative(TangentLimit),
}

impl Positivity {
    /// On the union of some sets. None is looked at after one on which it is negative.
    pub fn of_all(parts: impl IntoIterator<Item = Positivity>) -> Positivity {
        let mut all = Positivity::Positive;
        for part in parts {
            match part {
                Positivity::Negative(_) => return part,
                Positivity::Unknown => all = part,
                Positivity::Touches if all == Positivity::Positive => all = part,
                Positivity::Touches | Positivity::Positive => {}
            }
        }
        all
    }

    pub fn of_sign(sign: Ordering, place: TangentLimit) -> Positivity {
        match sign {
            Ordering::Greater => Positivity::Positive,
            Ordering::Equal => Positivity::Touches,
            Ordering::Less => Positivity::Negative(place),
        }
    }

    fn placed(self, place: TangentLimit) -> Positivity {
        if matches!(self, Positivity::Negative(_)) { Positivity::Negative(place) } else { self }
    }
}

/// Signs at one value of `lambda`. In each list of small symbols, the first is far smaller than any power of the next.
pub(super) struct LimitSigns<'a> {
    value: &'a RealAlgebraic,
    /// If they are wanted: the values of `lambda` between which every answer so far stays the same.
    cuts: Option<RefCell<Vec<RealAlgebraic>>>,
}

/// The coefficient of `tʲ·hᵏ`, by `[j, k]`.
type PolygonTerms = SortedMap<[i64; 2], Fraction>;

fn monomial(symbol: Symbol, power: i64) -> Fraction {
    Fraction::symbol(symbol).pow(power as i32).unwrap_or_default()
}

/// The slopes `rise/run` at which two of the points have the least `run·k + rise·j`.
fn slopes(points: &[[i64; 2]]) -> Vec<[i64; 2]> {
    let mut hull: Vec<[i64; 2]> = Vec::new();
    for &next in points {
        while let [.., a, b] = hull[..]
            && (b[1] - a[1]) * (next[0] - a[0]) >= (next[1] - a[1]) * (b[0] - a[0])
        {
            hull.pop();
        }
        hull.push(next);
    }
    let reduced = |pair: &[[i64; 2]]| {
        let (rise, run) = (pair[0][1] - pair[1][1], pair[1][0] - pair[0][0]);
        let common = (1..=run).rfind(|factor| rise % factor == 0 && run % factor == 0).unwrap_or(1);
        [rise / common, run / common]
    };
    hull.windows(2).map(reduced).collect()
}

impl<'a> LimitSigns<'a> {
    pub fn new(value: &'a RealAlgebraic, wants_cuts: bool) -> Self {
        Self { value, cuts: wants_cuts.then(RefCell::default) }
    }

    pub fn into_cuts(self) -> Vec<RealAlgebraic> {
        self.cuts.map(RefCell::into_inner).unwrap_or_default()
    }

    fn cut_at(&self, values: impl FnOnce() -> Vec<RealAlgebraic>) {
        if let Some(cuts) = &self.cuts {
            cuts.borrow_mut().extend(values());
        }
    }

    /// Of a polynomial without `t`.
    pub fn sign(&self, polynomial: &Fraction, small: &[Symbol]) -> Ordering {
        let Some((first, others)) = small.split_first() else {
            return polynomial.signum().unwrap_or_else(|| {
                self.cut_at(|| RealAlgebraic::roots(polynomial, LAMBDA));
                self.value.sign_of(polynomial, LAMBDA).unwrap_or(Ordering::Equal)
            });
        };
        let powers = polynomial.coefficients(*first).unwrap_or_default();
        powers.iter().map(|power| self.sign(power, others)).find(|sign| sign.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// For all `t > 0`.
    pub fn on_half_line(&self, polynomial: &Fraction, small: &[Symbol]) -> Positivity {
        self.by_polygon(polynomial, small, 0)
    }

    /// With no small symbol left.
    fn at_value(&self, polynomial: &Fraction) -> Positivity {
        if !polynomial.contains(T) {
            return Positivity::of_sign(self.sign(polynomial, &[]), TangentLimit::At(Rational::ONE));
        }
        let family = Family::new(polynomial, T, LAMBDA);
        if polynomial.contains(LAMBDA) {
            self.cut_at(|| family.critical_values());
        }
        match self.value.rational() {
            Some(value) => match family.negative_points(&value).pop() {
                Some(t) => Positivity::Negative(TangentLimit::At(t)),
                None if family.roots(&value).is_empty() => Positivity::Positive,
                None => Positivity::Touches,
            },
            None if family.is_somewhere_negative(self.value) => Positivity::Negative(TangentLimit::Unknown),
            None if family.sign(self.value) == Sign::Positive => Positivity::Positive,
            None => Positivity::Touches,
        }
    }

    /// At the `depth` 0 for all `t > 0`. Deeper down, `t` is the distance from a root, and tends to zero with `h`.
    fn by_polygon(&self, polynomial: &Fraction, small: &[Symbol], depth: usize) -> Positivity {
        let Some((h, others)) = small.split_first() else { return self.at_value(polynomial) };
        let (mut terms, mut lowest) = (PolygonTerms::new(), Vec::new());
        for (j, column) in (0..).zip(polynomial.coefficients(T).unwrap_or_default()) {
            let powers = (0..).zip(column.coefficients(*h).unwrap_or_default());
            let mut powers = powers.skip_while(|(_, power)| self.sign(power, others).is_eq()).peekable();
            lowest.extend(powers.peek().map(|(k, _)| [j, *k]));
            terms.extend(powers.filter(|(_, power)| !power.is_zero()).map(|(k, power)| ([j, k], power)));
        }
        if terms.is_empty() {
            return Positivity::Touches;
        }
        let mut slopes = slopes(&lowest);
        slopes.retain(|[rise, _]| if depth == 0 { *rise != 0 } else { *rise > 0 });
        slopes.extend((depth == 0).then_some([0, 1]));
        slopes.arrange_by_key(|[rise, _]| *rise != 0);
        Positivity::of_all(slopes.into_iter().map(|slope| {
            let found = self.on_edge(&terms, slope, (*h, others), depth);
            match slope[0].cmp(&0) {
                Ordering::Greater => found.placed(TangentLimit::Zero),
                Ordering::Equal => found,
                Ordering::Less => found.placed(TangentLimit::Infinite),
            }
        }))
    }

    /// Where `t` is like `h^(rise/run)`.
    fn on_edge(
        &self,
        terms: &PolygonTerms,
        [rise, run]: [i64; 2],
        (h, others): (Symbol, &[Symbol]),
        depth: usize,
    ) -> Positivity {
        let order = |[j, k]: [i64; 2]| rise * j + run * k;
        let mut orders: Vec<i64> = terms.keys().map(|powers| order(*powers)).collect();
        orders.arrange();
        orders.dedup();
        let part = |wanted: i64| -> Fraction {
            let of_order = terms.iter().filter(|(powers, _)| order(**powers) == wanted);
            of_order.map(|([j, _], coefficient)| coefficient * monomial(T, *j)).sum()
        };
        let edge = part(orders[0]);
        match (self.on_half_line(&edge, others), orders.get(1)) {
            (found @ (Positivity::Positive | Positivity::Negative(_)), _) | (found, None) => return found,
            (Positivity::Touches, Some(next)) if self.on_half_line(&part(*next), others) == Positivity::Positive => {
                return Positivity::Positive;
            }
            _ if depth == DEEPEST || exhausted() => return Positivity::Unknown,
            _ => {}
        }
        let Some(roots) = self.double_roots(&edge, others) else { return Positivity::Unknown };
        let scaled: Fraction = orders.iter().map(|order| part(*order) * monomial(h, order - orders[0])).sum();
        let small = [&[h], others].concat();
        Positivity::of_all(roots.iter().map(|root| {
            let value = self.value.rational().and_then(|value| root.substitute(LAMBDA, &value.into())?.constant());
            self.near_root(&scaled, root, &small, depth + 1)
                .placed(value.map_or(TangentLimit::Unknown, TangentLimit::At))
        }))
    }

    /// All the positive roots of a polynomial that is nowhere negative; `None` unless each is that of a linear factor.
    fn double_roots(&self, polynomial: &Fraction, small: &[Symbol]) -> Option<Vec<Fraction>> {
        let (mut roots, mut rest) = (Vec::new(), polynomial.clone());
        for (factor, multiplicity) in polynomial.factors().1 {
            if let [constant, slope] = &factor.coefficients(T)?[..]
                && multiplicity % 2 == 0
                && self.sign(&(constant * slope), small).is_lt()
            {
                roots.push((-constant).checked_div(slope)?);
                rest = rest.checked_div(&factor.pow(multiplicity)?)?;
            }
        }
        (!roots.is_empty() && self.on_half_line(&rest, small) == Positivity::Positive).then_some(roots)
    }

    /// At a root of the edge's polynomial, and on both sides of it.
    fn near_root(&self, polynomial: &Fraction, root: &Fraction, small: &[Symbol], depth: usize) -> Positivity {
        let moved = |side: i64| {
            let moved = polynomial.substitute(T, &(root + Fraction::integer(side) * Fraction::symbol(T)));
            let moved = moved.unwrap_or_default();
            moved.numerator() * Fraction::integer(self.sign(&moved.denominator(), small) as i64)
        };
        let at_root = Positivity::of_sign(self.sign(&moved(0), small), TangentLimit::Unknown);
        let beside = [1, -1].into_iter().map(|side| self.by_polygon(&moved(side), small, depth));
        Positivity::of_all([at_root].into_iter().chain(beside))
    }
}
