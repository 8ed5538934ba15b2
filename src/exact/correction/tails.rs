//! How fast the tails of a correction decay.
//!
//! A tail is a sum of interior modes, but it need not hold each of them. The values `u` of a sum of at most `d`
//! modes hold all `d` if their Hankel matrix `[u(j + k)]` of that size is regular. The modes of one
//! factor of the interior symbol are what the other factors leave of the tail.

use super::analysis::{CorrectionFinding, OrderAnalysis};
use super::profile::{ClosedForm, CorrectionProfile};
use super::system::CorrectionSystem;
use crate::algebra::{Fraction, Rational, determinant};
use crate::exact::banded::{
    InteriorSymbol, Interval, SHIFT, Side, Squaring, evaluate, factors, from_coefficients, is_regular, monic,
};
use crate::exact::mesh::{half_lines, only_end, scheme_at};
use crate::scheme::{Component, End, Scheme};
use crate::support::Arrange;

/// A decay rate is bracketed by this many halvings, or this many binary digits.
const HALVINGS: usize = 26;
const BITS: usize = 200;

/// The slowest decay on one side: the size of the factor from cell to cell lies in `low..=high`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rate {
    pub side: Side,
    /// Zero if no mode was shown to be present.
    pub low: Rational,
    pub high: Rational,
    /// A mode that decays at this rate changes sign from cell to cell.
    pub alternates: bool,
}

/// How the tails of a correction decay.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decay {
    /// Far from the near cells the tails are sums of `r^i` over roots of this monic polynomial.
    /// Its coefficients rise from the constant one.
    pub polynomial: Vec<Fraction>,
    /// At the run values, for each side that may have a decaying tail.
    pub rates: Vec<Rate>,
}

/// Brackets the size of the largest root in the unit disc, by counting roots in smaller discs; and counts them all.
fn largest_root_inside(side: Side, polynomial: &[Fraction]) -> Option<(Rate, usize)> {
    let count = |radius: &Rational| {
        let scale = |(k, a): (usize, &Fraction)| a * Fraction::from(radius.pow(k as isize));
        Some(Squaring::new(&polynomial.iter().enumerate().map(scale).collect::<Vec<_>>(), 1)?.inside)
    };
    let all = count(&Rational::ONE).filter(|&all| all > 0)?;
    let (mut low, mut high) = (Rational::ZERO, Rational::ONE);
    for _ in 0..HALVINGS {
        // The second share is for a root that lies on the first circle.
        let radii = [4u8, 5].map(|share| &low + (&high - &low) * Rational::from_parts(share.into(), 8u8.into()));
        match radii.into_iter().find_map(|radius| Some((count(&radius)?, radius))) {
            Some((inside, radius)) if inside == all => high = radius,
            Some((_, radius)) => low = radius,
            None => break,
        }
    }
    let [inner, outer] = [&low, &high].map(|radius| evaluate(polynomial, &Fraction::from(-radius)));
    Some((Rate { side, low, high, alternates: (inner * outer).signum()?.is_lt() }, all))
}

fn hankel<T: Clone>(values: &[T], size: usize) -> Vec<Vec<T>> {
    (0..size).map(|row| values[row..row + size].to_vec()).collect()
}

/// Whether the tail on one side holds all the `modes` that `filter`, a polynomial in `w`, leaves of it.
/// False if it holds none, and `None` if neither was shown.
fn holds_modes(
    system: &CorrectionSystem,
    interior: &InteriorSymbol,
    (profile, component): (&CorrectionProfile, Component),
    filter: &[Fraction],
    (side, modes): (Side, usize),
) -> Option<bool> {
    let (hull, count) = (system.steady.layout.hull(), (filter.len() + 2 * modes - 2) as i32);
    // Between these two cells, or beyond each, the correction is a sum of modes.
    let after = hull.end() + 1 + system.spread() + interior.first.max(0);
    let before = hull.start() - 1 - system.spread() + interior.last.min(0);
    match (profile, system.scheme.period()) {
        (CorrectionProfile::Exact(forms), Some(period)) if after + count - 1 <= before + period => {
            let values: Vec<Fraction> = (after..after + count).map(|i| forms[component.0].value(i)).collect();
            let filtered =
                values.windows(filter.len()).map(|cells| Fraction::dot(filter.iter().zip(cells.iter().rev())));
            let filtered: Vec<Fraction> = filtered.collect();
            let is_absent = filtered.iter().all(Fraction::is_zero);
            (is_absent || !determinant(&hankel(&filtered, modes)).is_zero()).then_some(!is_absent)
        }
        (CorrectionProfile::Enclosed(enclosure, _), _) => {
            let cells = if side == Side::Upstream { before + 1 - count..=before } else { after..=after + count - 1 };
            let filter: Vec<Interval> = filter.iter().map(Interval::of).collect::<Option<_>>()?;
            let values = enclosure.values(component.0, cells);
            let filtered =
                values.windows(filter.len()).map(|cells| Interval::dot(filter.iter().zip(cells.iter().rev())));
            is_regular(&hankel(&filtered.collect::<Vec<_>>(), modes)).then_some(true)
        }
        _ => None,
    }
}

