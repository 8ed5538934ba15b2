//! The `solver` command.

use super::output::{self, Format, Outcome, Progress};
use super::scheme::SchemeArguments;
use crate::report::solver as report;
use crate::verify::solver::{ProgramError, check_program};
use std::ffi::OsString;
use std::process::Command;
use std::time::Duration;

#[derive(clap::Args)]
#[command(
    after_help = "For each step the program reads three lines: `n h u dt`, the n cell widths, and the n old values. \
    It answers with the n new values, with 17 digits, on one line or several, and flushes its output. \
    The mesh is periodic.\n\n\
    Each further unknown or earlier time level adds a line of old values, and each further unknown its new values. \
    For advection on a bounded domain the first line is `n h u dt a k p`, and the boundary data are those of a*sin(k*(x - u*t) + p), \
    where x counts from the inflow and t from the old time. \
    For a file with `equation` lines and ends, see docs/solver.md.\n\n\
    The exit status is 0 if the program agrees with the scheme, 1 if it differs, and 2 if it dies, stalls or answers badly."
)]
pub(super) struct SolverArguments {
    #[command(flatten)]
    scheme: SchemeArguments,
    /// Wait this long for each answer of the program, counting the time that it needs to start
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Your program and its arguments. It is started once, and without a shell
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds")
}

pub(super) fn run(arguments: &SolverArguments, format: Format) -> Outcome {
    let file = arguments.scheme.open()?;
    let scheme = file.variant().at_values().map_err(|obstacle| obstacle.into_error(file.name()))?;
    let (program, rest) = arguments.command.split_first().ok_or("name a program after `--`")?;
    let progress = Progress::new("solver", 1);
    let check = check_program(&scheme, Command::new(program).args(rest), arguments.timeout, &|done, total| {
        progress.set(done, total);
    });
    drop(progress);
    let check = check.map_err(|error| match error {
        ProgramError::Scheme(_) => format!("{}: {error}", file.name()),
        _ => error.to_string(),
    })?;
    match format {
        Format::Json => output::print_json(&report::json(file.title(), &check))?,
        _ => output::print_page(&report::document(file.title(), &check), format)?,
    }
    Ok(check.agrees())
}
