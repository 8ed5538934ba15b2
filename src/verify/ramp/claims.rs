//! Claims about runs along the ramp: an order of convergence, or a table of errors.

use super::runner::{RampFailure, Runner};
use crate::language::syntax::Norm;
use crate::ramp::{self, Choice, Options, Paper, RampError, RampRun, RampStudy};
use crate::verify::variant::Variant;
use std::str::FromStr;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// What is claimed. An order is the least-squares fit over the claim's meshes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RampAssertion {
    Order {
        l1: bool,
        order: f64,
        within: f64,
    },
    AtLeast {
        l1: bool,
        order: f64,
    },
    AtMost {
        l1: bool,
        order: f64,
    },
    /// Rows of `(n, L1, L∞)`, and a relative tolerance.
    Errors {
        within: f64,
        rows: Vec<(usize, f64, f64)>,
    },
}

impl RampAssertion {
    /// The norm of a claimed order.
    pub fn norm(&self) -> Option<Norm> {
        match *self {
            Self::Order { l1, .. } | Self::AtLeast { l1, .. } | Self::AtMost { l1, .. } => {
                Some(if l1 { Norm::L1 } else { Norm::Maximum })
            }
            Self::Errors { .. } => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RampClaim {
    statement: RampAssertion,
    options: Options,
    sizes: Vec<usize>,
}

/// The entry of a table that is furthest from our error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Deviation {
    pub n: usize,
    pub norm: Norm,
    pub claimed: f64,
    pub found: f64,
    pub relative: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct RampFinding {
    pub holds: bool,
    pub statement: RampAssertion,
    pub study: RampStudy,
    pub runner: Runner,
    /// For a claimed order, unless a run blew up or the errors are round-off.
    pub order: Option<f64>,
    /// For a table of errors.
    pub deviation: Option<Deviation>,
}

impl RampClaim {
    /// The settings that say how a scheme is run, and not what it is.
    pub const OPTIONS: [&str; 7] = ["scheme", "mesh", "angle", "start", "cfl", "steps", "n"];

    /// Reads the settings of a claim's `with`. `of_file` is the scheme to run if they name none. An error comes with the
    /// index of the setting at fault, or with `settings.len()` if the fault lies with the claim as a whole.
    pub fn new(
        statement: RampAssertion,
        settings: &[(String, String)],
        of_file: Option<Choice>,
    ) -> Result<Self, (usize, RampError)> {
        let place = |name: &str| settings.iter().rposition(|(given, _)| given == name).unwrap_or(settings.len());
        let blame = |error: RampError| (place(error.setting()), error);
        let named = settings.get(place("scheme")).map(|(_, name)| choice("scheme", name)).transpose().map_err(blame)?;
        let scheme = named
            .map(|method| Choice::Paper(Paper::new(method)))
            .or(of_file)
            .ok_or(RampError::NoScheme)
            .map_err(blame)?;
        let mut claim = Self { statement, options: Options::new(scheme), sizes: Vec::new() };
        for (index, (name, value)) in settings.iter().enumerate() {
            claim.set(name, value).map_err(|error| (index, error))?;
        }
        claim.complete().map_err(blame)?;
        Ok(claim)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), RampError> {
        let options = &mut self.options;
        let (number, whole) = ("a decimal number", "a whole number");
        match (name, &mut options.scheme) {
            ("scheme", Choice::Paper(paper)) => paper.method = choice("scheme", value)?,
            ("slopes", Choice::Paper(paper)) => paper.slopes = choice("slopes", value)?,
            ("explicit", Choice::Paper(paper)) => paper.explicit = parse("explicit", "true or false", value)?,
            ("layers", Choice::Paper(paper)) => paper.layers = parse("layers", whole, value)?,
            ("mesh", _) => options.mesh = choice("mesh", value)?,
            ("steps", _) => options.steps = Some(parse("steps", whole, value)?),
            ("angle", _) => options.angle = parse("angle", number, value)?,
            ("start", _) => options.start = parse("start", number, value)?,
            ("cfl", _) => options.cfl = parse("cfl", number, value)?,
            ("n", _) => self.sizes = doublings(value)?,
            ("slopes" | "explicit" | "layers", _) => return Err(RampError::NotForFiles(name.to_owned())),
            _ if Runner::SETS.contains(&name) => return Err(RampError::NotForRuns(name.to_owned())),
            _ => return Err(RampError::UnknownSetting(name.to_owned())),
        }
        Ok(())
    }

    /// Takes a table's meshes from its rows, and refuses a claim that could not be run or not fail.
    fn complete(&mut self) -> Result<(), RampError> {
        let positive =
            |name, value: f64| RampError::unless(value > 0.0 && value.is_finite(), name, "a positive number", value);
        match &self.statement {
            RampAssertion::Errors { within, rows } => {
                if rows.is_empty() || !self.sizes.is_empty() {
                    return Err(RampError::BadRows);
                }
                RampError::unless(*within > 0.0 && *within < 1.0, "within", "above 0 and below 1", within)?;
                for &(n, l1, linf) in rows {
                    positive("l1", l1).and(positive("linf", linf))?;
                    self.sizes.push(n);
                }
            }
            _ if self.sizes.len() < 2 => return Err(RampError::TooFewSizes),
            RampAssertion::Order { within, .. } => positive("within", *within)?,
            RampAssertion::AtLeast { .. } | RampAssertion::AtMost { .. } => {}
        }
        self.options.check_sizes(&self.sizes, 1.0)
    }

    /// `variant` is the scheme of the claim's file.
    pub fn decide(&self, variant: Option<&Variant>, cache: &RampRuns) -> Result<RampFinding, RampFailure> {
        let runner = Runner::new(self.options.clone(), variant)?;
        runner.check_sizes(&self.sizes)?;
        let runs = self.sizes.iter().map(|&n| cache.run(&runner, n));
        let study = RampStudy::new(self.options.clone(), runs.collect::<Result<_, _>>()?);
        let order = self.statement.norm().and_then(|norm| study.fit(norm));
        let mut deviation = None;
        let holds = match &self.statement {
            RampAssertion::Order { order: claimed, within, .. } => {
                order.is_some_and(|p| (p - claimed).abs() <= *within)
            }
            RampAssertion::AtLeast { order: least, .. } => order.is_some_and(|p| p >= *least),
            RampAssertion::AtMost { order: most, .. } => order.is_some_and(|p| p <= *most),
            RampAssertion::Errors { within, rows } => {
                deviation = largest_deviation(&study, rows);
                deviation.is_some_and(|deviation| deviation.relative <= *within)
            }
        };
        Ok(RampFinding { holds, statement: self.statement.clone(), study, runner, order, deviation })
    }
}

/// The NaN of a run that blew up counts as the largest.
fn largest_deviation(study: &RampStudy, rows: &[(usize, f64, f64)]) -> Option<Deviation> {
    let entries = rows.iter().flat_map(|&(n, l1, linf)| [(n, Norm::L1, l1), (n, Norm::Maximum, linf)]);
    let deviations = entries.map(|(n, norm, claimed)| {
        let found = study.runs.iter().find(|run| run.n == n).map_or(f64::NAN, |run| run.error(norm));
        Deviation { n, norm, claimed, found, relative: (found / claimed - 1.0).abs() }
    });
    deviations.max_by(|a, b| a.relative.total_cmp(&b.relative))
}

fn parse<T: FromStr>(name: &'static str, expected: &str, value: &str) -> Result<T, RampError> {
    value.trim().parse().map_err(|_| RampError::value(name, expected, format!("`{value}`")))
}

fn choice<T: clap::ValueEnum>(name: &'static str, value: &str) -> Result<T, RampError> {
    T::from_str(value.trim(), true).map_err(|_| {
        let known: Vec<String> = T::value_variants().iter().map(ramp::keyword).collect();
        RampError::value(name, format!("one of {}", known.join(", ")), format!("`{value}`"))
    })
}

/// `128..512` is 128, 256, 512.
fn doublings(value: &str) -> Result<Vec<usize>, RampError> {
    let expected = "a range whose start doubles up to its end, such as 128..512";
    let (first, last) = value.split_once("..").unwrap_or((value, value));
    let (first, last): (usize, usize) = (parse("n", expected, first)?, parse("n", expected, last)?);
    let double = |&n: &usize| n.checked_mul(2).filter(|_| 0 < n && n < last);
    let sizes: Vec<usize> = std::iter::successors(Some(first), double).collect();
    RampError::unless(sizes.last() == Some(&last), "n", expected, format!("`{value}`"))?;
    Ok(sizes)
}

type SharedRun = Arc<OnceLock<Result<RampRun, RampFailure>>>;

/// The runs that claims have asked for, so that each is made once.
#[derive(Default)]
pub(crate) struct RampRuns(Mutex<Vec<(Options, usize, SharedRun)>>);

impl RampRuns {
    /// A second caller waits for the first. A run starts no parallel work, so the wait ends.
    fn run(&self, runner: &Runner, n: usize) -> Result<RampRun, RampFailure> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = known.iter().position(|(other, size, _)| *other == runner.options && *size == n);
        let index = found.unwrap_or_else(|| {
            known.push((runner.options.clone(), n, SharedRun::default()));
            known.len() - 1
        });
        let shared = Arc::clone(&known[index].2);
        drop(known);
        shared.get_or_init(|| runner.run(n, &|_| ())).clone()
    }
}

#[cfg(test)]
mod tests;
