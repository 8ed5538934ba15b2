//! Rigorous values of a solution with tails, at given parameters and without a period.
//!
//! Let `G` be the interior rows' response to a unit source: their adjugate, applied to the response of their
//! determinant, with each undamped mode on the side to which it travels. Every solution of `Mx + r = 0` is `x = Gσ`,
//! with sources `σ` on the near cells alone; these solve the finite system `(MG)σ = −r`. An approximate inverse `R` with
//! `‖I − R MG‖∞ < 1/2` proves that it has one solution (Krawczyk, 1969).
//!
//! A half-line is continued past its end by interior rows, which its own never read. The whole is block triangular,
//! so if it is regular and the interior symbol has the winding number 0, the half-line is regular too.

use super::graeffe::Squaring;
use super::interval::Interval;
use super::operator::Operator;
use super::polynomial::laurent;
use super::symbol::InteriorSymbol;
use super::undamped::Side;
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::scheme::{Cell, Domain};
use std::ops::RangeInclusive;

/// `G` is enclosed to about this many binary places.
const BITS: usize = 160;

/// The finite system is dense, so its size is limited.
pub(super) const MAX_SOURCES: usize = 100;

/// A response is followed over at most so many cells, to bound the rest.
const LONGEST_TAIL: i32 = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::exact) enum EnclosureError {
    /// The interior rows have a mode that does not decay, or too slowly.
    UndampedMode,
    /// On a half-line: the interior symbol winds round 0.
    Winding,
    /// The finite system is singular or too large.
    Unsolved,
}

/// Weights by offset.
type IntervalWeights = Vec<(i32, Interval)>;

/// An undamped mode with a direction, enclosed.
#[derive(Clone, Debug)]
struct OutgoingWave {
    side: Side,
    alternates: bool,
    vector: Vec<Interval>,
    /// Its amplitude for a unit source in each component.
    jump: Vec<Interval>,
}

impl OutgoingWave {
    /// A value times the wave's factor over so many cells.
    fn signed(&self, cells: i32, value: Interval) -> Interval {
        if self.alternates && cells % 2 != 0 { -&value } else { value }
    }
}

/// `G`. That of the determinant is the series of `w^last / f`, over `1 − w` and `1 + w` if those are modes.
#[derive(Clone, Debug)]
pub(super) struct Response {
    squaring: Squaring,
    last: i32,
    stride: usize,
    /// Whether the series is over `1 − w` twice, as with diffusion. It is then known up to a constant, which is a mode.
    is_diffusive: bool,
    /// The series puts them all downstream, so one that belongs upstream is subtracted on every cell.
    waves: Vec<OutgoingWave>,
    /// Whether those are all the undamped modes.
    is_outgoing: bool,
    /// For each component of the source, and then of the response.
    adjugate: Vec<Vec<IntervalWeights>>,
    /// With a period: a bound on what the sources of all other blocks add to the determinant's response.
    images: Interval,
}

/// The columns of the interior rows' inverse, times `whole`.
fn adjugate(operator: &Operator, whole: &Fraction) -> Option<Vec<Vec<IntervalWeights>>> {
    let symbol = operator.interior_symbol();

    let weights = |entry: &Fraction| -> Option<IntervalWeights> {
        let (lowest, coefficients) = if entry.is_zero() { Default::default() } else { laurent(entry)? };
        (lowest..).zip(&coefficients).map(|(offset, weight)| Some((offset, Interval::of(weight)?))).collect()
    };
    let column = |unit: usize| {
        let right = |k: usize| if k == unit { whole.clone() } else { Fraction::zero() };
        let rows = symbol.iter().enumerate().map(|(k, row)| (row.iter().cloned().enumerate().collect(), right(k)));
        match solve_linear(rows.collect(), operator.size) {
            LinearSolution::Solved { particular, .. } => particular.iter().map(weights).collect(),
            LinearSolution::Inconsistent { .. } => None,
        }
    };
    (0..operator.size).map(column).collect()
}

impl Response {
    pub fn new(operator: &Operator, interior: &InteriorSymbol) -> Option<Self> {
        let squaring = Squaring::new(&interior.core, BITS)?;
        let enclosed = |values: &[Fraction]| values.iter().map(Interval::of).collect::<Option<Vec<_>>>();
        let mut waves = Vec::new();
        for mode in &interior.undamped {
            if let Ok(travel) = &mode.travel {
                let (vector, jump) = (enclosed(&mode.vector)?, enclosed(&travel.jump)?);
                waves.push(OutgoingWave { side: travel.side, alternates: mode.alternates, vector, jump });
            }
        }
        Some(Self {
            squaring,
            last: interior.last,
            stride: if interior.is_diffusive { 1 } else { interior.lasting_modes() },
            is_diffusive: interior.is_diffusive,
            waves,
            is_outgoing: interior.no_direction().is_none(),
            images: Interval::default(),
            adjugate: adjugate(operator, &interior.reduced)?,
        })
    }

    /// How many roots `f` has inside the unit circle.
    pub fn roots_inside(&self) -> usize {
        self.squaring.inside
    }

