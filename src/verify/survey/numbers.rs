//! The stable diffusion numbers at one CFL number after another: the data of a picture.

use crate::algebra::{Budget, DEFAULT_WORK, Rational, float};
use crate::exact::{LambdaInterval, StableSet};
use crate::support::in_parallel;
use crate::verify::audit::NumberRegion;

/// For one column.
const BUDGET: Budget = Budget::new(DEFAULT_WORK / 4);
const COLUMNS: u32 = 50;
const HALVINGS: usize = 5;
/// The picture ends at the first of these CFL numbers, in quarters, at which nothing is stable; or else at the last.
const WIDTHS: [u32; 3] = [5, 10, 20];

pub(crate) struct NumberColumn {
    pub cfl: f64,
    /// The ends of the intervals that are proved stable, and of those that are not decided. They may be infinite.
    pub stable: Vec<[f64; 2]>,
    pub undecided: Vec<[f64; 2]>,
}

fn ends(set: &StableSet) -> Vec<[f64; 2]> {
    let of_interval = |LambdaInterval { lower, upper }: &LambdaInterval| {
        [float(&lower.value.approximate()), upper.as_ref().map_or(f64::INFINITY, |end| float(&end.value.approximate()))]
    };
    set.intervals().iter().map(of_interval).collect()
}

fn column(region: &NumberRegion, cfl: &Rational) -> NumberColumn {
    let intervals = || {
        let found = region.plane.column(cfl)?;
        Some((ends(&found.set), found.undecided.map(|(set, _)| ends(&set)).unwrap_or_default()))
    };
    let found = { BUDGET }.run(intervals).ok().flatten();
    let (stable, undecided) = found.unwrap_or((Vec::new(), vec![[0.0, f64::INFINITY]]));
    NumberColumn { cfl: float(cfl), stable, undecided }
}

/// In equal steps, after one very near to 0.
pub(crate) fn number_columns(region: &NumberRegion) -> Vec<NumberColumn> {
    let widths = WIDTHS.map(|quarters| Rational::from(quarters) / Rational::from(4));
    let width = widths.iter().find(|width| column(region, width).stable.is_empty()).unwrap_or(&widths[2]);
    let mut numbers = vec![Rational::ONE / Rational::from(1000)];
    numbers.extend((1..=COLUMNS).map(|k| width * Rational::from(k) / Rational::from(COLUMNS)));
    let mut columns = in_parallel(&numbers, |cfl| column(region, cfl));
    // The region's tip is followed by bisection.
    if let Some(last) = columns.iter().rposition(|column| !column.stable.is_empty())
        && let [inside, outside, ..] = &mut numbers[last..]
    {
        for _ in 0..HALVINGS {
            let middle = (&*inside + &*outside) / Rational::from(2);
            let found = column(region, &middle);
            if found.stable.is_empty() {
                *outside = middle;
            } else {
                *inside = middle;
                columns.insert(columns.partition_point(|column| column.cfl < found.cfl), found);
            }
        }
    }
    columns
}
