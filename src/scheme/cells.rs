//! Sets of cells, as a `for` clause names them.

use super::{Cell, End, Label};
use std::ops::RangeInclusive;

/// `a*i + b*j + c >= 0`, where `i` counts from one end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct HalfPlane {
    pub from: End,
    pub slopes: [i64; 2],
    pub constant: i64,
}

impl HalfPlane {
    fn holds(&self, Label { from, i, j }: Label) -> bool {
        let [a, b] = self.slopes;
        if from != self.from && a != 0 {
            return self.holds_inwards();
        }
        a * i64::from(i) + b * i64::from(j) + self.constant >= 0
    }

    /// Whether it holds on the cells of a line that lie far from its end.
    fn holds_inwards(&self) -> bool {
        match self.slopes[0] {
            0 => self.constant >= 0,
            slope => (slope > 0) == (self.from == End::Left),
        }
    }
}

/// The cells that meet some linear inequalities: with none, all cells.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct CellSet {
    pub(super) inequalities: Vec<HalfPlane>,
}

impl CellSet {
    pub fn is_everything(&self) -> bool {
        self.inequalities.is_empty()
    }

    pub fn contains(&self, cell: impl Into<Label>) -> bool {
        let label = cell.into();
        self.inequalities.iter().all(|line| line.holds(label))
    }

    /// Whether it holds the cells between the two ends of a bounded domain.
    pub(super) fn contains_interior(&self) -> bool {
        self.inequalities.iter().all(HalfPlane::holds_inwards)
    }

    /// How far a cell lies inside each inequality, where a border within `reach` makes that matter.
    pub(super) fn distances(&self, [i, j]: Cell, reach: i32) -> impl Iterator<Item = i64> {
        self.inequalities.iter().map(move |HalfPlane { slopes: [a, b], constant, .. }| {
            let thickness = i64::from(reach) * (a.abs() + b.abs()) + 1;
            (a * i64::from(i) + b * i64::from(j) + constant).clamp(-thickness, thickness)
        })
    }

    /// The set moved by whole cells.
    pub fn moved(&self, by: Cell) -> CellSet {
        let moved = |&HalfPlane { from, slopes, constant }: &HalfPlane| HalfPlane {
            from,
            slopes,
            constant: constant - slopes[0] * i64::from(by[0]) - slopes[1] * i64::from(by[1]),
        };
        CellSet { inequalities: self.inequalities.iter().map(moved).collect() }
    }

    /// Keeps the cells whose index along `axis` lies between those of two cells.
    pub(super) fn restrict(&mut self, axis: usize, [first, last]: [Label; 2]) {
        for (sign, border) in [(1, first), (-1, last)] {
            let mut slopes = [0, 0];
            slopes[axis] = sign;
            let constant = -sign * i64::from(border.cell()[axis]);
            self.inequalities.push(HalfPlane { from: border.from, slopes, constant });
        }
    }

    /// The lowest and highest index along `axis`, by the inequalities in that index alone, if it has both.
    /// Each comes with the end that it counts from.
    fn bounds(&self, axis: usize) -> Option<[(End, i32); 2]> {
        let along = self.inequalities.iter().filter(|line| line.slopes[1 - axis] == 0);
        let lower = along.clone().filter(|line| line.slopes[axis] > 0);
        let upper = along.filter(|line| line.slopes[axis] < 0);
        let first = lower.map(|line| (line.from, -line.constant.div_euclid(line.slopes[axis]))).max()?;
        let last = upper.map(|line| (line.from, line.constant.div_euclid(-line.slopes[axis]))).min()?;
        Some([(first.0, i32::try_from(first.1).ok()?), (last.0, i32::try_from(last.1).ok()?)])
    }

    /// Its first and its last cell along x, if it has both. They may count from different ends.
    pub fn first_and_last(&self) -> Option<[Label; 2]> {
        Some(self.bounds(0)?.map(|(from, i)| Label::new(from, [i, 0])))
    }

