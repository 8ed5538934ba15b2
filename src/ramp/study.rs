//! One set of options on a sequence of meshes.

use super::{Options, RampBlowUp, RampRun};
use crate::language::syntax::Norm;
use crate::numeric::convergence::Convergence;
use crate::scheme::ramp::CellKind;
use crate::support::Arrange;

impl RampRun {
    /// The error over the whole square. NaN after a blow-up, so that it meets no bound.
    pub fn error(&self, norm: Norm) -> f64 {
        self.outcome.as_ref().map_or(f64::NAN, |errors| match norm {
            Norm::L1 => errors.all.l1,
            Norm::Maximum => errors.all.linf(),
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RampStudy {
    pub options: Options,
    /// From coarse to fine, each mesh once.
    pub runs: Vec<RampRun>,
}

impl RampStudy {
    /// An error below this is round-off: the data are of size 1, and an average divides `erf`s by `h`.
    pub const ROUND_OFF: f64 = 1e-13;

    pub fn new(options: Options, mut runs: Vec<RampRun>) -> Self {
        runs.arrange_by_key(|run| run.n);
        runs.dedup_by_key(|run| run.n);
        Self { options, runs }
    }

    /// `(h, error)` on each mesh.
    pub fn errors(&self, norm: Norm) -> impl Iterator<Item = (f64, f64)> {
        self.runs.iter().map(move |run| (1.0 / run.n as f64, run.error(norm)))
    }

    /// The least-squares order over all meshes. There is none after a blow-up.
    pub fn fit(&self, norm: Norm) -> Option<f64> {
        Convergence::new(self.errors(norm), Self::ROUND_OFF).ok()?.fit()
    }

    /// The same for the largest error on the cut cells.
    pub fn fit_at_wall(&self) -> Option<f64> {
        let on_cut_cells = |run: &RampRun| {
            let cut = run.outcome.as_ref().ok()?.by_kind.iter().find(|norms| norms.worst.kind == CellKind::Cut)?;
            Some((1.0 / run.n as f64, cut.linf()))
        };
        Convergence::new(self.runs.iter().map(on_cut_cells).collect::<Option<Vec<_>>>()?, Self::ROUND_OFF).ok()?.fit()
    }

    /// The runs that blew up.
    pub fn blow_ups(&self) -> impl Iterator<Item = (&RampRun, &RampBlowUp)> {
        self.runs.iter().filter_map(|run| Some((run, run.outcome.as_ref().err()?)))
    }
}
