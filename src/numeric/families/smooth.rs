//! The smooth solution on which a scheme for varying coefficients or a nonlinear flux is run.
//!
//! If the coefficients are periodic, it is the [periodic](super::periodic) solution that starts from the profile, also
//! between two open ends. If not, the equation must be linear, and it is a steady solution plus the lowest
//! [modes](super::eigenmodes).
//!
//! Where the characteristics converge, they first cross at the time `1/max(−∂x f'(s))`. A run ends well before that.

use super::data_range::SampledEquation;
use super::fourier::fourier_series;
use super::periodic::periodic_solution;
use super::schedule::{CROSSINGS, Schedule, time_of_modes};
use super::spectral::SpectralSolution;
use super::tau::{LinearProblem, OperatorTerm};
use super::varying::VaryingEvolution;
use crate::numeric::nearest::value;
use crate::numeric::{Profile, RunError};
use crate::scheme::{FunctionName, Scheme, Varying};
use crate::support::hull;
use num_complex::Complex64 as c64;
use std::f64::consts::TAU;

/// A run usually ends after this share of the time to a shock. After the second, the solution is too steep to be found.
const BEFORE_SHOCK: [f64; 2] = [0.4, 0.8];
/// The data are looked at in so many places.
const SAMPLES: u32 = 128;

pub(in crate::numeric) const ROUGH_PROFILE: RunError = RunError::UnfitProfile {
    problem: "this equation, whose runs need a smooth periodic one, with no jump or shock",
    fitting: "`sine`, `gaussian`, or a smooth formula with the period 1",
};

/// What is chosen of the solution before it is worked out. Times are those of the lowering.
#[derive(Clone, Debug)]
pub(crate) struct SmoothData {
    /// The least and the greatest value at the start, and bounds for the whole run.
    pub range: [f64; 2],
    reached: [f64; 2],
    /// When the characteristics of the data first cross, if there is no diffusion.
    pub shock: Option<f64>,
    /// The eigenvalues, if it is made of modes.
    pub rates: Vec<c64>,
    pub schedule: Schedule,
}

/// A built-in profile is scaled to the range, and a formula is taken as it is.
fn data(profile: &Profile, [low, high]: [f64; 2], x: f64) -> f64 {
    let value = profile.value(x, 1.0);
    match profile {
        Profile::Sine => low + (high - low) * (1.0 + value) / 2.0,
        Profile::Gaussian | Profile::Step => low + (high - low) * value,
        Profile::Custom(_) | Profile::Continued(_) => value,
    }
}

/// `s_t = L s + f`, with `f` as a Chebyshev series.
fn linear_problem(evolution: &VaryingEvolution) -> Result<(LinearProblem, Vec<f64>), RunError> {
    let series = |pick: &dyn Fn([f64; 3], [f64; 3]) -> f64| {
        let at = |angle: f64| {
            let place = evolution.place(evolution.length * (1.0 + libm::cos(TAU * angle)) / 2.0);
            pick(evolution.by_order(&place, 0.0), evolution.by_order(&place, 1.0))
        };
        let terms = fourier_series(at).ok_or(RunError::RoughCoefficient)?;
        Ok::<Vec<f64>, RunError>(terms.iter().map(|term| term.re).collect())
    };
    let factors = [series(&|at_0, at_1| at_1[0] - at_0[0])?, series(&|at_0, _| at_0[1])?, series(&|at_0, _| at_0[2])?];
    let terms = (0..).zip(factors).map(|(order, factor)| OperatorTerm { row: 0, column: 0, order, factor }).collect();
    let problem = LinearProblem { unknowns: 1, terms, conditions: Default::default(), length: evolution.length };
    Ok((problem, series(&|at_0, _| at_0[0])?))
}

