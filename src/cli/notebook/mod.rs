//! `stencilproof notebook`, through which the Python module asks its questions.
//!
//! The two are installed together, so this is no public interface. An answer is one line of JSON, with the result in
//! all the forms that the module hands out: `json`, `text` and `html`. So no work is done twice.

mod solver;

use super::output::{self, Fallible, Outcome};
use super::scheme::{RunFlags, on, theorem_page, with_runs};
use super::settings::{Settings, fail_on};
use super::sweep::SweepFlags;
use crate::algebra::budgeted;
use crate::language::Origin;
use crate::library::Audit;
use crate::report::document::Document;
use crate::report::json::{Json, json};
use crate::report::{self, claims, definitions, number};
use crate::verify;
use crate::verify::check::{self, FileEntry};
use crate::verify::file::File;
use crate::verify::survey::Survey;
use std::io;
use std::path::PathBuf;

/// The first argument of the command line.
pub(super) const NAME: &str = "notebook";

/// Without a path or a name, the first line of standard input holds the scheme's text, as a JSON string.
#[derive(clap::Parser)]
pub(super) struct NotebookRequest {
    #[arg(long)]
    path: Option<PathBuf>,
    #[arg(long)]
    built_in: Option<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(subcommand)]
    question: NotebookQuestion,
}

#[derive(clap::Subcommand)]
enum NotebookQuestion {
    Read,
    Check,
    /// A file or a folder.
    CheckAll {
        path: PathBuf,
    },
    Audit {
        #[arg(long)]
        details: bool,
        #[arg(long)]
        theorem: bool,
    },
    Weights,
    Run(RunFlags),
    Sweep(SweepFlags),
    Solve,
    Matrix {
        #[arg(long)]
        n: usize,
    },
    Solver,
}

fn send(message: &Json) -> io::Result<()> {
    output::print(&(message.to_string().lines().map(str::trim_start).collect::<String>() + "\n"))
}

fn receive() -> io::Result<String> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    Ok(line)
}

fn forms(json: Json, text: &str, page: &Document) -> Json {
    let mut answer = json!({ "text": anstream::adapter::strip_str(text).to_string(), "html": page.html() });
    answer["json"] = json;
    answer
}

fn page_forms(json: Json, page: &Document) -> Json {
    forms(json, &page.terminal(), page)
}

fn warnings(file: &File) -> Vec<String> {
    file.warnings().iter().map(ToString::to_string).collect()
}

fn read(file: &File) -> Json {
    let mut page = Document::new(file.title());
    if file.defines_scheme() {
        page.append(definitions::introduction(&file.program));
    }
    json!({ "name": file.name(), "html": page.html(), "warnings": warnings(file) })
}

fn check(entries: &[FileEntry]) -> Fallible<Json> {
    let checked = check::check(entries, &|| {});
    fail_on(check::errors(&checked))?;
    let mut answer =
        forms(claims::json(&checked, &[]), &claims::terminal(&checked, |_| true), &claims::document(&checked));
    let texts =
        checked.iter().flat_map(|one| one.decisions.iter().map(|decision| claims::plain(decision, &one.entry.name)));
    answer["claims"] = texts.collect();
    Ok(answer)
}

fn check_all(path: PathBuf) -> Fallible<Json> {
    let entries = check::collect(&[path], &[]);
    let mut answer = check(&entries)?;
    answer["warnings"] = entries.iter().flat_map(|entry| &entry.file).flat_map(warnings).collect();
    Ok(answer)
}

/// The library's own findings go with the forms, so that Python and Rust cannot differ in them.
fn with_findings(mut answer: Json, audit: &Audit) -> Json {
    answer["findings"] = json!({
        "order": audit.order,
        "l1_order": audit.l1_order,
        "measured_order": audit.measured_order,
        "measured_l1_order": audit.measured_l1_order,
        "stable": audit.stable,
        "proved_stable": audit.proved_stable,
        "converges_at_order": audit.converges_at_order,
        "conservative": audit.conservative,
        "monotone": audit.monotone,
        "agrees": audit.agrees,
        "conclusion": audit.conclusion,
    });
    answer
}

fn audit_on_ramp(file: &File, details: bool) -> Fallible<Json> {
    use report::ramp::audit::{brief, document, json, pictures};
    let found = on(file, || verify::audit::audit_on_ramp(&file.variant(), &|| {}))?;
    let mut page = if details { document(&found) } else { brief(&found) };
    let text = page.terminal();
    pictures(&mut page, &found);
    Ok(with_findings(forms(json(&found), &text, &page), &Audit::on_ramp(&found)))
}

