//! An audit's verdicts as the replies of its summary. Each is worded here for the opening and for the conclusion.

use super::orders::{at_alpha, coarseness};
use super::{frozen, refusal, system};
use crate::algebra::Rational;
use crate::exact::{Conservation, CorrectionFinding, ErrorBound, Order, OrderAnalysis};
use crate::language::syntax::{After, Norm};
use crate::numeric::convergence::ObservedOrder;
use crate::numeric::{Limit2d, Variation};
use crate::report::correction::{limiting_parts, order};
use crate::report::document::{Inline, Line, prose, text};
use crate::report::number::fixed;
use crate::report::phrase::{cell_name, decimal, sentence};
use crate::report::summary::{Reply, Summary};
use crate::report::{equation, far, proof, qualifiers, stability};
use crate::scheme::{End, Label};
use crate::verify::audit::{Agreement, Doubt, OrderVerdict, Rounding, SchemeAudit, StabilityVerdict, TRIAL_PERIOD};
use crate::verify::error::Answer;
use crate::verify::proof::Scope;
use crate::verify::refinement::Refinement;

fn hangs_on(audit: &SchemeAudit, decides: fn(&Rounding) -> bool) -> Option<&'static str> {
    (audit.unrounded().is_none() && audit.roundings.iter().any(decides))
        .then_some("this result hangs on a rounded decimal")
}

/// ` at λ = 0.8`, or nothing.
fn at_values(audit: &SchemeAudit) -> Line {
    proof::scope(&Scope::at(audit.values.clone()))
}

/// The mesh on which a scheme without a period is tried as well.
pub(in crate::report) fn with_period(audit: &SchemeAudit) -> String {
    match audit.fixed.widths.len() {
        1 => format!("with one cut cell in every {TRIAL_PERIOD}"),
        _ => format!("on a mesh that repeats every {TRIAL_PERIOD} cells"),
    }
}

/// The order of the runs, where none is proved.
fn measured_order(lap: &Refinement) -> Reply {
    let reply = match (lap.linf.order(), lap.l1.order().measured()) {
        (ObservedOrder::Measured(found), in_l1) => {
            let (found, is_settled) = (fixed(found, 2), lap.linf.is_settled());
            let in_l1 = in_l1.map_or(String::new(), |order| format!(" and {} in $L1$", fixed(order, 2)));
            let [brief, doubt] = if is_settled { ["", ""] } else { [" but not settled", ", but it has not settled"] };
            let finding = format!("No order is proved. Runs show order {found} in $L∞${in_l1}{doubt}.");
            Reply::new(prose(format!("{found} in $L∞$, measured{brief}")), prose(finding))
        }
        (ObservedOrder::Exact, _) => {
            Reply::new("exact to round-off, measured", "No order is proved. Runs are exact to round-off.")
        }
        (ObservedOrder::BlewUp { .. } | ObservedOrder::TooFewLevels, _) => Reply::undecided("the order"),
    };
    reply.concludes_so()
}

/// What the runs show, if they were compared with the proved order.
fn shown_by_runs(audit: &SchemeAudit) -> Option<String> {
    let mut comparisons = audit.measurement.iter().flat_map(|runs| &runs.comparisons);
    let at_final_time = comparisons.find(|compared| (compared.after, compared.norm) == (After::Lap, Norm::Maximum))?;
    let measured = fixed(at_final_time.measured.measured()?, 2);
    match (at_final_time.outcome(), audit.order()) {
        (Agreement::CannotTell(Doubt::RoundOff | Doubt::TooFewMeshes), _) | (Agreement::Disagrees, _) => None,
        (Agreement::Agrees | Agreement::CannotTell(Doubt::Unstable), _) | (_, OrderVerdict::UpToRounding(_)) => {
            Some(format!("Runs show order {measured}."))
        }
        (Agreement::CannotTell(Doubt::NotPredicted), _) => None,
        (Agreement::CannotTell(Doubt::StillMoving), _) => {
            Some(format!("Runs show order {measured}, and that rate is still moving towards the proved one."))
        }
        (Agreement::CannotTell(Doubt::SpecialCoefficient), _) => {
            Some(format!("Runs show order {measured}, as they can if a coefficient's formula is special."))
        }
        (Agreement::CannotTell(_), _) => {
            Some(format!("Runs show order {measured}, which neither confirms nor contradicts that."))
        }
    }
}

