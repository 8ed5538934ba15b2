//! Taylor expansion of a stencil on the exact solution, on a line, a plane or the ramp.
//!
//! A state at any time, and any true datum, is a sum of *readings*: means of derivatives of the solution over a box, an
//! edge or a cut cell. The mesh says where they lie (`geometry`), and the equation how they change in time
//! (`readings`). An implicit stage has no true value, and is solved for (`stages`). At an end with a `boundary` line
//! some terms are tied to others (`conditions`). That a series has no term at all takes another proof (`cancellation`).
//!
//! With diffusion or a source the weights are series in `h` too (`weights`), and a power of `h` comes with derivatives of
//! several orders: the error of upwind for `s_t + s_x = −s` has `h² s_xx`, `h² s_x` and `h² s`.
//!
//! A nonlinear or varying equation has products of such series (`nonlinear`, `lazy`).

mod cancellation;
mod conditions;
mod geometry;
mod lazy;
mod nonlinear;
mod readings;
mod sampler;
mod stages;
mod weights;
mod window;

pub(crate) use conditions::FreeTerm;
pub(super) use geometry::{CutCell, Location, SeriesOrigin, StageDeviations, StageSolver, TaylorMesh, WeightedTaps};
pub(super) use sampler::Samples;
pub(super) use window::Window;

use super::ExactError;
use super::banded::{Enclosure, InteriorSymbol, Interval, Operator};
use super::mesh::{half_lines, shifted};
use crate::algebra::{Fraction, Rational, exhausted};
use crate::scheme::{Cell, Component, Expansion, Limiter, Probe, Scheme, Source, Stencil, Tap, TaylorTerm, Time};
use crate::support::{SortedMap, SortedSet};
use nonlinear::NonlinearExpander;
use sampler::Sampler;
use stages::Stages;
use std::ops::Range;
use weights::{constant_part, pole_order};

/// The last order at which a leading term is sought.
pub(super) const DEPTH: u32 = 24;

/// The first term of a one-step error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Leading {
    /// `expansion` holds the terms of this order alone.
    Term { order: u32, expansion: Expansion },
    /// The error is zero for all data.
    Exact,
    /// The error has no term up to this order, and the next is not known.
    Beyond(u32),
}

/// A grid function: for a component on a labelled cell a series in `h`, whose derivatives are taken where
/// the component lies and at the time it is read. It is zero elsewhere, and repeats with the period.
pub(crate) type GridFunction = SortedMap<(Component, Cell), Expansion>;

/// Expands the stencils of one scheme. A cell is given by its label, or as `None` for an interior one.
///
/// At an end with conditions, the series of a labelled cell is about that end, and has the [`FreeTerm`]s alone.
pub(crate) struct Expander<'a> {
    scheme: &'a Scheme,
    sampler: Sampler<'a>,
    stages: Stages,
    /// It takes the place of the other two, if the equation is nonlinear or varying.
    nonlinear: Option<NonlinearExpander<'a>>,
}

impl<'a> Expander<'a> {
    pub fn new(scheme: &'a Scheme) -> Self {
        Self::on(scheme)
    }

    /// For the interior cells, on the solutions of the equation with these terms added to `dt/lambda` times each line.
    pub(super) fn with_terms_added(scheme: &'a Scheme, added: &[Expansion]) -> Self {
        let mut expander = Self::new(scheme);
        expander.sampler.readings.added = added.to_vec();
        if let (Some(nonlinear), [added]) = (&mut expander.nonlinear, added) {
            nonlinear.modify_equation(added);
        }
        expander
    }

    pub(super) fn on(mesh: &'a dyn TaylorMesh) -> Self {
        let sampler = Sampler::new(mesh);
        let scheme = mesh.scheme();
        let nonlinear = scheme.equation.varying().map(|varying| NonlinearExpander::new(scheme, varying));
        Self { scheme, stages: Stages::new(&sampler), sampler, nonlinear }
    }

