//! The true solution on the cells of a line or a plane.

use super::waves::Waves;
use crate::algebra::Fraction;
use crate::numeric::families::{AxisProbe, Harmonic, SolutionTime};
use crate::numeric::weights::{RoundedTerms, rounded_terms, sources};
use crate::numeric::{Profile, RunError, RunMesh};
use crate::scheme::{Component, LineLayout, Probe, Scheme, Source, Update};
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

/// A probe in floats.
struct RoundedProbe {
    unknown: usize,
    axes: [AxisProbe; 2],
    /// What it reads of each harmonic on a regular cell.
    responses: Vec<c64>,
}

impl RoundedProbe {
    fn new(probe: &Probe, waves: &Waves, &RunMesh { h, dt, .. }: &RunMesh) -> Result<RoundedProbe, RunError> {
        let (unknown, axes) = (probe.unknown, AxisProbe::of(probe)?);
        let responses = waves.harmonics.iter().map(|wave| wave.response(unknown, &axes, [h; 2], h, dt)).collect();
        Ok(RoundedProbe { unknown, axes, responses })
    }
}

pub(crate) struct TrueSolution<'a> {
    mesh: &'a RunMesh,
    profile: Profile,
    waves: Waves,
    /// The time at which the run starts.
    start: SolutionTime,
    is_plane: bool,
    is_implied: bool,
    probes: Vec<RoundedProbe>,
    /// What each component stands for.
    meanings: LineLayout<RoundedTerms>,
}

