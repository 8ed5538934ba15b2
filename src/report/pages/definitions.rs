//! A scheme's definitions as displayed math.

use crate::algebra::Formula;
use crate::language::syntax::{Comparison, Defines, Definition, Expression, Form, Guard, Ranges, Reference, Relation};
use crate::language::{SchemeProgram, Sources, time_level};
use crate::report::document::Document;
use crate::support::SortedSet;

/// How tightly an expression must hold together where it stands.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Base,
}

struct Writer<'a> {
    sources: &'a Sources,
    states: &'a [&'a str],
    own_names: &'a SortedSet<&'a str>,
    /// Inside an index, where fractions are written on one line.
    is_small: bool,
}

impl Writer<'_> {
    /// The state that a name reads, and after how many steps. A file may have an `Sold` of its own.
    fn time_level(&self, name: &str) -> Option<(&str, i32)> {
        let (state, steps) = time_level(name, self.states.iter().copied())?;
        (steps >= 0 || !self.own_names.contains(name)).then(|| (self.states[state], steps))
    }

    fn name(&self, name: &str) -> String {
        match (name, self.time_level(name)) {
            (_, Some((state, steps))) => Formula::latex_at_step(state, steps.into()),
            ("dt", _) => "\\Delta t".into(),
            ("dx", _) => "\\Delta x".into(),
            _ => Formula::name(name).latex,
        }
    }

    fn list(&self, items: &[Expression]) -> String {
        items.iter().map(|item| self.expression(item, Binding::Sum)).collect::<Vec<_>>().join(", ")
    }

    fn indexed(&self, head: String, index: &[Expression]) -> String {
        if index.is_empty() {
            return head;
        }
        let index = Writer { is_small: true, ..*self }.list(index);
        Formula::latex_with_index(&head, &index)
    }

    fn reference(&self, Reference { name: own, arguments, index }: &Reference) -> String {
        let head = match (own.text.as_str(), self.list(arguments)) {
            (own, _) if arguments.is_empty() => self.name(own),
            ("abs", inner) => format!("\\left\\lvert {inner}\\right\\rvert"),
            (own, inner) if inner.contains("\\frac") => format!("{}\\left({inner}\\right)", self.name(own)),
            (own, inner) => format!("{}({inner})", self.name(own)),
        };
        self.indexed(head, index)
    }

    /// A product whose first factor has a minus sign, with that sign before the whole.
    fn negated_product(&self, factors: &[(bool, Expression)]) -> Option<String> {
        let ((_, first), rest) = factors.split_first()?;
        let Form::Sum(terms) = &first.form else { return None };
        let [(true, size)] = &terms[..] else { return None };
        Some(format!("-{}", self.product(&[&[(false, size.clone())], rest].concat())))
    }

    fn product(&self, factors: &[(bool, Expression)]) -> String {
        let side = |divides: bool, alone: Binding| {
            let factors: Vec<&Expression> =
                factors.iter().filter(|(own, _)| *own == divides).map(|(_, factor)| factor).collect();
            let binding = if factors.len() == 1 { alone } else { Binding::Product };
            let written = factors.iter().map(|factor| self.expression(factor, binding));
            written.reduce(|left, right| {
                let sign = if right.starts_with(|c: char| c.is_ascii_digit()) { " \\cdot " } else { "\\, " };
                left + sign + &right
            })
        };
        let alone = if self.is_small { Binding::Base } else { Binding::Sum };
        match (side(false, alone), side(true, alone)) {
            (Some(above), Some(below)) if self.is_small => format!("{above}/{below}"),
            (Some(above), Some(below)) => format!("\\frac{{{above}}}{{{below}}}"),
            (above, _) => above.unwrap_or_default(),
        }
    }

    fn expression(&self, expression: &Expression, wanted: Binding) -> String {
        let (written, binding) = match &expression.form {
            Form::Number(number) => {
                let written = self.sources.quote(expression.span);
                let is_decimal = !written.is_empty() && written.chars().all(|c| c.is_ascii_digit() || c == '.');
                let is_plain = is_decimal
                    || (number.denominator().is_one() && number.numerator().sign() == dashu_base::Sign::Positive);
                (
                    if is_decimal { written } else { Formula::rational(number).latex },
                    if is_plain { Binding::Base } else { Binding::Product },
                )
            }
            Form::Reference(reference) => {
                let is_raised = self.time_level(&reference.name.text).is_some();
                (self.reference(reference), if is_raised { Binding::Product } else { Binding::Base })
            }
            Form::Sum(terms) => {
                let term = |(position, (subtract, term)): (usize, &(bool, Expression))| {
                    let sign = if *subtract {
                        " - "
                    } else if position == 0 {
                        ""
                    } else {
                        " + "
                    };
                    let binding = if position == 0 && !subtract { Binding::Sum } else { Binding::Product };
                    format!("{sign}{}", self.expression(term, binding))
                };
                (terms.iter().enumerate().map(term).collect::<String>().trim().to_owned(), Binding::Sum)
            }
            Form::Product(factors) => match self.negated_product(factors) {
                Some(negated) => (negated, Binding::Sum),
                None => (self.product(factors), Binding::Product),
            },
            Form::Each(term, ranges) => {
                (format!("{}{}", self.expression(term, Binding::Sum), self.ranges(ranges, "\\ ")), Binding::Sum)
            }
            Form::Named(name, value) => {
                (format!("{} = {}", self.name(&name.text), self.expression(value, Binding::Sum)), Binding::Sum)
            }
            Form::Power(base, exponent) => (
                format!("{}^{{{}}}", self.expression(base, Binding::Base), self.expression(exponent, Binding::Sum)),
                Binding::Product,
            ),
        };
        if binding < wanted { format!("\\left({written}\\right)") } else { written }
    }

    fn condition(&self, comparisons: &[Comparison]) -> String {
        let mut written = String::new();
        let mut last = None;
        for Comparison { left, relation, right, .. } in comparisons {
            let [left, right] = [left, right].map(|side| self.expression(side, Binding::Sum));
            if last.as_ref() != Some(&left) {
                written += &format!("{}{left}", if last.is_some() { ",\\ " } else { "" });
            }
            let sign = match relation {
                Relation::Less => "\\lt",
                Relation::AtMost => "\\le",
                Relation::Equal => "=",
            };
            written += &format!(" {sign} {right}");
            last = Some(right);
        }
        written
    }

    fn guard(&self, guard: &Guard, is_part: bool) -> String {
        match guard {
            Guard::Comparison(comparison) => self.condition(std::slice::from_ref(comparison)),
            Guard::All(parts) => {
                parts.iter().map(|part| self.guard(part, true)).collect::<Vec<_>>().join(" \\text{ and } ")
            }
            Guard::Any(parts) => {
                let written =
                    parts.iter().map(|part| self.guard(part, false)).collect::<Vec<_>>().join(" \\text{ or } ");
                if is_part && parts.len() > 1 { format!("\\left({written}\\right)") } else { written }
            }
        }
    }

    /// A `where` clause after `gap`, if there is one.
    fn proviso(&self, guard: Option<&Guard>, gap: &str) -> String {
        guard.map_or(String::new(), |guard| format!("{gap}\\text{{where }} {}", self.guard(guard, false)))
    }

    fn ranges(&self, Ranges { counters, guard }: &Ranges, gap: &str) -> String {
        let ranges = counters.iter().enumerate().map(|(k, counter)| {
            let [first, last] = [&counter.first, &counter.last].map(|end| self.expression(end, Binding::Sum));
            let lead = if k == 0 { format!("{gap}\\text{{for }} ") } else { ",\\ ".into() };
            format!("{lead}{first} \\le {} \\le {last}", self.name(&counter.name.text))
        });
        ranges.collect::<String>() + &self.proviso(guard.as_ref(), gap)
    }

    fn definition(&self, definition: &Definition) -> String {
        let formals: Vec<String> = definition.formals.iter().map(|formal| self.name(&formal.text)).collect();
        let head = self.name(&definition.name.text)
            + &if formals.is_empty() { String::new() } else { format!("({})", formals.join(", ")) };
        let scope = definition.condition.as_ref().map_or(String::new(), |condition| {
            format!(" \\quad \\text{{for }} {}", self.condition(&condition.comparisons))
        });
        let scope = scope + &self.proviso(definition.guard.as_ref(), " \\quad ");
        let (head, body) = (self.indexed(head, &definition.index), self.expression(&definition.body, Binding::Sum));
        match &definition.defines {
            Defines::Value => format!("{head} &= {body}{scope}"),
            Defines::Meaning => format!("{head} &\\approx {body}{scope}"),
            Defines::Fitted(fit) => {
                let unknowns: Vec<String> = fit.unknowns.iter().map(|unknown| self.name(&unknown.text)).collect();
                let (left, ranges) = (self.expression(&fit.left, Binding::Sum), self.ranges(&fit.ranges, " \\quad "));
                format!(
                    "{left} &\\approx {body}{ranges}{scope} \\quad \\text{{least squares for }} {}",
                    unknowns.join(", ")
                )
            }
            Defines::Unknown(left) => {
                let left = left.as_ref().map_or(head.clone(), |left| self.expression(left, Binding::Sum));
                format!("{left} &= {body}{scope} \\quad \\text{{solved for }} {head}")
            }
        }
    }
}

pub(super) fn document(program: &SchemeProgram) -> Document {
    let (definitions, states) = (program.definitions_in_effect(), program.states());
    let own_names = program.declared_names().collect();
    let writer = Writer { sources: &program.sources, states: &states, own_names: &own_names, is_small: false };
    let plain: Vec<String> = definitions.iter().map(|definition| program.sources.quote(definition.span)).collect();
    let latex: Vec<String> = definitions.iter().map(|definition| writer.definition(definition)).collect();
    let mut document = Document::default();
    document.math(plain.join("\n"), format!("\\begin{{aligned}}\n{}\n\\end{{aligned}}", latex.join(" \\\\\n")));
    if definitions.iter().any(|definition| definition.is_labelled() && definition.name.text != "dx") {
        document.paragraph("Where two lines cover a place, the later one holds.");
    }
    document
}
