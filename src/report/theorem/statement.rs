//! A proved claim as a theorem for a paper: the problem, the mesh, the hypotheses and the bounds.

use crate::algebra::{Formula, Fraction};
use crate::exact::ErrorBound;
use crate::report::document::{Document, Inline, Line, prose, text};
use crate::report::phrase::{joined, listed, math, power, related, values};
use crate::report::{equation, proof};
use crate::scheme::{Component, End, Probe, Role, Scheme, Source, Stencil};
use crate::verify::claims::Shown;
use crate::verify::theorem::{Strength, Theorem, TheoremSetup};

/// A longer list of widths is left to the scheme's definition.
const MOST_WIDTHS: usize = 4;

fn problem(setup: &TheoremSetup) -> Line {
    let scheme = &setup.scheme;
    let speeds = match (&setup.speed, scheme.dimension) {
        _ if !scheme.equation.is_implied() => Line::default(),
        (None, 1) => prose(" with $u > 0$"),
        (None, _) => prose(" with $u, v > 0$"),
        (Some(speed), dimension) => {
            let across = if dimension == 1 { "" } else { " and $v > 0$" };
            text![" with ", values(&[("u".to_owned(), speed.clone())]), prose(across)]
        }
    };
    let domain = match scheme.dimension {
        2 => "on the plane or on a periodic domain",
        _ if scheme.is_bounded() => "on an interval",
        _ => "on the line or on a periodic domain",
    };
    let noun = equation::noun(&scheme.equation);
    if !setup.has_one_equation() {
        return format!("Consider the {noun} that the scheme's definition gives at each value below, {domain}.").into();
    }
    text![format!("Consider the {noun} "), equation::problem(&scheme.equation), speeds, format!(", {domain}.")]
}

fn mesh(setup: &TheoremSetup) -> Line {
    let (scheme, has_one_mesh) = (&setup.scheme, setup.has_one_mesh());
    let width = |width: &Fraction| {
        let width = width.formula(&scheme.parameters.names).times("h", "h", "h");
        math(Formula { plain: width.plain.replace("α h", "αh"), ..width })
    };
    let of_cell = |(cell, share)| text![format!("cell {cell} has the width "), width(share)];
    let mut line = match scheme.widths.len() {
        0 if scheme.dimension == 2 => prose("The cells are squares of side $h$."),
        0 if has_one_mesh => prose("All cells have the width $h$."),
        1 if has_one_mesh && scheme.period() == Some(1) => {
            text!["All cells have the width ", listed(scheme.widths.values().map(width)), "."]
        }
        1..=MOST_WIDTHS if has_one_mesh => {
            text![prose("The cells have the width $h$, except that "), listed(scheme.widths.iter().map(of_cell)), "."]
        }
        _ => prose("The cells have the width $h$, except where the scheme gives them another."),
    };
    match scheme.period() {
        Some(1) => {}
        Some(period) => line.push(format!(" The mesh and the formulas repeat every {period} cells.")),
        None if scheme.is_bounded() || setup.is_repeating() => {}
        None => line.push(" The cells with formulas of their own occur once, however fine the mesh."),
    }
    line
}

fn time(Theorem { setup, reads_lambda, .. }: &Theorem) -> Line {
    let scheme = &setup.scheme;
    let step = match (scheme.equation.is_implied(), scheme.dimension) {
        (true, 1) => prose("$Δt = λh/u$"),
        (true, _) => prose("$Δt = λh/u = μh/v$"),
        (false, _) if setup.has_one_time_step() => math(equation::time_step(scheme)),
        (false, _) => "the one that the scheme defines".into(),
    };
    let exactly = "The scheme is semi-discrete, and its equations are solved exactly in time.";
    match (scheme.is_semi_discrete(), *reads_lambda) {
        (false, _) => text!["The time step is ", step, "."],
        (true, true) => text![exactly, " Any time step in its formulas is ", step, "."],
        (true, false) => exactly.into(),
    }
}

