//! The `stencilproof` command.

fn main() -> std::process::ExitCode {
    stencilproof::command_line()
}
