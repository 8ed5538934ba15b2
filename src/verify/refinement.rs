//! Runs on a sequence of meshes, and the orders that they show.

use super::agreement::DRIFT;
use super::error::{Answer, Obstacle};
use crate::language::syntax::{After, Norm};
use crate::numeric::convergence::{Convergence, Level, LevelKind, ObservedOrder};
use crate::numeric::{
    COARSEST_N, Coarseness, Marching, Run, RunError, RunMesh, RunOptions, StateErrors, Substeps, mesh_sizes,
    planned_steps, run, usual_sizes,
};
use crate::scheme::{Scheme, Source, Stencil};
use crate::support::{Arrange, SortedSet};
use rayon::prelude::*;

/// Cell updates that may take a second.
const LONG_RUNS: u64 = 100_000_000;
/// Meshes are refined until two orders in a row are this close.
const SETTLED: f64 = 0.03;
const NEARLY_WHOLE: f64 = 0.1;
/// The share of a lap after which no wrong whole speed up to 100 has brought the data back.
const PART_LAP: f64 = 0.37;
/// The same with ends. There the sine, the Gaussian and `sin(2πx)` then have no low derivative that is near zero.
const PART_LAP_AT_ENDS: f64 = 0.563;
/// The share of a lap in a brief run.
const BRIEF: f64 = 1.0 / 64.0;
/// A mesh that the tool adds of its own accord costs at most this many updates.
const MOST_WORK: f64 = 1.5e8;
/// And so many times that, to settle a gap between a proved and a measured order.
const FURTHER: f64 = 8.0;
const LARGEST_N: usize = 40_000;
/// Meshes are added until there are so many orders above round-off.
const ENOUGH_ORDERS: usize = 3;
/// Two meshes give an order of any use only if they differ by this factor.
const LEAST_RATIO: f64 = 1.2;
/// Orders that differ by this are not the same.
const GAP: f64 = 0.15;
/// An order below this is growth, and no wobble about order 0.
const GROWING: f64 = -0.5;
/// The cost of a run is counted in updates of one cell by a stencil of so many weights.
const WEIGHTS_PER_UPDATE: f64 = 8.0;
/// A limiter counts as so many weights.
const LIMITER_WEIGHTS: usize = 20;
/// In updates: one kind of true data; and an implicit solve, to the power of the dimension.
const TRUE_DATA_COST: f64 = 40.0;
const SOLVE_COST: f64 = 10.0;
/// Semi-discrete diffusion takes about so many evaluations of the rate for each cell of the mesh.
const DIFFUSIVE_EVALUATIONS: f64 = 4.0;
/// What a run does besides its steps counts as so many more.
const SETUP_STEPS: f64 = 100.0;

/// Runs from coarse to fine.
#[derive(Clone, Debug)]
pub(crate) struct Refinement {
    pub runs: Vec<Run>,
    pub l1: Convergence,
    pub linf: Convergence,
    /// The runs end part of the way round, since a whole lap hid their error. Those of a few steps start there.
    pub is_part_lap: bool,
    pub is_bounded: bool,
}

/// The errors of one state on all the meshes.
pub(crate) struct StateOrders {
    pub name: String,
    pub l1: Convergence,
    pub linf: Convergence,
}

impl After {
    pub(crate) fn steps(self) -> Option<u64> {
        (self == After::Step).then_some(1)
    }
}

impl Refinement {
    fn of(scheme: &Scheme, mut runs: Vec<Run>) -> Answer<Refinement> {
        runs.arrange_by_key(|run| run.n);
        let norm = |error: fn(&Run) -> f64| {
            Convergence::of_runs(runs.iter().map(|run| (run.h, error(run), run.round_off))).map_err(Obstacle::other)
        };
        Ok(Refinement {
            l1: norm(|run| run.l1)?,
            linf: norm(|run| run.linf)?,
            runs,
            is_part_lap: false,
            is_bounded: scheme.is_bounded(),
        })
    }

