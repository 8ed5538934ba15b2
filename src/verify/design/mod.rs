//! Finds the unknown coefficients that meet a file's `require` lines.

mod bounded;

pub(crate) use bounded::{GrowingWeight, WeightPlace};

use super::claims::{ExpansionClaim, variant_of};
use super::error::{Answer, Obstacle};
use super::file::File;
use super::variant::Variant;
use crate::algebra::{Fraction, Names, Symbol, budgeted};
use crate::exact::{self, DesignSolution, SpecialValues, mass_defects, solve_unknowns, special_values};
use crate::language::syntax::{Claim, Statement};
use crate::language::{Mistake, Span};
use crate::scheme::{Component, Label, Symbols, TaylorTerm};
use crate::support::{Arrange, SortedMap};
use bounded::bounded_family;

/// So many orders of the requirements are tried.
const MOST_ORDERS: usize = 24;

/// A quantity that must vanish, and where it comes from.
#[derive(Clone, Debug)]
pub(crate) struct DesignCondition {
    pub requirement: Span,
    /// `None` is a far cell.
    pub cell: Option<Label>,
    /// The term whose coefficient it is; `None` for a defect of mass.
    pub term: Option<TaylorTerm>,
    pub value: Fraction,
}

#[derive(Clone, Debug)]
pub(crate) enum DesignOutcome {
    /// All but the `free` unknowns, in terms of those and the parameters.
    /// It `is_partial` if some rest on requirements that fix a parameter, and so could differ at its other values.
    Solved { values: SortedMap<Symbol, Fraction>, free: Vec<Symbol>, special: SpecialValues, is_partial: bool },
    /// The only solution gives no valid scheme at the run values.
    Invalid { values: SortedMap<Symbol, Fraction>, cause: String },
    /// These conditions cannot hold together. Unless it `is_proved`, they fix different values of the parameters,
    /// and an unknown that varies between those might meet them.
    Conflict { conditions: Vec<DesignCondition>, is_proved: bool },
    /// The other requirements can be met, but `bounded` is not.
    Unbounded(GrowingWeight),
}

#[derive(Clone, Debug)]
pub(crate) struct Design {
    pub names: Names,
    pub dimension: usize,
    pub outcome: DesignOutcome,
    /// With `require bounded`: the free values that are weights of the scheme.
    pub free_weights: Option<SortedMap<Symbol, WeightPlace>>,
}