impl SmoothData {
    pub(super) fn of(scheme: &Scheme, varying: &Varying, profile: &Profile) -> Result<SmoothData, RunError> {
        let (evolution, power) = (VaryingEvolution::of(&scheme.equation, varying, 1.0)?, scheme.equation.step_power());
        let sampled = SampledEquation::new(&evolution);
        let points = || (0..SAMPLES).map(|k| f64::from(k) / f64::from(SAMPLES));
        let range = match profile {
            Profile::Step => return Err(ROUGH_PROFILE),
            Profile::Sine | Profile::Gaussian => sampled.data_range(power).ok_or(RunError::NoData)?,
            Profile::Custom(_) | Profile::Continued(_) => {
                fourier_series(|x| profile.value(x, 1.0)).ok_or(ROUGH_PROFILE)?;
                if !points().all(|x| evolution.allows(&evolution.place(x), profile.value(x, 1.0), 0.0)) {
                    let fitting = "a formula that does, or `sine`, which is scaled to fit";
                    return Err(RunError::UnfitProfile {
                        problem: "this file, since it does not meet `assume`",
                        fitting,
                    });
                }
                hull(points().map(|x| profile.value(x, 1.0)))
            }
        };
        let [speed, diffusivity] = [1, 2].map(|order| sampled.largest(order, range));
        let schedule = |time: f64| Ok(Schedule::new(time, value(&scheme.lambda)?, power, [speed, diffusivity]));
        if let Some(name) = evolution.not_periodic() {
            let [least, most] = sampled.factors(if diffusivity > 0.0 { 2 } else { 1 }, range);
            let name = name.to_string();
            return match profile {
                _ if !scheme.is_bounded() => Err(RunError::NotPeriodic { name }),
                _ if !evolution.is_linear || (least * most <= 0.0 && speed + diffusivity > 0.0) => {
                    Err(RunError::NeedsPeriodic { name })
                }
                Profile::Sine => {
                    let rates = linear_problem(&evolution)?.0.rates()?;
                    Ok(SmoothData {
                        range,
                        reached: range,
                        shock: None,
                        schedule: schedule(time_of_modes(&rates))?,
                        rates,
                    })
                }
                _ => Err(RunError::UnfitProfile { problem: "a coefficient that is not periodic", fitting: "`sine`" }),
            };
        }

        // How fast the characteristics close in: through the data alone, and through the coefficients too.
        let (mut steepening, mut compression, mut reaction) = (0.0_f64, 0.0_f64, 0.0_f64);
        for x in points() {
            let ([here, next], step) = ([x, x + 1e-6].map(|x| (evolution.place(x), data(profile, range, x))), 1e-6);
            let [plain, with_data, with_both] = [(&here.0, here.1), (&here.0, next.1), (&next.0, next.1)]
                .map(|(place, s)| evolution.by_order(place, s));
            steepening = steepening.max((with_data[1] - plain[1]) / step);
            compression = compression.max((with_both[1] - with_data[1]).abs() / step);
            let nudge = step * range[1].max(-range[0]);
            reaction = reaction.max((evolution.by_order(&here.0, here.1 + nudge)[0] - plain[0]).abs() / nudge);
        }
        let rates = [speed / CROSSINGS, steepening / BEFORE_SHOCK[0], compression, reaction, diffusivity * TAU * TAU];
        let (time, reached) = sampled.lifetime(range, rates.into_iter().fold(0.25, f64::max).recip());
        let shock = (steepening > 0.0 && diffusivity == 0.0).then(|| steepening.recip());
        Ok(SmoothData { range, reached, shock, rates: Vec::new(), schedule: schedule(time)? })
    }

    /// The solution for a run up to the time `end`, in steps of `dt`. It is read up to so many steps earlier and later.
    pub(in crate::numeric) fn solution(
        &self,
        evolution: &VaryingEvolution,
        profile: &Profile,
        [end, dt]: [f64; 2],
        [earlier, later]: [f64; 2],
    ) -> Result<SpectralSolution, RunError> {
        let until = end + later * dt;
        if !self.rates.is_empty() {
            let (problem, source) = linear_problem(evolution)?;
            return problem.about_steady(&source, self.range, [self.schedule.final_time, self.schedule.horizon(until)]);
        }
        // With coefficients or a source, the time of the shock is only an estimate.
        let is_known = evolution.names.len() == 1 && evolution.terms.iter().all(|term| !term.derivatives.is_empty());
        let shock = self.shock.filter(|_| is_known).map_or(f64::INFINITY, |shock| shock * evolution.length);
        let latest = BEFORE_SHOCK[1] * shock;
        if end > latest {
            let [shock, time] = [shock, latest].map(|time| time * evolution.time_unit);
            return Err(RunError::Shock { shock, time, steps: (latest / dt) as u64 });
        }
        let terms =
            |k: usize| fourier_series(|x| evolution.coefficient(k, 0, x * evolution.length)).map(|series| series.len());
        let widest = (1..evolution.names.len()).map(terms).try_fold(0, |most, terms| Some(terms?.max(most)));
        let start = fourier_series(|x| data(profile, self.range, x)).ok_or(ROUGH_PROFILE)?;
        periodic_solution(
            evolution,
            start,
            widest.ok_or(RunError::RoughCoefficient)?,
            [earlier * dt, until.min(latest)],
        )
    }
}

/// For the unknown and then each coefficient: the least and the greatest value that it has in a run, roughly.
/// The list is empty for a linear scheme with constant coefficients.
pub(crate) fn value_ranges(scheme: &Scheme, profile: &Profile) -> Result<Vec<(FunctionName, [f64; 2])>, RunError> {
    let Some(varying) = scheme.equation.varying() else { return Ok(Vec::new()) };
    let evolution = VaryingEvolution::of(&scheme.equation, varying, 1.0)?;
    let of_unknown = match SmoothData::of(scheme, varying, profile) {
        Ok(data) => data.reached,
        // The coefficients have ranges also where there is no run.
        Err(error) => SampledEquation::new(&evolution).data_range(scheme.equation.step_power()).ok_or(error)?,
    };
    let of_coefficient =
        |k: usize| hull((0..=8 * SAMPLES).map(|j| evolution.coefficient(k, 0, f64::from(j) / f64::from(8 * SAMPLES))));
    let range = |(k, name): (usize, &FunctionName)| (name.clone(), if k == 0 { of_unknown } else { of_coefficient(k) });
    Ok(evolution.names.iter().enumerate().map(range).collect())
}

/// Values of the unknown and the coefficients that the assumptions allow, and that are not special.
pub(in crate::numeric) fn plain_values(evolution: &VaryingEvolution, power: u32) -> Result<Vec<f64>, RunError> {
    let [low, high] = SampledEquation::new(evolution).data_range(power).ok_or(RunError::NoData)?;
    Ok(evolution.place(0.3137).with(low + 0.5719 * (high - low)))
}
