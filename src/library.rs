//! The public face: a scheme file, and what can be asked of it.

use crate::exact::{ErrorBound, Order};
use crate::language::Origin;
use crate::language::syntax::Norm;
use crate::report;
use crate::support::on_threads;
use crate::verify::audit::{RampAudit, SchemeAudit, audit, audit_on_ramp};
use crate::verify::check::{self, check_file, no_claims};
use crate::verify::claims::{Decision, Verdict};
use crate::verify::error::{Answer, Error};
use crate::verify::file::File;
use crate::verify::ramp::RampRuns;
use crate::verify::solver::{Mesh, SolverCheck, compare_solver};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// Checks every claim in a scheme file, or in the scheme files of a folder. Made for one line in a test.
///
/// ```
/// stencilproof::assert_holds("verification/paper/muscl.scheme");
/// ```
///
/// # Panics
///
/// If a claim is refuted or undecided, with claimed beside found; if a file has a mistake; or if there is no claim.
#[track_caller]
pub fn assert_holds(path: impl AsRef<Path>) {
    let report = check(path)
        .map(|claims| claims.iter().filter(|claim| !claim.holds()).map(ToString::to_string).collect::<String>());
    let failures = report.unwrap_or_else(|error| format!("error: {error}"));
    assert!(failures.is_empty(), "\n{failures}");
}

/// Decides every claim in a scheme file, or in the scheme files of a folder.
///
/// # Errors
///
/// The first mistake in any of the files, or that there is no claim.
pub fn check(path: impl AsRef<Path>) -> Result<Vec<ClaimResult>, Error> {
    let paths = [path.as_ref().to_owned()];
    on_threads(|| {
        let entries = check::collect(&paths, &[]);
        let checked = check::check(&entries, &|| {});
        if let Some(error) = check::errors(&checked).into_iter().next() {
            return Err(error);
        }
        let results = checked
            .iter()
            .flat_map(|one| one.decisions.iter().map(|decision| ClaimResult::new(decision, &one.entry.name)));
        Ok(results.collect())
    })
}

/// A claim and its verdict. It displays as `stencilproof check` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClaimResult {
    /// The name of the file that makes the claim.
    pub file: String,
    /// Its line, from 1.
    pub line: usize,
    /// Its label.
    pub label: Option<String>,
    /// The claim as written, without its label.
    pub statement: String,
    /// What became of it.
    pub verdict: Verdict,
    text: String,
}

impl ClaimResult {
    fn new(decision: &Decision, file: &str) -> Self {
        let Decision { label, statement, line, verdict, .. } = decision;
        let text = report::claims::plain(decision, file);
        ClaimResult {
            file: file.to_owned(),
            line: *line,
            label: label.clone(),
            statement: statement.clone(),
            verdict: *verdict,
            text,
        }
    }

    /// Whether the claim was proved or measured.
    pub fn holds(&self) -> bool {
        self.verdict.holds()
    }
}

impl fmt::Display for ClaimResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The main findings of an audit; [`Audit::json`] has all of them.
/// It displays as `stencilproof audit --details` prints it.
///
/// A finding is `None` where it is undecided, or does not apply.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// The order in the maximum norm, proved given stability, at all but special values of the free parameters.
    pub order: Option<u32>,
    /// The same in L1.
    pub l1_order: Option<u32>,
    /// The order of the maximum error at the final time, measured at the parameters' values.
    /// On the ramp it is fitted to the runs in the square.
    pub measured_order: Option<f64>,
    /// The same in L1.
    pub measured_l1_order: Option<f64>,
    /// Whether no growth was found at the parameters' values. For a nonlinear or varying equation, this and the
    /// orders rest on the linearised scheme with frozen coefficients.
    pub stable: Option<bool>,
    /// Whether stability was proved at the parameters' values, or growth was.
    pub proved_stable: Option<bool>,
    /// The order in the maximum norm at the parameters' values, if stability is proved too, and is enough.
    pub converges_at_order: Option<u32>,
    /// Whether a step keeps the mass, or changes it by the equation's source alone.
    pub conservative: Option<bool>,
    /// Whether no weight of the solved step is negative, at the parameters' values.
    pub monotone: Option<bool>,
    /// Whether no measurement contradicts an exact result.
    pub agrees: bool,
    /// The sentence that the audit ends in.
    pub conclusion: String,
    text: String,
    json: String,
}

impl Audit {
    pub(crate) fn of(found: &SchemeAudit) -> Self {
        let orders = found.exact.order.as_ref().ok().map(|analysis| analysis.lap.each_ref().map(|proved| proved.order));
        let exactly = |order| match order {
            Order::Exactly(order) => Some(order),
            Order::Inconsistent => Some(0),
            _ => None,
        };
        let lap = found.measurement.as_ref().ok().map(|measurement| &measurement.lap);
        Audit {
            order: orders.and_then(|orders| exactly(orders[0])),
            l1_order: orders.and_then(|orders| exactly(orders[1])),
            measured_order: lap.and_then(|lap| lap.linf.order().measured()),
            measured_l1_order: lap.and_then(|lap| lap.l1.order().measured()),
            stable: found.is_stable(),
            proved_stable: found.proofs.is_stable(),
            converges_at_order: found
                .convergence()
                .filter(|convergence| convergence.bound != ErrorBound::InTwoNorm)
                .and_then(|convergence| exactly(convergence.order)),
            conservative: found.is_conservative(),
            monotone: found.is_monotone(),
            agrees: found.agrees(),
            conclusion: report::audit::conclusion(found).plain(),
            text: anstream::adapter::strip_str(&report::audit::document(found).terminal()).to_string(),
            json: report::audit::json(found).to_string(),
        }
    }

