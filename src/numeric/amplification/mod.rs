//! Amplification in floats: a search for growing waves in 2d, and curves for plots.
//!
//! Floats only propose a wave. It counts once exact arithmetic has confirmed that it grows.

mod curves;
mod practical;
mod sampled;

pub(crate) use curves::{Wave, wave_curves};
pub(crate) use practical::practical_limit;

use crate::algebra::{Budget, DEFAULT_WORK, Fraction, OverBudget, Point, Rational, Symbol, float, spend};
use crate::exact::von_neumann::{Torus, VonNeumannDoubt, VonNeumannError, Witness2d, most_coupled_states, with_values};
use crate::scheme::{LAMBDA, MU, Step, Update};
use crate::support::Arrange;
use dashu_base::Abs;
use std::f64::consts::PI;

/// A limit is sought up to this CFL number.
pub(crate) const LARGEST_CFL: u32 = 4;
/// CFL numbers are counted in these parts of 1, and first tried so many parts apart.
const CFL_PARTS: u32 = 10_000;
const CFL_STRIDE: usize = 1000;
/// The work for the limit along one of several directions.
const LIMIT_WORK: u64 = DEFAULT_WORK;
/// With more coupled states than this, a limit is first sought without the Schur-Cohn minors.
const FEW_STATES: usize = 3;

/// A share of growth below this may be round-off.
const NOISE: f64 = 1e-14;
/// Eigenvalues may meet where the share of what separates them is below this.
const MEETING: f64 = 1e-10;
/// So many peaks of the grid are climbed, and so many waves are checked exactly.
const CANDIDATES: usize = 12;
/// A climb ends at this step in the logarithms of the tangents.
const FINEST_STEP: f64 = 1e-6;
/// Peaks whose heights differ by less may lie on one ridge.
const SAME_HEIGHT: f64 = 1e-6;
/// How far a tangent may move to a simple fraction: the coarsest that still grows gives the witness.
const SLACKS: [f64; 6] = [0.1, 0.01, 1e-3, 1e-5, 1e-8, 1e-13];

/// A wave, by `ln |tan(θ/2)|` on each axis, which resolves long waves and the shortest alike.
#[derive(Clone, Copy)]
struct TrialWave {
    logs: [f64; 2],
    /// The sign of the first angle; the second is positive, since `g(-θ)` is the conjugate.
    sign: f64,
    /// The excess over the sum of the sizes of its terms. Weak growth of long waves shows in full.
    share: f64,
    /// The excess over `|det N|²`: for a scalar, a multiple of `|g|² − 1`.
    growth: f64,
}

/// One of the [`Torus::tables`], in floats.
struct Landscape([Vec<Vec<f64>>; 2]);

impl Landscape {
    /// A matrix's margins hold high powers of `lambda`, so both tables are scaled to stay within range.
    fn new(tables: [Vec<Vec<Fraction>>; 2]) -> Self {
        Self(tables.map(|table| {
            let rounded = |row: &Vec<Fraction>| row.iter().map(|c| c.approximate().unwrap_or_default()).collect();
            let rows: Vec<Vec<Rational>> = table.iter().map(rounded).collect();
            let largest = rows.iter().flatten().map(|c| c.clone().abs()).max().filter(|c| !c.is_zero());
            let scale = largest.unwrap_or(Rational::ONE);
            rows.iter().map(|row| row.iter().map(|c| float(&(c / &scale))).collect()).collect()
        }))
    }

    fn probe(&self, logs: [f64; 2], sign: f64) -> TrialWave {
        // Powers of the tangent, scaled by the largest so that none overflows.
        let powers = |log: f64, sign: f64, count: usize| {
            let factor = sign * libm::exp(-log.abs());
            let all = std::iter::successors(Some(1.0), |power| Some(power * factor));
            let mut powers: Vec<f64> = all.take(count).collect();
            if log > 0.0 {
                powers.reverse();
            }
            powers
        };
        let rows = powers(logs[0], sign, self.0[0].len());
        let columns = powers(logs[1], 1.0, self.0[0].first().map_or(0, Vec::len));
        spend(12 + rows.len() * columns.len() / 3);
        let [(excess, size), (implicit, _)] = self.0.each_ref().map(|table| {
            let terms =
                table.iter().zip(&rows).flat_map(|(row, x)| row.iter().zip(&columns).map(move |(c, y)| c * x * y));
            terms.fold((0.0, f64::MIN_POSITIVE), |(sum, size), term| (sum + term, size + term.abs()))
        });
        TrialWave { logs, sign, share: excess / size, growth: excess / implicit }
    }

