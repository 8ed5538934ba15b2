//! Measured stability of a scheme for diffusion: whether its powers have one bound up to a fixed time, on all fine
//! meshes.
//!
//! A mode may then gain `1 + O(dt)` in a step, and no more. So no one mesh decides, and two things are measured as `h`
//! falls: the waves of the interior scheme, at tiny widths; and the [powers](super::trend) on three meshes of few
//! cells.
//! Those cover so short a domain that advection, sources and Robin conditions are weak beside diffusion, as they are on
//! any fine mesh.

use super::OVER_BUDGET;
use super::abscissa::{lengths, rate_of};
use super::bloch::BlochBlock;
use super::effort::{NEUTRAL, phases};
use super::pencil::Pencil;
use super::trend::{MeshPowers, PowersTrend};
use super::verdict::{FineMeshes, Growth, GrowthLaw, Mode, SpectrumDoubt, SpectrumVerdict};
use crate::algebra::{Rational, budgeted, float};
use crate::numeric::families::Evolution;
use crate::numeric::linear::eigenvalues;
use crate::numeric::mesh::at_width;
use crate::numeric::nearest::value;
use crate::numeric::{RunError, RunMesh, mesh_sizes};
use crate::scheme::{Dynamics, End, Role, Scheme, Step, resolving};

/// The coarsest mesh, with one value on a cell and with more; and the most values on the finest.
const COARSEST: [usize; 2] = [16, 12];
const MOST_VALUES: usize = 420;
/// The fixed time is shortened if it has more steps than this, or round-off would add up to growth.
const MOST_STEPS: f64 = 1e10;
/// The waves are measured at a width of `2^−this` of the domain, for `dt` like `h` and like `h²`, and at 16 times that.
const HALVINGS: [u32; 2] = [20, 16];
/// There are fewer halvings, down to the second number, if weights would exceed the first. Their round-off grows with
/// them.
const LARGEST_WEIGHT: f64 = 1e8;
const FEWEST_HALVINGS: u32 = 8;
/// A step that is too long for the growth of the solution itself can magnify that by up to `exp` of this.
const UNRESOLVED: f64 = 10.0;
/// The logarithm of a factor that is plain growth.
const PLAIN: f64 = 1e-3;

/// A scheme, on a domain so short that diffusion prevails.
struct ShortDomain<'a> {
    scheme: &'a Scheme,
    length: Rational,
    /// The fixed time, and the rate at which the solutions of the equation itself may grow.
    time: f64,
    allowed: f64,
    diffusivity: f64,
    /// The time step, over its power of `h`. For a semi-discrete scheme it is that of the midpoint rule.
    step: Rational,
}

