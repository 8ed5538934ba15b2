//! Estimates of how wide TeX sets a formula or a word, in points of 10 pt Computer Modern. They err on the wide side.

/// The width of a line in the `article` class, less a margin for the error of these estimates.
pub(super) const LINE: f64 = 335.0;

const RELATIONS: [&str; 9] = ["=", "<", ">", "\\lt", "\\le", "\\ge", "\\ne", "\\approx", "\\in"];

/// TeX's styles: a displayed formula, one in a line of text, and a script.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum MathStyle {
    Display,
    Text,
    Script,
}

pub(super) fn is_relation(token: &str) -> bool {
    RELATIONS.contains(&token)
}

/// Takes a command, a group with its braces, or a character off the front. Spaces before it are skipped.
pub(super) fn take_token<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let text = rest.trim_start();
    let mut characters = text.chars();
    let after = match characters.next()? {
        '\\' if text[1..].starts_with(char::is_alphabetic) => text[1..].trim_start_matches(char::is_alphabetic),
        '\\' => {
            characters.next();
            characters.as_str()
        }
        '{' => {
            let mut depth = 1;
            let closes = |c: char| {
                depth += i32::from(c == '{') - i32::from(c == '}');
                depth == 0
            };
            text[1..].split_once(closes).map_or("", |(_, after)| after)
        }
        _ => characters.as_str(),
    };
    *rest = after;
    Some(&text[..text.len() - after.len()])
}

/// Takes the argument of a command off the front, without its braces.
pub(super) fn take_argument<'a>(rest: &mut &'a str) -> &'a str {
    without_braces(take_token(rest).unwrap_or(""))
}

fn without_braces(token: &str) -> &str {
    token.strip_prefix('{').map_or(token, |inner| inner.strip_suffix('}').unwrap_or(inner))
}

/// Of upright text.
pub(super) fn of_words(words: &str) -> f64 {
    let of_letter = |c: char| match c {
        'i' | 'j' | 'l' | '.' | ',' | ';' | ':' | '\'' | '[' | ']' => 2.9,
        ' ' | 'f' | '-' => 3.4,
        'r' | 's' | 't' | '(' | ')' => 4.0,
        'c' | 'e' | 'z' => 4.5,
        '0'..='9' | 'a' | 'g' | 'o' | '/' => 5.0,
        'm' | 'M' | 'W' | '%' => 9.0,
        'a'..='v' | 'x' | 'y' => 5.6,
        _ => 7.8,
    };
    words.chars().map(of_letter).sum()
}

pub(super) fn of_formula(mut rest: &str, style: MathStyle) -> f64 {
    let (scale, space) = if style == MathStyle::Script { (0.8, 0.0) } else { (1.0, 1.0) };
    // A subscript and a superscript share their room, and so do a sum's sign and its limits.
    let (mut total, mut shared) = (0.0, 0.0_f64);
    while let Some(token) = take_token(&mut rest) {
        if matches!(token, "^" | "_") {
            let script = of_formula(take_argument(&mut rest), MathStyle::Script) + 0.5;
            total += (script - shared).max(0.0);
            shared = shared.max(script);
            continue;
        }
        shared = if token == "\\sum" && style == MathStyle::Display { 14.5 } else { 0.0 };
        total += match token {
            "\\frac" => {
                let inner = if style == MathStyle::Display { MathStyle::Text } else { MathStyle::Script };
                let [above, below] = [(); 2].map(|()| of_formula(take_argument(&mut rest), inner));
                above.max(below) + 2.4
            }
            "\\text" | "\\mathrm" => scale * of_words(take_argument(&mut rest)),
            "+" | "-" | "\\times" | "\\cdot" => scale * 7.8 + space * 4.5,
            _ if is_relation(token) => scale * 7.8 + space * 5.6,
            "\\left" | "\\right" => 4.0,
            "\\bigl" | "\\bigr" | "\\," => 1.7,
            "\\quad" | "\\sqrt" | "\\infty" | "\\Delta" => scale * 10.0,
            "\\sum" | "\\cos" | "\\sin" | "\\log" | "\\cdots" | "\\ldots" => scale * 17.0,
            "(" | ")" | "[" | "]" | "," | "." | "i" | "j" | "t" => scale * 4.2,
            _ if token.starts_with('{') => of_formula(without_braces(token), style),
            _ if token.starts_with(|c: char| c.is_ascii_digit()) => scale * 5.0,
            _ if token.starts_with(char::is_uppercase) => scale * 8.0,
            _ => scale * 6.2,
        };
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The widths are those that pdfTeX reports for these boxes.
    #[test]
    fn an_estimate_is_a_little_above_the_true_width() {
        let boxes = [
            ("S^{n+1}_{i} = (1 - \\lambda) S^{n}_{i} + \\lambda S^{n}_{i-1}", MathStyle::Display, 116.3),
            ("\\frac{\\lambda (2 - 2 \\alpha - 3 \\lambda^{2})}{12} h^{2} s_{xx}", MathStyle::Display, 96.7),
            ("\\frac{\\lambda (2 - 2 \\alpha - 3 \\lambda^{2})}{12} h^{2} s_{xx}", MathStyle::Text, 76.2),
        ];
        for (latex, style, width) in boxes {
            assert!((1.0..1.1).contains(&(of_formula(latex, style) / width)), "{latex}: {}", of_formula(latex, style));
        }
    }
}