    /// A compass search for the nearest peak of the share.
    fn climb(&self, mut best: TrialWave) -> TrialWave {
        let mut step = 0.25;
        for _ in 0..80 {
            let near = around().map(|[x, y]| {
                let moved = [best.logs[0] + step * f64::from(x), best.logs[1] + step * f64::from(y)];
                self.probe(moved, best.sign)
            });
            match near.max_by(|a, b| a.share.total_cmp(&b.share)) {
                Some(better) if better.share > best.share + NOISE => best = better,
                _ if step < FINEST_STEP => break,
                _ => step /= 2.0,
            }
        }
        best
    }

    /// A grid of waves, and the peaks of the share near its highest ones.
    fn survey(&self) -> Vec<TrialWave> {
        let even = (1..32).map(|k| libm::log(libm::tan(f64::from(k) * PI / 64.0)));
        let interior = (7..17).map(|k| f64::from(k) / 2.0).chain([12.0, 20.0]);
        let axis: Vec<_> = interior.clone().rev().map(|log| -log).chain(even).chain(interior).collect();
        let (mut waves, mut peaks) = (Vec::new(), Vec::new());
        for sign in [1.0, -1.0] {
            let row = |x: &f64| axis.iter().map(|y| self.probe([*x, *y], sign)).collect();
            let grid: Vec<Vec<_>> = axis.iter().map(row).collect();
            for (i, j) in (0..axis.len()).flat_map(|i| (0..axis.len()).map(move |j| (i, j))) {
                let mut near = around().filter_map(|[x, y]| {
                    grid.get(i.checked_add_signed(x.into())?)?.get(j.checked_add_signed(y.into())?)
                });
                if near.all(|other| other.share <= grid[i][j].share) {
                    peaks.push(grid[i][j]);
                }
            }
            waves.extend(grid.into_iter().flatten());
        }
        peaks.arrange_by(|a, b| b.share.total_cmp(&a.share));
        // A level ridge has many peaks of one height, and one of them will do.
        peaks.dedup_by(|a, b| (a.share - b.share).abs() < SAME_HEIGHT);
        waves.extend(peaks.into_iter().take(CANDIDATES).map(|peak| self.climb(peak)));
        waves
    }

    /// Waves that seem to grow, the fastest first.
    fn growing_waves(&self) -> Vec<TrialWave> {
        let mut waves = self.survey();
        waves.retain(|wave| wave.share > NOISE);
        waves.arrange_by(|a, b| b.growth.total_cmp(&a.growth));
        waves
    }
}

/// The eight directions of the compass.
fn around() -> impl Iterator<Item = [i8; 2]> {
    (0..9).filter(|k| *k != 4).map(|k| [k / 3 - 1, k % 3 - 1])
}

/// The simplest tangent whose logarithm is within `slack`; zero or `None` far enough out.
fn plain_tangent(log: f64, slack: f64) -> Option<Rational> {
    if libm::exp(-log.abs()) < slack {
        return (log < 0.0).then_some(Rational::ZERO);
    }
    let [lower, upper] = [log - slack, log + slack].map(|log| Rational::try_from(libm::exp(log)).ok());
    Some(Rational::simplest_in(lower?, upper?))
}

/// A wave that provably grows under an update with constant weights. `None` is a measurement.
pub(crate) fn witness_2d(torus: &Torus) -> Option<Witness2d> {
    let confirm = |wave: TrialWave| {
        SLACKS.into_iter().find_map(|slack| {
            let [first, second] = wave.logs.map(|log| plain_tangent(log, slack));
            let first = first.map(|tangent| if wave.sign < 0.0 { -tangent } else { tangent });
            torus.waves.witness(&[first, second]).ok()?
        })
    };
    torus
        .tables()
        .find_map(|tables| Landscape::new(tables).growing_waves().into_iter().take(CANDIDATES).find_map(confirm))
}

/// A fault of a step that does not grow. An error if eigenvalues may meet on the circle, since their powers
/// can then grow unseen.
pub(crate) fn fault_2d(torus: &Torus) -> Result<Option<Witness2d>, VonNeumannError> {
    let found = torus.fault_on_plain_waves()?;
    let meets = |tables| Landscape::new(tables).survey().iter().any(|wave| wave.share > -MEETING);
    if found.is_none() && torus.meetings()?.into_iter().any(meets) {
        return Err(VonNeumannDoubt::Meeting.into());
    }
    Ok(found)
}

