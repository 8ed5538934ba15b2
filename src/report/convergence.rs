//! Tables, plots, CSV and JSON of errors against mesh width.

use super::document::{Inline, Line, Table};
use super::json::{Json, json};
use super::number;
use super::plot::{Plot, Series};
use crate::numeric::convergence::{Convergence, Level, LevelError, ObservedOrder, Standing};
use crate::support::Arrange;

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

    /// A log-log plot as SVG, with a reference line for each of `slopes`.
    pub(crate) fn plot(&self, title: &str, slopes: &[f64]) -> String {
        let mut plot = Plot::log_log(title, "h", "error").slopes(slopes);
        for column in &self.columns {
            plot = plot.with(error_series(&column.name, &column.convergence));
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
        (Standing::BlewUp, _) => Inline::bad("blew up"),
        (Standing::RoundOff, _) => Inline::neutral(floor_word),
        (_, Some(order)) if coarser.is_some_and(|other| other.standing == Standing::Coarse) => {
            format!("({order})").into()
        }
        (_, order) => order.unwrap_or_default().into(),
    };
    [number::scientific(level.error, 3).into(), order.into()]
}

/// The errors of a study as a series of a log-log plot.
pub(crate) fn error_series(name: &str, convergence: &Convergence) -> Series {
    Series::marked(name, convergence.levels().iter().map(|level| (level.h, level.error)))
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
