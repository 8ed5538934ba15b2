//! Solutions of the steady equations of diffusion that are constant or linear, away from the near cells.
//!
//! The symbol has a double root at 1 for each constant mode `v`. Its second solution is `i·v + v₁`, which grows linearly.

use super::operator::{Operator, OperatorRow};
use super::undamped::Side;
use crate::algebra::matrices::image;
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::exact::mesh::accumulate;
use crate::scheme::{Cell, Domain, LineLayout};
use std::ops::RangeInclusive;

/// The function `i·slope + value`, which solves the interior equations.
#[derive(Clone, Debug)]
pub(in crate::exact) struct SlowMode {
    pub slope: Vec<Fraction>,
    pub value: Vec<Fraction>,
}

impl SlowMode {
    pub fn constant(value: Vec<Fraction>) -> Self {
        Self { slope: vec![Fraction::zero(); value.len()], value }
    }

    pub fn on(&self, cell: i32, component: usize) -> Fraction {
        &self.slope[component] * Fraction::integer(cell.into()) + &self.value[component]
    }
}

/// A basis of the constant modes, and for each the linear one with that slope.
#[derive(Clone, Debug)]
pub(in crate::exact) struct SlowModes {
    pub constant: Vec<SlowMode>,
    pub linear: Vec<SlowMode>,
}

impl SlowModes {
    /// `None` unless there is a constant mode, and each is the slope of a linear one.
    pub fn new(operator: &Operator) -> Option<Self> {
        let (one, first_moment) = (Fraction::one(), operator.interior_moment(1));
        let constants = Some(operator.interior_modes(&one)).filter(|modes| !modes.is_empty())?;
        let linear = |slope: &Vec<Fraction>| match operator.solve_interior(&one, &image(&first_moment, slope)) {
            LinearSolution::Solved { particular, .. } => Some(SlowMode { slope: slope.clone(), value: particular }),
            LinearSolution::Inconsistent { .. } => None,
        };
        let linear = constants.iter().map(linear).collect::<Option<_>>()?;
        Some(Self { constant: constants.into_iter().map(SlowMode::constant).collect(), linear })
    }

    pub fn all(&self) -> Vec<SlowMode> {
        [&self.constant[..], &self.linear[..]].concat()
    }
}

impl Operator {
    /// The sums of the interior weights times `offset^k/k!`, for `k` up to 2.
    pub fn interior_moment(&self, k: u32) -> Vec<Vec<Fraction>> {
        let dense = |row: &OperatorRow| {
            let mut sums = vec![Fraction::zero(); self.size];
            for (&([offset, _], column), weight) in row {
                sums[column] += weight * Fraction::ratio(i64::from(offset).pow(k), k.max(1).into());
            }
            sums
        };
        self.layout.interior.iter().map(dense).collect()
    }

    /// The transpose, on a line or a half-line.
    pub fn adjoint(&self) -> Operator {
        let domain = self.layout.domain;
        let columns = |rows_at: &dyn Fn(i32) -> Vec<OperatorRow>| {
            let mut columns = vec![OperatorRow::new(); self.size];
            for offset in -self.reach..=self.reach {
                for (k, row) in rows_at(offset).into_iter().enumerate() {
                    for ((_, column), weight) in row.into_iter().filter(|(([read, _], _), _)| *read == -offset) {
                        accumulate(&mut columns[column], ([offset, 0], k), weight);
                    }
                }
            }
            columns
        };
        let mut layout = LineLayout::uniform(domain, columns(&|_| self.layout.interior.clone()));
        for cell in self.layout.cells(self.reach) {
            let rows_at =
                |offset| if domain.holds(cell + offset) { self.layout.on(cell + offset).to_vec() } else { vec![] };
            let rows = columns(&rows_at);
            if rows != layout.interior || self.layout.hull().contains(&cell) {
                layout.set(cell, rows);
            }
        }
        Operator { layout, ..*self }
    }

    /// Those on which the domain goes on for ever.
    pub fn sides(&self) -> Vec<Side> {
        match self.layout.domain {
            Domain::HalfLine(end) => vec![Side::inward(end)],
            _ => vec![Side::Upstream, Side::Downstream],
        }
    }
}

