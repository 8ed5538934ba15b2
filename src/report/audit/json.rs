//! An audit as JSON. Formulas are in the scheme language; what does not apply or is undecided is null,
//! with its reason under `unanswered`.

use super::behaviour::modified_equation;
use super::orders::{agreement_word, confirmation, outcome_json};
use super::{conclusion, energy, system};
use crate::algebra::float;
use crate::exact::{Gamma, Leading, OrderAnalysis, ProvedOrder};
use crate::language::syntax::{After, Norm};
use crate::numeric::{Growth, SpectrumVerdict, StableRange, StableWindow, Variation};
use crate::report::correction::order_json;
use crate::report::json::{Json, json};
use crate::report::phrase::{cell_index, series};
use crate::report::run::{cell_json, refinement_json, values_json};
use crate::report::{correction, equation, number, qualifiers, solution, stability};
use crate::scheme::{End, Label, Scheme};
use crate::verify::audit::{Agreement, CellError, Measurement, Rounding, SchemeAudit, TRIAL_PERIOD};
use crate::verify::error::Answer;

fn cell(error: &CellError, scheme: &Scheme) -> Json {
    let (order, term) = match &error.leading {
        Leading::Term { order, expansion } => (Some(*order), Some(series(expansion, &scheme.parameters.names).source)),
        Leading::Exact => (None, Some("0".to_owned())),
        Leading::Beyond(_) => (None, None),
    };
    let numbers =
        |pick: fn(&_) -> f64| error.coefficients.iter().map(|one| number::json(pick(one))).collect::<Vec<_>>();
    json!({
        "cell": cell_index(error.cell, scheme.dimension),
        "state": scheme.components[error.state.0].name,
        "order": order,
        "leading_term": term,
        "exact_values": numbers(|one| one.exact),
        "measured_values": numbers(|one| one.measured),
        "agrees": error.outcome() != Some(Agreement::Disagrees),
        "outcome": error.outcome().map(outcome_json),
    })
}

fn orders([max, l1]: &[ProvedOrder; 2]) -> Json {
    json!({ "linf": order_json(max.order), "l1": order_json(l1.order) })
}

fn analysis(analysis: &OrderAnalysis, scheme: &Scheme) -> Json {
    let has_correction = |&(_, label): &(_, Label)| analysis.near(label).has_correction();
    let entries = scheme.states().flat_map(|state| scheme.near.keys().map(move |&label| (state, label)));
    let with_parts = |(state, label)| analysis.near(label).corrections().iter().map(move |part| (state, label, part));
    let gamma = entries.filter(has_correction).flat_map(with_parts).map(|(state, label, part)| {
        let formula = if let Gamma::Exact(value) = part.gamma(state, label.i) {
            Some(value.formula(&scheme.parameters.names).source)
        } else {
            None
        };
        let values = part.run_correction(state, label.i..=label.i).ok();
        let value = values.and_then(|values| Some(number::json(float(values.first()?))));
        let (end, cell) = if scheme.is_bounded() {
            (Some(label.from.name()), label.to_string().into())
        } else {
            (None, Json::from(label.i))
        };
        json!({
            "cell": cell,
            "end": end,
            "state": scheme.components[state.0].name,
            "derivative": part.term.product().source,
            "formula": formula,
            "value": value,
        })
    });
    let speeds = analysis
        .limiting_speeds
        .iter()
        .map(|speed| correction::physical_speed(speed, scheme).formula(&scheme.parameters.names).source);
    let limiting = |in_l1: bool| analysis.limiting_ends(in_l1).into_iter().map(End::name).collect::<Vec<_>>();
    let ends = analysis.at_end(End::Left).zip(analysis.at_end(End::Right)).map(|(inflow, outflow)| {
        json!({
            "inflow": orders(&inflow.lap),
            "interior": order_json(analysis.interior),
            "outflow": orders(&outflow.lap),
            "left": orders(&inflow.lap),
            "right": orders(&outflow.lap),
            "limiting": json!({ "linf": limiting(false), "l1": limiting(true) }),
        })
    });
    json!({
        "ends": ends,
        "limiting_speeds": speeds.collect::<Vec<_>>(),
        "step": orders(&analysis.step),
        "lap": orders(&analysis.lap),
        "reason": correction::scope(analysis, &analysis.lap[0], scheme).plain(),
        "correction": gamma.collect::<Vec<_>>(),
    })
}

