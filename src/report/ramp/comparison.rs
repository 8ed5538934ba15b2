//! Schemes on the ramp, side by side.

use super::names::{self, order};
use super::study::measured_orders;
use crate::language::syntax::Norm;
use crate::numeric::{SpectrumVerdict, StableWindow};
use crate::report::document::{Document, Line, Table, cells, prose, text};
use crate::report::json::{Json, json};
use crate::report::number::{exact, fixed, scientific, significant};
use crate::report::phrase::values;
use crate::report::plot::{Guide, Plot, Series};
use crate::verify::audit::{RampAudit, RampCellError};

/// A scheme with the name that it goes by.
pub(crate) type RampContender<'a> = (Line, &'a RampAudit);

/// `(cost, error)` on each mesh; nothing if a run blew up.
fn by_cost(found: &RampAudit, norm: Norm) -> Vec<(f64, f64)> {
    let study = found.study.iter().filter(|study| study.blow_ups().next().is_none());
    study.flat_map(|study| &study.runs).map(|run| (run.cost, run.error(norm))).collect()
}

/// The largest cost that every scheme's runs reach.
fn common_cost(contenders: &[RampContender]) -> Option<f64> {
    contenders.iter().filter_map(|(_, found)| Some(by_cost(found, Norm::L1).last()?.0)).reduce(f64::min)
}

/// Between the two runs round that cost, as a power of it.
fn error_at(found: &RampAudit, norm: Norm, cost: f64) -> Option<f64> {
    let points = by_cost(found, norm);
    let pair = points.windows(2).find(|pair| pair[0].0 <= cost && cost <= pair[1].0)?;
    Some(pair[0].1 * (pair[1].1 / pair[0].1).powf((cost / pair[0].0).ln() / (pair[1].0 / pair[0].0).ln()))
}

fn growth(found: &RampAudit) -> String {
    match found.stability.as_ref().map(|stability| (stability.is_stable(), stability.measured.growth.verdict)) {
        Ok((Some(true), _)) => "none".into(),
        Ok((_, SpectrumVerdict::Grows { factor, .. })) if factor > 1.0 => significant(factor - 1.0, 2),
        Ok((Some(false), _)) => "weak".into(),
        _ => "undecided".into(),
    }
}

fn range(found: &RampAudit) -> String {
    let Ok(range) = &found.range else {
        return if found.plane.is_semi_discrete() { "semi-discrete" } else { "undecided" }.into();
    };
    let intervals = |windows: &[StableWindow]| {
        let interval = |&StableWindow { from, to }: &StableWindow| match to {
            Some(to) if from == 0.0 => format!("up to {}", exact(to)),
            Some(to) => format!("{} to {}", exact(from), exact(to)),
            None => format!("{} to {}, the largest tried", exact(from), exact(range.tried)),
        };
        windows.iter().map(interval).collect::<Vec<_>>().join(", ")
    };
    match (intervals(&range.windows), intervals(&range.fading)) {
        (stable, fading) if fading.is_empty() => {
            Some(stable).filter(|windows| !windows.is_empty()).unwrap_or("none".into())
        }
        (stable, fading) => format!("{stable} ({fading})").trim().to_owned(),
    }
}

fn setting(found: &RampAudit) -> Line {
    let wall = &found.values[found.values.len().saturating_sub(2)..];
    let angle =
        found.study.as_ref().map_or(String::new(), |study| format!("; runs at {}", names::angle(&study.options)));
    text![values(wall), angle]
}

