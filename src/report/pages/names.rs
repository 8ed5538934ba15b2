//! The names that claims use, each with its meaning: the file's own, and the built-in ones.

use crate::language::split_derivative;
use crate::language::syntax::{After, Claim, Definition, Expression, Norm, RampStatement, Reference, Statement};
use crate::language::{SchemeProgram, Span};
use crate::report::document::{Inline, Line, Table, cells, prose, text};
use crate::scheme::is_size;

/// In the order in which they are shown. A name with `[…]` or a space cannot be one of the file's.
const BUILT_IN: &[(&str, &str)] = &[
    (
        "L[…]",
        "The one-step error on a cell: put the exact solution into the update, and subtract the exact solution one step later. It is $Δt$ times the local truncation error.",
    ),
    (
        "gamma[…]",
        "The leading term of the Wendroff-White correction on a cell. Added to the exact solution, it makes the one-step error one order smaller.",
    ),
    ("L(gamma)[…]", "What the update leaves over when it is applied to that correction alone."),
    ("far", "An interior cell, which no cut cell and no boundary affects."),
    ("last", "The last cell of a bounded domain."),
    ("i", "The index of a cell. A claim with this index holds on every cell, or on those of the range that it gives."),
    ("j", "The index of a cell along $y$."),
    ("s", "The exact solution, at the old time and at the centre of the cell or on the edge in question."),
    ("S", "The values on the cells at the old time."),
    ("Snew", "The values on the cells at the new time."),
    ("h", "The width of a regular cell."),
    ("dx", "The width of a cell."),
    ("dy", "The height of a cell."),
    ("x", "The position of a cell's centre or of an edge."),
    ("y", "The position of a cell's centre or of an edge, along $y$."),
    ("dt", "The time step $Δt$."),
    ("u", "The speed of advection along $x$."),
    ("v", "The speed of advection along $y$."),
    ("lambda", "The CFL number $λ = u Δt/h$."),
    ("mu", "The CFL number along $y$, which is $μ = v Δt/h$."),
    ("alpha", "The volume fraction $α$: the cut cell has the width $α h$."),
    ("xi", "The coordinate that runs from −1 to 1 across a cell."),
    ("eta", "The coordinate that runs from −1 to 1 across a cell, along $y$."),
    ("legendre", "The Legendre polynomial $P_k$, given its degree $k$ and a point."),
    ("transpose", "The transpose of a matrix."),
    ("inverse", "The inverse of a matrix."),
    ("diag", "The matrix with a list on its diagonal."),
    ("identity", "The identity matrix of a given size."),
    ("exact", "The exact solution at a point."),
    ("average", "The mean of the exact solution over a cell."),
    ("exact_slope", "The derivative of the exact solution."),
    ("exact_value", "The exact solution at a point."),
    ("exact_flux", "The exact flux through an edge, averaged over the step."),
    ("volume", "The share of a cell that is fluid."),
    ("aperture", "The share of an edge that is fluid."),
    ("layer", "The distance, in cells, to the nearest cell that is not full. It is 0 on a cut cell."),
    ("conservative", "A step keeps the total mass, for all data."),
    ("order p", "The global error is of order $p$ in $L∞$, provided that the scheme is stable."),
    ("L1 order p", "The order is taken in $L1$."),
    ("step order p", "The error after a single step is of order $p$."),
    ("measured order p", "The order is that which runs on finer and finer meshes show."),
    ("converges at order p", "The order and stability are both proved, so only smooth data are assumed."),
    ("uniformly", "One error constant serves all values in the ranges, up to their open ends."),
    ("gamma bounded", "The Wendroff-White correction exists, and is bounded over the parameters' whole range."),
    (
        "gamma decays by r",
        "Away from the cut cell, the Wendroff-White correction shrinks by the factor $r$ from cell to cell.",
    ),
    ("far stable", "The interior scheme is von Neumann stable."),
    ("stable", "The scheme on its whole mesh has no growing mode, as measured in floating point."),
    ("stable up to c", "The CFL limit is $c$."),
    ("growth g", "A step multiplies the worst mode by a factor of size $g$."),
    ("proved stable", "An energy that no step raises was found, and checked in exact arithmetic."),
    ("proved unstable", "Growth was shown in exact arithmetic."),
    ("monotone", "No weight of the step is negative."),
    ("tvd", "A search finds no data whose total variation a step raises."),
    (
        "errors after step",
        "Runs of a single step meet a table. Each row has $1/h$, the error in $L1$ and the error in $L∞$.",
    ),
    (
        "errors after lap",
        "Runs meet a table at the final time, when the flow has passed through the domain once. Each row has $1/h$, the error in $L1$ and the error in $L∞$.",
    ),
    (
        "against corrected",
        "The run starts from, and is compared with, the exact solution plus the Wendroff-White correction.",
    ),
    ("ramp order p", "The order that runs along a ramp in the unit square show, in $L∞$ unless $L1$ is named."),
    ("ramp errors", "Runs along a ramp meet a table. Each row has $1/h$, the error in $L1$ and the error in $L∞$."),
    ("period", "The cells with formulas of their own repeat after so many cells: 41 gives one cut cell in every 41."),
    ("values", "Whether the unknowns are cell averages or point values."),
    ("profile", "The initial data of runs."),
    ("domain", "Whether the mesh is an endless line, has two ends, or is cut by a ramp."),
    ("n", "The meshes of the runs, as values of $1/h$ that double."),
    ("rise", "The slope of the wall."),
    ("offset", "The height of the wall at $x = 0$, in cells."),
    ("courant", "The combination of CFL numbers that sets the time step of a run."),
    ("scheme", "The scheme that is run along the ramp."),
    ("mesh", "Whether the ramp cuts the cells, or only marks the implicit zone of a Cartesian mesh."),
    (
        "slopes",
        "The slopes near the wall: by least squares (ls), exact, or from a quadratic fit, without its curvature (fit) or with it (quadratic).",
    ),
    ("layers", "The number of layers of full cells that are wholly implicit."),
    ("explicit", "Whether every edge is explicit."),
    ("angle", "The angle of the ramp, in degrees."),
    ("start", "Where the ramp leaves the lower side of the square."),
    ("cfl", "The CFL number of the runs."),
    ("steps", "The number of steps, where a run does not go on to the final time."),
];

