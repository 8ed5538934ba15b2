//! The `completions` command.

use super::output::{self, Format, Outcome};
use crate::language::built_in;
use crate::report::json::json;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;

#[derive(clap::Args)]
#[command(
    after_help = "In bash, add `source <(stencilproof completions bash)` to ~/.bashrc; zsh does the same in ~/.zshrc.\n\
    In fish, run `stencilproof completions fish > ~/.config/fish/completions/stencilproof.fish`."
)]
pub(super) struct CompletionsArguments {
    /// The shell that the script is for
    shell: Shell,
}

pub(super) fn run(arguments: &CompletionsArguments, command: clap::Command, format: Format) -> Outcome {
    // The names are offered only where a file is not, since a list of values takes the place of the shell's files.
    let offer_names = |argument: clap::Arg| {
        argument.value_parser(PossibleValuesParser::new(built_in::FILES.iter().map(|(path, _)| built_in::name(path))))
    };
    let mut command = command
        .mut_subcommand("show", |show| show.mut_arg("name", offer_names))
        .mut_subcommand("new", |new| new.mut_arg("from", offer_names));
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, env!("CARGO_PKG_NAME"), &mut script);
    let script = String::from_utf8(script)?;
    match format {
        Format::Json => output::print_json(&json!({ "shell": arguments.shell.to_string(), "script": script }))?,
        _ => output::print(&script)?,
    }
    Ok(true)
}
