//! The commands on one scheme: `audit`, `weights`, `run` and `solve`.

use super::output::{self, Fallible, Format, Outcome, Progress};
use super::settings::Settings;
use crate::algebra::budgeted;
use crate::numeric::{RunOptions, SolutionOutline};
use crate::report;
use crate::report::document::Document;
use crate::report::run::{Runs, blow_ups};
use crate::verify;
use crate::verify::audit::{AUDIT_PARTS, RAMP_AUDIT_PARTS, SchemeAudit};
use crate::verify::design::DesignOutcome;
use crate::verify::error::{Answer, Error};
use crate::verify::file::File;
use crate::verify::refinement::Refinement;
use std::path::{Path, PathBuf};

pub(super) const NO_THEOREM_ON_RAMP: &str = "there is no theorem on the ramp, where stability is only measured";

#[derive(clap::Args)]
pub(super) struct SchemeArguments {
    /// A scheme file, or the name of a built-in scheme
    file: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

#[derive(clap::Args)]
pub(super) struct AuditArguments {
    #[command(flatten)]
    scheme: SchemeArguments,
    /// Write the weights and the energy that proves stability to this file, as JSON
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Draw an SVG file: with advection and diffusion, the stable region in the CFL and diffusion numbers; else, for a scheme with rates, its spectrum in the stability regions of Runge-Kutta methods
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
    /// Print the evidence for each finding too. The other formats always have it
    #[arg(long)]
    details: bool,
    /// Seek the largest ranges of lambda and alpha with a proof, and state the result as a theorem. This takes up to a minute
    #[arg(long)]
    theorem: bool,
}

impl SchemeArguments {
    pub(super) fn open(&self) -> Result<File, Error> {
        self.settings.open(&self.file)
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Against {
    /// The exact solution
    Exact,
    /// The exact solution plus the Wendroff-White correction, which the run also starts from
    Corrected,
}

#[derive(clap::Args)]
pub(super) struct RunArguments {
    #[command(flatten)]
    scheme: SchemeArguments,
    #[command(flatten)]
    flags: RunFlags,
    /// Start from these initial data: sine, step, gaussian, or a formula in x on [0, 1]. It is short for `--set profile=…`
    #[arg(long, value_name = "DATA")]
    profile: Option<String>,
}

#[derive(clap::Args)]
pub(super) struct RunFlags {
    /// Use meshes with these numbers of regular cells [default: 160,320,640 or the nearest that fit; in 2d 32,64,128; coarser ones with dt like h^2, or for a high order]
    #[arg(long, value_delimiter = ',', num_args = 1)]
    n: Vec<usize>,
    /// Take K time steps, instead of running to the final time. For advection that is when the flow has crossed the domain once
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u64).range(1..))]
    steps: Option<u64>,
    /// Measure the error against this solution
    #[arg(long, value_enum, default_value = "exact")]
    against: Against,
    /// For a scheme with several unknowns, measure the error of this one [default: the largest error]
    #[arg(long, value_name = "STATE")]
    of: Option<String>,
}

/// Does a job on a file, and names the file in what goes wrong.
pub(super) fn on<T>(file: &File, job: impl FnOnce() -> Answer<T>) -> Result<T, Error> {
    job().map_err(|obstacle| obstacle.into_error(file.name()))
}

fn audit_on_ramp(file: &File, arguments: &AuditArguments, format: Format) -> Outcome {
    if arguments.certificate.is_some() {
        return Err("there is no certificate on the ramp, where stability is only measured".into());
    }
    if arguments.theorem {
        return Err(NO_THEOREM_ON_RAMP.into());
    }
    let progress = Progress::new("audit", RAMP_AUDIT_PARTS);
    let audit = on(file, || verify::audit::audit_on_ramp(&file.variant(), &|| progress.advance(1)))?;
    drop(progress);
    match format {
        Format::Json => output::print_json(&report::ramp::audit::json(&audit))?,
        Format::Text if !arguments.details => output::print_page(&report::ramp::audit::brief(&audit), format)?,
        _ => output::print_page_on(&file.program, report::ramp::audit::document(&audit), format)?,
    }
    Ok(audit.agrees())
}

