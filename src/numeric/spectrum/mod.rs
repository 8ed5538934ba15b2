//! Measured stability of a linear 1d scheme on its mesh.
//!
//! The step is a [`pencil`]. Three things are measured: whether a [wave](waves) of the interior scheme grows, whether a
//! mode of the mesh does, and how the step's [`powers`] behave. Modes and powers come from a [dense block](bloch) if
//! that is small, and otherwise from the interior scheme's response on the [`line`](mod@line). One [rule](verdict) judges
//! either. At the ends of a bounded domain, [Kreiss's condition](kreiss) takes the place of the powers,
//! except for a system, where a part of it stands beside them.
//! A semi-discrete scheme is measured through [the midpoint rule](abscissa).
//!
//! A source changes a step by `O(dt)`, which changes no verdict, so the scheme is measured without it.
//! A scheme for diffusion is measured in another way, on a sequence of [meshes](fine_meshes).

mod abscissa;
mod bloch;
mod decay;
mod distances;
mod effort;
mod eigenvalue;
mod fine_meshes;
mod finite;
mod green;
mod kreiss;
mod line;
mod locate;
mod matching;
mod peaks;
mod pencil;
mod powers;
mod range;
mod resolvent;
mod roots;
mod subspaces;
mod symbol;
#[cfg(test)]
mod tests;
mod trend;
mod verdict;
mod wall;
mod waves;
mod winding;

pub(crate) use eigenvalue::largest_eigenvalues;
pub(crate) use finite::{FiniteSpectrum, GrowingMode, finite_spectrum};
pub(crate) use kreiss::IllPosed;
pub(crate) use range::{StableRange, StableWindow, is_slow_to_measure, stable_windows, wall_windows};
pub(crate) use verdict::{FineMeshes, Growth, GrowthLaw, Mode, SpectrumDoubt, SpectrumVerdict};
pub(crate) use wall::{WallGrowth, undetermined_on_wall, wall_growth};

use super::RunError;
use super::nearest::value;
use crate::algebra::{Budget, DEFAULT_WORK, budgeted};
use crate::exact::inverse_of_stages;
use crate::scheme::{Dynamics, EquationKind, Regime, Scheme, Step, block};
use bloch::BlochBlock;
use effort::{Effort, NEUTRAL, PAST_INTERIOR_WAVES, phases};
use fine_meshes::growth_on_fine_meshes;
use pencil::Pencil;
use powers::Spectrum;
use symbol::{InteriorInverse, SymbolMinors};
use verdict::{MeshOutline, judge, judge_ends};
use waves::{GrowingWave, fastest_wave, largest_factor};

/// A block is a dense matrix if it carries at most so many values from step to step, or a quarter of its cells are
/// labelled.
const LARGEST_DENSE_BLOCK: usize = 64;
/// The most values on labelled cells, in a block or on the endless line.
const MOST_NEAR_VALUES: usize = 128;
/// The widest stencil reach of a scheme with labelled cells.
const WIDEST_REACH: i32 = 24;

/// The budget of a measurement, or a search over `lambda`, that is all that was asked for.
pub(crate) const WHOLE_BUDGET: Budget = Budget::new(5 * DEFAULT_WORK);
/// That of one measurement among many, as in an audit.
const PART_BUDGET: Budget = Budget::new(DEFAULT_WORK);
const OVER_BUDGET: RunError = RunError::OverBudget { what: "the measurement of stability" };

/// Whether the scheme is stable on its mesh, within [`PART_BUDGET`].
pub(crate) fn growth(scheme: &Scheme) -> Result<Growth, RunError> {
    growth_within(scheme, PART_BUDGET)
}

pub(crate) fn growth_within(scheme: &Scheme, budget: Budget) -> Result<Growth, RunError> {
    let mut found = of_scheme(scheme, Effort::Full, Some(budget))?;
    if found.verdict == SpectrumVerdict::Stable && scheme.is_semi_discrete() && !has_rates_on_mesh(scheme) {
        found.verdict = SpectrumVerdict::Unclear(SpectrumDoubt::UndefinedRates);
    }
    Ok(found)
}

