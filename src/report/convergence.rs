//! Tables, plots, CSV and JSON of errors against mesh width.

use super::document::{Inline, Line, Table};
use super::json::{Json, json};
use super::number;
use super::plot::{Guide, Plot, Series};
use crate::exact::Order;
use crate::language::syntax::{After, Norm};
use crate::numeric::convergence::{Convergence, Level, LevelError, LevelKind, ObservedOrder};
use crate::support::Arrange;
use crate::verify::audit::Measurement;

/// The errors of one run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RunRow {
    pub n: usize,
    pub h: f64,
    pub l1: f64,
    pub linf: f64,
}

/// One column of errors.
#[derive(Clone, Debug)]
pub(crate) struct NormColumn {
    /// Its name in JSON and CSV.
    pub key: String,
    /// Its name for readers.
    pub name: String,
    pub convergence: Convergence,
}

/// Columns of errors on the same meshes. A column may leave meshes out.
#[derive(Clone, Debug)]
pub(crate) struct ErrorTable {
    /// `n`, where it is known, and `h`, from coarse to fine.
    meshes: Vec<(Option<f64>, f64)>,
    columns: Vec<NormColumn>,
    /// What stands in place of the order on a mesh whose error has reached its floor.
    pub floor_word: &'static str,
}

impl ErrorTable {
    /// Takes `(n, h)` for each mesh, in any order.
    pub(crate) fn new(mut meshes: Vec<(Option<f64>, f64)>, columns: Vec<NormColumn>) -> Self {
        meshes.arrange_by(|a, b| b.1.total_cmp(&a.1));
        Self { meshes, columns, floor_word: "round-off" }
    }

    /// The table of the L1 and L∞ errors of some runs.
    pub(crate) fn of_runs(runs: &[RunRow], round_off_floor: f64) -> Result<Self, LevelError> {
        let column = |key: &str, name: &str, error: fn(&RunRow) -> f64| {
            let convergence = Convergence::new(runs.iter().map(|run| (run.h, error(run))), round_off_floor)?;
            Ok(NormColumn { key: key.into(), name: name.into(), convergence })
        };
        let columns = vec![column("l1", "L1", |run| run.l1)?, column("linf", "L∞", |run| run.linf)?];
        Ok(Self::new(runs.iter().map(|run| (Some(run.n as f64), run.h)).collect(), columns))
    }

    /// The number of cells of the mesh of width `h`, if it is known.
    pub(crate) fn n_at(&self, h: f64) -> Option<f64> {
        let index = self.meshes.binary_search_by(|mesh| h.total_cmp(&mesh.1));
        self.meshes.get(index.ok()?)?.0
    }

    fn has_n(&self) -> bool {
        self.meshes.iter().any(|(n, _)| n.is_some())
    }

    /// The level of each column on the mesh of width `h`.
    fn levels_at(&self, h: f64) -> impl Iterator<Item = (&NormColumn, Option<&Level>)> {
        self.columns.iter().map(move |column| {
            let levels = column.convergence.levels();
            let found = levels.binary_search_by(|level| h.total_cmp(&level.h));
            (column, found.ok().and_then(|index| levels.get(index)))
        })
    }

    /// Errors and orders by pair. An order that rests on a coarse level is in brackets.
    pub(crate) fn table(&self) -> Table {
        let mut header = if self.has_n() { vec!["n", "h"] } else { vec!["h"] };
        header.extend(self.columns.iter().flat_map(|column| [column.name.as_str(), "order"]));
        let mut table = Table::new(header).right(0..);
        for &(n, h) in &self.meshes {
            let mut row: Vec<Line> = Vec::new();
            if self.has_n() {
                row.push(n.map(|n| n.to_string()).unwrap_or_default().into());
            }
            row.push(number::scientific(h, 3).into());
            for (column, level) in self.levels_at(h) {
                row.extend(
                    level.map(|level| level_cells(&column.convergence, level, self.floor_word)).unwrap_or_default(),
                );
            }
            table.row(row);
        }
        table
    }

    /// A log-log plot as SVG. Its guides have the expected order as their slope, or else one near the measured order.
    pub(crate) fn plot(&self, title: &str, expected: Option<f64>) -> String {
        let mut plot = Plot::log_log(title, "mesh width h", "error");
        for NormColumn { name, convergence, .. } in &self.columns {
            let guide = expected.map(Guide::of_slope).or_else(|| Guide::near(convergence.order().measured()?));
            let errors = convergence.levels().iter().map(|level| (level.h, level.error));
            plot = plot.with(Series::marked(name, errors).with_guide(guide));
        }
        plot.svg()
    }

    /// `n,h,KEY,KEY_order,...` at full precision.
    pub(crate) fn csv(&self) -> String {
        let keys = self.columns.iter().flat_map(|column| [column.key.clone(), format!("{}_order", column.key)]);
        let mut text = number::csv_line(["n".to_owned(), "h".to_owned()].into_iter().chain(keys));
        for &(n, h) in &self.meshes {
            let values = self
                .levels_at(h)
                .flat_map(|(_, level)| [level.map(|level| level.error), level.and_then(|level| level.order)]);
            let cells = [Some(h)].into_iter().chain(values).map(|value| value.map(number::exact));
            text +=
                &number::csv_line([n.map(|n| n.to_string())].into_iter().chain(cells).map(Option::unwrap_or_default));
        }
        text
    }

