//! The data of runs: a built-in profile, or the user's formula in `x`.

use crate::algebra::float;
use crate::language::Mistake;
use crate::language::syntax::{Expression, Form, Reference};
use crate::numeric::Profile;
use std::sync::Arc;

type Function = Box<dyn Fn(f64) -> f64 + Send + Sync>;

type FloatFunction = fn(f64) -> f64;

const FUNCTIONS: [(&str, FloatFunction); 7] = [
    ("sin", libm::sin),
    ("cos", libm::cos),
    ("exp", libm::exp),
    ("log", libm::log),
    ("tanh", libm::tanh),
    ("sqrt", libm::sqrt),
    ("abs", libm::fabs),
];

pub(super) fn profile(value: &Expression) -> Result<Profile, Mistake> {
    match value.word().filter(|word| !matches!(*word, "x" | "pi" | "π")) {
        Some(name) => name.parse::<Profile>().map_err(|error| {
            Mistake::new(value.span, error.to_string()).help("or give a formula in `x`, as in `sin(2*pi*x)^3`")
        }),
        None => compile(value).map(|function| Profile::Custom(Arc::from(function))),
    }
}

fn compile(expression: &Expression) -> Result<Function, Mistake> {
    let parts = |parts: &[(bool, Expression)]| -> Result<Vec<(bool, Function)>, Mistake> {
        parts.iter().map(|(inverse, part)| Ok((*inverse, compile(part)?))).collect()
    };
    Ok(match &expression.form {
        Form::Number(number) => {
            let value = float(number);
            Box::new(move |_| value)
        }
        Form::Sum(terms) => {
            let terms = parts(terms)?;
            Box::new(move |x| terms.iter().map(|(subtract, term)| if *subtract { -term(x) } else { term(x) }).sum())
        }
        Form::Product(factors) => {
            let factors = parts(factors)?;
            Box::new(move |x| {
                factors.iter().fold(
                    1.0,
                    |so_far, (divides, factor)| if *divides { so_far / factor(x) } else { so_far * factor(x) },
                )
            })
        }
        Form::Power(base, exponent) => {
            let (base, exponent) = (compile(base)?, compile(exponent)?);
            Box::new(move |x| libm::pow(base(x), exponent(x)))
        }
        Form::Named(..) | Form::Each(..) | Form::List(_) => {
            return Err(Mistake::new(expression.span, "a profile's functions take one plain argument"));
        }
        Form::Reference(Reference { name, arguments, index }) => {
            let function = FUNCTIONS.iter().find(|(known, _)| *known == name.text);
            match (name.text.as_str(), function, &arguments[..], index.is_empty()) {
                ("x", _, [], true) => Box::new(|x| x),
                ("pi" | "π", _, [], true) => Box::new(|_| std::f64::consts::PI),
                (_, Some(&(_, function)), [argument], true) => {
                    let argument = compile(argument)?;
                    Box::new(move |x| function(argument(x)))
                }
                _ => {
                    let known = FUNCTIONS.map(|(known, _)| known).join(", ");
                    return Err(Mistake::new(
                        expression.span,
                        format!("a profile is made of numbers, x, pi and {known}"),
                    ));
                }
            }
        }
    })
}
