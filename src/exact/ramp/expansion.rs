//! Taylor expansion on cut cells.
//!
//! All that a stencil reads has a series about its own centroid: true data by the moments of their polygon or edge, and
//! an implicit stage by solving its equations order by order. A series is moved by `d` on multiplying it by `exp(d·∇)`.

use super::place;
use crate::algebra::{Fraction, LinearSolution, Rational, exhausted, solve_linear, spend};
use crate::exact::mesh::{shifted, stages};
use crate::exact::taylor::derivatives;
use crate::exact::{ExactError, Expansion, Leading};
use crate::scheme::ramp::{Datum, RampScheme, TapSum};
use crate::scheme::{Cell, Component, Moment, Role, Sampling, Source, Tap, Time};
use crate::support::SortedMap;
use rustc_hash::FxHashMap;

/// The last order at which a leading term is sought.
const DEPTH: u32 = 6;

fn factorial(n: u32) -> Rational {
    (1..=n).fold(Rational::ONE, |product, k| product * Rational::from(k))
}

/// The series of the same thing about a point from which its own lies at `distance`, in the orders under `below`.
fn moved(series: Expansion, [x, y]: &[Fraction; 2], below: u32) -> Expansion {
    series.moved(0, x, below).moved(1, y, below)
}

/// A coefficient of the stages' series: the far value of each stage, and what the cells of the first block add to it.
struct StageCoefficient {
    far: Vec<Fraction>,
    deviations: SortedMap<(Cell, usize), Fraction>,
}

pub(crate) struct RampExpander<'a> {
    scheme: &'a RampScheme,
    stages: Vec<Component>,
    /// Only the far cells are asked for, so that the stages need not be solved near the wall.
    is_far: bool,
    stage_series: SortedMap<[u32; 2], StageCoefficient>,
    solved_below: u32,
    /// The series of what is read on a cell of the first block, by the order at which it stops.
    known: FxHashMap<(Source, Cell, u32), Expansion>,
    /// From this height on, all cells have one error in the orders solved.
    top: i32,
}

impl<'a> RampExpander<'a> {
    pub fn new(scheme: &'a RampScheme, is_far: bool) -> Self {
        let strip = &scheme.strip;
        let far = scheme.meanings(strip.wall.cell(strip.top));
        let is_plain = |cell| scheme.meanings(cell) == far && far.iter().flatten().all(|(tap, _)| tap.offset == [0, 0]);
        let margin = if strip.near.keys().all(|&cell| is_plain(cell)) { 0 } else { scheme.height_of_reach() };
        let (stage_series, known) = Default::default();
        let (stages, top) = (stages(&scheme.plane), strip.top + margin);
        RampExpander { scheme, stages, is_far, stage_series, solved_below: 0, known, top }
    }

    /// The height from which all cells have one error, in the orders under `below`.
    pub fn top(&mut self, below: u32) -> Result<i32, ExactError> {
        self.solve_stages(below).map(|()| self.top)
    }

    /// A cell so high that no stencil on it reads one under this height.
    pub fn cell_above(&self, height: i32) -> Cell {
        self.scheme.strip.wall.cell(height + self.scheme.height_of_reach())
    }

