//! What is found for an equation with diffusion, and the orders that follow.

use crate::algebra::{Fraction, Point};
use crate::exact::banded::{SHIFT, TIME_SHIFT};
use crate::exact::correction::analysis::{Order, ProvedOrder};
use crate::exact::special::{SpecialValues, zeros_of};
use crate::scheme::Scheme;

/// What the cells with formulas of their own ask of a smooth error, to leading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClosureKind {
    /// They fix its value, so every source has a bounded response.
    Value,
    /// They fix its flux, and keep every constant. A Robin condition is of this kind.
    Flux,
    /// They pass on both from one side to the other.
    Interface,
    /// Anything else, such as the value of one unknown and the flux of another.
    Mixed,
}

/// Why the effect of those cells has no lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ClosureDoubt {
    #[error(
        "not every unknown of the interior scheme diffuses, or its steady symbol lacks the double root of diffusion"
    )]
    NoDoubleRoot,
    #[error(
        "the interior scheme may have a further steady mode that does not decay, such as a sawtooth; \
         if that depends on a parameter, fix it by `with`"
    )]
    UndampedMode,
    #[error("the steady system is singular or too large, as it is where a closure gives no condition at all")]
    Singular,
    #[error(
        "the stiff stages have layers of width `sqrt(dt)` there, which are analysed only if they decay, \
         and if all unknowns have one kind of condition; `method = exact` gives the order in space"
    )]
    StageLayers,
}

/// How the correction for the leading error grows, away from those cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CorrectionGrowth {
    Decays,
    Bounded,
    /// At most linearly.
    Unknown,
    Linear,
}

/// What was found at a cut cell or at one end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ClosureFinding {
    pub kind: Result<ClosureKind, ClosureDoubt>,
    /// The lowest power of `h` in the errors of the reduced rows, unless it is above the interior order.
    /// Their weights are of size 1, so the local truncation error has two powers less.
    pub error: Option<(i32, CorrectionGrowth)>,
    /// If the steady system was examined at some values only, which stand for all but special ones: those values.
    pub examined_at: Vec<Point>,
    /// Whether the hypotheses hold that lead from stability in the 2-norm to the maximum norm.
    pub(super) bounds_maximum: bool,
}

/// The reasons for an order, where the equation has diffusion.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DiffusiveFinding {
    /// `None` on a uniform mesh, and on one that repeats.
    pub closure: Option<ClosureFinding>,
    /// For each component: numbers that all vanish just if the interior scheme, or the block, leaves it no error of its order.
    pub(super) smooth_errors: Vec<Vec<Fraction>>,
}

/// The coefficients of a function's numerator in ξ and σ, but for those that are zero.
pub(super) fn numbers_in(function: &Fraction) -> Vec<Fraction> {
    let split = |part: Fraction, symbol| match part.contains(symbol) {
        true => part.coefficients(symbol).or_else(|| part.numerator().coefficients(symbol)).unwrap_or_default(),
        false => vec![part],
    };
    let parts = split(function.clone(), SHIFT).into_iter().flat_map(|part| split(part, TIME_SHIFT));
    parts.filter(|part| !part.is_zero()).collect()
}

/// What one source of error allows. A negative order counts as 0.
#[derive(Clone, Debug, Default)]
pub(super) struct OrderBounds {
    pub low: i32,
    pub high: Option<i32>,
    /// The upper bound holds unless all of these vanish. If there are none, its exceptions are not known.
    pub witnesses: Vec<Fraction>,
    /// Both bounds may fail where one of these is zero or infinite.
    pub divisors: Vec<Fraction>,
    /// The values of the correction.
    pub correction: Vec<Fraction>,
}

impl OrderBounds {
    /// For the sum of this error and one that arises elsewhere. If they tie, this one gives the witnesses.
    pub fn and(self, other: OrderBounds) -> OrderBounds {
        let is_lower = other.high.is_some_and(|high| self.high.is_none_or(|own| high < own));
        let (mut lower, higher) = if is_lower { (other, self) } else { (self, other) };
        lower.low = lower.low.min(higher.low);
        lower.divisors.extend(higher.divisors);
        lower.correction.extend(higher.correction);
        lower
    }

    pub fn order(&self) -> Order {
        Order::between(self.low.max(0) as u32, self.high.map(|high| high.max(0) as u32))
    }

    pub fn proved(&self, scheme: &Scheme) -> ProvedOrder {
        let mut special =
            SpecialValues::new(scheme, &Vec::from_iter(&self.correction), &Vec::from_iter(&self.witnesses));
        special.may_vanish_elsewhere |=
            self.high.is_some() && self.witnesses.is_empty() && !crate::exact::symbols_of(scheme).is_empty();
        // A function of ξ and σ vanishes only where its simplest coefficient does.
        let simplest =
            |part: Fraction| numbers_in(&part).into_iter().min_by_key(|part| (!part.is_number(), part.size()));
        let divisors = self.divisors.iter().filter(|divisor| !divisor.is_number());
        let parts = divisors.flat_map(|divisor| [divisor.numerator(), divisor.denominator()]).filter_map(simplest);
        special.exclude(zeros_of(&scheme.parameters.usual_region, parts));
        special.vanishes.retain(|zero| !special.poles.contains(zero));
        ProvedOrder::new(self.order(), special)
    }
}