/// The phrases of [`BUILT_IN`] that a statement has, and its expressions.
fn parts(statement: &Statement) -> (Vec<&'static str>, Vec<&Expression>) {
    let order = |name, norm: &Norm, after: &After| {
        let others = [(*norm == Norm::L1).then_some("L1 order p"), (*after == After::Step).then_some("step order p")];
        [name].into_iter().chain(others.into_iter().flatten()).collect()
    };
    let phrases = match statement {
        Statement::Expansion { subject, terms, .. } => {
            let terms = subject.index.iter().chain(terms.iter().map(|(_, term)| term));
            return match (subject.name.text.as_str(), subject.arguments.is_empty()) {
                ("L", true) => (vec!["L[…]", "h"], terms.collect()),
                ("L", false) => (vec!["L[…]", "gamma[…]", "L(gamma)[…]", "h"], terms.collect()),
                _ => (vec!["h"], terms.chain(&subject.arguments).collect()),
            };
        }
        Statement::Gamma { subject, value, .. } => {
            return (vec!["gamma[…]"], subject.index.iter().chain([value]).collect());
        }
        Statement::FarStableIff(cases) => {
            return (
                vec!["far stable"],
                cases.iter().flatten().flat_map(|comparison| [&comparison.left, &comparison.right]).collect(),
            );
        }
        Statement::Conservative => vec!["conservative"],
        Statement::Bounded => Vec::new(),
        Statement::GammaBounded => vec!["gamma bounded"],
        Statement::GammaDecay(_) => vec!["gamma decays by r"],
        Statement::Order { norm, after, .. } => order("order p", norm, after),
        Statement::MeasuredOrder { norm, after, .. } => order("measured order p", norm, after),
        Statement::FarStable => vec!["far stable"],
        Statement::FarStableUpTo(_) => vec!["far stable", "stable up to c"],
        Statement::Stable => vec!["stable"],
        Statement::StableUpTo(_) => vec!["stable", "stable up to c"],
        Statement::Growth(_) => vec!["growth g"],
        Statement::ProvedStable => vec!["proved stable"],
        Statement::ProvedUnstable => vec!["proved unstable"],
        Statement::Converges { is_uniform: true, .. } => vec!["converges at order p", "uniformly"],
        Statement::Converges { .. } => vec!["converges at order p"],
        Statement::Monotone => vec!["monotone"],
        Statement::Tvd => vec!["tvd"],
        Statement::Errors { after, corrected, .. } => {
            let table = if *after == After::Step { "errors after step" } else { "errors after lap" };
            [table].into_iter().chain(corrected.then_some("against corrected")).collect()
        }
        Statement::Ramp(RampStatement::Errors(_)) => vec!["ramp errors"],
        Statement::Ramp(_) => vec!["ramp order p"],
    };
    (phrases, Vec::new())
}

/// The names and phrases that some claims of one file use, and those that the file's helpers use in turn.
pub(super) struct Used<'a> {
    program: &'a SchemeProgram,
    in_scheme: Vec<&'a Definition>,
    phrases: Vec<&'static str>,
    names: Vec<&'a str>,
}

