//! The true solution of a run as a sum of waves, and how those are chosen.
//!
//! Every family gets an amplitude and a phase of its own, so that a wrong speed, a wrong mirror or a swap of two families
//! changes the result.

use super::data::{AxisFactor, ExactSolution};
use crate::numeric::families::{
    ALONG_X, Advection, AxisProbe, Evolution, Harmonic, LinearProblem, Pulse, ROUGH_PROFILE, RoundedFamily,
    SolutionKind, SolutionOutline, SolutionTime, SpectralSolution, VaryingEvolution, damped_waves, fourier_series,
    modes, pulses, unlike_others,
};
use crate::numeric::weights::reads_solution;
use crate::numeric::{NODES, Profile, RunError, RunMesh};
use crate::scheme::Scheme;

/// The periods along x and along y of the waves on a plane.
const PLANE_WAVES: [[f64; 2]; 2] = [[1.0, 2.0], [-1.0, 1.0]];

/// Data that move without a change of shape, times an eigenvector.
pub(super) struct Travelling {
    /// By unknown.
    pub shape: Vec<f64>,
    /// Along each axis, as a multiple of the clock's.
    velocity: [f64; 2],
    pub data: ExactSolution,
}

impl Travelling {
    /// Where its origin is at a time of the clock.
    #[inline]
    pub fn at(&self, SolutionTime(clock): SolutionTime) -> SolutionTime {
        SolutionTime([0, 1].map(|axis| self.data.start.0[axis] + self.velocity[axis] * clock[axis]))
    }
}

/// The waves that add up to the true solution.
pub(super) struct Waves {
    /// Times are those of this flow. It is the implied equation itself, or else has the speed 1 along each axis.
    pub clock: Advection,
    pub travelling: Vec<Travelling>,
    /// Those are multiplied by `exp(source·t)`.
    pub source: f64,
    pub harmonics: Vec<Harmonic>,
    pub spectral: Option<SpectralSolution>,
    /// It gives the coefficients.
    pub varying: Option<VaryingEvolution>,
}

/// By how many steps a run reads the solution before its start, and after its end.
fn margins(scheme: &Scheme, mesh: &RunMesh) -> [f64; 2] {
    // The data of a semi-discrete scheme are interpolated over some substeps, which resolve nonlinear rates.
    let substep = mesh.stiffness().filter(|_| !scheme.is_linear()).map_or(1.0, |stiffness| (1.5 / stiffness).min(1.0));
    let least = if scheme.is_semi_discrete() && reads_solution(scheme) { (NODES / 2) as f64 * substep } else { 0.0 };
    let times = || scheme.probes.iter().map(|probe| AxisProbe::rounded(probe)[0].steps);
    [times().map(|steps| -steps).fold(least, f64::max), times().fold(least, f64::max)]
}

