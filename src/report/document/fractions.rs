//! Long fractions, brackets and numbers, rewritten so that a formula can be broken into lines.

use super::width::{self, MathStyle, take_argument, take_token};

/// No line breaks inside a number, so of one with more digits only the first are shown.
const MOST_DIGITS: usize = 24;
const SHOWN_DIGITS: usize = 8;

/// With each long whole number as in `1.2345678… × 10⁴⁰`.
fn with_short_numbers(latex: &str) -> String {
    let is_of_number = |c: &char| c.is_ascii_digit() || *c == '.';
    let characters: Vec<char> = latex.chars().collect();
    let shortened = |run: &[char]| {
        let text = String::from_iter(run);
        if run.len() <= MOST_DIGITS || !run.iter().all(char::is_ascii_digit) {
            return text;
        }
        format!("{}.{}{{\\ldots}} \\times 10^{{{}}}", &text[..1], &text[1..SHOWN_DIGITS], run.len() - 1)
    };
    characters.chunk_by(|a, b| is_of_number(a) == is_of_number(b)).map(shortened).collect()
}

/// In brackets if it is a sum.
fn factor(latex: &str) -> String {
    let mut depth = 0;
    let is_sum = latex.chars().any(|c| {
        depth += i32::from("({".contains(c)) - i32::from(")}".contains(c));
        depth == 0 && "+-".contains(c)
    });
    if is_sum { format!("({latex})") } else { latex.to_owned() }
}

/// A product's first factors, up to its first bracket; and the others. A sum has the first factor 1.
fn first_factors(product: &str) -> (&str, &str) {
    match product.split_once('(') {
        Some((first, _)) if first.ends_with(' ') && first.matches('{').count() == first.matches('}').count() => {
            (first.trim_end(), &product[first.len()..])
        }
        _ => ("1", product),
    }
}

/// A fraction `c(a)/b` that is wider than `widest` becomes `(c/b)(a)`, or `c(a)(b)⁻¹` if `b` is too wide as well.
/// One inside braces or under a power stays. Brackets get a fixed size, since no line breaks between `\left` and `\right`.
pub(super) fn breakable(latex: &str, widest: f64) -> String {
    let fits = |part: &str| width::of_formula(part, MathStyle::Text) <= widest;
    if width::of_formula(latex, MathStyle::Display) <= widest {
        return latex.to_owned();
    }
    let latex = with_short_numbers(latex);
    let (mut out, mut rest) = (String::new(), latex.as_str());
    loop {
        let before = rest;
        let Some(token) = take_token(&mut rest) else { return out };
        out += &before[..before.len() - before.trim_start().len()];
        let mut after = rest;
        let [above, below] = [(); 2].map(|()| if token == "\\frac" { take_argument(&mut after) } else { "" });
        match token {
            "\\left" => out += "\\bigl",
            "\\right" => out += "\\bigr",
            "\\frac" if !(after.starts_with('^') || fits(above) && fits(below)) => {
                let above = breakable(&factor(above), widest);
                out += &if fits(below) {
                    let (first, others) =
                        Some(first_factors(&above)).filter(|split| fits(split.0)).unwrap_or(("1", &above));
                    let sign = if others.starts_with(|c: char| c.is_ascii_digit()) { " \\cdot" } else { "" };
                    format!("\\frac{{{first}}}{{{below}}}{sign} {others}")
                } else {
                    format!("{above} ({})^{{-1}}", breakable(below, widest))
                };
                rest = after;
            }
            _ => out += token,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_long_fraction_is_unfolded() {
        let breakable = |latex: &str| super::breakable(latex, 150.0);
        let long = ["\\alpha^{2}"; 12].join(" + ");
        assert_eq!(breakable("-\\frac{1 + a}{2} h"), "-\\frac{1 + a}{2} h");
        assert_eq!(breakable(&format!("-\\frac{{{long}}}{{2}} h")), format!("-\\frac{{1}}{{2}} ({long}) h"));
        assert_eq!(breakable(&format!("\\frac{{3 (a - b)}}{{{long}}}")), format!("3 (a - b) ({long})^{{-1}}"));
        assert_eq!(breakable(&format!("\\frac{{3 b ({long})}}{{2}}")), format!("\\frac{{3 b}}{{2}} ({long})"));
        assert_eq!(breakable(&format!("{} a", "123456789".repeat(5))), "1.2345678{\\ldots} \\times 10^{44} a");
        let root = format!("\\sqrt{{\\frac{{{long}}}{{2}}}}");
        assert_eq!(breakable(&root), root);
    }
}
