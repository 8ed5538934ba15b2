//! Reads the formulas of the `coefficient` lines, and checks that they are smooth and meet the assumptions.

use crate::algebra::{Fraction, Point, Rational};
use crate::language::syntax::{Expression, Form, Reference, Setting};
use crate::language::{Span, limits};
use crate::scheme::error::{Lowered, refuse, refuse_with_help};
use crate::scheme::{Elementary, Lowering, Transcendental, Varying, VaryingCoefficient};

const FUNCTIONS: &str = "a formula is made of `x`, `pi`, parameters, and the functions `sin`, `cos`, `tan`, `exp`, \
    `log`, `sqrt`, `sinh`, `cosh`, `tanh` and `atan`";

/// The assumptions are compared with the formulas at the ends of so many equal intervals.
const SAMPLES: u32 = 120;

fn call(function: Transcendental, argument: Elementary) -> Elementary {
    Elementary::Call(function, Box::new(argument))
}

fn scaled(factor: Fraction, function: Elementary) -> Elementary {
    Elementary::Product(vec![Elementary::Number(factor), function])
}

fn check_size(size: usize, span: Span) -> Lowered<()> {
    let limit = limits::FORMULA_SIZE;
    if size > limit {
        return refuse(span, format!("this formula is past the limit of {limit} numbers, operations and functions"));
    }
    Ok(())
}

/// `None` if no function has this name.
fn named_function(name: &str, argument: Elementary) -> Option<Elementary> {
    use Transcendental::*;
    let exponential = |sign: i64, factor: i64| {
        scaled(Fraction::ratio(factor, 2), call(Exp, scaled(Fraction::integer(sign), argument.clone())))
    };
    Some(match name {
        "sin" => call(Sin, argument),
        "cos" => call(Cos, argument),
        "exp" => call(Exp, argument),
        "log" => call(Log, argument),
        "sqrt" => call(Sqrt, argument),
        "tanh" => call(Tanh, argument),
        "atan" => call(Atan, argument),
        "sinh" => Elementary::Sum(vec![exponential(1, 1), exponential(-1, -1)]),
        "cosh" => Elementary::Sum(vec![exponential(1, 1), exponential(-1, 1)]),
        "tan" => {
            let secant = Elementary::Power(Box::new(call(Cos, argument.clone())), -1);
            Elementary::Product(vec![call(Sin, argument), secant])
        }
        _ => return None,
    })
}

impl<'p> Lowering<'p> {
    pub(super) fn read_coefficient(&mut self, Setting { name, value, .. }: &'p Setting) -> Lowered<VaryingCoefficient> {
        let (formula, point) = (self.elementary(value)?, self.declared_values()?);
        if let Some(x) = formula.singularity(&point) {
            let cause = format!("the coefficient `{}` is not smooth near x = {x:.3}", name.text);
            let help = "on `0 <= x <= 1` it must stay finite: no divisor may vanish, \
                        and what stands in `sqrt` or `log` must stay positive, as in `sqrt(x^2 + 1/100)`";
            return refuse_with_help(value.span, cause + &self.parameters.fixed_values(&self.program.sources), help);
        }
        let text = self.program.sources.quote(value.span).to_string();
        Ok(VaryingCoefficient { name: name.text.clone().into(), formula, text })
    }

    /// Whether a part of a formula is a function of the parameters that exact arithmetic knows.
    fn is_plain_number(&self, expression: &Expression) -> bool {
        let mut is_plain = true;
        expression.walk(&mut |part| match &part.form {
            Form::Reference(Reference { name, index, .. }) => {
                let is_known = self.program.declares(&name.text)
                    || matches!(&*name.text, "alpha" | "abs" | "min" | "max" | "floor" | "ceil");
                is_plain &= is_known && index.is_empty() && self.program.coefficient(&name.text).is_none();
            }
            Form::Power(_, exponent) => is_plain &= matches!(&exponent.form, Form::Number(power) if power.is_int()),
            _ => {}
        });
        is_plain
    }

    /// The size is checked at each level, since some functions copy their argument.
    fn elementary(&mut self, expression: &'p Expression) -> Lowered<Elementary> {
        if self.is_plain_number(expression) {
            return self.number(expression).map(Elementary::Number);
        }
        let function = self.compound_function(expression)?;
        check_size(function.size(), expression.span)?;
        Ok(function)
    }

