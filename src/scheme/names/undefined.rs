//! What a name that nothing defines was most likely meant to be.

use super::declarations::example_state;
use super::vocabulary::{DECLARE_SYSTEM, NO_VARYING_SPEED, NO_VISCOSITY, local_axis, names};
use crate::language::syntax::Reference;
use crate::language::{
    Mistake, NO_IF, SchemeProgram, coupled_rates, limits, method_names, nearest, split_derivative, usual_state,
};
use crate::support::SortedSet;

const DEEPEST: usize = limits::EXPANSION_DEPTH as usize;

/// `local` holds the formals, indices and counters that are known where it stands.
pub(in crate::scheme) fn unknown_name(
    program: &SchemeProgram,
    reference: &Reference,
    local: &SortedSet<&str>,
) -> Mistake {
    let name = reference.name.text.as_str();
    let mistake = Mistake::new(reference.name.span, format!("`{name}` is not defined"));
    let known: SortedSet<&str> = program.declared_names().chain(names(program)).chain(local.iter().copied()).collect();
    if let Some(help) = list_habit(program, reference)
        .map(str::to_owned)
        .or_else(|| system_habit(program, reference))
        .or_else(|| habit(program, reference, &known))
        .or_else(|| missing_state(program, reference, &known))
    {
        return mistake.help(help);
    }
    let product = (1..name.len().min(40))
        .filter_map(|at| name.split_at_checked(at))
        .find(|(first, second)| known.contains(first) && known.contains(second));
    match (mistake.suggest(name, known.iter().copied()), product) {
        (mistake @ Mistake { help: None, .. }, Some((first, second))) => {
            mistake.help(format!("a product needs its sign: write `{first}*{second}`"))
        }
        (mistake, _) => mistake,
    }
}

fn usual_index(program: &SchemeProgram) -> &'static str {
    if program.dimension == 1 { "[i]" } else { "[i,j]" }
}

/// The way out, if the name belongs to a system that the file has not declared, or has declared with other names.
fn system_habit(program: &SchemeProgram, reference: &Reference) -> Option<String> {
    let (name, index) = (reference.name.text.as_str(), usual_index(program));
    if !program.has_equation() {
        if name.starts_with("s_") {
            return None;
        }
        let is_derivative = split_derivative(name).is_some_and(|(stem, _)| !program.declares(stem));
        let is_unknown = reference.index.is_empty() && (is_derivative || stands_for_solution(program, reference));
        return is_unknown.then(|| format!("without an `equation` line, the only unknown is `s`; {DECLARE_SYSTEM}"));
    }
    let unknowns: Vec<&str> = program.solution_names().collect();
    Some(match program.derivative(name) {
        Some((unknown, _)) => format!(
            "`{0}` and its derivatives stand on the right of a claim, or in a term such as `exact({0}){index}`; \
             a scheme reads `{1}{index}` and `{1}new{index}`",
            unknowns[unknown],
            usual_state(unknowns[unknown])
        ),
        None if matches!(name, "u" | "v") && !stands_for_solution(program, reference) => {
            format!(
                "in a file with an `equation`, `{name}` is a name like any other: add `{name} = ...` with the speed"
            )
        }
        None if matches!(name, "s" | "S" | "Snew")
            || name.starts_with("s_")
            || stands_for_solution(program, reference) =>
        {
            let states: Vec<String> = unknowns.iter().map(|unknown| usual_state(unknown)).collect();
            format!("the equation is in `{}`, which a scheme holds in `{}`", unknowns.join("`, `"), states.join("`, `"))
        }
        None => return None,
    })
}

/// Whether the name stands in an `exact` or an `average` that holds none of the unknowns.
fn stands_for_solution(program: &SchemeProgram, reference: &Reference) -> bool {
    let mut found = false;
    let mut visit = |call: &Reference| {
        let Some(argument) = call.arguments.first().filter(|_| matches!(&*call.name.text, "exact" | "average")) else {
            return;
        };
        let (mut holds_it, mut holds_unknown) = (false, false);
        argument.references(&mut |read| {
            holds_it |= std::ptr::eq(read, reference);
            holds_unknown |= program.derivative(&read.name.text).is_some();
        });
        found |= holds_it && !holds_unknown;
    };
    program.definitions.iter().for_each(|line| line.references(&mut visit));
    found && reference.index.is_empty() && reference.arguments.is_empty()
}

