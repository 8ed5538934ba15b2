//! The implicit stages on exact data.
//!
//! A stage has no true value: it solves its equation, given the true states at both times. So each
//! coefficient of its series solves the stages' steady system, forced by the coefficients before it.
//! That is a number on the far cells. Near the labels it may have tails, which are seldom rational.

use super::sampler::{Sampler, Samples, StageSeries};
use super::series::derivatives;
use crate::algebra::{DEFAULT_WORK, Fraction, LinearSolution};
use crate::exact::ExactError;
use crate::exact::banded::{Grid, Operator};
use crate::exact::mesh::{around, interior_in_use};
use crate::exact::work::within;
use crate::scheme::{Cell, Time, Update, block};
use crate::support::{SortedMap, SortedSet};

/// The stages' series, as far as it has been asked for.
pub(super) struct Stages {
    pub series: StageSeries,
    pub operator: Operator,
    /// The orders below these are solved on the far cells, and on all.
    far_below: u32,
    near_below: u32,
    /// The next order has tails with no closed form.
    is_stuck: bool,
    /// The cells whose residuals may differ from the far ones, in the orders solved.
    pub cells: SortedSet<Cell>,
}

/// The coefficient of a derivative in each stage's residual.
fn residuals(
    sampler: &mut Sampler,
    series: &StageSeries,
    at: Option<Cell>,
    derivative: [u32; 2],
) -> Result<Vec<Fraction>, ExactError> {
    let stages = sampler.stages.clone();
    let residual = |stage| {
        let samples: Samples = sampler.residual(at, stage)?;
        Ok(sampler.coefficient(&samples, series, derivative))
    };
    stages.into_iter().map(residual).collect()
}

impl Stages {
    pub fn new(sampler: &Sampler) -> Self {
        let operator = Operator::new(sampler.scheme, &sampler.stages, &[Time::New]);
        let cells = sampler.scheme.near.keys().copied().collect();
        Self { series: StageSeries::new(), operator, far_below: 0, near_below: 0, is_stuck: false, cells }
    }

    /// Solves the far cells up to this order.
    pub fn solve_interior(&mut self, sampler: &mut Sampler, order: u32) -> Result<(), ExactError> {
        let scheme = sampler.scheme;
        while self.far_below <= order && self.operator.size > 0 {
            // The far scheme has a series even if no cell has it.
            let operator = Operator::new(&scheme.interior_alone(), &sampler.stages, &[Time::New]);
            for derivative in derivatives(scheme.dimension, self.far_below) {
                let forcing = scheme.far.as_ref().map(|_| residuals(sampler, &self.series, None, derivative));
                let far = match operator.solve_interior(&Fraction::one(), &forcing.transpose()?.unwrap_or_default()) {
                    LinearSolution::Solved { particular, free, .. } if free.is_empty() || scheme.far.is_none() => {
                        particular
                    }
                    _ => return Err(ExactError::SingularStage),
                };
                self.series.insert(derivative, Grid::uniform(scheme.domain, far));
            }
            self.far_below += 1;
        }
        Ok(())
    }

    /// Solves all cells up to this order. One that cannot be solved keeps its far values everywhere.
    pub fn solve_near(&mut self, sampler: &mut Sampler, order: u32) -> Result<(), ExactError> {
        self.solve_interior(sampler, order)?;
        while self.near_below <= order && self.operator.size > 0 {
            if self.is_stuck {
                return Err(ExactError::StageTails(self.near_below));
            }
            let mut found = Vec::new();
            for derivative in derivatives(sampler.scheme.dimension, self.near_below) {
                let defects = self.defects(sampler, derivative)?;
                found.push(self.deviations(sampler, &defects).map(|deviations| (derivative, deviations)));
            }
            match found.into_iter().collect::<Option<Vec<_>>>() {
                Some(found) => found.into_iter().for_each(|(derivative, found)| self.add(sampler, derivative, found)),
                None => self.is_stuck = true,
            }
            self.near_below += u32::from(!self.is_stuck);
        }
        Ok(())
    }

    /// The stages' residuals that the far values leave.
    pub fn defects(
        &self,
        sampler: &mut Sampler,
        derivative: [u32; 2],
    ) -> Result<SortedMap<Cell, Vec<Fraction>>, ExactError> {
        let mut defects = SortedMap::new();
        for &cell in &self.cells {
            let left = residuals(sampler, &self.series, Some(cell), derivative)?;
            defects.extend(left.iter().any(|value| !value.is_zero()).then_some((cell, left)));
        }
        Ok(defects)
    }

    /// What must be added to the far values: on a few cells, or else on the whole block.
    fn deviations(
        &self,
        sampler: &Sampler,
        defects: &SortedMap<Cell, Vec<Fraction>>,
    ) -> Option<Vec<(Cell, Vec<Fraction>)>> {
        let (scheme, operator) = (sampler.scheme, &self.operator);
        if defects.is_empty() || scheme.has_endless_labels() {
            return defects.is_empty().then(Vec::new);
        }
        let forcing = |cell, stage: usize| defects.get(&cell).map(|left| left[stage].clone()).unwrap_or_default();
        let solve_on = |support: SortedSet<Cell>| {
            let rows = around(scheme, support.iter().copied(), operator.reach);
            let support: Vec<Cell> = support.into_iter().collect();
            match operator.solve_on(rows, forcing, &support) {
                LinearSolution::Solved { particular, free, .. } if free.is_empty() => {
                    Some(support.into_iter().zip(particular.chunks(operator.size).map(<[_]>::to_vec)).collect())
                }
                _ => None,
            }
        };
        let work = if operator.symbols().is_empty() { DEFAULT_WORK } else { DEFAULT_WORK / 25 };
        let near = around(scheme, self.cells.iter().copied(), operator.reach * operator.size as i32);
        within(work, || solve_on(near))
            .or_else(|| within(work, || solve_on(block(scheme.period()?).map(|i| [i, 0]).collect())))
    }

    fn add(&mut self, sampler: &Sampler, derivative: [u32; 2], deviations: Vec<(Cell, Vec<Fraction>)>) {
        let scheme = sampler.scheme;
        let reach = interior_in_use(scheme).map_or(0, Update::reach);
        let Some(grid) = self.series.get_mut(&derivative) else { return };
        for (cell, deviation) in deviations.into_iter().filter(|(_, own)| own.iter().any(|value| !value.is_zero())) {
            grid.near.insert(cell, deviation.into_iter().zip(&grid.interior).map(|(own, far)| own + far).collect());
            self.cells.extend(around(scheme, [cell], reach));
        }
    }
}
