//! Text to tokens.

use super::{Mistake, Span, limits, spelling};
use crate::algebra::Rational;
use dashu_int::{IBig, UBig};
use std::borrow::Cow;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TokenKind<'a> {
    Name(Cow<'a, str>),
    Number(Rational),
    Text(String),
    /// An operator or a bracket, in its plain spelling.
    Sign(&'static str),
    /// The end of a line that no indented line continues.
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub kind: TokenKind<'a>,
    pub span: Span,
}

struct Lexer<'a> {
    text: &'a str,
    file: usize,
    at: usize,
    tokens: Vec<Token<'a>>,
}

/// The tokens of a file; the last is always [`TokenKind::End`].
pub(super) fn tokenize(text: &str, file: usize) -> Result<Vec<Token<'_>>, Mistake> {
    let mut lexer = Lexer { text, file, at: 0, tokens: Vec::with_capacity(text.len() / 4) };
    // The first line's indentation is the margin, so that a scheme can stand indented in a program.
    let mut margin = None;
    while lexer.at < text.len() {
        let blanks = lexer.take(|c| c != '\n' && spelling::is_blank(c));
        let indent = blanks.chars().filter(|c| c.is_whitespace()).count();
        if !matches!(lexer.peek(), None | Some('\n' | '#' | '[' | ']')) && indent <= *margin.get_or_insert(indent) {
            lexer.end_line();
        }
        lexer.line()?;
    }
    lexer.end_line();
    if lexer.tokens.is_empty() {
        return Err(Mistake::new(lexer.span(0), "there is nothing here but blanks and comments"));
    }
    Ok(lexer.tokens)
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn span(&self, start: usize) -> Span {
        Span { file: self.file, start, end: self.at }
    }

    fn push(&mut self, kind: TokenKind<'a>, start: usize) {
        self.tokens.push(Token { kind, span: self.span(start) });
    }

    fn end_line(&mut self) {
        if let Some(last) = self.tokens.last() {
            let span = Span { start: last.span.end, ..last.span };
            self.tokens.push(Token { kind: TokenKind::End, span });
        }
    }

    fn line(&mut self) -> Result<(), Mistake> {
        while let Some(c) = self.peek() {
            match c {
                '\n' => {
                    self.at += 1;
                    break;
                }
                '#' => self.at += self.rest().find('\n').unwrap_or(self.rest().len()),
                _ if spelling::is_blank(c) => self.at += c.len_utf8(),
                _ => self.token(c)?,
            }
        }
        Ok(())
    }

    fn token(&mut self, c: char) -> Result<(), Mistake> {
        let (start, rest) = (self.at, self.rest());
        let kind = if c.is_ascii_digit() || (c == '.' && rest[1..].starts_with(|c: char| c.is_ascii_digit())) {
            TokenKind::Number(self.number()?)
        } else if spelling::starts_name(c) {
            let written = self.take(|c| spelling::starts_name(c) || c.is_ascii_digit());
            TokenKind::Name(spelling::plain_name(written))
        } else if let Some((length, sign)) = spelling::sign(rest) {
            self.at += length;
            TokenKind::Sign(sign)
        } else if spelling::superscript(c).is_some() {
            self.push(TokenKind::Sign("^"), start);
            let raised = self.take(|c| spelling::superscript(c).is_some());
            let digits: String = raised.chars().filter_map(spelling::superscript).collect();
            let exponent = digits.parse::<i32>();
            TokenKind::Number(
                exponent.map_err(|_| Mistake::new(self.span(start), "this exponent cannot be read"))?.into(),
            )
        } else {
            self.at += c.len_utf8();
            if let Some(closing) = spelling::closing_quotes(c) {
                TokenKind::Text(self.quoted(closing, start)?)
            } else if let Some((above, below)) = spelling::vulgar_fraction(c) {
                TokenKind::Number(Rational::from_parts(above.into(), below.into()))
            } else {
                let cause = format!("`{}` has no meaning here", printable(c));
                let before = self.text[..start].chars().next_back();
                let help = match c {
                    '∂' | '∇' | '{' | '\\' | '\'' | '’' | '′' if self.is_in_equation() => {
                        Some(spelling::DERIVATIVES)
                    }
                    _ => spelling::advice_in_context(c, before, self.rest(), self.is_in_brackets()),
                };
                let help = help.map(str::to_owned);
                return Err(Mistake { span: self.span(start), cause, help });
            }
        };
        self.push(kind, start);
        Ok(())
    }

    fn is_in_equation(&self) -> bool {
        let first = self.tokens.iter().rev().take_while(|token| token.kind != TokenKind::End).last();
        first.is_some_and(|token| matches!(&token.kind, TokenKind::Name(word) if word == "equation"))
    }

    /// Whether a square bracket is open in this line.
    fn is_in_brackets(&self) -> bool {
        let line = self.tokens.iter().rev().take_while(|token| token.kind != TokenKind::End);
        let count = |sign| line.clone().filter(|token| token.kind == TokenKind::Sign(sign)).count();
        count("[") > count("]")
    }

    fn quoted(&mut self, closing: &str, start: usize) -> Result<String, Mistake> {
        let mut text = self.take(|c| matches!(c, ' '..='~') && !matches!(c, '"' | '\\')).to_owned();
        while let Some(c) = self.peek().filter(|&c| c != '\n') {
            self.at += c.len_utf8();
            if closing.contains(c) {
                return Ok(text);
            }
            let escaped_quote = c == '\\' && self.peek() == Some('"');
            self.at += usize::from(escaped_quote);
            let plain = if c.is_whitespace() { ' ' } else { c };
            text.push(if escaped_quote { '"' } else { plain });
        }
        Err(Mistake::new(self.span(start), "this text has no closing quote"))
    }

    /// A decimal number, exactly: `0.1` is 1/10.
    fn number(&mut self) -> Result<Rational, Mistake> {
        let start = self.at;
        let whole = self.take(|c| c.is_ascii_digit());
        let mut decimals = "";
        if self.rest().starts_with('.') && !self.rest().starts_with("..") {
            self.at += 1;
            decimals = self.take(|c| c.is_ascii_digit());
        }
        let (negative, exponent) = self.exponent().unwrap_or((false, "0"));
        if let (Ok(small), "", "0") = (whole.parse::<u32>(), decimals, exponent) {
            return Ok(small.into());
        }
        let refuse = |cause: String| Mistake::new(self.span(start), cause);
        let digits = (whole.len() + decimals.len() <= limits::DIGITS)
            .then(|| format!("{whole}{decimals}").parse::<IBig>().ok())
            .flatten()
            .ok_or_else(|| refuse(format!("this number is past the limit of {} digits", limits::DIGITS)))?;
        let limit = limits::DECIMAL_EXPONENT;
        let exponent = exponent.parse::<u32>().ok().filter(|&exponent| exponent <= limit);
        let exponent = exponent.ok_or_else(|| refuse(format!("this exponent is past the limit of {limit}")))?;
        let ten = |power: usize| UBig::from(10u8).pow(power);
        let (up, down) = if negative { (0, exponent as usize) } else { (exponent as usize, 0) };
        Ok(Rational::from_parts(digits * ten(up), ten(down + decimals.len())))
    }

    /// The sign and digits after the `e` of a number.
    fn exponent(&mut self) -> Option<(bool, &'a str)> {
        let signed = self.rest().strip_prefix(['e', 'E'])?;
        let negative = signed.strip_prefix(['-', '−', '–']);
        let digits = negative.or(signed.strip_prefix('+')).unwrap_or(signed);
        digits.starts_with(|c: char| c.is_ascii_digit()).then(|| {
            self.at = self.text.len() - digits.len();
            (negative.is_some(), self.take(|c| c.is_ascii_digit()))
        })
    }
}

fn printable(c: char) -> String {
    if c.is_control() { format!("U+{:04X}", u32::from(c)) } else { c.to_string() }
}
