//! Which lines of a program can matter, and in which order they are best read.

use super::rewrite::constant;
use crate::algebra::{Rational, whole_in};
use crate::language::syntax::{Definition, Expression, Reference, Relation};
use crate::language::{SchemeProgram, Span, time_level};
use crate::scheme::LAST;
use crate::support::SortedSet;

pub(super) fn names_in(expression: &Expression) -> Vec<&str> {
    let mut names = Vec::new();
    expression.references(&mut |reference| names.push(reference.name.text.as_str()));
    names
}

/// The names that a line reads: in its value, and to say where it holds.
pub(super) fn names_read(line: &Definition) -> Vec<&str> {
    let mut names = Vec::new();
    line.references(&mut |reference| names.push(reference.name.text.as_str()));
    let bounds = line
        .condition
        .iter()
        .flat_map(|labels| &labels.comparisons)
        .flat_map(|comparison| [&comparison.left, &comparison.right]);
    names.extend(bounds.chain(&line.index).flat_map(names_in));
    names
}

/// Whether it names a flux, an update or a rate, which the step reads by itself.
pub(super) fn is_of_step(name: &str) -> bool {
    matches!(name, "F" | "G") || name.ends_with("new") || name.ends_with("/dt")
}

/// A `fit` line defines several names.
pub(super) fn defines(line: &Definition, name: &str) -> bool {
    line.name.text == name || line.fit().is_some_and(|fit| fit.unknowns.iter().any(|unknown| unknown.text == name))
}

/// The places that a line names, if they are a fixed label or a fixed range of one index.
fn places(line: &Definition) -> Option<Vec<Vec<Rational>>> {
    let at = |part: &Expression, cell: Option<i32>| {
        constant(part, &|reference: &Reference| match reference.name.text.as_str() {
            "last" => Some(LAST.into()),
            name if name == line.index_variables()[0] => cell.map(Rational::from),
            _ => None,
        })
    };
    let place = |cell| line.index.iter().map(|part| at(part, cell)).collect::<Option<Vec<_>>>();
    let Some(condition) = &line.condition else { return Some(vec![place(None)?]) };
    let [from, to] = &condition.comparisons[..] else { return None };
    let is_index = |side: &Expression| side.word() == Some(line.index_variables()[0]);
    let is_range = is_index(&from.right)
        && is_index(&to.left)
        && [from, to].iter().all(|bound| bound.relation == Relation::AtMost);
    let end = |side| whole_in(&at(side, None)?, -2 * LAST..=2 * LAST).filter(|_| is_range);
    (end(&from.left)?..=end(&to.right)?).map(|cell| place(Some(cell))).collect()
}

/// Whether later lines hold at every place where this one would.
fn is_overridden(line: &Definition, later: &[&Definition], program: &SchemeProgram) -> bool {
    let rivals =
        || later.iter().filter(|rival| rival.name.text == line.name.text && rival.is_meaning() == line.is_meaning());
    let scope = |rival: &Definition| {
        let clauses = Span { start: rival.body.span.end, ..rival.span };
        rival
            .index
            .iter()
            .map(|part| part.span)
            .chain([clauses])
            .map(|span| program.sources.quote(span))
            .collect::<Vec<_>>()
    };
    let covered: Vec<_> =
        rivals().filter(|rival| rival.guard.is_none()).filter_map(|rival| places(rival)).flatten().collect();
    let is_covered = places(line).is_some_and(|places| places.iter().all(|place| covered.contains(place)));
    line.fit().is_none() && (is_covered || rivals().any(|rival| scope(rival) == scope(line)))
}

/// Adds the lines that define a name, after those of the names that they read. No line waits for a state or an
/// implicit stage, since these may read it in turn.
fn add_in_order<'a>(
    name: &'a str,
    lines: &[&'a Definition],
    states: &[&str],
    seen: &mut SortedSet<&'a str>,
    ordered: &mut Vec<&'a Definition>,
) {
    let Some(first) = lines.iter().find(|line| defines(line, name)) else { return };
    if !seen.insert(&first.name.text) {
        return;
    }
    let of_name = || lines.iter().copied().filter(|line| line.name.text == first.name.text);
    let is_solved_for = |name: &str| {
        time_level(name, states.iter().copied()).is_some()
            || lines.iter().any(|line| line.is_implicit() && defines(line, name))
    };
    for read in of_name().flat_map(names_read).filter(|read| !is_solved_for(read)) {
        add_in_order(read, lines, states, seen, ordered);
    }
    ordered.extend(of_name());
}

/// The definitions that hold somewhere and that the step reads, with each name before its use.
/// The mesh comes first and the step last. The others stand where the program first defines them.
pub(super) fn live_definitions(program: &SchemeProgram) -> Vec<&Definition> {
    let all = program.definitions_in_effect();
    let live = (0..all.len()).filter(|&k| !is_overridden(all[k], &all[k + 1..], program)).map(|k| all[k]);
    let (live, states): (Vec<&Definition>, _) = (live.collect(), program.states());
    let (mut seen, mut ordered) = (SortedSet::new(), Vec::new());
    let names = program.definitions.iter().map(|line| line.name.text.as_str());
    let (step, others): (Vec<&str>, Vec<&str>) = names.partition(|name| is_of_step(name));
    for name in ["dx"].into_iter().chain(others).chain(step) {
        add_in_order(name, &live, &states, &mut seen, &mut ordered);
    }
    ordered
}