/// The ranges, the values, and the parameters that follow from those.
fn parameters(Theorem { scope, setup, reads_lambda, .. }: &Theorem) -> Option<Line> {
    let ranges = scope.ranges.iter().map(|range| related(&range.name, &format!("∈ {}", proof::interval(range))));
    let fixed = scope.values.iter().filter(|(name, _)| *reads_lambda || !matches!(name.as_str(), "lambda" | "mu"));
    let all: Vec<Line> = ranges
        .chain(fixed.map(|value| values(std::slice::from_ref(value))))
        .chain(scope.tied.iter().map(|(name, value)| math(Formula::name(name).join([" = "; 3], value))))
        .collect();
    let switching = Vec::from_iter(setup.switching_parameters(scope).into_iter().map(|name| math(Formula::name(name))));
    let settings = (!switching.is_empty()).then(|| text![" The scheme's settings then give ", listed(switching), "."]);
    (!all.is_empty()).then(|| text!["Let ", listed(all), ".", settings.unwrap_or_default()])
}

fn reads_exact_data(setup: &TheoremSetup) -> bool {
    setup.schemes().flat_map(|scheme| scheme.stencils()).any(Stencil::reads_exact_data)
}

fn has_levels(setup: &TheoremSetup) -> bool {
    setup.schemes().flat_map(|scheme| &scheme.components).any(|component| matches!(component.role, Role::Level { .. }))
}

/// Hypothesis H4 of `docs/convergence.md`, or its like for diffusion.
fn smooth_data(Theorem { setup, order, strength, .. }: &Theorem) -> Vec<Line> {
    let (scheme, probes) = (&setup.scheme, setup.schemes().flat_map(|scheme| &scheme.probes));
    let read = probes.map(|probe| probe.derivative.iter().sum::<u32>()).max().unwrap_or(0);
    let count = (order + 3).max(read + 2);
    let mut smooth = match scheme.equation.has_diffusion() {
        true => "The exact solution has continuous derivatives of all orders".to_owned(),
        false => format!("The exact solution has {count} continuous derivatives"),
    };
    match (scheme.is_bounded() && reads_exact_data(setup), has_levels(setup)) {
        (true, true) => smooth += ", also where the scheme reads it beyond an end or before the start",
        (true, false) => smooth += ", also where the scheme reads it beyond an end",
        (false, true) => smooth += ", also where the scheme reads it before the start",
        (false, false) => {}
    }
    if End::BOTH.iter().any(|&end| scheme.has_conditions(end)) {
        smooth += ". It is that smooth up to the ends";
    }
    if *strength == Strength::Uniform && setup.solution_varies() {
        smooth += ". It changes with the parameters, but the bounds on its derivatives do not";
    }
    let compact = match scheme.equation.has_diffusion() {
        true => " On an unbounded domain it and its derivatives decay faster than any power of the distance.",
        false => " On an unbounded domain it vanishes outside a bounded set.",
    };
    let levels = if has_levels(setup) { ", the earlier time levels too" } else { "" };
    let mut lines = vec![
        format!("{smooth}.{}", if scheme.is_bounded() { "" } else { compact }).into(),
        format!("The initial values are exact{levels}.").into(),
    ];
    if reads_exact_data(setup) {
        let is_open = scheme.is_bounded() && End::BOTH.iter().any(|&end| !scheme.has_conditions(end));
        let data = if is_open { "boundary data" } else { "data" };
        lines.push(format!("The {data} in the scheme's formulas are taken from the exact solution.").into());
    }
    lines
}

fn holds_one_value(setup: &TheoremSetup) -> bool {
    setup.schemes().all(|scheme| scheme.components_where(|role| role != Role::Stage).count() == 1)
}

/// The numerical solution on a cell, as the bounds write it.
struct CellValue {
    name: Formula,
    is_semi_discrete: bool,
    /// `i`, or `ij`.
    index: &'static str,
}