/// The midpoint rule can be stable although the mass matrix is singular, so that is tested by itself.
fn has_rates_on_mesh(scheme: &Scheme) -> bool {
    !scheme.has_stages() || budgeted(|| inverse_of_stages(scheme, false).is_shown()) == Ok(true)
}

/// The same with only the verdict, and a lower bound on the rate of growth.
pub(super) fn rough_growth(scheme: &Scheme) -> Result<Growth, RunError> {
    of_scheme(scheme, Effort::Rough, Some(WHOLE_BUDGET))
}

/// Without a budget of its own, the caller's pays.
fn within(budget: Option<Budget>, job: impl FnOnce() -> Result<Growth, RunError>) -> Result<Growth, RunError> {
    match budget {
        Some(mut budget) => budget.run(job).map_err(|_| OVER_BUDGET)?,
        None => job(),
    }
}

/// Whether no mode grows, but an end is measured to fail Kreiss's condition. The caller's budget pays.
pub(crate) fn fails_kreiss_condition(scheme: &Scheme) -> bool {
    let verdict = measure(scheme, Effort::Decide).map(|growth| growth.verdict);
    matches!(verdict, Ok(SpectrumVerdict::Grows { mode: Mode::Marginal { .. }, .. }))
}

fn measure(scheme: &Scheme, effort: Effort) -> Result<Growth, RunError> {
    of_scheme(scheme, effort, None)
}

fn of_scheme(scheme: &Scheme, effort: Effort, budget: Option<Budget>) -> Result<Growth, RunError> {
    check_scope(scheme)?;
    if !scheme.equation.is_hyperbolic() {
        let has_sources_alone = scheme.equation.regime() == Regime::Sources;
        return match has_sources_alone.then(|| budgeted(|| scheme.principal_part())) {
            Some(Ok(Ok(principal))) => of_scheme(&principal, effort, budget),
            _ => within(budget, || growth_on_fine_meshes(scheme)),
        };
    }
    let of_step = |step: &Step, effort| within(budget, || measure_step(step, effort));
    let growth = match scheme.dynamics() {
        Dynamics::Steps(step) => of_step(&step, effort)?,
        Dynamics::Rates(rates) => {
            let of_midpoint =
                |length: &_, shift: &_, effort| Ok((of_step(&rates.midpoint(length, shift), effort)?, ()));
            abscissa::of_rates(rates.sizes(), value(&scheme.lambda)?, effort, &of_midpoint)?.0
        }
    };
    let time_unit = if scheme.equation.is_implied() { None } else { Some(value(scheme.equation.time_unit())?) };
    Ok(Growth { time_unit, ..growth })
}

fn measure_step(scheme: &Step, effort: Effort) -> Result<Growth, RunError> {
    let pencil = Pencil::new(scheme)?.balanced();
    if let Some((fault, spot)) = pencil.is_bounded.then(|| kreiss::ill_posed(&pencil)).transpose()?.flatten() {
        return Ok(Growth::ill_posed(fault, spot, value(&scheme.lambda)?));
    }
    let geometry = MeshOutline { interior_run: pencil.longest_interior_run(), narrowest: pencil.narrowest() };
    let mut symbol = pencil.interior().map(SymbolMinors::new).transpose()?;
    let wave = symbol.as_mut().map(|symbol| growing_wave(&pencil, symbol)).transpose()?.flatten();
    let is_dense = |period: &i32| {
        let labelled = (4 * pencil.layout.near.len() * pencil.carried).min(2 * MOST_NEAR_VALUES);
        *period as usize * pencil.carried <= LARGEST_DENSE_BLOCK.max(labelled)
    };
    let found = match (pencil.period().filter(is_dense), symbol) {
        (None, Some(symbol)) => on_line(&pencil, symbol, wave, effort)?,
        (period, _) => BlochBlock::new(&pencil, block(period.unwrap_or(1))).spectrum(effort)?,
    };
    let growth = judge(wave, found, geometry);
    Ok(if pencil.is_bounded { judge_ends(growth, found.marginal, &pencil, value(&scheme.lambda)?) } else { growth })
}