impl<'a> TrueSolution<'a> {
    /// For a run of so many steps.
    pub fn new(
        scheme: &Scheme,
        mesh: &'a RunMesh,
        profile: &Profile,
        steps: u64,
    ) -> Result<TrueSolution<'a>, RunError> {
        TrueSolution::after(scheme, mesh, profile, 0.0, steps)
    }

    /// The same for a run that starts after this share of the usual final time, in 1d.
    pub fn after(
        scheme: &Scheme,
        mesh: &'a RunMesh,
        profile: &Profile,
        laps: f64,
        steps: u64,
    ) -> Result<TrueSolution<'a>, RunError> {
        let scheme = &*mesh.fitted(scheme)?;
        let meant = scheme.updates().flat_map(|update| &update.meanings).flat_map(|meaning| &meaning.terms);
        let mut read = sources(scheme).chain(meant.map(|(tap, _)| tap.source));
        let is_derivative = |source| matches!(source, Source::True(index) if scheme.probes[index].derivative != [0, 0]);
        // A Fourier series has the derivatives that a formula lacks.
        let is_series = scheme.equation.has_diffusion() || scheme.equation.varying().is_some();
        if !profile.has_derivatives() && !is_series && read.any(is_derivative) {
            return Err(RunError::NoDerivatives);
        }
        let rounded = |update: &Update| update.meanings.iter().map(rounded_terms).collect::<Result<Vec<_>, _>>();
        let interior = scheme.far.as_ref().map(rounded).transpose()?.unwrap_or_default();
        let mut meanings = LineLayout::uniform(scheme.domain, interior);
        for (&label, update) in scheme.near.iter() {
            meanings.set(label, rounded(update)?);
        }
        meanings.prune();
        let waves = Waves::new(scheme, mesh, profile, [laps * mesh.final_time(), steps as f64 * mesh.dt])?;
        let probes =
            scheme.probes.iter().map(|probe| RoundedProbe::new(probe, &waves, mesh)).collect::<Result<_, _>>()?;
        Ok(TrueSolution {
            mesh,
            profile: if mesh.is_bounded() { profile.continued() } else { profile.clone() },
            waves,
            start: SolutionTime([laps * mesh.final_time(), 0.0]),
            is_plane: scheme.dimension == 2,
            is_implied: scheme.equation.is_implied(),
            probes,
            meanings,
        })
    }

    /// The time after some steps. It comes from their number, and never from a clock that is summed.
    pub fn time(&self, steps: u64) -> SolutionTime {
        let SolutionTime([x, y]) = self.later(self.start, steps as f64);
        // Only the waves of the implied equation are all back after a lap.
        SolutionTime([if self.is_implied { self.start.on_line() + self.mesh.phase(steps) } else { x }, y])
    }

    /// The steps need not be whole.
    pub fn later(&self, time: SolutionTime, steps: f64) -> SolutionTime {
        self.waves.clock.after(time, steps)
    }

    pub fn earlier(&self, time: SolutionTime, steps: u32) -> SolutionTime {
        self.later(time, -f64::from(steps))
    }

    /// A place in the initial data from which the solution on a cell or a ghost cell comes: one where those are not
    /// finite, if there is such a place.
    pub fn source_of(&self, cell: isize, time: SolutionTime) -> f64 {
        let centre = self.mesh.span_of(cell).0;
        let mut places = self.waves.travelling.iter().map(|wave| centre - wave.at(time).on_line());
        let first = places.clone().next().unwrap_or(centre);
        places.find(|&x| !self.profile.value(x, self.mesh.length).is_finite()).unwrap_or(first)
    }

    /// The whole solution, if it is a sum of harmonics. Their time is that of [`SolutionTime::on_line`].
    pub fn harmonics(&self) -> Option<&[Harmonic]> {
        (self.waves.travelling.is_empty() && self.waves.spectral.is_none()).then_some(&self.waves.harmonics)
    }

    /// On a single sine, each probe on a line is `a·cos(kt) + b·sin(kt)`. It is `a` at the first of these times, and `b`
    /// at the second.
    pub fn times_of_amplitudes(&self) -> Option<[SolutionTime; 2]> {
        let is_one_sine = self.is_implied && matches!(self.profile, Profile::Sine);
        is_one_sine.then(|| [0.0, self.mesh.length / 4.0].map(|t| SolutionTime([t, 0.0])))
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
            let value = self.probe(probe, cell, self.start);
            // With no derivatives to go by, a moment is a difference of values.
            let is_difference =
                self.probes[probe].axes.iter().any(|along| along.power > 0) && !self.profile.has_derivatives();
            let summed =
                if is_difference { self.profile.value(self.mesh.span_of(cell).0, self.mesh.length) } else { 0.0 };
            (sum + weight * value, size + weight.abs() * value.abs().max(summed.abs()))
        })
    }

    /// `h^order` times that derivative of an unknown at a cell's centre, in 1d. NaN if the profile has none.
    pub fn scaled_derivative(&self, unknown: usize, order: u32, index: usize, time: SolutionTime) -> f64 {
        let [along, across] = AxisProbe::rounded(&Probe::point(Fraction::zero()));
        let probe =
            RoundedProbe { unknown, axes: [AxisProbe { derivative: order, ..along }, across], responses: Vec::new() };
        self.read(&probe, index as isize, time)
    }

    /// The probe of some number if it reads a coefficient, and otherwise 0.
    pub fn coefficient(&self, probe: usize, cell: isize) -> f64 {
        let is_coefficient = self.waves.varying.is_some() && self.probes[probe].unknown > 0;
        if is_coefficient { self.probe(probe, cell, self.start) } else { 0.0 }
    }

    /// The probe of some number on a cell or a ghost cell, in the step that begins at `time`.
    pub fn probe(&self, probe: usize, cell: isize, time: SolutionTime) -> f64 {
        self.read(&self.probes[probe], cell, time)
    }

    #[inline]
    fn read(&self, RoundedProbe { unknown, axes, responses }: &RoundedProbe, cell: isize, time: SolutionTime) -> f64 {
        let (&RunMesh { h, dt, .. }, (x, width)) = (self.mesh, self.mesh.span_of(cell));
        let y = if self.is_plane { ((cell as usize / self.mesh.shape[0]) as f64 + 0.5) * h } else { 0.0 };
        if let Some(varying) = self.waves.varying.as_ref().filter(|_| *unknown > 0) {
            let order = axes[0].derivative;
            return axes[0].mean((x, width), |x| varying.coefficient(*unknown, order, x)) * h.powi(order as i32);
        }
        if let Some(series) = &self.waves.spectral {
            let at = |steps: f64| series.read(*unknown, &axes[0], (x, width), h, time.on_line() + steps * dt);
            return axes[0].mean_in_time(at);
        }
        let travelling = |along: &AxisProbe| {
            let mut sum = 0.0;
            for wave in &self.waves.travelling {
                let time = wave.at(time);
                let across = if self.is_plane { wave.data.along(1, &axes[1], (y, h), time) } else { 1.0 };
                sum += wave.shape[*unknown] * wave.data.along(0, along, (x, width), time) * across;
            }
            sum
        };
        let mut sum = if self.waves.source == 0.0 {
            travelling(&axes[0])
        } else {
            axes[0].mean_in_time(|steps| {
                let gain = libm::exp(self.waves.source * (time.on_line() + steps * dt));
                gain * travelling(&AxisProbe { steps, duration: 0.0, ..axes[0] })
            })
        };
        for (k, wave) in self.waves.harmonics.iter().enumerate() {
            let regular = responses.get(k).copied().filter(|_| width == h);
            let response = regular.unwrap_or_else(|| wave.response(*unknown, axes, [width, h], h, dt));
            sum += (response * wave.phase([x, y], time.on_line())).re;
        }
        sum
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