/// Where growth first sets in as the CFL number rises.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Limit2d {
    /// Measured: no growth was found up to here. Zero if it was found at once.
    pub stable_up_to: Rational,
    /// Proved: a CFL number that is 1/10000 larger, and a wave that grows there.
    /// `None` if there was no growth up to [`LARGEST_CFL`].
    pub unstable: Option<(Rational, Witness2d)>,
}

/// The limit of an update in `lambda` and `mu`, for a flow along `direction`, which is not zero.
/// The CFL number is `max(lambda, mu)`. A value at which a weight has a pole is passed over.
pub(crate) fn limit_2d(
    update: &Step<Update>,
    symbols: [Symbol; 2],
    direction: [Rational; 2],
) -> Result<Limit2d, VonNeumannError> {
    limit_within(update, symbols, direction, Budget::new(LIMIT_WORK))
}

/// The same for an update in `lambda` alone. It has the work of all directions, which a system needs.
pub(crate) fn limit_in_lambda(update: &Step<Update>) -> Result<Limit2d, VonNeumannError> {
    limit_within(update, [LAMBDA, MU], [Rational::ONE, Rational::ZERO], Budget::new(5 * LIMIT_WORK))
}

fn cfl(parts: u32) -> Rational {
    Rational::from_parts(parts.into(), CFL_PARTS.into())
}

/// The step at a CFL number, in [`CFL_PARTS`]. `None` on a pole of a weight.
type StepAt<'a, 'b> = &'a dyn Fn(u32) -> Option<Step<'b, Update>>;

/// Each of the two searches has the budget, and the second is made only if the first fails.
fn limit_within(
    update: &Step<Update>,
    symbols: [Symbol; 2],
    direction: [Rational; 2],
    budget: Budget,
) -> Result<Limit2d, VonNeumannError> {
    let mut terms = update.equations.iter().flat_map(|equation| &equation.terms);
    if terms.any(|term| term.1.symbols().iter().any(|s| !symbols.contains(s))) {
        return Err(VonNeumannError::FreeParameter);
    }
    let largest = direction.iter().max().filter(|part| !part.is_zero()).cloned().unwrap_or(Rational::ONE);
    let step_at = |parts: u32| {
        let values = direction.iter().map(|part| part / &largest * cfl(parts));
        let point: Point = symbols.into_iter().zip(values).collect();
        update.map(|update| with_values(update, &point))
    };
    let by_samples = |mut budget: Budget| budget.run(|| sampled::limit(&step_at)).ok().flatten();
    if most_coupled_states(update) > FEW_STATES {
        return by_samples(budget).map_or_else(|| limit_by_minors(&step_at, budget), Ok);
    }
    match limit_by_minors(&step_at, budget) {
        Err(error) if error == OverBudget.into() => by_samples(budget).ok_or(error),
        found => found,
    }
}

fn limit_by_minors(step_at: StepAt, mut budget: Budget) -> Result<Limit2d, VonNeumannError> {
    let torus = |parts: u32| step_at(parts).map(|step| Torus::new(&step)).transpose();
    let mut search =
        |parts: u32| budget.run(|| Ok::<_, VonNeumannError>(torus(parts)?.as_ref().and_then(witness_2d)))?;
    // Growth alone sets the limit, so one value below it is tried for eigenvalues that meet.
    let limit = |stable: u32, unstable| {
        let inside = Some(stable * 5 / 7).filter(|&parts| parts > 0).and_then(step_at);
        let inside = inside.filter(|step| step.equations.len() > 1).map(|step| Torus::new(&step));
        match inside.transpose()?.as_ref().map(fault_2d).transpose()?.flatten() {
            Some(_) => Err(VonNeumannDoubt::Meeting.into()),
            None => Ok(Limit2d { stable_up_to: cfl(stable), unstable }),
        }
    };
    let mut stable = 0;
    for mut unstable in (0..=LARGEST_CFL * CFL_PARTS).step_by(CFL_STRIDE).skip(1) {
        let Some(mut witness) = search(unstable)? else {
            stable = unstable;
            continue;
        };
        while unstable - stable > 1 {
            let middle = stable.midpoint(unstable);
            match search(middle)? {
                Some(found) => (unstable, witness) = (middle, found),
                None => stable = middle,
            }
        }
        return limit(stable, Some((cfl(unstable), witness)));
    }
    limit(stable, None)
}

#[cfg(test)]
mod tests;
