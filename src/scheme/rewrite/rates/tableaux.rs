//! Reads the setting `method`.

use super::draft::RateProgram;
use crate::algebra::Rational;
use crate::language::syntax::{Expression, Form};
use crate::language::{Mistake, Tableau, limits, method_names, named_method, nearest};
use dashu_base::BitTest;

const EXAMPLE: &str = "Heun's method is `tableau([[0, 0], [1, 0]], [1/2, 1/2])`";
/// Other names that are in use for some of the methods.
#[rustfmt::skip]
const SYNONYMS: [(&str, &str); 11] = [
    ("forward_euler", "euler"), ("explicit_euler", "euler"), ("rk1", "euler"), ("rk2", "heun"), ("ssprk2", "heun"),
    ("ssprk22", "heun"), ("rk3", "ssprk3"), ("rk45", "dopri5"), ("rk5", "dopri5"),
    ("backward_euler", "implicit_euler"), ("crank_nicolson", "trapezoidal"),
];
/// A number with more binary digits is left to lowering, which has a budget.
const MOST_BITS: usize = 512;

/// The value of sums and products of numbers.
pub(super) fn rational(expression: &Expression) -> Option<Rational> {
    let small = |number: Rational| {
        (number.numerator().bit_len() + number.denominator().bit_len() <= MOST_BITS).then_some(number)
    };
    match &expression.form {
        Form::Number(number) => small(number.clone()),
        Form::Sum(terms) => terms.iter().try_fold(Rational::ZERO, |sum, (subtracts, term)| {
            small(if *subtracts { sum - rational(term)? } else { sum + rational(term)? })
        }),
        Form::Product(factors) => {
            factors.iter().try_fold(Rational::ONE, |product, (divides, factor)| match (rational(factor)?, divides) {
                (divisor, true) if divisor.is_zero() => None,
                (divisor, true) => small(product / divisor),
                (factor, false) => small(product * factor),
            })
        }
        _ => None,
    }
}

pub(super) fn is_zero(entry: &Expression) -> bool {
    matches!(&entry.form, Form::Number(number) if number.is_zero())
}

/// Whether two formulas are written alike.
pub(super) fn is_alike(first: &Expression, second: &Expression) -> bool {
    let all_alike = |first: &[Expression], second: &[Expression]| {
        first.len() == second.len() && first.iter().zip(second).all(|(a, b)| is_alike(a, b))
    };
    match (&first.form, &second.form) {
        (Form::Number(a), Form::Number(b)) => a == b,
        (Form::Reference(a), Form::Reference(b)) => {
            a.name.text == b.name.text && all_alike(&a.arguments, &b.arguments) && all_alike(&a.index, &b.index)
        }
        (Form::Sum(a), Form::Sum(b)) | (Form::Product(a), Form::Product(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && is_alike(&a.1, &b.1))
        }
        (Form::Power(a, m), Form::Power(b, n)) => is_alike(a, b) && is_alike(m, n),
        _ => false,
    }
}

