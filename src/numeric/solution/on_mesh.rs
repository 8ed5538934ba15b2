//! The true solution on the cells of a line or a plane.

use super::{AxisFactor, AxisProbe, Evolution, ExactSolution, SolutionTime};
use crate::numeric::weights::{RoundedTerms, rounded_terms, sources};
use crate::numeric::{Profile, RunError, RunMesh};
use crate::scheme::{Component, LineLayout, Scheme, Source, Update};

use std::f64::consts::TAU;

/// Its initial data are the profile `f(x)` in 1d. In 2d they are `f(x) f(2y)`, in which no two derivatives are alike.
pub(crate) struct TrueSolution<'a> {
    mesh: &'a RunMesh,
    profile: Profile,
    solution: ExactSolution,
    is_plane: bool,
    probes: Vec<[AxisProbe; 2]>,
    /// What each component stands for.
    meanings: LineLayout<RoundedTerms>,
}

impl<'a> TrueSolution<'a> {
    pub fn new(scheme: &Scheme, mesh: &'a RunMesh, profile: &Profile) -> Result<TrueSolution<'a>, RunError> {
        let meant = scheme.updates().flat_map(|update| &update.meanings).flat_map(|meaning| &meaning.terms);
        let mut read = sources(scheme).chain(meant.map(|(tap, _)| tap.source));
        let is_derivative = |source| matches!(source, Source::True(index) if scheme.probes[index].derivative != [0, 0]);
        if !profile.has_derivatives() && read.any(is_derivative) {
            return Err(RunError::NoDerivatives);
        }
        let rounded = |update: &Update| update.meanings.iter().map(rounded_terms).collect::<Result<Vec<_>, _>>();
        let interior = scheme.far.as_ref().map(rounded).transpose()?.unwrap_or_default();
        let mut meanings = LineLayout::uniform(scheme.domain, interior);
        for (&label, update) in scheme.near.iter() {
            meanings.set(label, rounded(update)?);
        }
        meanings.prune();
        let evolution = Evolution::of(scheme)?.with_step(mesh.dt);
        let probes = scheme.probes.iter().map(AxisProbe::of).collect::<Result<_, _>>()?;
        let profile = if mesh.is_bounded() { profile.continued() } else { profile.clone() };
        let factor = |scale| AxisFactor::Profile { profile: profile.clone(), length: mesh.length, scale, h: mesh.h };
        let solution =
            ExactSolution { constant: 0.0, factors: [1.0, 2.0].map(factor), evolution, start: SolutionTime::default() };
        Ok(TrueSolution { mesh, profile, solution, is_plane: scheme.dimension == 2, probes, meanings })
    }

    /// The solution from this share of a lap on, in 1d.
    pub fn after(mut self, laps: f64) -> TrueSolution<'a> {
        self.solution.start = SolutionTime([laps * self.mesh.length, 0.0]);
        self
    }

    /// The time after some steps. It comes from their number, and never from a clock that is summed.
    pub fn time(&self, steps: u64) -> SolutionTime {
        let SolutionTime([_, y]) = self.solution.time(steps as f64);
        SolutionTime([self.solution.start.on_line() + self.mesh.phase(steps), y])
    }

    /// The steps need not be whole.
    pub fn later(&self, time: SolutionTime, steps: f64) -> SolutionTime {
        self.solution.evolution.after(time, steps)
    }

    pub fn earlier(&self, time: SolutionTime, steps: u32) -> SolutionTime {
        self.solution.evolution.after(time, -f64::from(steps))
    }

    /// The place in the initial data from which the solution on a cell or a ghost cell comes.
    pub fn source_of(&self, cell: isize, time: SolutionTime) -> f64 {
        self.mesh.span_of(cell).0 - time.on_line()
    }

    /// On a sine, each probe on a line is `a·cos(kt) + b·sin(kt)`. It is `a` at the first of these times, and `b` at
    /// the second.
    pub fn times_of_amplitudes(&self) -> Option<[SolutionTime; 2]> {
        matches!(self.profile, Profile::Sine).then(|| [0.0, self.mesh.length / 4.0].map(|t| SolutionTime([t, 0.0])))
    }

    /// That `cos(kt)` and `sin(kt)`.
    pub fn oscillation(&self, time: SolutionTime) -> [f64; 2] {
        let (sin, cos) = libm::sincos(TAU * (time.on_line() / self.mesh.length).fract());
        [cos, sin]
    }

    /// What a state or an earlier level should be on a cell.
    pub fn cell(&self, component: Component, index: usize, time: SolutionTime) -> f64 {
        self.terms(component, index).map(|(weight, probe, cell)| weight * self.probe(probe, cell, time)).sum()
    }

    /// That value at the start; and the size of what cancels in it, to which its round-off is proportional.
    pub fn first_value(&self, component: Component, index: usize) -> (f64, f64) {
        self.terms(component, index).fold((0.0, 0.0), |(sum, size), (weight, probe, cell)| {
            let value = self.probe(probe, cell, self.solution.start);
            // With no derivatives to go by, a moment is a difference of values.
            let is_difference =
                self.probes[probe].iter().any(|along| along.power > 0) && !self.profile.has_derivatives();
            let summed =
                if is_difference { self.profile.value(self.mesh.span_of(cell).0, self.mesh.length) } else { 0.0 };
            (sum + weight * value, size + weight.abs() * value.abs().max(summed.abs()))
        })
    }

    /// `h^order` times that derivative at a cell's centre, in 1d. NaN if the profile has none.
    pub fn scaled_derivative(&self, order: u32, index: usize, time: SolutionTime) -> f64 {
        let derivative = self.profile.derivative(order, self.source_of(index as isize, time), self.mesh.length);
        derivative.unwrap_or(f64::NAN) * self.mesh.h.powi(order as i32)
    }

    /// The probe of some number on a cell or a ghost cell, in the step that begins at `time`.
    pub fn probe(&self, probe: usize, cell: isize, time: SolutionTime) -> f64 {
        let [along, across] = &self.probes[probe];
        let value = self.solution.along(0, along, self.mesh.span_of(cell), time);
        if !self.is_plane {
            return value;
        }
        let centre = ((cell as usize / self.mesh.shape[0]) as f64 + 0.5) * self.mesh.h;
        value * self.solution.along(1, across, (centre, self.mesh.h), time)
    }

    /// A component's meaning on a cell, as weights on probes and the cells that they read.
    fn terms(&self, component: Component, index: usize) -> impl Iterator<Item = (f64, usize, isize)> {
        let on_cell =
            if self.meanings.is_uniform() { &self.meanings.interior } else { self.meanings.on(self.mesh.label(index)) };
        let terms = on_cell.get(component.0).map_or(&[][..], Vec::as_slice);
        terms.iter().filter_map(move |&(tap, weight)| match tap.source {
            Source::True(probe) if tap.offset == [0, 0] => Some((weight, probe, index as isize)),
            Source::True(probe) => Some((weight, probe, self.mesh.cell_at(index, tap.offset))),
            _ => None,
        })
    }
}