    /// True data so many steps later than they say, about their own centroid.
    fn of_datum(&self, Datum { probe, edge }: &Datum, cell: Cell, steps: i64, below: u32) -> Expansion {
        let (plane, wall, mut series) = (&self.scheme.plane, &self.scheme.strip.wall, Expansion::default());
        let powers =
            probe.sampling.each_ref().map(|own| if let Sampling::Mean { power } = own { Some(*power) } else { None });
        let orders = if powers == [None; 2] { 0..1 } else { 0..below };
        let [p, q] = powers.map(Option::unwrap_or_default);
        for [a, b] in orders.flat_map(|order| derivatives(2, order)).take_while(|_| !exhausted()) {
            let derivative = [a + probe.derivative[0], b + probe.derivative[1]];
            if derivative[0] + derivative[1] < below && spend(wall.work_on_moment(place(cell, *edge), a + b + p + q)) {
                let mean = wall.moment(place(cell, *edge), [a + p, b + q]) * Rational::from(2).pow((p + q) as _);
                series.add(derivative, (mean / factorial(a) / factorial(b)).into());
            }
        }
        let time = Fraction::integer(steps)
            + if let Moment::At(time) = &probe.moment { time.clone() } else { Fraction::zero() };
        let distance = [0, 1].map(|axis| match (&probe.sampling[axis], [&plane.lambda, &plane.mu][axis] * &time) {
            (Sampling::At(xi), travelled) if edge[axis] == 0 => xi * Fraction::ratio(1, 2) - travelled,
            (_, travelled) => -travelled,
        });
        moved(series, &distance, below)
    }

    fn place_of(&self, source: Source, cell: Cell) -> [i32; 2] {
        match source {
            Source::Value(component, _) => place(cell, self.scheme.plane.components[component.0].shift),
            Source::True(index) => place(cell, self.scheme.data[index].edge),
            Source::Limited(_) | Source::One => place(cell, [0, 0]),
        }
    }

    fn distance(&self, from: [i32; 2], to: [i32; 2]) -> [Fraction; 2] {
        let [from, to] = [from, to].map(|place| self.scheme.strip.wall.centre(place));
        [0, 1].map(|axis| (&to[axis] - &from[axis]).into())
    }

    /// What is read on a cell, about the centroid of its own place.
    fn of_source(&self, source: Source, cell: Cell, below: u32) -> Expansion {
        let (scheme, mut series) = (self.scheme, Expansion::default());
        let (state, steps) = match source {
            Source::True(index) => return self.of_datum(&scheme.data[index], cell, 0, below),
            Source::Value(own, time) => match scheme.plane.components[own.0].role {
                Role::State => (own, i64::from(time == Time::New)),
                Role::Level { of, back } => (of, i64::from(time == Time::New) - i64::from(back)),
                Role::Stage => {
                    let stage = self.stages.partition_point(|stage| *stage < own);
                    for (derivative, coefficient) in self.stage_series.iter().filter(|([a, b], _)| a + b < below) {
                        let deviation = coefficient.deviations.get(&(cell, stage)).cloned().unwrap_or_default();
                        series.add(*derivative, deviation + &coefficient.far[stage]);
                    }
                    return series;
                }
            },
            Source::Limited(_) | Source::One => return series,
        };
        for (Tap { source: datum, offset }, weight) in &scheme.meanings(cell)[state.0] {
            let (Source::True(index), read) = (*datum, shifted(cell, *offset)) else { continue };
            let distance = self.distance(self.place_of(source, cell), self.place_of(*datum, read));
            let part = moved(self.of_datum(&scheme.data[index], read, steps, below), &distance, below);
            part.terms.into_iter().for_each(|(derivative, coefficient)| series.add(derivative, coefficient * weight));
        }
        series
    }

