//! Claims about the Wendroff-White correction, and the orders that follow from it.

use super::places::{OUTSIDE, is_outside, shifted};
use super::sides::{Sides, claimed_sum};
use super::{Evidence, Finding, GammaFound};
use crate::algebra::{Fraction, Rational, Sign, budgeted};
use crate::exact::{
    CorrectionFinding, CorrectionPart, Decay, ExactError, Existence, Expanders, Expansion, FrozenOrder, Gamma,
    GammaUnknown, GridFunction, Obstruction, Order, OrderAnalysis, ProvedOrder, Relations, decay, half_line,
    has_one_correction, lines_of, of_states, special_values, sums_errors_twice, symbols_of,
};
use crate::language::Mistake;
use crate::language::syntax::{After, Claim, Expression, Figure, Norm, Reference};
use crate::scheme::{Component, End, Frozen, Label, Scheme, Source, Subject, Symbols, Units, block};
use crate::verify::error::{Answer, Obstacle};
use crate::verify::frozen::Narrowing;
use crate::verify::variant::Variant;
use std::sync::Arc;

/// A number with square roots is enclosed to this many binary digits, to compare it with a figure.
const BITS: usize = 256;

/// A correction in closed form is shown to be bounded by showing that it stays below this.
const LARGE_BOUND: i64 = 1 << 20;

const JORDAN_BLOCK: &str = "an order assumes stability, but on constant data the interior step has a Jordan block at 1, \
                            so it sums its errors twice. Second differences in time do that; give each unknown a \
                            state instead, as the built-in scheme `yee` does";

const NO_VALUES: &str = "with diffusion, a correction has values only at a single cut cell or an end, \
                         where it is bounded, has a closed form, and is not of higher order than the scheme";

/// The linear scheme whose steady operator an analysis with frozen coefficients has used.
fn frozen_scheme(scheme: &Scheme, scope: &FrozenOrder) -> Answer<Scheme> {
    budgeted(|| Frozen::new(scheme, scope.range.clone())?.linear().principal_part().map_err(Obstacle::other))?
}

pub(super) fn order(variant: &Variant, claim: &Claim, norm: Norm, after: After, claimed: u32) -> Answer<Finding> {
    let (scheme, mut analysis) = (variant.exact()?, variant.order(Symbols::All)?);
    if analysis.narrows_solution()
        && let Ok(admitted) = variant.frozen_order(Symbols::All, Narrowing::Coefficients)
        && admitted.order(after, norm).order.is(claimed).is_some()
    {
        analysis = admitted.into();
    }
    let (states, is_narrowed) = (variant.claimed_states(claim, &scheme)?, analysis.narrows_solution());
    let linear = analysis.frozen.as_ref().map(|scope| frozen_scheme(&scheme, scope)).transpose()?;
    let diverges = scheme.equation.has_diffusion() && analysis.lap[0].order == Order::Exactly(0);
    let needs_stability = after == After::Lap && analysis.error_order.is_some_and(|order| order > 0) && !diverges;
    if needs_stability
        && !scheme.equation.is_implied()
        && budgeted(|| sums_errors_twice(linear.as_ref().unwrap_or(&scheme)))?
    {
        return Err(Obstacle::other(JORDAN_BLOCK));
    }
    if !states.is_empty() {
        analysis = budgeted(|| of_states(&scheme, &analysis, &states))??.into();
    }
    // On other solutions the order may be lower, but that of the scheme cannot be higher.
    let order = analysis.order(after, norm).order;
    let holds = order.is(claimed).filter(|_| !is_narrowed || claimed > order.bounds().1);
    Ok(Finding { holds, evidence: Evidence::Order { norm, after, analysis, scheme } })
}

impl OrderAnalysis {
    /// Whether it is for fewer solutions than the file admits, and so proves no claim.
    pub(crate) fn narrows_solution(&self) -> bool {
        self.frozen.as_ref().is_some_and(|scope| scope.range.narrows_solution)
    }

