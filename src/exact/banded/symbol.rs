//! The determinant of the interior rows, whose roots are their modes.
//!
//! With `w` the shift by one cell downstream, it is `w^-last f(w)`, times `1 − w` for each constant
//! mode and `1 + w` for each sawtooth. Each root of `f` off the unit circle gives a mode that
//! decays: upstream by the factor `w` a cell if `|w| < 1`, and downstream by `1/w` if `|w| > 1`.
//! With diffusion each constant mode has the factor `1 − w` twice.

use super::operator::Operator;
use super::polynomial::{SHIFT, divide, factors, from_coefficients, laurent, monic};
use super::undamped::{NoDirection, Side, UndampedMode, undamped_modes};
use crate::algebra::matrices::roots_in_field;
use crate::algebra::{Fraction, Region, determinant};

pub(in crate::exact) struct InteriorSymbol {
    /// The determinant, as a function of [`SHIFT`], less the factor of each constant and of each sawtooth after the
    /// first. Those divide the adjugate too.
    pub reduced: Fraction,
    /// The lowest and highest offset in it.
    pub first: i32,
    pub last: i32,
    /// `f`, from its constant coefficient up. Neither end is zero.
    pub core: Vec<Fraction>,
    /// The modes whose factors were taken out: the constants, and then the sawteeth if each has a side.
    pub undamped: Vec<UndampedMode>,
    /// Whether `(1 − w)²` was taken out for each constant instead. Those belong to no side, and are not listed.
    pub is_diffusive: bool,
}

impl InteriorSymbol {
    /// With no factor taken out. `None` if the determinant is zero.
    pub fn new(operator: &Operator) -> Option<Self> {
        Self::of(&determinant(&operator.interior_symbol()))
    }

    fn of(symbol: &Fraction) -> Option<Self> {
        let (first, mut core) = laurent(symbol)?;
        core.reverse();
        let last = first + core.len() as i32 - 1;
        Some(Self { reduced: symbol.clone(), first, last, core, undamped: Vec::new(), is_diffusive: false })
    }

    /// For the steady equations of a scheme, with those on the new time alone.
    pub fn steady(steady: &Operator, implicit: &Operator, region: &Region) -> Option<Self> {
        let mut symbol = Some(determinant(&steady.interior_symbol())).filter(|symbol| !symbol.is_zero())?;
        let constants = undamped_modes(steady, implicit, false, region);
        let mut sawteeth = undamped_modes(steady, implicit, true, region);
        if constants.is_empty() || sawteeth.iter().any(|mode| mode.travel.is_err()) {
            sawteeth.clear();
        }
        for mode in constants.iter().skip(1).chain(sawteeth.iter().skip(1)) {
            symbol = symbol.checked_div(&(Fraction::one() - mode.factor() * Fraction::symbol(SHIFT)))?;
        }
        let mut whole = Self::of(&symbol)?;
        for mode in constants.first().into_iter().chain(sawteeth.first()) {
            whole.core = divide(&whole.core, &[Fraction::one(), -mode.factor()])?.0;
        }
        Some(Self { undamped: [constants, sawteeth].concat(), ..whole })
    }

    /// For the steady equations of diffusion. `None` unless the root at 1 is just double for each of so many constants.
    pub fn diffusive(steady: &Operator, constants: usize) -> Option<Self> {
        let double_root = (Fraction::one() - Fraction::symbol(SHIFT)).pow(2)?;
        let symbol = determinant(&steady.interior_symbol()).checked_div(&double_root.pow(constants as i32 - 1)?)?;
        let whole = Self::of(&symbol)?;
        let (core, rest) = divide(&whole.core, &double_root.coefficients(SHIFT)?)?;
        let is_double = rest.is_empty() && !core.iter().cloned().sum::<Fraction>().is_zero();
        is_double.then_some(Self { core, is_diffusive: true, ..whole })
    }

    pub fn constants(&self) -> impl Iterator<Item = &UndampedMode> {
        self.undamped.iter().filter(|mode| !mode.alternates)
    }

    pub fn has_sawtooth(&self) -> bool {
        self.undamped.iter().any(|mode| mode.alternates)
    }

    /// How many of the factors `1 − w` and `1 + w` the reduced determinant has beside `f`.
    pub fn lasting_modes(&self) -> usize {
        usize::from(!self.undamped.is_empty()) + usize::from(self.has_sawtooth())
    }

    /// Why some constant belongs to neither side.
    pub fn no_direction(&self) -> Option<NoDirection> {
        self.undamped.iter().find_map(|mode| mode.travel.as_ref().err().copied())
    }

    /// The factors from cell to cell, away from the near ones, of the decaying modes that have a closed form; each with
    /// its side. Several families of waves multiply their determinants, so there `f` is taken apart first.
    pub fn rational_factors(&self, region: &Region) -> Vec<(Side, Fraction)> {
        let roots: Vec<Fraction> = match &self.core[..] {
            [low, high] => low.checked_div(high).map(|ratio| -ratio).into_iter().collect(),
            [_, _, _, ..] if self.constants().count() > 1 => {
                let factors = factors(&from_coefficients(&self.core));
                let scaled = factors.iter().filter_map(|(factor, _)| monic(factor));
                scaled.filter_map(|factor| roots_in_field(&factor)).flatten().collect()
            }
            _ => Vec::new(),
        };
        let with_side = |root: Fraction| {
            let (top, bottom) = (root.numerator(), root.denominator());
            match Side::by_sign(&(&top * &top - &bottom * &bottom), region)? {
                Side::Upstream => Some((Side::Upstream, root)),
                Side::Downstream => Some((Side::Downstream, root.pow(-1)?)),
            }
        };
        roots.into_iter().filter_map(with_side).collect()
    }
}
