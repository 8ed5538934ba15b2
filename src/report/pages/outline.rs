//! A folder's `index.scheme`, whose title and notes describe the folder, and outline the source that it names.

use super::Page;
use super::labels::SourcePlace;
use crate::report::document::Line;
use crate::verify::check::FileEntry;
use std::path::Path;

/// A place in the source, with what the outline says of it.
pub(super) struct OutlinePart<'a> {
    pub place: SourcePlace,
    pub subject: &'a str,
    pub paragraphs: Vec<&'a str>,
}

pub(super) struct Outline<'a> {
    pub folder: &'a Path,
    pub title: Option<&'a str>,
    pub source: Option<&'a str>,
    /// The notes before the first that names a place.
    pub introduction: Vec<&'a str>,
    pub parts: Vec<OutlinePart<'a>>,
    notes: &'a [String],
}

impl<'a> Outline<'a> {
    /// `None` for any other file, and for an `index.scheme` that has definitions or claims.
    pub fn of(entry: &'a FileEntry) -> Option<Self> {
        let program = &entry.file.as_ref().ok()?.program;
        if entry.relative.file_stem()? != "index" || !program.definitions.is_empty() || !program.claims.is_empty() {
            return None;
        }
        let (mut introduction, mut parts) = (Vec::new(), Vec::<OutlinePart>::new());
        for note in &program.notes {
            let named = SourcePlace::read(note).and_then(|(place, rest)| Some((place, rest.strip_prefix(':')?.trim())));
            match (named, parts.last_mut()) {
                (Some((place, subject)), _) => parts.push(OutlinePart { place, subject, paragraphs: Vec::new() }),
                (None, Some(part)) => part.paragraphs.push(note),
                (None, None) => introduction.push(note.as_str()),
            }
        }
        let (title, source) = (program.title.as_deref(), program.citations.first().map(String::as_str));
        Some(Outline { folder: entry.relative.parent()?, title, source, introduction, parts, notes: &program.notes })
    }

    /// The page of the file that a word of a note names, by its path from this folder.
    fn named<'p>(&self, word: &str, pages: &'p [Page<'p>]) -> Option<&'p Page<'p>> {
        pages.iter().find(|page| self.names(word, page.relative))
    }

    fn names(&self, word: &str, file: &Path) -> bool {
        word.ends_with(".scheme") && self.folder.join(word) == file
    }

    /// How many words of the notes come before the first that names this file.
    pub fn position(&self, file: &Path) -> Option<usize> {
        self.notes.iter().flat_map(|note| note.split(' ')).position(|word| self.names(bare(word), file))
    }

    /// A note for the page `from`, with a link in the place of each file's name.
    pub fn linked(&self, note: &str, pages: &[Page], from: &str) -> Line {
        let mut line = Line::default();
        for word in note.split_inclusive(' ') {
            let name = bare(word);
            match self.named(name, pages).zip(word.split_once(name)) {
                Some((page, (before, after))) => line.0.extend([before.into(), page.link_from(from), after.into()]),
                None => line.push(word),
            }
        }
        line
    }
}

/// A word without the punctuation round it.
fn bare(word: &str) -> &str {
    word.trim_start_matches('(').trim_end_matches([' ', '.', ',', ';', ':', ')'])
}