    /// Runs on the given meshes. `progress` is told the cell updates done and their total.
    pub fn on(
        scheme: &Scheme,
        sizes: &[usize],
        options: &RunOptions,
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Answer<Refinement> {
        let mut total = 0;
        for &n in sizes {
            let mesh = RunMesh::for_profile(scheme, n, &options.profile)?;
            total += planned_steps(&mesh, options.steps)? * mesh.cells() as u64;
        }
        // A limit that only the finest step shows must not wait for the coarser runs.
        if let Some(&finest) = sizes.iter().max().filter(|_| sizes.len() > 1 && total > LONG_RUNS) {
            Marching::new(scheme, &RunMesh::new(scheme, finest)?)?;
        }
        let done = std::sync::atomic::AtomicU64::new(0);
        let report = |updates| progress(done.fetch_add(updates, std::sync::atomic::Ordering::Relaxed) + updates, total);
        let runs = sizes.par_iter().rev().map(|&n| run(scheme, &RunOptions { n, ..options.clone() }, &report));
        Refinement::of(scheme, runs.collect::<Result<_, _>>()?)
    }

    /// Runs on the meshes nearest to the usual ones, and on coarser ones if those run into round-off.
    pub fn near(
        scheme: &Scheme,
        usual: &[usize],
        options: &RunOptions,
        progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Answer<Refinement> {
        Refinement::on(scheme, &usual_sizes(scheme, usual), options, progress)?.avoiding_round_off(scheme, options)
    }

    /// Runs on meshes of our choice: finer ones until the orders settle, and coarser ones where round-off comes first.
    /// No claim has a say in them.
    pub fn until_settled(scheme: &Scheme, options: &RunOptions) -> Answer<Refinement> {
        let first = Refinement::on(scheme, &first_sizes(scheme), options, &|_, _| {})?;
        let settle = |runs: Refinement| {
            runs.until(scheme, options, MOST_WORK, |runs| runs.is_settled(scheme))?.avoiding_round_off(scheme, options)
        };
        let whole = settle(first)?;
        whole.hidden(scheme, options)?.map_or(Ok(whole), settle)
    }

    /// Adds meshes if the errors reach round-off too soon, as those of a high order do.
    /// First come coarser meshes, and then meshes in between.
    fn avoiding_round_off(self, scheme: &Scheme, options: &RunOptions) -> Answer<Refinement> {
        let is_short = |norm: &Convergence| norm.ends_in_round_off() && norm.finest_orders().count() < ENOUGH_ORDERS;
        let needs_more = |runs: &Refinement| !runs.blew_up() && runs.norms().into_iter().any(is_short);
        let mut runs = self.clone().coarsened(scheme, options, needs_more);
        if runs.norms().iter().all(|norm| norm.order() == ObservedOrder::Exact) {
            return Ok(self);
        }
        if needs_more(&runs) {
            for n in runs.sizes_between(scheme) {
                runs = runs.with_mesh(scheme, options, n)?;
            }
        }
        Ok(runs)
    }

    /// Adds coarser meshes until there are enough orders to show whether the finest one has settled.
    pub fn with_trend(self, scheme: &Scheme, options: &RunOptions, norm: Norm) -> Refinement {
        self.coarsened(scheme, options, |runs| runs.norm(norm).levels().len() <= ENOUGH_ORDERS)
    }

    /// Halves the coarsest mesh for as long as it `needs_more`, and the scheme fits.
    fn coarsened(mut self, scheme: &Scheme, options: &RunOptions, needs_more: impl Fn(&Self) -> bool) -> Self {
        while let Some(coarsest) = self.runs.first().map(|run| run.n).filter(|_| needs_more(&self)) {
            let n = mesh_sizes(scheme, &[coarsest / 2])[0];
            if n < COARSEST_N || !are_apart(n, coarsest) {
                break;
            }
            // An implicit system can be singular, or a run blow up, on a very coarse mesh alone.
            match self.clone().with_mesh(scheme, options, n) {
                Ok(more) if !more.blew_up() => self = more,
                _ => break,
            }
        }
        self
    }

    /// One and a half times each mesh whose error is above round-off, where that lies well before the next mesh.
    fn sizes_between(&self, scheme: &Scheme) -> Vec<usize> {
        let pairs = self.runs.windows(2).filter(|pair| pair[0].linf > pair[0].round_off);
        let between = |pair: &[Run]| {
            let n = mesh_sizes(scheme, &[3 * pair[0].n / 2])[0];
            (are_apart(pair[0].n, n) && are_apart(n, pair[1].n)).then_some(n)
        };
        pairs.filter_map(between).collect()
    }

    /// Each state by itself, whichever was chosen.
    pub fn by_state(&self) -> Vec<StateOrders> {
        let of_state = |(k, state): (usize, &StateErrors)| {
            let norm = |error: fn(&StateErrors) -> f64| {
                Convergence::of_runs(
                    self.runs.iter().map(|run| (run.h, error(&run.states[k]), run.states[k].round_off)),
                )
                .ok()
            };
            Some(StateOrders { name: state.name.clone(), l1: norm(|state| state.l1)?, linf: norm(|state| state.linf)? })
        };
        self.runs.first().iter().flat_map(|run| run.states.iter().enumerate()).filter_map(of_state).collect()
    }

    /// The runs whose largest error is not round-off, from coarse to fine.
    pub fn above_round_off(&self) -> impl DoubleEndedIterator<Item = &Run> {
        let levels = self.runs.iter().zip(self.linf.levels());
        levels.filter(|(_, level)| level.standing != LevelKind::RoundOff).map(|(run, _)| run)
    }

    /// The finest of those, or else the finest of all.
    pub fn finest_usable(&self) -> Option<&Run> {
        self.above_round_off().next_back().or(self.runs.last())
    }

    /// That of the finest mesh whose run blew up, or else of the finest on which an error was measured.
    pub fn coarseness(&self, scheme: &Scheme) -> Option<Coarseness> {
        let blown_up = self.linf.levels().iter().rfind(|level| level.standing == LevelKind::BlewUp);
        Coarseness::of(scheme, blown_up.map(|level| level.h).or(self.finest_usable().map(|run| run.h))?)
    }

    /// Goes on to meshes that are dearer than usual, until `is_done`.
    pub fn further(self, scheme: &Scheme, options: &RunOptions, is_done: impl Fn(&Self) -> bool) -> Answer<Refinement> {
        self.until(scheme, options, FURTHER * MOST_WORK, |runs| is_done(runs) || runs.blew_up())
    }

    /// Runs of a small share of a lap, from the time at which these end, on ever finer meshes until `is_done`.
    pub fn brief(&self, scheme: &Scheme, options: &RunOptions, is_done: impl Fn(&Self) -> bool) -> Answer<Refinement> {
        let mut runs = Refinement::of(scheme, Vec::new())?;
        let mut next = first_sizes(scheme).last().copied();
        while let Some(n) = next.filter(|_| !is_done(&runs) && !runs.ends_in_round_off()) {
            let steps = Some(RunMesh::for_profile(scheme, n, &options.profile)?.part_of_lap(BRIEF));
            let start = if self.is_bounded && self.is_part_lap { PART_LAP_AT_ENDS } else { 0.0 };
            runs.runs.push(run(scheme, &RunOptions { n, steps, start, ..options.clone() }, &|_| {})?);
            runs = Refinement::of(scheme, runs.runs)?;
            next = runs.next_size(scheme, options, FURTHER * MOST_WORK);
        }
        Ok(runs)
    }

    /// Doubles the finest mesh until `is_done`, or until the next run would be more than `most_work`.
    fn until(
        mut self,
        scheme: &Scheme,
        options: &RunOptions,
        most_work: f64,
        is_done: impl Fn(&Self) -> bool,
    ) -> Answer<Refinement> {
        while let Some(n) = self.next_size(scheme, options, most_work).filter(|_| !is_done(&self)) {
            self = self.with_mesh(scheme, options, n)?;
        }
        Ok(self)
    }

    fn next_size(&self, scheme: &Scheme, options: &RunOptions, most_work: f64) -> Option<usize> {
        let finest = self.runs.last()?;
        let in_time = if options.steps.is_none() { scheme.equation.step_power() } else { 0 };
        let growth = f64::from(1 << (scheme.dimension as u32 + in_time));
        Some(2 * finest.n).filter(|&n| n <= LARGEST_N && growth * work(scheme, finest.cells, finest.steps) <= most_work)
    }

    fn with_mesh(mut self, scheme: &Scheme, options: &RunOptions, n: usize) -> Answer<Refinement> {
        self.runs.push(run_on(scheme, options, n, self.is_part_lap)?);
        Ok(Refinement { is_part_lap: self.is_part_lap, ..Refinement::of(scheme, self.runs)? })
    }

    /// Runs that end part of the way round, if they have a lower order than these runs of a whole lap.
    ///
    /// Data that stand still or move backwards return after a lap, and so does a wave that a mesh sets off in the wrong
    /// direction. Such an error shows, whatever its size, in a ratio of the two errors that rises as the mesh is
    /// refined. So does the error of a closure, where the derivative that it multiplies vanishes at that end at the
    /// start, and after each lap.
    pub fn hidden(&self, scheme: &Scheme, options: &RunOptions) -> Answer<Option<Refinement>> {
        if (options.steps.is_some() && !scheme.is_bounded()) || self.blew_up() {
            return Ok(None);
        }
        let is_cheap = |cells: usize, steps: u64| work(scheme, cells, steps) <= MOST_WORK;
        let mut whole: Vec<Run> = self.runs.iter().filter(|run| is_cheap(run.cells, run.steps)).cloned().collect();
        if whole.len() < 3 {
            // These meshes are too few or too dear, so others are tried, unless they are dearer.
            let sizes = first_sizes(scheme);
            let finest = RunMesh::new(scheme, sizes[sizes.len() - 1])?;
            let is_paid = self.runs.iter().any(|run| run.n >= finest.n);
            if !is_paid && !is_cheap(finest.cells(), finest.lap() as u64) {
                return Ok(None);
            }
            whole = if is_paid && self.runs.iter().map(|run| run.n).eq(sizes.iter().copied()) {
                self.runs.clone()
            } else {
                Refinement::on(scheme, &sizes, options, &|_, _| {})?.runs
            };
        }
        let part: Result<_, _> = whole.par_iter().map(|run| run_on(scheme, options, run.n, true)).collect();
        let (mut whole, mut part) =
            (Refinement::of(scheme, whole)?, Refinement { is_part_lap: true, ..Refinement::of(scheme, part?)? });
        loop {
            let signs = [Norm::L1, Norm::Maximum].map(|norm| Hiding::of(&whole, &part, norm));
            let sign = signs[0].max(signs[1]);
            match whole.next_size(scheme, options, MOST_WORK) {
                Some(n) if sign > Hiding::None && sign < Hiding::Plain && !part.ends_in_round_off() => {
                    (whole, part) = (whole.with_mesh(scheme, options, n)?, part.with_mesh(scheme, options, n)?);
                }
                _ => return Ok((sign >= Hiding::Likely).then_some(part)),
            }
        }
    }

    /// Whether a finer mesh would tell nothing new. A linear scheme's order is whole in the end.
    fn is_settled(&self, scheme: &Scheme) -> bool {
        self.norms().iter().all(|norm| {
            let is_at_floor = norm.levels().last().is_some_and(|level| level.order.is_none());
            let is_whole = |order: f64| (order - order.round()).abs() <= NEARLY_WHOLE || !scheme.is_linear();
            let shortfalls: Vec<f64> = norm.finest_orders().take(2).map(|order| order.round() - order).collect();
            let drifts = scheme.is_linear() && is_drift(&shortfalls);
            let is_steady = is_steady(norm, 2, SETTLED) && norm.finest_orders().take(1).all(is_whole) && !drifts;
            is_at_floor || (self.runs.len() > 3 && is_steady)
        })
    }

    fn ends_in_round_off(&self) -> bool {
        self.norms().iter().all(|norm| norm.ends_in_round_off())
    }

    fn norms(&self) -> [&Convergence; 2] {
        [&self.l1, &self.linf]
    }

    pub fn norm(&self, norm: Norm) -> &Convergence {
        match norm {
            Norm::L1 => &self.l1,
            Norm::Maximum => &self.linf,
        }
    }

    /// Whether a run blew up, or the error grows as the mesh is refined.
    pub fn diverges(&self) -> bool {
        self.blew_up() || self.linf.order().measured().is_some_and(|order| order < GROWING)
    }

    pub fn blew_up(&self) -> bool {
        matches!(self.linf.order(), ObservedOrder::BlewUp { .. })
    }
}

/// Whether there are so many orders, and the finest of them differ from one to the next by no more than this.
pub(super) fn is_steady(convergence: &Convergence, count: usize, change: f64) -> bool {
    let orders: Vec<f64> = convergence.finest_orders().take(count).collect();
    orders.len() == count && orders.windows(2).all(|pair| (pair[0] - pair[1]).abs() <= change)
}

/// Whether a loss of order, given from the finest pair on, is growing as that of a small term of lower order does.
fn is_drift(losses: &[f64]) -> bool {
    matches!(*losses, [last, before, ..] if last > DRIFT && last > 1.5 * before && before > last / 5.0)
}

/// The signs that a whole lap hides an error.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hiding {
    None,
    Possible,
    Likely,
    Plain,
}

impl Hiding {
    /// From runs on the same meshes.
    fn of(whole: &Refinement, part: &Refinement, norm: Norm) -> Hiding {
        // Errors near round-off count as equal, and the finest meshes do not count if both their errors are.
        let levels = whole.norm(norm).levels().iter().zip(part.norm(norm).levels()).rev();
        let levels: Vec<(&Level, &Level)> =
            levels.skip_while(|(a, b)| a.is_near_floor() && b.is_near_floor()).collect();
        let ratio = |a: &Level, b: &Level| b.error.max(a.near_floor()) / a.error.max(a.near_floor());
        let ratios: Vec<(f64, f64)> = levels.iter().map(|(a, b)| (a.h, ratio(a, b))).collect();
        let loss = |pair: &[(f64, f64)]| (pair[0].1 / pair[1].1).ln() / (pair[1].0 / pair[0].0).ln();
        let losses: Vec<f64> = ratios.windows(2).map(loss).collect();
        let is_exact = levels.first().is_some_and(|(whole, _)| whole.is_near_floor());
        match (ratios.first().map_or(0.0, |&(_, ratio)| ratio), &losses[..]) {
            (ratio, _) if is_exact && ratio > 10.0 => Hiding::Plain,
            (ratio, &[last, before, ..]) if ratio > 3.0 && last.min(before) > 2.0 * GAP => {
                // An undamped wave makes the ratio wobble, by less than this.
                if ratio > 10.0 { Hiding::Plain } else { Hiding::Likely }
            }
            (_, &[last, before, earlier, ..]) if last > GAP && last > before && before > earlier.max(last / 5.0) => {
                Hiding::Likely
            }
            (_, &[last, ..]) if last > GAP || is_drift(&losses) => Hiding::Possible,
            _ => Hiding::None,
        }
    }
}

fn are_apart(coarse: usize, fine: usize) -> bool {
    fine as f64 >= LEAST_RATIO * coarse as f64
}

fn first_sizes(scheme: &Scheme) -> Vec<usize> {
    let first = if scheme.dimension == 2 { 16 } else { 80 };
    usual_sizes(scheme, &[first, 2 * first, 4 * first])
}

fn run_on(scheme: &Scheme, options: &RunOptions, n: usize, is_part_lap: bool) -> Result<Run, RunError> {
    let share = if scheme.is_bounded() { PART_LAP_AT_ENDS } else { PART_LAP };
    let (start, steps) = match options.steps {
        None if is_part_lap => (0.0, Some(RunMesh::for_profile(scheme, n, &options.profile)?.part_of_lap(share))),
        Some(steps) if is_part_lap => (share, Some(steps)),
        steps => (0.0, steps),
    };
    run(scheme, &RunOptions { n, start, steps, ..options.clone() }, &|_| {})
}

/// Roughly, in updates by an explicit stencil of eight weights.
/// Setting a run up costs about as much as a hundred steps.
fn work(scheme: &Scheme, cells: usize, steps: u64) -> f64 {
    let weights = scheme.updates().map(|update| update.equations.iter().map(|stencil| stencil.terms.len()).sum());
    let weights: usize = weights.max().unwrap_or(1) + LIMITER_WEIGHTS * scheme.limiters.len();
    let is_implicit = |stencil: &&Stencil| stencil.terms.iter().any(|(tap, _)| tap.source.is_new());
    let solves = scheme.far.iter().flat_map(|far| &far.equations).filter(is_implicit).count();
    // Each kind of true data takes a sine or more on every cell.
    let sources = scheme.far.iter().flat_map(|far| &far.equations).flat_map(|equation| &equation.terms);
    let probes: SortedSet<Source> =
        sources.map(|(tap, _)| tap.source).filter(|source| matches!(source, Source::True(_))).collect();
    let per_update = weights as f64 / WEIGHTS_PER_UPDATE
        + TRUE_DATA_COST * probes.len() as f64
        + solves as f64 * SOLVE_COST.powi(scheme.dimension as i32);
    if scheme.is_semi_discrete() && scheme.equation.has_diffusion() {
        let substeps = if scheme.is_linear() { cells as f64 } else { (cells as f64).powi(2) / SOLVE_COST.powi(2) };
        return cells as f64 * substeps.max(steps as f64) * DIFFUSIVE_EVALUATIONS * (per_update + SOLVE_COST);
    }
    let per_step = Substeps::of(scheme).ok().flatten().map_or(per_update, |substeps| {
        let solves = if substeps.is_implicit() { scheme.states().count() } else { 0 };
        substeps.evaluations() * (per_update + solves as f64 * SOLVE_COST.powi(scheme.dimension as i32))
    });
    cells as f64 * (steps as f64 * per_step + SETUP_STEPS * per_update)
}
