//! Where in a region a function may vanish.

use super::{Bounds, Formula, Fraction, Names, Point, RealAlgebraic, Region, Symbol, between};
use crate::support::Arrange;

/// A set of points on which a function is zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ZeroSet {
    /// Where the symbol has this value.
    At(Symbol, RealAlgebraic),
    /// Where this polynomial is zero.
    Where(Fraction),
}

impl ZeroSet {
    /// An equation, such as `λ = 1/2` or `α = λ`.
    pub fn formula(&self, names: &Names) -> Formula {
        let (left, right) = match self {
            Self::At(symbol, value) => (Formula::name(names.name(*symbol)), value.formula()),
            Self::Where(function) => function.numerator().sides(names),
        };
        left.join([" = "; 3], &right)
    }
}

impl Region {
    /// A point at which the function is negative: one of these, or one between its roots on a line through them.
    pub fn where_negative(&self, function: &Fraction, samples: &[Point]) -> Option<Point> {
        let on_line = |point: &Point, symbol: Symbol| {
            let mut others = point.iter().filter(|(other, _)| **other != symbol);
            let along = others.try_fold(function.clone(), |so_far, (other, value)| {
                so_far.substitute(*other, &value.clone().into())
            })?;
            let Bounds { lower, upper } = self.bounds(symbol);
            let mut cuts = RealAlgebraic::roots(&(along.numerator() * along.denominator()), symbol);
            cuts.extend(lower.into_iter().chain(upper).map(|end| end.value.into()));
            cuts.arrange();
            cuts.dedup();
            let moved = |pair: &[RealAlgebraic]| {
                point.clone().into_iter().chain([(symbol, between(Some(&pair[0]), Some(&pair[1])))]).collect()
            };
            Some(cuts.windows(2).map(moved).collect::<Vec<Point>>())
        };
        let lines = samples.iter().flat_map(|point| point.keys().filter_map(move |symbol| on_line(point, *symbol)));
        let mut points = samples.iter().cloned().chain(lines.flatten());
        points.find(|point| self.contains(point) && function.sign_at(point).is_some_and(|sign| sign.is_lt()))
    }

    /// The zeros of those factors of the numerator that are not proved free of zeros here.
    pub fn zeros(&self, function: &Fraction) -> Vec<ZeroSet> {
        if function.is_zero() {
            return vec![ZeroSet::Where(Fraction::zero())];
        }
        let mut zeros = Vec::new();
        let (_, [top, _]) = function.parts();
        if top.is_one() || self.is_plainly_positive(&top) {
            return zeros;
        }
        for (factor, _) in top.polynomial_factors() {
            match factor.symbols()[..] {
                _ if self.is_plainly_positive(&factor) => {}
                _ if !self.constraints.is_empty() && self.sign_of_factor(&factor).is_strict() => {}
                [symbol] => {
                    let roots = RealAlgebraic::roots(&factor, symbol).into_iter();
                    let inside = roots.filter(|root| self.admits(symbol, root));
                    let new: Vec<_> =
                        inside.map(|root| ZeroSet::At(symbol, root)).filter(|z| !zeros.contains(z)).collect();
                    zeros.extend(new);
                }
                _ if self.sign_of_factor(&factor).is_strict() => {}
                _ => zeros.push(ZeroSet::Where(factor)),
            }
        }
        zeros
    }
}
