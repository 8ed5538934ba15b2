//! An audit's verdicts as the replies of its summary. Each is worded here for the opening and for the conclusion.

use super::orders::{agreement_word, at_alpha};
use crate::algebra::Rational;
use crate::exact::{Conservation, Order};
use crate::language::syntax::{After, Norm};
use crate::numeric::Variation;
use crate::numeric::convergence::ObservedOrder;
use crate::report::convergence::order_text;
use crate::report::correction::{limiting_parts, order};
use crate::report::document::{Inline, Line, text};
use crate::report::number::fixed;
use crate::report::phrase::{decimal, values};
use crate::report::summary::{Reply, Summary};
use crate::report::{far, proof, qualifiers, stability};
use crate::verify::audit::{Agreement, Doubt, OrderVerdict, Rounding, SchemeAudit, StabilityVerdict, TRIAL_PERIOD};
use crate::verify::proof::Scope;
use crate::verify::refinement::Refinement;

fn hangs_on(audit: &SchemeAudit, decides: fn(&Rounding) -> bool) -> Option<&'static str> {
    (audit.unrounded().is_none() && audit.roundings.iter().any(decides)).then_some("this hangs on a rounded decimal")
}

/// ` at λ = 0.8`, or nothing.
fn at_values(audit: &SchemeAudit) -> Line {
    proof::scope(&Scope { values: audit.values.clone(), ranges: Vec::new() })
}

/// The order of the runs, where none is proved.
fn measured_order(lap: &Refinement) -> Reply {
    let [linf, l1] = [&lap.linf, &lap.l1].map(|norm| order_text(norm.order()));
    let doubt = if lap.linf.is_settled() { "" } else { " but not settled" };
    let reply = match lap.linf.order() {
        ObservedOrder::Measured(found) => Reply::new(format!("{} in L∞, measured{doubt}", fixed(found, 2)))
            .and(format!("; {l1} in L1; none is proved")),
        ObservedOrder::Exact => Reply::new("exact to round-off, measured"),
        ObservedOrder::BlewUp { .. } | ObservedOrder::TooFewLevels => Reply::undecided(),
    };
    let doubt = if lap.linf.order().measured().is_some() { doubt.replace(" but", ", but") } else { String::new() };
    reply.concludes(format!("no order is proved; measured {linf} in L∞ and {l1} in L1{doubt}"))
}

/// What the runs show, if they were compared with the proved order.
fn shown_by_runs(audit: &SchemeAudit) -> Option<String> {
    let mut comparisons = audit.measurement.iter().flat_map(|own| &own.comparisons);
    let own = comparisons.find(|own| (own.after, own.norm) == (After::Lap, Norm::Maximum))?;
    let measured = fixed(own.measured.measured()?, 2);
    match own.outcome() {
        Agreement::Agrees => Some(format!("; runs show {measured}")),
        Agreement::CannotTell(Doubt::RoundOff | Doubt::TooFewMeshes | Doubt::Unstable | Doubt::NotPredicted) => None,
        Agreement::CannotTell(_) => Some(format!("; runs show {measured} ({})", agreement_word(own.outcome()))),
        Agreement::Disagrees => None,
    }
}

/// Which part of a bounded domain sets the order, or else the order in L1 if it differs.
fn other_norm(audit: &SchemeAudit) -> Option<String> {
    let analysis = audit.order_at_values.as_ref().ok()?;
    let [in_max, in_l1] = analysis.lap.each_ref().map(|proved| proved.order);
    let in_l1 =
        (in_l1 != in_max && in_l1 != Order::Unknown).then(|| format!("{} in L1, given stability", order(in_l1)));
    limiting_parts(analysis).or(in_l1).map(|words| format!("; {words}"))
}