pub(crate) fn growth(growth: &Answer<Growth>) -> Json {
    growth.as_ref().map_or(Json::Null, |growth| {
        let stable = match growth.verdict {
            SpectrumVerdict::Stable => Some(true),
            SpectrumVerdict::Grows { .. } => Some(false),
            SpectrumVerdict::Unclear(_) => None,
        };
        json!({
            "stable": stable,
            "radius": number::json(growth.radius),
            "radius_is_upper_bound": growth.is_bound,
            "rate": growth.rate.map(number::json),
            "largest_power": growth.largest_power.map(number::json),
            "cell": growth.cell.map(cell_json),
            "end": growth.end.map(End::name),
            "finding": stability::growth(growth).plain(),
        })
    })
}

/// `from` and `to` are those of the first window.
pub(crate) fn range(range: &Answer<StableRange>) -> Json {
    range.as_ref().map_or(Json::Null, |range| {
        let first = range.windows.first();
        let ends = |windows: &[StableWindow]| -> Vec<_> {
            windows.iter().map(|window| json!({ "from": window.from, "to": window.to })).collect()
        };
        json!({
            "from": first.map(|window| window.from),
            "to": first.and_then(|window| window.to),
            "no_growth_up_to": range.first().filter(|window| window.to.is_none()).map(|_| range.tried),
            "windows": ends(&range.windows),
            "fading": ends(&range.fading),
            "tried_up_to": range.tried,
            "unclear_at": range.unclear.iter().map(|&(lambda, _)| lambda).collect::<Vec<_>>(),
        })
    })
}

fn measurement(measurement: &Measurement) -> Json {
    let comparisons = measurement.comparisons.iter().map(|comparison| {
        let tested_by = comparison.confirmation.as_ref().map(|test| confirmation(test).plain());
        json!({
            "after": if comparison.after == After::Step { "step" } else { "lap" },
            "norm": if comparison.norm == Norm::L1 { "l1" } else { "linf" },
            "predicted": comparison.predicted.map(order_json),
            "measured": comparison.measured.measured(),
            "agreement": agreement_word(comparison.outcome()),
            "outcome": outcome_json(comparison.outcome()),
            "test": tested_by,
        })
    });
    json!({
        "parameters": values_json(&measurement.values),
        "comparisons": comparisons.collect::<Vec<_>>(),
        "step": refinement_json(&measurement.step),
        "lap": refinement_json(&measurement.lap),
        "part_lap": measurement.lap.is_part_lap,
        "growth": growth(&measurement.growth),
    })
}

fn rounding(found: &Rounding) -> Json {
    json!({
        "name": found.name,
        "value": float(&found.value),
        "nearby": found.nearby.formula().source,
        "coefficient": found.coefficient.map(number::json),
        "decides_stability": found.decides_stability,
    })
}

/// Why fields are null or short, by their names.
fn unanswered(audit: &SchemeAudit) -> Json {
    let (exact, moderate) = (&audit.exact, audit.at_moderate_alpha.as_ref());
    let limits = audit.limits_by_angle.as_ref();
    let has_stiff_cells = exact.errors.as_ref().is_ok_and(|errors| errors.has_stiff_cells);
    let stiff = crate::exact::ExactError::StiffStages.into();
    let reasons = [
        ("conservative", exact.conservation.as_ref().err()),
        ("monotone", audit.monotone.as_ref().err()),
        ("tvd", audit.variation.as_ref().err()),
        ("errors", exact.errors.as_ref().err().or(has_stiff_cells.then_some(&stiff))),
        ("proved", exact.order.as_ref().err()),
        ("proof", audit.proofs.stable.as_ref().err().filter(|_| audit.proofs.unstable.is_none())),
        ("measured", audit.measurement.as_ref().err().or(moderate.and_then(|moderate| moderate.as_ref().err()))),
        ("far_stable_set", audit.far_set.as_ref().err()),
        (
            "limits_by_angle",
            limits.map_or_else(Some, |limits| limits.iter().find_map(|(_, limit)| limit.as_ref().err())),
        ),
        ("limit_on_plane", audit.limit_on_plane.as_ref().and_then(|limit| limit.as_ref().err())),
        ("families", exact.system.as_ref().and_then(|system| system.dispersion.as_ref().err())),
        ("stable_range", audit.range.as_ref().err()),
        ("with_period", audit.repeated.as_ref().and_then(|repeated| repeated.as_ref().err())),
        (
            "modified_equation",
            exact.modification.as_ref().map_or(exact.modified_equation.as_ref().err(), |found| found.as_ref().err()),
        ),
    ];
    reasons
        .into_iter()
        .filter_map(|(field, reason)| Some((field.to_owned(), Json::from(reason?.to_string()))))
        .collect()
}

