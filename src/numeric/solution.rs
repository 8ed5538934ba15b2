//! The true solution on a mesh: the profile, carried at speed `u = 1`.

use super::nearest::value;
use super::weights::{RoundedTerms, rounded_terms, sources};
use super::{Profile, RunError, RunMesh};
use crate::scheme::{Component, Moment, Probe, Sampling, Scheme, Source, Update};
use crate::support::SortedMap;

/// The highest derivative, and the highest power of `xi`, in true data.
const HIGHEST_ORDER: f64 = 64.0;

/// How far the profile has moved along x and y.
pub(crate) type Shift = [f64; 2];

/// A probe along one axis: the mean of `xi^power` times a derivative, over an interval that may be a point.
#[derive(Clone, Copy)]
pub(super) struct AxisProbe {
    pub derivative: u32,
    pub power: u32,
    /// The interval's middle and its length, each as so many of the cell's widths and so many steps' travel.
    /// The middle counts from the cell's centre.
    middle: [f64; 2],
    length: [f64; 2],
}

impl AxisProbe {
    /// One for each axis. What the solution has at `x` after the time `t`, it had at `x − u·t` before.
    pub fn of(probe: &Probe) -> Result<[AxisProbe; 2], RunError> {
        let (steps, duration) = match &probe.moment {
            Moment::At(steps) => (value(steps)?, 0.0),
            Moment::OverStep => (0.5, 1.0),
        };
        let along = |axis: usize| {
            let (xi, power, widths) = match &probe.sampling[axis] {
                Sampling::At(xi) => (value(xi)?, 0, 0.0),
                Sampling::Mean { power } => (0.0, *power, 1.0),
            };
            let derivative = probe.derivative[axis];
            RunError::limit("derivatives or powers of xi", derivative.max(power).into(), HIGHEST_ORDER)?;
            Ok(AxisProbe { derivative, power, middle: [xi / 2.0, -steps], length: [widths, duration] })
        };
        Ok([along(0)?, along(1)?])
    }

    /// The interval's middle and length on a cell, when the solution travels so far in a step.
    pub fn interval(&self, centre: f64, width: f64, travel: f64) -> (f64, f64) {
        (centre + self.middle[0] * width + self.middle[1] * travel, self.length[0] * width + self.length[1] * travel)
    }
}

/// `f(x - t)` in 1d. In 2d it is `f(x - t) f(2(y - vt))`, in which no two derivatives are alike.
pub(crate) struct TrueSolution<'a> {
    mesh: &'a RunMesh,
    profile: Profile,
    /// The time at which the run starts.
    start: f64,
    probes: Vec<[AxisProbe; 2]>,
    /// What each component stands for on a far cell, and on the labelled cells where that is something else.
    far: Vec<RoundedTerms>,
    near: SortedMap<i32, Vec<RoundedTerms>>,
    /// `v`, in 2d.
    cross_speed: Option<f64>,
}

impl<'a> TrueSolution<'a> {
    pub fn new(scheme: &Scheme, mesh: &'a RunMesh, profile: &Profile) -> Result<TrueSolution<'a>, RunError> {
        let meant = scheme.updates().flat_map(|update| &update.meanings).flat_map(|meaning| &meaning.terms);
        let mut read = sources(scheme).chain(meant.map(|(tap, _)| tap.source));
        let is_derivative = |source| matches!(source, Source::True(index) if scheme.probes[index].derivative != [0, 0]);
        if !profile.has_derivatives() && read.any(is_derivative) {
            return Err(RunError::NoDerivatives);
        }
        let meanings = |update: &Update| update.meanings.iter().map(rounded_terms).collect::<Result<Vec<_>, _>>();
        let far = scheme.far.as_ref().map(meanings).transpose()?.unwrap_or_default();
        let mut near = SortedMap::new();
        for (&[label, _], update) in scheme.near.iter() {
            near.extend(Some(meanings(update)?).filter(|own| *own != far).map(|own| (label, own)));
        }
        let speed = value(&scheme.mu)? / value(&scheme.lambda)?;
        let probes = scheme.probes.iter().map(AxisProbe::of).collect::<Result<_, _>>()?;
        let profile = if mesh.is_bounded() { profile.continued() } else { profile.clone() };
        let cross_speed = (scheme.dimension == 2).then_some(speed);
        Ok(TrueSolution { mesh, profile, start: 0.0, probes, far, near, cross_speed })
    }

    /// The solution from this share of a lap on, in 1d.
    pub fn after(self, laps: f64) -> TrueSolution<'a> {
        TrueSolution { start: laps * self.mesh.length, ..self }
    }