impl<'a> Used<'a> {
    pub fn by(program: &'a SchemeProgram, claims: impl IntoIterator<Item = &'a Claim>) -> Self {
        let mut used =
            Used { program, in_scheme: program.definitions_in_effect(), phrases: Vec::new(), names: Vec::new() };
        claims.into_iter().for_each(|claim| used.add_claim(claim));
        let mut next = 0;
        while let Some(&name) = used.names.get(next) {
            for definition in used.lines(name) {
                let is_bound = |name: &str| {
                    definition.formals.iter().any(|formal| formal.text == name) || definition.counters().contains(&name)
                };
                definition.references(&mut |Reference { name, .. }| {
                    if !is_bound(&name.text) {
                        used.add(&name.text);
                    }
                });
            }
            next += 1;
        }
        used
    }

    fn add(&mut self, name: &'a str) {
        if !self.names.contains(&name) {
            self.names.push(name);
        }
    }

    fn add_claim(&mut self, claim: &'a Claim) {
        let (phrases, mut expressions) = parts(&claim.statement);
        self.phrases.extend(phrases);
        match &claim.statement {
            Statement::Expansion { subject, .. } if subject.name.text != "L" => self.add(&subject.name.text),
            _ => {}
        }
        expressions.extend(
            claim
                .condition
                .iter()
                .flat_map(|labels| &labels.comparisons)
                .flat_map(|comparison| [&comparison.left, &comparison.right]),
        );
        claim.guard.iter().for_each(|guard| guard.walk(&mut |part| expressions.push(part)));
        // A setting's value that is one word, as in `slopes = exact`, is a choice unless it is a parameter.
        let is_choice = |value: &Expression| value.word().is_some_and(|word| ["exact", "average"].contains(&word));
        expressions.extend(claim.settings.iter().map(|setting| &setting.value).filter(|value| !is_choice(value)));
        for expression in expressions {
            expression.references(&mut |reference| self.add(&reference.name.text));
        }
        let set = claim.settings.iter().map(|setting| &setting.name);
        for name in set.chain(claim.ranges.iter().map(|range| &range.name)).chain(&claim.of) {
            self.add(&name.text);
        }
    }

