//! True data on the wave `exp(a·x + b·y)`, with `h = 1`.

use super::wave::{ExponentialWave, TimeReading};
use crate::numeric::RunError;
use crate::numeric::families::{Advection, AxisProbe, AxisReading, SolutionTime, moment};
use crate::numeric::nearest::value;
use crate::numeric::weights::{RoundedTerms, rounded_terms};
use crate::scheme::{Cell, Component, Label, Role, Scheme, Source, Tap, Time, Update};
use num_complex::Complex64 as c64;

/// A weight on what is read of the wave.
pub(super) struct Sample {
    pub weight: f64,
    /// What its round-off is proportional to: the size of the weight, or more.
    pub size: f64,
    readings: [AxisReading; 2],
    in_time: TimeReading,
    /// How far the fastest wave of a system travels up to that time.
    travel: f64,
}

impl Sample {
    /// How far from the origin it reads.
    pub fn extent(&self) -> f64 {
        let [x, y] = self.readings;
        x.middle.abs() + y.middle.abs() + x.length / 2.0 + self.travel
    }

    /// A multiple of its derivative along an axis.
    fn derivative(&self, axis: usize, factor: f64) -> Sample {
        let mut readings = self.readings;
        readings[axis].derivative += 1;
        Sample { weight: self.weight * factor, size: self.size * factor.abs(), readings, ..*self }
    }

    /// No term, but round-off of this size at a point.
    pub fn doubt(size: f64, centre: [f64; 2]) -> Sample {
        let readings = centre.map(|middle| AxisReading { middle, ..AxisReading::default() });
        Sample { weight: 0.0, size, readings, in_time: TimeReading::default(), travel: 0.0 }
    }
}

/// The samples' sum on a wave, and the sum of its terms' sizes.
pub(super) fn sum(samples: &[Sample], wave: &ExponentialWave) -> (c64, f64) {
    samples.iter().fold((c64::ZERO, 0.0), |(sum, size), sample| {
        let along = |axis: usize| {
            let AxisReading { derivative, power, length, .. } = sample.readings[axis];
            wave.numbers[axis].powu(derivative) * moment(wave.numbers[axis] * length / 2.0, power)
        };
        let value = wave.phase(sample.readings.map(|reading| reading.middle)) * along(0) * along(1);
        let (amplitude, of_amplitude) = wave.amplitude(sample.in_time);
        // A term that is only a doubt may stand for any unknown.
        let of_amplitude = if sample.weight == 0.0 { of_amplitude.max(1.0) } else { of_amplitude };
        (sum + sample.weight * value * amplitude, size + sample.size * value.l1_norm() * of_amplitude)
    })
}

/// The mesh round one cell, from which all cells here are counted; or the plain mesh of the far scheme.
pub(super) struct Surroundings<'a> {
    pub scheme: &'a Scheme,
    /// The flow of one unknown; or for a system none, and how many cells its fastest wave crosses in a step.
    pub advection: Advection,
    pub system_travel: Option<f64>,
    pub origin: Option<Label>,
}

