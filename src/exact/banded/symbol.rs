//! The determinant of the interior rows, whose roots are their modes.
//!
//! With `w` the shift by one cell downstream, it is `w^-last f(w)`, times `1 − w` if constants are a
//! mode and `1 + w` if the sawtooth is one too. Each root of `f` off the unit circle gives a mode that
//! decays: upstream by the factor `w` a cell if `|w| < 1`, and downstream by `1/w` if `|w| > 1`.

use super::operator::Operator;
use super::polynomial::{SHIFT, TIME_SHIFT, divide, laurent};
use crate::algebra::{Fraction, Region, Sign, determinant};
use crate::scheme::End;

/// A side of the near cells. The flow goes towards higher labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Upstream,
    Downstream,
}

impl Side {
    /// The side of an end on which the domain lies.
    pub fn inward(end: End) -> Side {
        if end == End::Left { Side::Downstream } else { Side::Upstream }
    }
}

pub(in crate::exact) struct InteriorSymbol {
    /// The determinant, as a function of [`SHIFT`], less a factor `1 − SHIFT` for each constant mode after the first.
    /// Those divide the adjugate too.
    pub reduced: Fraction,
    pub further_constants: usize,
    /// The lowest and highest offset in the determinant.
    pub first: i32,
    pub last: i32,
    /// `f`, from its constant coefficient up. Neither end is zero.
    pub core: Vec<Fraction>,
    /// Whether the factor `1 − w` was taken out.
    pub has_constant: bool,
    /// The side to which a steady sawtooth travels, if `1 + w` was taken out.
    pub sawtooth: Option<Side>,
}

/// The polynomial over `1 + sign*w`, if that leaves no remainder.
fn without(polynomial: &[Fraction], sign: i64) -> Option<Vec<Fraction>> {
    let (quotient, rest) = divide(polynomial, &[Fraction::one(), Fraction::integer(sign)])?;
    rest.is_empty().then_some(quotient)
}

/// A wave `z^n κ^i` has `P(z, κ) = det(M + (z − 1) N) = 0`, with `N` the part of `M` on the new time.
/// Its group velocity is `κ P_κ / (z P_z)` cells a step; the sawtooth has `z = 1` and `κ = −1`.
fn sawtooth_side(steady: &Operator, implicit: &Operator, symbol: &Fraction, region: &Region) -> Option<Side> {
    let minus_one = Fraction::integer(-1);
    let in_space = -symbol.derivative(SHIFT).substitute(SHIFT, &minus_one)?;
    // In powers of `z − 1`, so that the coefficient of the first is `P_z`.
    let in_time =
        steady.characteristic(implicit, &minus_one, &Fraction::symbol(TIME_SHIFT)).coefficients(TIME_SHIFT)?;
    match region.sign(&in_space.checked_div(in_time.get(1)?)?) {
        Sign::Positive | Sign::NonNegative => Some(Side::Downstream),
        Sign::Negative | Sign::NonPositive => Some(Side::Upstream),
        Sign::Zero | Sign::Unknown => None,
    }
}

impl InteriorSymbol {
    /// With no factor taken out. `None` if the determinant is zero.
    pub fn new(operator: &Operator) -> Option<Self> {
        Self::of(&determinant(&operator.interior_symbol()))
    }

    fn of(symbol: &Fraction) -> Option<Self> {
        let (first, mut core) = laurent(symbol)?;
        core.reverse();
        Some(Self {
            reduced: symbol.clone(),
            further_constants: 0,
            first,
            last: first + core.len() as i32 - 1,
            core,
            has_constant: false,
            sawtooth: None,
        })
    }

    /// For the steady equations of a scheme, with those on the new time alone.
    pub fn steady(steady: &Operator, implicit: &Operator, region: &Region) -> Option<Self> {
        let symbol = determinant(&steady.interior_symbol());
        let further_constants = steady.interior_modes(&Fraction::one()).len().saturating_sub(1);
        let shared = (Fraction::one() - Fraction::symbol(SHIFT)).pow(further_constants as i32)?;
        let whole = Self { further_constants, ..Self::of(&symbol.checked_div(&shared)?)? };
        let Some(core) = without(&whole.core, -1) else {
            return Some(whole);
        };
        let sawtooth =
            without(&core, 1).and_then(|core| Some((core, sawtooth_side(steady, implicit, &symbol, region)?)));
        Some(match sawtooth {
            Some((core, side)) => Self { core, has_constant: true, sawtooth: Some(side), ..whole },
            None => Self { core, has_constant: true, ..whole },
        })
    }

    /// How many of the factors `1 − w` and `1 + w` were taken out.
    pub fn lasting_modes(&self) -> usize {
        usize::from(self.has_constant) + usize::from(self.sawtooth.is_some())
    }

    /// The bounded modes whose factor from cell to cell, away from the near ones, is a fraction; each with its side.
    pub fn rational_modes(&self, region: &Region) -> Vec<(Side, Fraction)> {
        let mut modes: Vec<_> = self.has_constant.then(|| (Side::Downstream, Fraction::one())).into_iter().collect();
        modes.extend(self.sawtooth.map(|side| (side, Fraction::integer(-1))));
        if let [low, high] = &self.core[..] {
            modes.extend(match region.sign(&(high * high - low * low)) {
                Sign::Positive | Sign::NonNegative => low.checked_div(high).map(|ratio| (Side::Upstream, -ratio)),
                Sign::Negative | Sign::NonPositive => high.checked_div(low).map(|ratio| (Side::Downstream, -ratio)),
                Sign::Zero | Sign::Unknown => None,
            });
        }
        modes
    }
}
