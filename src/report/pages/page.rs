//! What is known of one file of a report.

use crate::language::syntax::Claim;
use crate::report::document::Inline;
use crate::report::summary::Summary;
use crate::verify::audit::RampAudit;
use crate::verify::claims::Decision;
use crate::verify::error::Obstacle;
use crate::verify::file::File;
use crate::verify::survey::Survey;
use std::path::Path;

/// What a file is there for, in the order in which a report shows them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FileRole {
    Method,
    /// A scheme that is there to show a fault.
    Counterexample,
    /// A calculation about a scheme, which nobody would run as one.
    Diagnostic,
}

impl FileRole {
    /// The role that a note of the file starts with, or else that one of its folders is named after.
    pub fn of(file: &File, relative: &Path) -> FileRole {
        let roles = [
            (FileRole::Counterexample, "Counterexample:", "counterexamples"),
            (FileRole::Diagnostic, "Diagnostic:", "diagnostics"),
        ];
        let noted = roles.iter().find(|(_, start, _)| file.program.notes.iter().any(|note| note.starts_with(start)));
        let filed = roles.iter().find(|(_, _, folder)| relative.iter().any(|part| part.eq_ignore_ascii_case(folder)));
        noted.or(filed).map_or(FileRole::Method, |(role, ..)| *role)
    }
}

/// A file that has a page.
pub(super) struct Page<'a> {
    /// The page's path, without `.md`.
    pub stem: String,
    /// The file's path below the folder that was named.
    pub relative: &'a Path,
    pub file: &'a File,
    pub role: FileRole,
    /// The file's first source, or else that of its folder.
    pub source: Option<&'a str>,
    pub decisions: &'a [Decision],
    pub survey: Option<&'a Survey>,
    pub on_ramp: Option<&'a RampAudit>,
    pub summary: Option<Summary>,
    /// Why the file's scheme has no audit.
    pub no_audit: Option<&'a Obstacle>,
}

/// The address of the page `to` on the page `from`. Both are paths without `.md`.
pub(super) fn address(from: &str, to: &str) -> String {
    match from.rsplit_once('/').and_then(|(folder, _)| to.strip_prefix(folder)?.strip_prefix('/')) {
        Some(below) => format!("{below}.md"),
        None => format!("{}{to}.md", "../".repeat(from.matches('/').count())),
    }
}

impl Page<'_> {
    /// For a page at the top of the report.
    pub fn link(&self) -> Inline {
        self.link_from("")
    }

    pub fn link_from(&self, from: &str) -> Inline {
        Inline::link(self.title(), address(from, &self.stem))
    }

    /// A file without a title goes by its page's name, which holds no path of the machine.
    pub fn title(&self) -> &str {
        self.file.program.title.as_deref().unwrap_or(&self.stem)
    }

    pub fn folder(&self) -> &Path {
        self.relative.parent().unwrap_or(Path::new(""))
    }

    /// The claim that was decided so.
    pub fn claim(&self, decision: &Decision) -> Option<&Claim> {
        let program = &self.file.program;
        program.claims.iter().find(|claim| program.sources.quote(claim.span) == decision.statement)
    }
}
