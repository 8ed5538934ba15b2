//! Our own sentences, with their mathematics between dollar signs, written as a terminal shows it.

use super::signs::take_sign;
use super::{Inline, Line};

/// Words of a formula that LaTeX sets otherwise.
const WORDS: [(&str, &str); 10] = [
    ("L∞", "L^\\infty"),
    ("L1", "L^1"),
    ("L2", "L^2"),
    ("log", "\\log"),
    ("max", "\\max"),
    ("cos", "\\cos"),
    ("sin", "\\sin"),
    ("exp", "\\exp"),
    ("in ", "\\in "),
    ("%", "\\%"),
];

/// Takes a number such as `2.5e-7` off the front, as a power of ten.
fn take_number(rest: &mut &str) -> Option<String> {
    let length = |text: &str| text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    let (mantissa, after) = rest.split_at(length(rest));
    if mantissa.is_empty() {
        return None;
    }
    *rest = after;
    let Some(signed) = after.strip_prefix('e') else { return Some(mantissa.to_owned()) };
    let digits = signed.trim_start_matches(['+', '-']);
    let (exponent, after) = signed.split_at(signed.len() - digits.len() + length(digits));
    let Ok(exponent) = exponent.parse::<i32>() else { return Some(mantissa.to_owned()) };
    *rest = after;
    Some(if mantissa == "1" { format!("10^{{{exponent}}}") } else { format!("{mantissa} \\times 10^{{{exponent}}}") })
}

/// Takes a subscript of several letters, as in `s_xx`, off the front.
fn take_subscript(rest: &mut &str) -> Option<String> {
    let letters = rest.strip_prefix('_')?;
    let (subscript, after) =
        letters.split_at(letters.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(letters.len()));
    if subscript.len() < 2 {
        return None;
    }
    *rest = after;
    Some(format!("_{{{subscript}}}"))
}

/// A formula as a terminal shows it, in LaTeX.
pub(super) fn latex(mut rest: &str) -> String {
    let mut out = String::new();
    while let Some(first) = rest.chars().next() {
        let word = WORDS.iter().find_map(|(word, latex)| Some((rest.strip_prefix(word)?, (*latex).to_owned())));
        let piece = match word {
            Some((after, latex)) => {
                rest = after;
                latex
            }
            None => take_number(&mut rest)
                .or_else(|| take_subscript(&mut rest))
                .or_else(|| take_sign(&mut rest))
                .unwrap_or_else(|| {
                    rest = &rest[first.len_utf8()..];
                    first.to_string()
                }),
        };
        // A raised sign belongs to what stands before it, and a command's name ends at a space.
        out += piece.strip_prefix("{}").filter(|_| !out.is_empty()).unwrap_or(&piece);
        let ends_in_name = piece.contains('\\') && piece.ends_with(char::is_alphabetic);
        if ends_in_name && rest.starts_with(char::is_alphanumeric) {
            out.push(' ');
        }
    }
    out
}

/// As in `stable for $λ ≤ 0.976$`. A user's text may hold dollar signs of its own, and so never goes through here.
pub(crate) fn prose(words: impl AsRef<str>) -> Line {
    let piece = |(k, piece): (usize, &str)| if k % 2 == 0 { piece.into() } else { Inline::math(piece, latex(piece)) };
    Line(words.as_ref().split('$').enumerate().filter(|(_, piece)| !piece.is_empty()).map(piece).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mathematics_is_set_whole() {
        assert_eq!(latex("λ ≤ 0.976"), "\\lambda \\le 0.976");
        assert_eq!(latex("α = 1e-6"), "\\alpha = 10^{-6}");
        assert_eq!(latex("2.5e+03 h²"), "2.5 \\times 10^{3} h^{2}");
        assert_eq!(latex("log(1/h) L∞ λh"), "\\log(1/h) L^\\infty \\lambda h");
        assert_eq!(latex("s_x + 2 s_xy"), "s_x + 2 s_{xy}");
        assert_eq!(prose("in $L1$, too").plain(), "in L1, too");
    }
}