fn order_reply(audit: &SchemeAudit) -> Reply {
    let evidence = shown_by_runs(audit).unwrap_or_default() + &other_norm(audit).unwrap_or_default();
    let parts = audit.order_at_values.as_ref().ok().and_then(|analysis| limiting_parts(analysis));
    let parts = parts.map_or(String::new(), |parts| format!("; {parts}"));
    let logarithm = if audit.qualifiers.has_logarithm { format!(" {}", qualifiers::LOGARITHM) } else { String::new() };
    let comma = if logarithm.is_empty() { "" } else { "," };
    let elsewhere = audit.order_elsewhere();
    let here = if elsewhere.is_some() || audit.exact.fixed_because.is_some() || audit.exact.order.is_err() {
        at_values(audit)
    } else {
        Line::default()
    };
    let reply = match audit.order() {
        OrderVerdict::InDoubt => {
            let disagree = Inline::bad("the measurements disagree with the exact results");
            return Reply::in_doubt().concludes(text![disagree, ", so neither is to be trusted"]);
        }
        OrderVerdict::Lost => return Reply::new(Inline::bad("none")).and(", since it is unstable"),
        OrderVerdict::Undecided => Reply::undecided().concludes("no order is proved or measured"),
        OrderVerdict::Measured(lap) => measured_order(lap),
        OrderVerdict::Exact => Reply::new("exact, proved").concludes(text!["exact", here, ", proved"]),
        OrderVerdict::Diverges { keeps_constants: false } => Reply::new(text![Inline::bad("0"), ", proved"])
            .and(": it does not keep constant data")
            .concludes(text!["order 0", here, ", proved: it does not keep constant data"]),
        OrderVerdict::Diverges { keeps_constants: true } => Reply::new(text![Inline::bad("0"), " in L∞, proved"])
            .and(text![": it does not converge in that norm", evidence])
            .concludes(text!["order 0", here, ", proved: it does not converge in L∞"]),
        OrderVerdict::UpToRounding(nearby) => {
            let found = format!("{}, given stability", qualifiers::order_up_to_rounding(nearby));
            Reply::new(&found)
                .and(shown_by_runs(audit).unwrap_or_default())
                .concludes(format!("order {found}"))
                .qualified([qualifiers::leftover(nearby)])
        }
        OrderVerdict::Converges(found) => Reply::new(format!("{} in L∞{comma}{logarithm}, proved", order(found.order)))
            .and(text![proof::ranges(&found.scope), evidence])
            .concludes(text![
                format!("converges at order {}{logarithm}, proved,", order(found.order)),
                proof::scope(&found.scope),
                parts
            ]),
        OrderVerdict::GivenStability(found) => {
            let given = match audit.stability() {
                StabilityVerdict::Marginal(_) => "given stability, which is not assured",
                StabilityVerdict::Unstable { .. } => "given stability, which fails",
                StabilityVerdict::Stable { is_proved: true } => "given stability in that norm",
                _ => "given stability",
            };
            Reply::new(format!("{} in L∞{comma}{logarithm}, proved {given}", order(found))).and(evidence).concludes(
                text![format!("order {} in L∞{logarithm}", order(found)), here, format!(", proved {given}{parts}")],
            )
        }
    };
    let other = |place: &str, found: Order| match found {
        Order::Unknown => format!("{place} the order is undecided"),
        found => format!("{place} the order is {}, given stability", order(found)),
    };
    let elsewhere = elsewhere.filter(|_| audit.unrounded().is_none()).map(|analysis| {
        let parts = limiting_parts(analysis).map_or(String::new(), |parts| format!(", and there {parts}"));
        other("at other values", analysis.lap[0].order) + &parts
    });
    let with_period = audit.worse_with_period().order.filter(|_| audit.unrounded().is_none());
    reply
        .qualified(elsewhere)
        .qualified(with_period.map(|found| other(&format!("with period {TRIAL_PERIOD}"), found)))
        .qualified(hangs_on(audit, |found| found.coefficient.is_some()))
        .qualified(qualifiers::other_waves(&audit.qualifiers))
}

fn proved_stable(audit: &SchemeAudit) -> Reply {
    let over = audit.proofs.over.as_ref();
    let reply = Reply::yes("proved in the 2-norm").and(over.map(proof::ranges).unwrap_or_default());
    match audit.order() {
        // Convergence says it already, unless stability reaches further.
        OrderVerdict::Converges(found) => match over.filter(|_| found.scope.ranges.is_empty()) {
            Some(over) => reply.concludes(text!["stable at that λ, proved,", proof::ranges(over)]),
            None => reply,
        },
        _ => reply.concludes(text!["stable in the 2-norm, proved,", over.map_or(at_values(audit), proof::scope)]),
    }
}