fn audit(file: &File, details: bool, theorem: bool) -> Fallible<Json> {
    let variant = file.variant();
    if variant.is_on_ramp() {
        return if theorem { Err(super::scheme::NO_THEOREM_ON_RAMP.into()) } else { audit_on_ramp(file, details) };
    }
    let found = on(file, || verify::audit::audit(&variant, &|| {}))?;
    let (findings, mut json) = (Audit::of(&found), report::audit::json(&found));
    if theorem {
        let search = on(file, || verify::theorem::theorem(file, found.far_set.as_ref().ok(), &|_, _| {}))?;
        for (field, value) in report::theorem::json(&search, &found) {
            json[field] = value;
        }
        let page = theorem_page(&found, report::theorem::document(&search, &found), details);
        return Ok(with_findings(page_forms(json, &page), &findings));
    }
    let mut page = if details { report::audit::document(&found) } else { report::audit::brief(&found) };
    let text = page.terminal();
    page.append(report::pages::main_pictures(&Survey::of_audit(&variant, found)));
    Ok(with_findings(forms(json, &text, &page), &findings))
}

fn weights(file: &File) -> Fallible<Json> {
    Ok(on(file, || {
        let found = verify::weights::transcription(&file.variant())?;
        Ok(budgeted(|| page_forms(report::weights::json(&found), &report::weights::document(&found)))?)
    })?)
}

fn run(file: &File, flags: &RunFlags) -> Fallible<Json> {
    with_runs(file, flags, |runs| {
        let mut page = runs.document();
        let order = runs.order();
        if order.is_some() {
            let svg = report::run::error_table(runs.refinement).plot(runs.title, None);
            page.figure("convergence", "The errors against the mesh width", svg);
        }
        let mut answer = page_forms(runs.json(), &page);
        answer["order"] = order.into();
        Ok(answer)
    })
}

fn sweep(file: &File, flags: &SweepFlags) -> Fallible<Json> {
    let found = flags.sweep(file)?;
    let mut answer = page_forms(found.json(), &found.document());
    answer["csv"] = found.csv().into();
    Ok(answer)
}

fn solve(file: &File) -> Fallible<Json> {
    use report::design::{document, json, terminal};
    let (design, sources) = (on(file, || verify::design::solve(file))?, &file.program.sources);
    Ok(forms(json(&design, sources), &terminal(&design, sources), &document(&design, file)))
}

/// Each column as its rows that are not zero, and their values.
fn matrix(file: &File, n: usize) -> Fallible<Json> {
    let columns = on(file, || verify::solver::step_matrix(&*file.variant().at_values()?, n))?;
    let sparse = |column: Vec<f64>| {
        let entries = column.into_iter().enumerate().filter(|&(_, value)| value != 0.0);
        let (rows, values): (Vec<usize>, Vec<Json>) = entries.map(|(row, value)| (row, number::json(value))).unzip();
        Json::from([Json::from(rows), values.into()])
    };
    Ok([("columns", columns.into_iter().map(sparse).collect::<Json>())].into_iter().collect())
}

impl NotebookRequest {
    fn file(&self) -> Fallible<File> {
        let file = match (&self.path, &self.built_in) {
            (Some(path), _) => File::open(path)?,
            (_, Some(name)) => File::built_in(name)?,
            _ => File::new(Origin::Memory, serde_json::from_str(&receive()?)?)?,
        };
        Ok(self.settings.apply(file)?)
    }

    pub(super) fn answer(&self) -> Outcome {
        let answer = match &self.question {
            NotebookQuestion::Read => read(&self.file()?),
            NotebookQuestion::Check => {
                let file = self.file()?;
                check(&[FileEntry { relative: file.name().into(), name: file.name().to_owned(), file: Ok(file) }])?
            }
            NotebookQuestion::CheckAll { path } => check_all(path.clone())?,
            NotebookQuestion::Audit { details, theorem } => audit(&self.file()?, *details, *theorem)?,
            NotebookQuestion::Weights => weights(&self.file()?)?,
            NotebookQuestion::Run(flags) => run(&self.file()?, flags)?,
            NotebookQuestion::Sweep(flags) => sweep(&self.file()?, flags)?,
            NotebookQuestion::Solve => solve(&self.file()?)?,
            NotebookQuestion::Matrix { n } => matrix(&self.file()?, *n)?,
            NotebookQuestion::Solver => solver::compare(&self.file()?)?,
        };
        send(&answer)?;
        Ok(true)
    }
}
