//! A scheme and the options of its runs in the square. The paper's schemes are files like any other.

use crate::algebra::Rational;
use crate::language::Origin;
use crate::language::syntax::Setting;
use crate::ramp::{self, Choice, Clock, MeshKind, Options, RampError, RampRun, RampStudy, Snapshot};
use crate::scheme::ramp::{Number, RampStep};
use crate::scheme::{Lowering, Symbols};
use crate::support::in_parallel;
use crate::verify::error::{Error, ErrorKind, Obstacle};
use crate::verify::file::File;
use crate::verify::variant::Variant;
use std::sync::Arc;

/// Up to this `n`, the coarser runs of a study are short.
const SMALL_MESH: usize = 256;

/// Why there is no run.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum RampFailure {
    #[error(transparent)]
    Options(#[from] RampError),
    #[error(transparent)]
    Scheme(#[from] Error),
}

impl From<RampFailure> for Obstacle {
    fn from(failure: RampFailure) -> Self {
        match failure {
            RampFailure::Options(error) => Obstacle::other(error),
            RampFailure::Scheme(error) => Obstacle::Input(error),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Runner {
    pub options: Options,
    /// With the wall's rise.
    file: Arc<File>,
    /// What `cfl` bounds, over `lambda`.
    pub courant: f64,
}

impl std::fmt::Debug for Runner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.options.fmt(f)
    }
}

fn exactly(number: f64) -> Rational {
    Rational::try_from(number).unwrap_or_default()
}

impl Choice {
    /// A file under these further settings.
    pub(crate) fn of(file: &File, settings: &[Setting]) -> Choice {
        let sources = &file.program.sources;
        let added = file.program.settings_from_outside().chain(settings);
        let written: Vec<String> =
            added.map(|setting| sources.quote(setting.name.span.to(setting.value.span))).collect();
        // The title goes into pages, which hold no path of the machine.
        let untitled = || file.name().rsplit(std::path::is_separator).next().unwrap_or_default().to_owned();
        let title = file.program.title.clone().unwrap_or_else(untitled);
        Choice::File { name: file.name().to_owned(), title, settings: written.join(", ") }
    }
}

impl Runner {
    /// The settings that a run makes for itself.
    pub const SETS: [&str; 5] = ["lambda", "mu", "rise", "offset", "profile"];

    /// `variant` is the scheme, unless the options pick one of the paper's.
    pub fn new(options: Options, variant: Option<&Variant>) -> Result<Runner, RampFailure> {
        options.check()?;
        let built_in = options.paper().map(|paper| File::new(Origin::Memory, paper.text())).transpose()?;
        let scheme = built_in.as_ref().map(File::variant).or(variant.cloned()).ok_or(RampError::NoScheme)?;
        if !scheme.is_on_ramp() {
            let cause =
                format!("{} is no scheme for the ramp; such a one says `set domain = ramp`", scheme.file.name());
            return Err(Error::new(ErrorKind::Scheme, cause).into());
        } else if scheme.file.program.settings.iter().any(|setting| setting.name.text == "profile") {
            return Err(RampError::NotForRuns("profile".into()).into());
        }
        let file = scheme.with("rise", exactly(options.incline())).to_file();
        let courant = file.variant().evaluate(Symbols::Lambda, |lowering| lowering.courant_factor());
        let courant = f64::of(&courant.map_err(|obstacle| obstacle.into_error(file.name()))?);
        Ok(Runner { options, file: Arc::new(file), courant })
    }

    /// The `cfl` at which `lambda` has the file's value, in a few digits, so that a reader can run it again.
    pub fn own_cfl(&self) -> Option<f64> {
        let plane = self.file.variant().evaluate(Symbols::None, Lowering::far_plane).ok()?;
        let cfl = self.courant * plane.lambda.float()?;
        let scale = 1000.0 / 10.0_f64.powf(cfl.log10().ceil());
        Some(if self.courant == 1.0 { cfl } else { (cfl * scale).floor() / scale })
    }

    /// Refuses a study before any of it is run, so that the refusal of its finest mesh does not wait for the others.
    pub fn check_sizes(&self, sizes: &[usize]) -> Result<(), RampFailure> {
        self.options.check_sizes(sizes, self.courant)?;
        match sizes.iter().max() {
            Some(&n) if n > SMALL_MESH && sizes.len() > 1 => Ok(ramp::check_size(&self.step(n)?.0, &self.options, n)?),
            _ => Ok(()),
        }
    }

    /// The size of these runs, for progress.
    pub fn work(&self, sizes: &[usize]) -> u64 {
        sizes.iter().flat_map(|&n| self.options.clock(n, self.courant)).map(|clock| clock.work()).sum()
    }

    fn step(&self, n: usize) -> Result<(RampStep, Clock), RampFailure> {
        let (clock, is_cartesian) = (self.options.clock(n, self.courant)?, self.options.mesh == MeshKind::Cartesian);
        // Round-off must not lift `lambda` over a bound that the file assumes.
        let lambda = Rational::simplest_from_f64(clock.lambda.min(self.options.cfl / self.courant)).unwrap_or_default();
        let step = self
            .file
            .variant()
            .with("lambda", lambda)
            .evaluate(Symbols::None, |lowering| lowering.ramp_step(is_cartesian));
        Ok((step.map_err(|obstacle| obstacle.into_error(self.file.name()))?, clock))
    }

    /// On the calling thread. `progress` gets the parts of [`Self::work`] as they are done.
    pub fn run(&self, n: usize, progress: &dyn Fn(u64)) -> Result<RampRun, RampFailure> {
        let (step, clock) = self.step(n)?;
        ramp::run(&step, &self.options, clock, progress).map_err(|error| match error {
            RampError::Scheme(mut mistake) => {
                mistake.cause = format!("at n = {n}, {}", mistake.cause);
                self.file.error(*mistake).into()
            }
            error => error.into(),
        })
    }

    /// The meshes run side by side.
    pub fn study(&self, sizes: &[usize], progress: &(dyn Fn(u64) + Sync)) -> Result<RampStudy, RampFailure> {
        self.check_sizes(sizes)?;
        let runs = in_parallel(sizes, |&n| self.run(n, progress));
        Ok(RampStudy::new(self.options.clone(), runs.into_iter().collect::<Result<_, _>>()?))
    }

    /// A run on a mesh that is coarse enough to draw.
    pub fn snapshot(&self) -> Option<Snapshot> {
        let (step, clock) = self.step(64).ok()?;
        ramp::snapshot(&step, &self.options, clock)
    }
}
