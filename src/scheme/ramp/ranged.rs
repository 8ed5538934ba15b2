//! Numbers of which only bounds may be known, as of the `layer` of a cell far from the wall.

use crate::algebra::{Fraction, Rational};
use crate::scheme::parts::Number;

/// A number that is known, or known to lie between two ends. `None` is no end.
#[derive(Clone, Debug)]
pub(super) enum Ranged {
    Known(Fraction),
    Between(Option<Rational>, Option<Rational>),
}

impl Ranged {
    fn ends(&self) -> (Option<Rational>, Option<Rational>) {
        match self {
            Ranged::Known(value) => (value.constant(), value.constant()),
            Ranged::Between(low, high) => (low.clone(), high.clone()),
        }
    }
}

impl Number for Ranged {
    fn of(fraction: &Fraction) -> Self {
        Ranged::Known(fraction.clone())
    }

    fn zero() -> Self {
        Ranged::Known(Fraction::zero())
    }

    fn one() -> Self {
        Ranged::Known(Fraction::one())
    }

    fn is_zero(&self) -> bool {
        self.exact().is_some_and(Fraction::is_zero)
    }

    fn plus(&self, other: &Self) -> Self {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            return Ranged::Known(a + b);
        }
        let ((a, b), (c, d)) = (self.ends(), other.ends());
        Ranged::Between(a.zip(c).map(|(a, c)| a + c), b.zip(d).map(|(b, d)| b + d))
    }

    fn negated(&self) -> Self {
        match self {
            Ranged::Known(value) => Ranged::Known(-value),
            Ranged::Between(low, high) => Ranged::Between(high.as_ref().map(|end| -end), low.as_ref().map(|end| -end)),
        }
    }

    fn times(&self, other: &Self) -> Self {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            return Ranged::Known(a * b);
        } else if self.is_zero() || other.is_zero() {
            return Self::zero();
        }
        match (self.ends(), other.ends()) {
            ((Some(a), b), (Some(c), d)) if a >= Rational::ZERO && c >= Rational::ZERO => {
                Ranged::Between(Some(a * c), b.zip(d).map(|(b, d)| b * d))
            }
            ((_, Some(high)), _) if high < Rational::ZERO => self.negated().times(other).negated(),
            (_, (_, Some(high))) if high < Rational::ZERO => self.times(&other.negated()).negated(),
            ((low, high), (Some(c), Some(d))) | ((Some(c), Some(d)), (low, high)) if c == d => {
                Ranged::Between(low.map(|end| end * &c), high.map(|end| end * &c))
            }
            _ => Ranged::Between(None, None),
        }
    }

    fn over(&self, divisor: &Self) -> Option<Self> {
        Some(self.times(&match divisor {
            Ranged::Known(value) => Ranged::Known(Fraction::one().checked_div(value)?),
            Ranged::Between(Some(low), _) if *low > Rational::ZERO => {
                Ranged::Between(Some(Rational::ZERO), Some(Rational::ONE / low))
            }
            Ranged::Between(..) => Ranged::Between(None, None),
        }))
    }

    fn root(&self) -> Option<Self> {
        self.exact().map_or(Some(Ranged::Between(None, None)), |square| square.root().map(Ranged::Known))
    }

    fn exact(&self) -> Option<&Fraction> {
        if let Ranged::Known(value) = self { Some(value) } else { None }
    }
}