    /// With the stages as far as they are solved.
    fn series<'t>(
        &mut self,
        cell: Cell,
        shift: [i32; 2],
        terms: impl Iterator<Item = &'t (Tap, Fraction)>,
        below: u32,
    ) -> Expansion {
        let mut sums: SortedMap<[u32; 2], Vec<(&Fraction, Fraction)>> = SortedMap::new();
        for (Tap { source, offset }, weight) in terms.take_while(|_| !exhausted()) {
            let read = shifted(cell, *offset);
            let key = (*source, self.scheme.strip.wall.home(read), below);
            if !self.known.contains_key(&key) {
                self.known.insert(key, self.of_source(key.0, key.1, below));
            }
            let distance = self.distance(place(cell, shift), self.place_of(*source, read));
            for (derivative, coefficient) in moved(self.known[&key].clone(), &distance, below).terms {
                sums.entry(derivative).or_default().push((weight, coefficient));
            }
        }
        let sum = |(derivative, pairs): (_, Vec<_>)| (derivative, Fraction::dot(pairs.iter().map(|(a, b)| (*a, b))));
        Expansion { terms: sums.into_iter().map(sum).filter(|(_, sum)| !sum.is_zero()).collect() }
    }

    /// The right side of `Xnew = ...` minus `Xnew`; `None` where the component has no equation.
    fn residual(&mut self, cell: Cell, component: Component, below: u32) -> Option<Expansion> {
        let scheme = self.scheme;
        let right = scheme.strip.update(cell).equations[component.0].as_ref()?;
        let left = (Tap { source: Source::Value(component, Time::New), offset: [0, 0] }, Fraction::integer(-1));
        Some(self.series(cell, scheme.plane.components[component.0].shift, right.iter().chain([&left]), below))
    }

    /// The weights of a stage's equation on the stages, the left side's −1 counted.
    fn coupling(&self, cell: Cell, stage: usize) -> Vec<((Cell, usize), Fraction)> {
        let strip = &self.scheme.strip;
        let terms = strip.update(cell).equations[self.stages[stage].0].iter().flatten();
        let on_stages = terms.filter_map(|(tap, weight)| {
            let Source::Value(read, _) = tap.source else { return None };
            Some(((strip.wall.home(shifted(cell, tap.offset)), self.stages.binary_search(&read).ok()?), weight.clone()))
        });
        on_stages.chain([((cell, stage), Fraction::integer(-1))]).collect()
    }

    /// Solves the stages in the orders under `below`. Near the wall they may differ from their far values on a few more
    /// layers than in the order before; if that is not enough, they have tails.
    fn solve_stages(&mut self, below: u32) -> Result<(), ExactError> {
        let (strip, count) = (&self.scheme.strip, self.stages.len());
        while self.solved_below < below && count > 0 {
            let (order, reach) = (self.solved_below, strip.reach());
            let (support, far_cell) = (self.top + reach * count as i32, self.cell_above(self.top));
            let cells = strip.cells_under(support + reach).filter(|_| !self.is_far);
            let mut rows = Vec::new();
            for (cell, stage) in cells.flat_map(|cell| (0..count).map(move |stage| (cell, stage))).collect::<Vec<_>>() {
                rows.extend(self.residual(cell, self.stages[stage], order + 1).map(|forcing| (cell, stage, forcing)));
            }
            let is_unknown = |(cell, ..): &&(Cell, usize, Expansion)| strip.wall.height(*cell) < support;
            let unknowns: SortedMap<_, _> = rows.iter().filter(is_unknown).map(|row| (row.0, row.1)).zip(0..).collect();
            let far_rows: Vec<_> =
                (0..count).map(|stage| self.residual(far_cell, self.stages[stage], order + 1)).collect();
            let mut found = Vec::new();
            for derivative in derivatives(2, order) {
                let right = |forcing: &Expansion| -forcing.terms.get(&derivative).cloned().unwrap_or_default();
                let far_row = |(stage, forcing): (usize, &Option<Expansion>)| {
                    let left = self.coupling(far_cell, stage).into_iter().map(|((_, read), weight)| (read, weight));
                    (left.collect(), forcing.as_ref().map(right).unwrap_or_default())
                };
                let far = only_solution(far_rows.iter().enumerate().map(far_row).collect(), count)?;
                let far = far.ok_or(ExactError::SingularStage)?;
                let row = |(cell, stage, forcing): &(Cell, usize, Expansion)| {
                    let coupling = self.coupling(*cell, *stage);
                    let of_far = Fraction::dot(coupling.iter().map(|((_, read), weight)| (weight, &far[*read])));
                    let left = coupling.into_iter().filter_map(|(read, weight)| Some((*unknowns.get(&read)?, weight)));
                    (left.collect(), right(forcing) - of_far)
                };
                let near = only_solution(rows.iter().map(row).collect(), unknowns.len())?;
                let near = near.ok_or(ExactError::StageTails(order))?;
                let deviations = unknowns.iter().map(|(unknown, &k)| (*unknown, near[k].clone()));
                let deviations = deviations.filter(|(_, deviation)| !deviation.is_zero()).collect();
                found.push((derivative, StageCoefficient { far, deviations }));
            }
            let heights =
                found.iter().flat_map(|(_, own)| own.deviations.keys()).map(|(cell, _)| strip.wall.height(*cell));
            self.top = heights.map(|height| height + reach + 1).fold(self.top, i32::max);
            self.stage_series.extend(found);
            self.known.clear();
            self.solved_below += 1;
        }
        Ok(())
    }

    /// A stencil of a cell on exact data, about the centroid of the place that lies `shift` from it.
    pub fn expand(
        &mut self,
        cell: Cell,
        shift: [i32; 2],
        terms: &TapSum<Fraction>,
        below: u32,
    ) -> Result<Expansion, ExactError> {
        let is_unsolved = |tap: &Tap| {
            let update = self.scheme.strip.update(shifted(cell, tap.offset));
            matches!(tap.source, Source::Value(read, _) if update.equations[read.0].is_none())
        };
        if terms.iter().any(|(tap, _)| is_unsolved(tap)) {
            return Err(ExactError::SingularStage);
        }
        self.solve_stages(below)?;
        Ok(self.series(cell, shift, terms.iter(), below))
    }

    /// `L` of a state in the orders under `below`: the right side of `Xnew = ...` on exact data at both times,
    /// minus the exact new value.
    pub fn one_step_error(&mut self, cell: Cell, state: Component, below: u32) -> Result<Expansion, ExactError> {
        self.solve_stages(below)?;
        Ok(self.residual(cell, state, below).unwrap_or_default())
    }

    /// The first term of that.
    pub fn leading_error(&mut self, cell: Cell, state: Component) -> Result<Leading, ExactError> {
        for order in 0..=DEPTH {
            match self.one_step_error(cell, state, order + 1) {
                Err(ExactError::StageTails(_)) if order > 0 => return Ok(Leading::Beyond(order - 1)),
                Ok(expansion) if expansion.terms.is_empty() => {}
                found => return found.map(|expansion| Leading::Term { order, expansion }),
            }
        }
        Ok(Leading::Beyond(DEPTH))
    }
}

