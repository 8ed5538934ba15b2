//! Splits rates and fluxes into their terms inside `stiff(…)` and the others, for an IMEX method.

use super::draft::{Locals, RateProgram, names_read};
use crate::algebra::Rational;
use crate::language::Mistake;
use crate::language::syntax::{Defines, Definition, Expression, Form, Name, Reference};
use crate::support::{SortedMap, SortedSet};

const MARK: &str = "stiff";

/// For each field that holds a mark, the fields of its two parts: the explicit one, and the stiff one.
pub(super) type StiffParts = SortedMap<String, [String; 2]>;

/// Leaves only the argument of each `stiff(…)`.
pub(super) fn unmark(draft: &mut RateProgram) -> Result<(), Mistake> {
    if draft.declares(MARK) {
        return Ok(());
    }
    let mut misused = None;
    for line in draft.lines.iter_mut().filter(|line| names_read(line).iter().any(|name| name.text == MARK)) {
        line.walk_mut(&mut |part| match &mut part.form {
            Form::Reference(call) if call.name.text == MARK => {
                if call.arguments.len() == 1 && call.index.is_empty() {
                    *part = call.arguments.remove(0);
                } else {
                    misused.get_or_insert(part.span);
                }
            }
            _ => {}
        });
    }
    let Some(span) = misused else { return Ok(()) };
    Err(Mistake::new(span, "`stiff` takes one term, and no index").help("write it as in `stiff(-u*D(S)[i])`"))
}

/// Adds the lines of both parts of each field that holds a mark. The field itself stays, as their sum.
pub(super) fn split(draft: &mut RateProgram) -> Result<StiffParts, Mistake> {
    let mut parts = StiffParts::new();
    if draft.declares(MARK) {
        return Ok(parts);
    }
    // A state is one value on each stage, so a mark in its ghost is refused, and spreads no further.
    for line in draft.lines.iter().filter(|line| draft.states.contains(&line.name.text)) {
        if let Some(mark) = names_read(line).into_iter().find(|name| name.text == MARK) {
            return Err(inseparable(mark));
        }
    }
    for name in draft.readers_of([MARK.to_owned()]).into_iter().filter(|name| name != MARK) {
        let names = ["explicit", MARK].map(|part| draft.free_name(format!("{name}_{part}")));
        parts.insert(name, names);
    }
    let mut added = Vec::new();
    for line in draft.lines.iter().filter(|line| !line.is_meaning()) {
        let Some(names) = parts.get(&line.name.text) else { continue };
        if !matches!(line.defines, Defines::Value) || draft.states.contains(&line.name.text) {
            let marked = names_read(line).into_iter().find(|name| name.text == MARK || parts.contains_key(&name.text));
            return Err(inseparable(marked.unwrap_or(&line.name)));
        }
        let splitter = Splitter { parts: &parts, locals: Locals::of(line) };
        for (name, part) in names.iter().zip(splitter.split(&line.body)?) {
            let body = part.unwrap_or(Expression { form: Form::Number(Rational::ZERO), span: line.body.span });
            added.push(Definition { name: Name { text: name.clone(), ..line.name }, body, ..line.clone() });
        }
    }
    draft.lines.extend(added);
    Ok(parts)
}

/// The fields that the `rates` read outside `stiff(…)`, and those that they read inside it, however indirectly.
/// The argument of an operator that holds a mark counts as both.
pub(super) fn fields_by_part(draft: &RateProgram, rates: &[&str]) -> [SortedSet<String>; 2] {
    let mut found = [SortedSet::new(), SortedSet::new()];
    if draft.declares(MARK) {
        return found;
    }
    let marked = draft.readers_of([MARK.to_owned()]);
    let mut lines_of = SortedMap::<&str, Vec<&Definition>>::new();
    for line in draft.lines.iter().filter(|line| !draft.states.contains(&line.name.text)) {
        lines_of.entry(&line.name.text).or_default().push(line);
    }
    let mut open = Vec::from_iter(rates.iter().map(|rate| (*rate, false)));
    while let Some((name, is_stiff)) = open.pop() {
        if !found[usize::from(is_stiff)].insert(name.to_owned()) {
            continue;
        }
        for line in lines_of.get(name).into_iter().flatten() {
            let (locals, mut inside) = (Locals::of(line), SortedSet::new());
            // Outer references come first, so `inside` knows of each before it is visited.
            line.references(&mut |call| {
                if locals.hold(call) {
                    return;
                }
                open.push((&call.name.text, is_stiff || inside.contains(&std::ptr::from_ref(call))));
                for argument in call.arguments.iter().filter(|_| marked.contains(&call.name.text)) {
                    argument.references(&mut |read| {
                        if call.name.text == MARK {
                            inside.insert(std::ptr::from_ref(read));
                        } else if !locals.hold(read) {
                            open.push((&read.name.text, true));
                        }
                    });
                }
            });
        }
    }
    found
}

