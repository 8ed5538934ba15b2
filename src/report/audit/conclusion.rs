//! The sentence that an audit ends in. It keeps proved and measured apart.

use super::energy::converges;
use super::orders::at_alpha;
use crate::algebra::{Formula, Fraction, Rational, float};
use crate::exact::{Instability, Order, OrderAnalysis, WaveGain};
use crate::numeric::{SpectrumVerdict, StableRange};
use crate::report::convergence::order_text;
use crate::report::correction::{limiting_parts, order};
use crate::report::document::{Inline, Line, text};
use crate::report::number::{exact, significant};
use crate::report::phrase::{math, values};
use crate::report::{far, proof, stability};
use crate::verify::audit::{Measurement, Rounding, SchemeAudit, TRIAL_PERIOD, is_literal};
use crate::verify::error::Answer;
use crate::verify::far::FarStability;
use crate::verify::proof::Scope;
use std::sync::Arc;

/// A stable range is narrower than another if it ends sooner by more than this: two steps of its last digit.
const NARROWER: f64 = 0.002;

/// What is known of stability over `lambda`.
pub(super) fn known_range(audit: &SchemeAudit) -> Option<Line> {
    Some(match (&audit.far_set, &audit.range) {
        (Ok(found), _) if audit.is_uniform && found.at_most().is_never() => "no λ > 0 is stable".into(),
        (Ok(found), _) if audit.is_uniform && !found.set.is_never() => {
            text!["stable, proved, for ", far::stable_values(found)]
        }
        (_, Ok(range)) => stability::measured_range(range).into(),
        _ => return None,
    })
}

/// The same, or else what is left to say of the run values.
fn stable_range(audit: &SchemeAudit) -> Line {
    known_range(audit).unwrap_or_else(|| match audit.is_stable() {
        Some(true) if audit.proofs.stable.is_ok() => Line::default(),
        Some(true) => "stable, measured, at the run values".into(),
        Some(false) => Line::default(),
        None if audit.measurement.is_ok() => "no run blew up, but stability is not decided".into(),
        None => "stability is not decided".into(),
    })
}

/// Whether all that speaks against stability is that an end fails Kreiss's condition.
pub(super) fn is_marginal(audit: &SchemeAudit) -> bool {
    audit.measurement.as_ref().is_ok_and(Measurement::is_marginal) && audit.proofs.unstable.is_none()
}

pub(super) fn is_growth_proved(audit: &SchemeAudit) -> bool {
    let is_far = audit.fixed.open_interior().is_some() && audit.far.as_ref().is_ok_and(|far| !far.is_stable());
    is_far || audit.proofs.unstable.is_some()
}

fn proved_order(audit: &SchemeAudit) -> Line {
    let Ok(analysis) = audit.exact.order.as_ref().or(audit.order_at_values.as_ref()) else {
        return match &audit.measurement {
            Ok(measurement) => {
                let [linf, l1] = [&measurement.lap.linf, &measurement.lap.l1].map(|norm| order_text(norm.order()));
                format!("no order is proved; measured {linf} in L∞ and {l1} in L1").into()
            }
            Err(_) => "no order is proved or measured".into(),
        };
    };
    let limit = |analysis| limiting_parts(analysis).map_or(String::new(), |parts| format!("; {parts}"));
    if let Some((found, here)) =
        audit.convergence().zip(audit.order_at_values.as_ref().ok()).filter(|(found, _)| found.order != Order::NoError)
    {
        let elsewhere = analysis.lap[0].order;
        let elsewhere = (elsewhere != found.order && elsewhere != Order::Unknown)
            .then(|| format!("; at other values order {}, given stability", order(elsewhere)));
        let wider = audit.proofs.over.as_ref().filter(|_| found.scope.ranges.is_empty());
        let wider = wider.map(|over| text!["; stable at that λ, proved,", proof::ranges(over)]);
        return text![converges(found), limit(here), elsewhere.unwrap_or_default(), wider.unwrap_or_default()];
    }
    let scope =
        if audit.exact.fixed_because.is_some() || audit.exact.order.is_err() { " at the run values" } else { "" };
    let here =
        audit.order_at_values.as_ref().ok().map(|here| here.lap[0].order).filter(|here| *here != analysis.lap[0].order);
    let here = here.map_or(String::new(), |here| format!(" ({} at the run values)", order(here)));
    match analysis.lap[0].order {
        Order::NoError => format!("exact{scope}, proved").into(),
        Order::Unknown => format!("the order is undecided{here}").into(),
        Order::Inconsistent => "order 0, proved: it does not keep constant data".into(),
        Order::Exactly(0) => format!("order 0{scope}, proved{here}: it does not converge").into(),
        found => {
            let given = format!("order {}{scope}{here}, proved given stability", order(found));
            if audit.proofs.stable.is_err() || audit.fixed.is_uniform() {
                return (given + &limit(analysis)).into();
            }
            let at =
                audit.proofs.over.clone().unwrap_or_else(|| Scope { values: audit.values.clone(), ranges: Vec::new() });
            text![given, " in L∞", limit(analysis), "; stable in the 2-norm, proved,", proof::scope(&at)]
        }
    }
}

/// What changes if the labelled cells come once in every [`TRIAL_PERIOD`].
#[derive(Default)]
pub(super) struct WithPeriod<'a> {
    pub order: Option<Order>,
    pub grows: bool,
    /// The stable `lambda`, if they are fewer.
    pub range: Option<&'a StableRange>,
}

