//! The parameter values at which a result in free parameters fails, is unbounded or improves.

use super::fine_meshes::{coefficients_in_width, leading_coefficient};
use super::mesh::{stencils_in_use, symbols_in};
use super::work::within;
use crate::algebra::{DEFAULT_WORK, Fraction, Point, Region, Symbol, ZeroSet, exhausted};
use crate::scheme::Scheme;
use crate::support::Arrange;

/// Special values in the usual region.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SpecialValues {
    /// Where the result or the scheme itself divides by zero.
    pub poles: Vec<ZeroSet>,
    /// The result grows without bound as one of these tends to 0.
    pub unbounded: Vec<Symbol>,
    /// Where all of the result vanishes.
    pub vanishes: Vec<ZeroSet>,
    /// It vanishes too where all the equations of one of these lists hold.
    pub vanishes_jointly: Vec<Vec<ZeroSet>>,
    /// Further common zeros were not ruled out.
    pub may_vanish_elsewhere: bool,
}

/// Appends the items that the list lacks.
pub(super) fn extend<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

/// Where any of the fractions vanishes.
pub(super) fn zeros_of(region: &Region, fractions: impl IntoIterator<Item = Fraction>) -> Vec<ZeroSet> {
    let (mut distinct, mut zeros) = (Vec::new(), Vec::new());
    extend(&mut distinct, fractions);
    extend(&mut zeros, distinct.iter().flat_map(|fraction| region.zeros(fraction)));
    zeros
}

/// Where all the fractions vanish, as lists of equations that hold together; false if there may be more.
fn common_zeros(region: &Region, fractions: &[Fraction]) -> (Vec<Vec<ZeroSet>>, bool) {
    let numerators: Vec<Fraction> =
        fractions.iter().filter(|fraction| !fraction.is_zero()).map(Fraction::numerator).collect();
    let Some(first) = numerators.first() else {
        return (vec![Vec::new()], true);
    };
    let gcd = |a: Fraction, b: &Fraction| a.checked_div(&a.checked_div(b)?.numerator());
    let common = numerators.iter().try_fold(first.clone(), gcd).unwrap_or_else(Fraction::one);
    let shared = region.zeros(&common);
    let mut found: Vec<Vec<ZeroSet>> = shared.iter().map(|zero| vec![zero.clone()]).collect();

    // What is left has no common factor, so it vanishes on smaller sets only: none, in one symbol.
    let mut rest: Vec<Fraction> = numerators.iter().filter_map(|numerator| numerator.checked_div(&common)).collect();
    if symbols_in(&rest).len() < 2 || exhausted() {
        return (found, true);
    }
    rest.arrange_by_key(Fraction::size);
    let rational = |zero: ZeroSet| match &zero {
        ZeroSet::At(symbol, value) => Some((*symbol, Fraction::from(value.rational()?), zero)),
        ZeroSet::Where(_) => None,
    };
    let Some(values) =
        rest.iter().find_map(|fraction| region.zeros(fraction).into_iter().map(rational).collect::<Option<Vec<_>>>())
    else {
        return (found, false);
    };
    let mut complete = true;
    for (symbol, value, zero) in values {
        let there: Vec<Fraction> = rest.iter().filter_map(|fraction| fraction.substitute(symbol, &value)).collect();
        let (lists, all) = common_zeros(region, &there);
        complete &= all;
        for mut list in lists {
            list.insert(0, zero.clone());
            let is_known = |known: &Vec<ZeroSet>| known.iter().all(|zero| list.contains(zero));
            if !found.iter().any(is_known) {
                found.retain(|known| !list.iter().all(|zero| known.contains(zero)));
                found.push(list);
            }
        }
    }
    (found, complete)
}

/// The common zeros and the poles of some fractions, as far as a budget of their own shows them.
#[derive(Clone, Default)]
pub(super) struct Vanishing {
    poles: Vec<ZeroSet>,
    lists: Vec<Vec<ZeroSet>>,
    complete: bool,
}

