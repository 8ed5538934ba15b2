//! The implicit stages on the exact solution.
//!
//! A stage has no true value: it solves its equation, given the true states at both times. So each
//! coefficient of its series solves the stages' steady system, forced by the coefficients before it.
//! That is a number on the interior cells. Near a cut cell or an end it may differ on a few cells, or decay
//! geometrically. Such tails are seldom rational.
//!
//! With diffusion and `dt` like `h`, a stage solves an equation such as `Y − dt·δ²Y/h² = S`. On interior cells the
//! poles of the weights cancel, and the series is `S + dt·S_xx + …`. But at a cut cell or an end the stage has a layer of
//! width `√dt`, which spans ever more cells. It has no series in `h` there.

use super::geometry::StageDeviations;
use super::sampler::{Sampler, Samples, StageCoefficients, StageSeries};
use super::weights::constant_part;
use crate::algebra::matrices::inverse;
use crate::algebra::{Fraction, LinearSolution, Matrix, exhausted, solve_linear};
use crate::exact::ExactError;
use crate::scheme::{Cell, Domain, TaylorTerm};
use crate::support::{SortedMap, SortedSet};

/// The residual of each stage, on the cells where some is not zero.
type StageDefects = SortedMap<Cell, Vec<Fraction>>;

/// The stages' series, as far as it has been asked for.
pub(super) struct Stages {
    pub series: StageSeries,
    interior: InteriorEquations,
    /// The orders below these are solved on the interior cells, and on all.
    interior_below: u32,
    near_below: u32,
    /// The next order has tails with no closed form.
    is_stuck: bool,
    /// The cells whose residuals may differ from the interior ones, in the orders solved.
    pub cells: SortedSet<Cell>,
}

/// The stages' equations on an interior cell, in a form in which no term of a stage has a say in a lower power of `h`.
#[derive(Default)]
struct InteriorEquations {
    residuals: Vec<Samples>,
    /// Their weights on constant stages, at `h = 0`.
    coupling: Vec<Vec<(usize, Fraction)>>,
    is_stiff: bool,
}

impl InteriorEquations {
    fn new(sampler: &mut Sampler) -> Result<Self, ExactError> {
        let (count, residuals) = (sampler.stages.len(), equations(sampler, None)?);
        let is_stiff = !sampler.mesh.scheme().equation.is_hyperbolic() && is_stiff(sampler, None)?;
        if !is_stiff || poles_cancel(sampler, &residuals) {
            let row = |stage| coupling(sampler, None, stage, |_, read| Some(read));
            return Ok(Self { residuals, coupling: (0..count).map(row).collect::<Result<_, _>>()?, is_stiff });
        }
        // Stiff diffusion damps a moment of a Galerkin method even if it is the same on all cells. So the equations are
        // first solved for constant stages, with their weights as they are.
        let on_constants: Matrix = residuals.iter().map(|row| row.on_constant_stages(count)).collect();
        let factors = inverse(&on_constants).ok_or(ExactError::SingularStage)?;
        let residuals = Vec::from_iter(factors.iter().map(|row| Samples::interior_sum(&residuals, row)));
        if !poles_cancel(sampler, &residuals) {
            return Err(ExactError::NoStageSeries);
        }
        Ok(Self { residuals, coupling: (0..count).map(|stage| vec![(stage, Fraction::one())]).collect(), is_stiff })
    }

    /// The change of the stages that cancels these residuals.
    fn solve(&self, forcing: &[Fraction]) -> Result<Vec<Fraction>, ExactError> {
        let equations = self.coupling.iter().cloned().zip(forcing.iter().map(|value| -value));
        only_solution(equations.collect(), forcing.len()).ok_or(ExactError::SingularStage)
    }
}

/// Each stage's residual on a cell.
fn equations(sampler: &mut Sampler, at: Option<Cell>) -> Result<Vec<Samples>, ExactError> {
    sampler.stages.clone().into_iter().map(|stage| sampler.residual(at, stage)).collect()
}

/// The terms with one power of `h` in the stages' residuals, each with its coefficient in every stage.
fn residuals(
    sampler: &mut Sampler,
    series: &StageSeries,
    equations: &[Samples],
    power: u32,
) -> Result<SortedMap<TaylorTerm, Vec<Fraction>>, ExactError> {
    let mut found = SortedMap::new();
    for (k, samples) in equations.iter().enumerate() {
        if power == 0 && sampler.is_unbounded(samples, series) {
            return Err(ExactError::UnboundedError);
        }
        for (term, coefficient) in sampler.terms(samples, series, power as i32).terms {
            found.entry(term).or_insert_with(|| vec![Fraction::zero(); equations.len()])[k] = coefficient;
        }
    }
    Ok(found)
}