impl Surroundings<'_> {
    /// `None` past an end, where a stage is then zero.
    pub fn update(&self, cell: Cell) -> Option<&Update> {
        match self.origin.map(|origin| origin + cell) {
            Some(cell) => self.scheme.domain.holds(cell).then(|| self.scheme.update(cell)),
            None => self.scheme.far.as_ref(),
        }
    }

    pub fn width(&self, i: i32) -> Result<f64, RunError> {
        self.origin.map_or(Ok(1.0), |origin| value(&self.scheme.width(origin + [i, 0])))
    }

    /// The centre of the cell at an offset from one whose centre is known.
    pub fn centre(&self, cell: Cell, centre: [f64; 2], [i, j]: Cell) -> Result<[f64; 2], RunError> {
        let mut x = centre[0];
        for left in cell[0] + i.min(0)..cell[0] + i.max(0) {
            x += f64::from(i.signum()) * (self.width(left)? + self.width(left + 1)?) / 2.0;
        }
        Ok([x, centre[1] + f64::from(j)])
    }

    /// The right side of a component's equation, less its new value.
    pub fn equation(&self, cell: Cell, component: Component) -> Result<RoundedTerms, RunError> {
        let stencil = self.update(cell).and_then(|update| update.equations.get(component.0));
        let mut terms = stencil.map_or(Ok(Vec::new()), rounded_terms)?;
        terms.push((Tap { source: Source::Value(component, Time::New), offset: [0, 0] }, -1.0));
        Ok(terms)
    }

    pub fn stage_count(&self) -> usize {
        self.scheme.components_where(|role| role == Role::Stage).count()
    }

    /// The stage of some number. They are the last components.
    pub fn stage(&self, number: usize) -> Component {
        Component(self.scheme.components.len() - self.stage_count() + number)
    }

    /// Its number, if the source is a stage.
    pub fn stage_number(&self, source: Source) -> Option<usize> {
        let Source::Value(component, _) = source else {
            return None;
        };
        component.0.checked_sub(self.stage(0).0)
    }

    /// What a source, other than a stage, is on the cell with this centre, times a weight of some size.
    pub fn samples(
        &self,
        source: Source,
        cell: Cell,
        centre: [f64; 2],
        (weight, size): (f64, f64),
    ) -> Result<Vec<Sample>, RunError> {
        let nonlinear = || RunError::Nonlinear { what: "an error coefficient" };
        let (terms, steps) = match source {
            Source::Value(component, time) => {
                let meaning = self.update(cell).and_then(|update| update.meanings.get(component.0));
                (meaning.map_or(Ok(Vec::new()), rounded_terms)?, f64::from(time == Time::New))
            }
            _ => (vec![(Tap { source, offset: [0, 0] }, 1.0)], 0.0),
        };
        let is_tangent = steps == 1.0 && self.scheme.is_semi_discrete();
        let steps = if is_tangent { 0.0 } else { steps };
        let time = self.advection.after(SolutionTime::default(), steps);
        let sample = |(tap, factor): (Tap, f64)| {
            let Source::True(probe) = tap.source else {
                return Err(nonlinear());
            };
            let (unknown, probe) = (self.scheme.probes[probe].unknown, AxisProbe::of(&self.scheme.probes[probe])?);
            let (centre, width) = (self.centre(cell, centre, tap.offset)?, [self.width(cell[0] + tap.offset[0])?, 1.0]);
            let readings = [0, 1].map(|k| self.advection.trace(k, &probe[k], (centre[k], width[k]), time));
            let in_time =
                TimeReading { unknown, middle: steps + probe[0].steps, length: probe[0].duration, is_rate: false };
            let travel = self.system_travel.unwrap_or(0.0) * (in_time.middle.abs() + in_time.length / 2.0);
            Ok(Sample { weight: weight * factor, size: size * factor.abs(), readings, in_time, travel })
        };
        let mut samples = terms.into_iter().map(sample).collect::<Result<Vec<_>, _>>()?;
        if is_tangent && self.system_travel.is_some() {
            let rate = |sample: &Sample| Sample { in_time: TimeReading { is_rate: true, ..sample.in_time }, ..*sample };
            samples.extend(Vec::from_iter(samples.iter().map(rate)));
        } else if is_tangent {
            let rates = self.advection.time_derivative();
            let changes = samples.iter().flat_map(|sample| [0, 1].map(|axis| sample.derivative(axis, rates[axis])));
            samples.extend(Vec::from_iter(changes));
        }
        Ok(samples)
    }
}

pub(super) fn moved(cell: Cell, offset: Cell) -> Cell {
    [cell[0] + offset[0], cell[1] + offset[1]]
}

/// A weight on a stage, on the cell with this centre.
pub(super) struct StageTerm {
    pub stage: usize,
    pub cell: Cell,
    pub centre: [f64; 2],
    pub weight: f64,
}

/// A component's equation on the cell with this centre, parted into true data and stages.
pub(super) fn parted(
    around: &Surroundings,
    component: Component,
    cell: Cell,
    centre: [f64; 2],
) -> Result<(Vec<Sample>, Vec<StageTerm>), RunError> {
    let (mut samples, mut stages) = (Vec::new(), Vec::new());
    for (Tap { source, offset }, weight) in around.equation(cell, component)? {
        let (cell, centre) = (moved(cell, offset), around.centre(cell, centre, offset)?);
        match around.stage_number(source) {
            Some(stage) => stages.push(StageTerm { stage, cell, centre, weight }),
            None => samples.extend(around.samples(source, cell, centre, (weight, weight.abs()))?),
        }
    }
    Ok((samples, stages))
}