fn inseparable(mark: &Name) -> Mistake {
    let what =
        if mark.text == MARK { "this".to_owned() } else { format!("`{}` holds `stiff`, and here it", mark.text) };
    Mistake::new(mark.span, format!("{what} is no term that an IMEX method can split from the rate"))
        .help("put `stiff` round a whole term of a rate or a flux, as in `dS/dt[i] = A[i] + stiff(D(S)[i])`")
}

struct Splitter<'a> {
    parts: &'a StiffParts,
    locals: Locals,
}

impl Splitter<'_> {
    /// The first `stiff` in an expression, or the first field that holds one.
    fn mark<'e>(&self, expression: &'e Expression) -> Option<&'e Name> {
        let mut found = None;
        expression.references(&mut |reference| {
            let is_marked = reference.name.text == MARK || self.parts.contains_key(&reference.name.text);
            found = found.or((is_marked && !self.locals.hold(reference)).then_some(&reference.name));
        });
        found
    }

    /// The explicit part and the stiff one; `None` is zero.
    fn split(&self, expression: &Expression) -> Result<[Option<Expression>; 2], Mistake> {
        let Some(mark) = self.mark(expression) else { return Ok([Some(expression.clone()), None]) };
        let built = |form| Expression { form, span: expression.span };
        match &expression.form {
            Form::Sum(terms) => {
                let mut sums = [Vec::new(), Vec::new()];
                for (subtracts, term) in terms {
                    for (sum, part) in sums.iter_mut().zip(self.split(term)?) {
                        sum.extend(part.map(|part| (*subtracts, part)));
                    }
                }
                Ok(sums.map(|sum| (!sum.is_empty()).then(|| built(Form::Sum(sum)))))
            }
            Form::Product(factors) => {
                let marked: Vec<usize> = (0..factors.len()).filter(|&k| self.mark(&factors[k].1).is_some()).collect();
                let &[place] = &marked[..] else { return Err(inseparable(mark)) };
                let (false, factor) = &factors[place] else { return Err(inseparable(mark)) };
                Ok(self.split(factor)?.map(|part| {
                    let mut factors = factors.clone();
                    factors[place].1 = part?;
                    Some(built(Form::Product(factors)))
                }))
            }
            Form::Each(term, ranges) => {
                Ok(self.split(term)?.map(|part| Some(built(Form::Each(part?.into(), ranges.clone())))))
            }
            Form::Reference(call) if call.name.text == MARK => Ok([None, Some(expression.clone())]),
            Form::Reference(call) => Ok(self.split_call(call, mark)?.map(|call| Some(built(Form::Reference(call?))))),
            _ => Err(inseparable(mark)),
        }
    }

    /// A `sum` is split term by term, and a field into the fields of its parts.
    fn split_call(&self, call: &Reference, mark: &Name) -> Result<[Option<Reference>; 2], Mistake> {
        if let [each @ Expression { form: Form::Each(..), .. }] = &call.arguments[..] {
            return Ok(self.split(each)?.map(|part| Some(Reference { arguments: vec![part?], ..call.clone() })));
        }
        let in_argument = call.arguments.iter().chain(&call.index).find_map(|part| self.mark(part));
        let (Some(names), None) = (self.parts.get(&call.name.text), in_argument) else {
            return Err(inseparable(in_argument.unwrap_or(mark)));
        };
        Ok(names.clone().map(|text| Some(Reference { name: Name { text, ..call.name }, ..call.clone() })))
    }
}
