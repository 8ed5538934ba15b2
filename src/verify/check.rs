//! Decides every claim in files and folders.

use super::claims::{Decision, decide};
use super::error::{Error, ErrorKind, Obstacle};
use super::file::File;
use super::ramp::RampRuns;
use super::variant::Variant;
use crate::scheme::{Lowering, Symbols, setting_names};
use crate::support::{SortedSet, in_parallel};
use std::path::{Path, PathBuf};

/// A file that was named, or found in a folder.
pub(crate) struct FileEntry {
    /// Its path; or below the folder that was named, the rest of it.
    pub relative: PathBuf,
    pub name: String,
    pub file: Result<File, Error>,
}

/// The verdicts on a file's claims, and its mistakes.
pub(crate) struct Checked<'a> {
    pub entry: &'a FileEntry,
    pub decisions: Vec<Decision>,
    pub errors: Vec<Error>,
}

/// Adds the `.scheme` files below a folder in the order of their names. Hidden entries are left out.
fn walk(folder: &Path, seen: &mut SortedSet<PathBuf>, found: &mut Vec<(PathBuf, Option<Error>)>) {
    // A link back into the tree is not followed twice.
    if folder.canonicalize().is_ok_and(|real| !seen.insert(real)) {
        return;
    }
    let entries = std::fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<SortedSet<_>, _>>());
    match entries {
        Err(error) => found.push((
            folder.to_owned(),
            Some(Error::new(ErrorKind::Read, format!("cannot read {}: {error}", folder.display()))),
        )),
        Ok(paths) => {
            for path in paths
                .into_iter()
                .filter(|path| !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")))
            {
                if path.is_dir() {
                    walk(&path, seen, found);
                } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("scheme")) {
                    found.push((path, None));
                }
            }
        }
    }
}

/// Reads the files, the folders' files and the built-in schemes that `paths` name, under these `--set` texts.
pub(crate) fn collect(paths: &[PathBuf], settings: &[String]) -> Vec<FileEntry> {
    let mut entries = Vec::new();
    for root in paths {
        let mut found = Vec::new();
        if root.is_dir() {
            walk(root, &mut SortedSet::new(), &mut found);
            if found.is_empty() {
                found.push((
                    root.clone(),
                    Some(Error::new(ErrorKind::NoClaims, format!("there is no .scheme file in {}", root.display()))),
                ));
            }
        } else {
            found.push((root.clone(), None));
        }
        entries.extend(in_parallel(&found, |(path, error)| {
            let below = path.strip_prefix(root).ok().filter(|below| !below.as_os_str().is_empty());
            let relative = below.map_or_else(|| path.file_name().unwrap_or_default().into(), Path::to_owned);
            FileEntry {
                relative,
                name: path.display().to_string(),
                file: error.clone().map_or_else(|| File::find(path), Err),
            }
        }));
    }
    // A setting is for the files that have it, and a mistake if none does.
    let files = entries.iter().filter_map(|entry| entry.file.as_ref().ok());
    let known: SortedSet<String> = files.flat_map(|file| setting_names(&file.program)).map(str::to_owned).collect();
    for (text, entry) in
        settings.iter().flat_map(|text| (0..entries.len()).map(move |entry| (text, entry))).collect::<Vec<_>>()
    {
        let slot = &mut entries[entry].file;
        if let Ok(file) = slot {
            *slot = file.with_settings(text, |program, setting| {
                !known.contains(&setting.name.text) || setting_names(program).contains(&setting.name.text.as_str())
            });
        }
    }
    entries
}

pub(crate) fn claim_count(entries: &[FileEntry]) -> usize {
    entries.iter().filter_map(|entry| entry.file.as_ref().ok()).map(|file| file.program.claims.len()).sum()
}

/// The verdicts on a file's claims, and each distinct mistake.
pub(crate) fn check_file(file: &File, ramp_runs: &RampRuns, done: &(dyn Fn() + Sync)) -> (Vec<Decision>, Vec<Error>) {
    let outcomes = in_parallel(&file.program.claims, |claim| {
        let outcome = decide(file, claim, ramp_runs);
        done();
        outcome
    });
    let (mut decisions, mut errors) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        match outcome {
            Ok(decision) => decisions.push(decision),
            Err(error) => errors.push(error),
        }
    }
    let lowered = |variant: Variant| match variant.is_on_ramp() {
        true => variant.with_some_wall().0.on_ramp(Symbols::All, Lowering::far_plane).map(drop),
        false => variant.exact().map(drop),
    };
    if file.program.claims.is_empty()
        && file.defines_scheme()
        && let Err(Obstacle::Input(error)) = lowered(file.variant())
    {
        errors.push(error);
    }
    (decisions, distinct(errors))
}

/// Each message once, in the order in which they first occur.
fn distinct(mut errors: Vec<Error>) -> Vec<Error> {
    let mut seen = SortedSet::new();
    errors.retain(|error| seen.insert(error.to_string()));
    errors
}

/// `done` is called after each claim.
pub(crate) fn check<'a>(entries: &'a [FileEntry], done: &(dyn Fn() + Sync)) -> Vec<Checked<'a>> {
    let ramp_runs = RampRuns::default();
    let check_entry = |entry: &'a FileEntry| {
        let (decisions, errors) = match &entry.file {
            Ok(file) => check_file(file, &ramp_runs, done),
            Err(error) => (Vec::new(), vec![error.clone()]),
        };
        Checked { entry, decisions, errors }
    };
    in_parallel(entries, check_entry)
}

/// Every distinct mistake; and if there is none, that there is no claim either.
pub(crate) fn errors(checked: &[Checked]) -> Vec<Error> {
    let mut errors = distinct(checked.iter().flat_map(|checked| &checked.errors).cloned().collect());
    if errors.is_empty() && checked.iter().all(|checked| checked.decisions.is_empty()) {
        errors.push(no_claims(
            checked.first().filter(|_| checked.len() == 1).map_or("these files", |only| &only.entry.name),
        ));
    }
    errors
}

pub(crate) fn no_claims(place: &str) -> Error {
    Error::new(
        ErrorKind::NoClaims,
        format!("there is no claim in {place}; add a `claim` line, or use `audit`, which needs none"),
    )
}
