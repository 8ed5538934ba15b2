//! Replaces a report in a folder whole or not at all.
//!
//! The folder may hold other files too. A hidden manifest lists the files of the report, each with
//! a checksum. Only a listed file is overwritten, and only a listed, unchanged one is removed.

mod error;
mod names;
mod swap;

pub(crate) use error::FolderError;
pub(crate) use names::Stems;

use crate::support::{SortedMap, SortedSet};
use error::at;
use std::path::Path;
use std::{fs, io};

/// Writes `(relative path, content)` for each file, in place of the earlier files of the same
/// `report`. Reports with different names, such as `report` and `ramp`, can share a folder.
pub(crate) fn replace(folder: &Path, report: &str, files: &[(String, String)]) -> Result<(), FolderError> {
    let manifest = format!(".stencilproof-{}", Stems::default().unique(report));
    let mut earlier = read_manifest(folder, &manifest)?;
    let mut seen = SortedSet::new();
    let mut listing = SortedMap::new();
    for (path, content) in files {
        if !names::stays_inside(path) {
            return Err(FolderError::Escapes(path.clone()));
        }
        if !seen.insert(path.to_lowercase()) {
            return Err(FolderError::Twice(path.clone()));
        }
        let sum = checksum(content.as_bytes());
        // A file that differs only in letter case is the same file on some systems.
        let listed = earlier.remove(path).is_some()
            || earlier.iter().any(|(old, sum)| old.eq_ignore_ascii_case(path) && has_checksum(folder, path, sum));
        if is_file(folder, path)? && !listed && !has_checksum(folder, path, &sum) {
            return Err(FolderError::Foreign(folder.join(path)));
        }
        listing.insert(path, sum);
    }
    earlier.retain(|path, sum| has_checksum(folder, path, sum));
    let listing: String = listing.iter().map(|(path, sum)| format!("{sum} {path}\n")).collect();
    let mut new: Vec<_> = files.iter().map(|(path, content)| (path.as_str(), content.as_str())).collect();
    new.push((&manifest, &listing));
    let stale: Vec<_> = earlier.keys().map(String::as_str).collect();
    swap::apply(folder, &new, &stale)
}

/// The checksum of each listed path. Anyone can edit a manifest, so its paths are checked.
fn read_manifest(folder: &Path, name: &str) -> Result<SortedMap<String, String>, FolderError> {
    if !is_file(folder, name)? {
        return Ok(SortedMap::new());
    }
    let path = folder.join(name);
    let bytes = fs::read(&path).map_err(at(&path))?;
    Ok(String::from_utf8_lossy(&bytes)
        .lines()
        .filter_map(|line| line.split_once(' '))
        .filter(|(_, path)| names::stays_inside(path))
        .map(|(sum, path)| (path.to_owned(), sum.to_owned()))
        .collect())
}

/// Whether a regular file is there, or nothing. Anything else on the way, a link above all, is an error.
fn is_file(folder: &Path, relative: &str) -> Result<bool, FolderError> {
    let mut path = folder.to_owned();
    let mut parts = relative.split('/').peekable();
    while let Some(part) = parts.next() {
        path.push(part);
        let kind = match fs::symlink_metadata(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
            found => found.map_err(at(folder))?,
        };
        let as_expected = if parts.peek().is_some() { kind.is_dir() } else { kind.is_file() };
        if !as_expected {
            return Err(FolderError::Foreign(path));
        }
    }
    Ok(true)
}

fn has_checksum(folder: &Path, path: &str, sum: &str) -> bool {
    matches!(is_file(folder, path), Ok(true)) && fs::read(folder.join(path)).is_ok_and(|bytes| checksum(&bytes) == sum)
}

/// The 64-bit FNV-1a hash, blind to the carriage returns that a checkout may add.
fn checksum(bytes: &[u8]) -> String {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    let hash = bytes.iter().filter(|&&byte| byte != b'\r').fold(0xcbf2_9ce4_8422_2325, step);
    format!("{hash:016x}")
}

#[cfg(test)]
mod tests;