    pub(crate) fn order(&self, after: After, norm: Norm) -> &ProvedOrder {
        let [max, l1] = match after {
            After::Step => &self.step,
            After::Lap => &self.lap,
        };
        if norm == Norm::L1 { l1 } else { max }
    }
}

/// `L(gamma)` of a state on a cell.
pub(super) fn residual(
    scheme: &Scheme,
    analysis: &OrderAnalysis,
    cell: Option<Label>,
    state: Component,
    below: u32,
) -> Answer<Expansion> {
    let analysis = analysis.near(cell.unwrap_or_default());
    let (Some(at), true) = (cell, analysis.has_correction()) else {
        return Err(if cell.is_none() {
            Obstacle::other("name the cells with `for`")
        } else {
            GammaUnknown::NotFound.into()
        });
    };
    let mut gamma = GridFunction::new();
    let reads = scheme.update(at).equations[state.0].terms.iter().filter_map(|(tap, _)| match tap.source {
        Source::Value(component, _) => Some((component, tap.offset[0])),
        _ => None,
    });
    for (component, offset) in reads.chain([(state, 0)]) {
        let read = scheme.domain.locate(at + [offset, 0]);
        let mut series = Expansion::default();
        for part in analysis.corrections() {
            match part.gamma(component, read.i) {
                Gamma::Exact(value) => series.add(part.term.clone(), value),
                Gamma::Enclosed(..) => {
                    return Err(Obstacle::other("the correction is irrational here; a period makes it exact"));
                }
                Gamma::Unknown(reason) => return Err(reason.into()),
            }
        }
        gamma.insert((component, read.cell()), series);
    }
    let lines = lines_of(scheme);
    Ok(Expanders::new(&lines).at(cell).0.correction_error(&gamma, at.cell(), state, below)?)
}

/// A refutation if there is one, and else what is least sure.
fn worst_of(compared: Vec<(Option<bool>, GammaFound)>) -> Answer<(Option<bool>, GammaFound)> {
    let worst = compared.into_iter().min_by_key(|(holds, _)| holds.map_or(1, |holds| 2 * u8::from(holds)));
    Ok(worst.ok_or(GammaUnknown::NotFound)?)
}

/// Whether a correction is the claimed one, as far as can be told.
fn compare(
    scheme: &Scheme,
    analysis: &OrderAnalysis,
    (state, label): (Component, Label),
    claimed: Expansion,
    within: Option<&Rational>,
) -> Answer<(Option<bool>, GammaFound)> {
    // At a wall, two corrections are the same if they agree on all solutions that meet its conditions.
    let relations = Relations::at_end(&scheme.equation, label.from, analysis.error_order.unwrap_or(0) + 1);
    let (parts, claimed) = (analysis.corrections(), relations.reduced(claimed));
    let exact = |part: &CorrectionPart| match part.gamma(state, label.i) {
        Gamma::Exact(value) if within.is_none() => Some((part.term.clone(), value)),
        _ => None,
    };
    if let Some(found) = parts.iter().map(exact).collect::<Option<Expansion>>() {
        let found = relations.reduced(found);
        let holds = found == claimed;
        let sides = Sides { cell: Some(label), claimed, found, units: Units::SOLUTION, below: 0 };
        return Ok((Some(holds), GammaFound::Exact(sides)));
    }
    let is_tied = |part: &&CorrectionPart| {
        let alone = Expansion::single(part.term.clone(), Fraction::one());
        relations.reduced(alone.clone()) != alone
    };
    if parts.iter().filter(is_tied).any(|part| part.gamma(state, label.i) != Gamma::Exact(Fraction::zero())) {
        return Err(Obstacle::other(
            "at this end the correction is not known term by term; fix its parameters by `with`",
        ));
    }
    let compared = parts.iter().map(|part| compare_part(scheme, part, (state, label), claimed.clone(), within));
    let (holds, found) = worst_of(compared.collect::<Answer<_>>()?)?;
    let has_other_terms = claimed.terms.keys().any(|term| parts.iter().all(|part| part.term != *term));
    Ok((if has_other_terms { Some(false) } else { holds }, found))
}

