//! Definitions as they were typed, but with switches resolved, and without vanishing terms and idle arguments.

use super::comments::words;
use super::dead::{constant, defines, is_of_step, names_in, names_read};
use crate::algebra::Rational;
use crate::language::syntax::{Comparison, Defines, Definition, Expression, Form, Guard, Reference, Relation};
use crate::language::{SchemeProgram, Sources, Span};
use crate::support::{Arrange, SortedMap, SortedSet};

fn zero_or_one(expression: &Expression) -> Option<Rational> {
    constant(expression, &|_| None).filter(|value| value.is_zero() || value.is_one())
}

fn comparisons(guard: &Guard) -> Vec<&Comparison> {
    match guard {
        Guard::Comparison(comparison) => vec![comparison],
        Guard::All(parts) | Guard::Any(parts) => parts.iter().flat_map(comparisons).collect(),
    }
}

/// A switch is a parameter that `set` fixes at 0 or 1, or such a constant that only conditions read.
/// A name in an inequality is a threshold and no switch, and those that the language defines are none either.
fn switches<'a>(program: &'a SchemeProgram, lines: &[&'a Definition]) -> SortedMap<&'a str, Rational> {
    let guards = lines.iter().flat_map(|line| &line.guard).flat_map(comparisons);
    let inequalities = guards.filter(|comparison| comparison.relation != Relation::Equal).chain(&program.assumptions);
    let mut others = SortedSet::from(["lambda", "mu", "alpha"]);
    others.extend(inequalities.flat_map(|comparison| [&comparison.left, &comparison.right]).flat_map(names_in));
    others
        .extend(program.equation_parts().chain(program.coefficients.iter().map(|line| &line.value)).flat_map(names_in));
    // Inside such a line the name is another one.
    others.extend(
        lines.iter().flat_map(|line| line.formals.iter().map(|formal| formal.text.as_str()).chain(line.counters())),
    );

    let set = program.parameters.iter().filter_map(|parameter| {
        let setting = program.settings.iter().rfind(|given| given.name.text == parameter.name.text)?;
        Some((parameter.name.text.as_str(), zero_or_one(&setting.value)?))
    });
    let defined = lines.iter().filter_map(|line| {
        let name = line.name.text.as_str();
        let is_alone = line.index.is_empty() && lines.iter().filter(|other| defines(other, name)).count() == 1;
        let is_in_values = lines.iter().any(|other| other.body.mentions(&[name]));
        Some((name, zero_or_one(&line.body).filter(|_| is_alone && !line.is_labelled() && !is_in_values)?))
    });
    set.chain(defined).filter(|(name, _)| !others.contains(name)).collect()
}

/// What a condition comes to.
enum Truth {
    Always,
    Never,
    Where(String),
}

pub(super) struct Rewriter<'a> {
    sources: &'a Sources,
    /// The switches, and the fields and operators that are 0 everywhere.
    values: SortedMap<&'a str, Rational>,
    /// The operators' arguments that no line of theirs reads, by position. The first always stays.
    idle: SortedSet<(&'a str, usize)>,
}

impl<'a> Rewriter<'a> {
    pub fn new(program: &'a SchemeProgram, lines: &[&'a Definition]) -> Self {
        let (mut values, mut idle) = (switches(program, lines), SortedSet::new());
        for line in lines.iter().filter(|line| !line.is_labelled()) {
            let name = line.name.text.as_str();
            let of_name: Vec<_> = lines.iter().filter(|other| defines(other, name)).collect();
            if is_of_step(name) || !of_name.iter().all(|other| matches!(other.defines, Defines::Value)) {
                continue;
            }
            if !line.index.is_empty() && of_name.iter().all(|other| zero_or_one(&other.body) == Some(Rational::ZERO)) {
                values.insert(name, Rational::ZERO);
            }
            let reads = |definition: &Definition, k: usize| {
                definition.formals.get(k).is_none_or(|formal| names_read(definition).contains(&&*formal.text))
            };
            idle.extend(
                (1..line.formals.len()).filter(|&k| !of_name.iter().any(|other| reads(other, k))).map(|k| (name, k)),
            );
        }
        Rewriter { sources: &program.sources, values, idle }
    }

    /// Whether a comment names something that is being removed.
    pub fn is_spoken_of_in(&self, comment: &str) -> bool {
        words(comment).any(|word| self.values.contains_key(word))
    }

    fn typed(&self, span: Span) -> &'a str {
        self.sources.text(span.file).get(span.start..span.end).unwrap_or("")
    }

    fn value(&self, expression: &Expression) -> Option<Rational> {
        constant(expression, &|reference| self.values.get(reference.name.text.as_str()).cloned())
    }

    fn changes(&self, expression: &Expression) -> bool {
        let is_changed = |name: &&str| self.values.contains_key(name) || self.idle.iter().any(|entry| entry.0 == *name);
        names_in(expression).iter().any(is_changed)
    }

    /// The text of a span, with parts of it replaced.
    fn spliced(&self, span: Span, mut parts: Vec<(Span, String)>) -> String {
        parts.arrange_by_key(|(part, _)| part.start);
        let (mut text, mut start) = (String::new(), span.start);
        for (part, new) in parts {
            // The middle of a chain of comparisons comes twice.
            if part.start >= start {
                text += &(self.typed(Span { start, end: part.start, ..span }).to_owned() + &new);
                start = part.end;
            }
        }
        text + self.typed(Span { start, ..span })
    }

    fn part(&self, expression: &Expression) -> (Span, String) {
        (expression.span, self.expression(expression))
    }

    /// The replacements in a list of arguments. An idle one goes, with the comma before it.
    fn arguments(&self, name: &str, mut parts: Vec<(Span, String)>) -> Vec<(Span, String)> {
        for k in (1..parts.len()).filter(|&k| self.idle.iter().any(|entry| *entry == (name, k))) {
            parts[k] = (Span { start: parts[k - 1].0.end, ..parts[k].0 }, String::new());
        }
        parts
    }

    /// A sum without its zeros, or a product without its ones. The others keep their signs and their line breaks.
    fn chain(&self, whole: &Expression, parts: &[(bool, Expression)], neutral: &Rational, inverse: &str) -> String {
        let is_kept = |part: &Expression| !self.changes(part) || self.value(part).as_ref() != Some(neutral);
        let kept: Vec<usize> = (0..parts.len()).filter(|&k| is_kept(&parts[k].1)).collect();
        let mut text = String::new();
        for &k in &kept {
            let (is_inverted, part) = &parts[k];
            text += match text.is_empty() {
                true if *is_inverted => inverse,
                true => "",
                false => self.typed(Span { start: parts[k - 1].1.span.end, end: part.span.start, ..part.span }),
            };
            text += &self.expression(part);
        }
        let is_bracketed = self.typed(whole.span).starts_with('(') && whole.span.start < parts[0].1.span.start;
        let is_one_name = matches!(kept[..], [k] if !parts[k].0 && parts[k].1.reference().is_some());
        if is_bracketed && !is_one_name { format!("({text})") } else { text }
    }

    fn expression(&self, expression: &Expression) -> String {
        if !self.changes(expression) {
            return self.typed(expression.span).to_owned();
        }
        if let Some(value) = self.value(expression).filter(|value| value.is_zero() || value.is_one()) {
            return value.to_string();
        }
        let parts = match &expression.form {
            Form::Sum(terms) => return self.chain(expression, terms, &Rational::ZERO, "-"),
            Form::Product(factors) => return self.chain(expression, factors, &Rational::ONE, "1/"),
            Form::Number(_) => Vec::new(),
            Form::Power(base, exponent) => vec![self.part(base), self.part(exponent)],
            Form::Named(_, value) => vec![self.part(value)],
            Form::List(items) => items.iter().map(|item| self.part(item)).collect(),
            Form::Reference(Reference { name, arguments, index }) => {
                let arguments = self.arguments(&name.text, arguments.iter().map(|inner| self.part(inner)).collect());
                arguments.into_iter().chain(index.iter().map(|inner| self.part(inner))).collect()
            }
            Form::Each(term, ranges) => {
                let mut parts = vec![self.part(term)];
                ranges.walk(&mut |part| parts.push(self.part(part)));
                parts
            }
        };
        self.spliced(expression.span, parts)
    }

    fn truth(&self, guard: &Guard, is_part: bool) -> Truth {
        let (parts, is_any) = match guard {
            Guard::Any(parts) => (parts, true),
            Guard::All(parts) => (parts, false),
            Guard::Comparison(comparison) => {
                let Comparison { left, relation, right, .. } = &**comparison;
                let sides = self.value(left).zip(self.value(right));
                let (sign, holds) = match relation {
                    Relation::Less => ("<", sides.map(|(left, right)| left < right)),
                    Relation::AtMost => ("<=", sides.map(|(left, right)| left <= right)),
                    Relation::Equal => ("=", sides.map(|(left, right)| left == right)),
                };
                return match holds {
                    Some(true) => Truth::Always,
                    Some(false) => Truth::Never,
                    None => Truth::Where(format!("{} {sign} {}", self.expression(left), self.expression(right))),
                };
            }
        };
        let mut open = Vec::new();
        for part in parts {
            match self.truth(part, true) {
                Truth::Always if is_any => return Truth::Always,
                Truth::Never if !is_any => return Truth::Never,
                Truth::Where(text) => open.push(text),
                _ => {}
            }
        }
        match (open.len(), is_any) {
            (0, true) => Truth::Never,
            (0, false) => Truth::Always,
            (2.., true) if is_part => Truth::Where(format!("({})", open.join(" or "))),
            _ => Truth::Where(open.join(if is_any { " or " } else { " and " })),
        }
    }

    /// The line, unless its condition never holds.
    pub fn definition(&self, line: &Definition) -> Option<String> {
        let formals = line.formals.iter().map(|formal| (formal.span, formal.text.clone())).collect();
        let mut parts = if line.fit().is_none() { self.arguments(&line.name.text, formals) } else { Vec::new() };
        let bounds = line
            .condition
            .iter()
            .flat_map(|labels| &labels.comparisons)
            .flat_map(|comparison| [&comparison.left, &comparison.right]);
        let sides = line.left().into_iter().chain(line.fit().map(|fit| &fit.left)).chain([&line.body]);
        parts.extend(sides.chain(&line.index).chain(bounds).map(|inner| self.part(inner)));
        if let Some(fit) = line.fit() {
            fit.ranges.walk(&mut |part| parts.push(self.part(part)));
            parts.extend(fit.weight.iter().map(|weight| self.part(weight)));
        }
        let changes = |guard: &&Guard| {
            comparisons(guard)
                .iter()
                .any(|comparison| self.changes(&comparison.left) || self.changes(&comparison.right))
        };
        if let Some(guard) = line.guard.as_ref().filter(changes) {
            // The clause runs from its keyword to a `for` after it, or to the end of the line.
            let clauses = Span { start: line.body.span.end, ..line.span };
            let before = self.typed(clauses).split("where").next().unwrap_or("");
            let (start, keyword) = (clauses.start + before.trim_end().len(), clauses.start + before.len());
            let labels = line.condition.as_ref().map(|clause| clause.span.start).filter(|&labels| labels > keyword);
            let clause = match self.truth(guard, false) {
                Truth::Never => return None,
                Truth::Always => String::new(),
                Truth::Where(text) => format!("{}where {text}", &before[before.trim_end().len()..]),
            };
            let gap = if labels.is_some() { "   " } else { "" };
            parts.push((Span { start, end: labels.unwrap_or(line.span.end), ..clauses }, clause + gap));
        }
        Some(self.spliced(line.span, parts))
    }
}
