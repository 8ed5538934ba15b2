//! The command line.

mod built_in;
mod check;
mod compare;
mod completions;
mod notebook;
mod orders;
mod output;
mod ramp;
mod scheme;
mod settings;
mod solver;
mod sweep;

use crate::support::on_threads;
use clap::{CommandFactory, Parser};
use output::{Format, Outcome};
use std::process::ExitCode;

#[derive(Parser)]
#[command(
    version,
    about,
    after_help = "The exit status is 0 if everything holds, 1 if a claim or a comparison fails, and 2 for bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the result in this format. Every command has text and json
    #[arg(long, global = true, value_enum, default_value_t)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Decide the claims in scheme files: each is proved, measured, refuted or undecided
    Check(check::CheckArguments),
    /// Find a scheme's one-step errors, its order and its CFL limit, with no claims needed
    Audit(scheme::AuditArguments),
    /// Print the update of each kind of cell, and the von Neumann amplification factor
    Weights(scheme::SchemeArguments),
    /// Measure the CFL limit and the global error as one or two parameters vary
    Sweep(sweep::SweepArguments),
    /// Run a convergence study: the errors on several meshes, and the measured order
    Run(scheme::RunArguments),
    /// Check and audit scheme files, and write the results as Markdown pages with plots
    Report(check::ReportArguments),
    /// Design a scheme: find the unknown coefficients that meet a file's `require` lines
    Solve(scheme::SchemeArguments),
    /// Compare the orders and the CFL limits of several schemes
    Compare(compare::CompareArguments),
    /// List the built-in schemes
    List,
    /// Print the file of a built-in scheme, or any scheme with its lists and stages written out
    Show(built_in::ShowArguments),
    /// Write a short, commented scheme file, starting from a built-in scheme
    New(built_in::NewArguments),
    /// Run a convergence study in 2d, with a flow along a ramp that cuts the cells
    Ramp(ramp::RampArguments),
    /// Test whether your own solver, in any language, takes the same steps as a scheme
    Solver(solver::SolverArguments),
    /// Find the orders of convergence in a table of errors from any other code
    Orders(orders::OrdersArguments),
    /// Print a script that makes your shell complete these commands and their flags
    Completions(completions::CompletionsArguments),
}

fn dispatch(Cli { command, format }: Cli) -> Outcome {
    let has_csv = matches!(command, Command::Run(_) | Command::Ramp(_) | Command::Orders(_) | Command::Sweep(_));
    let has_page = has_csv
        || matches!(
            command,
            Command::Audit(_) | Command::Compare(_) | Command::Weights(_) | Command::Check(_) | Command::Solve(_)
        );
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
        Command::Completions(arguments) => completions::run(arguments, Cli::command(), format),
    }
}

/// Runs the command line and returns its exit status.
pub fn main() -> ExitCode {
    // With a parser of its own, the Python module's command stays out of the help and the completions.
    let outcome = if std::env::args_os().nth(1).is_some_and(|first| first == notebook::NAME) {
        let request = notebook::NotebookRequest::parse_from(std::env::args_os().skip(1));
        on_threads(|| request.answer())
    } else {
        let cli = Cli::parse();
        on_threads(|| dispatch(cli))
    };
    match outcome {
        Ok(holds) => ExitCode::from(u8::from(!holds)),
        Err(error) => {
            output::error(error);
            ExitCode::from(2)
        }
    }
}
