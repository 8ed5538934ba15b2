//! A scheme's definitions and claims as the user typed them, set as mathematics.

use crate::algebra::Formula;
use crate::language::TIME_SETTINGS;
use crate::language::syntax::{
    Claim, Comparison, Defines, Definition, Equality, Expression, Form, Guard, Ranges, Reference, Relation, Setting,
    Statement,
};
use crate::language::{SchemeProgram, Sources, Span, time_level};
use crate::report::document::{Document, Inline, Line, aligned, prose, text};
use crate::report::phrase::{joined, remainder};
use crate::support::{SortedMap, SortedSet};

/// How tightly an expression must hold together where it stands.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Base,
}

struct Writer<'a> {
    program: &'a SchemeProgram,
    sources: &'a Sources,
    states: &'a [&'a str],
    own_names: &'a SortedSet<&'a str>,
    /// A state then has no time level.
    has_rates: bool,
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
            (_, Some(_)) if self.has_rates => Formula::name(name).latex,
            (_, Some((state, steps))) => Formula::latex_at_step(state, steps.into()),
            ("dt", _) => "\\Delta t".into(),
            ("dx", _) => "\\Delta x".into(),
            _ => match (self.program.derivative(name), name.rsplit_once('_')) {
                (Some((_, orders)), Some((unknown, letters))) if orders != [0; 3] => {
                    Formula::latex_with_index(&Formula::name(unknown).latex, letters)
                }
                _ => Formula::name(name).latex,
            },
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

    fn reference(&self, reference @ Reference { name: called, arguments, index }: &Reference) -> String {
        if let (Some((operand, _)), Some((_, letters))) = (reference.differentiated(), called.text.rsplit_once('_')) {
            return format!("\\left({}\\right)_{{{letters}}}", self.expression(operand, Binding::Sum));
        }
        let head = match (called.text.as_str(), self.list(arguments)) {
            (called, _) if arguments.is_empty() => self.name(called),
            ("abs", inner) => format!("\\left\\lvert {inner}\\right\\rvert"),
            ("sqrt", inner) => format!("\\sqrt{{{inner}}}"),
            (called, inner) if inner.contains("\\frac") => format!("{}\\left({inner}\\right)", self.name(called)),
            (called, inner) => format!("{}({inner})", self.name(called)),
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
                factors.iter().filter(|(is_divisor, _)| *is_divisor == divides).map(|(_, factor)| factor).collect();
            let binding = if factors.len() == 1 { alone } else { Binding::Product };
            let written = factors.iter().map(|factor| self.expression(factor, binding));
            written.reduce(|left, right| {
                let word = left.rsplit_once("\\mathrm{").and_then(|(_, rest)| rest.strip_suffix('}'));
                let ends_in_word = word.is_some_and(|word| word.chars().all(char::is_alphabetic));
                let sign =
                    if ends_in_word || right.starts_with(|c: char| c.is_ascii_digit()) { " \\cdot " } else { "\\, " };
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
                        if self.is_small { "-" } else { " - " }
                    } else if position == 0 {
                        ""
                    } else if self.is_small {
                        "+"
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
            Form::List(items) => (self.bracketed(items), Binding::Base),
            Form::Named(name, value) => {
                (format!("{} = {}", self.name(&name.text), self.expression(value, Binding::Sum)), Binding::Sum)
            }
            Form::Power(base, exponent) => (
                format!("{}^{{{}}}", self.expression(base, Binding::Base), self.expression(exponent, Binding::Sum)),
                Binding::Product,
            ),
        };
        match binding < wanted {
            true if written.contains("\\frac") => format!("\\left({written}\\right)"),
            true => format!("({written})"),
            false => written,
        }
    }

    /// A list in brackets, or a matrix as an array if all its rows are written out.
    fn bracketed(&self, items: &[Expression]) -> String {
        let joined = |items: &[Expression], between: &str| {
            items.iter().map(|item| self.expression(item, Binding::Sum)).collect::<Vec<_>>().join(between)
        };
        let row = |item: &Expression| match &item.form {
            Form::List(entries) if !matches!(entries[0].form, Form::Each(..)) => Some(joined(entries, " & ")),
            _ => None,
        };
        match items.iter().map(row).collect::<Option<Vec<_>>>() {
            Some(rows) => format!("\\begin{{bmatrix}} {} \\end{{bmatrix}}", rows.join(" \\cr ")),
            None => format!("\\left[{}\\right]", joined(items, ",\\ ")),
        }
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
        let rate = |state| format!("\\tfrac{{d}}{{dt}} {}", self.name(state));
        let head = definition.rate_of().map_or_else(|| self.name(&definition.name.text), rate)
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
                let weight = fit.weight.as_ref().map_or(String::new(), |weight| {
                    format!(" \\text{{, with weight }} {}", self.expression(weight, Binding::Sum))
                });
                format!(
                    "{left} &\\approx {body}{ranges}{scope} \\quad \\text{{least squares for }} {}{weight}",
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

fn with_writer<T>(program: &SchemeProgram, write: impl FnOnce(&Writer) -> T) -> T {
    let (states, own_names) = (program.states(), program.declared_names().collect());
    write(&Writer {
        program,
        sources: &program.sources,
        states: &states,
        own_names: &own_names,
        has_rates: program.has_rates(),
        is_small: false,
    })
}

fn display(program: &SchemeProgram, definitions: &[&Definition]) -> Document {
    let plain: Vec<String> = definitions.iter().map(|definition| program.sources.quote(definition.span)).collect();
    let latex: Vec<String> =
        with_writer(program, |writer| definitions.iter().map(|definition| writer.definition(definition)).collect());
    Document::default().math(plain.join("\n"), aligned(&latex)).clone()
}

/// The definitions that the claims read and the step does not.
pub(super) fn of_claims(program: &SchemeProgram) -> Document {
    let (mut read, mut open) = (SortedSet::new(), Vec::new());
    for claim in &program.claims {
        let (subject, sides): (_, Vec<&Expression>) = match &claim.statement {
            Statement::Expansion { subject, terms, .. } => (subject, terms.iter().map(|(_, term)| term).collect()),
            Statement::Gamma { subject, value, .. } => (subject, vec![value]),
            _ => continue,
        };
        open.push(subject);
        sides.into_iter().for_each(|side| side.references(&mut |reference| open.push(reference)));
    }
    let of_step = program.definitions_in_effect();
    let others = || {
        program
            .definitions
            .iter()
            .filter(|definition| of_step.iter().all(|line| line.name.text != definition.name.text))
    };
    while let Some(Reference { name, .. }) = open.pop() {
        if read.insert(name.text.as_str()) {
            others()
                .filter(|definition| definition.name.text == name.text)
                .for_each(|definition| definition.references(&mut |next| open.push(next)));
        }
    }
    let lines: Vec<&Definition> = others().filter(|definition| read.contains(definition.name.text.as_str())).collect();
    let mut document = Document::default();
    if !lines.is_empty() {
        document.paragraph("The claims use these further definitions:").append(display(program, &lines));
    }
    document
}

/// The definitions that the step uses, as one display.
pub(crate) fn document(program: &SchemeProgram) -> Document {
    let definitions = program.definitions_in_effect();
    let mut document = display(program, &definitions);
    if definitions.iter().any(|definition| definition.is_labelled() && definition.name.text != "dx") {
        document.paragraph("Where two lines define the same value, the later one holds.");
    }
    document
}

/// The update in flux form that a file gets, unless it gives one of its own for every cell.
pub(super) fn predefined_update(program: &SchemeProgram) -> Option<Formula> {
    if program.has_rates()
        || !program.may_have_flux_form()
        || program.definitions.iter().any(|definition| definition.name.text == "Snew" && !definition.is_labelled())
    {
        return None;
    }
    let (source, latex) = match program.dimension {
        1 => (
            "Snew[i] = S[i] - dt/dx[i]*(F[i+1/2] - F[i-1/2])",
            r"S^{n+1}_{i} &= S^{n}_{i} - \frac{\Delta t}{\Delta x_{i}} (F_{i+1/2} - F_{i-1/2})",
        ),
        _ if program.is_on_ramp(&[]) => (
            "Snew[i,j] = S[i,j] - dt/(h*volume[i,j])*(the net outflow through the cell's open edges)",
            concat!(
                r"S^{n+1}_{i,j} &= S^{n}_{i,j} - \frac{\Delta t}{h\, \mathrm{volume}_{i,j}} (",
                r"\mathrm{aperture}_{i+1/2,j} F_{i+1/2,j} - \mathrm{aperture}_{i-1/2,j} F_{i-1/2,j} + ",
                r"\mathrm{aperture}_{i,j+1/2} G_{i,j+1/2} - \mathrm{aperture}_{i,j-1/2} G_{i,j-1/2})"
            ),
        ),
        _ => (
            "Snew[i,j] = S[i,j] - dt/h*(F[i+1/2,j] - F[i-1/2,j] + G[i,j+1/2] - G[i,j-1/2])",
            r"S^{n+1}_{i,j} &= S^{n}_{i,j} - \frac{\Delta t}{h} (F_{i+1/2,j} - F_{i-1/2,j} + G_{i,j+1/2} - G_{i,j-1/2})",
        ),
    };
    Some(Formula::new(source, latex, source))
}

/// The `equation` and `boundary` lines.
fn problem(program: &SchemeProgram) -> Document {
    let (plain, latex): (Vec<String>, Vec<String>) = with_writer(program, |writer| {
        let sides = |line: &Equality| line.sides().map(|side| writer.expression(side, Binding::Sum)).join(" &= ");
        let equations = program.equations.iter().map(|line| (line.to_string(), sides(line)));
        let conditions = program.boundary.iter().map(|line| {
            let places = Writer { is_small: true, ..*writer }.list(&line.places);
            (line.to_string(), format!("{} \\quad \\text{{at }} {places}", sides(&line.condition)))
        });
        equations.chain(conditions).unzip()
    });
    Document::default().paragraph("The problem is").math(plain.join("\n"), aligned(&latex)).clone()
}

/// The scheme for a reader who does not have its file: the update, the definitions, and the CFL numbers.
pub(crate) fn introduction(program: &SchemeProgram) -> Document {
    let mut document = Document::default();
    if program.has_equation() {
        document.append(problem(program));
    }
    let numbers = match program.dimension {
        _ if program.has_equation() => "With $λ$ as the factor in the time step",
        1 => "With the CFL number $λ = uΔt/h$",
        _ => "With the CFL numbers $λ = uΔt/h$ and $μ = vΔt/h$",
    };
    if let Some(update) = predefined_update(program) {
        document.paragraph("The scheme takes steps in flux form,").math(update.plain, aligned(&[update.latex]));
    }
    document.paragraph(prose(format!("{numbers}, the scheme is defined by"))).append(self::document(program));
    if program.has_rates() {
        let of_time = program.settings.iter().filter(|setting| TIME_SETTINGS.contains(&setting.name.text.as_str()));
        let latest: SortedMap<&str, Span> =
            of_time.map(|line| (&*line.name.text, line.name.span.to(line.value.span))).collect();
        if !latest.is_empty() {
            let settings = latest.values().map(|span| Line::from(Inline::code(program.sources.quote(*span))));
            document.paragraph(text!["The rates are integrated in time with ", joined(settings, " and "), "."]);
        }
    }
    let energy: Vec<&Definition> = program.definitions.iter().filter(|line| program.is_energy(line)).collect();
    if !energy.is_empty() {
        document
            .paragraph("The file gives its own energy, as the sum over the mesh of")
            .append(display(program, &energy));
    }
    document
}

/// A claim that is an equation, such as one on `L[0]` or `gamma[0]`, as mathematics. Any other has no formula.
pub(super) fn equation(program: &SchemeProgram, claim: &Claim) -> Option<Line> {
    with_writer(program, |writer| {
        let (subject, right) = match &claim.statement {
            Statement::Expansion { subject, terms, below } => {
                let terms = Expression { form: Form::Sum(terms.clone()), span: claim.span };
                let parts = [writer.expression(&terms, Binding::Sum), remainder(*below).latex];
                let parts = parts.into_iter().filter(|part| !part.is_empty()).take(if *below == 0 { 1 } else { 2 });
                (subject, parts.collect::<Vec<_>>().join(" + "))
            }
            Statement::Gamma { subject, value, within: None } => (subject, writer.expression(value, Binding::Sum)),
            _ => return None,
        };
        let math = |latex: String| Inline::math(latex.clone(), latex);
        let sign = if claim.negated { "\\ne" } else { "=" };
        let mut line = Line::from(math(format!("{} {sign} {right}", writer.reference(subject))));
        if let Some(state) = &claim.of {
            line.push(text![" of ", math(Formula::name(&state.text).latex)]);
        }
        if let Some(condition) = &claim.condition {
            line.push(text![" for ", math(writer.condition(&condition.comparisons))]);
        }
        if let Some(guard) = &claim.guard {
            line.push(text![" where ", math(writer.guard(guard, false))]);
        }
        for (k, Setting { name, value, .. }) in claim.settings.iter().enumerate() {
            let setting = format!("{} = {}", writer.name(&name.text), writer.expression(value, Binding::Sum));
            line.push(text![if k == 0 { " with " } else { ", " }, math(setting)]);
        }
        Some(line)
    })
}
