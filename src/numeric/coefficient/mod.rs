//! Measures a coefficient of the one-step error, with no use of Taylor's formula.
//!
//! On the wave `s = exp(a(x - ut) + b(y - vt))` with `h = 1`, centred on the cell or its edge, the one-step error is
//! `L(a, b) = Σ c_pq a^p b^q`, where `c_pq` is the coefficient of `h^(p+q)` times that derivative of `s`.
//! Shrinking `h` is shrinking `a` and `b`, and `L/(a^p b^q)` tends to `c_pq` if no lower term is present.
//! The limit is taken by Cauchy's formula, as the mean of that ratio over a circle of complex wave numbers,
//! which needs no small `h` and so loses few digits (Lyness and Moler, 1967).
//!
//! A system is measured on such a [wave] in each unknown.
//!
//! With diffusion or a source, `c_pq` is itself a function of `h`. It is measured at several [widths], and the power of
//! `h` that is asked for is taken from those. A [nonlinear] scheme has no waves, and is measured at those widths alone.
//!
//! A stage has no true value: it is solved for, from true data at both times.

mod block;
mod nonlinear;
mod samples;
mod wave;
mod widths;
mod window;

pub(crate) use nonlinear::plain_data;

use super::families::Evolution;
use super::mesh::at_width;
use super::nearest::value;
use super::{Advection, RunError};
use crate::algebra::{Rational, float};
use crate::scheme::{Component, Derivative, End, FunctionName, Label, Regime, Scheme, resolving};
use block::StageBlock;
use num_complex::Complex64 as c64;
use samples::{Sample, Surroundings};
use std::f64::consts::TAU;
use wave::{ExponentialWave, SystemData};
use widths::{Uncertain, taylor_coefficient};

/// The highest derivative that is measured.
const HIGHEST_ORDER: f64 = 64.0;
/// The most stages on all cells of a block that is solved as a dense matrix.
const LARGEST_BLOCK: usize = 96;
/// The relative error of an exact coefficient in floats, with room to spare.
const ROUNDING: f64 = 1e-12;

/// A measured coefficient.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Estimate {
    /// `h`, and the one-step error of a wave of length 1 over `h^p` and the derivative.
    pub values: Vec<(f64, f64)>,
    /// The coefficient.
    pub value: f64,
    /// A bound on what truncation and round-off did to `value`.
    pub uncertainty: f64,
    /// No term of lower order was seen, so that `values` tend to `value`.
    pub is_leading: bool,
}

impl Estimate {
    pub fn agrees_with(&self, exact: f64) -> bool {
        (self.value - exact).abs() <= self.uncertainty + ROUNDING * exact.abs()
    }
}

/// The coefficient of `h^(p+q)` in the one-step error of a component, on a cell or in the interior scheme, for a
/// solution whose `[p, q]`-th derivatives have the values in `data`. One derivative with the value 1 gives its own
/// coefficient.
///
/// The derivatives are taken at the cell's centre, or on the edge of a state that lies there. But near an end with
/// conditions they are taken at that end, and `data` should meet the conditions.
pub(crate) fn measured_coefficient(
    scheme: &Scheme,
    component: Component,
    at: Option<Label>,
    data: &[(Derivative, f64)],
) -> Result<Estimate, RunError> {
    let derivative = data.first().map_or([0, 0], |(first, _)| first.orders);
    RunError::limit("derivatives", f64::from(derivative[0]) + f64::from(derivative[1]), HIGHEST_ORDER)?;
    let order = derivative[0] + derivative[1];
    let (evolution, lambda) = (Evolution::of(&scheme.equation)?, value(&scheme.lambda)?);
    let system_travel = if evolution.unknowns() > 1 { Some(lambda * evolution.fastest()?) } else { None };
    let around = Surroundings { scheme, advection: Advection::of(scheme)?, system_travel, origin: at };
    let wall = at.filter(|label| !evolution.conditions(label.from).is_empty());
    let residual = Residual::new(&around, component, order, wall)?;
    let plane = scheme.dimension == 2 || derivative[1] > 0;
    let directions = if plane { order + 1 } else { 1 };
    let system =
        |weights| system_travel.map(|_| SystemData { evolution: &evolution, lambda, weights, terms: 36 + 6 * order });
    let unit = |k: usize| (0..evolution.unknowns()).map(|other| f64::from(other == k)).collect::<Vec<_>>();

    let of_unknown = |k: usize| residual.on_circles(order, directions, system(unit(k)).as_ref());
    let circles: Vec<_> = (0..evolution.unknowns()).map(of_unknown).collect();
    let limit = |derivative: [u32; 2], weights: &[f64]| {
        circles.iter().zip(weights).fold((0.0, 0.0), |(sum, doubt), (circles, weight)| {
            let (inner, uncertainty) = from_circles(circles, derivative, order);
            (sum + weight * inner, doubt + weight.abs() * uncertainty)
        })
    };
    let of = |name: &FunctionName| {
        data.iter().filter(|(derivative, _)| derivative.of == *name).map(|(_, weight)| weight).sum()
    };
    let weights: Vec<f64> = scheme.equation.unknowns().iter().map(of).collect();
    let (value, uncertainty) = limit(derivative, &weights);
    let is_absent = |derivative: [u32; 2]| {
        let allowed = match wall {
            Some(label) => evolution.allowed_derivatives(label.from, derivative[0]),
            None => (0..evolution.unknowns()).map(unit).collect(),
        };
        allowed.iter().map(|weights| limit(derivative, weights)).all(|(value, uncertainty)| value.abs() <= uncertainty)
    };
    let mut lower = (0..order).flat_map(|total| (0..=if plane { total } else { 0 }).map(move |q| [total - q, q]));
    let system = system(weights);
    let on_real_wave =
        |n: f64| mean_ratio(&residual.on([c64::new(0.0, TAU / n)], directions, system.as_ref()), derivative).0;
    let values = [20.0, 40.0, 80.0, 160.0, 320.0].map(|n| (1.0 / n, on_real_wave(n)));
    Ok(Estimate { values: values.to_vec(), value, uncertainty, is_leading: lower.all(is_absent) })
}

