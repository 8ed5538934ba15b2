//! The characters that papers and word processors use, and what they stand for.

use std::borrow::Cow;

#[rustfmt::skip]
const GREEK: &[(&str, &str)] = &[
    ("α𝛼", "alpha"), ("β", "beta"), ("γ", "gamma"), ("δ", "delta"), ("εϵ", "epsilon"), ("ζ", "zeta"),
    ("η", "eta"), ("θϑ", "theta"), ("κ", "kappa"), ("λ𝜆", "lambda"), ("μµ𝜇", "mu"), ("ν", "nu"),
    ("ξ", "xi"), ("ρ", "rho"), ("σ", "sigma"), ("τ", "tau"), ("φϕ", "phi"), ("χ", "chi"),
    ("ψ", "psi"), ("ω", "omega"),
];

/// The sign that a text starts with: its length in bytes, and its plain spelling.
pub(super) fn sign(text: &str) -> Option<(usize, &'static str)> {
    let first = text.chars().next()?;
    let plain = match (first, text.as_bytes()) {
        (_, [b'.', b'.', b'.', ..]) => return Some((3, "..")),
        (_, [b'.', b'.', ..]) => return Some((2, "..")),
        (_, [b'*', b'*', ..]) => return Some((2, "^")),
        (_, [b'<', b'=', ..]) => return Some((2, "<=")),
        (_, [b'>', b'=', ..]) => return Some((2, ">=")),
        (_, [b'=', b'=', ..]) => return Some((2, "=")),
        ('…', _) => "..",
        ('≤' | '⩽', _) => "<=",
        ('≥' | '⩾', _) => ">=",
        ('-' | '−' | '–' | '—' | '‐' | '‑' | '‒' | '﹣' | '－' | '˗', _) => "-",
        ('*' | '·' | '⋅' | '∙' | '×' | '∗', _) => "*",
        ('/' | '÷' | '⁄' | '∕', _) => "/",
        ('√', _) => "√",
        _ => {
            const AS_WRITTEN: &str = "()[]+=,^<>%:";
            let at = AS_WRITTEN.bytes().position(|sign| char::from(sign) == first)?;
            &AS_WRITTEN[at..=at]
        }
    };
    Some((first.len_utf8(), plain))
}

/// A name in plain letters: `λ` is `lambda`, `Δt` is `dt`.
pub(super) fn plain_name(written: &str) -> Cow<'_, str> {
    if written.is_ascii() {
        return written.into();
    }
    if let Some(rest @ ("t" | "x")) = written.strip_prefix(['Δ', '∆']) {
        return format!("d{rest}").into();
    }
    let mut name = String::with_capacity(written.len());
    for c in written.chars() {
        match GREEK.iter().find(|(letters, _)| letters.contains(c)) {
            Some((_, spelt)) => name.push_str(spelt),
            None => name.push(c),
        }
    }
    name.into()
}

pub(super) fn starts_name(c: char) -> bool {
    (c.is_alphabetic() && c != 'ⁿ') || c == '_' || c == '∆'
}

/// White space, and the invisible characters that come along with pasted text.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}')
}

pub(super) fn vulgar_fraction(c: char) -> Option<(u8, u8)> {
    Some(match c {
        '½' => (1, 2),
        '⅓' => (1, 3),
        '⅔' => (2, 3),
        '¼' => (1, 4),
        '¾' => (3, 4),
        '⅙' => (1, 6),
        '⅚' => (5, 6),
        '⅛' => (1, 8),
        _ => return None,
    })
}

/// The digit or minus sign that a superscript stands for.
pub(super) fn superscript(c: char) -> Option<char> {
    if c.is_ascii() {
        return None;
    }
    let mut pairs = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars());
    pairs.find(|&(raised, _)| raised == c).map(|(_, plain)| plain)
}