/// A requirement's conditions, under its settings and the values found so far.
fn conditions(file: &File, requirement: &Claim, known: &SortedMap<Symbol, Fraction>) -> Answer<Vec<DesignCondition>> {
    let variant = variant_of(file, requirement);
    let requirement = variant.claim(requirement)?;
    let refuse = |cause: &str| variant.mistake(Mistake::new(requirement.span, cause));
    let condition = |cell, term, value| DesignCondition { requirement: requirement.span, cell, term, value };
    let mut found: Vec<DesignCondition> = match &requirement.statement {
        _ if requirement.negated => return Err(refuse("a requirement is an equation, and cannot be negated")),
        Statement::Expansion { subject, terms, below } if subject.name.text != "L" || subject.arguments.is_empty() => {
            let sides = ExpansionClaim { claim: requirement, subject, terms, below: *below }.sides(&variant)?;
            let differences =
                budgeted(|| sides.iter().map(|sides| (sides.cell, sides.difference())).collect::<Vec<_>>())?;
            let terms = differences
                .into_iter()
                .flat_map(|(cell, difference)| difference.terms.into_iter().map(move |term| (cell, term)));
            if variant.is_on_ramp() {
                terms.map(|(cell, (term, value))| condition(cell, Some(term), value)).collect()
            } else {
                let (equation, mut all) = (&variant.exact()?.equation, Vec::new());
                budgeted(|| {
                    for (cell, (term, value)) in terms {
                        let parts = equation.identities(&value).into_iter();
                        all.extend(parts.map(|part| condition(cell, Some(term.clone()), part)));
                    }
                })?;
                all
            }
        }
        Statement::Conservative => {
            let defects = if variant.is_on_ramp() {
                if requirement.of.is_some() {
                    return Err(refuse("on the ramp this is about the first state, and takes no `of`"));
                }
                variant.on_ramp(Symbols::All, |lowering| Ok(exact::ramp::mass_defects(&lowering.ramp_scheme()?)))?
            } else {
                let scheme = variant.exact()?;
                let state = variant.claimed_state(requirement, &scheme)?.unwrap_or(Component::S);
                budgeted(|| mass_defects(&scheme, state))?
            };
            let defects = defects.ok_or_else(|| {
                refuse(
                    "`solve` can require this of a linear scheme whose implicit part is in flux form only; \
                    with ends, it needs `F` on both, or a `boundary` line for both; \
                    a nonlinear one must be explicit and made of products, without ends or a source",
                )
            })?;
            defects.into_iter().map(|(cell, value)| condition(cell, None, value)).collect()
        }
        _ => {
            let mistake = Mistake::new(
                requirement.span,
                "`solve` takes conditions on `L` or on a field, `conservative` and `bounded`",
            );
            return Err(variant.mistake(
                mistake.help("for order p, require `L[i] = O(h^(p+1))`; check other statements with `claim`"),
            ));
        }
    };
    // The values hold for all parameters, so also for those that this requirement fixes.
    let fixed = variant.evaluate(Symbols::All, |lowering| lowering.settled_parameters())?;
    let substituted = budgeted(|| {
        for DesignCondition { value, .. } in found.iter_mut() {
            for (symbol, by) in known.iter().chain(&fixed) {
                *value = value.substitute(*symbol, by)?;
            }
        }
        Some(())
    })?;
    substituted.ok_or_else(|| refuse("the values that the other requirements force divide by zero here"))?;
    Ok(found)
}

/// Requirements that fix the same parameters. They are solved together.
struct RequirementGroup<'a> {
    fixed: SortedMap<Symbol, Fraction>,
    members: Vec<&'a Claim>,
}

impl RequirementGroup<'_> {
    /// Whether it speaks of all the values that the other does.
    fn covers(&self, other: &RequirementGroup) -> bool {
        self.fixed.iter().all(|(symbol, value)| other.fixed.get(symbol) == Some(value))
    }
}

/// The most general ones first, in an order that does not depend on that of the lines.
fn groups<'a>(file: &File, mut requirements: Vec<&'a Claim>) -> Answer<Vec<RequirementGroup<'a>>> {
    requirements.arrange_by_key(|requirement| file.program.sources.quote(requirement.span));
    let mut groups: Vec<RequirementGroup> = Vec::new();
    for requirement in requirements {
        let fixed = variant_of(file, requirement).evaluate(Symbols::All, |lowering| lowering.settled_parameters())?;
        match groups.iter_mut().find(|group| group.fixed == fixed) {
            Some(group) => group.members.push(requirement),
            None => groups.push(RequirementGroup { fixed, members: vec![requirement] }),
        }
    }
    groups.arrange_by_key(|group| group.fixed.len());
    Ok(groups)
}

/// What is known after some groups.
#[derive(Clone)]
struct PartialDesign {
    values: SortedMap<Symbol, Fraction>,
    free: Vec<Symbol>,
    /// The conditions that gave the values.
    used: Vec<DesignCondition>,
    is_partial: bool,
}

impl PartialDesign {
    /// Gives values to some of the free unknowns.
    fn add(&mut self, more: SortedMap<Symbol, Fraction>) -> Answer<()> {
        let settle =
            |value: &Fraction| more.iter().try_fold(value.clone(), |value, (symbol, by)| value.substitute(*symbol, by));
        let settled = budgeted(|| {
            self.values.iter().map(|(symbol, value)| Some((*symbol, settle(value)?))).collect::<Option<_>>()
        })?;
        self.values =
            settled.ok_or_else(|| Obstacle::other("the values that the requirements force divide by zero"))?;
        self.free.retain(|unknown| !more.contains_key(unknown));
        self.values.extend(more);
        Ok(())
    }
}

