//! Checks of `state` lines, and of the claims that name a state, that need no evaluation.

use super::vocabulary::is_reserved;
use crate::language::syntax::Definition;
use crate::language::{Mistake, SchemeProgram, limits, time_level};
use crate::support::SortedSet;

/// Whether a line of a state has the form of a ghost. Lowering knows where its labels lie.
pub(super) fn may_be_ghost(line: &Definition) -> bool {
    line.is_labelled() && line.index.len() == 1 && line.formals.is_empty() && !line.is_implicit()
}

pub(super) fn check_states(program: &SchemeProgram, states: &[&str]) -> Result<(), Mistake> {
    let lines = || program.definitions.iter().filter(|definition| definition.is_meaning());
    if let Some(line) = states.get(limits::STATES).and_then(|name| lines().find(|line| line.name.text == *name)) {
        return Err(Mistake::new(line.name.span, format!("this is past the limit of {} states", limits::STATES)));
    }
    for line in lines() {
        let (name, span) = (line.name.text.as_str(), line.name.span);
        if line.index.is_empty() || !line.formals.is_empty() {
            let mistake = Mistake::new(span, "a state is a field, with an index and no arguments");
            return Err(mistake.help(format!("write `state {name}[i] = ...`")));
        }
        let others = states.iter().copied().filter(|other| *other != name);
        let is_taken =
            matches!(name, "s" | "F" | "dx" | "exact" | "average") || (name == "G" && program.dimension == 2);
        if name != "S" && (is_taken || is_reserved(name, program.dimension) || time_level(name, others).is_some()) {
            return Err(Mistake::new(span, format!("`{name}` has a meaning already, and cannot be a state")));
        }
    }
    for &state in states.iter().filter(|state| **state != "S") {
        let update = format!("{state}new");
        let is_plain = |line: &&Definition| line.name.text == state && !line.is_meaning() && !may_be_ghost(line);
        if let Some(line) = program.definitions.iter().find(is_plain) {
            let mistake = Mistake::new(line.name.span, format!("`{state}` is a state, and cannot be defined"));
            return Err(mistake.help(format!("its new value is `{update}`")));
        }
        let mut updates = program.definitions.iter().filter(|line| line.name.text == update).peekable();
        if let (None, Some(line)) = (updates.peek(), lines().find(|line| line.name.text == state)) {
            let index = program.sources.quote(line.index[0].span.to(line.index[line.index.len() - 1].span));
            let mistake = Mistake::new(line.name.span, format!("the state `{state}` has no update"));
            return Err(mistake.help(format!("add a line `{update}[{index}] = ...`")));
        }
        if let Some(line) = updates.find(|line| line.index.is_empty() || !line.formals.is_empty()) {
            return Err(Mistake::new(line.name.span, format!("`{update}` is a field, with an index and no arguments")));
        }
    }
    let mut named = program.claims.iter().chain(&program.requirements).filter_map(|claim| claim.of.as_ref());
    // With lists, which states there are may depend on a claim's own settings.
    match named.find(|name| !program.has_lists && !states.contains(&name.text.as_str())) {
        Some(name) => Err(Mistake::new(name.span, format!("`{}` is no state of this scheme", name.text))
            .help(format!("`of` takes `{}`", states.join("`, `")))),
        None => Ok(()),
    }
}

/// Warnings for lines such as `Mnew[i] = ...` that nothing uses, since no line declares `M`.
pub(super) fn undeclared_states<'a>(
    program: &'a SchemeProgram,
    used: &'a SortedSet<&str>,
) -> impl Iterator<Item = Mistake> {
    let lines = program.definitions.iter().filter(|line| line.span.file == 0 && !line.index.is_empty());
    lines.filter(|line| !line.is_labelled() && !used.contains(line.name.text.as_str())).filter_map(|line| {
        let state = line.name.text.strip_suffix("new").filter(|state| !state.is_empty())?;
        let cause = format!("`{state}` is no state, so this line does not change the scheme");
        let index = if program.dimension == 1 { "[i]" } else { "[i,j]" };
        let help = format!("declare it and what it stands for, as in `state {state}{index} = 3*average(xi*s){index}`");
        Some(Mistake::new(line.name.span, cause).help(help))
    })
}