/// Which part of a bounded domain sets the order, or else the order in L1 if it differs.
fn other_norm(audit: &SchemeAudit) -> Option<Line> {
    let analysis = audit.order_at_values.as_ref().ok()?;
    let [in_max, in_l1] = analysis.lap.each_ref().map(|proved| proved.order);
    let differs = in_l1 != in_max && in_l1 != Order::Unknown;
    let in_l1 = differs.then(|| prose(format!("if it is also stable in $L1$, its order there is {}", order(in_l1))));
    limiting_parts(analysis, &audit.fixed).or(in_l1).map(sentence)
}

/// An order that rests on stability in the maximum norm, which is not proved.
fn given_stability(audit: &SchemeAudit, found: &str) -> Reply {
    let (brief, doubt) = match audit.stability() {
        StabilityVerdict::Marginal(_) => (", which is not assured", " But stability is not assured."),
        StabilityVerdict::Stable { is_proved: true } => {
            (" in that norm", " That needs stability in the maximum norm, and the 2-norm is not enough here.")
        }
        _ => ("", ""),
    };
    let start = || prose(format!("Given stability, the scheme has order {found} (proved"));
    let headline = prose(format!("{found}, proved given stability{brief}"));
    Reply::new(headline, text![start(), ").", doubt]).concludes(text![start(), at_values(audit), ").", doubt])
}

/// What differs at other values of the parameters, and with a period.
fn other_orders(audit: &SchemeAudit) -> Vec<Line> {
    let other = |place: &str, found: Order| match found {
        Order::Unknown => format!("{place} the order is undecided"),
        found => format!("{place} the order is {}, given stability", order(found)),
    };
    let elsewhere = audit.order_elsewhere().map(|analysis| {
        let ends: Vec<_> =
            analysis.limiting_ends(false).into_iter().map(|end| format!("the {}", audit.fixed.end_name(end))).collect();
        let cause = if ends.is_empty() { String::new() } else { format!(", because of {}", ends.join(" and ")) };
        other("at most other values of the parameters", analysis.lap[0].order) + &cause
    });
    let repeated = audit.worse_with_period().order.map(|found| other(&with_period(audit), found));
    elsewhere.into_iter().chain(repeated).filter(|_| audit.unrounded().is_none()).map(Line::from).collect()
}

/// Where a scheme that does not keep constant data is furthest from doing so.
fn largest_defects(audit: &SchemeAudit) -> Option<String> {
    let analysis = audit.order_at_values.as_ref().ok()?;
    let halves = End::BOTH.map(|end| analysis.at_end(end).unwrap_or(analysis));
    let cell = |half: &&OrderAnalysis| match half.finding {
        CorrectionFinding::ConstantsNotKept(cell @ Some(_)) => Some(cell_name(cell, audit.fixed.dimension)),
        _ => None,
    };
    let mut cells: Vec<String> = halves.iter().filter_map(cell).collect();
    cells.dedup();
    (!cells.is_empty()).then(|| format!("The defect is largest on {}.", cells.join(" and ")))
}

/// Why there is no result, unless the question does not apply.
fn reason<T>(start: &str, answer: &Answer<T>) -> Option<Line> {
    answer.as_ref().err().filter(|obstacle| !obstacle.is_out_of_scope()).map(|obstacle| refusal(start, obstacle))
}