fn stability_reply(audit: &SchemeAudit, has_range: bool) -> Reply {
    let at = || text![" at ", values(&audit.values)];
    let reply = match audit.stability() {
        StabilityVerdict::InDoubt => return Reply::in_doubt(),
        StabilityVerdict::Stable { is_proved: true } => proved_stable(audit),
        StabilityVerdict::Stable { is_proved: false } if has_range => Reply::yes("measured"),
        StabilityVerdict::Stable { is_proved: false } => {
            Reply::yes("measured").concludes(text!["stable, measured,", at()])
        }
        StabilityVerdict::UpToRounding => {
            let as_typed = if audit.is_stable() == Some(false) { "unstable" } else { "not decided" };
            Reply::yes("up to the rounding of its coefficients, measured")
                .concludes(text!["stable up to the rounding, measured,", at()])
                .qualified([format!("as typed it is {as_typed}")])
        }
        StabilityVerdict::Marginal(end) => {
            let fails = end.map_or("an end".into(), |end| format!("the {}", end.name())) + " fails Kreiss's condition";
            Reply::new(text![Inline::bad("marginal"), ", measured: ", &fails]).concludes(text![
                Inline::bad(fails),
                ", measured,",
                at()
            ])
        }
        StabilityVerdict::Unstable { is_proved, is_slow, end } => {
            let basis = if is_proved { "proved" } else { "measured" };
            let place = end.filter(|_| !is_proved).map_or(String::new(), |end| format!(", at the {}", end.name()));
            let lost = if is_slow { "" } else { ", so no order holds there" };
            return Reply::failed(basis)
                .and(place)
                .concludes(text![Inline::bad("unstable"), format!(", {basis},"), at(), lost])
                .qualified(is_slow.then_some(proof::SLOW_GROWTH))
                .qualified(hangs_on(audit, |found| found.decides_stability));
        }
        StabilityVerdict::Undecided { has_runs: true } => {
            Reply::undecided().and("; no run blew up").concludes("no run blew up, but stability is not decided")
        }
        StabilityVerdict::Undecided { has_runs: false } => Reply::undecided().concludes("stability is not decided"),
    };
    let moderate = audit.grows_at_moderate_alpha().map(|own| text!["but unstable, measured,", at_alpha(own)]);
    let grows = audit.worse_with_period().grows.then(|| format!("with period {TRIAL_PERIOD}, unstable, measured"));
    reply
        .qualified(audit.allowed_growth.as_ref().and_then(qualifiers::gain))
        .qualified(hangs_on(audit, |found| found.decides_stability))
        .qualified(moderate)
        .qualified(grows)
}

/// In 2d: the least of the interior scheme's limits over the flow's angles.
fn limit_by_angle(audit: &SchemeAudit) -> Option<Line> {
    let limits = audit.limits_by_angle.as_ref().ok()?.iter();
    let limits: Option<Vec<&Rational>> = limits.map(|(_, own)| Some(&own.as_ref().ok()?.stable_up_to)).collect();
    let least = limits?.into_iter().min()?;
    let whose = if audit.is_uniform { "" } else { "the interior scheme alone is " };
    Some(match least.is_zero() {
        true => format!("{whose}stable for none that was tried at some flow angle, measured").into(),
        false => {
            format!("{whose}stable, measured, for max(λ, μ) up to {} at each flow angle tried", decimal(least)).into()
        }
    })
}

fn time_step(audit: &SchemeAudit) -> Option<Reply> {
    let proved = audit.far_set.as_ref().ok().filter(|_| audit.is_uniform);
    let words: Line = match (proved, &audit.range) {
        (Some(found), _) if found.at_most().is_never() => "no λ > 0 is stable, proved".into(),
        (Some(found), _) if !found.set.is_never() => text!["stable, proved, for ", far::stable_values(found)],
        (_, Ok(range)) => stability::measured_range(range).into(),
        _ => limit_by_angle(audit)?,
    };
    let words = if audit.stability() == StabilityVerdict::UpToRounding { text!["as typed, ", words] } else { words };
    let narrower = audit.worse_with_period().range.map(stability::only_range_of_lambda);
    let reply = Reply::new(words.clone()).concludes(words);
    Some(reply.qualified(narrower.map(|range| format!("with period {TRIAL_PERIOD}, {range}"))))
}

fn conservative(audit: &SchemeAudit) -> Reply {
    let (found, scheme) = (audit.exact.conservation.as_ref().ok(), &audit.exact.scheme);
    let is_rounding = match (found, audit.unrounded()) {
        (Some(Conservation::NotConserved { defect, .. }), Some(nearby)) => {
            defect.at(&scheme.parameters.run_values).is_some_and(|defect| nearby.explains(&defect))
        }
        _ => false,
    };
    Reply::of_conservation(found, scheme).qualified(is_rounding.then_some("the rounding can account for the defect"))
}

fn monotone(audit: &SchemeAudit) -> Reply {
    match (audit.is_monotone(), &audit.variation) {
        (Some(true), _) => Reply::yes("proved"),
        (Some(false), _) => Reply::new("no, proved"),
        (None, Ok(Variation::NoRise { .. })) => Reply::undecided().and("; total variation did not rise, measured"),
        (None, Ok(Variation::Rises(_))) => Reply::undecided().and("; total variation rises, measured"),
        (None, Err(_)) => Reply::undecided(),
    }
}

pub(in crate::report) fn summary(audit: &SchemeAudit) -> Summary {
    let time_step = time_step(audit).filter(|_| audit.agrees());
    Summary {
        dimension: audit.fixed.dimension,
        values: audit.values.clone(),
        period: audit.fixed.period(),
        order: order_reply(audit),
        stable: stability_reply(audit, time_step.is_some() && (audit.is_uniform || audit.range.is_ok())),
        time_step,
        small_cell: audit.qualifiers.small_cell.clone(),
        conservative: conservative(audit),
        monotone: monotone(audit),
    }
}