    pub(crate) fn on_ramp(found: &RampAudit) -> Self {
        let fit = |norm| found.study.as_ref().ok()?.fit(norm);
        Audit {
            order: None,
            l1_order: None,
            measured_order: fit(Norm::Maximum),
            measured_l1_order: fit(Norm::L1),
            stable: found.is_stable(),
            proved_stable: None,
            converges_at_order: None,
            conservative: found.is_conservative(),
            monotone: None,
            agrees: found.agrees(),
            conclusion: report::ramp::audit::conclusion(found).plain(),
            text: anstream::adapter::strip_str(&report::ramp::audit::document(found).terminal()).to_string(),
            json: report::ramp::audit::json(found).to_string(),
        }
    }

    /// All findings, as `stencilproof audit --format json` prints them.
    pub fn json(&self) -> &str {
        &self.json
    }
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The errors of one run. They are infinite if it blew up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunErrors {
    /// The regular width, `1/n`.
    pub h: f64,
    /// The steps taken.
    pub steps: u64,
    /// The mean size of the error.
    pub l1: f64,
    /// The largest size of the error.
    pub linf: f64,
}

/// A scheme file that has been read.
///
/// ```
/// # fn main() -> Result<(), stencilproof::Error> {
/// let scheme = stencilproof::SchemeFile::parse("F[i+1/2] = u*S[i]")?;
/// assert_eq!(scheme.audit()?.order, Some(1));
/// assert_eq!(scheme.set("lambda = 1.1")?.audit()?.stable, Some(false));
/// # Ok(())
/// # }
/// ```
///
/// Each method fails with an [`Error`] on bad input, which may show only once the scheme is worked out.
#[derive(Clone)]
pub struct SchemeFile(Arc<File>);

impl fmt::Debug for SchemeFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SchemeFile").field(&self.0.name()).finish()
    }
}

impl SchemeFile {
    fn new(read: impl FnOnce() -> Result<File, Error> + Send) -> Result<Self, Error> {
        on_threads(read).map(|file| SchemeFile(Arc::new(file)))
    }

    fn ask<T: Send>(&self, question: impl FnOnce(&File) -> Answer<T> + Send) -> Result<T, Error> {
        on_threads(|| question(&self.0)).map_err(|obstacle| obstacle.into_error(self.0.name()))
    }

    /// Reads a file, and those that it includes.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::new(|| File::open(path))
    }

    /// Reads a scheme from text, which can include built-in schemes only.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::new(|| File::new(Origin::Memory, text.to_owned()))
    }

    /// One of the schemes that `stencilproof list` names.
    pub fn built_in(name: &str) -> Result<Self, Error> {
        Self::new(|| File::built_in(name))
    }

    /// The same file under more settings, written as after `--set`: `"alpha = 1/2, period = 41"`.
    pub fn set(&self, settings: &str) -> Result<Self, Error> {
        Self::new(|| self.0.with_settings(settings, |_, _| true))
    }

    /// Decides the file's claims. A file without one is an error.
    pub fn check(&self) -> Result<Vec<ClaimResult>, Error> {
        self.ask(|file| {
            let (decisions, errors) = check_file(file, &RampRuns::default(), &|| {});
            match errors.into_iter().next().or_else(|| decisions.is_empty().then(|| no_claims(file.name()))) {
                Some(error) => Err(error.into()),
                None => Ok(decisions.iter().map(|decision| ClaimResult::new(decision, file.name())).collect()),
            }
        })
    }

    /// Works out everything about the scheme; it needs no claims.
    pub fn audit(&self) -> Result<Audit, Error> {
        self.ask(|file| {
            if file.variant().is_on_ramp() {
                return Ok(Audit::on_ramp(&audit_on_ramp(&file.variant(), &|| {})?));
            }
            Ok(Audit::of(&audit(&file.variant(), &|| {})?))
        })
    }

    /// Runs the scheme with `h = 1/n`, for some steps or else to the final time. Each norm is that of the worst state.
    pub fn run(&self, n: usize, steps: Option<u64>) -> Result<RunErrors, Error> {
        self.errors(None, n, steps)
    }

    /// The same for the errors of one state: `"S"`, or one that a `state` line declares.
    pub fn run_of(&self, state: &str, n: usize, steps: Option<u64>) -> Result<RunErrors, Error> {
        self.errors(Some(state), n, steps)
    }

    fn errors(&self, state: Option<&str>, n: usize, steps: Option<u64>) -> Result<RunErrors, Error> {
        self.ask(|file| {
            let variant = file.variant();
            let of = state.map(|name| variant.states(name)).transpose()?.unwrap_or_default();
            let options = crate::numeric::RunOptions { n, of, ..variant.run_options(steps, false)? };
            let run = crate::numeric::run(&*variant.at_values()?, &options, &|_| {})?;
            Ok(RunErrors { h: run.h, steps: run.steps, l1: run.l1, linf: run.linf })
        })
    }

    /// Compares a solver of your own with the scheme, at the parameters' values.
    ///
    /// `step` gets a mesh and the old cell values, and returns the new ones. See `examples/own_solver.rs`.
    /// The mesh is periodic, unless the scheme's domain is bounded; [`Mesh::exact`] then gives the boundary data.
    /// The scheme may have implicit stages, but no state other than `S`, and no earlier level.
    pub fn check_solver(&self, step: impl FnMut(&Mesh, &[f64]) -> Vec<f64>) -> Result<SolverCheck, Error> {
        let scheme = self.ask(|file| file.variant().at_values())?;
        compare_solver(&scheme, step)
            .map_err(|error| crate::verify::error::Obstacle::from(error).into_error(self.0.name()))
    }
}