fn order_reply(audit: &SchemeAudit) -> Reply {
    let evidence = || shown_by_runs(audit).map(Line::from).into_iter().chain(other_norm(audit));
    let in_maximum = |found: Order| match audit.qualifiers.has_logarithm {
        true => format!("{} in $L∞$ {}", order(found), qualifiers::LOGARITHM),
        false => format!("{} in $L∞$", order(found)),
    };
    let reply = match audit.order() {
        OrderVerdict::InDoubt => {
            let disagree = Inline::bad("The measurements disagree with the exact results");
            return Reply::in_doubt().concludes(text![disagree, ", so neither is to be trusted."]);
        }
        OrderVerdict::Lost => {
            let finding = text!["The scheme has ", Inline::bad("no order"), ", since it is unstable."];
            let nearby = audit.unrounded().map(|nearby| {
                text!["if it were stable, it would have order ", qualifiers::order_up_to_rounding(nearby)]
            });
            return Reply::new(Inline::bad("none"), finding).qualified(nearby);
        }
        OrderVerdict::Undecided => Reply::undecided("the order")
            .and(audit.order_at_values.as_ref().err().map(|obstacle| refusal("There is no proof", obstacle)))
            .concludes("No order is proved or measured."),
        OrderVerdict::Measured(lap) => measured_order(lap).and(reason("The proof stopped", &audit.order_at_values)),
        OrderVerdict::Exact => Reply::new("exact, proved", "The scheme is exact (proved).").concludes(text![
            "The scheme is exact (proved",
            at_values(audit),
            ")."
        ]),
        OrderVerdict::Diverges { keeps_constants } => {
            let (norm, why) = match keeps_constants {
                true => (" in $L∞$", "it does not converge in that norm"),
                false => ("", "it does not keep constant data"),
            };
            let has = |at: Line| {
                text!["The scheme has ", Inline::bad("order 0"), prose(norm), format!(": {why} (proved"), at, ")."]
            };
            let reply = Reply::new(text![Inline::bad("0"), prose(norm), ", proved"], has(Line::default()));
            reply
                .and(evidence().filter(|_| keeps_constants))
                .and(largest_defects(audit))
                .concludes(has(at_values(audit)))
        }
        OrderVerdict::UpToRounding(nearby) => {
            let found = qualifiers::order_up_to_rounding(nearby);
            let finding = text!["Given stability, the scheme has order ", found.clone(), "."];
            let reply = Reply::new(text![found, ", given stability"], finding).concludes_so();
            reply.and(shown_by_runs(audit)).qualified([qualifiers::leftover(nearby)])
        }
        OrderVerdict::Converges(found) => {
            let order = match found.bound {
                ErrorBound::InTwoNorm => format!("{} in the 2-norm", order(found.order)),
                ErrorBound::Power | ErrorBound::WithLogarithm => in_maximum(found.order),
            };
            let converges = |scope: Line| {
                text![
                    "The scheme ",
                    Inline::good("converges"),
                    prose(format!(" at order {order} (proved")),
                    scope,
                    ")."
                ]
            };
            Reply::new(prose(format!("{order}, proved")), converges(proof::ranges(&found.scope)))
                .reaching(proof::ranges(&found.scope))
                .and(evidence())
                .concludes(converges(proof::scope(&found.scope)))
        }
        OrderVerdict::GivenStability(found) => given_stability(audit, &in_maximum(found)).and(evidence()),
    };
    reply
        .qualified(frozen::order_scope(audit))
        .qualified(qualifiers::stage_data(&audit.qualifiers))
        .qualified(other_orders(audit))
        .qualified(hangs_on(audit, |found| found.coefficient.is_some()))
        .qualified(qualifiers::untested(&audit.qualifiers))
        .qualified(fine_meshes_only(audit))
}

/// Results are for `h` tending to 0, and the reader's own mesh may be far from that.
fn fine_meshes_only(audit: &SchemeAudit) -> Option<String> {
    let found = audit.measurement.as_ref().ok()?.coarse_blow_up?;
    Some(format!("that is for fine meshes only: a run with {} blew up", coarseness(found)))
}

fn proved_stable(audit: &SchemeAudit) -> Reply {
    let over = audit.proofs.over.as_ref();
    let ranges = over.map(proof::ranges).unwrap_or_default();
    let stable =
        |subject, scope: Line| text![subject, " is ", Inline::good("stable"), " in the 2-norm (proved", scope, ")."];
    let headline = text![Inline::good("yes"), ", proved in the 2-norm"];
    let reply = Reply::new(headline, stable("The scheme", ranges.clone())).reaching(ranges);
    match audit.order() {
        // Convergence says it already, unless stability reaches further.
        OrderVerdict::Converges(found) if over.is_none() || !found.scope.ranges.is_empty() => reply,
        _ => reply.concludes(stable("The scheme", over.map_or(at_values(audit), proof::scope))),
    }
}