pub(crate) fn json(audit: &SchemeAudit) -> Json {
    let (exact, scheme) = (&audit.exact, &*audit.exact.scheme);
    let repeated = audit.with_period().map(|repeated| {
        let lap = repeated.order.as_ref().ok().map(|analysis| orders(&analysis.lap));
        json!({
            "period": TRIAL_PERIOD,
            "lap": lap,
            "growth": growth(&repeated.growth),
            "stable_range": range(&repeated.range),
        })
    });
    let cell_errors = exact
        .errors
        .as_ref()
        .ok()
        .map(|errors| errors.cells.iter().map(|error| cell(error, scheme)).collect::<Vec<_>>());
    let undecided_set =
        audit.far_set.as_ref().ok().and_then(|far| far.undecided.as_ref()).map(|(set, _)| set.formula().source);
    let modified = exact.modified_equation.as_ref().ok().map(|terms| modified_equation(terms, scheme).source);
    let mut value = json!({
        "title": audit.title,
        "conclusion": conclusion(audit).plain(),
        "agrees": audit.agrees(),
        "stable": audit.is_stable(),
        "parameters": values_json(&audit.values),
        "period": audit.fixed.period(),
        "linear": audit.fixed.is_linear(),
        "semi_discrete": audit.fixed.is_semi_discrete(),
        "symbolic": exact.fixed_because.is_none(),
        "conservative": audit.is_conservative(),
        "monotone": audit.is_monotone(),
        "tvd": audit.variation.as_ref().ok().map(|found| matches!(found, Variation::NoRise { .. })),
        "errors": cell_errors,
        "proved": exact.order.as_ref().ok().map(|found| analysis(found, scheme)),
        "proof": energy::json(audit),
        "measured": audit.measurements().map(measurement).collect::<Vec<_>>(),
        "far_stable_set": audit.far_set.as_ref().ok().map(|far| far.set.formula().source),
        "far_stable_region": crate::report::number_region::json(audit),
        "far_undecided_set": undecided_set,
        "far_practical_limit": audit.far_set.as_ref().ok().and_then(|far| far.practical.as_ref()).map(crate::report::far::practical_json),
        "limits_by_angle": audit.limits_by_angle.iter().flatten().map(|(degrees, limit)| json!({
            "degrees": degrees,
            "stable_up_to": limit.as_ref().ok().map(|limit| float(&limit.stable_up_to)),
        })).collect::<Vec<_>>(),
        "stable_range": range(&audit.range),
        "methods": super::methods_json(&audit.methods),
        "with_period": repeated,
        "roundings": audit.roundings.iter().map(rounding).collect::<Vec<_>>(),
        "unanswered": unanswered(audit),
        "modified_equation": modified,
    });
    let system = exact.system.as_ref();
    if let Some(Ok(found)) = &exact.modification {
        value["modified_equation"] = super::modification::json(found, scheme);
    }
    value["frozen"] = audit.frozen.as_ref().map(|found| super::frozen::json(audit, found)).into();
    value["problem"] = equation::json(scheme, &audit.fixed);
    value["missing_boundary_lines"] = equation::missing_lines_json(&audit.missing_conditions);
    value["solution"] = audit.solution.as_ref().map(solution::json).into();
    value["quantities"] = system.map(|system| system::quantities_json(system, scheme)).into();
    value["families"] = system.and_then(|system| system.dispersion.as_ref().ok()).map(system::families_json).into();
    value["limit_on_plane"] =
        audit.limit_on_plane.iter().flatten().next().map(|limit| float(&limit.stable_up_to)).into();
    for (field, found) in qualifiers::json(&audit.qualifiers, audit.allowed_growth.as_ref()) {
        value[field] = found;
    }
    value
}