/// The quotation marks that can close a text opened by `c`.
pub(super) fn closing_quotes(c: char) -> Option<&'static str> {
    Some(match c {
        '"' => "\"",
        '“' | '”' => "”\"",
        '„' => "“”\"",
        '«' => "»",
        _ => return None,
    })
}

pub(super) const TIME_LEVELS: &str = "write `S[i]` for the old value and `Snew[i]` for the new one";

pub(crate) const DERIVATIVES: &str = "derivatives are written as in `equation p_t + (c*v)_x = 0`";

pub(crate) const NO_IF: &str = "there is no `if`: write the general line, and then one for the special case that ends \
    in `where dx[i] < h/2` or `for i in -1..0`; `min`, `max` and `minmod` choose by data";

pub(super) const NO_STRIDE: &str = "a range has no step: give each label a line of its own, or repeat a block \
    with `set period = 2`; the meshes of `n = a..b` double";

/// What to write instead of a character that the language does not have.
fn advice(c: char) -> Option<&'static str> {
    Some(match c {
        '{' | '}' | '₀'..='₉' => "indices go in square brackets, as in `S[i+1]`; terms are grouped by `(` and `)`",
        '\\' => "write names without a backslash, as in `lambda`, and fractions as `a/b`",
        '!' | '≠' => "there is no `!=`: write `a < b or a > b`",
        '?' => NO_IF,
        '|' => "write `abs(a)` for an absolute value",
        ';' => "each definition or claim has a line of its own, with nothing after it",
        '\'' | '‘' | '’' => "text goes between double quotes",
        'ⁿ' => TIME_LEVELS,
        _ => return None,
    })
}

pub(super) const MATRIX: &str = "commas stand between entries and between rows, as in `[[1, 2], [3, 4]]`";

/// The way out, if a text holds a letter that a typesetter made. Such a letter may stand in a name, so it is not
/// replaced, and the name differs from the one that it looks like.
pub(super) fn typeset_letter(text: &str) -> Option<String> {
    text.chars().filter(|&c| !GREEK.iter().any(|(letters, _)| letters.contains(c))).find_map(|c| {
        let advice = match c {
            'ᵀ' => "a transpose is written `transpose(A)`",
            'ₐ'..='ₜ' | 'ᵢ' | 'ⱼ' => "write a derivative as in `s_xx`, and an index as in `S[i]`",
            'ﬀ'..='ﬆ' => "it is a ligature, so type its letters one by one",
            '𝐀'..='𝟋' | 'ℎ' => "it is from a mathematical font, so type it again",
            _ => return None,
        };
        Some(format!("`{c}` is no plain letter: {advice}"))
    })
}

/// What to write instead of a character, where the text round it or an open list shows what was meant.
pub(super) fn advice_in_context(c: char, before: Option<char>, after: &str, is_in_list: bool) -> Option<&'static str> {
    let follows_value = before.is_some_and(|before| before.is_alphanumeric() || matches!(before, ')' | ']'));
    Some(match c {
        '∂' => "a rate is written `dS/dt[i] = ...`",
        '⎛'..='⎦' => MATRIX,
        '.' if follows_value && after.split('\n').next().is_none_or(|rest| rest.trim().is_empty()) => {
            "a line ends without a full stop"
        }
        '{' if after.starts_with('{') => MATRIX,
        '\\' if after.starts_with("begin{") && after.split('}').next().is_some_and(|name| name.ends_with("matrix")) => {
            MATRIX
        }
        ';' if is_in_list => MATRIX,
        '\'' | '’' | '′' if follows_value => "a rate is written `dS/dt[i] = ...`, and a transpose `transpose(A)`",
        '@' => "`*` multiplies matrices and lists too",
        '.' if follows_value => {
            "no name has a dot: write `[a, b]` for a list, `transpose(A)` for a transpose, \
             and `diag(v)*w` for a product entry by entry"
        }
        '\\' if follows_value => "write `inverse(M)*b` to solve a system, and names without a backslash",
        _ => return advice(c),
    })
}