fn stability_reply(audit: &SchemeAudit, has_range: bool) -> Reply {
    let measured_at = |start: Line| text![start, " (measured", at_values(audit), ")."];
    let reply = match audit.stability() {
        StabilityVerdict::InDoubt => return Reply::in_doubt(),
        _ if audit.frozen.is_some() => frozen::stable(audit),
        StabilityVerdict::Stable { is_proved: true } => proved_stable(audit),
        StabilityVerdict::Stable { is_proved: false } => {
            let reply = Reply::yes_or_no(true, "stable", "measured", true)
                .and(reason("There is no proof", &audit.proofs.stable));
            if has_range { reply } else { reply.concludes(measured_at("The scheme is stable".into())) }
        }
        StabilityVerdict::UpToRounding => {
            let stable = "The scheme is stable up to the rounding of its coefficients";
            let as_typed = if audit.is_stable() == Some(false) { "it is unstable" } else { "stability is not decided" };
            Reply::new("up to the rounding of its coefficients, measured", format!("{stable} (measured)."))
                .concludes(measured_at(stable.into()))
                .qualified([format!("as typed {as_typed}")])
        }
        StabilityVerdict::Marginal(end) => {
            let fails = end.map_or("an end".into(), |end| format!("the {}", audit.fixed.end_name(end)))
                + " fails Kreiss's condition";
            let finding = text!["No mode grows, but ", Inline::bad(&fails)];
            Reply::new(text![Inline::bad("marginal"), ", measured: ", fails], text![finding.clone(), " (measured)."])
                .concludes(measured_at(finding))
        }
        StabilityVerdict::Unstable { is_proved, is_slow, end } => {
            let basis = if is_proved { "proved" } else { "measured" };
            let place = end.map_or(String::new(), |end| format!(" at the {}", audit.fixed.end_name(end)));
            let unstable = || text!["The scheme is ", Inline::bad("unstable"), &place, " (", basis];
            let may_converge =
                audit.fixed.equation.is_hyperbolic() || !matches!(audit.order(), OrderVerdict::Diverges { .. });
            let lost = if is_slow { ")." } else { "), so no order holds there." };
            return Reply::new(text![Inline::bad("no"), ", ", basis], text![unstable(), ")."])
                .concludes(text![unstable(), at_values(audit), lost])
                .qualified((is_slow && may_converge).then_some(proof::SLOW_GROWTH))
                .qualified(hangs_on(audit, |found| found.decides_stability));
        }
        StabilityVerdict::Undecided { has_runs } => Reply::undecided("whether the scheme is stable")
            .and(has_runs.then_some("No run blew up."))
            .concludes_so()
            .and(audit.proofs.stable.as_ref().err().map(|obstacle| refusal("There is no proof", obstacle))),
    };
    let unstable = |place: Line| text!["it is unstable", place, " (measured)"];
    let grows = audit.worse_with_period().grows.then(|| unstable(text![" ", with_period(audit)]));
    reply
        .qualified(audit.allowed_growth.as_ref().and_then(qualifiers::gain_clause))
        .qualified(hangs_on(audit, |found| found.decides_stability))
        .qualified(audit.grows_at_moderate_alpha().map(|runs| unstable(at_alpha(runs))))
        .qualified(grows)
        .qualified(fine_meshes_only(audit))
}

/// In 2d: the least of the interior scheme's limits over the flow's angles.
fn limit_by_angle(audit: &SchemeAudit) -> Option<Line> {
    if let Some(limit) = &audit.limit_on_plane {
        return Some(match limit.as_ref().ok()? {
            Limit2d { stable_up_to, .. } if stable_up_to.is_zero() => "unstable at every CFL number tried".into(),
            Limit2d { stable_up_to, unstable: None } => {
                prose(format!("stable up to $λ = {}$, the largest tried", decimal(stable_up_to)))
            }
            Limit2d { stable_up_to, .. } => prose(format!("stable up to $λ = {}$", decimal(stable_up_to))),
        });
    }
    let limits = audit.limits_by_angle.as_ref().ok()?.iter();
    let limits: Option<Vec<&Rational>> = limits.map(|(_, limit)| Some(&limit.as_ref().ok()?.stable_up_to)).collect();
    Some(match limits?.into_iter().min()? {
        least if least.is_zero() => "unstable, in some direction of the flow, at every CFL number tried".into(),
        least => prose(format!("stable for $max(λ, μ)$ up to {} in each direction of the flow tried", decimal(least))),
    })
}

fn narrower_with_period(audit: &SchemeAudit) -> Option<Line> {
    let names = audit.fixed.equation.step_names();
    audit.worse_with_period().range.map(|range| {
        let doubts = stability::doubts(range, names).map(|doubts| text!["; ", doubts]).unwrap_or_default();
        text![with_period(audit), " it is ", stability::narrower_range(range, names), " (measured)", doubts]
    })
}