/// Whether the equation, or the conditions at an end, hold a free parameter.
fn has_free_coefficients(scheme: &Scheme, end: End) -> bool {
    scheme.equation.matrix(0).iter().chain(scheme.equation.boundary(end)).flatten().any(|entry| !entry.is_number())
}

/// The same for the coefficient of one term, by its enclosure.
fn compare_part(
    scheme: &Scheme,
    part: &CorrectionPart,
    (state, label): (Component, Label),
    claimed: Expansion,
    within: Option<&Rational>,
) -> Answer<(Option<bool>, GammaFound)> {
    let coefficient = claimed.coefficient(&part.term);
    let (low, high, is_everywhere) = match (part.gamma(state, label.i), within) {
        (Gamma::Exact(value), None) => {
            let (holds, found) = (value == coefficient, Expansion::single(part.term.clone(), value));
            let claimed = Expansion::single(part.term.clone(), coefficient);
            let sides = Sides { cell: Some(label), claimed, found, units: Units::SOLUTION, below: 0 };
            return Ok((Some(holds), GammaFound::Exact(sides)));
        }
        (Gamma::Exact(value), Some(_)) => {
            let (low, high) = value
                .enclose(BITS)
                .ok_or_else(|| Obstacle::other("a rounded figure needs fixed parameters; add `with`"))?;
            (low, high, true)
        }
        (Gamma::Enclosed(low, high), _) => (low, high, true),
        // At the run values, a wall may leave other terms free.
        (Gamma::Unknown(reason), _)
            if scheme.has_conditions(label.from) && has_free_coefficients(scheme, label.from) =>
        {
            return Err(reason.into());
        }
        (Gamma::Unknown(reason), _) => match part.gamma_at_run_values(state, label.i) {
            Gamma::Exact(value) => value.enclose(BITS).map(|(low, high)| (low, high, false)).ok_or(reason)?,
            Gamma::Enclosed(low, high) => (low, high, false),
            Gamma::Unknown(_) => return Err(reason.into()),
        },
    };
    let slack = within.cloned().unwrap_or_default();
    let holds = coefficient.at(&scheme.parameters.run_values).and_then(|value| {
        let (least, greatest) = value.enclose(BITS)?;
        // One point can refute an identity, but not prove it.
        let is_constant = is_everywhere && coefficient.is_number();
        let distance = Figure { value: Rational::ZERO, within: slack };
        distance.covers(&(&low - greatest), &(&high - least)).filter(|&holds| !holds || is_constant)
    });
    let term = part.term.clone();
    Ok((holds, GammaFound::Near { cell: label, term, low, high, claimed, is_at_run_values: !is_everywhere }))
}

