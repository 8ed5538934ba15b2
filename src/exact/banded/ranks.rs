//! Which sources the steady equations of diffusion can meet, at given parameters, where tails decay by irrational factors.
//!
//! Every solution that grows at most linearly is a slow mode plus `Gσ`, with sources `σ` on the near cells. It is bounded
//! if the slow mode is constant and the sources add up to zero in each mass of the interior scheme. Both are finite
//! systems, and elimination in interval arithmetic bounds their ranks from below. A half-line is continued past its end,
//! as in an [`Enclosure`](super::Enclosure).

use super::enclosure::{MAX_SOURCES, Response, entries};
use super::interval::Interval;
use super::operator::Operator;
use super::slow::{SlowMode, SlowModes};
use super::symbol::InteriorSymbol;
use crate::algebra::matrices::{kernel, transpose};
use crate::algebra::{Fraction, spend};
use crate::scheme::Cell;

type IntervalMatrix = Vec<Vec<Interval>>;

/// No matrix within these intervals has a lower rank.
fn least_rank(mut rows: IntervalMatrix) -> usize {
    let mut rank = 0;
    while spend(rows.iter().map(Vec::len).sum::<usize>() * 8) {
        let places = (0..rows.len()).flat_map(|row| (0..rows[row].len()).map(move |column| (row, column)));
        let usable = places.filter(|&(row, column)| rows[row][column].excludes_zero());
        let Some((row, column)) = usable.max_by_key(|&(row, column)| rows[row][column].size()) else { break };
        let Some(factor) = rows[row][column].rough_reciprocal() else { break };
        let mut scaled: Vec<Interval> = rows.swap_remove(row).iter().map(|entry| entry * &factor).collect();
        let pivot = scaled.swap_remove(column);
        for other in &mut rows {
            let share = -&other.swap_remove(column);
            for (entry, above) in other.iter_mut().zip(&scaled) {
                *entry = &(&*entry * &pivot) + &(&share * above);
            }
        }
        rank += 1;
    }
    rank
}

pub(in crate::exact) struct SteadyRanks {
    /// Whether each source has a response that grows at most linearly.
    pub is_onto: bool,
    /// A source needs at most so many conditions to have a bounded one.
    pub conditions: usize,
    cells: Vec<i32>,
    size: usize,
    /// The system for a bounded response: the near equations, and then the masses.
    bounded: IntervalMatrix,
}

impl SteadyRanks {
    /// For weights without free parameters. `None` if an interior mode besides the slow ones does not decay, or if not half
    /// of all modes lead away from an end.
    pub fn new(operator: &Operator) -> Option<Self> {
        let (modes, size) = (SlowModes::new(operator)?, operator.size);
        let count = modes.constant.len();
        let interior = InteriorSymbol::diffusive(operator, count)?;
        let (green, cells) = (Response::new(operator, &interior)?, Vec::from_iter(operator.layout.near_cells::<i32>()));
        // Each double root has one mode for each side.
        let is_balanced = (green.roots_inside() + count) as i32 == interior.last + 2 * (count as i32 - 1);
        if cells.len() * size > MAX_SOURCES || (operator.layout.domain.has_an_end() && !is_balanced) {
            return None;
        }
        let response = green.on(operator.layout.cells(operator.reach), &cells);
        let (mut growing, mut bounded) = (Vec::new(), Vec::new());
        for (i, component) in entries(&cells, size) {
            let row = &operator.layout.on(i)[component];
            let weights: Vec<Interval> = row.values().map(Interval::of).collect::<Option<_>>()?;
            let of_source = |source| {
                let read = Vec::from_iter(row.keys().map(|&([k, _], column)| response((i + k, column), source)));
                Some(Interval::dot(weights.iter().zip(&read)))
            };
            let of_mode = |mode: &SlowMode| {
                Interval::of(&row.iter().map(|(&([k, _], column), weight)| mode.on(i + k, column) * weight).sum())
            };
            let whole =
                entries(&cells, size).map(of_source).chain(modes.constant.iter().chain(&modes.linear).map(of_mode));
            let whole: Vec<Interval> = whole.collect::<Option<_>>()?;
            bounded.push(whole[..whole.len() - count].to_vec());
            growing.push(whole);
        }
        for mass in kernel(&transpose(&operator.interior_matrix(&Fraction::one()))) {
            let weights = entries(&cells, size).map(|(_, component)| Interval::of(&mass[component]));
            bounded.push(weights.chain(vec![Some(Interval::default()); count]).collect::<Option<_>>()?);
        }
        let (is_onto, conditions) = (growing.len() == least_rank(growing), bounded.len() - least_rank(bounded.clone()));
        Some(Self { is_onto, conditions, cells: cells.clone(), size, bounded })
    }

    /// Whether this source is shown to have no bounded response, where the operator takes at least so many independent
    /// bounded functions to zero.
    pub fn blocks(&self, forcing: impl Fn(Cell, usize) -> Option<Fraction>, null_modes: usize) -> bool {
        let sources = entries(&self.cells, self.size).map(|(i, component)| Interval::of(&forcing([i, 0], component)?));
        let column = sources.chain(std::iter::repeat(Some(Interval::default())));
        let extended = |(row, last): (&Vec<Interval>, Option<Interval>)| Some([&row[..], &[last?]].concat());
        let matrix: Option<IntervalMatrix> = self.bounded.iter().zip(column).map(extended).collect();
        matrix.is_some_and(|matrix| least_rank(matrix) + null_modes > self.bounded.len())
    }
}