fn time_step(audit: &SchemeAudit) -> Option<Reply> {
    let names = audit.fixed.equation.step_names();
    if audit.fixed.is_semi_discrete() {
        return Some(Reply::no_time_step(names.limit));
    }
    if let Some(found) = &audit.frozen {
        return frozen::time_step(audit, found).map(|reply| reply.qualified(narrower_with_period(audit)));
    }
    // A measurement does not see growth of the size of the last digits, which decides the exact set.
    let is_rounded = audit.stability() == StabilityVerdict::UpToRounding;
    let ignores_rounding = is_rounded && audit.range.as_ref().is_ok_and(|range| !range.windows.is_empty());
    let proved = audit.far_set.as_ref().ok().filter(|_| audit.is_uniform && !ignores_rounding);
    let (words, basis, remark): (Line, _, _) = match (proved, &audit.range) {
        (Some(found), _) if found.at_most().is_never() => {
            (format!("unstable at every {}", names.number).into(), "proved", None)
        }
        (Some(found), _) if !found.set.is_never() => {
            (text!["stable for ", far::stable_values(found)], "proved", far::undecided_values(found))
        }
        (_, Ok(range)) if audit.is_stable() == Some(false) && !is_rounded => {
            (stability::narrower_range(range, names), "measured", stability::doubts(range, names))
        }
        (_, Ok(range)) => (stability::range(range, names), "measured", stability::doubts(range, names)),
        _ => match limit_by_angle(audit) {
            Some(words) => (words, "measured", None),
            None => {
                let on_plane = audit.limit_on_plane.as_ref().and_then(|limit| limit.as_ref().err());
                let on_plane = on_plane.map(|obstacle| refusal("It was not measured", obstacle));
                let why = on_plane.or_else(|| reason("It was not measured", &audit.range))?;
                return Some(Reply::new(Inline::neutral("not decided"), why));
            }
        },
    };
    let is_interior = audit.fixed.dimension == 2 && !audit.is_uniform;
    let (brief, subject) = match audit.stability() {
        _ if ignores_rounding => ("up to the rounding, ", "Up to the rounding, the scheme"),
        StabilityVerdict::UpToRounding => ("as typed, ", "As typed, the scheme"),
        _ if is_interior => ("the interior scheme alone is ", "The interior scheme alone"),
        _ => ("", "The scheme"),
    };
    let finding = text![subject, " is ", words.clone(), format!(" ({basis}).")];
    let reply = Reply::new(text![brief, words, ", ", basis], finding).concludes_so();
    let practical = proved.and_then(|found| found.practical.as_ref()).map(far::practical_limit);
    Some(reply.qualified(remark).qualified(practical).qualified(narrower_with_period(audit)))
}

fn conservative(audit: &SchemeAudit) -> Reply {
    if let Some(found) = &audit.exact.system {
        return system::conservation(found, &audit.exact.scheme);
    }
    if audit.exact.crosses_an_end && audit.is_conservative() != Some(true) {
        let source = if audit.fixed.equation.has_source() { ", but for the source" } else { "" };
        let finding = format!(
            "The interior scheme keeps the mass{source} (proved). But the true solution has a flux through an end, \
             and the scheme's is not compared with it."
        );
        return Reply::new("in the interior, proved", finding);
    }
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
    let basis = if audit.fixed.holds_width() { "proved, on all fine meshes" } else { "proved" };
    if let Some(reply) = audit.frozen.as_ref().and_then(|found| frozen::monotone(found, basis)) {
        return reply;
    }
    let variation = audit.variation.as_ref().ok().map(|found| match found {
        Variation::NoRise { .. } => "The total variation did not rise on any data tried.",
        Variation::Rises(_) => "The scheme is not TVD (measured).",
    });
    match audit.is_monotone() {
        Some(holds) => Reply::yes_or_no(holds, "monotone", basis, false),
        None if audit.exact.system.is_some() => Reply::new("–", "Monotonicity has no meaning for a system."),
        None => Reply::undecided("whether the scheme is monotone").and(variation),
    }
}

/// The cell whose width is `alpha*h`, if that is the only width of its own.
fn cut_cell(audit: &SchemeAudit) -> Option<Label> {
    let (_, alpha) = audit.values.iter().find(|(name, _)| name == "alpha")?;
    let widths = &audit.fixed.widths;
    widths.iter().find(|(_, width)| widths.len() == 1 && *width == alpha).map(|(cell, _)| *cell)
}

pub(in crate::report) fn summary(audit: &SchemeAudit) -> Summary {
    let time_step = time_step(audit).filter(|_| audit.agrees());
    let has_range = time_step.is_some() && !audit.fixed.is_semi_discrete() && (audit.is_uniform || audit.range.is_ok());
    Summary {
        equation: audit.exact.scheme.equation.clone(),
        statement: (!audit.fixed.equation.is_implied()).then(|| equation::statement(&audit.exact.scheme, &audit.fixed)),
        frozen: audit.frozen.as_ref().map(frozen::introduction),
        values: audit.values.clone(),
        stepping: audit.fixed.stepping,
        period: audit.fixed.period(),
        cut_cell: cut_cell(audit),
        order: order_reply(audit).qualified(equation::missing_lines(&audit.missing_conditions)),
        stable: stability_reply(audit, has_range),
        time_step,
        small_cell: audit.qualifiers.small_cell.clone(),
        conservative: conservative(audit),
        monotone: monotone(audit),
    }
}