/// The way out, if the name belongs to another notation or another equation.
fn habit(program: &SchemeProgram, reference: &Reference, known: &SortedSet<&str>) -> Option<String> {
    let (name, index) = (reference.name.text.as_str(), usual_index(program));
    let takes = |names: &[&str]| reference.arguments.iter().any(|argument| argument.mentions(names));
    let is_misspelt = nearest(name, known.iter().copied().filter(|other| other.len() > 3)).is_some();
    let has_rates = program.has_rates() || program.stepping.is_some();
    Some(match name.split_once('_') {
        _ if matches!(name, "if" | "ifelse" | "iif") => NO_IF.into(),
        _ if program.settings.iter().any(|setting| setting.name.text == name) => {
            format!("`set` fixes a parameter, and this one is not declared: add `param {name} = ...`")
        }
        _ if reference.arguments.is_empty() && method_names().any(|method| method == name) => {
            format!("a method in time is chosen by `set method = {name}`")
        }
        _ if has_rates && name.strip_prefix('d').is_some_and(|state| program.states().contains(&state)) => {
            format!("no line can read a rate; {}", coupled_rates(&name[1..], index.trim_matches(['[', ']'])))
        }
        _ if matches!(name, "nu" | "viscosity") && !program.has_equation() => {
            format!("declare a number with `param`; {NO_VISCOSITY}")
        }
        _ if name == "exp" && !takes(&["x", "y", "t"]) => "weights are rational, so for `exp(-z)` write \
            `(1 - z/2)/(1 + z/2)` or `1 - z + z^2/2`, which are right to second order, or \
            `(12 - 6*z + z^2)/(12 + 6*z + z^2)`, which is right to fourth"
            .into(),
        _ if matches!(name, "coth" | "tanh" | "sinh" | "cosh") && !takes(&["x", "y", "t"]) => {
            "weights are rational, so write a Taylor or Padé approximant, such as `1 + z^2/3` for `z*coth(z)`".into()
        }
        _ if !program.coefficients.is_empty()
            && matches!(name, "pi" | "π" | "sin" | "cos" | "exp" | "log" | "tanh") =>
        {
            format!("`{name}` stands only in the formula of a `coefficient` line")
        }
        _ if takes(&["x", "y"]) && !is_misspelt => {
            format!("a scheme knows no functions of position; {NO_VARYING_SPEED}")
        }
        _ if name == "t" || (!known.contains("t") && takes(&["t"]) && !is_misspelt) => format!(
            "a scheme knows no functions of time; it reads the exact solution, as in `exact(s, t = dt/2){index}`"
        ),
        Some((field, "i" | "j" | "")) if known.contains(field) => {
            format!("an index goes in square brackets: `{field}[i]`")
        }
        Some(("s", letters)) if letters.len() > DEEPEST && letters.chars().all(|letter| "xyt".contains(letter)) => {
            format!("the order of a derivative has the limit of {DEEPEST}")
        }
        _ if !reference.index.is_empty() => return None,
        _ if local_axis(name, program.dimension).is_some() => {
            format!("`{name}` runs across a cell inside `exact` or `average`, as in `average({name}*s){index}`")
        }
        _ if program.derivative(name).is_some() => format!(
            "`s` and its derivatives stand on the right of a claim, or in a term such as `exact(s){index}`; \
             a scheme reads `S{index}` and `Snew{index}`"
        ),
        _ => return None,
    })
}

/// The way out, if the name is what MATLAB or NumPy call something about lists.
fn list_habit(program: &SchemeProgram, reference: &Reference) -> Option<&'static str> {
    Some(match (reference.name.text.as_str(), reference.arguments.len()) {
        ("T", 0) if program.has_lists && reference.index.is_empty() => "if a transpose is meant, write `transpose(A)`",
        (_, 0) => return None,
        ("inv" | "solve", _) => "write `inverse(M)`, or `inverse(M)*b`",
        ("eye", _) => "write `identity(n)`",
        ("dot" | "matmul", _) => "`*` multiplies matrices and lists too: `w*v` is the dot product",
        ("zeros" | "ones", _) => "write a list by a rule, as in `[1 for k in 0..2]`",
        ("len" | "length" | "size", _) => "give the size a name, as in `n = 3`",
        _ => return None,
    })
}

/// The way out, if the name is `Mnew` or `Mold`, or `M` beside an `Mnew`, and `M` is no state.
fn missing_state(program: &SchemeProgram, reference: &Reference, known: &SortedSet<&str>) -> Option<String> {
    let name = reference.name.text.as_str();
    let has_update = known.contains(&*format!("{name}new"));
    let state = name.strip_suffix("new").or(name.strip_suffix("old")).or(has_update.then_some(name))?;
    if reference.index.is_empty() || matches!(state, "" | "s") {
        return None;
    }
    Some(if known.contains(state) {
        format!("`{state}` is no state, so it has one time level; an operator can be applied to `Snew` or `Sold`")
    } else {
        let system = if program.has_equation() { String::new() } else { format!("; {DECLARE_SYSTEM}") };
        format!("declare the state and what it stands for, as in {}{system}", example_state(program, state))
    })
}
