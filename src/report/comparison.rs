//! Schemes side by side.

use super::audit::{json as audit_json, summary};
use super::comparison_figures;
use super::contender::Contender;
use super::convergence::order_text;
use super::document::{Document, Inline, Line, Notes, Table, cells, prose, text};
use super::json::{Json, json};
use super::number::{self, scientific};
use super::phrase::values;
use super::summary::{Reply, Summary, equations, questions, symbols};
use crate::numeric::Variation;
use crate::verify::audit::{OrderVerdict, SchemeAudit, TRIAL_PERIOD};

/// Schemes that share their tables and plots.
pub(super) struct Group<'a> {
    /// With the sentence below it.
    pub heading: Option<(&'a Line, &'a str)>,
    pub contenders: &'a [Contender<'a>],
}

fn yes_or_no(answer: Option<bool>) -> &'static str {
    answer.map_or("–", |yes| if yes { "yes" } else { "no" })
}

fn repeated(period: i32) -> String {
    format!("on a mesh that repeats every {period} cells")
}

impl Contender<'_> {
    /// The name, and the values that are not those of the first scheme.
    fn heading(&self, first: &SchemeAudit, any_ring: bool) -> Line {
        let differing: Vec<_> = self
            .audit
            .values
            .iter()
            .filter(|value| !first.values.contains(value) && first.values.iter().any(|(name, _)| *name == value.0))
            .cloned()
            .collect();
        let period = self.audit.fixed.period().filter(|_| self.audit.fixed.period() != first.fixed.period());
        let period = period.map_or(String::new(), |period| format!(", {}", repeated(period)));
        let differing = if differing.is_empty() { Line::default() } else { text![", ", values(&differing)] };
        text![
            self.name.clone(),
            differing,
            period,
            if self.audit.fixed.is_bounded() && any_ring { ", on a bounded domain" } else { "" }
        ]
    }

    fn accuracy(&self, summary: &Summary, notes: &mut Notes) -> Vec<Line> {
        let order = Reply::marked(&Some(summary.order.clone()), notes);
        let small_cell = Reply::marked(&summary.small_cell_reply(), notes);
        if let OrderVerdict::Lost = self.audit.order() {
            return cells![order, "–", "–", "–", small_cell];
        }
        let measured = self.audit.measurement.as_ref().map_or("–".into(), |runs| order_text(runs.lap.linf.order()));
        let size = |error: Option<f64>| error.map_or("–".into(), |error| scientific(error, 1));
        cells![
            order,
            measured,
            size(self.along_mesh.and_then(|along| along.on_cut_cells)),
            size(self.along_mesh.map(|along| along.elsewhere)),
            small_cell
        ]
    }

    fn shape(&self, summary: Summary, notes: &mut Notes) -> Vec<Line> {
        let is_tvd = self.audit.variation.as_ref().ok().map(|found| matches!(found, Variation::NoRise { .. }));
        let others = [summary.time_step, Some(summary.conservative), Some(summary.monotone)];
        let others = others.map(|reply| Reply::marked(&reply, notes));
        [summary.stable.whole()].into_iter().chain(others).chain([yes_or_no(is_tvd).into()]).collect()
    }

    /// Why its row is not to be taken at face value.
    fn warnings(&self, document: &mut Document) {
        if let Err(obstacle) = &self.audit.measurement {
            document.paragraph(text![self.name.clone(), format!(" has no runs: {obstacle}.")]);
        }
        if !self.audit.agrees() {
            let disagree = Inline::bad("the measurements disagree with the exact results");
            document.paragraph(text![self.name.clone(), ": ", disagree, "."]);
        }
    }
}

/// The tables and plots of one group. `first` has the values that a row need not repeat.
fn add_group(document: &mut Document, group: &Group, first: &SchemeAudit, any_ring: bool) {
    let summaries: Vec<Summary> = group.contenders.iter().map(|contender| summary(contender.audit)).collect();
    let questions = questions(&summaries);
    let [order, stable, time_step, small_cells, conservative, monotone] = questions.each_ref().map(String::as_str);
    let header = ["Scheme", order, "Measured order", "Error on the cut cell", "Error on other cells", small_cells];
    let mut accuracy = Table::new(header).right(2..5);
    let mut shape = Table::new(["Scheme", stable, time_step, conservative, monotone, "TVD on all data tried"]);
    let (mut on_accuracy, mut on_shape) = (Notes::default(), Notes::default());
    for (contender, summary) in group.contenders.iter().zip(summaries) {
        let name = contender.heading(first, any_ring);
        accuracy.row([name.clone()].into_iter().chain(contender.accuracy(&summary, &mut on_accuracy)));
        shape.row([name].into_iter().chain(contender.shape(summary, &mut on_shape)));
    }
    let level = if group.heading.is_some() { 3 } else { 2 };
    if let Some((heading, about)) = group.heading {
        document.heading(2, heading.clone()).paragraph(about);
    }
    document.heading(level, "Accuracy").table(accuracy).notes(on_accuracy);
    comparison_figures::add(document, group.contenders);
    document.heading(level, "Stability and monotonicity").table(shape).notes(on_shape);
    group.contenders.iter().for_each(|contender| contender.warnings(document));
}

pub(super) fn grouped(title: &str, groups: &[Group]) -> Document {
    let mut document = Document::new(title);
    let all = || groups.iter().flat_map(|group| group.contenders);
    let sharing = |audit: &&SchemeAudit| all().filter(|other| other.audit.values == audit.values).count();
    let Some(first) = all().map(|one| one.audit).rev().max_by_key(sharing) else {
        return document;
    };
    let summaries: Vec<Summary> = all().map(|one| summary(one.audit)).collect();
    let setting = first.fixed.period().map_or(String::new(), |period| format!(", {}", repeated(period)));
    document.paragraph(text![
        "All figures here are ours. They are for ",
        values(&first.values),
        setting,
        ", unless a row gives other values. Only the limit on the time step speaks of other time steps. \
         A dash means that the program cannot decide the question, or that it does not arise. ",
        equations(summaries.iter()),
        " ",
        symbols(
            &first.values,
            first.fixed.equation.is_implied(),
            summaries.iter().any(|one| one.equation.step_power() == 2)
        )
    ]);
    let size = all().find_map(|one| one.along_mesh).map(|along| format!(" The errors are on about {} cells.", along.n));
    let mut method = prose("Errors and measured orders are in $L∞$, at the final time.");
    method.push(size.unwrap_or_default());
    let any_ring = all().any(|one| !one.audit.fixed.is_bounded());
    if any_ring {
        method.push(format!(
            " A scheme with a single cut cell is also tried with one in every {TRIAL_PERIOD}, \
             and its row says so if it does worse there."
        ));
    }
    if summaries.iter().any(|summary| summary.small_cell.is_some()) {
        method.push(prose(" Where a result is proved for every $α$, its constant may still depend on $α$."));
    }
    document.paragraph(method);
    groups.iter().for_each(|group| add_group(&mut document, group, first, any_ring));
    document
}

pub(crate) fn document(title: &str, contenders: &[Contender]) -> Document {
    grouped(title, &[Group { heading: None, contenders }])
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
