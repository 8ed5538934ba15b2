//! The `sweep` command.

use super::output::{self, Fallible, Format, Outcome, Progress};
use super::scheme::SchemeArguments;
use crate::verify::file::File;
use crate::verify::sweep::{Sweep, Varied, sweep};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct SweepArguments {
    #[command(flatten)]
    scheme: SchemeArguments,
    #[command(flatten)]
    flags: SweepFlags,
    /// Also write a Markdown page with plots into this folder. A name that ends in .svg gets one plot instead
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct SweepFlags {
    /// Vary this parameter over a list or a range, as in `alpha=0.1,0.3` or `alpha=0.1..0.9`. Give it twice for two parameters
    #[arg(long, value_name = "NAME=VALUES", required = true)]
    vary: Vec<String>,
    /// Take K evenly spaced values from a range, with both its ends among them
    #[arg(long, value_name = "K", default_value = "9", value_parser = clap::value_parser!(u16).range(2..=1000))]
    points: u16,
    /// Use meshes with these numbers of regular cells, or the nearest that fit [default: 80,160,320; in 2d 16,32,64; coarser ones with dt like h^2, or for a high order]
    #[arg(long, value_delimiter = ',', num_args = 1, value_parser = clap::value_parser!(u32).range(1..))]
    n: Vec<u32>,
}

impl SweepFlags {
    pub(super) fn sweep(&self, file: &File) -> Fallible<Sweep> {
        let varied = self.vary.iter().map(|text| Varied::read(file, text, self.points));
        let varied = varied.collect::<Result<Vec<_>, _>>()?;
        let sizes: Vec<usize> = self.n.iter().map(|&n| n as usize).collect();
        let progress = Progress::new("sweep", 1);
        Ok(sweep(file, &varied, &sizes, &|total| progress.advance_of(total))?)
    }
}

/// Returns the file to look at.
fn draw(found: &Sweep, out: &Path) -> Fallible<PathBuf> {
    let name = out.file_name().and_then(|name| name.to_str()).filter(|name| name.ends_with(".svg"));
    let Some(name) = name else {
        output::folder(out)?.replace("sweep", &found.document().files("sweep"))?;
        return Ok(out.join("sweep.md"));
    };
    let svg = found.windows_picture().or_else(|| found.errors_picture()).ok_or("there is nothing to draw")?;
    let folder = out.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    output::folder(folder)?.replace_file("sweep", name, svg)?;
    Ok(out.to_owned())
}

pub(super) fn run(arguments: &SweepArguments, format: Format) -> Outcome {
    let found = arguments.flags.sweep(&arguments.scheme.open()?)?;
    match format {
        Format::Json => output::print_json(&found.json())?,
        Format::Csv => {
            output::print(&found.csv())?;
            found.left_out.iter().for_each(|reason| output::warning(format!("warning: there is no scheme {reason}")));
        }
        _ => output::print_page(&found.document(), format)?,
    }
    if let Some(out) = &arguments.out {
        output::note(&format!("wrote {}", draw(&found, out)?.display()));
    }
    Ok(true)
}
