//! Stencils on the exact solution, as weighted sums of readings and of stages.

use super::GridFunction;
use super::cancellation::{cancels, cancels_at_end};
use super::conditions::EndConditions;
use super::geometry::{Location, SeriesOrigin, TaylorMesh, WeightedTaps};
use super::readings::{Reading, Readings};
use super::weights::{WeightSeries, pole_order};
use super::window::Window;
use crate::algebra::{Fraction, exhausted};
use crate::exact::ExactError;
use crate::exact::mesh::{accumulate, end_with_conditions, shifted, stages};
use crate::scheme::{
    Cell, Component, Derivative, Expansion, Moment, Probe, Role, Sampling, Scheme, Source, Tap, TaylorTerm, Time,
};
use crate::support::SortedMap;

/// The terms of an equation's right side, and minus its left side.
type EquationSides<'a> = (&'a WeightedTaps, Option<(Tap, Fraction)>);

/// A weight on a stage, whose series is about the point in `windows`.
struct StageSample {
    weight: Fraction,
    windows: [usize; 2],
    /// `None` is an interior cell.
    cell: Option<Cell>,
    stage: usize,
}

/// A stencil on the exact solution.
#[derive(Default)]
pub(in crate::exact) struct Samples {
    /// Weights, and the numbers of their readings.
    data: Vec<(Fraction, usize)>,
    stages: Vec<StageSample>,
    /// Its series is about an end with conditions.
    is_at_end: bool,
}

impl Samples {
    pub fn reads_stages(&self) -> bool {
        !self.stages.is_empty()
    }

    /// The order of the highest pole at `h = 0` among its weights on stages.
    pub(super) fn pole_on_stages(&self, scheme: &Scheme) -> u32 {
        pole_order(scheme, self.stages.iter().map(|sample| &sample.weight))
    }

    /// The sum of its weights on each stage.
    pub(super) fn on_constant_stages(&self, count: usize) -> Vec<Fraction> {
        let mut sums = vec![Fraction::zero(); count];
        self.stages.iter().for_each(|sample| sums[sample.stage] += &sample.weight);
        sums
    }

    /// A weighted sum of stencils on an interior cell.
    pub(super) fn interior_sum(parts: &[Samples], factors: &[Fraction]) -> Samples {
        let (mut data, mut stages) = (SortedMap::new(), SortedMap::new());
        for (part, factor) in parts.iter().zip(factors) {
            for (weight, reading) in &part.data {
                accumulate(&mut data, *reading, weight * factor);
            }
            for sample in &part.stages {
                accumulate(&mut stages, (sample.windows, sample.stage), &sample.weight * factor);
            }
        }
        let on_stage = |((windows, stage), weight)| StageSample { weight, windows, cell: None, stage };
        Samples {
            data: data.into_iter().map(|(reading, weight)| (weight, reading)).collect(),
            stages: stages.into_iter().map(on_stage).collect(),
            is_at_end: false,
        }
    }

    /// The powers under 0 that its series may have.
    pub(super) fn negative_powers(&self, scheme: &Scheme) -> std::ops::Range<i32> {
        -(pole_order(scheme, self.data.iter().map(|(weight, _)| weight)).max(self.pole_on_stages(scheme)) as i32)..0
    }
}

/// One coefficient of each stage's series: on an interior cell, and on the cells where it differs.
/// An interior series is about the stage's own cell. At an end with conditions, what the others add to it is about that end.
pub(super) struct StageCoefficients {
    pub interior: Vec<Fraction>,
    pub near: SortedMap<Cell, Vec<Fraction>>,
}

/// The stages on the exact solution, at the old time. All its terms are linear.
pub(super) type StageSeries = SortedMap<TaylorTerm, StageCoefficients>;

/// What a probe or a term of a grid function reads on a cell.
struct Sought<'p> {
    derivative: Derivative,
    power: u32,
    edge: [i32; 2],
    sampling: &'p [Sampling; 2],
    moment: &'p Moment,
}

pub(super) struct Sampler<'a> {
    pub mesh: &'a dyn TaylorMesh,
    pub stages: Vec<Component>,
    pub readings: Readings<'a>,
    weights: WeightSeries,
    /// Those of the end that labels count from.
    pub conditions: Option<EndConditions<'a>>,
}

