//! What was found for a claim, in sentences.

use crate::algebra::{Formula, Fraction, Names, budgeted, float};
use crate::exact::{Conservation, Expansion, Monotonicity, Order, SpecialValues, crosses_an_end, special_values};
use crate::language::syntax::{After, Norm};
use crate::numeric::convergence::ObservedOrder;
use crate::report::convergence::order_text;
use crate::report::document::{Line, prose, text};
use crate::report::number::{fixed, scientific};
use crate::report::phrase::{cell_name, decimal, joined, math, norm_name, remainder, series, series_in, values};
use crate::report::run::{blow_ups, part_lap};
use crate::report::{
    correction, equation, far, frozen, phrase, proof, properties, qualifiers, ramp, special, stability,
};
use crate::scheme::{Role, Stepping};
use crate::verify::claims::{Decision, Evidence, Exception, GammaFound, Sides, TableEntry, Verdict};
use crate::verify::far::InteriorStability;

/// Both sides of an equation, claimed first.
pub(super) fn both_sides(sides: &Sides, names: &Names) -> [Formula; 2] {
    [&sides.claimed, &sides.found].map(|side: &Expansion| {
        let terms = (!side.terms.is_empty() || sides.below == 0).then(|| series_in(side, sides.units, names));
        Formula::sum(terms.into_iter().chain((sides.below > 0).then(|| remainder(sides.below))))
    })
}

fn mismatch(sides: &Sides, names: &Names, dimension: usize) -> Vec<Line> {
    let [claimed, found] = both_sides(sides, names);
    let cell = cell_name(sides.cell, dimension);
    vec![
        text![format!("On {cell}, claimed: "), math(claimed), "."],
        text![format!("On {cell}, found:   "), math(found), "."],
    ]
}

/// Where the two sides of a false equation are equal all the same.
fn where_equal(special: &SpecialValues, names: &Names) -> Vec<Line> {
    let zeros = SpecialValues { poles: Vec::new(), unbounded: Vec::new(), ..special.clone() };
    special::sentences(&zeros, "it", "The equation is true on that cell", names)
}

fn table_summary(entries: &[TableEntry]) -> Vec<Line> {
    let percent = |entry: &TableEntry| format!("{}%", fixed(100.0 * entry.gap().abs(), 2));
    let missed = entries.iter().filter(|entry| !entry.is_met()).map(|entry| {
        let (claimed, found) = (scientific(entry.published, 3), scientific(entry.found, 3));
        let (n, norm, gap) = (entry.n, norm_name(entry.norm), percent(entry));
        prose(format!(
            "At $n = {n}$ the claimed error in ${norm}$ is ${claimed}$. Ours is ${found}$, which is {gap} off."
        ))
    });
    let missed: Vec<Line> = missed.collect();
    if !missed.is_empty() {
        return missed;
    }
    let worst = |norm| {
        let worst =
            entries.iter().filter(|entry| entry.norm == norm).max_by(|a, b| a.gap().abs().total_cmp(&b.gap().abs()))?;
        Some(format!("{} in ${}$", percent(worst), norm_name(norm)))
    };
    let gaps: Vec<String> = [Norm::L1, Norm::Maximum].into_iter().filter_map(worst).collect();
    vec![prose(format!(
        "The errors of our runs differ from the figures in the claim by at most {}.",
        gaps.join(" and ")
    ))]
}

