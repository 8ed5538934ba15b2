//! Formulas, cells and values, as pieces of a line.

use super::document::{Inline, Line, prose, text};
use super::number::significant;
use crate::algebra::{Formula, Fraction, Names, Point, Rational, Symbol, ZeroSet, float, whole_in};
use crate::exact::Expansion;
use crate::language::syntax::Norm;
use crate::scheme::{Label, ParameterRange, Units};
use crate::support::Arrange;
use crate::verify::proof::Scope;

pub(super) fn math(formula: Formula) -> Line {
    Inline::math(formula.plain, formula.latex).into()
}

/// A parameter and what follows it, such as `= 1e-6`, as one formula.
pub(super) fn related(name: &str, relation: &str) -> Line {
    let name = Formula::name(name);
    match &prose(format!("${relation}$")).0[..] {
        [Inline::Math { plain, latex }] => {
            Inline::math(format!("{} {plain}", name.plain), format!("{} {latex}", name.latex)).into()
        }
        _ => math(name),
    }
}

pub(super) fn decimal(value: &Rational) -> String {
    significant(float(value), 6)
}

/// The decimal, if it is exact. Rounding must not move a value across a bound, as from 1 + 1e-30 to 1.
pub(super) fn short_decimal(value: &Rational) -> Option<String> {
    let fits = |places| whole_in(&(value * Rational::from(10).pow(places)), -999_999..=999_999_i32).is_some();
    (0..=40).any(fits).then(|| decimal(value))
}

/// A formula, but a long number in decimals.
pub(super) fn value(fraction: &Fraction, names: &Names) -> Line {
    let formula = fraction.formula(names);
    // A number with roots is worth more room, since it is seldom shorter.
    let longest = if fraction.constant().is_some() { 15 } else { 30 };
    match fraction.approximate() {
        Some(number) if formula.source.len() > longest => format!("about {}", decimal(&number)).into(),
        _ => math(formula),
    }
}

pub(super) fn joined(items: impl IntoIterator<Item = Line>, separator: &str) -> Line {
    items.into_iter().reduce(|line, item| text![line, separator, item]).unwrap_or_default()
}

/// `a, b and c`.
pub(super) fn listed(items: impl IntoIterator<Item = Line>) -> Line {
    let mut items: Vec<Line> = items.into_iter().collect();
    match items.pop() {
        Some(last) if !items.is_empty() => text![joined(items, ", "), " and ", last],
        only => only.unwrap_or_default(),
    }
}

pub(super) fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub(super) fn uncapitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// The line with its first words changed, unless it starts with a formula.
fn with_start(mut line: Line, change: fn(&str) -> String) -> Line {
    if let Some(Inline::Text(words) | Inline::Status(_, words)) =
        line.0.iter_mut().find(|piece| **piece != Inline::from(""))
    {
        *words = change(words);
    }
    line
}

/// A line that is to open a sentence.
pub(super) fn opening(line: Line) -> Line {
    with_start(line, capitalised)
}

/// A clause as a sentence.
pub(super) fn sentence(clause: impl Into<Line>) -> Line {
    text![opening(clause.into()), "."]
}

/// Sentences with a place before the first: `At the inflow, a correction removes …`.
pub(super) fn located(place: impl Into<Line>, sentences: Line) -> Line {
    text![place.into(), ", ", with_start(sentences, uncapitalised)]
}

/// Sentences that hold at these values: `At λ = 0.8, no mode grows.`
pub(super) fn at(parameters: &[(String, Fraction)], sentences: Line) -> Line {
    if parameters.is_empty() { sentences } else { located(text!["At ", values(parameters)], sentences) }
}

pub(super) fn equations(zeros: &[ZeroSet], separator: &str, names: &Names) -> Line {
    joined(zeros.iter().map(|zero| math(zero.formula(names))), separator)
}

pub(super) fn point(point: &Point, names: &Names) -> Line {
    joined(point.iter().map(|(&symbol, value)| related(names.name(symbol), &format!("= {}", decimal(value)))), ", ")
}

