//! The `compare` command.

use super::output::{self, Format, Outcome, Progress};
use super::settings::{Settings, fail_on};
use crate::report;
use crate::report::comparison::{self};
use crate::report::contender::Contender;
use crate::report::document::Document;
use crate::report::json::json;
use crate::support::in_parallel;
use crate::verify::audit::{AUDIT_PARTS, RAMP_AUDIT_PARTS, audit, audit_on_ramp};
use crate::verify::check::{FileEntry, collect};
use crate::verify::error::Error;
use crate::verify::survey::{error_along_mesh, shown_size};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct CompareArguments {
    /// Scheme files, folders of them, or built-in names
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    /// Also write the comparison as Markdown into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn run(arguments: &CompareArguments, format: Format) -> Outcome {
    let mut entries = collect(&arguments.paths, &arguments.settings.set);
    entries.retain(|entry| entry.file.as_ref().map_or(true, |file| file.defines_scheme()));
    let is_on_ramp = |entry: &FileEntry| entry.file.as_ref().is_ok_and(|file| file.variant().is_on_ramp());
    let (on_ramp, entries): (Vec<FileEntry>, Vec<FileEntry>) = entries.into_iter().partition(is_on_ramp);
    let progress =
        Progress::new("compare", AUDIT_PARTS * entries.len() as u64 + RAMP_AUDIT_PARTS * on_ramp.len() as u64);
    let ramp_audit = |entry: &FileEntry| {
        let file = entry.file.as_ref().map_err(Error::clone)?;
        audit_on_ramp(&file.variant(), &|| progress.advance(1)).map_err(|obstacle| obstacle.into_error(file.name()))
    };
    let ramp_audits: Vec<Result<_, Error>> = in_parallel(&on_ramp, ramp_audit);
    let study = |entry: &FileEntry| {
        let file = entry.file.as_ref().map_err(Error::clone)?;
        audit(&file.variant(), &|| progress.advance(1)).map_err(|obstacle| obstacle.into_error(file.name()))
    };
    let studies: Vec<Result<_, Error>> = in_parallel(&entries, study);
    let size = shown_size(studies.iter().flatten());
    let errors = in_parallel(&entries, |entry| error_along_mesh(&entry.file.as_ref().ok()?.variant(), size));
    drop(progress);
    let found = entries.iter().zip(&studies).zip(&errors);
    let contenders: Vec<_> = found
        .filter_map(|((entry, study), along_mesh)| Some((entry, study.as_ref().ok()?, along_mesh)))
        .map(|(entry, audit, along_mesh)| Contender {
            name: entry.name.as_str().into(),
            audit,
            along_mesh: along_mesh.as_ref(),
        })
        .collect();
    let found = on_ramp.iter().zip(&ramp_audits);
    let on_ramp: Vec<_> =
        found.filter_map(|(entry, audit)| Some((entry.name.as_str().into(), audit.as_ref().ok()?))).collect();
    if !contenders.is_empty() || !on_ramp.is_empty() {
        let mut document = Document::default();
        if !contenders.is_empty() {
            document.append(comparison::document("Schemes side by side", &contenders));
        }
        if !on_ramp.is_empty() {
            document.append(report::ramp::comparison::document("Schemes on the ramp side by side", &on_ramp));
        }
        if let Some(out) = &arguments.out {
            output::folder(out)?.replace("compare", &document.files("compared"))?;
        }
        let schemes = || [comparison::json(&contenders), report::ramp::comparison::json(&on_ramp)].concat();
        match format {
            Format::Json => output::print_json(&json!({ "schemes": schemes() }))?,
            _ => output::print_page(&document, format)?,
        }
    } else if studies.is_empty() && ramp_audits.is_empty() {
        return Err("none of these files defines a scheme".into());
    }
    let errors = studies.iter().filter_map(|study| study.as_ref().err());
    fail_on(errors.chain(ramp_audits.iter().filter_map(|audit| audit.as_ref().err())).cloned().collect())?;
    Ok(contenders.iter().all(|contender| contender.audit.agrees()) && on_ramp.iter().all(|(_, audit)| audit.agrees()))
}
