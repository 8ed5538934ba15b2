//! The parser's place among the tokens, and its messages for a token that does not fit.

use super::lexer::{Token, TokenKind, tokenize};
use super::syntax::Name;
use super::{Mistake, Span, spelling};
use crate::algebra::Rational;

/// Words of claims, which are no factors of a product.
const WORDS: [&str; 10] = ["for", "with", "within", "not", "in", "order", "stable", "conservative", "monotone", "tvd"];

pub(super) type Parsed<T> = Result<T, Mistake>;

pub(super) struct Cursor<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    at: usize,
    pub nesting: usize,
    /// The state after `of` in the claim that is being read.
    pub of: Option<Name>,
    /// Whether a bracket may have a derivative after it, as in `(c*v)_x`.
    pub is_in_equation: bool,
    /// The bytes that the scheme may still gain, as each operator of a fit gets a copy of its line.
    pub room: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, file: usize) -> Parsed<Self> {
        Ok(Cursor { text, tokens: tokenize(text, file)?, at: 0, nesting: 0, of: None, is_in_equation: false, room: 0 })
    }

    pub fn is_done(&self) -> bool {
        self.at >= self.tokens.len()
    }

    /// The token `ahead` places on.
    pub fn peek(&self, ahead: usize) -> &TokenKind<'a> {
        self.tokens.get(self.at + ahead).map_or(&TokenKind::End, |token| &token.kind)
    }

    pub fn span(&self) -> Span {
        let token = self.tokens.get(self.at).or(self.tokens.last());
        token.map_or_else(Span::default, |token| token.span)
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        self.tokens.get(self.at.wrapping_sub(1)).map_or(start, |token| start.to(token.span))
    }

    /// The text from `start` to the end of the last token taken, without blanks.
    pub fn written_since(&self, start: Span) -> String {
        self.text.get(start.start..self.since(start).end).unwrap_or("").split_whitespace().collect()
    }

    pub fn advance(&mut self) {
        self.at += 1;
    }

    pub fn place(&self) -> usize {
        self.at
    }

    /// To an earlier [`Cursor::place`].
    pub fn go_back(&mut self, place: usize) {
        self.at = place;
    }

    /// What `read` finds from here, if it succeeds. No token is taken.
    pub fn look_ahead<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let (at, nesting) = (self.at, self.nesting);
        let found = read(self).ok();
        (self.at, self.nesting) = (at, nesting);
        found
    }

    /// Whether the token `ahead` places on is this sign or word.
    pub fn sees(&self, ahead: usize, wanted: &str) -> bool {
        let found = match self.peek(ahead) {
            TokenKind::Sign(sign) => *sign,
            TokenKind::Name(name) => name,
            _ => return false,
        };
        // The first letter mostly tells, and costs no call.
        found.as_bytes().first() == wanted.as_bytes().first() && found == wanted
    }

    /// Takes this sign or word, if it comes next.
    pub fn eat(&mut self, wanted: &str) -> bool {
        let found = self.sees(0, wanted);
        self.at += usize::from(found);
        found
    }

    /// Takes these words, separated by spaces, if all of them come next.
    pub fn eat_phrase(&mut self, phrase: &str) -> bool {
        let found = phrase.split(' ').enumerate().all(|(ahead, wanted)| self.sees(ahead, wanted));
        if found {
            self.at += phrase.split(' ').count();
        }
        found
    }

    pub fn expect(&mut self, wanted: &str) -> Parsed<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    pub fn end_of_line(&mut self) -> Parsed<()> {
        if *self.peek(0) != TokenKind::End {
            return Err(self.unexpected("the end of the line"));
        }
        self.advance();
        Ok(())
    }

    pub fn name(&mut self) -> Parsed<Name> {
        let TokenKind::Name(text) = self.peek(0) else {
            return Err(self.unexpected("a name"));
        };
        let name = Name { text: text.clone().into_owned(), span: self.span() };
        self.advance();
        Ok(name)
    }

    pub fn quoted(&mut self) -> Parsed<Name> {
        let TokenKind::Text(text) = self.peek(0) else {
            return Err(self.unexpected("text between double quotes"));
        };
        let name = Name { text: text.clone(), span: self.span() };
        self.advance();
        Ok(name)
    }

    /// A number, or a fraction of two.
    pub fn number(&mut self) -> Parsed<Rational> {
        let TokenKind::Number(mut number) = self.peek(0).clone() else {
            return Err(self.unexpected("a number"));
        };
        self.advance();
        if let (true, TokenKind::Number(below)) = (self.sees(0, "/"), self.peek(1))
            && !below.is_zero()
        {
            number /= below;
            self.at += 2;
        }
        Ok(number)
    }

    /// One or more items, separated by commas.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn written(&self, at: usize) -> &'a str {
        let token = self.tokens.get(at);
        token.and_then(|token| self.text.get(token.span.start..token.span.end)).unwrap_or("")
    }

    /// The mistake, if the token at `at` is a comma with digits tight on both sides.
    fn decimal_comma(&self, at: usize) -> Option<Mistake> {
        let [before, comma, after] = self.tokens.get(at.checked_sub(1)?..at + 2)? else {
            return None;
        };
        let is_number = |token: &Token| matches!(token.kind, TokenKind::Number(_));
        let tight = before.span.end + 1 == after.span.start;
        if comma.kind != TokenKind::Sign(",") || !is_number(before) || !is_number(after) || !tight {
            return None;
        }
        let (span, [first, second]) = (before.span.to(after.span), [at - 1, at + 1].map(|at| self.written(at)));
        let is_sign = |at: usize, sign| self.tokens.get(at).is_some_and(|token| token.kind == TokenKind::Sign(sign));
        let in_fractions = is_sign(at.wrapping_sub(2), "/") && is_sign(at + 2, "/");
        let is_list = first.contains(['.', 'e', 'E']) || second.contains('.') || in_fractions || is_sign(at + 2, ",");
        Some(if is_list {
            Mistake::new(span, "this is a list, but one value stands here")
                .help("give each value a claim of its own, with `with`, or a command of its own")
        } else {
            Mistake::new(span, "a number takes a decimal point, not a comma").help(format!("write `{first}.{second}`"))
        })
    }

    /// Whether a word stands in this line, up to and including the next token.
    fn line_holds(&self, word: &str) -> bool {
        let before = self.tokens[..self.at.min(self.tokens.len())].iter().rev().map(|token| &token.kind);
        let mut line = before.take_while(|kind| **kind != TokenKind::End).chain([self.peek(0)]);
        line.any(|kind| matches!(kind, TokenKind::Name(name) if name == word))
    }

    /// Whether the last tokens taken are like `sin^2`.
    fn follows_power_of_name(&self) -> bool {
        let [.., name, power, _] = &self.tokens[..self.at.min(self.tokens.len())] else { return false };
        matches!(name.kind, TokenKind::Name(_)) && power.kind == TokenKind::Sign("^")
    }

    pub fn unexpected(&self, wanted: &str) -> Mistake {
        let before = self.at.saturating_sub(1);
        if let Some(mistake) = self.decimal_comma(self.at).or_else(|| self.decimal_comma(before)) {
            return mistake;
        }
        if *self.peek(0) == TokenKind::End {
            let mistake = Mistake::new(self.span(), format!("expected {wanted}, but the line ends"));
            let open = if matches!(wanted, "`]`" | "`)`") { "close the bracket; or, " } else { "" };
            return mistake.help(format!("{open}to continue a line, indent the next one"));
        }
        let (last, found) = (self.written(before), self.written(self.at));
        let shown: String = found.chars().take(40).collect();
        let mistake = Mistake::new(self.span(), format!("expected {wanted}, found `{shown}`"));
        let gap = self.tokens.get(before).and_then(|token| self.text.get(token.span.end..self.span().start));
        let ends_value = self.tokens.get(before).is_some_and(|token| {
            matches!(token.kind, TokenKind::Name(_) | TokenKind::Number(_) | TokenKind::Sign(")" | "]"))
        });
        if self.line_holds("if") && !self.line_holds("claim") || matches!(found, "when" | "else" | "otherwise") {
            mistake.help(spelling::NO_IF)
        } else if wanted == "`..`" {
            mistake.help("a range is written as in `0..3`; it holds both its ends, and has no step")
        } else if last == "]" && found == "[" {
            mistake.help("round brackets choose an entry, before any index: write `A(0, 1)` or `U(0)[i]`")
        } else if wanted == "`]`" && found == ".." {
            mistake.help("an index is one place; for the values on several, write `[S[i+k] for k in -1..1]`")
        } else if matches!(found, "step" | "by" | "stride" | ":") && (self.line_holds("in") || self.line_holds("n")) {
            mistake.help(spelling::NO_STRIDE)
        } else if found == "or" && self.line_holds("for") {
            mistake.help("`for` takes one range; give the other a line of its own")
        } else if found == "if" {
            mistake
                .help("a claim takes `iff` after `far stable`; `for` and `where` pick cells, and `with` fixes values")
        } else if !ends_value
            || !matches!(self.peek(0), TokenKind::Name(_) | TokenKind::Number(_) | TokenKind::Sign("("))
        {
            mistake
        } else if gap.is_some_and(|gap| gap.contains('\n')) {
            mistake.help("an indented line continues the one before it; start a new line at the margin")
        } else if shown == "(" && self.follows_power_of_name() {
            mistake.help("a product needs its sign, as in `a^2*(...)`; a power of a function is written `f(x)^2`")
        } else if last == "]" && shown == "(" {
            mistake.help("a product needs its sign: write `]*(...)`; an entry stands before the index, as in `U(0)[i]`")
        } else if WORDS.contains(&found) || WORDS.contains(&last) {
            mistake.help("a claim reads `claim [label] [not] statement [for ...] [with ...]`")
        } else if let Some(word) = super::nearest(found, ["with", "for", "within", "where"]).filter(|_| found.len() > 2)
        {
            mistake.help(format!("did you mean `{word}`?"))
        } else {
            let (last, shown) = (if last == ")" { "(...)" } else { last }, if shown == "(" { "(...)" } else { &shown });
            mistake.help(format!("a product needs its sign: write `{last}*{shown}`"))
        }
    }
}
