//! The commands on the built-in schemes: `list`, `show` and `new`.

use super::output::{self, Format, Outcome};
use super::settings::Settings;
use crate::language::{Origin, built_in};
use crate::report::document::{Document, Table, harmless};
use crate::report::json::json;
use crate::scheme::expanded_text;
use crate::verify::file::File;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct ShowArguments {
    /// The name of a built-in scheme, as `list` gives it; with `--expanded` also a scheme file
    name: String,
    /// Write out the lists, the matrices and the stages of the time integrator, and leave out the claims
    #[arg(long)]
    expanded: bool,
    /// Fix a parameter or change a setting before that, as in `--set method=rk4`
    #[arg(long, value_name = "NAME=VALUE", requires = "expanded")]
    set: Vec<String>,
}

#[derive(clap::Args)]
pub(super) struct NewArguments {
    /// The file to write, which must not exist yet. A name without an ending gets `.scheme`
    file: PathBuf,
    /// Start from this built-in scheme
    #[arg(long, value_name = "NAME", default_value = "muscl_trap")]
    from: String,
}

pub(super) fn list(format: Format) -> Outcome {
    let mut rows = Vec::new();
    for (index, (path, text)) in built_in::FILES.iter().enumerate() {
        let file = File::new(Origin::BuiltIn(index), (*text).to_owned())?;
        rows.push([built_in::name(path), path.split('/').next().unwrap_or(""), file.title()].map(str::to_owned));
    }
    if format == Format::Json {
        let schemes = rows.iter().map(|[name, group, title]| json!({ "name": name, "group": group, "title": title }));
        output::print_json(&json!({ "schemes": schemes.collect::<Vec<_>>() }))?;
    } else {
        let mut table = Table::new(["name", "group", "title"]);
        rows.into_iter().for_each(|row| table.row(row));
        output::print(&Document::default().table(table).terminal())?;
    }
    Ok(true)
}

pub(super) fn show(arguments: &ShowArguments, format: Format) -> Outcome {
    let (file, text) = if arguments.expanded {
        let file = Settings { set: arguments.set.clone() }.open(Path::new(&arguments.name))?;
        let text = expanded_text(&file.program).map_err(|mistake| file.error(mistake))?;
        (file, text.lines().map(|line| format!("{}\n", harmless(line))).collect())
    } else {
        let file = File::built_in(&arguments.name)?;
        let text = built_in::portable(file.program.sources.text(0));
        (file, text)
    };
    match format {
        Format::Json => output::print_json(&json!({ "name": arguments.name, "title": file.title(), "text": text }))?,
        _ => output::print(&text)?,
    }
    Ok(true)
}

pub(super) fn new(arguments: &NewArguments, format: Format) -> Outcome {
    let source = File::built_in(&arguments.from)?;
    if !source.defines_scheme() {
        return Err(format!(
            "`{}` holds claims or operators for the ramp, and no scheme to start from",
            arguments.from
        )
        .into());
    }
    let path = &arguments.file;
    let path = if path.extension().is_some() { path.clone() } else { path.with_extension("scheme") };
    let text = crate::report::template::starting_point(&source.program, source.title())?;
    let written = std::fs::File::create_new(&path)
        .and_then(|mut file| file.write_all(text.as_bytes()).inspect_err(|_| drop(std::fs::remove_file(&path))));
    written.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    match format {
        Format::Json => output::print_json(&json!({ "written": path.display().to_string() }))?,
        _ => output::print(
            &(harmless(&format!("Wrote {0}. Edit it, and run `stencilproof audit {0}`.", path.display())) + "\n"),
        )?,
    }
    Ok(true)
}
