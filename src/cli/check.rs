//! The `check` and `report` commands.

use super::output::{self, Format, Outcome, Progress};
use super::settings::{Settings, fail_on, warn};
use crate::report::certificate::Certificates;
use crate::report::{claims, pages};
use crate::support::in_parallel;
use crate::verify::check::{self, Checked, FileEntry};
use crate::verify::error::{Error, ErrorKind};
use crate::verify::survey::Surveyed;
use std::path::PathBuf;

#[derive(clap::Args)]
struct SchemePaths {
    /// The scheme files, folders of them, or names of built-in schemes
    #[arg(default_value = "verification")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(clap::Args)]
pub(super) struct CheckArguments {
    #[command(flatten)]
    schemes: SchemePaths,
    /// Write a certificate for each proved claim of stability or convergence into this folder, for `checker/check_energy.py`
    #[arg(long, value_name = "DIR")]
    certificates: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct ReportArguments {
    #[command(flatten)]
    schemes: SchemePaths,
    /// Write the pages into this folder. An earlier report in it is replaced, but pages that you edited and other files are kept
    #[arg(long, value_name = "DIR", default_value = "reports")]
    out: PathBuf,
}

fn collect(arguments: &SchemePaths) -> Vec<FileEntry> {
    let entries = check::collect(&arguments.paths, &arguments.settings.set);
    entries.iter().filter_map(|entry| entry.file.as_ref().ok()).for_each(warn);
    entries
}

fn conclude(checked: &[Checked], errors: Vec<Error>) -> Outcome {
    fail_on(errors)?;
    Ok(checked.iter().flat_map(|checked| &checked.decisions).all(|decision| decision.verdict.holds()))
}

pub(super) fn check(arguments: &CheckArguments, format: Format) -> Outcome {
    let entries = collect(&arguments.schemes);
    let progress = Progress::new("claims", check::claim_count(&entries) as u64);
    let checked = check::check(&entries, &|| progress.advance(1));
    drop(progress);
    let errors = check::errors(&checked);
    // The verdicts are printed even if the folder cannot be written.
    let written = arguments.certificates.as_ref().map(|path| Certificates::write(&checked, path, output::folder));
    match format {
        Format::Json => {
            let mut value = claims::json(&checked, &errors);
            if let Some(Ok(certificates)) = &written {
                value["certificates"] = certificates.json();
            }
            output::print_json(&value)?;
        }
        Format::Markdown | Format::Latex => output::print_page(&claims::document(&checked), format)?,
        _ => output::print(&claims::terminal(&checked, |_| true))?,
    }
    if let Some(certificates) = written.transpose()? {
        certificates.warnings().for_each(output::warning);
        if format == Format::Text {
            output::print(&certificates.summary())?;
        }
    }
    let outcome = conclude(&checked, errors);
    // The process ends here, and to free each piece would only take time.
    std::mem::forget(checked);
    std::mem::forget(entries);
    outcome
}

pub(super) fn report(arguments: &ReportArguments, format: Format) -> Outcome {
    let entries = collect(&arguments.schemes);
    let progress = Progress::new("report", (check::claim_count(&entries) + entries.len()) as u64);
    let survey_of = |entry: &FileEntry| {
        let found =
            entry.file.as_ref().ok().filter(|file| file.defines_scheme()).map(|file| Surveyed::of(&file.variant()));
        progress.advance(1);
        found
    };
    let (checked, surveys) =
        rayon::join(|| check::check(&entries, &|| progress.advance(1)), || in_parallel(&entries, survey_of));
    drop(progress);
    let mut errors = check::errors(&checked);
    let has_audit = surveys.iter().flatten().any(Result::is_ok);
    // A page needs no claim; a folder without a scheme is still a mistake.
    errors.retain(|error| !has_audit || error.kind() != ErrorKind::NoClaims);
    let has_pages = has_audit || checked.iter().any(|checked| !checked.decisions.is_empty());
    let files = if has_pages { pages::files(&checked, &surveys) } else { Vec::new() };
    if has_pages {
        output::folder(&arguments.out)?.replace("report", &files)?;
    }
    let audited =
        entries.iter().zip(&surveys).filter_map(|(entry, survey)| Some((&entry.name, survey.as_ref()?.as_ref().ok()?)));
    let disagreeing: Vec<&String> = audited.filter(|(_, audit)| !audit.agrees()).map(|(name, _)| name).collect();
    if format == Format::Json {
        let mut value = claims::json(&checked, &errors);
        value["holds"] = (value["holds"] == true.into() && disagreeing.is_empty()).into();
        value["disagreements"] = disagreeing.iter().map(|name| name.as_str()).collect();
        value["written"] = files.iter().map(|(path, _)| arguments.out.join(path).display().to_string()).collect();
        output::print_json(&value)?;
    } else {
        output::print(&claims::terminal(&checked, |decision| !decision.verdict.holds()))?;
        let notes = disagreeing
            .iter()
            .map(|name| format!("{name}: the measurements disagree with the exact results; see its page."));
        let written = has_pages
            .then(|| format!("Wrote {} files; start at {}.", files.len(), arguments.out.join("README.md").display()));
        output::print(
            &notes.chain(written).map(|line| crate::report::document::harmless(&line) + "\n").collect::<String>(),
        )?;
    }
    Ok(conclude(&checked, errors)? && disagreeing.is_empty())
}
