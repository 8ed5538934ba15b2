//! Measures a coefficient of the one-step error, with no use of Taylor's formula.
//!
//! On the wave `s = exp(a(x - ut) + b(y - vt))` with `h = 1`, centred on the cell or its edge, the one-step error is
//! `L(a, b) = Σ c_pq a^p b^q`, where `c_pq` is the coefficient of `h^(p+q)` times that derivative of `s`.
//! Shrinking `h` is shrinking `a` and `b`, and `L/(a^p b^q)` tends to `c_pq` if no lower term is present.
//! The limit is taken by Cauchy's formula, as the mean of that ratio over a circle of complex wave numbers,
//! which needs no small `h` and so loses few digits (Lyness and Moler, 1967).
//!
//! A stage has no true value: it is solved for, from true data at both times.

mod block;
mod samples;
mod window;

use super::{Evolution, RunError};
use crate::scheme::{Component, Label, Scheme};
use block::StageBlock;
use num_complex::Complex64 as c64;
use samples::{Sample, Surroundings, WaveNumbers};
use std::f64::consts::TAU;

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

/// The coefficient of `h^(p+q)` times the `[p, q]`-th derivative in the one-step error of a component,
/// on a cell or in the far scheme. A state on an edge is expanded about that edge.
pub(crate) fn measured_coefficient(
    scheme: &Scheme,
    component: Component,
    at: Option<Label>,
    derivative: [u32; 2],
) -> Result<Estimate, RunError> {
    RunError::limit("derivatives", f64::from(derivative[0]) + f64::from(derivative[1]), HIGHEST_ORDER)?;
    let order = derivative[0] + derivative[1];
    let residual =
        Residual::new(&Surroundings { scheme, evolution: Evolution::of(scheme)?, origin: at }, component, order)?;
    let plane = scheme.dimension == 2 || derivative[1] > 0;
    let directions = if plane { order + 1 } else { 1 };

    // Half a circle is enough, since the weights are real. The poles that stages bring take more points.
    let points = 2 * order + if residual.has_stages { 32 } else { 12 };
    let circles = [1.0, 0.8].map(|share| {
        let angles = (0..points).map(|k| TAU * (f64::from(k) + 0.5) / f64::from(2 * points));
        residual.on(angles.map(|angle| c64::from_polar(share * residual.radius, angle)), directions)
    });
    let limit = |derivative: [u32; 2]| {
        let [(outer, _), (inner, size)] = circles.each_ref().map(|circle| mean_ratio(circle, derivative));
        (inner, (outer - inner).abs() + f64::from(order + 4) * f64::EPSILON * size)
    };
    let (value, uncertainty) = limit(derivative);
    let lower = (0..order).flat_map(|total| (0..=if plane { total } else { 0 }).map(move |q| [total - q, q]));
    let is_leading = lower.map(limit).all(|(value, uncertainty)| value.abs() <= uncertainty);
    let on_real_wave = |n: f64| mean_ratio(&residual.on([c64::new(0.0, TAU / n)], directions), derivative).0;
    let values = [20.0, 40.0, 80.0, 160.0, 320.0].map(|n| (1.0 / n, on_real_wave(n)));
    Ok(Estimate { values: values.to_vec(), value, uncertainty, is_leading })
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
    fn new(around: &Surroundings, component: Component, order: u32) -> Result<Residual, RunError> {
        let shift = around.scheme.components.get(component.0).ok_or(RunError::NotAState)?.shift;
        let origin = [f64::from(shift[0]) * around.width(0)? / 2.0, f64::from(shift[1]) / 2.0];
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

    /// In 2d each `a` is taken with `b = a·ω`, for the roots of unity `ω`. The mean over those removes the
    /// other derivatives of the same order.
    fn on(&self, numbers: impl IntoIterator<Item = c64>, directions: u32) -> Vec<Evaluation> {
        let evaluate = |a: c64, direction: u32| {
            let turn = c64::cis(TAU * f64::from(direction) / f64::from(directions));
            let wave: WaveNumbers = [a, if directions > 1 { a * turn } else { c64::ZERO }];
            let (direct, stages) =
                (samples::sum(&self.samples, wave), self.block.as_ref().map(|block| block.part(wave)));
            let (stages, scale) = (stages.unwrap_or_default(), samples::phase(wave, self.origin).inv());
            Evaluation { a, turn, error: (direct.0 + stages.0) * scale, size: (direct.1 + stages.1) * scale.norm() }
        };
        numbers.into_iter().flat_map(|a| (0..directions).map(move |direction| evaluate(a, direction))).collect()
    }
}

/// The mean of `L/(a^p b^q)`, and that of its terms' sizes.
fn mean_ratio(evaluations: &[Evaluation], [p, q]: [u32; 2]) -> (f64, f64) {
    let count = evaluations.len() as f64;
    evaluations.iter().fold((0.0, 0.0), |(mean, mean_size), Evaluation { a, turn, error, size }| {
        let scale = (a.powu(p + q) * turn.powu(q)).inv();
        (mean + (error * scale).re / count, mean_size + size * scale.l1_norm() / count)
    })
}