    /// The terms of an order that a labelled cell's series can have.
    pub fn free_terms(&mut self, order: u32) -> Vec<FreeTerm> {
        match &mut self.sampler.conditions {
            Some(conditions) => conditions.free_terms(order).to_vec(),
            None => conditions::free_terms(&self.scheme.equation.terms(order), |term| term),
        }
    }

    /// The same for all linear terms with this power of `h` and at most so many derivatives along x.
    pub fn free_terms_up_to(&mut self, power: u32, derivatives: u32) -> Vec<FreeTerm> {
        let equation = &self.scheme.equation;
        let of_order =
            |order| (0..equation.unknowns().len()).map(move |k| equation.term(k, [order, 0]).with_power(power));
        let terms = Vec::from_iter((0..=derivatives).flat_map(of_order));
        match &mut self.sampler.conditions {
            _ if equation.is_hyperbolic() => self.free_terms(power),
            Some(conditions) => conditions.free_among(&terms),
            None => conditions::free_terms(&terms, |term| term),
        }
    }

    /// What the series at an end have been divided by. Where one vanishes, the conditions may tie fewer terms.
    pub fn pivots(&self) -> &[Fraction] {
        self.sampler.conditions.as_ref().map_or(&[], |conditions| conditions.pivots())
    }

    /// Solves the stages up to this order: on the interior cells, or on all if `at` is a label.
    pub(super) fn solve_stages(&mut self, at: Option<Cell>, order: u32) -> Result<(), ExactError> {
        match at {
            None => self.stages.solve_interior(&mut self.sampler, order),
            Some(_) => self.stages.solve_near(&mut self.sampler, order),
        }
    }

    /// The cells whose errors may differ from an interior cell's in the orders under `below`.
    pub fn distinct_cells(&mut self, below: u32) -> Result<&SortedSet<Cell>, ExactError> {
        if let Some(order) = below.checked_sub(1) {
            let terms = self.scheme.stencils().flat_map(|stencil| &stencil.terms);
            let on_stages = terms.filter(|(tap, _)| self.sampler.stage_number(tap.source).is_some());
            let deeper = pole_order(self.scheme, on_stages.map(|(_, weight)| weight));
            self.stages.solve_near(&mut self.sampler, order + deeper)?;
        }
        Ok(&self.stages.cells)
    }

    /// Whether the stages that a stencil may read are the same on every cell, in the orders under `below`.
    pub fn has_uniform_stages(&mut self, stencil: &Stencil, below: u32) -> Result<bool, ExactError> {
        if stencil.terms.iter().all(|(tap, _)| self.sampler.stage_number(tap.source).is_none()) {
            return Ok(true);
        }
        self.distinct_cells(below)?;
        Ok(self.stages.series.values().all(|coefficients| coefficients.near.is_empty()))
    }

    /// The right side of `Xnew = ...` minus `Xnew`, on exact data.
    pub(super) fn residual(&mut self, at: Option<Cell>, component: Component) -> Result<Samples, ExactError> {
        self.sampler.residual(at, component)
    }

    /// One tap with the weight 1, on exact data.
    pub(super) fn tap(&mut self, at: Option<Cell>, tap: Tap) -> Result<Samples, ExactError> {
        self.sampler.samples(SeriesOrigin { cell: at, shift: [0, 0] }, [&(tap, Fraction::one())], &self.scheme.probes)
    }

    /// The residual on exact data plus a grid function.
    pub(super) fn corrected_residual(
        &mut self,
        function: &GridFunction,
        at: Cell,
        component: Component,
    ) -> Result<Samples, ExactError> {
        let mut samples = self.residual(Some(at), component)?;
        self.sampler.add_residual_of(&mut samples, function, at, component)?;
        Ok(samples)
    }

    /// The coefficient of a term, with the stages as far as they are solved.
    pub(super) fn coefficient(&mut self, samples: &Samples, term: &TaylorTerm) -> Fraction {
        self.sampler.coefficient(samples, &self.stages.series, term)
    }

    /// All terms of the given orders, likewise.
    pub(super) fn terms(&mut self, samples: &Samples, orders: Range<u32>) -> Expansion {
        let mut series = Expansion::default();
        for order in orders.take_while(|_| !exhausted()) {
            series.terms.extend(self.terms_of_power(samples, order as i32).terms);
        }
        series
    }

