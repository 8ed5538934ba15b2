//! Numbered notes, which keep the cells of a table short.

use super::{Document, Inline, Line, text};

/// Whoever hands out a note's number also adds the notes to the page.
#[derive(Default)]
#[must_use]
pub(crate) struct Notes(Vec<Line>);

impl Notes {
    /// The number of this note. Equal notes share one.
    fn number(&mut self, note: Line) -> usize {
        if let Some(index) = self.0.iter().position(|known| known.plain() == note.plain()) {
            return index + 1;
        }
        self.0.push(note);
        self.0.len()
    }

    /// `note 1` or `notes 1, 2` for these sentences, if there are any.
    pub(crate) fn numbers(&mut self, sentences: impl IntoIterator<Item = Line>) -> Option<String> {
        let numbers: Vec<String> = sentences.into_iter().map(|sentence| self.number(sentence).to_string()).collect();
        let word = if numbers.len() == 1 { "note" } else { "notes" };
        (!numbers.is_empty()).then(|| format!("{word} {}", numbers.join(", ")))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Document {
    pub(crate) fn notes(&mut self, notes: Notes) -> &mut Self {
        if notes.is_empty() {
            return self;
        }
        self.list((1..).zip(notes.0).map(|(number, note)| text![Inline::strong(format!("Note {number}:")), " ", note]))
    }
}
