//! The grammar of a file's lines.

use super::Mistake;
use super::cursor::{Cursor, Parsed};
use super::lexer::TokenKind;
use super::syntax::{Claim, Defines, FileLine, Setting};

const KEYWORDS: [&str; 10] =
    ["title", "source", "note", "include", "param", "assume", "set", "unknown", "require", "claim"];

/// These start a line of their own kind, unless they are the name that is defined.
const PREFIXES: [&str; 6] = ["state", "implicit", "fit", "equation", "boundary", "coefficient"];

/// The lines, and how much of `room` their copies take.
pub(super) fn parse_file(text: &str, file: usize, room: usize) -> Parsed<(Vec<FileLine>, usize)> {
    let mut cursor = Cursor::new(text, file)?;
    cursor.room = room;
    let mut lines = Vec::new();
    while !cursor.is_done() {
        lines.push(cursor.line_or_slip()?);
        cursor.end_of_line()?;
    }
    Ok((lines, room - cursor.room))
}

/// Reads what follows `--set`.
pub(super) fn parse_settings(text: &str, file: usize) -> Parsed<Vec<Setting>> {
    let mut cursor = Cursor::new(text, file)?;
    let settings = cursor.list(Cursor::setting)?;
    cursor.end_of_line()?;
    if !cursor.is_done() {
        return Err(cursor.unexpected("one line"));
    }
    Ok(settings)
}

/// Reads what follows the word `claim`.
pub(super) fn parse_claim(text: &str, file: usize) -> Parsed<Claim> {
    let mut cursor = Cursor::new(text, file)?;
    let claim = cursor.claim()?;
    cursor.end_of_line()?;
    Ok(claim)
}

impl Cursor<'_> {
    /// A line that fails on its left side may be meant as a rate.
    fn line_or_slip(&mut self) -> Parsed<FileLine> {
        if self.sees_equation() {
            return self.equations().map(FileLine::Equations);
        }
        if self.sees_boundary() {
            return self.boundary().map(FileLine::Boundary);
        }
        let (start, is_keyword) = (self.place(), KEYWORDS.iter().any(|keyword| self.sees(0, keyword)));
        self.line().map_err(|mistake| {
            self.go_back(start);
            if !is_keyword && let Some(slip) = self.equation_without_keyword() {
                return slip;
            }
            let slip = if is_keyword { None } else { self.misspelt_rate() };
            slip.filter(|slip| mistake.span.start < slip.span.end).unwrap_or(mistake)
        })
    }

    fn line(&mut self) -> Parsed<FileLine> {
        if self.sees_rate() {
            return self.rate().map(|rate| FileLine::Definitions(vec![rate]));
        }
        let is_keyword = KEYWORDS.iter().any(|keyword| self.sees(0, keyword));
        if let Some(mistake) = (!is_keyword).then(|| self.bare_equation()).flatten() {
            return Err(mistake);
        }
        if !matches!(self.peek(0), TokenKind::Name(_)) {
            let mistake = self.unexpected("a definition or a keyword such as `claim`");
            return Err(mistake.help("a comment starts with `#`; to continue a line, indent the next one"));
        }
        if self.sees(1, "=") || self.sees(1, "[") || (!is_keyword && (self.sees(1, "(") || self.sees(1, "^"))) {
            return self
                .definition(self.span(), Defines::Value)
                .map(|definition| FileLine::Definitions(vec![definition]));
        }
        let keyword = self.name()?;
        Ok(match keyword.text.as_str() {
            "title" => FileLine::Title(self.prose()?),
            "source" => FileLine::Source(self.prose()?),
            "note" => FileLine::Note(self.prose()?),
            "include" => FileLine::Include(self.quoted()?),
            "param" => FileLine::Parameters(self.list(Self::setting)?),
            "coefficient" => FileLine::Coefficients(self.list(Self::coefficient)?),
            "assume" => FileLine::Assume(self.comparisons()?),
            "set" => FileLine::Set(self.list(Self::setting)?),
            "unknown" => FileLine::Unknown(self.list(Self::name)?),
            "require" => FileLine::Require(self.claim()?),
            "claim" => FileLine::Claim(self.claim()?),
            "state" => FileLine::Definitions(vec![self.definition(keyword.span, Defines::Meaning)?]),
            "implicit" => FileLine::Definitions(vec![self.implicit(keyword.span)?]),
            "fit" => FileLine::Definitions(self.fit(keyword.span)?),
            "if" | "else" => return Err(Mistake::new(keyword.span, "this is no keyword").help(super::NO_IF)),
            "where" | "for" | "to" | "weight" => {
                let mistake = Mistake::new(keyword.span, format!("a line cannot start with `{}`", keyword.text));
                return Err(mistake.help("to continue a line, indent the next one"));
            }
            other => {
                let cause = format!("`{other}` is no keyword, and no `=` follows it");
                return Err(Mistake::new(keyword.span, cause).suggest(other, KEYWORDS.into_iter().chain(PREFIXES)));
            }
        })
    }

    /// Quoted texts, joined by spaces, so that a long one can run over several lines.
    fn prose(&mut self) -> Parsed<String> {
        let mut text = self.quoted()?.text;
        while matches!(self.peek(0), TokenKind::Text(_)) {
            text = text + " " + &self.quoted()?.text;
        }
        Ok(text)
    }

    fn coefficient(&mut self) -> Parsed<Setting> {
        let example = "write it as in `coefficient a = 1 + sin(2*pi*x)/4`";
        let name = self.name()?;
        self.expect("=").map_err(|mistake| mistake.help(example))?;
        let value = self.expression()?;
        if self.sees(0, "where") || self.sees(0, "for") {
            let mistake = Mistake::new(self.span(), "a coefficient is smooth, so one formula gives it everywhere");
            return Err(mistake.help("round a jump off, as in `coefficient a = 2 + tanh(10*sin(2*pi*x))`"));
        }
        Ok(Setting { name, value, last: None })
    }

    pub fn setting(&mut self) -> Parsed<Setting> {
        let name = self.name()?;
        self.expect("=")?;
        if let TokenKind::Text(word) = self.peek(0) {
            let help = format!("write it without quotes: `{} = {word}`", name.text);
            return Err(self.unexpected("a number or a name").help(help));
        }
        let value = self.expression()?;
        let last = self.eat("..").then(|| self.expression()).transpose()?;
        Ok(Setting { name, value, last })
    }
}
