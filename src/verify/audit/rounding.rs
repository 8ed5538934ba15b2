//! Proved results that hang on the last digit of a decimal: true of that decimal, and not of the number that was meant.

use super::sizes::Sizes;
use crate::algebra::{Fraction, Rational, RealAlgebraic, ZeroSet, budgeted};
use crate::exact::stable_set;
use crate::exact::von_neumann::PLACES;
use crate::language::syntax::{After, Norm};
use crate::scheme::{LAMBDA, Symbols, Update};
use crate::verify::numbers::{CHOICES, opened, uncertainty};
use crate::verify::variant::Variant;

/// A decimal that misses a special value by less than a unit of its last digit.
#[derive(Clone, Debug)]
pub(crate) struct Rounding {
    /// A parameter, or a number of the file's text.
    pub name: String,
    pub value: Rational,
    pub nearby: RealAlgebraic,
    /// The size of the leading error's coefficient, if that vanishes at the value nearby.
    pub coefficient: Option<f64>,
    /// Whether the far scheme is unstable, and stable from the value nearby on.
    pub decides_stability: bool,
}

/// The ends of the set of the variant's only symbol in which the far scheme is stable, on one side of 0.
fn ends_of_stability(variant: &Variant, is_negative: bool) -> Option<Vec<RealAlgebraic>> {
    let stand_in = Fraction::symbol(LAMBDA) * Fraction::integer(if is_negative { -1 } else { 1 });
    let in_stand_in = |far: &Update| {
        let mut far = far.clone();
        for (_, weight) in far.equations.iter_mut().flat_map(|equation| &mut equation.terms) {
            *weight = match weight.symbols()[..] {
                [] => continue,
                [symbol] => budgeted(|| weight.substitute(symbol, &stand_in)).ok()??,
                _ => return None,
            };
        }
        Some(far)
    };
    let scheme = variant.exact().ok()?;
    let far = budgeted(|| scheme.far_step()).ok()??.map(in_stand_in)?;
    let found = stable_set(&far, PLACES).ok()?;
    let ends = found.whole()?.intervals().iter().flat_map(|interval| [Some(&interval.lower), interval.upper.as_ref()]);
    Some(ends.flatten().map(|end| if is_negative { end.value.neg() } else { end.value.clone() }).collect())
}

/// Looks at a long decimal as the only symbol. `far_grows` is for a 1d far scheme at the run values.
pub(super) fn roundings(original: &Variant, far_grows: bool) -> Vec<Rounding> {
    let file = opened(original.file);
    let variant = original.in_file(&file);
    let values = variant.values().unwrap_or_default();
    let rounding = |(name, value): &(String, Fraction)| {
        let value = value.constant().filter(|value| !value.is_int())?;
        let uncertainty = uncertainty(&value)?;
        let (low, high) = (&value - &uncertainty, &value + &uncertainty);
        let is_near = |root: &RealAlgebraic| budgeted(|| *root > low && *root < high && *root != value) == Ok(true);
        let mut others = values.iter().filter(|(other, _)| other != name);
        let alone = others.try_fold(variant.clone(), |variant, (other, value)| variant.with_number(other, value))?;

        let zeros =
            alone.order(Symbols::All).map(|analysis| analysis.lap[0].special.vanishes.clone()).unwrap_or_default();
        let of_order = zeros.into_iter().find_map(|zero| match zero {
            ZeroSet::At(_, root) => Some(root).filter(is_near),
            ZeroSet::Where(_) => None,
        });
        let ends = far_grows.then(|| ends_of_stability(&alone, value < Rational::ZERO)).flatten();
        let of_stability = ends.into_iter().flatten().find(is_near);
        let coefficient = of_order.as_ref().and_then(|_| {
            let sizes = Sizes::new(&*original.at_values().ok()?, &*original.order(Symbols::None).ok()?);
            Some(sizes.leading(After::Lap, Norm::Maximum))
        });
        let nearby = of_order.or(of_stability.clone())?;
        let decides_stability = of_stability.is_some_and(|end| budgeted(|| end == nearby) == Ok(true));
        Some(Rounding { name: name.clone(), value, nearby, coefficient, decides_stability })
    };
    // One of several rounded numbers can only offset the others, at a value that nobody meant.
    let is_coefficient = |(name, _): &&(String, Fraction)| !CHOICES.contains(&name.as_str());
    let coefficients = values.iter().filter(is_coefficient).filter_map(|(_, value)| uncertainty(&value.constant()?));
    if coefficients.count() > 1 { Vec::new() } else { values.iter().filter_map(rounding).collect() }
}