    /// The indices along `axis`, if there are finitely many. They count from the end that the first cell does.
    pub fn range(&self, axis: usize) -> Option<RangeInclusive<i32>> {
        let [(from, first), (to, last)] = self.bounds(axis)?;
        (from == to).then_some(first..=last)
    }

    /// Along which axes ranges bound it.
    pub(super) fn has_ends(&self) -> [bool; 2] {
        [0, 1].map(|axis| self.bounds(axis).is_some())
    }

    /// Whether it has cells without number: it lacks a bound, or runs from one end of the domain to the other.
    pub fn is_endless(&self) -> bool {
        self.cells().is_none()
    }

    /// Its first cell, if ranges bound it.
    pub(super) fn first(&self) -> Option<Label> {
        let [first, last] = self.first_and_last()?;
        if first.from == last.from { self.cells()?.next() } else { Some(first) }
    }

    /// The cells of the set, if there are finitely many.
    pub fn cells(&self) -> Option<impl Iterator<Item = Label> + '_> {
        let from = self.first_and_last()?[0].from;
        let around = rectangle(self.range(0)?, self.range(1)?).map(move |cell| Label::new(from, cell));
        Some(around.filter(|&label| self.contains(label)))
    }
}

pub(super) fn rectangle(columns: RangeInclusive<i32>, rows: RangeInclusive<i32>) -> impl Iterator<Item = Cell> {
    columns.flat_map(move |i| rows.clone().map(move |j| [i, j]))
}

pub(super) fn square(radius: i32) -> impl Iterator<Item = Cell> {
    rectangle(-radius..=radius, -radius..=radius)
}

/// Whether some direction leads ever further from all of these sets.
///
/// Such directions fill sectors between the sets' borders. A sector holds the sum of its two sides, or else it is
/// a half-plane and holds a normal.
pub(super) fn leave_a_sector(sets: &[&CellSet]) -> bool {
    let slopes = || sets.iter().flat_map(|set| &set.inequalities).map(|line| line.slopes.map(i128::from));
    let sides = || slopes().flat_map(|[a, b]| [[-b, a], [b, -a]]);
    let between = sides().flat_map(|[x, y]| sides().map(move |[k, l]| [x + k, y + l]));
    slopes().map(|[a, b]| [-a, -b]).chain(between).any(|[x, y]| {
        let falls = |line: &HalfPlane| i128::from(line.slopes[0]) * x + i128::from(line.slopes[1]) * y < 0;
        sets.iter().all(|set| set.inequalities.iter().any(falls))
    })
}

/// The radius of a square round cell (0,0) that holds a copy of every neighbourhood of radius `reach`
/// that these sets form anywhere.
///
/// Thickened by the reach, the sets' borders are strips. Outside the places where two strips cross, the
/// pattern repeats along each strip within one step of its slope.
pub(super) fn window_radius(sets: &[&CellSet], reach: i64) -> i64 {
    let lines: Vec<_> = sets.iter().flat_map(|set| &set.inequalities).collect();
    let size = |line: &HalfPlane| line.slopes[0].abs() + line.slopes[1].abs();
    let steepest = |line: &HalfPlane| line.slopes[0].abs().max(line.slopes[1].abs());
    let thickness = |line: &HalfPlane| line.constant.abs() + reach * size(line);
    let mut radius = 0;
    for (index, first) in lines.iter().enumerate() {
        radius = radius.max(thickness(first) / size(first).max(1) + 2 * size(first));
        for second in &lines[..index] {
            let determinant = (first.slopes[0] * second.slopes[1] - first.slopes[1] * second.slopes[0]).abs();
            if determinant != 0 {
                let crossing =
                    (thickness(first) * steepest(second) + thickness(second) * steepest(first)) / determinant;
                radius = radius.max(crossing + size(first) + size(second));
            }
        }
    }
    radius + reach
}