/// The functions that are arbitrary round the near cells, and sums of slow modes beyond. Each is a list of coefficients.
pub(in crate::exact) struct SlowFunctions<'a> {
    operator: &'a Operator,
    /// Each mode with the side on which it lies; `None` is both at once.
    tails: Vec<(Option<Side>, SlowMode)>,
    pub inner: RangeInclusive<i32>,
}

impl<'a> SlowFunctions<'a> {
    pub fn new(operator: &'a Operator, sides: &[Option<Side>], modes: &[SlowMode]) -> Self {
        let tails = sides.iter().flat_map(|&side| modes.iter().map(move |mode| (side, mode.clone()))).collect();
        Self { operator, tails, inner: operator.layout.cells(operator.size as i32 * operator.reach) }
    }

    /// With each mode on each side by itself.
    pub fn on_each_side(operator: &'a Operator, modes: &[SlowMode]) -> Self {
        Self::new(operator, &Vec::from_iter(operator.sides().into_iter().map(Some)), modes)
    }

    fn count(&self) -> usize {
        self.tails.len() + self.inner.clone().count() * self.operator.size
    }

    /// One value, as a combination of the coefficients.
    fn entry(&self, cell: i32, component: usize) -> Vec<(usize, Fraction)> {
        if self.inner.contains(&cell) {
            let place = (cell - self.inner.start()) as usize * self.operator.size + component;
            return vec![(self.tails.len() + place, Fraction::one())];
        }
        let here = if cell < *self.inner.start() { Side::Upstream } else { Side::Downstream };
        let tails = self.tails.iter().enumerate().filter(|(_, (side, _))| side.is_none_or(|side| side == here));
        tails.map(|(k, (_, mode))| (k, mode.on(cell, component))).collect()
    }

    pub fn value(&self, function: &[Fraction], cell: i32, component: usize) -> Fraction {
        self.entry(cell, component).into_iter().map(|(k, factor)| factor * &function[k]).sum()
    }

    /// The cells whose equations do not hold by themselves.
    fn rows(&self) -> RangeInclusive<i32> {
        self.operator.layout.cells((self.operator.size as i32 + 1) * self.operator.reach)
    }

    /// Those for which `operator·x + forcing = 0`.
    pub fn solve(&self, forcing: impl Fn(Cell, usize) -> Fraction) -> LinearSolution {
        let entry = |[cell, _]: Cell, component| self.entry(cell, component);
        self.operator.solve(self.rows().map(|cell| [cell, 0]), forcing, self.count(), entry)
    }

    /// A basis of those that the operator takes to zero.
    pub fn kernel(&self) -> Vec<Vec<Fraction>> {
        match self.solve(|_, _| Fraction::zero()) {
            LinearSolution::Solved { null_space, .. } => null_space,
            LinearSolution::Inconsistent { .. } => Vec::new(),
        }
    }

    /// How many conditions a source on the near cells must meet, for one of these functions to be its response.
    /// There are no more wherever the minor that comes with it is not zero.
    pub fn conditions(&self) -> (usize, Fraction) {
        let rows: Vec<(i32, &OperatorRow)> =
            self.rows().flat_map(|cell| self.operator.layout.on(cell).iter().map(move |row| (cell, row))).collect();
        let mut columns = vec![(Vec::new(), Fraction::zero()); self.count()];
        for (k, (cell, row)) in rows.iter().enumerate() {
            for (&([offset, _], component), weight) in *row {
                for (column, factor) in self.entry(cell + offset, component) {
                    columns[column].0.push((k, factor * weight));
                }
            }
        }
        let LinearSolution::Solved { null_space, pivots, .. } = solve_linear(columns, rows.len()) else {
            return (rows.len(), Fraction::one());
        };
        let hull = self.operator.layout.hull();
        let on_hull = |weights: Vec<Fraction>| {
            weights
                .into_iter()
                .zip(&rows)
                .filter(|(_, (cell, _))| hull.contains(cell))
                .map(|(weight, _)| weight)
                .collect()
        };
        let count = crate::algebra::matrices::echelon_form(null_space.into_iter().map(on_hull).collect()).len();
        (count, pivots.iter().fold(Fraction::one(), |product, pivot| product * pivot))
    }
}
