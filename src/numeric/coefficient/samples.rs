//! True data on the wave `s = exp(a·x + b·y)`, with `h = 1`.

use crate::numeric::RunError;
use crate::numeric::nearest::value;
use crate::numeric::solution::{AxisProbe, AxisReading, Evolution, SolutionTime};
use crate::numeric::weights::{RoundedTerms, rounded_terms};
use crate::scheme::{Cell, Component, Label, Role, Scheme, Source, Tap, Time, Update};
use num_complex::Complex64 as c64;

/// The wave numbers `[a, b]`.
pub(super) type WaveNumbers = [c64; 2];

/// A weight on what is read of the wave at the old time.
pub(super) struct Sample {
    pub weight: f64,
    /// What its round-off is proportional to: the size of the weight, or more.
    pub size: f64,
    readings: [AxisReading; 2],
}

impl Sample {
    /// How far from the origin it reads.
    pub fn extent(&self) -> f64 {
        let [x, y] = self.readings;
        x.middle.abs() + y.middle.abs() + x.length / 2.0
    }

    /// A multiple of its derivative along an axis.
    fn derivative(&self, axis: usize, factor: f64) -> Sample {
        let mut readings = self.readings;
        readings[axis].derivative += 1;
        Sample { weight: self.weight * factor, size: self.size * factor.abs(), readings }
    }

    /// No term, but round-off of this size at a point.
    pub fn doubt(size: f64, centre: [f64; 2]) -> Sample {
        Sample { weight: 0.0, size, readings: centre.map(|middle| AxisReading { middle, ..AxisReading::default() }) }
    }
}

/// The samples' sum on a wave, and the sum of its terms' sizes.
pub(super) fn sum(samples: &[Sample], wave: WaveNumbers) -> (c64, f64) {
    samples.iter().fold((c64::ZERO, 0.0), |(sum, size), sample| {
        let along = |axis: usize| {
            let AxisReading { derivative, power, length, .. } = sample.readings[axis];
            wave[axis].powu(derivative) * moment(wave[axis] * length / 2.0, power)
        };
        let value = phase(wave, sample.readings.map(|reading| reading.middle)) * along(0) * along(1);
        (sum + sample.weight * value, size + sample.size * value.l1_norm())
    })
}

/// The wave at a point.
pub(super) fn phase([a, b]: WaveNumbers, [x, y]: [f64; 2]) -> c64 {
    (a * x + b * y).exp()
}

/// The mean of `xi^power·exp(z·xi)` over `|xi| < 1`.
fn moment(z: c64, power: u32) -> c64 {
    if power == 0 {
        return if z.norm_sqr() < 1e-16 { c64::ONE } else { z.sinh() / z };
    }
    // Σ zᵏ/k!/(k + power + 1), over the k with k + power even. The closed form cancels for a small z.
    let (mut sum, mut term) = (c64::ZERO, c64::ONE);
    for k in 0..24 + (3.0 * z.norm().min(100.0)) as u32 {
        if (k + power).is_multiple_of(2) {
            sum += term / f64::from(k + power + 1);
        }
        term *= z / f64::from(k + 1);
    }
    sum
}

/// The mesh round one cell, from which all cells here are counted; or the plain mesh of the far scheme.
pub(super) struct Surroundings<'a> {
    pub scheme: &'a Scheme,
    pub evolution: Evolution,
    pub origin: Option<Label>,
}

impl Surroundings<'_> {
    /// `None` past an end, where a stage is then zero.
    fn update(&self, cell: Cell) -> Option<&Update> {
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
        let time = self.evolution.after(SolutionTime::default(), if is_tangent { 0.0 } else { steps });
        let sample = |(tap, factor): (Tap, f64)| {
            let Source::True(probe) = tap.source else {
                return Err(nonlinear());
            };
            let probe = AxisProbe::of(&self.scheme.probes[probe])?;
            let (centre, width) = (self.centre(cell, centre, tap.offset)?, [self.width(cell[0] + tap.offset[0])?, 1.0]);
            let readings = [0, 1].map(|k| self.evolution.trace(k, &probe[k], (centre[k], width[k]), time));
            Ok(Sample { weight: weight * factor, size: size * factor.abs(), readings })
        };
        let mut samples = terms.into_iter().map(sample).collect::<Result<Vec<_>, _>>()?;
        if is_tangent {
            let rates = self.evolution.time_derivative();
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
