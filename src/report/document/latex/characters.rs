//! Text and formulas in characters that pdfLaTeX knows.

use crate::report::document::harmless;
use crate::report::document::signs::take_sign;

/// A character outside a formula. Letters of any script stay, since only the paper knows its fonts.
fn escaped(c: char) -> String {
    let written = match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => return format!("\\{c}"),
        '\\' => "\\textbackslash{}",
        '^' => "\\textasciicircum{}",
        '~' => "\\textasciitilde{}",
        '<' => "\\textless{}",
        '>' => "\\textgreater{}",
        '|' => "\\textbar{}",
        '`' => "\\textasciigrave{}",
        '"' => "\\texttt{\\char34}",
        '–' => "\\textendash{}",
        '—' => "\\textemdash{}",
        '‐' | '‑' => "-",
        '…' => "\\dots{}",
        '‘' => "\\textquoteleft{}",
        '’' => "\\textquoteright{}",
        '“' => "\\textquotedblleft{}",
        '”' => "\\textquotedblright{}",
        '§' => "\\S{}",
        '¶' => "\\P{}",
        '‰' => "\\textperthousand{}",
        _ if c.is_whitespace() => " ",
        _ if c.is_ascii() || c.is_alphabetic() => return c.to_string(),
        _ => return format!("[U+{:04X}]", u32::from(c)),
    };
    written.to_owned()
}

/// A line may break inside a longer word, such as a path or a formula as it was typed.
const LONGEST_WORD: usize = 20;

/// The parts of a word between which a line may break.
pub(super) fn unbreakable_parts(word: &str) -> impl Iterator<Item = &str> {
    let is_long = word.chars().count() > LONGEST_WORD;
    word.split_inclusive(move |c| is_long && "/_*+".contains(c))
}

/// Text that is printed as it stands, whatever it holds.
pub(super) fn text(words: &str) -> String {
    let word = |word: &str| unbreakable_parts(word).map(unbroken).collect::<Vec<_>>().join("\\allowbreak{}");
    let words = harmless(words);
    words.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn unbroken(mut rest: &str) -> String {
    let mut out = String::new();
    loop {
        let signs: Vec<String> = std::iter::from_fn(|| take_sign(&mut rest)).collect();
        if !signs.is_empty() {
            out += &format!("${}$", signs.join(" "));
        }
        let Some(c) = rest.chars().next() else { return out };
        rest = &rest[c.len_utf8()..];
        out += &escaped(c);
        // Two of these would be joined into a dash or a quotation mark.
        if matches!(c, '-' | '\'' | ',') && rest.starts_with(c) {
            out += "{}";
        }
    }
}

/// One of our formulas. It is LaTeX already, but its names may hold any letters.
pub(super) fn formula(latex: &str) -> String {
    let latex = harmless(latex);
    let (mut rest, mut out) = (latex.as_str(), String::new());
    while let Some(c) = rest.chars().next() {
        if let Some(sign) = take_sign(&mut rest) {
            out += &format!("{{{sign}}}");
        } else {
            rest = &rest[c.len_utf8()..];
            out += &if c.is_ascii() { c.to_string() } else { format!("\\text{{{}}}", escaped(c)) };
        }
    }
    // Markdown's math needs this command, and LaTeX lacks it.
    out.replace("\\lt ", "< ")
}
