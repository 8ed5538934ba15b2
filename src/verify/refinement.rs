//! Runs on a sequence of meshes, and the orders that they show.

use super::error::{Answer, Obstacle};
use super::variant::Variant;
use crate::algebra::Rational;
use crate::exact::Finding;
use crate::language::syntax::{After, Norm};
use crate::numeric::convergence::{Convergence, Order};
use crate::numeric::{Correction, Mesh, Run, RunOptions, mesh_sizes, planned_steps, run};
use crate::scheme::{Scheme, Symbols, block};
use rayon::prelude::*;
use std::sync::Arc;

/// Meshes are refined until two orders in a row are this close.
const SETTLED: f64 = 0.03;
/// A mesh that the tool adds of its own accord costs at most this many weights times cells times steps.
const MOST_WORK: f64 = 1.5e8;
/// An order below this is growth, and no wobble about order 0.
const GROWING: f64 = -0.5;
/// A correction is taken as constant from this many cells on.
const LONGEST_TAIL: i32 = 400;

/// Runs from coarse to fine.
#[derive(Clone, Debug)]
pub(crate) struct Refinement {
    pub runs: Vec<Run>,
    pub l1: Convergence,
    pub linf: Convergence,
}

pub(crate) fn float(number: &Rational) -> f64 {
    number.to_f64().value()
}

impl After {
    pub(crate) fn steps(self) -> Option<u64> {
        (self == After::Step).then_some(1)
    }
}

impl Refinement {
    fn of(mut runs: Vec<Run>) -> Answer<Refinement> {
        runs.sort_by_key(|run| run.n);
        let floor = round_off(&runs);
        let norm = |error: fn(&Run) -> f64| {
            Convergence::new(runs.iter().map(|run| (run.h, error(run))), floor).map_err(Obstacle::other)
        };
        Ok(Refinement { l1: norm(|run| run.l1)?, linf: norm(|run| run.linf)?, runs })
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
            let mesh = Mesh::new(scheme, n)?;
            total += planned_steps(&mesh, options.steps)? * mesh.cells() as u64;
        }
        let done = std::sync::atomic::AtomicU64::new(0);
        let report = |updates| progress(done.fetch_add(updates, std::sync::atomic::Ordering::Relaxed) + updates, total);
        let runs = sizes.par_iter().rev().map(|&n| run(scheme, &RunOptions { n, ..options.clone() }, &report));
        Refinement::of(runs.collect::<Result<_, _>>()?)
    }

    /// Runs on meshes of our choice, and on finer ones until the orders settle. No claim has a say in them.
    pub fn until_settled(scheme: &Scheme, options: &RunOptions) -> Answer<Refinement> {
        let first = if scheme.dimension == 2 { 16 } else { 80 };
        let sizes = mesh_sizes(scheme, &[first, 2 * first, 4 * first]);
        let mut refinement = Refinement::on(scheme, &sizes, options, &|_, _| {})?;
        let weights =
            scheme.stencils().map(|stencil| stencil.terms.len() + 20 * scheme.limiters.len()).max().unwrap_or(1);
        while let Some(finest) = refinement.runs.last().filter(|_| !refinement.is_settled()) {
            let growth = f64::from(1 << (scheme.dimension + usize::from(options.steps.is_none())));
            // Setting a run up costs about as much as a hundred steps.
            if growth * finest.cells as f64 * (finest.steps as f64 + 100.0) * weights as f64 / 8.0 > MOST_WORK
                || finest.n > 20_000
            {
                break;
            }
            let finer = run(scheme, &RunOptions { n: 2 * finest.n, ..options.clone() }, &|_| {})?;
            refinement.runs.push(finer);
            refinement = Refinement::of(refinement.runs)?;
        }
        Ok(refinement)
    }

    /// Whether a finer mesh would tell nothing new.
    fn is_settled(&self) -> bool {
        [&self.l1, &self.linf].iter().all(|norm| {
            let is_at_floor = norm.levels().last().is_some_and(|level| level.order.is_none());
            let mut orders = norm.finest_orders();
            is_at_floor || matches!((orders.next(), orders.next()), (Some(a), Some(b)) if (a - b).abs() <= SETTLED && self.runs.len() > 3)
        })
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
        matches!(self.linf.order(), Order::BlewUp { .. })
    }
}

fn round_off(runs: &[Run]) -> f64 {
    runs.iter().map(|run| run.round_off).fold(0.0, f64::max)
}

impl Variant<'_> {
    /// How to run this variant, but for the mesh.
    pub fn run_options(&self, steps: Option<u64>, corrected: bool) -> Answer<RunOptions> {
        let correction = corrected.then(|| self.correction()).transpose()?.flatten();
        Ok(RunOptions { steps, profile: self.profile()?, correction, ..RunOptions::default() })
    }

    /// The correction at the run values; `None` for an exact scheme.
    fn correction(&self) -> Answer<Option<Correction>> {
        let (scheme, analysis) = (self.at_values()?, self.order(Symbols::None)?);
        let Some(order) = analysis.error_order else {
            return Ok(None);
        };
        if !matches!(analysis.finding, Finding::Correction(_)) {
            return Err(Obstacle::other("there is no correction to compare with; `audit` says why"));
        }
        let labels = || scheme.near.keys().map(|[i, _]| *i);
        let around = labels().min().unwrap_or(0) - LONGEST_TAIL..=labels().max().unwrap_or(0) + LONGEST_TAIL;
        let cells = scheme.period.map_or(around, block);
        let values: Vec<f64> =
            crate::algebra::budgeted(|| analysis.run_correction(cells.clone()))??.iter().map(float).collect();
        let (first, last) = cells.into_inner();
        let gamma = move |label: i32| values.get((label.clamp(first, last) - first) as usize).copied().unwrap_or(0.0);
        Ok(Some(Correction { order, gamma: Arc::new(gamma) }))
    }
}