/// Progress, or the conditions that conflict.
type DesignAttempt = Result<PartialDesign, Vec<DesignCondition>>;

fn solve_group(file: &File, group: &RequirementGroup, mut progress: PartialDesign) -> Answer<DesignAttempt> {
    let found = group.members.iter().map(|requirement| conditions(file, requirement, &progress.values));
    let mut found: Vec<DesignCondition> = found.collect::<Answer<Vec<_>>>()?.concat();
    found.retain(|condition| !condition.value.is_zero());
    let sides: Vec<Fraction> = found.iter().map(|condition| condition.value.clone()).collect();
    let refuse = |index: usize, cause: &str| Err(file.variant().mistake(Mistake::new(found[index].requirement, cause)));
    match budgeted(|| solve_unknowns(&sides, &progress.free))? {
        DesignSolution::Solved { values: more, free } => {
            progress.is_partial |= !more.is_empty()
                && group.members.iter().any(|member| !member.settings.is_empty())
                && !group.fixed.is_empty();
            progress.add(more)?;
            progress.used.extend(found);
            Ok(Ok(PartialDesign { free, ..progress }))
        }
        DesignSolution::Conflict { conditions, .. } => {
            let involved = conditions.iter().filter_map(|&index| found.get(index)).cloned();
            Ok(Err(progress.used.into_iter().chain(involved).collect()))
        }
        DesignSolution::NotLinear(index) => {
            refuse(index, "this requirement is not linear in the unknowns, and `solve` takes linear ones only")
        }
        DesignSolution::Pole(index) => {
            refuse(index, "the values that the other requirements force divide by zero here")
        }
    }
}

/// Solves the groups in this order. A second round holds the finished answer against each of them again.
fn solve_in_order(file: &File, groups: &[&RequirementGroup], start: &PartialDesign) -> Answer<DesignAttempt> {
    let mut progress = start.clone();
    for group in groups.iter().chain(groups) {
        progress = match solve_group(file, group, progress)? {
            Ok(progress) => progress,
            conflict => return Ok(conflict),
        };
    }
    Ok(Ok(progress))
}

/// The orders of the `rest` in which no group comes before one that covers it; at most [`MOST_ORDERS`].
fn orders<'g, 'a>(rest: &[&'g RequirementGroup<'a>]) -> Vec<Vec<&'g RequirementGroup<'a>>> {
    let mut found = if rest.is_empty() { vec![Vec::new()] } else { Vec::new() };
    for (index, first) in rest.iter().enumerate() {
        let others = [&rest[..index], &rest[index + 1..]].concat();
        if found.len() < MOST_ORDERS && !others.iter().any(|other| other.covers(first)) {
            found.extend(orders(&others).into_iter().map(|order| [vec![*first], order].concat()));
        }
    }
    found.truncate(MOST_ORDERS);
    found
}

/// What one group finds need not suit the next, so other orders are tried before a conflict is given.
fn solve_groups(
    file: &File,
    groups: &[RequirementGroup],
    start: &PartialDesign,
) -> Answer<Result<PartialDesign, DesignOutcome>> {
    let mut failure = None;
    for order in orders(&groups.iter().collect::<Vec<_>>()) {
        match solve_in_order(file, &order, start) {
            Ok(Ok(progress)) => return Ok(Ok(progress)),
            Ok(Err(conditions)) => failure = failure.or(Some(Ok(conditions))),
            Err(obstacle) => failure = failure.or(Some(Err(obstacle))),
        }
    }
    // Those that speak of all values leave no choice, so their conflict with one more group is real.
    let general = groups.first().filter(|first| groups.iter().all(|group| first.covers(group)));
    for group in groups {
        let pair: Vec<&RequirementGroup> =
            general.filter(|general| general.fixed != group.fixed).into_iter().chain([group]).collect();
        if let Ok(Err(conditions)) = solve_in_order(file, &pair, start) {
            return Ok(Err(DesignOutcome::Conflict { conditions, is_proved: true }));
        }
    }
    Ok(Err(DesignOutcome::Conflict { conditions: failure.transpose()?.unwrap_or_default(), is_proved: false }))
}

