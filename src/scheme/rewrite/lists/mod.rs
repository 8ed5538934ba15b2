//! Rewrites lists and matrices into definitions of their entries.
//!
//! ```text
//! A = [[0, c], [c, 0]]             A(0,1) = c             A(1,0) = c
//! F[i+1/2] = A*U[i]           →    F(0)[i+1/2] = A(0,1)*U(1)[i]
//!                                  F(1)[i+1/2] = A(1,0)*U(0)[i]
//! ```
//!
//! On the right, `F(0)` is one name. No file can define such a name, so none is taken over.
//!
//! - An operator is rewritten once for each combination of sizes that its arguments have (`instances`).
//! - A sum, a range of labels or an argument stays as it is, until an entry needs the value of its variable.
//!   Then the attempt fails with [`Unfit::NeedsValue`], and whatever binds that variable tries again for each value.
//! - Rational entries are worked out here, so zeros drop out of products (`constants`). All else is left to evaluation.
//! - A long part that several entries read becomes a definition of its own (`sharing`).

mod arithmetic;
mod calls;
mod claims;
mod constants;
mod definitions;
mod entries;
mod equations;
mod expressions;
mod functions;
mod instances;
mod labels;
mod lines;
mod ranges;
mod scope;
mod sharing;

use crate::algebra::Rational;
use crate::language::syntax::{Definition, Expression, Form, Name, Reference, Setting};
use crate::language::{Mistake, SchemeProgram, Span, limits};
use crate::support::{Arrange, SortedMap, SortedSet};
use entries::ListShape;
use instances::ListInstance;
use rustc_hash::FxHashMap;
use scope::ListScope;

/// Why an attempt to rewrite something has failed.
#[derive(Debug)]
enum Unfit {
    Mistake(Box<Mistake>),
    /// It needs the value of this counter, index or formal.
    NeedsValue(Name),
    /// It needs a fixed rational number here.
    NotFixed(Span),
}

type Attempt<T> = Result<T, Unfit>;

impl From<Mistake> for Unfit {
    fn from(mistake: Mistake) -> Self {
        Unfit::Mistake(Box::new(mistake))
    }
}

impl Unfit {
    fn into_mistake(self) -> Mistake {
        let span = match self {
            Unfit::Mistake(mistake) => return *mistake,
            Unfit::NeedsValue(name) => name.span,
            Unfit::NotFixed(span) => span,
        };
        Mistake::new(span, "a size or a degree depends on this, so it must be a fixed rational number")
            .help("use a number, a constant such as `n = 3`, or a whole parameter such as `param degree = 2`")
    }
}

/// A line of the result.
struct CoreLine {
    definition: Definition,
    /// The place among the file's definitions of the line that it comes from.
    position: usize,
    /// Whether it is left out if nothing reads it.
    is_optional: bool,
}

