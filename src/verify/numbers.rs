//! The numbers on which a scheme depends, opened up so that each can be moved or made a symbol.

use crate::algebra::Rational;
use crate::language::Span;
use crate::language::syntax::{Expression, Form, Name, Reference, Setting};
use crate::verify::file::File;
use dashu_base::Abs;

/// The settings whose values are chosen freely, and so are no rounded coefficients.
pub(super) const CHOICES: [&str; 6] = ["lambda", "mu", "alpha", "period", "u", "profile"];
/// The most numbers of the file's text that become parameters.
const MOST_LITERALS: usize = 6;
/// A decimal with fewer significant digits is taken as meant, and so is a whole number with fewer than these.
const FEWEST_DIGITS: usize = 3;
const FEWEST_WHOLE_DIGITS: usize = 7;

/// The same scheme, in which no setting fixes a parameter at a plain number, and each decimal or large number in a
/// definition is a parameter too. Such a parameter's name is the number as it was written, which no other name can be.
pub(crate) fn opened(file: &File) -> File {
    let mut program = file.program.clone();
    let mut literals: Vec<(String, Rational)> = Vec::new();
    let mut open = |number: &Rational, span: Span| {
        if number.is_int() && number.clone().abs() < Rational::from(100) {
            return None;
        }
        // Two weights that add up to 1 move together.
        let is_known = |(_, known): &(String, Rational)| known == number || known + number == Rational::ONE;
        let written = file.program.sources.quote(span);
        if literals.len() < MOST_LITERALS && is_literal(&written) && !literals.iter().any(is_known) {
            literals.push((written, number.clone()));
        }
        let (text, known) = literals.iter().find(|literal| is_known(literal))?;
        let name = Name { text: text.clone(), span };
        let form = Form::Reference(Reference { name, arguments: Vec::new(), index: Vec::new() });
        let one = Expression { form: Form::Number(Rational::ONE), span };
        Some(if known == number { form } else { Form::Sum(vec![(false, one), (true, Expression { form, span })]) })
    };
    program.definitions.iter_mut().for_each(|definition| replace_numbers(&mut definition.body, &mut open));

    let is_plain = |setting: &&Setting| {
        let mut is_plain = !matches!(setting.name.text.as_str(), "period" | "u");
        setting.value.references(&mut |_| is_plain = false);
        is_plain
    };
    let is_last =
        |k: usize, name: &Name| file.program.settings[k + 1..].iter().all(|later| later.name.text != name.text);
    let last = file.program.settings.iter().enumerate().filter(|(k, setting)| is_last(*k, &setting.name));
    let (plain, others): (Vec<&Setting>, Vec<&Setting>) = last.map(|(_, setting)| setting).partition(is_plain);
    program.settings = others.into_iter().cloned().collect();
    program.parameters.extend(plain.into_iter().cloned());
    program.parameters.extend(literals.into_iter().map(|(text, number)| Setting {
        name: Name { text, span: Span::default() },
        value: Expression { form: Form::Number(number), span: Span::default() },
        last: None,
    }));
    file.with_program(program)
}

/// The same scheme with other numbers in the place of those for which `change` gives one.
/// The [`CHOICES`] stay.
pub(super) fn with_numbers_changed(file: &File, change: &mut impl FnMut(&Rational) -> Option<Rational>) -> File {
    let mut program = file.program.clone();
    let is_coefficient = |setting: &&mut Setting| !CHOICES.contains(&&*setting.name.text);
    let settings = program.parameters.iter_mut().chain(&mut program.settings).filter(is_coefficient);
    for body in program
        .definitions
        .iter_mut()
        .map(|definition| &mut definition.body)
        .chain(settings.map(|setting| &mut setting.value))
    {
        replace_numbers(body, &mut |number, _| change(number).map(Form::Number));
    }
    file.with_program(program)
}

/// How far a number can be from the one that it was rounded from. `None` for one that is taken as meant: a short
/// decimal, a simple fraction such as 0.3125, or a whole number that is no part of a long fraction.
pub(super) fn uncertainty(value: &Rational) -> Option<Rational> {
    let scale = |places: usize| Rational::from(10).pow(places as _);
    let places = (0..=60).find(|&places| (value * scale(places)).is_int())?;
    let digits = (value * scale(places)).abs();
    let is_rounded = match places {
        0 => digits >= scale(FEWEST_WHOLE_DIGITS - 1) && !(value / scale(3)).is_int(),
        _ => digits >= scale(FEWEST_DIGITS - 1) && Rational::from(value.denominator().sqr()) > scale(places),
    };
    // The last of 17 digits that a float prints are not to be trusted.
    let of_float = value.clone().abs() / scale(15);
    is_rounded.then(|| (Rational::ONE / scale(places)).max(of_float))
}

/// Whether a parameter's name is a number of the file's text.
pub(crate) fn is_literal(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_digit() || first == '.')
}

/// Replaces each number for which `open` gives something else. Indices, exponents and radicands stay.
fn replace_numbers(expression: &mut Expression, open: &mut impl FnMut(&Rational, Span) -> Option<Form>) {
    match &mut expression.form {
        Form::Number(number) => {
            if let Some(form) = open(number, expression.span) {
                expression.form = form;
            }
        }
        Form::Sum(parts) | Form::Product(parts) => parts.iter_mut().for_each(|(_, part)| replace_numbers(part, open)),
        Form::List(items) => items.iter_mut().for_each(|item| replace_numbers(item, open)),
        Form::Power(base, _) => replace_numbers(base, open),
        Form::Reference(reference) if reference.name.text != "sqrt" => {
            reference.arguments.iter_mut().for_each(|argument| replace_numbers(argument, open));
        }
        _ => {}
    }
}
