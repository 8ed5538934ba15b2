//! Opens a scheme under `--set`, and prints what is wrong with a file.

use super::output;
use crate::verify::error::Error;
use crate::verify::file::File;
use std::path::Path;

#[derive(clap::Args)]
pub(super) struct Settings {
    /// Fix a parameter or a setting, as in `--set alpha=1/2`, or `--set period=41` for one cut cell in every 41
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
}

impl Settings {
    /// Reads a file or a built-in scheme under these settings.
    pub fn open(&self, path: &Path) -> Result<File, Error> {
        let file = self.apply(File::find(path)?)?;
        warn(&file);
        Ok(file)
    }

    pub fn apply(&self, file: File) -> Result<File, Error> {
        self.set.iter().try_fold(file, |file, text| file.with_settings(text, |_, _| true))
    }
}

pub(super) fn warn(file: &File) {
    file.warnings().iter().for_each(output::warning);
}

/// Prints all mistakes but the last, which ends the command.
pub(super) fn fail_on(mut errors: Vec<Error>) -> Result<(), Error> {
    let last = errors.pop();
    errors.into_iter().for_each(output::error);
    last.map_or(Ok(()), Err)
}