    /// The lines that define a helper. A field of the scheme itself has none, since the page shows it already.
    fn lines(&self, name: &str) -> Vec<&'a Definition> {
        if self.in_scheme.iter().any(|line| line.name.text == name && !line.index.is_empty()) {
            return Vec::new();
        }
        let all: Vec<&Definition> = self.program.definitions.iter().filter(|line| line.name.text == name).collect();
        all[all.iter().rposition(|line| !line.is_labelled()).unwrap_or(0)..].to_vec()
    }

    /// The comment at the end of the line on which a span ends, as a sentence of its own.
    fn comment(&self, span: Span) -> String {
        let rest = self.program.sources.text(span.file).get(span.end..).and_then(|rest| rest.lines().next());
        let comment = rest.and_then(|rest| rest.split_once('#')).map_or("", |(_, comment)| comment.trim());
        if comment.is_empty() { String::new() } else { format!(" ({})", comment.trim_end_matches('.')) }
    }

    /// The file's helper scalars and fields, each as its lines were typed.
    pub fn helpers(&self) -> Vec<(&'a str, Line)> {
        let typed =
            |line: &Definition| text![Inline::code(self.program.sources.quote(line.span)), self.comment(line.span)];
        let lines = self.names.iter().flat_map(|&name| self.lines(name).into_iter().map(move |line| (name, line)));
        lines.map(|(name, line)| (name, typed(line))).collect()
    }

    /// What a parameter of the file is worth.
    fn value(&self, name: &str) -> Option<Line> {
        let parameter = self.program.parameters.iter().rfind(|setting| setting.name.text == name)?;
        let set = self.program.settings.iter().rfind(|setting| setting.name.text == name);
        let value = Inline::code(self.program.sources.quote(set.unwrap_or(parameter).value.span));
        let comment = self.comment(parameter.value.span);
        Some(match set {
            Some(_) => text!["A parameter", comment, ", fixed at ", value, " unless a claim sets it."],
            None if is_size(self.program, name) => {
                text!["A parameter", comment, ", on which sizes depend. It is ", value, " unless a claim sets it."]
            }
            None => text!["A parameter", comment, ". It is a symbol in exact results, and ", value, " in runs."],
        })
    }

    /// The file's parameters, with their values. The built-in ones are left to [`Used::built_in`].
    pub fn parameters(&self) -> Vec<(&'a str, Line)> {
        let of_file = self.names.iter().filter(|name| !is_built_in_parameter(name));
        of_file.filter_map(|&name| Some((name, self.value(name)?))).collect()
    }

    /// The names and phrases whose meaning the file does not give.
    pub fn built_in(&self) -> Vec<&'a str> {
        let is_own = |name: &str| self.program.declared_names().any(|declared| declared == name);
        let is_kept = |name: &str| is_built_in_parameter(name) || ["S", "Snew", "dx"].contains(&name);
        self.phrases
            .iter()
            .copied()
            .chain(self.names.iter().copied().filter(|name| is_kept(name) || !is_own(name)))
            .collect()
    }

    /// What a name means in a file with `equation` lines, if that is not what it means in any other.
    fn with_equation(&self, name: &str) -> Option<Line> {
        let program = self.program;
        let is_usual = |_: &usize| program.usual_states.iter().any(|state| state == name);
        let unknown =
            program.usual_unknown(name).filter(is_usual).and_then(|number| program.solution_names().nth(number));
        let has_width = program.has_diffusion() || program.has_source();
        Some(match (name, program.derivative(name), unknown) {
            (_, Some((_, [0, 0, 0])), _) => {
                "An unknown of the exact solution, at the old time and at the place in question.".into()
            }
            (_, Some(_), _) => {
                "A derivative of the exact solution, at the old time and at the place in question.".into()
            }
            (_, _, Some(unknown)) => text!["The scheme's values of ", Inline::code(unknown), "."],
            ("lambda", ..) if program.has_diffusion() => {
                prose("The number $λ$, to which the time step is proportional.")
            }
            ("stable up to c", ..) if program.has_diffusion() => prose("The largest stable $λ$ is $c$."),
            ("lambda", ..) => prose("The CFL number $λ$, to which the time step is proportional."),
            ("proved stable", ..) if has_width => prose(
                "It was shown in exact arithmetic that the step's powers have one bound on all fine meshes, up to a fixed time.",
            ),
            ("monotone", ..) if has_width => "No weight of the step is negative, on all meshes that are fine enough.".into(),
            ("stable", ..) if has_width => {
                "Up to a fixed time the step's powers have one bound on all fine meshes, as measured in floating point.".into()
            }
            ("conservative", ..) if program.has_source() => {
                "Only the source changes the sum of a state, for all data. Unless the claim names one, that is the first state."
                    .into()
            }
            ("conservative", ..) => {
                "A step keeps the sum of a state, for all data. Unless the claim names one, that is the first state."
                    .into()
            }
            ("errors after lap", ..) => prose(
                "Runs meet a table at the final time. Each row has $1/h$, the error in $L1$ and the error in $L∞$.",
            ),
            _ => return None,
        })
    }

    /// All of them, the file's own first.
    pub fn table(&self) -> Table {
        let mut rows = [self.helpers(), self.parameters()].concat();
        for &name in &self.names {
            if self.program.unknowns.iter().any(|unknown| unknown.text == name) && self.lines(name).is_empty() {
                rows.push((name, text!["An unknown, which ", Inline::code("stencilproof solve"), " finds."]));
            } else if let Some(meaning) = self.program.has_equation().then(|| self.with_equation(name)).flatten() {
                rows.push((name, meaning));
            } else if self.in_scheme.iter().any(|line| line.name.text == name && !line.index.is_empty()) && name != "dx"
            {
                rows.push((name, text!["Defined under ", Inline::link("Scheme", "#scheme"), "."]));
            }
        }
        let mut built_in = self.built_in();
        if self.program.has_equation() {
            built_in.retain(|&name| {
                let meaning = self.with_equation(name);
                let is_kept = meaning.is_none();
                rows.extend(meaning.filter(|_| rows.iter().all(|(known, _)| *known != name)).map(|line| (name, line)));
                is_kept
            });
        }
        table(rows.into_iter().chain(meanings(&built_in)))
    }
}

fn is_built_in_parameter(name: &str) -> bool {
    ["lambda", "mu", "alpha"].contains(&name)
}

/// Those of these names that are built in, once each, with their meanings.
pub(super) fn meanings<'a>(names: &[&'a str]) -> Vec<(&'a str, Line)> {
    let mut rows = Vec::new();
    for &(name, meaning) in BUILT_IN {
        if names.contains(&name) {
            rows.push((name, prose(meaning)));
        }
        if name != "s" {
            continue;
        }
        for &derivative in names.iter().filter(|used| matches!(split_derivative(used), Some(("s", _)))) {
            if rows.iter().all(|(known, _)| *known != derivative) {
                let formula = Inline::math(derivative, format!("s_{{{}}}", &derivative[2..]));
                rows.push((
                    derivative,
                    text![
                        "The derivative ",
                        formula,
                        " of the exact solution, at the old time and at the place in question."
                    ],
                ));
            }
        }
    }
    rows
}

pub(super) fn table<'a>(rows: impl IntoIterator<Item = (&'a str, Line)>) -> Table {
    let mut table = Table::new(["Name", "Meaning"]);
    rows.into_iter().for_each(|(name, meaning)| table.row(cells![Inline::code(name), meaning]));
    table
}
