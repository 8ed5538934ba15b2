//! Checks of the `equation`, `boundary` and `dt` lines that need no evaluation.

use super::coefficients::check_coefficients;
use super::undefined::unknown_name;
use super::vocabulary::{NO_DEPTH, NO_FORCING, is_built_in};
use crate::language::syntax::{Expression, Form, Name, Reference};
use crate::language::{DERIVATIVES, Mistake, SchemeProgram, limits, split_derivative, time_level, usual_state};
use crate::support::{SortedMap, SortedSet};

pub(in crate::scheme) fn check_equation(program: &SchemeProgram) -> Result<(), Mistake> {
    check_coefficients(program)?;
    if !program.has_equation() {
        let Some(line) = program.boundary.first() else { return Ok(()) };
        return Err(Mistake::new(line.condition.span, "a `boundary` line needs an `equation`")
            .help("for advection, add `equation s_t + u*s_x = 0`, `param u = 1` and `dt = lambda*h/u`"));
    }
    if let Some(line) = program.equations.iter().find(|line| program.evolved_by(line).is_empty()) {
        let help = match line.sides().iter().any(|side| side.mentions(&["dt", "d"])) {
            true => DERIVATIVES,
            false => "each line gives the first time derivative of an unknown, as in `equation p_t + c*v_x = 0`",
        };
        return Err(Mistake::new(line.span, "this equation has no unknown with a derivative in time").help(help));
    }
    if let Some(name) = program.solution.get(limits::UNKNOWNS) {
        return Err(Mistake::new(name.span, format!("this is past the limit of {} unknowns", limits::UNKNOWNS)));
    }
    program.solution.iter().try_for_each(|name| check_unknown(program, name))?;
    let mut references = Vec::new();
    program.equation_parts().for_each(|part| part.references(&mut |reference| references.push(reference)));
    references.iter().try_for_each(|reference| check_reference(program, reference))?;
    program.coefficients.iter().for_each(|line| line.value.references(&mut |reference| references.push(reference)));
    let readers = readers_of_lambda(program);
    if let Some(reference) = references.iter().find(|reference| readers.contains(reference.name.text.as_str())) {
        let help = "`lambda` is the CFL number; give a speed or a material constant another name";
        return Err(Mistake::new(reference.name.span, "the equation cannot depend on the time step").help(help));
    }
    check_time_step(program, &readers)
}

fn check_unknown(program: &SchemeProgram, Name { text: name, span }: &Name) -> Result<(), Mistake> {
    let is_other = |other: &str| other != name && program.solution_names().any(|unknown| unknown == other);
    let states: Vec<String> = program.solution_names().filter(|other| other != name).map(usual_state).collect();
    let is_level = time_level(&usual_state(name), states.iter().map(String::as_str)).is_some();
    let lower = name.to_lowercase();
    let (cause, help) = match name.as_str() {
        "h" => ("`h` is built in, and cannot be an unknown".to_owned(), NO_DEPTH.to_owned()),
        _ if program.declares(name) => (
            format!("`{name}` is an unknown of the equation, and the file gives it another meaning too"),
            match program.has_lists {
                true => "rename one of the two; a list of unknowns is written out, as in `[p, v]_t + A*[p, v]_x = 0`",
                false => "rename one of the two",
            }
            .to_owned(),
        ),
        _ if !name.starts_with(char::is_lowercase) => (
            "the name of an unknown starts with a small letter".to_owned(),
            match lower.as_str() {
                "h" => "`h` is the width of a cell, so choose another name, such as `b` or `hz`".to_owned(),
                "t" => "`t` is the time, so choose another name, such as `theta` or `s`".to_owned(),
                _ => format!("write `{lower}`; the scheme's values of it are then `{}`", usual_state(&lower)),
            },
        ),
        _ if is_built_in(name, program) || matches!(name.as_str(), "i" | "j" | "t" | "xi" | "dt" | "far") => {
            (format!("`{name}` is built in, and cannot be an unknown"), "give it another name".to_owned())
        }
        _ if is_level || split_derivative(name).is_some_and(|(stem, _)| is_other(stem)) => (
            format!("`{name}` could be taken for a derivative or a time level of another unknown"),
            "give it another name".to_owned(),
        ),
        _ => return Ok(()),
    };
    let mut defined =
        program.definitions.iter().map(|line| &line.name).chain(program.parameters.iter().map(|line| &line.name));
    let clash = defined.find(|defined| defined.text == *name && name != "h");
    Err(Mistake::new(clash.map_or(*span, |clash| clash.span), cause).help(help))
}

fn check_reference(program: &SchemeProgram, reference: &Reference) -> Result<(), Mistake> {
    let Name { text: name, span } = &reference.name;
    let is_declared = program.declares(name) || program.coefficient(name).is_some();
    let derivative = program.derivative(name).filter(|_| !is_declared);
    if let Some((unknown, [_, _, (2..)])) = derivative {
        let unknown = &program.solution[unknown].text;
        let other = if unknown == "v" { "w" } else { "v" };
        return Err(Mistake::new(*span, "an equation has first derivatives in time only").help(format!(
            "write it as a system: `{unknown}_tt = c^2*{unknown}_xx` becomes `equation {unknown}_t + c*{other}_x = 0` \
             and `equation {other}_t + c*{unknown}_x = 0`"
        )));
    }
    match name.as_str() {
        "h" => Err(Mistake::new(*span, "the equation cannot depend on the mesh")
            .help(format!("{NO_DEPTH}; a numerical viscosity belongs in the scheme alone"))),
        "x" | "y" | "t" if !is_declared && derivative.is_none() => {
            let help = "name a function of `x` in a line such as `coefficient a = 1 + sin(2*pi*x)/4`, and write `a` here; \
                        none may depend on time";
            Err(Mistake::new(*span, "an equation depends on the position only through a coefficient").help(help))
        }
        _ if is_declared || derivative.is_some() || reference.differentiated().is_some() => Ok(()),
        _ if is_built_in(name, program) || name == "dt" || is_counter(program, name) => Ok(()),
        _ => {
            let mistake = unknown_name(program, reference, &SortedSet::new());
            Err(match help_for_undefined(program, reference) {
                Some(help) => mistake.help(help),
                None => mistake,
            })
        }
    }
}

