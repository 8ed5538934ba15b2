//! Finds the mathematics in running text, so that `λ = 0.8` or `L∞` is set as one formula whoever wrote it.

use crate::report::document::signs::take_sign;
use crate::report::document::{Inline, Line, Status, prose};

const OPERATORS: [&str; 10] = ["=", "<", ">", "≤", "≥", "≠", "≈", "+", "−", "×"];

/// What a word of a line is to a formula.
#[derive(Clone, Copy, PartialEq)]
enum WordKind {
    /// It is mathematics even by itself, as `λ`, `L1` or `1e-6` is.
    Symbol,
    /// A number or a letter, which is mathematics beside an operator.
    Operand,
    Operator,
    Space,
    Other,
}

fn kind(word: &str) -> WordKind {
    if OPERATORS.contains(&word) {
        return WordKind::Operator;
    }
    let digits = word.trim_start_matches('-').trim_end_matches('%');
    if digits.starts_with(|c: char| c.is_ascii_digit()) && digits.parse::<f64>().is_ok() {
        let has_sign_or_power = word.contains(['-', '+']) || (word.contains('.') && word.contains('e'));
        return if has_sign_or_power { WordKind::Symbol } else { WordKind::Operand };
    }
    let (mut rest, mut signs, mut follows_letter) = (word, String::new(), false);
    while let Some(c) = rest.chars().next() {
        let is_letter = c.is_ascii_alphabetic();
        match take_sign(&mut rest) {
            Some(sign) => signs += &sign,
            None if (is_letter && !follows_letter) || c.is_ascii_digit() || "./()|".contains(c) => rest = &rest[1..],
            None => return WordKind::Other,
        }
        follows_letter = is_letter;
    }
    // TeX takes one script of each kind.
    if word.is_empty() || signs.matches(['^', '\'']).count() > 1 || signs.matches('_').count() > 1 {
        WordKind::Other
    } else if !signs.is_empty() || matches!(word, "L1" | "L2") || word.starts_with("O(") {
        WordKind::Symbol
    } else {
        WordKind::Operand
    }
}

/// A word between the punctuation before and after it.
fn without_punctuation(word: &str) -> [&str; 3] {
    let is_open = |text: &str| text.matches('(').count() > text.matches(')').count();
    let is_overclosed = |text: &str| text.matches(')').count() > text.matches('(').count();
    let opened = word.strip_prefix('(').filter(|_| is_open(word)).unwrap_or(word);
    let closed = opened.strip_suffix(')').filter(|_| is_overclosed(opened)).unwrap_or(opened);
    let core = closed.trim_end_matches([',', '.', ';', ':']);
    let core = core.strip_suffix(')').filter(|_| is_overclosed(core)).unwrap_or(core);
    [&word[..word.len() - opened.len()], core, &opened[core.len()..]]
}

/// What stands between a pair of backticks is code, as in our messages.
fn split(text: &str, words: &mut Vec<(WordKind, Inline)>) {
    let has_code = text.matches('`').count().is_multiple_of(2);
    for (k, passage) in text.split(|c| has_code && c == '`').enumerate() {
        if k % 2 == 1 {
            words.push((WordKind::Other, Inline::code(passage)));
            continue;
        }
        for (k, word) in passage.split(' ').enumerate() {
            let [before, core, after] = without_punctuation(word);
            let space = if k > 0 { " " } else { "" };
            let parts =
                [(WordKind::Space, space), (WordKind::Other, before), (kind(core), core), (WordKind::Other, after)];
            words.extend(parts.into_iter().filter(|part| !part.1.is_empty()).map(|(kind, part)| (kind, part.into())));
        }
    }
}

/// The line with each chain of operands and operators as one formula, and without its hints.
pub(super) fn whole(line: &Line) -> Line {
    let (mut words, mut text) = (Vec::new(), String::new());
    for inline in &line.0 {
        match inline {
            Inline::Text(more) | Inline::Link { text: more, .. } => text += more,
            Inline::Status(Status::Good | Status::Neutral, more) => text += more,
            Inline::Hint(_) => {}
            _ => {
                split(&std::mem::take(&mut text), &mut words);
                let is_formula = matches!(inline, Inline::Math { .. });
                words.push((if is_formula { WordKind::Symbol } else { WordKind::Other }, inline.clone()));
            }
        }
    }
    split(&text, &mut words);

    let (mut out, mut rest) = (Vec::new(), &words[..]);
    while !rest.is_empty() {
        let (chain, after) = rest.split_at(chain_length(rest));
        match (chain, out.last_mut()) {
            ([(WordKind::Symbol, _)] | [_, _, ..], _) => out.push(formula(chain)),
            ([(_, Inline::Text(more))], Some(Inline::Text(last))) => *last += more,
            _ => out.push(chain[0].1.clone()),
        }
        rest = after;
    }
    Line(out)
}

/// How many of the first words belong together: an operator binds the words on both its sides.
fn chain_length(words: &[(WordKind, Inline)]) -> usize {
    use WordKind::{Operand, Operator, Space, Symbol};
    let mut length = 1;
    while let [(Operator, _), (Space, _), (Symbol | Operand, _), ..]
    | [(Symbol | Operand, _), (Space, _), (Operator, _), ..] = words[length - 1..]
    {
        length += 2;
    }
    length
}

fn formula(chain: &[(WordKind, Inline)]) -> Inline {
    let latex = |(_, word): &(WordKind, Inline)| match word {
        Inline::Math { latex, .. } => latex.clone(),
        _ => prose::latex(word.plain()),
    };
    Inline::math(
        chain.iter().map(|(_, word)| word.plain()).collect::<String>(),
        chain.iter().map(latex).collect::<String>(),
    )
}