/// The method's tableau, or the two of an IMEX method. Each entry is a number, or the name of a new scalar.
pub(super) fn read(method: &Expression, draft: &mut RateProgram) -> Result<Vec<Tableau<Expression>>, Mistake> {
    let named = method.word().and_then(|name| named_method(name, method.span));
    let call = named.as_ref().unwrap_or(method).reference();
    let Some(call) = call.filter(|call| call.name.text == "tableau" && call.index.is_empty()) else {
        return Err(unknown_method(method));
    };
    let written = match &call.arguments[..] {
        [a, b] => vec![sized(a, b)?],
        [a, b, stiff_a, stiff_b] => {
            let (explicit, implicit) = (sized(a, b)?, sized(stiff_a, stiff_b)?);
            let [first, second] = [&explicit, &implicit].map(|tableau| tableau.b.len());
            if first != second {
                let cause = format!(
                    "the two tableaux of an IMEX method have one size, and these have {first} and {second} stages"
                );
                return Err(Mistake::new(stiff_a.span, cause).help("give the smaller a first row and column of zeros"));
            }
            vec![explicit, implicit]
        }
        [_, _, times] => {
            let mistake =
                Mistake::new(times.span, "`tableau` takes the matrix `A` and the weights `b`, but no times `c`");
            return Err(mistake.help(format!("leave them out, since they are the sums of the rows: {EXAMPLE}")));
        }
        _ => {
            let cause = "`tableau` takes the matrix `A` and the weights `b`, or two such pairs for an IMEX method";
            return Err(Mistake::new(method.span, cause).help(EXAMPLE));
        }
    };
    let varying = draft.varying();
    let mut scalars: Vec<(Expression, Expression)> = Vec::new();
    let mut entry = |entry: &&Expression| {
        if let Some(number) = rational(entry) {
            return Ok(Expression { form: Form::Number(number), span: entry.span });
        }
        let mut is_number = !matches!(entry.form, Form::List(_));
        entry.references(&mut |read| is_number &= read.index.is_empty() && !varying.contains(&read.name.text));
        if !is_number {
            return Err(Mistake::new(entry.span, "an entry of a tableau is a number, or a formula in the parameters"));
        }
        if let Some((_, name)) = scalars.iter().find(|(formula, _)| is_alike(formula, entry)) {
            return Ok(name.clone());
        }
        let name = draft.add_scalar(format!("butcher{}", scalars.len() + 1), (*entry).clone(), entry.span);
        scalars.push(((*entry).clone(), name.clone()));
        Ok(name)
    };
    written.iter().map(|tableau| tableau.try_map(&mut entry)).collect()
}

fn unknown_method(method: &Expression) -> Mistake {
    // `SSPRK(10,4)` is read as `ssprk104`.
    let name: String = method.to_string().to_lowercase().chars().filter(|c| c.is_alphanumeric() || *c == '_').collect();
    let cause = match method.word() {
        Some(word) => format!("there is no method `{word}`"),
        None => "a method is a name, or `tableau(A, b)`".to_owned(),
    };
    let names = || ["exact"].into_iter().chain(method_names());
    let choice = format!("write `tableau(A, b)`, or one of {}", Vec::from_iter(names()).join(", "));
    let synonym = SYNONYMS.iter().find(|(other, _)| *other == name).map(|(_, meant)| *meant);
    let help = match synonym.or_else(|| nearest(&name, names())) {
        Some(meant) => format!("did you mean `method = {meant}`? If not, {choice}"),
        None => choice,
    };
    Mistake::new(method.span, cause).help(help)
}

fn items<'e>(list: &'e Expression, cause: &str) -> Result<Vec<&'e Expression>, Mistake> {
    match &list.form {
        Form::List(items) => Ok(items.iter().collect()),
        _ => Err(Mistake::new(list.span, cause).help(EXAMPLE)),
    }
}

/// The entries, if `a` is square and `b` fits it.
fn sized<'e>(a: &'e Expression, b: &'e Expression) -> Result<Tableau<&'e Expression>, Mistake> {
    let is_matrix = "the `A` of a tableau is a matrix, given as the list of its rows";
    let rows: Vec<_> = items(a, is_matrix)?.into_iter().map(|row| items(row, is_matrix)).collect::<Result<_, _>>()?;
    let (weights, stages) = (items(b, "the `b` of a tableau is a list of weights")?, rows.len());
    if weights.iter().any(|weight| matches!(weight.form, Form::List(_))) {
        return Err(
            Mistake::new(b.span, "the `b` of a tableau is one list of weights, and this is a matrix").help(EXAMPLE)
        );
    }
    if stages > limits::TABLEAU {
        return Err(Mistake::new(a.span, format!("this is past the limit of {} stages", limits::TABLEAU)));
    }
    if let Some(row) = rows.iter().find(|row| row.len() != stages) {
        let cause = format!("the `A` of a tableau is square, and this is {stages} by {}", row.len());
        return Err(Mistake::new(a.span, cause).help(format!("write out its zeros, and leave out `c`: {EXAMPLE}")));
    }
    if weights.len() != stages {
        let cause = format!("`A` is {stages} by {stages}, but `b` has the length {}", weights.len());
        return Err(Mistake::new(b.span, cause).help(format!("give each stage a weight, if only 0: {EXAMPLE}")));
    }
    Ok(Tableau { a: rows, b: weights })
}
