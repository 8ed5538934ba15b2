//! The implicit stages on the exact solution.
//!
//! A stage has no true value: it solves its equation, given the true states at both times. So each
//! coefficient of its series solves the stages' steady system, forced by the coefficients before it.
//! That is a number on the interior cells. Near a cut cell or an end it may differ on a few cells, or decay
//! geometrically. Such tails are seldom rational.

use super::geometry::StageDeviations;
use super::sampler::{Sampler, StageCoefficients, StageSeries};
use crate::algebra::{Fraction, LinearSolution, solve_linear};
use crate::exact::ExactError;
use crate::scheme::{Cell, Domain, TaylorTerm};
use crate::support::{SortedMap, SortedSet};

/// The residual of each stage, on the cells where some is not zero.
type StageDefects = SortedMap<Cell, Vec<Fraction>>;

/// The stages' series, as far as it has been asked for.
pub(super) struct Stages {
    pub series: StageSeries,
    /// The orders below these are solved on the interior cells, and on all.
    interior_below: u32,
    near_below: u32,
    /// The next order has tails with no closed form.
    is_stuck: bool,
    /// The cells whose residuals may differ from the interior ones, in the orders solved.
    pub cells: SortedSet<Cell>,
}

/// The coefficient of a term in each stage's residual.
fn residuals(
    sampler: &mut Sampler,
    series: &StageSeries,
    at: Option<Cell>,
    term: &TaylorTerm,
) -> Result<Vec<Fraction>, ExactError> {
    let stages = sampler.stages.clone();
    let residual = |stage| {
        let samples = sampler.residual(at, stage)?;
        Ok(sampler.coefficient(&samples, series, term))
    };
    stages.into_iter().map(residual).collect()
}

/// The weights of a stage's residual on the stages, for those that `unknown` numbers by their offset and stage.
fn coupling(
    sampler: &Sampler,
    at: Option<Cell>,
    stage: usize,
    unknown: impl Fn(Cell, usize) -> Option<usize>,
) -> Result<Vec<(usize, Fraction)>, ExactError> {
    let (right, left) = sampler.equation(at, sampler.stages[stage])?;
    let taps = right.iter().chain(&left);
    Ok(taps
        .filter_map(|(tap, weight)| Some((unknown(tap.offset, sampler.stage_number(tap.source)?)?, weight.clone())))
        .collect())
}

fn only_solution(rows: Vec<(Vec<(usize, Fraction)>, Fraction)>, unknowns: usize) -> Option<Vec<Fraction>> {
    match solve_linear(rows, unknowns) {
        LinearSolution::Solved { particular, free, .. } if free.is_empty() => Some(particular),
        _ => None,
    }
}

/// The only deviations on the `support` that cancel the defects on these `cells`.
fn deviations(
    sampler: &Sampler,
    defects: &StageDefects,
    support: &SortedSet<Cell>,
    cells: &SortedSet<Cell>,
) -> Option<StageDeviations> {
    let (mesh, count) = (sampler.mesh, sampler.stages.len());
    let stages_of = |&cell: &Cell| {
        let is_there = move |&stage: &usize| matches!(mesh.right_side(Some(cell), sampler.stages[stage]), Ok(Some(_)));
        (0..count).filter(is_there).map(move |stage| (cell, stage))
    };
    let unknowns: SortedMap<(Cell, usize), usize> = support.iter().flat_map(stages_of).zip(0..).collect();
    let row = |(cell, stage)| {
        let unknown = |offset, read| unknowns.get(&(mesh.target(cell, offset), read)).copied();
        let right = defects.get(&cell).map(|residuals| -&residuals[stage]).unwrap_or_default();
        Some((coupling(sampler, Some(cell), stage, unknown).ok()?, right))
    };
    let found = only_solution(cells.iter().flat_map(stages_of).map(row).collect::<Option<_>>()?, unknowns.len())?;
    let value = |cell, stage| unknowns.get(&(cell, stage)).map(|&k| found[k].clone()).unwrap_or_default();
    Some(support.iter().map(|&cell| (cell, (0..count).map(|stage| value(cell, stage)).collect())).collect())
}