    fn compound_function(&mut self, expression: &'p Expression) -> Lowered<Elementary> {
        let mut operands = |parts: &'p [(bool, Expression)], inverse: fn(Elementary) -> Elementary| {
            let mut size = 0;
            let operand = |(inverts, part): &'p (bool, Expression)| {
                let function = self.elementary(part)?;
                size += function.size();
                check_size(size, expression.span)?;
                Ok(if *inverts { inverse(function) } else { function })
            };
            parts.iter().map(operand).collect::<Lowered<Vec<_>>>()
        };
        match &expression.form {
            Form::Sum(terms) => operands(terms, |term| scaled(Fraction::integer(-1), term)).map(Elementary::Sum),
            Form::Product(factors) => {
                operands(factors, |factor| Elementary::Power(Box::new(factor), -1)).map(Elementary::Product)
            }
            Form::Power(base, exponent) => {
                let (base, exponent) = (self.elementary(base)?, self.elementary(exponent)?);
                if let Elementary::Number(number) = &exponent
                    && let Some(power) = number.whole_in(-limits::EXPONENT..=limits::EXPONENT)
                {
                    return Ok(Elementary::Power(Box::new(base), power));
                }
                Ok(call(Transcendental::Exp, Elementary::Product(vec![exponent, call(Transcendental::Log, base)])))
            }
            Form::Reference(reference) => self.elementary_name(reference, expression.span),
            _ => refuse_with_help(expression.span, "this cannot stand in the formula of a coefficient", FUNCTIONS),
        }
    }

    fn elementary_name(&mut self, reference: &'p Reference, span: Span) -> Lowered<Elementary> {
        let name = reference.name.text.as_str();
        let (cause, help) = match (name, &reference.arguments[..]) {
            _ if self.program.coefficient(name).is_some() => (
                "a formula cannot read a coefficient, since in exact results each is a function of its own".into(),
                "write the combination out in the equation and in the scheme",
            ),
            _ if !reference.index.is_empty() || self.program.declares(name) => {
                (format!("`{name}` cannot take `x`, `pi` or an index in a formula; write it out"), FUNCTIONS)
            }
            ("x", []) => return Ok(Elementary::X),
            ("pi" | "π", []) => return Ok(Elementary::Pi),
            ("e", []) => ("`e` has no value in the formula of a coefficient".into(), "write `exp(z)` for `e^z`"),
            ("abs" | "min" | "max" | "minmod", _) => (
                format!("a coefficient must be smooth, but `{name}` has a corner"),
                "round it off: `sqrt(z^2 + 1/100)` is a smooth `abs(z)`",
            ),
            ("floor" | "ceil" | "sign" | "step" | "heaviside", _) => (
                format!("a coefficient must be smooth, but `{name}` has a jump"),
                "round it off, as in `2 + tanh(10*sin(2*pi*x))`",
            ),
            ("t" | "y", []) => ("a coefficient is a function of `x` alone".into(), FUNCTIONS),
            _ if self.program.derivative(name).is_some() => (
                "a coefficient is a function of `x` alone".into(),
                "write a function of the solution in the equation itself, as in `(a*s^2/2)_x`",
            ),
            (_, [argument]) => match named_function(name, self.elementary(argument)?) {
                Some(function) => return Ok(function),
                None => (format!("`{name}` is no function that a formula knows"), FUNCTIONS),
            },
            _ => (format!("`{name}` has no value in the formula of a coefficient"), FUNCTIONS),
        };
        refuse_with_help(span, cause, help)
    }

    /// Refuses a bound on the coefficients that their formulas break, at the parameters' values.
    pub(super) fn check_formulas(&mut self, varying: &Varying, bound: &(Fraction, bool), span: Span) -> Lowered<()> {
        let (parameters, (positive, strict)) = (self.declared_values()?, bound);
        if positive.contains(varying.solution()) || !self.parameters.region.contains(&parameters) {
            return Ok(());
        }
        for x in (0..=SAMPLES).map(|k| f64::from(k) / f64::from(SAMPLES)) {
            // The bound is tried at both ends of what round-off leaves open.
            let is_met = |end: usize| {
                let mut point: Point = parameters.clone();
                for (symbol, coefficient) in varying.symbols().into_iter().skip(1).zip(&varying.coefficients) {
                    point
                        .insert(symbol, Rational::try_from(coefficient.formula.range([x; 2], &parameters)?[end]).ok()?);
                }
                positive.sign_at(&point).map(|sign| sign.is_gt() || (sign.is_eq() && !strict))
            };
            let met = [is_met(0), is_met(1)];
            if met == [Some(false); 2] || (*strict && met.contains(&Some(false))) {
                let values = self.parameters.fixed_values(&self.program.sources);
                let cause = format!("the formula of a coefficient breaks this assumption at x = {x:.3}{values}");
                return refuse_with_help(
                    span,
                    cause,
                    "runs use the formula, so it must meet what exact results assume",
                );
            }
        }
        Ok(())
    }
}