    /// A bound on the sum of the sizes of the determinant's response `g` beyond `distance` cells, if it has no lasting
    /// mode. With `g̃` its part within that distance and `r = 1 − f g̃`, that sum is at most `‖g̃‖ ‖r‖/(1 − ‖r‖)`.
    fn tail(&self, interior: &InteriorSymbol, distance: i32) -> Option<Interval> {
        let (first, last) = (i64::from(-distance - self.last), i64::from(distance - self.last));
        let near: Vec<Interval> = self.squaring.summed_reciprocal(0, first..=last).iter().map(Interval::thin).collect();
        let core: Vec<Interval> = interior.core.iter().map(Interval::of).collect::<Option<_>>()?;
        let mut rest = vec![Interval::default(); near.len() + core.len()];
        *rest.get_mut(usize::try_from(-first).ok()?)? = -&Interval::one();
        for (k, weight) in core.iter().enumerate() {
            for (entry, value) in rest[k..].iter_mut().zip(&near) {
                *entry = &*entry + &(weight * value);
            }
        }
        let rest = Some(Interval::norm(&rest)).filter(|rest| rest.size() < Interval::half_power(1).size())?;
        Some(&(&rest + &rest) * &Interval::norm(&near))
    }

    /// The response of a component on one of these cells to a unit source in a component on one of the
    /// sorted `sources`.
    pub fn on(
        &self,
        cells: RangeInclusive<i32>,
        sources: &[i32],
    ) -> impl Fn((i32, usize), (i32, usize)) -> Interval + '_ {
        let offsets = self.adjugate.iter().flatten().flatten().map(|(offset, _)| i64::from(offset.abs()));
        let reach = offsets.max().unwrap_or(0);
        let power = |cell: i32, source: i32| i64::from(cell) - i64::from(source) - i64::from(self.last);
        let first = power(*cells.start(), sources.last().copied().unwrap_or(0)) - reach;
        let last = power(*cells.end(), sources.first().copied().unwrap_or(0)) + reach;
        let mut values = self.squaring.summed_reciprocal(self.stride, first..=last);
        if self.is_diffusive {
            for k in 1..values.len() {
                values[k] = &values[k] + &values[k - 1];
            }
        }
        for value in &mut values {
            *value = value.within_twice(&self.images);
        }
        move |(cell, component), (source, column)| {
            let value = |offset: i32| &values[(power(cell, source) + i64::from(offset) - first) as usize];
            let terms = self.adjugate[column][component].iter().map(|(offset, weight)| (weight, value(*offset)));
            let upstream = self.waves.iter().filter(|wave| wave.side == Side::Upstream);
            upstream.fold(Interval::dot(terms), |sum, wave| {
                &sum + &-&wave.signed(cell % 2 - source % 2, &wave.vector[component] * &wave.jump[column])
            })
        }
    }
}

/// A solution as the response to sources.
#[derive(Clone, Debug)]
pub(in crate::exact) struct Enclosure {
    response: Response,
    cells: Vec<i32>,
    /// Cell by cell.
    sources: Vec<Interval>,
}

/// Gauss-Jordan elimination on the centres.
fn rough_inverse(matrix: &[Vec<Interval>]) -> Option<Vec<Vec<Interval>>> {
    let size = matrix.len();
    let unit = |k: usize| (0..size).map(move |j| if j == k { Interval::one() } else { Interval::default() });
    let mut rows: Vec<Vec<Interval>> =
        matrix.iter().enumerate().map(|(k, row)| row.iter().map(Interval::thin).chain(unit(k)).collect()).collect();
    for k in 0..size {
        let best = (k..size).max_by_key(|&row| rows[row][k].size())?;
        rows.swap(k, best);
        let factor = rows[k][k].rough_reciprocal()?;
        let pivot: Vec<Interval> = rows[k].iter().map(|entry| (entry * &factor).thin()).collect();
        for row in &mut rows {
            let factor = -&row[k];
            for (entry, above) in row.iter_mut().zip(&pivot) {
                *entry = (&*entry + &(&factor * above)).thin();
            }
        }
        rows[k] = pivot;
    }
    Some(rows.into_iter().map(|mut row| row.split_off(size)).collect())
}

/// Encloses the solution: `x − Rb = (I − RK)x`, so it lies within `2 ‖I − RK‖ ‖Rb‖` of `Rb`.
fn solve(matrix: &[Vec<Interval>], right: &[Interval]) -> Option<Vec<Interval>> {
    let inverse = rough_inverse(matrix)?;
    let defects = inverse.iter().enumerate().map(|(k, row)| {
        let mut product: Vec<Interval> =
            (0..row.len()).map(|j| Interval::dot(row.iter().zip(matrix.iter().map(|row| &row[j])))).collect();
        product[k] = &product[k] + &-&Interval::one();
        Interval::norm(&product)
    });
    let defect = defects.max_by_key(Interval::size).filter(|defect| defect.size() < Interval::half_power(1).size())?;
    let rough: Vec<Interval> = inverse.iter().map(|row| Interval::dot(row.iter().zip(right))).collect();
    let error = &defect * &Interval::norm(&rough);
    Some(rough.iter().map(|value| value.within_twice(&error)).collect())
}