    /// The terms with one power of `h`, likewise. Those of a negative power are returned with the power 0.
    pub(super) fn terms_of_power(&mut self, samples: &Samples, power: i32) -> Expansion {
        self.sampler.terms(samples, &self.stages.series, power)
    }

    fn expansion(&mut self, at: Option<Cell>, samples: &Samples, orders: Range<u32>) -> Result<Expansion, ExactError> {
        // A weight `1/h` brings the next term of a stage down.
        if let Some(order) =
            (orders.end + samples.pole_on_stages(self.scheme)).checked_sub(1).filter(|_| samples.reads_stages())
        {
            self.solve_stages(at, order)?;
        }
        if orders.start == 0 && self.sampler.is_unbounded(samples, &self.stages.series) {
            return Err(ExactError::UnboundedError);
        }
        Ok(self.terms(samples, orders))
    }

    /// Whether samples that vanish on constant solutions are shown to cancel on all.
    pub(super) fn cancels(&self, samples: &Samples) -> bool {
        self.sampler.cancels(samples)
    }

    /// `L` of a state in the orders under `below`: the right side of `Xnew = ...` on exact data at both
    /// times, minus the exact new value. It is expanded about the cell's centre; on the ramp, about
    /// the centroid of the state's place.
    pub fn one_step_error(&mut self, at: Option<Cell>, state: Component, below: u32) -> Result<Expansion, ExactError> {
        if let Some(nonlinear) = &mut self.nonlinear {
            let series = nonlinear.residual(at, state)?;
            return nonlinear.terms(series, 0..below);
        }
        let samples = self.residual(at, state)?;
        self.expansion(at, &samples, 0..below)
    }

    /// Any stencil on exact data, in the orders under `below`. Its true data count among `probes`.
    pub fn expand(
        &mut self,
        at: Option<Cell>,
        stencil: &Stencil,
        probes: &[Probe],
        below: u32,
    ) -> Result<Expansion, ExactError> {
        self.expand_about(at, [0, 0], &stencil.terms, probes, below)
    }

    /// The same for the left side of a claim, which has its own table of nonlinear terms too.
    pub fn expand_claimed(
        &mut self,
        at: Option<Cell>,
        stencil: &Stencil,
        (probes, limiters): (&[Probe], &[Limiter]),
        below: u32,
    ) -> Result<Expansion, ExactError> {
        let Some(varying) = self.scheme.equation.varying() else { return self.expand(at, stencil, probes, below) };
        let mut nonlinear = NonlinearExpander::new(self.scheme, varying).with_tables(probes, limiters);
        let series = nonlinear.stencil(at, [0, 0], &stencil.terms, probes)?;
        nonlinear.terms(series, 0..below)
    }

    /// As [`Self::expand`]; on the ramp, about the centroid of the place that lies `shift` half cells from the cell.
    pub fn expand_about(
        &mut self,
        at: Option<Cell>,
        shift: [i32; 2],
        terms: &[(Tap, Fraction)],
        probes: &[Probe],
        below: u32,
    ) -> Result<Expansion, ExactError> {
        if let Some(nonlinear) = &mut self.nonlinear {
            let series = nonlinear.stencil(at, [0, 0], terms, probes)?;
            return nonlinear.terms(series, 0..below);
        }
        let mesh = self.sampler.mesh;
        for (tap, _) in terms {
            // On the ramp a stage is an unknown only on the cells where the step needs it.
            if let (Source::Value(read, _), Some(cell)) = (tap.source, at)
                && mesh.right_side(Some(mesh.target(cell, tap.offset)), read)?.is_none()
            {
                return Err(ExactError::SingularStage);
            }
        }
        let samples = self.sampler.samples(SeriesOrigin { cell: at, shift }, terms, probes)?;
        self.expansion(at, &samples, 0..below)
    }

    /// The first term of a state's `L`.
    pub fn leading_error(&mut self, at: Option<Cell>, state: Component) -> Result<Leading, ExactError> {
        self.leading_error_up_to(at, state, DEPTH)
    }

