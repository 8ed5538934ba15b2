//! Stencils on exact data, as sums of samples.

use super::series::GridFunction;
use super::window::Window;
use crate::algebra::Fraction;
use crate::exact::ExactError;
use crate::exact::banded::Grid;
use crate::exact::mesh::{shifted, stages, target};
use crate::scheme::{Cell, Component, Moment, Probe, Role, Sampling, Scheme, Source, Stencil, Tap, Time, Update};
use crate::support::SortedMap;
use rustc_hash::FxHashMap;

/// A weight, and its window on each axis as an index into the [`Sampler`].
struct WeightedWindow {
    weight: Fraction,
    windows: [usize; 2],
}

/// A stencil on exact data.
#[derive(Default)]
pub(in crate::exact) struct Samples {
    data: Vec<WeightedWindow>,
    /// The stages that it reads: the centre of that cell, its label (`None` is a far one), and the stage's number.
    stages: Vec<(WeightedWindow, Option<Cell>, usize)>,
}

impl Samples {
    pub fn reads_stages(&self) -> bool {
        !self.stages.is_empty()
    }
}

/// The stages on exact data: their coefficients of `h^(a+b) ∂x^a ∂y^b s` by `[a, b]`, at each cell's centre and the old
/// time.
pub(super) type StageSeries = SortedMap<[u32; 2], Grid>;

/// Samples stencils, and keeps the moments that cells share.
pub(super) struct Sampler<'a> {
    pub scheme: &'a Scheme,
    pub stages: Vec<Component>,
    indices: FxHashMap<Window, usize>,
    windows: Vec<(Window, Vec<Fraction>)>,
}

impl<'a> Sampler<'a> {
    pub fn new(scheme: &'a Scheme) -> Self {
        Self { scheme, stages: stages(scheme), indices: FxHashMap::default(), windows: Vec::new() }
    }

