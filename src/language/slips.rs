//! Rates in the notation of a paper, and how to write them here.

use super::cursor::Cursor;
use super::lexer::TokenKind;
use super::{Mistake, rate_name};

/// The way to write rates that are coupled, as by a mass matrix.
pub(crate) fn coupled_rates(state: &str, index: &str) -> String {
    format!(
        "if the rates of several cells are coupled, call them `R`: write `implicit R[{index}]: left = right`, \
         and then `{}[{index}] = R[{index}]`",
        rate_name(state)
    )
}

impl Cursor<'_> {
    /// The mistake, if the left side of the line that comes next has a time derivative and is no head of a rate.
    pub fn misspelt_rate(&mut self) -> Option<Mistake> {
        let (start, mut left, mut depth) = (self.span(), Vec::new(), 0_usize);
        let mut is_2d = false;
        // Indices are left out.
        while depth > 0 || !self.sees(0, "=") {
            match self.peek(0) {
                TokenKind::End => return None,
                TokenKind::Sign("[") => depth += 1,
                TokenKind::Sign("]") => depth = depth.saturating_sub(1),
                _ if depth > 0 => is_2d |= self.sees(0, "j"),
                TokenKind::Name(name) => left.push(name.to_string()),
                TokenKind::Sign(sign) if !matches!(*sign, "(" | ")") => left.push((*sign).to_owned()),
                _ => {}
            }
            self.advance();
        }
        let (span, index) = (self.since(start), if is_2d { "i,j" } else { "i" });
        let left: Vec<&str> = left.iter().map(String::as_str).collect();
        let state = (0..left.len()).find_map(|k| match left[k..] {
            ["d", "/", "dt", state, ..] | ["d", state, "/", "dt", ..] => Some(state),
            [name, "/", "dt", ..] if !matches!(name, "dx" | "dy" | "dt") => name.strip_prefix('d'),
            _ => None,
        })?;
        let state = state.strip_suffix("_i").unwrap_or(state);
        if !state.starts_with(char::is_alphabetic) || left.iter().any(|name| name.ends_with("new")) {
            return None;
        }
        let head = format!("{}[{index}]", rate_name(state));
        if left.len() <= 4 && !left.iter().any(|word| matches!(*word, "+" | "-" | "*" | "implicit")) {
            let mistake = Mistake::new(span, "a rate names a whole state, and ends in an index");
            return Some(mistake.help(format!("write `{head} = ...`")));
        }
        let help = format!(
            "move all else to the right, as in `{head} = inverse(M)*(...)` or `{head} = (...)/dx[i]`; {}",
            coupled_rates(state, index)
        );
        Some(Mistake::new(span, "a rate stands alone on the left of its line").help(help))
    }
}
