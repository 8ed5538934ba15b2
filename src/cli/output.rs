//! Standard output, standard error and the progress bar.

/// How a command prints its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
    Csv,
}

/// What a command ends with: whether all holds (status 0 or 1), or bad input (status 2).
pub(super) type Outcome = Result<bool, Box<dyn std::error::Error + Send + Sync>>;

/// Writes a command's result to standard output.
pub(super) fn print(text: &str) -> std::io::Result<()> {
    std::io::Write::write_all(&mut anstream::stdout(), text.as_bytes())
}