    fn update(&self, at: Option<Cell>) -> Result<&'a Update, ExactError> {
        at.map(|cell| self.scheme.update(cell)).or(self.scheme.far.as_ref()).ok_or(ExactError::NoInteriorScheme)
    }

    fn index(&mut self, window: Window) -> usize {
        *self.indices.entry(window).or_insert_with_key(|window| {
            self.windows.push((window.clone(), Vec::new()));
            self.windows.len() - 1
        })
    }

    /// A point at the centre of the cell at `offset` on each axis, and that cell's widths.
    fn place(&self, at: Option<Cell>, offset: Cell, time: Time) -> [(Window, Fraction); 2] {
        let scheme = self.scheme;
        let mut centre = offset.map(|k| Fraction::integer(k.into()));
        let mut width = Fraction::one();
        if let Some([i, _]) = at.filter(|_| !scheme.widths.is_empty()) {
            let target = i + offset[0];
            width = scheme.width(target);
            let doubled = (i.min(target)..i.max(target))
                .fold(Fraction::zero(), |sum, k| sum + scheme.width(k) + scheme.width(k + 1));
            centre[0] = doubled * Fraction::ratio(offset[0].signum().into(), 2);
        }
        let [mut x, mut y] = centre;
        if time == Time::New {
            (x, y) = (x - &scheme.lambda, y - &scheme.mu);
        }
        let point = |centre| Window { centre, width: Fraction::zero(), derivative: 0, power: 0 };
        [(point(x), width), (point(y), Fraction::integer(scheme.dimension as i64 - 1))]
    }

    /// A probe on the cell at `offset`, as read at the old or the new time.
    fn probe(&mut self, at: Option<Cell>, offset: Cell, probe: &Probe, time: Time, weight: Fraction) -> WeightedWindow {
        let (places, scheme) = (self.place(at, offset, time), self.scheme);
        let windows = [0, 1].map(|axis| {
            let (mut window, width) = places[axis].clone();
            let speed = [&scheme.lambda, &scheme.mu][axis];
            window.derivative = probe.derivative[axis];
            match &probe.sampling[axis] {
                Sampling::At(xi) => window.centre += width * xi * Fraction::ratio(1, 2),
                Sampling::Mean { power } => (window.width, window.power) = (width, *power),
            }
            match &probe.moment {
                Moment::At(steps) => window.centre -= speed * steps,
                Moment::OverStep => {
                    (window.centre, window.width) = (window.centre - speed * Fraction::ratio(1, 2), speed.clone())
                }
            }
            self.index(window)
        });
        WeightedWindow { weight, windows }
    }

    /// `probes` are those that the terms' own true data count among.
    pub fn samples<'t>(
        &mut self,
        at: Option<Cell>,
        terms: impl IntoIterator<Item = &'t (Tap, Fraction)>,
        probes: &[Probe],
    ) -> Result<Samples, ExactError> {
        let (scheme, mut samples) = (self.scheme, Samples::default());
        for (Tap { source, offset }, weight) in terms {
            let read = at.map(|cell| target(scheme, cell, *offset));
            match *source {
                Source::Value(component, _) if self.stages.contains(&component) => {
                    let centre = self.probe(at, *offset, &Probe::point(Fraction::zero()), Time::Old, weight.clone());
                    samples.stages.push((centre, read, self.stages.partition_point(|stage| *stage < component)));
                }
                Source::Value(component, time) => {
                    for (inner, share) in &self.update(read)?.meanings[component.0].terms {
                        let Source::True(index) = inner.source else { return Err(ExactError::Nonlinear) };
                        let offset = shifted(*offset, inner.offset);
                        samples.data.push(self.probe(at, offset, &scheme.probes[index], time, weight * share));
                    }
                }
                Source::True(index) => {
                    samples.data.push(self.probe(at, *offset, &probes[index], Time::Old, weight.clone()))
                }
                Source::Limited(_) | Source::One => return Err(ExactError::Nonlinear),
            }
        }
        Ok(samples)
    }

    /// A component's equation as right side minus left side.
    fn equation(&self, at: Option<Cell>, component: Component) -> Result<(&'a Stencil, (Tap, Fraction)), ExactError> {
        let left = Tap { source: Source::Value(component, Time::New), offset: [0, 0] };
        Ok((&self.update(at)?.equations[component.0], (left, Fraction::integer(-1))))
    }

    /// The right side of `Xnew = ...` minus `Xnew`, on exact data.
    pub fn residual(&mut self, at: Option<Cell>, component: Component) -> Result<Samples, ExactError> {
        let (right, left) = self.equation(at, component)?;
        self.samples(at, right.terms.iter().chain([&left]), &self.scheme.probes)
    }

    /// Adds the same residual on a grid function, which true data do not read.
    pub fn add_residual_of(
        &mut self,
        samples: &mut Samples,
        function: &GridFunction,
        at: Cell,
        component: Component,
    ) -> Result<(), ExactError> {
        let (right, left) = self.equation(Some(at), component)?;
        for (tap, weight) in right.terms.iter().chain([&left]) {
            let (read, time) = match tap.source {
                Source::Value(read, time) => (read, time),
                Source::True(_) => continue,
                Source::Limited(_) | Source::One => return Err(ExactError::Nonlinear),
            };
            let back = if let Role::Level { back, .. } = self.scheme.components[read.0].role { back } else { 0 };
            let series = function.get(&(read, target(self.scheme, at, tap.offset)));
            for (&derivative, coefficient) in series.iter().flat_map(|series| &series.terms) {
                let moment = Moment::At(Fraction::integer(-i64::from(back)));
                let sampling =
                    self.scheme.components[read.0].shift.map(|edge| Sampling::At(Fraction::integer(edge.into())));
                let probe = Probe { derivative, sampling, moment };
                samples.data.push(self.probe(Some(at), tap.offset, &probe, time, weight * coefficient));
            }
        }
        Ok(())
    }

    fn moment(&mut self, index: usize, order: u32) -> Fraction {
        let (window, moments) = &mut self.windows[index];
        while moments.len() <= order as usize {
            moments.push(window.moment(moments.len() as u32));
        }
        moments[order as usize].clone()
    }

    fn moments(&mut self, &WeightedWindow { windows: [x, y], .. }: &WeightedWindow, [a, b]: [u32; 2]) -> Fraction {
        match b {
            0 if self.windows[y].0.derivative + self.windows[y].0.power == 0 => self.moment(x, a),
            _ => self.moment(x, a) * self.moment(y, b),
        }
    }

    /// The coefficient of `h^(a+b) ∂x^a ∂y^b s`, with the terms of the stages that `series` has.
    pub fn coefficient(&mut self, samples: &Samples, series: &StageSeries, [a, b]: [u32; 2]) -> Fraction {
        let mut terms: Vec<_> =
            samples.data.iter().map(|sample| (&sample.weight, self.moments(sample, [a, b]))).collect();
        for (sample, cell, stage) in &samples.stages {
            for (&[x, y], grid) in series.iter().filter(|([x, y], _)| *x <= a && *y <= b) {
                let value = &cell.map_or(&grid.interior[..], |cell| grid.on(cell))[*stage];
                terms.push((&sample.weight, value * self.moments(sample, [a - x, b - y])));
            }
        }
        Fraction::dot(terms.iter().map(|(weight, moment)| (*weight, moment)))
    }

    /// Whether the samples are shown to cancel for all data. On `exp(ξx + ηy)` they give a sum of powers times
    /// exponentials, and those are linearly independent.
    pub fn cancels(&self, samples: &Samples) -> bool {
        let mut sums = FxHashMap::default();
        for sample in &samples.data {
            let [across, along] = sample.windows.map(|index| self.windows[index].0.exponentials());
            for (x, x_weight) in &across {
                for (y, y_weight) in &along {
                    let sum = sums.entry((x.clone(), y.clone())).or_insert_with(Fraction::zero);
                    *sum = &*sum + &sample.weight * x_weight * y_weight;
                }
            }
        }
        !samples.reads_stages() && sums.values().all(Fraction::is_zero)
    }
}
