//! The `ramp` command.

use super::output::{self, Format, Outcome, Progress};
use super::settings::Settings;
use crate::ramp::{Choice, MeshKind, Method, Options, Paper, RampError, Slopes};
use crate::report::ramp::study;
use crate::verify::error::ErrorKind;
use crate::verify::file::File;
use crate::verify::ramp::Runner;
use clap::ValueEnum;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct RampArguments {
    /// Run this scheme: a file or a built-in scheme with `set domain = ramp`. The names muscl, musclmod and mprkc stand
    /// for the paper's explicit schemes, with the trapezoidal rule near the ramp
    #[arg(long, value_name = "FILE")]
    scheme: PathBuf,
    #[command(flatten)]
    settings: Settings,
    /// Choose whether the ramp cuts the cells
    #[arg(long, value_enum, ignore_case = true, default_value = "cut")]
    mesh: MeshKind,
    /// Use the explicit flux on every edge, even near the ramp
    #[arg(long)]
    explicit: bool,
    /// Reconstruct the gradient near the wall in this way [default: ls]
    #[arg(long, value_enum, ignore_case = true)]
    slopes: Option<Slopes>,
    /// Make K layers of full cells beside the cut cells fully implicit [default: 2 for mprkc, else 0]
    #[arg(long, value_name = "K")]
    layers: Option<usize>,
    /// Give the ramp this angle, which is above 0 and at most 45
    #[arg(long, value_name = "DEGREES", default_value_t = Options::ANGLE)]
    angle: f64,
    /// Start the ramp at this point on the bottom of the unit square
    #[arg(long, value_name = "X", default_value_t = Options::START)]
    start: f64,
    /// Use this CFL number. It is u dt/h unless the scheme's `courant` says otherwise; for mprkc it is (u + v) dt/h
    #[arg(long, default_value_t = Options::CFL)]
    cfl: f64,
    /// Use meshes with these numbers of cells along a side
    #[arg(long, value_delimiter = ',', default_value = "64,128,256")]
    n: Vec<usize>,
    /// Take K time steps, instead of running to the final time T = 0.15
    #[arg(long, value_name = "K")]
    steps: Option<usize>,
}

/// The scheme that the arguments name, with its file unless it is one of the paper's.
fn choice(arguments: &RampArguments) -> Result<(Choice, Option<File>), Box<dyn std::error::Error + Send + Sync>> {
    let &RampArguments { explicit, slopes, layers, .. } = arguments;
    if let Ok(method) = Method::from_str(&arguments.scheme.to_string_lossy(), true) {
        if !arguments.settings.set.is_empty() {
            return Err(
                "`--set` is for a scheme file; the paper's schemes take `--slopes`, `--layers` and `--explicit`".into(),
            );
        }
        let usual = Paper::new(method);
        let paper =
            Paper { explicit, slopes: slopes.unwrap_or(usual.slopes), layers: layers.unwrap_or(usual.layers), ..usual };
        return Ok((Choice::Paper(paper), None));
    }
    let given = [("--explicit", explicit), ("--slopes", slopes.is_some()), ("--layers", layers.is_some())];
    if let Some((flag, _)) = given.into_iter().find(|(_, is_given)| *is_given) {
        return Err(RampError::NotForFiles(flag.into()).into());
    }
    let file = arguments.settings.open(&arguments.scheme).map_err(|error| match error.kind() {
        ErrorKind::Read => format!("{error}\n`--scheme` takes a file, a built-in name, or muscl, musclmod or mprkc"),
        _ => error.to_string(),
    })?;
    if let Some(setting) =
        file.program.settings_from_outside().find(|setting| Runner::SETS.contains(&setting.name.text.as_str()))
    {
        return Err(RampError::NotForRuns(setting.name.text.clone()).into());
    }
    Ok((Choice::of(&file, &[]), Some(file)))
}

pub(super) fn run(arguments: &RampArguments, format: Format) -> Outcome {
    let (&RampArguments { mesh, angle, start, cfl, steps, .. }, (scheme, file)) = (arguments, choice(arguments)?);
    let options = Options { scheme, mesh, angle, start, cfl, steps };
    let runner = Runner::new(options, file.as_ref().map(File::variant).as_ref())?;
    let progress = Progress::new("ramp", runner.work(&arguments.n));
    let found = runner.study(&arguments.n, &|done| progress.advance(done))?;
    drop(progress);

    match format {
        Format::Text | Format::Markdown | Format::Latex => output::print_page(&study::document(&found)?, format)?,
        Format::Json => output::print_json(&study::json(&found))?,
        Format::Csv => {
            output::print(&study::error_table(&found)?.csv())?;
            study::blow_ups(&found).for_each(output::error);
        }
    }
    let blew_up = found.blow_ups().next().is_some();
    if let Some(file_cfl) = file.filter(|_| blew_up).and_then(|_| runner.own_cfl()).filter(|file_cfl| *file_cfl < cfl) {
        output::note(&format!(
            "note: the step of a run comes from `--cfl`; the file's own `lambda` is that of `--cfl {file_cfl}`"
        ));
    }
    Ok(!blew_up)
}
