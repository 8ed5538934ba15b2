//! A page as data, rendered for the terminal, as Markdown, as LaTeX or as HTML.
//!
//! All strings are plain text. Each renderer escapes them, so a caller never does.

mod display;
mod fractions;
mod html;
mod latex;
mod markdown;
mod model;
mod narrow;
mod notes;
mod prose;
mod signs;
mod terminal;
mod width;

pub(crate) use display::aligned;
pub(crate) use model::{Align, Document, Inline, Line, PageBlock, Status, Table, cells, text};
pub(crate) use notes::Notes;
pub(crate) use prose::prose;
pub(crate) use terminal::harmless;

impl Document {
    /// The page for a terminal, with ANSI colours, which printing strips where they are not wanted.
    pub(crate) fn terminal(&self) -> String {
        terminal::render(self)
    }

    /// The page as Markdown, without its figures.
    pub(crate) fn markdown(&self) -> String {
        let blocks = self.blocks.iter().filter(|block| !matches!(block, PageBlock::Figure { .. }));
        Self { blocks: blocks.cloned().collect() }.files("").swap_remove(0).1
    }

    /// The page as a piece of a LaTeX document, without its figures.
    pub(crate) fn latex(&self) -> String {
        latex::render(self)
    }

    /// The page as a piece of HTML, with its figures inside it.
    pub(crate) fn html(&self) -> String {
        html::render(self)
    }

    /// The page as `STEM.md`, and then its figures as `STEM.NAME.svg`: `(path, content)` for each.
    /// The stem may start with folders, as in `paper/muscl_trap`.
    pub(crate) fn files(&self, stem: &str) -> Vec<(String, String)> {
        markdown::files(&Self { blocks: self.blocks.iter().flat_map(narrow::fitted).collect() }, stem)
    }
}

#[cfg(test)]
mod tests;