impl<'a> ShortDomain<'a> {
    fn new(scheme: &'a Scheme) -> Result<ShortDomain<'a>, RunError> {
        let (evolution, lambda) = (Evolution::of(&scheme.equation)?, value(&scheme.lambda)?);
        let ([source, speed, most], least) = (evolution.largest_rates(), evolution.least_diffusivity());
        let size = |row: &Vec<f64>| row.iter().map(|weight| weight.abs()).fold(0.0, f64::max);
        let rows = End::BOTH.map(|end| evolution.conditions(end).iter().zip(evolution.slope_conditions(end)));
        let robin = rows.into_iter().flatten().filter(|(_, slopes)| size(slopes) > 0.0);
        let robin = robin.map(|(values, slopes)| size(values) / size(slopes)).fold(0.0, f64::max);
        let is_parabolic = scheme.equation.step_power() == 2;
        let scales = least.map_or([source; 3], |least| {
            [speed / least, (source / least).sqrt(), if is_parabolic { 0.0 } else { (lambda * least).recip() }]
        });
        let length = resolving(4.0 * scales.into_iter().fold(robin.max(1.0), f64::max));
        let (short, least) = (float(&length), least.unwrap_or(1.0));
        Ok(ShortDomain {
            scheme,
            time: if is_parabolic { short * short / least } else { short },
            allowed: source + speed * speed / least + most * robin * (2.0 / short + robin),
            diffusivity: most,
            step: Rational::try_from(lambda).map_err(|_| RunError::OutOfRange)?,
            length,
        })
    }

    fn dt(&self, cells: usize) -> f64 {
        float(&self.step) * (float(&self.length) / cells as f64).powi(self.scheme.equation.step_power() as i32)
    }

    /// The size of the weights of diffusion, if the domain has so many cells.
    fn stiffness(&self, cells: usize) -> f64 {
        self.dt(cells) * self.diffusivity * (cells as f64 / float(&self.length)).powi(2)
    }

    /// What round-off can add to a factor there.
    fn round_off(&self, cells: usize) -> f64 {
        1e3 * f64::EPSILON * self.stiffness(cells).max(1.0)
    }

    /// What `measure` makes of a scheme's step, if the domain has so many cells.
    fn on<T>(
        &self,
        scheme: &Scheme,
        cells: usize,
        measure: impl FnOnce(&Step) -> Result<T, RunError>,
    ) -> Result<T, RunError> {
        match at_width(scheme, &(&self.length / Rational::from(cells)))?.dynamics() {
            Dynamics::Steps(step) => measure(&step),
            Dynamics::Rates(rates) => measure(&rates.midpoint(&self.step, &Rational::ZERO)),
        }
    }

    /// The logarithm of the largest factor of an interior wave.
    fn fastest_wave(&self, interior: &Scheme, halvings: u32) -> Result<f64, RunError> {
        self.on(interior, 1 << halvings, |step| {
            let (pencil, mut largest) = (Pencil::new(step)?, 0.0_f64);
            let long = (2..=halvings / 2).map(|k| 0.25_f64.powi(k as i32));
            for phase in phases(96).into_iter().chain(long) {
                let factors = eigenvalues(&BlochBlock::interior(&pencil).matrix(phase)?).ok_or(OVER_BUDGET)?;
                largest = factors.iter().map(|factor| factor.norm()).fold(largest, f64::max);
            }
            Ok(largest.ln())
        })
    }

    /// That logarithm on a fine mesh and on a finer one, if it falls more slowly than `dt`.
    fn growing_wave(&self) -> Result<Option<[f64; 2]>, RunError> {
        if self.scheme.open_interior().is_none() || self.scheme.far.is_none() {
            return Ok(None);
        }
        let interior = self.scheme.interior_alone();
        let mut halvings = HALVINGS[usize::from(self.scheme.equation.step_power() == 2)];
        while halvings > FEWEST_HALVINGS && self.stiffness(1 << halvings) > LARGEST_WEIGHT {
            halvings -= 1;
        }
        let fine = self.fastest_wave(&interior, halvings)?;
        if fine <= NEUTRAL.max(self.round_off(1 << halvings)) {
            return Ok(None);
        }
        let coarse = self.fastest_wave(&interior, halvings - 4)?;
        Ok((fine / self.dt(16) > 3.0 * coarse / self.dt(1)).then_some([coarse, fine]))
    }

    /// On the mesh of this `n`, up to this time.
    fn powers(&self, n: usize, time: f64) -> Result<MeshPowers, RunError> {
        let mesh = RunMesh::untimed(self.scheme, n)?;
        let values = mesh.cells() * self.scheme.components_where(|role| role != Role::Stage).count();
        RunError::limit("values on a mesh, to measure stability with diffusion", values as f64, MOST_VALUES as f64)?;
        self.on(self.scheme, n, |step| MeshPowers::of(step, &mesh, (time / self.dt(n)).max(1.0)))
    }

    /// `rate` is the logarithm of a factor in one step.
    fn growth(&self, verdict: SpectrumVerdict, rate: f64, fine_meshes: FineMeshes) -> Result<Growth, RunError> {
        let is_semi_discrete = self.scheme.is_semi_discrete();
        let of_rates = is_semi_discrete.then(|| rate_of(rate.exp(), &self.step));
        let lambda = value(&self.scheme.lambda)?;
        let radius = of_rates.map_or(rate, |rate| rate * lambda).exp();
        Ok(Growth {
            verdict: match verdict {
                SpectrumVerdict::Grows { mode, .. } => SpectrumVerdict::Grows { factor: radius, mode },
                other => other,
            },
            radius,
            is_bound: false,
            excess: radius - 1.0,
            cell: None,
            has_ends: self.scheme.is_bounded(),
            end: None,
            largest_power: None,
            rate: of_rates,
            time_unit: Some(value(self.scheme.equation.time_unit())?),
            fine_meshes: Some(fine_meshes),
        })
    }

    /// From the logarithms of a factor on two meshes.
    fn law(&self, coarse: f64, fine: f64) -> GrowthLaw {
        if fine < 0.6 * coarse {
            GrowthLaw::Vanishing
        } else if fine > coarse + 0.3 && self.scheme.lowest_width_power() < 0 {
            GrowthLaw::Unbounded
        } else {
            GrowthLaw::Fixed
        }
    }

    /// A mode of a mesh grows, by the same law as from the one before.
    fn growing_mode(&self, coarse: &MeshPowers, fine: &MeshPowers, n: usize) -> Result<Growth, RunError> {
        let mode = if fine.cell.is_none() && self.scheme.period().is_some() { Mode::Blocks } else { Mode::Local };
        let law = self.law(coarse.rate(), fine.rate());
        let growth = self.growth(SpectrumVerdict::Grows { factor: 1.0, mode }, fine.rate(), FineMeshes { n, law })?;
        let end = fine.cell.filter(|_| self.scheme.is_bounded()).map(|label| label.from);
        Ok(Growth { cell: fine.cell, end, ..growth })
    }

    fn measure(mut self) -> Result<Growth, RunError> {
        let is_plain = self.scheme.components_where(|role| role != Role::Stage).count() == 1;
        let first = mesh_sizes(self.scheme, &[COARSEST[usize::from(!is_plain)]])[0];
        let sizes = [first, 2 * first, 4 * first];
        let fixed = FineMeshes { n: sizes[2], law: GrowthLaw::Fixed };
        if let Dynamics::Rates(rates) = at_width(self.scheme, &(&self.length / Rational::from(first)))?.dynamics() {
            // The longest step hides a mode that grows very fast on a tiny cell.
            for (k, length) in lengths(rates.sizes())?.into_iter().enumerate().rev() {
                self.step = length;
                if k > 0
                    && let Ok(powers) = self.powers(first, self.dt(first) / PLAIN)
                    && powers.rate() > PLAIN
                {
                    return self.growing_mode(&powers, &powers, first);
                }
            }
        }
        if let Some([coarse, fine]) = self.growing_wave()? {
            let (verdict, law) = (SpectrumVerdict::Grows { factor: 1.0, mode: Mode::Interior }, self.law(coarse, fine));
            return self.growth(verdict, fine, FineMeshes { law, ..fixed });
        }
        let time = self.time.min(MOST_STEPS * self.dt(sizes[2]));
        let meshes = match sizes.map(|n| self.powers(n, time)) {
            [Ok(coarse), Ok(middle), Ok(fine)] => [coarse, middle, fine],
            found => {
                return match found.into_iter().find_map(Result::err) {
                    Some(RunError::NearlySingular(_)) | None => {
                        self.growth(SpectrumVerdict::Unclear(SpectrumDoubt::RoundOff), 0.0, fixed)
                    }
                    Some(error) => Err(error),
                };
            }
        };
        let narrowest = self.scheme.widths.values().filter_map(|width| width.float()).fold(1.0, f64::min);
        let is_resolved = self.allowed * self.dt(sizes[2]) < 0.5;
        let allowed = self.allowed * time + if is_resolved { 0.0 } else { UNRESOLVED * meshes[2].steps };
        let verdict = match PowersTrend::of(&meshes, allowed, self.round_off(sizes[2]), 2.0 / narrowest.sqrt()) {
            PowersTrend::ModeGrows => return self.growing_mode(&meshes[1], &meshes[2], sizes[2]),
            PowersTrend::Bounded => SpectrumVerdict::Stable,
            PowersTrend::PowersGrow => SpectrumVerdict::Grows { factor: 1.0, mode: Mode::Polynomial },
            PowersTrend::Unclear(doubt) => SpectrumVerdict::Unclear(doubt),
        };
        let largest_power = (!self.scheme.is_semi_discrete()).then_some(meshes[2].peak);
        Ok(Growth { largest_power, ..self.growth(verdict, 0.0, fixed)? })
    }
}

/// The caller's budget pays. The rate of a semi-discrete scheme counts in `1/h²`, whatever its `dt` is.
pub(super) fn growth_on_fine_meshes(scheme: &Scheme) -> Result<Growth, RunError> {
    let restated = budgeted(|| scheme.with_parabolic_step()).map_err(|_| OVER_BUDGET)?;
    ShortDomain::new(restated.as_ref().unwrap_or(scheme))?.measure()
}