pub(crate) fn solve<'a>(file: &'a File) -> Answer<Design> {
    let variant = file.variant();
    let program = &file.program;
    let (bounds, equations): (Vec<&Claim>, _) =
        program.requirements.iter().partition(|requirement| matches!(requirement.statement, Statement::Bounded));
    let groups = groups(file, equations)?;
    let first = groups.first().and_then(|group| group.members.first()).or(bounds.first());
    let (Some(&first), Some(_)) = (first, program.unknowns.first()) else {
        let missing = if program.unknowns.is_empty() {
            "an `unknown` line, such as `unknown c`"
        } else {
            "a `require` line, such as `require L[i] = O(h^3)`"
        };
        return Err(Obstacle::other(format!("there is nothing to solve: the file needs {missing}")));
    };
    let scheme = variant_of(file, first).exact_or_far()?;
    let free = variant.evaluate(Symbols::All, |lowering| Ok(lowering.unknowns()))?;
    let (mut names, dimension) = (scheme.parameters.names.clone(), scheme.dimension);
    let failure =
        |outcome| Ok(Design { names: scheme.parameters.names.clone(), dimension, outcome, free_weights: None });
    let start = PartialDesign { values: SortedMap::new(), free, used: Vec::new(), is_partial: false };
    let mut progress = match solve_groups(file, &groups, &start)? {
        Ok(progress) => progress,
        Err(conflict) => return failure(conflict),
    };
    let (mut free_weights, mut limits) = (None, Vec::new());
    if !bounds.is_empty() {
        match bounded_family(file, &bounds, progress, &mut names)? {
            Ok(family) => (progress, free_weights, limits) = (family.design, Some(family.free_weights), family.limits),
            Err(growing) => return failure(DesignOutcome::Unbounded(growing)),
        }
    }
    let PartialDesign { values, free, is_partial, .. } = progress;
    // A family may have valid members, whatever its run values give.
    if free.is_empty() {
        let point = &scheme.parameters.run_values;
        let at_run_values = |(symbol, value): (&Symbol, &Fraction)| Some((*symbol, value.at(point)?));
        let numbers = budgeted(|| values.iter().map(at_run_values).collect::<Option<Vec<_>>>())?;
        let fix =
            |variant: Variant<'a>, (symbol, number)| variant.with_number(scheme.parameters.names.name(symbol), &number);
        let solved = numbers.and_then(|numbers| numbers.into_iter().try_fold(variant_of(file, first), fix));
        let lowered = |solved: Variant| {
            if solved.is_on_ramp() { solved.endless_ramp().map(drop) } else { solved.at_values().map(drop) }
        };
        if let Some(Err(Obstacle::Input(error))) = solved.map(lowered) {
            return failure(DesignOutcome::Invalid { values, cause: error.cause().to_owned() });
        }
    }
    let mut special = budgeted(|| special_values(&scheme, &values.values().collect::<Vec<_>>()))?;
    // Where a limit has a pole, its weight need not stay finite.
    let region = &scheme.parameters.usual_region;
    special
        .exclude(budgeted(|| limits.iter().flat_map(|limit| region.zeros(&limit.denominator())).collect::<Vec<_>>())?);
    let special = SpecialValues { poles: special.poles, unbounded: special.unbounded, ..SpecialValues::default() };
    Ok(Design { names, dimension, outcome: DesignOutcome::Solved { values, free, is_partial, special }, free_weights })
}
