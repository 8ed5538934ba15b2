//! File names that are safe on every system.

use super::FolderError;
use crate::support::SortedSet;

/// The longest stem: that of a page and that of its figure must fit into one file name.
const LONGEST_STEM: usize = 60;

/// Hands out file stems that differ from each other even where letter case is ignored.
#[derive(Debug, Default)]
pub(crate) struct Stems {
    taken: SortedSet<String>,
}

impl Stems {
    /// A stem of ASCII letters, digits, `_` and `-` that resembles `name` and is new.
    pub(crate) fn unique(&mut self, name: &str) -> String {
        let words: Vec<_> =
            name.split(|c: char| !(c.is_ascii_alphanumeric() || c == '_')).filter(|word| !word.is_empty()).collect();
        let mut base = if words.is_empty() { "page".to_owned() } else { words.join("-") };
        base.truncate(LONGEST_STEM);
        let mut stem = base.clone();
        let mut count = 1;
        while is_reserved(&stem.to_lowercase()) || !self.taken.insert(stem.to_lowercase()) {
            count += 1;
            stem = format!("{base}-{count}");
        }
        stem
    }
}

/// The names of a folder's front page, and those of devices on Windows.
fn is_reserved(stem: &str) -> bool {
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    matches!(stem, "index" | "readme" | "con" | "prn" | "aux" | "nul")
        || port.is_some_and(|number| matches!(number.as_bytes(), [b'0'..=b'9']))
}

/// Whether a path with `/` between its parts stays inside a folder and names nothing hidden.
pub(super) fn stays_inside(path: &str) -> bool {
    path.split('/').all(|part| {
        !part.is_empty() && !part.starts_with('.') && !part.contains(|c: char| c.is_control() || c == '\\' || c == ':')
    })
}

/// Refuses a path that leaves the folder, and two that are the same file on some system.
pub(super) fn check<'a>(paths: impl Iterator<Item = &'a str>) -> Result<(), FolderError> {
    let mut seen = SortedSet::new();
    for path in paths {
        if !stays_inside(path) {
            return Err(FolderError::Escapes(path.to_owned()));
        }
        if !seen.insert(path.to_lowercase()) {
            return Err(FolderError::Twice(path.to_owned()));
        }
    }
    Ok(())
}