impl<'a> Sampler<'a> {
    pub fn new(mesh: &'a dyn TaylorMesh) -> Self {
        let scheme = mesh.scheme();
        let conditions = end_with_conditions(scheme).map(|end| EndConditions::new(&scheme.equation, end));
        Self {
            mesh,
            stages: stages(scheme),
            readings: Readings::new(mesh),
            weights: WeightSeries::default(),
            conditions,
        }
    }

    /// Its place among the stages, if the source is one.
    pub fn stage_number(&self, source: Source) -> Option<usize> {
        let Source::Value(component, _) = source else { return None };
        self.stages.binary_search(&component).ok()
    }

    pub fn origin(&self, cell: Option<Cell>, component: Component) -> SeriesOrigin {
        SeriesOrigin { cell, shift: self.mesh.scheme().components[component.0].shift }
    }

    fn sought<'p>(&self, probes: &'p [Probe], index: usize) -> Sought<'p> {
        let (probe, edge) = (&probes[index], self.mesh.edge_of(index));
        let derivative = probe.reads(&self.mesh.scheme().equation);
        Sought { power: derivative.order(), derivative, edge, sampling: &probe.sampling, moment: &probe.moment }
    }

    /// The number of the window in time, `steps` after the moment; `None` for the old time.
    fn time(&mut self, moment: &Moment, steps: i64) -> Option<usize> {
        let dt = &self.mesh.scheme().lambda;
        let window = match moment {
            Moment::At(time) if steps == 0 && time.is_zero() => return None,
            Moment::At(time) => Window::point(dt * (time + Fraction::integer(steps))),
            Moment::OverStep => Window { centre: dt * Fraction::ratio(2 * steps + 1, 2), width: dt.clone(), power: 0 },
        };
        Some(self.readings.window_number(window))
    }

    /// A weight on what is sought on the cell at `offset`, so many steps later than it says.
    fn sample(
        &mut self,
        origin: SeriesOrigin,
        offset: Cell,
        Sought { derivative, power, edge, sampling, moment }: Sought,
        steps: i64,
        weight: Fraction,
    ) -> (Fraction, usize) {
        let Location { windows, cut_cell, scale } = self.mesh.locate(origin, offset, edge, sampling);
        // A semi-discrete scheme has no earlier levels, and its new values lie on the tangent at the old time.
        let is_tangent = steps == 1 && self.mesh.scheme().is_semi_discrete();
        let time = match self.time(moment, steps - i64::from(is_tangent)) {
            None if is_tangent => Some(self.readings.window_number(Window::point(Fraction::zero()))),
            time => time,
        };
        let windows = windows.map(|window| self.readings.window_number(window));
        let number = self.readings.number(Reading { derivative, power, windows, cut_cell, time, is_tangent });
        (if let Some(scale) = scale { weight * scale } else { weight }, number)
    }

    /// `probes` are those that the terms' true data count among.
    pub fn samples<'t>(
        &mut self,
        origin: SeriesOrigin,
        terms: impl IntoIterator<Item = &'t (Tap, Fraction)>,
        probes: &[Probe],
    ) -> Result<Samples, ExactError> {
        let (mesh, mut samples) = (self.mesh, Samples::default());
        if mesh.scheme().equation.varying().is_some() {
            return Err(ExactError::NotConstant);
        }
        samples.is_at_end = origin.cell.is_some() && self.conditions.is_some();
        for (Tap { source, offset }, weight) in terms {
            let cell = origin.cell.map(|cell| mesh.target(cell, *offset));
            match (*source, self.stage_number(*source)) {
                (Source::Value(component, _), Some(stage)) => {
                    let (edge, centre) = (self.origin(cell, component).shift, Probe::point(Fraction::zero()).sampling);
                    let windows = mesh.locate(origin, *offset, edge, &centre).windows;
                    let windows = windows.map(|window| self.readings.window_number(window));
                    samples.stages.push(StageSample { weight: weight.clone(), windows, cell, stage });
                }
                (Source::Value(component, time), None) => {
                    let (meaning, back) = mesh.meaning(cell, component)?;
                    let steps = i64::from(time == Time::New) - i64::from(back);
                    for (inner, share) in meaning {
                        let Source::True(index) = inner.source else { return Err(ExactError::Nonlinear) };
                        let (offset, sought) =
                            (shifted(*offset, inner.offset), self.sought(&mesh.scheme().probes, index));
                        samples.data.push(self.sample(origin, offset, sought, steps, weight * share));
                    }
                }
                (Source::True(index), _) => {
                    let sought = self.sought(probes, index);
                    samples.data.push(self.sample(origin, *offset, sought, 0, weight.clone()));
                }
                (Source::Limited(_) | Source::One, _) => return Err(ExactError::Nonlinear),
            }
        }
        Ok(samples)
    }

    /// A component's equation as its right side, and minus its left side. Both are empty if the cell lacks it.
    pub fn equation(&self, at: Option<Cell>, component: Component) -> Result<EquationSides<'a>, ExactError> {
        let left = Tap { source: Source::Value(component, Time::New), offset: [0, 0] };
        let right = self.mesh.right_side(at, component)?;
        Ok((right.unwrap_or_default(), right.map(|_| (left, Fraction::integer(-1)))))
    }

    /// The right side of `Xnew = ...` minus `Xnew`, on the exact solution.
    pub fn residual(&mut self, at: Option<Cell>, component: Component) -> Result<Samples, ExactError> {
        let (right, left) = self.equation(at, component)?;
        self.samples(self.origin(at, component), right.iter().chain(&left), &self.mesh.scheme().probes)
    }

    /// Adds the same residual on a grid function, which true data do not read.
    pub fn add_residual_of(
        &mut self,
        samples: &mut Samples,
        function: &GridFunction,
        at: Cell,
        component: Component,
    ) -> Result<(), ExactError> {
        let (mesh, origin) = (self.mesh, self.origin(Some(at), component));
        let (right, left) = self.equation(Some(at), component)?;
        samples.is_at_end = self.conditions.is_some();
        for (tap, weight) in right.iter().chain(&left) {
            let (read, time) = match tap.source {
                Source::Value(read, time) => (read, time),
                Source::True(_) => continue,
                Source::Limited(_) | Source::One => return Err(ExactError::Nonlinear),
            };
            let Some(series) = function.get(&(read, mesh.target(at, tap.offset))) else { continue };
            let declaration = &mesh.scheme().components[read.0];
            let back = if let Role::Level { back, .. } = declaration.role { back } else { 0 };
            let steps = i64::from(time == Time::New) - i64::from(back);
            let sampling = &declaration.shift.map(|edge| Sampling::At(Fraction::integer(edge.into())));
            let moment = &Moment::At(Fraction::zero());
            for (term, coefficient) in &series.terms {
                let derivative = term.linear().ok_or(ExactError::Nonlinear)?.clone();
                let sought = Sought { derivative, power: term.power, edge: [0, 0], sampling, moment };
                samples.data.push(self.sample(origin, tap.offset, sought, steps, weight * coefficient));
            }
        }
        Ok(())
    }

    /// The coefficient of a term, with the terms of the stages that `series` has. At an end with conditions a free
    /// term collects those that are tied to it, and they have none.
    pub fn coefficient(&mut self, samples: &Samples, series: &StageSeries, term: &TaylorTerm) -> Fraction {
        if !self.mesh.scheme().equation.is_hyperbolic() {
            return self.terms(samples, series, term.power as i32).coefficient(term);
        }
        let Some(conditions) = self.conditions.as_mut().filter(|_| samples.is_at_end) else {
            return self.unreduced_coefficient(samples, series, term);
        };
        let Some(free) = conditions.free_terms(term.power).iter().find(|free| free.term == *term).cloned() else {
            return Fraction::zero();
        };
        free.data.terms.iter().map(|(tied, value)| self.unreduced_coefficient(samples, series, tied) * value).sum()
    }

    fn unreduced_coefficient(&mut self, samples: &Samples, series: &StageSeries, term: &TaylorTerm) -> Fraction {
        let mut of_stages = Vec::new();
        for (lower, StageCoefficients { interior, near }) in series.iter().filter(|_| samples.reads_stages()) {
            let Some(orders) = term.as_derivative_of(lower) else { continue };
            for StageSample { weight, windows, cell, stage } in &samples.stages {
                let cell = cell.filter(|_| !samples.is_at_end || orders == [0, 0]);
                let value = &cell.and_then(|cell| near.get(&cell)).unwrap_or(interior)[*stage];
                of_stages.push((weight, value * self.readings.moment(*windows, orders)));
            }
        }
        for (_, reading) in &samples.data {
            self.readings.extend(*reading, term.power);
        }
        let of_data = samples
            .data
            .iter()
            .filter_map(|(weight, reading)| Some((weight, self.readings.coefficient(*reading, term)?)));
        Fraction::dot(of_data.chain(of_stages.iter().map(|(weight, value)| (*weight, value))))
    }

    /// All terms with one power of `h`, likewise. Those of a negative power are returned with the power 0.
    pub fn terms(&mut self, samples: &Samples, series: &StageSeries, power: i32) -> Expansion {
        let equation = &self.mesh.scheme().equation;
        if equation.is_hyperbolic() {
            let terms = u32::try_from(power).map(|power| equation.terms(power)).unwrap_or_default();
            return terms.into_iter().map(|term| (term.clone(), self.coefficient(samples, series, &term))).collect();
        }
        let terms = self.unreduced_terms(samples, series, power);
        match self.conditions.as_mut().filter(|_| samples.is_at_end) {
            Some(conditions) => conditions.reduced(terms),
            None => terms,
        }
    }

    /// Where the power of `h` does not tell which terms there are, each reading gives those that it has.
    fn unreduced_terms(&mut self, samples: &Samples, series: &StageSeries, power: i32) -> Expansion {
        let mut sum = self.terms_of_stages(samples, series, power);
        for (weight, reading) in samples.data.iter().take_while(|_| !exhausted()) {
            for (of_weight, share) in self.weights.up_to(weight, power).iter() {
                let Ok(rest) = u32::try_from(power - of_weight) else { break };
                self.readings.extend(*reading, rest);
                for (term, coefficient) in self.readings.terms(*reading, rest) {
                    sum.add(term.with_power(power.max(0) as u32), share * coefficient);
                }
            }
        }
        sum
    }

    /// What the stages add to those terms. Each is moved from its own place by Taylor's formula.
    pub fn terms_of_stages(&mut self, samples: &Samples, series: &StageSeries, power: i32) -> Expansion {
        let mut sum = Expansion::default();
        for (term, StageCoefficients { interior, near }) in series.iter().filter(|_| samples.reads_stages()) {
            let mut by_order = SortedMap::new();
            for StageSample { weight, windows, cell, stage } in &samples.stages {
                for (of_weight, share) in self.weights.up_to(weight, power).iter() {
                    let Ok(order) = u32::try_from(power - of_weight - term.power as i32) else { break };
                    let cell = cell.filter(|_| !samples.is_at_end || order == 0);
                    let value = &cell.and_then(|cell| near.get(&cell)).unwrap_or(interior)[*stage];
                    if !value.is_zero() {
                        accumulate(&mut by_order, order, share * self.readings.moment(*windows, [order, 0]) * value);
                    }
                }
            }
            for (order, coefficient) in by_order {
                let start = Expansion::single(term.clone(), coefficient);
                let moved = (0..order).fold(start, |lower, _| lower.differentiated(0, u32::MAX));
                moved.terms.into_iter().for_each(|(term, value)| sum.add(term.with_power(power.max(0) as u32), value));
            }
        }
        sum
    }

    /// Whether the series has a negative power of `h`.
    pub fn is_unbounded(&mut self, samples: &Samples, series: &StageSeries) -> bool {
        !self.mesh.scheme().equation.is_hyperbolic()
            && samples
                .negative_powers(self.mesh.scheme())
                .any(|power| !self.terms(samples, series, power).terms.is_empty())
    }

    /// Whether samples that vanish on constant solutions are shown to cancel on all.
    pub fn cancels(&self, samples: &Samples) -> bool {
        let mut weights = SortedMap::new();
        for (weight, reading) in &samples.data {
            accumulate(&mut weights, *reading, weight.clone());
        }
        let end = self.conditions.as_ref().filter(|_| samples.is_at_end).map(|conditions| conditions.end);
        let (scheme, data) = (self.mesh.scheme(), Vec::from_iter(weights));
        if samples.reads_stages() {
            return false;
        }
        match end {
            _ if scheme.equation.is_hyperbolic() => cancels(scheme, end, &self.readings, &data),
            Some(end) => cancels_at_end(&scheme.equation, end, &self.readings, &data),
            None => data.is_empty(),
        }
    }
}