pub(crate) fn document(title: &str, contenders: &[RampContender]) -> Document {
    let (mut document, cost) = (Document::new(title), common_cost(contenders));
    let is_shared = contenders.windows(2).all(|pair| setting(pair[0].1).plain() == setting(pair[1].1).plain());
    let place = contenders
        .first()
        .filter(|_| is_shared)
        .map_or(Line::default(), |(_, found)| text![" Here ", setting(found), "."]);
    document.paragraph(text![
        prose(
            "All figures on this page are ours. The one-step error and conservation are exact results, and stability is \
             measured, all on an endless ramp. The global orders are fitted to runs in the unit square, \
             each at its scheme's own CFL number $λ$."
        ),
        place
    ]);
    let heads = [
        "scheme",
        "conservative",
        "order of the one-step error",
        "order in $L1$",
        "order in $L∞$",
        "order at the wall",
    ];
    let mut orders = Table::new(heads.map(prose)).right(2..6);
    let heads =
        ["scheme", "$λ$", "growth in a step", "stable $λ$", "$L1$ error at equal cost", "$L∞$ error at equal cost"];
    let mut behaviour = Table::new(heads.map(prose)).right([1, 2, 4, 5]);
    for (name, found) in contenders {
        let name = if is_shared { name.clone() } else { text![name.clone(), " (", setting(found), ")"] };
        let kept = found.is_conservative().map_or("undecided", |is| if is { "yes" } else { "no" });
        let [l1, linf, wall] = found
            .study
            .as_ref()
            .map_or([None; 3], measured_orders)
            .map(|order| order.map_or("none".into(), |order| fixed(order, 2)));
        orders.row(cells![
            name.clone(),
            kept,
            RampCellError::worst(found.cells()).map_or("undecided".into(), order),
            l1,
            linf,
            wall
        ]);
        let [l1, linf] = Norm::BOTH.map(|norm| {
            cost.and_then(|cost| error_at(found, norm, cost)).map_or(String::new(), |error| scientific(error, 1))
        });
        behaviour.row(cells![
            name,
            significant(found.plane.lambda.float().unwrap_or(f64::NAN), 3),
            growth(found),
            range(found),
            l1,
            linf
        ]);
    }
    document.heading(2, "Order").table(orders).heading(2, "Stability and cost").table(behaviour);
    document.paragraph(format!(
        "The growth in a step is the amplification factor of the worst mode, minus 1. \
         A range in brackets is no CFL limit: within it the growth is below 1e-7, and just outside it only a little more. \
         The cost of a run is the number of weights in all its equations, times the number of its steps. \
         The errors are interpolated to a cost of {}.",
        cost.map_or("the cheapest".into(), |cost| scientific(cost, 1))
    ));
    for norm in Norm::BOTH {
        let title = format!("{} error against cost", names::norm(norm));
        let series = contenders.iter().map(|(name, found)| {
            // The cost grows like `h⁻³`.
            let order = found.study.as_ref().ok().and_then(|study| Guide::near(study.fit(norm)?));
            let guide = order.map(|Guide { slope, .. }| Guide { slope: -slope / 3.0, label: format!("order {slope}") });
            Series::marked(name.plain().replace(" on the ramp", ""), by_cost(found, norm)).with_guide(guide)
        });
        let svg = series.fold(Plot::log_log(&title, "cost of a run", "error"), Plot::with).svg();
        document.figure(format!("cost-{}", names::norm_key(norm)), &title, svg).caption(prose(
            "The error at the final time against the cost of the run. The cost grows like $1/h³$, so a dashed line \
             for the order $p$ has the slope $−p/3$; each $p$ is a measured order, rounded to a half.",
        ));
    }
    document
}

/// Each audit, with its name and its errors at the common cost.
pub(crate) fn json(contenders: &[RampContender]) -> Vec<Json> {
    let cost = common_cost(contenders);
    let scheme = |(name, found): &RampContender| {
        let [l1, linf] = Norm::BOTH.map(|norm| cost.and_then(|cost| error_at(found, norm, cost)));
        let at_equal_cost = json!({ "cost": cost, "l1": l1, "linf": linf });
        json!({
            "name": name.plain(),
            "lap_errors": null,
            "at_equal_cost": at_equal_cost,
            "audit": super::audit::json(found),
        })
    };
    contenders.iter().map(scheme).collect()
}