/// Whether every matrix within these intervals is regular. False proves nothing.
pub(in crate::exact) fn is_regular(matrix: &[Vec<Interval>]) -> bool {
    solve(matrix, &vec![Interval::default(); matrix.len()]).is_some()
}

/// Each component on each cell.
pub(super) fn entries(cells: &[i32], size: usize) -> impl Iterator<Item = (i32, usize)> {
    cells.iter().flat_map(move |&cell| (0..size).map(move |component| (cell, component)))
}

impl Enclosure {
    /// Solves `operator·x + forcing = 0`, for weights without free parameters and a forcing on the near cells alone.
    pub fn new(
        operator: &Operator,
        interior: &InteriorSymbol,
        forcing: impl Fn(Cell, usize) -> Fraction,
    ) -> Result<Self, EnclosureError> {
        let response = Response::new(operator, interior).ok_or(EnclosureError::UndampedMode)?;
        let upstream = response.waves.iter().filter(|wave| wave.side == Side::Upstream).count();
        // The highest offset in the whole determinant.
        let last = interior.last + (interior.undamped.len() - interior.lasting_modes()) as i32;
        let is_balanced = (response.roots_inside() + upstream) as i32 == last;
        if operator.layout.domain.has_an_end() && response.is_outgoing && !is_balanced {
            return Err(EnclosureError::Winding);
        }
        let cells: Vec<i32> = operator.layout.near_cells().collect();
        let sources = Self::sources(operator, &response, &cells, forcing).ok_or(EnclosureError::Unsolved)?;
        Ok(Self { response, cells, sources })
    }

    /// Whether an operator with a long period is shown to be regular for every phase from block to block:
    /// it is so on the endless line, with room for all that the other blocks send.
    pub fn is_regular_with_period(operator: &Operator, period: i32) -> bool {
        let mut endless = operator.clone();
        endless.layout.domain = Domain::Endless;
        let regular = || {
            let interior = InteriorSymbol::new(&endless)?;
            let mut response = Response::new(&endless, &interior)?;
            let distance =
                period - endless.layout.hull().count() as i32 - (endless.size as i32 + 1) * endless.reach - 1;
            response.images = response
                .tail(&interior, Some(distance.min(LONGEST_TAIL)).filter(|&cells| cells > interior.last.abs())?)?;
            let cells: Vec<i32> = endless.layout.near_cells().collect();
            Self::sources(&endless, &response, &cells, |_, _| Fraction::zero())
        };
        regular().is_some()
    }

    fn sources(
        operator: &Operator,
        response: &Response,
        cells: &[i32],
        forcing: impl Fn(Cell, usize) -> Fraction,
    ) -> Option<Vec<Interval>> {
        if cells.is_empty() || cells.len() * operator.size > MAX_SOURCES {
            return cells.is_empty().then(Vec::new);
        }
        let response = response.on(operator.layout.cells(operator.reach), cells);
        let (mut matrix, mut right) = (Vec::new(), Vec::new());
        for (i, component) in entries(cells, operator.size) {
            let row = &operator.layout.on(i)[component];
            let weights: Vec<Interval> = row.values().map(Interval::of).collect::<Option<_>>()?;
            let entry = |source| {
                let read: Vec<Interval> =
                    row.keys().map(|&([k, _], column)| response((i + k, column), source)).collect();
                Interval::dot(weights.iter().zip(&read))
            };
            matrix.push(entries(cells, operator.size).map(entry).collect());
            right.push(-&Interval::of(&forcing([i, 0], component))?);
        }
        solve(&matrix, &right)
    }

    /// Whether each undamped mode lies on the side to which it travels. One with no direction is put downstream.
    pub fn is_outgoing(&self) -> bool {
        self.response.is_outgoing
    }

    /// Whether the solution is shown to hold an undamped mode on this side.
    pub fn sends_wave(&self, side: Side) -> bool {
        let amplitude = |wave: &OutgoingWave| {
            let sources = entries(&self.cells, self.response.adjugate.len()).zip(&self.sources);
            let terms = sources.map(|((cell, column), source)| wave.signed(cell, &wave.jump[column] * source));
            terms.fold(Interval::default(), |sum, term| &sum + &term)
        };
        let mut waves = self.response.waves.iter().filter(|wave| wave.side == side);
        self.is_outgoing() && waves.any(|wave| amplitude(wave).excludes_zero())
    }

    pub fn values(&self, component: usize, cells: RangeInclusive<i32>) -> Vec<Interval> {
        let response = self.response.on(cells.clone(), &self.cells);
        let value = |i| {
            let sources = entries(&self.cells, self.response.adjugate.len());
            let read: Vec<Interval> = sources.map(|source| response((i, component), source)).collect();
            Interval::dot(read.iter().zip(&self.sources))
        };
        cells.map(value).collect()
    }
}
