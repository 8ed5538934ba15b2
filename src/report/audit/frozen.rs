//! An audit's answers on stability and monotonicity, where they come from the frozen scheme.

use super::refusal;
use crate::exact::{Monotonicity, Order};
use crate::numeric::SpectrumVerdict;
use crate::report::document::{Inline, Line, text};
use crate::report::frozen::{self, frozen_at, over, with_frozen};
use crate::report::json::{Json, json};
use crate::report::phrase::{at, opening, sentence};
use crate::report::run::values_json;
use crate::report::stability;
use crate::report::summary::Reply;
use crate::scheme::Scheme;
use crate::verify::audit::{FrozenAudit, OrderVerdict, SchemeAudit, StabilityVerdict};
use crate::verify::error::Answer;
use crate::verify::frozen::FrozenGrowth;
use crate::verify::variant::ParameterValues;

fn fastest(found: &FrozenAudit) -> Option<ParameterValues> {
    found.fastest.as_ref().ok().map(|fastest| fastest.values.clone())
}

/// Before the pictures of a spectrum and of waves.
pub(in crate::report) fn pictures(audit: &SchemeAudit) -> Option<Line> {
    let place = frozen_at(&fastest(audit.frozen.as_ref()?)?);
    Some(text![
        "The pictures in this section are of the linearised scheme ",
        place,
        ", where the speed in runs is greatest."
    ])
}

fn measured(audit: &SchemeAudit) -> Option<FrozenGrowth> {
    let runs = audit.measurement.as_ref().ok()?;
    let (values, tried) = runs.frozen_at.clone()?;
    Some(FrozenGrowth { growth: runs.growth.clone().ok()?, values, tried })
}

/// For the opening paragraph.
pub(super) fn introduction(found: &FrozenAudit) -> Line {
    text![
        " To freeze ",
        frozen::names(&found.range),
        " is to linearise the scheme about constant values, which gives a linear scheme with constant weights."
    ]
}

/// What a proved order is for.
pub(super) fn order_scope(audit: &SchemeAudit) -> Vec<Line> {
    let scope = audit.order_at_values.as_ref().ok().and_then(|analysis| analysis.frozen.as_ref());
    match (scope, audit.order()) {
        (Some(scope), OrderVerdict::GivenStability(order)) => frozen::order_scope(scope, order),
        (Some(scope), OrderVerdict::Diverges { .. }) => frozen::order_scope(scope, Order::Exactly(0)),
        _ => Vec::new(),
    }
}

pub(super) fn stable(audit: &SchemeAudit) -> Reply {
    let Some(found) = &audit.frozen else { return Reply::undecided("whether the scheme is stable") };
    let (range, growth) = (&found.range, measured(audit));
    let says = |place: Line, answer: Inline, basis: Line| {
        sentence(text![place, ", the linearised scheme is ", answer, " (", basis, ")"])
    };
    let unstable = |values: &[_], basis: &str| {
        let finding = says(frozen_at(values), Inline::bad("unstable"), basis.into());
        Reply::new(text![Inline::bad("no"), format!(", {basis} "), frozen_at(values)], finding)
    };
    let stable = |basis: &str, scope: Line| {
        let finding = says(with_frozen(range), Inline::good("stable"), text![basis, scope, " ", over(range)]);
        Reply::new(text![Inline::good("yes"), " ", with_frozen(range), ", ", basis], finding)
    };
    let has_blown_up = audit.measurement.as_ref().is_ok_and(|runs| runs.lap.blew_up());
    let interior = found.interior.as_ref().ok();
    let reply = match (interior, growth.as_ref().map(|found| (found.growth.verdict, found))) {
        (Some(Some(wave)), _) if wave.found.refutes(&audit.fixed).is_some() => {
            return unstable(&wave.values, "proved").concludes_so();
        }
        (_, Some((SpectrumVerdict::Grows { .. }, found))) => {
            if let StabilityVerdict::Marginal(_) = audit.stability() {
                let fails = Inline::bad("an end fails Kreiss's condition");
                let finding = sentence(text![frozen_at(&found.values), ", no mode grows, but ", fails, " (measured)"]);
                return Reply::new(text![Inline::bad("marginal"), ", measured ", frozen_at(&found.values)], finding)
                    .concludes_so();
            }
            return unstable(&found.values, "measured").concludes_so();
        }
        _ if audit.is_stable() == Some(false) => {
            let how = if has_blown_up { "blew up" } else { "diverged" };
            let finding = text!["The scheme is ", Inline::bad("unstable"), format!(": a run {how} (measured).")];
            return Reply::new(text![Inline::bad("no"), ", measured"], finding).concludes_so();
        }
        (Some(None), _) if audit.fixed.is_uniform() => stable("proved", Line::default()),
        (_, Some((SpectrumVerdict::Stable, found))) => {
            stable("measured", format!(" at {} values,", found.tried).into())
        }
        _ => {
            let why = audit.measurement.as_ref().ok().and_then(|runs| runs.growth.as_ref().err());
            let why = why
                .or(found.interior.as_ref().err())
                .map(|obstacle| refusal("The frozen scheme does not tell", obstacle));
            let runs = audit.measurement.is_ok().then_some("No run blew up.");
            return Reply::undecided("whether the scheme is stable").and(runs).concludes_so().and(why);
        }
    };
    reply.concludes_so().qualified(["the stability of the scheme itself is not proved"])
}

