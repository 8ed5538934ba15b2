//! Checks of names and indices that need no evaluation, and so cover unused lines too.

mod calls;
mod coefficients;
mod coordinates;
mod declarations;
mod equation;
pub(super) mod undefined;
pub(super) mod vocabulary;

use crate::language::syntax::{Definition, Expression, Form, Reference};
use crate::language::{ENERGY, Mistake, SchemeProgram, Span, time_level};
use crate::support::{SortedMap, SortedSet};
use declarations::{check_states, may_be_ghost, undeclared_states};
pub(super) use equation::check_equation;
use undefined::unknown_name;
use vocabulary::{DECLARE_SYSTEM, NO_DEPTH, NO_VARYING_SPEED, is_built_in, is_reserved, local_axis};

pub(crate) fn check_names(program: &SchemeProgram) -> Result<(), Mistake> {
    check_equation(program)?;
    let dimension = program.dimension;
    let known: SortedSet<&str> = program.declared_names().collect();
    // A scalar may then be a polynomial in `xi`.
    let mut has_true_data = false;
    for definition in &program.definitions {
        definition.references(&mut |Reference { name, .. }| {
            has_true_data |= matches!(&*name.text, "exact" | "average") && !known.contains(&*name.text);
        });
    }
    let mut shapes: SortedMap<&str, &Definition> = SortedMap::new();
    let states = program.states();
    check_states(program, &states)?;
    for definition in &program.definitions {
        check_head(program, definition, dimension)?;
        let first = *shapes.entry(&definition.name.text).or_insert(definition);
        if first.formals.len() != definition.formals.len() || first.index.is_empty() != definition.index.is_empty() {
            let head = program.sources.quote(Span { end: first.body.span.start, ..first.span });
            let cause = format!("`{}` is defined with other arguments or indices as well", definition.name.text);
            return Err(Mistake::new(definition.name.span, cause).help(format!("its first definition starts `{head}`")));
        }
        let mut local: SortedSet<&str> = definition.formals.iter().map(|formal| formal.text.as_str()).collect();
        if !definition.index.is_empty() {
            local.extend(&definition.index_variables()[..dimension]);
        }
        local.extend(definition.counters());
        let mut references = Vec::new();
        definition.references(&mut |reference| references.push(reference));
        // Where the true data end that the last reference stood in.
        let mut true_data_end = 0;
        for reference in references {
            let name = reference.name.text.as_str();
            let is_own = known.contains(name) || local.contains(name);
            let in_true_data = reference.name.span.start < true_data_end;
            let is_known = is_own
                || is_built_in(name, program)
                || program.coefficient(name).is_some()
                || time_level(name, states.iter().copied()).is_some()
                || (in_true_data && program.derivative(name).is_some())
                || (local_axis(name, dimension).is_some()
                    && (in_true_data || (has_true_data && definition.index.is_empty())));
            if !is_known {
                return Err(unknown_name(program, reference, &local));
            }
            if let (false, "exact" | "average", Some(first)) = (is_own, name, reference.arguments.first()) {
                true_data_end = true_data_end.max(first.span.end);
            }
            if !matches!(name, "x" | "y" | "dx" | "dy") {
                check_index_count(&reference.index, dimension)?;
            }
        }
    }
    check_scalar_cycles(program)
}

pub(in crate::scheme) fn check_head(
    program: &SchemeProgram,
    definition: &Definition,
    dimension: usize,
) -> Result<(), Mistake> {
    let (name, span) = (definition.name.text.as_str(), definition.name.span);
    let is_parameter = matches!(name, "lambda" | "alpha")
        || (name == "mu" && dimension == 2)
        || program.parameters.iter().any(|parameter| parameter.name.text == name);
    if is_parameter {
        let help =
            format!("`param {name} = ...` gives its value in runs; `set {name} = ...` fixes it in exact results too");
        return Err(Mistake::new(span, format!("`{name}` is a parameter, and cannot be defined")).help(help));
    }
    if is_reserved(name, program) && !(name == "S" && (definition.is_meaning() || may_be_ghost(definition))) {
        let help = match name {
            "u" | "v" if !definition.index.is_empty() || !definition.formals.is_empty() => {
                Some(NO_VARYING_SPEED.into())
            }
            "u" => Some("a file written for unit speed says `set u = 1`".into()),
            "S" => Some("the new value is `Snew[i]`".into()),
            "dt" => Some(format!(
                "the time step is `lambda*h/u`; give `param lambda = ...` instead; for diffusion, add a line such as \
                 `equation s_t = nu*s_xx`; {DECLARE_SYSTEM}"
            )),
            "h" if program.has_equation() => Some(NO_DEPTH.into()),
            "dx" | "dy" => Some("the cells of a 2d scheme are square".into()),
            "x" | "y" => Some(coordinates::moving_help(program, definition)),
            _ => None,
        };
        return Err(Mistake { span, cause: format!("`{name}` is built in, and cannot be defined"), help });
    }
    let is_flux = name == "F" || (name == "G" && dimension == 2);
    let is_special = name == "dx" || ((name == "Snew" || is_flux) && program.may_have_flux_form());
    if is_special && (definition.index.is_empty() || !definition.formals.is_empty()) {
        let place = if matches!(name, "Snew" | "dx") { "0" } else { "i+1/2" };
        let mistake = Mistake::new(span, format!("`{name}` is a field, with an index and no arguments"));
        return Err(mistake.help(format!("write `{name}[{place}] = ...`")));
    }
    if definition.is_implicit() && (definition.index.is_empty() || name == "dx") {
        let mistake =
            Mistake::new(span, format!("`{name}` is no field made from the solution, so it cannot be `implicit`"));
        return Err(mistake.help("a stage has an index, as in `implicit Y[i] = ...`"));
    }
    match &definition.condition {
        Some(condition) if definition.index.is_empty() => {
            Err(Mistake::new(condition.span, format!("`{name}` has no index, so `for` names nothing")))
        }
        _ => check_index_count(&definition.index, dimension),
    }
}

