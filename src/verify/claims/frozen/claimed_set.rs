//! A claimed stable set that names a frozen value, as `lambda*abs(s) <= 1` does.

use crate::algebra::{Family, Fraction, Point, Rational, RealAlgebraic, Sign, budgeted};
use crate::exact::von_neumann::PLACES;
use crate::exact::{Endpoint, LambdaInterval, Stability, StableSet};
use crate::language::syntax::{Comparison, Relation};
use crate::scheme::{FrozenRange, LAMBDA, LowerError, Lowering, Symbols};
use crate::verify::claims::FrozenFinding;
use crate::verify::claims::far::agrees;
use crate::verify::error::{Answer, Obstacle};
use crate::verify::far::stable_set_of;
use crate::verify::frozen::{FrozenWaves, frozen_values};
use crate::verify::variant::Variant;
use std::cmp::Ordering;

/// The frozen values at which a claim is tested, if no argument covers all.
const MOST_SAMPLES: usize = 6;

/// Alternatives, each a list of functions with their relation to zero: `0 < f`, `0 <= f` or `0 = f`.
type ClaimedRelations = Vec<Vec<(Fraction, Relation)>>;

pub(super) fn names_frozen_value(range: &FrozenRange, alternatives: &[Vec<Comparison>]) -> bool {
    let mut is_named = false;
    for Comparison { left, right, .. } in alternatives.iter().flatten() {
        for side in [left, right] {
            side.references(&mut |read| {
                is_named |= range.typical.keys().any(|&s| range.names.name(s) == read.name.text)
            });
        }
    }
    is_named
}

/// The claim on a range that settles each `abs` in it.
fn conditions(variant: &Variant, range: &FrozenRange, alternatives: &[Vec<Comparison>]) -> Answer<ClaimedRelations> {
    fn difference<'p>(lowering: &mut Lowering<'p>, line: &'p Comparison) -> Result<(Fraction, Relation), LowerError> {
        Ok((lowering.function_of_values(&line.right)? - lowering.function_of_values(&line.left)?, line.relation))
    }
    variant.evaluate(Symbols::Lambda, |lowering| {
        lowering.keep_values_to(&range.conditions);
        alternatives.iter().map(|all| all.iter().map(|line| difference(lowering, line)).collect()).collect()
    })
}

fn is_met(conditions: &ClaimedRelations, lambda: &RealAlgebraic) -> bool {
    let holds = |(function, relation): &(Fraction, Relation)| match lambda.sign_of(function, LAMBDA) {
        Some(Ordering::Greater) => matches!(relation, Relation::Less | Relation::AtMost),
        Some(Ordering::Equal) => matches!(relation, Relation::AtMost | Relation::Equal),
        _ => false,
    };
    conditions.iter().any(|all| all.iter().all(holds))
}

/// For conditions on `lambda` alone. Nothing changes between their roots and poles.
fn set(conditions: &ClaimedRelations) -> StableSet {
    let parts = conditions.iter().flatten().flat_map(|(function, _)| [function.numerator(), function.denominator()]);
    let (cuts, between) = Family::cells(parts.flat_map(|part| RealAlgebraic::roots(&part, LAMBDA)));
    let open = |value: &RealAlgebraic| Endpoint { value: value.clone(), closed: false };
    let gaps = between.into_iter().enumerate().filter(|(_, inner)| is_met(conditions, &inner.clone().into()));
    let gaps = gaps.map(|(k, _)| LambdaInterval {
        lower: k.checked_sub(1).map_or_else(Endpoint::origin, |before| open(&cuts[before])),
        upper: cuts.get(k).map(open),
    });
    StableSet::new(gaps.chain(cuts.iter().filter(|cut| is_met(conditions, cut)).cloned().map(LambdaInterval::point)))
}

fn changed(conditions: &ClaimedRelations, change: impl Fn(&Fraction) -> Option<Fraction>) -> Option<ClaimedRelations> {
    let each = |(function, relation): &(Fraction, Relation)| Some((change(function)?, *relation));
    conditions.iter().map(|all| all.iter().map(each).collect()).collect()
}

