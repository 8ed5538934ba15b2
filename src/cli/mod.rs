//! The command line.

mod built_in;
mod check;
mod compare;
mod orders;
mod output;
mod ramp;
mod scheme;
mod settings;
mod solver;
mod sweep;

use crate::support::on_threads;
use clap::Parser;
use output::{Format, Outcome};
use std::process::ExitCode;

#[derive(Parser)]
#[command(
    version,
    about,
    after_help = "The exit status is 0 when all holds, 1 when a claim does not, and 2 for bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How to print the result. Every command has text and json
    #[arg(long, global = true, value_enum, default_value_t)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Decide every claim in files or folders
    Check(check::CheckArguments),
    /// Work out everything about a scheme, with no claims needed
    Audit(scheme::AuditArguments),
    /// Print each distinct cell's update and the amplification factor, as formulas
    Weights(scheme::SchemeArguments),
    /// Measure the stable lambda and the errors as one or two parameters vary
    Sweep(sweep::SweepArguments),
    /// Run a scheme on several meshes, and measure its order
    Run(scheme::RunArguments),
    /// Check and audit files or folders, and write Markdown and SVG
    Report(check::ReportArguments),
    /// Find the unknowns that meet a file's `require` lines
    Solve(scheme::SchemeArguments),
    /// Audit schemes side by side
    Compare(compare::CompareArguments),
    /// Name the built-in schemes
    List,
    /// Print a built-in scheme
    Show(built_in::ShowArguments),
    /// Start a scheme file from a built-in one
    New(built_in::NewArguments),
    /// Run the 2d tests along a ramp
    Ramp(ramp::RampArguments),
    /// Hold a solver in any language against a scheme
    Solver(solver::SolverArguments),
    /// Judge an error table from any other code
    Orders(orders::OrdersArguments),
}

fn dispatch(Cli { command, format }: Cli) -> Outcome {
    let has_csv = matches!(command, Command::Run(_) | Command::Ramp(_) | Command::Orders(_) | Command::Sweep(_));
    let has_page = has_csv || matches!(command, Command::Audit(_) | Command::Compare(_) | Command::Weights(_));
    match format {
        Format::Csv if !has_csv => return Err("this command has no CSV; use `--format json`".into()),
        Format::Markdown | Format::Latex if !has_page => {
            return Err("this command prints neither Markdown nor LaTeX; use `--format text` or `--format json`".into());
        }
        _ => {}
    }
    match &command {
        Command::Check(arguments) => check::check(arguments, format),
        Command::Audit(arguments) => scheme::audit(arguments, format),
        Command::Weights(arguments) => scheme::weights(arguments, format),
        Command::Sweep(arguments) => sweep::run(arguments, format),
        Command::Run(arguments) => scheme::run(arguments, format),
        Command::Report(arguments) => check::report(arguments, format),
        Command::Solve(arguments) => scheme::solve(arguments, format),
        Command::Compare(arguments) => compare::run(arguments, format),
        Command::List => built_in::list(format),
        Command::Show(arguments) => built_in::show(arguments, format),
        Command::New(arguments) => built_in::new(arguments, format),
        Command::Ramp(arguments) => ramp::run(arguments, format),
        Command::Solver(arguments) => solver::run(arguments, format),
        Command::Orders(arguments) => orders::run(arguments, format),
    }
}

/// Runs the command line and returns its exit status.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    match on_threads(|| dispatch(cli)) {
        Ok(holds) => ExitCode::from(u8::from(!holds)),
        Err(error) => {
            output::error(error);
            ExitCode::from(2)
        }
    }
}
