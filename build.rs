//! Lists the files of `verification/`, so that the binary carries them.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Hidden files and folders are left out: editors and archivers put locks and copies there. So are
/// links that lead nowhere, and a folder's `index.scheme`, which only describes it in a report.
pub fn collect(folder: &Path, relative: &str, found: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.starts_with('.') {
            continue;
        }
        if path.is_dir() {
            collect(&path, &format!("{relative}{name}/"), found)?;
        } else if name.ends_with(".scheme") && name != "index.scheme" && path.is_file() {
            found.push((format!("{relative}{name}"), path));
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=verification");
    let mut found = Vec::new();
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    collect(&root.join("verification"), "", &mut found)?;
    found.sort();
    let entries: String = found.iter().map(|(name, path)| format!("({name:?}, include_str!({path:?})),\n")).collect();
    let list = PathBuf::from(env::var("OUT_DIR")?).join("built_in.rs");
    Ok(fs::write(list, format!("&[\n{entries}]\n"))?)
}