impl Waves {
    /// For a run that starts at some time, no later than the usual final one, and takes so long.
    pub fn new(
        scheme: &Scheme,
        mesh: &RunMesh,
        profile: &Profile,
        [start, duration]: [f64; 2],
    ) -> Result<Waves, RunError> {
        let until = mesh.final_time() + duration;
        let empty = |clock| Waves {
            clock,
            travelling: Vec::new(),
            source: 0.0,
            harmonics: Vec::new(),
            spectral: None,
            varying: None,
        };
        // On a plane the data are `f(x) f(2y)`, in which no two derivatives are alike.
        let factors = |profile: &Profile| {
            let profile = if mesh.is_bounded() { profile.continued() } else { profile.clone() };
            [1.0, 2.0].map(|scale| AxisFactor::Profile {
                profile: profile.clone(),
                length: mesh.length,
                scale,
                h: mesh.h,
            })
        };
        let Some(SolutionOutline { kind, profile, schedule, data, .. }) = SolutionOutline::of(scheme, profile)? else {
            let mut waves = empty(Advection::of(scheme)?.with_step(mesh.dt));
            waves.add(&[1.0], 1.0, [1.0; 2], 0.0, factors(profile));
            return Ok(waves);
        };
        let mut waves = empty(Advection { travel: [mesh.dt; 2] });
        if let (Some(data), Some(varying)) = (data, scheme.equation.varying()) {
            let evolution = VaryingEvolution::of(&scheme.equation, varying, mesh.length)?;
            let solution = data.solution(&evolution, &profile, [start + duration, mesh.dt], margins(scheme, mesh))?;
            return Ok(Waves { spectral: Some(solution), varying: Some(evolution), ..waves });
        }
        let evolution = Evolution::of(&scheme.equation)?;
        let horizon = schedule.map_or(until, |schedule| schedule.horizon(until));
        let families = || evolution.families(ALONG_X);
        match (kind, &profile) {
            (SolutionKind::DampedWaves, _) => {
                let series = fourier_series(|x| profile.value(x * mesh.length, mesh.length)).ok_or(ROUGH_PROFILE)?;
                return Ok(Waves { harmonics: damped_waves(&evolution, &series, mesh.length, horizon)?, ..waves });
            }
            (SolutionKind::Eigenmodes | SolutionKind::Spectral, _) => {
                let solution = LinearProblem::of(&evolution, mesh.length).solution(horizon)?;
                return Ok(Waves { spectral: Some(solution), ..waves });
            }
            (SolutionKind::PlaneWaves, _) => {
                PLANE_WAVES.into_iter().try_for_each(|periods| waves.add_sines(&evolution, periods))?;
            }
            (SolutionKind::Profiles, Profile::Sine) => waves.add_sines(&evolution, ALONG_X)?,
            (SolutionKind::Profiles, _) => {
                // Only one unknown can have a profile on a plane.
                let across = evolution.speeds([0.0, 1.0])?[0];
                for (number, RoundedFamily { speed, shape }) in families()?.iter().enumerate() {
                    let (amplitude, shift) = unlike_others(number);
                    // A formula need not be defined outside the domain.
                    let stays = mesh.is_bounded() && matches!(profile, Profile::Custom(_));
                    let origin = if stays { 0.0 } else { shift * mesh.length };
                    waves.add(shape, amplitude, [*speed, across], origin, factors(&profile));
                }
            }
            (SolutionKind::Modes, _) => waves.harmonics = modes(&evolution, &families()?).unwrap_or_default(),
            (SolutionKind::Pulses, _) => {
                let families = families()?;
                for Pulse { family, amplitude, centre, width } in pulses(&evolution, &families, until / mesh.length)? {
                    let (RoundedFamily { speed, shape }, width) = (&families[family], width * mesh.length);
                    let factor = match profile {
                        Profile::Step => AxisFactor::Square { half_width: width },
                        _ => AxisFactor::Pulse { width, h: mesh.h },
                    };
                    waves.add(shape, amplitude, [*speed, 0.0], centre * mesh.length, [factor, AxisFactor::Power(0)]);
                }
            }
        }
        waves.harmonics = waves.harmonics.into_iter().map(|wave| wave.stretched(mesh.length)).collect();
        waves.source = evolution.uniform_source().unwrap_or(0.0);
        waves.harmonics.iter_mut().for_each(|wave| wave.rate += waves.source);
        Ok(waves)
    }

    /// A sine in each family, with so many periods along each axis.
    fn add_sines(&mut self, evolution: &Evolution, periods: [f64; 2]) -> Result<(), RunError> {
        for family in evolution.families(periods)? {
            self.harmonics.push(Harmonic::periodic(&family, periods, self.harmonics.len()));
        }
        Ok(())
    }

    fn add(&mut self, shape: &[f64], amplitude: f64, velocity: [f64; 2], origin: f64, factors: [AxisFactor; 2]) {
        let evolution = Advection { travel: [0, 1].map(|axis| velocity[axis] * self.clock.travel[axis]) };
        let data = ExactSolution { constant: 0.0, factors, evolution, start: SolutionTime([origin, 0.0]) };
        self.travelling.push(Travelling {
            shape: shape.iter().map(|entry| amplitude * entry).collect(),
            velocity,
            data,
        });
    }
}
