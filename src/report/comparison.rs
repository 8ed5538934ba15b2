//! Schemes side by side.

use super::audit::{json as audit_json, summary};
use super::comparison_figures;
use super::convergence::order_text;
use super::document::{Document, Inline, Line, Table, cells, text};
use super::json::{Json, json};
use super::number::{self, scientific};
use super::phrase::{lap, values};
use super::summary::{Reply, Summary, equations};
use crate::numeric::Variation;
use crate::verify::audit::{OrderVerdict, SchemeAudit, TRIAL_PERIOD};
use crate::verify::survey::ErrorAlongMesh;

pub(crate) struct Contender<'a> {
    pub name: Line,
    pub audit: &'a SchemeAudit,
    pub along_mesh: Option<&'a ErrorAlongMesh>,
}

fn yes_or_no(answer: Option<bool>) -> &'static str {
    answer.map_or("–", |yes| if yes { "yes" } else { "no" })
}

impl Contender<'_> {
    /// The name, and the values that are not those of the first scheme.
    fn heading(&self, first: &SchemeAudit, any_ring: bool) -> Line {
        let own: Vec<_> = self
            .audit
            .values
            .iter()
            .filter(|value| !first.values.contains(value) && first.values.iter().any(|(name, _)| *name == value.0))
            .cloned()
            .collect();
        let period = self.audit.fixed.period().filter(|_| self.audit.fixed.period() != first.fixed.period());
        let period = period.map_or(String::new(), |period| format!(", period {period}"));
        let own = if own.is_empty() { Line::default() } else { text![", ", values(&own)] };
        text![self.name.clone(), own, period, if self.audit.fixed.is_bounded() && any_ring { ", bounded" } else { "" }]
    }

    fn accuracy(&self, summary: &Summary) -> Vec<Line> {
        let order = Reply::brief(&Some(summary.order.clone()));
        let small_cell = Reply::brief(&summary.small_cell_reply());
        if let OrderVerdict::Lost = self.audit.order() {
            return cells![order, "–", "–", "–", small_cell];
        }
        let measured = self.audit.measurement.as_ref().map_or("–".into(), |own| order_text(own.lap.linf.order()));
        let size = |error: Option<f64>| error.map_or("–".into(), |error| scientific(error, 1));
        cells![
            order,
            measured,
            size(self.along_mesh.and_then(|along| along.on_cut_cells)),
            size(self.along_mesh.map(|along| along.elsewhere)),
            small_cell
        ]
    }

    fn shape(&self, summary: Summary) -> Vec<Line> {
        let is_tvd = self.audit.variation.as_ref().ok().map(|found| matches!(found, Variation::NoRise { .. }));
        let stable = summary.stable.whole();
        let others = [summary.time_step, Some(summary.conservative), Some(summary.monotone)];
        [stable].into_iter().chain(others.iter().map(Reply::brief)).chain([yes_or_no(is_tvd).into()]).collect()
    }
}

pub(crate) fn document(title: &str, contenders: &[Contender]) -> Document {
    let mut document = Document::new(title);
    let Some(first) = contenders
        .iter()
        .map(|one| one.audit)
        .rev()
        .max_by_key(|audit| contenders.iter().filter(|other| other.audit.values == audit.values).count())
    else {
        return document;
    };
    let size = contenders
        .iter()
        .find_map(|one| one.along_mesh)
        .map_or(String::new(), |along| format!(" on about {} cells", along.n));
    let header = ["scheme", "order", "measured", "error on the cut cell", "off it", "small cells"];
    let mut accuracy = Table::new(header).right(2..5);
    let any_ring = contenders.iter().any(|one| !one.audit.fixed.is_bounded());
    let lap = lap(!any_ring);
    let mut shape = Table::new(["scheme", "stable", "time step", "conservative", "monotone", "TVD, measured"]);
    let summaries: Vec<Summary> = contenders.iter().map(|one| summary(one.audit)).collect();
    let assumed = equations(summaries.iter());
    for (contender, summary) in contenders.iter().zip(summaries) {
        accuracy.row([contender.heading(first, any_ring)].into_iter().chain(contender.accuracy(&summary)));
        shape.row([contender.heading(first, any_ring)].into_iter().chain(contender.shape(summary)));
    }
    let setting = first.fixed.period().map_or(String::new(), |period| format!(", period {period}"));
    document.paragraph(text![
        "At ",
        values(&first.values),
        setting,
        " unless stated. A dash means undecided, or does not apply. ",
        assumed
    ]);
    document.paragraph(format!("Errors and measured orders are in L∞, after one {lap}{size}.")).table(accuracy);
    document.paragraph(format!(
        "A scheme without a period is also tried with one cut cell in every {TRIAL_PERIOD}. Its row says so if that is worse."
    ));
    document.table(shape);
    for Contender { name, audit, .. } in contenders {
        if let Err(obstacle) = &audit.measurement {
            document.paragraph(text![name.clone(), format!(" has no runs: {obstacle}.")]);
        }
        if !audit.agrees() {
            document.paragraph(text![
                name.clone(),
                ": ",
                Inline::bad("the measurements disagree with the exact results"),
                "."
            ]);
        }
    }
    comparison_figures::add(&mut document, contenders);
    document
}

pub(crate) fn json(contenders: &[Contender]) -> Vec<Json> {
    let one = |Contender { name, audit, along_mesh }: &Contender| {
        let errors = along_mesh.map(|along| {
            json!({
                "n": along.n,
                "on_cut_cells": along.on_cut_cells.map(number::json),
                "elsewhere": number::json(along.elsewhere),
            })
        });
        json!({ "name": name.plain(), "lap_errors": errors, "audit": audit_json(audit) })
    };
    contenders.iter().map(one).collect()
}