impl Stages {
    pub fn new(sampler: &Sampler) -> Self {
        let cells = sampler.mesh.near_cells();
        Self { series: StageSeries::new(), interior_below: 0, near_below: 0, is_stuck: false, cells }
    }

    /// Solves the interior cells up to this order. The interior scheme has a series even if no cell has that scheme.
    pub fn solve_interior(&mut self, sampler: &mut Sampler, order: u32) -> Result<(), ExactError> {
        let (scheme, count) = (sampler.mesh.scheme(), sampler.stages.len());
        while self.interior_below <= order && count > 0 {
            for term in scheme.equation.terms(self.interior_below) {
                let mut interior = vec![Fraction::zero(); count];
                if scheme.far.is_some() {
                    let forcing = residuals(sampler, &self.series, None, &term)?;
                    let row = |stage| Ok((coupling(sampler, None, stage, |_, read| Some(read))?, -&forcing[stage]));
                    let rows = (0..count).map(row).collect::<Result<_, ExactError>>()?;
                    interior = only_solution(rows, count).ok_or(ExactError::SingularStage)?;
                }
                self.series.insert(term, StageCoefficients { interior, near: SortedMap::new() });
            }
            self.interior_below += 1;
        }
        Ok(())
    }

    /// Solves all cells up to this order. One that cannot be solved keeps its interior values everywhere.
    pub fn solve_near(&mut self, sampler: &mut Sampler, order: u32) -> Result<(), ExactError> {
        debug_assert_ne!(sampler.mesh.scheme().domain, Domain::Bounded, "each end is expanded by itself");
        self.solve_interior(sampler, order)?;
        while self.near_below <= order && !sampler.stages.is_empty() {
            if self.is_stuck {
                return Err(ExactError::StageTails(self.near_below));
            }
            match self.next_order(sampler)? {
                Some(found) => {
                    found.into_iter().for_each(|(term, deviations)| self.add(sampler, &term, deviations));
                    self.near_below += 1;
                }
                None => self.is_stuck = true,
            }
        }
        Ok(())
    }

    /// What must be added to the interior values in the first order that is not solved. `None` if it has tails.
    fn next_order(&self, sampler: &mut Sampler) -> Result<Option<Vec<(TaylorTerm, StageDeviations)>>, ExactError> {
        let (mesh, mut found) = (sampler.mesh, Vec::new());
        for term in mesh.scheme().equation.terms(self.near_below) {
            let defects = self.defects(sampler, &term)?;
            if !defects.is_empty() {
                let solve = |support: &_, cells: &_| deviations(sampler, &defects, support, cells);
                let Some(deviations) = mesh.seek_deviations(&self.cells, &solve) else { return Ok(None) };
                found.push((term, deviations));
            }
        }
        Ok(Some(found))
    }

    /// The stages' residuals that the interior values leave.
    pub fn defects(&self, sampler: &mut Sampler, term: &TaylorTerm) -> Result<StageDefects, ExactError> {
        let mut defects = SortedMap::new();
        for &cell in &self.cells {
            let left = residuals(sampler, &self.series, Some(cell), term)?;
            if left.iter().any(|value| !value.is_zero()) {
                defects.insert(cell, left);
            }
        }
        Ok(defects)
    }

    fn add(&mut self, sampler: &Sampler, term: &TaylorTerm, deviations: StageDeviations) {
        let Some(StageCoefficients { interior, near }) = self.series.get_mut(term) else { return };
        for (cell, deviation) in deviations {
            if deviation.iter().any(|value| !value.is_zero()) {
                near.insert(
                    cell,
                    deviation.into_iter().zip(&*interior).map(|(change, value)| change + value).collect(),
                );
            }
        }
        self.cells.extend(sampler.mesh.readers(&Vec::from_iter(near.keys().copied())));
    }
}
