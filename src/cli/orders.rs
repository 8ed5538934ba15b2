//! The `orders` command.

use super::output::{self, Format, Outcome};
use crate::input::table::{self, Choices, MeshMeasure};
use crate::input::{self, InputError};
use crate::report::orders as report;
use crate::verify::orders::{Expectation, Judgement};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct OrdersArguments {
    /// A table or a log with the errors on several meshes. The name - reads standard input
    file: PathBuf,
    /// Exit with status 1 unless the errors show at least this order
    #[arg(long, value_name = "P", value_parser = not_negative)]
    expect: Option<f64>,
    /// Let a measured order fall this far below P
    #[arg(long, default_value = "0.1", value_parser = not_negative, requires = "expect")]
    tolerance: f64,
    /// Treat errors up to this size as round-off
    #[arg(long, default_value = "1e-13", value_parser = not_negative)]
    floor: f64,
    /// Judge only this column or study, given by its name or number. The flag may be repeated
    #[arg(long)]
    column: Vec<String>,
    /// Read the mesh widths from this column, given by its name or number
    #[arg(long, value_name = "COLUMN", conflicts_with = "n")]
    h: Option<String>,
    /// Read the numbers of cells from this column, given by its name or number
    #[arg(long, value_name = "COLUMN")]
    n: Option<String>,
    /// Take n as the number of all cells of a mesh in D dimensions, not of those along a side
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u8).range(1..=6), conflicts_with = "h")]
    dimension: Option<u8>,
    /// If no column gives the mesh, let h shrink by the factor R from one row to the next
    #[arg(long, value_name = "R", value_parser = above_one, conflicts_with_all = ["h", "n", "dimension"])]
    ratio: Option<f64>,
    /// Also write a Markdown page and a plot into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or("expected a number that is not negative, such as 2, 1.5 or 1e-7")
}

fn above_one(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 1.0);
    number.ok_or("expected a number above 1, such as 2 if h halves")
}

pub(super) fn run(arguments: &OrdersArguments, format: Format) -> Outcome {
    let (path, text) = read(&arguments.file)?;
    let judgement = judge(&text, arguments).map_err(|error| format!("{}: {error}", path.display()))?;
    let source = path.file_name().unwrap_or_default().to_string_lossy();
    let page = report::document(&source, &judgement);
    if let Some(out) = &arguments.out {
        let name = output::folder(out)?.replace_page("orders", path, &|stem| page.files(stem))?;
        output::note(&format!("wrote {}", out.join(name).display()));
    }
    match format {
        Format::Text | Format::Markdown | Format::Latex => output::print_page(&page, format),
        Format::Json => output::print_json(&report::json(&source, &judgement)),
        Format::Csv => output::print(&report::csv(&judgement)),
    }?;
    Ok(judgement.passes())
}

fn read(file: &Path) -> Result<(&Path, String), InputError> {
    if file != Path::new("-") {
        return Ok((file, input::read_text(file)?));
    }
    let path = Path::new("standard input");
    match input::read_stream(std::io::stdin().lock()) {
        Ok(text) => Ok((path, text)),
        Err(cause) => Err(InputError { path: path.to_owned(), cause }),
    }
}

fn judge(text: &str, arguments: &OrdersArguments) -> Result<Judgement, Box<dyn std::error::Error>> {
    let width = arguments.h.clone().map(|name| (MeshMeasure::Width, name));
    let count = arguments.n.clone().map(|name| (MeshMeasure::Count, name));
    let choices = Choices {
        mesh: width.or(count),
        errors: arguments.column.clone(),
        dimension: arguments.dimension,
        ratio: arguments.ratio,
    };
    let expectation = arguments.expect.map(|order| Expectation { order, tolerance: arguments.tolerance });
    Ok(Judgement::new(table::read(text, &choices)?, expectation, arguments.floor)?)
}