/// The coefficient of `h^power` in a one-step error of any equation, for a solution whose derivatives have the values
/// in `data`, and are otherwise zero. They are taken where [`measured_coefficient`] takes them.
pub(crate) fn measured_term(
    scheme: &Scheme,
    component: Component,
    at: Option<Label>,
    power: u32,
    data: &[(Derivative, f64)],
) -> Result<Estimate, RunError> {
    let orders = || data.iter().map(|(derivative, _)| derivative.order());
    let (lowest, highest) = (orders().min().unwrap_or(0), orders().max().unwrap_or(0));
    RunError::limit("derivatives", highest.into(), HIGHEST_ORDER)?;
    let estimate = |(value, uncertainty)| Estimate { values: Vec::new(), value, uncertainty, is_leading: true };
    if let Some(varying) = scheme.equation.varying() {
        return nonlinear::nonlinear_term((scheme, varying), component, at, power, data).map(estimate);
    }
    let (equation, lambda) = (&scheme.equation, value(&scheme.lambda)?);
    let evolution = Evolution::of(equation)?;
    let wall = at.filter(|label| !evolution.conditions(label.from).is_empty());
    // Unless weights have `1/h`, each derivative comes with a power of `h`.
    let is_stiff = equation.regime() == Regime::Stiff || scheme.lowest_width_power() < 0;
    let known = if is_stiff { 0 } else { lowest.min(power) };
    let error = |h: f64| {
        let scheme = &*at_width(scheme, &Rational::try_from(h).map_err(|_| RunError::OutOfRange)?)?;
        let evolution = &evolution.in_mesh_units(h, equation.step_power() as i32);
        let [_, speed, diffusivity] = evolution.largest_rates();
        let travel = lambda * speed + (lambda * diffusivity * f64::from(highest + 1)).sqrt();
        let advection = Advection { travel: [0.0; 2] };
        let around = Surroundings { scheme, advection, system_travel: Some(travel), origin: at };
        let (residual, mut sum) = (Residual::new(&around, component, highest, wall)?, (0.0, 0.0));
        for (k, name) in
            equation.unknowns().iter().enumerate().filter(|(_, name)| data.iter().any(|one| one.0.of == **name))
        {
            let weights = (0..evolution.unknowns()).map(|other| f64::from(other == k)).collect();
            let system = SystemData { evolution, lambda, weights, terms: 36 + 6 * highest };
            let circles = residual.on_circles(highest, 1, Some(&system));
            for (derivative, weight) in data.iter().filter(|(derivative, _)| derivative.of == *name) {
                let (value, uncertainty) = from_circles(&circles, derivative.orders, highest);
                let weight = weight * h.powi((derivative.order() - known) as i32);
                sum = (sum.0 + weight * value, sum.1 + weight.abs() * uncertainty);
            }
        }
        Ok(sum)
    };
    let [source, speed, _] = evolution.largest_rates();
    let radius = float(&resolving(4.0 * (lambda * source.max(speed)).max(1.0)));
    taylor_coefficient(error, power - known, radius).map(estimate)
}

/// How far the end that a cell counts from is from its centre, with the sign of x.
fn distance_to_end(around: &Surroundings, cell: Label) -> Result<f64, RunError> {
    let outward = if cell.from == End::Left { -1 } else { 1 };
    let [centre, _] = around.centre([0, 0], [0.0; 2], [outward * cell.depth(), 0])?;
    Ok(centre + f64::from(outward) * around.width(outward * cell.depth())? / 2.0)
}