    /// `{"levels": [{n, h, KEY, KEY_order, ...}], "orders": {KEY: {status, order, fit, settled}}}`.
    pub(crate) fn json(&self) -> Json {
        let row = |&(n, h): &(Option<f64>, f64)| {
            let mut row = json!({ "n": n.map(count_json), "h": h });
            for (column, level) in self.levels_at(h) {
                row[&column.key] = level.map(|level| number::json(level.error)).into();
                row[format!("{}_order", column.key)] = level.and_then(|level| level.order).into();
            }
            row
        };
        let orders = self.columns.iter().map(|column| (column.key.clone(), order_json(&column.convergence)));
        json!({ "levels": self.meshes.iter().map(row).collect::<Json>(), "orders": orders.collect::<Json>() })
    }
}

/// A number of cells, as a JSON integer if it is one.
pub(crate) fn count_json(n: f64) -> Json {
    if n as u64 as f64 == n { (n as u64).into() } else { n.into() }
}

fn level_cells(convergence: &Convergence, level: &Level, floor_word: &str) -> [Line; 2] {
    let levels = convergence.levels();
    let coarser = levels.get(levels.partition_point(|other| other.h > level.h).wrapping_sub(1));
    let order = match (level.standing, level.order.map(|order| number::fixed(order, 2))) {
        (LevelKind::BlewUp, _) => Inline::bad("blew up"),
        (LevelKind::RoundOff, _) => Inline::neutral(floor_word),
        (_, Some(order)) if coarser.is_some_and(|other| other.standing == LevelKind::Coarse) => {
            format!("({order})").into()
        }
        (_, order) => order.unwrap_or_default().into(),
    };
    [number::scientific(level.error, 3).into(), order.into()]
}

/// One column of an audit's errors as a curve, and whether the slope of its guide is a proved order. `None` if the runs
/// show no order. Errors at round-off are left out, since they differ from machine to machine.
pub(crate) fn measured_series(
    name: &str,
    measurement: &Measurement,
    after: After,
    norm: Norm,
) -> Option<(Series, bool)> {
    let comparison =
        measurement.comparisons.iter().find(|compared| (compared.after, compared.norm) == (after, norm))?;
    let measured = comparison.measured.measured()?;
    let proved = match comparison.predicted {
        Some(Order::Exactly(order)) if after == After::Step || !measurement.grows => {
            Some(Guide::of_slope(order.into()))
        }
        _ => None,
    };
    let levels =
        measurement.after(after).norm(norm).levels().iter().filter(|level| level.standing != LevelKind::RoundOff);
    let (series, is_proved) = (Series::marked(name, levels.map(|level| (level.h, level.error))), proved.is_some());
    Some((series.with_guide(proved.or_else(|| Guide::near(measured))), is_proved))
}

/// Where the slopes of the guides come from, by whether each curve's order is proved.
pub(crate) fn guides_in_words(are_proved: &[bool]) -> &'static str {
    match (are_proved.contains(&true), are_proved.contains(&false)) {
        (true, false) => "The slopes of the dashed lines are the orders that are proved, given stability.",
        (true, true) => {
            "The slope of a dashed line is the order that is proved, given stability; where none is, it is the \
             measured order, rounded to a half."
        }
        (false, _) => "The slope of a dashed line is a measured order, rounded to a half.",
    }
}

/// A judgement in a few words: `1.98`, `exact to round-off`, `blew up at h = 0.01`.
pub(crate) fn order_text(order: ObservedOrder) -> String {
    match order {
        ObservedOrder::Measured(order) => number::fixed(order, 2),
        ObservedOrder::Exact => "exact to round-off".to_owned(),
        ObservedOrder::BlewUp { h } => format!("blew up at h = {}", number::significant(h, 4)),
        ObservedOrder::TooFewLevels => "too few levels for an order".to_owned(),
    }
}

/// A judgement as `{status, order, fit, settled}`.
pub(crate) fn order_json(convergence: &Convergence) -> Json {
    let order = convergence.order();
    let status = match order {
        ObservedOrder::Measured(_) => "measured",
        ObservedOrder::Exact => "exact",
        ObservedOrder::BlewUp { .. } => "blew_up",
        ObservedOrder::TooFewLevels => "too_few_levels",
    };
    json!({
        "status": status,
        "order": order.measured(),
        "fit": convergence.fit(),
        "settled": convergence.is_settled(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table() -> ErrorTable {
        let runs =
            [RunRow { n: 2, h: 0.5, l1: 0.25, linf: f64::NAN }, RunRow { n: 1, h: 1.0, l1: 1.0, linf: 1.0 / 3.0 }];
        ErrorTable::of_runs(&runs, 0.0).unwrap()
    }

    #[test]
    fn csv_has_orders_and_full_precision() {
        assert_eq!(table().csv(), "n,h,l1,l1_order,linf,linf_order\n1,1,1,,0.3333333333333333,\n2,0.5,0.25,2,NaN,\n");
    }

    #[test]
    fn json_tells_a_blow_up_from_a_missing_value() {
        let mut value = table().json();
        assert_eq!(
            value["levels"].as_array_mut().unwrap()[1],
            json!({"n": 2, "h": 0.5, "l1": 0.25, "l1_order": 2.0, "linf": "NaN", "linf_order": null})
        );
        assert_eq!(value["orders"]["linf"]["status"], "blew_up".into());
    }
}
