//! Judges an error table from any code against the order that it should show.

mod floor;

pub(crate) use floor::ErrorFloor;

use crate::input::table::{ParsedTable, Remark, RowMesh};
use crate::numeric::convergence::{Convergence, LevelError, ObservedOrder, SETTLED};

/// The order that every column should reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Expectation {
    pub order: f64,
    /// How far a measured order may fall below it.
    pub tolerance: f64,
}

/// What one column comes to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ColumnVerdict {
    /// It has an order, and none was expected.
    Measured,
    Meets,
    FallsShort,
    /// The finest pair reaches the order, but only by a jump; `fit` is that of the finest three levels.
    Erratic {
        fit: f64,
    },
    /// It meets the order on coarser meshes, but the errors then level off above round-off.
    Stalls,
    /// It would meet the order, but the table prints other rates for it.
    Contradicted,
    /// The errors are round-off.
    Exact,
    /// Every error is zero, as when a solution is compared with itself.
    Zero,
    BlewUp,
    TooFewLevels,
}

/// One column of errors, judged.
#[derive(Clone, Debug)]
pub(crate) struct JudgedColumn {
    pub name: String,
    pub convergence: Convergence,
    pub verdict: ColumnVerdict,
    /// Where the errors level off. The convergence leaves those meshes out.
    pub error_floor: Option<ErrorFloor>,
    /// The dimensions above 1 in which `n` might count all cells; the order would be that many times as high.
    pub open_dimensions: Vec<u8>,
}

/// A table, judged.
#[derive(Clone, Debug)]
pub(crate) struct Judgement {
    pub meshes: Vec<RowMesh>,
    pub findings: Vec<JudgedColumn>,
    pub remarks: Vec<Remark>,
    pub expectation: Option<Expectation>,
    pub floor: f64,
}

impl Judgement {
    /// Errors up to `floor` are round-off.
    pub(crate) fn new(table: ParsedTable, expectation: Option<Expectation>, floor: f64) -> Result<Self, LevelError> {
        let mut findings = Vec::new();
        for column in table.columns {
            let levels = table.meshes.iter().zip(column.values).filter_map(|(mesh, error)| Some((mesh.h, error?)));
            let (convergence, error_floor) = floor::set_apart(Convergence::new(levels, floor)?);
            let verdict = match verdict(&convergence, expectation) {
                ColumnVerdict::Meets if column.is_contradicted => ColumnVerdict::Contradicted,
                ColumnVerdict::Meets if error_floor.is_some_and(|floor| !floor.is_round_off) => ColumnVerdict::Stalls,
                verdict => verdict,
            };
            findings.push(JudgedColumn {
                name: column.name,
                verdict,
                convergence,
                error_floor,
                open_dimensions: column.open_dimensions,
            });
        }
        Ok(Self { meshes: table.meshes, findings, remarks: table.remarks, expectation, floor })
    }

    /// Whether nothing blew up and, if an order is expected, some column shows it and all others do
    /// too or are round-off.
    pub(crate) fn passes(&self) -> bool {
        let mut verdicts = self.findings.iter().map(|finding| finding.verdict);
        match self.expectation {
            None => verdicts.all(|verdict| verdict != ColumnVerdict::BlewUp),
            Some(_) => {
                verdicts.clone().any(|verdict| verdict == ColumnVerdict::Meets)
                    && verdicts.all(|verdict| matches!(verdict, ColumnVerdict::Meets | ColumnVerdict::Exact))
            }
        }
    }
}

fn verdict(convergence: &Convergence, expectation: Option<Expectation>) -> ColumnVerdict {
    match (convergence.order(), expectation) {
        (ObservedOrder::BlewUp { .. }, _) => ColumnVerdict::BlewUp,
        (ObservedOrder::TooFewLevels, _) => ColumnVerdict::TooFewLevels,
        (ObservedOrder::Exact, _) if convergence.levels().iter().all(|level| level.error == 0.0) => ColumnVerdict::Zero,
        (ObservedOrder::Exact, _) => ColumnVerdict::Exact,
        (ObservedOrder::Measured(_), None) => ColumnVerdict::Measured,
        (ObservedOrder::Measured(finest), Some(Expectation { order, tolerance })) => {
            // The margin keeps an order of 2 - 1e-16 from failing with no tolerance.
            let least = order - tolerance - 1e-9;
            match convergence.fit_of_finest(3) {
                _ if finest < least => ColumnVerdict::FallsShort,
                Some(fit) if fit < least && jumps(convergence, order) => ColumnVerdict::Erratic { fit },
                _ => ColumnVerdict::Meets,
            }
        }
    }
}

/// Orders that climb to the expected one are the usual sight on coarse meshes. One that shoots
/// past it, or comes after a dip, may be luck.
fn jumps(convergence: &Convergence, expected: f64) -> bool {
    let orders: Vec<_> = convergence.finest_orders().take(3).collect();
    let overshoots = orders.first().is_some_and(|finest| *finest > expected + SETTLED);
    let dips = matches!(orders[..], [_, middle, coarse] if middle < coarse - SETTLED);
    !convergence.is_settled() && (overshoots || dips)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict on errors that show these orders on meshes that halve, where 2 is expected.
    fn on_orders(orders: &[f64]) -> ColumnVerdict {
        let mut levels = vec![(1.0, 1.0)];
        for (index, order) in orders.iter().enumerate() {
            let (h, error) = levels[index];
            levels.push((h / 2.0, error / order.exp2()));
        }
        verdict(&Convergence::new(levels, 0.0).unwrap(), Some(Expectation { order: 2.0, tolerance: 0.1 }))
    }

    #[test]
    fn the_finest_pair_decides() {
        assert_eq!(on_orders(&[0.3, 1.2, 1.95]), ColumnVerdict::Meets);
        assert_eq!(on_orders(&[3.0, 3.0]), ColumnVerdict::Meets);
        assert_eq!(on_orders(&[3.0, 2.5, 1.85]), ColumnVerdict::FallsShort);
    }

    #[test]
    fn a_lucky_last_pair_does_not_pass() {
        assert!(matches!(on_orders(&[-1.0, 3.0]), ColumnVerdict::Erratic { fit } if (fit - 1.0).abs() < 1e-9));
        assert!(matches!(on_orders(&[2.0, 0.2, 2.0]), ColumnVerdict::Erratic { .. }));
        assert_eq!(on_orders(&[2.0, 1.0, 3.0]), ColumnVerdict::Meets);
    }
}
