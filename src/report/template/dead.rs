//! Which lines of a program can matter, and in which order they are best read.

use crate::algebra::{Rational, whole_in};
use crate::language::syntax::{Definition, Expression, Form, Reference, Relation};
use crate::language::{SchemeProgram, Span, limits, time_level};

use crate::support::SortedSet;

/// The value of an expression, if the `known` names settle it. A factor 0 settles a product.
pub(super) fn constant(expression: &Expression, known: &dyn Fn(&Reference) -> Option<Rational>) -> Option<Rational> {
    match &expression.form {
        Form::Number(number) => Some(number.clone()),
        Form::Reference(reference) => known(reference),
        Form::Sum(terms) => terms.iter().try_fold(Rational::ZERO, |sum, (is_subtracted, term)| {
            let term = constant(term, known)?;
            Some(if *is_subtracted { sum - term } else { sum + term })
        }),
        Form::Product(factors) => {
            let values: Vec<_> = factors.iter().map(|(divides, factor)| (*divides, constant(factor, known))).collect();
            if values.contains(&(false, Some(Rational::ZERO))) {
                return Some(Rational::ZERO);
            }
            values.into_iter().try_fold(Rational::ONE, |product, (divides, factor)| {
                let factor = factor.filter(|factor| !factor.is_zero())?;
                Some(if divides { product / factor } else { product * factor })
            })
        }
        _ => None,
    }
}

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

/// `k*last + c` as `[k, c]`, which orders indices from left to right.
type FixedIndex = [Rational; 2];

/// The first and the last of some places that lie whole cells apart.
type PlaceRun = [Vec<FixedIndex>; 2];

/// The places that a line names, if they are a fixed label or a fixed range of one index.
/// They are listed one by one, unless they run from one end of the domain to the other.
fn places(line: &Definition) -> Option<Vec<PlaceRun>> {
    let index = |part: &Expression, cell: Option<&FixedIndex>| -> Option<FixedIndex> {
        let with_last = |last: Rational| {
            constant(part, &|reference: &Reference| match reference.name.text.as_str() {
                "last" => Some(last.clone()),
                name if name == line.index_variables()[0] => cell.map(|[k, c]| k * &last + c),
                _ => None,
            })
        };
        let c = with_last(Rational::ZERO)?;
        Some([with_last(Rational::ONE)? - &c, c])
    };
    let place = |cell: Option<&FixedIndex>| line.index.iter().map(|part| index(part, cell)).collect::<Option<Vec<_>>>();
    let single = |cell: Option<&FixedIndex>| place(cell).map(|place| [place.clone(), place]);
    let Some(condition) = &line.condition else { return Some(vec![single(None)?]) };
    let [from, to] = &condition.comparisons[..] else { return None };
    let is_index = |side: &Expression| side.word() == Some(line.index_variables()[0]);
    if !is_index(&from.right)
        || !is_index(&to.left)
        || [from, to].iter().any(|bound| bound.relation != Relation::AtMost)
    {
        return None;
    }
    let (first, last) = (index(&from.left, None)?, index(&to.right, None)?);
    let whole = |[_, c]: &FixedIndex| whole_in(c, -limits::LABEL..=limits::LABEL);
    let cells = whole(&first)?..=whole(&last)?;
    if first[0] != last[0] {
        return Some(vec![[place(Some(&first))?, place(Some(&last))?]]);
    }
    cells.map(|c| single(Some(&[first[0].clone(), c.into()]))).collect()
}

fn covers([first, last]: &PlaceRun, [inner_first, inner_last]: &PlaceRun) -> bool {
    let is_aligned = first.iter().zip(inner_first).all(|([_, a], [_, b])| (a - b).denominator().is_one());
    is_aligned && first <= inner_first && inner_last <= last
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
    let is_covered =
        places(line).is_some_and(|places| places.iter().all(|run| covered.iter().any(|rival| covers(rival, run))));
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