fn check_scope(scheme: &Scheme) -> Result<(), RunError> {
    let what = "stability on the mesh";
    if scheme.dimension == 2 {
        return Err(RunError::Needs1d { what });
    }
    if !matches!(scheme.equation.kind(), EquationKind::Constant(_)) {
        return Err(RunError::NotConstant { what });
    }
    if !scheme.is_linear() {
        return Err(RunError::Nonlinear { what });
    }
    let most_cells = MOST_NEAR_VALUES / scheme.states().count().max(1);
    RunError::limit("cells with formulas of their own, for a spectrum", scheme.near.len() as f64, most_cells as f64)?;
    let reach = if scheme.is_uniform() { 0 } else { super::mesh::reach(scheme) };
    RunError::limit("cells of reach for a spectrum", reach as f64, WIDEST_REACH.into())
}

/// The interior scheme grows if a root lies outside the circle, or if the powers of its amplification matrix do.
fn growing_wave(pencil: &Pencil, symbol: &mut SymbolMinors) -> Result<Option<GrowingWave>, RunError> {
    let wave = fastest_wave(&symbol.factors()?)?;
    if wave.is_some() || pencil.carried == 1 {
        return Ok(wave);
    }
    let found = BlochBlock::interior(pencil).spectrum(Effort::Decide)?;
    let verdict = judge(None, found, MeshOutline { interior_run: None, narrowest: 1.0 }).verdict;
    Ok(matches!(verdict, SpectrumVerdict::Grows { .. }).then_some(GrowingWave { factor: 1.0, speed: 0.0 }))
}

/// Modes and powers without a dense block, as far as they can still change what is asked.
fn on_line(
    pencil: &Pencil,
    mut symbol: SymbolMinors,
    wave: Option<GrowingWave>,
    effort: Effort,
) -> Result<Spectrum, RunError> {
    let mut by_wave = Spectrum { radius: 1.0, ..Spectrum::default() };
    by_wave.powers.peak.plain = wave.zip(pencil.longest_interior_run()).map_or(0.0, |(wave, run)| wave.gain_over(run));
    let geometry = MeshOutline { interior_run: pencil.longest_interior_run(), narrowest: 1.0 };
    let is_settled = match judge(wave, by_wave, geometry).verdict {
        SpectrumVerdict::Grows { .. } => effort == Effort::Decide || pencil.layout.is_uniform() || pencil.is_bounded,
        _ => pencil.layout.is_uniform() && (effort != Effort::Full || pencil.reach() > WIDEST_REACH),
    };
    if is_settled {
        if effort == Effort::Full && wave.is_none() {
            by_wave.radius = largest_factor(&symbol.factors()?).min(1.0);
        }
        return Ok(by_wave);
    }
    // On the endless line the interior waves fill a curve, and only a mode outside it is news.
    let floor =
        wave.filter(|_| pencil.period().is_none()).map_or(0.0, |wave| PAST_INTERIOR_WAVES * (wave.factor - 1.0));
    let interior =
        InteriorInverse { factors: symbol.factors()?, adjugate: symbol.adjugate()?, system: pencil.system() };
    let mut found = line::spectrum(pencil, &interior, floor + NEUTRAL, effort);
    if effort == Effort::Full
        && found.radius == 1.0
        && found.faint == 0.0
        && !found.is_blurred
        && found.marginal.is_none()
    {
        (found.radius, found.is_bound) = decay::slowest(pencil, &interior);
    }
    Ok(Spectrum { powers: found.powers.max(by_wave.powers), ..found })
}