fn closed_rates(form: &ClosedForm) -> Option<Vec<Rate>> {
    let rate = |tail: &super::profile::Tail| {
        let (low, high) = tail.factor.abs()?.enclose(BITS)?;
        Some(Rate { side: tail.side, low, high, alternates: tail.factor.signum()?.is_lt() })
    };
    form.tails.iter().filter(|tail| tail.decays()).map(rate).collect()
}

/// For a system without free parameters. `None` if an interior mode is undamped.
fn rates(system: &CorrectionSystem, profile: &CorrectionProfile, component: Component) -> Option<Vec<Rate>> {
    if let (CorrectionProfile::Exact(forms), true) =
        (profile, system.scheme.period().is_none() || system.steady.layout.is_uniform())
    {
        return closed_rates(&forms[component.0]);
    }
    let interior = system.interior_symbol()?;
    Squaring::new(&interior.core, 1)?;
    let (core, shift) = (from_coefficients(&interior.core), Fraction::symbol(SHIFT));
    // With a period, an error on every interior cell adds a ramp.
    let lasting = (Fraction::one() - &shift).pow(2)? * (Fraction::one() + shift).pow(interior.has_sawtooth().into())?;
    let whole = &core * lasting;
    let mut rates: Vec<Rate> = Vec::new();
    for (factor, power) in factors(&core).into_iter().filter(|(factor, _)| factor.len() > 1) {
        let filter = whole.checked_div(&from_coefficients(&factor))?.coefficients(SHIFT)?;
        let reversed: Vec<Fraction> = factor.iter().rev().cloned().collect();
        let sides = [(Side::Upstream, &factor), (Side::Downstream, &reversed)];
        let sides =
            sides.into_iter().filter(|(side, _)| only_end(system.scheme).is_none_or(|end| Side::inward(end) == *side));
        for (mut rate, degree) in sides.filter_map(|(side, roots)| largest_root_inside(side, roots)) {
            // With a period the tails of two blocks overlap.
            let modes = if system.scheme.period().is_some() { factor.len() - 1 } else { degree };
            match holds_modes(system, &interior, (profile, component), &filter, (rate.side, modes)) {
                Some(true) => {}
                Some(false) if power == 1 => continue,
                _ => rate.low = Rational::ZERO,
            }
            rates.push(rate);
        }
    }
    Some(rates)
}

/// The slowest of these on each side.
fn slowest(all: Vec<Rate>) -> Vec<Rate> {
    let mut rates: Vec<Rate> = Vec::new();
    for rate in all {
        match rates.iter_mut().find(|known| known.side == rate.side) {
            Some(known) if rate.high > known.high => {
                *known = Rate { low: rate.low.clone().max(known.low.clone()), ..rate }
            }
            Some(known) => known.low = rate.low.max(known.low.clone()),
            None => rates.push(rate),
        }
    }
    rates.arrange_by_key(|rate| rate.side == Side::Downstream);
    rates
}

/// How the tails of one component of a 1d correction decay. `None` if it has no values at the run values,
/// or the interior scheme has an undamped steady mode besides the constant and the sawtooth.
pub(crate) fn decay(scheme: &Scheme, analysis: &OrderAnalysis, component: Component) -> Option<Decay> {
    if scheme.equation.has_diffusion() || analysis.frozen.is_some() {
        return None;
    }
    if let Some(halves) = half_lines(scheme) {
        let mut found = Decay { polynomial: Vec::new(), rates: Vec::new() };
        for (end, half) in End::BOTH.into_iter().zip(&halves) {
            let at_end = analysis.at_end(end)?;
            if !matches!(at_end.finding, CorrectionFinding::ExactScheme | CorrectionFinding::NoCorrection(_)) {
                let Decay { polynomial, rates } = decay(half, at_end, component)?;
                found.polynomial = polynomial;
                found.rates.extend(rates);
            }
        }
        return Some(found);
    }
    let order = analysis.error_order.filter(|&q| q > 0 && scheme.dimension == 1)?;
    let fixed = scheme_at(scheme, &scheme.parameters.run_values).ok()?;
    let mut all = Vec::new();
    for (system, part) in CorrectionSystem::all(&fixed, order).ok()?.iter().zip(analysis.corrections()) {
        all.extend(rates(system, part.run_profile.as_ref().ok()?, component)?);
    }
    let core = CorrectionSystem::all(scheme, order).ok()?.first()?.interior_symbol()?.core;
    Some(Decay { polynomial: monic(&core.into_iter().rev().collect::<Vec<_>>())?, rates: slowest(all) })
}