/// Whether a stage's equation has a weight on a stage with a pole at `h = 0`.
fn is_stiff(sampler: &mut Sampler, at: Option<Cell>) -> Result<bool, ExactError> {
    for stage in sampler.stages.clone() {
        if sampler.residual(at, stage)?.pole_on_stages(sampler.mesh.scheme()) > 0 {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether such poles cancel on the interior cells when the stages are smooth, so that no term of a stage has a say in
/// a lower power.
fn poles_cancel(sampler: &mut Sampler, equations: &[Samples]) -> bool {
    let term = sampler.mesh.scheme().equation.term(0, [0, 0]);
    for samples in equations {
        for read in 0..equations.len() {
            let interior = (0..equations.len()).map(|k| Fraction::integer((k == read).into())).collect();
            let trial = StageSeries::from([(term.clone(), StageCoefficients { interior, near: SortedMap::new() })]);
            if samples
                .negative_powers(sampler.mesh.scheme())
                .any(|power| !sampler.terms_of_stages(samples, &trial, power).terms.is_empty())
            {
                return false;
            }
        }
    }
    true
}

/// The weights of a stage's residual on the stages at `h = 0`, for those that `unknown` numbers by their offset and stage.
fn coupling(
    sampler: &Sampler,
    at: Option<Cell>,
    stage: usize,
    unknown: impl Fn(Cell, usize) -> Option<usize>,
) -> Result<Vec<(usize, Fraction)>, ExactError> {
    let (right, left) = sampler.equation(at, sampler.stages[stage])?;
    let taps = right.iter().chain(&left);
    Ok(taps
        .filter_map(|(tap, weight)| {
            Some((
                unknown(tap.offset, sampler.stage_number(tap.source)?)?,
                constant_part(sampler.mesh.scheme(), weight),
            ))
        })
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
        let (series, interior) = Default::default();
        Self { series, interior, interior_below: 0, near_below: 0, is_stuck: false, cells }
    }

    /// Solves the interior cells up to this order. The interior scheme has a series even if no cell has that scheme.
    pub fn solve_interior(&mut self, sampler: &mut Sampler, order: u32) -> Result<(), ExactError> {
        let is_needed = sampler.mesh.scheme().far.is_some() && !sampler.stages.is_empty();
        while is_needed && self.interior_below <= order {
            self.next_interior_order(sampler)?;
            self.interior_below += 1;
        }
        Ok(())
    }

    fn next_interior_order(&mut self, sampler: &mut Sampler) -> Result<(), ExactError> {
        let count = sampler.stages.len();
        if self.interior_below == 0 {
            self.interior = InteriorEquations::new(sampler)?;
            self.interior.solve(&vec![Fraction::zero(); count])?;
        }
        // With a pole, one stage may be a derivative of another with the same power of `h`, and follows a round later.
        for _ in (0..=count).take_while(|_| !exhausted()) {
            let left = residuals(sampler, &self.series, &self.interior.residuals, self.interior_below)?;
            for (term, forcing) in &left {
                let changes = self.interior.solve(forcing)?;
                let interior = &mut self.coefficients(term, count).interior;
                interior.iter_mut().zip(changes).for_each(|(value, change)| *value += change);
            }
            if left.is_empty() || !self.interior.is_stiff {
                return Ok(());
            }
        }
        Err(ExactError::NoStageSeries)
    }

    fn coefficients(&mut self, term: &TaylorTerm, count: usize) -> &mut StageCoefficients {
        let zeros = || StageCoefficients { interior: vec![Fraction::zero(); count], near: SortedMap::new() };
        self.series.entry(term.clone()).or_insert_with(zeros)
    }

    /// Solves all cells up to this order. One that cannot be solved keeps its interior values everywhere.
    pub fn solve_near(&mut self, sampler: &mut Sampler, order: u32) -> Result<(), ExactError> {
        debug_assert_ne!(sampler.mesh.scheme().domain, Domain::Bounded, "each end is expanded by itself");
        self.solve_interior(sampler, order)?;
        while self.near_below <= order && !sampler.stages.is_empty() {
            if self.is_stuck {
                return Err(ExactError::StageTails(self.near_below));
            }
            if self.near_below == 0 && self.has_layers(sampler)? {
                return Err(ExactError::StiffStages);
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

    /// Whether the stages are stiff, and some cell has formulas of its own.
    fn has_layers(&self, sampler: &mut Sampler) -> Result<bool, ExactError> {
        let scheme = sampler.mesh.scheme();
        if scheme.equation.is_hyperbolic() || self.cells.is_empty() {
            return Ok(false);
        }
        let mut places = self.cells.iter().copied().map(Some).chain(scheme.far.as_ref().map(|_| None));
        places.try_fold(false, |found, at| Ok(found || is_stiff(sampler, at)?))
    }

    /// What must be added to the interior values in the first order that is not solved. `None` if it has tails.
    fn next_order(&self, sampler: &mut Sampler) -> Result<Option<Vec<(TaylorTerm, StageDeviations)>>, ExactError> {
        let (mesh, mut found) = (sampler.mesh, Vec::new());
        for (term, defects) in self.defects(sampler, self.near_below)? {
            let solve = |support: &_, cells: &_| deviations(sampler, &defects, support, cells);
            let Some(deviations) = mesh.seek_deviations(&self.cells, &solve) else { return Ok(None) };
            found.push((term, deviations));
        }
        Ok(Some(found))
    }

    /// The stages' residuals that the interior values leave, in each term of one order that has any.
    pub fn defects(
        &self,
        sampler: &mut Sampler,
        order: u32,
    ) -> Result<SortedMap<TaylorTerm, StageDefects>, ExactError> {
        let mut defects: SortedMap<_, StageDefects> = SortedMap::new();
        for &cell in &self.cells {
            let equations = equations(sampler, Some(cell))?;
            for (term, left) in residuals(sampler, &self.series, &equations, order)? {
                defects.entry(term).or_default().insert(cell, left);
            }
        }
        Ok(defects)
    }

    fn add(&mut self, sampler: &Sampler, term: &TaylorTerm, deviations: StageDeviations) {
        let StageCoefficients { interior, near } = self.coefficients(term, sampler.stages.len());
        for (cell, deviation) in deviations {
            if deviation.iter().any(|value| !value.is_zero()) {
                near.insert(
                    cell,
                    deviation.into_iter().zip(&*interior).map(|(change, value)| change + value).collect(),
                );
            }
        }
        let readers = sampler.mesh.readers(&Vec::from_iter(near.keys().copied()));
        self.cells.extend(readers);
    }
}