pub(super) fn gamma(
    variant: &Variant,
    claim: &Claim,
    subject: &Reference,
    value: &Expression,
    within: Option<&Rational>,
) -> Answer<Finding> {
    let scheme = variant.exact()?;
    if scheme.dimension == 2 {
        return Err(ExactError::TwoDimensional.into());
    }
    let state = variant.claimed_state(claim, &scheme)?.unwrap_or(Component::S);
    let home = scheme.components[state.0].shift[0];
    let claimed = variant.evaluate(Symbols::All, |lowering| {
        let refuse = |cause| Err(Mistake::new(subject.name.span, cause).into());
        let (cells, shift) = match lowering.subject(subject, claim.condition.as_ref())? {
            Subject::Cells { shift, .. } if shift[0].rem_euclid(2) != home => {
                return refuse(match home {
                    0 => "`gamma` is a cell field, but this is an edge",
                    _ => "this state lies on edges, so its `gamma` takes an index such as `[1/2]`",
                });
            }
            Subject::Cells { labels, shift } if is_outside(&scheme, &labels, shift, false) => return refuse(OUTSIDE),
            Subject::Cells { labels, shift }
                if subject.arguments.is_empty() && !(scheme.is_bounded() && labels.is_endless()) =>
            {
                let end = labels.first_and_last().map_or(End::Left, |[first, _]| first.from);
                (labels.range(0).or(scheme.period().map(block)).map(|cells| (end, cells)), shift)
            }
            _ => (None, [0, 0]),
        };
        let Some((end, cells)) = cells else {
            return refuse("a claim on `gamma` names its cells, as in `gamma[0]` or `gamma[i] = ... for i in 1..4`");
        };
        let cells = cells.map(|i| Some(Label::new(end, [i, 0])));
        let side = |cell| {
            Ok((
                shifted(cell, shift).unwrap_or_default(),
                claimed_sum(lowering, [(false, value)], cell, Units::SOLUTION, None)?,
            ))
        };
        cells.map(side).collect::<Result<Vec<_>, _>>()
    })?;
    let (mut scheme, mut analysis) = (scheme, variant.order(Symbols::All)?);
    if analysis.narrows_solution() {
        analysis = variant.frozen_order(Symbols::All, Narrowing::Coefficients)?.into();
    }
    let frozen = analysis.frozen.clone();
    if let Some(scope) = &frozen {
        scheme = frozen_scheme(&scheme, scope)?.into();
    }
    // Each end has a correction of its own.
    let end = claimed.first().map_or(End::Left, |(label, _)| label.from);
    if let Some(half) = analysis.at_end(end).cloned() {
        (scheme, analysis) = (half_line(&scheme, end).into(), half.into());
    }
    if scheme.equation.has_diffusion() && !analysis.has_correction() {
        return Err(Obstacle::other(NO_VALUES));
    }
    if let CorrectionFinding::NoCorrection(_) | CorrectionFinding::ConstantsNotKept(_) = analysis.finding {
        // The order that remains needs no correction: the leading one is zero.
        let is_zero = matches!(analysis.finding, CorrectionFinding::NoCorrection(_))
            && claimed.iter().all(|(_, side)| side.terms.is_empty());
        return Ok(Finding::decided(is_zero, Evidence::Correction { analysis, scheme }));
    }
    let compared = budgeted(|| {
        claimed
            .into_iter()
            .map(|(label, side)| compare(&scheme, &analysis, (state, label), side, within))
            .collect::<Answer<Vec<_>>>()
    })??;
    let (holds, found) = worst_of(compared)?;
    let is_unique = || analysis.error_order.is_none_or(|order| has_one_correction(&scheme, order));
    if holds == Some(false) && !budgeted(is_unique)? {
        return Err(Obstacle::other("the correction that was found differs, but it was not shown to be the only one"));
    }
    let special = match &found {
        GammaFound::Exact(sides) if holds == Some(false) => {
            budgeted(|| special_values(&scheme, &sides.difference().terms.values().collect::<Vec<_>>()))?
        }
        _ => analysis.order(After::Lap, Norm::Maximum).special.clone(),
    };
    let names = scheme.parameters.names.clone();
    Ok(Finding { holds, evidence: Evidence::Gamma { found, special, names, frozen } })
}

pub(super) fn bounded(variant: &Variant, claim: &Claim) -> Answer<Finding> {
    let (scheme, analysis) = (variant.exact()?, variant.order(Symbols::All)?);
    let states: Vec<Component> =
        variant.claimed_state(claim, &scheme)?.map_or_else(|| scheme.states().collect(), |state| vec![state]);
    // An end without an error of its own has no correction to bound.
    let has_correction = |half: &&OrderAnalysis| {
        !matches!(
            half.finding,
            CorrectionFinding::ExactScheme | CorrectionFinding::NoCorrection(Obstruction::InteriorError(_))
        )
    };
    let mut at_ends = Vec::new();
    for end in End::BOTH {
        if let Some(half) = analysis.at_end(end).filter(has_correction) {
            at_ends.push(is_bounded(half_line(&scheme, end).into(), half.clone().into(), &states)?);
        }
    }
    let worst = at_ends.into_iter().min_by_key(|found| found.holds.map_or(1, |holds| 2 * u8::from(holds)));
    worst.map_or_else(|| is_bounded(scheme, analysis, &states), Ok)
}