    /// The shift after some steps. It comes from their number, and never from a clock that is summed.
    pub fn shift(&self, steps: u64) -> Shift {
        [self.start + self.mesh.phase(steps), self.cross_speed.unwrap_or(0.0) * self.mesh.dt * steps as f64]
    }

    /// The shift so many steps later, which need not be whole.
    pub fn later(&self, [x, y]: Shift, steps: f64) -> Shift {
        [x + steps * self.mesh.dt, y + self.cross_speed.unwrap_or(0.0) * steps * self.mesh.dt]
    }

    /// What a state or an earlier level should be on a cell.
    pub fn cell(&self, component: Component, index: usize, shift: Shift) -> f64 {
        self.terms(component, index).map(|(weight, probe, cell)| weight * self.probe(probe, cell, shift)).sum()
    }

    /// That value at the start; and the size of what cancels in it, to which its round-off is proportional.
    pub fn first_value(&self, component: Component, index: usize) -> (f64, f64) {
        self.terms(component, index).fold((0.0, 0.0), |(sum, size), (weight, probe, cell)| {
            let value = self.probe(probe, cell, [self.start, 0.0]);
            // With no derivatives to go by, a moment is a difference of values.
            let is_difference =
                self.probes[probe].iter().any(|along| along.power > 0) && !self.profile.has_derivatives();
            let summed =
                if is_difference { self.profile.value(self.mesh.span_of(cell).0, self.mesh.length) } else { 0.0 };
            (sum + weight * value, size + weight.abs() * value.abs().max(summed.abs()))
        })
    }

    /// `h^order` times that derivative at a cell's centre, in 1d. NaN if the profile has none.
    pub fn scaled_derivative(&self, order: u32, index: usize, shift: Shift) -> f64 {
        let derivative = self.profile.derivative(order, self.mesh.span(index).0 - shift[0], self.mesh.length);
        derivative.unwrap_or(f64::NAN) * self.mesh.h.powi(order as i32)
    }

    /// The probe of some number on a cell or a ghost cell, in the step that begins at `shift`.
    pub fn probe(&self, probe: usize, cell: isize, shift: Shift) -> f64 {
        let RunMesh { length, h, dt, shape, .. } = *self.mesh;
        let read = |reading: &AxisProbe, (middle, extent): (f64, f64), scale: f64| {
            let AxisProbe { derivative, power, .. } = *reading;
            let mean = self.profile.moment(derivative, power, scale * middle, scale * extent, length);
            if derivative == 0 { mean } else { mean * (scale * h).powi(derivative as i32) }
        };
        let ([along, across], (centre, width)) = (&self.probes[probe], self.mesh.span_of(cell));
        let value = read(along, along.interval(centre - shift[0], width, dt), 1.0);
        self.cross_speed.map_or(value, |speed| {
            let centre = ((cell as usize / shape[0]) as f64 + 0.5) * h;
            value * read(across, across.interval(centre - shift[1], h, speed * dt), 2.0)
        })
    }

    /// A component's meaning on a cell, as weights on probes and the cells that they read.
    fn terms(&self, component: Component, index: usize) -> impl Iterator<Item = (f64, usize, isize)> {
        let near = if self.near.is_empty() { None } else { self.near.get(&self.mesh.label(index)) };
        let terms = near.unwrap_or(&self.far).get(component.0).map_or(&[][..], Vec::as_slice);
        terms.iter().filter_map(move |&(tap, weight)| match tap.source {
            Source::True(probe) if tap.offset == [0, 0] => Some((weight, probe, index as isize)),
            Source::True(probe) => Some((weight, probe, self.mesh.cell_at(index, tap.offset))),
            _ => None,
        })
    }
}
