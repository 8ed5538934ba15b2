//! A region that is known on some upright lines.

use super::drawing::{Drawing, PlotPoint};

/// For each `x`, in rising order, the ends of the intervals of `y` that belong to the region.
pub(crate) type IntervalColumns = Vec<(f64, Vec<[f64; 2]>)>;

/// The shapes between neighbouring columns. Two intervals that overlap each other alone are joined by straight lines;
/// where one splits, only what is common to both is filled. One that meets no other is a thin bar.
pub(crate) fn shapes_between(columns: &IntervalColumns) -> Vec<Vec<PlotPoint>> {
    let meeting = |interval: [f64; 2], others: &[[f64; 2]]| -> Vec<[f64; 2]> {
        others.iter().copied().filter(|other| interval[0] <= other[1] && other[0] <= interval[1]).collect()
    };
    let mut shapes = Vec::new();
    for (index, (x, intervals)) in columns.iter().enumerate() {
        let (next_x, next) = columns.get(index + 1).map_or((*x, &[][..]), |(x, next)| (*x, next));
        let before = index.checked_sub(1).map_or(&[][..], |before| &columns[before].1);
        for &interval in intervals {
            let met = meeting(interval, next);
            for &other in &met {
                shapes.push(if met.len() == 1 && meeting(other, intervals).len() == 1 {
                    vec![(*x, interval[0]), (next_x, other[0]), (next_x, other[1]), (*x, interval[1])]
                } else {
                    Drawing::rectangle([*x, next_x], [interval[0].max(other[0]), interval[1].min(other[1])])
                });
            }
            if met.is_empty() && meeting(interval, before).is_empty() {
                shapes.push(Drawing::rectangle([x - 0.005, x + 0.005], interval));
            }
        }
    }
    shapes
}
