//! Places in the source text, and messages that point at them.

use super::spelling;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt;

/// A range of bytes in one of the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }
}

/// What is wrong, and where.
#[derive(Clone, Debug)]
pub(crate) struct Mistake {
    pub span: Span,
    pub cause: String,
    pub help: Option<String>,
}

impl Mistake {
    pub fn new(span: Span, cause: impl Into<String>) -> Self {
        Mistake { span, cause: cause.into(), help: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Mistake { help: Some(help.into()), ..self }
    }

    /// Suggests the candidate that is nearest to a misspelt name, if one is near.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, candidates).filter(|meant| *meant != name) {
            Some(meant) => self.help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }
}

/// The candidate that a misspelt name most likely means.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower: String = name.to_lowercase().chars().take(80).collect();
    let allowed = lower.chars().count().div_ceil(3);
    let distance = |candidate: &str| {
        let candidate: String = candidate.to_lowercase().chars().take(80).collect();
        strsim::osa_distance(&lower, &candidate)
    };
    let scored = candidates.into_iter().map(|candidate| (distance(candidate), candidate));
    let near = scored.filter(|&(distance, _)| distance <= allowed && distance < lower.chars().count());
    near.min().map(|(_, candidate)| candidate)
}

/// The texts that spans point into, each with the name that messages give it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<SourceText>,
}

#[derive(Clone, Debug)]
struct SourceText {
    name: String,
    text: String,
    /// Where each line but the first starts.
    breaks: Vec<usize>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> usize {
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        self.files.push(SourceText { name, text, breaks });
        self.files.len() - 1
    }

    pub fn name(&self, file: usize) -> &str {
        self.files.get(file).map_or("", |source| &source.name)
    }

    pub fn text(&self, file: usize) -> &str {
        self.files.get(file).map_or("", |source| &source.text)
    }

    pub fn has_text(&self, text: &str) -> bool {
        self.files.iter().any(|source| source.text == text)
    }

    pub fn bytes(&self) -> usize {
        self.files.iter().map(|source| source.text.len()).sum()
    }

    /// The text of a span on one line, without comments.
    pub fn quote(&self, span: Span) -> String {
        let text = self.text(span.file).get(span.start..span.end).unwrap_or("");
        let code = text.lines().map(|line| line.split('#').next().unwrap_or(""));
        code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }

    /// The line and column where a span starts, both from 1.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let line = self.breaks(span.file).partition_point(|&start| start <= span.start) + 1;
        let before = self.text(span.file).get(self.start_of(span.file, line)..span.start).unwrap_or("");
        (line, before.chars().count() + 1)
    }

    fn breaks(&self, file: usize) -> &[usize] {
        self.files.get(file).map_or(&[], |source| &source.breaks)
    }

    /// Where a line starts; past the last, the end of the text.
    fn start_of(&self, file: usize, line: usize) -> usize {
        line.checked_sub(2).map_or(0, |k| self.breaks(file).get(k).copied().unwrap_or(self.text(file).len()))
    }

    pub fn error(&self, mut mistake: Mistake) -> Diagnostic {
        if let Some(advice) = spelling::typeset_letter(&self.quote(mistake.span)) {
            mistake.help = Some(advice);
        }
        self.diagnose(Level::ERROR, mistake)
    }

    pub fn warning(&self, mistake: Mistake) -> Diagnostic {
        self.diagnose(Level::WARNING, mistake)
    }

    fn diagnose(&self, level: Level<'_>, Mistake { span, cause, help }: Mistake) -> Diagnostic {
        let (name, text) = (self.name(span.file), self.text(span.file));
        let (line, column) = self.position(span);
        // A caret under at most one line, and part of a long one, keeps the message short.
        let marked = text.get(span.start..span.end).unwrap_or("");
        let marked = marked.chars().take_while(|&c| c != '\n').take(100);
        // The renderer reads all that it is given, so it gets the lines beside this one alone.
        let first = (line - 1).max(1);
        let shown = self.start_of(span.file, first)..self.start_of(span.file, line + 2);
        let start = span.start.min(text.len()) - shown.start;
        let end = start + marked.map(char::len_utf8).sum::<usize>();
        let caret = AnnotationKind::Primary.span(start..end);
        let snippet = Snippet::source(&text[shown]).line_start(first).path(name).annotation(caret);
        let mut group = Group::with_title(level.primary_title(cause.as_str())).element(snippet);
        if let Some(help) = &help {
            let printable: String = help.chars().filter(|c| !c.is_control()).collect();
            group = group.element(Level::HELP.message(printable));
        }
        let rendered = Renderer::plain().render(&[group]);
        Diagnostic { file: name.to_owned(), line, column, cause, rendered }
    }
}

/// A mistake as a compiler shows it: the cause, the line, a caret and perhaps a way out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub cause: String,
    rendered: String,
}

/// Leaves out the leading `error: `, as other errors do.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.rendered.strip_prefix("error: ").unwrap_or(&self.rendered))
    }
}

impl std::error::Error for Diagnostic {}