impl Vanishing {
    pub fn new<'a>(scheme: &Scheme, fractions: impl IntoIterator<Item = &'a Fraction>) -> Vanishing {
        let (region, mut distinct) = (&scheme.parameters.usual_region, Vec::new());
        let parts = fractions.into_iter().flat_map(|function| scheme.equation.identities(function));
        extend(&mut distinct, parts.flat_map(|function| coefficients_in_width(scheme, &function)));
        let listed = || {
            let poles = zeros_of(region, distinct.iter().map(Fraction::denominator));
            let (lists, complete) = common_zeros(region, &distinct);
            Some(Vanishing { poles, lists, complete })
        };
        within(DEFAULT_WORK / 2, listed).unwrap_or_default()
    }
}

fn holds_at(zero: &ZeroSet, point: &Point) -> bool {
    match zero {
        ZeroSet::At(symbol, value) => point.get(symbol).is_some_and(|given| *value == *given),
        ZeroSet::Where(function) => function.at(point).is_some_and(|value| value.is_zero()),
    }
}

impl SpecialValues {
    pub fn has_pole(&self, point: &Point) -> bool {
        self.poles.iter().any(|zero| holds_at(zero, point))
    }

    /// Whether a point is among the poles, or where the result vanishes.
    pub fn lists(&self, point: &Point) -> bool {
        let all_hold = |zeros: &[ZeroSet]| zeros.iter().all(|zero| holds_at(zero, point));
        self.has_pole(point)
            || self.vanishes.chunks(1).any(all_hold)
            || self.vanishes_jointly.iter().any(|zeros| all_hold(zeros))
    }

    /// Leaves out these values too.
    pub fn exclude(&mut self, zeros: impl IntoIterator<Item = ZeroSet>) {
        extend(&mut self.poles, zeros);
    }

    /// The poles and growth of `singular`, and the common zeros of `vanishing`.
    pub(super) fn new(scheme: &Scheme, singular: &[&Fraction], vanishing: &[&Fraction]) -> Self {
        Self::with_zeros(scheme, singular, &Vanishing::new(scheme, vanishing.iter().copied()))
    }

    /// The same from zeros that are known.
    pub(super) fn with_zeros(scheme: &Scheme, singular: &[&Fraction], vanishing: &Vanishing) -> Self {
        let region = &scheme.parameters.usual_region;
        let weights = stencils_in_use(scheme).flat_map(|stencil| &stencil.terms).map(|(_, weight)| weight);
        // The values of the solution are no parameters, and the bounds keep them from all poles.
        let parts = Vec::from_iter(singular.iter().flat_map(|function| scheme.equation.identities(function)));
        let singular = &Vec::from_iter(&parts)[..];
        let functions = singular.iter().copied().chain(weights).filter(|function| !function.is_number());
        let mut poles =
            zeros_of(region, functions.map(|function| leading_coefficient(scheme, &function.denominator())));
        extend(
            &mut poles,
            zeros_of(region, scheme.parameters.divisors.iter().map(|function| leading_coefficient(scheme, function))),
        );
        let leading = Vec::from_iter(singular.iter().copied().map(|function| leading_coefficient(scheme, function)));
        let (symbols, singular) = (symbols_in(&leading), &Vec::from_iter(&leading));
        let unbounded =
            symbols.iter().copied().filter(|&symbol| region.is_unbounded(singular, symbol, &symbols)).collect();

        let Vanishing { poles: more_poles, mut lists, complete } = vanishing.clone();
        extend(&mut poles, more_poles);
        lists.retain(|list| !list.is_empty() && !list.iter().any(|zero| poles.contains(zero)));
        let (single, vanishes_jointly): (Vec<_>, _) = lists.into_iter().partition(|list| list.len() == 1);
        Self { poles, unbounded, vanishes: single.concat(), vanishes_jointly, may_vanish_elsewhere: !complete }
    }
}

/// The special values of a result, such as the coefficients of a leading error.
pub(crate) fn special_values(scheme: &Scheme, fractions: &[&Fraction]) -> SpecialValues {
    SpecialValues::new(scheme, fractions, fractions)
}