/// A function of `ν` alone with the same sign, where `ν` is `lambda` times the factor.
fn in_one_number(function: &Fraction, factor: &Fraction, range: &FrozenRange) -> Option<Fraction> {
    let (region, lambda) = (range.admitted(), Fraction::symbol(LAMBDA).checked_div(factor)?);
    let (mut product, factors) = function.substitute(LAMBDA, &lambda)?.factors();
    for (part, power) in factors {
        let part = match range.varies(&part).then(|| region.sign(&part)) {
            None => part,
            Some(Sign::Positive) => Fraction::one(),
            Some(Sign::Negative) => -Fraction::one(),
            Some(_) => return None,
        };
        product = product * part.pow(power)?;
    }
    Some(product)
}

/// By the stable sets in `ν`. `None` if the claim is no condition on `ν` alone.
fn by_one_number(variant: &Variant, waves: &FrozenWaves, alternatives: &[Vec<Comparison>]) -> Answer<Option<bool>> {
    let mut all = Some(true);
    for side in waves.sides() {
        let claimed = conditions(variant, &side.range, alternatives)?;
        let holds = budgeted(|| {
            let reduced = changed(&claimed, |function| in_one_number(function, &side.factor, &side.range))?;
            // Where `ν` is zero every `lambda` is stable, so the claim must not leave that out, as `0 < lambda*s` does.
            let is_plain = |function: &Fraction| {
                let in_number = function.substitute(LAMBDA, &Fraction::symbol(LAMBDA).checked_div(&side.factor)?)?;
                Some(if side.range.varies(&in_number) { Fraction::one() } else { in_number })
            };
            if waves.has_zero() && !is_met(&changed(&claimed, is_plain)?, &Rational::ZERO.into()) {
                return None;
            }
            agrees(&set(&reduced), &side.stability)
        })?;
        match holds {
            Some(false) => return Ok(Some(false)),
            Some(true) => {}
            None => all = None,
        }
    }
    Ok(all)
}

/// The stable set at one point, if it is not the claimed one.
fn differs_at(variant: &Variant, range: &FrozenRange, point: &Point, claim: &[Vec<Comparison>]) -> Option<Stability> {
    let mut there = range.clone();
    point.iter().for_each(|(&symbol, value)| there.keep_to_runs(symbol, &[value.clone(), value.clone()]));
    let claimed = conditions(variant, &there, claim).ok()?;
    let interior = variant.evaluate(Symbols::Lambda, Lowering::interior_scheme).ok()?;
    let found = stable_set_of(&budgeted(|| interior.frozen_at(point)).ok()?.ok()?, PLACES).ok()?;
    let at_point = |function: &Fraction| function.partly_at(point);
    let holds = budgeted(|| agrees(&set(&changed(&claimed, at_point)?), &found)).ok()?;
    (holds == Some(false)).then_some(found)
}

/// Whether the claim gives the stable `lambda` at each frozen value of the range.
pub(super) fn compare(
    variant: &Variant,
    range: &FrozenRange,
    alternatives: &[Vec<Comparison>],
) -> Answer<(Option<bool>, FrozenFinding)> {
    let waves = variant.frozen_waves(range);
    if let Ok(waves) = &waves
        && let Some(holds) = by_one_number(variant, waves, alternatives)?
    {
        return Ok((Some(holds), FrozenFinding::Waves(waves.clone(), None)));
    }
    let (region, symbols) = (range.admitted(), Vec::from_iter(range.typical.keys().copied()));
    let points = [range.typical.clone()].into_iter().chain(budgeted(|| region.samples(&symbols))?);
    for point in points.filter(|point| region.contains(point)).take(MOST_SAMPLES) {
        if let Some(found) = differs_at(variant, range, &point, alternatives) {
            return Ok((Some(false), FrozenFinding::OtherSet(frozen_values(range, &point), found)));
        }
    }
    waves?;
    Err(Obstacle::other(
        "no frozen value was found at which the claim fails, but it is no condition on the CFL number alone",
    ))
}