pub(in crate::scheme) fn check_index_count(index: &[Expression], dimension: usize) -> Result<(), Mistake> {
    let (Some(first), Some(last)) = (index.first(), index.last()) else {
        return Ok(());
    };
    if index.len() == dimension {
        return Ok(());
    }
    let expected = if dimension == 1 { "one index" } else { "two indices" };
    let mistake =
        Mistake::new(first.span.to(last.span), format!("a field of this {dimension}d scheme takes {expected}"));
    let comma = index.len() > dimension && index[1..].iter().any(|part| matches!(part.form, Form::Number(_)));
    Err(if comma { mistake.help("a number takes a decimal point, not a comma: write `0.5` or `1/2`") } else { mistake })
}

/// Peels off the scalars that depend on no other; what is left leads into a cycle.
fn check_scalar_cycles(program: &SchemeProgram) -> Result<(), Mistake> {
    let scalars = program.definitions.iter().filter(|definition| definition.index.is_empty());
    let scalars: SortedMap<&str, &Definition> =
        scalars.map(|definition| (definition.name.text.as_str(), definition)).collect();
    let mut needs: SortedMap<&str, SortedSet<&str>> = SortedMap::new();
    let mut users: SortedMap<&str, Vec<&str>> = SortedMap::new();
    for (&name, definition) in &scalars {
        let needed = needs.entry(name).or_default();
        let formals: SortedSet<&str> = definition.formals.iter().map(|formal| formal.text.as_str()).collect();
        definition.body.references(&mut |Reference { name: used, .. }| {
            if !formals.contains(used.text.as_str())
                && scalars.contains_key(used.text.as_str())
                && needed.insert(&used.text)
            {
                users.entry(&used.text).or_default().push(name);
            }
        });
    }
    let mut ready: Vec<&str> = needs.iter().filter(|(_, needed)| needed.is_empty()).map(|(name, _)| *name).collect();
    while let Some(name) = ready.pop() {
        needs.remove(name);
        for user in users.remove(name).unwrap_or_default() {
            if needs.get_mut(user).is_some_and(|needed| needed.remove(name) && needed.is_empty()) {
                ready.push(user);
            }
        }
    }
    let mut seen = SortedSet::new();
    let mut path = std::iter::successors(needs.keys().next().copied(), |name| needs.get(name)?.first().copied());
    match path.find(|name| !seen.insert(*name)).and_then(|name| scalars.get(name)) {
        Some(definition) => Err(circular(&definition.name.text, definition.name.span)),
        None => Ok(()),
    }
}

pub(in crate::scheme) fn circular(name: &str, span: Span) -> Mistake {
    Mistake::new(span, format!("circular definition: `{name}` depends on itself")).help(
        "names are looked up after the whole file is read; to build on an earlier value, give it a name of its own",
    )
}

/// Warnings for the file's own labelled lines whose name occurs nowhere else: most are a misspelt `F`.
pub(crate) fn unused_definitions(program: &SchemeProgram) -> Vec<Mistake> {
    let states = program.states();
    let mut used = SortedSet::from(["F", "G", "Snew", "dx"]);
    for definition in &program.definitions {
        definition.references(&mut |reference| {
            used.insert(&reference.name.text);
        });
        let is_of_state = matches!(time_level(&definition.name.text, states.iter().copied()), Some((_, 0 | 1)));
        used.extend((is_of_state || definition.rate_of().is_some()).then_some(definition.name.text.as_str()));
    }
    for part in program.equation_parts() {
        part.references(&mut |reference| used.extend([reference.name.text.as_str()]));
    }
    used.extend(program.has_equation().then_some("dt"));
    // A tableau may read a scalar that nothing else does.
    let of_claims = program.claims.iter().chain(&program.requirements).flat_map(|claim| &claim.settings);
    for setting in program.settings.iter().chain(of_claims) {
        setting.value.references(&mut |reference| {
            used.insert(&reference.name.text);
        });
    }
    used.extend(program.has_energy.then_some(ENERGY));
    let lines = program.definitions.iter().filter(|definition| definition.span.file == 0 && definition.is_labelled());
    // A file of operators leaves it to those that include it to use them.
    let has_step = program.has_step();
    let offered = program.definitions.iter().filter(|line| !has_step && !line.is_labelled());
    let offered: SortedSet<&str> = offered.map(|line| line.name.text.as_str()).collect();
    let lines = lines.filter(|definition| !offered.contains(definition.name.text.as_str()));
    let unused = lines.map(|definition| &definition.name).filter(|name| !used.contains(name.text.as_str()));
    let warn = |name: &crate::language::syntax::Name| {
        Mistake::new(name.span, format!("no definition uses `{}`, so this line does not change the scheme", name.text))
            .suggest(&name.text, used.iter().copied())
    };
    unused.map(warn).chain(undeclared_states(program, &used)).take(10).collect()
}