impl CellValue {
    fn of(setup: &TheoremSetup) -> CellValue {
        let (scheme, is_single) = (&setup.scheme, holds_one_value(setup));
        let name = Formula::name(if is_single { scheme.components[0].field_name() } else { "X" });
        let index = if scheme.dimension == 2 { "ij" } else { "i" };
        CellValue { name, is_semi_discrete: scheme.is_semi_discrete(), index }
    }

    fn on_cell(&self) -> [String; 2] {
        [format!("{}_{}", self.name.plain, self.index), Formula::latex_with_index(&self.name.latex, self.index)]
    }

    /// Now, or at the start.
    fn at(&self, is_initial: bool) -> [String; 2] {
        let [plain, latex] = self.on_cell();
        match (self.is_semi_discrete, is_initial) {
            (true, true) => [plain + "(0)", latex + "(0)"],
            (true, false) => [plain + "(t)", latex + "(t)"],
            (false, true) => [plain + "⁰", latex + "^0"],
            (false, false) => [plain + "ⁿ", latex + "^n"],
        }
    }

    fn exact(&self, [plain_time, time]: [&str; 2]) -> [String; 2] {
        let [plain, latex] = self.on_cell();
        [format!("{plain}*({plain_time})"), format!("{latex}^*({time})")]
    }

    /// The bound on the 2-norm.
    fn stability(&self, document: &mut Document) {
        let ([now, now_latex], [start, start_latex], i) = (self.at(false), self.at(true), self.index);
        document.math(
            format!("Σ_{i} |{now}|² ≤ C Σ_{i} |{start}|²."),
            format!(
                "\\sum_{{{i}}} \\lvert {now_latex} \\rvert^2 \\le C \\sum_{{{i}}} \\lvert {start_latex} \\rvert^2 ."
            ),
        );
    }

    /// The bound on the error.
    fn convergence(&self, document: &mut Document, order: u32, bound: ErrorBound) {
        let size = power("h", order as i32).unwrap_or_else(|| Formula::verbatim(1));
        let log = if bound == ErrorBound::WithLogarithm { [" log(1/h)", " \\log(1/h)"] } else { [""; 2] };
        let time = if self.is_semi_discrete { ["t"; 2] } else { ["n Δt", "n \\Delta t"] };
        let ([now, now_latex], [exact, exact_latex], i) = (self.at(false), self.exact(time), self.index);
        if bound == ErrorBound::InTwoNorm {
            document.math(
                format!("(h Σ_{i} |{now} − {exact}|²)^(1/2) ≤ C {}.", size.plain),
                format!(
                    "\\Big( h \\sum_{{{i}}} \\lvert {now_latex} - {exact_latex} \\rvert^2 \\Big)^{{1/2}} \\le C {} .",
                    size.latex
                ),
            );
            return;
        }
        document.math(
            format!("max_{i} |{now} − {exact}| ≤ C {}{}.", size.plain, log[0]),
            format!("\\max_{{{i}}} \\lvert {now_latex} - {exact_latex} \\rvert \\le C {}{} .", size.latex, log[1]),
        );
    }

    /// What the bounds' symbols stand for.
    fn legend(&self, setup: &TheoremSetup, has_error: bool) -> Line {
        let formula = |[plain, latex]: [String; 2]| math(Formula::new(plain, latex, ""));
        let mut sentences = Vec::new();
        let is_single = holds_one_value(setup);
        let means = |probe: Probe| {
            is_single && setup.schemes().all(|scheme| scheme.states().all(|state| stands_for(scheme, state, &probe)))
        };
        if !is_single {
            let what = if has_levels(setup) { "states and earlier time levels" } else { "states" };
            sentences.push(text!["Here ", formula(self.on_cell()), format!(" is the vector of all {what} of a cell.")]);
        }
        if has_error {
            let meaning = if means(Probe::average(setup.scheme.dimension)) {
                "is the average of the exact solution over the cell"
            } else if means(Probe::point(Default::default())) {
                "is the exact solution at the centre of the cell"
            } else {
                "is what it stands for, in terms of the exact solution"
            };
            let start = if is_single { "Here " } else { " The vector " };
            sentences.push(text![start, formula(self.exact(["t"; 2])), format!(" {meaning}.")]);
        }
        Line(sentences.into_iter().flat_map(|sentence| sentence.0).collect())
    }
}