/// What was found, in a few lines. There are none where the claim says it all.
pub(crate) fn details(decision: &Decision) -> Vec<Line> {
    let remark = "Every cell has formulas of its own, so this is about the lines without a label, which no cell uses.";
    let exception = decision.exception.as_ref().map(|Exception { values: at, holds, is_listed }| {
        let truth = if *holds { "true" } else { "false" };
        let end = if *is_listed { "." } else { ", which the result in free parameters does not allow for." };
        text!["At the parameters' values, ", values(at), format!(", the statement is {truth}{end}")]
    });
    let qualifiers = decision.qualifiers.iter().flat_map(|found| {
        let is_given_stability = matches!(decision.evidence, Evidence::Order { norm: Norm::Maximum, .. });
        let logarithm = (is_given_stability && found.has_logarithm).then(|| {
            prose(format!("From stability in the 2-norm alone, the order follows {}.", qualifiers::LOGARITHM))
        });
        let assumed = found.equation.is_implied().then(|| qualifiers::assumed(&found.equation));
        logarithm.into_iter().chain(qualifiers::order_sentences(found)).chain(assumed)
    });
    let remark = decision.has_no_far_cell.then(|| remark.into());
    let rounding = decision.qualifiers.iter().flat_map(|found| &found.unrounded).map(qualifiers::rounding_sentences);
    let missing = equation::missing_lines(&decision.missing_conditions).map(phrase::sentence);
    let in_time = in_continuous_time(decision).map(prose).into_iter().chain(equation::premises(&decision.premises));
    let frozen = match &decision.evidence {
        Evidence::Gamma { frozen: Some(scope), .. } => Some(frozen::correction_scope(scope)),
        _ => None,
    };
    rounding
        .chain(evidence(decision))
        .chain(frozen)
        .chain(missing)
        .chain(in_time)
        .chain(exception)
        .chain(qualifiers)
        .chain(remark)
        .collect()
}

/// What a finding means for a semi-discrete scheme, where it could be taken for one on a time step.
fn in_continuous_time(decision: &Decision) -> Option<&'static str> {
    match decision.evidence {
        _ if decision.stepping == Stepping::Discrete => None,
        Evidence::Order { after: After::Step, .. } | Evidence::Factor(..) => {
            Some("The scheme is semi-discrete, so a step is the exact solution of its equations over the time $Δt$.")
        }
        Evidence::Order { .. } | Evidence::MeasuredOrder { .. } | Evidence::Table(_) => {
            Some("The scheme is semi-discrete, so this is the error in space alone.")
        }
        Evidence::Far(..) | Evidence::Growth(..) | Evidence::Proof(..) | Evidence::Wall(..) => {
            Some("The scheme is semi-discrete, so this says nothing of any method in time.")
        }
        _ => None,
    }
}