/// `None` if the scheme cannot be linearised.
pub(super) fn time_step(audit: &SchemeAudit, found: &FrozenAudit) -> Option<Reply> {
    let waves = found.waves.as_ref().ok();
    if let Some(waves) = waves.filter(|_| audit.is_uniform) {
        let (words, place) = (frozen::waves(waves), with_frozen(waves.range()));
        let finding = sentence(text![
            place.clone(),
            ", the linearised scheme is ",
            words.clone(),
            " (proved ",
            over(waves.range()),
            ")"
        ]);
        let here = found.stable_set.as_ref().filter(|_| waves.range().varies(waves.factor()));
        let here = here.map(|set| sentence(text![over(&found.range), ", it is thus ", frozen::whole_range(set)]));
        return Some(Reply::new(text![words, ", ", place, ", proved"], finding).concludes_so().and(here));
    }
    let (range, place) = (audit.range.as_ref().ok()?, frozen_at(&fastest(found)?));
    let names = audit.fixed.equation.step_names();
    let words = if audit.is_stable() == Some(false) {
        stability::narrower_range(range, names)
    } else {
        stability::range(range, names)
    };
    let finding = text![
        opening(place.clone()),
        ", where the speed in runs is greatest, the whole linearised scheme is ",
        words.clone(),
        " (measured)."
    ];
    let interior = waves.map(|waves| {
        text!["The frozen interior scheme is ", frozen::waves(waves), " (proved ", over(waves.range()), "). "]
    });
    Some(
        Reply::new(text![words, ", ", place, ", measured"], text![interior.unwrap_or_default(), finding.clone()])
            .concludes(finding)
            .qualified(stability::doubts(range, names)),
    )
}

/// `None` if it is undecided.
pub(super) fn monotone(found: &FrozenAudit, basis: &str) -> Option<Reply> {
    let monotone = found.monotone.as_ref().ok()?;
    match monotone.found {
        Monotonicity::Monotone => {
            Some(Reply::yes_or_no(true, "monotone", basis, false).qualified([text!["that is ", over(&found.range)]]))
        }
        Monotonicity::Negative(_) | Monotonicity::ReversesShortWaves(_) | Monotonicity::Falls { .. } => {
            Some(Reply::yes_or_no(false, "monotone", "proved", false))
        }
        Monotonicity::Undecided => None,
    }
}

/// The items on von Neumann analysis and on the whole mesh, each with its topic.
pub(super) fn stability_items(audit: &SchemeAudit, found: &FrozenAudit) -> Vec<(&'static str, Answer<Line>)> {
    let here = found.interior.as_ref().map_err(Clone::clone).map(|interior| {
        let none_grows = || text!["No wave of the frozen interior scheme grows (proved ", over(&found.range), ")."];
        at(&audit.values, interior.as_ref().map_or_else(none_grows, |wave| frozen::interior(Some(wave))))
    });
    let waves = match (&found.waves, here) {
        (Ok(waves), here) => {
            let start = text![opening(with_frozen(waves.range())), ", the interior scheme is ", frozen::waves(waves)];
            let here = here.map(|line| text![" ", line]).unwrap_or_default();
            Ok(text![start, " (proved ", over(waves.range()), ").", here])
        }
        (Err(obstacle), here) => here.map(|line| {
            text![
                line,
                " ",
                refusal(&format!("Its {} is not found exactly", audit.fixed.equation.step_names().limit), obstacle)
            ]
        }),
    };
    let mut items = vec![("Von Neumann analysis", waves)];
    if let Some(growth) = measured(audit).filter(|_| !audit.is_uniform || found.waves.is_err()) {
        let range = audit.range.as_ref().ok().zip(fastest(found)).map(|(range, point)| {
            text![
                frozen::there(
                    &point,
                    stability::range_sentences("The whole scheme is", range, audit.fixed.equation.step_names())
                ),
                " "
            ]
        });
        items.push((
            "Stability on the mesh",
            Ok(text![range.unwrap_or_default(), at(&audit.values, frozen::growth(&growth))]),
        ));
    }
    items
}

pub(super) fn monotonicity(found: &FrozenAudit, scheme: &Scheme) -> Answer<Line> {
    found.monotone.as_ref().map(|monotone| frozen::monotonicity(monotone, &found.range, scheme)).map_err(Clone::clone)
}

pub(super) fn json(audit: &SchemeAudit, found: &FrozenAudit) -> Json {
    let order = audit.order_at_values.as_ref().ok().and_then(|analysis| analysis.frozen.as_ref());
    let waves = found.waves.as_ref().ok();
    json!({
        "range": frozen::json(&found.range),
        "order_range": order.map(|scope| frozen::json(&scope.range)),
        "von_neumann": waves.map(|waves| frozen::waves(waves).plain()),
        "von_neumann_range": waves.map(|waves| frozen::json(waves.range())),
        "fastest": fastest(found).map(|values| values_json(&values)),
    })
}
