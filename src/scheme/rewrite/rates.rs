//! The method of lines: from rates to new values.

use crate::language::syntax::{Definition, Expression, Form, Name};
use crate::language::{Mistake, SchemeProgram, Stepping, time_level};

/// The settings that only a file with rates has.
pub(crate) const TIME_SETTINGS: [&str; 2] = ["method", "stage_data"];

pub(super) fn rewrite(program: &mut SchemeProgram) -> Result<(), Mistake> {
    check(program)?;
    if let Some(method) = setting(program, "method").filter(|method| method.word() != Some("exact")) {
        return Err(Mistake::new(method.span, "this is no method").help("write `set method = exact`"));
    }
    program.stepping = Some(Stepping::Continuous);
    let marks_stiff = program.declared_names().all(|name| name != "stiff");
    for line in &mut program.definitions {
        if marks_stiff && line.formals.iter().all(|formal| formal.text != "stiff") {
            line.walk_mut(&mut unmark);
        }
        if let Some(state) = line.rate_of() {
            *line = euler_step(state, line);
        }
    }
    Ok(())
}

/// The value of a setting, unless the file has a parameter of that name.
fn setting<'p>(program: &'p SchemeProgram, name: &str) -> Option<&'p Expression> {
    let last = program.settings.iter().rfind(|setting| setting.name.text == name);
    last.filter(|_| !program.has_parameter(name)).map(|setting| &setting.value)
}

fn unmark(expression: &mut Expression) {
    if let Form::Reference(call) = &mut expression.form
        && call.name.text == "stiff"
        && call.arguments.len() == 1
        && call.index.is_empty()
    {
        *expression = call.arguments.remove(0);
    }
}

/// `Xnew = X + dt*rate`, on the places of the rate's line.
fn euler_step(state: &str, rate: &Definition) -> Definition {
    let span = rate.body.span;
    let change = Expression::product([Expression::named("dt", &[], span), rate.body.clone()], span);
    let body = Expression::sum([Expression::named(state, &rate.index, rate.name.span), change], span);
    Definition { name: Name { text: format!("{state}new"), span: rate.name.span }, body, ..rate.clone() }
}

/// Each state has a rate, each rate has a state, and nothing speaks of another time level.
fn check(program: &SchemeProgram) -> Result<(), Mistake> {
    let states = program.states();
    let usual_index = if program.dimension == 1 { "i" } else { "i,j" };
    let index = |line: &Definition| match (line.index.first(), line.index.last()) {
        (Some(first), Some(last)) => program.sources.quote(first.span.to(last.span)),
        _ => usual_index.to_owned(),
    };
    let level = |name: &str| time_level(name, states.iter().copied()).map(|(k, steps)| (states[k], steps));
    let is_defined = |name: &str| program.declared_names().any(|declared| declared == name);
    for line in &program.definitions {
        let Name { text: name, span } = &line.name;
        if let Some(state) = line.rate_of().filter(|state| !states.contains(state)) {
            let index = index(line);
            let help = format!("declare what it stands for, as in `state {state}[{index}] = 3*average(xi*s)[{index}]`");
            return Err(Mistake::new(*span, format!("`{state}` is no state, so it has no rate")).help(help));
        }
        if let Some((state, 1)) = level(name) {
            let mistake = Mistake::new(*span, "a file gives either rates or new values, and this one has rates");
            let index = index(line);
            return Err(mistake.help(format!(
                "write `d{state}/dt[{index}] = ...`; for a ghost, `{state}[{index}] = ...` serves every stage"
            )));
        }
        let mut other_level = None;
        line.references(&mut |reference| {
            let name = &reference.name;
            if let Some((state, steps)) = level(&name.text)
                && steps != 0
                && !is_defined(&name.text)
                && line.formals.iter().all(|formal| formal.text != name.text)
            {
                other_level.get_or_insert((name, state));
            }
        });
        if let Some((Name { text, span }, state)) = other_level {
            let mistake = Mistake::new(*span, format!("a file with rates has no time levels, and so no `{text}`"));
            return Err(mistake.help(format!("write `{state}`; for an implicit step, `set method = implicit_euler`")));
        }
    }
    for state in &states {
        if program.definitions.iter().any(|line| line.rate_of() == Some(state)) {
            continue;
        }
        let declaration = program.definitions.iter().find(|line| line.name.text == *state);
        let mut span = declaration.map(|line| line.name.span);
        for line in &program.definitions {
            line.references(&mut |read| span = span.or((read.name.text == *state).then_some(read.name.span)));
        }
        let index = declaration.filter(|line| !line.is_labelled()).map_or(usual_index.to_owned(), index);
        let mistake = Mistake::new(span.unwrap_or_default(), format!("the state `{state}` has no rate"));
        return Err(mistake.help(format!("add a line `d{state}/dt[{index}] = ...`")));
    }
    Ok(())
}