pub(super) fn cell_name(cell: Option<Label>, dimension: usize) -> String {
    match cell {
        None => "an interior cell".into(),
        Some(label) if dimension == 1 => format!("cell {label}"),
        Some(Label { i, j, .. }) => format!("cell ({i}, {j})"),
    }
}

/// `0` or `0,1` as in an index, or `far`.
pub(super) fn cell_index(cell: Option<Label>, dimension: usize) -> String {
    cell.map_or("far".into(), |cell| (0..dimension).map(|axis| cell.spell(axis, 0)).collect::<Vec<_>>().join(","))
}

/// `λ = 0.8, α = 1e-4`.
pub(super) fn values(values: &[(String, Fraction)]) -> Line {
    let pair = |(name, number): &(String, Fraction)| match number.constant().as_ref().and_then(short_decimal) {
        Some(value) => related(name, &format!("= {value}")),
        None => math(Formula::name(name).join([" = "; 3], &Formula::number(number))),
    };
    joined(values.iter().map(pair), ", ")
}

/// A power of a letter; `None` for the power 0.
pub(super) fn power(letter: &str, exponent: i32) -> Option<Formula> {
    const LETTER: Symbol = Symbol(0);
    let power = Fraction::symbol(LETTER).pow(exponent).filter(|_| exponent != 0)?;
    Some(power.formula(&Names::new(vec![letter.into()])))
}

/// `O(h³)`.
pub(super) fn remainder(order: u32) -> Formula {
    let Formula { plain, latex, source } = power("h", order as i32).unwrap_or_else(|| Formula::verbatim(1));
    Formula::new(format!("O({plain})"), format!("O({latex})"), format!("O({source})"))
}

/// A series, such as `λ(1 − λ)/2 · h² s_xx`.
pub(super) fn series(expansion: &Expansion, names: &Names) -> Formula {
    series_in(expansion, Units::SOLUTION, names)
}

/// A series times the powers of `u` and `h` in `units`.
pub(super) fn series_in(expansion: &Expansion, units: Units, names: &Names) -> Formula {
    let mut terms: Vec<_> = expansion.terms.iter().collect();
    terms.arrange_by_key(|(term, _)| (term.power, term.order_along(1)));
    Formula::sum(terms.into_iter().map(|(term, coefficient)| {
        let scales = [power("u", units.speed), power("h", term.power as i32 + units.length)].into_iter().flatten();
        let parts = scales.chain((!term.factors().is_empty()).then(|| term.product()));
        match parts.reduce(|product, next| product.join([" ", " ", "*"], &next)) {
            Some(factor) => coefficient.formula(names).times(&factor.plain, &factor.latex, &factor.source),
            None => coefficient.formula(names),
        }
    }))
}

/// The same as mathematics.
pub(super) fn norm(norm: Norm) -> Line {
    prose(format!("${}$", norm_name(norm)))
}

pub(super) fn norm_name(norm: Norm) -> &'static str {
    match norm {
        Norm::L1 => "L1",
        Norm::Maximum => "L∞",
    }
}

/// `(0, 1]`.
pub(super) fn interval(ParameterRange { low, high, .. }: &ParameterRange) -> String {
    let end = |value: &Rational| short_decimal(value).unwrap_or_else(|| value.to_string());
    let (open, close) = (if low.strict { '(' } else { '[' }, if high.strict { ')' } else { ']' });
    format!("{open}{}, {}{close}", end(&low.value), end(&high.value))
}

/// ` for every α in (0, 1]`, with its first space; or nothing.
pub(super) fn ranges(Scope { ranges, .. }: &Scope) -> Line {
    let range = |range: &ParameterRange| related(&range.name, &format!("in {}", interval(range)));
    if ranges.is_empty() { Line::default() } else { text![" for every ", joined(ranges.iter().map(range), " and ")] }
}