fn is_bounded(scheme: Arc<Scheme>, analysis: Arc<OrderAnalysis>, states: &[Component]) -> Answer<Finding> {
    let forms: Option<Vec<_>> = states.iter().map(|&state| analysis.closed_forms(state)).collect();
    let fractions: Option<Vec<&Fraction>> =
        forms.map(|forms| forms.into_iter().flatten().flat_map(|form| form.fractions()).collect());
    let grows = |fractions: &Vec<&Fraction>| {
        !special_values(&scheme, fractions).unbounded.is_empty()
            && analysis.error_order.is_some_and(|order| has_one_correction(&scheme, order))
    };
    let holds = match &analysis.finding {
        CorrectionFinding::NoCorrection(_) | CorrectionFinding::ConstantsNotKept(_) => Some(false),
        CorrectionFinding::Correction(_) if budgeted(|| fractions.as_ref().is_some_and(grows))? => Some(false),
        _ if analysis.has_correction() => {
            let region = &scheme.parameters.usual_region;
            let is_bounded = |value: &Fraction| {
                let room = |sign: i64| region.sign(&(Fraction::integer(LARGE_BOUND) + value * Fraction::integer(sign)));
                value.is_number() || [1, -1].map(room) == [Sign::Positive; 2]
            };
            // Only a part that holds no parameter is enclosed.
            let is_enclosed = analysis.finding == CorrectionFinding::Correction(Existence::Enclosed)
                && (analysis.corrections().len() == 1 || symbols_of(&scheme).is_empty());
            if is_enclosed || budgeted(|| fractions.is_some_and(|fractions| fractions.into_iter().all(is_bounded)))? {
                return Ok(Finding::decided(true, Evidence::Correction { analysis, scheme }));
            }
            let certificate = analysis.certificate.as_ref();
            certificate
                .is_some_and(|certificate| certificate.bound.is_some() && certificate.exceptions.is_empty())
                .then_some(true)
        }
        _ => None,
    };
    Ok(Finding { holds, evidence: Evidence::Correction { analysis, scheme } })
}

pub(super) fn decay_rate(variant: &Variant, claim: &Claim, figure: &Figure) -> Answer<Finding> {
    let (scheme, analysis) = (variant.at_values()?, variant.order(Symbols::None)?);
    let state = variant.claimed_state(claim, &scheme)?.unwrap_or(Component::S);
    if scheme.equation.has_diffusion() {
        return Err(Obstacle::other("the decay of a correction is not worked out for an equation with diffusion"));
    }
    if !matches!(analysis.finding, CorrectionFinding::Correction(_)) {
        let holds = (!matches!(analysis.finding, CorrectionFinding::Undecided { .. })).then_some(false);
        return Ok(Finding { holds, evidence: Evidence::Correction { analysis, scheme } });
    }
    let Some(Decay { rates, .. }) = budgeted(|| decay(&scheme, &analysis, state))? else {
        return Err(Obstacle::other(
            "the correction has no values here, or the interior scheme has an undamped steady mode",
        ));
    };
    let low = rates.iter().map(|rate| rate.low.clone()).max().unwrap_or_default();
    let high = rates.iter().map(|rate| rate.high.clone()).max().unwrap_or_default();
    let holds = if rates.is_empty() {
        Some(false)
    } else {
        figure.covers(&low, &high).filter(|&holds| !holds || !low.is_zero())
    };
    Ok(Finding { holds, evidence: Evidence::Decay(low, high) })
}

impl Figure {
    /// Whether a number that lies in `low..=high` is within the figure's tolerance; `None` if it may or may not be.
    pub(super) fn covers(&self, low: &Rational, high: &Rational) -> Option<bool> {
        let (least, greatest) = (&self.value - &self.within, &self.value + &self.within);
        if *high < least || greatest < *low {
            Some(false)
        } else {
            (least <= *low && *high <= greatest).then_some(true)
        }
    }
}