/// Whether a state stands for this reading of its own cell, on every cell.
fn stands_for(scheme: &Scheme, state: Component, probe: &Probe) -> bool {
    scheme.updates().all(|update| match &update.meanings[state.0].terms[..] {
        [(tap, weight)] if tap.offset == [0, 0] && weight.is_one() => {
            matches!(tap.source, Source::True(index) if scheme.probes[index] == *probe)
        }
        _ => false,
    })
}

/// `which do not depend on α or λ`, with its commas; or nothing.
fn dependence(theorem: &Theorem) -> Line {
    let names: Vec<Line> = theorem.scope.ranges.iter().map(|range| math(Formula::name(&range.name))).collect();
    match theorem.strength {
        _ if names.is_empty() => Line::default(),
        Strength::Uniform => text![", the same for all these values of ", listed(names), ","],
        _ => text![", which may depend on ", listed(names), ","],
    }
}

/// `title` names the scheme.
pub(super) fn statement(theorem: &Theorem, title: &str) -> Document {
    let (setup, scheme, mut document) = (&theorem.setup, &theorem.setup.scheme, Document::default());
    let settings = listed(theorem.settings.iter().map(|setting| Line::from(Inline::code(setting))));
    let with = if theorem.settings.is_empty() { "" } else { ", with " };
    let opening =
        [problem(setup), text![format!("Apply the scheme “{title}”{with}"), settings, "."], mesh(setup), time(theorem)];
    let mut opening = joined(opening.into_iter().chain(parameters(theorem)), " ");
    let unknown = CellValue::of(setup);
    let data = if reads_exact_data(setup) { " and all data in the scheme's formulas are zero" } else { "" };
    let up_to = if scheme.is_semi_discrete() { "$h ≤ h₀$ and $t ≤ T$" } else { "$h ≤ h₀$ and $n Δt ≤ T$" };
    let constants =
        || text![prose("for every final time $T$ there are constants $C$ and $h₀ > 0$"), dependence(theorem)];

    if let Shown::Converges { bound, .. } = &theorem.shown {
        opening.push(" Assume the following.");
        document.paragraph(opening).list(smooth_data(theorem));
        let norm = match bound {
            ErrorBound::Power => "maximum norm",
            ErrorBound::WithLogarithm => "maximum norm, up to a logarithm",
            ErrorBound::InTwoNorm => "2-norm",
        };
        document.paragraph(text![
            format!("Then the scheme converges at order {} in the {norm}. ", theorem.order),
            "That is, for this solution and ",
            constants(),
            prose(format!(" such that, if {up_to},"))
        ]);
        unknown.convergence(&mut document, theorem.order, *bound);
        let data = if reads_exact_data(setup) { ", and with all data in its formulas zero" } else { "" };
        document.paragraph(text![
            unknown.legend(setup, true),
            format!(" The scheme is also stable in the 2-norm: for any initial values{data},")
        ]);
        unknown.stability(&mut document);
        return document;
    }
    opening.push(" Then the scheme is stable in the 2-norm. That is, ");
    // A source may make the solution itself grow.
    if setup.is_repeating() && scheme.equation.is_hyperbolic() {
        let when = if scheme.is_semi_discrete() { "at all times" } else { "after any number $n$ of steps" };
        let data = data.replacen(" and", " if", 1);
        opening.push(text![
            prose("there is a constant $C$"),
            dependence(theorem),
            prose(format!(" such that on every mesh, and {when}{data},"))
        ]);
    } else {
        opening.push(text![constants(), prose(format!(" such that, if {up_to}{data},"))]);
    }
    document.paragraph(opening);
    unknown.stability(&mut document);
    let legend = unknown.legend(setup, false);
    if !legend.0.is_empty() {
        document.paragraph(legend);
    }
    document
}