/// Refuses, before the audit starts, a picture that cannot be.
fn check_picture(file: &File, path: &Path) -> Result<(), String> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        return Err(format!("the picture is an SVG file, so name it {}", path.with_extension("svg").display()));
    }
    let has_both =
        file.variant().at_values().is_ok_and(|at| at.equation.has_advection() && at.equation.has_diffusion());
    if (!file.program.has_rates() || file.program.dimension == 2) && !has_both {
        return Err("the picture is for a 1d scheme with rates, such as `dS/dt[i] = ...`, or for advection with \
             diffusion; `report` draws others"
            .into());
    }
    Ok(())
}

fn write_picture(file: &File, audit: &SchemeAudit, path: &Path) -> Outcome {
    let svg = match &audit.number_region {
        Some(region) => Ok(report::number_region::svg(audit, region, &verify::survey::number_columns(region))),
        None if !file.program.has_rates() => {
            Err("there is no linear interior scheme with constant coefficients".into())
        }
        None => match verify::survey::method_regions(&file.variant(), audit) {
            Ok(regions) if regions.is_empty() => Err("the rates are not linear".to_owned()),
            Ok(regions) => Ok(report::region_figure::svg(&regions)),
            Err(obstacle) => Err(obstacle.to_string()),
        },
    };
    match &svg {
        Ok(svg) => std::fs::write(path, svg).map_err(|error| format!("cannot write {}: {error}", path.display()))?,
        Err(reason) => output::error(format!("no picture was written: {reason}")),
    }
    Ok(svg.is_ok())
}

/// The audit's own page comes before the theorem only if it is asked for, or has found a fault.
pub(super) fn theorem_page(audit: &SchemeAudit, theorem: Document, details: bool) -> Document {
    let mut page = Document::new(&audit.title);
    if details || !audit.agrees() {
        page = report::audit::document(audit);
        page.heading(2, "Theorem");
    }
    page.append(theorem);
    page
}

/// Returns whether there is a theorem.
fn print_theorem(file: &File, audit: &SchemeAudit, details: bool, format: Format) -> Outcome {
    let progress = Progress::new("theorem", 1);
    let report = |done, total| progress.set(done, total);
    let found = on(file, || verify::theorem::theorem(file, audit.far_set.as_ref().ok(), &report))?;
    drop(progress);
    if format == Format::Json {
        let mut json = report::audit::json(audit);
        for (field, value) in report::theorem::json(&found, audit) {
            json[field] = value;
        }
        output::print_json(&json)?;
    } else {
        let page = theorem_page(audit, report::theorem::document(&found, audit), details);
        output::print_page_on(&file.program, page, format)?;
    }
    Ok(found.theorem.is_some())
}

pub(super) fn audit(arguments: &AuditArguments, format: Format) -> Outcome {
    let file = arguments.scheme.open()?;
    if let Some(path) =
        arguments.certificate.as_ref().filter(|path| path.extension().is_some_and(|extension| extension == "scheme"))
    {
        return Err(format!("{} is named like a scheme, and a certificate is JSON", path.display()).into());
    }
    if let Some(path) = &arguments.certificate
        && path.is_file()
        && crate::input::read_text(path).is_ok_and(|text| file.program.sources.has_text(&text))
    {
        return Err(format!("{} holds the scheme itself; name another file for the certificate", path.display()).into());
    }
    if let Some(path) = &arguments.picture {
        check_picture(&file, path)?;
    }
    if file.variant().is_on_ramp() {
        return audit_on_ramp(&file, arguments, format);
    }
    let progress = Progress::new("audit", AUDIT_PARTS);
    let audit = on(&file, || verify::audit::audit(&file.variant(), &|| progress.advance(1)))?;
    drop(progress);
    let mut is_answered = audit.agrees();
    match format {
        _ if arguments.theorem => is_answered &= print_theorem(&file, &audit, arguments.details, format)?,
        Format::Json => output::print_json(&report::audit::json(&audit))?,
        Format::Text if !arguments.details => output::print_page(&report::audit::brief(&audit), format)?,
        _ => output::print_page_on(&file.program, report::audit::document(&audit), format)?,
    }
    let is_drawn = arguments.picture.as_ref().map_or(Ok(true), |path| write_picture(&file, &audit, path))?;
    let Some(path) = &arguments.certificate else { return Ok(is_answered && is_drawn) };
    match report::certificate::certificate(&audit) {
        Ok(json) => {
            std::fs::write(path, format!("{json}\n"))
                .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
            Ok(is_answered && is_drawn)
        }
        Err(reason) => {
            output::error(format!("no certificate was written: {reason}"));
            Ok(false)
        }
    }
}

