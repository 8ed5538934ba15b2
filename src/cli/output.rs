//! Standard output, standard error, output folders and the progress bar.
//!
//! `println!` panics on a closed pipe, so all printing goes through here. `anstream` removes
//! colours unless the stream is a terminal and `NO_COLOR` is unset.

use crate::language::SchemeProgram;
use crate::report::definitions;
use crate::report::document::{Document, harmless};
use crate::report::folder::{FolderError, OutputFolder};
use crate::report::json::Json;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// Work that ends sooner than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);

/// How a command prints its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
    Csv,
    Markdown,
    Latex,
}

/// What a command ends with: whether all holds (status 0 or 1), or bad input (status 2).
pub(super) type Outcome = Fallible<bool>;
pub(super) type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Writes a command's result to standard output. A reader that has left is no error, so the exit
/// status still gives the verdict.
pub(super) fn print(text: &str) -> io::Result<()> {
    match anstream::AutoStream::choice(&io::stdout()) {
        // Stripped on the way, it would be written line by line.
        anstream::ColorChoice::Never => {
            write(&mut io::stdout().lock(), &anstream::adapter::strip_str(text).to_string())
        }
        _ => write(&mut anstream::stdout().lock(), text),
    }
}

/// Writes a page to standard output: as Markdown, as LaTeX, or else for a terminal.
pub(super) fn print_page(page: &Document, format: Format) -> io::Result<()> {
    print(&match format {
        Format::Markdown => page.markdown(),
        Format::Latex => page.latex(),
        _ => page.terminal(),
    })
}

/// The same for a page on one scheme. Markdown and LaTeX are read without the scheme's file, so they open with its definitions.
pub(super) fn print_page_on(program: &SchemeProgram, mut page: Document, format: Format) -> io::Result<()> {
    if matches!(format, Format::Markdown | Format::Latex) {
        page.open_with(definitions::introduction(program));
    }
    print_page(&page, format)
}

/// Writes a JSON value to standard output.
pub(super) fn print_json(value: &Json) -> io::Result<()> {
    print(&format!("{value}\n"))
}

fn write(stream: &mut impl Write, text: &str) -> io::Result<()> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(io::Error::new(error.kind(), format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes `error: MESSAGE` to standard error. The message may quote a user's file.
pub(super) fn error(message: impl std::fmt::Display) {
    let lines: Vec<_> = message.to_string().lines().map(harmless).collect();
    note(&format!("\u{1B}[1;31merror\u{1B}[0m: {}", lines.join("\n")));
}

/// Writes a message that starts with `warning:` to standard error.
pub(super) fn warning(message: impl std::fmt::Display) {
    note(&message.to_string().lines().map(harmless).collect::<Vec<_>>().join("\n"));
}

/// Writes a line to standard error as it is, colours included.
pub(super) fn note(text: &str) {
    // If this fails there is nowhere left to say so.
    let _ = writeln!(anstream::stderr(), "{}", text.trim_end());
}

/// Opens a folder to write pages into. Each file that is kept for the user gets a warning.
pub(super) fn folder(path: &Path) -> Result<OutputFolder<'_>, FolderError> {
    OutputFolder::open(path, &warning)
}

/// A progress bar on standard error, if that is a terminal and the work lasts. Threads can share
/// it. Drop it before printing: that clears it.
pub(super) struct Progress {
    bar: ProgressBar,
    painter: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// A bar for `total` units of work.
    pub(super) fn new(label: &str, total: u64) -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}% {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_message(harmless(label))
            .with_finish(ProgressFinish::AndClear);
        let painter = io::stderr().is_terminal().then(|| start_painter(bar.clone())).flatten();
        Self { bar, painter }
    }

    /// Records that `units` more are done.
    pub(super) fn advance(&self, units: u64) {
        self.bar.inc(units);
    }

    /// Records that one more of `total` units is done.
    pub(super) fn advance_of(&self, total: u64) {
        self.bar.set_length(total);
        self.advance(1);
    }

    /// Records that `done` of `total` units are done, for work that learns its size as it goes.
    pub(super) fn set(&self, done: u64, total: u64) {
        self.bar.set_length(total);
        self.bar.set_position(done);
    }
}

/// Starts a thread that shows the bar after a while, and redraws it until the sender is dropped.
fn start_painter(bar: ProgressBar) -> Option<(mpsc::Sender<()>, JoinHandle<()>)> {
    let (working, work) = mpsc::channel();
    let paint = move || {
        let outlasts = |time| work.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        if outlasts(PATIENCE) {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            while outlasts(REDRAW) {
                bar.tick();
            }
        }
    };
    Some((working, thread::Builder::new().spawn(paint).ok()?))
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((working, painter)) = self.painter.take() {
            drop(working);
            let _ = painter.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closed_pipe_ends_quietly() {
        let (reader, mut writer) = io::pipe().unwrap();
        drop(reader);
        assert!(write(&mut writer, "result").is_ok());
    }

    #[test]
    fn a_full_device_is_an_error() {
        let mut four_bytes = &mut [0_u8; 4][..];
        let message = write(&mut four_bytes, "result").unwrap_err().to_string();
        assert!(message.starts_with("cannot write the output"));
    }
}