fn help_for_undefined(program: &SchemeProgram, reference: &Reference) -> Option<String> {
    let name = reference.name.text.as_str();
    if let Some(unknown) = program.usual_unknown(name) {
        return Some(format!("this line is about the true solution: write `{}`", program.solution[unknown].text));
    }
    if matches!(name, "laplacian" | "laplace" | "Delta" | "div" | "grad" | "diff") && !reference.arguments.is_empty() {
        return Some("write derivatives with letters, as in `s_xx` or `(nu*s_x)_x`".into());
    }
    if reference.arguments.iter().any(|argument| argument.mentions(&["x", "t"])) {
        return Some(format!("a function of `x` is a line such as `coefficient a = 2 + sin(2*pi*x)`; {NO_FORCING}"));
    }
    if !reference.arguments.is_empty() && matches!(name, "sin" | "cos" | "tan" | "exp" | "log" | "tanh" | "atan") {
        return Some(format!(
            "an equation is rational in the solution, so approximate such a flux by a polynomial; \
             a function of `x` has a line of its own, as in `coefficient a = 2 + {name}(x)`"
        ));
    }
    let mut splits = (1..name.len().min(40)).filter_map(|at| name.split_at_checked(at));
    if let Some((factor, rest)) =
        splits.find(|(factor, rest)| program.declares(factor) && program.derivative(rest).is_some())
    {
        return Some(format!("a product needs its sign: write `{factor}*{rest}`"));
    }
    match split_derivative(name) {
        Some((stem, _)) if program.declares(stem) => Some(format!(
            "`{stem}` has a definition, and only unknowns have derivatives: write it out, as in `(c*v)_x`"
        )),
        Some((stem, _)) => Some(format!("give `{stem}` a line too: `equation {stem}_t + ... = 0`")),
        None => reference.arguments.is_empty().then(|| format!("a coefficient needs a value: add `param {name} = 1`")),
    }
}

fn is_counter(program: &SchemeProgram, name: &str) -> bool {
    let mut found = false;
    for part in program.equation_parts() {
        part.walk(&mut |part| {
            if let Form::Each(_, ranges) = &part.form {
                found |= ranges.counters.iter().any(|counter| counter.name.text == name);
            }
        });
    }
    found
}

/// `dt` is `lambda` times something that does not depend on it.
fn check_time_step(program: &SchemeProgram, readers: &SortedSet<&str>) -> Result<(), Mistake> {
    let help = if program.has_diffusion() {
        "write `dt = lambda*h^2/nu` with the diffusivity `nu`; or `dt = lambda*h`, if diffusion is implicit"
    } else {
        "write `dt = lambda*h`; or `dt = lambda*h/c` with the largest speed `c`, so that `lambda` is the CFL number"
    };
    if let Some(line) =
        program.parameters.iter().map(|line| &line.name).chain(&program.unknowns).find(|name| name.text == "dt")
    {
        return Err(Mistake::new(line.span, "`dt` shrinks with `h`, and cannot be a parameter").help(help));
    }
    let mut lines = program.definitions.iter().filter(|line| line.name.text == "dt").peekable();
    if lines.peek().is_none() {
        let mistake = Mistake::new(program.equations[0].span, "a file with an `equation` says what `dt` is");
        return Err(mistake.help(help.replacen("write", "add", 1)));
    }
    for line in lines {
        if line.body.mentions(&["dx"]) && !program.declared_names().any(|name| name == "dx") {
            return Err(Mistake::new(line.span, "in `dt`, the width of the regular cells is called `h`").help(help));
        }
        if !line.index.is_empty() || !line.formals.is_empty() || !is_multiple_of_lambda(&line.body, readers) {
            return Err(Mistake::new(line.span, "`dt` is `lambda` times a power of `h` times a constant").help(help));
        }
    }
    Ok(())
}

/// `lambda`, and the names whose lines read it, however indirectly.
fn readers_of_lambda(program: &SchemeProgram) -> SortedSet<&str> {
    let mut readers = SortedMap::<&str, Vec<&str>>::new();
    for line in &program.definitions {
        line.references(&mut |read| readers.entry(&read.name.text).or_default().push(&line.name.text));
    }
    let (mut found, mut open) = (SortedSet::new(), vec!["lambda"]);
    while let Some(name) = open.pop() {
        open.extend(readers.remove(name).into_iter().flatten());
        found.insert(name);
    }
    found
}

fn is_multiple_of_lambda(expression: &Expression, readers: &SortedSet<&str>) -> bool {
    let parts = match &expression.form {
        Form::Product(factors) => factors,
        Form::Sum(signed) if signed.len() == 1 => return is_multiple_of_lambda(&signed[0].1, readers),
        _ => return expression.word() == Some("lambda"),
    };
    let mut holding = parts.iter().filter(|(_, factor)| {
        let mut holds = false;
        factor.references(&mut |read| holds |= readers.contains(read.name.text.as_str()));
        holds
    });
    matches!((holding.next(), holding.next()), (Some((false, factor)), None) if is_multiple_of_lambda(factor, readers))
}