    /// The same, if no term is sought past this order.
    pub fn leading_error_up_to(
        &mut self,
        at: Option<Cell>,
        state: Component,
        depth: u32,
    ) -> Result<Leading, ExactError> {
        if let Some(nonlinear) = &mut self.nonlinear {
            let series = nonlinear.residual(at, state)?;
            return nonlinear.leading(series, depth);
        }
        let samples = self.residual(at, state)?;
        for order in 0..=depth {
            match self.expansion(at, &samples, order..order + 1) {
                Err(ExactError::StageTails(_)) if order > 0 => return Ok(Leading::Beyond(order - 1)),
                Err(error) => return Err(error),
                Ok(expansion) if !expansion.terms.is_empty() => return Ok(Leading::Term { order, expansion }),
                // Most schemes have shown a term by now.
                Ok(_) if order == 3 && self.cancels(&samples) => return Ok(Leading::Exact),
                Ok(_) => {}
            }
        }
        Ok(Leading::Beyond(depth))
    }

    /// `L(gamma)`: the one-step error of the grid function alone, in a scheme without stages.
    pub fn correction_error(
        &mut self,
        gamma: &GridFunction,
        at: Cell,
        state: Component,
        below: u32,
    ) -> Result<Expansion, ExactError> {
        if !self.sampler.stages.is_empty() {
            return Err(ExactError::CorrectedStages);
        }
        let mut samples = Samples::default();
        self.sampler.add_residual_of(&mut samples, gamma, at, state)?;
        self.expansion(Some(at), &samples, 0..below)
    }

    /// The coefficient of a term in the error of each state on each cell, even if the stages have tails from
    /// its order on. For a 1d scheme at given parameters, with one end at most.
    pub(super) fn enclosed_errors(&mut self, places: &[(Cell, Component)], term: &TaylorTerm) -> Option<Vec<Interval>> {
        let (scheme, order) = (self.scheme, term.power);
        let tails = match self.distinct_cells(order + 1) {
            Ok(_) => None,
            Err(ExactError::StageTails(stuck))
                if stuck == order
                    && scheme.lowest_width_power() == 0
                    && scheme.period().is_none()
                    && half_lines(scheme).is_none() =>
            {
                Some(self.tails(term)?)
            }
            Err(_) => return None,
        };
        let error = |&(cell, state): &(Cell, Component)| {
            let samples = self.residual(Some(cell), state).ok()?;
            let mut error = Interval::of(&self.coefficient(&samples, term))?;
            for (tap, weight) in &scheme.update(cell).equations[state.0].terms {
                if let (Some(stage), Some(tails)) = (self.sampler.stage_number(tap.source), &tails) {
                    let [i, _] = shifted(cell, tap.offset);
                    error = &error
                        + &(tails.values(stage, i..=i).first()? * &Interval::of(&constant_part(scheme, weight))?);
                }
            }
            Some(error)
        };
        places.iter().filter(|_| scheme.dimension == 1).map(error).collect()
    }

    /// The same to some thirty digits.
    pub fn approximate_error(&mut self, cell: Cell, state: Component, term: &TaylorTerm) -> Option<Rational> {
        let error = self.enclosed_errors(&[(cell, state)], term)?.pop()?;
        Some(if error.excludes_zero() { error.middle() } else { Rational::ZERO })
    }

    /// What the stages differ by from their interior values, in a term of the first order that has tails.
    fn tails(&mut self, term: &TaylorTerm) -> Option<Enclosure> {
        let defects = self.stages.defects(&mut self.sampler, term.power).ok().filter(|_| self.scheme.dimension == 1);
        let (defects, limit) = (defects?.remove(term).unwrap_or_default(), self.scheme.width_coefficient(0));
        let mut operator = Operator::new(&limit, &self.sampler.stages, &[Time::New]).pruned();
        operator.layout.include(defects.keys().copied());
        let forcing = |cell, stage: usize| defects.get(&cell).map(|left| left[stage].clone()).unwrap_or_default();
        Enclosure::new(&operator, &InteriorSymbol::new(&operator)?, forcing).ok()
    }
}
