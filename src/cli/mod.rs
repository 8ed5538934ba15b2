//! The command line.

mod orders;
mod output;
mod ramp;

use clap::Parser;
use std::process::ExitCode;

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How to print the result
    #[arg(long, global = true, value_enum, default_value_t)]
    format: output::Format,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Run the 2d tests along a ramp
    Ramp(ramp::Arguments),
    /// Judge an error table from any other code
    Orders(orders::Arguments),
}

/// Runs the command line and returns its exit status.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match &cli.command {
        Command::Ramp(arguments) => ramp::run(arguments, cli.format),
        Command::Orders(arguments) => orders::run(arguments, cli.format),
    };
    match outcome {
        Ok(holds) => ExitCode::from(u8::from(!holds)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