impl<'a> WithPeriod<'a> {
    pub fn of(audit: &'a SchemeAudit) -> Self {
        let Some(repeated) = audit.with_period() else { return Self::default() };
        let order = |analysis: &Answer<Arc<OrderAnalysis>>| analysis.as_ref().ok().map(|own| own.lap[0].order);
        WithPeriod {
            order: order(&repeated.order).filter(|own| Some(*own) != order(&audit.order_at_values)),
            grows: matches!(&repeated.growth, Ok(growth) if matches!(growth.verdict, SpectrumVerdict::Grows { .. })),
            range: match (&audit.range, &repeated.range) {
                // Values that are merely unclear narrow nothing.
                (_, Ok(range)) if range.first_unstable.is_none() && range.fading.is_empty() => None,
                (Ok(own), Ok(range)) if range.end() < own.end() - NARROWER => Some(range),
                _ => None,
            },
        }
    }
}

/// `; but unstable, measured, at α = 0.3`, or nothing.
pub(super) fn unstable_at_moderate_alpha(audit: &SchemeAudit) -> Line {
    let found = audit.at_moderate_alpha.iter().flatten().find(|moderate| moderate.grows || moderate.lap.blew_up());
    found.map(|moderate| text!["; but unstable, measured,", at_alpha(moderate)]).unwrap_or_default()
}

/// What goes wrong at the other values that were tried.
fn caveats(audit: &SchemeAudit) -> Line {
    let mut line = unstable_at_moderate_alpha(audit);
    let WithPeriod { order: lower, grows, range: narrower } = WithPeriod::of(audit);
    let start = format!("; with period {TRIAL_PERIOD},");
    match (lower, narrower) {
        _ if grows => line.push(format!("{start} unstable at the run values, measured")),
        (Some(lower), Some(range)) => {
            line.push(text![
                format!("{start} order {}, and stable ", order(lower)),
                stability::only_range_of_lambda(range)
            ]);
        }
        (Some(lower), None) => line.push(format!("{start} order {}", order(lower))),
        (None, Some(range)) => line.push(text![start, " ", stability::only_range_of_lambda(range)]),
        (None, None) => {}
    }
    line
}

/// By how much a wave of the far scheme was found to grow: where no `lambda` is stable, or else at the run values.
fn far_excess(audit: &SchemeAudit) -> Option<String> {
    let set = audit.far_set.as_ref().ok().filter(|found| found.at_most().is_never());
    let at_values = if let Ok(FarStability::Line(found)) = &audit.far { found.as_ref() } else { None };
    let witness = set.and_then(|found| found.witnesses.first()).map(|witness| &witness.instability);
    let (what, excess) = match witness.or(at_values)? {
        Instability::Growth { gain: WaveGain::Squared(squared), .. } => ("|g|²", (squared - Fraction::one()).float()?),
        Instability::Growth { gain: WaveGain::AtLeast(modulus), .. } => {
            ("an eigenvalue", float(&(modulus - Rational::ONE)))
        }
        Instability::Fault { .. } => return None,
    };
    Some(format!("on a wave that shows the instability {what} exceeds 1 by only {}", significant(excess, 1)))
}

/// That the result hangs on a rounded decimal, and the value nearby.
fn rounding(found: &Rounding, audit: &SchemeAudit) -> Line {
    let Rounding { name, value, nearby, .. } = found;
    let (written, is_literal) = (exact(float(value)), is_literal(name));
    let decimal =
        if is_literal { name.as_str().into() } else { text![math(Formula::name(name)), format!(" = {written}")] };
    let coefficient = found.coefficient.map(|size| match size.is_finite() {
        true => format!("the coefficient that sets the order is only {}", significant(size, 1)),
        false => "the coefficient that sets the order is tiny".to_owned(),
    });
    let growth = found.decides_stability.then(|| far_excess(audit).unwrap_or("the far scheme only just fails".into()));
    let vanishes = if coefficient.is_some() && growth.is_some() { "Both vanish" } else { "That vanishes" };
    let evidence: Vec<String> = coefficient.into_iter().chain(growth).collect();
    let advice = match nearby.formula_and_definition() {
        (formula, None) => {
            let setting = if is_literal { formula.source } else { format!("{name} = {}", formula.source) };
            text!["; if that is meant, write ", Inline::code(setting), ", which is exact"]
        }
        (_, Some(_)) => Line::default(),
    };
    text![
        "This hangs on the rounding of ",
        decimal,
        format!(": {}. {vanishes} at ", evidence.join(", and ")),
        math(nearby.formula()),
        advice,
        "."
    ]
}

pub(crate) fn conclusion(audit: &SchemeAudit) -> Line {
    let range = stable_range(audit);
    let range = if range.0.is_empty() { range } else { text!["; ", range] };
    let body = if !audit.agrees() {
        text![Inline::bad("the measurements disagree with the exact results"), ", so neither is to be trusted"]
    } else if is_marginal(audit) {
        let fails = Inline::bad("an end fails Kreiss's condition");
        text![
            proved_order(audit),
            "; but ",
            fails,
            ", measured, at ",
            values(&audit.values),
            ", so that is not assured",
            range
        ]
    } else if audit.is_stable() == Some(false) {
        let how = if is_growth_proved(audit) { "proved" } else { "measured" };
        text![
            Inline::bad("unstable"),
            format!(", {how}, at "),
            values(&audit.values),
            ", so no order holds there",
            range
        ]
    } else {
        text![proved_order(audit), range, caveats(audit)]
    };
    audit.roundings.iter().fold(text![body, "."], |line, found| text![line, " ", rounding(found, audit)])
}