/// `None` if there is none.
fn only_solution(
    rows: Vec<(Vec<(usize, Fraction)>, Fraction)>,
    unknowns: usize,
) -> Result<Option<Vec<Fraction>>, ExactError> {
    if rows.iter().all(|(_, right)| right.is_zero()) {
        return Ok(Some(vec![Fraction::zero(); unknowns]));
    }
    match solve_linear(rows, unknowns) {
        LinearSolution::Solved { particular, free, .. } if free.is_empty() => Ok(Some(particular)),
        LinearSolution::Solved { .. } => Err(ExactError::SingularStage),
        LinearSolution::Inconsistent { .. } => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{DEFAULT_WORK, budgeted_with};
    use crate::scheme::testing::on_ramp;

    #[test]
    fn the_moments_of_a_cut_cell_count_as_exact_work() {
        let text = "set rise = 1/2, offset = 1/7\nF[i+1/2,j] = u*S[i,j]\nG[i,j+1/2] = v*S[i,j]";
        let scheme = on_ramp(text, true, |lowering| lowering.ramp_scheme()).unwrap();
        let (expander, old) = (RampExpander::new(&scheme, false), Source::Value(Component::S, Time::Old));
        let fits = |cell, below| budgeted_with(DEFAULT_WORK / 50, || expander.of_source(old, cell, below)).is_ok();
        assert_eq!([fits([0, 0], 6), fits([0, 0], 20), fits([0, 5], 20)], [true, false, true]);
    }
}