pub(super) fn weights(arguments: &SchemeArguments, format: Format) -> Outcome {
    let file = arguments.open()?;
    let found = on(&file, || verify::weights::transcription(&file.variant()))?;
    // Writing a weight factors it, which is exact work too.
    match format {
        Format::Json => output::print_json(&on(&file, || Ok(budgeted(|| report::weights::json(&found))?))?)?,
        _ => {
            let page = on(&file, || Ok(budgeted(|| report::weights::document(&found))?))?;
            output::print_page_on(&file.program, page, format)?;
        }
    }
    Ok(true)
}

/// Makes the runs, and hands them to `present`.
pub(super) fn with_runs<T>(file: &File, flags: &RunFlags, present: impl FnOnce(&Runs) -> Fallible<T>) -> Fallible<T> {
    let RunFlags { n, steps, against, of } = flags;
    if let Some(twice) = n.iter().enumerate().find_map(|(index, size)| n[..index].contains(size).then_some(size)) {
        return Err(format!("n = {twice} is given twice; an order needs different meshes").into());
    }
    let (variant, corrected) = (file.variant(), *against == Against::Corrected);
    let progress = Progress::new("run", 1);
    let (refinement, hides_wrong_speed, values, solution) = on(file, || {
        let scheme = variant.at_values()?;
        let usual = if scheme.dimension == 2 { [32, 64, 128] } else { [160, 320, 640] };
        let of = of.as_deref().map(|name| variant.states(name)).transpose()?.unwrap_or_default();
        let options = RunOptions { of, ..variant.run_options(*steps, corrected)? };
        let report = |done, total| progress.set(done, total);
        let refinement = if n.is_empty() {
            Refinement::near(&scheme, &usual, &options, &report)?
        } else {
            Refinement::on(&scheme, n, &options, &report)?
        };
        let hides_wrong_speed = refinement.hidden(&scheme, &options)?.is_some();
        Ok((refinement, hides_wrong_speed, variant.values()?, SolutionOutline::of(&scheme, &options.profile)?))
    })?;
    drop(progress);
    let runs = Runs {
        title: file.title(),
        values: &values,
        steps: *steps,
        corrected,
        of: of.as_deref(),
        hides_wrong_speed,
        refinement: &refinement,
        solution: solution.as_ref(),
    };
    present(&runs)
}

pub(super) fn run(arguments: &RunArguments, format: Format) -> Outcome {
    let RunArguments { scheme: SchemeArguments { file, settings }, flags, profile } = arguments;
    let set = settings.set.iter().cloned().chain(profile.iter().map(|name| format!("profile = {name}")));
    let file = Settings { set: set.collect() }.open(file)?;
    with_runs(&file, flags, |runs| print_runs(runs, format))
}

fn print_runs(runs: &Runs, format: Format) -> Outcome {
    match format {
        Format::Text | Format::Markdown | Format::Latex => output::print_page(&runs.document(), format)?,
        Format::Json => output::print_json(&runs.json())?,
        Format::Csv => {
            output::print(&runs.csv())?;
            blow_ups(runs.refinement).for_each(output::error);
        }
    }
    Ok(!runs.refinement.blew_up())
}

pub(super) fn solve(arguments: &SchemeArguments, format: Format) -> Outcome {
    let file = arguments.open()?;
    let design = on(&file, || verify::design::solve(&file))?;
    match format {
        Format::Json => output::print_json(&report::design::json(&design, &file.program.sources))?,
        Format::Markdown | Format::Latex => output::print_page(&report::design::document(&design, &file), format)?,
        _ => output::print(&report::design::terminal(&design, &file.program.sources))?,
    }
    Ok(matches!(design.outcome, DesignOutcome::Solved { .. }))
}