struct ListRewriter<'p> {
    program: &'p SchemeProgram,
    states: Vec<&'p str>,
    /// The places of the written lines by their name: first the definitions, then the `state` lines.
    written: [SortedMap<&'p str, Vec<usize>>; 2],
    /// The file's functions that some line calls.
    read_functions: SortedSet<&'p str>,
    instances: Vec<ListInstance<'p>>,
    instances_by_name: SortedMap<&'p str, Vec<usize>>,
    /// The formals whose values an entry or a size needs, by their operator and their place.
    fixed_formals: SortedSet<(&'p str, usize)>,
    /// The parameters that a size depends on, with their values.
    fixed_parameters: SortedMap<String, Rational>,
    lines: Vec<CoreLine>,
    /// The places in `lines` of the scalars and the functions.
    scalars: FxHashMap<String, Vec<usize>>,
    /// The scalars that were found to be rational numbers.
    numbers: FxHashMap<String, Rational>,
    /// The places in `lines` of the shared parts, by their text.
    shared: FxHashMap<String, usize>,
    /// The shapes of the lists so far, the latest last.
    recent_shapes: Vec<ListShape>,
    made_up_names: usize,
    depth: usize,
    work: usize,
}

pub(super) fn rewrite(program: &SchemeProgram) -> Result<SchemeProgram, Mistake> {
    let mut core = program.clone();
    ListRewriter::new(program).run(&mut core).map_err(Unfit::into_mistake)?;
    Ok(core)
}

impl<'p> ListRewriter<'p> {
    fn new(program: &'p SchemeProgram) -> Self {
        let mut written = [SortedMap::<_, Vec<usize>>::new(), SortedMap::new()];
        for (position, line) in program.definitions.iter().enumerate() {
            written[usize::from(line.is_meaning())].entry(line.name.text.as_str()).or_default().push(position);
        }
        let mut read_functions = SortedSet::new();
        for line in &program.definitions {
            line.references(&mut |Reference { name, arguments, index }| {
                let is_call = !arguments.is_empty() && index.is_empty() && !program.has_parameter(&name.text);
                let lines = written[0].get(name.text.as_str()).filter(|_| is_call);
                let first = lines.map(|lines| &program.definitions[lines[0]]);
                let function = first.filter(|first| first.index.is_empty() && !first.formals.is_empty());
                read_functions.extend(function.map(|function| function.name.text.as_str()));
            });
        }
        ListRewriter {
            program,
            read_functions,
            states: program.states(),
            written,
            instances: Vec::new(),
            instances_by_name: SortedMap::new(),
            fixed_formals: SortedSet::new(),
            fixed_parameters: SortedMap::new(),
            lines: Vec::new(),
            scalars: FxHashMap::default(),
            numbers: FxHashMap::default(),
            shared: FxHashMap::default(),
            recent_shapes: Vec::new(),
            made_up_names: 0,
            depth: 0,
            work: 0,
        }
    }

    fn run(mut self, core: &mut SchemeProgram) -> Attempt<()> {
        self.definitions()?;
        self.settings(core)?;
        for comparison in &mut core.assumptions {
            *comparison = self.comparison(comparison, &ListScope::default())?;
        }
        for line in &mut core.coefficients {
            line.value = self.number(&line.value, &ListScope::default().unshared())?;
        }
        self.equations(core)?;
        self.claims(core);
        self.unused_operators();
        for (name, value) in &self.fixed_parameters {
            if core.settings.iter().all(|setting| setting.name.text != *name) {
                let declared = self.program.parameters.iter().rfind(|parameter| parameter.name.text == *name);
                core.settings.extend(
                    declared.map(|line| Setting {
                        value: Expression::number(value.clone(), line.value.span),
                        ..line.clone()
                    }),
                );
            }
        }
        core.sizes = self.fixed_parameters.keys().cloned().collect();
        for state in &self.program.usual_states {
            if self.state_shape(state)? != ListShape::Number {
                core.usual_states.retain(|other| other != state);
            }
        }
        core.definitions = self.lines_in_use(core);
        Ok(())
    }

    /// Whether a setting's value is an expression of the scheme, and not a word or a profile.
    fn takes_number(&self, name: &str) -> bool {
        self.program.has_parameter(name) || matches!(name, "lambda" | "mu" | "alpha" | "period" | "u")
    }

    fn settings(&mut self, core: &mut SchemeProgram) -> Attempt<()> {
        let (program, scope) = (self.program, ListScope::default());
        for setting in core.parameters.iter_mut().chain(&mut core.settings) {
            if self.takes_number(&setting.name.text) {
                setting.value = self.number(&setting.value, &scope)?;
            }
        }
        let method = core.settings.iter_mut().rfind(|setting| setting.name.text == "method");
        if let Some(Form::Reference(tableau)) = method.map(|setting| &mut setting.value.form)
            && !program.has_parameter("method")
        {
            for argument in &mut tableau.arguments {
                let entries = self.expand(argument, &scope)?;
                *argument = self.folded(entries, &scope).into_literal(argument.span);
            }
        }
        Ok(())
    }

    /// The lines in the order of the file, without the optional ones that nothing reads.
    fn lines_in_use(mut self, core: &SchemeProgram) -> Vec<Definition> {
        let mut optional = FxHashMap::<&str, Vec<&Definition>>::default();
        let mut open: Vec<&str> = Vec::new();
        for CoreLine { definition, is_optional, .. } in &self.lines {
            if *is_optional {
                optional.entry(&definition.name.text).or_default().push(definition);
            } else {
                definition.references(&mut |reference| open.push(&reference.name.text));
                let ranges = definition.condition.iter().flat_map(|condition| &condition.comparisons);
                for part in ranges.flat_map(|range| [&range.left, &range.right]).chain(&definition.index) {
                    part.references(&mut |reference| open.push(&reference.name.text));
                }
            }
        }
        let of_claims = core.claims.iter().chain(&core.requirements).flat_map(|claim| &claim.settings);
        let settings = core
            .parameters
            .iter()
            .chain(&core.coefficients)
            .chain(&core.settings)
            .chain(of_claims)
            .map(|setting| &setting.value);
        let assumed = core.assumptions.iter().flat_map(|comparison| [&comparison.left, &comparison.right]);
        settings
            .chain(assumed)
            .chain(core.equation_parts())
            .for_each(|value| value.references(&mut |reference| open.push(&reference.name.text)));
        for claim in core.claims.iter().chain(&core.requirements) {
            claim.walk(&mut |part| open.extend(part.reference().map(|read| read.name.text.as_str())));
        }
        while let Some(name) = open.pop() {
            for definition in optional.remove(name).unwrap_or_default() {
                definition.references(&mut |reference| open.push(&reference.name.text));
            }
        }
        let unread: SortedSet<String> = optional.into_keys().map(str::to_owned).collect();
        self.lines.retain(|line| !unread.contains(&line.definition.name.text));
        self.lines.arrange_by_key(|line| line.position);
        self.lines.into_iter().map(|line| line.definition).collect()
    }

    fn emit(&mut self, definition: Definition, position: usize, is_optional: bool) {
        if definition.index.is_empty() {
            self.scalars.entry(definition.name.text.clone()).or_default().push(self.lines.len());
        }
        self.lines.push(CoreLine { definition, position, is_optional });
    }

    /// A name that nothing else has.
    fn made_up_name(&mut self, stem: &str, span: Span) -> Name {
        self.made_up_names += 1;
        Name { text: format!("{stem}'{}", self.made_up_names), span }
    }

    fn spend(&mut self, work: usize, span: Span) -> Attempt<()> {
        self.work = self.work.saturating_add(work);
        if self.work > limits::LIST_WORK {
            let cause = format!("written out, the lists are past the limit of {} terms", limits::LIST_WORK);
            return Err(Mistake::new(span, cause).help("take smaller sizes, or give a long part a name").into());
        }
        Ok(())
    }

    /// Every level of recursion passes through here. `levels` says how much of the stack it takes.
    fn nested<T>(&mut self, levels: usize, span: Span, job: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        self.spend(1, span)?;
        if self.depth >= limits::DEPTH {
            let cause = format!("definitions nest past the limit of {} levels here", limits::DEPTH);
            return Err(Mistake::new(span, cause).help("is a definition circular?").into());
        }
        self.depth += levels;
        let result = job(self);
        self.depth -= levels;
        result
    }
}