/// A cell's one-step error, as a function of the wave.
struct Residual {
    samples: Vec<Sample>,
    block: Option<StageBlock>,
    has_stages: bool,
    /// The point that it is expanded about, from the cell's centre.
    origin: [f64; 2],
    /// A size of wave numbers that keeps every exponent below `p + q + 1`, and stays clear of poles.
    radius: f64,
}

/// The error on one wave, with the sum of its terms' sizes. The wave is `a`, and `b = a·turn`.
struct Evaluation {
    a: c64,
    turn: c64,
    error: c64,
    size: f64,
}

impl Residual {
    /// `wall` is the cell, if it lies near an end with conditions.
    fn new(around: &Surroundings, component: Component, order: u32, wall: Option<Label>) -> Result<Residual, RunError> {
        let shift = around.scheme.components.get(component.0).ok_or(RunError::NotAState)?.shift;
        let origin = match wall {
            Some(cell) => [distance_to_end(around, cell)?, 0.0],
            None => [f64::from(shift[0]) * around.width(0)? / 2.0, f64::from(shift[1]) / 2.0],
        };
        let (mut samples, read) = samples::parted(around, component, [0, 0], [0.0; 2])?;
        let exponent = f64::from(order + 1);
        let stage_extents = read.iter().map(|term| term.centre[0].abs() + term.centre[1].abs());
        let extent = samples.iter().map(Sample::extent).chain(stage_extents).fold(1.0, f64::max);
        let mut radius = exponent / (extent + origin[0].abs() + origin[1]);

        let (has_stages, mut block) = (!read.is_empty(), None);
        let cells = if around.origin.is_none() { Some(1) } else { around.scheme.period().map(|cells| cells as usize) };
        if let Some(cells) = cells.filter(|&cells| has_stages && cells * around.stage_count() <= LARGEST_BLOCK) {
            let stages = block.insert(StageBlock::new(around, cells, read, radius)?);
            radius = stages.radius.min(exponent / (extent + stages.extent()));
        } else if has_stages {
            for (sample, allowance) in window::samples(around, &read)? {
                radius = radius.min((exponent + allowance) / sample.extent());
                samples.push(sample);
            }
        }
        Ok(Residual { samples, block, has_stages, origin, radius })
    }

    /// On two circles of wave numbers, for derivatives up to this order.
    fn on_circles(&self, order: u32, directions: u32, system: Option<&SystemData>) -> [Vec<Evaluation>; 2] {
        // Half a circle is enough, since the weights are real. The poles that stages bring take more points.
        let points = 2 * order + if self.has_stages { 32 } else { 12 };
        [1.0, 0.8].map(|share| {
            let angles = (0..points).map(|k| TAU * (f64::from(k) + 0.5) / f64::from(2 * points));
            self.on(angles.map(|angle| c64::from_polar(share * self.radius, angle)), directions, system)
        })
    }

    /// In 2d each `a` is taken with `b = a·ω`, for the roots of unity `ω`. The mean over those removes the
    /// other derivatives of the same order.
    fn on(
        &self,
        numbers: impl IntoIterator<Item = c64>,
        directions: u32,
        system: Option<&SystemData>,
    ) -> Vec<Evaluation> {
        let evaluate = |a: c64, direction: u32| {
            let turn = c64::cis(TAU * f64::from(direction) / f64::from(directions));
            let wave = &ExponentialWave::new([a, if directions > 1 { a * turn } else { c64::ZERO }], system);
            let (direct, stages) =
                (samples::sum(&self.samples, wave), self.block.as_ref().map(|block| block.part(wave)));
            let (stages, scale) = (stages.unwrap_or_default(), wave.phase(self.origin).inv());
            Evaluation { a, turn, error: (direct.0 + stages.0) * scale, size: (direct.1 + stages.1) * scale.norm() }
        };
        numbers.into_iter().flat_map(|a| (0..directions).map(move |direction| evaluate(a, direction))).collect()
    }
}

/// The coefficient of a derivative, from circles for derivatives up to this order.
fn from_circles(circles: &[Vec<Evaluation>; 2], derivative: [u32; 2], order: u32) -> Uncertain {
    let [(outer, _), (inner, size)] = circles.each_ref().map(|circle| mean_ratio(circle, derivative));
    (inner, (outer - inner).abs() + f64::from(order + 4) * f64::EPSILON * size)
}

/// The mean of `L/(a^p b^q)`, and that of its terms' sizes.
fn mean_ratio(evaluations: &[Evaluation], [p, q]: [u32; 2]) -> (f64, f64) {
    let count = evaluations.len() as f64;
    evaluations.iter().fold((0.0, 0.0), |(mean, mean_size), Evaluation { a, turn, error, size }| {
        let scale = (a.powu(p + q) * turn.powu(q)).inv();
        (mean + (error * scale).re / count, mean_size + size * scale.l1_norm() / count)
    })
}