fn evidence(decision: &Decision) -> Vec<Line> {
    let at = |values: &[_], line: Line| vec![phrase::at(values, line)];
    match &decision.evidence {
        Evidence::None(obstacle) => vec![format!("This is not decided: {obstacle}.").into()],
        Evidence::Expansion { wrong, special, scheme, stages } => {
            let (names, dimension) = (&scheme.parameters.names, scheme.dimension);
            let mut lines = match wrong {
                Some(sides) if decision.verdict.holds() => {
                    let [_, found] = both_sides(sides, names);
                    let found = text![format!("On {} it is ", cell_name(sides.cell, dimension)), math(found), "."];
                    [vec![found], where_equal(special, names)].concat()
                }
                Some(sides) => [mismatch(sides, names, dimension), where_equal(special, names)].concat(),
                None => special::sentences(special, "it", "These terms vanish", names),
            };
            lines.extend(wrong.as_ref().and_then(|sides| equation::derivatives_at_end(scheme, sides.cell?.from)));
            lines.extend(special::premise(stages, "the implicit stages have one bounded solution", names));
            lines
        }
        Evidence::Conservation(found @ Conservation::NotConserved { defect, .. }, scheme, state) => {
            let special = budgeted(|| special_values(scheme, &[defect])).unwrap_or_default();
            let zeros = SpecialValues { unbounded: Vec::new(), ..special };
            let zeros = special::sentences(&zeros, "it", "That change vanishes", &scheme.parameters.names);
            let mut lines = [vec![properties::conservation(found, scheme, *state)], zeros].concat();
            if scheme.is_closed() && budgeted(|| crosses_an_end(scheme, *state)) == Ok(true) {
                let remark = "The interior cells keep the sum. That of the true solution changes too, through an end, \
                              so this need not be a fault of the scheme.";
                lines.push(remark.into());
            }
            lines
        }
        Evidence::Conservation(found @ Conservation::Leaks(leak), scheme, state) => {
            let special = budgeted(|| special_values(scheme, &Vec::from_iter(&leak.conditions))).unwrap_or_default();
            let zeros = SpecialValues { unbounded: Vec::new(), ..special };
            let zeros = special::sentences(&zeros, "it", "That change vanishes", &scheme.parameters.names);
            [vec![properties::conservation(found, scheme, *state)], zeros].concat()
        }
        Evidence::Conservation(Conservation::Conserved, scheme, _)
            if scheme.is_bounded()
                && !scheme.is_closed()
                && scheme.components.iter().any(|component| matches!(component.role, Role::Level { .. })) =>
        {
            vec!["An earlier level is taken to lack one step's flux through the ends for each step back.".into()]
        }
        Evidence::Conservation(Conservation::Conserved, scheme, state)
            if decision.verdict.holds() && properties::is_the_mass(scheme, *state) =>
        {
            Vec::new()
        }
        Evidence::Conservation(found, scheme, state) => vec![properties::conservation(found, scheme, *state)],
        Evidence::Order { analysis, scheme, .. } if analysis.error_order.is_none() => {
            vec![correction::scope(analysis, &analysis.lap[0], scheme)]
        }
        Evidence::Order { norm, after, analysis, scheme } => {
            let proved = analysis.order(*after, *norm);
            let order = format!("{} in ${}$", correction::order(proved.order), norm_name(*norm));
            let line = match after {
                After::Step => {
                    let limits = correction::limits(proved, analysis, "the one-step error", &scheme.parameters.names);
                    let finding = match proved.order {
                        Order::Unknown => format!("The order of the error after one step is {order}."),
                        _ => format!("The error after one step has order {order}."),
                    };
                    joined([prose(finding)].into_iter().chain(limits), " ")
                }
                After::Lap => text![
                    prose(format!("Given stability, the order is {order}. ")),
                    correction::scope(analysis, proved, scheme)
                ],
            };
            let scope = analysis.frozen.as_ref();
            let is_open = decision.verdict == Verdict::Undecided;
            [line]
                .into_iter()
                .chain(scope.into_iter().flat_map(|scope| frozen::of_claim(scope, *after, is_open)))
                .collect()
        }
        Evidence::Correction { analysis, scheme } => {
            let open = decision.verdict == Verdict::Undecided;
            let bound = open.then(|| "No bound on it was proved for the whole range.".into());
            [correction::scope(analysis, &analysis.lap[0], scheme)].into_iter().chain(bound).collect()
        }
        Evidence::Gamma { found: GammaFound::Exact(sides), special, names, .. } if sides.claimed != sides.found => {
            [mismatch(sides, names, 1), where_equal(special, names)].concat()
        }
        Evidence::Gamma { found: GammaFound::Exact(_), special, names, .. } => {
            let special = SpecialValues { unbounded: Vec::new(), ..special.clone() };
            special::sentences(&special, "it", "The leading term of the one-step error vanishes", names)
        }
        Evidence::Gamma {
            found: GammaFound::Near { cell, term, low, high, claimed, is_at_run_values }, names, ..
        } => {
            let (low, high) = (scientific(float(low), 9), scientific(float(high), 9));
            let size = if low == high { low } else { format!("between {low} and {high}") };
            let unit = math(series(&Expansion::single(term.clone(), Fraction::one()), names));
            let place = if *is_at_run_values {
                ", at the parameters' values; it has no closed form in the free parameters"
            } else {
                ""
            };
            let claimed = math(series(claimed, names));
            let claimed =
                if decision.verdict.holds() { Line::default() } else { text![" is claimed as ", claimed, ", and"] };
            vec![text![format!("On cell {cell} it"), claimed, format!(" is {size} times "), unit, place, "."]]
        }
        Evidence::Decay(_, high) if high.is_zero() => {
            vec!["The correction has no part that decays geometrically.".into()]
        }
        Evidence::Decay(low, high) if low.is_zero() => {
            vec![
                format!(
                    "The correction decays by a factor of at most {} from cell to cell; it may be less.",
                    decimal(high)
                )
                .into(),
            ]
        }
        Evidence::Decay(low, high)
            if decimal(low)[..] != decimal(high)[..] && decision.verdict == Verdict::Undecided =>
        {
            vec![
                format!(
                    "The correction decays by a factor between {} and {} from cell to cell.",
                    decimal(low),
                    decimal(high)
                )
                .into(),
            ]
        }
        Evidence::Decay(low, _) => {
            vec![format!("The correction decays by a factor of {} from cell to cell.", decimal(low)).into()]
        }
        Evidence::MeasuredOrder { refinement, norm, values } => {
            let sizes: Vec<String> = refinement.runs.iter().map(|run| run.n.to_string()).collect();
            let (sizes, norm_name) = (sizes.join(", "), norm_name(*norm));
            let mut line = match refinement.norm(*norm).order() {
                found @ ObservedOrder::Measured(_) => {
                    format!("Runs with $n = {sizes}$ show the order {} in ${norm_name}$.", order_text(found))
                }
                other => format!("Runs with $n = {sizes}$ show no order in ${norm_name}$ ({}).", order_text(other)),
            };
            line.extend(blow_ups(refinement).next().map(|blow_up| format!(" {}.", phrase::capitalised(&blow_up))));
            if decision.verdict == Verdict::Undecided {
                line += if refinement.norm(*norm).ends_in_round_off() {
                    " The errors reach round-off before an order has settled, so these runs cannot tell."
                } else {
                    " It has not settled; give finer meshes, as in `with n = 2560..20480`."
                };
            }
            at(values, text![prose(line), part_lap(refinement).map_or(String::new(), |note| format!(" {note}"))])
        }
        Evidence::Table(entries) => table_summary(entries),
        Evidence::Far(InteriorStability::ProvedOnPlane, values) if decision.verdict == Verdict::Proved => {
            at(values, "No wave of the interior scheme grows.".into())
        }
        Evidence::Far(found, values) => at(values, far::at_values(found)),
        Evidence::StableSet { claimed, found, values } => {
            let mut lines = vec![far::stable_set(found, values, decision.stepping, decision.step_names)];
            let differs = claimed.as_ref().filter(|_| !decision.verdict.holds());
            lines.extend(differs.map(|claimed| text!["The claim gives ", math(claimed.formula()), "."]));
            lines
        }
        Evidence::Limit2d(limit) => vec![far::limit_2d(limit)],
        Evidence::Growth(growth, allowed, values) => {
            let gain = allowed.as_ref().and_then(qualifiers::gain_sentence);
            at(values, stability::growth(growth)).into_iter().chain(gain).collect()
        }
        Evidence::Factor(growth, values) => at(values, stability::largest_factor(growth)),
        Evidence::StableRange(range, values) => {
            let others: Vec<_> = values.iter().filter(|(name, _)| name != "lambda").cloned().collect();
            at(&others, stability::range_sentences("The scheme is", range, decision.step_names))
        }
        Evidence::Monotone(found, values, scheme) if *found != Monotonicity::Undecided => {
            at(values, properties::monotonicity(found, scheme))
        }
        Evidence::Monotone(found, _, scheme) => vec![properties::monotonicity(found, scheme)],
        Evidence::Proof(found, scope) => {
            let mut lines = proof::shown(found, scope, decision.qualifiers.as_ref());
            lines.extend(proof::other_parameters(scope));
            lines.extend(found.stable().and_then(|stable| proof::unused_energy(stable, decision.has_energy)));
            lines
        }
        Evidence::Frozen(found) => frozen::evidence(found, decision.stepping, decision.step_names),
        Evidence::Variation(found, values) => at(values, stability::variation(found)),
        Evidence::Wall(found, values) => at(values, ramp::wall::sentence(found)),
        Evidence::Ramp(finding) => vec![ramp::summary(finding).into()],
    }
}
